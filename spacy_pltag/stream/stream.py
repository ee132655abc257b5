"""Parsing text as it arrives. docs/streaming.md is the guide."""

import copy
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..components.parser import PLTAGParser, is_blank_line
from ..errors import InputError, PipelineError
from ..sentences import MAX_SENTENCE_LENGTH
from ..words import MAX_WORD_LENGTH
from .docs import EndedSentence, Entry, annotate
from .steps import Prefix, Step

# Older sentences keep only their words, and are searched again if their Doc is asked for.
KEPT_SEARCHES = 8

_SPACES = re.compile(r"(\s+)")
_SURROGATE = re.compile("[\ud800-\udfff]")


class NextWord(NamedTuple):
    """A distribution: the probabilities of `words`, `unknown` and `end` sum to one."""

    words: dict[str, float]  # the vocabulary; each stands for the word in any case
    unknown: float  # of any other word
    end: float  # of the sentence ending here


class Stream:
    """Reads words one at a time, with the components that are enabled when it is made.

    Any number of Streams may share a pipeline across threads. One Stream, with its Steps, is for
    one thread at a time; a fork is independent.
    """

    def __init__(self, nlp: Language, *, split_sentences: bool = True, disable: Iterable[str] = ()):
        self.nlp, self.split_sentences = nlp, split_sentences
        disabled = {disable} if isinstance(disable, str) else set(disable)
        if unknown := disabled.difference(nlp.component_names):
            raise PipelineError(f"the pipeline has no component {min(unknown)!r} to disable")
        self._pipeline = [component for name, component in nlp.pipeline if name not in disabled]
        self._parser = require_parser(self._pipeline)
        labeler, reranker = (_find(self._pipeline, f) for f in ("isrl_labeler", "pltag_reranker"))
        walker = reranker or labeler
        self._blank = Prefix(self._parser.search(), walker and walker.walk(), labeler is not None)
        # spaCy's character tokeniser for Chinese need not wait for white space.
        self._is_by_character = getattr(nlp.tokenizer, "segmenter", None) == "char"
        self._reset()

    def _reset(self) -> None:
        self._ended: list[EndedSentence] = []
        self._entries: list[Entry] = []  # of the sentence being read
        self._prefix = self._blank.copy()
        self._gap = ""  # the white space fed since the last word
        self._held = ""  # and the text after that
        self._n_dropped_spaces = 0  # characters of white space that went with dropped sentences
        self._n_tokens = self._n_ended_words = self._n_dropped = 0

    def __len__(self) -> int:
        """How many words `undo` can take back."""
        return self._n_ended_words + len(self._entries)

    def __bool__(self) -> bool:
        return True

    @property
    def sentence(self) -> int:
        """The number of the sentence being read, which is how many have ended."""
        return self._n_dropped + len(self._ended)

    def push(self, word: str, *, space_before: bool = True) -> Step:
        """Read one token, as it is. Text that `feed` was holding back is read first."""
        if not word or word.isspace():
            raise InputError(f"{word!r} is not a word: give white space to feed()")
        _check(word)
        if self._held:
            self.flush()
        is_first = not self._n_tokens
        return self._read(word, self._gap or ("" if is_first or not space_before else " "), False)

    def feed(self, text: str) -> list[Step]:
        """Read text that is cut anywhere. What follows its last white space is held back."""
        if not text:
            return []
        reopened = [] if text[0].isspace() or self._is_by_character else self._unclosed_entries()
        start = "".join(entry.text for entry in reopened) + self._held
        parts = _SPACES.split(start + text)
        held = "" if self._is_by_character else parts.pop()
        # Whatever can fail comes first, so that an error leaves the Stream as it was.
        _check(held)
        runs = [self._tokenize(run) for run in parts[::2]]
        if reopened:
            self.undo(len(reopened))
        steps: list[Step] = []
        for words, gap in zip(runs, [*parts[1::2], ""]):
            steps += map(self._read_fed, words)
            self._gap += gap
        self._held = held
        return steps

    def flush(self) -> list[Step]:
        """Read the text that is held back. If more of the same word is fed, it is read again."""
        words, self._held = self._tokenize(self._held), ""
        return [self._read_fed(word) for word in words]

    def end_sentence(self) -> list[Step]:
        """`flush`, and make the next word start a new sentence."""
        steps = self.flush()
        if self._entries:
            self._close(is_explicit=True)
        return steps

    def undo(self, n: int = 1) -> None:
        """Take back the last n words that were read, and any text that is held back."""
        if not 0 <= n <= len(self):
            raise InputError(f"cannot undo {n} words: the stream holds {len(self)}")
        self._held = ""
        if not n:
            return
        for _ in range(n):
            if not self._entries:
                self._reopen()
            entry = self._entries.pop()
            self._gap, self._n_tokens = entry.fed_gap, entry.tokens_before
        if not self._entries and self._ended and not self._ended[-1].is_explicit:
            self._reopen()
        self._prefix = self._blank.copy()
        for entry in self._entries:
            self._prefix.push(entry.text, entry.i)

    def fork(self) -> "Stream":
        """An independent Stream that has read the same text."""
        other = copy.copy(self)
        other._prefix, other._entries = self._prefix.copy(), self._entries[:]
        other._ended = self._ended[:]
        # A search has scratch space, so two threads cannot share even a finished one.
        for index in range(max(len(self._ended) - KEPT_SEARCHES, 0), len(self._ended)):
            other._free_search(index)
        return other

    def next_words(self, k: int = 10) -> list[tuple[str, float]]:
        """The k likeliest words to follow those read so far, with their probabilities."""
        if k < 0:
            raise InputError(f"cannot give {k} words")
        search = self._prefix.search
        known, words = search.next_word_probabilities()[0], search.scorer.lexicon.words
        return [(words[i], float(known[i])) for i in np.argsort(-known, kind="stable")[:k]]

    def next_distribution(self) -> NextWord:
        search = self._prefix.search
        known, unknown, end = search.next_word_probabilities()
        return NextWord(dict(zip(search.scorer.lexicon.words, known.tolist())), unknown, end)

    def take(self, keep: int = 0) -> list[Doc]:
        """A Doc for each sentence that has ended, but for the last `keep`. They are dropped."""
        docs = [
            self._annotate([self._ended[n]], "" if n else self._leading_gap(), self._after(n)[0])
            for n in range(self._count_ended(keep))
        ]
        self.drop(keep)
        return docs

    def drop(self, keep: int = 0) -> None:
        """Forget the ended sentences but for the last `keep`: `undo` and `finish` go without."""
        if count := self._count_ended(keep):
            self._n_dropped_spaces = len(self._after(count - 1)[1])
            self._n_ended_words -= sum(len(sentence.entries) for sentence in self._ended[:count])
            self._n_dropped += count
            del self._ended[:count]

    def finish(self) -> Doc:
        """The Doc that the pipeline gives for the text. The Stream is then empty, for a new one."""
        self.end_sentence()
        trailing = self._gap if self._ended else ""
        doc = self._annotate(self._ended, self._leading_gap(), trailing)
        self._reset()
        return doc

    def _read(self, word: str, gap: str, is_fed: bool) -> Step:
        may_break = self.split_sentences or len(self._entries) >= MAX_SENTENCE_LENGTH
        if may_break and self._parser.breaks_before(self._prefix.search, word, gap):
            self._close(is_explicit=False)
        entry = Entry(word, gap, is_fed, self._gap, self._n_tokens)
        i = entry.i
        self._prefix.push(word, i)
        self._entries.append(entry)
        self._gap, self._n_tokens = "", i + 1
        return Step(self._prefix, self.sentence)

    def _read_fed(self, word: str) -> Step:
        last = self._entries or (self._ended and self._ended[-1].entries)
        follows_push = last and not last[-1].is_fed and not self._is_by_character
        return self._read(word, self._gap or (" " if follows_push else ""), True)

    def _tokenize(self, run: str) -> list[str]:
        if _SURROGATE.search(run) or not self._is_by_character:
            _check(run)
        return [token.text for token in self.nlp.tokenizer(run)] if run else []

    def _unclosed_entries(self) -> list[Entry]:
        """The last fed words, if no white space has come to show that they are whole."""
        start = len(self._entries)
        while start and not self._gap and self._entries[start - 1].is_fed:
            start -= 1
            if self._entries[start].gap:
                break
        return self._entries[start:]

    def _close(self, *, is_explicit: bool) -> None:
        self._ended.append(EndedSentence(self._entries, is_explicit, self._prefix.search))
        self._n_ended_words += len(self._entries)
        self._entries, self._prefix = [], self._blank.copy()
        if len(self._ended) > KEPT_SEARCHES:
            self._free_search(-KEPT_SEARCHES - 1)

    def _reopen(self) -> None:
        self._entries = list(self._ended.pop().entries)
        self._n_ended_words -= len(self._entries)

    def _free_search(self, index: int) -> None:
        self._ended[index] = self._ended[index]._replace(search=None)

    def _count_ended(self, keep: int) -> int:
        if keep < 0:
            raise InputError(f"cannot keep {keep} sentences")
        if self._entries and self.split_sentences and is_blank_line(self._gap):
            self._close(is_explicit=False)
        return max(len(self._ended) - keep, 0)

    def _after(self, index: int) -> tuple[str, str]:
        """The white space that follows an ended sentence, and as much of it as was fed."""
        entries = self._ended[index + 1].entries if index + 1 < len(self._ended) else self._entries
        return (entries[0].gap, entries[0].fed_gap) if entries else (self._gap, self._gap)

    def _leading_gap(self) -> str:
        return self._after(-1)[1][self._n_dropped_spaces :]

    def _annotate(self, sentences: list[EndedSentence], before: str, after: str) -> Doc:
        blank = self._blank.search
        return annotate(self.nlp, self._pipeline, self._parser, blank, sentences, (before, after))


def require_parser(pipeline: Iterable[Any]) -> PLTAGParser:
    parser = _find(pipeline, "pltag_parser")
    if parser is None:
        raise PipelineError(
            "reading word by word needs 'pltag_parser': enable it, or add it with "
            "nlp.add_pipe('pltag_parser')"
        )
    return parser


def _find(pipeline: Iterable[Any], factory: str) -> Any:
    return next((pipe for pipe in pipeline if getattr(pipe, "factory", None) == factory), None)


def _check(run: str) -> None:
    if len(run) > MAX_WORD_LENGTH:
        raise InputError(
            f"{run[:20]!r}... runs for over {MAX_WORD_LENGTH:,} characters, the limit for a word"
        )
    if not run.isascii() and (found := _SURROGATE.search(run)):
        raise InputError(
            f"the text holds the lone surrogate {found[0]!a}, which is not a character: it was "
            "decoded with the wrong encoding"
        )
