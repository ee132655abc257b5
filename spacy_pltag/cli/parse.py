"""`pltag parse`."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .options import (
    PipelineChoice,
    encoding_option,
    language_model_option,
    output_option,
    pipeline_options,
)
from .output import FORMATS, is_file, open_output, refuse_overwriting, write_docbins

if TYPE_CHECKING:
    from ..formats.inputs import Passage

BATCH_CHARACTERS = 10_000
MAX_K_BEST = 1_000
EXAMPLES = """\b
Examples:
  pltag parse --prefixes --text "The athlete realized her goals were out of reach."
  pltag parse sentences.txt --input lines --format tsv --output surprisal.tsv
  pltag parse book.txt --format ptb --disable mst_parser --processes 4
  pltag parse corpus/*.txt --format jsonl --scheduler tcp://127.0.0.1:8786 -o corpus.jsonl
"""


@click.command(epilog=EXAMPLES)
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, allow_dash=True))
@click.option("--text", metavar="TEXT", help="Parse this, in place of files.")
@click.option(
    "--input",
    "kind",
    type=click.Choice(["text", "lines", "tokens", "conllu"]),
    default="text",
    show_default=True,
    help="Running text; a sentence a line; the same, already tokenised; or CoNLL-U's words.",
)
@encoding_option
@click.option("--format", type=click.Choice(FORMATS), default="pretty", show_default=True)
@click.option("--prefixes", is_flag=True, help="Give the tree and triples after every word.")
@click.option(
    "--k-best",
    type=click.IntRange(1, MAX_K_BEST),
    metavar="N",
    help="Give up to N trees a sentence.",
)
@output_option
@pipeline_options
@language_model_option
@click.option(
    "--processes",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Use N cores. The output is the same.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Use a Dask cluster. With --output, an interrupted run resumes.",
)
def parse(
    files: tuple[str, ...],
    text: str | None,
    kind: str,
    encoding: str | None,
    format: str,
    prefixes: bool,
    k_best: int | None,
    output: str | None,
    pipeline: PipelineChoice,
    processes: int,
    scheduler: str | None,
) -> None:
    """Parse FILES, or standard input, into trees, semantic roles and surprisal."""
    if text is not None and (files or kind == "conllu"):
        raise click.UsageError("--text cannot be combined with files or with --input conllu")
    if scheduler and processes > 1:
        raise click.UsageError(
            "with --scheduler, the cluster's workers take the place of --processes"
        )
    if prefixes and format not in ("pretty", "ptb", "jsonl", "tsv", "html", "docbin"):
        click.echo(f"Warning: --format {format} has no place for --prefixes", err=True)
    if k_best and format not in ("pretty", "ptb", "jsonl", "docbin"):
        click.echo(f"Warning: --format {format} has no place for --k-best", err=True)
    refuse_overwriting(files, output)
    if text is None:
        files = files or ("-",)
    if scheduler and pipeline.model and Path(pipeline.model).exists():
        pipeline = replace(pipeline, model=os.path.abspath(pipeline.model))

    from ..formats.inputs import batches
    from .cluster import Shards, cluster_runner, fingerprint
    from .jobs import Job
    from .runners import local_runner, run

    job = Job(pipeline, format, prefixes, k_best or 0)
    job.check()
    is_typed = "-" in files and sys.stdin is not None and sys.stdin.isatty()
    if is_typed:
        click.echo("Type text, and an empty line to parse it. Ctrl-D ends.", err=True)
    shards = None
    with ExitStack() as stack:
        file = stack.enter_context(open_output(output))
        if scheduler:
            model = fingerprint(job)
            shards = Shards(Path(f"{output}.shards"), job, model) if is_file(output) else None
            runner = stack.enter_context(cluster_runner(job, scheduler, model, shards))
        else:
            runner = stack.enter_context(local_runner(job, 1 if is_typed else processes))
        bar = stack.enter_context(_progress_bar(files, kind, hidden=is_typed or file.isatty()))
        passages = _passages(files, text, kind, encoding)
        rendered = run(runner, batches(passages, 1 if is_typed else BATCH_CHARACTERS), bar.update)
        if format == "docbin":
            write_docbins(rendered, file)
        else:
            for piece in job.writer.assemble(rendered):
                file.write(piece.encode())
                file.flush()
    if shards:
        shards.remove()


def _passages(
    files: Sequence[str], text: str | None, kind: str, encoding: str | None
) -> Iterator["Passage"]:
    from ..formats.inputs import read_passages, text_passages

    if text is None:
        return chain.from_iterable(read_passages(path, kind, encoding) for path in files)
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(
            "is not valid in the terminal's encoding: put the text in a file and pass --encoding",
            "--text",
        ) from None
    return text_passages(text, kind, "--text")


def _progress_bar(files: Sequence[str], kind: str, *, hidden: bool) -> Any:
    """It counts characters against the files' bytes, so in other scripts it finishes early."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would be running when the workers fork
    has_size = kind != "conllu" and all(path != "-" and os.path.isfile(path) for path in files)
    return tqdm(
        total=sum(map(os.path.getsize, files)) if has_size else None,
        unit="char",
        unit_scale=True,
        delay=0.5,
        leave=False,
        disable=hidden or None,  # None: unless standard error is a terminal
    )
