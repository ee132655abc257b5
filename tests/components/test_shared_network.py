import pickle
import shutil

import pytest
import spacy

import spacy_pltag
from spacy_pltag import ModelError
from spacy_pltag.components.loading import SHIPPED
from spacy_pltag.components.store import analyses
from spacy_pltag.parser.model.scorer import Scorer

TEXT = "The old firm gave up its plan, and ran two shops in the town that she had left."
CASCADE = ["mst_parser", "srl_cascade"]


def networks(nlp):
    return [pipe.dump().get("network") for name, pipe in nlp.pipeline if name != "pltag_reranker"]


def layers(nlp, disable=()):
    [analysis] = analyses(nlp(TEXT, disable=disable))
    return {key: analysis.record.get(key) for key in ("heads", "deps", "pos", "morphs", "frames")}


def test_a_pipeline_holds_one_network_in_memory_on_disk_and_in_a_pickle(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    [file] = tmp_path.rglob("network")
    pickled = pickle.dumps(nlp)
    assert len(pickled) < 1.5 * file.stat().st_size
    for copy in nlp, spacy.load(tmp_path), pickle.loads(pickled):
        assert len({*map(id, networks(copy))}) == 1 and layers(copy) == layers(nlp)


def test_the_cascade_takes_its_network_into_another_pipeline(nlp, tmp_path):
    other = spacy.blank("en")
    for name in CASCADE:
        other.add_pipe(name, source=nlp)
    other.to_disk(tmp_path)
    found = layers(spacy.load(tmp_path))
    assert found == layers(other) == layers(spacy.load(SHIPPED, exclude=nlp.pipe_names[:3]))
    assert found["frames"] and found["heads"] == layers(nlp)["heads"]


def test_a_component_saved_alone_has_its_network_and_a_bare_model_says_what_it_lacks(nlp, tmp_path):
    nlp.get_pipe("mst_parser").to_disk(tmp_path / "a" / "whole")
    other = spacy.blank("en")
    other.add_pipe("mst_parser").from_disk(tmp_path / "a" / "whole")
    assert layers(other)["heads"] == layers(nlp)["heads"]
    shutil.copytree(SHIPPED / "mst_parser", tmp_path / "b" / "bare")
    with pytest.raises(ModelError, match="network is damaged or missing"):
        spacy.blank("en").add_pipe("mst_parser").from_disk(tmp_path / "b" / "bare")


@pytest.mark.parametrize(
    ("weights", "component", "layer"),
    [
        ("frame.outputs", "isrl_labeler", "frames"),
        ("frame.options", "isrl_labeler", "frames"),
        ("argument.outputs", "isrl_labeler", "frames"),
        ("arc.parts_backward", "mst_parser", "heads"),
        ("label.outputs", "mst_parser", "deps"),
        ("pos.outputs", "mst_parser", "pos"),
        ("morph.outputs", "mst_parser", "morphs"),
        ("predicate.outputs", "srl_cascade", "frames"),
        ("predicate.options", "srl_cascade", "frames"),
        ("role.symbols", "srl_cascade", "frames"),
    ],
)
def test_each_head_changes_the_output(weights, component, layer):
    nlp = spacy_pltag.load()
    later = nlp.pipe_names[nlp.pipe_names.index(component) + 1 :]
    if weights == "predicate.options":  # or the labeller's senses would mostly stand
        later = nlp.pipe_names[:3]
    before, pipe = layers(nlp, later), nlp.get_pipe(component)
    state = pipe.dump()
    old = state["network"]
    matrix = old.weights[weights] | {"values": -old.weights[weights]["values"]}
    network = Scorer(old.grammar, old.lexicon, old.pieces, old.weights | {weights: matrix})
    pipe.restore(state | {"network": network})
    assert layers(nlp, later)[layer] != before[layer]
