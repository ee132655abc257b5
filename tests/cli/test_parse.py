"""`pltag parse` with the shipped pipeline. Nothing here depends on which tree it prefers."""

import csv
import io
import json
import math
import random
from html.parser import HTMLParser

import nltk
import pytest
from click.testing import CliRunner
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_pltag.cli import main, texts
from spacy_pltag.cli.jobs import Job
from spacy_pltag.cli.options import PipelineChoice
from spacy_pltag.cli.output import FORMATS
from spacy_pltag.cli.runners import local_runner, run
from spacy_pltag.components.store import analyses
from spacy_pltag.formats import passages

TEXT = "The ferry left the harbour at dawn. Nobody saw it go.\n\nZoë didn’t wait\n"


def invoke(*arguments, input=None):
    return CliRunner().invoke(main, ["parse", *map(str, arguments)], input, catch_exceptions=False)


def parse(*arguments, input=None):
    result = invoke(*arguments, input=input)
    assert result.exit_code == 0, result.output
    return result.stdout


def rows(*arguments, input=None):
    return [
        json.loads(line) for line in parse("--format=jsonl", *arguments, input=input).splitlines()
    ]


def test_jsonl_gives_what_the_library_gives(nlp):
    found = rows("--prefixes", "--k-best=3", input=TEXT)
    assert [row["tree"] for row in found] == [str(a.tree) for a in analyses(nlp(TEXT))]
    assert found[-1]["words"] == ["Zoë", "did", "n’t", "wait"]
    for row in found:
        assert {"complete", "frames", "logical_form"} <= set(row)
        for key in ("tags", "surprisal", "heads", "deps", "prefixes"):
            assert len(row[key]) == len(row["words"])
        assert row["k_best"][0]["tree"] == row["tree"]
        assert len({reading["tree"] for reading in row["k_best"]}) == len(row["k_best"]) <= 3
    triples = [t for row in found for prefix in row["prefixes"] for t in prefix["triples"]]
    assert {tuple(triple)[:3] for triple in triples} == {("role", "argument", "predicate")}
    assert all(("candidates" in t) == (None in (t["argument"], t["predicate"])) for t in triples)


def test_pretty_shows_each_word_in_turn():
    text = parse("--prefixes", "--input=lines", "--text", "The athlete realized her goals.")
    titles = [line.split()[0] for line in text.splitlines() if " bits" in line]
    assert titles == ["The", "athlete", "realized", "her", "goals", "."]
    assert text.count("(TOP") == 7


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        f"\n\n  {TEXT}\n \n".replace("the ", "the\n\t").replace(" at", "\xa0at").encode(),
    ],
    ids=["bom", "utf-16 and crlf", "hard wraps"],
)
def test_a_file_as_people_save_it_gives_the_clean_result(saved, tmp_path):
    (tmp_path / "saved.txt").write_bytes(saved)
    assert parse(tmp_path / "saved.txt", "--format=conllu") == parse("--format=conllu", input=TEXT)


def test_a_code_page_must_be_named():
    assert "--encoding cp1252" in invoke(input=TEXT.encode("cp1252")).stderr
    assert rows("--encoding=cp1252", input=TEXT.encode("cp1252")) == rows(input=TEXT)


def test_kinds_of_input():
    text = "It's late. We left.\nBye\n"
    lines = rows("--input=lines", input=text)
    assert [row["words"] for row in lines] == [
        ["It", "'s", "late", ".", "We", "left", "."],
        ["Bye"],
    ]
    assert rows("--input=tokens", input=text)[0]["words"] == ["It's", "late.", "We", "left."]
    conllu = parse("--input=lines", "--format=conllu", input=text)
    for again, row in zip(rows("--input=conllu", input=conllu), lines, strict=True):
        assert [conllu[slice(*place)] for place in again["offsets"]] == row["words"]
        assert again | {"offsets": 0} == row | {"offsets": 0}


def test_files_keep_their_order_and_do_not_run_together(tmp_path):
    (tmp_path / "a").write_text("we saw the")
    found = rows(tmp_path / "a", "-", tmp_path / "a", input="dog")
    assert [row["words"][0] for row in found] == ["we", "dog", "we"]


