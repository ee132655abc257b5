"""The few paths of a lattice that a Doc's attributes can show, as its record keeps them.

They are each word's ranked hypotheses, the parser's own best there, and the finished ones. Paths
share their beginnings, so they make a lattice with one edge into each state.
"""

cimport cython
from libc.math cimport NAN, isnan
from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..scoring.linear.hashing cimport KeyTable, mix
from .edges cimport Awaited, Edge, Finished, Ranked

import numpy as np

from .lattice import AWAITED, EDGE, ENDING, FINISHED, RANKED, Lattice, Ranking

# A step from a state of the column before. `behind` its word's best hypothesis, or else UNRANKED.
STEP = np.dtype([("source", "<u2"), ("site", "<u2"), ("action", "<u2"), ("behind", "<i2")])
COLUMN = np.dtype([("size", "<u2"), ("leader", "<u2")])

cdef enum:
    UNRANKED = -1
    PER_NAT = 256  # steps of `behind`
    # Without a ranking, so many of a word's states are kept, within so many nats of the best.
    READINGS = 8
    MARGIN = 5


cdef struct Step:
    uint16_t source, site, action
    int16_t behind


cdef struct Column:
    uint16_t size, leader


cdef struct Node:
    int32_t parent, edge, word, place
    int16_t behind


@cython.final
cdef class KeptPaths:
    cdef const Edge[::1] edges
    cdef const uint32_t[::1] offsets
    cdef vector[Node] nodes
    cdef vector[Column] columns
    cdef KeyTable[uint64_t, int32_t] children
    cdef vector[int32_t] chain, found  # a hypothesis's unknown ancestors; the node of each

    def __init__(self, lattice):
        self.edges, self.offsets = lattice.edges, lattice.offsets
        self.columns.resize(len(lattice))
        self.children.clear(16 * len(lattice))
        self.nodes.push_back(Node(-1, -1, -1, 0, UNRANKED))

    cdef int child(self, int parent, int edge) noexcept:
        cdef int32_t* known = self.children.at(mix(parent, edge))
        cdef int word = self.nodes[parent].word + 1
        if not known[0]:
            known[0] = self.nodes.size()
            self.nodes.push_back(Node(parent, edge, word, self.columns[word].size, UNRANKED))
            self.columns[word].size += 1
        return known[0]

    cdef int node_of(
        self, const Ranked* ranked, const uint32_t* offsets, int word, int rank
    ) noexcept:
        self.chain.clear()
        while word >= 0 and not self.found[offsets[word] + rank]:
            self.chain.push_back(offsets[word] + rank)
            word, rank = word - 1, ranked[self.chain.back()].back
        cdef int node = self.found[offsets[word] + rank] if word >= 0 else 0
        while self.chain.size():
            node = self.found[self.chain.back()] = self.child(node, ranked[self.chain.back()].edge)
            self.chain.pop_back()
        return node

    cdef void add_ranked(self, const Ranked* ranked, const uint32_t* offsets) noexcept:
        """A column's ranked hypotheses come before any ancestor of a later one is added to it."""
        cdef int word, rank
        cdef float behind
        self.found.assign(offsets[self.columns.size()], 0)
        for word in range(<int>self.columns.size()):
            for rank in range(<int>(offsets[word + 1] - offsets[word])):
                behind = ranked[offsets[word]].score - ranked[offsets[word] + rank].score
                if isnan(behind):
                    break
                node = self.node_of(ranked, offsets, word, rank)
                self.nodes[node].behind = <int16_t>(min(max(behind, 0), 100) * PER_NAT + 0.5)

    cdef vector[Ranked] own_order(self) noexcept:
        """The best path into each state, which has the place of its best edge."""
        cdef vector[Ranked] ranked = vector[Ranked](len(self.edges))
        cdef size_t word, first, i
        cdef float score
        for word in range(self.columns.size()):
            first = self.offsets[word]
            for i in range(first, self.offsets[word + 1]):
                score = self.edges[i].score if self.edges[i].target == i - first else NAN
                if word:
                    score += ranked[self.offsets[word - 1] + self.edges[i].source].score
                ranked[i] = Ranked(self.edges[i].source, i, score)
        for word in range(self.columns.size()):
            first = self.offsets[word]
            for i in range(first + 1, self.offsets[word + 1]):
                if i - first >= READINGS or ranked[i].score < ranked[first].score - MARGIN:
                    ranked[i].score = NAN
                    break
        return ranked


