// Prints the kernel that ran, and a checksum of what every kernel gives on fixed random input.
#include <cstdio>
#include <vector>

#include "spacy_pltag/model/dot_rows.h"
#include "spacy_pltag/model/kernels.h"

static uint32_t state = 1, checksum = 0;
static uint32_t draw() { return (state = state * 1664525 + 1013904223) >> 8; }

template <class T>
static void note(const T* values, int n) {
    for (size_t i = 0; i < n * sizeof(T); i++) checksum = checksum * 31 + ((uint8_t*)values)[i];
}

int main() {
    for (int width : {32, 64, 160, 224, 256, 544}) {
        const int rows = 10;
        std::vector<int8_t> weights((rows + 3) * width);
        std::vector<float> floats(width), out(width), scales(rows + 3), biases(rows + 3);
        std::vector<uint8_t> x(width), bytes(width);
        std::vector<int16_t> fixed(width), sums(width);
        for (auto& weight : weights) weight = width == 64 ? -127 : (int)(draw() % 255) - 127;
        for (auto& input : x) input = width == 64 ? 127 : draw() % 128;
        for (auto* values : {&floats, &scales, &biases})
            for (auto& value : *values) value = (draw() % 20001) / 1000.0f - 10;

        dot_rows(weights.data(), rows, width, x.data(), scales.data(), biases.data(), out.data());
        for (int row = 0; row < rows; row++) {
            int sum = 0;
            for (int i = 0; i < width; i++) sum += x[i] * weights[row * width + i];
            if (out[row] != (float)sum * scales[row] + biases[row]) return 1;
        }
        note(out.data(), rows);
        to_fixed(floats.data(), fixed.data(), width);
        const int16_t* same[] = {fixed.data(), fixed.data(), fixed.data(), fixed.data(), fixed.data()};
        sum_rows(same, 5, sums.data(), width);
        add_share(sums.data(), 12345, fixed.data(), width);
        activate(sums.data(), fixed.data(), bytes.data(), width);
        to_bytes(floats.data(), 6.3f, x.data(), width);
        keep_larger(bytes.data(), x.data(), width);
        float top = largest(floats.data(), width - 3);
        float results[] = {exponentiate(floats.data(), top, out.data(), width - 3),
                           dot(floats.data(), out.data(), width - 3),
                           dot_fixed(fixed.data(), sums.data(), 32), fast_tanh(floats[0])};
        add_scaled(out.data(), 0.3f, floats.data(), width - 3);
        add_fixed(out.data(), fixed.data(), width - 3);
        note(bytes.data(), width), note(results, 4), note(out.data(), width - 3);
    }
    std::printf("%s %u\n", kernel_name(), checksum);
}