def test_nothing_in_gives_nothing_out():
    assert parse(input=" \n ") == parse("--text", "", input="not read") == ""


def test_a_refusal_names_the_line_and_leaves_the_old_output(tmp_path):
    (tmp_path / "in.txt").write_text("Fine.\n\nAlso fine.\n\n" + "x" * 20_000)
    (tmp_path / "out").write_text("before")
    result = invoke(tmp_path / "in.txt", "--output", tmp_path / "out")
    assert result.exit_code == 1
    assert "in.txt, line 5" in result.stderr
    assert (tmp_path / "out").read_text() == "before"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.txt", "out"]


def test_a_long_paragraph_parses_as_if_it_were_not_cut():
    prose = "The ferry left at dawn. Nobody saw it go! Mr. Lee said so (twice). Why not? "
    text = prose * 6 + " ".join(random.Random(0).choices(prose.split(), k=100))
    with local_runner(Job(PipelineChoice(), "jsonl"), 1) as runner:
        whole, *cut = (
            list(run(runner, passages.batches(passages.paragraphs([text], "x", *sizes), 1), int))
            for sizes in ((), (300, 70), (170, 0))
        )
    assert cut == [whole, whole]


def test_processes_change_nothing(monkeypatch):
    monkeypatch.setattr(texts, "BATCH_CHARACTERS", 40)
    text = "".join(f"We counted {count} boats.\n\n" for count in range(30))
    assert parse("--format=tsv", "--processes=2", input=text) == parse("--format=tsv", input=text)


def test_new_words_do_not_pile_up_in_the_vocabulary():
    from spacy_pltag.cli.jobs import loaded

    parse("--text", "We met Quorblix.")
    assert "Quorblix" not in loaded(PipelineChoice(), 0)[0].vocab.strings


def arbitrary_lines():
    seeded = random.Random(7)
    awkward = [
        *"()[]\\\"'#_|*=+-@<>&;,?!\x01\x1b\x7f\u200b\u202e\u0301\U0010ffff🙂你",
        "-LRB-",
        "NA",
    ]
    awkward += [
        "</script>",
        "<!--",
        "-NONE-",
        "the ",
        " gave ",
        " she ",
        " ",
        " ",
        "\x85",
        "\u2028",
    ]

    def character():
        if seeded.random() < 0.7:
            return seeded.choice(awkward)
        return chr(
            seeded.choice([seeded.randrange(32, 0xD800), seeded.randrange(0x10000, 0x110000)])
        )

    lines = ("".join(character() for _ in range(seeded.randint(1, 16))) for _ in range(40))
    return [line for line in lines if line.strip()]


def tables(text):
    assert text.endswith("\n\n")
    return [[line.split("\t") for line in block.splitlines()] for block in text[:-2].split("\n\n")]


def check_pretty(text, words):
    assert not any(char < " " or char == "\x7f" for char in text.replace("\n", ""))
    assert text.count("\nFinished\n") == len(words)


def check_ptb(text, words):
    for block, sentence in zip(tables(text), words, strict=True):
        sizes = [len(nltk.Tree.fromstring(line).leaves()) for [line] in block]
        assert sizes == [*range(1, len(sentence) + 1), len(sentence)]


def check_jsonl(text, words):
    for line, sentence in zip(text.splitlines(), words, strict=True):
        row = json.loads(line)
        assert row["words"] == sentence
        assert len(nltk.Tree.fromstring(row["tree"]).leaves()) == len(sentence)
        assert all(map(math.isfinite, row["surprisal"]))
        nltk.sem.Expression.fromstring(row["logical_form"])


def check_tsv(text, words):
    header, *body = csv.reader(io.StringIO(text), delimiter="\t", strict=True)
    assert [len(row) for row in body] == [len(header)] * sum(map(len, words))
    assert not any(cell.startswith(("=", "+", "@")) for row in body for cell in row)


def check_arguments(text, words):
    header, *body = csv.reader(io.StringIO(text), delimiter="\t", strict=True)
    assert body and {len(row) for row in body} == {len(header)}
    assert not any(cell.startswith(("=", "+", "@")) for row in body for cell in row)


check_events = check_arguments


