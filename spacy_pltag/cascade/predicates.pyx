"""Which words are predicates, and in which sense (Che et al. 2008, sections 3.2 and 3.3).

Comments give the paper's names for the features.
"""

from libc.math cimport expf
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..scoring.network_heads cimport Queries, Query, add_word, begin_query
from ..scoring.linear.hashing cimport Features, mix
from ..scoring.linear.online cimport Examples
from ..scoring.linear.table cimport WeightTable, hash_text, log_odds, softmax, wants, weigh
from .encoding cimport NONE, Encoded, EncodedWord, label_of, tag_pattern

cdef enum:
    WINDOW = 8  # how far to each side the bags of words reach
    MOST_RELATIVES = 12


def predicate_probabilities(Encoded sentence, list evidence, WeightTable table):
    """`evidence` is the lexicon's for each word: None where the tag rules a predicate out."""
    cdef Features features
    cdef list found = [0.0] * sentence.n
    cdef int i
    for i in range(sentence.n):
        if evidence[i] is not None:
            if wants(table, features):
                describe_word(sentence, i, evidence[i], features)
            odds = weigh(table, features) + heard_odds(sentence, i, evidence[i])
            found[i] = 1 / (1 + expf(-odds))
    return found


cdef float heard_odds(Encoded sentence, int i, int evidence) noexcept:
    """The network's, that a word is a predicate. It is then ready to score the word's senses."""
    if sentence.predicate is None:
        return 0
    ask(sentence.words, i, evidence, sentence.predicate.query)
    cdef const float* scores = sentence.predicate.answer()
    return scores[1] - scores[0]


def add_predicate_queries(
    Encoded sentence, list evidence, dict senses, bint is_whole, Queries queries
):
    """`senses` has each predicate's right one and its options. Unless `is_whole`, it lacks some."""
    cdef Query query
    cdef int i
    for i in range(sentence.n):
        if evidence[i] is not None:
            ask(sentence.words, i, evidence[i], query)
            queries.add(query, i in senses if is_whole else -1)
            right, options = senses.get(i, ("", ()))
            for option in options if len(options) > 1 else ():
                option_keys(sentence, i, option, query.symbols)
                queries.add_option(query.symbols, option.sense == right)


def add_predicate_examples(Encoded sentence, list evidence, predicates, Examples examples):
    cdef Features features
    cdef float odds
    cdef int i
    for i in range(sentence.n):
        if evidence[i] is not None:
            describe_word(sentence, i, evidence[i], features)
            examples.add(features, i in predicates)
            odds = heard_odds(sentence, i, evidence[i])
            examples.add_priors(&odds, sentence.predicate is not None)


def sense_probabilities(Encoded sentence, int predicate, int evidence, senses, WeightTable table):
    """`senses` are the lexicon's options for this word."""
    cdef Features features
    cdef vector[float] scores = heard_senses(sentence, predicate, evidence, senses)
    cdef int i
    for i, option in enumerate(senses):
        if wants(table, features):
            describe_sense(sentence, predicate, option, features)
        scores[i] += weigh(table, features)
    softmax(scores.data(), scores.size())
    return scores


cdef vector[float] heard_senses(Encoded sentence, int predicate, int evidence, senses):
    cdef Features keys
    cdef vector[float] scores = vector[float](len(senses))
    cdef int i
    heard_odds(sentence, predicate, evidence)
    for i, option in enumerate(senses if sentence.predicate is not None else ()):
        option_keys(sentence, predicate, option, keys)
        scores[i] = sentence.predicate.option(keys)
    return scores


def add_sense_examples(
    Encoded sentence, int predicate, int evidence, senses, str right, Examples examples
):
    cdef Features features
    cdef vector[float] heard = heard_senses(sentence, predicate, evidence, senses)
    for option in senses:
        describe_sense(sentence, predicate, option, features)
        examples.add(features, option.sense == right)
    log_odds(heard)
    examples.add_priors(heard.data(), 0 if sentence.predicate is None else heard.size())


cdef void ask(const EncodedWord* words, int i, int evidence, Query& query) noexcept nogil:
    cdef int child = words[i].first_child
    begin_query(query)
    add_word(query, i, 0)
    # Only whether it has a roleset, since the rest of the evidence comes from these same sentences.
    query.symbols.add((evidence - 1) % 3, words[i].coarse)
    query.symbols.add(words[i].dep, words[i].is_passive)
    while child != NONE:
        add_word(query, child, 1)
        query.symbols.group(0)
        query.symbols.add(words[child].dep)
        child = words[child].next_sibling


cdef void option_keys(Encoded sentence, int i, option, Features& f) except *:
    """The sense has two rows, in case one is shared. The third holds for any sense."""
    cdef uint64_t sense = hash_text(option.sense), particle = hash_text(option.particle)
    cdef int other = particle_after(sentence, i, particle), rank = option.rank
    f.clear()
    f.add(sense)
    f.add(sense)
    f.add(0 if particle else rank, particle != 0, link_of(sentence, i, other))


cdef int particle_after(Encoded sentence, int i, uint64_t particle) noexcept:
    cdef int other
    for other in range(i + 1, min(i + 7, sentence.n) if particle else 0):
        if particle in (sentence.words[other].lemma, sentence.words[other].form):
            return other
    return NONE


cdef inline uint64_t link_of(Encoded sentence, int i, int other) noexcept:
    return 0 if other == NONE else mix(sentence.words[other].dep, sentence.words[other].head == i)


