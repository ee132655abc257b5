"""Tokenisation by the conventions of the English Web Treebank.

One pattern scans each chunk between white space from left to right, so a chunk's tokens never
depend on its neighbours, but for a word that is hyphenated at a line's end, and "its" and "id".
spaCy's prefix and suffix rules are left empty: they strip one mark at a time, which is quadratic in
a run of brackets.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from spacy.attrs import LOWER, NORM, SPACY
from spacy.language import Language
from spacy.strings import StringStore
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc, Token

from ..english.abbreviations import EVERYDAY, LEGAL
from ..english.contractions import BEFORE_ID, SPLIT_BEFORE
from ..english.orthography import american, common_words, is_one_word
from ..errors import InputError
from ..words import LINE_END_HYPHEN, MAX_WORD_LENGTH, MAYBE_CONTRACTED, plain

# The treebank's guidelines keep the hyphen of these affixes inside the word.
_PREFIXES = (
    "a agro ante anti arch be bi bio co counter cross cyber de e eco ex extra inter intra macro "
    "mega micro mid mini mis multi neo non over pan para peri post pre pro pseudo quasi re semi "
    "sub super tri u ultra un uni vice x"
)
_SUFFIXES = "esque ette fest fold gate itis less most rama wise"
_ABBREVIATIONS = f"{EVERYDAY} {LEGAL}"
_BEFORE_NUMBERS = "No Mar Jun Jul"
# Words that the treebank splits, with a bar at each cut.
_FUSED = (
    "can|not gon|na wan|na got|ta lem|me gim|me out|ta du|n|no do|nt does|nt did|nt is|nt are|nt "
    "was|nt were|nt has|nt have|nt had|nt ca|nt wo|nt ai|nt could|nt would|nt should|nt i|m i|ve "
    "you|re you|ve they|re they|ve that|s what|s there|s he|s she|s must|nt need|nt sha|nt we|ve "
    "you|ll they|ll it|ll that|ll you|d they|d who|s here|s where|s how|s would|ve could|ve "
    "should|ve must|ve might|ve"
)
_CLITIC_NORMS = {"n't": "not", "'ll": "will", "'re": "are", "'ve": "have", "'m": "am"}
_PART_NORMS = {clitic.replace("'", ""): norm for clitic, norm in _CLITIC_NORMS.items()}
_PART_NORMS |= {"ca": "can", "wo": "will", "sha": "shall", "gon": "going", "wan": "want"}
_PART_NORMS |= {"lem": "let", "gim": "give", "na": "to", "ta": "to", "s": "'s", "d": "'d"}
# From each such word to the norms of its parts.
FUSED_WORDS = {
    word: [_PART_NORMS.get(part, part) for part in word.split("|")]
    for word in (*_FUSED.split(), *SPLIT_BEFORE)
}
FUSED_WORDS["out|ta"] = ["out", "of"]
_FIRST_PARTS = frozenset(StringStore().add(word.partition("|")[0]) for word in FUSED_WORDS)


def _any_of(words: str) -> str:
    return "(?:" + "|".join(map(re.escape, sorted(words.split(), key=len, reverse=True))) + ")"


def _fused_parts() -> Iterator[str]:
    for word in _FUSED.split():
        parts = word.split("|")
        for i, part in enumerate(parts[:-1]):
            before, after = "".join(parts[:i]), "".join(parts[i + 1 :])
            yield rf"{f'(?<={before})' if before else ''}{part}(?={after}{_END})"


_ALNUM = r"[^\W_]"
_LETTER = r"[^\W\d_]"
_END = rf"(?!{_ALNUM})"
_CLITIC = rf"(?i:n['`]t|['`](?:s|m|d|ll|re|ve)){_END}"
_RAISED = "[¹²³⁰⁴-⁹]"
_STEM = rf"(?:(?!{_CLITIC}|(?<=[a-z]{{3}}){_RAISED}){_ALNUM})+"  # "km²" is one word
_JOINER = rf"(?:_+|(?!{_CLITIC})'(?={_LETTER})|-(?={_any_of(_SUFFIXES)}{_END}))"
_ADDRESS_TAIL = r"""(?:[^\s<>"()\[\]]|\([^\s<>"()]{0,80}\))*(?<![.,;:!?'*])"""
_DOMAINS = "com org net edu gov mil int info biz io uk ca au de fr nz eu"
_FILE_TYPES = "doc docx xls xlsx ppt pptx pdf txt csv htm html jpg jpeg gif png zip exe"
# Names in a program, whose full stop ends no sentence: "file.Name" is unlike "cold.Nobody".
_OBJECTS = "args cfg config ctx db obj os req self sys"
_MEMBERS = (
    "Amount Body Code Com Content Count Date Email Height Id Index Items Key Label Length Message "
    "Name NET Net Number Object Org Parent Path Price Size Status String Text Title Total Type Url "
    "Value Width"
)
_NAME = r"[A-Za-z]\w{0,30}"
_MEMBER = rf"(?:{_any_of(_MEMBERS)}|(?!Ma?c)[A-Z][a-z]{{2,20}}[A-Z]\w{{1,30}}){_END}"

# The first to match wins. Whatever can fail after reading far has a bound, to stay linear.
_TOKENS = (
    rf"(?i:(?:https?|ftp|file)://|www\.|mailto:){_ADDRESS_TAIL}",
    rf"{_ALNUM}[\w.+%-]{{0,63}}@{_ALNUM}(?:[\w.-]{{0,200}}{_ALNUM})?",
    rf"{_ALNUM}[\w.-]{{0,63}}\.(?:{_any_of(_DOMAINS)}{_END}(?:/{_ADDRESS_TAIL})?"
    rf"|(?i:{_any_of(_FILE_TYPES)}){_END})",
    rf"(?<![\w.])(?:\.{_any_of(_FILE_TYPES)}|[a-z]{{2,20}}(?:\.[a-z]{{2,20}}){{2,9}}){_END}",
    rf"(?<![\w.])(?:{_NAME}\.){{1,9}}(?:{_NAME}(?=\()|{_MEMBER})|{_any_of(_OBJECTS)}\.{_NAME}",
    rf"(?<!\w)[@#]{_LETTER}\w*",
    rf"(?<!\w)(?i:{'|'.join(_fused_parts())})|(?<=[Dd]u)n(?=no{_END})",
    rf"(?<=\w){_CLITIC}|(?<!\w){_CLITIC}(?!')|'(?i:em|til|till|cause){_END}|(?<!\w)'\d\ds?(?![\w'])",
    rf"(?:[A-Za-z]\.){{2,}}(?!\.\.)(?:[A-Za-z]{_END})?|[A-Za-z](?:\.[A-Za-z])+{_END}",
    rf"(?:(?<![\w&/-])(?<!\w')|(?<=--))(?:{_any_of(_ABBREVIATIONS)}|[A-HJ-ZÀ-Þ])\.(?!\.\.)",
    rf"Ph\.D{_END}|{_any_of(_BEFORE_NUMBERS)}\.(?=\d)",
    rf"(?i:b/c|w/o|n/a|c/o|a/c){_END}|(?i:w/)|[A-Z]{{1,3}}&[A-Z]{{1,3}}{_END}|(?:US|[AC])\$",
    rf"(?:[A-Z]{{1,9}}|[Cc]ovid|SARS-CoV)-\d{{1,3}}{_END}(?![-.,:/]\d)",
    r"(?:(?<=[a-z)\"'][.,;?!])|(?<=[.,;?!][)\"']))\d{1,3}(?:[,-]\d{1,3}){1,9}$",  # footnotes
    rf"{_RAISED}+(?:[,-]{_RAISED}+)*",
    r"(?:\d{1,3}-)?\d{3}[-/]\d{3}-\d{4}(?!\d)|\d{3}-\d{4}(?!\d)|\d{5}-\d{4}(?!\d)|\d-\d{4}(?!\d)",
    r"\d{1,4}/\d{1,2}/\d{1,4}(?!\d)|\d{1,4}-\d\d?-\d{2,4}(?!\d)|\d\d?/\d\d?(?!\d)",
    # The treebank splits off a minus sign, but the parser would take that for a dash.
    r"(?<![^(\[])-(?:\d+(?:,\d{3})*(?:\.\d+)?|\.\d+)(?![-.,:/]?\d|st|nd|rd|th)",
    rf"\d+(?i:st|nd|rd|th|s){_END}|\d+0's{_END}",
    rf"(?:\d+|(?<![\w.)\]\"'])\.\d+)(?:[.:]\d+|,\d{{3}}(?!\d))*(?!\d|{_LETTER}{{1,9}}\d|_|[dD]{_END})",
    rf"(?i:{_any_of(_PREFIXES)}-(?={_ALNUM}))*{_STEM}(?:{_JOINER}{_STEM})*",
    rf"(?<![\d)])[:;=]-?(?:\)+|\(+|[DPp/]){_END}|<3{_END}|\^_*\^",
    r"\.{2,}[?!]*|\.?[?!][?!.]*|[-=]{2,}>?|->|``|''|<+|>+|[*]+|_+|~+|\++|\$+|#+|,+",
    r"\S",
)
_PATTERN = "|".join(f"(?:{token})" for token in _TOKENS)

_AMBIGUOUS = re.compile(rf"{MAYBE_CONTRACTED}(?= +([A-Za-z]+)(?![\w-]))")
_FOLLOWERS = {word.replace("|", ""): set(after.split()) for word, after in SPLIT_BEFORE.items()}

_ZERO_WIDTH_JOINER = "\u200d"
_WHOLE = re.compile(".*", re.DOTALL)


class Scanner:
    """Stands in for a compiled pattern, and matches it against the chunk's plain spelling."""

    def __init__(self, pattern: str):
        self.pattern = pattern
        self._compiled = re.compile(pattern)

    def finditer(self, chunk: str) -> Iterator[Any]:
        if chunk.isspace():
            return iter(())
        if len(chunk) > MAX_WORD_LENGTH:
            raise InputError(
                f"{chunk[:20]!r}... runs for {len(chunk):,} characters without white space, and "
                f"the limit is {MAX_WORD_LENGTH:,}"
            )
        if chunk.isascii():
            return self._compiled.finditer(chunk)
        spelt, origins = _plain_spelling(chunk)
        cuts = {0, len(chunk)}
        for match in self._compiled.finditer(spelt):
            cuts.update(origins[edge] for edge in match.span() if edge in origins)
        return (_WHOLE.match(chunk, start, end) for start, end in pairwise(sorted(cuts)))


class TreebankTokenizer(Tokenizer):
    """spaCy's Tokenizer with a Scanner for its infixes. `add_special_case` works as usual."""

    def __call__(self, string: str) -> Doc:
        try:
            doc = super().__call__(string)
        except UnicodeEncodeError as error:
            raise InputError(
                f"the text holds the lone surrogate {error.object[error.start]!a}, which is not a "
                "character: it was decoded with the wrong encoding"
            ) from None
        if spans := _broken_words(doc, string):
            with doc.retokenize() as retokenizer:
                for start, end in spans:
                    retokenizer.merge(doc[start:end])
        if tokens := list(_contracted(doc, string)):
            with doc.retokenize() as retokenizer:
                for token in tokens:
                    parts = [token.text[:-1], token.text[-1]]
                    retokenizer.split(token, parts, [(token, 0), (token, 1)])
        _set_norms_of_parts(doc)
        return doc

    def from_bytes(self, bytes_data: bytes, *, exclude: Any = ()) -> "TreebankTokenizer":
        super().from_bytes(bytes_data, exclude=exclude)
        loaded: Any = self.infix_finditer  # type: ignore[has-type]
        if loaded is not None:
            self.infix_finditer = Scanner(loaded.__self__.pattern).finditer
        return self


def make_tokenizer(nlp: Language) -> TreebankTokenizer:
    """
    >>> import spacy
    >>> [token.text for token in make_tokenizer(spacy.blank("en"))("I can’t e-mail well-wishers.")]
    ['I', 'ca', 'n’t', 'e-mail', 'well', '-', 'wishers', '.']
    """
    getters: Any = nlp.vocab.lex_attr_getters  # type: ignore[attr-defined]  # not in spaCy's stubs
    getters[NORM] = partial(_norm, getters.get(NORM, str.lower))
    return TreebankTokenizer(nlp.vocab, infix_finditer=Scanner(_PATTERN).finditer)


def _norm(theirs: Callable[[str], str], word: str) -> str:
    norm = theirs(plain(word))
    return _CLITIC_NORMS.get(norm) or american(norm, common_words().__contains__)


def _set_norms_of_parts(doc: Doc) -> None:
    """Special cases could set these, but after one spaCy caches no more of the text's chunks."""
    for i, (lower, has_space) in enumerate(doc.to_array([LOWER, SPACY])[:-1].tolist()):
        if has_space or lower not in _FIRST_PARTS:
            continue
        first, second = doc[i], doc[i + 1]
        word = f"{first.text}|{plain(second.text)}".lower().replace("n't", "nt")
        if word in FUSED_WORDS:
            first.norm_, second.norm_ = FUSED_WORDS[word]


def _contracted(doc: Doc, text: str) -> Iterator[Token]:
    """Each "its" and "id" that the next word shows to be two."""
    for found in _AMBIGUOUS.finditer(text):
        word = found[0].lower()
        if found[1].lower() in _FOLLOWERS[word] and (span := doc.char_span(*found.span())):
            before = [t.lower_ for t in doc[max(span.start - 2, 0) : span.start] if not t.is_space]
            if word == "its" or not before or before[-1] not in BEFORE_ID.split():
                yield span[0]


def _broken_words(doc: Doc, text: str) -> list[list[int]]:
    """The first and the end token of each word that is hyphenated across lines."""
    spans: list[list[int]] = []
    for found in LINE_END_HYPHEN.finditer(text):
        start = at = found.start()
        while start and text[start - 1].isalpha():
            start -= 1
        if text[at] == "\u00ad" or is_one_word(text[start:at], found[1]):
            span: Any = doc.char_span(at - 1, found.end() + 1, alignment_mode="expand")
            if spans and span.start < spans[-1][1]:
                spans[-1][1] = span.end
            else:
                spans.append([span.start, span.end])
    return spans


def _plain_spelling(chunk: str) -> tuple[str, dict[int, int]]:
    """The chunk without typography, and where in the chunk each place that may be cut lies."""
    starts = [0, *(i for i in range(1, len(chunk)) if not _continues(chunk[i - 1], chunk[i]))]
    origins: dict[int, int] = {}
    pieces, length = [], 0
    for start, end in pairwise([*starts, len(chunk)]):
        origins.setdefault(length, start)
        pieces.append(_plain_character(chunk[start:end]))
        length += len(pieces[-1])
    return "".join(pieces), origins


def _continues(previous: str, character: str) -> bool:
    """Whether this is part of what a reader sees as the previous character."""
    return (
        _is_unseen(character)
        or "\U0001f3fb" <= character <= "\U0001f3ff"  # skin tones
        or (previous == _ZERO_WIDTH_JOINER and unicodedata.category(character) == "So")
        or all("\U0001f1e6" <= half <= "\U0001f1ff" for half in (previous, character))  # flags
    )


def _is_unseen(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Mc", "Me", "Cf")


@lru_cache(maxsize=4096)
def _plain_character(cluster: str) -> str:
    base = unicodedata.normalize("NFC", cluster[:8])[0]
    if _is_unseen(base):
        return ""
    # Symbols stay symbols: the plain spelling of a trade mark would join the word before it.
    is_symbol = unicodedata.category(base) in ("So", "Sk", "No")
    return base if is_symbol else plain(base)
