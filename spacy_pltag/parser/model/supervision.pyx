"""What the network is to predict along gold derivations: each step, and each phrase's slots."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset
from libcpp.vector cimport vector

import numpy as np

from ...scoring.arrays cimport as_array
from ...derivation.fringe cimport HEAD, NO_SLOTS, Move, begin, check, climb, close
from ...scoring.linear.hashing cimport KeyTable, mix
from .transitions cimport (
    MAX_SITES, N_POSITIONS, N_SYMBOLS, SLOTS_AHEAD, Outcome, SearchNode, Site, SlotQuery,
    Transitions, is_in_reach,
)

# An event is a word or the end of a sentence. Positions are as in `Site`.
SITE = np.dtype([
    ("event", "i4"), ("positions", "i4", N_POSITIONS), ("symbols", "i4", N_SYMBOLS),
    ("group", "i4"), ("offers", "i4"), ("place", "i4"), ("query", "i4"),
])
# A phrase that may have more slots, before an event. It has a place and a right outcome for each of
# its next slots; -1 is none.
QUERY = np.dtype([
    ("event", "i4"), ("head", "i4"), ("symbols", "i4", 2),
    ("places", "i4", SLOTS_AHEAD), ("outcomes", "i4", SLOTS_AHEAD),
])


cdef struct SiteRow:
    int32_t event
    int32_t positions[N_POSITIONS]
    int32_t symbols[N_SYMBOLS]
    int32_t group
    int32_t offers
    int32_t place
    int32_t query


cdef struct QueryRow:
    int32_t event
    int32_t head
    int32_t symbols[2]
    int32_t places[SLOTS_AHEAD]
    int32_t outcomes[SLOTS_AHEAD]


# A phrase's next slots. All zeros says that it ends at once.
cdef struct Future:
    int32_t labels[SLOTS_AHEAD]
    int32_t anchors[SLOTS_AHEAD]
    bint follows_adjunct[SLOTS_AHEAD]


cdef class Supervision:
    """Gathers the rows of some sentences, numbering their events in turn."""

    cdef Transitions transitions
    cdef vector[SiteRow] site_rows
    cdef vector[QueryRow] query_rows
    cdef vector[int32_t] taken, phrases
    # Of the sentence being added.
    cdef vector[SearchNode] nodes
    cdef vector[int32_t] leaves, last_children

    def __init__(self, Transitions transitions not None):
        self.transitions = transitions

    def add(self, const int32_t[:] heights, const int32_t[:] rules, const int32_t[:] anchors):
        """False, and nothing is added, if the templates do not allow the derivation.

        `anchors` has each word's number as an anchor, or 0.
        """
        if rules[0] < 0:  # no tree, but each event needs a site
            for _ in range(len(rules) + 1):
                self._add_event(begin[SearchNode](self.nodes).leaf, -1)
            return True
        if not self._derive(heights, rules):
            return False
        cdef int first_event = self.taken.size(), first_query = self.query_rows.size(), word
        self.last_children.clear()
        for word in range(len(rules) + 1):
            self._add_event(self.leaves[word], heights[word] if word < len(rules) else -1)
        self._add_phrases(first_event)

        # From the end backwards, each phrase's future grows by the steps taken at it.
        cdef KeyTable[uint64_t, Future] futures
        cdef int query = self.query_rows.size() - 1, child
        cdef const Move* move
        for word in reversed(range(len(rules))):
            while query >= first_query and self.query_rows[query].event > first_event + word:
                child = self.last_children[query - first_query]
                self._answer(&self.query_rows[query], futures.get(self._phrase(child)))
                query -= 1
            child = climb[SearchNode](self.nodes.data(), self.leaves[word], heights[word])
            move = &self.transitions.moves[self.transitions.rules[rules[word]].move]
            if not move.n_wrap and self.nodes[child].place > NO_SLOTS:
                prepend(futures.at(self._phrase(child)), move, anchors[word])
        return True

    def arrays(self):
        """The SITE rows, the QUERY rows, which of its sites each event takes, and the phrases.

        An end takes the site -1, as does a step that the search would not try. A phrase is its
        first event, the event after it, its label's row, and the event that puts it on the fringe.
        """
        return (
            as_array(self.site_rows.data(), self.site_rows.size() * sizeof(SiteRow), SITE),
            as_array(self.query_rows.data(), self.query_rows.size() * sizeof(QueryRow), QUERY),
            as_array(self.taken.data(), self.taken.size() * sizeof(int32_t), "i4"),
            as_array(self.phrases.data(), self.phrases.size() * 4, "i4").reshape(-1, 4),
        )

    cdef bint _derive(self, const int32_t[:] heights, const int32_t[:] rules) noexcept:
        cdef Transitions grammar = self.transitions
        cdef const Move* move
        cdef int leaf = begin[SearchNode](self.nodes).leaf, word
        self.leaves.assign(1, leaf)
        for word in range(len(rules)):
            move = &grammar.moves[grammar.rules[rules[word]].move]
            if check[SearchNode](
                self.nodes.data(), leaf, heights[word], move[0], grammar.templates
            ):
                return False
            leaf = grammar.apply(self.nodes, leaf, heights[word], rules[word], 0)
            self.leaves.push_back(leaf)
        return True

    cdef void _add_phrases(self, int first_event) noexcept:
        close[SearchNode](self.nodes, self.leaves.back(), self.nodes[self.leaves.back()].depth - 1)
        cdef size_t i
        for i in range(self.nodes.size()):
            if self.nodes[i].last_child >= 0:
                self.phrases.push_back(first_event + self.nodes[i].start)
                self.phrases.push_back(first_event + self.nodes[i].end)
                self.phrases.push_back(self.transitions.phrase_rows[self.nodes[i].label])
                self.phrases.push_back(first_event + self.nodes[i].introduced)

    cdef void _add_event(self, int leaf, int gold_height) noexcept:
        cdef Site site
        cdef int children[MAX_SITES]
        cdef int heights[MAX_SITES]
        cdef int n = self.transitions.open_sites(self.nodes.data(), leaf, children, heights)
        cdef int event = self.taken.size(), child = leaf, at = 0, height, query
        self.taken.push_back(-1)
        for height in range(self.nodes[leaf].depth):
            query = -1
            if self.nodes[child].place > NO_SLOTS:
                if is_in_reach(height, self.nodes[child].depth - 1):
                    query = self._add_query(event, child)
            if at < n and heights[at] == height:
                self.transitions.describe(self.nodes.data(), child, self.nodes[leaf].end, &site)
                self._add_site(event, &site, query)
                if height == gold_height:
                    self.taken[event] = at
                at += 1
            child = self.nodes[child].parent

    cdef int _add_query(self, int event, int child) noexcept:
        cdef SlotQuery query = self.transitions.slot_query(self.nodes.data(), child)
        cdef QueryRow row
        memset(&row, -1, sizeof(row))
        row.event, row.head, row.places[0] = event, query.head, query.place
        row.symbols[0], row.symbols[1] = query.symbols[0], query.symbols[1]
        self.query_rows.push_back(row)
        self.last_children.push_back(child)
        return self.query_rows.size() - 1

    cdef void _add_site(self, int event, const Site* site, int query) noexcept:
        cdef SiteRow row
        cdef int i
        row.event, row.group, row.offers = event, site.group, site.offers
        row.place, row.query = site.slots.place, query if site.slots.place > NO_SLOTS else -1
        for i in range(N_POSITIONS):
            row.positions[i] = site.positions[i]
        for i in range(N_SYMBOLS):
            row.symbols[i] = site.symbols[i]
        self.site_rows.push_back(row)

    cdef uint64_t _phrase(self, int child) noexcept:
        """A key for the parent, which is copied as it grows: no two with slots share both parts."""
        cdef const SearchNode* phrase = &self.nodes[self.nodes[child].parent]
        return mix(phrase.head, phrase.label)

    cdef void _answer(self, QueryRow* query, Future future) noexcept:
        """Each outcome is the one with the slot's label that fits best otherwise."""
        cdef const int32_t* starts = self.transitions.place_starts.data()
        cdef const Outcome* outcome
        cdef int place = query.places[0], ahead, row, fit, best
        for ahead in range(SLOTS_AHEAD):
            query.places[ahead], best = place, -1
            for row in range(starts[place], starts[place + 1]):
                outcome = &self.transitions.outcomes[row]
                fit = 4 if outcome.anchor == future.anchors[ahead] else 2 * (not outcome.anchor)
                fit += outcome.is_next != future.follows_adjunct[ahead]
                if outcome.label == future.labels[ahead] and fit > best:
                    query.outcomes[ahead], best = row, fit
            if best < 0 or not future.labels[ahead]:
                return
            place = self.transitions.outcomes[query.outcomes[ahead]].target


cdef void prepend(Future* future, const Move* move, int anchor) noexcept:
    cdef int i
    if move.fills_slot:
        for i in reversed(range(1, SLOTS_AHEAD)):
            future.labels[i], future.anchors[i] = future.labels[i - 1], future.anchors[i - 1]
            future.follows_adjunct[i] = future.follows_adjunct[i - 1]
        future.labels[0] = move.labels[0]
        future.anchors[0] = anchor if move.links.size() > 1 and move.links[1] == HEAD else 0
    future.follows_adjunct[0] = not move.fills_slot
