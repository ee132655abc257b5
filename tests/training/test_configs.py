from pathlib import Path

import pytest
from spacy.cli.debug_config import debug_config

from spacy_pltag.components.loading import SHIPPED

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.cfg"))
SOURCES = {"reranker": "paths.labeler", "cascade": "paths.mst"}


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_spacy_finds_each_config_valid(path, capsys):
    overrides = {"paths.train": "train.spacy", "paths.dev": "dev.spacy"}
    if path.stem in SOURCES:
        overrides[SOURCES[path.stem]] = str(SHIPPED)
    debug_config(path, overrides=overrides)
    assert "Config is valid" in capsys.readouterr().out
