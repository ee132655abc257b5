"""What the training data and PropBank's frames files say of a lemma, whatever its context."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import srsly

from ..roles.rolesets import Rolesets
from ..roles.sense_lexicon import SenseLexicon, joined, particle_of, parts_of

_CACHE_SIZE = 20_000
_PARTS_OF_SPEECH = "vnj"
_RATE_STEPS = 4

# A word's lemma and tag, and its sense if it is a predicate.
Occurrence = tuple[str, str, str | None]


LIGHT = ".LV"  # ends the sense of a light verb


class Option(NamedTuple):
    """A sense that a word may have."""

    sense: str
    rank: int  # in the frames file's list for this part of speech; -1 if it is not there
    particle: str  # the "up" of give_up.07
    roles: str  # the numbered roles, as one string
    descriptions: dict[str, str]

    @property
    def is_new(self) -> bool:
        """Whether it was made up for a word that the frames files lack."""
        return self.rank < 0 and not self.roles and self.sense.endswith(".01")


@dataclass
class PredicateLexicon:
    """
    kinds: each tag that predicates have, and its part of speech in the frames files.
    verbal: the kinds of the tags whose words are mostly predicates.
    rates: from a kind and a lemma, as in "n gift", to how often it is a predicate, from 1 up.
    seen: from a lemma to the senses that it has in the training data, separated by tabs.
    propbank: the frames files, with a lemma's phrasal senses listed under it too.
    default: the sense of a lemma that has no other, with {} for the lemma.
    """

    kinds: dict[str, str]
    verbal: list[str]
    rates: dict[str, int]
    seen: dict[str, str]
    propbank: SenseLexicon
    default: str

    def __post_init__(self) -> None:
        self._evidence: dict[tuple[str, str], int] = {}
        self._options: dict[tuple[str, str], list[Option]] = {}

    @classmethod
    def fit(cls, occurrences: Iterable[Occurrence], rolesets: Rolesets) -> "PredicateLexicon":
        """From occurrences, or counts of them."""
        counts: Counter[Occurrence] = Counter()
        for (lemma, tag, sense), count in Counter(occurrences).items():
            counts[lemma.lower(), tag, sense] += count
        listed: dict[str, list[str]] = defaultdict(list)
        for key, senses in sorted(rolesets.senses.items()):
            listed[key.lower().split("_")[0]] += senses
        kinds = _kinds(counts, listed)
        totals: Counter[str] = Counter()
        as_predicate: Counter[str] = Counter()
        seen: dict[str, list[str]] = defaultdict(list)
        patterns = Counter({"{}.01": 0})
        for (lemma, tag, sense), count in counts.most_common():
            keys = [tag, f"{kinds[tag]} {lemma}"] if tag in kinds else []
            totals.update(dict.fromkeys(keys, count))
            if sense is not None:
                as_predicate.update(dict.fromkeys(keys, count))
                seen[lemma].append(sense)
                patterns["{}" + sense[len(lemma) :] if sense.startswith(lemma) else sense] += 1
        rates = {key: 1 + _RATE_STEPS * n // (totals[key] + 1) for key, n in as_predicate.items()}
        return cls(
            kinds,
            sorted({kind for tag, kind in kinds.items() if 2 * as_predicate[tag] > totals[tag]}),
            rates,
            {lemma: joined(senses) for lemma, senses in seen.items()},
            SenseLexicon.of(replace(rolesets, senses=listed)),
            patterns.most_common(1)[0][0],
        )

    def mend(self, words: Sequence[str], lemmas: Sequence[str], tags: Sequence[str]) -> list[str]:
        """The lemmas, with the frames files' own in place of a guess that they do not list."""
        return [
            self.propbank.mend(self.kinds[tag], word, lemma) if tag in self.kinds else lemma
            for word, lemma, tag in zip(words, lemmas, tags)
        ]

    def knows(self, lemma: str, tag: str) -> bool:
        """Whether the lemma has a sense that is more than a guess."""
        return lemma.lower() in self.seen or self.propbank.knows(self.kinds.get(tag), lemma.lower())

    def evidence(self, lemmas: Sequence[str], tags: Sequence[str]) -> list[int | None]:
        """For each word, a code for what is known of its lemma; None if its tag rules it out."""
        if len(self._evidence) > _CACHE_SIZE:
            self._evidence.clear()
        known, kinds = self._evidence, self.kinds
        return [
            known.get(key) or self._weigh(*key) if key[1] in kinds else None
            for key in zip(lemmas, tags)
        ]

    def options(self, lemma: str, tag: str) -> list[Option]:
        """The senses to choose from: at least one."""
        options = self._options.get((lemma, tag))
        if options is None:
            if len(self._options) > _CACHE_SIZE:
                self._options.clear()
            options = self._options[lemma, tag] = self._list_options(lemma.lower(), tag)
        return options

    def option(self, sense: str, rank: int = -1) -> Option:
        descriptions = self.propbank.descriptions(sense)
        return Option(sense, rank, particle_of(sense), " ".join(descriptions), descriptions)

    def to_bytes(self) -> bytes:
        data = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        data |= vars(data.pop("propbank"))
        return zlib.compress(srsly.msgpack_dumps(data))

    @classmethod
    def from_bytes(cls, data: bytes) -> "PredicateLexicon":
        state = srsly.msgpack_loads(zlib.decompress(data))
        propbank = SenseLexicon(*map(state.pop, ("listed", "roles", "forms")))
        return cls(**state, propbank=propbank)

    def _weigh(self, lemma: str, tag: str) -> int:
        """Whether it has a roleset, was ever a verb, and how often it was a predicate."""
        lower, kind = lemma.lower(), self.kinds[tag]
        has_roleset = [self.propbank.knows(other, lower) for other in (kind, *_PARTS_OF_SPEECH)]
        is_verb = any(f"{other} {lower}" in self.rates for other in self.verbal)
        rate = self.rates.get(f"{kind} {lower}", 0)
        code = self._evidence[lemma, tag] = (
            1 + has_roleset[0] + any(has_roleset) + 3 * is_verb + 6 * rate
        )
        return code

    def _list_options(self, lemma: str, tag: str) -> list[Option]:
        listed = self.propbank.senses(self.kinds.get(tag), lemma)
        senses = listed + parts_of(self.seen.get(lemma))
        for other in _PARTS_OF_SPEECH:
            senses = senses or self.propbank.senses(other, lemma)
        return [
            self.option(sense, min(listed.index(sense), 3) if sense in listed else -1)
            for sense in dict.fromkeys(senses or [self.default.replace("{}", lemma)])
        ]


def _kinds(counts: Counter[Occurrence], listed: dict[str, list[str]]) -> dict[str, str]:
    """Match tags to the frames files' parts of speech by the senses that their words have."""
    votes: dict[str, Counter[str]] = {}
    for lemma, tag, sense in counts:
        if sense is not None:
            agreeing = (k for k in _PARTS_OF_SPEECH if sense in listed.get(f"{k} {lemma}", ()))
            votes.setdefault(tag, Counter({tag[:1]: 0})).update(agreeing)
    return {tag: vote.most_common(1)[0][0] for tag, vote in votes.items()}
