"""`pltag items`."""

from typing import Any

import click

from ..errors import InputError
from .options import PipelineChoice, encoding_option, output_option, pipeline_options
from .output import open_output, refuse_overwriting

EXAMPLES = """\b
Examples:
  pltag items items.csv --output measured.csv
  pltag items stimuli.tsv --text-column shown --item-column set --item-column version
"""


def _one_character(ctx: click.Context, param: click.Parameter, value: str | None) -> str | None:
    value = "\t" if value in ("tab", r"\t") else value
    if value is not None and (len(value) != 1 or value in ' "\r\n'):
        raise click.BadParameter("give tab, or one character other than a space or a quote")
    return value


@click.command(epilog=EXAMPLES)
@click.argument("file", default="-", type=click.Path(exists=True, dir_okay=False, allow_dash=True))
@click.option("--text-column", metavar="NAME", help="The column with the words or regions.")
@click.option(
    "--item-column",
    "item_columns",
    metavar="NAME",
    multiple=True,
    help="A column that tells items apart. May be repeated.",
)
@click.option("--order-column", metavar="NAME", help="The column that orders an item's rows.")
@click.option(
    "--separator",
    metavar="CHARACTER",
    callback=_one_character,
    help="The input's separator. Commas, tabs, semicolons and bars are detected.",
)
@encoding_option
@click.option("--one-sentence", is_flag=True, help="Never split an item into sentences.")
@click.option(
    "--format",
    type=click.Choice(["csv", "tsv"]),
    help="[default: tsv if --output ends in .tsv, otherwise csv]",
)
@output_option
@pipeline_options
def items(
    file: str,
    one_sentence: bool,
    format: str | None,
    output: str | None,
    pipeline: PipelineChoice,
    **layout: Any,
) -> None:
    """Add surprisal and other measures to FILE, a table with a row for each region or word.

    Columns with usual names, such as item, condition, position and word, need not be named.
    """
    from tqdm import tqdm

    from ..formats.items import read_items, write_items
    from ..stream.regions import measure_regions

    refuse_overwriting([file], output)
    found = read_items(file, **layout)
    table = found.table
    click.echo(f"{table.source}: {found.describe()}", err=True)
    is_tsv = format == "tsv" or (not format and (output or "").lower().endswith(".tsv"))
    with open_output(output) as target:
        nlp = pipeline.load()
        measured: list[Any] = [None] * len(table.rows)
        for passage in tqdm(found.passages, unit="item", delay=0.5, leave=False, disable=None):
            regions = measure_regions(
                nlp, (region.text for region in passage), split_sentences=not one_sentence
            )
            for _, rows in passage:
                try:
                    region = next(regions)
                except InputError as error:
                    raise InputError(error.cause, table.source, table.rows[rows[0]].line) from None
                for row in rows:
                    measured[row] = region and (region.measures, region.tokens)
        target.write(write_items(table, measured, "\t" if is_tsv else ",").encode())
