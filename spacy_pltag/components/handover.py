"""How Docs pass from one of our components to the next: a few at a time, and still decoded."""

from collections import deque
from collections.abc import Iterable, Iterator
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary, ref

from spacy.tokens import Doc

from ..analysis import Analysis

# Enough to keep a component's weights in the processor's cache.
BATCH_DOCS, BATCH_WORDS = 32, 400

_decoded: "WeakKeyDictionary[Doc, dict[Any, Analysis]]" = WeakKeyDictionary()
_latest: "deque[ref[Doc]]" = deque()
_lengths: deque[int] = deque()
_lock = Lock()


def batches(docs: Iterable[Doc], most: int) -> Iterator[list[Doc]]:
    """An error in `docs` is raised only after the Docs before it have been yielded."""
    batch: list[Doc] = []
    words = 0
    try:
        for doc in docs:
            batch.append(doc)
            words += len(doc)
            if len(batch) >= min(most, BATCH_DOCS) or words >= BATCH_WORDS:
                yield batch
                batch, words = [], 0
    except Exception:
        yield batch
        raise
    yield batch


def begin(doc: Doc) -> dict[Any, Analysis]:
    """Keep this Doc's analyses, by their records' keys, until a batch of newer Docs has come."""
    with _lock:
        if doc not in _decoded:
            while len(_latest) >= BATCH_DOCS or sum(_lengths) >= BATCH_WORDS:
                _lengths.popleft()
                if (oldest := _latest.popleft()()) is not None:
                    del _decoded[oldest]
            _decoded[doc] = {}
            _latest.append(ref(doc))
            _lengths.append(len(doc))
        return _decoded[doc]


def kept(doc: Doc) -> dict[Any, Analysis]:
    """What `begin` gave, or else a dict that nothing keeps."""
    return _decoded.get(doc, {})
