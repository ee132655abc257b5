import json
import os
from collections import Counter
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import pytest
import spacy
import srsly
from hypothesis import HealthCheck, settings
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

import spacy_pltag
from spacy_pltag.components.store import analyses, sentence_to_doc
from spacy_pltag.components.tokenizer import make_tokenizer
from spacy_pltag.silver.labels import MANIFEST
from spacy_pltag.silver.library import read_library
from spacy_pltag.silver.segmentation import PlacedWord, Segmenter
from spacy_pltag.silver.selection import Selector
from spacy_pltag.silver.standoff import pack_shard
from spacy_pltag.training.corpus import unannotated
from spacy_pltag.training.prepare import read_ewt

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def nlp():
    """The shipped pipeline. Tests that change a pipeline load their own."""
    return spacy_pltag.load()


@pytest.fixture(scope="session")
def with_lattices(nlp):
    """A function from a text to its analyses, each with its whole lattice."""

    def analysed(text, **options):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(nlp.get_pipe("pltag_parser"), "hindsight", True)
            return analyses(nlp(text, **options))

    return analysed


@pytest.fixture(scope="session")
def outside_cases():
    """A function from a kind of input to its (text, expectation) pairs."""
    names = ("PLTAG_FAILING_INPUTS", "PLTAG_HARD_INPUTS")
    paths = [Path(os.environ.get(name, "")) for name in names]
    if not all(path.is_file() for path in paths):
        pytest.skip(f"needs JSON-lines files of kinds and expectations: set {' and '.join(names)}")
    cases = {}
    for path in paths:
        for case in srsly.read_jsonl(path):
            cases.setdefault(case["kind"], []).append((case["text"], case["expect"]))
    return cases.__getitem__


@pytest.fixture(scope="session")
def corpora():
    """The folder of public corpora, laid out as `spacy project run fetch` leaves it."""
    folder = Path(os.environ.get("PLTAG_CORPORA", ROOT / "assets"))
    if not (folder / "propbank-release").is_dir():
        pytest.skip("needs the corpora: run `spacy project run fetch`, or set PLTAG_CORPORA")
    return folder


@pytest.fixture(scope="session")
def sample():
    """The training sentences of the tiny model-labelled treebank."""
    return list(read_ewt(ROOT / "tests" / "sample", "train", Counter()))


@pytest.fixture
def selector(sample):
    tokenizer = make_tokenizer(spacy.blank("en"))
    return Selector(
        lambda text: [PlacedWord(t.text, t.idx) for t in tokenizer(text)], Segmenter(sample)
    )


@pytest.fixture
def labelled(sample, selector, tmp_path):
    """The sample as a folder of text, with its own annotation as the labels."""
    lines = ["".join(w + " " * s for w, s in zip(s.words, s.spaces)).strip() for s in sample]
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "sample.txt").write_text("\n\n".join(lines), encoding="utf-8")
    selected = list(selector.select(read_library(tmp_path / "text")))
    (tmp_path / "0.labels").write_bytes(pack_shard(selected, sample))
    srsly.write_json(tmp_path / MANIFEST, {"shards": ["0.labels"], "words": 1})
    return tmp_path


@pytest.fixture(scope="session")
def piece_vectors(sample, tmp_path_factory):
    """A folder like a BERT-style model's, with random vectors for the sample's words."""
    folder = tmp_path_factory.mktemp("vectors")
    words = sorted({word.lower() for sentence in sample for word in sentence.words})
    pieces = ["[UNK]", *words, "##s", "##ed"]
    table = np.random.default_rng(0).standard_normal((len(pieces), 12)).astype("<f4")
    entry = {"dtype": "F32", "shape": table.shape, "data_offsets": [0, table.nbytes]}
    header = json.dumps({"embeddings.word_embeddings.weight": entry}).encode()
    (folder / "vocab.txt").write_text("\n".join(pieces), encoding="utf-8")
    size = len(header).to_bytes(8, "little")
    (folder / "model.safetensors").write_bytes(size + header + table.tobytes())
    return folder


@pytest.fixture(scope="session")
def sample_examples(sample):
    """A function from a pipeline to the sample as its training examples."""

    def examples(nlp):
        golds = [sentence_to_doc(nlp.vocab, sentence) for sentence in sample]
        return [Example(unannotated(gold), gold) for gold in golds]

    return examples


@pytest.fixture(scope="session")
def tiny_parser(sample_examples, piece_vectors):
    """A pipeline with a small parser that has half learnt the sample, and so has doubts."""
    fix_random_seed(0)
    nlp = spacy.blank("en")
    widths = ["width", "hidden_width", "embed_width", "vector_width"]
    widths += ["phrase_width", "backward_width"]
    model = dict.fromkeys(widths, 32) | {"backward_depth": 2, "open_phrases": True}
    parser = nlp.add_pipe("pltag_parser", config={"model": model})
    examples, optimizer = sample_examples(nlp), Adam(0.01)
    parser.initialize(lambda: examples, vectors=piece_vectors, word_classes=8)
    for _ in range(20):
        nlp.update(examples, sgd=optimizer, drop=0.1)
    return nlp


@pytest.fixture(scope="session")
def tiny_encoder(sample, tmp_path_factory):
    """A folder with a random BERT of two layers, which spells words that the sample lacks."""
    torch = pytest.importorskip("torch", reason="needs the extra `teach`")
    transformers = pytest.importorskip("transformers", reason="needs the extra `teach`")
    folder = tmp_path_factory.mktemp("encoder")
    words = {word.lower() for sentence in sample for word in sentence.words}
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *sorted(words | set(ascii_lowercase))]
    pieces += [f"##{letter}" for letter in ascii_lowercase]
    (folder / "vocab.txt").write_text("\n".join(pieces), encoding="utf-8")
    sizes = {"hidden_size": 32, "intermediate_size": 64, "max_position_embeddings": 40}
    config = transformers.BertConfig(
        vocab_size=len(pieces), num_hidden_layers=2, num_attention_heads=2, **sizes
    )
    torch.manual_seed(0)
    transformers.BertModel(config).save_pretrained(folder)
    return folder
