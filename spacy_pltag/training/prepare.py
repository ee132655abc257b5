"""Join the fetched corpora into the DocBins and the rolesets that training reads."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import click
from spacy.vocab import Vocab

from ..cascade.span_heads import dependency_head
from ..components.store import sentence_to_doc
from ..errors import InputError
from ..formats.corpora import read_corpus
from ..formats.framesets import read_framesets
from ..formats.text_files import read_lines
from ..sentences import Sentence
from ..storage import atomic_path
from ..trees import EMPTY_TAG
from .commands import FOLDER, NEW_FOLDER, command
from .corpus import write_docs
from .craft import read_craft
from .frame_examples import read_examples

SPLITS = ("train", "dev", "test")
GUM_DEV_EVERY = 8  # documents, by name
_FOLDERS = {"gum": "gum", "craft": "CRAFT", "naturalstories": "naturalstories"}


@command()
@click.argument("assets", type=FOLDER)
@click.argument("output", type=NEW_FOLDER)
def main(assets: Path, output: Path) -> None:
    """Join the corpora in ASSETS into DocBins in OUTPUT, and count what is left out.

    GUM, CRAFT and Natural Stories may be missing.
    """
    for name in ("propbank-release", "UD_English-EWT", "propbank-frames"):
        if not (assets / name).is_dir():
            raise InputError(f"has no folder {name}; run `spacy project run fetch` first", assets)
    output.mkdir(parents=True, exist_ok=True)

    left_out: Counter[str] = Counter()
    corpora = {split: read_ewt(assets, split, left_out) for split in SPLITS}
    for split, suffix in (("train", ""), ("dev", "-dev")):
        corpora[f"gum{suffix}"] = read_gum(assets / "gum", split, left_out)
        corpora[f"craft{suffix}"] = read_craft(assets / "CRAFT", split, left_out)
    corpora["naturalstories"] = read_corpus(assets / "naturalstories" / "parses.penn", "ptb")
    for name, sentences in corpora.items():
        if name in SPLITS or (assets / _FOLDERS[name.removesuffix("-dev")]).is_dir():
            click.echo(f"{name}: {write_docbin(sentences, output / f'{name}.spacy')}")
        else:
            click.echo(f"{name}: not fetched, so not written")
        for reason, count in left_out.items():
            click.echo(f"  left out: {count} {reason}")
        left_out.clear()

    frames = assets / "propbank-frames" / "frames"
    click.echo(f"examples: {write_docbin(read_examples(frames), output / 'examples.spacy')}")
    rolesets = read_framesets(frames)
    with atomic_path(output / "rolesets.json") as path:
        rolesets.save(path)
    click.echo(f"rolesets: {len(rolesets.roles):,} senses")


def read_ewt(assets: Path, split: str, left_out: Counter[str]) -> Iterator[Sentence]:
    """PropBank's trees and roles, which come without words, on the words of UD's release."""
    propbank = assets / "propbank-release"
    sources = assets / "UD_English-EWT" / "not-to-release" / "sources"
    for line in filter(str.strip, read_lines(propbank / f"docs/evaluation/ewt.{split}.txt")):
        document = Path(line.strip().removesuffix(".conllu"))
        skeleton = propbank / "data" / "google" / "ewt" / f"{document}.gold_skel"
        if skeleton.is_file():
            words = sources / document.parts[0] / f"{document.name}.conllu"
            yield from _join(read_corpus(skeleton, "conll12"), words, left_out)
        else:
            left_out["document(s) with no skeleton"] += 1


def read_gum(folder: Path, split: str, left_out: Counter[str]) -> Iterator[Sentence]:
    """The sentences of the "train" or the "dev" documents."""
    for number, trees in enumerate(sorted((folder / "const").glob("*.ptb")), 1):
        if (number % GUM_DEV_EVERY == 0) == (split == "dev"):
            words = folder / "dep" / f"{trees.stem}.conllu"
            yield from _join(read_corpus(trees, "ptb"), words, left_out)


def _join(parses: Iterable[Sentence], conllu: Path, left_out: Counter[str]) -> Iterator[Sentence]:
    parses, sentences = list(parses), list(read_corpus(conllu, "conllu"))
    if len(parses) != len(sentences):
        left_out["document(s) whose two versions differ in their number of sentences"] += 1
        return
    for parse, sentence in zip(parses, sentences):
        if len(parse.words) == len(sentence.words):
            yield _with_parse(sentence, parse)
        else:
            left_out["sentence(s) whose two versions differ in length"] += 1


def _with_parse(sentence: Sentence, parse: Sentence) -> Sentence:
    leaves = parse.tree.leaves() if parse.tree else []
    for leaf, word in zip((leaf for leaf in leaves if leaf.label != EMPTY_TAG), sentence.words):
        leaf.word = word
    frames, heads, deps = parse.frames, sentence.heads, sentence.deps
    if frames and heads and deps:
        for i, frame in enumerate(frames):
            args = (
                a._replace(head=dependency_head(a.start, a.end, heads, deps)) for a in frame.args
            )
            frames[i] = frame._replace(args=tuple(args))
    return replace(sentence, tags=parse.tags, tree=parse.tree, frames=frames, annex=None)


def write_docbin(sentences: Iterable[Sentence], target: Path) -> str:
    """Write a DocBin, and say what it holds."""
    sentences, vocab = list(sentences), Vocab()
    write_docs((sentence_to_doc(vocab, sentence) for sentence in sentences), target)
    words = sum(len(sentence.words) for sentence in sentences)
    predicates = sum(len(sentence.frames or ()) for sentence in sentences)
    return f"{len(sentences):,} sentences, {words:,} words, {predicates:,} predicates"


if __name__ == "__main__":
    main()
