"""Slots take part in the probability: these tests fail if they stop mattering."""

import numpy as np
import pytest

from spacy_pltag.derivation.actions import read_slot
from spacy_pltag.derivation.prefix import replay
from spacy_pltag.parser.model.scorer import Scorer
from spacy_pltag.parser.search import Search


@pytest.fixture
def scorer(toy):
    return toy.get_pipe("pltag_parser").network


def favouring(scorer, label, nats):
    """With more probability for the templates whose next slot has this label, or none."""
    tries, weights = scorer.grammar.templates, scorer.weights
    labels = np.array([text and read_slot(text).label for text in tries.slots])
    biases = weights["templates"]["biases"] + nats * (labels[tries.outcomes[:, 0]] == label)
    changed = weights | {"templates": weights["templates"] | {"biases": biases}}
    return Scorer(scorer.grammar, scorer.lexicon, scorer.pieces, changed)


def searched(scorer, text, threshold=12):
    search = Search(scorer, 64, threshold)
    for word in text.split():
        search.push(word)
    return search


def best_tree(scorer, text):
    lattice, words = searched(scorer, text).lattice(), text.split()
    return str(
        replay(lattice.derivation(lattice.best_edges(len(words) - 1), words), words).to_tree()
    )


def test_moving_a_verbs_template_probability_flips_the_best_reading(scorer):
    text = "the athlete realized her goals"
    assert "(VBD realized) (NP (PRP$ her)" in best_tree(favouring(scorer, "NP", 3), text)
    assert "(VBD realized) (SBAR? (S? (NP (PRP$" in best_tree(favouring(scorer, "SBAR", 3), text)


def test_each_verb_shows_its_own_slots_and_they_stay_until_filled(scorer):
    assert best_tree(scorer, "the cook took").endswith("(VBD took) (NP!))))")
    assert best_tree(scorer, "the cook put").endswith("(VBD put) (NP!) (PP!))))")
    assert best_tree(scorer, "the cook put the book").endswith("(NN book)) (PP!))))")
    lattice = searched(scorer, "the cook put").lattice()
    assert lattice.open_slots(lattice.best_edges(2))[1] == (0, ("VP", "PP", "on"))


def test_closing_a_phrase_pays_for_having_no_more_slots(scorer):
    def surprisal(scorer, verb):
        return searched(scorer, f"the cook {verb} the book .").measures(5).surprisal

    assert surprisal(scorer, "put") > surprisal(scorer, "took") + 3
    assert surprisal(favouring(scorer, "", -40), "took") > surprisal(scorer, "took")


def test_a_step_that_no_template_allows_is_never_taken(scorer):
    """Every preposition that it has seen had an object."""
    text = "the cook put the book on ."
    lattice = searched(scorer, text, threshold=1000).lattice()
    trees = {
        str(replay(lattice.steps(path.edges), text.split()).to_tree()): path.complete
        for path, _ in zip(lattice.paths(), range(500))
    }
    assert len(trees) > 10 and not any("(PP (IN on)) " in tree for tree in trees)
    assert not any(trees.get(tree) for tree in trees if "(PP (IN .))" in tree)
