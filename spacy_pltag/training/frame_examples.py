"""The examples in PropBank's frames files, which have senses that no treebank has."""

import re
from collections.abc import Iterator
from itertools import takewhile
from operator import eq
from pathlib import Path
from xml.etree.ElementTree import Element

import spacy

from ..components.tokenizer import make_tokenizer
from ..formats.framesets import rolesets_in
from ..frames import Argument, Frame
from ..sentences import Sentence

LONGEST = 50  # words
_TAGS = {"v": "VB", "n": "NN", "j": "JJ"}
_TRACE = re.compile(r"[*\[\]]")
_ROLE = re.compile(r"ARG(\d|M-(?!RCL|SLC|PNC)[A-Z]{3})")  # those three are older conventions


def read_examples(folder: Path) -> Iterator[Sentence]:
    """Each has one frame and no tree. Only its predicate has a tag, which is a rough one.

    An example is left out if it has traces, or an argument that is not in its text exactly once.
    """
    tokenizer = make_tokenizer(spacy.blank("en"))

    def words_of(element: Element | None) -> list[str]:
        text = " ".join((element.text or "").split()) if element is not None else ""
        return [] if _TRACE.search(text) else [token.text for token in tokenizer(text)]

    for sense, roleset in rolesets_in(folder):
        aliases = [(a.text or "", _TAGS.get(a.get("pos", ""))) for a in roleset.iter("alias")]
        names = [(re.split("[_ ]", name.strip())[0], tag) for name, tag in aliases if tag]
        for example in roleset.iter("example") if names else ():
            words = words_of(example.find("text"))
            predicate = _find(words_of(example.find("rel"))[:1], words)
            spans = [(_role(arg), _find(words_of(arg), words)) for arg in example.iter("arg")]
            args = [Argument(r, *span, span[0]) for r, span in spans if span and _ROLE.fullmatch(r)]
            if predicate and len(args) == len(spans) and len(words) <= LONGEST:
                frame = Frame(predicate[0], sense, tuple(sorted(args, key=lambda arg: arg.start)))
                yield _sentence(words, frame, names)


def _sentence(words: list[str], frame: Frame, names: list[tuple[str, str]]) -> Sentence:
    """`names` are the roleset's lemmas with their tags. The predicate takes the most alike."""
    tags, lemmas = [""] * len(words), [word.lower() for word in words]
    form = lemmas[frame.predicate]

    def likeness(name: tuple[str, str]) -> tuple[int, int, str]:
        return sum(takewhile(bool, map(eq, name[0], form))), -len(name[0]), name[1]

    lemmas[frame.predicate], tags[frame.predicate] = max(names, key=likeness)
    return Sentence(words, tags, None, [frame], lemmas)


def _role(arg: Element) -> str:
    number = arg.get("n", "").upper()
    return f"ARGM-{arg.get('f', '').upper()}" if number == "M" else f"ARG{number}"


def _find(part: list[str], words: list[str]) -> tuple[int, int] | None:
    starts = [i for i in range(len(words)) if part and words[i : i + len(part)] == part]
    return (starts[0], starts[0] + len(part)) if len(starts) == 1 else None
