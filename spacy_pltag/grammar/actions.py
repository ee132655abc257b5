"""An earlier home of `derivation.actions`."""

from ..derivation.actions import Action, Slot, Step, read_action

__all__ = ["Action", "Slot", "Step", "read_action"]
