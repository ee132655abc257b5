from itertools import islice

import pytest
import spacy
import srsly
from click.testing import CliRunner
from spacy.tokens import DocBin

from spacy_pltag.components import store
from spacy_pltag.errors import InputError, PipelineError
from spacy_pltag.evaluation.brackets import bracket_counts
from spacy_pltag.evaluation.counts import total
from spacy_pltag.parser.lattice import Lattice
from spacy_pltag.rerank import reranker_training
from spacy_pltag.rerank.joint import joint_best, joint_candidates
from spacy_pltag.rerank.ranker import RankedWalk, Weights
from spacy_pltag.rerank.step_features import DENSE_GROUPS, GROUPS
from spacy_pltag.scoring.linear.table import WeightTable
from spacy_pltag.studies import ablation

TEXT = "They saw the lights of the town and the boats from a hill."


@pytest.fixture
def analysis(with_lattices):
    return with_lattices(TEXT)[0]


@pytest.fixture
def pipeline(tiny_parser, sample_examples, monkeypatch):
    """The tiny parser with untrained later components, and examples that start from its parses."""
    monkeypatch.setitem(reranker_training.SETTINGS, "rate", 0.05)  # for so few sentences
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("pltag_parser", config={"hindsight": True})
    parser.from_bytes(tiny_parser.get_pipe("pltag_parser").to_bytes())
    examples = sample_examples(nlp)
    for example in examples:
        nlp(example.predicted)
    return nlp, examples


def bracket_f(nlp, examples):
    pairs = [(e.reference, nlp(e.predicted.copy())) for e in examples]
    return total(bracket_counts(*(store.analyses(doc)[0] for doc in pair)) for pair in pairs).f1


def finished(walk, lattice, words):
    return list(walk.read(lattice, words).ranking().paths())


@pytest.mark.parametrize("prune", [False, True])
def test_without_weights_it_keeps_the_parsers_order(nlp, analysis, prune):
    nothing = Weights(WeightTable([], [], [], [], [0]), [0] * len(DENSE_GROUPS), GROUPS)
    walk = RankedWalk(nlp.get_pipe("isrl_labeler").role_model, nothing, 500, 100, prune)
    ranked = finished(walk, analysis.lattice, analysis.words)[:5]
    assert [p.edges for p in ranked] == [p.edges for p in islice(analysis.lattice.paths(), 5)]


def test_scores_built_step_by_step_are_those_of_each_path_alone(nlp, analysis):
    """A path that shares its work with others scores as it does with no others in the lattice."""
    reranker, lattice = nlp.get_pipe("pltag_reranker"), analysis.lattice
    paths = finished(reranker.walk(), lattice, analysis.words)
    assert len(paths) > 1

    def alone(path):
        """Two copies of the best path and this one, since scores are relative to a first."""
        both = [lattice.edges[list(pair)] for pair in zip(paths[0].edges, path.edges)]
        chosen = [edge for pair in zip(paths[0].edges, path.edges) for edge in pair]
        edges = lattice.edges[chosen].copy()
        edges["source"][2:], edges["target"] = [0, 1] * (len(both) - 1), [0, 1] * len(both)
        two = Lattice(
            lattice.actions,
            edges,
            lattice.offsets.copy(),
            lattice.endings[[both[-1]["target"][0], both[-1]["target"][1]]],
            [],
            lattice.awaited[:0],
            lattice.revised[chosen] if len(lattice.revised) else edges["score"].copy(),
        )
        two.offsets[:] = range(0, len(edges) + 1, 2)
        walk = RankedWalk(reranker.walk().model, reranker.weights, 2, 1000, False)
        first, second = finished(walk, two, analysis.words)
        return first.score - second.score

    for path in paths[1:6]:
        assert alone(path) == pytest.approx(paths[0].score - path.score, abs=1e-3)


