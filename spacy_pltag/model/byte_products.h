// Matrix products in bytes, summed in 16 bits: twice as many in a cycle of AVX2 as
// products.h does. byte_rounding.h says why no sum overflows.
#pragma once
#include <atomic>
#include <memory>
#include <thread>

#include "byte_rounding.h"

namespace byte_products {

constexpr int COLUMNS = 32;

struct Weights {
    ptrdiff_t count = 0, length = 0;  // the second in whole blocks
    int shift = 0;  // bits that a block's sum drops, so that the total fits in 16 too
    std::vector<int8_t> bytes;  // [panel][pair of elements][column][2]
    std::vector<uint16_t> starts;  // [panel][block][column]: takes ZERO's share back, and rounds
    std::vector<float> units, bias;
};

#if defined(__GNUC__) && defined(__x86_64__)
using products::CACHED_BYTES, products::ROWS;

PLTAG_FMA PLTAG_INLINE void store_low_halves(__m256i values, void* out) {
    values &= _mm256_set1_epi32(0xFFFF);
    const __m128i low = _mm256_castsi256_si128(values), high = _mm256_extracti128_si256(values, 1);
    _mm_storeu_si128((__m128i*)out, _mm_packus_epi32(low, high));
}

PLTAG_FMA inline void pack(const Vectors& v, const float* bias, const Smoothing& by, Weights& w) {
    const ptrdiff_t length = round_up(v.length, BLOCK), padded = round_up(v.count, COLUMNS);
    w.count = v.count, w.length = length, w.shift = 0;
    while (BLOCK << w.shift < length) w.shift++;
    w.bytes.resize(padded * length), w.starts.resize(padded * length / BLOCK);
    w.units.resize(padded), w.bias.resize(padded);
    Reader reader(v, LANES);
    for (ptrdiff_t first = 0; first < v.count; first += LANES) {
        Lanes* lanes = reader.read(first);
        __m256 sums[4] = {load_first(bias + first, v.count - first)};
        for (ptrdiff_t k = 0; k < length; k += 4)
            for (int i = 0; i < 4; i++) sums[i] += lanes[k + i].all * by.centre[k + i];
        _mm256_storeu_ps(&w.bias[first], sums[0] + sums[1] + (sums[2] + sums[3]));

        const Turned group(lanes, length, nullptr, by.weights.data(), WEIGHTS);
        _mm256_storeu_ps(&w.units[first], group.units * float(1 << w.shift));
        const ptrdiff_t column = first % COLUMNS, panel = (first - column) * length;
        int8_t* bytes = &w.bytes[panel + 2 * column];
        uint16_t* starts = &w.starts[panel / BLOCK + column];
        for (ptrdiff_t block = 0; block < length; block += BLOCK, starts += COLUMNS) {
            __m256i sum = {};
            for (ptrdiff_t k = block; k < block + BLOCK; k += 2, bytes += 2 * COLUMNS) {
                const __m256i a = group[k], b = group[k + 1];
                sum = _mm256_add_epi32(sum, _mm256_add_epi32(a, b));
                store_low_halves((a & _mm256_set1_epi32(0xFF)) | _mm256_slli_epi32(b, 8), bytes);
            }
            const __m256i share = _mm256_mullo_epi32(sum, _mm256_set1_epi32(ZERO));
            const __m256i half = _mm256_set1_epi32((1 << w.shift) / 2);
            store_low_halves(_mm256_sub_epi32(half, share), starts);
        }
    }
}

// The left side, in panels of ROWS. Each has room for the spare lanes of its last store.
struct Inputs {
    ptrdiff_t count, pairs, pitch;
    std::unique_ptr<uint32_t[]> panels;  // [panel][pair of elements][row], with each pair twice
    std::vector<float> units;  // [panel][lane]

    explicit Inputs(const Vectors& v)
        : count(v.count), pairs(round_up(v.length, BLOCK) / 2), pitch(pairs * ROWS + LANES),
          panels(new uint32_t[(count / ROWS + 1) * pitch]), units((count / ROWS + 1) * LANES) {}

