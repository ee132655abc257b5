"""To 8 bits and back in one pass each. As separate tensor operations they cost what 8 bits save."""

from libc.stdint cimport int8_t, int32_t

cdef extern from * nogil:
    """
    #include <cstdint>
    #include <cstring>
    #if defined(__GNUC__) && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #define WIDEST __attribute__((target_clones("avx2", "default")))
    #else
    #define WIDEST
    #endif

    WIDEST static float round_row(const float* __restrict x, const float* __restrict by,
                                  int8_t* __restrict out, int n) {
        // Positive floats are in the order of their bits, and a maximum of integers vectorises.
        int32_t largest = 1 << 26;
        for (int i = 0; i < n; i++) {
            float value = x[i] * by[i];
            int32_t bits;
            std::memcpy(&bits, &value, 4);
            bits &= 0x7FFFFFFF;
            largest = bits > largest ? bits : largest;
        }
        float extent;
        std::memcpy(&extent, &largest, 4);
        float scale = 127 / extent;
        for (int i = 0; i < n; i++) out[i] = int32_t(x[i] * by[i] * scale + 128.5f) - 128;
        return extent / 127;
    }

    WIDEST static void scale_row(int32_t* row, float step, const float* __restrict scales,
                                 const float* __restrict biases, int n) {
        for (int i = 0; i < n; i++) {
            float value = row[i] * step * scales[i] + biases[i];
            std::memcpy(row + i, &value, 4);
        }
    }
    """
    float round_row(const float* x, const float* by, int8_t* out, int n)
    void scale_row(int32_t* row, float step, const float* scales, const float* biases, int n)


def round_rows(
    const float[:, ::1] inputs, const float[::1] factors, int8_t[:, ::1] out, float[::1] steps
):
    """Set `out` and `steps` so that `out * steps[:, None]` is nearly `inputs * factors`."""
    for i in range(inputs.shape[0]):
        steps[i] = round_row(&inputs[i, 0], &factors[0], &out[i, 0], inputs.shape[1])


def scale_rows(
    int32_t[:, ::1] sums, const float[::1] steps, const float[::1] scales, const float[::1] biases
):
    """Overwrite `sums` with the floats `sums * steps[:, None] * scales + biases`."""
    for i in range(sums.shape[0]):
        scale_row(&sums[i, 0], steps[i], &scales[0], &biases[0], sums.shape[1])
