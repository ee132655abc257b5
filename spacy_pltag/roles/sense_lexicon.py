"""The part of PropBank's frames files that a trained model keeps."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

from ..english.orthography import american
from .rolesets import Rolesets


@dataclass
class SenseLexicon:
    """`Rolesets`, with each list as one string, which loads several times faster.

    listed: from a part of speech and a lemma, as in "v give", to its senses.
    roles: from a sense to its roles and their descriptions in turn.
    forms: from a part of speech and an inflected word, as in "v slid", to its lemma.
    """

    listed: dict[str, str] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    forms: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, rolesets: Rolesets) -> "SenseLexicon":
        return cls(
            {key: joined(senses) for key, senses in rolesets.senses.items()},
            {sense: _joined_roles(roles) for sense, roles in rolesets.roles.items()},
            rolesets.forms,
        )

    def to_rolesets(self) -> Rolesets:
        senses = {key: parts_of(text) for key, text in self.listed.items()}
        return Rolesets(
            senses, {sense: self.descriptions(sense) for sense in self.roles}, self.forms
        )

    def knows(self, kind: str | None, lemma: str) -> bool:
        return f"{kind} {lemma}" in self.listed

    def senses(self, kind: str | None, lemma: str) -> list[str]:
        return parts_of(self.listed.get(f"{kind} {lemma}"))

    def descriptions(self, sense: str) -> dict[str, str]:
        parts = parts_of(self.roles.get(sense))
        return dict(zip(parts[::2], parts[1::2]))

    def mend(self, kind: str, word: str, lemma: str) -> str:
        """A guessed lemma as the frames files spell it or, if they lack it, the one they give."""
        lemma = american(lemma, partial(self.knows, kind))
        return lemma if self.knows(kind, lemma) else self.forms.get(f"{kind} {word.lower()}", lemma)


def particle_of(sense: str) -> str:
    """
    >>> particle_of("give_up.07"), particle_of("give.01")
    ('up', '')
    """
    return sense.rpartition(".")[0].partition("_")[2].partition("_")[0]


def borne_out(senses: list[str], following: Iterable[str]) -> list[str]:
    """Those that need no particle still to come, lest "turn the lights" be read as "turn on".

    >>> borne_out(["turn.01", "turn_on.13", "turn_off.07"], ["it", "off"])
    ['turn.01', 'turn_off.07']
    """
    read = {"", *map(str.lower, following)}
    return [sense for sense in senses if particle_of(sense) in read] or senses


def joined(senses: Iterable[str]) -> str:
    return "\t".join(dict.fromkeys(senses))


def parts_of(text: str | None) -> list[str]:
    return text.split("\t") if text else []


def _joined_roles(roles: Mapping[str, str]) -> str:
    return "\t".join(" ".join(text.split()) for role in roles.items() for text in role)
