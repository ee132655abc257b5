"""The readers of text without annotation."""

import json
from pathlib import Path

import pytest

from spacy_pltag.errors import InputError
from spacy_pltag.formats.documents import read_documents

TEXT = Path(__file__).parent.parent / "sample" / "text"


def outline(path, reader):
    [document] = read_documents(path, reader)
    return [(kind, text.split()[0], text.split()[-1]) for kind, text in document]


def test_wrapped_lines_join_whatever_the_encoding_and_line_ends(tmp_path):
    expected = [("heading", "The", "Ferry"), ("paragraph", "The", "again.")]
    expected += [("paragraph", "Mr.", "own.")]
    text = (TEXT / "stories" / "ferry.txt").read_text("utf-8")
    for encoding, end in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\n    ")]:
        (tmp_path / "a.txt").write_bytes(text.replace("\n", end).encode(encoding))
        assert outline(tmp_path / "a.txt", "plain") == expected


def test_markup_gives_its_prose_and_its_structure():
    kinds = [kind for kind, *_ in outline(TEXT / "notes" / "market.md", "markdown")]
    assert kinds == ["heading", "paragraph", "heading", *["bullet"] * 2, *["numbered"] * 2]
    assert outline(TEXT / "stories" / "lamp.html", "html") == [
        ("heading", "A", "Window"),
        ("paragraph", "The", "daughter."),
        ("paragraph", "She", "weak."),
    ]


def test_code_tables_and_templates_are_no_prose(tmp_path):
    (tmp_path / "a.md").write_text("```\nx = 1\n```\n\n| a |\n|---|\n| b |\n\n{% x %}Go [on](u).")
    assert read_documents(tmp_path / "a.md", "markdown") == [[("paragraph", "Go on.")]]


@pytest.mark.parametrize(
    ("reader", "data", "texts"),
    [
        ("qmsum", {"meeting_transcripts": [{"content": "{gap} Mr.Chair"}]}, [["Mr. Chair"]]),
        ("casino", [{"chat_logs": [{"text": "Hi"}, {"text": "Submit-Deal"}]}], [["Hi"]]),
        ("disfl-qa", {"1": {"original": "Who?", "disfluent": "Uh who?"}}, [["Who?", "Uh who?"]]),
        (
            "wikipedia",
            {"a": {"extract": "One.\nTwo."}, "b": {"extract": ""}},
            [["One.", "Two."], []],
        ),
    ],
)
def test_collections_give_their_turns(tmp_path, reader, data, texts):
    path = tmp_path / "a.json"
    path.write_text(json.dumps(data))
    assert [[text for _, text in found] for found in read_documents(path, reader)] == texts
    for content, message in [
        ("[1]", f"not laid out as {reader}"),
        ("{\n,", r"a\.json.*2.*not JSON"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            read_documents(path, reader)


@pytest.mark.parametrize("head", ['<meta charset="cp1251">', "<?xml encoding='windows-1251'?>"])
def test_a_page_may_name_its_code_page(tmp_path, head):
    (tmp_path / "a.html").write_bytes(f"{head}<p>Мы дома.</p>".encode("cp1251"))
    assert outline(tmp_path / "a.html", "html") == [("paragraph", "Мы", "дома.")]
