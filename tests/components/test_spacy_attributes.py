"""What code written for spaCy's own pipelines reads."""

import pickle

import pytest
import spacy
from spacy.matcher import Matcher
from spacy.tokens import Doc

from spacy_pltag import InputError
from spacy_pltag.english.base_phrases import from_tree
from spacy_pltag.trees import Tree


def chunks(text):
    return [chunk.text for chunk in text.noun_chunks]


def test_a_matcher_finds_parts_of_speech_and_features(nlp):
    doc = nlp("She has painted the tall\nfences.")
    assert " ".join(t.pos_ for t in doc) == "PRON AUX VERB DET ADJ SPACE NOUN PUNCT"
    matcher = Matcher(nlp.vocab)
    matcher.add("plural", [[{"POS": "NOUN", "MORPH": {"IS_SUPERSET": ["Number=Plur"]}}]])
    assert [span.text for span in matcher(doc, as_spans=True)] == ["fences"]
    assert doc[0].morph.get("Case") == ["Nom"]


def test_values_that_are_there_stay_and_the_rest_are_filled(nlp):
    doc = nlp.make_doc("Dogs bark")
    doc[0].pos_ = "X"
    doc[1].set_morph("Foreign=Yes")
    doc = nlp(doc)
    assert [(t.pos_, str(t.morph)) for t in doc] == [
        ("X", "Number=Plur"),
        (doc[1].pos_, "Foreign=Yes"),
    ]
    assert doc[1].pos_


def test_irregular_forms_that_no_treebank_had(nlp):
    lemmas = {t.text: t.lemma_ for t in nlp("The geese slid down, and she strode off and wept.")}
    assert [lemmas[w] for w in ("geese", "slid", "strode", "wept")] == [
        "goose",
        "slide",
        "stride",
        "weep",
    ]


@pytest.mark.parametrize(
    "off",
    [[], ["mst_parser", "srl_cascade"], ["pltag_parser", "isrl_labeler", "pltag_reranker"]],
    ids=["all", "trees", "dependencies"],
)
def test_noun_chunks(nlp, off):
    doc = nlp("My brother's dog found a ball in the park. We kept it.", disable=off)
    assert chunks(doc) == ["My brother's dog", "a ball", "the park", "We", "it"]
    assert chunks(list(doc.sents)[1]) == ["We", "it"] and doc.noun_chunks.__next__().label_ == "NP"
    assert chunks(pickle.loads(pickle.dumps(doc))) == chunks(doc)


def test_noun_chunks_of_an_outside_list(nlp, outside_cases):
    for text, expected in outside_cases("noun chunks"):
        assert chunks(nlp(text)) == expected["noun_chunks"]


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("(NP (DT the) (JJ red) (CC and) (JJ blue) (NNS flags))", ["the red and blue flags"]),
        ("(NP (NN salt) (, ,) (NN oil) (CC and) (NN rice))", ["salt", "oil", "rice"]),
        ("(NP (NP (NNS men)) (SBAR (WHNP (WP who)) (S (VP (VBD ran)))))", ["men", "who"]),
        ("(NP (`` ') (DT a) (NN fix) ('' '))", ["a fix"]),
        ("(S (NP (EX There)) (VP (VBD were) (NP (CD two))))", []),
    ],
)
def test_base_phrases(tree, expected):
    tree = Tree.from_string(tree)
    assert [" ".join(tree.words[start:end]) for start, end in from_tree(tree)] == expected


def test_another_parsers_dependencies_keep_their_chunks():
    nlp = spacy.blank("en")
    nlp.add_pipe("pltag_parser")
    layers = {"heads": [1, 1, 1], "deps": ["dep", "ROOT", "dobj"], "pos": ["NOUN", "VERB", "NOUN"]}
    assert chunks(nlp(Doc(nlp.vocab, ["Dogs", "chase", "cats"], **layers))) == ["cats"]


def test_search_by_structure(nlp):
    pytest.importorskip("pyparsing"), pytest.importorskip("nltk")
    doc = nlp("The cook gave the guests some soup. We ate the bread.")
    assert [(s.text, s.label_) for s in doc._.search("NP $. NP")] == [("the guests", "NP")]
    assert [s.text for s in list(doc.sents)[1]._.search("NP > VP")] == ["the bread"]
    assert [s.text for s in doc[3:5]._.search("/^N/")] == ["the guests", "guests"]
    assert [s.start for s in doc._.search("soup")] == [6]
    for pattern in ("NP <", "", "/(/", "NP < =x", "NP < @m"):
        with pytest.raises(InputError, match="not a tgrep pattern"):
            doc._.search(pattern)
