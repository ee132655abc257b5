"""What a recipe's [teacher] section may say."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError


@dataclass(frozen=True)
class Settings:
    """docs/teacher.md describes each."""

    encoder: str = "FacebookAI/roberta-base"
    width: int = 512
    epochs: int = 5
    batch: int = 600
    encoder_rate: float = 8e-5
    head_rate: float = 1.2e-3
    seed: int = 0
    variants: bool = False
    tokenised: bool = False
    extra: dict[str, float] = field(default_factory=dict)
    without_trees: list[str] = field(default_factory=list)

    @classmethod
    def from_section(cls, section: dict[str, Any]) -> "Settings":
        defaults = cls()
        for key, value in section.items():
            if key not in vars(defaults):
                raise InputError(f"the recipe's [teacher] has no setting {key!r}")
            if type(value) is not (kind := type(getattr(defaults, key))):
                raise InputError(f"the teacher's {key} must be of the type {kind.__name__}")
        return replace(defaults, **section)
