"""Events from the shipped pipeline."""

import csv
import io
import json
import pickle
import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from spacy.tokens import Doc, DocBin

import spacy_pltag
from spacy_pltag.cli import main
from spacy_pltag.components.store import analyses
from spacy_pltag.evaluation.event_scores import tuple_scores
from spacy_pltag.formats.writers import text_writer
from spacy_pltag.semantics import Scope, account_of
from spacy_pltag.semantics.formula import predicate_name
from spacy_pltag.training.fact_weights import fit_weights
from spacy_pltag.training.verb_facts import verb_facts

TEXT = "Acme  sent the deeds to Anna and Ben. The bank denied that it paid a fee."
CASES = [
    (text, [re.match(r"(.*?) (\S+?)=(.*)", wanted).groups() for wanted in expected])
    for line in Path(__file__).with_name("events.txt").read_text("utf-8").splitlines()[2:]
    for text, *expected in [line.split(" | ")]
]


@pytest.fixture(scope="module")
def docs(nlp):
    return list(nlp.pipe(text for text, _ in CASES))


def holds(events, lemma, name, value):
    found = [event for event in events if event.lemma == lemma]
    if name.startswith("ARG"):
        return ";".join(p.text for e in found for p in e.participants if p.role == name) == value
    return value in [str(getattr(event, name)) for event in found]


def pltag(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize(
    "kind", ["participants", "shared participant", "factuality", "event attributes"]
)
def test_outside_cases(nlp, outside_cases, kind):
    for text, expected in outside_cases(kind):
        wanted = {name: str(value) for name, value in expected.items() if name != "event"}
        if "role" in expected:
            wanted = {expected["role"]: ";".join(expected["texts"])}
        events = nlp(text)._.events
        assert all(holds(events, expected["event"], *pair) for pair in wanted.items()), events


def test_a_condition_is_no_participant_whichever_of_its_verbs_heads_it(nlp):
    refund = nlp("The fee is refunded provided that you cancel in time.")._.events[0]
    assert [part.text for part in refund.participants] == ["The fee"]


def test_nine_in_ten_of_our_own_cases(docs):
    wrong = [
        (text, doc._.events)
        for doc, (text, expected) in zip(docs, CASES)
        if not all(holds(doc._.events, *wanted) for wanted in expected)
    ]
    assert len(wrong) <= len(CASES) // 10, wrong


def test_an_event_in_full(nlp):
    doc = nlp(TEXT)
    send, deny, pay = doc._.events
    assert (send.predicate, send.sense, send.lemma) == (doc[2], "send.01", "send")
    assert [(p.name, p.preposition, p.span.text, p.head.i) for p in send.participants] == [
        ("agent", None, "Acme", 0),
        ("theme", None, "the deeds", 4),
        ("recipient", "to", "Anna", 6),
        ("recipient", "to", "Ben", 8),
    ]
    assert send.as_tuple() == ("Acme", "sent", "the deeds", "to Anna and Ben")
    assert (deny.factuality, pay.factuality, pay.source) == ("yes", "unknown", doc[10:12])
    assert doc[9:13]._.events == [deny] and doc[:2]._.events == []


@pytest.mark.parametrize(
    ("text", "tuples"),
    [
        ("The mayor resigned.", [("The mayor", "resigned")]),
        ("She has not lived in Rome.", [("She", "has not lived in", "Rome")]),
        ("He failed to reach the top.", [("He", "failed to reach", "the top")]),
        ("Close the door.", []),
    ],
)
def test_tuples(nlp, text, tuples):
    assert list(filter(None, (event.as_tuple() for event in nlp(text)._.events))) == tuples


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Zoe scored -5 points.", ("score", "ARG2", "-5 points")),
        ("Prices fell to -5 dollars.", ("fall", "ARG4", "-5 dollars")),
        ("Ann, Bo and Cy left.", ("leave", "ARG0", "Ann;Bo;Cy")),
        ("The bank to which we sent it has closed.", ("send", "ARG2", "The bank")),
        ("He began to cough.", ("cough", "factuality", "yes")),
        ("She could smell smoke.", ("smell", "factuality", "yes")),
        ("She could see the doctor tomorrow.", ("see", "factuality", "unknown")),
    ],
)
def test_signs_lists_fronted_prepositions_and_actual_events(nlp, text, wanted):
    assert holds(nlp(text)._.events, *wanted)


