"""Parsing text as it arrives. docs/guides/live-text.md is the guide."""

import re
import warnings
import zlib
from bisect import bisect_left
from collections.abc import Iterable
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..components.parser import PLTAGParser
from ..components.store import word_tokens
from ..errors import InputError, PipelineError
from ..parser.boundaries.surface import is_blank_line
from ..semantics import Event
from ..storage import pack, unpack
from ..words import MAX_WORD_LENGTH, may_join
from .docs import EndedSentence, Entry, annotate
from .hypotheses import is_stop, read_hypothesis, starts_of
from .listener import Listener
from .live_events import finished_events
from .prefixes import Roles
from .reader import Reader
from .steps import Step

FORMAT = 2

_SPACES = re.compile(r"(\s+)")
_SURROGATE = re.compile("[\ud800-\udfff]")


class NextWord(NamedTuple):
    """A distribution: the probabilities of `words`, `unknown` and `end` sum to one."""

    words: dict[str, float]  # the vocabulary and the text's last words, each in any case
    unknown: float  # of any other word
    end: float  # of the sentence ending here


class _Dropped(NamedTuple):
    """What went with the sentences that were forgotten."""

    spaces: int = 0  # characters of the white space after them
    lead: str | None = None  # the white space fed before the utterance, if it is not the first
    length: int = 0  # characters of the utterance, with that
    checksum: int = 0


