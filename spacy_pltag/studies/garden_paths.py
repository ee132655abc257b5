"""How often the word that ends a garden path is harder than in its control, and is understood."""

import re
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import click
from spacy.language import Language

from ..components.loading import load
from ..components.parser import PRESETS
from ..errors import InputError
from ..formats.text_files import read_lines
from ..parser.lattice import Measures
from ..stream.regions import measure_regions
from ..stream.stream import require_parser
from ..training.commands import command, json_option, model_option
from ..training.reports import report

PAIRS = Path(__file__).with_suffix(".txt")
MEASURES = ("surprisal", "difficulty", "syntactic_surprisal")

_PAIR = re.compile(r"([^:]+):([^[\]*]*)\[([^[\]*]+)\]([^[\]*]*)\*([^[\]*]+)\*([^[\]*]*)")


class SentencePair(NamedTuple):
    """The two texts before the disambiguating word, and the subject that ends them."""

    kind: str
    ambiguous: str
    control: str
    word: str
    subject: str
    ending: str


def read_pairs(path: Path = PAIRS) -> list[SentencePair]:
    pairs = []
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if not (match := _PAIR.fullmatch(line)) or match[5].isspace():
            raise InputError(
                "should read like 'kind: As I ate[,] the soup *boiled*.'", path, number
            )
        kind, start, cue, rest, word, ending = match.groups()
        texts = (" ".join(text.split()) for text in (start + rest, start + cue + rest))
        # A cue such as "who was" lies inside the subject, and "that" or a comma before it.
        subject = " ".join((start * (" " in cue.strip()) + rest).split())
        pairs.append(SentencePair(kind.strip(), next(texts), next(texts), word, subject, ending))
    if not pairs:
        raise InputError("has no pairs", path)
    return pairs


def effects(nlp: Language, pair: SentencePair) -> dict[str, float]:
    """By how many bits the word is harder in the ambiguous version, and if that is repaired."""
    ambiguous, control = (_measures(nlp, text, pair.word) for text in pair[1:3])
    found = {name: getattr(ambiguous, name) - getattr(control, name) for name in MEASURES}
    return found | {"repaired": is_repaired(nlp, pair)}


def is_repaired(nlp: Language, pair: SentencePair) -> bool:
    """Whether the ambiguous version's finished tree gives the word the right subject."""
    doc = nlp(f"{pair.ambiguous} {pair.word}{pair.ending}")
    first, *others = doc.sents
    end = len(nlp.make_doc(pair.ambiguous))
    start = end - len(nlp.make_doc(pair.subject))
    spans = list(first._.tree.spans())
    subjects = [id(node) for node, *span in spans if node.label == "NP" and span == [start, end]]
    clauses = (node for node, _, last in spans if node.label == "S" and last > end)
    return not others and any(id(one) in subjects for node in clauses for one in node.children)


def summarise(pairs: list[SentencePair], found: list[dict[str, float]]) -> dict[str, Any]:
    """For each kind and for all: the share of pairs with an effect above zero, and its mean."""
    groups: dict[str, list[dict[str, float]]] = {}
    for pair, effect in zip(pairs, found):
        groups.setdefault(pair.kind, []).append(effect)
    return {
        kind: {"pairs": len(group), "repaired": fmean(effect["repaired"] for effect in group)}
        | {
            name: {
                "harder": fmean(effect[name] > 0 for effect in group),
                "mean_bits": fmean(effect[name] for effect in group),
            }
            for name in MEASURES
        }
        for kind, group in (groups | {"all": found}).items()
    }


def _measures(nlp: Language, before: str, word: str) -> Measures:
    *_, region = measure_regions(nlp, [before, word], split_sentences=False)
    assert region is not None
    return region.measures


@command(__doc__)
@model_option
@click.option("--pairs", "path", type=click.Path(path_type=Path), default=PAIRS, help="Your own.")
@json_option
def main(model: str | None, path: Path, output: Path | None) -> None:
    pairs, nlp = read_pairs(path), load(model)
    parser = require_parser(component for _, component in nlp.pipeline)
    results, rows = {}, [["preset", "kind", "pairs", "repaired", *MEASURES]]
    for preset in PRESETS:
        parser.preset, parser.beam, parser.threshold = preset, None, None
        results[preset] = summarise(pairs, [effects(nlp, pair) for pair in pairs])
        for kind, found in results[preset].items():
            cells = ("{harder:.1%} ({mean_bits:+.2f} bits)".format(**found[m]) for m in MEASURES)
            rows.append([preset, kind, str(found["pairs"]), f"{found['repaired']:.1%}", *cells])
    report({"presets": results}, rows, output)


if __name__ == "__main__":
    main()
