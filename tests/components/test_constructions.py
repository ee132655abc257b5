"""Constructions that need more English than a treebank holds. The expectations are model-labelled.

Nothing is tuned on these sentences: they say whether a kind is mended.
"""

import pytest


def role(text, predicate, name, span):
    return text, {"predicate": predicate, "role": name, "span": span}


def sense(text, predicate, name):
    return text, {"predicate": predicate, "sense": name}


def phrase(text, label, span):
    return text, {"constituent": [label, span]}


def likelier(text, word, other):
    return text, {"likelier": word, "than": other}


KINDS = {
    "headline": [
        role("City Council Approves New Stadium", "Approves", "ARG0", "City Council"),
        role("Union Rejects Pay Offer", "Rejects", "ARG1", "Pay Offer"),
        role("Maple Airlines Cancels Winter Flights", "Cancels", "ARG0", "Maple Airlines"),
        role("Judge Blocks Mining Permit in Utah", "Blocks", "ARG0", "Judge"),
        role("Scientists Discover Ancient Forest", "Discover", "ARG1", "Ancient Forest"),
        role("Storm Destroys Dozens of Homes", "Destroys", "ARG1", "Dozens of Homes"),
        role("Mayor Unveils Transit Plan", "Unveils", "ARG0", "Mayor"),
        role("POLICE ARREST TWO SUSPECTS", "ARREST", "ARG1", "TWO SUSPECTS"),
        role("SENATE PASSES FARM BILL", "PASSES", "ARG0", "SENATE"),
        role("LOCAL TEACHER WINS NATIONAL AWARD", "WINS", "ARG0", "LOCAL TEACHER"),
    ],
    "particle": [
        phrase("She put her winter coat away.", "PRT", "away"),
        phrase("I turned the kitchen light off.", "PRT", "off"),
        phrase("He handed the forms in.", "PRT", "in"),
        phrase("They tore the old barn down.", "PRT", "down"),
        phrase("Please bring my ladder back.", "PRT", "back"),
        sense("The bank turned our request down.", "turned", "turn_down"),
        sense("She picked the children up.", "picked", "pick_up"),
        sense("We figured the puzzle out.", "figured", "figure_out"),
        sense("They put the meeting off.", "put", "put_off"),
        sense("The guard took his phone away.", "took", "take_away"),
    ],
    "noun or verb": [
        role("Loud noise damages hearing.", "damages", "ARG0", "Loud noise"),
        role("Poor sleep increases stress.", "increases", "ARG1", "stress"),
        role("The new rule limits parking.", "limits", "ARG1", "parking"),
        role("Our team designs bridges.", "designs", "ARG0", "Our team"),
        role("The river supplies water to the town.", "supplies", "ARG0", "The river"),
        phrase("When does the show start?", "NP", "the show"),
        phrase("Where did the plane land?", "NP", "the plane"),
        phrase("How does this machine work?", "NP", "this machine"),
        phrase("The budget cuts angered teachers.", "NP", "The budget cuts"),
        phrase("The tax increases took effect.", "NP", "The tax increases"),
    ],
    "understood subject": [
        role("The nurse knocked before entering the room.", "entering", "ARG0", "The nurse"),
        role("She burned her thumb while baking bread.", "baking", "ARG0", "She"),
        role("The pupils went home after finishing the test.", "finishing", "ARG0", "The pupils"),
        role("He signed the lease without reading it.", "reading", "ARG0", "He"),
        role("We saved money by sharing a car.", "sharing", "ARG0", "We"),
        role("After locking the door, the clerk left.", "locking", "ARG0", "the clerk"),
        role("The farmer got up early to feed the hens.", "feed", "ARG0", "The farmer"),
        role("My aunt sang while washing the dishes.", "washing", "ARG0", "My aunt"),
        role("The thief ran off, dropping the bag.", "dropping", "ARG0", "The thief"),
        role("They apologized for breaking the window.", "breaking", "ARG0", "They"),
    ],
    "missing role": [
        role("He sold his bike for $80.", "sold", "ARG3", "for $80"),
        role("We paid the plumber for the repair.", "paid", "ARG3", "for the repair"),
        role("The book, which Ana wrote in May, sold well.", "wrote", "ARG1", "The book"),
        role("The house that they rented had no heat.", "rented", "ARG1", "The house"),
        role("Tom promised his sister to return.", "return", "ARG1", "Tom"),
        role("The girl threw the ball to her father.", "threw", "ARG2", "to her father"),
        role("The waiter handed the bill to my uncle.", "handed", "ARG2", "to my uncle"),
        role("I read her complaint about the noise.", "complaint", "ARG1", "about the noise"),
        role("We welcome their investment in the port.", "investment", "ARG2", "in the port"),
        role("Profits rose by ten percent.", "rose", "ARG2", "by ten percent"),
    ],
    "everyday word": [
        likelier("He cut the rope with a", "knife", "meeting"),
        likelier("She poured a glass of", "milk", "paper"),
        likelier("It was cold, so he put on his", "coat", "office"),
        likelier("The children climbed a tall", "tree", "price"),
        likelier("Season the soup with salt and", "pepper", "money"),
        likelier("She unlocked the door with her", "key", "email"),
        likelier("The bird built a", "nest", "company"),
        likelier("He brushed his", "teeth", "service"),
        likelier("I bought a", "pillow", "frimble"),
        likelier("They climbed the", "ladder", "snorp"),
    ],
    "disfluency": [
        role("please send uh the report to anna", "send", "ARG1", "the report"),
        role("i want to um buy a ticket", "buy", "ARG0", "i"),
        role("um we need a bigger room", "need", "ARG1", "a bigger room"),
        role("could you uh open the window", "open", "ARG0", "you"),
        role("she uh lost her keys", "lost", "ARG0", "she"),
        role("play um some quiet music", "play", "ARG1", "some quiet music"),
        role("we we sold the house", "sold", "ARG1", "the house"),
        role("i found the the missing page", "found", "ARG1", "the missing page"),
        role("order a pizza no wait a salad", "order", "ARG1", "a salad"),
        role("call my brother i mean my sister", "call", "ARG1", "my sister"),
    ],
}


