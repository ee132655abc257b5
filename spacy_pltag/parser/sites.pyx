"""The open sites of one word's fringes, and the probabilities of the steps at them."""

cimport cython
from libc.math cimport logf
from libc.string cimport memcpy

from ..scoring.linear.hashing cimport mix
from ..scoring.kernels.vectors cimport activate, add_share, dot_fixed, sum_exponentials, sum_rows
from ..scoring.kernels.matrices cimport SPARE_ROWS, log_sum, multiply
from .model.scorer cimport KEY_WIDTH
from .model.transitions cimport CLOSE, N_POSITIONS, N_SYMBOLS, Rule, repeats_child

from .model import layout

cdef enum:
    SITE_WORDS = (N_POSITIONS + N_SYMBOLS + 6) // 4  # its size, in 64 bits

cdef float KEY_SCALE = layout.KEY_SCALE
cdef float SMALLEST_SHARE = 1.0 / 64  # of a slot's probability that is worth adding to a site


cdef inline uint64_t hash_site(const Site* site) noexcept nogil:
    cdef uint64_t parts[SITE_WORDS]
    cdef uint64_t key = 0
    memcpy(parts, site, sizeof(parts))
    for i in range(SITE_WORDS):
        key = mix(key, parts[i])
    return key


@cython.final
cdef class Sites:
    def __init__(self, Scorer scorer not None):
        self.scorer, self.slots = scorer, SlotScores(scorer)
        self.actions, self.width = &scorer.steps, scorer.site_width

    cdef void clear(self, int word) noexcept nogil:
        """Start again, for fringes over so many words."""
        self.slots.clear(word)
        self.clearing += 1
        self.known.clear(self.scored.size())
        self.scored.clear()
        self.open.clear()
        self.action_scores.clear()

    cdef SiteRange add(self, Trellis& trellis, int leaf) noexcept nogil:
        cdef SearchNode* nodes = trellis.nodes.data()
        cdef int children[MAX_SITES]
        cdef int heights[MAX_SITES]
        cdef int n = self.scorer.transitions.open_sites(nodes, leaf, children, heights), i
        cdef Site site
        cdef Seen* seen
        if self.seen.size() < trellis.nodes.size():
            self.seen.resize(2 * trellis.nodes.size())
        for i in range(n):
            seen = &self.seen[children[i]]
            if seen.clearing != self.clearing:
                self.scorer.transitions.describe(nodes, children[i], nodes[leaf].end, &site)
                seen[0] = Seen(self.clearing, self._find(&site, trellis.memory))
            self.open.push_back(OpenSite(seen.scored, heights[i]))
        return SiteRange(self.open.size() - n, n)

    cdef uint8_t* activate(self, int index, const int16_t* context) noexcept nogil:
        """A site's hidden layer, given what the words add to it."""
        cdef uint8_t* hidden = &self.activations[index * self.width]
        activate(&self.sums[index * self.width], context, hidden, self.actions.width)
        return hidden

    cdef void score_phrases(self, PhraseScores phrases, float trust) noexcept nogil:
        """Once the next word is read: the second look at each site that could close before it."""
        cdef ScoredSite* site
        cdef size_t i
        for i in range(self.scored.size()):
            site = &self.scored[i]
            if site.start >= 0:
                site.as_phrase += trust * phrases.odds(site.group // 2, site.start, self.slots.word)

    cdef float most_gained(self, SiteRange sites) noexcept nogil:
        """A bound on the score of any step from a fringe."""
        cdef float total = 0, most = 0
        cdef int i
        for i in range(sites.n):
            total += self.scored[self.open[sites.first + i].scored].as_phrase
            most = max(most, total)
        return most

    cdef float weigh(self, SiteRange sites, int tag, const int16_t* context) noexcept nogil:
        """Score a fringe's steps for a tag, and return the best one's score.

        A score is a log probability, plus the second look at the phrases that the step closes.
        That of an action at site i is then `bonuses[i]` plus its entry in `action_scores`, and
        plus the site's `as_phrase` if it closes that too.
        """
        cdef float totals[MAX_SITES]
        cdef float below = 0, closed = 0, best = impossible()
        cdef const ScoredSite* site
        cdef int i
        for i in range(sites.n):
            site = &self.scored[self.open[sites.first + i].scored]
            if site.tag != tag:
                self._score(self.open[sites.first + i].scored, tag, context)
            self.bonuses[i] = below + site.affinity
            totals[i] = self.bonuses[i] + site.total
            self.bonuses[i] += closed
            best = max(best, self.bonuses[i] + site.best)
            below += site.closing
            closed += site.as_phrase
        if best < impossible() / 2:
            return impossible()
        cdef float normaliser = totals[0] if sites.n == 1 else log_sum(totals, sites.n, totals)
        for i in range(sites.n):
            self.bonuses[i] -= normaliser
        return best - normaliser

    cdef int _find(self, const Site* site, const Memory& memory) noexcept nogil:
        cdef int32_t* known = self.known.at(hash_site(site))
        if known[0]:
            return known[0] - 1
        cdef int index = self.scored.size(), stride = self.width, n = 0, i
        cdef int expectation = self.slots.find(site.slots, memory)
        cdef const int16_t* rows[N_POSITIONS + N_SYMBOLS]
        cdef const int16_t* positions = memory.positions.const_data()
        cdef int n_labels = self.scorer.transitions.n_labels
        cdef bint adds_bracket = site.group % 2 and not repeats_child(site, n_labels)
        known[0] = index + 1
        self.scored.resize(index + 1)
        cdef ScoredSite* new = &self.scored[index]
        new.group, new.offers, new.expectation, new.tag = site.group, site.offers, expectation, -1
        new.start = site.positions[1] - 1 if adds_bracket else -1
        for i in range(N_SYMBOLS):
            rows[n] = &self.scorer.symbols[site.symbols[i] * stride]
            n += 1
        for i in range(N_POSITIONS):
            if site.positions[i] >= 0:
                rows[n] = positions + (site.positions[i] * N_POSITIONS + i) * stride
                n += 1
        if self.sums.size() < (index + 1) * self.width:
            self.sums.resize((2 * index + 48) * self.width)
            self.activations.resize(self.sums.size())
        cdef int16_t* total = &self.sums[index * self.width]
        cdef const float* shares = &self.slots.shares[expectation * self.slots.n_events]
        cdef const int16_t* inputs = self.scorer.slot_inputs.data()
        sum_rows(rows, n, total, self.width)
        for i in range(self.slots.n_events):
            if shares[i] > SMALLEST_SHARE:
                add_share(total, <int16_t>(shares[i] * 32760), inputs + i * stride, self.width)
        return index

    cdef void _score(self, int index, int tag, const int16_t* context) noexcept nogil:
        cdef ScoredSite* site = &self.scored[index]
        cdef const uint8_t* hidden = &self.activations[index * self.width]
        cdef const float* by_event = &self.slots.scores[site.expectation * self.slots.n_events]
        cdef int keys = self.actions.width, last = self.actions.rows - 1, i
        cdef const int16_t* key = &self.sums[index * self.width + keys]
        cdef float closing[1 + SPARE_ROWS]
        if not site.is_scored:
            multiply(self.actions[0], last, last + 1, self.activate(index, context), closing)
            site.affinity = KEY_SCALE * dot_fixed(key, context + keys, KEY_WIDTH)
            site.closing, site.is_scored = closing[0] + by_event[<int>CLOSE], True
        cdef int group = site.group * self.scorer.n_tags + tag
        cdef const int32_t* starts = &self.scorer.transitions.group_starts[group]
        site.tag, site.first_rule, site.n_rules = tag, starts[0], starts[1] - starts[0]
        site.first_score, site.best = self.action_scores.size(), impossible()
        site.total = impossible()
        cdef int n = site.n_rules, lacks = ~site.offers
        if n == 0:
            return
        self.action_scores.resize(site.first_score + n + 7 & ~7)
        self.spare.resize(max(self.spare.size(), <size_t>n + 8))
        cdef float* scores = &self.action_scores[site.first_score]
        cdef const Rule* rules = &self.scorer.transitions.rules[site.first_rule]
        cdef float score, best = impossible(), best_in_all = impossible()
        cdef float[2] extra = [0, site.as_phrase]
        multiply(self.actions[0], starts[0], starts[1], hidden, scores)
        for i in range(n):
            score = impossible() if rules[i].needs & lacks else scores[i] + by_event[rules[i].event]
            scores[i], best = score, max(best, score)
            best_in_all = max(best_in_all, score + extra[rules[i].event == CLOSE])
        site.best, site.total = best_in_all, best
        if n > 1:
            site.total += logf(sum_exponentials(scores, best, self.spare.data(), n))
