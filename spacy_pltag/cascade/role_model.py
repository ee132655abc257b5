"""The semantic half of the cascade: dependencies to frames, alone or with another labeller's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..frames import Argument, Frame
from ..parser.model.scorer import Scorer
from ..parser.model.states import States, states_of
from ..roles.control import with_promisers
from ..scoring.linear.packing import pack_table, unpack_table
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from .argument_classifier import ArgumentSpans
from .encoding import Encoded
from .inference import Choice, infer, infer_simply, with_referents
from .lemma_facts import LIGHT, Option, PredicateLexicon
from .predicates import predicate_probabilities, sense_probabilities

SOURCE = "cascade"
_NEGLIGIBLE = 0.05
# Rival spans share an argument's probability, so each looks less likely than it is. Tuned on dev.
NULL_WEIGHT = 0.45
_USUAL_ROLES = "ARG0 ARG1"  # for a new verb, which without any would look like an auxiliary
_SETTINGS = ("ranks_by_depth", "null_weight", "network")
_MOSTLY_LITERAL = ("put", "get", "let", "bring")  # "put it down", in the training data


class InferenceSettings(NamedTuple):
    """
    threshold: the least probability of a role (constraint C2).
    trust: the other labeller's share in the mean of the two probabilities.
    ilp: if false, use the paper's simple inference instead.
    """

    threshold: float
    trust: float
    ilp: bool


class Tables(NamedTuple):
    predicates: WeightTable
    senses: WeightTable
    edges: WeightTable
    pruner: WeightTable
    roles: WeightTable


@dataclass
class CascadeModel:
    """`roles` names the role classifier's labels; the first stands for none."""

    lexicon: PredicateLexicon
    roles: list[str]
    repeatable: dict[str, list[str]]
    tables: Tables
    ranks_by_depth: bool = False  # as models of format 1 were trained
    null_weight: float = NULL_WEIGHT
    network: Scorer | None = None

    @cached_property
    def _modifiers(self) -> list[str]:
        """The network is sure enough of a second one for any to repeat."""
        return [role for role in self.roles if self.network and role.startswith("ARGM-")]

    def label(
        self,
        sentence: Sentence,
        settings: InferenceSettings,
        proposed: Sequence[Frame] | None = None,
        states: States | None = None,
    ) -> list[Frame]:
        """The frames of a parsed sentence, merged with the `proposed` ones if there are any."""
        tags = sentence.tags or []
        lemmas = self.lexicon.mend(sentence.words, sentence.lemmas or [], tags)
        encoded = self.encode(sentence, lemmas, states)
        evidence = self.lexicon.evidence(lemmas, tags)
        probabilities = predicate_probabilities(encoded, evidence, self.tables.predicates)
        theirs = {frame.predicate: frame for frame in proposed or ()}
        trust = 0.0 if proposed is None else settings.trust
        frames = []
        for word, probability in enumerate(probabilities):
            other = theirs.get(word)
            # Of a lemma that we have never met, the other labeller may know more.
            defers = other is not None and not self.lexicon.knows(lemmas[word], tags[word])
            share = 1.0 if defers else trust
            if other is not None:
                probability += share * (other.probability - probability)
            if probability < 0.5:
                continue
            options = self.lexicon.options(lemmas[word], tags[word])
            if other is not None and defers:
                options = [self.lexicon.option(other.sense)]
            if self.network and options[0].is_new:
                options = [o._replace(roles=o.roles or _USUAL_ROLES) for o in options]
            may_be_light = self.network and any(o.sense.endswith(LIGHT) for o in options[1:])
            if may_be_light and not _has_event_noun(sentence, word, probabilities):
                options = [o for o in options if not o.sense.endswith(LIGHT)]
                other = None if other and other.sense.endswith(LIGHT) else other
            particle = _shifted_particle(sentence, word, options)
            if particle:
                options = [o for o in options if o.particle == sentence.words[particle].lower()]
            option = self._sense(encoded, word, evidence[word] or 1, options, other, trust)
            choices = self._choices(encoded, word, option, other, share)
            choices = [c for c in choices if not particle or c.argument.start != particle]
            if settings.ilp:
                repeatable = [*self.repeatable.get(option.sense, ()), *self._modifiers]
                args = infer(choices, settings.threshold, repeatable)
                args = with_referents(args, choices)
            else:
                args = infer_simply(choices)
            frames.append(Frame(word, option.sense, tuple(args), round(probability, 4)))
        return with_promisers(sentence, frames)

    def encode(
        self, sentence: Sentence, lemmas: Sequence[str] | None = None, states: States | None = None
    ) -> Encoded:
        encoded = encode(sentence, lemmas)
        if self.ranks_by_depth:
            encoded.rank_by_depth()
        if self.network:
            encoded.hear_roles(states_of(self.network, sentence.words, states))
        return encoded

    def _sense(
        self,
        encoded: Encoded,
        word: int,
        evidence: int,
        options: list[Option],
        other: Frame | None,
        trust: float,
    ) -> Option:
        if len(options) == 1:
            return options[0]
        scores = sense_probabilities(encoded, word, evidence, options, self.tables.senses)
        if other is not None:
            scores = [p + trust * ((o.sense == other.sense) - p) for p, o in zip(scores, options)]
        return options[scores.index(max(scores))]

    def _choices(
        self, encoded: Encoded, word: int, option: Option, other: Frame | None, trust: float
    ) -> list[Choice]:
        """Each likely role of each span. A labeller that missed the predicate has no say."""
        theirs = {(arg.start, arg.end): arg for arg in other.args} if other else {}
        trust = trust if other else 0.0
        candidates = ArgumentSpans(encoded, word, option, self.tables.edges, theirs)
        candidates.prune(self.tables.pruner)
        choices = []
        for start, end, head, likely in candidates.classify(self.tables.roles, _NEGLIGIBLE):
            their = theirs.get((start, end))
            null = (1 - trust) * likely.pop(0) + trust * (1 - their.probability if their else 1)
            merged = {self.roles[role]: (1 - trust) * p for role, p in likely.items()}
            if their:
                merged[their.role] = merged.get(their.role, 0) + trust * their.probability
            for role, probability in merged.items():
                description = option.descriptions.get(role.removeprefix("R-").removeprefix("C-"))
                agrees = their is not None and their.role == role
                top, source = (their.head, their.source) if their and agrees else (head, SOURCE)
                argument = Argument(
                    role, start, end, top, source, round(probability, 4), description
                )
                choices.append(Choice(argument, null * self.null_weight))
        return choices

    def to_dict(self) -> dict[str, Any]:
        return {
            "lexicon": self.lexicon.to_bytes(),
            "roles": self.roles,
            "repeatable": self.repeatable,
            "tables": [pack_table(table) for table in self.tables],
        } | {key: getattr(self, key) for key in _SETTINGS}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "CascadeModel":
        tables = Tables(*map(unpack_table, data["tables"]))
        lexicon = PredicateLexicon.from_bytes(data["lexicon"])
        settings = {key: data[key] for key in _SETTINGS if key in data}
        return cls(lexicon, data["roles"], data["repeatable"], tables, **settings)