class Stream:
    """Reads words one at a time, with the components that are enabled when it is made.

    Any number of Streams may share a pipeline across threads. One Stream, with its Steps, is for
    one thread at a time; a fork is independent.

    Args:
        nlp: A pipeline with `pltag_parser`.
        split_sentences: Whether it finds sentence ends. If not, only `end_sentence` ends one.
        disable: Names of components to leave out.
    """

    def __init__(self, nlp: Language, *, split_sentences: bool = True, disable: Iterable[str] = ()):
        self.nlp = nlp
        disabled = {disable} if isinstance(disable, str) else set(disable)
        if unknown := disabled.difference(nlp.component_names):
            raise PipelineError(f"the pipeline has no component {min(unknown)!r} to disable")
        self._pipeline = [component for name, component in nlp.pipeline if name not in disabled]
        self._parser = require_parser(self._pipeline)
        labeler, reranker = (
            find_component(self._pipeline, f) for f in ("isrl_labeler", "pltag_reranker")
        )
        walk = (
            reranker.walk(labeler, self._parser.k_best) if reranker else labeler and labeler.walk()
        )
        self._roles = Roles(walk, bool(labeler), labeler and labeler.stability)
        self._blank = self._parser.finder()
        self._disabled = [name for name, pipe in nlp.components if pipe not in self._pipeline]
        self._has_warned = False
        # spaCy's character tokeniser for Chinese need not wait for white space.
        self._is_by_character = getattr(nlp.tokenizer, "segmenter", None) == "char"
        self._reset(split_sentences)
        self._listener = self._new_listener()

    def _reset(self, splits: bool) -> None:
        self._reader = Reader(self._blank.restored(self._blank.snapshot()), self._roles, splits)
        self._gap = ""  # the white space fed since the last word
        self._held = ""  # and the text after that
        self._n_tokens, self._dropped = 0, _Dropped()

    def __len__(self) -> int:
        """How many words `undo` can take back."""
        return len(self._reader)

    def __bool__(self) -> bool:
        return True

    @property
    def n_characters(self) -> int:
        """How much text it holds. What was undone, taken or dropped does not count."""
        read = sum(len(entry.gap + entry.text) for entry in self._reader.held())
        return read + len(self._gap + self._held)

    @property
    def split_sentences(self) -> bool:
        return self._reader.splits

    @split_sentences.setter
    def split_sentences(self, splits: bool) -> None:
        self._reader.splits = splits

    @property
    def sentence(self) -> int:
        """The number of the sentence being read, which is how many seem to have ended."""
        return self._reader.sentence

    @property
    def end_probability(self) -> float:
        """That the utterance is complete, given its words and any silence after them."""
        return self._listener.end_probability(self._reader)

    def push(self, word: str, *, space_before: bool = True) -> Step:
        """Read one token, as it is. Text that `feed` was holding back is read first.

        Args:
            word: The token, without white space round it.
            space_before: Whether a space parts it from the token before.

        Returns:
            The analysis up to this word.
        """
        if not word or word.isspace():
            raise InputError(f"{word!r} is not a word: give white space to feed()")
        _check(word)
        if not (self._has_warned or word.isalpha()) and len(self.nlp.tokenizer(word)) > 1:
            self._has_warned = True
            message = f"{word!r} is several tokens, and push() reads it as one: feed() tokenises"
            warnings.warn(message, stacklevel=2)
        self._listener.begin_call(self._reader)
        if self._held:
            self.flush()
        is_first = not self._n_tokens
        return self._read(word, self._gap or ("" if is_first or not space_before else " "), False)

    def feed(self, text: str) -> list[Step]:
        """Read text that is cut anywhere. What may be part of a word is held back.

        Args:
            text: Any piece of the text, even part of a word.

        Returns:
            A step for each token that is now whole.
        """
        if not text:
            return []
        text = self._held + text
        reopened = [] if self._is_by_character else self._unclosed_entries(text)
        if reopened:
            text = ("".join(e.gap + e.text for e in reopened) + self._gap + text).lstrip()
        whole = len(text) if self._is_by_character else _whole_length(text)
        # Whatever can fail comes first, so that an error leaves the Stream as it was.
        _check(text[whole:])
        tokenized = self._tokenize(text[:whole], len(reopened))
        self._listener.begin_call(self._reader)
        self._undo(len(reopened))
        self._held = text[whole:]
        return self._read_fed(*tokenized)

    def flush(self) -> list[Step]:
        """Read the text that is held back. If more of the same word is fed, it is read again.

        Returns:
            A step for each of its tokens.
        """
        self._listener.begin_call(self._reader, adds_words=bool(self._held))
        tokenized, self._held = self._tokenize(self._held), ""
        return self._read_fed(*tokenized)

    def update(
        self, hypothesis: str | Iterable[Any], final: bool = False, *, now: float | None = None
    ) -> list[Step]:
        """Make the utterance read as a recogniser has it, reading again only what has changed.

        Args:
            hypothesis: All since the last `end_sentence`: a text, or a list of words that each
                have `word`, `start` and `end`, and may have `speaker`.
            final: Whether it is the recogniser's last word, which ends the utterance.
            now: How many seconds of sound the recogniser has had, which shows a pause at the end.

        Returns:
            The steps from the first changed token on.
        """
        said = read_hypothesis(hypothesis, now)
        entries, lead = self._utterance()
        text = self._without_dropped(said.text, lead)
        shift = len(said.text) - len(text)
        cues = {at - shift: word.cue for at, word in said.words.items() if word.cue}
        old = [(entry.gap, entry.text, entry.cue) for entry in entries]
        same = sum(takewhile(bool, [e[2] == cues.get(at, 0) for e, at in zip(old, starts_of(old))]))
        kept, at = _unchanged(entries[:same], text)
        (words, last_gap), held = self._tokenize(text[at:], len(entries) - kept), ""
        is_meant = final or last_gap or self._listener.believes_stops
        if not is_meant and words and is_stop(words[-1][1]):
            last_gap, held = words.pop()
        new = [(*word, cues.get(at + start, 0)) for word, start in zip(words, starts_of(words))]
        while new and kept < same and new[0] == old[kept]:
            kept, new = kept + 1, new[1:]
        # A blank line that ended the last sentence may be gone, so its last word is read again.
        if kept and not self._reader.entries and kept == len(entries):
            kept, new = kept - 1, [old[-1], *new]
        listener = self._listener
        listener.begin_call(self._reader)
        self._undo(len(entries) - kept)
        steps, listener.heard, listener.is_revisable = [], {}, not final
        for gap, word, cue in new:
            self._gap = gap
            steps.append(self._read(word, gap, True, cue))
        self._gap, self._held = last_gap, held
        stop = [Entry(held, last_gap, True, last_gap, self._n_tokens)] if held else []
        listener.hear(said, self._utterance()[0], shift, stop)
        if final:
            self._close()
        return steps

    def stable(self, probability: float = 0.85) -> list[Event]:
        """Choose the utterance's events that are safe to act on.

        Args:
            probability: The least chance, allowing for the recogniser, that a participant lasts.

        Returns:
            Each with only its stable participants. Once the utterance has ended, all its events.
        """
        return self._listener.stable(self._reader, probability)

    def retracted(self) -> list[Event]:
        """Report what `stable` gave and the last call took back, with any such news not yet read.

        Returns:
            The events as they were given, each with only the participants that it lost.
        """
        self._listener.check(self._reader)
        return self._listener.ledger.read_retracted()

    def end_sentence(self) -> list[Step]:
        """`flush`, and make the next word start a new sentence, and for `update` an utterance.

        Returns:
            The steps of any text that was held back.
        """
        steps = self.flush()
        self._close()
        return steps

    def undo(self, n: int = 1) -> None:
        """Take back the last n words that were read, and any text that is held back.

        Args:
            n: How many, from 0 to `len(stream)`.
        """
        if not 0 <= n <= len(self):
            raise InputError(f"cannot undo {n} words: the stream holds {len(self)}")
        self._listener.begin_call(self._reader, adds_words=False)
        self._undo(n)
        if n:
            entries = self._utterance()[0]
            self._listener.undone(entries[0].i if entries else self._n_tokens, self._n_tokens)

    def fork(self) -> "Stream":
        """Copy the Stream, to try a continuation.

        Returns:
            An independent Stream that has read the same text.
        """
        other = object.__new__(type(self))
        vars(other).update(vars(self), _reader=self._reader.fork(), _listener=self._listener.fork())
        return other

    def to_bytes(self) -> bytes:
        """Save the Stream without its pipeline.

        Returns:
            The text that it holds and its place in it, in a versioned format.
        """
        state = {"gap": self._gap, "held": self._held, "tokens": self._n_tokens}
        state |= {"splits": self.split_sentences, "dropped": list(self._dropped)}
        state["listener"] = self._listener.to_data(self._reader)
        return pack("stream", FORMAT, state | {"words": self._reader.to_data()})

    def from_bytes(self, data: bytes) -> "Stream":
        """Go on from where `to_bytes` was called, in place of what this Stream has read.

        Args:
            data: What `to_bytes` gave.

        Returns:
            This Stream.
        """
        state = unpack("stream", FORMAT, data, "a saved Stream", [_add_cues])
        self._reset(state["splits"])
        self._reader.restore(state["words"])
        self._gap, self._held, self._n_tokens = state["gap"], state["held"], state["tokens"]
        self._dropped, self._listener = _Dropped(*state["dropped"]), self._new_listener()
        if state["listener"]:
            self._listener.restore(state["listener"])
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {"nlp": self.nlp, "disable": self._disabled, "stream": self.to_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Stream.__init__(self, state["nlp"], disable=state["disable"])
        self.from_bytes(state["stream"])

    def next_words(self, k: int = 10) -> list[tuple[str, float]]:
        """Predict the word that follows those read so far.

        Args:
            k: How many.

        Returns:
            Words with their probabilities, likeliest first.
        """
        if k < 0:
            raise InputError(f"cannot give {k} words")
        words, known, _, _ = self._reader.context.next_word_probabilities(self._reader.search)
        best = np.argpartition(-known, k)[:k] if k < len(known) else range(len(known))
        return [(words[i], float(known[i])) for i in sorted(best, key=lambda i: (-known[i], i))]

    def next_distribution(self) -> NextWord:
        """Predict all that may follow the words read so far.

        Returns:
            The probability of each known or recent word, of any other, and of the end.
        """
        words, known, *rest = self._reader.context.next_word_probabilities(self._reader.search)
        return NextWord(dict(zip(words, known.tolist())), *rest)

    def take(self, keep: int = 0) -> list[Doc]:
        """Hand over the sentences that have ended and that `update` cannot change, and forget them.

        Args:
            keep: How many of the last ended sentences to keep, for `undo` and `update`.

        Returns:
            A Doc for each, through the whole pipeline.
        """
        docs, held = [], 0
        for n, sentence in enumerate(self._ended(keep)):
            gaps = "" if n else self._leading_gap(), self._after(n)[0]
            docs.append(self._annotate([sentence], gaps, held))
            held += len(sentence.entries)
        self.drop(keep)
        return docs

    def drop(self, keep: int = 0) -> None:
        """Forget the sentences that have ended. `undo` and `finish` go without them.

        Args:
            keep: How many of the last ended sentences to keep, for `undo` and `update`.
        """
        if not (sentences := self._ended(keep)):
            return
        self._listener.forget(self._reader, sentences[-1].entries[-1].i + 1)
        _, lead, length, checksum = self._dropped
        for sentence in sentences:
            text = "".join(entry.gap + entry.text for entry in sentence.entries)
            length, checksum = length + len(text), _checksum(text, checksum)
            if sentence.lead is not None:
                lead, length, checksum = sentence.lead, 0, 0
        self._dropped = _Dropped(len(self._after(len(sentences) - 1)[1]), lead, length, checksum)
        self._reader.drop(len(sentences))

    def forget_context(self) -> None:
        """Let surprisal and `next_words` go on without the words that were taken or dropped."""
        self._reader.forget(0)

    def finish(self) -> Doc:
        """End the text. The Stream is then empty, for a new one.

        Returns:
            The Doc that the pipeline gives for all that has not been forgotten.
        """
        self.end_sentence()
        ended = self._reader.ended
        doc = self._annotate(ended, (self._leading_gap(), self._gap if ended else ""), 0)
        self._reset(self.split_sentences)
        return doc

    def _new_listener(self) -> Listener:
        """It runs only our own components, so that the user's see each sentence once."""
        ours = [pipe for pipe in self._pipeline if hasattr(pipe, "factory")]
        finish = partial(annotate, self.nlp, ours, self._parser, self._blank.blank)
        return Listener(partial(finished_events, finish))

    def _close(self) -> None:
        reader, has_words = self._reader, bool(self._utterance()[0])
        if reader.entries:
            reader.close(self._gap)
        elif reader.ended:
            reader.ended[-1] = reader.ended[-1]._replace(lead=self._gap)
        elif reader.n_dropped:
            self._dropped = _Dropped(self._dropped.spaces, self._gap)
        self._listener.close(reader.utterance(skipped=1)[0] if has_words else [])

    def _without_dropped(self, text: str, lead: str | None) -> str:
        """What the Stream holds of a hypothesis, with the white space that comes before it."""
        dropped = self._dropped if lead is None else _Dropped(lead=lead)
        text = (dropped.lead or "") + text
        if dropped.lead == "" and text and not (text[0].isspace() or self._is_by_character):
            text = f" {text}"
        if _checksum(text[: dropped.length]) != dropped.checksum:
            raise InputError("the hypothesis changes text that was fed, and then taken or dropped")
        return text[dropped.length :]

    def _undo(self, n: int) -> None:
        self._held = ""
        if n:
            first = self._reader.undo(n)
            self._gap, self._n_tokens = first.fed_gap, first.tokens_before

    def _utterance(self) -> tuple[list[Entry], str | None]:
        sentences, lead = self._reader.utterance()
        return self._reader.held(sentences), lead

    def _read(self, word: str, gap: str, is_fed: bool, cue: float = 0) -> Step:
        if self._reader.entries and self.split_sentences and is_blank_line(gap):
            self._reader.close(None)
        entry = Entry(word, gap, is_fed, self._gap, self._n_tokens, cue)
        self._gap, self._n_tokens = "", entry.i + 1
        return self._reader.read(entry, self._listener.heard)

    def _read_fed(self, words: list[tuple[str, str]], last_gap: str) -> list[Step]:
        reader, steps = self._reader, []
        for gap, word in words:
            last = reader.entries or (reader.ended and reader.ended[-1].entries)
            follows_push = last and not last[-1].is_fed and not self._is_by_character
            self._gap += gap
            steps.append(self._read(word, self._gap or (" " if follows_push else ""), True))
        self._gap += last_gap
        return steps

    def _tokenize(self, text: str, replaced: int = 0) -> tuple[list[tuple[str, str]], str]:
        """Each word after its white space, and the white space after the last.

        The text is to take the place of so many of the last words.
        """
        for run in text.split():
            if _SURROGATE.search(run) or not self._is_by_character:
                _check(run)
        words, end = [], 0
        # "user id" is read with its first word.
        held = self._reader.held() if text.lstrip()[:3] in ("id ", "Id ") else []
        before = [e.text for e in held[: len(held) - replaced][-1:] if e.text.isalpha()]
        doc = self.nlp.tokenizer(" ".join([*before, text])) if text.strip() else ()
        for token in word_tokens(doc)[len(before) :]:
            start = text.index(token.text, end)
            words.append((text[end:start], token.text))
            end = start + len(token)
        return words, text[end:]

    def _unclosed_entries(self, following: str) -> list[Entry]:
        """The last fed words, if what follows may be more of them."""
        entries, after = self._reader.entries, following.lstrip()
        start, gap = len(entries), self._gap + following.removesuffix(after)
        while start and entries[start - 1].is_fed and _may_run_on(entries, start, gap, after):
            start -= 1
            gap, after = entries[start].gap, entries[start].text
        return entries[start:]

    def _ended(self, keep: int) -> list[EndedSentence]:
        if keep < 0:
            raise InputError(f"cannot keep {keep} sentences")
        if self._reader.entries and self.split_sentences and is_blank_line(self._gap):
            self._reader.close(None)
        if self._listener.is_revisable:
            keep = max(keep, len(self._reader.utterance()[0]))
        return self._reader.ended[: max(len(self._reader.ended) - keep, 0)]

    def _after(self, index: int) -> tuple[str, str]:
        """The white space that follows an ended sentence, and as much of it as was fed."""
        ended = self._reader.ended
        entries = ended[index + 1].entries if index + 1 < len(ended) else self._reader.entries
        return (entries[0].gap, entries[0].fed_gap) if entries else (self._gap, self._gap)

    def _leading_gap(self) -> str:
        return self._after(-1)[1][self._dropped.spaces :]

    def _annotate(self, sentences: list[EndedSentence], gaps: tuple[str, str], held: int) -> Doc:
        """`held` counts the words that the Stream holds before these."""
        blank, before = self._blank.blank, self._reader.words_before(held)
        return annotate(self.nlp, self._pipeline, self._parser, blank, sentences, gaps, before)


def require_parser(pipeline: Iterable[Any]) -> PLTAGParser:
    parser = find_component(pipeline, "pltag_parser")
    if parser is None:
        raise PipelineError(
            "reading word by word needs 'pltag_parser': enable it, or add it with "
            "nlp.add_pipe('pltag_parser')"
        )
    return parser


def find_component(pipeline: Iterable[Any], factory: str) -> Any:
    return next((pipe for pipe in pipeline if getattr(pipe, "factory", None) == factory), None)


def _add_cues(state: dict[str, Any]) -> dict[str, Any]:
    """From format 1, which knew nothing of recognisers."""
    words = state["words"]
    for rows in (words["entries"], *(rows for rows, *_ in words["ended"])):
        rows[:] = [[*row[:5], 0, *row[5:]] for row in rows]
    return state | {"listener": None}


def _unchanged(entries: list[Entry], text: str) -> tuple[int, int]:
    """The words and characters before the first run between white space that may have changed."""
    old = "".join([entry.gap + entry.text for entry in entries])
    shared = bisect_left(range(len(old)), True, key=lambda i: not text.startswith(old[: i + 1]))
    at = len(old)
    for index in reversed(range(len(entries))):
        at -= len(entries[index].gap) + len(entries[index].text)
        is_cut = at <= shared and entries[index].gap and text[at : at + 1].isspace()
        if is_cut and not _may_run_on(entries, index, " ", ""):
            return index, at
    return 0, 0


def _may_run_on(entries: list[Entry], end: int, gap: str, after: str) -> bool:
    """Whether the entries up to `end` may be tokenised together with what comes after a gap."""
    before = "".join(entry.gap + entry.text for entry in entries[max(end - 2, 0) : end])
    return not gap or may_join(before, gap, after)


def _whole_length(text: str) -> int:
    """How much of a text has the same tokens whatever follows."""
    *parts, held = _SPACES.split(text)
    while parts and may_join(parts[-2], parts[-1], held):
        held = "".join(parts[-2:]) + held
        del parts[-2:]
    return len(text) - len(held)


def _checksum(text: str, so_far: int = 0) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"), so_far)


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
