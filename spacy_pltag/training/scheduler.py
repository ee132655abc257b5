"""Run steps that read and write files: side by side where they can, and only if out of date."""

import hashlib
import multiprocessing
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple

import click
from threadpoolctl import threadpool_limits

from .. import __version__
from ..errors import PltagError


class Task(NamedTuple):
    """`function(*arguments)` makes `output`. Each other Path among the arguments is an input."""

    output: Path
    function: Callable[..., None]
    arguments: tuple[Any, ...]
    options: dict[str, Any] | None = None  # keywords that do not change the output

    @property
    def inputs(self) -> list[Path]:
        return [path for path in _paths(self.arguments) if path != self.output]

    @property
    def receipt(self) -> Path:
        """Written once the output is whole, with the fingerprint that it was made from."""
        return self.output.with_name(f".{self.output.name}.done")

    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((__version__, self.arguments)).encode())
        for path in self.inputs:
            for file in [path] if path.is_file() else sorted(path.rglob("*")):
                digest.update(file.read_bytes() if file.is_file() else b"")
        return digest.hexdigest()


def run_steps(steps: Sequence[Task], processes: int = 1) -> None:
    """Each step has a process of its own, so that its memory is returned when it ends."""
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting = list(steps)
    running: dict[Any, tuple[Any, Task]] = {}
    try:
        while waiting or running:
            unmade = [step.output for step in (*waiting, *(step for _, step in running.values()))]
            ready = [step for step in waiting if not _needs_any(step, unmade)]
            if ready and len(running) < processes:
                waiting.remove(step := ready[0])
                title = f"[{len(steps) - len(waiting)}/{len(steps)}] {step.output.name}"
                process = context.Process(target=_make, args=(step, title))
                process.start()
                running[process.sentinel] = process, step
                continue
            process, step = running.pop(wait(list(running))[0])
            process.join()
            if process.exitcode:
                hint = ", perhaps for lack of memory" if process.exitcode < 0 else ""
                raise PltagError(f"{step.output} was not made{hint}; the finished steps are kept")
    finally:
        for process, _ in running.values():
            process.terminate()
            process.join()


def _make(step: Task, title: str) -> None:
    fingerprint, start = step.fingerprint(), time.monotonic()
    if step.output.exists() and step.receipt.is_file() and step.receipt.read_text() == fingerprint:
        click.echo(f"{title}: up to date", err=True)
        return
    click.echo(f"{title}: started", err=True)
    step.receipt.unlink(missing_ok=True)
    if step.output.is_dir():
        shutil.rmtree(step.output)
    step.output.parent.mkdir(parents=True, exist_ok=True)
    try:
        with threadpool_limits(1):  # the matrices are too small to gain from more
            step.function(*step.arguments, **step.options or {})
    except PltagError as error:
        sys.exit(f"{title}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    step.receipt.write_text(fingerprint)
    click.echo(f"{title}: done in {time.monotonic() - start:,.0f} s", err=True)


def _needs_any(step: Task, outputs: Sequence[Path]) -> bool:
    return any(path.is_relative_to(output) for path in step.inputs for output in outputs)


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths(item)
