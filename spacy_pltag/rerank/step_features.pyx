"""The reranker's binary features, from what one step changed: see docs/how-it-works/parser.md.

Saved weights depend on each feature's number.
"""

from ..scoring.linear.hashing cimport conjoin
from ..derivation.fringe cimport HEAD
from ..roles.role_features cimport UNSETTLED, Pair
from ..roles.forest cimport SHAPE_DEPTH, Heads, Phrase
from ..roles.propagation cimport FrameState, is_kept
from ..roles.symbols cimport TaggedWord, join, join3, size_class

GROUPS = ("probability", "pltag", "tree", "srl", "labeler", "frames", "heads", "rules")
DENSE_GROUPS = ("probability", "tree", "labeler", "probability", "tree", *["probability"] * 2)
ROLE_GROUPS = frozenset({"srl", "labeler", "frames"})

cdef TaggedWord NO_WORD


def group_mask(names):
    unknown = sorted(set(names) - set(GROUPS))
    if unknown:
        raise ValueError(f"no feature group {unknown[0]!r}: choose from {', '.join(GROUPS)}")
    return sum({1 << GROUPS.index(name) for name in names})


cdef inline void add(
    vector[uint32_t]& keys, int group, int number, uint32_t a, uint32_t b=0, uint32_t c=0
) noexcept nogil:
    keys.push_back(<uint32_t>group << GROUP_SHIFT | conjoin(number, a, b, c) >> 4 | 1 << 27)


cdef inline const TaggedWord* word_at(Propagation forest, int word) noexcept nogil:
    return &forest.words[word] if word >= 0 else &NO_WORD


cdef void step_keys(
    Propagation forest, Growth growth, const Attachment* move, const Attachment* previous,
    int groups, vector[uint32_t]& keys,
) noexcept nogil:
    """`move` is NULL at the end of the sentence, and `previous` at its start."""
    cdef const Phrase* leaf = &forest.phrases[growth.leaf]
    cdef const Phrase* phrase = &forest.phrases[growth.closed]
    cdef uint32_t follower = leaf.category.name if move else 0
    # What follows a closed phrase: a word, punctuation or the end of the sentence.
    cdef int edge = leaf.category.is_punctuation if move else 2
    for _ in range(growth.n_closed):
        if groups >> TREE & 1:
            completed_keys(forest, phrase, edge, keys)
        if groups >> RULES & 1:
            rule_keys(forest, phrase, follower, keys)
        phrase = &forest.phrases[phrase.last_child]
    if not move:
        return
    if groups >> PLTAG & 1:
        elementary_keys(forest, growth, move, previous, keys)
    cdef uint32_t ancestors = 0
    phrase = leaf
    for level in range(3 if groups >> TREE & 1 else 0):
        phrase = &forest.phrases[max(phrase.parent, 0)]
        ancestors = join(ancestors, phrase.category.name)
        if level:
            add(keys, TREE, 1, forest.words[leaf.first].form, ancestors)
    if groups >> HEADS & 1:
        head_keys(forest, growth, keys)


cdef void elementary_keys(
    Propagation forest, Growth growth, const Attachment* move, const Attachment* previous,
    vector[uint32_t]& keys,
) noexcept nogil:
    cdef const Phrase* top = &forest.phrases[growth.top]
    cdef uint32_t form = forest.words[top.first].form
    cdef uint32_t site = forest.phrases[top.parent].category.name
    cdef uint32_t last_spine = previous.spine if previous else 0
    cdef uint32_t last_form = word_at(forest, top.before).form
    add(keys, PLTAG, 1, move.spine)
    add(keys, PLTAG, 2, move.spine, form)
    add(keys, PLTAG, 3, last_spine)
    add(keys, PLTAG, 4, last_spine, last_form)
    add(keys, PLTAG, 5, move.name, site)
    add(keys, PLTAG, 6, move.name, site, form)
    add(keys, PLTAG, 7, last_spine, move.name)
    add(keys, PLTAG, 8, last_spine, move.spine, form)
    add(keys, PLTAG, 9, last_spine, move.spine, last_form)