cdef void describe_word(Encoded sentence, int i, int evidence, Features& f) noexcept nogil:
    cdef const EncodedWord* words = sentence.words
    cdef const EncodedWord* w = &words[i]
    cdef const EncodedWord* h = &words[w.head]
    cdef uint64_t pattern = tag_pattern(words, w), lemma = mix(w.lemma, w.coarse)
    cdef int child = w.first_child, parent
    f.clear()
    f.add(w.dep, w.coarse)  # a1
    f.add(w.form)  # a21
    f.add(w.tag)  # a22
    f.add(lemma)  # a23
    f.add(h.form)  # a31
    f.add(h.tag, w.tag)  # a32
    f.add(words[w.start].form)  # a41
    f.add(words[w.start].tag, w.coarse)  # a42
    f.add(words[w.end - 1].form)  # a51
    f.add(words[w.end - 1].tag, w.coarse)  # a52
    f.add(pattern)  # a6
    f.add(w.child_tag_runs)  # a72
    f.add(w.child_deps)  # a73
    f.add(w.child_dep_runs)  # a74
    f.add(h.child_deps)  # a81
    f.add(h.child_dep_runs)  # a82
    f.add(h.child_tags)  # a83
    f.add(w.dep, w.form)
    f.add(w.form, h.form)
    f.add(w.form, pattern)
    f.add(w.form, w.child_dep_runs)
    f.add(w.child_deps, h.child_deps)
    f.add(h.child_deps, h.child_tags)
    # Li et al. (2010, Table 1). The word's likeliest label in a context is that context's weight.
    f.add((w - 1).form)
    f.add(w[1].form)
    f.add((w - 1).tag, w.coarse)
    f.add(w[1].tag, w.coarse)
    f.add(w.prefixes[0])
    f.add(w.suffixes[0])
    f.add(w.suffixes[2], w.coarse)
    f.add(lemma, (w - 1).form)
    f.add(lemma, w[1].form)
    f.add(lemma, (w - 1).form, w[1].form)
    f.add(evidence)
    f.add(evidence, w.tag)
    f.add(evidence, w.dep)
    f.add(evidence, w.coarse, w.shape, (w - 1).shape)
    f.add(evidence, w.coarse, w.suffixes[2])
    f.add(evidence, w.coarse, w[1].tag)
    f.add(evidence, w.coarse, (w - 1).tag)
    f.add(w.lemma)
    if not sentence.nodes.empty():
        parent = sentence.nodes[w.leaf].parent
        f.add(
            w.tag, label_of(sentence, parent),
            label_of(sentence, sentence.nodes[w.leaf].next_sibling),
        )
    while child != NONE:
        f.group(0)
        f.add(w.coarse, words[child].dep, evidence)
        f.add(lemma, words[child].dep)
        f.add(w.coarse, words[child].dep, words[words[child].start].form)
        child = words[child].next_sibling


cdef void describe_sense(Encoded sentence, int i, option, Features& f) except *:
    cdef const EncodedWord* words = sentence.words
    cdef const EncodedWord* w = &words[i]
    cdef const EncodedWord* h = &words[w.head]
    cdef uint64_t sense = hash_text(option.sense), roles = hash_text(option.roles)
    cdef uint64_t particle = hash_text(option.particle)
    cdef int rank = option.rank, other = particle_after(sentence, i, particle), count = 0
    cdef int gap = 0 if other == NONE else min(other - i, 2)
    cdef uint64_t link = link_of(sentence, i, other)
    # These hold for any sense, so they choose among those of a lemma that was never seen.
    f.clear()
    f.add(rank, particle != 0)
    f.add(rank, particle != 0, w.coarse)
    f.add(particle != 0, link, gap)
    f.add(particle, link)
    f.add(roles, w.child_dep_runs)
    f.add(roles, w.tag)
    f.group(sense)
    f.add()
    f.add(link)
    f.add(w.dep)  # a1
    f.add(w.form)  # a21
    f.add(w.lemma, w.coarse)  # a23
    f.add(w.tag)
    f.add(w.child_tags)  # a71
    f.add(w.child_tag_runs)  # a72
    f.add(w.child_deps)  # a73
    f.add(w.child_dep_runs)  # a74
    f.add(h.child_deps)  # a81
    f.add(h.child_dep_runs)  # a82
    f.add(h.child_tags)  # a83
    f.add(h.child_tag_runs)  # a84
    f.add(w.is_passive)  # a9
    f.add(w.child_tags, w.is_passive)
    f.add(w.dep, h.tag)
    f.add(w.dep, h.lemma)
    for other in range(-2, 3):
        f.add(w[other].tag)  # b22
        f.add(w[other].form)
    for other in range(-2, 2):
        f.add(w[other].form, w[other + 1].form)  # b3
    if not sentence.nodes.empty():
        other = sentence.nodes[w.leaf].next_sibling
        f.add(sentence.nodes[max(sentence.nodes[w.leaf].parent, 0)].rule)
        f.add(label_of(sentence, other))
    for other in range(max(0, i - WINDOW), min(sentence.n, i + WINDOW + 1)):
        f.group(mix(sense, 1))
        f.add(words[other].lemma, other < i)  # b11, b12
    other = w.first_child
    while other != NONE and count < MOST_RELATIVES:
        f.group(mix(sense, 2))
        f.add(words[other].dep)
        f.add(words[other].lemma)
        f.add(words[other].dep, words[other].lemma)
        f.add(words[other].dep, words[other].tag)
        f.add(words[other].dep, words[words[other].start].form)
        f.group(mix(roles, 3))
        f.add(words[other].dep)
        other, count = words[other].next_sibling, count + 1
