"""Reading difficulty by the stretches of text that an experiment shows, whatever their tokens."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from spacy.language import Language

from ..search.lattice import Measures
from .stream import Stream, require_parser


class MeasuredRegion(NamedTuple):
    """Costs are summed over the tokens. Entropy is the last one's; `is_unknown`, any one's."""

    tokens: list[str]
    measures: Measures
    starts_sentence: bool


def measure_regions(
    nlp: Language, regions: Iterable[str], *, split_sentences: bool = True
) -> Iterator[MeasuredRegion | None]:
    """Read the regions as one text, with a space after each. An empty one gives None."""
    parser = require_parser(component for _, component in nlp.pipeline)
    others = [name for name, component in nlp.pipeline if component is not parser]
    stream = Stream(nlp, split_sentences=split_sentences, disable=others)
    for region in regions:
        # A step at a time, since each keeps its sentence's search alive.
        read = [
            (step.word, step.measures, step.position)
            for run in region.split()
            for step in stream.feed(f"{run} ")
        ]
        stream.drop()
        if not read:
            yield None
            continue
        tokens, measures, positions = zip(*read)
        sums = Measures._make(map(sum, zip(*measures)))
        total = sums._replace(entropy=measures[-1].entropy, is_unknown=bool(sums.is_unknown))
        yield MeasuredRegion(list(tokens), total, positions[0] == 0)
