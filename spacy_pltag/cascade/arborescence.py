"""The best dependency tree, projective or not: Chu and Liu (1965), Edmonds (1967)."""

import numpy as np
from numpy.typing import NDArray


def best_arborescence(scores: NDArray[np.floating]) -> list[int]:
    """Each word's head in the best tree with one root, whose own head is -1.

    scores: (words, words + 1), finite, by dependent and head. Column 0 is for being the root.

    >>> best_arborescence(np.array([[1.0, 0, 9], [2, 9, 0]]))
    [1, -1]
    """
    size = len(scores) + 1
    graph = np.full((size, size), -np.inf)
    graph[1:] = scores
    np.fill_diagonal(graph, -np.inf)
    heads = graph.argmax(axis=1)
    if np.count_nonzero(heads[1:] == 0) != 1 or _cycle(heads) is not None:
        # A toll on root arcs, above anything that a second one could gain, leaves just one.
        graph[:, 0] -= 1 + size * float(np.ptp(scores))
        heads = _contract_and_expand(graph)
    return (heads[1:] - 1).tolist()


def _contract_and_expand(graph: NDArray[np.float64]) -> NDArray[np.intp]:
    contractions = []
    heads = graph.argmax(axis=1)
    while (cycle := _cycle(heads)) is not None:
        rest = np.setdiff1d(np.arange(len(graph)), cycle)
        gains = graph[np.ix_(cycle, rest)] - graph[cycle, heads[cycle], None]
        leaving = graph[np.ix_(rest, cycle)]
        contractions.append((heads, cycle, rest, gains.argmax(axis=0), leaving.argmax(axis=1)))
        # The cycle becomes the last node.
        smaller = np.full((len(rest) + 1, len(rest) + 1), -np.inf)
        smaller[:-1, :-1] = graph[np.ix_(rest, rest)]
        smaller[-1, :-1], smaller[:-1, -1] = gains.max(axis=0), leaving.max(axis=1)
        graph, heads = smaller, smaller.argmax(axis=1)
    for larger, cycle, rest, entries, exits in reversed(contractions):
        is_from_cycle = heads[:-1] == len(rest)
        larger[rest] = np.where(is_from_cycle, cycle[exits], rest[heads[:-1] % len(rest)])
        larger[cycle[entries[heads[-1]]]] = rest[heads[-1]]
        heads = larger
    return heads


def _cycle(heads: NDArray[np.intp]) -> NDArray[np.intp] | None:
    parents, reached_from = heads.tolist(), {0: 0}
    for start in range(1, len(parents)):
        path, node = [], start
        while node not in reached_from:
            reached_from[node] = start
            path.append(node)
            node = parents[node]
        if reached_from[node] == start:
            return np.array(path[path.index(node) :])
    return None
