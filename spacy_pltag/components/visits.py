"""Which of our components a Doc has been through.

A component that was added with `source=` is not told of its new pipeline, but the Doc shows it.
"""

from typing import Any
from weakref import WeakKeyDictionary

from spacy.tokens import Doc

_visits: "WeakKeyDictionary[Doc, dict[str, Any]]" = WeakKeyDictionary()


def note_visit(doc: Doc, component: Any) -> None:
    if component.factory == "pltag_parser":  # it starts the records afresh
        _visits.pop(doc, None)
    _visits.setdefault(doc, {})[component.factory] = component


def visitor(doc: Doc, factory: str) -> Any:
    """The last component from this factory that annotated the Doc, or None."""
    return _visits.get(doc, {}).get(factory)
