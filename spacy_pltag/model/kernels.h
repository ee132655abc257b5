// The vector arithmetic under the Cython loops.
//
// Each kernel is compiled twice, for the baseline processor and for AVX2, and chosen at run time.
// Products are summed as integers and float sums keep eight fixed lanes, so both versions give the
// same bits, and a word's scores never depend on what else is in a batch.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define PLTAG_AVX2 __attribute__((target("avx2")))
#define PLTAG_INLINE static inline __attribute__((always_inline))
// The environment variable is for comparing the two versions.
static const bool use_avx2 =
    (__builtin_cpu_init(), __builtin_cpu_supports("avx2") && !std::getenv("PLTAG_NO_AVX2"));
#else
#define PLTAG_AVX2
#define PLTAG_INLINE static inline
static const bool use_avx2 = false;
#endif

#define PLTAG_KERNEL(type, name, parameters, arguments)                                          \
    PLTAG_INLINE type name##_plain parameters;                                                   \
    PLTAG_AVX2 static inline type name##_avx2 parameters { return name##_plain arguments; }      \
    static inline type name parameters {                                                         \
        return use_avx2 ? name##_avx2 arguments : name##_plain arguments;                        \
    }                                                                                            \
    PLTAG_INLINE type name##_plain parameters

// Pre-activations are 16-bit, in 1/256ths. Activations are 7-bit, in 1/16ths: seven bits, because
// two products with 8-bit weights must fit in 16.
static const float FIXED_ONE = 256.0f;

PLTAG_INLINE float clamp(float x, float low, float high) {
    x = x < low ? low : x;
    return x > high ? high : x;
}

PLTAG_INLINE float fast_exp(float x) {
    x = clamp(x, -80.0f, 80.0f) * 1.44269504f;
    int32_t whole = (int32_t)(x + 127.5f);
    float f = x - (float)(whole - 127), power;
    whole <<= 23;
    std::memcpy(&power, &whole, sizeof power);
    float tail = 0.05550327f + f * (0.00967604f + f * 0.00134004f);
    return power * (1.0f + f * (0.69314719f + f * (0.24022107f + f * tail)));
}

PLTAG_INLINE float sigmoid(float x) { return 1.0f / (1.0f + fast_exp(-x)); }
PLTAG_INLINE float fast_tanh(float x) { return 2.0f * sigmoid(2.0f * x) - 1.0f; }

PLTAG_INLINE float sum_lanes(const float* lanes) {
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
           ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

#if defined(__x86_64__) && defined(__GNUC__)
// With WIDTH known, the loop unrolls and the input stays in registers; 0 takes any width.
template <int WIDTH>
PLTAG_AVX2 static inline void dot_rows_avx2(const int8_t* __restrict weights, int rows, int width,
                                            const uint8_t* __restrict x, const float* scales,
                                            const float* biases, float* __restrict out) {
    if (WIDTH) width = WIDTH;
    const __m256i ones = _mm256_set1_epi16(1);
    for (int row = 0; row < rows; row += 4) {
        __m256i sums[4];
        for (int r = 0; r < 4; r++, weights += width) {
            sums[r] = _mm256_setzero_si256();
#pragma GCC unroll 8
            for (int i = 0; i < width; i += 32) {
                __m256i inputs = _mm256_loadu_si256((const __m256i*)(x + i));
                __m256i factors = _mm256_loadu_si256((const __m256i*)(weights + i));
                __m256i pairs = _mm256_maddubs_epi16(inputs, factors);
                sums[r] = _mm256_add_epi32(sums[r], _mm256_madd_epi16(pairs, ones));
            }
        }
        __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(sums[0], sums[1]),
                                           _mm256_hadd_epi32(sums[2], sums[3]));
        __m128 total = _mm_cvtepi32_ps(
            _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
        total = _mm_mul_ps(total, _mm_loadu_ps(scales + row));
        _mm_storeu_ps(out + row, _mm_add_ps(total, _mm_loadu_ps(biases + row)));
    }
}
#endif

// `width` is a multiple of 32. Up to three rows past the last may be read and written.
static inline void dot_rows(const int8_t* weights, int rows, int width, const uint8_t* x,
                            const float* scales, const float* biases, float* out) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (use_avx2) {
        auto kernel = width == 256   ? dot_rows_avx2<256>
                      : width == 224 ? dot_rows_avx2<224>
                      : width == 160 ? dot_rows_avx2<160>
                      : width == 64  ? dot_rows_avx2<64>
                                     : dot_rows_avx2<0>;
        return kernel(weights, rows, width, x, scales, biases, out);
    }
#endif
    for (int row = 0; row < rows; row++, weights += width) {
        int32_t sum = 0;
        for (int i = 0; i < width; i++) sum += (int16_t)x[i] * (int16_t)weights[i];
        out[row] = (float)sum * scales[row] + biases[row];
    }
}

