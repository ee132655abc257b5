from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from spacy_pltag.errors import ModelError
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.grammar.spoken import UNSPOKEN
from spacy_pltag.parser.model.batches import SPOKEN
from spacy_pltag.scoring.kernels import byte_products
from spacy_pltag.scoring.optimiser import Optimiser
from spacy_pltag.training import student_course
from spacy_pltag.training.derivation_shards import write_shard
from spacy_pltag.training.jobs import Syllabus
from spacy_pltag.training.sampling import ROUND, Stock
from spacy_pltag.training.stages import KINDS
from spacy_pltag.training.student_course import StudentSettings
from spacy_pltag.training.styles import styled
from spacy_pltag.words import normalise

RULES = HeadRules.load("english")
SETTINGS = StudentSettings(steps=12, words=60, rate=0.01, word_classes=5, finish=0.5)


@pytest.fixture
def student(sample, tmp_path):
    """A function that makes one: the first ten sentences are its treebank, and the rest labels."""
    parts = {"gold/0": sample[:10], "labels/0": sample[10:15], "labels/1": sample[15:]}
    for name, sentences in parts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_shard(tmp_path / name, [(sentence, 0) for sentence in sentences], RULES)

    def make(**changes):
        stocks = [
            Stock([tmp_path / "gold"], (0.25, 1), True, False),
            Stock([tmp_path / "labels"], (0.75, 0), False, False),
        ]
        sizes, syllabus = (
            (1, *[32] * 3, 0, 32, 32, 2, True),
            Syllabus(KINDS["all"], "english", None),
        )
        return student_course.Student(stocks, replace(SETTINGS, **changes), sizes, None, syllabus)

    return make


def test_a_run_goes_on_exactly_whatever_the_threads(student, tmp_path, monkeypatch):
    def interrupt(step):
        if step > 5:
            raise KeyboardInterrupt

    whole, resumed, reports = student(), student(), []
    whole.train(tmp_path / "none", 1, lambda step: None)
    monkeypatch.setattr(student_course, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(student_course, "REPORT_STEPS", 2)
    with pytest.raises(KeyboardInterrupt):
        student().train(tmp_path / "checkpoint", 2, interrupt)
    resumed.train(tmp_path / "checkpoint", 2, reports.append)
    assert reports[0] > 6
    assert all(np.array_equal(v, resumed.parameters[name]) for name, v in whole.parameters.items())
    assert not np.array_equal(whole.parameters["lstm0"], student().parameters["lstm0"])

    (tmp_path / "checkpoint").write_bytes(b"PK")
    with pytest.raises(ModelError, match="checkpoint: cannot be read"):
        student().train(tmp_path / "checkpoint", 1, interrupt)


def test_each_phase_sees_every_sentence_of_its_stocks_in_their_shares(student, sample):
    made = student(steps=ROUND)
    number = made.trainer.network.vectoriser.number
    numbered = [
        number(list(map(normalise, s.words)), derive(s.tree, RULES, s.frames)) for s in sample
    ]
    names = {b"".join(a.tobytes() for a in n[:3]): i for i, n in enumerate(numbered)}
    for first, share, sentences in (0, 0.25, len(sample)), (ROUND, 1, 10):
        words = Counter()
        for batch in map(made.sampler.batch, range(first, first + ROUND)):
            for n in batch:
                words[names[b"".join(a.tobytes() for a in n[:3])]] += len(n.rules)
        assert sorted(words) == list(range(sentences))
        assert sum(words[i] for i in range(10)) / words.total() == pytest.approx(share, abs=0.03)


def test_hidden_units_that_never_fire_come_back(student, tmp_path, monkeypatch):
    def biases_after_training():
        made = student(weight_decay=0.0)
        biases = made.parameters["label.parts_both_bias"].reshape(2, -1)
        biases[:, 0] = -100
        made.train(tmp_path / "none", 1, lambda step: None)
        return biases[:, 0]

    assert (biases_after_training() > -99.99).all()
    monkeypatch.setattr(student_course, "_REVIVAL", 0)
    assert biases_after_training() == pytest.approx(-100, abs=1e-4)


def test_rare_actions_of_the_labels_are_left_out_with_their_sentences(student, monkeypatch):
    everything = student()
    monkeypatch.setattr(student_course, "_WORDS_PER_USE", 100)
    pruned = student()
    assert len(pruned.trainer.network.grammar.actions) < len(
        everything.trainer.network.grammar.actions
    )
    gold, labels = (len(rows) for rows in pruned.sampler.sentences)
    assert gold == 10 and labels < len(everything.sampler.sentences[1])


def test_the_vocabulary_has_a_limit(student):
    assert len(student(vocabulary=7).trainer.network.lexicon.words) == 7


def test_the_optimiser_is_adamw_and_leaves_unused_embeddings_alone():
    random = np.random.default_rng(0)
    values = {name: random.normal(size=(3, 4)).astype("f") for name in ("dense", "embeddings")}
    expected, start = values["dense"].astype("d"), values["embeddings"].copy()
    optimiser, mean, square = Optimiser(values, 0.1), 0, 0
    for step in range(1, 6):
        halves = random.normal(size=(2, 3, 4)).astype("f")
        halves[:, 0] = 0
        total = halves.sum(axis=0)
        mean, square = 0.9 * mean + 0.1 * total, 0.98 * square + 0.02 * total**2
        change = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.98**step)) + 1e-8)
        expected -= 0.01 * (0.1 * expected + change)
        for name in values:
            optimiser.update(name, *(given := halves.copy()), 0.01, step)
            assert not given.any()
    assert values["dense"] == pytest.approx(expected, abs=1e-5)
    assert (values["embeddings"] == start).all(axis=1).tolist() == [True, False, False]


