"""Which of the reranker's features help: Konstas and Keller's Table 1 and Figure 3, and more."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from spacy.language import Language
from tqdm import tqdm

from ..analysis import Analysis
from ..components import store
from ..components.labeler import gold_and_parsed
from ..components.loading import load
from ..evaluation.brackets import GoldTree
from ..evaluation.counts import total
from ..evaluation.report import Tallies, p_values, scores, tally
from ..rerank.joint import joint_best, joint_candidates
from ..rerank.reranker_training import collect_beams, train_reranker
from ..rerank.step_features import GROUPS, ROLE_GROUPS
from ..sentences import Sentence
from ..storage import atomic_path
from ..training.commands import EXISTING, NEW_FOLDER, command
from ..training.corpus import Corpus
from ..training.reports import percentages, table, write_text
from ..training.student import JOINED

BASELINE, ALL, WITHOUT_ROLES = "BASELINE", "All groups", "All but the role groups"
PAPER = {
    "TREE": ["tree"],
    "SRL": ["srl"],
    "TREE+PLTAG": ["tree", "pltag"],
    "TREE+PLTAG+SRL": ["tree", "pltag", "srl"],
    "TREE+PLTAG+SRL+LI": ["tree", "pltag", "srl", "labeler", "frames"],
}
WITH_AND_WITHOUT_ROLES = [
    ("TREE+PLTAG", "TREE+PLTAG+SRL"),
    ("TREE+PLTAG", "TREE+PLTAG+SRL+LI"),
    (WITHOUT_ROLES, ALL),
]
JOINT_K, JOINT_ALPHAS = 16, (0.5, 0.6, 0.7, 0.8, 0.9)
COLUMNS = {
    "bracket_p": "Precision",
    "bracket_r": "Recall",
    "bracket_f": "F1",
    "incremental_auc": "AUC",
    "arg_f": "Argument F1",
}


class ParsedSplit:
    """A corpus, parsed and labelled once, for any number of rerankers to reorder."""

    def __init__(self, nlp: Language, path: Path):
        self.labeler: Any = nlp.get_pipe("isrl_labeler")
        self.reranker: Any = nlp.get_pipe("pltag_reranker")
        nlp.get_pipe("pltag_parser").hindsight = True  # type: ignore[attr-defined]
        self.gold: list[Sentence] = []
        self.parsed: list[Analysis] = []
        for example in Corpus(path)(nlp):
            self.gold += [gold.to_sentence() for gold in store.analyses(example.reference)]
            doc = self.labeler(nlp.get_pipe("pltag_parser")(example.predicted))
            self.parsed += store.analyses(doc)
        self.trees = [GoldTree(gold.tree) for gold in self.gold if gold.tree]

    def reranked(self, weights: Any) -> list[Analysis]:
        self.reranker.weights = weights
        return self.reranker.predict(self.parsed)

    def joint(self) -> list[Any]:
        model = self.labeler.role_model
        return [joint_candidates(a.require_lattice(), a.words, model, JOINT_K) for a in self.parsed]

    def bracket_f(self, predicted: Sequence[Any]) -> float:
        return total(gold.counts(guess.tree) for gold, guess in zip(self.trees, predicted)).f1

    def tally(self, predicted: Sequence[Any]) -> Tallies:
        return tally(zip(self.gold, predicted))


def select_groups(beams: Any, dev: ParsedSplit) -> list[str]:
    """Add the group that helps most on dev, until none helps (Li et al. 2010, section 4.3)."""
    chosen, best = ["probability"], 0.0
    while rest := [group for group in GROUPS if group not in chosen]:
        tried = {
            group: dev.bracket_f(dev.reranked(train_reranker(beams, [*chosen, group], epochs=1)))
            for group in tqdm(rest, f"Choosing group {len(chosen)}", disable=None, leave=False)
        }
        winner = max(tried, key=tried.__getitem__)
        if tried[winner] <= best:
            break
        chosen, best = [*chosen, winner], tried[winner]
    return chosen


def run_ablation(
    nlp: Language, train: Corpus, dev: ParsedSplit | None, test: ParsedSplit
) -> dict[str, Any]:
    """Without `dev`, only the paper's systems, which need no choices made."""
    pairs = [(gold, parse) for gold, parse in gold_and_parsed(train(nlp)) if parse]
    model = test.labeler.role_model
    beams = collect_beams([gold for gold, _ in pairs], [parse for _, parse in pairs], model)
    systems = {name: ["probability", *groups] for name, groups in PAPER.items()}
    if dev is None:
        return _results(_tallies(systems, beams, test))
    selected = select_groups(beams, dev)
    systems |= {
        WITHOUT_ROLES: [group for group in GROUPS if group not in ROLE_GROUPS],
        "Greedy selection": selected,
        ALL: list(GROUPS),
    }
    tallies = _tallies(systems, beams, test)
    test.reranker.prune = not test.reranker.prune
    other_mode = "pruning too" if test.reranker.prune else "reordering only"
    tallies[f"{ALL}, {other_mode}"] = test.tally(test.reranked(test.reranker.weights))

    lists = dev.joint()
    alpha = max(JOINT_ALPHAS, key=lambda a: dev.bracket_f([joint_best(c, a) for c in lists]))
    best = (joint_best(candidates, alpha) for candidates in test.joint())
    joint = [Sentence(tree.words, tree.tags, tree, frames) for tree, frames, *_ in best]
    tallies[f"Joint ranking of {JOINT_K} trees"] = test.tally(joint)
    return _results(tallies) | {"selected": selected, "alpha": alpha}


