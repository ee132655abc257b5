"""What the labeller asks of the network's two left-to-right heads.

A query names only words that its frame has seen, so it never looks ahead. A symbol is known by its
place in its list, so reordering one means a new model format.
"""

from ..scoring.network_heads cimport add_word, begin_query
from ..scoring.linear.table cimport hash_text
from .role_features cimport form_of
from .symbols cimport size_class

from .sense_lexicon import particle_of

FRAME_PARTS, ARGUMENT_PARTS = 3, 4


cdef void ask_frame(
    const TaggedWord* words, const Setting* setting, const Pair* pairs, int n_pairs, Query& query
) noexcept nogil:
    """Whether a word is a predicate, and in which sense."""
    cdef const TaggedWord* word = &words[setting.word]
    cdef int latest = words[setting.latest].position, i
    begin_query(query)
    add_word(query, word.position, 0)
    for i in range(n_pairs):
        latest = max(latest, words[pairs[i].content].position)
    add_word(query, latest, 1)
    for i in reversed(range(n_pairs)):
        if not pairs[i].crossings:
            add_word(query, words[pairs[i].content].position, 2)
    # The corpus leaves verbs without a roleset unlabelled, and a new verb must not learn from that.
    query.symbols.add(word.tag, 0 if word.may_be_predicate == 2 else word.possible)
    query.symbols.add(setting.place)
    query.symbols.add(setting.complements, setting.after < 0)
    query.symbols.add(setting.anchor)


cdef void ask_argument(
    const TaggedWord* words, const Setting* setting, const Pair* pair, Query& query
) noexcept nogil:
    cdef const TaggedWord* predicate = &words[setting.word]
    cdef const TaggedWord* content = &words[pair.content]
    cdef bint is_left = pair.end > 0
    cdef int gap = predicate.position - pair.end if is_left else pair.start - predicate.position
    begin_query(query)
    add_word(query, predicate.position, 0)
    add_word(query, content.position, 1)
    add_word(query, pair.start, 2)
    add_word(query, max(words[setting.latest].position, content.position), 3)
    query.symbols.add(predicate.lemma, predicate.kind)
    query.symbols.add(predicate.lemma)
    # A verb that the frames files lack is taken to be like most, with an ARG0 and an ARG1.
    cdef bint is_new = predicate.may_be_predicate == 2 and not predicate.possible
    query.symbols.add(3 if is_new else predicate.possible, predicate.kind)
    query.symbols.add(predicate.tag, is_left, pair.label)
    query.symbols.add(setting.governor)
    query.symbols.add(setting.complements, is_left, setting.after < 0)
    query.symbols.add(setting.anchor)
    query.symbols.add(pair.anchor)
    query.symbols.add(pair.path, is_left)
    query.symbols.add(pair.ancestor, pair.crossings, pair.link, pair.label, is_left)
    query.symbols.add(pair.between, is_left)
    query.symbols.add(pair.neighbour, is_left)
    query.symbols.add(pair.governor)
    query.symbols.add(size_class(gap), is_left)
    query.symbols.add(content.tag)


cdef void sense_keys(
    const TaggedWord* words, const Setting* setting, const Pair* pairs, int n_pairs, str name,
    Features& out,
) except *:
    """The sense has two rows, in case one is shared. The third is for where its particle is."""
    text = particle_of(name)
    cdef uint32_t particle = hash_text(text) if text else 0, place = 0, label = 0
    cdef int i
    if particle:
        place = 1 + (setting.anchor == particle) + 2 * (form_of(words, setting.after) == particle)
        for i in range(n_pairs):
            if pairs[i].first == particle and not (pairs[i].crossings or pairs[i].end):
                label = pairs[i].label
    out.clear()
    out.add(hash_text(name))
    out.add(hash_text(name))
    out.add(place, label)
