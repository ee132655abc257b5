"""The sentence encoder's compiled half: its step in 8 bits, and its cells for `encoder.py`."""

from .kernels cimport add_fixed, to_bytes
from .matrices cimport SIGNED_ONE, SIGNED_ZERO, SPARE_ROWS, load, multiply


cdef extern from * nogil:
    """
    #include "spacy_pltag/model/kernels.h"

    // Gates are input, forget, output and candidate; they stay activated, for the backward pass.
    PLTAG_KERNEL(void, lstm_cell,
                 (float* __restrict gates, float* __restrict cell, float* __restrict out, int n),
                 (gates, cell, out, n)) {
        for (int i = 0; i < 3 * n; i++) gates[i] = sigmoid(gates[i]);
        for (int i = 3 * n; i < 4 * n; i++) gates[i] = fast_tanh(gates[i]);
        for (int i = 0; i < n; i++)
            cell[i] = gates[n + i] * cell[i] + gates[i] * gates[3 * n + i];
        for (int i = 0; i < n; i++) out[i] = gates[2 * n + i] * fast_tanh(cell[i]);
    }

    // `d_cell` comes in for this step's cell and goes out for the previous one's.
    PLTAG_KERNEL(void, lstm_cell_backward,
                 (const float* __restrict gates, const float* __restrict before,
                  const float* __restrict cell, const float* __restrict d_out,
                  float* __restrict d_cell, float* __restrict d_gates, int n),
                 (gates, before, cell, d_out, d_cell, d_gates, n)) {
    #pragma GCC ivdep
        for (int i = 0; i < n; i++) {
            float in = gates[i], forget = gates[n + i], out = gates[2 * n + i];
            float fresh = gates[3 * n + i];
            float squashed = fast_tanh(cell[i]);
            float d = d_cell[i] + d_out[i] * out * (1.0f - squashed * squashed);
            d_gates[i] = d * fresh * in * (1.0f - in);
            d_gates[n + i] = d * before[i] * forget * (1.0f - forget);
            d_gates[2 * n + i] = d_out[i] * squashed * out * (1.0f - out);
            d_gates[3 * n + i] = d * in * (1.0f - fresh * fresh);
            d_cell[i] = d * forget;
        }
    }
    """
    void lstm_cell(float* gates, float* cell, float* out, int n)
    void lstm_cell_backward(
        const float* gates, const float* before, const float* cell, const float* d_out,
        float* d_cell, float* d_gates, int n,
    )


cdef class SentenceEncoder:
    """Each layer has a recurrent matrix and, but for the first, an input matrix."""

    def __init__(self, dict weights, str name=""):
        self.depth = sum(key.startswith(f"{name}lstm") for key in weights)
        self.width = weights[f"{name}lstm0"]["values"].shape[1]
        self.one = <float>SIGNED_ONE / self.depth
        self.layers.resize(2 * self.depth)
        cdef int i
        for i in range(self.depth):
            load(self.layers[2 * i], weights[f"{name}lstm{i}"], SIGNED_ONE, SIGNED_ZERO)
            if i:
                one = <float>SIGNED_ONE / i
                load(self.layers[2 * i + 1], weights[f"{name}input{i}"], one, SIGNED_ZERO)

    cdef void begin(self, EncoderState& state) noexcept nogil:
        state.floats.assign((self.depth + 10) * self.width + SPARE_ROWS, 0)  # cells, then scratch
        state.bytes.assign((self.depth + 1) * self.width, <uint8_t>SIGNED_ZERO)

    cdef const uint8_t* read(self, EncoderState& state, const int16_t* inputs) noexcept nogil:
        """Advance by a word. The output, of `width` bytes, holds until the next."""
        cdef int width = self.width, layer, i
        cdef float* gates = &state.floats[self.depth * width]
        cdef float* more = gates + 4 * width
        cdef float* out = gates + 8 * width
        cdef float* total = gates + 9 * width
        cdef uint8_t* packed = &state.bytes[self.depth * width]
        for layer in range(self.depth):
            multiply(self.layers[2 * layer], 0, 4 * width, &state.bytes[layer * width], gates)
            if layer:
                multiply(self.layers[2 * layer + 1], 0, 4 * width, packed, more)
                for i in range(4 * width):
                    gates[i] += more[i]
            else:
                add_fixed(gates, inputs, 4 * width)
            lstm_cell(gates, &state.floats[layer * width], out, width)
            to_bytes(out, SIGNED_ONE, &state.bytes[layer * width], width)
            for i in range(width):
                total[i] = total[i] + out[i] if layer else out[i]
            to_bytes(total, <float>SIGNED_ONE / (layer + 1), packed, width)
        return packed


def lstm_step(float[:, ::1] gates, float[:, ::1] cells, float[:, ::1] out):
    cdef Py_ssize_t i
    with nogil:
        for i in range(gates.shape[0]):
            lstm_cell(&gates[i, 0], &cells[i, 0], &out[i, 0], out.shape[1])


def lstm_step_backward(
    const float[:, ::1] gates, const float[:, ::1] before, const float[:, ::1] cells,
    const float[:, ::1] d_out, float[:, ::1] d_cells, float[:, ::1] d_gates,
):
    cdef Py_ssize_t i
    with nogil:
        for i in range(gates.shape[0]):
            lstm_cell_backward(
                &gates[i, 0], &before[i, 0], &cells[i, 0], &d_out[i, 0], &d_cells[i, 0],
                &d_gates[i, 0], cells.shape[1],
            )
