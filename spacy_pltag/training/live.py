"""Fit what a trained pipeline needs for live text: its boundaries, endings and stable triples."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise, takewhile
from pathlib import Path
from random import Random
from typing import Any

import click
import spacy
import srsly
from spacy.language import Language
from tqdm import tqdm

from ..formats.documents.document import PARAGRAPH, TURN
from ..parser.boundaries.judge_training import Text, Word, fit_judge
from ..parser.boundaries.punctuator_training import fit_punctuator
from ..parser.boundaries.typesetting import (
    Block,
    as_spoken,
    as_written,
    condition_last,
    quoted_speech,
)
from ..roles.stability import fit_stability
from ..scoring.linear.packing import pack_table, unpack_table
from ..sentences import Sentence
from ..silver.library import Text as Document
from ..silver.library import read_library
from ..silver.selection import Selected
from ..stream.stream import find_component, require_parser
from .assemble import ORDER, save
from .commands import FOLDER, NEW_FOLDER, command
from .corpus import read_sentences
from .recipe import Recipe, with_recipe
from .selecting import make_selector

WORDS = 1_900_000
SENTENCES = "sentences.json"
# The words taken from a document, so that many are seen. Talk and dialogue are the hard part.
_EXCERPTS = {"fiction": 8000, "meetings": 20_000, "requests": 25_000, "questions": 100}
_EXCERPT = 500
_SPOKEN_PROSE = 0.1  # of paragraphs, which are also learnt as dictation
_COMMANDS = re.compile("add|book|call|cancel|change|order|play|put|send|set|tell")
_STABILITY_SHARE = 0.07  # of the texts


def fit_boundaries(
    nlp: Language, corpus: Path, text: Path, recipe: Recipe, words: int = WORDS
) -> list[list[str]]:
    """Gives the parser its judge. Returns some of the text's sentences, for `fit_stable`."""
    library = read_library(text)
    texts = laid_out(documents_of(corpus, library, recipe), words)
    parser = require_parser([component for _, component in nlp.pipeline])
    blank = parser.search().blank()
    with tqdm(desc="boundaries", total=sum(map(len, texts)), unit=" words", disable=None) as bar:
        parser.judge = fit_judge(texts, blank, parser.breaks_need_space, bar.update)
    parser.judge.punctuator = fit_punctuator(talk_of(corpus, library, recipe))
    return [*_sentences(texts[: 1 + int(_STABILITY_SHARE * len(texts))])]


def fit_stable(nlp: Language, sentences: Iterable[list[str]]) -> None:
    """Calibrates `stable()`, if the pipeline has a labeller."""
    pipeline = [component for _, component in nlp.pipeline]
    if labeler := find_component(pipeline, "isrl_labeler"):
        walker = find_component(pipeline, "pltag_reranker") or labeler
        walks = (_walk(words, require_parser(pipeline), walker) for words in sentences)
        labeler.stability = unpack_table(pack_table(fit_stability(walks)))


def write_boundaries(parser: Path, corpus: Path, text: Path, recipe: Recipe, output: Path) -> None:
    """As a stage: the parser with its judge, and the sentences for `fit_stable`."""
    nlp = spacy.load(parser, exclude=ORDER[1:])  # a student has those too
    sentences = fit_boundaries(nlp, corpus, text, recipe)
    output.mkdir()
    nlp.to_disk(output / "model-last")
    srsly.write_json(output / SENTENCES, sentences)


def laid_out(documents: Iterable[tuple[str, list[Block]]], words: int) -> list[Text]:
    """Shuffled texts from (genre, document) pairs: turns mostly as speech, and others as typed."""
    random, texts = Random(0), list[Text]()
    conditions: list[Text] = []
    for genre, blocks in documents:
        size = len(texts)
        is_talk = all(block.kind == TURN for block in blocks)
        if not is_talk or random.random() < (0.1 if genre == "meetings" else 0.3):
            texts += as_written(blocks, random)
        for kind, said in blocks:
            if genre == "fiction":
                texts.append(as_spoken(quoted_speech(said)))
            if is_talk or (kind == PARAGRAPH and random.random() < _SPOKEN_PROSE):
                said = condition_last(said) if random.random() < 0.7 else said
                texts.append(as_spoken(said, keeps_names=random.random() < 0.08))
        if genre == "requests":
            texts += _in_one_breath([block.words for block in blocks], conditions, random)
        conditions += _conditions(blocks)
        words -= sum(map(len, texts[size:]))
        if words <= 0:
            break
    texts = list(filter(None, texts))
    random.shuffle(texts)
    return texts


