"""Derivations and other labels on disk, so that the oracle runs once and training starts at once.

A shard is two files: NAME.npy has a row for each word, and NAME.index the tables that its numbers
refer to. They are a cache, made again whenever their sentences change.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import repeat
from pathlib import Path
from sys import intern
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..derivation.actions import read_action, read_slot
from ..errors import InputError
from ..frames import Argument, Frame
from ..grammar.extraction import Use, parts_of
from ..grammar.heads import HeadRules
from ..grammar.oracle import derive
from ..grammar.templates import Template
from ..parser.model.batches import Numbered, Vectoriser
from ..roles.word_facts import Form
from ..sentences import Sentence
from ..storage import atomic_path, pack, unpack
from ..words import normalise

KIND, FORMAT = "derivations", 2
# A word outside any tree has the use -1.
WORD = np.dtype(
    [("form", "<i4"), ("use", "<i4"), ("syntax", "<i4"), ("height", "<i2"), ("head", "<i2")]
)

_Key = TypeVar("_Key", bound=Hashable)


class Syntax(NamedTuple):
    dep: str
    pos: str
    morphs: str


def write_shard(path: Path, sentences: Iterable[tuple[Sentence, int]], rules: HeadRules) -> None:
    """From sentences and their styles. The index is written last, so a shard with one is whole."""
    forms: dict[tuple[str, ...], int] = {}
    syntaxes: dict[tuple[str, ...], int] = {}
    uses: dict[Use, int] = {}
    templates: dict[Template, int] = {}
    roles: dict[str, int] = {}
    rows: list[tuple[int, ...]] = []
    template_rows, args, ends = [], [], []
    for sentence, style in sentences:
        if not sentence.words or not (sentence.tree or sentence.frames):
            continue
        steps = derive(sentence.tree, rules, sentence.frames) if sentence.tree else []
        parts, senses = list(parts_of(steps)), [""] * len(sentence.words)
        template_rows += [_number(templates, template) for _, own in parts for template in own]
        for frame in sentence.frames or ():
            senses[frame.predicate] = frame.sense
            args += [(frame.predicate, _number(roles, a.role), *a[1:4]) for a in frame.args]
        tags = [step.action.tag for step in steps] or sentence.tags or repeat("")
        spelt = zip(map(normalise, sentence.words), tags, sentence.lemmas or repeat(""), senses)
        layers = (layer or repeat("") for layer in (sentence.deps, sentence.pos, sentence.morphs))
        rows += zip(
            [_number(forms, form) for form in spelt],
            [_number(uses, use) for use, _ in parts] or repeat(-1),
            (_number(syntaxes, syntax) for syntax in zip(*layers)),
            [step.site for step in steps] or repeat(0),
            sentence.heads or repeat(-1),
        )
        ends.append((len(rows), len(template_rows), len(args), style, sentence.frames is not None))
    index = {
        "forms": list(forms),
        "syntaxes": list(syntaxes),
        "uses": [(label, has_head, str(action)) for label, has_head, action in uses],
        "templates": [(label, tag, list(map(str, slots))) for label, tag, slots in templates],
        "template_rows": np.array(template_rows, "<i4"),
        "roles": list(roles),
        "args": np.array(args, "<i2").reshape(-1, 5),
        "ends": np.array(ends, "<i4").reshape(-1, 5),
    }
    with atomic_path(path.with_suffix(".npy")) as temporary, temporary.open("wb") as file:
        np.save(file, np.array(rows, WORD))
    with atomic_path(path.with_suffix(".index")) as temporary:
        temporary.write_bytes(pack(KIND, FORMAT, index))


class DerivationShard:
    """Its words stay on disk. `kept` lists the sentences to train on."""

    def __init__(self, path: Path):
        index = unpack(KIND, FORMAT, path.read_bytes(), path)
        try:
            self.words: NDArray[Any] = np.asarray(np.load(path.with_suffix(".npy"), mmap_mode="r"))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot be read ({error})", path.with_suffix(".npy")) from None
        self.forms = [Form(*map(intern, form)) for form in index["forms"]]
        self.syntaxes = list(map(Syntax._make, index["syntaxes"]))
        self.uses: list[Use] = [(*site, read_action(text)) for *site, text in index["uses"]]  # type: ignore[misc]
        self.templates: list[Template] = [
            (label, tag, tuple(map(read_slot, slots))) for label, tag, slots in index["templates"]
        ]
        self.template_rows = index["template_rows"]
        self.roles, self.args = index["roles"], index["args"]
        self.starts, self.template_starts, self.arg_starts = np.vstack(
            [[0, 0, 0], index["ends"][:, :3]]
        ).T
        self.styles, self.has_frames = index["ends"][:, 3:].T
        self.lengths = np.diff(self.starts)
        self.has_trees = self.words["use"][self.starts[:-1]] >= 0
        self.kept = np.ones(len(self.lengths), bool)

    def keep_sentences_with(self, uses: set[Use]) -> None:
        """Leave out any sentence that has another."""
        is_rare = np.array([*(use not in uses for use in self.uses), False])[self.words["use"]]
        self.kept = np.diff(np.append(0, is_rare.cumsum())[self.starts]) == 0

    def count_uses(self) -> Counter[Use]:
        return self._count(self.uses, "use", self.has_trees)

    def count_forms(self, sentences: NDArray[np.bool_]) -> Counter[Form]:
        return self._count(self.forms, "form", sentences)

    def count_syntaxes(self) -> Counter[Syntax]:
        return self._count(self.syntaxes, "syntax", self.has_trees)

    def count_templates(self) -> Counter[Template]:
        is_kept = np.repeat(self.kept, np.diff(self.template_starts))
        return _count(self.templates, self.template_rows[is_kept])

    def count_roles(self) -> Counter[str]:
        return _count(self.roles, self.args[:, 1])

    def renumber(self, vectoriser: Vectoriser) -> None:
        """Find its words and actions in a lexicon and grammar, and drop its own tables."""
        tags, grammar = vectoriser.grammar.tag_ids, vectoriser.grammar
        rows = [vectoriser.word_row(word, tags.get(tag, 0)) for word, tag, _, _ in self.forms]
        self._rows = np.array(rows, np.int32)
        self._rules = np.array([*map(grammar.action_id, self.uses), -1], np.int32)
        del self.uses, self.templates, self.template_rows

    def sentence(self, number: int, is_extra: bool) -> Numbered:
        words = self.words[self.starts[number] : self.starts[number + 1]]
        rows, rules = self._rows[words["form"]], self._rules[words["use"]]
        style, labels = int(self.styles[number]), self._labels(number, words)
        return Numbered(rows, words["height"].astype(np.int32), rules, style, is_extra, labels)

    def _labels(self, number: int, words: NDArray[Any]) -> Sentence:
        forms, _, syntaxes, _, heads = zip(*words.tolist())
        spelt, tags, lemmas, senses = map(list, zip(*map(self.forms.__getitem__, forms)))
        labels = Sentence(spelt, tags, lemmas=lemmas if lemmas[0] else spelt)
        deps, pos, morphs = map(list, zip(*map(self.syntaxes.__getitem__, syntaxes)))
        if deps[0]:
            labels.heads, labels.deps = list(heads), deps
        if pos[0] and morphs[0] and "_" not in pos:
            labels.pos, labels.morphs = pos, morphs
        if self.has_frames[number]:
            args: dict[int, list[Argument]] = {word: [] for word, s in enumerate(senses) if s}
            rows = self.args[self.arg_starts[number] : self.arg_starts[number + 1]]
            for predicate, role, *places in rows.tolist():
                args[predicate].append(Argument(self.roles[role], *places))
            labels.frames = [Frame(word, senses[word], tuple(own)) for word, own in args.items()]
        return labels

    def _count(self, keys: list[_Key], column: str, sentences: NDArray[np.bool_]) -> Counter[_Key]:
        return _count(keys, self.words[column][np.repeat(self.kept & sentences, self.lengths)])


def _number(table: dict[_Key, int], key: _Key) -> int:
    return table.setdefault(key, len(table))


def _count(keys: list[_Key], numbers: NDArray[Any]) -> Counter[_Key]:
    counts = np.bincount(numbers, minlength=len(keys)).tolist()
    return Counter({key: count for key, count in zip(keys, counts) if count})
