from collections import defaultdict

import pytest
import spacy

from spacy_pltag.components import store
from spacy_pltag.derivation.prefix import replay
from spacy_pltag.errors import InputError
from spacy_pltag.evaluation.alignment import sentence_counts
from spacy_pltag.evaluation.counts import total
from spacy_pltag.frames import Triple, triples_of
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.sentences import Sentence
from spacy_pltag.trees import Tree

ENGLISH = HeadRules.load("english")
ATHLETE = "(TOP (S (NP (DT The) (NN athlete)) (VP (VBD realized) {})))"
GOALS = "(NP (PRP$ her) (NNS goals))"
TEXT = (
    "The crew, who had been warned twice, refused to leave the ship and asked for more time. "
    "A letter that the mayor wrote in March was never answered by the board."
)


def walk_over(nlp, text):
    tree = Tree.from_string(text)
    return nlp.get_pipe("isrl_labeler").label(tree.words, derive(tree, ENGLISH))


def frames_of(labeler, tree):
    steps = derive(tree, ENGLISH)
    return labeler.label(tree.words, steps).frames()


def roles(nlp, text, predicate):
    tree = Tree.from_string(text)
    frames = frames_of(nlp.get_pipe("isrl_labeler"), tree)
    frame = next(frame for frame in frames if tree.words[frame.predicate] == predicate)
    return {arg.role: " ".join(tree.words[arg.start : arg.end]) for arg in frame.args}


def test_figure_2a_the_object_reading_gives_a_complete_arg1(nlp):
    walk = walk_over(nlp, ATHLETE.format(GOALS))
    assert walk.triples(2) == walk.triples(3) == [Triple("ARG0", 1, 2), Triple("ARG1", None, 2)]
    assert [t for t in walk.triples(4) if t.predicate == 2] == [("ARG0", 1, 2), ("ARG1", 4, 2)]
    assert all(triple.is_complete for triple in walk.triples(4))


def test_figure_2b_the_clause_reading_gives_two_incomplete_triples(nlp):
    walk = walk_over(nlp, ATHLETE.format(f"(SBAR (S {GOALS} (VP (VBD changed))))"))
    incomplete = [triple for triple in walk.triples(4) if not triple.is_complete]
    assert incomplete[0] == Triple("ARG1", None, 2)
    # The figure's subject is ARG0 or ARG1 of a verb to come.
    assert [(t[1:], {*[*t.candidates][:2]}) for t in incomplete[1:]] == [
        ((4, None), {"ARG0", "ARG1"})
    ]
    assert Triple("ARG1", 5, 2) in walk.triples(5)
    assert (4, 5) in [triple[1:] for triple in walk.triples(5)]


def test_an_auxiliary_gives_its_subject_up_to_the_main_verb(nlp):
    walk = walk_over(
        nlp, "(TOP (S (NP (NNS Prices)) (VP (VBP have) (VP (VBN been) (VP (VBN raised))))))"
    )
    assert [t for t in walk.triples(3) if t.is_complete] == [Triple("ARG1", 0, 3)]


@pytest.mark.parametrize(
    ("text", "predicate", "expected"),
    [
        (
            "(S (NP (NNS Guests)) (VP (VBD tried) (S (VP (TO to) (VP (VB buy) (NP (NN food)))))))",
            "buy",
            {"ARG0": "Guests", "ARG1": "food"},
        ),
        (
            "(S (NP (PRP I)) (VP (VBD asked) (NP (NNP Sam)) (S (VP (TO to) (VP (VB call))))))",
            "call",
            {"ARG0": "Sam"},
        ),
        (
            "(NP (NP (NNS cars)) (SBAR (WHNP (WDT which)) (S (NP (PRP we)) (VP (VBD sold)))))",
            "sold",
            {"ARG1": "cars", "R-ARG1": "which", "ARG0": "we"},
        ),
        (
            "(S (NP (PRP It)) (VP (VBD was) (VP (VBN built) (PP (IN by) (NP (NNS monks))))))",
            "built",
            {"ARG1": "It", "ARG0": "by monks"},
        ),
        (
            "(S (NP (PRP He)) (VP (VP (VBD sat)) (CC and) (VP (VBD read) (NP (NNS books)))))",
            "read",
            {"ARG0": "He", "ARG1": "books"},
        ),
        (
            "(NP (NP (PRP$ their) (NN review)) (PP (IN of) (NP (DT the) (NN plan))))",
            "review",
            {"ARG0": "their", "ARG1": "of the plan"},
        ),
        (
            "(NP (NP (PRP$ their) (NN decision)) (PP (IN on) (NP (DT the) (NN plan))))",
            "decision",
            {"ARG0": "their", "ARG1": "on the plan"},
        ),
    ],
)
def test_roles_reach_the_real_argument(nlp, text, predicate, expected):
    assert roles(nlp, f"(TOP {text})", predicate) == expected


