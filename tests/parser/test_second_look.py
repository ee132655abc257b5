import numpy as np
import pytest
import spacy
from spacy.training import Example

from spacy_pltag import Tree
from spacy_pltag.components import store
from spacy_pltag.parser.model.scorer import Scorer
from spacy_pltag.parser.search import Search
from spacy_pltag.sentences import Sentence
from spacy_pltag.training.corpus import unannotated

PARTS = "grammar", "lexicon", "pieces", "weights"
SENTENCES = ["She sold the old boat to a baker in the harbour", "of the and door said open to ."]


def lattice_of(scorer, words, finished=True):
    search = Search(scorer, 24, 12)
    for word in words:
        search.push(word)
    return search.lattice(finished)


@pytest.fixture
def scorer(tiny_parser):
    return Scorer(*(getattr(tiny_parser.get_pipe("pltag_parser").network, name) for name in PARTS))


@pytest.mark.parametrize("trust", ["closing_trust", "final_trust", "tag_trust", "repair_trust"])
def test_each_part_changes_the_order_of_the_finished_trees(scorer, trust):
    def order():
        lattices = [lattice_of(scorer, text.split()) for text in SENTENCES]
        return [x.steps(path.edges) for x in lattices for path, _ in zip(x.paths(), range(20))]

    before = order()
    setattr(scorer, trust, 0)
    assert order() != before


def test_open_phrases_change_the_order_of_the_prefixes(scorer):
    before = lattice_of(scorer, SENTENCES[0].split(), finished=False).edges["action"]
    scorer.open_trust = 0
    after = lattice_of(scorer, SENTENCES[0].split(), finished=False).edges["action"]
    assert not np.array_equal(before, after)


def test_the_second_search_finds_trees_that_the_first_has_lost(scorer):
    def trees(repairs):
        search = Search(scorer, 1, 12, repairs=repairs)
        search.extend(SENTENCES[1].split())
        lattice = search.lattice()
        return {tuple(lattice.steps(path.edges)) for path in lattice.paths()}

    assert trees(True) - trees(False)


@pytest.mark.parametrize("text", SENTENCES)
def test_looking_at_the_finished_sentence_changes_no_prefix(scorer, text):
    search, words = Search(scorer, 24, 12), text.split()
    for word in words:
        search.push(word)
        search.lattice()
    whole = search.lattice()
    for length in range(1, len(words) + 1):
        part = lattice_of(scorer, words[:length], finished=False)
        assert np.array_equal(part.edges, whole.edges[: len(part.edges)])
        assert np.array_equal(part.awaited, whole.awaited[: len(part.awaited)])
    assert np.array_equal(whole.edges, lattice_of(scorer, words).edges)


@pytest.mark.parametrize("trust", ["closing_trust", "final_trust"])
def test_a_tree_gains_nothing_by_having_a_phrase_twice(trust):
    subjects = "(NP (NNS dogs))", "(NP (NP (NNS dogs)))"
    verbs = "(VP (VBP bark))", "(VP (VP (VBP bark)))"
    trees = [Tree.from_string(f"(TOP (S {s} {v}))") for s in subjects for v in verbs]
    nlp = spacy.blank("en")
    parser = nlp.add_pipe(
        "pltag_parser", config={"model": {"phrase_width": 32, "backward_width": 32}}
    )
    golds = [store.sentence_to_doc(nlp.vocab, Sentence(t.words, t.tags, t)) for t in trees]
    parser.initialize(lambda: [Example(unannotated(gold), gold) for gold in golds])
    scorer = parser.network

    def scores():
        search = Search(scorer, 100, 1000)
        search.extend(["dogs", "bark"])
        lattice = search.lattice()
        paths = [path for path in lattice.paths() if lattice.tags(path.edges) == ["NNS", "VBP"]]
        return {tuple(lattice.steps(path.edges)): path.score for path in paths if path.complete}

    scorer.closing_trust = scorer.final_trust = 0
    before = scores()
    setattr(scorer, trust, 1)
    gains = [score - before[steps] for steps, score in scores().items()]
    assert len(gains) == 4 and abs(gains[0]) > 1 and np.ptp(gains) < 1e-3


def test_the_labeller_and_the_reranker_follow_a_path_that_no_prefix_had(nlp, with_lattices):
    [analysis] = with_lattices("She saw the man with a telescope on the hill.")
    lattice, labeler = analysis.lattice, nlp.get_pipe("isrl_labeler")
    last = [path for path, _ in zip(lattice.paths(), range(60)) if path.complete][-1]
    lattice.revised = lattice.edges["score"] + 50 * np.isin(range(len(lattice.edges)), last.edges)
    lattice.revised = lattice.revised.astype("f")
    assert lattice.best_finished().edges == last.edges
    frames = labeler.label(analysis.words, lattice.steps(last.edges)).frames()
    assert labeler.walk().read(lattice, analysis.words).frames() == frames
    walk = nlp.get_pipe("pltag_reranker").walk().read(lattice, analysis.words)
    assert walk.ranking().best_finished().edges == last.edges and walk.frames() == frames


@pytest.mark.parametrize("preset", ["fast", "balanced", "accurate"])
def test_only_the_fast_preset_does_not_search_again(tiny_parser, monkeypatch, preset):
    monkeypatch.setattr(tiny_parser.get_pipe("pltag_parser"), "preset", preset)
    monkeypatch.setattr(tiny_parser.get_pipe("pltag_parser"), "hindsight", True)
    monkeypatch.setattr(tiny_parser.get_pipe("pltag_parser"), "beam", 1)
    lattices = [a.lattice for text in SENTENCES for a in store.analyses(tiny_parser(text))]
    assert any(len(lattice.repaired) for lattice in lattices) == (preset != "fast")
