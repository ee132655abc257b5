"""Train a pipeline's components, each from its own config, and join them."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import srsly
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from spacy.util import load_config
from spacy.vocab import Vocab
from thinc.api import ConfigValidationError

from ..components import store
from ..errors import InputError
from .assemble import assemble, save, take_parser
from .commands import (
    FOLDER,
    NEW_FOLDER,
    command,
    if_present,
    name_option,
    path_if_set,
    processes_option,
    vectors_option,
)
from .corpus import BLOCK, read_docs
from .heldout import parse_corpus, write_expectations, write_overflow
from .live import SENTENCES, fit_stable, write_boundaries
from .recipe import Recipe, with_recipe
from .scheduler import Schedule
from .student import StudentPlan

KINDS = {
    "all": ("parser", "labeler", "reranker", "mst", "cascade"),
    "roles": ("parser", "labeler", "reranker"),
    "trees": ("parser", "reranker"),
    "dependencies": ("mst", "cascade"),
}
WORDS_PER_STEP = 1200  # on average, in a padded batch of parser.cfg
FEWEST_STEPS = 300
FOLD_STEPS, FOLD_DROPOUT = 0.4, 0.3  # a fold's parser has half the data

# What each stage needs of a sentence's record, and how to say so.
_NEEDS = {
    "parser": ("tree", "trees"),
    "labeler": ("frames", "semantic roles"),
    "mst": ("deps", "labelled dependencies"),
    "cascade": ("frames", "semantic roles"),
}


@dataclass
class Plan:
    """The steps that turn a folder of DocBins into trained stages. `main` describes the fields."""

    schedule: Schedule
    corpus: Path
    recipe: Recipe
    extra: Path | None
    labels: Path | None
    text: Path | None
    parser: Path | None
    vectors: Path | None
    configs: Path
    processes: int

    def add_stages(self, stages: Collection[str]) -> list[Path]:
        """Returns the folders of the stages that go into the pipeline."""
        train, dev, add = self.corpus / "train.spacy", self.corpus / "dev.spacy", self.schedule.add
        sentences, words, layers = _survey(train)
        for stage, (layer, name) in _NEEDS.items():
            if stage in stages and layer not in layers:
                cause = f"has no {name}, which the {stage} stage needs: choose another workflow"
                raise InputError(cause, train)
        made: dict[str, Path] = {}
        shared: dict[str, Any] = {}  # by the stages after the parsers
        kept = min(sentences * self.recipe.max_words // max(words, 1) or 1, sentences)
        limit = kept if kept < sentences else 0
        rolesets = {"paths.rolesets": self.corpus / "rolesets.json"}
        rules = {"vars.head_rules": self.recipe.checked_head_rules()}
        folds, later, served = list[Path](), train, set[str]()
        labels = self.labels or (self.text and path_if_set(self.recipe.labels))
        if "parser" in stages and labels:
            student = StudentPlan(self.schedule, self.corpus, self.recipe, labels, self.text)
            made["parser"] = self._add_kept_parser() or student.add_parser(
                "parser", student.settings, self.vectors, tuple(stages), self.processes
            )
            folds, later = [made["parser"]], student.add_later_corpus(kept)
            if not self.parser:  # its network serves the other components too
                served = {"labeler", "mst", "cascade"} & {*stages}
        else:
            shared["corpora.train.limit"] = limit
            if "parser" in stages:
                made["parser"], folds = self._add_parsers(sentences, words)
        shared["paths.train"] = later
        if folds:
            parsed = add("train.parsed.spacy", parse_corpus, later, folds, limit * (later == train))
            shared["paths.train_parsed"], parsers = parsed, [made["parser"]]
            shared["paths.dev_parsed"] = add("dev.parsed.spacy", parse_corpus, dev, parsers, 0)
        overflow = [add("train.blocks", write_overflow, train, limit, folds)] if limit else []
        shared["paths.blocks"] = overflow
        stages = {*stages} - served
        if "labeler" in served:
            made["labeler"] = add("expectations", write_expectations, made["parser"], later, parsed)
        if "labeler" in stages:
            settings = shared | rules | rolesets | {"paths.pieces": self.vectors}
            made["labeler"] = self._add_training("labeler", settings)
        if "reranker" in stages:
            beside = {"paths.labeler": made["labeler"]} if "labeler" in made else _NO_LABELLER
            made["reranker"] = self._add_training("reranker", shared | rules | beside)
        if "mst" in stages:
            made["mst"] = self._add_training("mst", shared)
        if "cascade" in stages:
            settings = shared | rolesets | {"paths.mst": made["mst"]}
            made["cascade"] = self._add_training("cascade", settings)
        if "parser" in stages and self.text and self.text.is_dir():
            # Last, so that it takes whichever core the stages above leave idle.
            arguments = made["parser"], self.corpus, self.text, self.recipe
            made["parser"] = add("boundaries", write_boundaries, *arguments)
        return list(made.values())

    def _add_kept_parser(self) -> Path | None:
        if self.parser is None:
            return None
        output = self.schedule.add("kept-parser", take_parser, self.parser, self.recipe.lang)
        if self.parser.resolve().is_relative_to(output.resolve()):
            raise InputError("would be overwritten: copy it out of the stages' folder", self.parser)
        return output

    def _add_parsers(self, sentences: int, words: int) -> tuple[Path, list[Path]]:
        """The pipeline's parser, and two that each miss half the corpus, to parse that half."""
        words += _survey(self.extra)[1] if self.extra else 0
        settings: dict[str, Any] = {
            "paths.extra": self.extra,
            "paths.pieces": self.vectors,
            "vars.head_rules": self.recipe.checked_head_rules(),
            "vars.steps": max(self.recipe.epochs * words // WORDS_PER_STEP, FEWEST_STEPS),
        } | self.recipe.overrides.get("parser", {})
        parser = self._add_kept_parser() or self._add_training("parser", settings)
        if sentences <= BLOCK:  # a toy corpus, which would leave the second fold empty
            return parser, [parser]
        settings |= {
            "vars.steps": max(round(FOLD_STEPS * settings["vars.steps"]), 1),
            "training.dropout": FOLD_DROPOUT,
            # The main parser's progress has the terminal.
            "training.logger.progress_bar": False,
            "training.eval_frequency": settings["vars.steps"] + 1,
        }
        return parser, [
            self._add_training("folds", settings | {"vars.part": f"-{i}/2"}, f"fold{i}")
            for i in (1, 2)
        ]

    def _add_training(self, stage: str, settings: dict[str, Any], name: str = "") -> Path:
        corpora = {f"paths.{part}": self.corpus / f"{part}.spacy" for part in ("train", "dev")}
        settings = corpora | {"nlp.lang": self.recipe.lang} | settings
        settings |= self.recipe.overrides.get(stage, {})
        path = self.configs / f"{'parser' if stage == 'folds' else stage}.cfg"
        if not path.is_file():
            raise InputError("no such config: run this in the project's folder", path)
        return self.schedule.add(name or stage, _train, path, settings) / "model-last"


_NO_LABELLER = {"nlp.pipeline": ["pltag_reranker"], "training.frozen_components": []}


def _survey(corpus: Path) -> tuple[int, int, set[str]]:
    """The numbers of sentences and words, and the layers that some sentence has."""
    sentences, words, layers = 0, 0, set()
    for doc in read_docs(corpus, Vocab()):
        for analysis in store.analyses(doc):
            sentences, words = sentences + 1, words + len(analysis.words)
            layers |= {key for key, value in analysis.record.items() if value}
    return sentences, words, layers


def _train(path: Path, settings: dict[str, Any], output: Path) -> None:
    """What `spacy train` does, except that a component left out of the pipeline is not sourced."""
    overrides = json.loads(json.dumps(settings, default=str))  # paths become strings
    try:
        config = load_config(path, overrides)
        config["components"] = {n: config["components"][n] for n in config["nlp"]["pipeline"]}
        nlp = init_nlp(config)
    except ConfigValidationError as error:
        raise InputError(f"does not suit the recipe: {str(error).strip()}", path) from None
    output.mkdir()
    train(nlp, output)


@command(__doc__)
@click.argument("kind", type=click.Choice(list(KINDS)))
@click.argument("corpus", type=FOLDER)
@click.argument("work", type=NEW_FOLDER)
@click.argument("output", type=NEW_FOLDER)
@with_recipe
@name_option
@click.option("--extra", type=if_present, metavar="DOCBIN", help="More trees, for the parsers.")
@click.option(
    "--labels", type=path_if_set, metavar="DIR", help="A teacher's, or else the recipe's."
)
@click.option("--text", type=path_if_set, metavar="DIR", help="For the labels and for boundaries.")
@click.option("--parser", type=path_if_set, metavar="PIPELINE", help="Keep its parser as it is.")
@vectors_option
@click.option("--configs", type=Path, default="configs", show_default=True)
@processes_option
def main(kind: str, work: Path, output: Path, name: str, **options: Any) -> None:
    plan = Plan(Schedule(work), **options)
    stages = plan.add_stages(KINDS[kind])
    plan.schedule.run(plan.processes)
    nlp = assemble(stages, name)
    if (sentences := stages[0] / SENTENCES).is_file():
        fit_stable(nlp, srsly.read_json(sentences))
    if plan.recipe.characters:
        nlp.add_pipe("word_joiner")
    save(nlp, output)
    click.echo(f"Wrote {output}: {', '.join(nlp.pipe_names)}", err=True)


if __name__ == "__main__":
    main()
