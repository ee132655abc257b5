"""Word-by-word syntax trees, semantic roles and surprisal for spaCy.

spaCy imports this package whenever it builds any pipeline, so names are imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .components.extensions import register_extensions
    from .components.loading import load
    from .components.old_pickles import load_old_pickle
    from .errors import InputError, ModelError, PipelineError, PltagError
    from .stream.regions import measure_regions
    from .stream.steps import Step
    from .stream.stream import Stream
    from .stream.word_lattice import parse_lattice, parse_n_best
    from .trees import Tree

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "ModelError",
    "PipelineError",
    "PltagError",
    "Step",
    "Stream",
    "Tree",
    "load",
    "load_old_pickle",
    "measure_regions",
    "parse_lattice",
    "parse_n_best",
    "register_extensions",
]

_HOMES = {
    "load": ".components.loading",
    "load_old_pickle": ".components.old_pickles",
    "Stream": ".stream.stream",
    "Step": ".stream.steps",
    "measure_regions": ".stream.regions",
    "parse_lattice": ".stream.word_lattice",
    "parse_n_best": ".stream.word_lattice",
    "register_extensions": ".components.extensions",
    "Tree": ".trees",
    "InputError": ".errors",
    "ModelError": ".errors",
    "PipelineError": ".errors",
    "PltagError": ".errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
