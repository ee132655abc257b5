"""From referents and roles to a formula."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..english.lexicon import SemanticLexicon
from ..frames import Triple
from ..words import normalise
from .formula import ALL, EXISTS, NO, Conjunct, Formula, Term, symbol
from .meanings import DEFINITE, Meaning, Reader
from .referents import Function, Referent, resolve
from .roles import place_roles
from .scoping import MAX_NESTING, Box, Boxes, Position

_NEGATION, _RELATIVE, _REST_OF_VERB = "ARGM-NEG", "R-", "C-V"
# Each definite that takes widest scope is one more level of recursion for nltk.sem.
_MAX_WIDE = 100


@dataclass(eq=False, slots=True)
class _Placed:
    """A referent, with its place in the formula."""

    referent: Referent
    meaning: Meaning
    host: "_Placed | None"
    position: Position
    box: Box
    term: Term | None = None
    is_property: bool = False  # it describes its host's term, and has none of its own
    is_pinned: bool = False  # its variable would lose an operator if it were bound further out


class Composition:
    def __init__(
        self,
        words: Sequence[str],
        root: Referent,
        triples: Sequence[Triple],
        lexicon: SemanticLexicon,
        *,
        finished: bool,
    ):
        self.words = [normalise(word).lower() for word in words]
        self.lexicon, self.finished = lexicon, finished
        self.boxes = Boxes()
        self.quantifiers: dict[Term, str] = {}
        self.wide = 0
        self._read(root, triples)

    def formula(self) -> Formula:
        self._name_terms()
        for phrase in self.phrases.values():
            self._assign_boxes(phrase)
        for phrase in self.phrases.values():
            self._describe(phrase)
        for name, predicate, argument in self.roles:
            filler = self.phrases[argument]
            self._relate(symbol(name), self.phrases[predicate], filler)
        return self.boxes.formula(self.quantifiers)

    def _read(self, root: Referent, triples: Sequence[Triple]) -> None:
        negations = {t.argument for t in triples if t.role == _NEGATION} - {None}
        triples = [
            triple
            for triple in triples
            if triple.role not in (_NEGATION, _REST_OF_VERB)
            and not triple.role.startswith(_RELATIVE)
            and (triple.is_complete or not self.finished)
        ]
        referents = resolve(root, {triple.predicate for triple in triples} - {None})
        self.roles = place_roles(triples, referents, len(self.words), self.lexicon)
        self.predicates = {role.predicate for role in self.roles}
        self.arguments = {role.argument for role in self.roles}
        self.pairs = {(role.predicate, role.argument) for role in self.roles}
        self.in_roles = self.predicates | self.arguments
        reader = Reader(self.words, self.lexicon, self.in_roles)
        for referent in reversed(referents):
            reader.read(referent, is_negation=referent.word in negations)
        self.phrases: dict[Referent, _Placed] = {}  # hosts first
        stack: list[tuple[Referent, _Placed | None]] = [(root, None)]
        while stack:
            referent, host = stack.pop()
            word = len(self.words) if referent.word is None else referent.word
            position = word, len(self.phrases)
            phrase = _Placed(referent, reader.meanings[referent], host, position, self.boxes.top)
            self.phrases[referent] = phrase
            stack += [(dependent, phrase) for dependent in reversed(referent.dependents)]

    def _name_terms(self) -> None:
        """Number the variables as they arose, so that they keep their names from word to word."""
        owners = []
        for phrase in self.phrases.values():
            if phrase.host is not None:
                phrase.is_property = self._is_property(phrase, phrase.host)
                owners += [phrase] * (not phrase.is_property)
        for phrase in sorted(owners, key=lambda phrase: phrase.referent.start):
            referent, meaning = phrase.referent, phrase.meaning
            is_event = referent.label in self.lexicon.clauses or referent in self.predicates
            if meaning.is_name and meaning.quantifier in ("", DEFINITE):
                phrase.term = Term(symbol(meaning.noun), "constant", referent.word)
                continue
            number = len(self.quantifiers) + 1
            if is_event:
                phrase.term = Term(f"e{number}", "event", referent.word)
            else:
                phrase.term = Term(f"x{number}", "entity", referent.word)
            is_known = is_event or meaning.quantifier or referent.word is not None or self.finished
            self.quantifiers[phrase.term] = EXISTS if is_known else f"Q{number}"
        for phrase in self.phrases.values():
            if phrase.is_property and phrase.host:
                phrase.term = phrase.host.term

    def _is_property(self, phrase: _Placed, host: _Placed) -> bool:
        referent, meaning = phrase.referent, phrase.meaning
        if referent in self.in_roles or referent.links or host.host is None:
            return False
        if referent.label in self.lexicon.particles:
            return True
        if referent.function is Function.CONJUNCT:
            return host.is_property
        is_negation = meaning.is_negative and not meaning.noun and referent.word is not None
        is_modifier = referent.function in (Function.MODIFIER, Function.FRONTED)
        is_quantified = meaning.quantifier == ALL
        return is_negation or (
            is_modifier and referent.label in self.lexicon.properties and not is_quantified
        )

    def _assign_boxes(self, host: _Placed) -> None:
        """In a clause, operators take scope from left to right, and all of them over the event."""
        is_clause = host.referent.label in self.lexicon.clauses
        box = host.box
        openings: list[tuple[int, Box]] = []  # each operator's first word and the box outside it
        innermost = []
        for referent in host.referent.dependents:
            phrase = self.phrases[referent]
            if referent.function is Function.CONJUNCT:
                outside = (outer for start, outer in openings if start >= referent.site_start)
                self._open(phrase, next(outside, box))
            elif (inner := self._open(phrase, box)) is not box and is_clause:
                openings.append((referent.start, box))
                box, host.is_pinned = inner, True
                if phrase.is_property and host.term in self.quantifiers and host.term:
                    self.quantifiers[host.term] = NO
            elif inner is box and (phrase.is_property or self._has_operator(referent)):
                innermost.append(phrase)
        for phrase in (host, *innermost):
            phrase.box = box

    def _has_operator(self, clause: Referent) -> bool:
        """Such a clause must be in its host's scope, or no box would see both their events."""
        meanings = (self.phrases[dependent].meaning for dependent in clause.dependents)
        is_clause = clause.label in self.lexicon.clauses
        return is_clause and any(m.is_negative or m.quantifier == ALL for m in meanings)

    def _open(self, phrase: _Placed, box: Box) -> Box:
        """Put a phrase in `box`, or under its operators there. Returns what they have in scope."""
        meaning, term = phrase.meaning, phrase.term
        assert term is not None
        phrase.box = box
        is_universal = meaning.quantifier == ALL and not phrase.is_property
        if not is_universal and not meaning.is_negative:
            is_definite = meaning.quantifier == DEFINITE or term.kind == "constant"
            if is_definite and box.depth and not phrase.is_property and self.wide < _MAX_WIDE:
                phrase.box, self.wide = self.boxes.top, self.wide + 1
            return box
        if box.depth + is_universal + meaning.is_negative > MAX_NESTING:
            for name in ["Not"] * meaning.is_negative + ["All"] * is_universal:
                self.boxes.add(Conjunct(name, (term,)), box, phrase.position)
            return box
        if meaning.is_negative:
            phrase.box = box = self.boxes.negate(box, phrase.position)
        if is_universal:
            phrase.box, box = self.boxes.universal(term, box, phrase.position)
        if not phrase.is_property and term in self.quantifiers:
            self.quantifiers[term], phrase.is_pinned = ALL if is_universal else NO, True
        return box

    def _describe(self, phrase: _Placed) -> None:
        """The conjuncts that a phrase's own words give."""
        referent, term, host = phrase.referent, phrase.term, phrase.host
        if term is None or host is None:
            return
        expected = referent.slot.anchor if referent.slot else ""
        said = [self.words[word] for word in referent.auxiliaries]
        names = [self.lexicon.modals.get(w, w) for w in said if w not in self.lexicon.silent]
        if phrase.meaning.noun and (phrase.is_property or term.kind != "constant"):
            names.append(phrase.meaning.noun)
        conjuncts = [Conjunct(_predicate(name), (term,)) for name in names]
        if phrase.is_property and expected:
            conjuncts.append(Conjunct(_predicate(expected), (term,), is_predicted=True))
        is_foreseen = referent.slot is None or term.kind == "event"
        if term.word is None and is_foreseen and not (phrase.is_property or self.finished):
            conjuncts.append(Conjunct(f"_{term.name[1:]}", (term,)))
        for conjunct in conjuncts:
            self.boxes.add(conjunct, phrase.box, phrase.position)
        if not phrase.is_property:
            self._link(phrase, host, expected)

    def _link(self, phrase: _Placed, host: _Placed, expected: str) -> None:
        """Relate a phrase to its host by its preposition or, if it has no role, by its function."""
        referent, is_clause = phrase.referent, phrase.referent.label in self.lexicon.clauses
        silent = self.lexicon.silent if is_clause else ()
        links = [self.words[word] for word in referent.links if self.words[word] not in silent]
        is_conjunct = referent.function is Function.CONJUNCT
        governor = host.host if is_conjunct and host.host else host
        if links or expected:
            self._relate(_predicate(" ".join(links) or expected), governor, phrase, not links)
        has_role = referent in self.arguments or (referent, host.referent) in self.pairs
        if is_conjunct:
            conjunction = phrase.meaning.conjunction or "and"
            if conjunction not in silent:
                self._relate(_predicate(conjunction), host, phrase)
        elif not (links or expected or has_role or host.term is None):
            self._relate(referent.function.value, host, phrase)

    def _relate(
        self, name: str, first: _Placed, second: _Placed, is_predicted: bool = False
    ) -> None:
        assert second.term is not None
        if first.term is None:  # the root: a fragment such as "On Monday"
            conjunct = Conjunct(name, (second.term,), is_predicted)
        else:
            conjunct = Conjunct(name, (first.term, second.term), is_predicted)
        if second.box.sees(first.box):
            box = second.box
        elif first.box.sees(second.box) or not second.is_pinned:
            box = first.box
        elif not _owner(first).is_pinned:
            box = second.box
        else:
            return  # neither operator has the other in its scope, so no box sees both variables
        self.boxes.add(conjunct, box, second.position)


def _owner(phrase: _Placed) -> _Placed:
    while phrase.is_property and phrase.host:
        phrase = phrase.host
    return phrase


def _predicate(word: str) -> str:
    return symbol(symbol(word).capitalize())
