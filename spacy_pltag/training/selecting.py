"""The selector of plain text for a corpus folder, which keeps its dev and test sets out."""

import re
from collections.abc import Callable
from pathlib import Path

import spacy

from ..components.tokenizer import make_tokenizer
from ..silver.segmentation import PlacedWord, Segmenter
from ..silver.selection import Selector
from .corpus import read_sentences
from .recipe import Recipe


def make_selector(corpus: Path, recipe: Recipe) -> tuple[Selector, list[Path]]:
    """Also returns the DocBins that are learnt from."""
    section, learnt = recipe.overrides.get("teacher", {}), []
    segmenter = Segmenter(read_sentences(corpus / "train.spacy"))
    selector = Selector(_tokeniser(recipe.lang, section.get("tokenised", False)), segmenter)
    for path in sorted(corpus.glob("*.spacy")):
        if path.stem == "train" or path.stem in section.get("extra", {}):
            learnt.append(path)
        else:
            for sentence in read_sentences(path):
                selector.hold_out(sentence.words)
    return selector, learnt


def _tokeniser(lang: str, is_tokenised: bool) -> Callable[[str], list[PlacedWord]]:
    if is_tokenised:
        return lambda text: [PlacedWord(run[0], run.start()) for run in re.finditer(r"\S+", text)]
    nlp = spacy.blank(lang)
    tokenizer = make_tokenizer(nlp) if lang == "en" else nlp.tokenizer
    return lambda text: [PlacedWord(t.text, t.idx) for t in tokenizer(text) if not t.is_space]