def test_disabling_it_gives_the_baseline(with_lattices, analysis):
    [baseline] = with_lattices(TEXT, disable=["pltag_reranker"])
    assert baseline.ranking is None and analysis.ranking is not None
    assert baseline.best == analysis.lattice.best_finished()
    assert baseline.measures == analysis.measures


def test_joint_ranking_is_the_parsers_when_roles_have_no_weight(nlp, analysis):
    model = nlp.get_pipe("isrl_labeler").role_model
    candidates = joint_candidates(analysis.lattice, analysis.words, model, 8)
    assert joint_best(candidates, 1.0) is candidates[0]
    assert joint_best(candidates, 0.0).role_score == max(c.role_score for c in candidates) < 0


@pytest.mark.parametrize("group", GROUPS[1:])
def test_each_group_learns_something(pipeline, group):
    nlp, examples = pipeline
    nlp.add_pipe("isrl_labeler").initialize(lambda: examples)
    reranker = nlp.add_pipe("pltag_reranker")
    reranker.initialize(lambda: examples, groups=[group])
    moved = {name for name, weight in zip(DENSE_GROUPS, reranker.weights.dense) if weight}
    moved |= {GROUPS[key >> 28] for key in reranker.weights.table.to_dict()["keys"]}
    assert moved == {group}


def test_it_learns_without_a_labeller_and_survives_saving(pipeline, tmp_path, monkeypatch):
    monkeypatch.setattr(reranker_training, "MIN_SENTENCES", 1)  # few features are in two of these
    nlp, examples = pipeline
    before = bracket_f(nlp, examples)
    nlp.add_pipe("pltag_reranker").initialize(lambda: examples, epochs=10)
    nlp.to_disk(tmp_path)
    assert bracket_f(spacy.load(tmp_path), examples) == bracket_f(nlp, examples) > before


def test_training_mistakes_are_named(pipeline, sample_examples):
    nlp, examples = pipeline
    reranker = nlp.add_pipe("pltag_reranker")
    with pytest.raises(InputError, match="held-out parses"):
        reranker.initialize(lambda: sample_examples(nlp))
    with pytest.raises(PipelineError, match="isrl_labeler"):
        reranker.initialize(lambda: examples, groups=["srl"])
    with pytest.raises(ValueError, match="'trees'"):
        reranker.initialize(lambda: examples, groups=["trees"])


def test_the_ablation_writes_its_table_and_plot(pipeline, tmp_path):
    nlp, examples = pipeline
    parser_only = nlp.get_pipe("pltag_parser")
    for name in "isrl_labeler", "pltag_reranker":
        nlp.add_pipe(name).initialize(lambda: examples)
    nlp.to_disk(tmp_path / "model")
    hardest = sorted(examples, key=lambda example: bracket_f(parser_only, [example]))[:8]
    for side in "reference", "predicted":
        docs = [getattr(example, side) for example in hardest]
        DocBin(docs=docs, store_user_data=True).to_disk(tmp_path / side)
    names = ["reference", "predicted", "reference", "reference", "model", "out"]
    CliRunner().invoke(ablation.main, [str(tmp_path / n) for n in names], catch_exceptions=False)
    systems = srsly.read_json(tmp_path / "out" / "ablation.json")["systems"]
    assert systems["TREE+PLTAG+SRL"]["bracket_f"] > systems["BASELINE"]["bracket_f"]
    assert "| TREE+PLTAG |" in (tmp_path / "out" / "ablation.md").read_text()
    assert (tmp_path / "out" / "incremental.png").read_bytes().startswith(b"\x89PNG")


def test_roles_vote_on_the_finished_tree_and_on_no_prefix(nlp, with_lattices, monkeypatch):
    def ranked():
        [analysis] = with_lattices(TEXT)
        ranking = analysis.ranking
        return ranking.hypotheses.tobytes(), [path.edges for path in ranking.paths()]

    prefixes, finished = ranked()
    monkeypatch.setattr(nlp.get_pipe("pltag_reranker").weights, "role_vote", 0)
    assert ranked()[0] == prefixes and ranked()[1] != finished
