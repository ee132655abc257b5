"""The model that gives each word its UPOS and features, once its sentence is parsed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..scoring.linear.online import Examples, fit_online
from ..scoring.linear.packing import pack_table, unpack_table
from ..scoring.linear.table import WeightTable
from .encoding import Encoded
from .morphology import add_examples, classify

_SIZE = 60_000  # weights in each table
MOST_BUNDLES = 400  # of features; a learner's memory grows with them


@dataclass
class Analyser:
    parts: list[str]
    bundles: list[str]
    part_table: WeightTable
    bundle_table: WeightTable

    def __call__(self, parsed: Encoded) -> tuple[list[str], list[str]]:
        parts = classify(parsed, self.part_table, [])
        bundles = classify(parsed, self.bundle_table, parts)
        return [self.parts[i] for i in parts], [self.bundles[i] for i in bundles]

    @classmethod
    def fit(cls, cases: Sequence[tuple[Encoded, list[str], list[str]]]) -> "Analyser":
        """Learn from parses, with their words' right parts of speech and features."""
        parts = sorted({part for _, layer, _ in cases for part in layer})
        counts = Counter(bundle for _, _, layer in cases for bundle in layer)
        bundles = sorted({"_", *(bundle for bundle, _ in counts.most_common(MOST_BUNDLES))})
        part_numbers, numbers = ({name: i for i, name in enumerate(n)} for n in (parts, bundles))
        for_parts, for_bundles = Examples(), Examples()
        for parsed, part_layer, bundle_layer in cases:
            right = [part_numbers[part] for part in part_layer]
            add_examples(parsed, [], right, for_parts)
            chosen = [numbers.get(bundle, numbers["_"]) for bundle in bundle_layer]
            add_examples(parsed, right, chosen, for_bundles)
        tables = (
            fit_online(examples, max(len(names), 2), epochs=3, size=_SIZE, rate=0.3, patience=2)
            for examples, names in ((for_parts, parts), (for_bundles, bundles))
        )
        # A table has two labels at least, so a lone one is listed twice.
        return cls(parts * (1 + (len(parts) == 1)), bundles * (1 + (len(bundles) == 1)), *tables)

    def to_dict(self) -> dict[str, Any]:
        tables = [pack_table(self.part_table), pack_table(self.bundle_table)]
        return {"parts": self.parts, "bundles": self.bundles, "tables": tables}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Analyser":
        return cls(data["parts"], data["bundles"], *map(unpack_table, data["tables"]))
