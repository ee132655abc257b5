"""One sentence's beam, and what a word does to it. None of it needs Python."""

cimport cython
from libc.math cimport expf, log2f, logf
from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort

from ..derivation.fringe cimport begin, is_complete
from ..scoring.kernels.matrices cimport MOST_INPUTS, log_sum
from ..scoring.kernels.vectors cimport add_and_normalise, add_scaled, keep_larger, largest, to_fixed
from ..scoring.linear.hashing cimport mix
from .model.scorer cimport share_of_tag
from .model.transitions cimport CLOSE, SearchNode
from .sites cimport OpenSite, ScoredSite, impossible
from .surprisal cimport Surprisal, measure
from .trellis cimport Extent, SiteRange

cdef enum:
    MAX_TAGS = 4  # tried for a word
    EDGES_PER_STATE = 3

cdef float TAG_MARGIN = 0.75  # of the threshold: a word's less likely tags are not tried


# As a type, so that sorting inlines it.
cdef cppclass Better:
    bint compare "operator()"(const Expansion& a, const Expansion& b) noexcept nogil:
        if a.total != b.total:
            return a.total > b.total
        if a.source != b.source:
            return a.source < b.source
        return a.site < b.site if a.site != b.site else a.rule < b.rule


cdef inline bint better_scored(const Scored& a, const Scored& b) noexcept nogil:
    return a.score > b.score if a.score != b.score else a.index < b.index


