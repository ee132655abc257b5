"""Garden paths made from ordinary sentences, by dropping the words that would have warned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from ...frames import Argument
from ...grammar.editing import excerpt, inserting, keeping, with_argument
from ...sentences import Sentence
from ...trees import Tree

_Placed = tuple[Tree, int, int]
_PASSIVE = "Tense=Past|VerbForm=Part|Voice=Pass"
_OBJECTLESS = 0.4  # of the clauses that lose their comma, those that may lose an object too
_LIKE_PARTICIPLES = ("ed", "aid", "ent", "eld", "ept", "old", "ught")  # endings of past tenses


def without_that(sentence: Sentence, random: Random) -> Sentence | None:
    """ "knew that the answer was" becomes "knew the answer was", if the subject is no pronoun."""
    for (verb, _, _), (clause, start, _) in _neighbours(sentence, "VP"):
        is_clause = verb.label.startswith("VB") and _labels(clause) == ["IN", "S"]
        if is_clause and sentence.words[start].lower() == "that" and _has_noun(clause.children[1]):
            lemma = (sentence.lemmas or sentence.words)[start - 1]
            return None if lemma == "be" else _without(sentence, start, start + 1)
    return None


def without_comma(sentence: Sentence, random: Random) -> Sentence | None:
    """ "As he ate (at noon), the soup cooled": the clause ends in its verb, or now and then not."""
    tags = sentence.tags or ()
    for (clause, start, end), (comma, _, _) in _neighbours(sentence, "S"):
        subject_follows = tags[end + 1 : end + 2] and tags[end + 1][:2] in ("DT", "NN", "JJ", "PR")
        is_fronted = clause.label == "SBAR" and tags[start] in ("IN", "WRB") and comma.word == ","
        if not (is_fronted and subject_follows):
            continue
        for phrase, first, last in clause.spans():
            verb, *rest = _labels(phrase) or [""]
            is_verb = verb[:2] == "VB" and (sentence.lemmas or tags)[start + first] != "be"
            dropped = {"PP", "ADVP", "NP"} if random.random() < _OBJECTLESS else {"PP", "ADVP"}
            if start + last == end and is_verb and set(rest) <= dropped:
                return _without(sentence, start + first + 1, end + 1)
        return _without(sentence, end, end + 1) if random.random() < 0.1 else None
    return None


def without_who_was(sentence: Sentence, random: Random) -> Sentence | None:
    """ "the horse that was raced" becomes "the horse raced"."""
    for (noun, _, _), (clause, start, end) in _neighbours(sentence, "NP"):
        shape = [node.label for node in clause.walk()][:8]
        is_passive = shape[3:5] + shape[6:] == ["S", "VP", "VP", "VBN"] and shape[1] == "WHNP"
        if noun.label != "NP" or not is_passive or len(_labels(clause.children[1].children[0])) > 2:
            continue
        if (sentence.lemmas or sentence.words)[start + 1] != "be":
            continue
        if reduced := _without(sentence, start, start + 2):
            assert reduced.tree is not None
            # The lowest VP over what is left takes the place of the clause.
            over = [n for n, *span in reduced.tree.spans() if span == [start, end - 2]]
            lowest = next(node for node in over if node.label == "VP")
            whole = next(node for node in over if node.label == "SBAR")
            whole.label, whole.children = lowest.label, lowest.children
            if reduced.deps and reduced.deps[start] == "acl:relcl":
                reduced.deps[start] = "acl"
        return reduced
    return None


def as_participle(sentence: Sentence) -> Sentence | None:
    """A passive's short verb phrase that could be in the past tense, as "raced past the barn"."""
    if "aux:pass" not in (sentence.deps or ()):
        return None
    for _, (phrase, start, end) in _neighbours(sentence, "VP"):
        is_alike = _labels(phrase)[:1] == ["VBN"] and sentence.words[start].endswith("ed")
        is_passive = (sentence.deps or ())[start - 1] == "aux:pass" and 2 < end - start < 8
        if is_alike and is_passive and not {"by", ","} & {*phrase.words}:
            participle = excerpt(sentence, phrase, start)
            if participle.deps and [i for i, h in enumerate(participle.heads or ()) if h < 0] == [
                0
            ]:
                participle.deps[0] = "acl"
                return participle
    return None


