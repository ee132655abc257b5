"""Each corpus format, on one model-labelled sentence and on what can go wrong with it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_pltag.errors import InputError
from spacy_pltag.formats.corpora import read_corpus
from spacy_pltag.formats.detection import detect_format
from spacy_pltag.formats.penn import MAX_TREE_DEPTH
from spacy_pltag.formats.writers import text_writer
from spacy_pltag.trees import Tree


def tabbed(text):
    return text.replace(" ", "\t")


WORDS = ["The", "cook", "slept", "at", "noon"]
TAGS = ["DT", "NN", "VBD", "IN", "NN"]
TREE = "(TOP (S (NP (DT The) (NN cook)) (VP (VBD slept) (PP (IN at) (NP (NN noon))))))"
ROLES = [(2, "sleep.01", [("ARG0", 0, 2, 1), ("ARGM-TMP", 3, 5, 4)])]
SAMPLES = {
    "ptb": "( (S (NP (DT The) (NN cook))\n  (VP (VBD slept) (PP (IN at) (NP (NN noon))))) )\n",
    "conll05": """\
The   DT  (S1(S(NP* *      -  -     (A0*
cook  NN  *)        (PER*) -  -     *)
slept VBD (VP*      *      01 sleep (V*)
at    IN  (PP*      *      -  -     (AM-TMP*
noon  NN  (NP*))))) *      -  -     *)
""",
    "conll12": """\
#begin document (a/b); part 000
a/b 0 0 The   DT  (TOP(S(NP* -     -  - Ann * (ARG0*     (1
a/b 0 1 cook  NN  *)         cook  -  1 Ann * *)         1)
a/b 0 2 slept VBD (VP*       sleep 01 - Ann * (V*)       -
a/b 0 3 at    IN  (PP*       -     -  - Ann * (ARGM-TMP* -
a/b 0 4 noon  NN  (NP*)))))  -     -  - Ann (TIME) *)    -

#end document
""",
    "conll08": tabbed("""\
1 The the DT DT The the DT 2 NMOD _ _
2 cook cook NN VB cook cook VB 3 SBJ _ A0
3 slept sleep VBD VBD slept sleep VBD 0 ROOT sleep.01 _
4 at at IN IN at at IN 5 CASE _ _
5 noon noon NN NN noon noon NN 3 TMP _ AM-TMP
"""),
    "conll09": tabbed("""\
1 The the the DT DT _ _ 2 2 NMOD NMOD _ _ _
2 cook cook cook NN VB _ _ 3 1 SBJ OBJ _ _ A0
3 slept sleep sleep VBD VBD _ _ 0 0 ROOT ROOT Y sleep.01 _
4 at at at IN IN _ _ 5 5 CASE CASE _ _ _
5 noon noon noon NN NN _ _ 3 3 TMP TMP _ _ AM-TMP
"""),
    "conllu": "# newpar\n"
    + tabbed("""\
1 The the DET DT _ 2 det _ _
2 cook cook NOUN NN _ 3 nsubj _ _
3 slept sleep VERB VBD _ 0 root _ _
3.1 slept sleep VERB VBD _ _ _ 3:conj _
4 at at ADP IN _ 5 case _ _
5 noon noon NOUN NN _ 3 obl _ SpaceAfter=No
"""),
    "up": tabbed("""\
1 The the DET DT _ 2 det _ _ _ _
2 cook cook NOUN NN _ 3 nsubj _ _ _ ARG0
3 slept sleep VERB VBD _ 0 root _ _ sleep.01 V
4 at at ADP IN _ 5 case _ _ _ _
5 noon noon NOUN NN _ 3 obl _ _ _ ARGM-TMP
"""),
    "sinica": "#1:1.[7] S(agent:NP(property:Nab:廚房|Head:Nab:貓)|Head:VC2[+NEG]:不吃"
    "|location:PP(Head:P21:在|DUMMY:NP(Head:Ncb:家)))#。(PERIODCATEGORY)\n",
}
OTHER_LAYOUTS = [
    (
        "conll05",
        """\
The   * DT  (NP*  (S* (S(NP*    -  -     (A0*
cook  * NN  *)    *   *)        -  -     *)
slept * VBD (VP*) *   (VP*      01 sleep (V*)
at    * IN  (PP*) *   (PP*      -  -     (AM-TMP*
noon  * NN  (NP*) *)  (NP*))))  -  -     *)
""",
    ),
    (
        "conll12",
        """\
