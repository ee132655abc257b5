"""Incremental role propagation: which frames a step opens, completes or revises.

A predicate opens a frame with the phrases to its left that the lexicon allows as arguments: the
siblings of its ancestors, which is how control, relative clauses, auxiliaries and coordination lead
to the real argument. A phrase to its right joins when its content head is read. The frame is
labelled again whenever the predicate gains a complement, since "is" and "is going", or "opened" and
"opened it", treat their subjects differently.
"""

from libc.math cimport expf, logf
from libc.string cimport memset

from ..derivation.fringe cimport HEAD, LEFT_ARGUMENT
from ..scoring.kernels.matrices cimport log_sum
from ..scoring.kernels.vectors cimport add_scaled
from ..scoring.linear.hashing cimport mix
from ..scoring.linear.table cimport hash_text, softmax, wants, weigh, weigh_labels
from .role_features cimport UNSETTLED, describe_argument, describe_predicate, lexicon_key
from .forest cimport climb
from .role_queries cimport ask_argument, ask_frame
from .symbols cimport Category, join, join3

from .word_facts import role_bit

cdef enum:
    LEFT_REACH = 5  # crossings between a predicate and an argument to its left
    MAX_LEVELS = 16
    MAX_SIBLINGS = 8
    MAX_PAIRS = 32

cdef float UNLIKELY = 0.1  # below this a pair is not worth labelling


cdef class RoleModel:
    """Without `entries` every phrase is a candidate, and without `tables` none is labelled.

    A score is the sum of a table's and, if there is a `network`, of one of its heads'.
    `word_roles` cover only their phrase's content head, as a light verb's noun does in PropBank.
    """

    def __init__(
        self, Symbols symbols, roles=(), word_roles=(), entries=None, tables=None,
        float threshold=0.5, Scorer network=None,
    ):
        self.symbols, self.roles, self.entries = symbols, list(roles), entries
        self.threshold, self.network = threshold, network
        self.word_roles, self.tables = list(word_roles), tables or {}
        for key, mask in entries or ():
            self.candidates.at(key)[0] = mask
        self.names = [<uint32_t>hash_text(role) for role in roles]
        self.numbers = [role_bit(role) for role in roles]
        places = {f"R-{role}": place for place, role in enumerate(roles)}
        self.referents = [places.get(role, -1) for role in roles]
        self.predicates, self.identifier, self.labeller, self.expectations = map(
            self.tables.get, ("predicates", "identifier", "labeller", "expectations")
        )


cdef inline float logistic(float score) noexcept nogil:
    return 1 / (1 + expf(-min(max(score, -15), 15)))


cdef inline uint64_t pair_key(const Pair* pair) noexcept nogil:
    cdef uint64_t key = mix(
        <uint64_t>pair.label << 32 | pair.path, <uint64_t>pair.governor << 32 | pair.between
    )
    key = mix(key, <uint64_t>pair.neighbour << 32 | pair.content)
    return mix(key, (<uint64_t>pair.start << 16 | pair.end) << 16 | pair.link)


cdef inline bint is_complement(const Phrase* phrase, const Category* parent) noexcept nogil:
    return phrase.head_before >= 0 and (phrase.category.bit & parent.right_arguments) != 0


