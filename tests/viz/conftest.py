"""Analyses made from oracle derivations, a server and a browser."""

import os
import shutil
import threading

import numpy as np
import pytest

from spacy_pltag.analysis import Analysis, frame_entries, held_entries, lattice_entries
from spacy_pltag.derivation.prefix import PrefixTree
from spacy_pltag.frames import Argument, Frame
from spacy_pltag.grammar.heads import HeadRules
from spacy_pltag.grammar.oracle import derive
from spacy_pltag.parser.lattice import AWAITED, EDGE, ENDING, Lattice
from spacy_pltag.roles.triples import CANDIDATE, HELD
from spacy_pltag.trees import Tree
from spacy_pltag.viz.server import LiveServer

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def analysis_of(trees, frames=()):
    """A beam that holds these trees, best first. Word i has a surprisal of i + 1 bits."""
    rules, words = HeadRules.load("english"), trees[0].words
    actions, slots, edges, awaited = [], [], [], []
    prefixes = [PrefixTree() for _ in trees]
    for word, steps in enumerate(zip(*(derive(tree, rules, frames) for tree in trees))):
        for state, (step, prefix) in enumerate(zip(steps, prefixes)):
            prefix.apply(step, "")
            for height, slot in prefix.awaited:
                awaited.append((len(edges), height, len(slots), 1))
                slots.append(str(slot))
            score = 0 if word else -state
            edges.append((state if word else 0, state, step.site, len(actions), score, 0))
            actions.append(str(step.action))
    lattice = Lattice(
        actions=actions,
        edges=np.array(edges, EDGE),
        offsets=np.arange(len(words) + 1, dtype="<u4") * len(trees),
        endings=np.array([(0, True, rank) for rank in range(len(trees))], ENDING),
        slots=slots,
        awaited=np.array(awaited, AWAITED),
    )
    measures = np.array([[i + 1, 1, i, 0, 0, i + 1, 0] for i in range(len(words))], "<f4")
    roles, held, candidates = [], [], []
    for frame in frames:
        for arg in frame.args:
            both = max(arg.head, frame.predicate)
            held.append((len(roles), arg.head, frame.predicate, both, len(words)))
            for word in range(frame.predicate, arg.head):
                candidates.append((word, -1, frame.predicate, -1, len(roles), len(roles), 0.9))
            roles.append(arg.role)
    record = lattice_entries(lattice) | {"measures": measures.tobytes()} | frame_entries(frames)
    rows = np.array(held, HELD), np.array(candidates, CANDIDATE)
    return Analysis(words, record | held_entries(roles, *rows))


@pytest.fixture(scope="session")
def ambiguous():
    start = "(TOP (S (NP (PRP She)) (VP (VBD saw) "
    man, telescope = "(NP (DT the) (NN man))", "(PP (IN with) (NP (DT a) (NN telescope)))"
    trees = [f"{start}{man} {telescope})))", f"{start}(NP {man} {telescope}))))"]
    args = (
        Argument("ARG0", 0, 1, 0, "isrl", description="viewer"),
        Argument("ARG1", 2, 4, 3, "isrl", description="thing viewed"),
        Argument("ARGM-MNR", 4, 7, 6, "cascade"),
    )
    return analysis_of([Tree.from_string(tree) for tree in trees], [Frame(1, "see.01", args)])


@pytest.fixture(scope="session")
def analyse():
    """Stands in for a pipeline. A line is a sentence, and its words reach every panel."""

    def sentence(words):
        phrases = [Tree("NP", [Tree("NN", word=word)]) for word in words]
        trees = [Tree("TOP", [Tree(label, phrases)]) for label in ("S", "FRAG")]
        frames = [
            Frame(i, word, (Argument("ARG1", i - 1, i, i - 1, description=word),))
            for i, word in enumerate(words)
            if i
        ]
        return analysis_of(trees, frames)

    return lambda text: [sentence(line.split()) for line in text.splitlines() if line.strip()]


@pytest.fixture
def server(analyse):
    with LiveServer(analyse, 0) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    path = os.environ.get("PLTAG_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH, or its path in PLTAG_CHROMIUM")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A page that fails its test if a script raises, is refused, or opens a dialog."""
    page, problems = browser.new_page(), []
    page.on("pageerror", problems.append)
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: "Security Policy" in line.text and problems.append(line.text))
    yield page
    page.close()
    assert not problems
