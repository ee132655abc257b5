"""What the labeller sees along a path, as training examples. Keys come as the bytes of uint32s."""

from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..scoring.network_heads cimport BoundHead, Queries, Query
from ..scoring.kernels.matrices cimport log_sum
from ..scoring.linear.table cimport log_odds
from .role_features cimport (
    Pair, Setting, describe_argument, describe_predicate, describe_sense, lexicon_key,
)
from .open_ends cimport OpenEnds
from .propagation cimport FrameState, Propagation, RoleModel
from .role_queries cimport ask_argument, sense_keys
from .symbols cimport TaggedWord
from .walk cimport Walk, heard_senses

from collections import namedtuple

# An `OpenEnd` at a word. `number` and `label` are its gap's.
Opening = namedtuple("Opening", "word argument predicate start number label entry keys")


cdef inline bytes packed(const uint32_t* keys, int n):
    return (<const char*>keys)[:n * sizeof(uint32_t)]


cdef class FrameVersion:
    """The last version of a frame decides the output; earlier ones, the prefix triples."""

    cdef Propagation forest
    cdef FrameState frame
    cdef list ends
    cdef readonly int predicate
    cdef readonly str tag
    cdef readonly bint is_last

    def spans(self):
        """Each candidate argument's start, final end, content head and entry in the lexicon."""
        cdef const Pair* pairs = self.forest.pairs.data() + self.frame.first_pair
        cdef uint32_t kind = self.forest.words[self.frame.setting.word].kind
        cdef int i
        return [
            (
                pairs[i].start, pairs[i].end or self.ends[pairs[i].start],
                self.forest.words[pairs[i].content].position, lexicon_key(kind, &pairs[i]),
            )
            for i in range(self.frame.n_pairs)
        ]

    def roles(self, frame, dict ids, word_roles):
        """For each candidate argument, the number of its role in the right frame, or None."""
        by_span = {(arg.start, arg.end): ids.get(arg.role) for arg in frame.args}
        by_head = {arg.head: ids[arg.role] for arg in frame.args if arg.role in word_roles}
        return [by_span.get(span[:2], by_head.get(span[2])) for span in self.spans()]

    def predicate_keys(self):
        describe_predicate(self.forest.words.data(), &self.frame.setting, self.forest.features)
        return self._keys()

    def argument_keys(self, int index):
        cdef const Pair* pair = &self.forest.pairs[self.frame.first_pair + index]
        describe_argument(self.forest.words.data(), &self.frame.setting, pair, self.forest.features)
        return self._keys()

    def sense_keys(self, str sense):
        cdef const Pair* pairs = self.forest.pairs.data() + self.frame.first_pair
        describe_sense(
            self.forest.words.data(), &self.frame.setting, pairs, self.frame.n_pairs, sense,
            self.forest.features,
        )
        return self._keys()

    def heard_predicate(self):
        """The network's log odds, in a list that is empty if there is no network."""
        cdef BoundHead head = self.forest.frame_head
        if head is None:
            return []
        self.forest.ask_frame(&self.frame, head.query)
        cdef const float* scores = head.answer()
        return [scores[1] - scores[0]]

    def heard_argument(self, int index):
        """The same for a candidate, and then its roles' scores."""
        cdef BoundHead head = self.forest.argument_head
        if head is None:
            return [], []
        cdef const Pair* pair = &self.forest.pairs[self.frame.first_pair + index]
        ask_argument(self.forest.words.data(), &self.frame.setting, pair, head.query)
        cdef const float* scores = head.answer()
        cdef int n = len(self.forest.model.roles)
        odds = log_sum(scores + 1, n, self.forest.scores.data()) - scores[0]
        return [odds], [score for score in scores[1 : n + 1]]

    def heard_senses(self, senses):
        cdef vector[float] scores = heard_senses(self.forest, &self.frame, senses)
        log_odds(scores)
        return [[] if self.forest.frame_head is None else [odds] for odds in scores]

    cdef bytes _keys(self):
        return packed(self.forest.features.keys.data(), self.forest.features.keys.size())


def add_queries(
    RoleModel model, lattice, sentence, dict ids, takes_early, Queries frames, Queries arguments
):
    """For the network's heads. `takes_early` yields whether to take a frame's earlier version."""
    cdef dict gold = {frame.predicate: frame for frame in sentence.frames}
    cdef Walk walk = Walk(model).read(lattice, sentence.words)
    cdef const TaggedWord* words = walk.forest.words.data()
    cdef const Pair* pairs
    cdef const Setting* setting
    cdef FrameVersion version
    cdef Query query
    cdef int i
    for version in frame_versions(walk):
        if not (version.is_last or next(takes_early)):
            continue
        frame, setting = gold.get(version.predicate), &version.frame.setting
        pairs = walk.forest.pairs.data() + version.frame.first_pair
        walk.forest.ask_frame(&version.frame, query)
        frames.add(query, frame is not None)
        if frame is None:
            continue
        senses = model.symbols.lexicon.senses(sentence.words, version.predicate, version.tag)
        for sense in senses if len(senses) > 1 else ():
            sense_keys(words, setting, pairs, version.frame.n_pairs, sense, query.symbols)
            frames.add_option(query.symbols, sense == frame.sense)
        for i, role in enumerate(version.roles(frame, ids, model.word_roles)):
            ask_argument(words, setting, pairs + i, query)
            arguments.add(query, 0 if role is None else 1 + role)


def open_ends(Walk walk not None):
    """The open ends of each word's best hypothesis, those that the lexicon lacks included."""
    cdef OpenEnds ends = OpenEnds(walk.forest, True)
    cdef int word
    for word in range(len(walk)):
        walk._inspect(word, walk.columns[word + 1], ends)
        yield [
            Opening(
                word, end.argument, end.predicate, end.start, end.gap.number, end.gap.label,
                end.entry, packed(&ends.keys[end.first_key], end.n_keys),
            )
            for end in ends.found
        ]


def frame_versions(Walk walk not None):
    """Every version of every frame along the walk's best finished path."""
    cdef vector[int] current, ends
    cdef int finished = walk._best_finished()
    cdef int revision = walk.hypotheses[finished].revision, frame
    cdef FrameVersion version
    walk.forest.current_frames(revision, current)
    walk.forest.highest_ends(walk.hypotheses[finished].growth.closed, ends)
    cdef list found = [], all_ends = ends
    cdef set seen = set()
    while revision >= 0:
        frame = walk.forest.revisions[revision].frame
        revision = walk.forest.revisions[revision].next
        if frame in seen:
            continue
        seen.add(frame)
        version = FrameVersion()
        version.forest, version.frame = walk.forest, walk.forest.frames[frame]
        version.ends = all_ends
        version.predicate = walk.forest.words[version.frame.setting.word].position
        version.tag = walk.tags[version.frame.setting.word]
        version.is_last = current[version.predicate] == frame
        found.append(version)
    return found
