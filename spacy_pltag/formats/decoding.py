"""The one place where the bytes of a file or of standard input become text.

Unicode is recognised, with or without a byte-order mark. A legacy code page cannot be told from its
neighbours, so it must be named, except for the punctuation that all Windows code pages share.
"""

import codecs
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import Any

from ..errors import InputError

CHUNK_BYTES = 1 << 16

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_MARKS = {"\ufeff".encode(name): name for name in ("utf-8", *_WIDE)}

# An undecodable byte is kept as a lone surrogate until its line number is known.
_ESCAPE_BASE = 0xDC00
_ESCAPE_BYTES = "spacy_pltag.escape"
_UNDECODED = re.compile("[\ud800-\udfff]")
_UNDECODED_OR_NUL = re.compile("[\0\ud800-\udfff]")
_WINDOWS_PUNCTUATION = {
    _ESCAPE_BASE + byte: bytes([byte]).decode("cp1252") for byte in b"\x85\x91\x92\x93\x94\x96\x97"
}


def _escape(error: Any) -> tuple[str, int]:
    undecoded = error.object[error.start : error.end]
    return "".join(chr(_ESCAPE_BASE + byte) for byte in undecoded), error.end


codecs.register_error(_ESCAPE_BYTES, _escape)


def source_name(path: str | Path) -> str:
    """What messages call a path, which may be "-"."""
    return "standard input" if str(path) == "-" else str(path)


def read_lines(path: str | Path, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file, or of standard input for "-", without their ends."""
    unfinished: list[str] = []
    for chunk in read_chunks(path, encoding):
        *lines, rest = chunk.split("\n")
        if lines:
            lines[0] = "".join(unfinished) + lines[0]
            unfinished.clear()
            yield from lines
        unfinished.append(rest)
    if last := "".join(unfinished):
        yield last


def read_chunks(
    path: str | Path, encoding: str | None = None, *, as_typed: bool = False
) -> Iterator[str]:
    r"""The text in pieces of bounded size, each as soon as it arrives.

    Lines end in "\n", unless `as_typed`: then only a leading byte-order mark is left out.
    """
    return decode(_read_bytes(path), encoding, source_name(path), as_typed=as_typed)


def decode(
    chunks: Iterable[bytes], encoding: str | None, name: str, *, as_typed: bool = False
) -> Iterator[str]:
    r"""Decode bytes that are cut anywhere. A byte-order mark overrules `encoding`.

    >>> "".join(decode(["café\r\n".encode("utf-16-be")], None, "menu"))
    'café\n'
    """
    asked = _codec_name(encoding) if encoding else None
    chunks = iter(chunks)
    head = _head(chunks)
    codec = _marked(head) or _settle(asked, head)
    is_assumed = asked is None and codec == "utf-8"
    line, has_warned = 1, False
    tidy = _whole_line_ends if as_typed else _plain_line_ends
    for text in tidy(_decode_with(codec, chain([head], chunks))):
        if is_assumed and (first := _UNDECODED.search(text)):
            mended = text.translate(_WINDOWS_PUNCTUATION)
            if not _UNDECODED.search(mended):
                if not has_warned:
                    _warn_of_punctuation(name, line + _count_lines(text[: first.start()]))
                text, has_warned = mended, True
        if fault := (_UNDECODED_OR_NUL if is_assumed else _UNDECODED).search(text):
            line += _count_lines(text[: fault.start()])
            raise InputError(_explain(text, fault.start(), codec), name, line)
        line += _count_lines(text)
        yield text


def _read_bytes(path: str | Path) -> Iterator[bytes]:
    if str(path) == "-" and sys.stdin is None:
        raise InputError("is closed", source_name(path))
    try:
        file: Any
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
            while chunk := file.read1(CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", source_name(path)) from None


def _codec_name(encoding: str) -> str:
    try:
        b"test".decode(encoding, _ESCAPE_BYTES)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {encoding} names no text encoding; try utf-8, utf-16, cp1252 or gb18030"
        ) from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def _head(chunks: Iterator[bytes]) -> bytes:
    """Enough to hold a byte-order mark, but no waiting on a live pipe that has begun in ASCII."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 4 or (len(head) >= 2 and head.isascii() and 0 not in head):
            break
    return head


def _marked(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


def _settle(asked: str | None, head: bytes) -> str:
    """The codec for bytes that have no byte-order mark."""
    if asked in ("utf-16", "utf-32"):
        return max((f"{asked}-le", f"{asked}-be"), key=lambda name: _ascii_count(head, name))
    if asked:
        return asked
    # One stray NUL in UTF-8 also reads as UTF-16, mostly as Chinese.
    if 0 in head and (head.count(0) * 4 > len(head) or not _is_text(head.replace(b"\0", b""))):
        likeliest = max(_WIDE, key=lambda name: _ascii_count(head, name))
        if _ascii_count(head, likeliest):
            return likeliest
    return "utf-8"


def _is_text(head: bytes, codec: str = "utf-8") -> bool:
    text = codecs.getincrementaldecoder(codec)(_ESCAPE_BYTES).decode(head)
    return not re.search("[\0-\x08\x0e-\x19\ud800-\udfff]", text)


def _ascii_count(head: bytes, codec: str) -> int:
    """How well a codec fits: in any script, the right one finds the spaces and line ends."""
    if not _is_text(head, codec):
        return 0
    text = head.decode(codec, "ignore")
    return len(text.encode("ascii", "ignore")) + len(head) * sum(map(text.count, " \t\r\n"))


def _decode_with(codec: str, chunks: Iterable[bytes]) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(codec)(_ESCAPE_BYTES)
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", final=True)


def _plain_line_ends(pieces: Iterable[str]) -> Iterator[str]:
    after_return = False
    for piece in filter(None, pieces):
        text = piece.removeprefix("\n") if after_return else piece
        after_return = piece.endswith("\r")
        # Files joined end to end have byte-order marks in the middle too.
        if text := text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", ""):
            yield text


def _whole_line_ends(pieces: Iterable[str]) -> Iterator[str]:
    held, is_first = "", True
    for piece in filter(None, pieces):
        text, is_first = held + (piece.removeprefix("\ufeff") if is_first else piece), False
        held = "\r" * text.endswith("\r")
        if text := text.removesuffix("\r"):
            yield text
    yield from held


def _count_lines(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def _warn_of_punctuation(name: str, line: int) -> None:
    warnings.warn(
        f"{name}, line {line}: not UTF-8, so its quotes and dashes are read as Windows writes "
        "them; --encoding names another code page",
        stacklevel=2,
    )


def _explain(text: str, position: int, codec: str) -> str:
    if "\0" in text and codec == "utf-8":
        return (
            "holds a NUL byte, so it is compressed or not plain text; if it is text, name its "
            "encoding, as in --encoding utf-16 or --encoding utf-8"
        )
    byte = f"byte 0x{ord(text[position]) & 0xFF:02X}"
    if codec != "utf-8":
        return f"{byte} is not valid {codec}: the file is cut short, or needs another --encoding"
    start = max(position - 20, text.rfind("\n", 0, position) + 1)
    nearby = text[start : position + 20].partition("\n")[0]
    western = nearby.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    return (
        f"{byte} is not UTF-8, and the file does not say which code page it is in. If the text "
        f"reads {western!r}, pass --encoding cp1252; if not, name another, such as cp1250, "
        "cp1251, mac-roman, gb18030, big5 or shift-jis"
    )
