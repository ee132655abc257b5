from libcpp.vector cimport vector


cdef float to_probabilities(vector[float]& scores, int target) noexcept nogil


cdef class Choices:
    cdef const float[:, :] weights
    cdef const float[:, :] hidden
    cdef float[:, :] d_weights
    cdef float[:, :] d_hidden
    cdef const float[:, ::1] vectors
    cdef const float[:, :] queries
    cdef float[:, :] d_queries
    cdef int width, vector_width
    cdef float weight
    cdef vector[int] rows
    cdef vector[float] scores

    cdef void score_rows(self, int example, vector[float]& scores) noexcept nogil
    cdef void backprop(self, int row, int example, float d_score) noexcept nogil
