"""Products with fixed weights in bytes, for AVX2. byte_products.h has the method."""

from ..model.products import IS_SUPPORTED


cdef extern from "spacy_pltag/teacher/byte_products.h" namespace "byte_products" nogil:
    const int BLOCK, COLUMNS

    cdef cppclass Weights:
        Py_ssize_t count, length

    void pack(const float* rows, Py_ssize_t count, Py_ssize_t length, Weights& weights) except +
    void multiply(
        const float* rows, Py_ssize_t count, const float* centre, const float* factors,
        const Weights& weights, const float* bias, float* out
    ) except +


def can_pack(Py_ssize_t outputs, Py_ssize_t inputs):
    is_whole = outputs % COLUMNS == 0 and inputs % BLOCK == 0
    return IS_SUPPORTED and is_whole and min(outputs, inputs) > 0


cdef class ByteWeights:
    """A linear layer that gives nearly `(rows - centre) * factors @ weights.T + bias`."""

    cdef Weights weights
    cdef const float[::1] bias, centre, factors

    def __cinit__(
        self, const float[:, ::1] weights, const float[::1] bias, const float[::1] centre,
        const float[::1] factors
    ):
        outputs, inputs = weights.shape[0], weights.shape[1]
        if not can_pack(outputs, inputs):
            raise ValueError(f"needs AVX2, {COLUMNS} n outputs and {BLOCK} n inputs")
        if (len(bias), len(centre), len(factors)) != (outputs, inputs, inputs):
            raise ValueError("the shapes do not fit")
        self.bias, self.centre, self.factors = bias, centre, factors
        pack(&weights[0, 0], outputs, inputs, self.weights)

    def apply(self, const float[:, ::1] rows, float[:, ::1] out):
        expected = (self.weights.length, rows.shape[0], self.weights.count)
        if (rows.shape[1], out.shape[0], out.shape[1]) != expected:
            raise ValueError("the shapes do not fit")
        with nogil:
            multiply(
                &rows[0, 0], rows.shape[0], &self.centre[0], &self.factors[0], self.weights,
                &self.bias[0], &out[0, 0]
            )
