"""What the training commands and studies tell their user: results, errors and missing data."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ..errors import PltagError
from ..storage import atomic_path


def report(results: dict[str, Any], rows: Sequence[Sequence[str]], output: Path | None) -> None:
    """Print the rows as a Markdown table, and save the results as JSON."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in [rows[0], ["-" * width for width in widths], *rows[1:]]:
        click.echo(f"| {' | '.join(cell.ljust(width) for cell, width in zip(row, widths))} |")
    if output:
        output.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(output) as temporary:
            temporary.write_text(json.dumps({"format": 1, **results}, indent=2) + "\n", "utf-8")


def if_present(path: str | Path | None) -> Path | None:
    """`fetch` leaves out the optional data that a local folder lacks."""
    if path and not Path(path).exists():
        click.echo(f"Training without {path}, which does not exist", err=True)
    return Path(path) if path and Path(path).exists() else None


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except (PltagError, OSError) as error:
        raise click.ClickException(str(error)) from None
