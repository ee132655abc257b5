"""What "'s" and "'d" stand for, which only the words after them show."""

from ..sentences import Sentence
from ..words import plain

_SKIPPED = ("RB", "PRP", "DT", "NN", "JJ", "EX")  # adverbs, and the subject in a question
_NO_PASSIVE = "appeared arrived become been come died disappeared fallen got had happened risen"
# Words that are two before these, which cannot follow the possessive and seldom follow the noun.
SPLIT_BEFORE = {
    "it|s": "a about actually alright also always an another at basically because been by "
    "definitely for from gonna got gotta he her here his how i if in it just kinda like maybe me "
    "my never no not nothing of ok okay on our probably quite raining really she snowing so some "
    "something such that the their them there they this to too under up us we what when where who "
    "why with you your",
    "i|d": "advise agree appreciate ask be been better buy definitely do get give gladly go guess "
    "hate have imagine just like love need never not pay prefer probably rather really recommend "
    "say suggest take think try want",
}
# After these, "id" is the noun.
BEFORE_ID = (
    "account an another any client customer device each employee every her his its my no of order "
    "our photo product session student the their this ticket unique user valid your"
)


def lemmas_in_context(parse: Sentence) -> list[str]:
    """The lemmas, with "have" for each such clitic that makes a perfect."""
    lemmas, tags = list(parse.lemmas or ()), parse.tags or ()
    for i, word in enumerate(parse.words):
        if len(word) < 4 and tags[i][0] in "VM":
            clitic = plain(word).lower().lstrip("'")
            if clitic in ("d", "id"):
                lemmas[i] = "have" if _participle_after(parse, i) else "would"
            elif clitic in ("s", "its"):
                verb = _participle_after(parse, i)
                lemmas[i] = "have" if verb and _is_active(parse, verb, i) else "be"
    return lemmas


def _participle_after(parse: Sentence, clitic: int) -> int | None:
    tags, heads = parse.tags or (), parse.heads or ()
    later = (i for i in range(clitic + 1, len(tags)) if not tags[i].startswith(_SKIPPED))
    verb = next(later, clitic)
    is_near = verb == clitic + 1 or heads[clitic] >= verb
    return verb if verb > clitic and is_near and tags[verb] in ("VBN", "VBD") else None


def _is_active(parse: Sentence, verb: int, clitic: int) -> bool:
    deps, heads = parse.deps or (), parse.heads or ()
    below = {dep for dep, head in zip(deps, heads) if head == verb}
    if (parse.lemmas or ())[verb] in ("call", "name", "title") and deps[clitic] != "aux":
        return False
    is_perfect = parse.words[verb].lower() in _NO_PASSIVE.split() or deps[clitic] == "aux"
    return "obl:agent" not in below and (is_perfect or bool(below & {"obj", "iobj", "ccomp"}))
