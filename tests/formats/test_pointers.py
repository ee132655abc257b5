"""Stand-off pointers into model-labelled trees. Terminals are counted with the empty elements."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.errors import InputError
from spacy_pltag.formats.corpora import read_corpus

TREES = """\
( (S (NP-SBJ-1 (DT The) (NNS cooks))
     (VP (VBD agreed) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB give) (PRT (RP up))
         (PP-TMP (IN at) (NP (NN noon)))))))) )
( (NP (NP (DT the) (NN soup))
      (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (NNP Ann)) (VP (VBD made) (NP (-NONE- *T*-1)))))) )
( (NP (NP (DT the) (NN soup))
      (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (NNP Ann)) (VP (VBD made) (NP (-NONE- *T*-1)))))) )
( (NP (NP (NN soup)) (VP (VBN made) (NP (-NONE- *)) (PP (IN by) (NP-LGS (NNP Ann))))) )
( (S-1 (NP-SBJ (NN Soup))
       (PRN (, ,) (S (NP-SBJ (NNP Ann)) (VP (VBD said) (S (-NONE- *T*-1)))) (, ,))
       (VP (VBZ helps))) )
( (S (NP-SBJ (NNP Ann)) (VP (VBD made) (NP (DT a) (NN plan)
     (S (NP-SBJ (-NONE- *PRO*)) (VP (TO to) (VP (VB cook))))))) )
