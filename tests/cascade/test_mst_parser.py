import itertools
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc

from spacy_pltag.cascade.dependency_training import Case, spoken
from spacy_pltag.components import mst_parser, store
from spacy_pltag.errors import InputError, PipelineError

TEXT = "la kato la muso vidas ."
TOKENS = st.sampled_from([*TEXT.split(), " ", "\n\n"]) | st.text(min_size=1, max_size=4)


def records(doc):
    return [analysis.record for analysis in store.analyses(doc)]


def test_fills_tokens_and_record(toy):
    doc = toy(TEXT)
    assert [token.head.i for token in doc] == [1, 4, 3, 4, 4, 4]
    assert [token.dep_ for token in doc] == ["art", "suj", "art", "obj", "ROOT", "fin"]
    assert (doc[4].tag_, doc[4].lemma_) == ("v", "vidi")
    (analysis,) = store.analyses(doc)
    assert (analysis.heads, analysis.deps[4]) == ([1, 4, 3, 4, -1, 4], "top")


def test_takes_the_tags_of_a_tree(toy):
    doc = toy.make_doc("la kato")
    store.write(list(doc), {"tree": "(TOP (G-X (-NONE- *) (n la) (v kato)))"})
    assert [token.tag_ for token in toy(doc)] == ["n", "v"]


def test_finds_sentences_where_there_are_none(toy):
    doc = toy(f" {TEXT}  {TEXT[:-2]}\n\n{TEXT}")
    assert [sent.text.strip() for sent in doc.sents] == [TEXT, TEXT[:-2], TEXT]
    assert [len(analysis.words) for analysis in store.analyses(doc)] == [6, 5, 6]


@settings(max_examples=60)
@given(st.lists(st.tuples(TOKENS, st.booleans()), max_size=25), st.booleans())
def test_any_tokens_get_trees_within_their_sentences(toy, tokens, has_starts):
    words = [word for word, _ in tokens]
    starts = [is_start or i == 0 for i, (_, is_start) in enumerate(tokens)]
    doc = toy(Doc(toy.vocab, words, sent_starts=starts if has_starts else None))
    found = store.analyses(doc)
    assert [word for a in found for word in a.words] == [t.text for t in doc if not t.is_space]
    assert all(a.heads.count(-1) == 1 and a.frames is not None for a in found)
    if found:
        assert not has_starts or [token.is_sent_start for token in doc] == starts
        assert all(token.head.sent == token.sent and token.dep_ for token in doc)
    before = doc.to_bytes()
    assert toy(doc).to_bytes() == before


def test_leaves_other_components_work_unless_told(toy, monkeypatch):
    theirs = {"tags": ["T"] * 6, "lemmas": ["l"] * 6, "heads": [0] * 6, "deps": ["d"] * 6}
    doc = toy(Doc(toy.vocab, TEXT.split(), **theirs))
    assert {(t.tag_, t.lemma_, t.head.i, t.dep_) for t in doc} == {("T", "l", 0, "d")}
    assert store.analyses(doc)[0].heads == [1, 4, 3, 4, -1, 4]
    monkeypatch.setattr(toy.get_pipe("mst_parser"), "overwrite", True)
    word = toy(doc)[1]
    assert (word.tag_, word.lemma_, word.head.i, word.dep_) == ("n", "kato", 4, "suj")


def test_parses_again_after_retokenising(toy):
    doc = toy("la ka to la muso vidas .")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:3])
    (analysis,) = store.analyses(toy(doc))
    assert [token.head.i if token.dep_ != "ROOT" else -1 for token in doc] == analysis.heads


def test_a_thousand_words_are_one_sentence(toy):
    (analysis,) = store.analyses(toy(" ".join([TEXT[:-2]] * 200)))
    assert (len(analysis.heads), analysis.heads.count(-1)) == (1000, 1)


