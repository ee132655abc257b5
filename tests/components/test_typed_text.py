"""Text as it is really typed, pasted and transcribed. The expectations are model-labelled."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_pltag import Stream
from spacy_pltag.stream.regions import measure_regions


def role(text, predicate, name, span):
    return text, {"predicate": predicate, "role": name, "span": span}


def sense(text, name):
    return text, {"sense": f"{name}."}


def lemma(text, word, name):
    return text, {"word": word, "lemma": name}


def cut(*texts):
    return [(t.replace("|", ""), {"sentences": [s.strip() for s in t.split("|")]}) for t in texts]


NEW_VERBS = (
    "downvoted/downvote glorped/glorp vlogged/vlog unfriended/unfriend vaped/vape gamified/gamify "
    "rebased/rebase yeeted/yeet unmuted/unmute photobombed/photobomb"
)
KINDS = {
    "missing space": cut(
        "The room was clean.|We would stay again.",
        "Can you hear me?|The line is bad.",
        "I paid last week.|Nothing has arrived.",
        "That was great!|Thanks for the tip.",
        "The printer jammed again.|Please send someone.",
        "We close at five.|Deliveries go to the back door.",
        "She moved to Leeds.|Her brother stayed.",
        'He said "no."|Then he left.',
        "It costs ten pounds.|Children go free.",
        "my phone died.|I will call later.",
    ),
    "stop within a word": cut(
        "Write to us at example.com today.",
        "Set file.Name to the new title.",
        "The loop prints file.Name for each entry.",
        "The ratio is 3.14 in both cases.",
        "Call Console.WriteLine() with the message.",
        "We read user.Email from the form.",
        "It was built with ASP.NET last year.",
        "The class extends System.Object and adds a field.",
        "She has a Ph.D in physics.",
        "They flew to St.Louis on Monday.",
    ),
    "footnote mark": cut(
        "The mine closed after the flood.7 |Most families moved away.",
        "Few patients reported pain.3,4 |One left the study.",
        "The treaty was never signed.² |Its terms were soon forgotten.",
        "Rates have fallen since then.12–14 |The cause is unknown.",
        "He called it “a disgrace.”31 |Others agreed.",
        "The king fled to France.[4] |Parliament met without him.",
        "Sales doubled (see below).8 |Profits did not.",
        "Was the letter forged?16 |Historians still disagree.",
        "The law was repealed,5 but the tax remained.",
        "An early survey³ found the same thing.",
    ),
    "legal citation": cut(
        "The evidence was excluded under Fed. R. Evid. 403 at trial.",
        "See Fed. R. Crim. P. 11. |The plea was valid.",
        "The rule was published at 72 Fed. Reg. 1,904 last spring.",
        "He was charged under N.Y. Pen. Law § 120.05 in May.",
        "The claim arises under Mass. Gen. Laws ch. 93A and the common law.",
        "We follow Hale v. Moor, 12 F. Supp. 2d 45 (D. Md. 1998), on this point.",
        "The duty is set out in Ohio Rev. Code Ann. § 2305.10 as amended.",
        "Congress passed Pub. L. No. 104-191 that year.",
        "It is barred by U.S. Const. art. I, § 9 and by statute.",
        "The appeal was timely under Fed. R. App. P. 4 as it then stood.",
    ),
    "word like an abbreviation": cut(
        "I gave it to Ann. |She was pleased.",
        "Rates were raised by the Fed. |Markets fell.",
        "We went to Mass. |Then we had lunch.",
        "I saw Ann. |Ann waved.",
        "She likes modern art. |I do not.",
        "He teaches Art. |Nobody fails.",
    ),
    "missing apostrophe": [
        lemma("youll need a ticket", "ll", "will"),
        lemma("theyd already left", "d", "have"),
        lemma("wheres the station", "s", "be"),
        lemma("shes been ill", "s", "have"),
        lemma("i wouldve called", "ve", "have"),
        role("weve sold the car", "sold", "ARG0", "we"),
        role("you mustnt touch the wire", "touch", "ARGM-NEG", "nt"),
        role("The dog wagged its tail.", "wagged", "ARG1", "its tail"),
        role("enter your user id", "enter", "ARG1", "your user id"),
        lemma("i think its broken", "its", "be"),
        role("id prefer the early train", "prefer", "ARG1", "the early train"),
        role("Id love a coffee", "love", "ARG0", "I"),
        lemma("Its a long way", "s", "be"),
        lemma("Choose an id like abc123.", "id", "id"),
        lemma("It missed its so-called target.", "its", "its"),
    ],
    "line-end hyphen": [
        sense("The board re-\njected the offer.", "reject"),
        sense("The crew aban-\r\ndoned the ship.", "abandon"),
        sense("The army de-\n  stroyed the bridge.", "destroy"),
        sense("Our guide trans\u00ad\nlated the sign.", "translate"),
        sense("The nurse car-\nried the tray.", "carry"),
        sense("The bank fi-\nnanced the deal.", "finance"),
        role("We met the gov- \nernor.", "met", "ARG1", "the gov- \nernor"),
        lemma("She is a well-\nknown poet.", "known", "know"),
        lemma("It is a long-\nterm plan.", "term", "term"),
        lemma("He joined a London-\nbased firm.", "London", "London"),
    ],
    "emoji": [
        role("I passed my exam 🎉", "passed", "ARG1", "my exam"),
        role("we love this song ❤️❤️", "love", "ARG1", "this song"),
        role("She broke her phone 😩", "broke", "ARG1", "her phone"),
        role("just finished the race 🏃🏽‍♀️", "finished", "ARG1", "the race"),
        role("They cancelled the show 😡😡😡", "cancelled", "ARG1", "the show"),
        role("He ate the whole cake🍰", "ate", "ARG1", "the whole cake"),
        role("😂 Dad burned the toast", "burned", "ARG0", "Dad"),
        role("i need coffee ☕", "need", "ARG1", "coffee"),
        role("We visited Rome 🇮🇹", "visited", "ARG1", "Rome"),
        role("You made my day 👍 thanks", "made", "ARG1", "my day"),
    ],
    "British spelling": [
        sense("The union mobilised its members.", "mobilize"),
        sense("The judge criticised the police.", "criticize"),
        sense("The firm modernises its plant.", "modernize"),
        sense("The men laboured all night.", "labor"),
        sense("The talks centred on pay.", "center"),
        sense("The enzyme catalyses the reaction.", "catalyze"),
        sense("The city licenced the market.", "license"),
        sense("The cook flavoured the soup.", "flavor"),
        sense("The tenant exercised her option.", "exercise"),
        lemma("The union mobilised its members.", "mobilised", "mobilise"),
    ],
    "new verb": [
        lemma(f"They {word} it.", word, name)
        for word, name in (entry.split("/") for entry in NEW_VERBS.split())
    ],
    "contraction": [
        lemma("He's sold his car.", "'s", "have"),
        lemma("It’s been raining.", "’s", "have"),
        lemma("She's never seen the sea.", "'s", "have"),
        lemma("The train's arrived.", "'s", "have"),
        lemma("What's happened?", "'s", "have"),
        lemma("It's made of wood.", "'s", "be"),
        lemma("She's loved by everyone.", "'s", "be"),
        lemma("He's reading a book.", "'s", "be"),
        lemma("They'd finished the job.", "'d", "have"),
        lemma("They'd finish the job.", "'d", "would"),
    ],
}


def meets(nlp, text, expected):
    doc = nlp(text)
    if "sentences" in expected:
        found = [sentence.text.strip() for sentence in doc.sents]
        return expected["sentences"] in (found, len(found))
    if "word" in expected:
        return (expected["word"], expected["lemma"]) in [(t.text, t.lemma_) for t in doc]
    return any(
        frame.predicate.text == expected.get("predicate", frame.predicate.text)
        and frame.sense.startswith(expected.get("sense", ""))
        and (
            "role" not in expected
            or (expected["role"], expected["span"]) in [(a.role, a.span.text) for a in frame.args]
        )
        for frame in doc._.frames
    )


def test_the_given_garden_paths(nlp, outside_cases):
    assert [
        text for text, wanted in outside_cases("garden path") if not meets(nlp, text, wanted)
    ] == []


OUR_OWN = ("stop within a word", "word like an abbreviation")


@pytest.mark.parametrize("kind", KINDS)
def test_nine_in_ten_of_each_kind(nlp, kind):
    wrong = [text for text, expected in KINDS[kind] if not meets(nlp, text, expected)]
    assert len(wrong) <= len(KINDS[kind]) // 10, wrong


@pytest.mark.parametrize("kind", sorted({*KINDS} - {*OUR_OWN}))
def test_all_of_an_outside_list(nlp, outside_cases, kind):
    assert [text for text, expected in outside_cases(kind) if not meets(nlp, text, expected)] == []


PIECES = ["ap-", "well-", "proved", "known", "-", "\n", "\n", " ", "\r\n", "a", "."]
PIECES += ["its ", "id ", "user ", "like"]
texts = st.lists(st.sampled_from(PIECES), max_size=10).map("".join)


@settings(max_examples=150)
@given(texts, texts, st.integers(1, 4))
def test_a_stream_gives_a_docs_words_however_a_broken_word_arrives(nlp, text, earlier, size):
    words = [token.text for token in nlp.make_doc(text) if not token.is_space]
    fed, flushed, updated = (Stream(nlp, disable=nlp.pipe_names[1:]) for _ in range(3))
    steps = []
    updated.update(earlier)
    for end in range(size, len(text) + size, size):
        steps += fed.feed(text[end - size : end])
        flushed.feed(text[end - size : end])
        flushed.flush()
        updated.update(text[:end])
    updated.update(text)
    assert [step.word for step in steps + fed.flush()] == words
    for stream in fed, flushed, updated:
        doc = stream.finish()
        assert [token.text for token in doc if not token.is_space] == words
        assert doc.text == text or not words


def test_a_region_keeps_a_word_whose_tokens_the_next_could_change(nlp):
    regions = list(measure_regions(nlp, ["It lost", "its", "pre-", "and", "id", "like"]))
    assert ["".join(region.tokens) for region in regions[1:]] == [
        "its",
        "pre-",
        "and",
        "id",
        "like",
    ]
    assert regions[1].measures.surprisal == pytest.approx(nlp("It lost its")[2]._.surprisal)