def meets(nlp, text, expected):
    if "likelier" in expected:
        first, second = (nlp(f"{text} {expected[key]}")[-1] for key in ("likelier", "than"))
        return first._.surprisal < second._.surprisal
    doc = nlp(text)
    if "constituent" in expected:
        label, span = expected["constituent"]
        return any(match.text == span for sent in doc.sents for match in sent._.search(label))
    frames = [frame for frame in doc._.frames if frame.predicate.text == expected["predicate"]]
    if "sense" in expected:
        return any(frame.sense.startswith(f"{expected['sense']}.") for frame in frames)
    wanted = expected["role"], expected["span"]
    return any((arg.role, arg.span.text) == wanted for frame in frames for arg in frame.args)


@pytest.mark.parametrize(
    "case",
    [
        role("The coach promised the team to resign.", "resign", "ARG0", "The coach"),
        role("The coach promised the players to resign.", "resign", "ARG0", "The coach"),
        role("I promised her not to tell anyone.", "tell", "ARG0", "I"),
        role("The coach asked the captain to resign.", "resign", "ARG0", "the captain"),
        sense("He wrote the number down.", "wrote", "write_down"),
        sense("She gave the book back.", "gave", "give_back"),
        phrase("They sent the parcel back.", "PRT", "back"),
        phrase("She threw the empty box away.", "PRT", "away"),
        sense("She threw the ball away from the road.", "threw", "throw"),
    ],
)
def test_what_the_frames_files_know(nlp, case):
    assert meets(nlp, *case)


@pytest.mark.parametrize("kind", KINDS)
def test_most_of_each_kind(nlp, kind):
    wrong = [text for text, expected in KINDS[kind] if not meets(nlp, text, expected)]
    assert len(wrong) <= (3 if kind == "disfluency" else 2), wrong


RARE_ROLE = pytest.mark.xfail(reason="slide.01 has no ARG2", strict=True)


@RARE_ROLE
def test_a_role_that_the_roleset_lacks(nlp):
    text = "The clerk slid the form to the customer."
    assert meets(nlp, *role(text, "slid", "ARG2", "to the customer"))


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[RARE_ROLE] * (kind == "missing role")) for kind in KINDS]
)
def test_all_of_an_outside_list(nlp, outside_cases, kind):
    assert [text for text, expected in outside_cases(kind) if not meets(nlp, text, expected)] == []


def test_a_plain_sentence_is_not_taken_for_a_garden_path(nlp):
    assert nlp("The farmer sold the gas company shares.")[2].dep_ == "ROOT"
