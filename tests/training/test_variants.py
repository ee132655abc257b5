from dataclasses import replace
from random import Random

import pytest

from spacy_pltag.components.store import analyses
from spacy_pltag.derivation.prefix import replay
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.roles.rolesets import Rolesets
from spacy_pltag.sentences import WORD_LABELS
from spacy_pltag.training.craft import in_ewt_conventions
from spacy_pltag.training.styles import Styling, styled, without_guessed_frames
from spacy_pltag.training.variants import reductions, requests, slips
from spacy_pltag.training.variants.casing import in_capitals, in_title_case
from spacy_pltag.training.variants.disfluency import with_correction, with_disfluency
from spacy_pltag.training.variants.headlines import as_headline
from spacy_pltag.training.variants.mixing import REWORDED, TYPED, vary
from spacy_pltag.training.variants.particles import with_particle_shifted
from spacy_pltag.trees import Tree

RULES = HeadRules.load("english")


def relations(sentence):
    words = [word.lower() for word in sentence.words]
    return [(f.sense, a.role, words[a.head]) for f in sentence.frames for a in f.args]


def assert_layers_agree(sentence):
    assert (sentence.tree.words, sentence.tree.tags) == (sentence.words, sentence.tags)
    assert {len(getattr(sentence, name)) for name in WORD_LABELS} == {len(sentence.heads)}
    assert [dep == "root" for dep in sentence.deps] == [head < 0 for head in sentence.heads]
    nodes = {(start, end) for _, start, end in sentence.tree.spans()}
    assert {(a.start, a.end) for frame in sentence.frames for a in frame.args} <= nodes
    assert sentence.heads.count(-1) == 1
    assert replay(derive(sentence.tree, RULES), sentence.words).to_tree() == sentence.tree


@pytest.mark.parametrize("seed", range(10))
def test_every_layer_follows_the_words_and_the_original_stays(sample, seed):
    random, before = Random(seed), repr(sample)
    for sentence in sample:
        assert_layers_agree(vary(sentence, sample, random))
        disfluent = with_disfluency(sentence, sample, random)
        assert_layers_agree(disfluent)
        assert relations(disfluent) == relations(sentence)
        labels = {node.label for node, _, _ in disfluent.tree.spans()}
        assert disfluent.words == sentence.words or labels & {"INTJ", "EDITED"}
    assert repr(sample) == before


@pytest.mark.parametrize("seed", range(5))
def test_every_layer_follows_in_a_students_variants(sample, seed):
    random, before = Random(seed), repr(sample)
    for sentence in sample:
        changed = [change(sentence, random) for change in (*TYPED, *REWORDED)]
        for variant in filter(None, changed):
            assert_layers_agree(variant)
        corrected = with_correction(sentence, sample, random)
        assert_layers_agree(corrected)
        assert relations(corrected) == relations(sentence)
    pairs = [(sentence, False) for sentence in sample]
    for variant, _ in styled(pairs, frozenset(RULES.punctuation), 0.3, True, str(seed)):
        assert_layers_agree(variant)
    assert repr(sample) == before


@pytest.fixture(scope="module")
def parse(nlp):
    def parsed(text):
        sentence = analyses(nlp(text))[0].to_sentence()
        assert_layers_agree(sentence)
        return sentence

    return parsed


@pytest.mark.parametrize(
    ("change", "text", "expected"),
    [
        (
            reductions.without_that,
            "We heard that the shop was shut.",
            "We heard the shop was shut .",
        ),
        (
            reductions.without_comma,
            "As we ate at home, the rain fell.",
            "As we ate the rain fell .",
        ),
        (reductions.without_who_was, "A cup that was left here broke.", "A cup left here broke ."),
        (with_particle_shifted, "She picked up the red pen.", "She picked the red pen up ."),
        (slips.without_apostrophes, "It's Bo's, so don't go.", "Its Bos , so do nt go ."),
        (slips.in_british_spelling, "We analyze color and size.", "We analyse colour and size ."),
    ],
)
def test_what_a_variant_says(parse, change, text, expected):
    variant = change(parse(text), Random(0))
    assert_layers_agree(variant)
    assert " ".join(variant.words) == expected


