"""The losses of steps and of phrases. Each returns its sum, and adds its gradient."""

from libc.math cimport fabsf, logf
from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from ...scoring.arrays cimport as_array
from ...scoring.kernels.matrices cimport ACTIVATION_ONE
from ...scoring.kernels.vectors cimport add_dots, add_scaled, dot, sigmoid
from ...scoring.losses cimport Choices, to_probabilities
from ..phrases cimport LIKELY_PHRASE, LikelyPhrase
from .transitions cimport CLOSE, length_class

from . import layout

cdef float ILLEGAL = layout.ILLEGAL, KEY_SCALE = layout.KEY_SCALE
cdef float SURELY_NONE = -7  # log odds below which a span has nothing more to teach
cdef float OPEN_WEIGHT = 0.3  # since a phrase is asked about at each of its words

LIKELY = [("start", "i4"), ("end", "i4"), ("label", "i4"), ("odds", "f4")]


cdef class Steps(Choices):
    cdef vector[float] row_scores

    def loss(
        self, keys, queries, const float[:, ::1] slot_scores, const int32_t[::1] starts,
        const int32_t[:, ::1] rules, batch,
    ):
        """One softmax for each word, over the legal actions of all its sites.

        A site's actions share its affinity, the product of its key and the word's query, and the
        cost of closing the sites below it: the last row of weights and the slots' score for that.
        `slot_scores` is (sites, events), and `rules` is `Transitions.rule_table`.
        """
        cdef const float[:, :] key = keys.value, query = queries.value
        cdef float[:, :] d_key = keys.gradient, d_query = queries.gradient
        cdef const int32_t[:] groups = batch.groups, offers = batch.sites["offers"]
        cdef const int32_t[:] site_starts = batch.site_starts, taken = batch.gold_sites
        cdef const int32_t[:] targets = batch.rules
        cdef int closing = self.weights.shape[0] - 1, n = key.shape[1], word, site, row, at
        cdef int target = 0
        cdef double loss = 0
        cdef float below, shared, d_shared, d_above
        with nogil:
            for word in range(targets.shape[0]):
                if taken[word] < 0:
                    continue
                self.scores.clear()
                below = 0
                for site in range(site_starts[word], site_starts[word + 1]):
                    shared = below + KEY_SCALE * dot(&key[site, 0], &query[word, 0], n)
                    self.rows.clear()
                    for row in range(starts[groups[site]], starts[groups[site] + 1]):
                        if not rules[row, 0] & ~offers[site]:
                            self.rows.push_back(row)
                    self.rows.push_back(closing)
                    self.score_rows(site, self.row_scores)
                    at = 0
                    for row in range(starts[groups[site]], starts[groups[site] + 1]):
                        if site - site_starts[word] == taken[word] and row == targets[word]:
                            target = self.scores.size()
                        if row != self.rows[at]:
                            self.scores.push_back(ILLEGAL)
                        else:
                            self.scores.push_back(
                                self.row_scores[at] + shared + slot_scores[site, rules[row, 1]]
                            )
                            at += 1
                    below += self.row_scores[at] + slot_scores[site, <int>CLOSE]
                loss += to_probabilities(self.scores, target)
                self.scores[target] -= 1
                at, d_above = self.scores.size(), 0
                for site in reversed(range(site_starts[word], site_starts[word + 1])):
                    self.backprop(closing, site, d_above)
                    d_shared = 0
                    for row in reversed(range(starts[groups[site]], starts[groups[site] + 1])):
                        at -= 1
                        self.backprop(row, site, self.scores[at])
                        d_shared += self.scores[at]
                    d_above += d_shared
                    # However small: unless they sum to 0, all the sites' keys drift together.
                    d_shared *= KEY_SCALE * self.weight
                    add_scaled(&d_key[site, 0], d_shared, &query[word, 0], n)
                    add_scaled(&d_query[word, 0], d_shared, &key[site, 0], n)
        return loss


