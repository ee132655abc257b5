"""Comparing students, with the sample's own annotation for labels."""

import json

import click
import pytest

from spacy_pltag.studies import students


@pytest.fixture
def compare(project, run_project, labelled):
    for command in ("fetch", "prepare"):
        run_project(command, corpora="tests/sample")

    def run(*trials):
        folders = ["corpus", str(labelled), str(labelled / "text"), "trials"]
        options = ["--recipe", "smoke", "--output", "trials.json"]
        students.main([*folders, *trials, *options], standalone_mode=False)
        return json.loads((project / "trials.json").read_text())["trials"]

    return run


def test_each_trial_is_trained_once_with_its_own_settings(compare, capfd):
    short, long = '{"steps": 1}', '{"steps": 30}'
    first = compare(short, '{"steps":1}')
    assert first[short] == first['{"steps":1}']
    assert capfd.readouterr().err.count("step 1, on dev") == 1

    both = compare(short, long)
    assert both[short] == first[short] and "step 1, on dev" not in capfd.readouterr().err
    assert list(both[long]["corpora"]) == ["dev", "craft-dev", "naturalstories"]
    worse, better = (both[trial]["corpora"]["dev"] for trial in (short, long))
    assert better["bracket_f"] > worse["bracket_f"] and better["perplexity"] < worse["perplexity"]


def test_a_bad_trial_is_refused_before_any_is_trained(compare, project):
    causes = {
        "steps=3": "is a JSON object",
        "[]": "is a JSON object",
        '{"stops": 3}': "no setting 'stops'",
        '{"variants": true}': "share their derivations",
        '{"extra": {"gum": 0.1}}': "share their derivations",
    }
    for trial, cause in causes.items():
        with pytest.raises(click.ClickException, match=cause):
            compare("{}", trial)
    assert not (project / "trials").exists()
