from libc.stdint cimport int16_t, uint8_t
from libcpp.vector cimport vector


cdef extern from "spacy_pltag/scoring/kernels/aligned.h" nogil:
    cppclass Aligned[T]:
        pass

    float* scratch(size_t n)

ctypedef vector[float, Aligned[float]] Floats
ctypedef vector[int16_t, Aligned[int16_t]] Shorts
ctypedef vector[uint8_t, Aligned[uint8_t]] Bytes


cdef extern from "spacy_pltag/scoring/kernels/vectors.h" nogil:
    const float FIXED_ONE
    const char* kernel_name()
    void to_fixed(const float* x, int16_t* out, int n)
    void to_bytes(const float* x, float scale, uint8_t* out, int n)
    void add_fixed(float* x, const int16_t* more, int n)
    void sum_rows(const int16_t** rows, int n, int16_t* out, int width)
    void activate(const int16_t* a, const int16_t* b, uint8_t* out, int width)
    void keep_larger(uint8_t* x, const uint8_t* y, int width)
    float sigmoid(float x)
    float dot_fixed(const int16_t* a, const int16_t* b, int n)
    float largest(const float* x, int n)
    float exponentiate(const float* x, float shift, float* out, int n)
    float sum_exponentials(const float* x, float shift, float* spare, int n)
    void add_and_normalise(float* x, const float* more, int n)
    float dot(const float* a, const float* b, int n)
    void add_dots(
        const float* table, Py_ssize_t step, const int* rows, int count, const float* x, int n,
        float* out
    )
    void add_scaled(float* x, float scale, const float* y, int n)
    void add_share(int16_t* x, int16_t share, const int16_t* row, int width)
