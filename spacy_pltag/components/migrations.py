"""The components' models, of older formats.

A model's number is outside its checksum, so a migration does no harm to one that is up to date.
"""

from typing import Any

import numpy as np

from ..parser.model.layout import KEY_WIDTH
from ..parser.model.transitions import POSITIONS
from ..roles.open_ends import subject_entry
from ..roles.rolesets import Rolesets
from ..roles.sense_lexicon import SenseLexicon
from .shared_network import network_of

_EVERY_ROLE = (1 << 64) - 1


def add_open_ends(state: dict[str, Any]) -> dict[str, Any]:
    """Only subjects awaited a predicate, and the lexicon did not narrow their roles."""
    lexicon = dict(state["lexicon"])
    rolesets = Rolesets(*map(lexicon.pop, ("lemma_senses", "sense_roles", "forms")))
    subjects = [
        (subject_entry(parent, label), _EVERY_ROLE)
        for parent, labels in state["rules"]["left_arguments"].items()
        for label in labels
    ]
    lexicon["propbank"] = vars(SenseLexicon.of(rolesets))
    return state | {"lexicon": lexicon, "entries": [*state["entries"], *subjects]}


def keep_span_heads(state: dict[str, Any]) -> dict[str, Any]:
    """The cascade's features knew a span by its highest word, content word or not."""
    return {"ranks_by_depth": True} | state


def add_final_features(state: dict[str, Any]) -> dict[str, Any]:
    """The reranker had no weights for a finished tree's two scores."""
    return state | {"dense": [*state["dense"], 0.0, 0.0][:9]}


def drop_hindsight_features(state: dict[str, Any]) -> dict[str, Any]:
    """The reranker had two weights for each step's second score, three words later, and no vote."""
    dense, groups = state["dense"], [group for group in state["groups"] if group != "hindsight"]
    dense = dense[:3] + dense[5:] if len(dense) == 9 else dense
    return {"role_vote": 0.0} | state | {"dense": dense, "groups": groups}


def share_network(state: dict[str, Any]) -> dict[str, Any]:
    """The parser's model held its network, with a second set of site weights for hindsight."""
    weights = dict(state["weights"])
    width, both = (
        weights["pooled"]["values"].shape[1] + KEY_WIDTH,
        weights["symbols"]["values"].shape[1],
    )
    kept = np.arange(POSITIONS * both) % both < width
    del weights["hindsight"], weights["later"]
    weights["symbols"] = weights["symbols"] | {"values": weights["symbols"]["values"][:, :width]}
    weights["positions"] = {key: rows[kept] for key, rows in weights["positions"].items()}
    weights["slot_inputs"] = {key: rows[:width] for key, rows in weights["slot_inputs"].items()}
    names = {"backward_word": "pass0_forward", "backward_lstm0": "pass0lstm0"}
    weights = {names.get(name, name): matrix for name, matrix in weights.items()}
    return state | {"network": network_of(state | {"weights": weights})}


def add_network(state: dict[str, Any]) -> dict[str, Any]:
    """The other components had only hashed features."""
    return {"network": None} | state


def add_analyser(state: dict[str, Any]) -> dict[str, Any]:
    """`mst_parser` had not learnt UPOS and features."""
    return {"analyser": None} | state
