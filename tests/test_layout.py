import re
import runpy
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import spacy_pltag

PACKAGE = Path(spacy_pltag.__file__).parent
LAYERS = [
    *("cli", "studies", "training", "teacher student", "silver", "stream", "components", "viz"),
    *(
        "evaluation",
        "formats",
        "semantics",
        "analysis",
        "migrations reading boundaries",
        "rerank cascade",
        "roles",
    ),
    *("search", "model english", "grammar variants", "derivation propbank", "linear"),
]
DEPTHS = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
SOURCES = [path for suffix in ("py", "pyx", "pxd") for path in PACKAGE.rglob(f"*.{suffix}")]


def imports():
    """For each of the package's own folders and modules, the others that it imports."""
    found = defaultdict(set)
    for path in SOURCES:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for dots, target in re.findall(r"^ *from (\.+)(\w+)", path.read_text("utf-8"), re.M):
            if len(dots) == len(parts) and parts[0][0] != "_":
                found[parts[0]].add(target)
    return found


def test_imports_point_one_way_and_never_in_a_circle():
    for source, targets in imports().items():
        depth = DEPTHS.get(source, len(LAYERS))
        assert not [name for name in targets if DEPTHS.get(name, len(LAYERS)) < depth], source
    TopologicalSorter(imports()).prepare()


def test_compiled_sources_keep_to_the_line_length():
    for path in [*SOURCES, *PACKAGE.rglob("*.h")]:
        if path.suffix != ".py":
            assert max(map(len, path.read_text("utf-8").splitlines())) <= 100, path


@pytest.mark.parametrize("name", ["ablation", "cascade_tables", "garden_paths", "reading_times"])
def test_the_studies_answer_to_their_earlier_names(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, "--help"])
    monkeypatch.delitem(sys.modules, f"spacy_pltag.studies.{name}", raising=False)
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module(f"spacy_pltag.training.{name}", run_name="__main__")
    assert "Usage:" in capsys.readouterr().out


def test_modules_that_the_docs_showed_are_still_there():
    from spacy_pltag.grammar.prefix import PrefixTree
    from spacy_pltag.viz.svg import draw_tree

    assert draw_tree(PrefixTree().to_tree()).startswith("<svg")


def test_every_public_name_can_be_imported():
    assert all(getattr(spacy_pltag, name) for name in spacy_pltag.__all__)
    assert (PACKAGE / "py.typed").is_file()


def test_only_the_teacher_and_the_users_language_model_import_pytorch():
    heavy = re.compile(r"^ *(?:from|import) (?:torch|transformers|safetensors)\b", re.M)
    paths = [path for path in PACKAGE.rglob("*.py") if heavy.search(path.read_text("utf-8"))]
    assert [p.name for p in paths if p.parent.name != "teacher"] == ["language_model.py"]
