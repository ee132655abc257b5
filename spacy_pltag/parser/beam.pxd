from libc.stdint cimport int32_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from ..scoring.kernels.vectors cimport Bytes, Floats, Shorts
from ..scoring.linear.hashing cimport KeyTable
from .edges cimport Edge, Ending
from .model.scorer cimport Lexeme, Scorer
from .phrases cimport PhraseScores
from .second_look cimport FinalLook
from .sites cimport Sites
from .trellis cimport Origin, State, Trellis

cdef enum:
    N_MEASURES = 7


# A step that may become an edge.
cdef struct Expansion:
    float total
    float step_score
    float outlook
    int32_t rule
    uint16_t source
    uint16_t site
    int32_t tag


cdef struct Scored:
    float score
    int32_t index


cdef class Beam:
    cdef Scorer scorer
    cdef int width
    cdef float threshold
    cdef bint is_guided  # by `final_look`, as the search that repairs a finished sentence is
    cdef int length
    cdef Trellis trellis
    # What the beam expects of the next word; `look_ahead` works it out from the above.
    cdef bint has_looked
    cdef Sites sites
    cdef Floats distributions, expected, prior
    # Scratch.
    cdef PhraseScores phrases
    cdef FinalLook final_look
    cdef KeyTable[uint64_t, int32_t] known
    cdef Shorts context
    cdef Bytes pooled
    cdef Floats spare
    cdef vector[Scored] choices
    cdef vector[Expansion] expansions
    cdef vector[Edge] merged
    cdef vector[Origin] merged_origins
    cdef float best_total, taken

    cdef void rewind(self, int length) noexcept nogil
    cdef void push(self, Lexeme lexeme) noexcept nogil
    cdef void look_ahead(self) noexcept nogil
    cdef void finish(self, vector[Ending]& endings, bint looks_again) noexcept nogil
    cdef const float* outputs(self, int position) noexcept nogil
    cdef State* _states(self) noexcept nogil
    cdef int _n_states(self) noexcept nogil
    cdef int _pool(self, const State* state) noexcept nogil
    cdef void _expand(self, Lexeme lexeme) noexcept nogil
    cdef void _expand_state(self, int source, int tag, float base) noexcept nogil
    cdef int _select(self, int n) noexcept nogil
    cdef void _add_outlooks(self, int n) noexcept nogil
    cdef void _prune(self) noexcept nogil
    cdef float _prediction_cost(self, const Expansion* expansion) noexcept nogil
    cdef void _end_column(self, double bits) noexcept nogil