def test_an_adverb_after_the_object_is_marked_as_a_particle(parse):
    sentence = parse("He drove the van back.")
    adverb = next(node for node in sentence.tree.walk() if node.words == ["back"])
    adverb.label, adverb.children[0].label, sentence.deps[4] = "ADVP", "RB", "advmod"
    [marked] = Styling("english", 0, True, False, None).completed([sentence])
    assert_layers_agree(marked)
    assert "(PRT (RP back))" in str(marked.tree) and marked.deps[4] == "compound:prt"


def test_the_frames_of_a_verb_without_a_roleset_are_not_learnt(parse):
    whole, known = parse("He glorped the van."), Rolesets(roles={"drive.01": {}})
    bare = replace(whole, frames=[frame._replace(args=()) for frame in whole.frames])
    assert without_guessed_frames(bare, known) == replace(bare, frames=None)
    assert without_guessed_frames(whole, known).frames
    assert without_guessed_frames(bare, Rolesets()).frames


def test_a_lent_participle_describes_the_subject(parse):
    participle = reductions.as_participle(parse("The box was carried to the van."))
    joined = reductions.with_reduced_relative(parse("The lamp broke."), [participle], Random(0))
    assert_layers_agree(joined)
    assert " ".join(joined.words) == "The lamp carried to the van broke ."
    assert [frame.args[0][:3] for frame in joined.frames] == [("ARG1", 0, 2), ("ARG1", 0, 6)]


def test_requests_gain_conditions_negation_and_sequels(parse):
    request, other = (requests.as_request(parse(t)) for t in ("Lock the door.", "Feed the cat."))
    condition = requests.as_condition(parse("If it snows, we will stay."))
    found = [requests.elaborated(request, [other], [condition], Random(n)) for n in range(30)]
    for variant in found:
        assert_layers_agree(variant)
    assert {" ".join(v.words): [a.role for a in v.frames[0].args] for v in found} == {
        "lock the door if it snows": ["ARG1", "ARGM-ADV"],
        "do n't lock the door": ["ARGM-NEG", "ARG1"],
        "do n't lock the door feed the cat": ["ARGM-NEG", "ARG1"],
        "lock the door feed the cat": ["ARG1"],
    }


def test_headlines_lose_articles_and_the_past_tense(sample):
    pairs = [(sentence, found) for sentence in sample if (found := as_headline(sentence))]
    assert len(pairs) > 3
    for sentence, headline in pairs:
        assert not {"VBD", "."} & set(headline.tags) and "the" not in headline.words
        for cased in in_capitals(headline), in_title_case(headline):
            assert_layers_agree(cased)
            assert cased.words[0][0].isupper() and relations(cased) == relations(sentence)


@pytest.mark.parametrize(
    ("craft", "ewt"),
    [
        ("(TITLE (NP (NN Sleep)) (. .))", "(FRAG (NP (NN Sleep)) (. .))"),
        ("(PRN (-LRB- [) (S (VB see)) (-RRB- ]))", "(PRN (-LRB- [) (S (VB see)) (-RRB- ]))"),
        ("(PRN (-LRB- [) (ADJP (JJ red)) (-RRB- ]))", "(ADJP (-LRB- [) (JJ red) (-RRB- ]))"),
        (
            "(NP (NP (NN a)) (NP (-LRB- [) (NN b)) (-RRB- ]))",
            "(NP (NP (NN a)) (NP (-LRB- [) (NN b) (-RRB- ])))",
        ),
    ],
)
def test_craft_is_rewritten_in_the_web_treebanks_conventions(craft, ewt):
    assert in_ewt_conventions(Tree.from_string(f"(TOP {craft})")) == Tree.from_string(
        f"(TOP {ewt})"
    )