def as_passive(sentence: Sentence) -> Sentence | None:
    """The same from an active verb: "sent the girl a card" gives "sent a card"."""
    for (verb, start, _), (noun, _, after) in _neighbours(sentence, "VP"):
        is_alike = verb.label == "VBD" and sentence.words[start].endswith(_LIKE_PARTICIPLES)
        is_object = noun.label == "NP" and (sentence.lemmas or sentence.words)[start] != "be"
        if not (is_alike and is_object and (rest := _without(sentence, start + 1, after))):
            continue
        assert rest.tree is not None
        phrase = next(
            n for n, at, _ in rest.tree.spans() if at == start and _labels(n)[:1] == ["VBD"]
        )
        if _labels(phrase)[1:] not in (["NP"], ["PP"]) or len(phrase.words) > 7:
            continue
        phrase.children[0].label = "VBN"
        found = excerpt(rest, phrase, start)
        roles = {a.role for frame in found.frames or () if not frame.predicate for a in frame.args}
        is_whole = found.deps and found.morphs and (found.heads or [0]).count(-1) == 1
        if is_whole and (_labels(phrase)[1] == "PP") != ("ARG1" in roles):
            deps, morphs = ["acl", *(found.deps or ())[1:]], [_PASSIVE, *(found.morphs or ())[1:]]
            return replace(found, tags=phrase.tags, deps=deps, morphs=morphs)
    return None


def with_reduced_relative(
    sentence: Sentence, participles: Sequence[Sentence], random: Random
) -> Sentence | None:
    """Few subjects have "who was" to drop, so other sentences lend them what would be left."""
    tags, heads = sentence.tags or (), sentence.heads or ()
    size = next((i for i, tag in enumerate(tags) if tag[:2] not in ("DT", "JJ", "NN")), 0)
    is_statement = size > 1 and tags[size - 1] in ("NN", "NNS") and tags[size] in ("VBD", "MD")
    if not (is_statement and heads and participles and sentence.tree):
        return None
    participle = random.choice(participles)
    joined = inserting(sentence, size, participle, size - 1)
    assert joined.tree is not None
    clause, end = joined.tree.children[0], size + len(participle.words)
    if _labels(clause)[:3] != ["NP", "VP", "VP"] or len(clause.children[0].words) != size:
        return None
    clause.children[:2] = [Tree("NP", clause.children[:2])]
    joined.frames = joined.frames and [
        frame._replace(
            args=tuple(a._replace(end=end) if a[1:3] == (0, size) else a for a in frame.args)
        )
        for frame in joined.frames
    ]
    roles = {a.role for f in participle.frames or () if not f.predicate for a in f.args}
    role = "ARG2" if "ARG1" in roles else "ARG1"
    return with_argument(joined, size, Argument(role, 0, size, size - 1))


def _neighbours(sentence: Sentence, label: str) -> Iterator[tuple[_Placed, _Placed]]:
    """Each two children in a row of a phrase with that label, with their spans."""
    spans = list(sentence.tree.plain().spans()) if sentence.tree else []
    placed = {id(entry[0]): entry for entry in spans}
    for node, _, _ in spans:
        for left, right in zip(node.children, node.children[1:]) if node.label == label else ():
            yield placed[id(left)], placed[id(right)]


def _labels(node: Tree) -> list[str]:
    return [child.label for child in node.children]


def _has_noun(clause: Tree) -> bool:
    return clause.children[0].label == "NP" and clause.tags[0] not in ("PRP", "EX")


def _without(sentence: Sentence, start: int, end: int) -> Sentence | None:
    """None if a word that stays depends on one that goes."""
    kept = [not start <= i < end for i in range(len(sentence.words))]
    heads = sentence.heads or ()
    if any(start <= head < end if stays else head < 0 for head, stays in zip(heads, kept)):
        return None
    return keeping(sentence, kept)
