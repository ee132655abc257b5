"""English's irregular verbs and nouns, of which any treebank lacks some."""

import re
from functools import lru_cache

# Each lemma, and then its forms.
_VERBS = """
arise arose arisen, awake awoke awoken, bear bore borne, beat beat beaten, become became,
befall befell befallen, beget begot begotten, begin began begun, behold beheld, bend bent,
bereave bereft, beseech besought, bid bade bidden, bind bound, bite bit bitten, bleed bled,
blow blew blown, break broke broken, breed bred, bring brought, build built, burn burnt, buy bought,
catch caught, choose chose chosen, cleave cleft cloven, cling clung, come came, creep crept,
deal dealt, dig dug, dive dove, do did done, draw drew drawn, dream dreamt, drink drank drunk,
drive drove driven, dwell dwelt, eat ate eaten, fall fell fallen, feed fed, feel felt, fight fought,
find found, flee fled, fling flung, fly flew flown, forbid forbade forbidden,
forget forgot forgotten, forgive forgave forgiven, forsake forsook forsaken, freeze froze frozen,
get got gotten, give gave given, go went gone, grind ground, grow grew grown, hang hung, hear heard,
hew hewn, hide hid hidden, hold held, keep kept, kneel knelt, know knew known, lay laid, lead led,
lean leant, leap leapt, learn learnt, leave left, lend lent, lie lay lain, light lit, lose lost,
make made, mean meant, meet met, mow mown, pay paid, plead pled, prove proven, ride rode ridden,
ring rang rung, rise rose risen, run ran, say said, see saw seen, seek sought, sell sold, send sent,
sew sewn, shake shook shaken, shave shaven, shear shorn, shine shone, shoe shod, shoot shot,
show shown, shrink shrank shrunk shrunken, sing sang sung, sink sank sunk sunken, sit sat,
slay slew slain, sleep slept, slide slid, sling slung, slink slunk, smell smelt,
smite smote smitten, sneak snuck, sow sown, speak spoke spoken, speed sped, spell spelt,
spend spent, spill spilt, spin spun, spit spat, spoil spoilt, spring sprang sprung, stand stood,
steal stole stolen, stick stuck, sting stung, stink stank stunk, strew strewn,
stride strode stridden, strike struck stricken, string strung, strive strove striven,
swear swore sworn, sweep swept, swell swollen, swim swam swum, swing swung, take took taken,
teach taught, tear tore torn, tell told, think thought, thrive throve, throw threw thrown,
tread trod trodden, wake woke woken, wear wore worn, weave wove woven, weep wept, win won,
wind wound, wring wrung, write wrote written
"""
_NOUNS = """
alga algae, alumnus alumni, analysis analyses, antenna antennae, appendix appendices,
bacterium bacteria, cactus cacti, calf calves, child children, corpus corpora, crisis crises,
criterion criteria, curriculum curricula, diagnosis diagnoses, dwarf dwarves, elf elves,
ellipsis ellipses, emphasis emphases, focus foci, foot feet, formula formulae, fungus fungi,
genus genera, goose geese, half halves, hoof hooves, hypothesis hypotheses, index indices,
knife knives, larva larvae, leaf leaves, life lives, loaf loaves, locus loci, louse lice, man men,
matrix matrices, maximum maxima, memorandum memoranda, millennium millennia, minimum minima,
mitochondrion mitochondria, mouse mice, nebula nebulae, nucleus nuclei, oasis oases, ovum ova,
ox oxen, parenthesis parentheses, phenomenon phenomena, radius radii, scarf scarves, self selves,
sheaf sheaves, shelf shelves, spectrum spectra, stimulus stimuli, stratum strata, syllabus syllabi,
synopsis synopses, synthesis syntheses, taxon taxa, thesis theses, thief thieves, tooth teeth,
vertebra vertebrae, vertex vertices, vortex vortices, wharf wharves, wife wives, wolf wolves,
woman women
"""
_PREFIXES = ("", "re", "un", "over", "under", "out", "mis", "fore", "with", "up", "inter", "par")
_REGULAR = frozenset(("relay", "rebound", "resent", "relent"))


def _lemmas(table: str) -> dict[str, str]:
    return {form: entry.split()[0] for entry in table.split(",") for form in entry.split()[1:]}


_BY_TAG = dict.fromkeys(("VBD", "VBN"), _lemmas(_VERBS)) | {"NNS": _lemmas(_NOUNS)}


@lru_cache(maxsize=20_000)
def irregular_lemma(word: str, tag: str) -> str | None:
    """
    >>> [irregular_lemma(word, "VBD") for word in ("Slid", "outgrew", "walked")]
    ['slide', 'outgrow', None]
    """
    word, lemmas = word.lower(), _BY_TAG.get(tag, {})
    for prefix in _PREFIXES if tag != "NNS" and word not in _REGULAR else [""]:
        if word.startswith(prefix) and (lemma := lemmas.get(word[len(prefix) :])):
            return prefix + lemma
    return None


def possible_lemmas(word: str) -> set[str]:
    """More than the right one, which serves for looking a word up in a list.

    >>> {"deny", "know"} <= possible_lemmas("denied") | possible_lemmas("knew")
    True
    """
    found = {word, irregular_lemma(word, "VBD") or word}
    for ending in ("s", "es", "ed", "ing"):
        if word.endswith(ending):
            stem = word.removesuffix(ending)
            found |= {stem, f"{stem}e", re.sub("i$", "y", stem), re.sub(r"(.)\1$", r"\1", stem)}
    return found
