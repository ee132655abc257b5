import json
from dataclasses import replace
from itertools import product

import pytest
import spacy
import srsly
from click.testing import CliRunner
from spacy.tokens import DocBin
from spacy.training import Example

import spacy_pltag
from spacy_pltag.cli import main
from spacy_pltag.components.store import analyses
from spacy_pltag.formats.penn import sentence_of
from spacy_pltag.parser.model import tuning
from spacy_pltag.sentences import Sentence
from spacy_pltag.training.adaptation import adapt_pipeline, held_out
from spacy_pltag.training.corpus import unannotated
from spacy_pltag.trees import Tree

PARTS = list(
    product(
        ["cook", "pilot", "clerk", "nurse", "judge", "baker"],
        ["sold", "found", "opened", "bought"],
        ["oil", "paper", "glass", "steel"],
    )
)
TEXTS = [f"The {who} {did} the {what} company shares." for who, did, what in PARTS]
# With a flat noun phrase, where the shipped pipeline has NML, and with a function tag and a trace.
FLAT = [
    f"( (S (NP-SBJ (DT The) (NN {who})) (VP (VBD {did}) (NP (DT the) (NN {what}) (NN company) "
    "(NNS shares)) (ADVP (-NONE- *T*-1))) (. .)))"
    for who, did, what in PARTS
]


def adapt(*arguments):
    return CliRunner().invoke(main, ["adapt", *map(str, arguments)])


def weights(nlp):
    return {name: component.to_bytes() for name, component in nlp.pipeline}


def adapted(nlp, sentences):
    said = []
    return *adapt_pipeline(nlp, sentences, held_out(sentences), said.append), "\n".join(said)


@pytest.fixture
def trees(tmp_path):
    (tmp_path / "trees.mrg").write_text("\n".join(FLAT))
    return tmp_path / "trees.mrg"


@pytest.fixture(scope="module")
def tiny(tiny_parser, tmp_path_factory):
    tiny_parser.to_disk(folder := tmp_path_factory.mktemp("tiny"))
    return folder


def test_trees_change_the_parser_and_nothing_else(nlp, trees, tmp_path):
    result = adapt(trees, "--output", tmp_path / "mine")
    assert result.exit_code == 0, result.output
    assert "96 sentences read; 12 held out\npltag_parser: 84 learnt from\n" in result.stderr
    mine = spacy.load(tmp_path / "mine")
    text = "The farmer sold the gas company shares."
    assert "NML" in str(nlp(text)[:]._.tree) and "NML" not in str(mine(text)[:]._.tree)
    (run,) = mine.meta["adapted"]
    before, after = (run[key]["bracket_f"] for key in ("before", "after"))
    assert before < after and f"{100 * before:.2f}{100 * after:>11.2f}" in result.stdout
    old, new = weights(nlp), weights(mine)
    assert [name for name in old if old[name] != new[name]] == run["components"] == ["pltag_parser"]
    judges = [one.get_pipe("pltag_parser").dump()["judge"] for one in (nlp, mine)]
    assert judges[0] and srsly.msgpack_dumps(judges[0]) == srsly.msgpack_dumps(judges[1])
    assert all(mine.meta[key] == nlp.meta[key] for key in ("sources", "license"))
    assert nlp.meta["license"] in (tmp_path / "mine" / "README.md").read_text("utf-8")


def test_dependencies_and_roles_are_learnt_without_trees(nlp):
    def recast(parse):
        swap = {"ARG0": "ARG2"}
        frames = [
            f._replace(args=tuple(a._replace(role=swap.get(a.role, a.role)) for a in f.args))
            for f in parse.frames
        ]
        deps = ["det", "nsubj", "ROOT", "det", "compound", "compound", "iobj:odd", "punct"]
        return Sentence(parse.words, frames=frames, heads=[1, 2, -1, 6, 5, 6, 2, 2], deps=deps)

    sentences = [recast(analyses(doc)[0]) for doc in nlp.pipe(TEXTS)]
    foreign = next(s for s in sentences if s not in held_out(sentences))
    foreign.deps[0] = "NMOD2"
    for sentence in held_out(sentences):
        sentence.deps = [dep.removesuffix(":odd") for dep in sentence.deps]
    mine = spacy_pltag.load()
    _, _, changed, said = adapted(mine, sentences)
    assert changed == ["mst_parser", "isrl_labeler", "srl_cascade"]
    assert "mst_parser: 83 learnt from; 1 left out, for labels that it lacks" in said
    unseen = [analyses(mine(" ".join(s.words)))[0] for s in held_out(sentences)]
    assert sum("iobj" in found.deps for found in unseen) > len(unseen) / 2
    (found,) = analyses(mine("The farmer sold the gas company shares."))
    assert found.frames[0].args[0].role == "ARG2"
    assert "ARG2" in [triple.role for triple in found.prefix_triples(6)]
    assert mine.get_pipe("isrl_labeler").stability is not None


