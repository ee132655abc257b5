from libc.stdint cimport uint32_t

from ..scoring.network_heads cimport Query
from ..scoring.linear.hashing cimport Features
from .role_features cimport Pair, Setting
from .symbols cimport TaggedWord


cdef void ask_frame(
    const TaggedWord* words, const Setting* setting, const Pair* pairs, int n_pairs, Query& query
) noexcept nogil
cdef void ask_argument(
    const TaggedWord* words, const Setting* setting, const Pair* pair, Query& query
) noexcept nogil
cdef void sense_keys(
    const TaggedWord* words, const Setting* setting, const Pair* pairs, int n_pairs, str name,
    Features& out,
) except *
