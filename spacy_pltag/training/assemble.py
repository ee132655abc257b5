"""Join the components that the stages trained into one pipeline."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click
import spacy
from spacy.language import Language
from spacy.util import load_config

from .. import __version__
from ..components import shared_network
from ..errors import InputError
from ..storage import atomic_folder
from .commands import EXISTING, command, name_option

ORDER = ("pltag_parser", "isrl_labeler", "pltag_reranker", "mst_parser", "srl_cascade")
SPACY_VERSIONS = ">=3.8.7,<3.9.0"


class Trained(NamedTuple):
    folder: Path
    settings: dict[str, Any]


def assemble(stages: Sequence[Path], name: str = "pltag") -> Language:
    """A new pipeline with the stages' weights and network sizes, and otherwise the defaults."""
    return _joined(*_read_stages(stages), name)


def take_parser(pipeline: Path, lang: str, output: Path) -> None:
    """Write a trained pipeline's parser alone, as a stage."""
    found, trained = _read_stages([pipeline])
    if found != lang or "pltag_parser" not in trained:
        raise InputError(f"has no 'pltag_parser' for the language {lang!r}", pipeline)
    save(_joined(lang, {"pltag_parser": trained["pltag_parser"]}, "parser"), output)


def _joined(lang: str, trained: dict[str, Trained], name: str) -> Language:
    tokenizer = {"tokenizer": {"@tokenizers": "spacy_pltag.Tokenizer.v1"}} if lang == "en" else {}
    nlp = spacy.blank(lang, config={"nlp": tokenizer})
    for factory in sorted(trained, key=lambda f: ORDER.index(f) if f in ORDER else len(ORDER)):
        folder, settings = trained[factory]
        sizes = {"model": settings["model"]} if "model" in settings else {}
        component: Any = nlp.add_pipe(factory, config=sizes)
        component.from_disk(folder)
    nlp.meta.update(
        name=name,
        version=__version__,
        spacy_version=SPACY_VERSIONS,
        requirements=[f"spacy-pltag>={__version__}"],
    )
    return nlp


def save(nlp: Language, output: Path) -> None:
    """Write a pipeline in place of an earlier one, which is kept if the writing fails."""
    if output.is_file() or (any(output.glob("*")) and not (output / "config.cfg").is_file()):
        raise InputError("is not a pipeline, and so is not replaced: name a new folder", output)
    with atomic_folder(output.resolve()) as temporary:
        nlp.to_disk(temporary)


def _read_stages(stages: Sequence[Path]) -> tuple[str, dict[str, Trained]]:
    languages = set()
    trained: dict[str, Trained] = {}
    for stage in stages:
        if (stage / "model-last").is_dir():
            stage /= "model-last"
        if not (stage / "config.cfg").is_file():
            raise InputError("holds no trained pipeline", stage)
        config = load_config(stage / "config.cfg", interpolate=True)
        languages.add(config["nlp"]["lang"])
        for name in config["nlp"]["pipeline"]:
            found = Trained(stage / name, config["components"][name])
            first = trained.setdefault(found.settings["factory"], found)
            # A stage holds a copy of each component that it was trained beside.
            if first is not found and _contents(first.folder) != _contents(found.folder):
                cause = f"is not the same as {first.folder}: train the later stage again"
                raise InputError(cause, found.folder)
    if len(languages) != 1:
        raise InputError(f"the stages must be of one language, not {sorted(languages)}")
    return languages.pop(), trained


def _contents(folder: Path) -> list[bytes]:
    """A model names its network, whichever component keeps the file."""
    files = (file for file in sorted(folder.rglob("*")) if file.name != shared_network.FILE)
    return [file.read_bytes() for file in files if file.is_file()]


@command(__doc__)
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("stages", type=EXISTING, nargs=-1, required=True)
@name_option
def main(output: Path, stages: list[Path], name: str) -> None:
    nlp = assemble(stages, name)
    save(nlp, output)
    click.echo(f"Wrote {output}: {', '.join(nlp.pipe_names)}", err=True)


if __name__ == "__main__":
    main()