    // `first` is a multiple of GROUPS * ROWS.
    PLTAG_FMA void pack(Reader& reader, const Smoothing& by, ptrdiff_t first, ptrdiff_t end) {
        for (const ptrdiff_t n = pairs; first < end; first += ROWS) {
            Lanes* lanes = reader.read(first);
            const Turned group(lanes, 2 * n, by.centre.data(), by.inputs.data(), INPUTS);
            _mm256_storeu_ps(&units[first / ROWS * LANES], group.units);
            uint32_t* out = &panels[first / ROWS * pitch];
            for (ptrdiff_t k = 0; k < n; k++, out += ROWS) {
                const __m256i high = _mm256_slli_epi32(group[2 * k + 1], 8);
                __m256i pair = _mm256_add_epi32(group[2 * k], high);
                pair = _mm256_add_epi32(pair, _mm256_set1_epi32(ZERO * 0x101));
                _mm256_storeu_si256((__m256i*)out, pair | _mm256_slli_epi32(pair, 16));
            }
        }
    }
};

PLTAG_FMA inline __m256i add_product(__m256i sum, __m256i inputs, __m256i weights) {
    return _mm256_add_epi16(sum, _mm256_maddubs_epi16(inputs, weights));
}

// Sums wrap around on the way.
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

// out[i * step + j] = bias[j] + the dot product of input i and weight vector j.
PLTAG_FMA inline void multiply(const Inputs& a, const Weights& w, float* out, ptrdiff_t step) {
    const ptrdiff_t share = COLUMNS * std::max<ptrdiff_t>(1, CACHED_BYTES / (w.length * COLUMNS));
    alignas(32) int16_t sums[ROWS * COLUMNS];
    for (ptrdiff_t first = 0; first < w.count; first += share)
        for (ptrdiff_t i = 0, panel = 0; i < a.count; i += ROWS, panel++)
            for (ptrdiff_t j = first; j < std::min(first + share, w.count); j += COLUMNS) {
                const int rows = std::min<ptrdiff_t>(ROWS, a.count - i);
                const int columns = std::min<ptrdiff_t>(COLUMNS, w.count - j);
                for (int r = 0; r < rows; r++)
                    for (int c : {0, 16}) __builtin_prefetch(out + (i + r) * step + j + c, 1);
                multiply_panels(&a.panels[panel * a.pitch], w, j, sums);
                const float *units = &w.units[j], *bias = &w.bias[j];
                for (int r = 0; r < rows; r++) {
                    float* __restrict found = out + (i + r) * step + j;
                    const float unit = a.units[panel * LANES + r];
                    for (int c = 0; c < columns; c++)
                        found[c] = sums[r * COLUMNS + c] * unit * units[c] + bias[c];
                }
            }
}

inline void apply(const Vectors& v, const Smoothing& by, const Weights& w, float* out) {
    Inputs inputs(v);
    Reader reader(v, ROWS);
    inputs.pack(reader, by, 0, v.count);
    multiply(inputs, w, out, w.count);
}

// One product, for any number of threads to `work` on. The bits do not depend on who does what.
class Product {
    static constexpr ptrdiff_t ROW_SHARE = GROUPS * ROWS, COLUMN_SHARE = 2 * COLUMNS;
    const Vectors left, right;
    Inputs inputs;
    std::atomic<ptrdiff_t> next_row{0}, packed_rows{0}, next_column{0};

public:
    Product(Vectors left, Vectors right) : left(left), right(right), inputs(left) {}

    void work(const Smoothing& by, const float* bias, float* out) {
        // Its memory is taken first, so that no thread fails while others wait for its rows.
        Reader reader(left, ROWS);
        for (ptrdiff_t i; (i = next_row.fetch_add(ROW_SHARE)) < left.count;) {
            inputs.pack(reader, by, i, std::min(i + ROW_SHARE, left.count));
            packed_rows += ROW_SHARE;
        }
        Weights weights;
        for (ptrdiff_t j; (j = next_column.fetch_add(COLUMN_SHARE)) < right.count;) {
            Vectors part = right;
            part.data += j * part.vector_step, part.count = std::min(COLUMN_SHARE, part.count - j);
            pack(part, bias + j, by, weights);
            while (packed_rows < left.count) std::this_thread::yield();
            multiply(inputs, weights, out + j, right.count);
        }
    }
};

#else
inline void pack(const Vectors&, const float*, const Smoothing&, Weights&) {}
inline void apply(const Vectors&, const Smoothing&, const Weights&, float*) {}
struct Product {
    Product(Vectors, Vectors) {}
    void work(const Smoothing&, const float*, float*) {}
};
#endif

}  // namespace byte_products
