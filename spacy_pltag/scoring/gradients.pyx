"""The tape's loops that NumPy cannot vectorise or fuse. Rows must be contiguous."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from .kernels.vectors cimport add_scaled
from .kernels.matrices cimport ACTIVATION_ONE

cdef float CEILING = 127.0 / ACTIVATION_ONE  # so that seven bits hold an activation


def gather(const float[:, :] table, const int32_t[:, :] rows, float[:, :] out, bint clears=False):
    """Add to each row of `out` the table's rows that its line of `rows` names. -1 adds nothing.

    With `clears` each row starts from zero, which saves a pass over memory.
    """
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            if clears:
                memset(&out[i, 0], 0, out.shape[1] * sizeof(float))
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0:
                    add_scaled(&out[i, 0], 1, &table[rows[i, j], 0], table.shape[1])


def scatter(const float[:, :] d_out, const int32_t[:, :] rows, float[:, :] d_table):
    """Add the gradient of `gather`'s table."""
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            if is_zero(&d_out[i, 0], d_out.shape[1]):  # as most of the rare actions' rows are
                continue
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0:
                    add_scaled(&d_table[rows[i, j], 0], 1, &d_out[i, 0], d_out.shape[1])


def activate(
    const float[:, :] x, const float[:, :] context, const int32_t[:] rows, const float[:, ::1] mask,
    float[:, ::1] out,
):
    """Set `out` to the clipped ReLU of `x + context[rows]`, times the mask."""
    cdef Py_ssize_t n = out.shape[1], i, j
    cdef float ceiling = CEILING
    with nogil:
        for i in range(out.shape[0]):
            memcpy(&out[i, 0], &x[i, 0], n * sizeof(float))
            if context is not None:
                add_scaled(&out[i, 0], 1, &context[rows[i], 0], n)
            for j in range(n):
                out[i, j] = min(max(out[i, j], <float>0), ceiling) * mask[i, j]


def pass_back(const float[:, ::1] out, const float[:, ::1] mask, float[:, ::1] d_out):
    """Turn the gradient of `activate`'s result into that of its input."""
    cdef Py_ssize_t i, j
    cdef float ceiling = CEILING
    with nogil:
        for i in range(out.shape[0]):
            for j in range(out.shape[1]):
                d_out[i, j] *= mask[i, j] * ((out[i, j] > 0) & (out[i, j] < ceiling * mask[i, j]))


cdef inline bint is_zero(const float* values, Py_ssize_t n) noexcept nogil:
    cdef int found = 0
    cdef Py_ssize_t i
    if n and values[n - 1] != 0:
        return False
    for i in range(n):
        found |= values[i] != 0
    return not found
