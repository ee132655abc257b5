"""Sentences as they are typed and pasted: with emoji, footnote marks, and other spellings."""

import re
from dataclasses import replace
from random import Random

from ...components.tokenizer import FUSED_WORDS, SPLIT_BEFORE
from ...english.orthography import american
from ...grammar.editing import inserting, keeping, lone_word, respelt
from ...sentences import Sentence
from ...words import plain

_CLITICS = ("n't", "'s", "'d", "'ll", "'re", "'ve", "'m")
_BRITISH = {
    r"(?<=[iy])z(?=e[drs]?$|ing$|ation)": "s",
    r"(?<=^(?:col|fav|hon|lab|hum|rum))or|(?<=flav|harb|havi|ighb|deav)or": "our",
    r"(?<=cent|heat)er(?=s?$)": "re",
}


def without_apostrophes(sentence: Sentence, random: Random) -> Sentence | None:
    """Where the tokeniser leaves one word, as in "its", the verb or noun stands for both."""
    words, tags, heads = list(sentence.words), sentence.tags or (), sentence.heads or ()
    kept = [True] * len(words)
    for i in range(1, len(words)):
        if plain(words[i]).lower() not in _CLITICS or not words[i - 1].isalpha():
            continue
        bare = plain(words[i]).replace("'", "")
        lost = i - 1 if tags[i - 1] == "PRP" and tags[i] != "POS" else i
        fused = f"{words[i - 1]}|{bare}".lower()
        if fused in FUSED_WORDS and (fused not in SPLIT_BEFORE or random.random() < 0.7):
            words[i] = bare
        elif lost not in heads and (lost < i or tags[i] in ("POS", "PRP")):
            words[i - 1] = words[i] = words[i - 1] + bare
            kept[lost] = False
    if words == sentence.words:
        return None
    is_lower = random.random() < 0.5
    return keeping(respelt(sentence, [w.lower() if is_lower else w for w in words]), kept)


def with_emoji(sentence: Sentence, random: Random) -> Sentence | None:
    """Mostly at the end, in place of the full stop. Models read all emoji alike."""
    if sentence.words[-1] == "." and len(sentence.words) > 1 and random.random() < 0.7:
        sentence = keeping(sentence, [True] * (len(sentence.words) - 1) + [False])
    commas = [i for i, word in enumerate(sentence.words) if word == ","]
    position = len(sentence.words) if random.random() < 0.85 else random.choice([0, *commas])
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        head = position - 1 if 0 < position < len(sentence.words) else _root(sentence)
        sentence = inserting(sentence, position, lone_word("🙂", "NFP", "discourse", "SYM"), head)
    return sentence


def with_footnote(sentence: Sentence, random: Random) -> Sentence | None:
    """After the full stop or a comma. Models read raised digits as plain ones."""
    words = sentence.words
    commas = [i for i, word in enumerate(words[:-1], 1) if word == "," and words[i].isalpha()]
    if words[-1] not in '.?"”' or len(words) < 5:
        return None
    position = random.choice(commas) if commas and random.random() < 0.2 else len(words)
    head = position - 1 if position < len(words) else _root(sentence)
    first = random.randint(1, random.choice([9, 40, 150]))
    mark = random.choices([f"{first}", f"{first},{first + 1}", f"{first}-{first + 3}"], [8, 1, 1])
    return inserting(sentence, position, lone_word(mark[0], "NFP", "dep", "NUM"), head)


def in_british_spelling(sentence: Sentence, random: Random) -> Sentence | None:
    """Lemmas change too, and rolesets keep their names."""
    words = list(map(_british, sentence.words))
    lemmas = sentence.lemmas and list(map(_british, sentence.lemmas))
    return None if words == sentence.words else replace(respelt(sentence, words), lemmas=lemmas)


def _british(word: str) -> str:
    spelt = word
    for pattern, theirs in _BRITISH.items():
        spelt = re.sub(pattern, theirs, spelt)
    return spelt if spelt != word and american(spelt, word.__eq__) == word else word


def _root(sentence: Sentence) -> int:
    return sentence.heads.index(-1) if sentence.heads else 0
