import pickle
import unicodedata

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.errors import InputError
from spacy_pltag.words import LINE_END_HYPHEN, MAX_WORD_LENGTH, normalise

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_pltag.Tokenizer.v1"}}}
PIECES = [*"aIBé1 \n.,!?-/()@&:$'\"“”’—…", "n't", "'s", "Mr", "can", "not", "www.", "e-", "한"]
texts = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@pytest.fixture(scope="module")
def blank():
    return spacy.blank("en", config=CONFIG)


def words(nlp, text):
    return [token.text for token in nlp(text) if not token.is_space]


@pytest.mark.parametrize(
    "expected",
    [
        "I ca|n't , wo|n't and can|not ; she|'s gon|na say they|'d|'ve|.",
        "a well|-|known e-mail from non-members",
        "Mr. J. Lee left the U.S. at 5:30|pm on 3/14/2015|.",
        "$|1,200.50 or 3.5|% for the 2nd time in the 1990s",
        "(|see https://example.org/a_(b)?q=1|)|, or ann@example.org|.",
        "the dogs|' bowls and O'Neil|'s and|/|or AT&T|'s",
        'Wait|...|what|?! :) |"|No|.|"',
        "“|We do|n’t|,|”|—|she left|…",
        "Veltrix|™ 👩🏽‍🔬|! soft\u00adware",
        "COVID-19 and GPT-4|, but pages 3|-|4 and a 10|-|day trip",
        "after the war|.|14,15 a study|¹² of 3 km²",
        "Tex. R. Civ. P. 4 and Ann|. call os.Path.join|(|)",
        "file.Name and row.GetValue are cold|.|Nobody has a Ph.D (|yet|)|.|8 or .22",
        "from -1,200.5 (|-.3|) to −4|%|, but -|2nd|, -|3/14/2015 and n|-|5",
        "you|ll see what we|ve done to its id",
    ],
)
def test_treebank_conventions(blank, expected):
    assert words(blank, expected.replace("|", "")) == expected.replace("|", " ").split()


@given(st.text(st.characters(codec="utf-8")) | texts)
def test_text_is_kept_and_chunks_are_independent(blank, text):
    assert blank(text).text == text
    by_chunks = [word for chunk in text.split() for word in words(blank, chunk)]
    assert words(blank, text) == by_chunks or LINE_END_HYPHEN.search(text)


def test_norms_are_whole_words_in_american_spelling(blank):
    text = "I’m sure we won’t, cant and shan't; you'll gonna CA colour exercise ap-\nply"
    norms = "i am sure we will not , can not and shall not ; you will going to ca color exercise"
    assert [token.norm_ for token in blank(text)] == [*norms.split(), "apply"]


@given(texts)
def test_typography_and_accents_change_no_token(blank, text):
    def spelt(text):
        return [
            "".join(map(normalise, unicodedata.normalize("NFC", w))) for w in words(blank, text)
        ]

    assert spelt(text) == spelt("".join(map(normalise, text)))
    assert spelt(text) == spelt(unicodedata.normalize("NFD", text))


@pytest.mark.parametrize("unit", ["a", ".", "(", "a.", "a-", "1,", "a'", "é", "\u0301", "a@", ":"])
def test_long_chunks_work_up_to_the_limit(blank, unit):
    text = unit * (MAX_WORD_LENGTH // len(unit))
    assert blank(text).text == text
    with pytest.raises(InputError, match="limit is 10,000"):
        blank(text * 10)


def test_white_space_has_no_limit(blank):
    assert words(blank, "a" + " " * (MAX_WORD_LENGTH * 2) + "b") == ["a", "b"]


def test_a_lone_surrogate_is_refused(blank):
    with pytest.raises(InputError, match="surrogate"):
        blank("caf\udce9")


def test_saving_and_pickling_keep_rules_and_limits(tmp_path):
    nlp = spacy.blank("en", config=CONFIG)
    nlp.tokenizer.add_special_case("Yahoo!", [{"ORTH": "Yahoo!"}])
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp.tokenizer))):
        assert words(copy, "(Yahoo!) isn’t") == ["(", "Yahoo!", ")", "is", "n’t"]
        with pytest.raises(InputError):
            copy("a" * (MAX_WORD_LENGTH + 1))


def test_the_shipped_pipeline_has_todays_rules(nlp, blank):
    assert nlp.tokenizer.to_bytes(exclude=["vocab"]) == blank.tokenizer.to_bytes(exclude=["vocab"])
