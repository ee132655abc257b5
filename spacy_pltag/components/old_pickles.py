"""Reads the pickles of the second release, which held each component's inner objects.

Those come back as inert parts, and are written out as that release's `to_bytes` would have.
"""

import io
import pickle
import zlib
from collections.abc import Callable
from typing import Any

import srsly

from ..errors import ModelError
from ..scoring.linear.packing import pack_table
from ..scoring.linear.table import WeightTable
from ..storage import pack
from .base import Component

_Fields = dict[str, Any]


class _Part:
    """`args` are those that made it, if it was compiled."""

    args: tuple[Any, ...]

    def __new__(cls, *args: Any) -> "_Part":
        part = super().__new__(cls)
        part.args = args
        return part


def load_old_pickle(data: bytes) -> Any:
    """Unpickle a Stream or a pipeline that spacy-pltag 0.2.0 pickled, to pickle it afresh.

    Like any unpickling this can run code, so give it only data that you trust.

    Args:
        data: The pickle.

    Returns:
        What was pickled.
    """
    return _Unpickler(io.BytesIO(data)).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        package, _, path = module.partition(".")
        if package == "spacy_pltag" and name == "WeightTable":
            return WeightTable
        if package == "spacy_pltag" and not path.startswith(("components.", "stream.")):
            return _Part
        found = super().find_class(module, name)
        if not (isinstance(found, type) and hasattr(found, "factory")):
            return found

        def set_state(component: Any, state: Any) -> None:
            component.__class__ = found
            if isinstance(component, Component):
                component.__setstate__(_restated(component, *state))
            else:
                vars(component).update(state, _loaded=None)

        return type(name, (found,), {"__setstate__": set_state})


def _restated(component: Component, name: str, old: _Fields) -> _Fields:
    factory = component.factory
    if factory == "pltag_parser":
        old["sizes"] = [size for i, size in enumerate(old["model"].attrs["sizes"]) if i != 3]
    old.setdefault("scheme", "ud")
    state = {key: old[key] for key in ("nlp", "vocab", "scorer", *component.settings)}
    payload = _PAYLOADS[factory](old) if old["has_weights"] else {}
    version = 1 if factory == "empty_restorer" else 2
    return state | {"name": name, "model": pack(factory, version, payload)}


def _fields(part: _Part | None, *left_out: str) -> Any:
    """Without what it had cached."""
    items = vars(part).items() if part else ()
    return part and {k: v for k, v in items if k[0] != "_" and k not in ("args", *left_out)}


def _parser(old: _Fields) -> _Fields:
    if old["_network"] is None:
        raise ModelError("this pickle's parser was in training: save it with `to_disk` in 0.2.0")
    grammar, lexicon, pieces, weights = old["_network"].args
    tries = _fields(grammar.templates)
    judge = _fields(old["judge"])
    return {
        "grammar": {key: vars(grammar)[key] for key in ("labels", "tags", "actions", "sites")}
        | {"templates": {k: tries[k] for k in ("slots", "roots", "outcomes", "starts", "binds")}},
        "lexicon": _fields(lexicon, "cluster_tags"),
        "pieces": pieces.pieces,
        "weights": weights,
        "rules": _fields(old["rules"]),
        "judge": judge
        and {key: pack_table(judge[key]) for key in ("first", "later", "ending")}
        | {"punctuator": _fields(judge["punctuator"])},
    } | {key: old[key] for key in ("spoken_share", "breaks_need_space")}


def _labeler(old: _Fields) -> _Fields:
    symbols, roles, word_roles, entries, tables, threshold = old["_role_model"].args
    rules, lexicon = map(_fields, symbols.args)
    return {
        "rules": rules,
        "lexicon": lexicon | {key: _fields(lexicon[key]) for key in ("lemmatizer", "propbank")},
        "roles": roles,
        "word_roles": word_roles,
        "entries": entries,
        "tables": {name: table.to_dict() for name, table in tables.items()},
        "threshold": threshold,
        "stability": pack_table(old["stability"]) if old.get("stability") else None,
    }


def _reranker(old: _Fields) -> _Fields:
    (table, dense, groups), plain = old["weights"].args, old["_plain_model"]
    rules = plain and _fields(plain.args[0].args[0])
    return {"table": table.to_dict(), "dense": dense, "groups": groups, "rules": rules}


def _mst_parser(old: _Fields) -> _Fields:
    model = old["_dependency_model"]
    prepare, analyser = model.prepare, _fields(model.analyser)
    if analyser:
        analyser["tables"] = [*map(pack_table, map(analyser.pop, ("part_table", "bundle_table")))]
    tables = prepare.tagger, prepare.head_finder, *model.parser.args[:3], model.relabeller
    return {key: vars(model)[key] for key in ("labels", "barred", "confusable")} | {
        "tags": prepare.tags,
        "lemmatizer": _fields(prepare.lemmatizer),
        "chunker": {key: sorted(words) for key, words in _fields(prepare.chunker).items()},
        "tables": list(map(pack_table, tables)),
        "analyser": analyser,
    }


def _cascade(old: _Fields) -> _Fields:
    model = _fields(old["_role_model"])
    lexicon = _fields(model["lexicon"], "propbank") | _fields(model["lexicon"].propbank)
    tables = list(map(pack_table, model["tables"].args))
    return model | {"lexicon": zlib.compress(srsly.msgpack_dumps(lexicon)), "tables": tables}


def _restorer(old: _Fields) -> _Fields:
    found = old["patterns"]
    return {"patterns": [pattern.args for pattern in found.patterns], "verbs": found.verbs}


_PAYLOADS: dict[str, Callable[[_Fields], _Fields]] = {
    "pltag_parser": _parser,
    "isrl_labeler": _labeler,
    "pltag_reranker": _reranker,
    "mst_parser": _mst_parser,
    "srl_cascade": _cascade,
    "empty_restorer": _restorer,
}
