"""Training the reranker on beams from a parser, and roles from a labeller, that never saw them."""

from collections.abc import Iterable, Sequence
from typing import Any

from tqdm import tqdm

from ..grammar.heads import HeadRules
from ..parser.lattice import Lattice
from ..roles.labeler_training import train_labeller
from ..roles.propagation import RoleModel
from ..roles.symbols import Symbols
from ..roles.word_facts import RoleLexicon
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from .beams import Beams
from .perceptron import Perceptron
from .ranker import Weights

# Tuned on dev.
SETTINGS = {"rate": 0.0017, "dense_rate": 0.00006, "hope": 2.0, "fear": 0.55, "end_weight": 8.0}
EPOCHS = 2
TRAINING_WIDTH, TRAINING_MARGIN = 16, 7.0
MIN_SENTENCES, SMALLEST_WEIGHT = 2, 0.02


def without_roles(rules: HeadRules) -> RoleModel:
    """What the reranker walks with in a pipeline that has no labeller."""
    return RoleModel(Symbols(rules, RoleLexicon()))


def collect_beams(
    sentences: Sequence[Sentence], parses: Sequence[Lattice], model: RoleModel
) -> Beams:
    """Each half of the corpus gets its roles from a labeller fitted, like `model`, to the other.

    A network's own labeller serves for both.
    """
    beams, rules, lexicon = Beams(), model.symbols.rules, model.symbols.lexicon
    middle = len(sentences) // 2
    for half, other in (slice(middle), slice(middle, None)), (slice(middle, None), slice(middle)):
        labeller = model
        if model.tables and model.network is None:
            rolesets = lexicon.propbank.to_rolesets()
            clusters = lexicon.pieces, lexicon.clusters
            labeller = train_labeller(sentences[other], parses[other], rules, rolesets, clusters)
        add_beams(beams, [(s.tree, p) for s, p in zip(sentences[half], parses[half])], labeller)
    return beams


def add_beams(beams: Beams, parsed: Sequence[tuple[Any, Any]], labeller: RoleModel) -> Beams:
    """From pairs of a gold tree and a lattice."""
    punctuation = labeller.symbols.rules.punctuation
    for tree, lattice in tqdm(parsed, "Reading beams", disable=None, leave=False):
        gold = tree.plain()
        beams.add(labeller, lattice, gold.words, gold, punctuation, TRAINING_WIDTH, TRAINING_MARGIN)
    return beams


def train_reranker(
    beams: Beams, groups: Sequence[str], epochs: int = EPOCHS, more: Iterable[Beams] = ()
) -> Weights:
    perceptron = Perceptron(groups, **SETTINGS)
    for block in more:
        perceptron.train(block, 1)
    perceptron.train(beams, epochs)
    return perceptron.weights(MIN_SENTENCES, SMALLEST_WEIGHT)


def dump_weights(weights: Weights) -> dict[str, Any]:
    rest = {key: getattr(weights, key) for key in ("dense", "groups", "role_vote")}
    return {"table": weights.table.to_dict()} | rest


def restore_weights(state: dict[str, Any]) -> Weights:
    return Weights(
        WeightTable(**state["table"]), state["dense"], state["groups"], state["role_vote"]
    )
