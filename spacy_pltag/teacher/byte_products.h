// Products with fixed weights in bytes, summed in 16 bits: twice as many in a cycle of AVX2 as
// model/products.h does.
//
// Both sides are first turned by one Hadamard transform, which keeps their product and spreads
// large values over all elements (QuaRot; Ashkboos et al. 2024). Each is then scaled until its
// longest block has a set length, so by the Cauchy-Schwarz inequality no block's sum overflows.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "../model/products.h"

namespace byte_products {

constexpr int BLOCK = 64, COLUMNS = 32;

// Rounding adds 4 at most to a block's length, and 160 * 200 fits in 16 bits.
// So do two products of a weight and an input that has ZERO added, as the instruction needs.
struct Limits { float length, element; };
constexpr Limits WEIGHTS = {156, 64}, INPUTS = {196, 127};
constexpr int ZERO = 128;

struct Weights {
    ptrdiff_t count = 0, length = 0;
    int shift = 0;  // bits that a block's sum drops, so that the total fits in 16 too
    std::vector<int8_t> bytes;  // [panel][pair of elements][column][2]
    std::vector<uint16_t> starts;  // [panel][block][column]: takes ZERO's share back, and rounds
    std::vector<float> units;
};

#if defined(__GNUC__) && defined(__x86_64__)
using products::CACHED_BYTES, products::ROWS;

// As many stages as whole registers can do. Returns how much longer x is afterwards.
PLTAG_FMA inline float turn(float* x, ptrdiff_t length) {
    float groups = 1;
    for (ptrdiff_t half = length / 2; half % 8 == 0; half /= 2, groups *= 2)
        for (ptrdiff_t start = 0; start < length; start += 2 * half)
            for (float *a = x + start, *end = a + half; a < end; a += 8) {
                const __m256 first = _mm256_loadu_ps(a), second = _mm256_loadu_ps(a + half);
                _mm256_storeu_ps(a, first + second), _mm256_storeu_ps(a + half, first - second);
            }
    return std::sqrt(groups);
}

// Turn x and round it to bytes with ZERO added. Returns what one step of those stands for.
PLTAG_FMA inline float round_turned(
    float* x, ptrdiff_t length, Limits limits, uint8_t* __restrict out
) {
    const float growth = turn(x, length);
    float longest = 1e-30f;
    __m256 largest = {};
    for (const float* block = x; block < x + length; block += BLOCK) {
        __m256 s = {};
        for (int k = 0; k < BLOCK; k += 8) {
            const __m256 values = _mm256_loadu_ps(block + k), squares = values * values;
            s += squares, largest = _mm256_max_ps(largest, squares);
        }
        longest = std::max(longest, s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7])));
    }
    float step = std::sqrt(longest) / limits.length;
    for (int k = 0; k < 8; k++) step = std::max(step, std::sqrt(largest[k]) / limits.element);
    const float scale = 1 / step;
    for (ptrdiff_t k = 0; k < length; k++) out[k] = int32_t(x[k] * scale + (ZERO + 0.5f));
    return step / growth;
}

// `count` is a multiple of COLUMNS, and `length` of BLOCK.
PLTAG_FMA inline void pack(const float* rows, ptrdiff_t count, ptrdiff_t length, Weights& w) {
    w.count = count, w.length = length;
    while (BLOCK << w.shift < length) w.shift++;
    w.bytes.resize(count * length), w.units.resize(count);
    w.starts.assign(count * length / BLOCK, (1 << w.shift) / 2);
    std::vector<float> row(length);
    std::vector<uint8_t> rounded(length);
    for (ptrdiff_t j = 0; j < count; j++) {
        std::copy_n(rows + j * length, length, row.data());
        w.units[j] = round_turned(row.data(), length, WEIGHTS, rounded.data()) * (1 << w.shift);
        const ptrdiff_t column = j % COLUMNS, panel = (j - column) * length;
        for (ptrdiff_t k = 0; k < length; k++) {
            const int weight = rounded[k] - ZERO;
            w.bytes[panel + (k / 2 * COLUMNS + column) * 2 + k % 2] = weight;
            w.starts[panel / BLOCK + k / BLOCK * COLUMNS + column] -= ZERO * weight;
        }
    }
}

