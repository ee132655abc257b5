import json
from collections import Counter

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import linregress

from spacy_pltag import InputError
from spacy_pltag.parser.lattice import Measures
from spacy_pltag.studies import garden_paths, language_modelling, reading_times


def test_the_gain_of_one_predictor_follows_from_its_correlation():
    random = np.random.default_rng(0)
    x, noise = random.normal(size=(2, 400))
    y = 2 * x + 5 * noise
    found = reading_times.gain(y, np.arange(400) // 100, np.ones((400, 1)), x[:, None])
    line = linregress(x, y)
    assert found.log_likelihood == pytest.approx(-200 * np.log(1 - line.rvalue**2))
    assert found.slope == pytest.approx(line.slope)
    assert 0 < found.held_out < found.log_likelihood + 5 and found.p < 1e-6


@pytest.mark.parametrize(("lag", "is_found"), [(0, True), (2, True), (3, False), (-1, False)])
def test_an_effect_is_found_within_two_words_of_spill_over(lag, is_found):
    random = np.random.default_rng(1)
    names = *Measures._fields, *reading_times.BASELINES["with_punctuation"]
    columns = {n: random.normal(size=600) for n in (*names, "story_position", "sentence_position")}
    times = 9 * columns["length"] + np.roll(columns["surprisal"], lag) + random.normal(size=600)
    results = reading_times.regress(times, np.arange(600) // 200, columns)
    assert results["words"] == 600 - 3 * 2
    gains = results["gains"]["standard"]
    assert (gains["surprisal"].log_likelihood > 100) == is_found
    assert gains["entropy"].log_likelihood < 10


def test_the_stories_are_read_in_order_with_their_words_counts(corpora):
    words = reading_times.read_words(corpora / "naturalstories")
    assert len(words) == 5201
    assert [word.zone for word in words[:3]] == [1, 2, 3] and words[0].frequency > 10**8


def test_the_reading_time_command(tmp_path, nlp, monkeypatch):
    monkeypatch.setattr(reading_times, "load", lambda model: nlp)
    random = np.random.default_rng(2)
    text = "The miller didn't sleep, so he walked to the river. It was very cold there. " * 3
    keys = [(story, zone, word) for story in (1, 2) for zone, word in enumerate(text.split(), 1)]
    counts = (f"{s}.{z}.word\t1\t{word}\t{random.integers(999)}\tNA\n" for s, z, word in keys)
    times = (f"{word}\t{z}\t{s}\t{random.normal(300, 20)}\n" for s, z, word in keys[::-1])
    (tmp_path / "freqs-1.tsv").write_text("".join(counts))
    (tmp_path / "processed_wordinfo.tsv").write_text(
        "word\tzone\titem\tmeanItemRT\n" + "".join(times)
    )
    output = tmp_path / "metrics" / "times.json"
    result = CliRunner().invoke(reading_times.main, [str(tmp_path), "--output", str(output)])
    saved = json.loads(output.read_text())
    assert saved["words"] == len(keys) - 4
    assert f"{saved['gains']['standard']['surprisal']['log_likelihood']:.1f}" in result.stdout
    (tmp_path / "freqs-1.tsv").write_text("1.1.word\t1\tThe\tmany\n")
    result = CliRunner().invoke(reading_times.main, [str(tmp_path)])
    assert result.exit_code == 1 and "freqs-1.tsv, line 1" in result.stderr


def test_the_pairs_differ_only_in_their_cue():
    pairs = garden_paths.read_pairs()
    kinds = {"reduced relative": 24, "missing comma": 24, "missing that": 16, "long region": 16}
    assert Counter(pair.kind for pair in pairs) == kinds
    for pair in pairs:
        control, ambiguous = (
            Counter(text.replace(",", " ,").split()) for text in (pair.control, pair.ambiguous)
        )
        cue = list(control - ambiguous)
        assert not ambiguous - control and cue[0] in (",", "who", "that")
        assert (cue == [","]) == (pair.kind == "missing comma") or pair.kind == "long region"


def test_the_garden_path_command_compares_the_starred_word(tmp_path, nlp):
    pairs, output = tmp_path / "pairs.txt", tmp_path / "pairs.json"
    pairs.write_text("comma: As I ate[,] the soup *was* cooling.\n")
    CliRunner().invoke(garden_paths.main, ["--pairs", str(pairs), "--output", str(output)])
    found = json.loads(output.read_text())["presets"]["balanced"]["all"]["surprisal"]
    ambiguous, control = (nlp(f"As I ate{cue} the soup was")[-1]._.surprisal for cue in ("", ","))
    assert found["mean_bits"] == pytest.approx(ambiguous - control)
    assert found["harder"] == (ambiguous > control)
    pairs.write_text("\ncomma: no marks\n")
    with pytest.raises(InputError, match="line 2"):
        garden_paths.read_pairs(pairs)


def test_perplexity_is_of_the_pipelines_own_surprisal(nlp):
    tokens = nlp("The zorblax slept.")
    found = language_modelling.score_text(nlp, [[token.text for token in tokens]])
    assert found["perplexity"] == pytest.approx(2 ** np.mean([t._.surprisal for t in tokens]))
    assert found["unknown"] == np.mean([t._.is_unknown for t in tokens[:-1]]) > 0


def test_minimal_pairs_count_the_likelier_sentence(tmp_path, nlp, monkeypatch):
    monkeypatch.setattr(language_modelling, "load", lambda model: nlp)
    good, bad = "The dog is here.", "Here the is dog."
    pairs = [(good, bad), (good, bad), (bad, good), (good, good)]
    lines = [json.dumps({"sentence_good": a, "sentence_bad": b}) for a, b in pairs]
    (tmp_path / "order.jsonl").write_text("\n".join(lines))
    output = tmp_path / "scores.json"
    CliRunner().invoke(language_modelling.main, [str(tmp_path), "--output", str(output)])
    assert json.loads(output.read_text())["paradigms"] == {"order": 0.5}
    (tmp_path / "order.jsonl").write_text(f'{lines[0]}\n{{"sentence_good": "Yes."}}\n')
    result = CliRunner().invoke(language_modelling.main, [str(tmp_path)])
    assert result.exit_code == 1 and "order.jsonl, line 2" in result.stderr


@pytest.mark.parametrize(
    ("kind", "share"),
    [("missing that", 0.9), ("missing comma", 0.7), ("reduced relative", 0.7)],
)
def test_finished_trees_repair_garden_paths(nlp, kind, share):
    pairs = [pair for pair in garden_paths.read_pairs() if pair.kind == kind]
    assert np.mean([garden_paths.is_repaired(nlp, pair) for pair in pairs]) >= share
    assert np.mean([garden_paths.effects(nlp, pair)["surprisal"] for pair in pairs]) > 3
