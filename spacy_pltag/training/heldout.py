"""What the stages after the parser learn from: sentences, and parses that have real mistakes.

A DocBin is held in memory while they train. What does not fit goes into a folder of blocks.
"""

from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import spacy
from spacy.vocab import Vocab
from tqdm import tqdm

from ..analysis import Analysis, lattice_entries
from ..components import store
from ..components.lessons import ParsedGold, write_block
from ..parser.lattice import Lattice
from ..sentences import Sentence
from ..silver.antecedents import with_antecedents
from ..silver.labels import LabelledText
from .corpus import fold_of, read_docs, read_sentences, unannotated, write_docs

BLOCK_SENTENCES = 5000


def parse_corpus(corpus: Path, models: list[Path], limit: int, output: Path) -> None:
    """Each model parses one fold, as the corpus reader counts them: the one that it never saw."""
    parsers = [_parser(model, hindsight=True) for model in models]
    golds = list(islice(read_docs(corpus, Vocab()), limit or None))

    def parsed(index: int) -> Any:
        parser = parsers[fold_of(index, len(parsers))]
        return parser(unannotated(golds[index], parser.vocab))

    indices = tqdm(range(len(golds)), f"Parsing {corpus.name}", disable=None)
    write_docs(map(parsed, indices), output, attrs=["SENT_START"])


def write_expectations(student: Path, corpus: Path, parsed: Path, output: Path) -> None:
    """The student's later components, with a labeller that has learnt its incomplete triples."""
    nlp, pairs = spacy.load(student, exclude=["pltag_parser"]), list[tuple[Sentence, Lattice]]()
    for docs in zip(read_docs(corpus, nlp.vocab), read_docs(parsed, nlp.vocab)):
        for gold, parse in zip(*map(store.analyses, docs)):
            if gold.frames is not None:
                pairs.append((gold.to_sentence(), parse.require_lattice()))
    labeler: Any = nlp.get_pipe("isrl_labeler")
    labeler.learn_expectations(pairs)
    nlp.to_disk(output)


def join_held_out(
    corpus: Path, limit: int, extra: list[Path], shards: list[Path], text: Path, output: Path
) -> None:
    """As one DocBin: the treebank's first sentences, the extra ones, and the held-out labels.

    The extra treebanks lose their trees, whose conventions differ.
    """
    others = (replace(s, tree=None) for path in extra for s in read_sentences(path) if s.deps)
    labelled = (
        with_antecedents(item.sentence)
        for path in shards
        for item in LabelledText(path.parent, text).read_shard(path)
    )
    vocab = Vocab()
    rest = (store.sentence_to_doc(vocab, sentence) for sentence in chain(others, labelled))
    write_docs(chain(islice(read_docs(corpus, vocab), limit), rest), output)


def write_overflow(corpus: Path, start: int, models: list[Path], output: Path) -> None:
    """The treebank from sentence `start` on. The parsers share it out as `parse_corpus` does."""
    output.mkdir()
    parsers = [_parser(model, hindsight=True) for model in models]

    def with_parse(index: int, gold: Analysis) -> ParsedGold:
        if not parsers:
            return ParsedGold(gold, None)
        lattice = _lattice(parsers[fold_of(index, len(parsers))], gold.words)
        return ParsedGold(gold, Analysis(gold.words, lattice_entries(lattice)))

    docs = islice(enumerate(read_docs(corpus, Vocab())), start, None)
    found = (with_parse(index, gold) for index, doc in docs for gold in store.analyses(doc))
    for number, block in enumerate(iter(lambda: list(islice(found, BLOCK_SENTENCES)), [])):
        write_block(output / f"{number:05}", block)


def _parser(model: Path, **settings: Any) -> Any:
    config = {f"components.pltag_parser.{name}": value for name, value in settings.items()}
    return spacy.load(model, config=config).get_pipe("pltag_parser")


def _lattice(parser: Any, words: list[str]) -> Lattice:
    search = parser.search()
    search.extend(words)
    return search.lattice()
