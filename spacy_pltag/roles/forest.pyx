"""The trees of all of a sentence's hypotheses, sharing structure and grown a step at a time."""

from ..derivation.fringe cimport HEAD, Templates, apply, begin, close
from .symbols cimport join, join3

cdef enum:
    RIGHT_REACH = 1  # crossings between a predicate and an argument to its right
    MAX_VISIBLE = 4  # predicates that one phrase passes on to its right siblings

cdef Templates ANY_TEMPLATE  # the search has held each path to the grammar's


cdef Trail climb(Trail trail, int link, uint32_t label) noexcept nogil:
    """One level up. Auxiliaries and coordination repeat a label, and leave the path as it was."""
    if label != trail.label:
        trail.path = join3(trail.path, label, link == HEAD)
        trail.crossings += link != HEAD and trail.label != 0
        trail.label = label
    return trail


cdef inline uint32_t shape(const Phrase* child, int depth) noexcept nogil:
    return child.shapes[depth - 1] if depth else child.category.name


cdef void forget_siblings(Phrase* phrase) noexcept nogil:
    phrase.head_before = phrase.content_before = phrase.governor = phrase.visible = -1
    phrase.is_content = phrase.content_is_taken = False
    for i in range(SHAPE_DEPTH):
        phrase.shapes_before[i] = 0


cdef void open_at(
    Phrase* phrase, const Category* category, int first, int before, int second_before
) noexcept nogil:
    phrase.category, phrase.first = category, first
    phrase.before, phrase.second_before = before, second_before
    phrase.head_word = phrase.content = phrase.inside = -1


cdef class Forest:
    """The engine grows the trees, and this adds their heads and the predicates' trails."""

    cdef Growth begin(self, const Category* top) noexcept nogil:
        cdef Growth growth = begin[Phrase](self.phrases)
        cdef int i
        for i in range(growth.leaf + 1):
            forget_siblings(&self.phrases[i])
            open_at(&self.phrases[i], top, -1, -1, -1)
        return growth

    cdef Growth grow(self, int leaf, int site, const Attachment* action, int word) noexcept nogil:
        cdef Growth growth = apply[Phrase](self.phrases, leaf, site, action.move, ANY_TEMPLATE)
        cdef const Category* categories = action.categories.const_data()
        cdef const Phrase* last = &self.phrases[leaf]
        cdef Phrase* foot = &self.phrases[growth.top - 1]
        cdef Phrase* phrase = NULL
        cdef int n_wrap = action.move.n_wrap, i
        self._sum_up(growth)
        if n_wrap:
            # The outermost new node keeps the site's siblings, and the site starts afresh beneath.
            phrase = foot - n_wrap
            for i in range(n_wrap):
                open_at(phrase + i, categories + i, foot.first, foot.before, foot.second_before)
            closed = &self.phrases[growth.closed]
            foot.head_word, foot.content = closed.head_word, closed.content
            foot.inside = closed.inside
            foot.shapes = closed.shapes
            for i in range(n_wrap):
                forget_siblings(foot - i)
        for i in range(growth.leaf + 1 - growth.top):
            phrase = &self.phrases[growth.top + i]
            open_at(phrase, categories + n_wrap + i, word, last.first, last.before)
            forget_siblings(phrase)
            if phrase.left >= 0:
                self._follow(phrase)
        phrase.head_word = phrase.content = word
        for i in range(SHAPE_DEPTH):
            phrase.shapes[i] = phrase.category.name
        if self.words[word].may_be_predicate:
            phrase.inside = self.trails.size()
            self.trails.push_back(Trail(word, -1, 0, 0, 0))
        return growth

    cdef Growth finish(self, int leaf) noexcept nogil:
        """Close everything beneath TOP."""
        cdef Growth growth = close[Phrase](self.phrases, leaf, self.phrases[leaf].depth - 1)
        self._sum_up(growth)
        return growth

    cdef Heads rise(self, const Phrase* child, Heads heads) noexcept nogil:
        """A phrase's heads so far, given those of its last child.

        The content head of a phrase such as a PP is unknown until the complement brings it. An
        auxiliary stands in meanwhile, since it may prove to be the main verb.
        """
        cdef const Category* parent = self.phrases[child.parent].category
        if child.link != HEAD:
            return Heads(
                child.head_before, heads.content if child.is_content else child.content_before
            )
        if parent.content_heads and not child.category.bit & parent.content_heads:
            if heads.head < 0 or not self.words[heads.head].may_be_predicate:
                heads.content = -1
        return heads

    cdef void highest_ends(self, int root, vector[int]& ends) noexcept nogil:
        """For each word of a finished tree, where the highest phrase that starts there ends."""
        cdef vector[int] stack = vector[int](1, root)
        cdef const Phrase* phrase
        ends.assign(self.phrases[root].end, 0)
        while stack.size():
            phrase = &self.phrases[stack.back()]
            stack.pop_back()
            ends[phrase.start] = max(ends[phrase.start], phrase.end)
            if phrase.left >= 0:
                stack.push_back(phrase.left)
            if phrase.last_child >= 0:
                stack.push_back(phrase.last_child)

    cdef void _sum_up(self, Growth growth) noexcept nogil:
        """Give the phrases that a step closed their heads, shapes and trails."""
        cdef Phrase* phrase
        cdef const Phrase* last
        cdef Heads heads
        cdef int index, i
        for index in range(growth.first, growth.first + growth.n_closed):
            phrase = &self.phrases[index]
            last = &self.phrases[phrase.last_child]
            heads = self.rise(last, Heads(last.head_word, last.content))
            phrase.head_word = heads.head if heads.head >= 0 else last.head_word
            phrase.content = heads.content if heads.content >= 0 else phrase.head_word
            for i in range(SHAPE_DEPTH):
                phrase.shapes[i] = join3(
                    phrase.category.name, last.shapes_before[i], shape(last, i)
                )
            phrase.inside = self._lift(last, phrase.category)

    cdef void _follow(self, Phrase* phrase) noexcept nogil:
        """Fill in what a new child knows from its closed sibling."""
        cdef const Phrase* left = &self.phrases[phrase.left]
        cdef const Category* parent = self.phrases[phrase.parent].category
        cdef Heads heads = self.rise(left, Heads(left.head_word, left.content))
        cdef bint is_governor = left.link == HEAD and left.last_child < 0
        cdef int i
        phrase.head_before, phrase.content_before = heads.head, heads.content
        phrase.governor = left.head_word if is_governor else left.governor
        phrase.content_is_taken = left.content_is_taken or left.is_content or (
            left.link == HEAD and (left.category.bit & parent.content_heads) != 0
        )
        phrase.is_content = (
            heads.head >= 0 and not phrase.content_is_taken
            and (phrase.category.bit & parent.content_heads) != 0
        )
        for i in range(SHAPE_DEPTH):
            phrase.shapes_before[i] = join(left.shapes_before[i], shape(left, i))
        phrase.visible = self._lift(left, parent)

    cdef int _lift(self, const Phrase* child, const Category* parent) noexcept nogil:
        """The trails of the predicates in a closed child and its siblings, up to the parent."""
        cdef int first = child.visible, at = child.inside, lifted = 0
        cdef Trail trail
        while at >= 0 and lifted < MAX_VISIBLE:
            trail = climb(self.trails[at], child.link, parent.name)
            at = trail.next
            if trail.crossings <= RIGHT_REACH:
                trail.next, first = first, self.trails.size()
                self.trails.push_back(trail)
                lifted += 1
        return first
