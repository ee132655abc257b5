"""The English pipeline that ships in the package."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

SHIPPED = Path(__file__).parent.parent / "models" / "en"


def load(model: str | Path | None = None, **options: Any) -> Language:
    """Load a pipeline.

    Args:
        model: A pipeline's folder or installed package. By default, the shipped English one.
        **options: Those of `spacy.load`, such as `disable` and `config`.

    Returns:
        The pipeline.
    """
    return spacy.load(model or SHIPPED, **options)
