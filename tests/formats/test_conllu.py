"""CoNLL-U comes back as it was, and what we write passes Universal Dependencies' validator."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from spacy_pltag.cli import main

WHOLE = """\
# newdoc id = d
# sent_id = d-7
# a remark
# text = Vamos  al mar, tú también.
1 Vamos ir VERB _ Mood=Ind|Number=Plur 0 root 0:root _
2-3 al _ _ _ _ _ _ _ _
2 a a ADP _ _ 4 case 4:case _
3 el el DET _ Definite=Def 4 det 4:det _
4 mar mar NOUN _ _ 1 obl 1:obl Gloss=sea|SpaceAfter=No
5 , , PUNCT _ _ 6 punct 6.1:punct _
6 tú tú PRON _ _ 1 conj 6.1:nsubj _
6.1 vas ir VERB _ _ _ _ 1:conj _
7 también también ADV _ _ 6 orphan 6.1:advmod SpaceAfter=No
8 . . PUNCT _ _ 1 punct 1:punct _

"""
WHOLE = "\n".join(s if s[:1] == "#" else s.replace(" ", "\t") for s in WHOLE.split("\n"))


def run(*arguments, input=None):
    result = CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_convert_keeps_everything_even_through_a_docbin(tmp_path):
    assert run("convert", "--format=conllu", input=WHOLE) == WHOLE
    run("convert", "--format=docbin", "-o", tmp_path / "a.spacy", input=WHOLE)
    assert run("convert", tmp_path / "a.spacy", "--format=conllu") == WHOLE


def test_public_files_come_back_as_they_were(corpora):
    for folder in ("UD_English-EWT", "gum"):
        for path in sorted((corpora / folder).rglob("*.conllu"))[::25]:
            assert (
                run("convert", path, "--format=conllu").strip() == path.read_text("utf-8").strip()
            )


@pytest.mark.parametrize("options", [[], ["--input=lines"], ["--disable=pltag_parser"]], ids=str)
def test_parses_pass_the_validator(tmp_path, options):
    pytest.importorskip("udtools", reason="needs the extra `test`")
    parts = ["She didn't sell it.", "Cafe\u0301 au lait", "“Why?”", "\n", "\n\n", "\t", "\xa0", " "]
    parts += [*"#_|=´¨…\x01\u200b\u0301\u2028🙂你", " and ", "we left ", "# sent_id = 1"]
    text = "".join(random.Random(0).choices(parts, k=400))
    run("parse", "--format=conllu", "-o", tmp_path / "out.conllu", *options, input=text)
    validator = Path(sys.executable).with_name("udvalidate")
    command = [validator, "--lang=en", "--level=2", tmp_path / "out.conllu"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
