"""A parser and a labeller trained on a generated language, in which subcategorisation matters."""

import random

import pytest
import spacy
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

from spacy_pltag.components.store import sentence_to_doc
from spacy_pltag.frames import Argument, Frame
from spacy_pltag.sentences import Sentence
from spacy_pltag.training.corpus import unannotated
from spacy_pltag.trees import Tree

PEOPLE, THINGS = ["athlete", "cook", "pilot"], ["window", "book", "plan", "door"]


def generated(chance):
    """One of a few kinds of clause, each with its frames as (predicate, role, start, end)."""

    def phrase(nouns):
        if chance.random() < 0.3:
            return f"(NP (PRP$ {chance.choice(['her', 'his'])}) (NNS {chance.choice(nouns)}s))"
        return f"(NP (DT the) (NN {chance.choice(nouns)}))"

    person, thing, other = phrase(PEOPLE), phrase(THINGS), phrase(THINGS)
    knows = f"(VBD {chance.choice(['realized', 'knew', 'saw'])})"
    done = chance.choice(["broken", "found"])
    agent, theme = (2, "ARG0", 0, 2), (2, "ARG1", 3, 5)
    subject, predicate, roles = chance.choice(
        [
            (person, f"{knows} {thing}", [agent, theme]),
            (
                person,
                f"{knows} (SBAR (S {thing} (VP (VBD changed))))",
                [agent, (2, "ARG1", 3, 6), (5, "ARG1", 3, 5)],
            ),
            (person, f"(VBD put) {thing} (PP (IN on) {other})", [agent, theme, (2, "ARG2", 5, 8)]),
            (person, f"(VBD took) {thing}", [agent, theme]),
            (thing, f"(VBD hit) {other}", [agent, theme]),
            (chance.choice([person, thing]), f"(VBD was) (VP (VBN {done}))", [(3, "ARG1", 0, 2)]),
        ]
    )
    tree = Tree.from_string(f"(TOP (S {subject} (VP {predicate}) (. .)))")
    frames = [
        Frame(
            word,
            f"{tree.words[word]}.01",
            tuple(
                Argument(role, start, end, end - 1) for at, role, start, end in roles if at == word
            ),
        )
        for word in sorted({row[0] for row in roles})
    ]
    return Sentence(tree.words, tree.tags, tree, frames, tree.words)


@pytest.fixture(scope="package")
def toy():
    fix_random_seed(0)
    chance, nlp = random.Random(0), spacy.blank("en")
    golds = [sentence_to_doc(nlp.vocab, generated(chance)) for _ in range(600)]
    examples = [Example(unannotated(gold), gold) for gold in golds]
    widths = ["width", "hidden_width", "embed_width", "vector_width"]
    parser = nlp.add_pipe("pltag_parser", config={"model": dict.fromkeys(widths, 32)})
    parser.initialize(lambda: examples, word_classes=8)
    optimizer = Adam(0.01)
    for _ in range(120):
        nlp.update(chance.sample(examples, 40), sgd=optimizer, drop=0.1)
    parsed = [Example(nlp(unannotated(gold)), gold) for gold in golds]
    nlp.add_pipe("isrl_labeler").initialize(lambda: parsed)
    return nlp
