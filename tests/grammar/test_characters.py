from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.derivation.prefix import replay
from spacy_pltag.errors import InputError
from spacy_pltag.formats.corpora import read_corpus
from spacy_pltag.formats.penn import sentence_of
from spacy_pltag.frames import Argument, Frame
from spacy_pltag.grammar.characters import to_characters, to_words
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.trees import TOP, Tree

RULES = HeadRules.load("chinese")


def trees(tags, longest):
    words = st.builds(
        Tree, st.sampled_from(tags), word=st.text("北京市", min_size=1, max_size=longest)
    )
    labels = st.sampled_from(["NP", "VP", "IP-OBJ"])
    nodes = st.recursive(
        words, lambda below: st.builds(Tree, labels, st.lists(below, min_size=1, max_size=4))
    )
    return nodes.map(lambda node: Tree(TOP, [node]).copy())


def there_and_back(sentence, rules):
    """By way of the oracle's derivation, which is what the parser learns."""
    characters = to_characters(sentence, rules)
    steps = derive(characters.tree, rules, characters.frames)
    tree = replay(steps, characters.words).to_tree(closed=True)
    return to_words(tree, characters.frames, characters.spaces)


@given(trees(["NN", "VV", "M", "NR-PN"], 4))
def test_words_come_back(tree):
    assert there_and_back(sentence_of(tree), RULES).tree == tree.plain()


@given(trees(["_B", "_M", "NN_E", "NN"], 1), st.data())
def test_any_parse_of_characters_gives_well_formed_words(tree, data):
    size = len(tree.words)
    spaces = data.draw(st.lists(st.booleans(), min_size=size, max_size=size))
    predicate, *edges = (data.draw(st.integers(0, size - 1)) for _ in range(3))
    argument = Argument("goal", min(edges), max(edges) + 1, max(edges))
    sentence = to_words(tree, [Frame(predicate, "市.02", (argument,))], spaces)

    def text(words, spaces):
        return "".join(word + " " * space for word, space in zip(words, spaces))

    assert text(sentence.words, sentence.spaces) == text(tree.words, spaces)
    assert set(sentence.tags) <= {"NN", "X"} and sentence.tree.words == sentence.words
    [frame] = sentence.frames
    assert frame.sense == f"{sentence.words[frame.predicate]}.02"
    for arg in frame.args:
        assert arg.start <= arg.head < arg.end <= len(sentence.words)
        assert not arg.start <= frame.predicate < arg.end


def test_the_last_character_stands_for_its_word():
    sentence = sentence_of(
        Tree.from_string("(IP (NP (NR 北京市)) (VP (AD 已經) (VV 發展) (AS 了)))")
    )
    args = Argument("ARG1", 0, 1, 0), Argument("ARGM-TMP", 1, 2, 1)
    sentence.frames = [Frame(2, "發展.03", args)]
    characters = to_characters(sentence, RULES)
    assert characters.tags == ["_B", "_M", "NR_E", "_B", "AD_E", "_B", "VV_E", "AS"]
    assert characters.frames == [
        Frame(6, "展.03", (Argument("ARG1", 0, 3, 2), Argument("ARGM-TMP", 4, 5, 4)))
    ]
    assert derive(characters.tree, RULES)[6].action.gives_head
    assert there_and_back(sentence, RULES).frames == sentence.frames
    with pytest.raises(InputError, match="head_functions"):
        to_characters(sentence, HeadRules.load("english"))


def test_sinicas_trees_and_frames_come_back(corpora):
    if not (corpora / "sinica_treebank").is_dir():
        pytest.skip("needs the Sinica Treebank")
    for sentence in islice(read_corpus(corpora / "sinica_treebank"), 600):
        found = there_and_back(sentence, HeadRules.load("sinica"))
        assert (found.tree, found.frames) == (sentence.tree.plain(), sentence.frames)