cdef void completed_keys(
    Propagation forest, const Phrase* phrase, int edge, vector[uint32_t]& keys
) noexcept nogil:
    cdef uint32_t size = size_class(phrase.end - phrase.start), label = phrase.category.name
    cdef uint32_t before = word_at(forest, phrase.before).tag, alike = 0
    add(keys, TREE, 2, label, size, edge)
    add(keys, TREE, 3, label, size, before)
    add(keys, TREE, 4, label, size, join(before, word_at(forest, phrase.second_before).tag))
    if phrase.left < 0 or not forest.phrases[phrase.left].category.is_coordinator:
        return
    cdef int other = forest.phrases[phrase.left].left, depth
    while other >= 0 and forest.phrases[other].category.is_punctuation:
        other = forest.phrases[other].left
    if other < 0:
        return
    cdef const Phrase* conjunct = &forest.phrases[other]
    for depth in range(SHAPE_DEPTH):
        alike = alike << 1 | (conjunct.shapes[depth] == phrase.shapes[depth])
    add(keys, TREE, 5, alike, conjunct.category.name == label)
    add(keys, TREE, 6, alike, label)
    cdef int difference = (phrase.end - phrase.start) - (conjunct.end - conjunct.start)
    add(keys, TREE, 7, size_class(abs(difference)), difference > 0, edge == 2)
    cdef const TaggedWord* first = &forest.words[conjunct.content]
    cdef const TaggedWord* second = &forest.words[phrase.content]
    add(keys, TREE, 8, first.tag, second.tag)
    add(
        keys, TREE, 9, label,
        (first.lemma == second.lemma) << 2 | (first.fine == second.fine) << 1
        | (first.coarse == second.coarse),
    )


cdef void rule_keys(
    Propagation forest, const Phrase* phrase, uint32_t follower, vector[uint32_t]& keys
) noexcept nogil:
    cdef uint32_t label = phrase.category.name, rule = phrase.shapes[0]
    cdef const TaggedWord* last = &forest.words[forest.phrases[phrase.last_child].head_word]
    add(keys, RULES, 1, rule)
    add(keys, RULES, 2, rule, forest.phrases[phrase.parent].category.name)
    add(keys, RULES, 3, rule, forest.words[phrase.head_word].lemma)
    add(keys, RULES, 4, label, forest.words[phrase.first].form, follower)
    add(keys, RULES, 5, label, word_at(forest, phrase.before).tag, follower)
    add(keys, RULES, 6, label, forest.words[phrase.first].tag, last.tag)


cdef void head_keys(Propagation forest, Growth growth, vector[uint32_t]& keys) noexcept nogil:
    """The word-to-word dependencies that the new word completes, as dependent or as head."""
    cdef const Phrase* phrase = &forest.phrases[growth.leaf]
    cdef const Phrase* sibling
    cdef int word = phrase.first, at, seen
    cdef Heads heads = Heads(word, word)
    cdef uint32_t parent
    while phrase.parent > 0 and (heads.head == word or heads.content == word):
        parent = forest.phrases[phrase.parent].category.name
        if phrase.link == HEAD and heads.head == word:
            at, seen = phrase.left, 0
            while at >= 0 and seen < 4:
                sibling = &forest.phrases[at]
                if not sibling.category.is_punctuation:
                    dependency_keys(forest, parent, sibling, word, sibling.content, True, keys)
                at, seen = sibling.left, seen + 1
        elif phrase.head_before >= 0 and not phrase.category.is_punctuation:
            at = phrase.content_before if phrase.content_before >= 0 else phrase.head_before
            dependency_keys(forest, parent, phrase, at, word, heads.content == word, keys)
        heads = forest.rise(phrase, heads)
        phrase = &forest.phrases[phrase.parent]


