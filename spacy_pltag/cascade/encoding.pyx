"""A sentence as hashes and indices, with whatever layers it has so far, for features to read."""

from ..parser.model.states cimport States
from ..parser.phrases cimport LIKELY_PHRASE, PhraseScores
from ..scoring.linear.hashing cimport mix
from ..scoring.linear.table cimport hash_text
from .span_heads cimport span_head

from ..errors import InputError
from .span_heads import content_ranks
from ..words import normalise

cdef enum:
    LONGEST_PHRASE = 120  # of those that the network is asked about


cdef class Encoded:
    """Layers are added in order: tags, then the tree if there is one, then dependencies."""

    def __init__(self, words):
        self.n = len(words)
        self.padded.resize(self.n + 2 * MARGIN)
        self.words = self.padded.data() + MARGIN
        cdef int i
        for i in range(-MARGIN, self.n + MARGIN):
            self.words[i].head = self.words[i].guide = self.words[i].phrase = NONE
        self.words[ROOT].form = self.words[ROOT].lemma = 1
        self.words[ROOT].tag = self.words[ROOT].coarse = 1
        for i in range(self.n):
            spell(&self.words[i], normalise(words[i]))

    def set_tags(self, tags, lemmas):
        self._check_length(tags, lemmas)
        cdef EncodedWord* word
        cdef int i, kind, width = self.n + 1
        self.kinds.clear()
        for i in range(self.n):
            word = &self.words[i]
            word.tag, word.coarse = hash_text(tags[i]), hash_text(tags[i][:2])
            word.lemma = hash_text(lemmas[i].lower())
            word.kind = 0
            while word.kind < <int>self.kinds.size() and self.kinds[word.kind] != word.coarse:
                word.kind += 1
            if word.kind == <int>self.kinds.size():
                self.kinds.push_back(word.coarse)
        self.kinds_before.assign(self.kinds.size() * width, 0)
        for kind in range(self.kinds.size()):
            for i in range(self.n):
                self.kinds_before[kind * width + i + 1] = (
                    self.kinds_before[kind * width + i] + (self.words[i].kind == kind)
                )

    def set_openers(self, openers):
        self._check_length(openers)
        cdef int i
        for i in range(self.n):
            self.words[i].opener = hash_text(openers[i])

    def set_tree(self, tree):
        cdef vector[int] parents = [NONE]
        cdef int position = 0, index
        cdef TreeNode* node
        cdef TreeNode* parent
        cdef list stack = [tree], children
        self.nodes.clear()
        while stack:
            phrase = stack.pop()
            self.nodes.push_back(
                TreeNode(
                    hash_text(phrase.label), 0, position, position, 0, parents.back(), NONE, NONE,
                    NONE, position,
                )
            )
            parents.pop_back()
            node = &self.nodes.back()
            node.rule = node.label
            if node.parent != NONE:
                node.depth = self.nodes[node.parent].depth + 1
            children = phrase.children
            if not children:
                if position < self.n:
                    self.words[position].leaf = self.nodes.size() - 1
                position += 1
                node.end = position
            for index in range(len(children) - 1, -1, -1):
                stack.append(children[index])
                parents.push_back(self.nodes.size() - 1)
        if position != self.n:
            self.nodes.clear()
            raise InputError(f"the tree has {position} words and its sentence {self.n}")
        for index in range(self.nodes.size() - 1, 0, -1):
            node = &self.nodes[index]
            parent = &self.nodes[node.parent]
            parent.end = max(parent.end, node.end)
            parent.rule = mix(parent.rule, node.label)
            node.next_sibling, parent.first_child = parent.first_child, index
            if node.next_sibling != NONE:
                self.nodes[node.next_sibling].previous_sibling = index

    def set_dependencies(self, heads, deps):
        self._check_length(heads, deps)
        self.heads, self.ranks = heads, content_ranks(deps)
        cdef EncodedWord* words = self.words
        cdef EncodedWord* word
        cdef EncodedWord* head
        cdef int i, at
        for i in range(ROOT, self.n):
            words[i].first_child, words[i].is_passive = NONE, False
        for i in range(self.n - 1, -1, -1):
            word = &words[i]
            word.head, word.dep, word.start, word.end = heads[i], hash_text(deps[i]), i, i + 1
            if not ROOT <= word.head < self.n:
                raise InputError(f"the head of word {i + 1} lies outside its sentence")
            head = &words[word.head]
            word.next_sibling, head.first_child = head.first_child, i
            head.is_passive |= "pass" in deps[i]  # as in aux:pass and nsubjpass
        cdef vector[int] downwards = [ROOT]
        at = 0
        while at < <int>downwards.size():
            head = &words[downwards[at]]
            describe_children(words, head)
            i = head.first_child
            while i != NONE:
                words[i].depth = head.depth + 1
                downwards.push_back(i)
                i = words[i].next_sibling
            at += 1
        if at <= self.n:
            raise InputError("the dependencies run in a circle")
        for at in range(self.n, 0, -1):
            word = &words[downwards[at]]
            head = &words[word.head]
            head.start, head.end = min(head.start, word.start), max(head.end, word.end)
            word.inner_tags = 0
            for i in range(word.start + 1, word.end - 1):
                word.inner_tags |= <uint64_t>1 << (words[i].coarse & 63)

    def hear_syntax(self, States states not None):
        self.arc, self.label = states.bind("arc"), states.bind("label")
        if "pos" in states.scorer.heads:
            self.pos, self.morph = states.bind("pos"), states.bind("morph")

    def hear_roles(self, States states not None):
        """Once it has dependencies. The likely phrases are those of all the trees worth having."""
        self.predicate, self.role = states.bind("predicate"), states.bind("role")
        cdef PhraseScores scores = PhraseScores(states.scorer, True)
        cdef LikelyPhrase phrase
        cdef int start, end
        with nogil:
            scores.use(states.final.data(), self.n + 1, states.scorer.final_parts.rows)
            for start in range(self.n):
                for end in range(start + 1, min(start + LONGEST_PHRASE, self.n) + 1):
                    phrase = scores.likeliest(start, end)
                    if phrase.odds > LIKELY_PHRASE:
                        self._add_phrase(phrase)
            self._add_words()

    def set_phrases(self, const LikelyPhrase[::1] phrases):
        """In training, in place of `hear_roles`."""
        cdef Py_ssize_t i
        for i in range(len(phrases)):
            self._add_phrase(phrases[i])
        self._add_words()

    cdef void _add_phrase(self, LikelyPhrase phrase) noexcept nogil:
        cdef int32_t* number = self.phrase_numbers.at(mix(phrase.start, phrase.end))
        if not number[0]:
            self.phrases.push_back(phrase)
            self.phrase_heads.push_back(self.head_of_span(phrase.start, phrase.end))
            number[0] = self.phrases.size()

    cdef void _add_words(self) noexcept nogil:
        """A word may be an argument without being a phrase."""
        cdef int i
        for i in range(self.n):
            self._add_phrase(LikelyPhrase(i, i + 1, -1, LIKELY_PHRASE))

    def rank_by_depth(self):
        """Have the first of a span's highest words stand for it, content word or not."""
        for i in range(self.n):
            self.ranks[i] = -self.words[i].depth * self.n - i

    def _check_length(self, *layers):
        if any([len(layer) != self.n for layer in layers]):
            raise InputError(f"a layer of annotation does not fit its sentence of {self.n} words")

    cdef int head_of_span(self, int start, int end) noexcept nogil:
        return span_head(self.heads.data(), self.ranks.data(), start, end)

    cdef int node_of_span(self, int start, int end) noexcept nogil:
        """The highest node over exactly these words, or NONE."""
        cdef int found = NONE, node = NONE if self.nodes.empty() else self.words[start].leaf
        while node != NONE and self.nodes[node].start == start and self.nodes[node].end <= end:
            if self.nodes[node].end == end:
                found = node
            node = self.nodes[node].parent
        return found


