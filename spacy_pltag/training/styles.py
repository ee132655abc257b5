"""The forms in which a student sees labelled text: as written, as spoken, and as other variants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from ..formats.documents.document import TURN
from ..frames import is_core
from ..grammar.heads import HeadRules
from ..grammar.spoken import as_spoken
from ..parser.model.batches import SPOKEN, UNWARNED, WRITTEN
from ..roles.control import with_understood_subjects
from ..roles.rolesets import Rolesets
from ..sentences import Sentence
from ..silver.antecedents import with_antecedents
from ..silver.labels import LabelledText
from .variants.disfluency import with_correction
from .variants.mixing import Rewording, as_typed, made_disfluent, recased, some_headline
from .variants.particles import with_particles_marked

# Made-up disfluencies stay mostly in speech, where they cannot skew the surprisal of prose.
_DISFLUENT = {SPOKEN: 0.3, WRITTEN: 0.005}
_CORRECTED = 0.06  # of spoken sentences
_FOREWARNED = 0.2  # of reworded sentences
_SPOKEN_TURNS = 6  # a speaker's turn is so many times likelier to be seen as speech


class Styling(NamedTuple):
    """How labelled text is shown to the student."""

    rules: str | Path
    spoken_share: float
    variants: bool
    understood_subjects: bool
    rolesets: Path | None

    def read(self, shard: Path, text: Path) -> Iterator[tuple[Sentence, int]]:
        labelled = list(LabelledText(shard.parent, text).read_shard(shard))
        known = Rolesets.load(self.rolesets)
        trusted = (without_guessed_frames(item.sentence, known) for item in labelled)
        completed = self.completed(map(with_antecedents, trusted))
        sentences = [(sentence, item.kind == TURN) for sentence, item in zip(completed, labelled)]
        punctuation = frozenset(HeadRules.load(self.rules).punctuation)
        return styled(sentences, punctuation, self.spoken_share, self.variants, shard.name)

    def completed(self, sentences: Iterable[Sentence]) -> list[Sentence]:
        if self.variants:
            sentences = map(with_particles_marked, sentences)
        if not (self.understood_subjects and self.rolesets):
            return list(sentences)
        known = Rolesets.load(self.rolesets)
        return [replace(s, frames=with_understood_subjects(s, known)) for s in sentences]


def without_guessed_frames(sentence: Sentence, known: Rolesets) -> Sentence:
    """A teacher gives no numbered role to a verb without a roleset, which is not to be learnt."""
    unlisted = (frame for frame in sentence.frames or () if frame.sense not in known.roles)
    is_guessed = any(not any(is_core(arg.role) for arg in frame.args) for frame in unlisted)
    return replace(sentence, frames=None) if known.roles and is_guessed else sentence


def styled(
    sentences: Sequence[tuple[Sentence, bool]],
    punctuation: frozenset[str],
    spoken_share: float,
    variants: bool,
    seed: str,
) -> Iterator[tuple[Sentence, int]]:
    """Each sentence in one style, and some in other variants too. The flag marks those of turns."""
    random, others = Random(seed), [sentence for sentence, _ in sentences]
    rewording = Rewording(others if variants else [])
    for sentence, is_turn in sentences:
        is_spoken = random.random() < spoken_share * (_SPOKEN_TURNS if is_turn else 1)
        style = SPOKEN if is_spoken else WRITTEN
        if variants:
            if headline := some_headline(sentence, random):
                yield headline, WRITTEN
            for other in rewording.written(sentence, random):
                yield other, WRITTEN if random.random() < _FOREWARNED else UNWARNED
            for said in rewording.spoken(sentence, random) if spoken_share else ():
                yield as_spoken(said, punctuation) or said, SPOKEN
            if is_spoken and random.random() < _CORRECTED:
                sentence = with_correction(sentence, others, random)
            elif not is_turn and random.random() < _DISFLUENT[style]:
                sentence = made_disfluent(sentence, others, random)
            sentence = recased(sentence if is_spoken else as_typed(sentence, random), random)
        spoken = as_spoken(sentence, punctuation) if is_spoken else None
        yield (spoken, SPOKEN) if spoken else (sentence, WRITTEN)
