"""Universal Dependencies' parts of speech and features, from tags and a finished parse."""

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..scoring.network_heads cimport BoundHead, Queries, Query, add_word, begin_query
from ..scoring.kernels.vectors cimport add_scaled
from ..scoring.linear.hashing cimport Features
from ..scoring.linear.online cimport Examples
from ..scoring.linear.table cimport WeightTable, best_of, hash_text, wants, weigh_labels
from .encoding cimport NONE, Encoded, EncodedWord

cdef uint64_t AUX = hash_text("aux"), COP = hash_text("cop"), PASSIVE = hash_text("aux:pass")
cdef uint64_t SUBJECT = hash_text("nsubj"), PATIENT = hash_text("nsubj:pass")
cdef uint64_t CONJ = hash_text("conj"), PRONOUN = hash_text("PRP")
cdef uint64_t WHO = hash_text("WP"), WHICH = hash_text("WDT")

cdef enum:
    OWN, CHILDREN, AGREEMENT


def classify(Encoded sentence, WeightTable table, vector[int] parts):
    """Each word's part of speech by number or, given those `parts`, its features."""
    cdef vector[float] scores = vector[float](table.n_labels)
    cdef vector[int] labels
    cdef Features features
    cdef int i
    cdef BoundHead head = sentence.morph if parts.size() else sentence.pos
    with nogil:
        for i in range(sentence.n):
            if wants(table, features):
                describe(sentence.words, i, parts, features)
            weigh_labels(table, features, scores.data())
            if head is not None:
                ask(sentence.words, i, parts, head.query)
                add_scaled(scores.data(), 1, head.answer(), table.n_labels)
            labels.push_back(best_of(scores.data(), table.n_labels))
    return labels


def add_examples(Encoded sentence, vector[int] parts, vector[int] labels, Examples examples):
    cdef Features features
    cdef int i
    for i in range(sentence.n):
        describe(sentence.words, i, parts, features)
        examples.add(features, labels[i])


def add_analysis_queries(Encoded sentence, vector[int] parts, vector[int] labels, Queries queries):
    cdef Query query
    cdef size_t i
    for i in range(labels.size()):
        ask(sentence.words, i, parts, query)
        queries.add(query, labels[i])


cdef void ask(const EncodedWord* words, int i, vector[int]& parts, Query& query) noexcept nogil:
    begin_query(query)
    add_word(query, i, 0)
    query.symbols.add(words[i].tag)
    query.symbols.add(words[i].dep)
    if parts.size():
        query.symbols.add(parts[i])


cdef void describe(const EncodedWord* words, int i, vector[int]& parts, Features& f) noexcept nogil:
    cdef const EncodedWord* w = &words[i]
    cdef const EncodedWord* h = &words[w.head]
    cdef int part = parts[i] if parts.size() else -1, other
    cdef bint is_verbal = w.dep == AUX or w.dep == COP or w.dep == PASSIVE
    f.clear()
    f.group(OWN)
    f.add(part)
    f.add(part, w.tag)
    f.add(part, w.form)
    f.add(part, w.tag, w.form)
    f.add(part, w.tag, w.dep)
    f.add(part, w.tag, w.shape, i == 0)
    f.add(part, w.tag, w.suffixes[1])
    f.add(part, w.tag, w.dep, h.dep)
    f.add(part, w.tag, w.dep, h.tag)
    f.add(part, w.tag, (w - 1).tag)
    f.add(part, w.tag, w[1].tag)
    f.add(part, w.lemma, w.dep)
    if not parts.size():
        f.add(w.form, w.shape, i == 0)
        f.add(w.suffixes[2], w.shape)
        f.add(w.suffixes[3])
        f.add(w.form, h.coarse, w.head < i)
        f.add(w.form, (w - 1).tag)
        f.add(w.form, w[1].tag)
        f.add(w.tag, (w - 1).form)
        f.add(w.tag, w[1].form)
        f.add(w.tag, (w - 1).shape, w.shape, w[1].shape)
    other = w.first_child
    while other != NONE:
        f.group(CHILDREN)
        f.add(part, w.tag, words[other].dep)
        if other < i and words[other].first_child == NONE and words[other].coarse != w.coarse:
            f.add(part, w.coarse, words[other].dep, words[other].tag)
        other = words[other].next_sibling
    if not parts.size():
        return
    # A verb agrees with its own subject, or with that of the word it serves or is joined to.
    other = subject_of(words, w.head if is_verbal else i)
    if other == NONE and (h if is_verbal else w).dep == CONJ:
        other = subject_of(words, h.head if is_verbal else w.head)
    if other != NONE and (words[other].tag == WHO or words[other].tag == WHICH):
        other = words[words[other].head].head
    f.group(AGREEMENT)
    f.add(part, w.tag, words[other].tag)
    f.add(part, w.tag, words[other].form if words[other].tag == PRONOUN else 0)


cdef int subject_of(const EncodedWord* words, int head) noexcept nogil:
    cdef int child = words[head].first_child if head >= 0 else NONE
    while child != NONE and words[child].dep != SUBJECT and words[child].dep != PATIENT:
        child = words[child].next_sibling
    return child