def test_longer_sentences_are_split_and_keep_their_boundaries(toy, monkeypatch):
    monkeypatch.setattr(mst_parser, "MAX_SENTENCE_LENGTH", 5)
    doc = Doc(toy.vocab, TEXT.split() * 2, sent_starts=[True] + [False] * 11)
    with pytest.warns(UserWarning, match="was split"):
        toy(doc)
    assert [len(analysis.words) for analysis in store.analyses(doc)] == [5, 5, 2]
    assert len(list(doc.sents)) == 1


def test_survives_pickling(toy):
    assert records(pickle.loads(pickle.dumps(toy))(TEXT)) == records(toy(TEXT))


@pytest.mark.parametrize("count", [1, 3])
def test_trains_on_next_to_nothing_but_dependencies_and_roles(clauses, make_examples, count):
    nlp = spacy.blank("xx")
    bare = [replace(s, tags=None, lemmas=None, tree=None) for s in clauses[:count]]
    nlp.add_pipe("mst_parser")
    nlp.add_pipe("srl_cascade")
    nlp.initialize(lambda: make_examples(nlp, bare))
    (analysis,) = store.analyses(nlp(TEXT))
    assert analysis.deps.count("top") == 1
    assert analysis.frames is not None


def test_bad_training_data_is_refused(clauses, make_examples):
    nlp = spacy.blank("xx")
    parser = nlp.add_pipe("mst_parser")
    with pytest.raises(PipelineError, match="no weights"):
        nlp(TEXT)
    with pytest.raises(InputError, match="labelled dependencies"):
        parser.initialize(lambda: make_examples(nlp, [replace(clauses[0], heads=None)]))
    examples = make_examples(nlp, clauses[:3])
    store.update(store.stored_sentences(examples[1].reference)[0], {"heads": [1, 0, 3, 4, -1, 4]})
    with pytest.raises(InputError, match=r"sentence 'la .*circle"):
        parser.initialize(lambda: examples)


def test_spoken_copies_are_renumbered():
    case = Case(
        ["Oh", ",", "Go", "!"], list("upvp"), list("abcd"), [2, 2, -1, 2], list("wxyz"), None
    )
    assert spoken(case) == (
        ["oh", "go"],
        ["u", "v"],
        ["a", "c"],
        [1, -1],
        ["w", "y"],
        None,
        None,
        None,
    )


def test_the_shipped_parser_uses_and_does_without_trees(nlp):
    text = "The committee approved the plan."
    alone = spacy.blank("en")
    alone.add_pipe("mst_parser")
    for doc in nlp(text), alone(text):
        assert [token.dep_ for token in doc] == ["det", "nsubj", "ROOT", "det", "obj", "punct"]
        assert doc[2].lemma_ == "approve"


def test_without_the_projective_limit_the_best_of_all_trees_is_found(nlp):
    model, crossing = nlp.get_pipe("mst_parser").dependency_model, 0
    words = ["a", "hearing", "is", "set", "on", "it", "today", "what", "about"]
    for seed in range(60):
        encoded, _ = model.prepare(random.Random(seed).sample(words, 5))
        scores, _ = model.parser.score(encoded)
        trees = [
            heads
            for heads in itertools.product(*(np.flatnonzero(row > -np.inf) - 1 for row in scores))
            if heads.count(-1) == 1 and all(reaches_root(heads, word) for word in range(5))
        ]
        best = max(trees, key=lambda heads: scores[range(5), np.add(heads, 1)].sum())
        assert model.parser.parse(encoded, False)[0] == list(best)
        crossing += model.parser.parse(encoded)[0] != list(best)
    assert crossing


def reaches_root(heads, word):
    for _ in heads:
        word = heads[word] if word >= 0 else word
    return word < 0


def test_the_setting_reaches_the_decoder():
    text, found = "today what hearing on about set it is a " * 6, []
    for projective in (True, False):
        nlp = spacy.blank("en")
        nlp.add_pipe("mst_parser", config={"projective": projective})
        found.append([token.head.i for token in nlp(text)])
    assert found[0] != found[1]
