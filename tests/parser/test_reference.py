"""The compiled search against a plain one: floats, whole trees, no caches and no shortcuts."""

from bisect import bisect_right
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from scipy.special import expit, log_softmax, logsumexp

from spacy_pltag.derivation.actions import Step, read_action, read_slot
from spacy_pltag.parser.model.layout import (
    KEY_SCALE,
    KEY_WIDTH,
    SLOT_FLOOR,
    Layout,
)
from spacy_pltag.parser.model.weights import as_floats
from spacy_pltag.parser.search import Search

from .plain_engine import Node, PlainPrefix

CEILING = 127 / 16
LINKS = {"+": 0, "=": 0, "^": 1, "!": 2}
TOLERANCE = 0.3  # nats, for what rounding activations to seven bits can add up to
SENTENCES = ["The dog wanted to open the old door .", "She zorped a blick", ", the of ."]


def size(words):
    return bisect_right([1, 2, 3, 4, 5, 7, 11, 18], words)


def lstm_cell(gates, cell):
    a, forget, out, fresh = np.split(gates, 4)
    cell = expit(forget) * cell + expit(a) * np.tanh(fresh)
    return expit(out) * np.tanh(cell), cell


class Reference:
    def __init__(self, scorer, words):
        self.grammar, self.lexicon, self.words = scorer.grammar, scorer.lexicon, words
        self.layout = layout = Layout(*scorer.sizes, len(self.grammar.tags), self.lexicon.n_classes)
        self.weights = {name: as_floats(matrix) for name, matrix in scorer.weights.items()}
        self.biases = {name: matrix["biases"] for name, matrix in scorer.weights.items()}
        inputs = [([0], [])]
        inputs += [(self.lexicon.feature_rows(word), scorer.pieces.ends(word)) for word in words]
        hidden, cells = np.zeros((2, layout.depth, layout.width))
        self.states, self.outputs = [], []
        for rows, pieces in inputs:
            x = np.hstack([self.lookup("embeddings", rows), self.lookup("vectors", pieces) / 2])
            word = self.linear("word", x)
            for i in range(layout.depth):
                gates = (
                    self.linear(f"input{i}", hidden[:i].sum(0))
                    if i
                    else word[: layout.encoder_inputs]
                )
                hidden[i], cells[i] = lstm_cell(
                    gates + self.weights[f"lstm{i}"] @ hidden[i], cells[i]
                )
            self.states.append(hidden.sum(0))
            self.outputs.append(self.linear("state", self.states[-1]))
            self.outputs[-1][: layout.shared] += word[layout.encoder_inputs :][: layout.shared]
        self.scorer = scorer
        self.phrase_labels = sorted(
            {x for a in self.grammar.actions for x in read_action(a).phrases}
        )
        sides = [self.states, None]
        for level, name in enumerate(layout.passes):
            order = 1 if level % 2 else -1
            hidden, cell, states = np.zeros(layout.backward_width), 0, []
            for gates in self.of_both(name, *sides)[::order]:
                hidden, cell = lstm_cell(gates + self.weights[f"{name}lstm0"] @ hidden, cell)
                states.append(hidden)
            sides[order < 0] = states[::order]
        closing = [self.linear("closing_parts", state) for state in self.states]
        self.parts = {"closing": closing, "final": self.of_both("final", *sides)}

    def of_both(self, name, forward, backward):
        sums = [self.linear(f"{name}_forward", state) for state in forward]
        rest = [self.weights[f"{name}_backward"] @ state for state in backward or ()]
        return np.add(sums, rest or 0)

    def odds(self, look, label, start, end, is_last=False, is_open=False):
        width, places = self.layout.phrase_width, [start, start + 1, end, end + 1][: 4 - is_last]
        inputs = sum(self.parts[look][at][i * width :][:width] for i, at in enumerate(places))
        inputs = inputs + self.weights[f"{look}_lengths"][size(end - start)]
        scores = self.linear(f"{look}_phrases", np.clip(inputs, 0, CEILING))
        return scores[self.phrase_labels.index(label) + is_open * len(self.phrase_labels)]

    def outlook(self, steps, look="closing"):
        """What the phrases that were open before the last word, and took it, count for."""
        phrases = {(node.label, node.start) for node in self.prefix(steps).fringe[1:]}
        trust = self.scorer.open_trust if look == "closing" else self.scorer.repair_trust
        return trust * sum(self.odds(look, *one, len(steps) - 1, is_open=True) for one in phrases)

    def closed(self, look, steps, step=None):
        """The log odds of the phrases that a step closes, or the end of the sentence does."""
        fringe = self.prefix(steps).fringe
        kept = len(fringe) - step.site - bool(step.action.wrap) if step else 1
        phrases = {(node.label, node.start) for node in fringe[kept:]}
        return sum(self.odds(look, *phrase, len(steps), is_last=not step) for phrase in phrases)

    def revision(self, steps, step):
        tags = log_softmax(self.parts["final"][len(steps) + 1][self.layout.phrase_parts :])
        tag = self.scorer.tag_trust * tags[self.grammar.tag_ids[step.action.tag]]
        return tag + self.scorer.final_trust * self.closed("final", steps, step)

    def ending(self, steps):
        score = self.classes(self.prefix(steps))[0][-1] - self.outlook(steps)
        score += self.scorer.closing_trust * self.closed("closing", steps)
        return score + self.scorer.final_trust * self.closed("final", steps)

    def lookup(self, name, rows):
        return self.weights[name][[row for row in rows if row >= 0]].sum(axis=0)

    def linear(self, name, x):
        return self.weights[name] @ x + self.biases[name]

    def prefix(self, steps):
        return PlainPrefix(lambda _, label, tag: self.templates(self.root(label, tag)), steps)

    def root(self, label, tag):
        wanted = [self.grammar.label_ids[label], self.grammar.label_ids[tag]]
        return next((p for *key, p in self.grammar.templates.roots.tolist() if key == wanted), 1)

    def outcomes(self, place):
        """Each one's row, its slot's label or None, whether it is next, and the place after."""
        tries = self.grammar.templates
        for row in range(*tries.starts[place : place + 2]):
            slot, is_next, target = tries.outcomes[row]
            yield row, read_slot(tries.slots[slot]).label if slot else None, is_next, target

    def templates(self, place):
        arcs = {label: target for _, label, _, target in self.outcomes(place)} or {None: 1}
        ends = [()] * (arcs.pop(None, None) is not None)
        return ends + [(x, *rest) for x, target in arcs.items() for rest in self.templates(target)]

    def next_slots(self, prefix, node):
        """Each outcome of the node's place, with its probability."""
        if not node.has_trie:
            return []
        ids, tag, child = self.grammar.label_ids, prefix.tags[node.head], node.children[-1]
        place = self.root(node.label, tag)
        for filled in node.filled:
            place = next(target for _, label, _, target in self.outcomes(place) if label == filled)
        kind = len(ids) + ids[child.label] * 4 + "+^!=".index(child.link)
        inputs = self.outputs[node.head + 1][self.layout.template]
        inputs = inputs + self.linear("since", self.states[len(prefix.tags)])
        hidden = np.clip(inputs + self.lookup("slot_symbols", [ids[tag], kind]), 0, CEILING)
        outcomes = list(self.outcomes(place))
        scores = self.linear("templates", hidden)[[row for row, *_ in outcomes]]
        return list(zip(outcomes, np.exp(scores - logsumexp(scores)))) if outcomes else []

    def events(self, prefix, node):
        """The probability of an adjunct next, of closing, and of each label filling a slot."""
        found = dict.fromkeys(["adjoin", None, *self.grammar.templates.slot_labels], 0.0)
        for (_, label, is_next, _), probability in self.next_slots(prefix, node):
            found[label if is_next else "adjoin"] += probability
        return found

    def sites(self, prefix):
        """Each open site, lowest first, with the sum of its embeddings."""
        ids, n, length = self.grammar.label_ids, len(self.grammar.labels), len(prefix.tags)

        def kind(node):
            return ids[node.label] * 3 + LINKS[node.link]

        def siblings(parent):
            left = [0, 0, *map(kind, parent.children[:-1])] if parent else [0, 0]
            return left[-1], left[-2], left[2] if len(left) > 2 else 0

        def tag(node):
            return 0 if node.head is None else ids[prefix.tags[node.head]]

        for depth, node in reversed(list(enumerate(prefix.fringe))):
            child = node.children[-1] if node.children else Node("", 0)
            parent, grandparent = (prefix.fringe[max(depth - up, 0)] for up in (1, 2))
            group = ids[node.label] * 2 + (length > 0 and not node.is_predicted)
            fields = [
                (6, group * 3 + LINKS[node.link]),
                (3, kind(child)),
                *((3, value) for value in siblings(node)),
                *((3, value) for value in siblings(parent if depth else None)[:2]),
                (2, ids[parent.label] * 2 + (parent.head is not None)),
                (3, ids[grandparent.label] * 3 + LINKS[parent.link]),
                (1, tag(node)),
                (1, tag(child)),
            ]
            starts = np.cumsum([0] + [width * n for width, _ in fields])
            rows = [start + value for start, (_, value) in zip(starts, fields)]
            rows += [starts[-1] + size(length - child.start)]
            rows += [starts[-1] + 9 + size(child.start - node.start)]
            total = self.lookup("symbols", rows)
            start = node.start if length else None
            for i, word in enumerate([node.head, start, parent.head, child.head, child.start - 1]):
                if word is not None:
                    total = total + np.split(self.linear("positions", self.states[word + 1]), 5)[i]
            events = self.events(prefix, node)
            yield group, total + self.weights["slot_inputs"] @ list(events.values()), events
            if not node.may_close:
                return

    def classes(self, prefix):
        """log P(class | fringe) and log P(class | earlier words)."""
        layout, ahead = self.layout, self.outputs[len(prefix.tags)][self.layout.shared :]
        sums = [total[layout.step] + ahead[layout.fringe] for _, total, _ in self.sites(prefix)]
        evidence = self.linear("pooled", np.clip(sums, 0, CEILING).max(axis=0))
        return log_softmax(ahead[layout.classes] + evidence), log_softmax(ahead[layout.classes])

    def steps(self, steps, tag, context):
        """The log probability of each step that the plain prefix tree accepts."""
        scores, below, prefix = {}, 0.0, self.prefix(steps)
        for height, (group, total, events) in enumerate(self.sites(prefix)):
            paid = {key: np.log(p + SLOT_FLOOR) * any(events.values()) for key, p in events.items()}
            site, word = total, context[: len(total)]
            rows = self.linear("actions", np.clip((site + word)[:-KEY_WIDTH], 0, CEILING))
            affinity = KEY_SCALE * site[-KEY_WIDTH:] @ word[-KEY_WIDTH:]
            for row in np.flatnonzero(self.grammar.sites == group):
                step = Step(height, read_action(self.grammar.actions[row]), None)
                if step.action.tag == tag and prefix.allows(step):
                    event = step.action.path[0][1] if step.fills_slot else "adjoin"
                    event = None if step.action.wrap else event
                    scores[step] = rows[row] + affinity + below + paid[event]
            below += rows[-1] + paid[None]
        return {step: score - logsumexp(list(scores.values())) for step, score in scores.items()}

    def continuations(self, steps):
        """What each next step adds to a hypothesis, and its tag's distance from the likeliest."""
        layout, now = self.layout, self.outputs[len(steps) + 1]
        expected, prior = self.classes(self.prefix(steps))
        own = {route.tag: route.word_class for route in self.lexicon.routes(self.words[len(steps)])}
        tags = now[layout.tags] - now[layout.tags].max()
        for index, tag in enumerate(self.grammar.tags):
            evidence = tags[index] + (expected - prior)[own.get(index, index)]
            found = self.steps(steps, tag, now)
            for step, score in found.items():
                score += self.scorer.closing_trust * self.closed("closing", steps, step)
                change = self.outlook([*steps, step]) - self.outlook(steps)
                rank = (tags > tags[index] - TOLERANCE).sum()
                yield step, evidence + score + change, change, rank, tags[index]


