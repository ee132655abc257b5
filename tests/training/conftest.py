"""A copy of the project, and treebanks made from a few model-labelled sentence patterns."""

import shlex
import shutil
from importlib import import_module
from itertools import product
from pathlib import Path

import pytest
from weasel.util import load_project_config

ROOT = Path(__file__).parent.parent.parent


def copy_project(folder):
    shutil.copy(ROOT / "project.yml", folder)
    for name in ("configs", "tests/sample"):
        shutil.copytree(ROOT / name, folder / name)
    return folder


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_project(tmp_path))
    return tmp_path


@pytest.fixture(scope="module")
def lasting_project(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield folder


@pytest.fixture(scope="session")
def run_project():
    """`spacy project run`, but in this process, which spares each line of a script its imports."""
    import_module("sklearn.linear_model")  # or each forked stage would import it again

    def run(name, /, **variables):
        variables.setdefault("build", "none")  # pip would fetch what it builds with
        overrides = {f"vars.{key}": str(value) for key, value in variables.items()}
        config = load_project_config(Path.cwd(), overrides=overrides)
        scripts = {command["name"]: command["script"] for command in config["commands"]}
        for command in config["workflows"].get(name, [name]):
            for line in scripts[command]:
                _, _, module, *arguments = shlex.split(line)
                if module != "spacy":
                    entry = import_module("spacy_pltag.cli" if module == "spacy_pltag" else module)
                    assert not entry.main(arguments, standalone_mode=False)
                else:
                    keys = (key.removeprefix("--vars.") for key in arguments[4::2])
                    run(arguments[2], **dict(zip(keys, arguments[5::2])))

    return run


@pytest.fixture
def sinica(tmp_path):
    """A folder of corpora with 72 lines in the Sinica Treebank's notation."""
    agents = ["Nhaa:我", "Nhaa:我們", "Nab:老師", "Nab:小朋友"]
    times = ["", "time:Dd:常常|", "evaluation:Dbb:也|"]
    actions = product(["VC2:吃", "VC31:購買"], ["Nab:蘋果", "Nab:魚", "Naa:巧克力"])
    lines = [
        f"#{n}:{n}.[0] S(agent:NP(Head:{agent})|{time}Head:{verb}|goal:NP(Head:{thing}))"
        "#。(PERIODCATEGORY)\n"
        for n, (agent, time, (verb, thing)) in enumerate(product(agents, times, actions), 1)
    ]
    folder = tmp_path / "corpora" / "sinica_treebank"
    folder.mkdir(parents=True)
    (folder / "parsed").write_text("".join(lines), encoding="utf-8")
    return folder


@pytest.fixture
def journal(tmp_path):
    """Trees and pointers laid out like the Wall Street Journal's. Objects name their section."""
    folder, pointers = tmp_path / "journal", []
    for section in ("00", "02", "21", "22", "23", "24"):
        name, trees = f"wsj/{section}/wsj_{section}01.mrg", []
        thing = f"(NP (NN lot) (CD {section}))"
        for who, verb in product(["Buyers", "Farmers", "Banks"], ["sell", "hold"]):
            place, plain = f"{name} {len(trees)}", f"(VP (VB {verb}) {thing})"
            trees += [
                f"( (S (NP-SBJ (NNS {who}))\n (VP (VBP {verb}) {thing})\n (. .)) )\n",
                f"( (S (NP-SBJ-1 (NNS {who}))\n (VP (VBP want) (S (NP-SBJ (-NONE- *-1))\n"
                f" (VP (TO to) {plain})))\n (. .)) )\n",
            ]
            pointers += [
                f"{place} 1 gold {verb}.01 vn--a 0:1-ARG0 1:0-rel 2:1-ARG1\n",
                f"{name} {len(trees) - 1} 1 gold want.01 vn--a 0:1-ARG0 1:0-rel 2:2-ARG1\n",
                f"{name} {len(trees) - 1} 4 gold {verb}.01 i---a 2:1-ARG0 4:0-rel 5:1-ARG1\n",
            ]
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text("".join(trees))
    (folder / "prop.txt").write_text("".join(pointers))
    shutil.copytree(ROOT / "tests/sample/propbank-frames/frames", folder / "frames")
    return folder
