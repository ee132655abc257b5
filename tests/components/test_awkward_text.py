"""Kinds of text on which parsers and labellers often fail."""

import json
import math
import os
import unicodedata
from pathlib import Path

import nltk
import pytest

from spacy_pltag.components.store import analyses


def shapes(nlp, text):
    return [[(n.label, *span) for n, *span in a.tree.spans()] for a in analyses(nlp(text))]


def roles(nlp, text, predicate):
    frame = next(frame for frame in nlp(text)._.frames if frame.predicate.text == predicate)
    return {arg.role: arg.span.text for arg in frame.args}


def assert_well_formed(nlp, text):
    doc = nlp(text)
    words = [token for token in doc if not token.is_space]
    found = analyses(doc)
    assert [word for a in found for word in a.tree.words] == [token.text for token in words]
    assert sum(len(nltk.Tree.fromstring(str(a.tree)).leaves()) for a in found) == len(words)
    assert all(math.isfinite(token._.surprisal) for token in words)
    assert all(a.frames is not None and not a.tree.children[0].is_leaf for a in found)


@pytest.mark.parametrize(
    "text",
    [
        "Call Brix(R) at (020)7946 :( or {never} [ok]\\",
        "wat size fr teh shed ?!",
        "Cheers",
        " \t\n",
    ],
)
def test_odd_text_gets_well_formed_trees(nlp, text):
    assert_well_formed(nlp, text)


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("The bus came late. We walked.", " The bus\n came  late.\r\n\r\nWe\u00a0walked.\n"),
        ('"I can\'t go," he said -- sadly...', "“I can’t go,” he said — sadly…"),
        ("René ate crème brûlée.", unicodedata.normalize("NFD", "René ate crème brûlée.")),
    ],
)
def test_typography_does_not_change_the_tree(nlp, plain, other):
    assert shapes(nlp, other) == shapes(nlp, plain)


@pytest.mark.parametrize(
    ("text", "predicate", "expected"),
    [
        ("The room is very cold.", "is", {"ARG1": "The room", "ARG2": "very cold"}),
        ("He put a vase on the table on Friday.", "put", {"ARG2": "on the table"}),
        ("He put a vase on the table on Friday.", "put", {"ARGM-TMP": "on Friday"}),
        ("The boys swam to the raft.", "swam", {"ARG0": "The boys"}),
        ("The robot glorped the boxes.", "glorped", {"ARG0": "The robot", "ARG1": "the boxes"}),
        ("The owners agreed to sell the farm.", "sell", {"ARG0": "The owners"}),
        ("The cake that Lena made looked good.", "made", {"ARG1": "The cake", "ARG0": "Lena"}),
        ("The cake that Lena baked looked good.", "baked", {"ARG1": "The cake", "ARG0": "Lena"}),
    ],
)
def test_roles_in_common_constructions(nlp, text, predicate, expected):
    assert expected.items() <= roles(nlp, text, predicate).items()


def test_an_outside_list_of_awkward_inputs(nlp):
    path = Path(os.environ.get("PLTAG_AWKWARD_INPUTS", ""))
    if not path.is_file():
        pytest.skip("needs a JSON-lines file of texts: set PLTAG_AWKWARD_INPUTS")
    for line in path.read_text(encoding="utf-8").splitlines():
        assert_well_formed(nlp, json.loads(line)["text"])


@pytest.mark.parametrize(
    ("text", "predicate", "antecedent"),
    [
        ("The van, which Omar hired last week, broke down.", "hired", "The van"),
        ("The cook, whom we thanked yesterday, has left.", "thanked", "The cook"),
    ],
)
def test_a_relative_pronouns_role_implies_its_antecedents(nlp, text, predicate, antecedent):
    found = roles(nlp, text, predicate)
    assert "R-ARG1" in found and found["ARG1"] == antecedent