def _conditions(blocks: Iterable[Block]) -> Iterator[Text]:
    """Short clauses with "if" that end their sentences."""
    for _, words in blocks:
        for at in (i for i, word in enumerate(words) if word.text == "if"):
            clause = list(takewhile(lambda word: word.text[-1].isalnum(), words[at : at + 9]))
            if len(clause) > 2 and [w.text for w in words[at + len(clause) :][:1]] == ["."]:
                yield clause


def _in_one_breath(turns: list[Text], conditions: list[Text], random: Random) -> Iterator[Text]:
    """Requests come one to a turn. Speakers add a condition, or a second request after "don't"."""
    for turn in random.sample(turns, len(turns) // 4):
        if conditions and random.random() < 0.4:
            yield as_spoken([*turn, *random.choice(conditions)])
            continue
        if _COMMANDS.fullmatch(turn[0].text) and random.random() < 0.6:
            verb = turn[0]._replace(gap=" ", starts=False)
            turn = [Word("do", " ", True), Word("n't", "", False), verb, *turn[1:]]
        yield as_spoken([*turn, *random.choice(turns)])


def blocks_of(document: Selected) -> list[Block]:
    blocks = []
    for number, excerpts in groupby(document.excerpts, lambda excerpt: excerpt.passage):
        words, end = [], -1
        for excerpt in excerpts:
            for position, word in enumerate(excerpt.words):
                words.append(Word(word.text, " " * (word.start > end), not position))
                end = word.end
        blocks.append(Block(document.text.passages[number].kind, words))
    return blocks


def treebank_blocks(sentences: Sequence[Sentence]) -> list[Block]:
    blocks: list[Block] = []
    gap = ""
    for sentence in sentences:
        if sentence.starts_paragraph or not blocks:
            blocks.append(Block(PARAGRAPH, []))
        for position, word in enumerate(sentence.words):
            blocks[-1].words.append(Word(word, gap, not position))
            gap = " " * (not sentence.spaces or sentence.spaces[position])
    return blocks


def documents_of(
    corpus: Path, library: Sequence[Document], recipe: Recipe
) -> Iterator[tuple[str, list[Block]]]:
    """The treebanks that mark paragraphs, and then the text that the teacher labels last."""
    selector, learnt = make_selector(corpus, recipe)
    for path in learnt:
        sentences = read_sentences(path)
        if any(sentence.starts_paragraph for sentence in sentences[1:]):
            blocks = treebank_blocks(sentences)
            yield from (("treebank", blocks[at : at + 8]) for at in range(0, len(blocks), 8))
    for document in selector.select(library, backwards=True):
        blocks, genre = blocks_of(document), document.text.genre
        starts = accumulate((len(block.words) for block in blocks), initial=0)
        yield genre, [b for b, at in zip(blocks, starts) if at < _EXCERPTS.get(genre, _EXCERPT)]


def talk_of(corpus: Path, library: Sequence[Document], recipe: Recipe) -> list[Text]:
    """Every turn of the conversations in the text, as a recogniser would give it."""
    selector, _ = make_selector(corpus, recipe)  # its own, since one drops what it has seen
    conversations = [t for t in library if all(p.kind == TURN for p in t.passages)]
    turns = (block for document in selector.select(conversations) for block in blocks_of(document))
    return [spoken for turn in turns if (spoken := as_spoken(turn.words))]


def _sentences(texts: Iterable[Text]) -> Iterator[list[str]]:
    for text in texts:
        starts = [position for position, word in enumerate(text) if word.starts]
        for start, end in pairwise([*starts, len(text)]):
            yield [word.text for word in text[start:end]]


def _walk(words: list[str], parser: Any, walker: Any) -> Any:
    search, walk, tags = parser.search(), walker.walk(), []
    for word in words:
        search.push(word)
        walk.follow(search, word)
        tags.append(search.last_tag)
    return walk, words, tags


@command(__doc__)
@click.argument("pipeline", type=FOLDER)
@click.argument("corpus", type=FOLDER)
@click.argument("text", type=FOLDER)
@click.argument("output", type=NEW_FOLDER)
@with_recipe
@click.option("--words", type=click.IntRange(1), default=WORDS, show_default=True)
def main(
    pipeline: Path, corpus: Path, text: Path, output: Path, recipe: Recipe, words: int
) -> None:
    nlp = spacy.load(pipeline)
    fit_stable(nlp, fit_boundaries(nlp, corpus, text, recipe, words))
    save(nlp, output)


if __name__ == "__main__":
    main()
