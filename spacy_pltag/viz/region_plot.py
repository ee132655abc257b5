"""A measure by region and condition."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def interval(values: Sequence[float]) -> tuple[float, float]:
    """The mean, and half the width of its 95% interval by Student's t; NaN for a single value.

    >>> [round(x, 2) for x in interval([1, 2, 3])]
    [2.0, 2.48]
    """
    from scipy.stats import sem, t

    half = t.ppf(0.975, len(values) - 1) * sem(values) if len(values) > 1 else np.nan
    return float(np.mean(values)), float(half)


def region_plot(values: Mapping[str, Mapping[str, Sequence[float]]], measure: str) -> Any:
    """A matplotlib Figure, from each condition's and region's values over the items."""
    from matplotlib.figure import Figure

    regions = list(dict.fromkeys(region for found in values.values() for region in found))
    if all(region.isdecimal() for region in regions):
        regions.sort(key=int)
    figure = Figure(figsize=(min(max(6, 0.6 * len(regions)), 30), 4), layout="constrained")
    axes, lines = figure.subplots(), []
    for n, found in enumerate(values.values()):
        shown = [region for region in regions if region in found]
        means, errors = zip(*(interval(found[region]) for region in shown))
        shift = 0.2 * (n - (len(values) - 1) / 2) / len(values)  # so that the bars do not overlap
        places = [regions.index(region) + shift for region in shown]
        lines.append(axes.errorbar(places, means, errors, marker="osD^v"[n % 5], capsize=3))
    # A user's labels are text, and not matplotlib's mathematics.
    axes.set_xticks(range(len(regions)), regions, parse_math=False)
    if any(values):
        for text in axes.legend(lines, list(values)).get_texts():
            text.set_parse_math(False)
    axes.set(xlabel="Region", ylabel=measure.replace("_", " "))
    axes.set_title("Means over items, with 95% intervals", fontsize=10)
    axes.grid(alpha=0.3)
    return figure
