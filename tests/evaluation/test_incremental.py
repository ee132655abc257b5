"""Scores that read a lattice, on one whose every path is known."""

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_pltag.analysis import Analysis, frame_entries, held_entries, lattice_entries
from spacy_pltag.components import scorers, store
from spacy_pltag.evaluation.brackets import bracket_counts, oracle_counts
from spacy_pltag.evaluation.expectations import calibration_error, role_counts, structure_counts
from spacy_pltag.evaluation.prefix_scores import (
    complete_triple_counts,
    incomplete_triple_counts,
    prefix_counts,
    revision_counts,
)
from spacy_pltag.frames import Argument, Frame
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.parser.lattice import AWAITED, EDGE, ENDING, Lattice
from spacy_pltag.roles.triples import CANDIDATE, HELD
from spacy_pltag.sentences import Sentence
from spacy_pltag.trees import Tree

CLAUSE = Tree.from_string("(TOP (S (NP (NNS Dogs)) (VP (VBP chase) (NP (NNS cats)))))")
NOUN = Tree.from_string("(TOP (NP (NNS Dogs) (NN chase) (NNS cats)))")
FRAMES = [Frame(1, "chase.01", (Argument("ARG0", 0, 1, 0), Argument("ARG1", 2, 3, 2)))]
GOLD = Sentence(
    CLAUSE.words, CLAUSE.tags, CLAUSE, FRAMES, None, [1, -1, 1], ["nsubj", "root", "obj"]
)


def analysis(*leaders):
    """Both trees in a lattice. The leader at each word is given."""
    steps = {id(tree): derive(tree, HeadRules.load("english")) for tree in (CLAUSE, NOUN)}
    actions, edges, before = [], [], None
    for word, leader in enumerate(leaders):
        order = [id(leader), id(NOUN if leader is CLAUSE else CLAUSE)]
        for state, tree in enumerate(order):
            source, step = before.index(tree) if before else 0, steps[tree][word]
            edges.append((source, state, step.site, len(actions), source - state - 1, 0))
            actions.append(str(step.action))
        before = order
    lattice = Lattice(
        actions,
        np.array(edges, EDGE),
        np.arange(0, 8, 2, dtype="<u4"),
        np.array([(0, 1, 0), (0, 1, 1)], ENDING),
        ["VP NP ", "VP PP "],
        np.array([(2 + (leaders[1] is NOUN), 0, slot, 0.9) for slot in (0, 1)], AWAITED),
    )
    held = np.array([(0, 0, 1, 1, 3), (1, 2, 1, 2, 3)], HELD)
    candidates = np.array([(0, 0, -1, -1, 0, 0, 0.75), (0, 0, -1, -1, 0, 1, 0.125)], CANDIDATE)
    record = lattice_entries(lattice) | {"measures": np.ones((3, 7), np.float32).tobytes()}
    return Analysis(
        GOLD.words,
        record | held_entries(["ARG0", "ARG2"], held, candidates) | frame_entries(FRAMES),
    )


@pytest.mark.parametrize(
    ("leaders", "revisions"),
    [((CLAUSE, CLAUSE, CLAUSE), 0), ((NOUN, NOUN, CLAUSE), 1), ((CLAUSE, NOUN, NOUN), 0)],
)
def test_revisions(leaders, revisions):
    """At "Dogs" the two differ only in whether it is the head, so that change is no revision."""
    assert revision_counts(analysis(*leaders)) == (revisions, 2, 2)


def test_each_prefix_is_scored_as_it_stood_then():
    assert prefix_counts(GOLD, analysis(NOUN, NOUN, CLAUSE))[:2].tolist() == [[0, 1, 3], [4, 4, 4]]


def test_the_oracle_finds_a_tree_that_lost():
    lost = analysis(NOUN, NOUN, NOUN)
    assert bracket_counts(GOLD, lost) == oracle_counts(GOLD, lost, 1) == (0, 1, 4)
    assert oracle_counts(GOLD, lost, 2) == (4, 4, 4)


def test_prefix_triples():
    found = analysis(CLAUSE, CLAUSE, CLAUSE)
    assert complete_triple_counts(GOLD, found) == (2, 3, 3)
    # "Dogs" awaits its predicate, rightly; that "chase" awaits an argument is missed.
    assert incomplete_triple_counts(GOLD, found) == (1, 1, 2)


def test_slots_and_predictions_are_right_if_the_gold_tree_bears_them_out():
    counts = structure_counts(CLAUSE, analysis(NOUN, CLAUSE, CLAUSE))
    assert (counts["slot"], counts["slots"]) == ((1, 2, 2), (2, 3, 3))
    assert (counts["prediction"], counts["predictions"]) == ((0, 1, 1), (1, 3, 3))
    assert structure_counts(NOUN, analysis(NOUN, NOUN, NOUN))["prediction"] == (2, 2, 2)


def test_candidate_roles_are_scored_with_their_probabilities():
    counts = role_counts(FRAMES, analysis(CLAUSE, CLAUSE, CLAUSE))
    assert (counts["missing_predicate"], counts["missing_argument"]) == ((1, 1, 1), (0, 0, 0))
    assert calibration_error(counts["calibration"]) == pytest.approx((0.25 + 0.125) / 2)


def example(words, record=None):
    vocab = Vocab()
    doc = Doc(vocab, words=words)
    if record:
        store.write(list(doc), record)
    return Example(doc, store.sentence_to_doc(vocab, GOLD))


def test_scorers():
    records = [analysis(NOUN, NOUN, last).record for last in (CLAUSE, NOUN)]
    examples = [
        example(GOLD.words, {**r, "heads": [1, -1, 0], "deps": ["x", "ROOT", "obj"]})
        for r in records
    ]
    trees = scorers.score_trees(iter(examples))
    keys = "bracket_p", "bracket_r", "bracket_f", "pltag_tag_acc", "complete_rate"
    assert [trees[key] for key in keys] == pytest.approx([0.8, 0.5, 8 / 13, 5 / 6, 1])
    assert scorers.score_prefixes(examples)["revision_rate"] == 0.25
    assert scorers.score_roles(examples) == dict.fromkeys(
        ["arg_p", "arg_r", "arg_f", "pred_f", "sense_f"], 1
    )
    arcs = scorers.score_dependencies(examples)
    assert (arcs["mst_uas"], arcs["mst_las"]) == pytest.approx((2 / 3, 1 / 3))


def test_scorers_align_other_tokens_and_count_a_bare_doc_as_wrong():
    split = example(
        ["Dogs", "chase", "cat", "s"], {"tree": str(CLAUSE).replace("cats", "cat) (POS s")}
    )
    assert scorers.score_trees([split])["bracket_f"] == 1
    assert scorers.score_trees([split, example(GOLD.words)])["bracket_r"] == 0.5


def test_scores_are_none_without_gold():
    doc = Doc(Vocab(), words=["Hi", "there"])
    for scorer in (
        scorers.score_trees,
        scorers.score_prefixes,
        scorers.score_roles,
        scorers.score_dependencies,
    ):
        assert set(scorer([Example(doc, doc)]).values()) == {None}
