import re
from pathlib import Path

import spacy_pltag

PACKAGE = Path(spacy_pltag.__file__).parent
LAYERS = [
    *(["cli"], ["training"], ["teacher"], ["silver"], ["components"], ["viz"]),
    *(["evaluation"], ["formats"], ["semantics"]),
    *(
        ["analysis"],
        ["rerank", "cascade"],
        ["roles"],
        ["parser"],
        ["grammar", "linear", "variants"],
    ),
]
DEPTHS = {name: depth for depth, names in enumerate(LAYERS) for name in names}
JUPYTER_HOOK = ("trees", "viz")


def test_imports_point_one_way():
    upward = set()
    for path in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyx"), *PACKAGE.rglob("*.pxd")]:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for dots, target in re.findall(r"^ *from (\.+)(\w+)", path.read_text("utf-8"), re.M):
            depths = [DEPTHS.get(name, len(LAYERS)) for name in (parts[0], target)]
            if len(dots) == len(parts) and depths[1] < depths[0] and parts[0][0] != "_":
                upward.add((parts[0], target))
    assert upward == {JUPYTER_HOOK}


def test_every_public_name_can_be_imported():
    assert all(getattr(spacy_pltag, name) for name in spacy_pltag.__all__)
    assert (PACKAGE / "py.typed").is_file()


def test_only_the_teacher_imports_pytorch():
    heavy = re.compile(r"^ *(?:from|import) (?:torch|transformers|safetensors)\b", re.M)
    paths = [path for path in PACKAGE.rglob("*.py") if heavy.search(path.read_text("utf-8"))]
    assert {path.parent.name for path in paths} == {"teacher"}