PLTAG_KERNEL(void, to_fixed, (const float* __restrict x, int16_t* __restrict out, int n),
             (x, out, n)) {
    for (int i = 0; i < n; i++)
        out[i] = (int16_t)((int32_t)(clamp(x[i], -60.0f, 60.0f) * FIXED_ONE + 16384.5f) - 16384);
}

// Seven bits for a signed value, with 64 as zero.
PLTAG_KERNEL(void, to_bytes,
             (const float* __restrict x, float scale, uint8_t* __restrict out, int n),
             (x, scale, out, n)) {
    for (int i = 0; i < n; i++) out[i] = (uint8_t)(int32_t)clamp(x[i] * scale + 64.5f, 0.f, 127.f);
}

PLTAG_KERNEL(void, add_fixed, (float* __restrict x, const int16_t* __restrict more, int n),
             (x, more, n)) {
    for (int i = 0; i < n; i++) x[i] += (float)more[i] * (1.0f / FIXED_ONE);
}

// `width` is a multiple of 32.
PLTAG_KERNEL(void, sum_rows, (const int16_t** rows, int n, int16_t* __restrict out, int width),
             (rows, n, out, width)) {
    std::memcpy(out, rows[0], width * sizeof(int16_t));
    int r = 1;
    for (; r + 4 <= n; r += 4) {
        const int16_t *a = rows[r], *b = rows[r + 1], *c = rows[r + 2], *d = rows[r + 3];
        for (int i = 0; i < (width & ~31); i++) out[i] += a[i] + b[i] + c[i] + d[i];
    }
    for (; r < n; r++)
        for (int i = 0; i < (width & ~31); i++) out[i] += rows[r][i];
}

// The clipped ReLU of a sum.
PLTAG_KERNEL(void, activate,
             (const int16_t* a, const int16_t* b, uint8_t* __restrict out, int width),
             (a, b, out, width)) {
    for (int i = 0; i < (width & ~31); i++) {
        int16_t sum = (int16_t)(a[i] + b[i] + 8) >> 4;
        out[i] = (uint8_t)std::min<int16_t>(std::max<int16_t>(sum, 0), 127);
    }
}

PLTAG_KERNEL(void, keep_larger, (uint8_t* __restrict x, const uint8_t* __restrict y, int width),
             (x, y, width)) {
    for (int i = 0; i < (width & ~31); i++) x[i] = std::max(x[i], y[i]);
}

PLTAG_KERNEL(float, dot_fixed, (const int16_t* a, const int16_t* b, int n), (a, b, n)) {
    int32_t sum = 0;
    for (int i = 0; i < n; i++) sum += (a[i] * b[i]) >> 6;
    return (float)sum * (64.0f / (FIXED_ONE * FIXED_ONE));
}

PLTAG_KERNEL(float, largest, (const float* x, int n), (x, n)) {
    float lanes[8];
    std::fill(lanes, lanes + 8, -1e30f);
    int i = 0;
    for (; i + 8 <= n; i += 8)
#pragma GCC unroll 1
        for (int j = 0; j < 8; j++) lanes[j] = lanes[j] > x[i + j] ? lanes[j] : x[i + j];
    for (; i < n; i++) lanes[0] = std::max(lanes[0], x[i]);
    return *std::max_element(lanes, lanes + 8);
}

// Writes exp(x - shift), which may overwrite x, and returns its sum.
PLTAG_KERNEL(float, exponentiate, (const float* x, float shift, float* out, int n),
             (x, shift, out, n)) {
    for (int i = 0; i < n; i++) out[i] = fast_exp(x[i] - shift);
    float lanes[8] = {};
    int i = 0;
    for (; i + 8 <= n; i += 8)
#pragma GCC unroll 1
        for (int j = 0; j < 8; j++) lanes[j] += out[i + j];
    for (; i < n; i++) lanes[0] += out[i];
    return sum_lanes(lanes);
}

PLTAG_KERNEL(float, dot, (const float* a, const float* b, int n), (a, b, n)) {
    float lanes[8] = {};
    int i = 0;
    for (; i + 8 <= n; i += 8)
#pragma GCC unroll 1
        for (int j = 0; j < 8; j++) lanes[j] += a[i + j] * b[i + j];
    for (; i < n; i++) lanes[0] += a[i] * b[i];
    return sum_lanes(lanes);
}

PLTAG_KERNEL(void, add_scaled, (float* __restrict x, float scale, const float* __restrict y, int n),
             (x, scale, y, n)) {
    for (int i = 0; i < n; i++) x[i] += scale * y[i];
}

// Adds a share of a row; `share` is in 1/32,768ths, and `width` a multiple of 32.
PLTAG_KERNEL(void, add_share,
             (int16_t* __restrict x, int16_t share, const int16_t* __restrict row, int width),
             (x, share, row, width)) {
    for (int i = 0; i < (width & ~31); i++) x[i] += (int16_t)((((row[i] * share) >> 14) + 1) >> 1);
}
