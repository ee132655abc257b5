"""The compiled engine against the plain one, on steps that no grammar would propose."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_pltag.derivation.actions import Action, Slot, Step
from spacy_pltag.derivation.prefix import PrefixTree

from .plain_engine import PlainPrefix

labels = st.sampled_from("AB")
paths = st.builds(
    lambda first, rest, tag: tuple(
        zip([first, *(link for link, _ in rest)], [*(x for _, x in rest), tag])
    ),
    st.sampled_from("+^^!=="),
    st.lists(st.tuples(st.sampled_from("^^^+!"), labels), max_size=3),
    labels,
)
wraps = st.lists(labels, min_size=1, max_size=2).map(tuple)
actions = st.builds(Action, paths) | st.builds(Action, paths, wraps, st.sampled_from("^!+"))
slots = st.lists(st.builds(Slot, labels, labels), max_size=2).map(tuple)


@settings(max_examples=300)
@given(st.lists(st.builds(Step, st.integers(0, 2), actions, slots), min_size=25, max_size=40))
def test_both_engines_allow_the_same_steps_and_build_the_same_trees(steps):
    prefix = PrefixTree()
    plain = PlainPrefix(lambda _, x, __: [tuple(s.label for s in step.slots if s.parent == x)])
    for step in steps:
        with suppress(ValueError):
            prefix.apply(step, "w")
        if plain.allows(step):
            plain.apply(step)
        assert prefix.to_tree() == plain.to_tree()
        assert prefix.is_complete == plain.is_complete