def test_rotated_steps_get_further_where_inputs_are_correlated():
    random = np.random.default_rng(0)
    mixing = np.linalg.qr(random.normal(size=(16, 16)))[0] * np.logspace(0, -2, 16)[:, None]
    inputs, right = (
        (random.normal(size=(200, 16)) @ mixing).astype("f"),
        random.normal(size=(4, 16)),
    )

    def loss_after_training(rotated):
        values = {"layer": np.zeros((4, 16), "f")}
        optimiser = Optimiser(values, 0, rotated)
        for step in range(1, 101):
            errors = inputs @ (values["layer"] - right).T
            gradient = (errors.T @ inputs).astype("f")
            optimiser.update("layer", gradient, 0 * gradient, 0.2 * (1 - step / 101), step)
        return np.square(errors).sum()

    assert loss_after_training(["layer"]) < loss_after_training([]) / 3


def test_the_heads_gradients_match_finite_differences(student, monkeypatch):
    monkeypatch.setattr(byte_products, "IS_SUPPORTED", False)
    made, random = student(), np.random.default_rng(0)
    trainer = made.trainer
    batch = trainer.vectoriser.batch(made.sampler.batch(0) + made.sampler.batch(1))
    for values in trainer.parameters.values():
        values += random.normal(size=values.shape) * 0.1

    def loss(head):
        same = np.random.default_rng(0)
        return trainer.add_gradients(batch, 0, same, 0, trainer.no_gradients())[head]

    trainer.add_gradients(batch, 0, np.random.default_rng(0))
    # The first round of labels chooses the symbols of the second, so their loss has jumps.
    names = [name for name in trainer.gradients if "." in name and not name.startswith("label.")]
    assert len({name.split(".")[0] for name in names}) == 7
    for name in names:
        gradient, values = trainer.gradients[name], trainer.parameters[name]
        size, losses = np.linalg.norm(gradient), []
        for step in 0.01, -0.02, 0.01:
            values += step * gradient / max(size, 1e-9)
            losses.append(loss(name.split(".")[0]))
        assert (losses[0] - losses[1]) / 0.02 == pytest.approx(size, rel=0.05, abs=0.01), name


def test_labelled_text_is_seen_in_styles(sample):
    def seen(is_turn, variants):
        return list(styled([(s, is_turn) for s in sample * 20], UNSPOKEN, 0.1, variants, "seed"))

    prose, turns, varied = seen(False, False), seen(True, False), seen(False, True)
    spoken = [sum(style == SPOKEN for _, style in found) for found in (prose, turns)]
    assert len(prose) == 20 * len(sample) and 0 < 3 * spoken[0] < spoken[1]
    assert len(varied) > len(prose)
    assert any("(EDITED" in str(s.tree) and style == SPOKEN for s, style in varied)
    assert any(" ".join(s.words).isupper() for s, _ in varied)
