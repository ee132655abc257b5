import numpy as np
import pytest
import spacy
from scipy.special import log_softmax
from thinc.api import fix_random_seed

from spacy_pltag.components import store
from spacy_pltag.components.gold_derivations import GoldDerivations
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.parser.model.network import LOSS_WEIGHTS, Network
from spacy_pltag.parser.model.trainer import Trainer
from spacy_pltag.parser.model.weights import as_floats
from spacy_pltag.scoring import encoder
from spacy_pltag.scoring.kernels import byte_products
from spacy_pltag.scoring.tape import Tape, Variable


@pytest.fixture(autouse=True)
def exact_products(monkeypatch):
    """Rounding to integers would swamp the differences."""
    monkeypatch.setattr(byte_products, "IS_SUPPORTED", False)


def slope(loss, array, direction, step):
    original = array.copy()
    array += step * direction
    above = loss()
    array[:] = original - step * direction
    below = loss()
    array[:] = original
    return (above - below) / (2 * step)


def test_the_encoders_gradients_match_finite_differences_with_dropout():
    random = np.random.default_rng(0)
    inputs, target = random.normal(size=(7, 32)).astype("f"), random.normal(size=(7, 8)).astype("f")
    values = encoder.initial_parameters(2, 8, np.zeros(32, "f"), random) | {"inputs": inputs}

    def run():
        parameters = {name: Variable(value) for name, value in values.items()}
        tape = Tape(parameters, 0.3, np.random.default_rng(1))
        return tape, encoder.encode(tape, tape["inputs"], [3, 2, 1, 1], 2)

    tape, states = run()
    states.receive(target.copy())
    tape.backward()
    for name, array in values.items():
        for _ in range(5):
            direction = random.normal(size=array.shape).astype("f")
            numeric = slope(lambda: float((run()[1].value * target).sum()), array, direction, 1e-3)
            exact = (tape[name].gradient * direction).sum()
            assert numeric == pytest.approx(exact, rel=0.02, abs=2e-3)


def test_a_wide_encoder_learns_nearly_the_same_in_bytes(monkeypatch):
    monkeypatch.undo()
    if not byte_products.IS_SUPPORTED:
        pytest.skip("needs AVX2, and GCC or Clang")
    random, width, sizes = np.random.default_rng(0), 192, [9] * 20 + [2] * 10
    inputs, target = (random.normal(size=(200, n)).astype("f") for n in (4 * width, width))
    values = encoder.initial_parameters(2, width, inputs[0].copy(), random) | {"inputs": inputs}

    def results():
        parameters = {name: Variable(value) for name, value in values.items()}
        tape = Tape(parameters, 0.3, np.random.default_rng(1))
        states = encoder.encode(tape, tape["inputs"], sizes, 2)
        states.receive(target.copy())
        tape.backward()
        return states.value, *(parameter.gradient for parameter in parameters.values())

    rounded = results()
    monkeypatch.setattr(byte_products, "IS_SUPPORTED", False)
    for found, exact in zip(rounded, results()):
        assert 0.002 < np.linalg.norm(found - exact) / np.linalg.norm(exact) < 0.06


@pytest.fixture
def started(sample_examples, piece_vectors):
    """A new trainer, and a batch in which a third of the sentences are a second treebank's."""
    fix_random_seed(0)
    examples = sample_examples(spacy.blank("en"))
    for example in examples[::3]:
        store.update(store.stored_sentences(example.reference)[0], {"is_extra": True})
    derivations = GoldDerivations(HeadRules.load("english"), 0)
    sizes = 2, *[32] * 6, 3, True
    trainer = Trainer.start(derivations.count(examples), sizes, piece_vectors, 0, 5)
    return trainer, derivations.number(examples, trainer.vectoriser)


def test_every_parameter_gradient_matches_finite_differences(started, monkeypatch):
    trainer, sentences = started
    batch = trainer.vectoriser.batch(sentences[:6])
    for values in trainer.parameters.values():  # away from the start, where little matters
        values += np.random.randn(*values.shape) * 0.1

    # The steps take the slots' probabilities as given, so these must not move.
    predict_slots, first = Network._slots, []

    def fixed_slots(*arguments):
        loss, events = predict_slots(*arguments)
        first.append(events)
        return loss, first[0]

    monkeypatch.setattr(Network, "_slots", fixed_slots)

    def loss():
        tape = Tape({n: Variable(v) for n, v in trainer.parameters.items()}, 0, random)
        losses, _ = trainer.network.forward(tape, batch)
        return sum(v * LOSS_WEIGHTS.get(k, 1) for k, v in losses.items())

    random = np.random.default_rng(0)
    trainer.add_gradients(batch, 0, random)
    for name, gradient in trainer.gradients.items():
        # Half along the gradient and half across it, so that a missing term shows too.
        noise = np.random.randn(*gradient.shape).astype("f")
        direction = gradient / np.linalg.norm(gradient) + noise / np.linalg.norm(noise)
        numeric = slope(loss, trainer.parameters[name], direction, 0.01)
        assert numeric == pytest.approx((gradient * direction).sum(), rel=0.05), name


def test_saved_entries_hold_what_the_words_vectors_add(started):
    trainer, sentences = started
    batch = trainer.vectoriser.batch(sentences)
    values, starts = trainer.parameters, trainer.vectoriser.lexicon.entry_starts
    hidden = np.random.rand(len(batch.entries), values["entry_queries"].shape[1]).astype("f")

    def losses():
        tape = Tape({n: Variable(v) for n, v in values.items()}, 0, np.random.default_rng(0))
        in_training = trainer.network._next_word(tape, batch, Variable(hidden))["entries"]
        saved = trainer.scorer().weights["entries"]
        scores = hidden @ as_floats(saved).T + saved["biases"]
        as_saved = -sum(
            log_softmax(row[starts[cluster] : starts[cluster + 1]])[entry - starts[cluster]]
            for row, cluster, entry in zip(scores, batch.clusters, batch.entries)
            if entry >= 0
        )
        return in_training, as_saved

    values["entry_queries"][:] = 0
    without = losses()[1]
    values["entry_queries"][:] = np.random.randn(*values["entry_queries"].shape) * 0.3
    in_training, as_saved = losses()
    assert as_saved == pytest.approx(in_training, rel=0.01) and as_saved > 1.2 * without
