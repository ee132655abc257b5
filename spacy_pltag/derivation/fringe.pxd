# fringe.h describes all of these.

from libc.stdint cimport int8_t, int32_t
from libcpp.vector cimport vector


cdef extern from "spacy_pltag/derivation/fringe.h" namespace "derivation" nogil:
    enum:
        DEPENDENT, HEAD, LEFT_ARGUMENT
        NONE, NO_LABEL, TOP_LABEL
        ANY_SLOTS, NO_SLOTS, FIRST_PLACE

    enum Fault:
        VALID, NO_SITE, CLOSES_TOO_EARLY, TAKES_HEAD, CANNOT_ADJOIN, HAS_HEAD, NO_SUCH_SLOT

    cppclass Node:
        int32_t label, parent, depth, left, eldest, place, start, introduced, head, head_tag
        int32_t end, last_child
        int8_t link
        bint fills_slot, is_adjoined

    cppclass Move:
        vector[int32_t] labels, links
        int32_t n_wrap, foot
        bint fills_slot, gives_head
        int32_t needs(int32_t site_label) const

    cppclass Templates:
        bint binds
        int32_t unlisted
        int32_t add_place()
        void add_arc(int32_t place, int32_t label, int32_t target)
        void add_ending(int32_t place)
        void add_root(int32_t label, int32_t tag, int32_t place)
        void clear_roots()
        int32_t fill(int32_t place, int32_t label) const
        bint may_end(int32_t place) const

    struct Growth:
        int32_t first, n_closed, closed, top, leaf

    int32_t offers(const Node& site)
    Growth begin[N](vector[N]& nodes)
    int32_t climb[N](const N* nodes, int32_t node, int32_t levels)
    bint may_close[N](const N* nodes, int32_t child, const Templates& templates)
    bint is_complete[N](const N* nodes, int32_t leaf, const Templates& templates)
    Fault check[N](const N* nodes, int32_t leaf, int32_t height, const Move&, const Templates&)
    Growth close[N](vector[N]& nodes, int32_t leaf, int32_t levels)
    Growth apply[N](vector[N]& nodes, int32_t leaf, int32_t height, const Move&, const Templates&)


cdef inline void compile_move(Move* move, action, label_id) except *:
    """From an `Action`. `label_id` is a function from a label to its number."""
    cdef dict links = {"^": HEAD, "!": LEFT_ARGUMENT}
    for link, label in [("^", label) for label in action.wrap] + list(action.path):
        move.labels.push_back(label_id(label))
        move.links.push_back(links.get(link, DEPENDENT))
    move.n_wrap, move.foot = len(action.wrap), links.get(action.foot, DEPENDENT)
    move.fills_slot, move.gives_head = action.fills_slot, action.gives_head
