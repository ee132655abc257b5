"""What can be measured only in a new process: start-up, peak memory and whole commands."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from ...components.loading import SHIPPED
from ...errors import PltagError
from ...sentences import Sentence
from ..options import PipelineChoice
from .timing import PEER, WHOLE, Rows

_PROBE = Path(__file__).with_name("probe.py")


@dataclass
class Processes:
    gold: Sequence[Sentence]
    pipeline: PipelineChoice
    peer: str | None
    repeats: int
    scale: int

    def load(self) -> Rows:
        """Loading lasts until a first sentence has been parsed."""
        models = {PEER: self.peer} if self.peer else {}
        models[WHOLE] = self.pipeline.model or str(SHIPPED)
        times = _medians({name: ["load", path, ""] for name, path in models.items()}, self.repeats)
        with self._corpus(1) as corpus:
            return [
                {
                    "system": name,
                    "import_spacy_seconds": times[name]["import"],
                    "load_seconds": times[name]["load"],
                    "times_import": times[name]["load"] / times[name]["import"],
                    "peak_megabytes": _probe(["load", path, corpus])["peak"],
                }
                for name, path in models.items()
            ]

    def stream(self) -> Rows:
        model = self.pipeline.model or str(SHIPPED)
        with self._corpus(1) as once, self._corpus(self.scale) as many:
            runs = [_probe(["stream", model, corpus]) for corpus in (once, many)]
        return [{"words": run["words"], "peak_megabytes": run["peak"]} for run in runs]

    def plugin(self) -> Rows:
        # The difference is a few milliseconds, so it takes more runs to see.
        times = _medians({how: ["blank", how] for how in ("hidden", "found")}, 3 * self.repeats)
        return [
            {
                "entry_points": how,
                "ms": 1000 * measured["seconds"],
                "percent_added": 100 * (measured["seconds"] / times["hidden"]["seconds"] - 1),
            }
            for how, measured in times.items()
        ]

    def corpus(self) -> Rows:
        return self._commands("copies", {1: (1, 1), self.scale: (self.scale, 1)})

    def processes(self) -> Rows:
        rows = self._commands("processes", {count: (self.scale, count) for count in (1, 2)})
        return [{key: row[key] for key in row if key != "peak_megabytes"} for row in rows]

    def _commands(self, varied: str, runs: Mapping[int, tuple[int, int]]) -> Rows:
        """A row for each (copies, processes). Speeds leave out the time taken on empty input."""
        size = sum(len(sentence.words) for sentence in self.gold)
        with self._corpus(0) as empty, self._corpus(1) as once, self._corpus(self.scale) as many:
            commands = {
                key: self._parse(once if copies == 1 else many, processes)
                for key, (copies, processes) in runs.items()
            }
            times = _medians({0: self._parse(empty, 1), **commands}, self.repeats)
        speeds = {
            key: size * copies / max(times[key]["seconds"] - times[0]["seconds"], 1e-3)
            for key, (copies, _) in runs.items()
        }
        return [
            {
                varied: key,
                "seconds": times[key]["seconds"],
                "start_up_seconds": times[0]["seconds"],
                "words_per_second": speed,
                "times_first": speed / speeds[1],
                "peak_megabytes": times[key]["peak"],
            }
            for key, speed in speeds.items()
        ]

    def _parse(self, corpus: str, processes: int) -> list[str]:
        arguments = ["command", "parse", corpus, "--input=tokens", "--format=jsonl"]
        arguments += f"--processes={processes}", f"--output={os.devnull}"
        arguments += (f"--disable={name}" for name in self.pipeline.disable)
        for option in ("model", "preset", "beam", "threshold"):
            if (value := getattr(self.pipeline, option)) is not None:
                arguments.append(f"--{option}={value}")
        return arguments

    @contextmanager
    def _corpus(self, copies: int) -> Iterator[str]:
        with TemporaryDirectory() as folder:
            path = Path(folder) / "corpus.txt"
            path.write_text("".join(" ".join(s.words) + "\n" for s in self.gold) * copies, "utf-8")
            yield str(path)


def _medians(probes: Mapping[Any, Sequence[str]], repeats: int) -> dict[Any, dict[str, Any]]:
    """The probes take turns."""
    rounds = [{name: _probe(probe) for name, probe in probes.items()} for _ in range(repeats)]
    return {
        name: {
            key: None if value is None else median(found[name][key] for found in rounds)
            for key, value in measured.items()
        }
        for name, measured in rounds[0].items()
    }


def _probe(arguments: Sequence[str]) -> dict[str, Any]:
    done = subprocess.run(
        [sys.executable, "-c", _PROBE.read_text("utf-8"), *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        raise PltagError(f"a measuring process failed: {cause}")
    return json.loads(done.stdout.splitlines()[-1])