( (SBARQ (WHNP-1 (WP Who)) (SQ (NP-SBJ (-NONE- *T*-1)) (VP (VBD cooked)))) )
"""
FILE = "wsj/02/wsj_0201.mrg"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pointers")
    for name in ("mrg/wsj/02/wsj_0201.mrg", "mrg/wsj/23/wsj_2301.mrg", "raw/wsj/02/wsj_0201"):
        (folder / "trees" / name).parent.mkdir(parents=True)
        (folder / "trees" / name).write_text(TREES if name.endswith("mrg") else "Raw text.")
    return folder


def read(folder, *texts, **options):
    paths = [folder / f"pointers{i}.txt" for i in range(len(texts))]
    for path, text in zip(paths, texts):
        path.write_text(text, encoding="utf-8")
    return list(read_corpus(paths, trees=folder / "trees", **options))


def spelt(sentence, frame):
    return [(arg.role, " ".join(sentence.words[arg.start : arg.end])) for arg in frame.args]


@pytest.mark.parametrize(
    ("pointers", "expected"),
    [
        (
            "0 5 3:0-ARG0 5:0,6:1-rel 7:1-ARGM-TMP",
            [("ARG0", "The cooks"), ("ARGM-TMP", "at noon")],
        ),
        ("0 5 0:1*3:1-ARG0 5:0-rel", [("ARG0", "The cooks")]),
        ("1 4 4:0-rel 5:1-ARG1", [("ARG1", "the soup"), ("R-ARG1", "that")]),
        ("1 4 4:0-rel 0:1*2:0*5:0-ARG1", [("ARG1", "the soup"), ("R-ARG1", "that")]),
        ("1 4 4:0-rel 2:1*5:1-ARG1 0:1*2:1-LINK-SLC", [("ARG1", "the soup"), ("R-ARG1", "that")]),
        ("2 4 4:0-rel 5:1-ARG1", [("ARG1", "the soup")]),
        ("3 1 1:0-rel 2:0-ARG1 3:1-ARG0-by", [("ARG1", "soup"), ("ARG0", "by Ann")]),
        ("4 3 3:0-rel 4:1-ARG1", [("ARG1", "Soup"), ("C-ARG1", "helps")]),
        ("4 3 3:0-rel 0:1,6:1-ARG1=Topic", [("ARG1", "Soup"), ("C-ARG1", "helps")]),
        ("4 3 3:0-rel 0:2-ARG1-DSP=Topic", [("ARG1-DSP", "Soup"), ("C-ARG1-DSP", "helps")]),
        ("5 6 4:1-ARG0 6:0-rel", []),
        ("5 6 4:1-ARG0 6:0-rel 0:1*4:0-LINK-PRO", [("ARG0", "Ann")]),
        ("6 2 1:1-ARG0 2:0-rel", [("ARG0", "Who")]),
    ],
)
def test_roles_are_linked_through_traces(folder, pointers, expected):
    index, terminal, rest = pointers.split(" ", 2)
    sentences = read(folder, f"{FILE} {index} {terminal} gold do.01 ----- {rest}")
    assert [len(s.frames) for s in sentences] == [i == int(index) for i in range(7)]
    sentence = sentences[int(index)]
    assert spelt(sentence, sentence.frames[0]) == expected


@pytest.mark.parametrize(
    "header",
    [
        f"{FILE} 0 5 gold give.02 i---a",
        "nw/wsj/02/wsj_0201@0201@wsj@nw@en@on 0 5 gold give-v give.02 -----",
        "nw/wsj/02/wsj_0201.parse 0 5 gold give-v 13.10 Giving give.02 null -----",
    ],
)
def test_each_release_gives_indices_without_empty_elements(folder, header):
    [frame] = read(folder, f"{header} 5:0-rel 7:1-ARGM-TMP")[0].frames
    assert (frame.predicate, frame.sense, frame.args[0][:4]) == (
        4,
        "give.02",
        ("ARGM-TMP", 6, 8, 7),
    )


def test_nombank_merges_with_propbank(folder):
    sentence = read(
        folder,
        f"{FILE} 5 3 plan 01 0:1-ARG0-H0 1:0-Support 3:0-rel 4:2-ARG1",
        f"{FILE} 5 1 gold make.01 vp--a 0:1-ARG0 1:0-rel",
    )[5]
    assert [frame.sense for frame in sentence.frames] == ["make.01", "plan.01"]
    expected = [("ARG0", "Ann"), ("Support", "made"), ("ARG1", "to cook")]
    assert spelt(sentence, sentence.frames[1]) == expected


def test_sections_choose_by_the_tree_file(folder):
    lines = f"{FILE} 0 2 gold a.01 - 2:0-rel\nwsj/23/wsj_2301.mrg 0 2 gold b.01 - 2:0-rel"
    sentences = read(folder, lines, sections={23})
    assert [frame.sense for s in sentences for frame in s.frames] == ["b.01"]


def test_trees_beside_the_pointers_need_no_option(tmp_path):
    (tmp_path / "doc.parse").write_text(TREES)
    (tmp_path / "doc.name").write_text("<DOC>")
    (tmp_path / "doc.prop").write_text("x/doc@0@x 0 2 gold agree-v agree.01 ----- 2:0-rel")
    assert next(read_corpus(tmp_path, "propbank")).frames[0].sense == "agree.01"


def test_a_second_proposition_on_a_word_is_reported(folder):
    with pytest.warns(UserWarning, match="line 2: left out"):
        read(folder, f"{FILE} 0 2 gold a.01 - 2:0-rel\n{FILE} 0 2 gold b.01 - 2:0-rel")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{FILE} 9 2 gold a.01 - 2:0-rel", "has no sentence 9"),
        (f"{FILE} 0 3 gold a.01 - 3:0-rel", "is the empty"),
        (f"{FILE} 0 2 gold a.01 - 40:0-ARG1", "no terminal 40"),
        (f"{FILE} 0 2 gold a.01 - 0:9-ARG1", "above the root"),
        (f"{FILE} 0 2 gold a.01 - 0:1-OBJ", "not a pointer with a role"),
        (f"{FILE} 0 2 gold a - 2:0-rel", "no roleset"),
        ("wsj/05/wsj_0501.mrg 0 2 gold a.01 - 2:0-rel", "--trees"),
    ],
)
def test_errors_point_at_the_proposition(folder, line, message):
    with pytest.raises(InputError, match=f"pointers0.txt, line 2: .*{message}"):
        read(folder, f"{FILE} 1 4 gold a.01 - 4:0-rel\n{line}")


nodes = st.builds("{}:{}".format, st.integers(0, 6), st.integers(0, 3))
chains = st.builds(str.join, st.sampled_from("*,;"), st.lists(nodes, min_size=1, max_size=3))
pointers = st.builds("{}-{}".format, chains, st.sampled_from(["ARG0", "ARG1", "LINK-SLC", "rel"]))


@given(st.integers(0, 6), st.integers(0, 5), st.lists(pointers | st.text("1:*-A "), max_size=3))
def test_any_pointers_give_a_sound_frame_or_an_error(folder, index, terminal, pointers):
    errors = []
    line = f"{FILE} {index} {terminal} gold a.01 - {' '.join(pointers)}"
    sentences = read(folder, line, format="propbank", on_error=errors.append)
    found = [(s, frame) for s in sentences for frame in s.frames]
    assert len(found) + len(errors) == 1
    for sentence, frame in found:
        assert all(0 <= a.start <= a.head < a.end <= len(sentence.words) for a in frame.args)
