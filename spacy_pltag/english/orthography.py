"""Which strings are English words, and how Americans spell them."""

import gzip
import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path

WORD_LIST = Path(__file__).with_name("words.txt.gz")

_STEM = "((?:[aeiou]|[a-z]y)[a-z]*)"  # "prise" and "scour" have none
_BRITISH = {
    "practis": "practic",
    rf"{_STEM}(i|y(?!ses))s(?=e[drs]?$|ers$|ing|ab|ation)": r"\1\2z",
    rf"{_STEM}our": r"\1or",
    "(t|[ai]b|omb|ag|uv)re(?=s?$)": r"\1er",
    "(t|uv)r(?=ed$|ing$)": r"\1er",
    "(lic|def|off|pret)enc(?=e[ds]?$|ing$)": r"\1ens",
    "(?<=[a-z]{2})[ao]e(?=[a-z]{3})": "e",
    "^(s?m|rem)oul": r"\1ol",
    "^plough": "plow",
    "^programme(?=s?$)": "program",
    "^(fulfi|enro|[a-z]{2}sti|appa|enthra)l(?=s?$)": r"\1ll",
}
_RULES = [(re.compile(british), ours) for british, ours in _BRITISH.items()]
_MAY_BE_BRITISH = re.compile("[iy]s[aei]|ou[rlg]|[tbgv]r[ei]|enc|[ao]e|mme|ls?$")
_PREFIXES = "anti co con de dis en ex in inter mis non pre pro re semi sub trans un"
_SUFFIXES = "able al ally ant ate ed er ers es est ful ing ion ions ist less ly ment ness or ship"
_LONG = 5  # letters: a piece of a word is seldom so long and a word itself


@cache
def common_words() -> frozenset[str]:
    """With inflected forms, and names with their capital. `training.word_list` makes the file."""
    return frozenset(gzip.decompress(WORD_LIST.read_bytes()).decode().split())


def american(word: str, exists: Callable[[str], bool]) -> str:
    """The American spelling of a word in lower case, if that is another and `exists`.

    >>> [american(w, common_words().__contains__) for w in ("honoured", "analyse", "exercise")]
    ['honored', 'analyze', 'exercise']
    """
    spelt = _respelt(word) if len(word) < 30 else word
    return spelt if spelt != word and exists(spelt) else word


@lru_cache(maxsize=20_000)
def _respelt(word: str) -> str:
    for british, ours in _RULES if _MAY_BE_BRITISH.search(word) else ():
        word = british.sub(ours, word)
    return word


def is_one_word(first: str, second: str) -> bool:
    """Whether the hyphen between these letters, at a line's end, was only the typesetter's.

    >>> is_one_word("dam", "aged"), is_one_word("glor", "ped"), is_one_word("well", "known")
    (True, True, False)
    """
    whole = first + second
    if not (whole[1:].islower() or whole.isupper()):
        return False
    has_affix = first.lower() in _PREFIXES.split() or second.lower() in _SUFFIXES.split()
    if has_affix or _is_common(whole):
        return True
    is_word = _is_common(first) or (len(first) > _LONG and len(second) >= _LONG)
    return not (is_word and second.lower() in common_words())


def _is_common(word: str) -> bool:
    return word.lower() in common_words() or word.capitalize() in common_words()
