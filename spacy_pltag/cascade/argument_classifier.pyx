"""A predicate's possible arguments, and their roles (Che et al. 2008, section 3.4).

Candidates are spans. They come from the network's likely phrases or else from the words around the
predicate in the dependency tree, from the phrases around it in the phrase-structure tree, and from
another labeller. Comments give the paper's names for the features.
"""

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..parser.phrases cimport LikelyPhrase
from ..scoring.network_heads cimport Queries, Query, add_word, begin_query
from ..scoring.kernels.vectors cimport add_scaled
from ..scoring.linear.hashing cimport Features, mix
from ..scoring.linear.online cimport Examples
from ..scoring.linear.table cimport WeightTable, hash_text, softmax, wants, weigh, weigh_labels
from .encoding cimport NONE, ROOT, Encoded, TreeNode, EncodedWord, bucket, label_of, tag_pattern
from .argument_paths cimport DependencyPath, TreePath, dependency_path, tree_path
from .spans cimport best_edge

cdef enum:
    HIGHEST_WORD = 5  # how many ancestors of the predicate are searched, in each tree
    HIGHEST_PHRASE = 12
    FARTHEST = 100  # words between a predicate and a candidate

cdef enum Source:
    DEPENDENCIES = 1
    PHRASES = 2
    NOT_A_PHRASE = 4  # there is a tree, and it has no such node

cdef float LEAST_LOG_ODDS = -4.0


cdef struct ArgumentSpan:
    int start
    int end
    int head
    int node
    int sources
    bint is_proposed
    DependencyPath path
    TreePath tree_path


