"""Where the shipped pipeline ends sentences. The texts are model-labelled, with | at each end."""

import textwrap

import pytest

KINDS = {
    "dialogue": [
        '"Who took my pen?" Lena demanded.',
        "“Watch out!” the guard shouted.",
        '"Is that all?" Mrs. Dunn asked.',
        '"Stop it!" Grandpa said.',
        '"It is cold." |"Then shut the window."',
        "She sighed. |“Nobody tells me anything.”",
        '"Why not?" |He had no answer.',
        "“Are you sure?” |“Quite sure.”",
        "The bell rang. |'Sit down,' said the teacher.",
        '"I agree," he said. |"Let us go."',
    ],
    "list": [
        "- Buy milk\n|- Feed the cat\n|- Water the plants",
        "* The server was down\n|* The backup failed",
        "1. Open the box\n|2. Remove the cover\n|3. Press the button",
        "(1) Wash the rice\n|(2) Boil the water",
        "## Results\n|The new method was faster.",
        "• Prices fell\n|• Wages rose",
        "Bring these:\n|- a tent\n|- two blankets",
        "- The first item runs on to\n  a second line\n|- The next one does not",
        "# Getting started\n|You need a compiler.",
        "Background\n|The town was founded by miners.",
    ],
    "abbreviation": [
        "See Fig. 7 for the full design.",
        "This follows from Eq. 2 and the lemma.",
        "The data are in Tab. 5 of the appendix.",
        "It was described by Lee et al. in a short note.",
        "Dr. Patel met J. R. Moss on Monday.",
        "The train leaves at 9 a.m. |It is often late.",
        "She takes vitamin D. |Her doctor told her to.",
        "They moved to the U.S. |They never came back.",
        "The U.S. Senate passed the bill.",
        "We sell pens, paper, etc. |The shop opens early.",
    ],
    "name": [
        "Peter Grant opened the meeting.",
        "Susan Mark signed the form.",
        "Thanks to Paul Simon we won.",
        "Anna May wrote the report.",
        "John Will left early.",
    ],
    "speech": [
        "i called the office |nobody answered",
        "we had a great time |the kids loved it",
        "it is raining |i think we should stay home",
        "where did you park |i can't find the car",
        "he opened the door |she was not there",
        "that sounds good |i will see you tomorrow",
        "i lost my keys |can you let me in",
        "the room was small |it had no window",
        "i know that you said it was closed",
        "when we got there the shop had closed",
    ],
}


def sentences(nlp, text):
    return [sentence.text for sentence in nlp(text, disable=nlp.pipe_names[1:]).sents]


RUNS_ON = pytest.mark.xfail(reason="speech that runs on is not always split", strict=True)


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[RUNS_ON] * (kind == "speech")) for kind in KINDS]
)
def test_most_of_each_kind(nlp, kind):
    texts = KINDS[kind]
    wrong = [
        text
        for text in texts
        if sentences(nlp, text.replace("|", "")) != [s.rstrip(" ") for s in text.split("|")]
    ]
    assert len(wrong) <= len(texts) * {"speech": 3, "name": 0}.get(kind, 1) // 10, wrong


@pytest.mark.parametrize(
    "text",
    [
        "i rang the bell|it was broken",
        pytest.param("the hotel was clean|the staff were rude|we left early", marks=RUNS_ON),
    ],
)
def test_speech_that_runs_on(nlp, text):
    assert sentences(nlp, text.replace("|", " ")) == text.split("|")


@pytest.mark.parametrize(
    "kind",
    [pytest.param(k, marks=[RUNS_ON] * (k == "speech")) for k in [*KINDS, "preset boundary"]],
)
def test_all_of_an_outside_list(nlp, outside_cases, kind):
    for text, expected in outside_cases(kind):
        doc = nlp.make_doc(text)
        for token in doc[1:] if kind == "preset boundary" else ():
            token.is_sent_start = token.nbor(-1).text == ";" or None
        found = [sentence.strip() for sentence in sentences(nlp, doc)]
        assert expected["sentences"] in (found, len(found))


@pytest.mark.parametrize("width", [24, 37, 50, 72])
def test_hard_wraps_change_nothing(nlp, width):
    text = (
        "The council met on Tuesday to discuss the bridge. Mayor Helen Ward said that repairs "
        "would start in March. Engineers from the Lakeside Steel Company have already inspected "
        "it, and I am told that they found rust. The work will take a year."
    )
    found = sentences(nlp, textwrap.fill(text, width))
    assert [" ".join(sentence.split()) for sentence in found] == sentences(nlp, text)


def test_preset_values_are_kept_and_the_rest_decided(nlp):
    doc = nlp.make_doc("We ate; they left. It was late. Nobody spoke. The end came.")
    doc[3].is_sent_start, doc[10].is_sent_start = True, False
    found = ["We ate;", "they left.", "It was late. Nobody spoke.", "The end came."]
    assert sentences(nlp, doc) == found == [analysis.text for analysis in doc.sents]
    assert all(sentence._.tree.words == [t.text for t in sentence] for sentence in doc.sents)
