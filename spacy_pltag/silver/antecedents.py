"""The antecedents that a teacher leaves out.

PropBank gives "which" the role R-ARG1 only if the phrase that it refers to has ARG1. A teacher
scores each argument alone, and a labeller that copies it learns to miss the antecedent too.
"""

from dataclasses import replace

from ..frames import Argument, Frame
from ..sentences import Sentence
from ..trees import Tree


def with_antecedents(sentence: Sentence) -> Sentence:
    """Each R- role's own role goes to the NP that its clause modifies, if nothing else has it."""
    if not (sentence.frames and sentence.tree and sentence.heads):
        return sentence
    frames = [_completed(frame, sentence.tree, sentence.heads) for frame in sentence.frames]
    return replace(sentence, frames=frames)


def _completed(frame: Frame, tree: Tree, heads: list[int]) -> Frame:
    for pronoun in frame.args:
        role = pronoun.role.removeprefix("R-")
        if any(arg.role == role for arg in frame.args) or not (span := _modified(tree, pronoun)):
            continue
        if all(arg.end <= span.start or span.stop <= arg.start for arg in frame.args):
            head = next(word for word in span if heads[word] not in span)
            found = pronoun._replace(role=role, start=span.start, end=span.stop, head=head)
            frame = frame._replace(args=tuple(sorted([*frame.args, found], key=lambda a: a.start)))
    return frame


def _modified(tree: Tree, pronoun: Argument) -> range | None:
    for node, start, _ in tree.plain().spans():
        if node.label == "NP" and node.children and node.children[0].label == "NP":
            at = end = start + len(node.children[0].words)
            for child in node.children[1:]:
                if child.label == "SBAR" and at == pronoun.start:
                    return range(start, end)
                at += len(child.words)
    return None