def test_auxiliaries_light_verbs_and_empty_frames_are_no_events(nlp):
    doc = nlp("The board is going to have made a decision. The report has been lost.")
    assert [(e.predicate.text, e.lemma) for e in doc._.events] == [
        ("made", "decide"),
        ("lost", "lose"),
    ]


def test_they_survive_what_frames_survive(nlp):
    doc = nlp(TEXT)
    stored = DocBin(store_user_data=True, docs=[doc]).to_bytes()
    for copy in (
        next(DocBin().from_bytes(stored).get_docs(nlp.vocab)),
        Doc(nlp.vocab).from_bytes(doc.to_bytes()),
        pickle.loads(pickle.dumps(doc)),
        Doc.from_docs([sentence.as_doc(copy_user_data=True) for sentence in doc.sents]),
    ):
        assert repr(copy._.events) == repr(doc._.events)


@pytest.mark.parametrize(
    "disable", [["mst_parser", "srl_cascade"], ["pltag_parser", "isrl_labeler", "pltag_reranker"]]
)
def test_either_half_of_the_pipeline_gives_them(nlp, disable):
    assert repr(nlp(TEXT, disable=disable)._.events) == repr(nlp(TEXT)._.events)


def test_there_are_none_without_roles(nlp):
    assert nlp(TEXT, disable=nlp.pipe_names[1:])._.events == []


def test_a_pronoun_takes_its_text_from_a_coreference_cluster(nlp):
    doc = nlp(TEXT)
    doc.spans["coref_clusters_1"] = [doc[10:12], doc[14:15]]
    doc.spans["coref_head_clusters_1"] = [doc[11:12], doc[14:15]]
    payer = doc._.events[-1].participants[0]
    assert (payer.text, payer.span.text) == ("The bank", "it")


def test_a_steps_events_come_from_the_words_read(nlp):
    text = "Please turn the lights off and send the file to Anna and Ben"
    words = text.split()
    stream = spacy_pltag.Stream(nlp)
    steps = [stream.push(word) for word in words]
    for length in (2, 4, 5, 11):
        alone = spacy_pltag.Stream(nlp)
        assert [alone.push(word) for word in words[:length]][-1].events == steps[length - 1].events
    assert [[event.lemma for event in steps[i].events] for i in (3, 4)] == [["turn"], ["turn off"]]
    file = steps[-1].events[-1].participants[0]
    assert (file.span.text, file.span.start, file.span.end, file.head.i) == ("the file", 7, 9, 8)


def verdicts(scope, words, verdict="yes"):
    """Whether a formula asserts or denies each event's predicate, by where that stands."""
    if scope.operator == "-":
        verdict = {"yes": "no", "no": "yes"}.get(verdict, verdict)
    elif scope.operator == "->" and not scope.bindings:
        verdict = "unknown"
    for part in scope.parts:
        if isinstance(part, Scope):
            yield from verdicts(part, words, verdict)
        elif (word := part.terms[0].word) is not None:
            name = predicate_name(words[word])
            if part.predicate in (name, f"{name}_in"):
                yield word, verdict if part.predicate == name else "unknown"


def test_formulas_agree_with_events(docs):
    compared = 0
    for sentence in (sentence for doc in docs for sentence in doc.sents):
        words = [token.lower_ for token in sentence]
        found = dict(verdicts(sentence._.logical_form.scope, words))
        for event in sentence._.events:
            if event.modal != "could":
                assert found[event.predicate.i - sentence.start] == event.factuality, sentence
                compared += 1
        is_asked = any(event.mood == "question" for event in sentence._.events)
        assert is_asked == ("Question(" in str(sentence._.logical_form))
    assert compared > len(CASES)


