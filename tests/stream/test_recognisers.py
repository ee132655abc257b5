"""Behind a speech recogniser: what is stable, what is retracted, and what `update` takes."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import srsly
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_pltag import InputError, Stream
from spacy_pltag.cli import main
from spacy_pltag.cli.options import PipelineChoice
from spacy_pltag.evaluation.counts import total
from spacy_pltag.stream import hypotheses
from spacy_pltag.studies.recognisers import fit_survival, links, replay, with_unrevised

RECORDINGS = list(srsly.read_jsonl(Path(__file__).with_name("recordings.jsonl")))
PHRASES = [
    *("turn the lights", "off", "send it to Anna", "and Ben", "don't", "call mum", "if it rains"),
    *("she sold the boat", "we paid him", ".", "?", "[noise]", "\n\n"),
]
phrases = st.lists(st.sampled_from(PHRASES), max_size=3).map(" ".join)


def timed(text, pauses=None, speakers=None):
    words, now = [], 0.0
    for number, word in enumerate(text.split()):
        now += (pauses or {}).get(number, 0)
        words.append({"word": word, "start": now, "end": (now := now + 0.25)})
        words[-1] |= {"speaker": speakers[number]} if speakers else {}
    return words


def said(stream, *texts):
    for text in texts:
        stream.update(text)
        stable = stream.stable()
    return stable


def test_recordings(nlp):
    """The floors are well under the figures in docs/results.md, since this is a third of them."""
    recordings = list(with_unrevised(RECORDINGS[:36]))
    for name, kept, early in [
        ("whisper-tiny", 0.8, 0.75),
        ("pocketsphinx", 0.55, 0.2),
        ("never revised", 0.92, 0.75),
    ]:
        counts = total(replay(nlp, r) for r in recordings if r["recogniser"] == name)
        assert counts.precision > kept and counts.recall > early, (name, counts)


def test_the_weights_are_those_of_the_recordings_and_they_matter(nlp, monkeypatch):
    fitted = fit_survival(nlp, with_unrevised(RECORDINGS))
    assert fitted == pytest.approx(hypotheses.WEIGHTS, abs=0.1)
    assert said(Stream(nlp), "she sold the boat to the") == []
    monkeypatch.setattr(hypotheses, "WEIGHTS", (9,))
    assert said(Stream(nlp), "she sold the boat to the")


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sampled_from("uuuurpftsd"), st.floats(0.4, 1), phrases), max_size=9),
    st.sampled_from([0, 0.85]),
)
def test_every_stable_link_that_the_finished_text_lacks_was_retracted(nlp, calls, least):
    stream, text, standing = Stream(nlp), "", set()

    def read():
        standing.difference_update(links(stream.retracted()))
        standing.update(links(stream.stable(least)))

    for call, share, more in calls:
        if call == "u":
            text = f"{text[: round(share * len(text))]} {more}"
        if call in "ur":
            stream.update(text)
        elif call == "p":
            stream.feed(f" {more} ")
        elif call == "d":
            stream.undo(len(stream) - round(share * len(stream)))
        elif call == "f":
            stream = stream.fork()
        elif call == "s":
            stream = Stream(nlp).from_bytes(stream.to_bytes())
        else:
            stream.end_sentence()
            text = ""
        read()
    finished = links(stream.finish()._.events)
    assert standing - links(stream.retracted()) <= finished


def test_stable_events_have_particles_and_every_conjunct(nlp):
    text = "turn off the lights and send the file to Anna and Ben"
    off, send = said(Stream(nlp), text, text, text)
    assert (off.lemma, [p.span.text for p in off.participants]) == ("turn off", ["the lights"])
    assert [p.text for p in send.participants] == ["the file", "Anna", "Ben"]


def test_a_word_must_stand_before_it_is_acted_on(nlp):
    stream = Stream(nlp)
    steps = stream.update("she sold the boat to the")
    assert stream.stable() == [] == steps[-1].stable() and steps[-1].stable(0)
    stable = said(
        stream, "she sold the boat to the man who", "she sold the boat to the man who came"
    )
    assert ("sell", "ARG1", "boat") in links(stable)
    assert Stream(nlp).feed("she sold the boat to the ")[-1].stable()


@pytest.mark.parametrize(
    ("revised", "lost"),
    [
        ("send two coats to the office", ["two boats"]),
        ("send ten boats to the office", ["two boats"]),
        ("don't send two boats to the office", ["two boats", "the office"]),
        ("send two boats to the office, if it rains", ["two boats", "the office"]),
        ("send two boats to the office if it rains", ["two boats", "the office"]),
        ("", ["two boats", "the office"]),
        ("Please send two boats to the office today", []),
    ],
)
def test_what_a_revision_takes_back_is_reported_once(nlp, revised, lost):
    stream = Stream(nlp)
    said(stream, *["send two boats to the office"] * 3)
    stream.update(revised)
    assert [p.text for event in stream.retracted() for p in event.participants] == lost
    assert links(stream.stable()).isdisjoint(links(stream.retracted()))
    assert bool(stream.retracted()) == bool(lost)
    stream.update(revised)
    assert stream.retracted() == []


def test_an_undo_retracts_even_from_an_earlier_utterance(nlp):
    stream = Stream(nlp)
    stream.update("she sold the boat", final=True)
    assert len(stream.stable()[0].participants) == 2
    stream.update("we left")
    assert stream.retracted() == []
    stream.undo(4)
    assert links(stream.retracted()) == {("sell", "ARG1", "boat")}


def test_only_what_cannot_change_is_handed_over(nlp):
    stream = Stream(nlp)
    stream.update("hello", final=True)
    stream.update("It rained all day. We stayed at home and read")
    assert [doc.text.strip() for doc in stream.take()] == ["hello"]
    stream.update("It snowed all day. We stayed at home.", final=True)
    assert [doc.text.strip() for doc in stream.take()] == [
        "It snowed all day.",
        "We stayed at home.",
    ]
    assert [event.lemma for event in stream.stable()] == ["snow", "stay"]


@pytest.mark.parametrize("empty", ["", [], "[BLANK_AUDIO]"])
def test_an_empty_result(nlp, empty):
    stream = Stream(nlp)
    stream.update("call the bank", final=True)
    assert stream.update(empty, final=True) == [] == stream.stable() == stream.retracted()
    assert stream.finish().text.strip() == "call the bank"


def test_marks_are_not_words(nlp):
    stream = Stream(nlp)
    stream.update(
        "<s> [noise] call <sil> the(2) <unk> bank (soft music) ++UM++ (by phone) [ Silence ]"
    )
    assert stream.finish().text == "call the bank (by phone)"


def test_a_final_stop_is_not_believed_until_the_end(nlp):
    stream = Stream(nlp)
    assert [step.word for step in stream.update("Lock the back.")] == ["Lock", "the", "back"]
    assert [step.word for step in stream.update("Lock the back door.")] == ["door"]
    assert [step.word for step in stream.update("Lock the back door.", final=True)] == ["."]


def test_words_with_times(nlp):
    stream = Stream(nlp)
    parts = [" Call", " the", " well", "-known", " firm."]
    stream.update(
        [SimpleNamespace(word=w, start=n, end=n + 0.9) for n, w in enumerate(parts)], True
    )
    call = stream.stable()[0]
    assert (call.start_time, call.end_time) == (0, 4.9)
    assert stream.finish().text == "Call the well-known firm."
    [event] = stream.update(timed("well she left"))[-1].events
    assert (event.start_time, event.end_time) == (0.25, 0.75)


def test_a_pause_is_evidence_for_an_end(nlp):
    def starts(words):
        stream = Stream(nlp)
        stream.update(timed(text))
        stream.update(words)
        return [
            sentence.start for sentence in Stream(nlp).from_bytes(stream.to_bytes()).finish().sents
        ]

    text = "i think she left early"
    assert starts(timed(text, {2: 0.2})) == [0] and starts(timed(text, {2: 1.5})) == [0, 2]
    assert starts(timed(text, speakers="aaabb")) == [0, 3]
    fluent, paused = (Stream(nlp).update(timed(text, {4: pause}))[3] for pause in (0, 1))
    assert paused.end_probability > 0.9 > fluent.end_probability
    stream, chances = Stream(nlp), []
    for silence, now in (
        ([], None),
        ([], 2.5),
        ([{"word": "<sil>", "start": 1.25, "end": 2.5}], None),
    ):
        stream.update(timed(text) + silence, now=now)
        chances.append(stream.end_probability)
    assert chances[0] < 0.9 < chances[1] == chances[2]


@pytest.mark.parametrize(
    "bad", [None, {"text": "hi"}, [{"text": "hi"}], [{"word": "hi", "end": "1"}]]
)
def test_a_bad_hypothesis_changes_nothing(nlp, bad):
    stream = Stream(nlp)
    stream.update("call me")
    with pytest.raises(InputError):
        stream.update(bad)
    assert stream.finish().text == "call me"


def test_corrections_and_run_on_requests(nlp):
    def shown(text):
        return [(e.lemma, e.negated, [p.text for p in e.participants]) for e in nlp(text)._.events]

    assert shown("order two no three pizzas") == [("order", False, ["three pizzas"])]
    assert shown("do not send the email delete it") == [
        *(("send", True, ["the email"]), ("delete", False, ["it"]))
    ]


def test_the_command_reports_what_is_stable_and_retracted(nlp, monkeypatch):
    def lines(text, *options):
        result = CliRunner().invoke(main, ["stream", *options], text)
        return [json.loads(line) for line in result.stdout.splitlines()]

    monkeypatch.setattr(PipelineChoice, "load", lambda self: nlp)
    requests = [{"update": timed("she sold the boat"), "now": 1 + n / 4} for n in range(4)]
    requests += [{"update": "she sold the goat", "final": True}, {"update": "a", "final": 1}]
    *partial, final, bad = lines("\n".join(map(json.dumps, requests)), "--input=jsonl")
    assert "stable" not in partial[0] and "stable" not in partial[-1] and "error" in bad
    assert [a["stable"] for a in partial if "stable" in a][-1][0]["end_time"] == 1
    assert [p["text"] for p in final["retracted"][0]["participants"]] == ["the boat"]
    assert final["stable"][0]["participants"][1]["text"] == "the goat" and final["finished"]
    news = lines("She sold the boat to him, he said.\n", "--stable")
    assert [event["factuality"] for line in news for event in line.get("retracted", ())][:1] == [
        "yes"
    ]


def test_the_full_stop_of_text_that_is_never_revised_is_read_at_once(nlp):
    typed, whisper = Stream(nlp), Stream(nlp)
    for text in ("She", "She sold", "She sold it"):
        typed.update(text)
        whisper.update(f"{text}.")
    assert [step.word for step in typed.update("She sold it.")] == ["."]
    assert typed.update("She sold it.") == [] and (len(typed), len(whisper)) == (4, 3)


def test_changing_a_steps_event_leaves_the_streams_alone(nlp):
    stream = Stream(nlp)
    stream.feed("she sold the boat to ")[-1].events[0].lemma = "changed"
    assert [event.lemma for event in stream.stable(0)] == ["sell"]
