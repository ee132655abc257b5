"""However the components are run, and whatever the record keeps, the answers are the same."""

import pytest
import spacy
from spacy.language import Language
from spacy.tokens import DocBin

from spacy_pltag import InputError, PipelineError
from spacy_pltag.components import labeler
from spacy_pltag.components.store import analyses
from spacy_pltag.formats.writers import text_writer
from spacy_pltag.parser.reading import predictors

TEXTS = [
    'The old man the boats. "Why?" Nora asked, and nobody who had heard her said a word.',
    "we missed the bus we walked home and then it rained",
    "",
    "Dr. Ng saw her duck.\n\nA heading\nShe told him that the horse raced past the barn.",
    " ".join(["she said that he left and"] * 9),
]
LATER = ["isrl_labeler", "pltag_reranker", "mst_parser", "srl_cascade"]


def records(docs):
    return [doc.user_data for doc in docs]


def saved(doc):
    data = DocBin(docs=[doc], store_user_data=True).to_bytes()
    return next(DocBin().from_bytes(data).get_docs(doc.vocab))


@pytest.mark.parametrize("disable", [[], LATER[1:2], LATER[:1], LATER])
@pytest.mark.parametrize("batch_size", [1, 3, 100])
def test_a_batch_gives_what_each_text_gives_alone(nlp, disable, batch_size):
    docs = nlp.pipe(TEXTS, disable=disable, batch_size=batch_size)
    assert records(docs) == records(nlp(text, disable=disable) for text in TEXTS)


def test_in_a_pipe_the_labeller_has_no_pass_of_its_own(nlp, monkeypatch):
    monkeypatch.setattr(labeler.IncrementalLabeler, "annotated", None)
    assert all(doc._.triples for doc in nlp.pipe(TEXTS[:2]))
    with pytest.raises(TypeError):
        next(nlp.pipe(TEXTS, disable=["pltag_reranker"]))


def test_a_component_in_between_sees_only_what_came_before_it():
    seen = []

    @Language.component("onlooker")
    def onlooker(doc):
        seen.append(doc[0]._.prefix_triples)
        return doc

    nlp = spacy.blank("en")
    for name in ("pltag_parser", "onlooker", "isrl_labeler", "pltag_reranker"):
        nlp.add_pipe(name)
    assert all(doc._.triples for doc in nlp.pipe(TEXTS[:2])) and seen == [None, None]


def test_a_bad_text_fails_only_after_those_before_it(nlp):
    bad = spacy.tokens.Doc(nlp.vocab, ["x" * 20_000])
    docs = nlp.pipe([TEXTS[0], bad, TEXTS[1]])
    assert next(docs).user_data == nlp(TEXTS[0]).user_data
    with pytest.raises(InputError, match="20,000 characters"):
        next(docs)


@pytest.mark.parametrize("disable", [[], ["pltag_reranker"]])
@pytest.mark.parametrize("text", [text for text in TEXTS if text], ids=range(4))
def test_the_kept_paths_say_all_that_the_whole_lattice_does(nlp, with_lattices, text, disable):
    kept, whole = analyses(nlp(text, disable=disable)), with_lattices(text, disable=disable)
    for writer in text_writer("jsonl", prefixes=True, k_best=5), text_writer("tsv"):
        assert list(writer.pieces(kept)) == list(writer.pieces(whole))
    assert len(str([a.record.stored for a in kept])) < len(str([a.record.stored for a in whole]))


def test_later_components_run_on_a_saved_doc(nlp, monkeypatch):
    for text in TEXTS:
        doc = saved(nlp(text, disable=LATER))
        for name in LATER:
            doc = saved(nlp.get_pipe(name)(doc))
        assert doc.user_data == nlp(text).user_data
    doc = saved(nlp(TEXTS[0], disable=LATER))
    monkeypatch.setattr(predictors, "networks", set())
    with pytest.raises(PipelineError, match="hindsight = true"):
        nlp.get_pipe("pltag_reranker")(doc)


def test_a_docbin_takes_under_300_bytes_a_word(nlp, sample):
    docs = list(nlp.pipe(" ".join(sentence.words) for sentence in sample))
    assert len(DocBin(docs=docs, store_user_data=True).to_bytes()) < 300 * sum(map(len, docs))
