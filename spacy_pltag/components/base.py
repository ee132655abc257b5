"""What our components share: saving, loading, and falling back on the shipped weights."""

import copyreg
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

from ..errors import ModelError, PipelineError
from ..storage import Migration, atomic_path, pack, unpack
from . import store
from .extensions import register_extensions
from .handover import batches, pulled
from .loading import SHIPPED
from .shared_network import copies_near, open_network, packed, write_network

_Self = TypeVar("_Self", bound="Component")
_loading = threading.RLock()


class Component(Pipe):
    """A subclass gives `dump` and `restore`, and calls `require_weights` before it predicts."""

    factory: ClassVar[str]
    migrations: ClassVar[tuple[Migration, ...]] = ()  # from format 1 to 2, and so on
    settings: ClassVar[tuple[str, ...]] = ()  # the attributes that a pickle keeps beside the model
    is_compressed: ClassVar[bool] = False  # worth its time for tables, but not for a network
    has_weights = False  # set by `initialize`, or by loading

    def __init__(self, nlp: Language, name: str, scorer: Any = None):
        register_extensions()
        self.nlp = nlp
        self.vocab = nlp.vocab
        self.name = name
        self.scorer = scorer

    @property
    def format_version(self) -> int:
        return 1 + len(self.migrations)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Short Docs go through a few at a time, so `stream` is read a little ahead."""
        docs = chain.from_iterable(batches(pulled(stream, self), batch_size))
        return chain.from_iterable(batches(super().pipe(docs), batch_size))

    def dump(self) -> dict[str, Any]:
        """The trained state, as values that msgpack can store. `network` may hold a Scorer."""
        raise NotImplementedError

    def restore(self, state: dict[str, Any]) -> None:
        raise NotImplementedError

    def require_weights(self) -> None:
        if self.has_weights:
            return
        if self.nlp.lang != "en":
            raise PipelineError(
                f"'{self.name}' has no weights, and only English ones are shipped. Train it for "
                f"'{self.nlp.lang}' with `spacy project run trees`: see docs/guides/training.md"
            )
        with _loading:
            if not self.has_weights:
                self.from_disk(SHIPPED / self.factory)

    def keeps_shipped_weights(self, get_examples: Callable[[], Iterable[Any]]) -> bool:
        """Whether `initialize` was called for the sake of other components, with nothing for us."""
        return self.nlp.lang == "en" and not any(
            store.analyses(example.reference) for example in get_examples()
        )

    def earlier(self, factory: str, *, even_disabled: bool = False) -> Any:
        """The enabled component from this factory that runs before this one, or None."""
        found, disabled = None, () if even_disabled else self.nlp.disabled
        for name, component in self.nlp.components:
            if component is self:
                break
            if getattr(component, "factory", None) == factory and name not in disabled:
                found = component
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        """Through `to_bytes`, so that a pickle names none of the classes inside."""
        names = "nlp", "vocab", "name", "scorer", *self.settings
        state = {name: getattr(self, name) for name in names}
        state["model"], state["network"] = self._packed(attaches=False)
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pipeline is still being unpickled, so nothing here may use it."""
        register_extensions()
        for name, value in state.items():
            if name not in ("model", "network"):
                setattr(self, name, value)
        self._read(state["model"], f"'{self.name}'", [state.get("network")])

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self._packed(attaches=True)[0]

    def from_bytes(self: _Self, data: bytes, *, exclude: Iterable[str] = ()) -> _Self:
        return self._read(data, f"'{self.name}'", ())

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        model, network = self._packed(attaches=False)
        write_network(network, Path(path), "vocab" in exclude)  # as `Language.to_disk` has it
        with atomic_path(Path(path) / "model") as temporary:
            temporary.write_bytes(model)

    def from_disk(self: _Self, path: str | Path, *, exclude: Iterable[str] = ()) -> _Self:
        file = Path(path) / "model"
        try:
            data = file.read_bytes()
        except OSError as error:
            raise ModelError(f"{file}: cannot read the {self.factory} model ({error})") from None
        return self._read(data, file, copies_near(Path(path)))

    def _packed(self, attaches: bool) -> tuple[bytes, Any]:
        """Its model, which names its network, and the bytes of that or None."""
        if self.nlp.lang == "en":
            self.require_weights()
        state, network = self.dump() if self.has_weights else {}, None
        if state.get("network"):
            network = packed(state["network"])
            state["network"] = zlib.crc32(network)
        attached = network if attaches else None
        return pack(self.factory, self.format_version, state, self.is_compressed, attached), network

    def _read(self: _Self, data: bytes, source: str | Path, networks: Iterable[Any]) -> _Self:
        try:
            if state := unpack(self.factory, self.format_version, data, source, self.migrations):
                if isinstance(checksum := state.get("network"), int):
                    copies = [state["attached"]] if "attached" in state else networks
                    state["network"] = open_network(self.vocab, checksum, copies, source)
                self.restore(state)
                self.has_weights = True
        except (KeyError, TypeError) as error:
            raise ModelError(f"{source}: the {self.factory} model lacks {error}") from None
        return self
