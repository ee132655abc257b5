"""What the dependency parser asks of the network, and how the network learns to answer.

An arc scores the product of its child's first part with the sum of its head's second part and a row
for their distance. A symbol is known by its place, so reordering one means a new model format.
"""

from libc.stdint cimport int16_t, int32_t
from libcpp.vector cimport vector

from ..scoring.network_heads cimport Queries, add_word, begin_query
from ..scoring.kernels.vectors cimport add_scaled, dot, dot_fixed
from ..scoring.losses cimport to_probabilities
from .eisner cimport best_heads
from .encoding cimport NONE, ROOT, EncodedWord, bucket

DISTANCES = 19
cdef float SCALE = 0.25


cdef inline int distance_row(int head, int child) noexcept nogil:
    return 9 if head == ROOT else 9 + bucket(child - head)


cdef float arc_score(Encoded sentence, int head, int child) noexcept nogil:
    if sentence.arc is None:
        return 0
    cdef int width = sentence.arc.head.width
    cdef const int16_t* query = &sentence.arc.parts[2 * (child + 1) * width]
    return SCALE * (
        dot_fixed(query, &sentence.arc.parts[(2 * head + 3) * width], width)
        + dot_fixed(query, &sentence.arc.head.symbols[distance_row(head, child) * width], width)
    )


cdef void ask_label(Encoded sentence, int head, int child, Query& query) noexcept nogil:
    begin_query(query)
    add_word(query, child, 0)
    add_word(query, head, 1)
    query.symbols.add(distance_row(head, child))
    query.symbols.add(sentence.words[child].tag, head < child)
    query.symbols.add(sentence.words[head].tag, head < child)


cdef void ask_again(Encoded sentence, int child, Query& query) noexcept nogil:
    """For relabelling: with the first labels of the word's head, children and siblings."""
    cdef const EncodedWord* words = sentence.words
    cdef int head = words[child].head, other = words[child].first_child
    ask_label(sentence, head, child, query)
    query.symbols.add(words[head].dep)
    while other != NONE and query.symbols.keys.size() < 12:
        query.symbols.group(0)
        query.symbols.add(words[other].dep, other < child)
        other = words[other].next_sibling
    other = words[head].first_child
    while other != NONE:
        if other != child and abs(other - child) < 30:
            query.symbols.group(1)
            query.symbols.add(words[other].dep, other < child, other < head)
        other = words[other].next_sibling


def add_label_queries(Encoded sentence, heads, targets, bint again, Queries queries):
    cdef Query query
    cdef int child
    for child in range(sentence.n):
        if again:
            ask_again(sentence, child, query)
        else:
            ask_label(sentence, heads[child], child, query)
        queries.add(query, targets[child])


def arc_loss(parts, distances, const int32_t[:] ends, const int32_t[:] gold):
    """The loss of each word's choice of head, and each word's head in its sentence's best tree.

    The rows of `ends` and `gold` are positions. The former has each sentence's last, and the latter
    a word's head counted from 1, or else -1. The heads that are returned follow the words alone.
    """
    cdef const float[:, ::1] rows = parts.value, steps = distances.value
    cdef float[:, ::1] d_rows = parts.gradient, d_steps = distances.gradient
    cdef int width = rows.shape[1], first = 0, n, child, head, query, key, step
    cdef vector[float] table, scores
    cdef vector[int] heads, found
    cdef float by_distance[19]
    cdef float error
    cdef double loss = 0
    with nogil:
        while first < ends.shape[0]:
            n = ends[first] - first
            table.clear()
            for child in range(n):
                query = 2 * (first + child + 1)
                for step in range(19):
                    by_distance[step] = dot(&rows[query, 0], &steps[step, 0], width)
                scores.clear()
                for head in range(ROOT, n):
                    key = 2 * (first + head + 1) + 1
                    scores.push_back(-1e9 if head == child else SCALE * (
                        dot(&rows[query, 0], &rows[key, 0], width)
                        + by_distance[distance_row(head, child)]
                    ))
                table.insert(table.end(), scores.begin(), scores.end())
                if gold[first + child + 1] < 0 or gold[first + child + 1] == child + 1:
                    continue
                loss += to_probabilities(scores, gold[first + child + 1])
                scores[gold[first + child + 1]] -= 1
                # However small: unless they sum to 0, all of a word's scores drift up together.
                for head in range(ROOT, n):
                    error, key = SCALE * scores[head + 1], 2 * (first + head + 1) + 1
                    step = distance_row(head, child)
                    add_scaled(&d_rows[query, 0], error, &rows[key, 0], width)
                    add_scaled(&d_rows[query, 0], error, &steps[step, 0], width)
                    add_scaled(&d_rows[key, 0], error, &rows[query, 0], width)
                    add_scaled(&d_steps[step, 0], error, &rows[query, 0], width)
            best_heads(table.data(), n, heads)
            found.insert(found.end(), heads.begin(), heads.end())
            first += n + 1
    return loss, found