cdef class ArgumentSpans:
    """`option` is the lexicon's entry for the predicate's sense; `proposed` are spans to keep."""

    cdef Encoded sentence
    cdef int predicate
    cdef uint64_t sense, roles, kind, voice
    cdef uint64_t descriptions[3]
    cdef vector[ArgumentSpan] found

    def __init__(self, Encoded sentence, int predicate, option, WeightTable edges, proposed=()):
        if not 0 <= predicate < sentence.n:
            raise IndexError(f"the sentence has no word {predicate}")
        cdef const EncodedWord* word = &sentence.words[predicate]
        cdef int i
        self.sentence, self.predicate = sentence, predicate
        self.sense, self.roles = hash_text(option.sense), hash_text(option.roles)
        for i in range(3):
            self.descriptions[i] = hash_text(option.descriptions.get(f"ARG{i}", ""))
        self.kind = word.coarse
        self.voice = mix(word.tag, word.is_passive)
        if sentence.phrases.empty():
            self.add_words(edges)
        else:
            self.add_likely()
        if not sentence.nodes.empty():
            self.add_phrases()
        for start, end in proposed:
            if not 0 <= start < end <= sentence.n:
                raise IndexError(f"the sentence has no words {start} to {end}")
            self.at(start, end).is_proposed = True

    def spans(self):
        return [(candidate.start, candidate.end) for candidate in self.found]

    def prune(self, WeightTable table):
        """Drop the candidates that a few features show to be no arguments."""
        cdef vector[ArgumentSpan] kept
        cdef Features features
        for candidate in self.found:
            if wants(table, features):
                self.describe_roughly(candidate, features)
            if candidate.is_proposed or weigh(table, features) > LEAST_LOG_ODDS:
                kept.push_back(candidate)
        self.found.swap(kept)

    def classify(self, WeightTable table, float least):
        """For each candidate: start, end, head, and its likely roles' probabilities; 0 is none."""
        cdef vector[float] scores = vector[float](table.n_labels)
        cdef Features features
        cdef int role
        cdef list result = []
        for candidate in self.found:
            if wants(table, features):
                self.describe(candidate, features)
            weigh_labels(table, features, scores.data())
            if self.sentence.role is not None:
                self.ask(candidate, self.sentence.role.query)
                add_scaled(scores.data(), 1, self.sentence.role.answer(), table.n_labels)
            softmax(scores.data(), table.n_labels)
            if candidate.is_proposed or 1 - scores[0] >= least:
                likely = {0: scores[0]}
                for role in range(1, table.n_labels):
                    if scores[role] >= least:
                        likely[role] = scores[role]
                result.append((candidate.start, candidate.end, candidate.head, likely))
        return result

    def add_pruning_examples(self, dict roles, Examples examples):
        cdef Features features
        for candidate in self.found:
            self.describe_roughly(candidate, features)
            examples.add(features, (candidate.start, candidate.end) in roles)

    def add_role_examples(self, dict roles, Examples examples):
        """`roles` holds each right span's role, by number."""
        cdef Features features
        for candidate in self.found:
            self.describe(candidate, features)
            examples.add(features, roles.get((candidate.start, candidate.end), 0))
            if self.sentence.role is not None:
                self.ask(candidate, self.sentence.role.query)
                n_roles = self.sentence.role.head.outputs.rows
                examples.add_priors(self.sentence.role.answer(), n_roles)

    def add_queries(self, dict roles, Queries queries):
        cdef Query query
        for candidate in self.found:
            self.ask(candidate, query)
            queries.add(query, roles.get((candidate.start, candidate.end), 0))

    cdef void add_likely(self) except *:
        """Those that hang from the predicate or an ancestor of it, or from their children."""
        cdef const LikelyPhrase* phrase
        cdef DependencyPath path
        cdef size_t i
        for i in range(self.sentence.phrases.size()):
            phrase = &self.sentence.phrases[i]
            if phrase.end - phrase.start > 1 and phrase.start <= self.predicate < phrase.end:
                continue
            if self.gap(phrase.start, phrase.end) > FARTHEST:
                continue
            head = self.sentence.phrase_heads[i]
            path = dependency_path(self.sentence.words, head, self.predicate)
            if phrase.label < 0 and (path.ups > 1 or path.downs > 2):  # a lone word must be near
                continue
            if path.downs + 2 * path.ups <= HIGHEST_WORD + 2 and path.ups <= 2:
                self.add(phrase.start, phrase.end, DEPENDENCIES)

    cdef void add_words(self, WeightTable edges) except *:
        """The predicate, its ancestors, and the children of them all."""
        cdef const EncodedWord* words = self.sentence.words
        cdef int ancestor = self.predicate, below = NONE, child, _
        self.add(ancestor, ancestor + 1, DEPENDENCIES)
        for _ in range(HIGHEST_WORD):
            child = words[ancestor].first_child
            while child != NONE:
                if child != below:
                    self.add_word(child, edges)
                child = words[child].next_sibling
            below, ancestor = ancestor, words[ancestor].head
            if ancestor == ROOT:
                break
            self.add_word(ancestor, edges)

    cdef void add_word(self, int head, WeightTable edges) except *:
        if abs(head - self.predicate) <= FARTHEST:
            self.add(
                best_edge(self.sentence, self.predicate, head, False, edges),
                best_edge(self.sentence, self.predicate, head, True, edges) + 1,
                DEPENDENCIES,
            )

    cdef void add_phrases(self) except *:
        """The sisters of the predicate and of the phrases over it (Xue and Palmer 2004)."""
        cdef const TreeNode* nodes = self.sentence.nodes.data()
        cdef int node = self.sentence.words[self.predicate].leaf, sister, _
        for _ in range(HIGHEST_PHRASE):
            if nodes[node].parent == NONE:
                break
            sister = nodes[nodes[node].parent].first_child
            while sister != NONE:
                if sister != node and self.gap(nodes[sister].start, nodes[sister].end) <= FARTHEST:
                    self.add(nodes[sister].start, nodes[sister].end, PHRASES)
                sister = nodes[sister].next_sibling
            node = nodes[node].parent

    cdef inline int gap(self, int start, int end) noexcept nogil:
        return max(start - self.predicate, self.predicate + 1 - end)

    cdef void add(self, int start, int end, Source source) except *:
        cdef ArgumentSpan* candidate = self.at(start, end)
        candidate.sources |= source

    cdef ArgumentSpan* at(self, int start, int end) except NULL:
        """The candidate with this span, which is added if it is new."""
        cdef size_t i
        for i in range(self.found.size()):
            if self.found[i].start == start and self.found[i].end == end:
                return &self.found[i]
        self.found.resize(self.found.size() + 1)
        cdef ArgumentSpan* new = &self.found.back()
        new.start, new.end = start, end
        new.head = self.sentence.head_of_span(start, end)
        new.node = self.sentence.node_of_span(start, end)
        new.path = dependency_path(self.sentence.words, new.head, self.predicate)
        if new.node != NONE:
            leaf = self.sentence.words[self.predicate].leaf
            new.tree_path = tree_path(self.sentence.nodes.data(), new.node, leaf)
        elif not self.sentence.nodes.empty():
            new.sources = NOT_A_PHRASE
        return new

    cdef void ask(self, const ArgumentSpan& a, Query& query) noexcept nogil:
        cdef const EncodedWord* words = self.sentence.words
        cdef const EncodedWord* w = &words[a.head]
        cdef const EncodedWord* p = &words[self.predicate]
        cdef bint is_left = a.head < self.predicate
        cdef int number = self.sentence.phrase_numbers.get(mix(a.start, a.end)), i
        cdef LikelyPhrase phrase = LikelyPhrase(0, 0, -1, -3)
        if number:
            phrase = self.sentence.phrases[number - 1]
        begin_query(query)
        add_word(query, self.predicate, 0)
        add_word(query, a.head, 1)
        add_word(query, a.start, 2)
        add_word(query, a.end - 1, 3)
        query.symbols.add(self.sense)
        query.symbols.add(self.sense)
        query.symbols.add(self.roles, self.kind)
        query.symbols.add(self.descriptions[1])
        query.symbols.add(self.descriptions[2])
        query.symbols.add(a.path.deps if a.path.ups + a.path.downs < 3 else 0)
        query.symbols.add(a.path.up_deps if a.path.ups < 2 else 0, min(a.path.downs, 2))
        query.symbols.add(a.path.ups, a.path.downs, is_left)
        query.symbols.add(words[a.path.branch].dep, a.path.ups == 0)
        query.symbols.add(words[a.path.top].lemma if a.path.ups and a.path.downs else 0)
        query.symbols.add(w.dep, is_left)
        query.symbols.add(p.dep, p.is_passive, self.kind, a.path.downs > 0)
        query.symbols.add(bucket(self.gap(a.start, a.end)), is_left)
        query.symbols.add(phrase.label, is_left)
        query.symbols.add(<int>min(phrase.odds + 3, 9), a.end - a.start > 1)
        query.symbols.add(
            (a.start > w.start) - (a.start < w.start), (a.end > w.end) - (a.end < w.end),
            a.path.ups == 0,
        )

    cdef void describe_roughly(self, const ArgumentSpan& a, Features& f) noexcept nogil:
        cdef const EncodedWord* words = self.sentence.words
        cdef const EncodedWord* w = &words[a.head]
        cdef const EncodedWord* p = &words[self.predicate]
        cdef bint is_left = a.head < self.predicate
        cdef uint64_t sources = a.sources + 8 * self.sentence.nodes.empty()
        cdef uint64_t top = mix(a.path.up_deps, words[a.path.branch].dep)
        f.clear()
        f.add(sources, self.kind, a.path.family)
        f.add(self.kind, a.path.deps)  # c12
        f.add(sources, a.path.deps)
        f.add(a.path.tags)  # c11
        f.add(self.kind, a.path.up_deps, min(a.path.downs, 3))  # c22
        f.add(self.kind, a.path.up_deps, a.path.down_deps)
        f.add(self.kind, top, p.dep)
        f.add(self.kind, min(a.path.ups, 4), min(a.path.downs, 6))  # c3
        f.add(self.kind, is_left, bucket(self.gap(a.start, a.end)))  # c4
        f.add(self.kind, w.tag, a.path.family, is_left)
        f.add(sources, w.dep, a.path.family)
        f.add(p.dep, p.first_child == NONE, a.path.family, w.dep)
        f.add(self.roles, self.kind, a.path.family)
        f.add(self.sense, a.path.family)
        f.add(sources, a.start == w.start, a.end == w.end, a.path.family)
        if a.node != NONE:
            f.add(a.tree_path.labels, is_left)
            f.add(a.tree_path.runs, is_left)
            f.add(sources, label_of(self.sentence, a.node), min(a.tree_path.length, 9), is_left)

    cdef void describe(self, const ArgumentSpan& a, Features& f) noexcept nogil:
        cdef const EncodedWord* words = self.sentence.words
        cdef const EncodedWord* w = &words[a.head]
        cdef const EncodedWord* h = &words[w.head]
        cdef const EncodedWord* p = &words[self.predicate]
        cdef const EncodedWord* first = &words[a.start]
        cdef const EncodedWord* last = &words[a.end - 1]
        cdef const TreeNode* node
        cdef bint is_left = a.head < self.predicate
        cdef uint64_t deps = a.path.deps, pattern = tag_pattern(words, w), sense = self.sense
        cdef uint64_t marker = first.lemma if a.start < a.head else 0
        cdef uint64_t place = mix(self.kind, is_left), label
        cdef int other
        self.describe_roughly(a, f)
        f.group(0)
        f.add(w.dep, place)  # a1
        f.add(w.lemma)  # a23
        f.add(first.lemma, place)  # a43
        f.add(last.lemma)  # a53
        f.add(pattern)  # a6
        f.add(a.path.up_tags)  # c21
        f.add(sense)  # c6
        f.add(p.lemma, place)  # pa23
        f.add(p.child_tags, is_left)  # pa71
        f.add(p.child_deps, deps)  # pa73
        f.add(w.dep, w.lemma, h.lemma)
        f.add(w.form, a.path.family, self.kind)
        f.add(w.lemma, deps)
        f.add(h.lemma, deps)
        f.add(h.lemma, a.path.up_deps)
        f.add(pattern, h.lemma)
        f.add(w.child_deps, a.path.family)
        f.add(a.path.tags, deps)

        f.add(self.voice, deps)
        f.add(self.voice, is_left, w.coarse, p.dep)
        f.add(sense, deps)
        f.add(sense, is_left, p.is_passive, w.coarse)
        f.add(sense, a.path.up_deps, marker)
        f.add(sense, first.lemma)
        f.add(sense, w.lemma)
        f.add(self.roles, deps, p.is_passive)
        f.add(self.roles, is_left, self.voice, w.coarse)
        f.add(self.roles, first.lemma, place)
        f.add(self.descriptions[0], place, w.dep)
        f.add(self.descriptions[1], place, w.dep)
        f.add(self.descriptions[2], is_left, marker)
        f.add(marker, w.lemma)
        f.add(marker, w.tag, w.dep)
        f.add(marker, deps)
        f.add(first.form, first[1].form if a.start + 1 < a.end else 0)
        f.add(w.suffixes[2], w.coarse)
        f.add(w.shape, w.tag, place)
        f.add(words[a.path.top].lemma, w.dep, words[a.path.branch].dep)
        f.add((first - 1).tag, place, a.sources)
        f.add(last[1].tag, place, a.sources)
        f.add(last[1].form, w.dep)
        f.add((p - 1).form, is_left, a.path.downs > 0)
        f.add(p[1].tag, place, a.path.downs > 0)
        f.add(bucket(a.end - a.start), a.sources)
        f.add(self.rivals(a), a.sources, a.path.family)
        if a.node != NONE:
            node = &self.sentence.nodes[a.node]
            label = mix(node.label, is_left)
            f.add(a.tree_path.runs, is_left, self.voice)
            f.add(a.tree_path.runs, is_left, sense)
            f.add(a.tree_path.runs, deps)
            f.add(a.tree_path.runs, first.lemma)
            f.add(label, sense, p.is_passive)
            f.add(label, self.roles, self.voice)
            f.add(label, self.sentence.nodes[max(node.parent, 0)].rule)
            f.add(
                label, label_of(self.sentence, node.previous_sibling),
                label_of(self.sentence, node.next_sibling),
            )
            f.add(node.rule)
        # What else the predicate has: a subject of its own rules out one from above.
        other = p.first_child
        while other != NONE and other < self.predicate + FARTHEST:
            if other != a.head and other > self.predicate - FARTHEST:
                f.group(1)
                f.add(words[other].dep, w.dep, is_left, min(a.path.downs, 1))
                if other > self.predicate and is_left:
                    f.add(words[other].dep, sense)
            other = words[other].next_sibling

    cdef int rivals(self, const ArgumentSpan& a) noexcept nogil:
        """Where the other candidates with the same head come from, if shorter and if longer."""
        cdef int sources = 0
        for other in self.found:
            if other.head == a.head and other.end - other.start != a.end - a.start:
                sources |= other.sources << (3 * (other.end - other.start > a.end - a.start))
        return sources
