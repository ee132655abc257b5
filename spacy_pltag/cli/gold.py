"""Gold corpora, and a pipeline's analyses of them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.vocab import Vocab
from tqdm import tqdm

from ..analysis import Analysis
from ..components.store import analyses, one_sentence
from ..errors import InputError
from ..formats.corpora import read_corpus
from ..formats.writers.common import text_of
from ..sentences import Sentence
from ..training.corpus import read_docs


def read_sentences(
    paths: Iterable[str], format: str | None = None, encoding: str | None = None
) -> Iterator[Sentence]:
    """From DocBins, known by the suffix .spacy, and from whatever `pltag convert` reads."""
    for path in paths:
        for found in read_annotated(path, format, encoding):
            yield found.to_sentence() if isinstance(found, Analysis) else found


def read_annotated(
    path: str, format: str | None, encoding: str | None
) -> Iterator[Analysis | Sentence]:
    if format == "docbin" or (format is None and Path(path).suffix == ".spacy"):
        return _read_docbin(path)
    return read_corpus(path, format, encoding)


def analyse_words(nlp: Language, gold: Sequence[Sentence]) -> Iterator[list[Analysis]]:
    """Each sentence's analyses, from its gold words. Only one over the length limit has several."""
    docs = nlp.pipe((one_sentence(nlp.vocab, s.words, s.spaces) for s in gold), batch_size=256)
    return map(analyses, tqdm(docs, total=len(gold), unit="sentence", leave=False, disable=None))


def analyse_text(nlp: Language, passages: Sequence[Sequence[Sentence]]) -> Iterator[list[Analysis]]:
    docs = nlp.pipe(map(raw_text, passages), batch_size=64)
    return map(analyses, tqdm(docs, total=len(passages), unit="passage", leave=False, disable=None))


def paragraphs(gold: Sequence[Sentence]) -> list[list[Sentence]]:
    """In a corpus that marks no paragraphs, each sentence is one."""
    is_marked = any(sentence.starts_paragraph for sentence in gold[1:])
    found: list[list[Sentence]] = []
    for sentence in gold:
        if sentence.starts_paragraph or not found or not is_marked:
            found.append([])
        found[-1].append(sentence)
    return found


def raw_text(sentences: Iterable[Sentence]) -> str:
    return "".join(text_of(s) + " " * (not s.spaces or s.spaces[-1]) for s in sentences).rstrip()


def _read_docbin(path: str) -> Iterator[Analysis]:
    for number, doc in enumerate(read_docs(path, Vocab()), 1):
        found = analyses(doc)
        if not found and doc.text.strip():
            raise InputError(
                f"Doc {number} has no trees or roles of ours: make the DocBin with `pltag convert "
                "--format docbin`",
                path,
            )
        yield from found
