"""The spelling that models see. Output always keeps the word as typed."""

import re
import unicodedata

MAX_WORD_LENGTH = 10_000  # characters; far above any real word or web address

_PLAIN = str.maketrans(
    {
        **dict.fromkeys("“”„‟«»", '"'),
        **dict.fromkeys("‘’‚‛ʼ", "'"),
        **dict.fromkeys("‐‑–−", "-"),
        **dict.fromkeys("—―", "--"),
        **dict.fromkeys("\u00ad\u200b\u2060\ufeff", ""),
    }
)
_TREEBANK = {"``": '"', "''": '"', "`": "'", "-LRB-": "(", "-RRB-": ")"}
_TREEBANK |= {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}

_LETTER, _HYPHEN, _WRAP = r"[^\W\d_]", "[-‐\u00ad]", r"[ \t]*(?:\r\n?|\n)[ \t]*"
LINE_END_HYPHEN = re.compile(rf"{_HYPHEN}(?<={_LETTER}.){_WRAP}(?=({_LETTER}+))")
_OPEN_BREAK = re.compile(rf"{_LETTER}{_HYPHEN}(?:[ \t]*\Z|{_WRAP}(?:{_LETTER}|\Z))")
MAYBE_CONTRACTED = r'(?<![^\s"“(])(?:[Ii]ts|[Ii]d)'
_OPEN_CONTRACTION = re.compile(rf"{MAYBE_CONTRACTED} +\Z")
_EMOJI = re.compile("[\U0001f1e6-\U0001faff☹☺♥♡✅✊-✌✨❌❣❤⭐]|[^\\w#*]\ufe0f")


def normalise(word: str) -> str:
    """The `plain` spelling, but that any emoji is read as an emoticon, which treebanks have.

    >>> normalise("👍🏽")
    ':)'
    """
    return ":)" if not word.isascii() and _EMOJI.match(word) else plain(word)


def plain(word: str) -> str:
    r"""Fold spellings that differ only in typography, keeping case.

    >>> [plain(word) for word in ["n’t", "“", "``", "—", "…", "ﬁn", "ap-\nply"]]
    ["n't", '"', '"', '--', '...', 'fin', 'apply']
    """
    if not word.isprintable():
        word = LINE_END_HYPHEN.sub("", word)
    if not word.isascii():
        word = unicodedata.normalize("NFKC", word.translate(_PLAIN)) or word
    return _TREEBANK.get(word, word)


def may_join(before: str, gap: str, after: str) -> bool:
    """Whether the tokens before white space may depend on `after`, which may be yet to come."""
    if _OPEN_CONTRACTION.search(before[-4:] + gap):
        return True
    return bool(_OPEN_BREAK.match(before[-2:] + gap + after[:1]))
