"""Each folder in released/ has a tiny pipeline, a Doc that it saved and what that Doc said."""

import gzip
import json
import pickle
import pickletools
import re
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin
from thinc.api import Adam

from spacy_pltag import Stream, load_old_pickle
from spacy_pltag.components.store import analyses
from spacy_pltag.formats.writers import text_writer

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("released/*/pipeline"))
SECOND = RELEASES[1]


def described(doc):
    lines = "".join(text_writer("jsonl", prefixes=True, k_best=3).pieces(analyses(doc)))
    return [json.loads(line) for line in lines.splitlines()]


def as_read(prefix):
    """Without its open slots, which the first release chose by a rule of thumb."""
    complete = [triple for triple in prefix["triples"] if None not in triple.values()]
    return re.sub(r" \(\w+!\)", "", prefix["tree"]), complete


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_what_a_release_saved_still_opens_whole(folder):
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    nlp = spacy.load(folder / "pipeline")
    saved = next(DocBin().from_disk(folder / "doc.spacy").get_docs(nlp.vocab))
    for found, wanted in zip(described(saved), expected, strict=True):
        assert {key: found[key] for key in wanted} == wanted
    doc = nlp(saved.text)
    # Unknown words are now spelt by another model, and later sentences are read in context.
    for token, wanted in zip(doc, expected[0]["surprisal"]):
        assert token._.is_unknown or token._.surprisal == pytest.approx(wanted, abs=0.01)
    for found, wanted in zip(described(doc), expected, strict=True):
        assert all(found[key] == wanted[key] for key in ("tree", "frames", "heads"))
        for one, other in zip(found["k_best"], wanted["k_best"], strict=True):
            # The reranker has lost its two weights for hindsight.
            assert one == other | {"score": pytest.approx(other["score"], abs=0.01)}
        assert list(map(as_read, found["prefixes"])) == list(map(as_read, wanted["prefixes"]))


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_migrated_pipeline_is_saved_anew_and_trains_further(folder, tmp_path, sample_examples):
    nlp, text = spacy.load(folder / "pipeline"), "She gave the keys to the man."
    nlp.to_disk(tmp_path)
    assert described(spacy.load(tmp_path)(text)) == described(nlp(text))
    parser, optimizer = nlp.get_pipe("pltag_parser"), Adam(0.01)
    losses = [parser.update(sample_examples(nlp), sgd=optimizer)[parser.name] for _ in range(8)]
    assert 0 < losses[-1] < losses[0]


def test_a_doc_with_drafts_still_opens_whole():
    [doc] = DocBin().from_disk(SECOND / "speech.spacy").get_docs(spacy.blank("en").vocab)
    expected = json.loads((SECOND / "speech.json").read_text("utf-8"))
    assert any("position" in prefix for prefix in expected[0]["prefixes"])
    for found, wanted in zip(described(doc), expected, strict=True):
        del wanted["logical_form"]  # it is worked out when read, by today's rules
        assert {key: found[key] for key in wanted} == wanted


def assert_goes_on(stream, nlp):
    stream.feed("ys to the man.")
    doc = stream.finish()
    assert doc.text == "The baker opened the shop.\n\nShe gave the keys to the man."
    assert described(doc) == described(nlp(doc.text))


@pytest.mark.parametrize("folder", RELEASES[1:], ids=lambda folder: folder.name)
def test_a_saved_stream_goes_on(folder):
    nlp = spacy.load(folder / "pipeline")
    assert_goes_on(Stream(nlp).from_bytes((folder / "stream.bytes").read_bytes()), nlp)


def test_an_old_pickle_of_a_stream_goes_on():
    nlp = spacy.load(SECOND / "pipeline")
    pickled = load_old_pickle(gzip.decompress((SECOND / "stream.pickle.gz").read_bytes()))
    assert [one.to_bytes() for _, one in pickled.nlp.pipeline] == [
        one.to_bytes() for _, one in nlp.pipeline
    ]
    assert_goes_on(pickle.loads(pickle.dumps(pickled)), nlp)


def test_a_pickle_names_only_what_faces_spacy():
    """These paths are part of the stored format. Whatever lies inside a component may move."""
    stream = Stream(spacy.load(SECOND / "pipeline"))
    names = (name for _, name, _ in pickletools.genops(pickle.dumps(stream)) if type(name) is str)
    paths = {name for name in names if re.fullmatch(r"spacy_pltag[a-z_.]*", name)}
    components = "parser labeler reranker mst_parser srl_cascade scorers tokenizer noun_chunks"
    allowed = [f"spacy_pltag.components.{name}" for name in components.split()]
    assert "spacy_pltag.stream.stream" in paths and len(paths.difference(allowed)) == 1