def kept_entries(lattice, ranking, finished):
    """For a record. Without a `ranking` the order is the parser's. `finished` are Paths."""
    cdef KeptPaths kept = KeptPaths(lattice)
    cdef vector[Ranked] own = kept.own_order()
    cdef const Ranked[::1] ranked
    cdef const uint32_t[::1] offsets
    cdef int n = kept.columns.size(), word, node, edge
    if ranking is None:
        kept.add_ranked(own.data(), &kept.offsets[0])
    else:
        ranked, offsets = ranking.hypotheses, ranking.offsets
        kept.add_ranked(&ranked[0], &offsets[0])
    kept.found.assign(own.size(), 0)
    for word in range(n):
        node = kept.node_of(own.data(), &kept.offsets[0], word, 0)
        kept.columns[word].leader = kept.nodes[node].place
    cdef vector[Finished] ends
    for edges, score, complete in finished:
        node = 0
        for edge in edges:
            node = kept.child(node, edge)
        ends.push_back(Finished(kept.nodes[node].place, complete, score))

    cdef vector[int32_t] starts = vector[int32_t](n + 1), order
    for word in range(n):
        starts[word + 1] = starts[word] + kept.columns[word].size
    order.resize(starts[n])
    for node in range(1, <int>kept.nodes.size()):
        order[starts[kept.nodes[node].word] + kept.nodes[node].place] = node
    cdef const Awaited[::1] rows = lattice.awaited
    cdef vector[int32_t] first_rows = vector[int32_t](len(kept.edges), len(rows))
    cdef Py_ssize_t at
    for at in reversed(range(len(rows))):
        first_rows[rows[at].state] = at
    cdef Names actions = Names(lattice.actions), slots = Names(lattice.slots)
    cdef vector[Step] steps
    cdef vector[Awaited] awaited
    cdef const Node* one
    cdef const Edge* step
    cdef uint32_t state
    cdef bint is_labelled = ranking is not None  # only the labeller needs a slot's probability
    for node in order:
        one = &kept.nodes[node]
        step = &kept.edges[one.edge]
        state = kept.offsets[one.word] + step.target
        if one.behind != UNRANKED or one.place == kept.columns[one.word].leader:
            at = first_rows[state]
            while at < len(rows) and rows[at].state == state:
                awaited.push_back(Awaited(
                    steps.size(), rows[at].height, slots.number(rows[at].slot),
                    1 if is_labelled else rows[at].probability,
                ))
                at += 1
        source = kept.nodes[one.parent].place
        steps.push_back(Step(source, step.site, actions.number(step.action), one.behind))
    return {
        "actions": actions.used,
        "slots": slots.used,
        "steps": (<char*>steps.data())[: steps.size() * sizeof(Step)],
        "sizes": (<char*>kept.columns.data())[: n * sizeof(Column)],
        "finished": (<char*>ends.data())[: ends.size() * sizeof(Finished)],
        "awaited": (<char*>awaited.data())[: awaited.size() * sizeof(Awaited)],
    }


def read_kept(record):
    """The Lattice and the Ranking that `kept_entries` stand for. Only the second has scores."""
    steps, columns = np.frombuffer(record["steps"], STEP), np.frombuffer(record["sizes"], COLUMN)
    offsets = np.append(0, columns["size"].cumsum()).astype("<u4")
    edges, ranked = np.zeros(len(steps), EDGE), np.zeros(len(steps), RANKED)
    ranked["back"], ranked["edge"] = steps["source"], np.arange(len(steps))
    ranked["score"] = np.where(steps["behind"] == UNRANKED, np.nan, steps["behind"] / -PER_NAT)
    for name in ("source", "site", "action"):
        edges[name] = steps[name]
    edges["target"] = ranked["edge"] - np.repeat(offsets[: len(columns)], columns["size"])
    lattice = Lattice(
        record["actions"], edges, offsets, np.empty(0, ENDING), record["slots"],
        np.frombuffer(record["awaited"], AWAITED), leaders=columns["leader"],
    )
    return lattice, Ranking(ranked, offsets, np.frombuffer(record["finished"], FINISHED), ())


@cython.final
cdef class Names:
    """Numbers those of a long list that are used."""

    cdef object names
    cdef list used
    cdef KeyTable[uint64_t, int32_t] numbers

    def __init__(self, names):
        self.names, self.used = names, []

    cdef int number(self, int index) except -1:
        cdef int32_t* number = self.numbers.at(mix(0, index))
        if not number[0]:
            self.used.append(self.names[index])
            number[0] = len(self.used)
        return number[0] - 1