a/b 7 0 The   DT  (TOP(S(NP* -     -        (ARG0*
a/b 7 1 cook  NN  *)         -     -        *)
a/b 7 2 slept VBD (VP*       sleep sleep.01 (V*)
a/b 7 3 at    IN  (PP*       -     -        (ARGM-TMP*
a/b 7 4 noon  NN  (NP*)))))  -     -        *)
""",
    ),
    (
        "up",
        tabbed("""\
1 The the DET DT _ 2 det _ _ _
2 cook cook NOUN NN _ 3 nsubj _ _ A0
3 slept sleep VERB VBD _ 0 root Y sleep.01 _
4 at at ADP IN _ 5 case _ _ _
5 noon noon NOUN NN _ 3 obl _ _ AM-TMP
"""),
    ),
    (
        "up",
        tabbed("""\
1 The the DET DT _ 2 det _ _ _ _ _
2 cook cook NOUN NN _ 3 nsubj _ _ _ _ _
3 slept sleep VERB VBD _ 0 root _ _ sleep.01 A0:2|AM-TMP:5 A0:1-2|AM-TMP:4-5
4 at at ADP IN _ 5 case _ _ _ _ _
5 noon noon NOUN NN _ 3 obl _ _ _ _ _
"""),
    ),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("readers") / "corpus.txt"

    def read(text, *args, **options):
        path.write_bytes(text.encode())
        return list(read_corpus(path, *args, **options))

    return read


def roles(sentence):
    return [(f.predicate, f.sense, [arg[:4] for arg in f.args]) for f in sentence.frames]


@pytest.mark.parametrize(
    ("format", "text"), [item for item in SAMPLES.items() if item[0] != "sinica"] + OTHER_LAYOUTS
)
def test_every_format_gives_the_same_sentence(read, format, text):
    assert detect_format(text.splitlines()) == format
    first, second = read(f"{text}\n\n{text}")
    assert first == second
    assert (first.words, first.tags) == (WORDS, TAGS)
    if format in ("ptb", "conll05", "conll12"):
        assert (str(first.tree), first.heads) == (TREE, None)
    else:
        assert (first.tree, first.heads, first.lemmas[2]) == (None, [1, 2, -1, 4, 2], "sleep")
    if format in ("ptb", "conllu"):
        assert first.frames is None
    else:
        assert roles(first) == ROLES


@pytest.mark.parametrize(
    "text",
    [
        TREE,
        TREE.replace("TOP", "ROOT"),
        TREE[5:-1],
        TREE.replace("(TOP ", "("),
        TREE.replace(" (", "\n("),
        TREE.replace(" (", "\n\n\t("),
        f"*x* Copyright (C) *x*\n<S ID=1>\n  {TREE}\n</S>",
    ],
)
def test_penn_layouts(read, text):
    assert [str(s.tree) for s in read(f"{text}\n{text}")] == [TREE, TREE]


def test_penn_keeps_annotations_and_undoes_escapes(read):
    text = r"(S (NP-SBJ-1 (-NONE- *T*-2)) (NP=3 (-LRB- -LCB-) (CD 1\/2) (-RRB- -RRB-)))"
    first, _ = read(text + text)
    assert (first.words, first.tags) == (["{", "1/2", ")"], ["-LRB-", "CD", "-RRB-"])
    assert str(first.tree).startswith("(TOP (S (NP-SBJ-1 (-NONE- *T*-2)) (NP=3 ")


@pytest.mark.parametrize("root", ["( {})", "(ROOT\n  {})", "{}"])
@pytest.mark.parametrize("spoil", [("))", ")"), ("))", ")))"), ("(NN cook)", "cook")])
def test_a_spoilt_tree_costs_only_itself(read, root, spoil):
    good = root.format(TREE[5:-1].replace(" (VP", "\n  (VP"))
    errors = []
    sentences = read("\n".join([good, good.replace(*spoil, 1), good]), on_error=errors.append)
    assert [str(s.tree) for s in sentences] == [TREE, TREE]
    assert [error.line for error in errors] == [good.count("\n") + 2]


def test_depth_limit(read):
    def nested(depth):
        return "(X " * (depth - 2) + "(NN a)" + ")" * (depth - 2)

    assert read(nested(MAX_TREE_DEPTH))[0].words == ["a"]
    with pytest.raises(InputError, match="limit of 5,000"):
        read(nested(MAX_TREE_DEPTH + 1))


def test_sinica(read):
    [sentence] = read(SAMPLES["sinica"])
    assert str(sentence.tree) == (
        "(TOP (S (NP-agent (Nab-property 廚房) (Nab-Head 貓)) (VC2-Head 不吃) "
        "(PP-location (P21-Head 在) (NP-DUMMY (Ncb-Head 家)))))"
    )
    assert sentence.tags == ["Nab", "Nab", "VC2", "P21", "Ncb"]
    assert roles(sentence) == [(2, "不吃.01", [("agent", 0, 2, 1), ("location", 3, 5, 4)])]
    [sentence] = read(SAMPLES["sinica"], final_punctuation=True)
    assert (sentence.words[-1], sentence.tags[-1]) == ("。", "PERIODCATEGORY")


def test_sinica_conjoined_verbs_share_arguments(read):
    [sentence] = read("S(agent:Nab:貓|Head:V(DUMMY1:VA4:跑|Head:Caa:和|DUMMY2:VA4:跳))#")
    agent = [("agent", 0, 1, 0)]
    assert roles(sentence) == [(1, "跑.01", agent), (3, "跳.01", agent)]


def test_conll08_words_are_the_split_forms(read):
    [sentence] = read(
        "1 ice-cold ice-cold JJ JJ ice ice NN 3 HMOD _ A1\n"
        "2 _ _ _ _ - - HYPH 1 HYPH _ _\n"
        "3 _ _ _ _ cold cold JJ 0 ROOT cold.01 A0\n"
    )
    assert (sentence.words, sentence.tags) == (["ice", "-", "cold"], ["NN", "HYPH", "JJ"])
    assert sentence.spaces == [False, False, True]
    assert roles(sentence) == [(2, "cold.01", [("ARG1", 0, 1, 0), ("ARG0", 2, 3, 2)])]


def test_conllu_multiword_tokens(read):
    rows = ["1-2 can't", "1 ca", "2 n't", "3-4 du", "3 de", "4 le"]
    [sentence] = read(tabbed("".join(row + " _" * 8 + "\n" for row in rows)), "conllu")
    assert sentence.words == ["ca", "n't", "de", "le"]
    assert sentence.spaces == [False, True, True, True]
    assert (sentence.tags, sentence.heads, sentence.starts_paragraph) == (None, None, False)


def test_unannotated_is_not_the_same_as_no_predicates(read):
    bare = tabbed("1 Hi hi INTJ UH _ 0 root _ _\n\n")
    sentences = read(f"{bare}# propbank = no-up\n{bare}{SAMPLES['up']}")
    assert [s.frames for s in sentences[:2]] == [[], None]


@pytest.mark.parametrize(
    ("source", "target"), [("ptb", "ptb"), ("conll09", "conll09"), ("conllu", "conllu")]
)
def test_what_is_written_reads_back(read, source, target):
    [sentence] = read(SAMPLES[source])
    sentence.starts_paragraph &= target == "conllu"
    if target == "conllu":
        sentence.tree = Tree.from_string(TREE)
    assert read("".join(text_writer(target).pieces([sentence]))) == [sentence]


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("ptb", "(NN noon)", "", "line 1: .*neither a word nor a phrase"),
        ("ptb", "(VP ", "( ", "line 1: .*no label"),
        ("conll05", "(AM-TMP*", "*", "line 5: column 7 closes"),
        ("conll05", "(V*)", "(V*", "line 3: .*never closed"),
        ("conll05", "(V*)", "V", "line 3: column 7 has 'V'"),
        ("conll05", "01 sleep", "- -", "0 predicate.* 1 column"),
        ("conll12", "0 3 at", "0 0 at", "line 5: .*blank line missing"),
        ("conll12", "1 Ann", "Ann", "line 3: this row has 12 columns"),
        ("conll08", "0\tROOT", "2\tROOT", "line 2: .*lead back"),
        ("conll09", "5\t5\tCASE", "9\t5\tCASE", "line 4: the head '9'"),
        ("conllu", "2\tcook", "7\tcook", "line 3: word 2 is numbered '7'"),
        ("conllu", "\tcook\tcook", "\t\tcook", "line 3: column 2 has no word"),
        ("up", "sleep.01", "_", "0 predicate.* 1 column"),
        ("sinica", "家)", "家", "line 1: .*never closed"),
        ("sinica", "Head:Ncb:", "", "line 1: .*role:tag:word"),
    ],
)
def test_errors_name_the_file_and_line(read, format, old, new, message):
    with pytest.raises(InputError, match=f"corpus.txt, .*{message}"):
        read(SAMPLES[format].replace(old, new), format)


def test_files_without_words_or_a_format_are_refused(read):
    with pytest.raises(InputError, match="paste the words"):
        read("- (A0*)\nsleep (V*)\n")
    with pytest.raises(InputError, match="merge them"):
        read(tabbed("1 _ _ _\n2 sleep.01 A0:1 A0:1-1\n"))
    with pytest.raises(InputError, match="--from"):
        read("Just some prose.\n")
    assert read(" \n\n") == []


edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 4), st.text("()*|:#-_.019Y \t\né²", max_size=3)),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize(("format", "text"), [*SAMPLES.items(), *OTHER_LAYOUTS])
@settings(max_examples=80)
@given(edits=edits, is_named=st.booleans())
def test_damage_gives_sound_sentences_or_placed_errors(read, format, text, edits, is_named):
    for place, removed, added in edits:
        cut = int(place * len(text))
        text = text[:cut] + added + text[cut + removed :]
    errors = []
    sentences = read(text, format if is_named else None, on_error=errors.append)
    assert sentences or errors or text.lstrip().startswith("#")
    assert all(error.path for error in errors)
    for s in sentences:
        size = len(s.words)
        assert size and all(word.strip() for word in s.words)
        assert all(len(x) == size for x in (s.tags, s.lemmas, s.heads, s.deps, s.spaces) if x)
        if s.tree:
            assert Tree.from_string(str(s.tree), s.words) == s.tree
        for frame in s.frames or ():
            assert 0 <= frame.predicate < size
            assert all(0 <= arg.start <= arg.head < arg.end <= size for arg in frame.args)


leaves = st.builds(Tree, st.sampled_from(["NN", "-LRB-"]), word=st.text("a(é)#<*", min_size=1))
phrases = st.recursive(
    leaves,
    lambda below: st.builds(Tree, st.sampled_from(["S", "NP-SBJ-1"]), st.lists(below, min_size=1)),
    max_leaves=8,
)


@given(st.lists(phrases, min_size=1, max_size=3), st.sampled_from([" (", "\n  (", "("]))
def test_any_trees_survive_any_layout(read, trees, opening):
    trees = [Tree("TOP", [tree]) for tree in trees]
    text = "\n".join(map(str, trees)).replace(" (", opening)
    assert [s.tree for s in read(text, "ptb")] == trees


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["_ _ _", "sleep.01 _ A0:1-1", "_ _ _"], [(1, "sleep.01", [("ARG0", 0, 1, 0)])]),
        (["_ _ _", "Y sleep.01 _", "_ _ AM-TMP"], [(1, "sleep.01", [("ARGM-TMP", 2, 3, 2)])]),
        (
            ["cook.01 _ _", "sleep.01 _ _", "late.02 _ _"],
            [(0, "cook.01", []), (1, "sleep.01", []), (2, "late.02", [])],
        ),
    ],
    ids=["spans alone", "flags", "no arguments"],
)
def test_the_layouts_of_universal_propositions_2(read, cells, expected):
    rows = ["1 Cooks _ _ _ _ 2 nsubj _ _", "2 sleep _ _ _ _ 0 root _ _", "3 late _ _ _ _ 2 obl _ _"]
    [sentence] = read(tabbed("".join(f"{row} {more}\n" for row, more in zip(rows, cells))))
    assert roles(sentence) == expected


def test_other_extra_columns_are_not_taken_for_senses(read):
    header = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE\n"
    with pytest.raises(InputError, match=r"line 1: .*PARSEME"):
        read(header + tabbed("1 Go _ _ _ _ 0 root _ _ *\n"))


def test_a_historical_corpus_has_no_notes_or_traces_among_its_words(read):
    [sentence] = read("""\
/~*
he seyde it (HERD,1.1)
*~/
( (CODE <P_1>))
( (IP-MAT (NP-SBJ *con*) (CODE {COM:torn}) (VBD seyde)
          (CP-THT (C 0) (IP-SUB (NP-SBJ-1 (NUM 0)) (VBD cam) (NP *T*-1))) (. .))
  (ID HERD,1.1))
""")
    assert sentence.words == ["seyde", "0", "cam", "."]
    assert sentence.tree.tags.count("-NONE-") == 3 and len(sentence.tree.children) == 1
