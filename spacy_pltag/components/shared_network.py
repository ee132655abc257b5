"""The one network that a pipeline's components share, and how it is stored only once.

A network never changes, and a model names its own by a checksum. In a pipeline's folder, the first
component that has a network keeps the file. Saved alone, each component takes a copy.
"""

import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary, ref

import numpy as np
from spacy.util import load_config
from spacy.vocab import Vocab

from ..errors import ModelError
from ..grammar.extraction import Grammar
from ..parser.model.scorer import Scorer
from ..parser.model.word_classes import Lexicon
from ..parser.reading.predictors import networks
from ..scoring.pieces import WordPieces
from ..storage import atomic_path, pack, unpack

FILE = "network"
_KIND, _FORMAT = "network", 1

_opened: "WeakValueDictionary[tuple[int, int], Scorer]" = WeakValueDictionary()
_packed: "WeakKeyDictionary[Scorer, ref[Any]]" = WeakKeyDictionary()


def network_of(state: dict[str, Any]) -> Scorer:
    grammar, lexicon = Grammar.from_dict(state["grammar"]), Lexicon(**state["lexicon"])
    network = Scorer(grammar, lexicon, WordPieces(state["pieces"]), state["weights"])
    networks.add(network)
    return network


def packed(network: Scorer) -> Any:
    """Its bytes, as an array. That is the same one while it lives, so a pickle holds it once."""
    if (data := _packed.get(network, lambda: None)()) is None:
        state = {"grammar": network.grammar.to_dict(), "lexicon": network.lexicon.to_dict()}
        state |= {"pieces": network.pieces.pieces, "weights": network.weights}
        data = np.frombuffer(pack(_KIND, _FORMAT, state), np.uint8)
        _packed[network] = ref(data)
    return data


def open_network(vocab: Vocab, checksum: int, copies: Iterable[Any], source: str | Path) -> Scorer:
    """The one that this pipeline has opened already, or else the copy with that checksum."""
    if (network := _opened.get((id(vocab), checksum))) is None:
        data = next((data for data in copies if zlib.crc32(data) == checksum), None)
        if data is None:
            cause = "its network is damaged or missing; copy the whole pipeline again"
            raise ModelError(f"{source}: {cause}")
        network = _opened[id(vocab), checksum] = network_of(unpack(_KIND, _FORMAT, data, source))
    return network


def copies_near(folder: Path) -> Iterator[bytes]:
    """A component's own, and then those of the others in its pipeline."""
    files = dict.fromkeys([folder / FILE, *sorted(folder.resolve().parent.glob(f"*/{FILE}"))])
    return (file.read_bytes() for file in files if file.is_file())


def write_network(data: Any, folder: Path, is_in_pipeline: bool) -> None:
    """Unless a component before this one has just written the same. `data` may be None."""
    config = folder.parent / "config.cfg"
    names = load_config(config)["nlp"]["pipeline"] if is_in_pipeline and config.is_file() else []
    earlier = names[: names.index(folder.name)] if folder.name in names else []
    files = (folder.parent / name / FILE for name in earlier)
    if data is None or any(f.is_file() and f.read_bytes() == data.tobytes() for f in files):
        (folder / FILE).unlink(missing_ok=True)
    else:
        with atomic_path(folder / FILE) as temporary:
            temporary.write_bytes(data)