cdef class Propagation(Forest):
    def __init__(self, RoleModel model not None):
        self.model = model
        self.scores.resize(len(model.roles) + 2)
        if model.network is not None:
            self.frame_head = BoundHead(model.network.heads["frame"])
            self.argument_head = BoundHead(model.network.heads["argument"])

    cdef Propagation copy(self):
        cdef Propagation other = Propagation(self.model)
        other.words, other.phrases, other.trails = self.words, self.phrases, self.trails
        other.length = self.length
        other.pairs, other.verdicts, other.frames = self.pairs, self.verdicts, self.frames
        other.revisions, other.known = self.revisions, self.known
        if self.frame_head is not None:
            other.frame_head = self.frame_head.copy()
            other.argument_head = self.argument_head.copy()
        return other

    cdef int propagate(self, int revision, int previous_leaf, Growth growth) noexcept nogil:
        """The frames after a step, or after the end of the sentence, given those before."""
        cdef int word = self.phrases[growth.leaf].first
        cdef int previous = self.phrases[previous_leaf].first, old
        cdef const Phrase* top
        cdef Change* change
        cdef size_t i
        self.changes.clear()
        if previous >= 0 and self.words[previous].may_be_predicate:
            self._change(previous).after = word if growth.top >= 0 else -1
        if growth.top >= 0:
            top = &self.phrases[growth.top]
            if top.governor >= 0 and self.words[top.governor].may_be_predicate:
                if is_complement(top, self.phrases[top.parent].category):
                    self._change(top.governor).complement = top.category.name
                if top.category.is_anchored:
                    self._change(top.governor).anchor = self.words[word].form
            self._complete(growth.leaf)
        for i in range(self.changes.size()):
            change = &self.changes[i]
            old = self._find(revision, change.word)
            self.revisions.push_back(Revision(self._revise(old, change, word), old, revision))
            revision = self.revisions.size() - 1
        if growth.top >= 0 and self.words[word].may_be_predicate:
            self.revisions.push_back(Revision(self._open(growth.leaf), -1, revision))
            revision = self.revisions.size() - 1
        return revision

    cdef void current_frames(self, int revision, vector[int]& frames) noexcept nogil:
        """The newest version of each frame, by its predicate's position; -1 for other words."""
        cdef int frame, position
        frames.assign(self.length, -1)
        while revision >= 0:
            frame = self.revisions[revision].frame
            position = self.words[self.frames[frame].setting.word].position
            if frames[position] < 0:
                frames[position] = frame
            revision = self.revisions[revision].next

    cdef void triples(self, const vector[int]& frames, vector[Held]& out) noexcept nogil:
        """The complete triples of a hypothesis's `current_frames`."""
        cdef const Pair* pair
        cdef size_t position
        cdef int i
        out.clear()
        for position in range(frames.size()):
            if frames[position] >= 0:
                for i in range(self.frames[frames[position]].n_pairs):
                    pair = &self.pairs[self.frames[frames[position]].first_pair + i]
                    if pair.role >= 0:
                        out.push_back(Held(pair.role, self.words[pair.content].position, position))

    cdef int _find(self, int revision, int word) noexcept nogil:
        while self.frames[self.revisions[revision].frame].setting.word != word:
            revision = self.revisions[revision].next
        return self.revisions[revision].frame

    cdef Change* _change(self, int word) noexcept nogil:
        cdef size_t i
        for i in range(self.changes.size()):
            if self.changes[i].word == word:
                return &self.changes[i]
        self.changes.resize(self.changes.size() + 1)
        self.changes.back().word = word
        return &self.changes.back()

    cdef void _complete(self, int leaf) noexcept nogil:
        """Pair each phrase whose content head is the new word with the predicates that see it."""
        cdef const Phrase* phrase = &self.phrases[leaf]
        cdef const Phrase* left
        cdef int word = phrase.first, at, seen
        cdef Heads heads = Heads(word, word)
        cdef Pair pair
        cdef Change* change
        while heads.content == word and phrase.parent >= 0:
            at, seen = phrase.visible, 0
            while at >= 0 and seen < MAX_SIBLINGS:
                if self._describe(&pair, phrase, &self.trails[at], word, phrase.content_before):
                    left = &self.phrases[phrase.left]
                    pair.neighbour = join(left.category.name, left.link)
                    change = self._change(self.trails[at].predicate)
                    change.has_pair, change.pair = True, pair
                at, seen = self.trails[at].next, seen + 1
            heads = self.rise(phrase, heads)
            phrase = &self.phrases[phrase.parent]

    cdef bint _describe(
        self, Pair* pair, const Phrase* phrase, const Trail* trail, int content, int governor
    ) noexcept nogil:
        """Fill in what the phrase and the way to it say. False if the lexicon rules it out."""
        if phrase.category.is_punctuation:
            return False
        memset(pair, 0, sizeof(Pair))
        pair.label, pair.link = phrase.category.name, phrase.link
        pair.start, pair.content = phrase.start, content
        pair.end = phrase.end if phrase.start < self.words[trail.predicate].position else 0
        pair.path, pair.ancestor, pair.crossings = trail.path, trail.label, trail.crossings
        pair.first = self.words[phrase.first].form
        pair.anchor = pair.first if phrase.category.is_anchored else 0
        if governor >= 0 and governor != trail.predicate:
            pair.governor = self.words[governor].lemma
        pair.role = -1
        pair.candidates = self.model.candidates.get(
            lexicon_key(self.words[trail.predicate].kind, pair)
        )
        return pair.candidates != 0 or not self.model.candidates.size()

    cdef int _open(self, int leaf) noexcept nogil:
        cdef const Phrase* node = &self.phrases[leaf]
        cdef const Phrase* parent = &self.phrases[node.parent]
        cdef const Phrase* sibling
        cdef const Phrase* nearer
        cdef int word = node.first, level = 0, i
        cdef Trail trail = Trail(word, -1, 0, 0, 0)
        cdef Heads heads = Heads(word, word)
        cdef uint32_t between = 0
        cdef Pair pair
        cdef FrameState frame
        memset(&frame, 0, sizeof(FrameState))
        frame.setting = Setting(word, node.before, -1, 0, 0, UNSETTLED, 0, word)
        frame.setting.place = join3(
            node.link, parent.category.name, self.phrases[max(parent.parent, 0)].category.name
        )
        frame.first_pair = self.pairs.size()
        while node.parent > 0 and level < MAX_LEVELS:
            parent = &self.phrases[node.parent]
            trail = climb(trail, node.link, parent.category.name)
            if trail.crossings > LEFT_REACH:
                break
            heads = self.rise(node, heads)
            if not frame.setting.governor and node.governor >= 0:
                frame.setting.governor = self.words[node.governor].lemma
            nearer = node
            for i in range(MAX_SIBLINGS):
                if nearer.left < 0:
                    break
                sibling = &self.phrases[nearer.left]
                if self.pairs.size() < frame.first_pair + MAX_PAIRS // 2 and self._describe(
                    &pair, sibling, &trail, sibling.content, heads.content
                ):
                    pair.between, pair.neighbour = between, join(
                        nearer.category.name, nearer == node
                    )
                    self.pairs.push_back(pair)
                if sibling.last_child >= 0 and (
                    sibling.link == LEFT_ARGUMENT
                    or sibling.category.name != parent.category.name
                    and (sibling.link == HEAD or is_complement(sibling, parent.category))
                ):
                    between = join3(between, sibling.category.name, sibling.link)
                nearer = sibling
            node, level = parent, level + 1
        return self._intern(frame)

    cdef int _revise(self, int old, const Change* change, int word) noexcept nogil:
        cdef FrameState frame = self.frames[old]
        cdef Pair pair = change.pair
        cdef int i
        if change.complement or frame.setting.complements == UNSETTLED or (
            change.anchor and not frame.setting.anchor
        ):
            frame.setting.latest = word
        if frame.setting.complements == UNSETTLED:
            frame.setting.complements, frame.setting.after = 0, change.after
        if change.complement:
            frame.setting.complements = join(frame.setting.complements, change.complement)
        if not frame.setting.anchor:
            frame.setting.anchor = change.anchor
        frame.first_pair = self.pairs.size()
        for i in range(self.frames[old].first_pair, self.frames[old].first_pair + frame.n_pairs):
            if change.has_pair and self.pairs[i].start == pair.start:
                continue  # the same phrase, with a later content head
            self.pairs.push_back(self.pairs[i])
            if not self.pairs[i].end and not self.pairs[i].crossings:
                pair.between = join3(pair.between, self.pairs[i].label, self.pairs[i].anchor != 0)
        if change.has_pair and frame.n_pairs < MAX_PAIRS:
            self.pairs.push_back(pair)
        return self._intern(frame)

    cdef int _intern(self, FrameState frame) noexcept nogil:
        """Label a frame whose pairs are the last ones, unless another hypothesis has the same."""
        cdef const Setting* setting = &frame.setting
        cdef size_t i
        cdef float odds
        cdef const float* scores
        frame.n_pairs = self.pairs.size() - frame.first_pair
        frame.key = mix(
            mix(setting_key(setting), setting.place),
            <uint64_t>(setting.before + 1) << 32 | (setting.after + 1),
        )
        for i in range(frame.first_pair, self.pairs.size()):
            frame.key = mix(frame.key, pair_key(&self.pairs[i]))
        cdef int32_t* index = self.known.at(frame.key)
        if index[0]:
            self.pairs.resize(frame.first_pair)
            return index[0] - 1
        index[0] = self.frames.size() + 1
        if self.model.predicates is not None:
            if wants(self.model.predicates, self.features):
                describe_predicate(self.words.data(), setting, self.features)
            odds = weigh(self.model.predicates, self.features)
            if self.frame_head is not None:
                self.ask_frame(&frame, self.frame_head.query)
                scores = self.frame_head.answer()
                odds += scores[1] - scores[0]
            frame.probability = logistic(odds)
            self._decide(&frame)
        self.frames.push_back(frame)
        return self.frames.size() - 1

    cdef void ask_frame(self, const FrameState* frame, Query& query) noexcept nogil:
        cdef const Pair* pairs = self.pairs.data() + frame.first_pair
        ask_frame(self.words.data(), &frame.setting, pairs, frame.n_pairs, query)

    cdef int _verdict(self, const Setting* setting, const Pair* pair) noexcept nogil:
        cdef int32_t* index = self.known.at(mix(pair_key(pair), setting_key(setting)))
        if index[0]:
            return index[0] - 1
        index[0] = self.verdicts.size() + 1
        if wants(self.model.identifier, self.features) or wants(self.model.labeller, self.features):
            describe_argument(self.words.data(), setting, pair, self.features)
        cdef int n_roles = self.model.numbers.size(), role, guess
        cdef float* scores = self.scores.data()
        cdef Verdict verdict
        memset(&verdict, 0, sizeof(Verdict))
        cdef float odds = weigh(self.model.identifier, self.features)
        cdef const float* heard = NULL  # for no role, and then for each
        if self.argument_head is not None:
            ask_argument(self.words.data(), setting, pair, self.argument_head.query)
            heard = self.argument_head.answer()
            odds += log_sum(heard + 1, n_roles, scores) - heard[0]
        verdict.probability = logistic(odds)
        if verdict.probability > UNLIKELY:
            weigh_labels(self.model.labeller, self.features, scores)
            if heard:
                add_scaled(scores, 1, heard + 1, n_roles)
            for role in range(n_roles):
                if not pair.candidates >> (role % 64) & 1:
                    scores[role] = -1e9
            softmax(scores, n_roles)
            for guess in range(N_GUESSES):
                for role in range(n_roles):
                    if scores[role] > verdict.shares[guess]:
                        verdict.roles[guess], verdict.shares[guess] = role, scores[role]
                scores[verdict.roles[guess]] = 0
        self.verdicts.push_back(verdict)
        return self.verdicts.size() - 1

    cdef void _decide(self, FrameState* frame) noexcept nogil:
        """Give out roles, the surest first, each numbered role once."""
        cdef Pair* pairs = &self.pairs[frame.first_pair] if frame.n_pairs else NULL
        cdef const Verdict* verdict
        cdef int i, guess, best, best_role = 0
        cdef float probability, highest
        cdef bint is_taken
        frame.detected = 0
        frame.log_probability = logf(max(frame.probability, 1 - frame.probability))
        for i in range(frame.n_pairs):
            pairs[i].role = -1
            if is_kept(frame):
                pairs[i].verdict = self._verdict(&frame.setting, &pairs[i])
        while is_kept(frame):
            best, highest = -1, self.model.threshold
            for i in range(frame.n_pairs):
                verdict = &self.verdicts[pairs[i].verdict]
                for guess in range(N_GUESSES if pairs[i].role < 0 else 0):
                    probability = verdict.probability * verdict.shares[guess]
                    is_taken = (self.model.numbers[verdict.roles[guess]] & frame.detected) != 0
                    if probability > highest and not is_taken:
                        best, highest, best_role = i, probability, verdict.roles[guess]
            if best < 0:
                break
            pairs[best].role, pairs[best].probability = best_role, highest
            frame.detected |= self.model.numbers[best_role]
        for i in range(frame.n_pairs):
            if pairs[i].role >= 0 and self.model.referents[pairs[i].role] >= 0:
                self._add_antecedent(frame, &pairs[i])
        for i in range(frame.n_pairs if is_kept(frame) else 0):
            probability = pairs[i].probability
            if pairs[i].role < 0:
                probability = 1 - self.verdicts[pairs[i].verdict].probability
            frame.log_probability += logf(max(probability, 0.01))

    cdef void _add_antecedent(self, FrameState* frame, const Pair* pronoun) noexcept nogil:
        """R-ARG1 implies an ARG1. If none was found, it is the phrase before the pronoun."""
        cdef Pair* pairs = &self.pairs[frame.first_pair]
        cdef int role = self.model.referents[pronoun.role], i
        for i in range(frame.n_pairs):
            if pairs[i].role == role:
                return
        for i in range(frame.n_pairs):
            if (
                pairs[i].role < 0 and pairs[i].end
                and 0 <= pronoun.start - pairs[i].end <= 1  # a comma may stand between
                and pairs[i].candidates >> (role % 64) & 1
            ):
                pairs[i].role, pairs[i].probability = role, pronoun.probability
                frame.detected |= self.model.numbers[role]
                return


cdef inline uint64_t setting_key(const Setting* setting) noexcept nogil:
    """Of what the argument classifiers see."""
    cdef uint64_t key = mix(
        <uint64_t>setting.word << 32 | setting.governor,
        <uint64_t>setting.complements << 32 | setting.anchor,
    )
    return mix(key, <uint64_t>setting.latest << 1 | (setting.after < 0))
