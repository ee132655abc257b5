"""The stages that train the parser on a treebank and a teacher's labels together."""

import gc
import hashlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import click
import spacy
from tqdm import tqdm

from ..errors import InputError
from ..grammar.heads import HeadRules
from ..grammar.spoken import as_spoken
from ..parser.model.batches import SPOKEN, WRITTEN
from ..silver.labels import shard_paths, word_count
from .adaptation import headline
from .commands import if_present
from .corpus import read_sentences
from .derivation_shards import write_shard
from .heldout import join_held_out
from .jobs import Syllabus
from .recipe import Recipe
from .sampling import Stock
from .scheduler import Schedule
from .student_course import Student, StudentSettings
from .styles import Styling

DEV_SENTENCES = 1000
JOINED = "train.joined.spacy"


class Lessons(NamedTuple):
    """The folders of derivations that a student learns from."""

    gold: Path
    labelled: list[Path]
    extra: dict[str, Path]


class StudentPlan:
    """Adds to a schedule the steps that lead to a student, and on from it."""

    def __init__(
        self, schedule: Schedule, corpus: Path, recipe: Recipe, labels: Path, text: Path | None
    ):
        if text is None:
            raise InputError("are of some text: name its folder with --text", labels)
        self.add, self.corpus, self.text = schedule.add, corpus, text
        self.lang, self.rules = recipe.lang, recipe.checked_head_rules()
        self.settings = settings = recipe.section("student", StudentSettings())
        self.rolesets = if_present(corpus / "rolesets.json")
        wishes = settings.spoken_share, settings.variants, settings.understood_subjects
        self.styling = Styling(self.rules, *wishes, self.rolesets)
        self.extra = {
            n: path for n in settings.extra if (path := if_present(corpus / f"{n}.spacy"))
        }
        # The last shards, half at most, are kept from the parser for the later stages.
        shards = shard_paths(labels)
        wanted = round(len(shards) * settings.held_out / max(word_count(labels), 1))
        kept = len(shards) - min(wanted, len(shards) // 2)
        self.learnt, self.held_out = shards[:kept], shards[kept:]

    @cached_property
    def lessons(self) -> Lessons:
        """The first parser that needs the derivations adds their steps."""
        shared = self.text, self.styling
        return Lessons(
            self._add_derivations(self.corpus / "train.spacy"),
            [
                self.add(f"labels{i}.derivations", derive_labels, self.learnt[i::2], *shared)
                for i in (0, 1)  # which can be made side by side
            ],
            {name: self._add_derivations(path) for name, path in self.extra.items()},
        )

    def add_parser(
        self,
        name: str,
        settings: StudentSettings,
        vectors: Path | None,
        stages: tuple[str, ...],
        threads: int = 1,
    ) -> Path:
        """The pipeline that it makes also has the components of those later `stages`."""
        syllabus, dev = Syllabus(stages, self.rules, self.rolesets), self.corpus / "dev.spacy"
        arguments = self.lessons, dev, settings, self.lang, syllabus, vectors
        return self.add(name, train_student, *arguments, threads=threads) / "model-last"

    def add_later_corpus(self, kept: int) -> Path:
        """`kept` of the treebank's sentences, and labelled text that the parser never sees."""
        train, extra = self.corpus / "train.spacy", list(self.extra.values())
        return self.add(JOINED, join_held_out, train, kept, extra, self.held_out, self.text)

    def _add_derivations(self, treebank: Path) -> Path:
        return self.add(f"{treebank.stem}.derivations", derive_treebank, treebank, self.styling)


def derive_treebank(corpus: Path, styling: Styling, output: Path) -> None:
    """Every sentence as written and, in a second folder, as spoken."""
    sentences, head_rules = styling.completed(read_sentences(corpus)), HeadRules.load(styling.rules)
    spoken = (as_spoken(s, head_rules.punctuation) for s in sentences if styling.spoken_share)
    for name, style, versions in ("written", WRITTEN, sentences), ("spoken", SPOKEN, spoken):
        (output / name).mkdir(parents=True)
        write_shard(output / name / "0", ((s, style) for s in versions if s), head_rules)


def derive_labels(shards: Sequence[Path], text: Path, styling: Styling, output: Path) -> None:
    output.mkdir()
    rules = HeadRules.load(styling.rules)
    for path in tqdm(shards, "Deriving", disable=None):
        write_shard(output / path.name, styling.read(path, text), rules)


def train_student(
    lessons: Lessons,
    dev: Path,
    settings: StudentSettings,
    lang: str,
    syllabus: Syllabus,
    vectors: Path | None,
    output: Path,
    threads: int,
) -> None:
    nlp, sentences = spacy.blank(lang), read_sentences(dev)
    sentences = sentences[:: 1 + len(sentences) // DEV_SENTENCES]
    try:
        parser: Any = nlp.add_pipe("pltag_parser", config={"model": settings.model})
    except ValueError as error:
        raise InputError(f"the student's model does not suit the parser: {error}") from None
    student = Student(_stocks(lessons, settings), settings, parser.sizes, vectors, syllabus)

    def take_weights() -> None:
        parser.take_trainer(student.trainer, HeadRules.load(syllabus.rules), settings.spoken_share)
        for name, state in student.heads.states(parser.network).items():
            component: Any = nlp.get_pipe(name) if name in nlp.pipe_names else nlp.add_pipe(name)
            component.restore(state)
            component.has_weights = True

    def report(step: int) -> None:
        take_weights()
        found = ", ".join(f"{key} {100 * x:.2f}" for key, x in headline(nlp, sentences).items())
        click.echo(f"\nstep {step:,}, on dev: {found}", err=True)

    run = _run_name(lessons, (settings, syllabus, vectors))
    # Beside the output, which the scheduler clears.
    checkpoint = output.with_name(f".{output.name}.{run}.npz")
    gc.freeze()  # or each full collection walks the grammar and the lexicon
    student.train(checkpoint, threads, report)
    take_weights()
    output.mkdir()
    nlp.to_disk(output / "model-last")
    for path in output.parent.glob(f".{output.name}.*.npz"):
        path.unlink()


def _stocks(lessons: Lessons, settings: StudentSettings) -> list[Stock]:
    gold, last = settings.gold_share, settings.finish_gold_share
    extra = sum(settings.extra[name] for name in lessons.extra)
    if not (gold > 0 and gold + extra <= 1 and 0 < last <= 1 and 0 <= settings.spoken_share < 1):
        raise InputError("the student's shares must be above 0, and add up to 1 at most")
    rest = (1 - last) / max(1 - gold, 1e-9)  # what the last phase leaves of each other share
    treebanks = [(lessons.gold, gold, last, False)]
    treebanks += [
        (f, settings.extra[n], rest * settings.extra[n], True) for n, f in lessons.extra.items()
    ]
    styles = {"written": 1 - settings.spoken_share, "spoken": settings.spoken_share}
    stocks = [
        Stock([folder / style], (part * share, part * last_share), True, is_extra)
        for folder, share, last_share, is_extra in treebanks
        for style, part in styles.items()
        if part
    ]
    if lessons.labelled:
        share = 1 - gold - extra
        stocks.append(Stock(lessons.labelled, (share, rest * share), False, False))
    return stocks


def _run_name(lessons: Lessons, settings: tuple[Any, ...]) -> str:
    """A checkpoint serves only the run with the same settings and derivations."""
    digest = hashlib.sha256(repr(settings).encode())
    for folder in (lessons.gold, *lessons.labelled, *lessons.extra.values()):
        for path in sorted(folder.rglob("*.index")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
