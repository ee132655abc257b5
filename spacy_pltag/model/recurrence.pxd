from libc.stdint cimport int16_t, uint8_t
from libcpp.vector cimport vector

from .matrices cimport Matrix


# What the encoder keeps of the words so far. Only it knows what the two hold.
cdef cppclass EncoderState:
    vector[float] floats
    vector[uint8_t] bytes


cdef class SentenceEncoder:
    cdef readonly int depth, width
    cdef float one  # what stands for 1 in its output, beside SIGNED_ZERO for 0
    cdef vector[Matrix] layers

    cdef void begin(self, EncoderState& state) noexcept nogil
    cdef const uint8_t* read(self, EncoderState& state, const int16_t* inputs) noexcept nogil