cdef void dependency_keys(
    Propagation forest, uint32_t parent, const Phrase* child, int head, int dependent,
    bint has_content, vector[uint32_t]& keys,
) noexcept nogil:
    cdef const TaggedWord* upper = &forest.words[head]
    cdef const TaggedWord* lower = &forest.words[dependent]
    cdef uint32_t relation = join3(
        parent, child.category.name, (dependent < head) << 1 | has_content
    )
    cdef uint32_t marker = forest.words[child.first].form if child.category.content_heads else 0
    cdef uint32_t marked = join(relation, marker)
    add(keys, HEADS, 1, marked, upper.lemma)
    add(keys, HEADS, 2, marked, upper.fine)
    add(keys, HEADS, 3, marked, size_class(abs(<int>child.start - upper.position)), upper.tag)
    if has_content:
        add(keys, HEADS, 4, marked, upper.tag, lower.tag)
        add(keys, HEADS, 5, marked, lower.lemma)
        add(keys, HEADS, 6, marked, lower.fine)
        add(keys, HEADS, 7, marked, upper.coarse, lower.coarse)
        add(keys, HEADS, 8, relation, upper.lemma, lower.lemma)


cdef void frame_keys(
    Propagation forest, int index, int groups, vector[uint32_t]& keys
) noexcept nogil:
    """A step that revises a frame adds the new version's features and takes away the old one's."""
    cdef const FrameState* frame = &forest.frames[index]
    if not is_kept(frame):
        return
    cdef const TaggedWord* predicate = &forest.words[frame.setting.word]
    cdef const TaggedWord* argument
    cdef const Pair* pair
    cdef uint32_t lemmas = 0, tags = 0, role, has_modifier = 0
    cdef int i
    for i in range(frame.n_pairs):
        pair = &forest.pairs[frame.first_pair + i]
        if pair.role < 0:
            continue
        role, argument = forest.model.names[pair.role], &forest.words[pair.content]
        if forest.model.numbers[pair.role] & 7:
            lemmas += join(role, argument.lemma)
            tags += join(role, argument.tag)
        has_modifier |= not forest.model.numbers[pair.role]
        if groups >> SRL & 1:
            triple_keys(role, argument.lemma, predicate.lemma, 0, keys)
            triple_keys(role, argument.tag, predicate.tag, 10, keys)
            add(keys, SRL, 20, role)
        if groups >> FRAMES & 1:
            add(keys, FRAMES, 1, role, pair.path, join(pair.label, pair.end == 0))
    if groups >> SRL & 1:
        add(keys, SRL, 21, predicate.lemma, lemmas, has_modifier)
        add(keys, SRL, 22, predicate.tag, tags, has_modifier)
        add(keys, SRL, 23, predicate.lemma, frame.detected, has_modifier)
    if not groups >> FRAMES & 1:
        return
    cdef uint32_t expected = predicate.possible & ~frame.detected
    cdef uint32_t kind = join(predicate.kind, frame.setting.complements == UNSETTLED)
    add(keys, FRAMES, 2, kind, predicate.possible)
    add(keys, FRAMES, 3, kind, frame.detected, predicate.tag)
    add(keys, FRAMES, 4, kind, expected, frame.detected)
    add(keys, FRAMES, 5, kind, frame.detected & ~predicate.possible)
    for i in range(8):
        if expected >> i & 1:
            add(keys, FRAMES, 6, kind, i, frame.setting.place)
            add(keys, FRAMES, 7, kind, i, predicate.lemma)


cdef inline void triple_keys(
    uint32_t role, uint32_t argument, uint32_t predicate, int number, vector[uint32_t]& keys
) noexcept nogil:
    add(keys, SRL, number + 1, role, argument, predicate)
    add(keys, SRL, number + 2, role, argument)
    add(keys, SRL, number + 3, role, predicate)
    add(keys, SRL, number + 4, argument, predicate)
    add(keys, SRL, number + 5, argument)
    add(keys, SRL, number + 6, predicate)
