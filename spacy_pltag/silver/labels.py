"""A folder of shards, read back onto the text that they label."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import srsly

from ..errors import InputError
from ..formats.documents import Document, read_documents
from .standoff import Labelled, Shard, Source

SUFFIX, MANIFEST = ".labels", "manifest.json"
_OPEN_FILES = 16  # a collection's documents are spread over all the shards


def shard_paths(labels: Path) -> list[Path]:
    """Those of the last run that finished."""
    return _read_manifest(labels)[0]


def word_count(labels: Path) -> int:
    return _read_manifest(labels)[1]


def _read_manifest(labels: Path) -> tuple[list[Path], int]:
    if not (labels / MANIFEST).is_file():
        raise InputError("holds no finished labels: `spacy project run teach` makes them", labels)
    try:
        manifest: Any = srsly.read_json(labels / MANIFEST)
        return [labels / name for name in manifest["shards"]], int(manifest["words"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"is not a list of shards ({error})", labels / MANIFEST) from None


class LabelledText:
    """Model-labelled sentences, from a folder of labels and the folder of text that they name."""

    def __init__(self, labels: Path, text: Path, encoding: str | None = None):
        self.shards, self.text, self.encoding = shard_paths(labels), text, encoding
        self._collection = lru_cache(_OPEN_FILES)(self._read)

    def __iter__(self) -> Iterator[Labelled]:
        for path in self.shards:
            yield from self.read_shard(path)

    def read_shard(self, path: Path) -> Iterator[Labelled]:
        shard = Shard(path)
        return shard.sentences([self._document(source) for source in shard.sources], self.text)

    def _document(self, source: Source) -> Document:
        read = self._collection if source.number else self._read
        documents = read(source.file, source.reader)
        return documents[source.number] if source.number < len(documents) else []

    def _read(self, file: str, reader: str) -> list[Document]:
        if Path(file).is_absolute() or ".." in Path(file).parts:
            raise InputError(f"the labels name {file}, which is outside this folder", self.text)
        return read_documents(self.text / file, reader, self.encoding)
