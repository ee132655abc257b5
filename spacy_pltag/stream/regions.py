"""Reading difficulty by the stretches of text that an experiment shows, whatever their tokens."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar

from spacy.language import Language

from ..parser.lattice import Measures
from ..parser.reading.names import Predictors
from .stream import Stream, require_parser

_Values = TypeVar("_Values", Measures, Predictors)
# These describe the state after a word, so a region has its last token's.
_STATES = ("entropy", "embedding_depth", "storage_cost", "next_word_entropy")
# After an ordinary space, "its" or "well-" would wait for the next region's first word.
_FIRM_SPACE = "\N{NO-BREAK SPACE}"


class _Region(NamedTuple):
    tokens: list[str]
    measures: Measures
    starts_sentence: bool


class MeasuredRegion(_Region):
    """Costs are summed, and states are the last token's: see docs/guides/reading.md."""

    predictors: Predictors | None = None  # if they were asked for
    lm_surprisal: float | None = None  # if the pipeline has `lm_scorer`


def measure_regions(
    nlp: Language, regions: Iterable[str], *, split_sentences: bool = True, predictors: bool = False
) -> Iterator[MeasuredRegion | None]:
    """Read some regions as one text, with a space after each.

    Args:
        nlp: A pipeline with `pltag_parser`.
        regions: The stretches of text, in order.
        split_sentences: Whether the text may be several sentences.
        predictors: Whether to work out the structural predictors too.

    Returns:
        Each region's tokens and measures, or None for an empty one.
    """
    parser = require_parser(component for _, component in nlp.pipeline)
    others = [name for name, component in nlp.pipeline if component is not parser]
    stream = Stream(nlp, split_sentences=split_sentences, disable=others)
    scorers: list[Any] = [
        pipe for _, pipe in nlp.pipeline if getattr(pipe, "factory", "") == "lm_scorer"
    ]
    if scorers:
        regions = list(regions)
        surprisals = iter(_lm_surprisals(scorers[0].load(), regions))
    for region in regions:
        # A step at a time, since each keeps its sentence's search alive.
        read = [
            (step.word, step.measures, step.position, step.predictors if predictors else None)
            for run in region.split()
            for step in stream.feed(run + _FIRM_SPACE)
        ]
        stream.drop()
        if not read:
            yield None
            continue
        tokens, measures, positions, rows = zip(*read)
        found = MeasuredRegion(list(tokens), _combined(measures, tokens), positions[0] == 0)
        found.predictors = _combined(rows, tokens) if predictors else None
        found.lm_surprisal = next(surprisals) if scorers else None
        yield found


def _combined(rows: Sequence[_Values], tokens: Sequence[str]) -> _Values:
    values: dict[str, Any] = {}
    for name, column in zip(rows[0]._fields, zip(*rows)):
        if name == "log_frequency":  # punctuation would make a rare word look common
            words = [
                x for x, token in zip(column, tokens) if any(map(str.isalnum, token))
            ] or column
            values[name] = sum(words) / len(words)
        elif name == "is_unknown":
            values[name] = any(column)
        else:
            values[name] = column[-1] if name in _STATES else sum(column)
    return type(rows[0])(**values)


def _lm_surprisals(model: Any, regions: Sequence[str]) -> list[float]:
    """For those that are not empty."""
    texts = [" ".join(region.split()) for region in regions if region.split()]
    ends = [end - 1 for end in accumulate(len(text) + 1 for text in texts)]
    return model.surprisals(" ".join(texts), ends) if texts else []