def _has_event_noun(sentence: Sentence, verb: int, probabilities: Sequence[float]) -> bool:
    """Whether a predicate is linked to the verb, which can be a light one only then."""
    heads, tags = sentence.heads or (), sentence.tags or ()
    linked = (i for i, head in enumerate(heads) if head == verb or i == heads[verb])
    return any(probabilities[i] > _NEGLIGIBLE and tags[i][:1] != "V" for i in linked)


def _shifted_particle(sentence: Sentence, verb: int, options: list[Option]) -> int | None:
    """A word after the verb's object that makes it a phrasal verb of the frames files."""
    words, heads, deps = sentence.words, sentence.heads or (), sentence.deps or ()
    particles = {option.particle for option in options} - {""}
    if not particles or (sentence.lemmas or words)[verb] in _MOSTLY_LITERAL:
        return None
    after = [i for i in range(verb + 1, len(words)) if heads[i] == verb][:2]
    if len(after) < 2 or deps[after[0]] != "obj" or words[after[1]].lower() not in particles:
        return None
    is_bare = after[1] not in heads and (sentence.tags or ())[after[1] + 1 :][:1] != ["IN"]
    return after[1] if is_bare else None


def encode(sentence: Sentence, lemmas: Sequence[str] | None = None) -> Encoded:
    encoded = Encoded(sentence.words)
    encoded.set_tags(sentence.tags, lemmas or sentence.lemmas)
    if sentence.tree is not None:
        encoded.set_tree(sentence.tree)
    encoded.set_dependencies(sentence.heads, sentence.deps)
    return encoded
