"""From a sentence's account to its formula."""

from itertools import islice, product

from ..english.lexicon import LEXICON
from .account import Account
from .formula import ALL, EXISTS, Conjunct, Formula, Term, predicate_name, symbol
from .meanings import DEFINITE, Reader
from .placement import Placed, Placement, described
from .referents import CONDITIONS, STATEMENT, Commitment, Function, Referent
from .role_links import Role
from .scoping import Boxes

_MAX_PAIRS = 2000  # that one role or link gives between two coordinations
_MOOD = -1  # stands for the word that opens the world of a question or a command


class Composition:
    """It rewrites the account's referents, so nothing can be read from that afterwards."""

    def __init__(self, account: Account):
        self.words, self.finished = account.words, account.finished
        self.boxes = Boxes()
        self.quantifiers: dict[Term, str] = {}
        self.phrases: dict[Referent, Placed] = {}  # hosts first
        root, roles = account.root, account.coordinator.roles
        roles[:] = [Role(n, c.referent, a) for c in account.clauses for n, a in c.roles]
        account.coordinator.distribute(root)
        self._spread(roles, set(root.subtree()))
        reader = Reader(self.words, self.in_roles)
        for referent in reversed(root.subtree()):
            reader.read(referent, is_negation=referent.word in account.negations)
        self._place(root, reader)

    def formula(self) -> Formula:
        self._name_terms()
        self._list_names()
        placement = Placement(self.phrases, self.boxes, self.quantifiers, self.words)
        for phrase in self.phrases.values():
            placement.place_below(phrase)
        for phrase in self.phrases.values():
            self._describe(phrase)
        for name, predicate, argument in self.roles:
            filler = self.phrases[argument]
            if not self._stands_apart(filler):
                self._relate(symbol(name), self.phrases[predicate], filler)
        return self.boxes.formula(self.quantifiers)

    def _spread(self, roles: list[Role], referents: set[Referent]) -> None:
        """A coordination's role is each of its branches'."""
        self.roles = [
            Role(name, *pair)
            for name, predicate, argument in roles
            if predicate in referents and argument in referents
            for pair in islice(product(predicate.leaves(), argument.leaves()), _MAX_PAIRS)
            if pair[0] is not pair[1]
        ]
        self.roles = list(dict.fromkeys(self.roles))
        self.predicates = {role.predicate for role in self.roles}
        self.arguments = {role.argument for role in self.roles}
        self.pairs = {role[1:] for role in self.roles}
        self.in_roles = self.predicates | self.arguments

    def _place(self, root: Referent, reader: Reader) -> None:
        stack: list[tuple[Referent, Placed | None, Placed | None]] = [(root, None, None)]
        while stack:
            referent, host, group = stack.pop()
            word = referent.leaves()[0].word
            position = len(self.words) if word is None else word, len(self.phrases)
            meaning, whole = reader.meanings[referent], group or referent
            phrase = Placed(referent, meaning, host, position, self.boxes.top, whole.function)
            phrase.links = (group.links if group else []) + referent.links
            phrase.auxiliaries = (group.auxiliaries if group else []) + referent.auxiliaries
            phrase.commitment, self.phrases[referent] = whole.commitment, phrase
            stack += [(branch, host, phrase) for branch in reversed(referent.branches)]
            stack += [(dependent, phrase, None) for dependent in reversed(referent.dependents)]

    def _name_terms(self) -> None:
        """Number the variables as they arose, so that they keep their names from word to word."""
        owners: list[tuple[int, Placed, int | None]] = []
        for phrase in self.phrases.values():
            if phrase.host is not None:
                phrase.is_property = self._is_property(phrase, phrase.host)
                start = phrase.referent.start
                owners += [(start if w == _MOOD else w, phrase, w) for w in self._openers(phrase)]
                if not (phrase.is_property or phrase.referent.branches):
                    owners.append((start, phrase, None))
        for _, phrase, opener in sorted(owners, key=lambda owner: owner[0]):
            referent, meaning, number = phrase.referent, phrase.meaning, len(self.quantifiers) + 1
            is_event = referent.is_clause or referent in self.predicates
            is_known = is_event or meaning.quantifier or referent.word is not None or self.finished
            if opener is not None:
                word = referent.start if opener == _MOOD else opener
                phrase.worlds[opener] = Term(f"w{number}", "world", word)
                self.quantifiers[phrase.worlds[opener]] = EXISTS
            elif meaning.is_name and meaning.quantifier in ("", DEFINITE):
                phrase.term = Term(symbol(meaning.noun), "constant", referent.word)
            else:
                kind = ("e", "event") if is_event else ("x", "entity")
                phrase.term = Term(f"{kind[0]}{number}", kind[1], referent.word)  # type: ignore[arg-type]
                self.quantifiers[phrase.term] = EXISTS if is_known else f"Q{number}"
        for phrase in self.phrases.values():
            if phrase.is_property and phrase.host:
                phrase.term = phrase.host.term

    def _list_names(self) -> None:
        """Nothing is said of "Ann or Bo" by themselves, so they are only related."""
        for group in next(iter(self.phrases)).dependents:
            first, *others = (self.phrases[leaf] for leaf in group.leaves())
            is_name = [p.term and p.term.kind == "constant" for p in (first, *others)]
            if others and all(is_name) and self.in_roles.isdisjoint(group.leaves()):
                name = "Nor" if group.is_denied else "Or" if group.is_disjunction else "And"
                group.is_denied = group.is_disjunction = False
                for other in others:
                    self._relate(name, first, other)

    def _openers(self, phrase: Placed) -> list[int]:
        """The words that put a phrase, or the clause that it hedges, in another world."""
        referent, host = phrase.referent, phrase.host
        if phrase.meaning.is_hedge and phrase.is_property and referent.word is not None:
            return [referent.word] if host and host.referent.is_clause else []
        modals = [w for w in referent.auxiliaries if self.words[w] in LEXICON.modal_operators]
        return [_MOOD] * (referent.mood != STATEMENT) + modals

    def _is_property(self, phrase: Placed, host: Placed) -> bool:
        referent, meaning = phrase.referent, phrase.meaning
        if referent.branches:
            return False
        if referent in self.in_roles or phrase.links or host.host is None:
            return False
        if referent.label in LEXICON.particles:
            return True
        is_negation = meaning.is_negative and not meaning.noun and referent.word is not None
        is_modifier = phrase.function in (Function.MODIFIER, Function.FRONTED)
        is_quantified = meaning.quantifier == ALL
        return is_negation or (
            is_modifier and referent.label in LEXICON.properties and not is_quantified
        )

    def _describe(self, phrase: Placed) -> None:
        """The conjuncts that a phrase's own words give."""
        referent, term, host = phrase.referent, phrase.term, phrase.host
        if term is None or host is None:
            return
        expected = referent.slot.anchor if referent.slot else ""
        said = [self.words[word] for word in phrase.auxiliaries]
        names = [w for w in said if w not in LEXICON.silent and w not in LEXICON.modal_operators]
        noun, after = phrase.meaning.noun, (referent.word or 0) + 1
        is_conditional = noun in ("only", "even") and self.words[after : after + 1] == ["if"]
        if noun and not is_conditional and (phrase.is_property or term.kind != "constant"):
            names.append(noun)
        conjuncts = [described(name, term, phrase.box) for name in names]
        if phrase.is_property and expected:
            conjuncts.append(Conjunct(predicate_name(expected), (term,), is_predicted=True))
        is_foreseen = referent.slot is None or term.kind == "event"
        is_unread = referent.word is None and not self.finished
        if (
            is_unread
            and is_foreseen
            and (not phrase.is_property or referent.function is Function.CONJUNCT)
        ):
            conjuncts.append(Conjunct(f"_{term.name[1:]}", (term,)))
        for conjunct in conjuncts:
            self.boxes.add(conjunct, phrase.box, phrase.position)
        if not (phrase.is_property or self._stands_apart(phrase)):
            for governor in host.referent.leaves()[:_MAX_PAIRS]:
                self._link(phrase, self.phrases[governor], expected)

    def _stands_apart(self, phrase: Placed) -> bool:
        """A condition or a denied clause is joined to its host by an operator, and nothing else."""
        is_clause = phrase.referent.is_clause
        return phrase.commitment in CONDITIONS or (
            phrase.commitment is Commitment.DENIED and is_clause
        )

    def _link(self, phrase: Placed, host: Placed, expected: str) -> None:
        """Relate a phrase to its host by its preposition or, if it has no role, by its function."""
        referent, is_clause = phrase.referent, phrase.referent.is_clause
        silent = LEXICON.silent if is_clause else ()
        links = [self.words[word] for word in phrase.links if self.words[word] not in silent]
        if links or expected:
            name = " ".join(links).replace("without", "with") or expected
            self._relate(predicate_name(name), host, phrase, not links)
        elif not (
            referent in self.arguments
            or (referent, host.referent) in self.pairs
            or host.term is None
        ):
            self._relate(phrase.function.value, host, phrase)

    def _relate(self, name: str, first: Placed, second: Placed, is_predicted: bool = False) -> None:
        if second.term is None:
            return
        if first.term is None:  # the root: a fragment such as "On Monday"
            conjunct = Conjunct(name, (second.term,), is_predicted)
        else:
            conjunct = Conjunct(name, (first.term, second.term), is_predicted)
        inner = second.floor if second.floor and second.floor.sees(second.box) else second.box
        if inner.sees(first.box):
            box = inner
        elif first.box.sees(inner) or not second.is_pinned:
            box = first.box
        elif not _owner(first).is_pinned:
            box = inner
        else:
            return  # neither operator has the other in its scope, so no box sees both variables
        self.boxes.add(conjunct, box, second.position)


def _owner(phrase: Placed) -> Placed:
    while phrase.is_property and phrase.host:
        phrase = phrase.host
    return phrase