def _tallies(systems: dict[str, list[str]], beams: Any, test: ParsedSplit) -> dict[str, Tallies]:
    """The reranker is left with the last system's weights."""
    return {BASELINE: test.tally(test.parsed)} | {
        name: test.tally(test.reranked(train_reranker(beams, groups)))
        for name, groups in tqdm(systems.items(), "Training and scoring", disable=None)
    }


def _results(tallies: dict[str, Tallies]) -> dict[str, Any]:
    comparisons = [(a, b) for a, b in WITH_AND_WITHOUT_ROLES if b in tallies]
    return {
        "systems": {
            name: scores(counts) | {"p": p_values(tallies[BASELINE], counts)}
            for name, counts in tallies.items()
        },
        "roles_p": {f"{b} against {a}": p_values(tallies[a], tallies[b]) for a, b in comparisons},
    }


def as_table(results: dict[str, Any]) -> str:
    rows = []
    for name, found in results["systems"].items():
        p = "" if name == BASELINE else f"{found['p']['bracket_f']:.4f}"
        rows.append([name, *percentages(found, COLUMNS), p])
    notes = [f"{name}: p = {p['bracket_f']:.4f}." for name, p in results["roles_p"].items()]
    if "selected" in results:
        notes.append(f"Greedy selection chose {', '.join(results['selected'])}.")
        notes.append(f"Joint ranking's alpha is {results['alpha']}.")
    return "\n".join([table(["System", *COLUMNS.values(), "p (F1)"], rows), "", *notes])


def plot(results: dict[str, Any], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name in filter(results["systems"].__contains__, [BASELINE, *PAPER, ALL]):
        curve = results["systems"][name]["incremental_f_by_length"]
        width = 2.2 if name in (BASELINE, ALL) else 1
        axes.plot(list(curve), [100 * f1 for f1 in curve.values()], label=name, linewidth=width)
    axes.set(xlabel="Prefix length (words)", ylabel="Incremental F1")
    axes.legend(fontsize="small")
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format="png", dpi=100)


@command(__doc__)
@click.argument("train", type=EXISTING)
@click.argument("parsed", type=EXISTING)
@click.argument("dev", type=EXISTING)
@click.argument("test", type=EXISTING)
@click.argument("model", type=EXISTING)
@click.argument("output", type=NEW_FOLDER)
@click.option("--paper-only", is_flag=True, help="Only the systems of the paper's table.")
def main(
    train: Path, parsed: Path, dev: Path, test: Path, model: Path, output: Path, paper_only: bool
) -> None:
    import matplotlib  # noqa: F401 (better to miss it now than after the training)

    nlp = load(model)
    # A student's parses are of the treebank and some labelled text, as its stages joined them.
    joined = parsed.with_name(JOINED)
    corpus = Corpus(joined if joined.is_file() else train, parsed=parsed)
    choosing = None if paper_only else ParsedSplit(nlp, dev)
    results = run_ablation(nlp, corpus, choosing, ParsedSplit(nlp, test))
    write_text(output / "ablation.json", json.dumps(results, indent=2))
    write_text(output / "ablation.md", as_table(results))
    plot(results, output / "incremental.png")
    click.echo(as_table(results))


if __name__ == "__main__":
    main()
