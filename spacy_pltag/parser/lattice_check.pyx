"""Whether compiled code can safely follow a lattice that no checksum vouches for."""

from libc.math cimport isfinite
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..derivation.fringe cimport (
    ANY_SLOTS, NONE, Move, Node, Templates, apply, begin, check, compile_move,
)
from .edges cimport Awaited, Edge

import numpy as np

from ..derivation.actions import read_action
from ..derivation.prefix import label_id


def is_sound(lattice):
    """Each edge is a valid step from its source, and those into one state give like fringes."""
    cdef const Edge[::1] edges = lattice.edges
    cdef const uint32_t[::1] offsets = lattice.offsets
    cdef vector[Move] moves = vector[Move](len(lattice.actions))
    cdef vector[Node] nodes
    cdef Templates templates
    cdef vector[int] before = [begin[Node](nodes).leaf], leaves, depths = vector[int](len(edges))
    cdef Edge edge
    cdef Py_ssize_t column, i
    templates.binds, templates.unlisted = True, ANY_SLOTS
    for i, action in enumerate(map(read_action, lattice.actions)):
        if not action.path or not all([label for _, label in action.path]):
            return False
        compile_move(&moves[i], action, label_id)
    sizes = np.diff(lattice.offsets.astype(int))
    if not len(sizes) or offsets[0] or sizes.min() < 1 or sizes.sum() != len(edges):
        return False
    for column in range(len(sizes)):
        leaves.clear()
        for i in range(offsets[column], offsets[column + 1]):
            edge = edges[i]
            if edge.source >= before.size() or edge.action >= moves.size():
                return False
            if not (isfinite(edge.score) and isfinite(edge.step_score)):
                return False
            leaf = before[edge.source]
            if check[Node](nodes.data(), leaf, edge.site, moves[edge.action], templates):
                return False
            leaf = apply[Node](nodes, leaf, edge.site, moves[edge.action], templates).leaf
            if edge.target == leaves.size() == i - offsets[column]:
                leaves.push_back(leaf)
                depths[i] = nodes[leaf].depth
            elif edge.target >= leaves.size() or not is_like(nodes, leaf, leaves[edge.target]):
                return False
        before.swap(leaves)
    cdef const Awaited[::1] awaited = lattice.awaited
    for i in range(len(awaited)):
        if awaited[i].state >= depths.size() or awaited[i].height >= depths[awaited[i].state]:
            return False
        if awaited[i].slot >= len(lattice.slots):
            return False
    return (
        len(lattice.endings) == before.size()
        and (lattice.endings["complete"] <= 1).all()
        and len(lattice.revised) in (0, len(edges))
        and all([np.isfinite(one).all() for one in (lattice.revised, lattice.endings["score"])])
    )


cdef bint is_like(const vector[Node]& nodes, int a, int b) noexcept:
    while a != NONE and b != NONE:
        if nodes[a].label != nodes[b].label or nodes[a].link != nodes[b].link:
            return False
        if (nodes[a].head == NONE) != (nodes[b].head == NONE):
            return False
        a, b = nodes[a].parent, nodes[b].parent
    return a == b