def check_conllu(text, words):
    for block, sentence in zip(tables(text), words, strict=True):
        body = [row for row in block if not row[0].startswith("#")]
        assert [len(row) for row in body] == [10] * len(sentence)
        assert all(map(all, body))
        assert [row[6] for row in body].count("0") == 1


def check_conll09(text, words):
    for block, sentence in zip(tables(text), words, strict=True):
        width = 14 + sum(row[12] == "Y" for row in block)
        assert [len(" ".join(row).split()) for row in block] == [width] * len(sentence)


def check_conll05(text, words):
    for block, sentence in zip(tables(text), words, strict=True):
        targets, *columns = zip(*block, strict=True)
        assert len(columns) == len(sentence) - targets.count("-")
        for column in map("".join, columns):
            assert column.count("(V*)") == 1
            assert column.count("(") == column.count(")")


def check_allennlp(text, words):
    for line, sentence in zip(text.splitlines(), words, strict=True):
        row = json.loads(line)
        assert row["words"] == sentence
        assert all(len(verb["tags"]) == len(sentence) for verb in row["verbs"])


def check_html(text, words):
    """The text adds no script, and leaves every element closed."""
    opened, closed = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: opened.append(tag)
    parser.handle_endtag = closed.append
    parser.feed(text)
    assert closed[-1] == "html"
    for tag in ("script", "svg", "div", "section"):
        assert opened.count(tag) == closed.count(tag) == text.count(f"</{tag}>")


@pytest.mark.parametrize("format", FORMATS)
def test_arbitrary_unicode_gives_well_formed_output(format, nlp, tmp_path):
    lines = arbitrary_lines()
    words = [[token.text for token in nlp.make_doc(" ".join(line.split()))] for line in lines]
    path = tmp_path / "out"
    parse("--input=lines", "--prefixes", "--format", format, "-o", path, input="\n".join(lines))
    if format == "docbin":
        docs = DocBin().from_disk(path).get_docs(Vocab())
        assert [analysis.tree.words for doc in docs for analysis in analyses(doc)] == words
    else:
        globals()[f"check_{format}"](path.read_text("utf-8"), words)


@pytest.mark.parametrize(
    ("component", "lost"),
    [
        ("pltag_parser", {"tree", "complete", "surprisal"}),
        ("isrl_labeler", set()),
        ("pltag_reranker", set()),
        ("mst_parser", {"heads", "deps"}),
        ("srl_cascade", set()),
    ],
)
def test_any_component_can_be_disabled(component, lost):
    keys = {
        *("source", "text", "offsets", "events"),
        "words",
        "tags",
        "tree",
        "complete",
        "frames",
        "surprisal",
        "heads",
        "deps",
        "logical_form",
    }
    assert [set(row) for row in rows("--disable", component, input=TEXT)] == [keys - lost] * 3


def test_the_search_options_reach_the_parser():
    options = "--k-best=5", "--input=lines", "--text=I saw her duck under the table"
    assert len(rows("--preset=fast", "--beam=1", *options)[0]["k_best"]) < len(
        rows("--preset=accurate", *options)[0]["k_best"]
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--disable=parser", 1, "only pltag_parser"),
        ("--disable=pltag_parser --format=ptb", 1, "--format ptb needs pltag_parser"),
        ("--disable=pltag_parser --beam=4", 1, "--beam is for pltag_parser"),
        ("--model=no/such/folder", 1, "no/such/folder: cannot be loaded"),
        ("--output=no/such/folder/out", 1, "no/such/folder/out: cannot be written"),
        ("--text=\udce9", 1, "--text: is not valid"),
        ("no-such-file", 2, "does not exist"),
        ("--beam=0", 2, "--beam"),
        ("--text=Hi -", 2, "--text cannot be combined"),
    ],
)
def test_a_mistake_is_explained(arguments, status, message):
    result = invoke(*arguments.split(), input="Hi")
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_the_input_is_never_overwritten(tmp_path):
    (tmp_path / "in.txt").write_text("Hi")
    assert "also an input" in invoke(tmp_path / "in.txt", "-o", tmp_path / "in.txt").stderr
    assert (tmp_path / "in.txt").read_text() == "Hi"