def test_a_component_that_gets_worse_is_put_back(tiny, sample, monkeypatch):
    monkeypatch.setattr(tuning, "RATE", 0.5)
    nlp = spacy.load(tiny)
    old = weights(nlp)
    before, after, changed, said = adapted(nlp, sample)
    assert (after, changed, weights(nlp)) == (before, [], old)
    assert "pltag_parser: put back" in said


def test_tags_alone_are_learnt(tiny, sample, monkeypatch):
    monkeypatch.setattr(tuning, "RATE", 0.005)
    nlp, tagged = spacy.load(tiny), [Sentence(s.words, s.tags) for s in sample]
    shouted = [replace(s, words=[*s.words[:-1], "!!"]) for s in tagged]
    before, after, _ = adapt_pipeline(nlp, shouted * 3, tagged, print)
    assert after["tag_acc"] > before["tag_acc"]


def test_trees_that_the_grammar_lacks_are_simplified_or_counted(nlp):
    plain = "(S (NP (PRP We)) (VP (VBD paid) (NP ($ $) (CD 5))) (. .))"
    odd = [plain.replace("($ $)", "(# #)"), f"(HEADING {plain})", f"(A {'(B (C c) ' * 9}{')' * 10}"]
    golds = [sentence_of(Tree.from_string(text)) for text in (plain, *odd)]
    pairs = [(s, replace(s, tags=golds[0].tags * 2)) for s in golds]
    parser = nlp.get_pipe("pltag_parser")
    _, fates = tuning.tuned(parser.network, parser.rules, 0, pairs)
    assert list(fates.items()) == [
        ("learnt from", 1),
        ("simplified and learnt from", 2),
        ("left out, since the grammar cannot derive them", 1),
    ]


def test_a_teachers_labels_are_learnt_but_never_held_out(tiny, trees, labelled, sample):
    output = labelled.with_name(f"{labelled.name}-mine")
    options = "--labels", labelled, "--text", labelled / "text", "--model", tiny, "-o", output
    for _ in range(2):  # its own folder may be replaced
        result = adapt(trees, *options)
        assert result.exit_code == 0, result.output
    assert f"12 held out\n{len(sample)} model-labelled sentences read" in result.stderr
    fates = result.stderr.partition("pltag_parser: ")[2].splitlines()[0].split("; ")
    assert sum(int(fate.split()[0]) for fate in fates) == 84 + len(sample)


def test_repeats_are_held_out_together():
    sentences = [Sentence([str(i % 40)]) for i in range(120)]
    held = held_out(sentences)
    assert len(held) == 15 and len({s.words[0] for s in held}) == 5


def test_no_input_and_no_other_folder_is_overwritten(tiny, trees, tmp_path):
    (ours := tmp_path / "ours").mkdir()
    (ours / "meta.json").write_text(json.dumps({"adapted": [{}], "components": []}))
    (ours / "notes.txt").write_text("added since")
    (tmp_path / "file").write_text("kept")
    there = sorted(tmp_path.rglob("*"))
    for output in (trees, tmp_path, tiny, tiny / "inside", ours, tmp_path / "file"):
        result = adapt(trees, "--model", tiny, "--output", output)
        assert result.exit_code == 1 and "choose another --output" in result.stderr
    assert "did not write" in adapt(trees, "--output", tiny).stderr
    assert sorted(tmp_path.rglob("*")) == there


@pytest.mark.parametrize(
    ("lines", "message"), [(FLAT[:3], "needs 16 different"), ([*FLAT, "(S (NP"], "97")]
)
def test_bad_input_leaves_nothing(lines, message, trees, tmp_path):
    trees.write_text("\n".join(lines))
    result = adapt(trees, "--output", tmp_path / "mine")
    assert result.exit_code == 1 and message in result.stderr
    assert list(tmp_path.iterdir()) == [trees]


def test_update_learns_from_the_docbin_of_pltag_parse(tiny, tmp_path):
    path, nlp = tmp_path / "parsed.spacy", spacy.load(tiny)
    command = ["parse", "--text", "We sold the boat.", "--format=docbin", f"--output={path}"]
    assert CliRunner().invoke(main, [*command, f"--model={tiny}"]).exit_code == 0
    docs = DocBin().from_disk(path).get_docs(nlp.vocab)
    examples, optimizer = [Example(unannotated(doc), doc) for doc in docs], nlp.resume_training()
    losses = [nlp.update(examples, sgd=optimizer)["pltag_parser"] for _ in range(3)]
    assert 0 < losses[-1] < losses[0]
