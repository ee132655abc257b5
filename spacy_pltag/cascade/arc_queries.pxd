from ..scoring.network_heads cimport Query
from .encoding cimport Encoded


cdef float arc_score(Encoded sentence, int head, int child) noexcept nogil
cdef void ask_label(Encoded sentence, int head, int child, Query& query) noexcept nogil
cdef void ask_again(Encoded sentence, int child, Query& query) noexcept nogil
