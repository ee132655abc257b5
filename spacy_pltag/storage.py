"""How models go to disk: versioned, checksummed msgpack, with no pickles."""

import errno
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import srsly

from .errors import ModelError

Migration = Callable[[dict[str, Any]], dict[str, Any]]


def pack(
    kind: str, version: int, payload: dict[str, Any], compress: bool = False, attached: Any = None
) -> bytes:
    """`attached` are bytes with a checksum of their own. `unpack` gives them that key."""
    body, envelope = srsly.msgpack_dumps(payload), {"kind": kind, "format": version}
    if compress:
        body, envelope["zlib"] = zlib.compress(body, level=1), True
    if attached is not None:
        envelope["attached"] = memoryview(attached)
    return srsly.msgpack_dumps(envelope | {"crc32": zlib.crc32(body), "body": body})


def unpack(
    kind: str, version: int, data: bytes, source: str | Path, migrations: Sequence[Migration] = ()
) -> dict[str, Any]:
    """The payload that `pack` was given. `source` names the data in errors.

    `migrations` bring an older payload up to date: the first from format 1 to 2, and so on.
    """
    try:
        envelope = srsly.msgpack_loads(data)
        found, format_ = envelope["kind"], int(envelope["format"])
        is_whole = format_ > version
        if 0 < format_ <= version and zlib.crc32(body := envelope["body"]) == envelope["crc32"]:
            payload = srsly.msgpack_loads(zlib.decompress(body) if "zlib" in envelope else body)
            is_whole = True
    except Exception:  # msgpack has no one error for bad input
        is_whole = False
    if not is_whole:
        raise ModelError(f"{source}: the {kind} model is damaged; copy or train it again")
    if found != kind:
        raise ModelError(f"{source}: holds a {found} model, not a {kind} model")
    if format_ > version:
        raise ModelError(
            f"{source}: the {kind} model has format {format_}, and this release reads up to "
            f"{version}; upgrade spacy-pltag"
        )
    if "attached" in envelope:
        payload["attached"] = envelope["attached"]
    for migrate in migrations[format_ - 1 :] if payload else ():
        payload = migrate(payload)
    return payload


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A temporary path that replaces `path` if the block succeeds, and vanishes if it does not."""
    target = Path(os.path.realpath(path))
    # Renaming asks only the folder's leave.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "the file is read-only", str(path))
    temporary = target.with_name(f".{target.name[:60]}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def atomic_folder(folder: Path) -> Iterator[Path]:
    """An empty folder that replaces `folder` if the block succeeds."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{folder.name}.", dir=folder.parent) as temporary:
        target, old = Path(temporary, "new"), Path(temporary, "old")
        target.mkdir()
        yield target
        try:
            if folder.is_dir():
                folder.rename(old)
            target.rename(folder)
        finally:
            if old.exists() and not folder.exists():
                old.rename(folder)