def searched(tiny_parser, text, beam=10, threshold=8.0):
    scorer, words = tiny_parser.get_pipe("pltag_parser").network, text.split()
    search = Search(scorer, beam, threshold, repairs=False)
    for word in words:
        search.push(word)
    return search, search.lattice(), Reference(scorer, words)


def state_paths(lattice, word):
    """The best path into each state after a word, as steps and a score."""
    if word < 0:
        return [([], 0.0)]
    paths = [lattice.best_edges(word, s) for s in range(lattice.column(word)["target"].max() + 1)]
    return [(lattice.steps(path), lattice.edges["score"][path].sum()) for path in paths]


@pytest.mark.parametrize("text", SENTENCES)
def test_each_column_holds_the_best_steps_with_their_scores(tiny_parser, text):
    search, lattice, reference = searched(tiny_parser, text)
    for word in range(len(lattice)):
        sources = state_paths(lattice, word - 1)
        possible = {
            (source, step): (score + more, *rest)
            for source, (steps, score) in enumerate(sources)
            for step, more, *rest in reference.continuations(steps)
        }
        edges = range(*lattice.offsets[word : word + 2])
        taken = {
            (source, step): sources[source][1] + score
            for (source, *_, score, _), step in zip(lattice.column(word), lattice.steps(edges))
        }
        # The column's scores are normalised, so they differ from the reference's by a constant.
        differences = [possible[key][0] - score for key, score in taken.items()]
        assert np.ptp(differences) < 2 * TOLERANCE
        n_states = lattice.column(word)["target"].max() + 1
        worst = min(possible[key][0] for key in list(taken)[:n_states])
        if n_states < search.beam and len(taken) < 3 * search.beam:
            worst = min(worst, max(possible[key][0] for key in taken) - search.threshold)
        # Only the best steps have their open phrases judged.
        firsts = sorted((score - change for score, change, *_ in possible.values()), reverse=True)
        floor = max(firsts[0] - search.threshold, firsts[: 3 * search.beam][-1])
        for key, (score, change, rank, tag_score) in possible.items():
            is_tried = rank <= 4 and tag_score > -search.threshold / 2
            if is_tried and min(score - worst, score - change - floor) > 2 * TOLERANCE:
                assert key in taken