def test_every_hypothesis_gets_the_triples_of_its_own_derivation(nlp, with_lattices):
    """Shared frames and lazy growth change nothing."""
    labeler = nlp.get_pipe("isrl_labeler")
    for analysis in with_lattices(TEXT):
        for component in labeler, nlp.get_pipe("pltag_reranker"):
            walk = component.walk().read(analysis.lattice, analysis.words)
            for word in reversed(range(len(analysis.words))):
                for rank in range(len(walk.scores(word))):
                    steps = analysis.lattice.steps(walk.path(word, rank))
                    alone = labeler.label(analysis.words, steps).triples(word)
                    assert [t for t in walk.triples(word, rank) if t.is_complete] == [
                        t for t in alone if t.is_complete
                    ]


def test_stored_triples_are_the_walks_and_fit_the_prefix_tree(nlp, with_lattices):
    for analysis, whole in zip(store.analyses(nlp(TEXT)), with_lattices(TEXT)):
        walk = nlp.get_pipe("pltag_reranker").walk().read(whole.lattice, analysis.words)
        for word in range(len(analysis.words)):
            triples = analysis.prefix_triples(word)
            assert sorted(triples, key=str) == sorted(walk.triples(word), key=str)
            assert all(end <= word for t in triples for end in t[1:] if end is not None)
            room = defaultdict(int)
            for node in replay(analysis.derivation(word), analysis.words).constituents().fringe():
                room[node.head] += len(node.slots) + (node.children[-1].start > (node.head or 0))
            waiting = [t.predicate for t in triples if t.argument is None]
            assert all(waiting.count(predicate) <= room[predicate] for predicate in waiting)


def test_frames_have_senses_spans_heads_and_descriptions(nlp):
    doc = nlp("Maria gave the keys to her neighbour.", disable=["srl_cascade"])
    frame = next(frame for frame in doc._.frames if frame.sense == "give.01")
    assert [(a.role, a.span.text, a.head.text, a.source) for a in frame.args] == [
        ("ARG0", "Maria", "Maria", "isrl"),
        ("ARG1", "the keys", "keys", "isrl"),
        ("ARG2", "to her neighbour", "neighbour", "isrl"),
    ]
    assert [arg.description for arg in frame.args[:2]] == ["giver", "thing given"]


def test_a_labeller_learns_the_sample_and_survives_saving(sample, sample_examples, piece_vectors):
    nlp = spacy.blank("en")
    labeler = nlp.add_pipe("isrl_labeler")
    labeler.initialize(lambda: sample_examples(nlp), vectors=piece_vectors)
    loaded = spacy.blank("en").add_pipe("isrl_labeler").from_bytes(labeler.to_bytes())
    frames = [frames_of(loaded, sentence.tree) for sentence in sample]
    assert frames == [frames_of(labeler, sentence.tree) for sentence in sample]
    guesses = [Sentence(s.words, frames=found) for s, found in zip(sample, frames)]
    assert total(row["arg"] for row in map(sentence_counts, sample, guesses)).f1 > 0.6
    assert all(len(set(t := triples_of(found))) == len(t) for found in frames)


def test_training_without_roles_says_so(sample_examples):
    nlp = spacy.blank("en")
    examples = sample_examples(nlp)
    for example in examples:
        [gold] = store.analyses(example.reference)
        store.write(list(example.reference), {"tree": gold.record["tree"]})
    with pytest.raises(InputError, match="semantic roles"):
        nlp.add_pipe("isrl_labeler").initialize(lambda: examples)
