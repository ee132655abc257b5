"""`pltag stream --input jsonl`: a line of JSON in and a line out, for several conversations."""

import json
from collections.abc import Callable, Iterator
from typing import IO, Any

from spacy.language import Language

from ..components.store import analyses
from ..errors import InputError
from ..formats.writers.jsonl import to_json
from ..stream.steps import Step
from ..stream.stream import Stream

MAX_CONVERSATIONS = 256  # with an utterance under way
MAX_LINE = 50_000  # bytes
MAX_UTTERANCE = 50_000  # characters

_ACTIONS = {"update": str, "feed": str, "undo": int, "end": bool}
_WANTED = {str: "a string", int: "a whole number", bool: "true"}


class Conversations:
    """`describe` turns a Stream's new steps into JSON objects."""

    def __init__(self, nlp: Language, describe: Callable[[Stream, list[Step]], list[Any]]):
        self.nlp, self.describe = nlp, describe
        self._streams: dict[str | int | None, Stream] = {}
        self._sizes: dict[str | int | None, int] = {}

    def answers(self, file: IO[bytes], encoding: str) -> Iterator[dict[str, Any]]:
        """A bad line gets an error, and changes nothing."""
        for number, line in enumerate(_lines(file), 1):
            name = None
            try:
                if line is not None and not line.strip():
                    continue
                request = _request(line, encoding)
                name = request.pop("id", None)
                # Without a memory zone, the vocabulary would keep every word that it has seen.
                with self.nlp.memory_zone():
                    answer = self._answer(name, *_action(request))
            except InputError as error:
                answer = {"error": str(error), "line": number}
            yield {"id": name, **answer}

    def _answer(self, name: str | int | None, action: str, value: Any) -> dict[str, Any]:
        if name not in self._streams and len(self._streams) >= MAX_CONVERSATIONS:
            raise InputError(f"{MAX_CONVERSATIONS} conversations are open, the limit: end one")
        stream = self._streams.get(name) or Stream(self.nlp)
        size = self._sizes.get(name, 0)
        size = {"update": 0, "feed": size}[action] + len(value) if isinstance(value, str) else size
        if size > MAX_UTTERANCE:
            raise InputError(f"the utterance is over the limit of {MAX_UTTERANCE:,} characters")
        before = len(stream)
        steps = stream.flush() if action == "end" else getattr(stream, action)(value) or []
        answer = {
            "undone": before + len(steps) - len(stream),
            "steps": self.describe(stream, steps),
        }
        self._streams[name], self._sizes[name] = stream, size
        if action == "end":
            del self._streams[name], self._sizes[name]
            answer["finished"] = list(map(to_json, analyses(stream.finish())))
        return answer


def _lines(file: IO[bytes]) -> Iterator[bytes | None]:
    """None for a line that is too long, which is passed over."""
    while line := file.readline(MAX_LINE + 1):
        is_long = len(line.rstrip(b"\n")) > MAX_LINE
        yield None if is_long else line
        while is_long and line and not line.endswith(b"\n"):
            line = file.readline(MAX_LINE)


def _request(line: bytes | None, encoding: str) -> dict[str, Any]:
    if line is None:
        raise InputError(f"the line is over the limit of {MAX_LINE:,} bytes")
    try:
        request = json.loads(line.decode(encoding).removeprefix("\ufeff"))
        name = request.get("id") if isinstance(request, dict) else None
        str(name).encode()
    except (ValueError, RecursionError) as error:
        raise InputError(f"the line is not JSON in {encoding} ({error})") from None
    if not isinstance(request, dict) or type(name) not in (str, int, type(None)):
        raise InputError("a line is a JSON object, whose id is a string or a whole number")
    return request


def _action(request: dict[str, Any]) -> tuple[str, Any]:
    if len(request) != 1 or not request.keys() <= _ACTIONS.keys():
        raise InputError(f"besides its id, a line has one of {', '.join(_ACTIONS)}")
    [(action, value)] = request.items()
    if type(value) is not _ACTIONS[action] or value is False:
        raise InputError(f"{action} takes {_WANTED[_ACTIONS[action]]}")
    return action, value
