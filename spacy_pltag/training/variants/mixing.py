"""How often training sees each variant in place of the sentence as written."""

from collections.abc import Sequence
from random import Random

from ...grammar.spoken import as_spoken
from ...sentences import Sentence
from .casing import in_capitals, in_lower_case, in_title_case
from .disfluency import with_disfluency
from .headlines import as_headline
from .particles import with_particle_shifted
from .reductions import (
    as_participle,
    as_passive,
    with_reduced_relative,
    without_comma,
    without_that,
    without_who_was,
)
from .requests import as_condition, as_request, elaborated
from .slips import in_british_spelling, with_emoji, with_footnote, without_apostrophes

DISFLUENT, SPOKEN, LOWER_CASE, CAPITALS, TITLE_CASE = 0.08, 0.04, 0.01, 0.005, 0.005
HEADLINE = 0.3  # of the few sentences that can be one
# Each one's share of the sentences that it fits. These are seen in place of the sentence...
TYPED = {without_apostrophes: 0.04, in_british_spelling: 0.15}
TYPED |= {with_emoji: 0.004, with_footnote: 0.006}
# ...and these, which fit few, as well as it.
REWORDED = {without_that: 0.4, without_comma: 0.7, without_who_was: 1, with_particle_shifted: 0.5}
REDUCED, ELABORATED = 0.35, 0.6


def vary(sentence: Sentence, others: Sequence[Sentence], random: Random) -> Sentence:
    """An English sentence with Penn tags, mostly as it is. `others` lend words to repairs."""
    if headline := some_headline(sentence, random):
        return headline
    if random.random() < DISFLUENT:
        sentence = made_disfluent(sentence, others, random)
        return (as_spoken(sentence) or sentence) if random.random() < 0.4 else sentence
    return recased(sentence, random, SPOKEN)


def as_typed(sentence: Sentence, random: Random) -> Sentence:
    for change, share in TYPED.items():
        sentence = (random.random() < share and change(sentence, random)) or sentence
    return sentence


class Rewording:
    """Harder sentences that are good English too. `others` lend clauses to them."""

    def __init__(self, others: Sequence[Sentence]):
        self.requests, self.conditions, self.participles, passives = (
            list(filter(None, map(part, others)))
            for part in (as_request, as_condition, as_participle, as_passive)
        )
        # Few verbs take two objects, so those are lent twice as often.
        self.participles += passives + [p for p in passives if "obj" in (p.deps or ())]

    def written(self, sentence: Sentence, random: Random) -> list[Sentence]:
        found = [f(sentence, random) for f, share in REWORDED.items() if random.random() < share]
        if random.random() < REDUCED:
            found.append(with_reduced_relative(sentence, self.participles, random))
        return list(filter(None, found))

    def spoken(self, sentence: Sentence, random: Random) -> list[Sentence]:
        request = as_request(sentence) if random.random() < ELABORATED else None
        return [elaborated(request, self.requests, self.conditions, random)] if request else []


def some_headline(sentence: Sentence, random: Random) -> Sentence | None:
    if random.random() >= HEADLINE or not (headline := as_headline(sentence)):
        return None
    draw = random.random()
    return in_capitals(headline) if draw < 0.3 else in_title_case(headline, draw > 0.85)


def made_disfluent(sentence: Sentence, others: Sequence[Sentence], random: Random) -> Sentence:
    for _ in range(random.randint(1, 1 + len(sentence.words) // 8)):
        sentence = with_disfluency(sentence, others, random)
    return sentence


def recased(sentence: Sentence, random: Random, spoken: float = 0) -> Sentence:
    """Now and then in another case or, with the chance `spoken`, as speech."""
    shares = [spoken, LOWER_CASE, CAPITALS, TITLE_CASE]
    changes = [as_spoken, in_lower_case, in_capitals, in_title_case, None]
    change = random.choices(changes, [*shares, 1 - sum(shares)])[0]
    return (change and change(sentence)) or sentence