cdef void spell(EncodedWord* word, str text) except *:
    cdef str lower = text.lower()
    cdef Py_UCS4 character, kind, previous = 0
    cdef Py_ssize_t i, length = len(lower)
    cdef uint64_t prefix = 0, suffix = 0
    word.form = hash_text(lower)
    for character in text:
        if character.isalpha():
            kind = u"X" if character.isupper() else u"x"
        else:
            kind = u"0" if character.isdigit() else character
        if kind != previous:
            word.shape = mix(word.shape, <uint64_t>kind)
        previous = kind
    for i in range(4):
        if i < length:
            prefix = mix(prefix, <uint64_t><Py_UCS4>lower[i])
            suffix = mix(suffix, <uint64_t><Py_UCS4>lower[length - 1 - i])
        word.suffixes[i] = suffix
        if i < 3:
            word.prefixes[i] = prefix


cdef void describe_children(const EncodedWord* words, EncodedWord* head) noexcept nogil:
    cdef uint64_t tag = 0, dep = 0
    cdef int i = head.first_child
    head.child_tags = head.child_tag_runs = head.child_deps = head.child_dep_runs = 0
    while i != NONE:
        head.child_tags = mix(head.child_tags, words[i].tag)
        head.child_deps = mix(head.child_deps, words[i].dep)
        if words[i].tag != tag:
            head.child_tag_runs = mix(head.child_tag_runs, words[i].tag)
        if words[i].dep != dep:
            head.child_dep_runs = mix(head.child_dep_runs, words[i].dep)
        tag, dep, i = words[i].tag, words[i].dep, words[i].next_sibling
