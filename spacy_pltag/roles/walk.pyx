"""The labeller's way through one sentence's lattice, a word at a time.

It follows the best path into each of the parser's states, and does the work for a hypothesis only
when asked about it. The reranker's walk keeps other paths, and orders them itself.
"""

from libc.stdint cimport int16_t, uint16_t, uint64_t
from libcpp.algorithm cimport sort

from ..scoring.arrays cimport as_array
from ..scoring.linear.table cimport WeightTable, best_of, wants, weigh
from ..parser.edges cimport Awaited
from ..parser.model.scorer cimport Scorer
from ..parser.search cimport Search
from .role_queries cimport sense_keys
from .role_features cimport Pair, describe_sense
from .open_ends cimport CandidateRole
from .propagation cimport FrameState, is_kept
from .symbols cimport CompiledAction, TaggedWord

from ..frames import Argument, Frame, Triple, sorted_triples
from ..parser.model.states import states_of
from .sense_lexicon import borne_out
from .triples import CANDIDATE, HELD, incomplete_triples


cdef struct Interval:
    Held triple
    int16_t since
    int16_t until


cdef inline uint64_t order(Held triple) noexcept nogil:
    return (
        <uint64_t><uint16_t>triple.predicate << 16 | <uint16_t>triple.argument
    ) << 16 | triple.role


cdef inline bint comes_first(const Held& a, const Held& b) noexcept nogil:
    return order(a) < order(b)


