"""The other components' jobs in a student's network, with what they know of its words."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..cascade.cascade_job import CascadeJob, Inventory
from ..cascade.lemma_facts import PredicateLexicon
from ..grammar.heads import HeadRules
from ..parser.model.batches import WRITTEN
from ..parser.model.scorer import Scorer
from ..parser.model.trainer import Trainer
from ..roles.labeler_job import LabellerJob
from ..roles.labeler_training import dump_model
from ..roles.rolesets import Rolesets
from ..roles.word_facts import Form, RoleLexicon, cluster_vectors
from .derivation_shards import DerivationShard
from .sampling import Sampler, Stock

_SAMPLE = 400_000  # words, of the first batches
_RARE_ROLE = 1 / 20_000  # of all arguments
_MOST_ROWS, _WORDS_PER_ROW = 1 << 14, 64  # of a head's table of symbols


class Syllabus(NamedTuple):
    """`stages` names those after the parser whose components the network is to serve."""

    stages: tuple[str, ...]
    rules: str | Path
    rolesets: Path | None


class Heads(NamedTuple):
    labeller: LabellerJob | None = None
    cascade: CascadeJob | None = None

    def states(self, network: Scorer) -> dict[str, dict[str, Any]]:
        """Each component's, by its factory."""
        states = {}
        if self.labeller:
            states["isrl_labeler"] = dump_model(self.labeller.model(network))
        if self.cascade:
            states["mst_parser"] = self.cascade.dependency_model(network).to_dict()
            states["srl_cascade"] = self.cascade.role_model(network).to_dict()
        return states


def add_jobs(
    trainer: Trainer,
    stocks: Sequence[Stock],
    sampler: Sampler,
    syllabus: Syllabus,
    vectors: Path | None,
) -> Heads:
    if "labeler" not in syllabus.stages:
        return Heads()
    shards = [shard for stock in stocks for shard in stock.shards]
    forms: Counter[Form] = Counter()
    uses: Counter[str] = Counter()
    for shard in (shard for shard in shards if shard.has_trees.all()):
        forms.update(shard.count_forms((shard.has_frames > 0) & (shard.styles == WRITTEN)))
        uses.update(shard.count_roles())
    roles = sorted(role for role, count in uses.items() if count >= _RARE_ROLE * uses.total())
    rolesets, network = Rolesets.load(syllabus.rolesets), trainer.network
    lexicon = RoleLexicon.build(forms, rolesets, cluster_vectors(vectors))
    rows = min(_MOST_ROWS, 256 + forms.total() // _WORDS_PER_ROW)
    batches = range(1 + min(_SAMPLE, 3 * forms.total()) // sampler.words)
    sample = [sentence for number in batches for sentence in sampler.batch(number)]
    heads = Heads(
        LabellerJob(network, HeadRules.load(syllabus.rules), lexicon, roles, sample, rows)
    )
    if "cascade" in syllabus.stages:
        occurrences: Counter[Any] = Counter()
        for (word, tag, lemma, sense), count in forms.items():
            occurrences[lemma or word, tag, sense or None] += count
        known = _inventory(shards), lexicon.lemmatizer, PredicateLexicon.fit(occurrences, rolesets)
        labels = [sentence.labels for sentence in sample if sentence.labels]
        heads = heads._replace(cascade=CascadeJob(network, *known, roles, labels, rows))
    for job in (heads.labeller, heads.cascade):
        if job:
            trainer.add_job(job)
    return heads


def _inventory(shards: Sequence[DerivationShard]) -> Inventory:
    inventory = Inventory(Counter(), Counter(), Counter())
    for shard in shards:
        for (dep, pos, morphs), count in shard.count_syntaxes().items():
            if dep:
                inventory.deps[dep] += count
            if pos not in ("", "_") and morphs:
                inventory.parts[pos] += count
                inventory.bundles[morphs] += count
    return inventory
