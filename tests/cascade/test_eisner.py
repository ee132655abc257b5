from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.cascade.eisner import eisner


def is_projective_tree(heads):
    def ancestors(word):
        found = []
        while word >= 0 and len(found) <= len(heads):
            word = heads[word]
            found.append(word)
        return found

    chains = [ancestors(word) for word in range(len(heads))]
    return (
        list(heads).count(-1) == 1
        and all(chain[-1] == -1 for chain in chains)
        and all(
            head in chains[between]
            for child, head in enumerate(heads)
            for between in range(min(head, child) + 1, max(head, child))
        )
    )


@cache
def all_trees(n):
    return np.array(
        [heads for heads in product(range(-1, n), repeat=n) if is_projective_tree(heads)]
    )


def test_the_brute_force_finds_the_known_number_of_trees():
    assert [len(all_trees(n)) for n in range(1, 6)] == [1, 2, 7, 30, 143]


@given(st.integers(1, 5), st.integers(0, 10**6), st.sampled_from([0, 0.3, 0.7]))
def test_agrees_with_brute_force(n, seed, pruned):
    random = np.random.default_rng(seed)
    scores = random.integers(-4, 5, (n, n + 1)).astype("f")  # small integers give many ties
    barred = random.random(scores.shape) < pruned
    np.fill_diagonal(barred, False)  # each word may hang from the one before, as in the parser
    scores[barred] = -np.inf
    heads = eisner(scores)
    assert is_projective_tree(heads)
    words = np.arange(n)
    assert scores[words, np.array(heads) + 1].sum() == scores[words, all_trees(n) + 1].sum(1).max()


@pytest.mark.parametrize("value", [0, -np.inf, np.nan])
def test_gives_a_tree_whatever_the_scores(value):
    assert is_projective_tree(eisner(np.full((7, 8), value)))


def test_edge_shapes():
    assert eisner(np.zeros((0, 1))) == []
    with pytest.raises(ValueError, match="one more column"):
        eisner(np.zeros((3, 3)))
