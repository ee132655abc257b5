"""The incremental components' factories. spaCy imports this for every pipeline: keep it light."""

from collections.abc import Callable
from typing import Any, Optional

from spacy.language import Language
from thinc.api import Model

Scorer = Optional[Callable[..., Any]]  # noqa: UP045 (config validation needs Optional)


@Language.factory(
    "pltag_parser",
    assigns=["token.tag", "token.is_sent_start", "doc.sents", "span._.tree", "token._.prefix_tree"],
    default_config={
        "model": {"@architectures": "spacy_pltag.ParserNetwork.v1"},
        "preset": "balanced",
        "beam": None,
        "threshold": None,
        "k_best": 5,
        "overwrite": False,
        "hindsight": None,
        "benepar_extensions": None,
        "scorer": {"@scorers": "spacy_pltag.tree_scorer.v1"},
    },
    default_score_weights={"bracket_f": 1.0, "bracket_p": None, "bracket_r": None},
)
def make_parser(
    nlp: Language,
    name: str,
    model: Model,
    preset: str,
    beam: Optional[int],  # noqa: UP045
    threshold: Optional[float],  # noqa: UP045
    k_best: int,
    overwrite: bool,
    hindsight: Optional[bool],  # noqa: UP045
    benepar_extensions: Optional[bool],  # noqa: UP045
    scorer: Scorer,
) -> Any:
    from .extensions import register_benepar_extensions
    from .parser import PLTAGParser

    register_benepar_extensions(benepar_extensions)
    return PLTAGParser(
        nlp,
        name,
        model,
        preset=preset,
        beam=beam,
        threshold=threshold,
        k_best=k_best,
        overwrite=overwrite,
        hindsight=hindsight,
        scorer=scorer,
    )


@Language.factory(
    "isrl_labeler",
    requires=["token._.prefix_tree"],
    assigns=["token._.prefix_triples", "doc._.triples", "doc._.frames"],
    default_config={"scorer": {"@scorers": "spacy_pltag.role_scorer.v1"}},
    default_score_weights={"arg_f": 1.0, "pred_f": None, "sense_f": None},
)
def make_labeler(nlp: Language, name: str, scorer: Scorer) -> Any:
    from .labeler import IncrementalLabeler

    return IncrementalLabeler(nlp, name, scorer)


@Language.factory(
    "pltag_reranker",
    requires=["token._.prefix_tree"],
    assigns=["token.tag", "span._.tree", "token._.prefix_tree"],
    default_config={
        "width": 10,
        "margin": 3.0,
        "prune": True,
        "scorer": {"@scorers": "spacy_pltag.tree_scorer.v1"},
    },
    default_score_weights={"bracket_f": 1.0, "bracket_p": None, "bracket_r": None},
)
def make_reranker(
    nlp: Language, name: str, width: int, margin: float, prune: bool, scorer: Scorer
) -> Any:
    from .reranker import Reranker

    return Reranker(nlp, name, width=width, margin=margin, prune=prune, scorer=scorer)


@Language.factory(
    "lm_scorer", assigns=["token._.lm_surprisal"], default_config={"model": "", "window": None}
)
def make_lm_scorer(nlp: Language, name: str, model: str, window: Optional[int]) -> Any:  # noqa: UP045
    from .lm_scorer import LanguageModelScorer

    return LanguageModelScorer(name, model, window)