cdef class Walk:
    def __init__(self, RoleModel model not None):
        self.model, self.forest = model, Propagation(model)
        self.open_ends = OpenEnds(self.forest)
        self.words, self.tags, self.chosen_senses = [], [], {}
        self.slot_starts.push_back(0)
        self.hypotheses.push_back(
            Hypothesis(-1, -1, 0, 0, True, self.forest.begin(&model.symbols.top), -1)
        )
        self.columns.push_back(0)
        self.columns.push_back(1)

    def __len__(self):
        return len(self.words)

    def copy(self):
        cdef Walk other = Walk(self.model)
        self._copy_to(other)
        return other

    cdef void _copy_to(self, Walk other) except *:
        other.forest, other.words, other.tags = self.forest.copy(), self.words[:], self.tags[:]
        other.open_ends, other.inventory = OpenEnds(other.forest), self.inventory
        other.edges = self.edges
        other.edge_words, other.edge_starts = self.edge_words, self.edge_starts
        other.slots, other.slot_starts = self.slots, self.slot_starts
        other.hypotheses, other.columns, other.undone = self.hypotheses, self.columns, self.undone

    def rewind(self, int length):
        """Forget all but the first words. What the forest has of the others stays there, unused."""
        if length >= len(self.words):
            return
        cdef int edges = self.edge_starts[length]
        self.undone += len(self.words) - length
        del self.words[length:]
        self.forest.length = length
        self.edges.resize(edges)
        self.edge_words.resize(edges)
        self.edge_starts.resize(length)
        self.slots.resize(self.slot_starts[edges])
        self.slot_starts.resize(edges + 1)
        self.columns.resize(length + 2)
        self.hypotheses.resize(self.columns.back())

    def follow(self, Search search not None, str word):
        """Read the next word's column from a search that has reached it."""
        cdef int index = len(self.words)
        cdef const Edge[::1] edges = search.column(index)
        if self.inventory is None:
            self.inventory = self.model.symbols.inventory(search.actions, search.slots)
        cdef Scorer network = self.model.network
        cdef const uint8_t* states = search.work.trellis.memory.encoder.outputs.data()
        cdef int first = index + (index > 0)  # the sentence's start has a state too
        if network is not None:
            if network is not search.scorer:
                if self.states is None or len(self.states) != index:
                    self.states = States(network, self.words)
                self.states.extend([word])
                states = self.states.incremental.outputs.data()
            self._hear(first, index + 2 - first, states + first * network.encoder.width)
        self._advance(word, &edges[0], len(edges))
        self._add_slots(search.awaited(index))

    def read(self, lattice, words, best=None):
        """Read a whole lattice, and return the walk. `best` is its best finished path."""
        cdef const Edge[::1] edges = lattice.edges
        cdef const uint32_t[::1] offsets = lattice.offsets
        cdef int i
        self.inventory = self.model.symbols.inventory(lattice.actions, lattice.slots)
        self.edges.reserve(len(edges))
        self.edge_words.reserve(len(edges))
        self.hypotheses.reserve(len(edges) + 8 * len(offsets))
        cdef States states
        if self.model.network is not None:
            states = states_of(self.model.network, words, lattice.states)
            self._hear(0, len(states) + 1, states.incremental.outputs.data())
        cdef vector[int] first_words
        for i in range(len(offsets) - 1):
            first_words.push_back(self.forest.words.size())
            self._advance(words[i], &edges[offsets[i]], offsets[i + 1] - offsets[i])
        offsets = lattice.repaired
        for i in range(len(offsets) - 1):
            self._add_edges(i, first_words[i], &edges[offsets[i]], offsets[i + 1] - offsets[i])
        self._add_slots(lattice.awaited)
        self.lattice, self.best = lattice, best
        return self

    def take_over(self, Walk other not None):
        """Read the lattice that another walk has, with what it worked out. That one is spent."""
        self.forest, self.open_ends = other.forest, other.open_ends
        self.inventory = other.inventory
        self.words, self.tags, self.chosen_senses = other.words, other.tags, other.chosen_senses
        self.edges.swap(other.edges)
        self.edge_words.swap(other.edge_words)
        self.edge_starts.swap(other.edge_starts)
        self.slots.swap(other.slots)
        self.slot_starts.swap(other.slot_starts)
        self.hypotheses.swap(other.hypotheses)
        self.hypotheses.resize(1)
        self.lattice, other.words, other.lattice = other.lattice, [], None
        cdef const uint32_t[::1] offsets = self.lattice.offsets
        for word in range(len(self.words)):
            self._add_column(offsets[word], offsets[word + 1])
        return self

    def scores(self, int word):
        """The log score of each hypothesis at a word, best first."""
        cdef int i
        return [self.hypotheses[i].score for i in range(self._at(word, 0), self.columns[word + 2])]

    def path(self, int word, int rank=0):
        """A hypothesis's edges, numbered as in the lattice."""
        cdef int index = self._at(word, rank)
        cdef list edges = []
        while index > 0:
            edges.append(self.hypotheses[index].edge)
            index = self.hypotheses[index].back
        return edges[::-1]

    def triples(self, int word, int rank=0):
        """The triples of a hypothesis at a word, by predicate and then argument."""
        cdef int index = self._at(word, rank)
        cdef vector[CandidateRole] rows
        if not self.model.tables:
            return []
        self._inspect(word, index, self.open_ends)
        complete = _current_triples(self)
        self.open_ends.label(rows)
        candidates = as_array(rows.data(), rows.size() * sizeof(CandidateRole), CANDIDATE)
        incomplete = incomplete_triples(candidates, self.model.roles, word)
        return sorted_triples(complete + incomplete)

    def complete_triples(self, int word, int rank=0):
        """Those of `triples` that have both ends, for a small part of the work."""
        cdef int index = self._at(word, rank)
        if not self.model.tables:
            return []
        self._grow(index)
        self.forest.current_frames(self.hypotheses[index].revision, self.current)
        return _current_triples(self)

    def senses(self, int word):
        """The best hypothesis's predicates at a word, each with its sense and its probability."""
        cdef const FrameState* frame
        cdef int position
        cdef dict found = {}
        self.complete_triples(word)
        words = self.words[:word + 1]
        for position in range(self.current.size() if self.model.tables else 0):
            if self.current[position] >= 0:
                frame = &self.forest.frames[self.current[position]]
                if is_kept(frame):
                    tag = self.tags[frame.setting.word]
                    senses = self.model.symbols.lexicon.senses(words, position, tag)
                    sense = best_sense(self.forest, frame, borne_out(senses, words[position + 1 :]))
                    found[position] = sense, round(frame.probability, 3)
        return found

    def evidence(self, int word):
        """For each of a word's best complete triples: its probability, its predicate's, and
        whether its phrase is closed."""
        cdef const FrameState* frame
        cdef const Pair* pair
        cdef int position, i
        cdef dict found = {}
        self._inspect(word, self._at(word, 0), self.open_ends)
        for position in range(self.current.size()):
            if self.current[position] >= 0:
                frame = &self.forest.frames[self.current[position]]
                for i in range(frame.n_pairs):
                    pair = &self.forest.pairs[frame.first_pair + i]
                    if pair.role >= 0:
                        head = self.forest.words[pair.content].position
                        found[self.model.roles[pair.role], head, position] = (
                            pair.probability, frame.probability, pair.end > 0
                        )
        return found

    def prefix_rows(self):
        """Every word's best triples: the complete as `HELD` rows, and the others as `CANDIDATE`."""
        cdef vector[CandidateRole] rows
        cdef vector[Interval] ended, live, kept
        cdef vector[Held] found
        cdef int word, n = len(self.words)
        cdef size_t at
        with nogil:
            for word in range(n + 1):
                found.clear()
                if word < n:
                    self._inspect(word, self.columns[word + 1], self.open_ends)
                    self.forest.triples(self.current, found)
                    self.open_ends.label(rows)
                    sort(found.begin(), found.end(), comes_first)
                kept.clear()
                at = 0
                for triple in found:
                    while at < live.size() and comes_first(live[at].triple, triple):
                        ended.push_back(live[at])
                        at += 1
                    if at < live.size() and order(live[at].triple) == order(triple):
                        kept.push_back(Interval(triple, live[at].since, word + 1))
                        at += 1
                    else:
                        kept.push_back(Interval(triple, word, word + 1))
                ended.insert(ended.end(), live.begin() + at, live.end())
                live.swap(kept)
        return (
            as_array(ended.data(), ended.size() * sizeof(Interval), HELD),
            as_array(rows.data(), rows.size() * sizeof(CandidateRole), CANDIDATE),
        )

    def frames(self):
        """The frames of the best finished analysis."""
        cdef size_t mark = self.hypotheses.size()
        frames = self._frames(self._best_finished())
        self.hypotheses.resize(mark)
        return frames

    def log_probability(self):
        """The log probability of all the labeller's decisions on that analysis."""
        cdef vector[int] frames
        cdef size_t mark = self.hypotheses.size()
        cdef int finished = self._best_finished()
        self.forest.current_frames(self.hypotheses[finished].revision, frames)
        self.hypotheses.resize(mark)
        return sum([self.forest.frames[frame].log_probability for frame in frames if frame >= 0])

    cdef int _at(self, int word, int rank) except -1:
        is_read = 0 <= word < len(self.words)
        if not (is_read and 0 <= rank < self.columns[word + 2] - self.columns[word + 1]):
            raise IndexError(f"there is no hypothesis {rank} at word {word}")
        return self.columns[word + 1] + rank

    cdef void _advance(self, str word, const Edge* edges, int n_edges) except *:
        self.edge_starts.push_back(self.edges.size())
        self.words.append(word)
        self.forest.length = len(self.words)
        self._add_edges(len(self.words) - 1, self.forest.words.size(), edges, n_edges)
        self._add_column(self.edge_starts.back(), self.edges.size())

    cdef void _add_edges(self, int position, int first_word, const Edge* edges, int n) except *:
        """Each with its tagged word, which the forest may have already from `first_word` on."""
        cdef vector[TaggedWord]* words = &self.forest.words
        cdef size_t found
        cdef uint32_t tag
        cdef int i
        for i in range(n):
            found, tag = first_word, self.inventory.attachment(edges[i].action).tag
            while found < words.size() and (
                words[0][found].tag != tag or words[0][found].position != position
            ):
                found += 1
            if found == words.size():
                name = (<CompiledAction>self.inventory.actions[edges[i].action]).tag
                words.push_back(self.model.symbols.word(self.words[position], name).word)
                words.back().position = position
                self.tags.append(name)
            self.edge_words.push_back(found)
        self.edges.insert(self.edges.end(), edges, edges + n)

    cdef void _hear(self, int first, int n, const uint8_t* states) noexcept:
        self.forest.frame_head.read(first, n, states, NULL)
        self.forest.argument_head.read(first, n, states, NULL)

    cdef void _add_column(self, int first_edge, int end) except *:
        with nogil:
            self._extend(first_edge, end)
        self.columns.push_back(self.hypotheses.size())

    cdef void _add_slots(self, awaited) except *:
        """Take the `AWAITED` rows of the states that were read last."""
        cdef const Awaited[::1] rows = awaited
        cdef Py_ssize_t at = 0
        cdef size_t state
        for state in range(self.slot_starts.size() - 1, self.edges.size()):
            while at < len(rows) and rows[at].state == state:
                kind = self.inventory.slot(rows[at].slot)
                self.slots.push_back(OpenSlot(kind, rows[at].height, rows[at].probability))
                at += 1
            self.slot_starts.push_back(self.slots.size())

    cdef void _inspect(self, int word, int index, OpenEnds open_ends) noexcept nogil:
        """Put a hypothesis's frames in `current`, and have `open_ends` go up its fringe."""
        self._grow(index)
        cdef const Hypothesis* hypothesis = &self.hypotheses[index]
        cdef const int32_t* bounds = &self.slot_starts[self.edge_starts[word] + hypothesis.state]
        cdef const OpenSlot* slots = self.slots.data() + bounds[0]
        self.forest.current_frames(hypothesis.revision, self.current)
        open_ends.find(self.current, hypothesis.growth.leaf, slots, bounds[1] - bounds[0])

    cdef void _extend(self, int first_edge, int end) noexcept nogil:
        """Add the new column's hypotheses."""
        cdef int previous = self.columns[self.columns.size() - 2], state = 0, back
        cdef const Edge* edge
        while first_edge + state < end and self.edges[first_edge + state].target == state:
            edge = &self.edges[first_edge + state]
            back = previous + edge.source
            self.hypotheses.push_back(
                ungrown(back, first_edge + state, state, self.hypotheses[back].score + edge.score)
            )
            state += 1

    cdef void _grow(self, int index) noexcept nogil:
        """Work out a hypothesis's tree and frames, and first those of any before it."""
        cdef int oldest
        cdef Hypothesis* hypothesis
        cdef const Hypothesis* back
        cdef const Edge* edge
        while not self.hypotheses[index].is_grown:
            oldest = index
            while not self.hypotheses[self.hypotheses[oldest].back].is_grown:
                oldest = self.hypotheses[oldest].back
            hypothesis = &self.hypotheses[oldest]
            back = &self.hypotheses[hypothesis.back]
            if hypothesis.edge < 0:
                hypothesis.growth = self.forest.finish(back.growth.leaf)
            else:
                edge = &self.edges[hypothesis.edge]
                hypothesis.growth = self.forest.grow(
                    back.growth.leaf, edge.site, self.inventory.attachments[edge.action],
                    self.edge_words[hypothesis.edge],
                )
            hypothesis.revision = self.forest.propagate(
                back.revision, back.growth.leaf, hypothesis.growth
            )
            hypothesis.is_grown = True
            self._grown(oldest)

    cdef void _grown(self, int index) noexcept nogil:
        """A subclass's chance to score a hypothesis."""

    cdef int _finish(self, int index, float score) noexcept nogil:
        self.hypotheses.push_back(ungrown(index, -1, self.hypotheses[index].state, score))
        self._grow(self.hypotheses.size() - 1)
        return self.hypotheses.size() - 1

    cdef int _along(self, const vector[int32_t]& edges) noexcept nogil:
        """The hypothesis for a path. What the walk lacks of it is added after all the others."""
        cdef int index = 0, extra = self.columns.back(), word, at
        cdef const Edge* edge
        cdef float score
        for word in range(edges.size()):
            at = self.columns[word + 1] if index < extra else index + 1
            while at < self.hypotheses.size() and (
                self.hypotheses[at].back != index or self.hypotheses[at].edge != edges[word]
            ):
                at = extra if at + 1 == self.columns[word + 2] else at + 1
            if at == self.hypotheses.size():
                edge = &self.edges[edges[word]]
                score = self.hypotheses[index].score + edge.score
                self.hypotheses.push_back(ungrown(index, edges[word], edge.target, score))
            index = at
        return index

    cdef int _best_finished(self) except -1:
        if self.lattice is None:
            raise ValueError("a walk ends a sentence only if it has read a whole lattice")
        return self._finish(self._along((self.best or self.lattice.best_finished()).edges), 0)

    cdef list _frames(self, int finished):
        cdef vector[int] frames, ends
        cdef const FrameState* frame
        cdef const Pair* pair
        cdef int position, i
        cdef list found = [], args, roles = self.model.roles
        self.forest.current_frames(self.hypotheses[finished].revision, frames)
        self.forest.highest_ends(self.hypotheses[finished].growth.closed, ends)
        lexicon = self.model.symbols.lexicon
        for position in range(frames.size()):
            if frames[position] < 0 or not is_kept(&self.forest.frames[frames[position]]):
                continue
            frame = &self.forest.frames[frames[position]]
            if frames[position] not in self.chosen_senses:
                senses = lexicon.senses(self.words, position, self.tags[frame.setting.word])
                sense = senses[0] if len(senses) == 1 else best_sense(self.forest, frame, senses)
                self.chosen_senses[frames[position]] = sense, lexicon.propbank.descriptions(sense)
            sense, descriptions = self.chosen_senses[frames[position]]
            args = []
            for i in range(frame.n_pairs):
                pair = &self.forest.pairs[frame.first_pair + i]
                if pair.role >= 0:
                    role, head = roles[pair.role], self.forest.words[pair.content].position
                    start, end = (head, head + 1) if role in self.model.word_roles else (
                        pair.start, pair.end or ends[pair.start]
                    )
                    share = <int>(pair.probability * 1000) / 1000.0
                    args.append(tuple.__new__(Argument, (
                        role, start, end, head, "isrl", share, descriptions.get(role)
                    )))
            args.sort(key=start_of)
            share = <int>(frame.probability * 1000) / 1000.0
            found.append(tuple.__new__(Frame, (position, sense, tuple(args), share)))
        return found