@pytest.mark.parametrize("text", SENTENCES)
def test_the_second_search_scores_a_tree_as_the_final_look_does(tiny_parser, text):
    *_, reference = searched(tiny_parser, text)
    search = Search(reference.scorer, 10, 8.0)
    search.extend(reference.words)
    lattice, differences = search.lattice(), []
    for path in islice(lattice.paths(), 5):
        steps = lattice.steps(path.edges)
        total = reference.ending(steps)
        for word, step in enumerate(steps):
            total += next(x for one, x, *_ in reference.continuations(steps[:word]) if one == step)
            total += reference.revision(steps[:word], step)
        differences.append(total - path.score)
    assert len(differences) > 1 and np.ptp(differences) < 3 * TOLERANCE


@pytest.mark.parametrize("text", SENTENCES)
def test_a_slot_is_shown_when_it_is_more_likely_than_not(tiny_parser, text):
    _, lattice, reference = searched(tiny_parser, text)
    for word in range(len(lattice)):
        for state, (steps, _) in enumerate(state_paths(lattice, word)):
            prefix, slots = (
                reference.prefix(steps),
                lattice.open_slots(lattice.best_edges(word, state)),
            )
            for height, node in enumerate(reversed(prefix.fringe)):
                shown = next((slot.label for at, slot in slots if at == height), None)
                shares = Counter()
                for (_, label, _, _), probability in reference.next_slots(prefix, node):
                    shares[label] += probability * bool(label)
                assert shares[shown] > 0.45 if shown else max(shares.values(), default=0) < 0.55


