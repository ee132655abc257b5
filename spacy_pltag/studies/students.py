"""Train students that differ in a few settings, and compare their parsers."""

import hashlib
import json
from pathlib import Path
from typing import Any

import click
import spacy

from ..errors import InputError
from ..training.adaptation import headline
from ..training.commands import (
    FOLDER,
    NEW_FOLDER,
    command,
    json_option,
    processes_option,
    vectors_option,
)
from ..training.corpus import read_sentences
from ..training.recipe import Recipe, with_recipe, with_settings
from ..training.reports import report
from ..training.scheduler import Schedule
from ..training.stages import KINDS
from ..training.student import StudentPlan
from ..training.student_course import StudentSettings
from .language_modelling import score_text

CORPORA = ("dev", "craft-dev", "naturalstories")
MOST_SENTENCES = 2000  # of a corpus, evenly spread
_SHARED = (
    "held_out",
    "spoken_share",
    "variants",
    "understood_subjects",
)  # they shape the derivations


def read_trial(trial: str, defaults: StudentSettings) -> StudentSettings:
    try:
        changes = json.loads(trial)
    except ValueError:
        changes = None
    if not isinstance(changes, dict):
        raise InputError(f'a trial is a JSON object such as {{"steps": 500}}, not {trial!r}')
    settings = with_settings(defaults, changes, "student")
    if set(changes) & set(_SHARED) or settings.extra.keys() != defaults.extra.keys():
        shared = f"{', '.join(_SHARED)} and the names in extra"
        raise InputError(f"trials share their derivations, so set {shared} in a recipe")
    return settings


def score_student(model: Path, corpora: list[Path], output: Path) -> None:
    nlp, scores = spacy.load(model), {}
    for path in corpora:
        sentences = read_sentences(path)
        sentences = sentences[:: 1 + len(sentences) // MOST_SENTENCES]
        scores[path.stem] = score_text(nlp, (sentence.words for sentence in sentences))
        scores[path.stem] |= headline(nlp, sentences)
    size = sum(path.stat().st_size for path in model.rglob("*") if path.is_file())
    output.write_text(json.dumps({"corpora": scores, "bytes": size}), "utf-8")


def _row(trial: str, result: dict[str, Any]) -> list[str]:
    cells = [
        f"{100 * scores['bracket_f']:.2f}; {scores['perplexity']:.0f}"
        for scores in result["corpora"].values()
    ]
    return [trial, *cells, f"{result['bytes'] / 1e6:.1f}"]


@command(f"{__doc__} Each of the TRIALS is a JSON object of [student] settings.")
@click.argument("corpus", type=FOLDER)
@click.argument("labels", type=FOLDER)
@click.argument("text", type=FOLDER)
@click.argument("work", type=NEW_FOLDER)
@click.argument("trials", nargs=-1, required=True)
@with_recipe
@vectors_option
@processes_option
@json_option
def main(
    corpus: Path,
    labels: Path,
    text: Path,
    work: Path,
    trials: tuple[str, ...],
    recipe: Recipe,
    vectors: Path | None,
    processes: int,
    output: Path | None,
) -> None:
    schedule = Schedule(work)
    plan = StudentPlan(schedule, corpus, recipe, labels, text)
    corpora = [path for name in CORPORA if (path := corpus / f"{name}.spacy").is_file()]
    files: dict[str, Path] = {}
    for trial in trials:
        settings = read_trial(trial, plan.settings)
        name = f"trial-{hashlib.sha256(repr(settings).encode()).hexdigest()[:10]}"
        if (file := work / f"{name}.json") not in files.values():
            student = plan.add_parser(name, settings, vectors, KINDS["all"])
            schedule.add(file.name, score_student, student, corpora)
        files[trial] = file
    schedule.run(processes)
    results = {trial: json.loads(file.read_bytes()) for trial, file in files.items()}
    heads = ["trial", *(f"{path.stem}: F1; perplexity" for path in corpora), "MB"]
    report({"trials": results}, [heads, *(_row(*item) for item in results.items())], output)


if __name__ == "__main__":
    main()