@cython.final
cdef class Beam:
    """Keeps at most `width` fringes, each within `threshold` nats of the best.

    It serves one sentence after another, so that its arrays seldom need to grow.
    """

    def __init__(self, Scorer scorer not None):
        self.scorer, self.sites = scorer, Sites(scorer)
        self.phrases, self.final_look = PhraseScores(scorer, False), FinalLook(scorer)
        self.context.resize(scorer.site_width)
        self.expected.resize(scorer.n_classes)
        self.prior.resize(scorer.n_classes)
        self.trellis.memory = scorer.start
        cdef int leaf = begin[SearchNode](self.trellis.nodes).leaf
        self.trellis.states.push_back(State(leaf, 0, 1, 0, SiteRange(0, 0), 0))
        self.trellis.offsets.push_back(0)
        self.trellis.extents.push_back(Extent(self.trellis.nodes.size(), 0, 1, 0, 0, 0, 0))

    cdef void rewind(self, int length) noexcept nogil:
        """Forget all but the first words, at a cost that does not grow with them."""
        cdef Trellis* trellis = &self.trellis
        cdef Extent extent = trellis.extents[length]
        cdef int edges = trellis.offsets[length]
        self.scorer.resize(trellis.memory, length + 1)
        trellis.nodes.resize(extent.nodes)
        trellis.states.resize(extent.states)
        trellis.awaited.resize(extent.awaited)
        trellis.edges.resize(edges)
        trellis.origins.resize(edges)
        trellis.offsets.resize(length + 1)
        trellis.extents.resize(length + 1)
        trellis.measures.resize(length * N_MEASURES)
        self.length, self.has_looked = length, False
        self.sites.clear(length)

    cdef void push(self, Lexeme lexeme) noexcept nogil:
        """Read a word that has been encoded."""
        self.look_ahead()
        cdef Surprisal surprisal = Surprisal(0, 0) if self.is_guided else measure(
            self.scorer, self.outputs(self.length), self.expected.data(), lexeme
        )
        self.trellis.measures.push_back(surprisal.total)
        self.trellis.measures.push_back(surprisal.syntactic)
        self.trellis.measures.push_back(surprisal.total - surprisal.syntactic)
        cdef const int16_t* parts = self.trellis.memory.phrase_parts.data()
        self.phrases.use(parts, self.length + 2, self.scorer.n_parts)
        self.sites.score_phrases(self.phrases, self.scorer.closing_trust)
        if self.is_guided:
            self.sites.score_phrases(self.final_look.phrases, self.scorer.final_trust)
        self._expand(lexeme)
        self._prune()
        self.trellis.measures.push_back(not lexeme.is_known)
        self._end_column(surprisal.total)

    cdef void look_ahead(self) noexcept nogil:
        """Find each state's open sites, and from them how likely each class is to come next."""
        if self.has_looked:
            return
        self.has_looked = True
        cdef int n_classes = self.scorer.n_classes, width = self.scorer.hidden_width, first, i
        cdef int room = self.scorer.pooled.padded
        cdef const float* outputs = self.outputs(self.length)
        cdef const float* logits = outputs + self.scorer.classes_at
        cdef float normaliser = log_sum(logits, n_classes, self.prior.data())
        cdef State* states = self._states()
        for i in range(n_classes):
            self.prior[i], self.expected[i] = logits[i] - normaliser, 0
        for i in range(self._n_states()):
            states[i].sites = self.sites.add(self.trellis, states[i].leaf)
        to_fixed(outputs + self.scorer.fringe_at, self.context.data(), width)
        for i in range(<int>self.sites.scored.size()):
            self.sites.activate(i, self.context.data())
        self.known.clear(self._n_states())
        self.pooled.clear()
        for i in range(self._n_states()):
            states[i].classes = self._pool(&states[i]) * room

        cdef int n = self.known.size(), count
        cdef const uint8_t* inputs[MOST_INPUTS]
        cdef float* scores[MOST_INPUTS]
        self.distributions.resize(n * room)
        first = 0
        while first < n:
            count = min(n - first, <int>MOST_INPUTS)
            for i in range(count):
                inputs[i] = &self.pooled[(first + i) * width]
                scores[i] = &self.distributions[(first + i) * room]
            self.scorer.pooled.apply(inputs, count, scores)
            for i in range(count):
                add_and_normalise(scores[i], self.prior.data(), n_classes)
            first += count
        for i in range(self._n_states()):
            logits = &self.distributions[states[i].classes]
            add_scaled(self.expected.data(), states[i].weight, logits, n_classes)

    cdef void finish(self, vector[Ending]& endings, bint looks_again) noexcept nogil:
        """What ending the sentence now would do to each state, perhaps with the final look."""
        cdef SearchNode* nodes = self.trellis.nodes.data()
        cdef const State* states = self._states()
        cdef int end = self.scorer.n_classes - 1, rank = 0, leaf, levels, i
        cdef float score
        cdef bint complete
        self.look_ahead()
        cdef const int16_t* parts = self.trellis.memory.phrase_parts.data()
        self.phrases.use(parts, self.length + 1, self.scorer.n_parts)
        self.choices.clear()
        for i in range(self._n_states()):
            leaf = states[i].leaf
            score = logf(self.distributions[states[i].classes + end]) - states[i].outlook
            levels = nodes[leaf].depth - 1
            score += self.scorer.closing_trust * self.phrases.of_closing(nodes, leaf, levels)
            if looks_again:
                score += self.scorer.final_trust * self.final_look.phrases.of_closing(
                    nodes, leaf, levels
                )
            complete = is_complete[SearchNode](nodes, leaf, self.scorer.transitions.templates)
            endings.push_back(Ending(score, complete, 0))
            self.choices.push_back(Scored(states[i].score + score, i))
        sort(self.choices.begin(), self.choices.end(), better_scored)
        for level in range(1, -1, -1):
            for choice in self.choices:
                if endings[choice.index].complete == level:
                    endings[choice.index].rank = rank
                    rank += 1

    cdef const float* outputs(self, int position) noexcept nogil:
        """The network's, after so many words."""
        return &self.trellis.memory.outputs[position * self.scorer.state.padded]

    cdef State* _states(self) noexcept nogil:
        return &self.trellis.states[self.trellis.extents.back().first_state]

    cdef int _n_states(self) noexcept nogil:
        return self.trellis.extents.back().states - self.trellis.extents.back().first_state

    cdef int _pool(self, const State* state) noexcept nogil:
        """The row of `pooled` that has the most of each unit over a state's sites."""
        cdef const OpenSite* sites = &self.sites.open[state.sites.first]
        cdef const uint8_t* activations = self.sites.activations.data()
        cdef int width = self.scorer.hidden_width, i
        cdef uint64_t key = 0
        for i in range(state.sites.n):
            key = mix(key, sites[i].scored)
        cdef int32_t* row = self.known.at(key)
        if row[0]:
            return row[0] - 1
        row[0] = self.known.size()
        self.pooled.resize(row[0] * width)
        cdef uint8_t* pooled = &self.pooled[(row[0] - 1) * width]
        memcpy(pooled, activations + sites[0].scored * self.sites.width, width)
        for i in range(1, state.sites.n):
            keep_larger(pooled, activations + sites[i].scored * self.sites.width, width)
        return row[0] - 1

    cdef void _expand(self, Lexeme lexeme) noexcept nogil:
        """Collect the steps that come within the threshold, for the word's likeliest tags.

        Ranking stands P(tag | word, earlier words) / P(class | earlier words) in for the chance
        of the word given its class, since the tagger knows more about rare words.
        """
        cdef const float* logits = self.outputs(self.length + 1) + self.scorer.tags_at
        cdef int n_tags = self.scorer.n_tags, rank, tag, word_class
        cdef int n_states = self._n_states(), source
        cdef const State* states = self._states()
        cdef float evidence, base, floor
        cdef const State* state
        self.spare.assign(<float*>logits, <float*>logits + n_tags)
        if self.is_guided:
            logits = &self.final_look.tags[self.length * n_tags]
            add_scaled(self.spare.data(), self.scorer.tag_trust, logits, n_tags)
        cdef float top = largest(self.spare.data(), n_tags)
        self.taken = top
        self.choices.clear()
        for tag in range(n_tags):
            self.choices.push_back(Scored(self.spare[tag] - top, tag))
        self.spare.resize(n_states)
        for source in range(n_states):
            self.spare[source] = self.sites.most_gained(states[source].sites)
        to_fixed(self.outputs(self.length + 1), self.context.data(), self.scorer.site_width)
        self.expansions.clear()
        self.best_total = impossible()
        # Less likely tags get their turn only while no step has been found.
        for rank in range(n_tags):
            for tag in range(rank + 1, n_tags):
                if better_scored(self.choices[tag], self.choices[rank]):
                    self.choices[tag], self.choices[rank] = self.choices[rank], self.choices[tag]
            if self.expansions.size() and (
                rank >= MAX_TAGS or self.choices[rank].score < -TAG_MARGIN * self.threshold
            ):
                break
            tag = self.choices[rank].index
            word_class = lexeme.classes[tag]
            evidence = self.choices[rank].score - self.prior[word_class]
            for source in range(n_states):
                state = &states[source]
                base = state.score + evidence
                floor = self.best_total - self.threshold - self.spare[source]
                if base >= floor:  # which a class's probability can only lower
                    base += logf(self.distributions[state.classes + word_class])
                if base >= floor:
                    self._expand_state(source, tag, base)

    cdef void _expand_state(self, int source, int tag, float base) noexcept nogil:
        cdef SiteRange found = self._states()[source].sites
        cdef float best = self.sites.weigh(found, tag, self.context.data()), score
        if best == impossible():
            return
        # The slack lets the best step through, however its sum was rounded.
        cdef float floor = max(self.best_total, base + best) - self.threshold - 1e-3
        cdef const ScoredSite* site
        cdef const float* scores
        cdef Expansion* new
        cdef float bonus, least
        cdef int i, rule
        for i in range(found.n):
            site = &self.sites.scored[self.sites.open[found.first + i].scored]
            scores, bonus = &self.sites.action_scores[site.first_score], self.sites.bonuses[i]
            if base + (bonus + site.best) < floor:
                continue
            least = max(floor - base - bonus - max(site.as_phrase, 0) - 1e-3, impossible() / 2)
            for rule in range(site.first_rule, site.first_rule + site.n_rules):
                score = scores[rule - site.first_rule]
                if score < least:
                    continue
                score += site.as_phrase * (self.scorer.transitions.rules[rule].event == CLOSE)
                score += bonus
                self.expansions.resize(self.expansions.size() + 1)
                new = &self.expansions.back()
                new.total, new.step_score, new.rule, new.tag = base + score, score, rule, tag
                new.source, new.site = source, self.sites.open[found.first + i].height
                self.best_total = max(self.best_total, base + score)

    cdef int _select(self, int n) noexcept nogil:
        """Move the best of the first n expansions to the front, and return how many those are."""
        cdef int kept = 0, most = EDGES_PER_STATE * self.width, i
        cdef Better better
        for i in range(n):
            self.expansions[kept] = self.expansions[i]
            kept += self.expansions[i].total >= self.best_total - self.threshold
        if kept > most:
            first = self.expansions.begin()
            nth_element(first, first + most, first + kept, better)
        return min(kept, most)

    cdef void _add_outlooks(self, int n) noexcept nogil:
        """Judge each new fringe's open phrases with the word in view, in place of the old one's.

        So a word can change the odds of a step that was taken long before it.
        """
        cdef int mark = self.trellis.nodes.size(), leaf, i
        cdef const State* source
        cdef Expansion* one
        self.best_total = impossible()
        for i in range(n):
            one = &self.expansions[i]
            source = &self._states()[one.source]
            leaf = self.scorer.transitions.apply(
                self.trellis.nodes, source.leaf, one.site, one.rule, 0
            )
            if self.is_guided:
                one.outlook = self.final_look.phrases.of_open(self.trellis.nodes.data(), leaf)
                one.outlook *= self.scorer.repair_trust
            else:
                one.outlook = self.phrases.of_open(self.trellis.nodes.data(), leaf)
                one.outlook *= self.scorer.open_trust
            one.total += one.outlook - source.outlook
            self.best_total = max(self.best_total, one.total)
            self.trellis.nodes.resize(mark)

    cdef void _prune(self) noexcept nogil:
        """Take the best steps, merging those that reach equal fringes, and write the column."""
        cdef Trellis* trellis = &self.trellis
        cdef int first_edge = trellis.edges.size(), first_state = trellis.states.size()
        cdef int kept = self._select(self.expansions.size()), n_states = 0, leaf, target, mark, i
        cdef const Expansion* expansion
        cdef State source
        cdef State* state
        cdef int32_t* known
        cdef float share, total = 0, cost = 0, entropy = 0
        cdef Edge edge
        cdef Origin origin
        cdef Better better
        if self.scorer.open_phrases:
            self._add_outlooks(kept)
            kept = self._select(kept)
        sort(self.expansions.begin(), self.expansions.begin() + kept, better)
        self.known.clear(kept)
        self.merged.clear()
        self.merged_origins.clear()
        for i in range(kept):
            expansion = &self.expansions[i]
            source, mark = self._states()[expansion.source], trellis.nodes.size()
            leaf = self.scorer.transitions.apply(
                trellis.nodes, source.leaf, expansion.site, expansion.rule,
                self._prediction_cost(expansion),
            )
            known = self.known.at(trellis.nodes[leaf].signature)
            target = known[0] - 1 if known[0] else n_states
            edge = Edge(
                expansion.source, target, expansion.site, self.scorer.action_names[expansion.rule],
                expansion.total - source.score, expansion.step_score,
            )
            origin = Origin(
                source.leaf, expansion.rule, self.scorer.label_tags[trellis.nodes[leaf].label]
            )
            if target < n_states:
                trellis.nodes.resize(mark)
                self.merged.push_back(edge)
                self.merged_origins.push_back(origin)
            elif target < self.width:
                known[0] = n_states = n_states + 1
                trellis.states.push_back(
                    State(leaf, expansion.total, 0, expansion.outlook, SiteRange(0, 0), 0)
                )
                trellis.edges.push_back(edge)
                trellis.origins.push_back(origin)
            else:
                trellis.nodes.resize(mark)
                continue
            share = expf(logf(source.weight) + edge.score - self.best_total)
            trellis.states[first_state + target].weight += share
            total += share
            cost += share * self.scorer.transitions.verification_cost(
                trellis.nodes.data(), source.leaf, expansion.site, expansion.rule
            )
        trellis.edges.insert(trellis.edges.end(), self.merged.begin(), self.merged.end())
        trellis.origins.insert(
            trellis.origins.end(), self.merged_origins.begin(), self.merged_origins.end()
        )
        # A path's score is then the log of its share of the beam; a state's, relative to the best.
        cdef float normaliser = self.best_total + logf(total)
        self.taken += normaliser
        for i in range(first_edge, <int>trellis.edges.size()):
            trellis.edges[i].score -= normaliser
        for i in range(n_states):
            state = &trellis.states[first_state + i]
            state.score -= self.best_total
            share = state.weight = max(state.weight / total, <float>1e-30)
            entropy -= share * log2f(share)
        cdef float surprisal = trellis.measures[self.length * N_MEASURES]
        trellis.measures.push_back(max(entropy, 0))
        trellis.measures.push_back(cost / total)
        trellis.measures.push_back(surprisal + cost / total)

    cdef float _prediction_cost(self, const Expansion* expansion) noexcept nogil:
        """-log2 P(tag, step | fringe): how unlikely a prediction tree was where it joined."""
        if not self.scorer.transitions.rules[expansion.rule].predicts:
            return 0
        cdef const float* classes = &self.distributions[self._states()[expansion.source].classes]
        cdef float share = share_of_tag(self.scorer, expansion.tag, classes)
        return max(-log2f(share) - expansion.step_score / logf(2), <float>0)

    cdef void _end_column(self, double bits) noexcept nogil:
        """Note each new state's likely slots. The next word's sites use the same distributions."""
        cdef Trellis* trellis = &self.trellis
        cdef Extent last = trellis.extents.back()
        cdef size_t i
        self.sites.clear(self.length + 1)
        for i in range(last.states, 0 if self.is_guided else trellis.states.size()):
            self.sites.slots.list_awaited(
                trellis.nodes.data(), trellis.states[i].leaf,
                trellis.offsets.back() + i - last.states, trellis.memory, trellis.awaited,
            )
        trellis.offsets.push_back(trellis.edges.size())
        trellis.extents.push_back(Extent(
            trellis.nodes.size(), last.states, trellis.states.size(), trellis.awaited.size(),
            last.bits + bits, last.taken + self.taken, self.expected[self.scorer.n_classes - 1],
        ))
        self.length, self.has_looked = self.length + 1, False