def test_the_learnt_weights_decide_what_the_rules_leave_open(nlp):
    def last(text, weights=None):
        return account_of(analyses(nlp(text))[0], weights).clauses[-1].factuality

    text = "They praised her for saving the child."
    assert (last(text), last(text, {})) == ("yes", "unknown")
    accounts = [account_of(analyses(nlp(text))[0], {}) for _ in range(30)]
    assert (
        last(text, fit_weights((account, {1: 3.0, 4: -3.0}) for account in accounts)) == "unknown"
    )
    assert last(text, fit_weights((account, {1: -3.0, 4: 3.0}) for account in accounts)) == "yes"


def test_role_names_come_from_the_frames_files(tmp_path):
    (tmp_path / "pass.xml").write_text(
        '<frameset><roleset id="pass.05"><alias pos="v">pass</alias><role n="1" f="PPT"/>'
        '<role n="2" f="GOL"><vnrole vntheta="Recipient"/></role><role n="3" f="LOC"/>'
        "</roleset></frameset>"
    )
    assert verb_facts(tmp_path, []) == {
        "names": {"location": "pass.05:3", "recipient": "pass.05:2"},
        **{"senses": "pass:pass.05", "agentless": "pass", "intransitive": "pass"},
    }


def test_the_table_has_a_row_for_each_participant(tmp_path):
    text = f"{TEXT}\nStop!\n"
    (tmp_path / "a.txt").write_text(text)
    output = tmp_path / "out.csv"
    assert pltag("parse", tmp_path / "a.txt", "--format=events", "-o", output).exit_code == 0
    rows = list(csv.DictReader(io.StringIO(output.read_text("utf-8-sig"))))
    assert [row["lemma"] for row in rows] == ["send"] * 4 + ["deny"] * 2 + ["pay"] * 2 + ["stop"]
    for row in rows[:-1]:
        assert text[int(row["start_char"]) : int(row["end_char"])] == row["participant"]
    assert (rows[-2]["claimed_by"], rows[-1]["participant"]) == ("The bank", "")


def test_a_corpus_and_jsonl_have_them_too(nlp):
    [analysis] = analyses(nlp("Ann gave Bo a pen."))
    table, jsonl = text_writer("events"), text_writer("jsonl")
    assert table.render(analysis.to_sentence()) == table.render(analysis)
    [event] = json.loads(jsonl.render(analysis))["events"]
    assert (event["lemma"], event["predicate"], event["source"]) == ("give", 1, None)
    assert [(p["name"], p["start"], p["end"]) for p in event["participants"]] == [
        *(("agent", 0, 1), ("recipient", 2, 3), ("theme", 3, 5))
    ]


def test_a_notebook_shows_a_table_in_which_text_stays_text(nlp):
    page = nlp("She never sent the <b> tag to Bo.")._.events._repr_html_()
    assert "&lt;" in page and "<b> " not in page
    assert page.count("<tr") >= 2 and "recipient" in page and "negated" in page


def test_tuples_are_matched_one_to_one_for_precision():
    gold = [("Ann", "sold", "the boat"), ("Ann", "sold to", "Bo")]
    found = [("Ann", "sold", "the boat", "to Bo"), ("Ann", "bought", "the boat")]
    scores = tuple_scores([(gold, found)])
    assert scores["tuple_p"] == pytest.approx((4 / 6 + 0) / 2)
    assert scores["tuple_r"] == pytest.approx((4 / 4 + 3 / 4) / 2)


def test_evaluate_reads_both_benchmarks(tmp_path):
    carb, judged = tmp_path / "dev.tsv", tmp_path / "dev.jsonl"
    carb.write_text("Ann sold the boat .\tsold\tAnn\tthe boat\tC: Bo said\n")
    targets = [{"span1": [word, word + 1], "label": 3.0} for word in (1, 3)]
    judged.write_text(json.dumps({"text": "Ann said Bo left .", "targets": targets}) + "\n")
    assert json.loads(pltag("evaluate", carb, "--json").stdout)["tuple_f"] == 1
    assert re.search(r"facts +100.00 +50.00", pltag("evaluate", judged).stdout)
    judged.write_text(judged.read_text() + '{"text": "Hi", "targets": [{"span1": [4]}]}\n')
    assert "dev.jsonl, line 2: expected" in pltag("evaluate", judged).stderr
