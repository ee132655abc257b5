"""Training a finished pipeline further, a layer at a time, keeping only what helps."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from spacy.language import Language
from tqdm import tqdm

from ..analysis import Analysis, sentence_entries
from ..components.lessons import ParsedGold
from ..components.store import analyses, one_sentence
from ..errors import InputError, PipelineError
from ..evaluation.report import scores, tally
from ..sentences import Sentence

FEWEST, LONGEST = 16, 200  # sentences in all; words in one
HELD_OUT_EVERY, MOST_HELD_OUT = 8, 1000
SCORES = ("tag_acc", "bracket_f", "las", "sense_f", "arg_f")
# Components, and the layers that they learn from, with each one's score. The first score that there
# is judges them. The two that give roles are judged together, since either can outvote the other.
_STAGES = {
    ("pltag_parser",): {"tree": "bracket_f", "tags": "tag_acc"},
    ("mst_parser",): {"deps": "las"},
    ("isrl_labeler", "srl_cascade"): {"frames": "arg_f"},
}

Scores = dict[str, float]


def held_out(sentences: Sequence[Sentence]) -> list[Sentence]:
    """The sentences to score on, whatever their order. Repeats of a sentence stay together."""
    texts = sorted({_text(s) for s in sentences}, key=lambda text: (zlib.crc32(text), text))
    if len(texts) < FEWEST:
        raise InputError(f"adapting needs {FEWEST} different sentences or more, not {len(texts)}")
    held = set(texts[: min(len(texts) // HELD_OUT_EVERY, MOST_HELD_OUT)])
    return [s for s in sentences if _text(s) in held]


def adapt_pipeline(
    nlp: Language, train: Sequence[Sentence], dev: Sequence[Sentence], say: Callable[[str], None]
) -> tuple[Scores, Scores, list[str]]:
    """The scores on `dev` before and after, and the components that have changed.

    A sentence of `train` that is also in `dev` is not learnt from.
    """
    held = set(map(_text, dev))
    train = [sentence for sentence in train if _text(sentence) not in held]
    before = after = headline(nlp, dev)
    if not before:
        raise InputError("the held-out sentences have no layer that the pipeline gives")
    lessons, changed = list(zip(train, _parses(nlp, train))), dict[str, str]()
    for factories, layers in _STAGES.items():
        pipes: dict[str, Any] = {
            name: pipe for name, pipe in nlp.pipeline if getattr(pipe, "factory", "") in factories
        }
        own = [(s, p) for s, p in lessons if any(getattr(s, key) is not None for key in layers)]
        if not (own and pipes):
            continue
        if not (judge := next((key for key in layers.values() if key in before), None)):
            say(f"{', '.join(pipes)}: unchanged, since no held-out sentence has that layer")
            continue
        old = {name: pipe.dump() for name, pipe in pipes.items()}
        for name, pipe in pipes.items():
            fitting = list(_with_known_labels(own, layers, set(pipe.labels)))
            fates = (fitting and pipe.adapt(fitting)) or {"learnt from": len(fitting)}
            fates["left out, for labels that it lacks"] = len(own) - len(fitting)
            say(f"{name}: " + "; ".join(f"{n:,} {fate}" for fate, n in fates.items() if n))
        found = headline(nlp, dev)
        holds = all(found[key] >= before[key] for key in (judge, *changed.values()))
        if holds and sum(found.values()) > sum(after.values()):
            after, changed = found, changed | dict.fromkeys(pipes, judge)
        else:
            for name, pipe in pipes.items():
                pipe.restore(old[name])
            say(f"{', '.join(pipes)}: put back, since the held-out scores did not rise")
    return before, after, list(changed)


def _with_known_labels(
    lessons: Sequence[tuple[Sentence, Analysis]], layers: dict[str, str], labels: set[str]
) -> Iterator[ParsedGold]:
    """A relation that the component lacks may lose its subtype, or its capitals."""
    for gold, parse in lessons:
        needed = [a.role for frame in gold.frames or () for a in frame.args if "frames" in layers]
        if "deps" in layers:
            needed = [d if d in labels else d.lower().split(":")[0] for d in gold.deps or ()]
            gold = replace(gold, deps=needed)
        if labels.issuperset(needed):
            yield ParsedGold(Analysis(gold.words, sentence_entries(gold)), parse)


def _parses(nlp: Language, sentences: Sequence[Sentence]) -> Iterator[Analysis]:
    docs = nlp.pipe(one_sentence(nlp.vocab, s.words, s.spaces) for s in sentences)
    for sentence, doc in zip(tqdm(sentences, "Parsing", disable=None, leave=False), docs):
        found = analyses(doc)
        if [analysis.words for analysis in found] != [sentence.words]:
            text = " ".join(sentence.words)[:60]
            raise PipelineError(f"cannot adapt a pipeline that does not keep the words {text!r}")
        yield found[0]


def headline(nlp: Language, dev: Sequence[Sentence]) -> Scores:
    found = scores(tally(zip(dev, _parses(nlp, dev)), incremental=False))
    return {key: found[key] for key in SCORES if key in found}


def _text(sentence: Sentence) -> bytes:
    return " ".join(sentence.words).encode(errors="replace")