def phrase_loss(weights, openings, closings, lengths, int n_labels, batch, const uint8_t[:] taught):
    """A logistic loss for each label over each span: is there such a phrase?

    Any further rows of `weights` ask whether one that starts so is open at the next word. The last
    column is a bias. A span's hidden layer is the sum of its first event's row of `openings`, the
    next event's of `closings` and its length's of `lengths`. Only spans whose first event is
    `taught` count. With the loss come all the likely phrases, as `LIKELY` rows.
    """
    cdef const float[:, ::1] rows = weights.value, first = openings.value, after = closings.value
    cdef const float[:, ::1] sizes = lengths.value
    cdef float[:, ::1] d_rows = weights.gradient, d_first = openings.gradient
    cdef float[:, ::1] d_after = closings.gradient, d_sizes = lengths.gradient
    cdef const int32_t[:, ::1] gold = batch.phrases
    cdef const int32_t[:] ends = batch.ends
    cdef int width = first.shape[1], n = rows.shape[0], at = 0, own, start, end, size, row, best, i
    cdef vector[int] labels = range(n)
    cdef vector[float] scores = vector[float](n), scratch = vector[float](2 * width)
    cdef vector[uint8_t] is_gold
    cdef vector[LikelyPhrase] likely
    cdef float* hidden = scratch.data()
    cdef float* d_hidden = hidden + width
    cdef float ceiling = 127.0 / ACTIVATION_ONE, score, error, miss, weight
    cdef bint matters
    cdef double loss = 0
    with nogil:
        for start in range(first.shape[0]):
            own = at
            while at < gold.shape[0] and gold[at, 0] == start:
                at += 1
            for end in range(start, ends[start] + 1):
                size, matters, best = length_class(end - start), False, 0
                clipped_sum(
                    &first[start, 0], &after[end, 0], &sizes[size, 0], ceiling, hidden, width
                )
                for row in range(n):
                    scores[row] = rows[row, width]
                add_dots(&rows[0, 0], width + 1, labels.data(), n, hidden, width, scores.data())
                for row in range(n_labels):
                    best = row if scores[row] > scores[best] else best
                if end > start and scores[best] > LIKELY_PHRASE:
                    likely.push_back(LikelyPhrase(start, end, best, scores[best]))
                is_gold.assign(2 * n_labels, False)
                for i in range(own, at):
                    is_gold[gold[i, 2]] |= gold[i, 1] == end
                    is_gold[n_labels + gold[i, 2]] |= gold[i, 3] <= end < gold[i, 1]
                # No phrase is empty, and none is open at the end.
                for row in range(n_labels * (end == start), n if end < ends[start] else n_labels):
                    score = scores[row]
                    if not taught[start] or (score < SURELY_NONE and not is_gold[row]):
                        continue
                    error = sigmoid(score) - is_gold[row]
                    weight = OPEN_WEIGHT if row >= n_labels else 1
                    # Most errors are too small to be worth a logarithm.
                    miss = fabsf(error)
                    loss += weight * (miss if miss < 0.01 else -logf(1.000001 - miss))
                    error *= weight
                    for i in range(0 if matters else width):
                        d_hidden[i] = 0
                    matters = True
                    add_scaled(d_hidden, error, &rows[row, 0], width)
                    add_scaled(&d_rows[row, 0], error, hidden, width)
                    d_rows[row, width] += error
                if matters:
                    for i in range(width):
                        d_hidden[i] *= (hidden[i] > 0) & (hidden[i] < ceiling)
                    add_scaled(&d_first[start, 0], 1, d_hidden, width)
                    add_scaled(&d_after[end, 0], 1, d_hidden, width)
                    add_scaled(&d_sizes[size, 0], 1, d_hidden, width)
    return loss, as_array(likely.data(), likely.size() * sizeof(LikelyPhrase), LIKELY)


cdef inline void clipped_sum(
    const float* a, const float* b, const float* c, float ceiling, float* out, int n
) noexcept nogil:
    for i in range(n):
        out[i] = min(max(a[i] + b[i] + c[i], <float>0), ceiling)