PLTAG_FMA inline __m256i add_product(__m256i sum, __m256i inputs, __m256i weights) {
    return _mm256_add_epi16(sum, _mm256_maddubs_epi16(inputs, weights));
}

// `a` is [pair of elements][row], with each pair twice. Sums wrap around on the way.
PLTAG_FMA __attribute__((noinline)) inline void multiply_panels(
    const uint32_t* a, const Weights& w, ptrdiff_t column, int16_t* out
) {
    auto b = (const __m256i*)&w.bytes[column * w.length];
    auto starts = (const __m256i*)&w.starts[column * w.length / BLOCK];
    const int shift = w.shift;
    std::fill_n(out, ROWS * COLUMNS, 0);
    for (ptrdiff_t blocks = w.length / BLOCK; blocks; blocks--, starts += 2) {
        __m256i sums[2 * ROWS];
#pragma GCC unroll 12
        for (int i = 0; i < 2 * ROWS; i++) sums[i] = _mm256_loadu_si256(starts + i % 2);
        products::add_panels<add_product>(a, b, BLOCK / 2, sums);
#pragma GCC unroll 12
        for (int i = 0; i < 2 * ROWS; i++) {
            __m256i *total = (__m256i*)out + i, part = _mm256_srai_epi16(sums[i], shift);
            _mm256_storeu_si256(total, _mm256_add_epi16(_mm256_loadu_si256(total), part));
        }
    }
}

// out[i][j] = bias[j] + the dot product of (rows[i] - centre) * factors and weight vector j.
PLTAG_FMA inline void multiply(
    const float* rows, ptrdiff_t count, const float* centre, const float* factors,
    const Weights& w, const float* bias, float* out
) {
    const ptrdiff_t length = w.length, pairs = length / 2;
    thread_local std::vector<uint32_t> a;
    a.resize(std::max<size_t>(a.size(), (count + ROWS) * pairs));
    std::vector<float> row(length), units(count);
    std::vector<uint16_t> rounded(pairs);
    for (ptrdiff_t i = 0; i < count; i++, rows += length) {
        for (ptrdiff_t k = 0; k < length; k++) row[k] = (rows[k] - centre[k]) * factors[k];
        units[i] = round_turned(row.data(), length, INPUTS, (uint8_t*)rounded.data());
        uint32_t* place = &a[i / ROWS * ROWS * pairs + i % ROWS];
        for (ptrdiff_t k = 0; k < pairs; k++) place[k * ROWS] = rounded[k] * 0x10001u;
    }
    const ptrdiff_t share = COLUMNS * std::max<ptrdiff_t>(1, CACHED_BYTES / (length * COLUMNS));
    alignas(32) int16_t sums[ROWS * COLUMNS];
    for (ptrdiff_t first = 0; first < w.count; first += share)
        for (ptrdiff_t i = 0; i < count; i += ROWS)
            for (ptrdiff_t j = first; j < std::min(first + share, w.count); j += COLUMNS) {
                multiply_panels(&a[i * pairs], w, j, sums);
                for (int r = 0; r < std::min<ptrdiff_t>(ROWS, count - i); r++) {
                    float* __restrict found = out + (i + r) * w.count + j;
                    const float unit = units[i + r], *steps = &w.units[j];
                    for (int c = 0; c < COLUMNS; c++)
                        found[c] = sums[r * COLUMNS + c] * unit * steps[c] + bias[j + c];
                }
            }
}

#else
inline void pack(const float*, ptrdiff_t, ptrdiff_t, Weights&) {}
inline void multiply(
    const float*, ptrdiff_t, const float*, const float*, const Weights&, const float*, float*
) {}
#endif

}  // namespace byte_products
