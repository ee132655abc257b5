import itertools
import math
import os
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.analysis import lattice_entries
from spacy_pltag.derivation.prefix import replay
from spacy_pltag.errors import InputError
from spacy_pltag.parser.model.spelling_model import SpellingModel
from spacy_pltag.parser.search import Search, foresee
from spacy_pltag.scoring.pieces import read_vectors

words = st.lists(st.sampled_from(["the", "dog", "of", ".", "and", "to"]) | st.text(min_size=1))


def search_over(scorer, words, beam=8, threshold=8.0):
    search = Search(scorer, beam, threshold)
    for word in words:
        search.push(word)
    return search


@pytest.fixture
def scorer(tiny_parser):
    return tiny_parser.get_pipe("pltag_parser").network


@given(words=words.filter(bool), beam=st.integers(1, 6), threshold=st.sampled_from([0, 3, 30]))
def test_any_words_get_valid_derivations_and_finite_measures(tiny_parser, words, beam, threshold):
    search = search_over(tiny_parser.get_pipe("pltag_parser").network, words, beam, threshold)
    lattice = search.lattice()
    for path in itertools.islice(lattice.paths(), 5):
        prefix = replay(lattice.steps(path.edges), words)
        assert prefix.is_complete >= path.complete  # packed steps may hide an open slot
        assert replay(lattice.derivation(path.edges, words), words).words == words
        assert prefix.to_tree(closed=True).words == words
    table = search.measure_table()
    assert np.isfinite(table).all() and (table >= 0).all()


def test_surprisal_is_read_off_a_distribution_that_sums_to_one(scorer):
    search = search_over(scorer, ["The", "dog"])
    known, unknown, end = search.next_word_probabilities()
    assert known.sum() + unknown + end == pytest.approx(1, abs=1e-4)
    for word, probability in zip(scorer.lexicon.words, known):
        longer = search.copy()
        longer.push(word)
        assert longer.measures(2).surprisal == pytest.approx(-math.log2(probability), abs=1e-3)


@pytest.mark.parametrize("suffix", ["", "b", "ab"])
def test_unknown_spellings_share_out_all_the_probability_of_their_suffix(suffix):
    known = ["".join(s) for n in (2, 3, 5, 8) for s in itertools.product("ab", repeat=n)]
    model = SpellingModel(known, ["", "b", "ab"])
    stems = ("".join(s) for n in range(17) for s in itertools.product("ab", repeat=n))
    unknown = {stem + suffix for stem in stems} - set(known)
    total = sum(math.exp(model.log_probabilities(word, [suffix])[0]) for word in unknown)
    assert 0.85 < total <= 1  # the rest is for longer strings and other letters


def test_an_unknown_word_is_cheaper_the_more_it_looks_like_the_known(nlp):
    formed, random = (nlp(f"She spoke {word}.")[2]._ for word in ("despondently", "dsepnodnetly"))
    assert formed.is_unknown and formed.surprisal < 32 < 45 < random.surprisal


def test_verification_costs_more_the_longer_a_prediction_waits(nlp):
    soon, late = nlp("The dog barked."), nlp("The big old brown dog barked.")
    assert soon[0]._.verification_cost == 0
    assert 0 < soon[1]._.verification_cost < late[4]._.verification_cost
    assert late[4]._.difficulty == pytest.approx(late[4]._.surprisal + late[4]._.verification_cost)


def test_the_portable_kernels_give_the_same_bits(nlp):
    text = "Heavy snorfles that fell overnight closed the pass."
    code = f"import spacy_pltag; print(spacy_pltag.load()({text!r}).user_data)"
    environment = os.environ | {"PLTAG_KERNEL": "portable"}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.strip() == str(nlp(text).user_data)


def test_a_folder_without_vectors_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"vocab\.txt"):
        read_vectors(tmp_path)


def test_a_piece_may_be_a_line_separator(piece_vectors, tmp_path):
    shutil.copytree(piece_vectors, tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "vocab.txt").read_text("utf-8").replace("##ed", "##\u2028")
    (tmp_path / "vocab.txt").write_text(f"{text}\n", "utf-8")
    assert read_vectors(tmp_path)[0][-1] == "##\u2028"


@pytest.mark.parametrize("seed", range(4))
def test_foreseeing_words_changes_nothing_even_if_they_do_not_come(nlp, seed):
    chance, blank = random.Random(seed), nlp.get_pipe("pltag_parser").search()
    words = chance.choices(
        ["the", "old", "man", "who", "we", "saw", "said", "that", "boats", "leave", ",", "and"],
        k=40,
    )
    plain, together, guessed = blank.copy(), blank.copy(), blank.copy()
    together.extend(words)
    for position, word in enumerate(words):
        plain.push(word)
        if chance.random() < 0.3:
            coming = [*words[position : position + chance.randrange(20)], "fish"]
            batch = [blank.scorer.lexemes(some) for some in (words[:7], coming)]
            foresee([blank.copy(), guessed], batch)
        guessed.push(word)
    first, *others = (
        (lattice_entries(search.lattice()), search.measure_table().tolist())
        for search in (plain, together, guessed)
    )
    assert others == [first, first]