def start_of(argument):
    return argument[1]


cdef str best_sense(Propagation forest, const FrameState* frame, senses):
    cdef WeightTable table = forest.model.tables["senses"]
    cdef const Pair* pairs = forest.pairs.data() + frame.first_pair
    cdef vector[float] scores = heard_senses(forest, frame, senses)
    cdef int i
    for i, sense in enumerate(senses):
        if wants(table, forest.features):
            describe_sense(
                forest.words.data(), &frame.setting, pairs, frame.n_pairs, sense, forest.features
            )
        scores[i] += weigh(table, forest.features)
    return senses[best_of(scores.data(), scores.size())]


cdef vector[float] heard_senses(Propagation forest, const FrameState* frame, senses):
    cdef const Pair* pairs = forest.pairs.data() + frame.first_pair
    cdef vector[float] scores = vector[float](len(senses))
    cdef int i
    if forest.frame_head is not None:
        forest.ask_frame(frame, forest.frame_head.query)
        forest.frame_head.activate()
        for i, sense in enumerate(senses):
            sense_keys(
                forest.words.data(), &frame.setting, pairs, frame.n_pairs, sense, forest.features
            )
            scores[i] = forest.frame_head.option(forest.features)
    return scores


cdef list _current_triples(Walk walk):
    """The complete triples of the frames in `current`."""
    cdef vector[Held] found
    walk.forest.triples(walk.current, found)
    roles = walk.model.roles
    return [Triple(roles[t.role], t.argument, t.predicate) for t in found]
