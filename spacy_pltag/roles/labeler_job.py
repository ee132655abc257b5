"""The labeller's part in training the network: two heads, asked along gold derivations."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import cycle

import numpy as np

from ..grammar.heads import HeadRules
from ..parser.lattice import AWAITED, EDGE, ENDING, Lattice
from ..parser.model.batches import Batch, Numbered
from ..parser.model.network import Encoding, Losses, Network
from ..parser.model.scorer import Scorer
from ..scoring.head_training import HeadShape, answer
from ..scoring.linear.table import empty_table
from ..scoring.network_heads import Queries
from ..scoring.tape import Tape
from ..sentences import Sentence
from .examples import add_queries
from .labeler_training import EARLY_SHARE, survey
from .propagation import RoleModel
from .role_queries import ARGUMENT_PARTS, FRAME_PARTS
from .symbols import Symbols
from .word_facts import RoleLexicon

THRESHOLD = 0.45  # the probability that a role needs; tuned on dev
_WIDTH = 96


class LabellerJob:
    """The `sample` shows which phrases can be arguments. `rows` is the size of a large table."""

    def __init__(
        self,
        network: Network,
        rules: HeadRules,
        lexicon: RoleLexicon,
        roles: list[str],
        sample: Iterable[Numbered],
        rows: int,
    ):
        self._actions = list(dict.fromkeys(network.grammar.actions))
        numbers = {text: number for number, text in enumerate(self._actions)}
        self._numbers = np.array([numbers[text] for text in network.grammar.actions])
        self._ids = {role: number for number, role in enumerate(roles)}
        self._slots: list[str] = []
        symbols, width = Symbols(rules, lexicon), min(_WIDTH, network.layout.width)
        paths = (path for sentence in sample for path in self._paths(sentence))
        self._model = RoleModel(symbols, roles, *survey(paths, RoleModel(symbols), self._ids))
        self.shapes = (
            HeadShape("frame", width, FRAME_PARTS, 2, rows // 4, rows * 3 // 4, reads_back=False),
            HeadShape("argument", width, ARGUMENT_PARTS, 1 + len(roles), rows, reads_back=False),
        )

    def losses(self, tape: Tape, batch: Batch, encoding: Encoding) -> Losses:
        frames, arguments = queries = [Queries(shape) for shape in self.shapes]
        takes_early = cycle((tape.random.random(997) < EARLY_SHARE).tolist())
        for sentence in batch.sentences:
            for labels, lattice in self._paths(sentence):
                add_queries(self._model, lattice, labels, self._ids, takes_early, frames, arguments)
            frames.first = arguments.first = frames.first + len(sentence.rules) + 1
        return {
            shape.name: answer(tape, shape.project(tape, encoding.states), own)[0]
            for shape, own in zip(self.shapes, queries)
        }

    def model(self, network: Scorer) -> RoleModel:
        """With no hashed features, and nothing yet for incomplete triples."""
        old = self._model
        sizes = Counter(labeller=max(len(old.roles), 2), expectations=len(old.roles) + 1)
        names = "predicates", "identifier", "senses", *sizes
        tables = {name: empty_table(sizes[name] or 1) for name in names}
        return RoleModel(
            old.symbols, old.roles, old.word_roles, old.entries, tables, THRESHOLD, network
        )

    def _paths(self, sentence: Numbered) -> Iterator[tuple[Sentence, Lattice]]:
        """One, if it has a tree and frames."""
        if sentence.labels and sentence.labels.frames is not None and sentence.rules[0] >= 0:
            edges = np.zeros(len(sentence.rules), EDGE)
            edges["site"], edges["action"] = sentence.heights, self._numbers[sentence.rules]
            offsets = np.arange(len(edges) + 1, dtype=np.uint32)
            yield sentence.labels, Lattice(self._actions, edges, offsets, _END, self._slots, _NONE)


_END, _NONE = np.array([(0, True, 0)], ENDING), np.empty(0, AWAITED)
