"""Functions that configs name, found through entry points. Each imports its work when called."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from thinc.api import Model, noop


def parser_network(
    depth: int = 2,
    width: int = 256,
    hidden_width: int = 224,
    embed_width: int = 96,
    vector_width: int = 128,
    phrase_width: int = 0,
    backward_width: int = 0,
    backward_depth: int = 1,
    open_phrases: bool = False,
    hindsight_width: int = 0,  # unused, but stored pipelines' configs have it
) -> Model:
    """It only holds the sizes. The parameters are the parser's trainer's."""
    widths = width, hidden_width, embed_width, vector_width, phrase_width
    if min(depth, backward_depth) < 1 or any(size % 32 for size in (*widths, backward_width)):
        raise ValueError("the network needs a layer or more, and widths that are multiples of 32")
    if (backward_width or open_phrases) and not phrase_width:
        raise ValueError("a backward_width and open_phrases need a phrase_width")
    model: Model = noop()
    model.attrs["sizes"] = depth, *widths, backward_width, backward_depth, open_phrases
    return model


def _imported(module: str, name: str) -> Callable[[], Callable[..., Any]]:
    def function() -> Callable[..., Any]:
        return getattr(import_module(f".{module}", __package__), name)

    return function


tokenizer = _imported("tokenizer", "make_tokenizer")
tree_scorer = _imported("scorers", "score_trees")
incremental_scorer = _imported("scorers", "score_prefixes")
role_scorer = _imported("scorers", "score_roles")
dependency_scorer = _imported("scorers", "score_dependencies")
