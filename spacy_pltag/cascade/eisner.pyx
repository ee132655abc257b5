"""The best projective dependency tree with one root (Eisner 1996), in cubic time."""

from libc.math cimport INFINITY

import numpy as np


def eisner(scores):
    """Each word's head, -1 for the root. `scores[c, h + 1]` is for word c having the head h."""
    cdef const float[:, ::1] matrix = np.ascontiguousarray(scores, "f")
    if matrix.shape[1] != matrix.shape[0] + 1:
        raise ValueError("scores need a row for each word, and one more column for the root")
    cdef vector[int] heads
    if matrix.shape[0]:
        best_heads(&matrix[0, 0], matrix.shape[0], heads)
    return heads


cdef struct Span:
    int head
    int end
    bint is_arc


cdef struct Split:
    float score
    int at


cdef inline Split best_split(const float* a, const float* b, int start, int end) noexcept nogil:
    cdef Split best = Split(-INFINITY, start)
    cdef int i
    for i in range(start, end):
        if a[i] + b[i] > best.score:
            best = Split(a[i] + b[i], i)
    return best


cdef int best_heads(const float* scores, int n, vector[int]& heads) except -1 nogil:
    # [h * n + e] is the best way for head h to cover the words up to e, on either side of it:
    # in `whole` with nothing left to attach, in `arc` with e as its child, open on the far side.
    # `by_end` is `whole` transposed, so that every inner loop reads along rows.
    cdef vector[float] whole, by_end, arc
    cdef vector[int] whole_split, arc_split
    whole.resize(n * n)
    by_end.resize(n * n)
    arc.resize(n * n)
    whole_split.resize(n * n)
    arc_split.resize(n * n)
    cdef int width, left, right
    cdef float rightwards, leftwards
    cdef Split split
    for width in range(1, n):
        for left in range(n - width):
            right = left + width
            rightwards = scores[right * (n + 1) + left + 1]
            leftwards = scores[left * (n + 1) + right + 1]
            split = Split(-INFINITY, left)
            if max(rightwards, leftwards) > -INFINITY:
                split = best_split(&whole[left * n], &whole[right * n + 1], left, right)
            arc[left * n + right] = split.score + rightwards
            arc[right * n + left] = split.score + leftwards
            arc_split[left * n + right] = split.at
            split = best_split(&arc[left * n], &by_end[right * n], left + 1, right + 1)
            whole[left * n + right] = by_end[right * n + left] = split.score
            whole_split[left * n + right] = split.at
            split = best_split(&arc[right * n], &by_end[left * n], left, right)
            whole[right * n + left] = by_end[left * n + right] = split.score
            whole_split[right * n + left] = split.at

    cdef Split root = Split(-INFINITY, 0)
    cdef float total
    for left in range(n):
        total = scores[left * (n + 1)] + whole[left * n] + whole[left * n + n - 1]
        if total > root.score:
            root = Split(total, left)

    cdef vector[Span] stack
    cdef Span span
    cdef int middle
    heads.assign(n, -1)
    stack.push_back(Span(root.at, 0, False))
    stack.push_back(Span(root.at, n - 1, False))
    while not stack.empty():
        span = stack.back()
        stack.pop_back()
        if span.is_arc:
            heads[span.end] = span.head
            left, right = min(span.head, span.end), max(span.head, span.end)
            middle = arc_split[left * n + right]
            stack.push_back(Span(left, middle, False))
            stack.push_back(Span(right, middle + 1, False))
        elif span.head != span.end:
            middle = whole_split[span.head * n + span.end]
            stack.push_back(Span(span.head, middle, True))
            stack.push_back(Span(middle, span.end, False))
    return 0
