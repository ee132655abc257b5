"""How much of the labelled text the parser and the labeller can learn from."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from ..derivation.prefix import replay
from ..grammar.heads import HeadRules
from ..grammar.oracle import derive
from ..sentences import Sentence
from .standoff import Labelled

COUNTED = ("sentences", "tokens", "derived", "predicates", "arguments", "constituents")
ALL = "all"


def audit(labelled: Iterable[Labelled], rules: HeadRules) -> dict[str, Counter[str]]:
    """By genre. "derived" counts the trees that the oracle rebuilds, and "constituents" the
    arguments that are nodes of their trees."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence, source, *_ in labelled:
        assert sentence.tree is not None
        nodes = {(start, end) for _, start, end in sentence.tree.spans()}
        spans = [(arg.start, arg.end) for frame in sentence.frames or () for arg in frame.args]
        row = [1, len(sentence.words), _is_derived(sentence, rules), len(sentence.frames or ())]
        row += [len(spans), sum(span in nodes for span in spans)]
        counts[source.genre].update(dict(zip(COUNTED, map(int, row))))
    return {**dict(sorted(counts.items())), ALL: sum(counts.values(), Counter())}


def _is_derived(sentence: Sentence, rules: HeadRules) -> bool:
    assert sentence.tree is not None
    try:
        prefix = replay(derive(sentence.tree, rules, sentence.frames), sentence.words)
    except ValueError:
        return False
    return prefix.is_complete and prefix.to_tree() == sentence.tree