@pytest.mark.parametrize("text", SENTENCES)
def test_endings_and_the_look_at_the_finished_sentence(tiny_parser, text):
    _, lattice, reference = searched(tiny_parser, text)
    for (steps, _), ending in zip(state_paths(lattice, len(lattice) - 1), lattice.endings):
        prefix = reference.prefix(steps)
        assert ending["complete"] == prefix.is_complete
        assert ending["score"] == pytest.approx(reference.ending(steps), abs=TOLERANCE)
    path = lattice.best_finished().edges
    steps = lattice.steps(path)
    expected = [reference.revision(steps[:word], step) for word, step in enumerate(steps)]
    assert (lattice.revised - lattice.edges["score"])[path] == pytest.approx(
        expected, abs=TOLERANCE
    )


@pytest.mark.parametrize("text", SENTENCES)
def test_syntactic_surprisal_of_a_one_tag_word_is_that_of_its_tag(tiny_parser, text):
    search, lattice, reference = searched(tiny_parser, text)
    lexicon, weights, checked = reference.lexicon, np.ones(1), 0
    for index, word in enumerate(reference.words):
        prefixes = [reference.prefix(steps) for steps, _ in state_paths(lattice, index - 1)]
        classes = weights @ np.exp([reference.classes(prefix)[0] for prefix in prefixes])
        if len(tags := {route.tag for route in lexicon.routes(word)}) == 1:
            tag = tags.pop()
            mass = classes[tag] + classes[lexicon.n_tags : -1][lexicon.class_tags == tag].sum()
            found = search.measures(index).syntactic_surprisal
            assert found == pytest.approx(-np.log2(mass), abs=TOLERANCE)
            checked += 1
        column = lattice.column(index)
        weights = np.bincount(column["target"], weights[column["source"]] * np.exp(column["score"]))
        assert weights.sum() == pytest.approx(1, abs=1e-3)
        assert search.measures(index).entropy == pytest.approx(
            -weights @ np.log2(weights), abs=0.01
        )
    assert checked


@pytest.mark.parametrize("text", SENTENCES)
def test_paths_come_in_the_order_of_brute_force(tiny_parser, text):
    _, lattice, _ = searched(tiny_parser, text, beam=6)
    paths = [([], 0, 0.0)]
    for word in range(len(lattice)):
        paths = [
            ([*path, index], edge["target"], score + float(lattice.revised[index]))
            for path, state, score in paths
            for index, edge in enumerate(lattice.column(word), lattice.offsets[word])
            if edge["source"] == state
        ]
    endings = lattice.endings.tolist()
    expected = sorted(((endings[s][1], score + endings[s][0]) for _, s, score in paths))[::-1]
    found = list(lattice.paths())
    assert sorted(path.edges for path in found) == sorted(path for path, _, _ in paths)
    assert [path.complete for path in found] == [complete for complete, _ in expected]
    assert [path.score for path in found] == pytest.approx([s for _, s in expected], abs=1e-4)
    assert found[0].edges == lattice.best_finished().edges
