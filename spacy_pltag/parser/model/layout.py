"""The network's sizes, and what each column of its wide linear layers is for."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from ...scoring.encoder import input_width

KEY_WIDTH = 32  # the part of a site that is multiplied with the word, not added to it
KEY_SCALE = KEY_WIDTH**-0.5
SMALL_WIDTH = 64  # the hidden layers for next words, slots and sentence breaks
SLOT_FLOOR = 3e-4  # added to a slot's probability, so that the step's own score can overrule it
# What a closing phrase's log odds, a finished sentence's phrases' and its tags' scores count for
# beside the steps' log probabilities.
SECOND_LOOK_TRUST = 0.1, 0.2, 0.5
OPEN_TRUST = 0.15, 0.3  # the same for an open phrase's, word by word and in a repair
ILLEGAL = -1e9  # the score of a step that the grammar does not allow
# The matrices whose rows are the outcomes of a softmax, with a bias for a last column.
CHOICES: tuple[str, ...] = ("actions", "clusters", "entries", "templates", "boundary")
CHOICES += ("closing_phrases", "final_phrases")
PHRASE_PARTS = 4  # the words on each side of its two ends
N_LENGTHS = 9  # classes of a phrase's length


@dataclass
class Layout:
    """
    word: the encoder's inputs, the shared columns, and the word's part in a sentence break.
    state: the shared columns, which are about this word, then those that look ahead to the next.
    final: a word's four parts in a phrase, and then its tags.

    Slices count from the start of their own part.
    """

    depth: int
    width: int
    hidden_width: int
    embed_width: int
    vector_width: int
    phrase_width: int  # 0 for no second look
    backward_width: int  # 0 for none at the finished sentence
    backward_depth: int  # its passes, from the end and from the start in turn
    open_phrases: int  # whether the second look judges those too
    n_tags: int
    n_classes: int

    def __post_init__(self) -> None:
        self.encoder_inputs = input_width(self.width)
        self.site_width = self.hidden_width + KEY_WIDTH
        self.passes = pass_names(self.backward_depth if self.backward_width else 0)
        # Of the last pass in each direction, side by side.
        self.both_width = self.backward_width
        self.both_width += self.backward_width if self.backward_depth > 1 else self.width
        shared = _slices(self.hidden_width, KEY_WIDTH, SMALL_WIDTH, self.n_tags)
        self.step, self.query, self.template, self.tags = shared
        ahead = _slices(self.hidden_width, SMALL_WIDTH, SMALL_WIDTH, self.n_classes)
        self.fringe, self.next_word, self.boundary, self.classes = ahead
        self.shared = self.tags.stop
        self.phrase_parts = PHRASE_PARTS * self.phrase_width
        self.word_outputs = self.encoder_inputs + self.shared + SMALL_WIDTH
        self.state_outputs = self.shared + self.classes.stop


def pass_names(depth: int) -> list[str]:
    return [f"pass{level}" for level in range(depth)]


def _slices(*widths: int) -> list[slice]:
    return [slice(*bounds) for bounds in pairwise(accumulate(widths, initial=0))]
