"""Runs as the source of `python -c`, so that nothing of ours is imported before it is timed.

The arguments are a function's name and its own arguments. What it measured is printed as JSON.
"""

import json
import sys
from pathlib import Path
from time import perf_counter, process_time


def load(model: str, corpus: str) -> dict[str, float]:
    start = perf_counter()
    import spacy

    imported = perf_counter()
    nlp = spacy.load(model)
    nlp("It works.")
    loaded = perf_counter()
    if corpus:
        for _ in nlp.pipe(Path(corpus).read_text("utf-8").splitlines(), batch_size=128):
            pass
    return {"import": imported - start, "load": loaded - imported}


def stream(model: str, corpus: str) -> dict[str, float]:
    import spacy

    from spacy_pltag import Stream

    reader, words = Stream(spacy.load(model)), 0
    with open(corpus, encoding="utf-8") as lines:
        for word in (word for line in lines for word in line.lower().split() if word.isalpha()):
            reader.push(word).stable()
            reader.take()
            words += 1
    return {"words": words}


def blank(plugin: str) -> dict[str, float]:
    import catalogue
    import spacy

    if plugin == "hidden":
        registry = catalogue.Registry
        find = registry._get_entry_points
        registry._get_entry_points = lambda self: [
            point for point in find(self) if not point.value.startswith("spacy_pltag")
        ]
    clock = perf_counter if sys.platform == "win32" else process_time
    start = clock()
    spacy.blank("en")
    seconds = clock() - start
    if ("spacy_pltag" in sys.modules) == (plugin == "hidden"):
        sys.exit(f"the plugin's entry points should be {plugin}, and are not")
    return {"seconds": seconds}


def command(*arguments: str) -> dict[str, float]:
    start = perf_counter()
    from spacy_pltag.cli import main

    if status := main(arguments, standalone_mode=False):
        sys.exit(status)
    return {"seconds": perf_counter() - start}


def peak_megabytes() -> float | None:
    if sys.platform == "linux":  # there, getrusage would count the process that started this one
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return None


if __name__ == "__main__":
    measured = globals()[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(measured | {"peak": peak_megabytes()}))
