"""What lattices hold beyond the best path, and where the rest was lost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fst.search.pruning import beam_margins, within_beam
from latscore.corpus.utterances import Utterance, traits
from latscore.metrics.scores import Scores
from latscore.scoring.experiment import Experiment
from latscore.scoring.inputs import need_lattices
from latscore.scoring.oracle_caveats import oracle_caveats, parse_oracle_caveats
from latscore.scoring.pipeline import run
from latscore.scoring.result import ScoreResult, heading
from latscore.scoring.score_cache import ScoreCache
from latscore.scoring.signature import signature
from latscore.search.document_oracles import Oracle
from latscore.search.nbest_lists import FirstEntries, NBestLists
from latscore.search.paths import Choices, Search
from latscore.search.searcher import Searcher
from latscore.search.sketch import Sketch
from latscore.studies.causes import Cause, causes
from latscore.studies.parse_oracle import parse_oracle, parses_of_reference

_Choice = tuple[str, float, str]
"""What is searched ("best", "rank", "nbest", "beam" or "lattice"), its size, and what the oracle goes by."""
_BEST: _Choice = ("best", 0, "")


@dataclass(frozen=True, slots=True)
class Study:
    """The lengths of n-best lists and the beams to find oracles for."""

    sizes: Sequence[int]
    beams: Sequence[float]
    distinct: str
    parse_nbest: int


@dataclass(frozen=True, slots=True, eq=False)
class OracleResult:
    """In `lattice`, `nbest` and `beam`, WER and SER are those of the oracle by words. If the lattices have tags,
    POS-WER and POS-SER are those of the oracle by pairs. The other measures follow `oracle_by`.
    """

    signature: str
    best: Scores
    lattice: Scores
    nbest: Mapping[int, Scores]
    beam: Mapping[float, Scores]
    arcs: Mapping[float | None, int]
    """The arcs left at each beam, and under None those of the whole lattices."""
    parse_oracle: Scores | None
    """The best parse among the n-best and the oracle path: a lower bound on what the lattices allow."""
    causes: Mapping[str, Cause]
    ladder: Mapping[str, Scores]
    """Parses of "reference_tags", "predicted_tags" (both on the reference's words), "oracle" and "best"."""
    notes: tuple[str, ...]
    _study: Study = field(repr=False)
    _system: ScoreResult = field(repr=False)
    _sketches: tuple[Sketch, ...] = field(repr=False)
    _caveats: tuple[str, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = heading(self.signature, self._system) | {
            "best": self.best.to_dict(),
            "nbest": [{"n": n, **scores.to_dict()} for n, scores in self.nbest.items()],
            "beam": [{"beam": beam, "arcs": self.arcs[beam], **scores.to_dict()} for beam, scores in self.beam.items()],
            "lattice": self.lattice.to_dict(),
            "arcs": self.arcs[None],
            "causes": {
                key: {"errors": one.errors, "commonest": list(one.commonest)} for key, one in self.causes.items()
            },
        }
        if self.parse_oracle:
            document["parse_oracle"] = {"n": self._study.parse_nbest, **self.parse_oracle.to_dict()}
        if self._caveats:
            document["caveats"] = list(self._caveats)
        if self.ladder:
            document["ladder"] = {rung: scores.to_dict() for rung, scores in self.ladder.items()}
        return document


class _Facts(NamedTuple):
    """Of one lattice."""

    arcs: list[int]
    """Whole, and at each beam."""
    reach: list[tuple[str, int]] | None
    """What `Searcher.within_reach` gives, or None if there is no path."""


def studied(experiment: Experiment, study: Study, *, drawings: bool) -> OracleResult:
    """Study an experiment's one system, which is lattices."""
    ref, lattices = traits(experiment.reference), need_lattices(experiment.systems[0].hyp)
    oracle_by = experiment.oracle_by(experiment.systems[0])
    orders = ["words", "pairs"] if lattices.traits.tagged and ref.tagged else ["words"]
    ranks = study.parse_nbest if experiment.annotator.can_parse and ref.labelled else 0
    search = Search(lambda searcher, _: _find(searcher, study, orders, ranks), oracles=True, drawings=drawings)
    (cache,) = run(experiment, search, ScoreCache.of)
    paths, whole = cache.paths, ("lattice", 0, oracle_by)
    facts: dict[str, _Facts] = {id: paths.searched.facts[id] for id in paths.segments[_BEST]}

    def oracle(kind: str, size: float) -> Scores:
        own = {by: cache.total((kind, size, by)) for by in orders}
        order_of = {"wer": "words", "ser": "words", "pos_wer": orders[-1], "pos_ser": orders[-1]}
        return Scores({key: own[order_of.get(key, oracle_by)][key] for key in own[oracle_by]})

    best_parse, ladder, settings = None, dict[str, Scores](), dict(cache.result._settings)
    if ranks:
        best_parse = parse_oracle(cache, [*(("rank", rank, "") for rank in range(ranks)), whole])
        ladder, tagger = parses_of_reference(paths)
        ladder |= {"oracle": cache.total(whole), "best": cache.total(_BEST)}
        settings |= {"parse-nbest": ranks, **tagger}
    # What is within reach is known of one lattice against its own reference, and so not of a document of several.
    sizes = Counter(map(paths.units.unit_of, facts))
    reach = {
        unit: one.reach if unit == id and sizes[unit] == 1 else []
        for id, one in facts.items()
        if one.reach is not None and (unit := paths.units.unit_of(id))
    }
    best, lattice = cache.total(_BEST), oracle("lattice", 0)
    by_n, by_beam = {n: oracle("nbest", n) for n in study.sizes}, {beam: oracle("beam", beam) for beam in study.beams}
    series = [[best, *rows.values(), lattice] for rows in (by_n, by_beam)] + [[best, ladder.get("oracle", best)]]
    caveats = oracle_caveats(series, settings, inexact=lattices.need_words().needs_context)
    if best_parse:
        caveats += parse_oracle_caveats(best_parse, best, ladder["oracle"])
    return OracleResult(
        signature(settings),
        best,
        lattice,
        by_n,
        by_beam,
        dict(zip([None, *study.beams], np.sum([one.arcs for one in facts.values()], 0).tolist(), strict=True)),
        best_parse,
        causes(cache, _BEST, [("lattice", 0, by) for by in orders], lattices.need_words(), reach),
        ladder,
        cache.result.notes + caveats,
        study,
        cache.result,
        paths.searched.sketches,
        caveats,
    )


def _find(searcher: Searcher, study: Study, orders: Sequence[str], ranks: int) -> tuple[Choices, dict[str, _Facts]]:
    """The best path, the first `ranks` entries of the n-best lists, and every oracle."""
    lists, margin = (
        NBestLists(searcher, max(*study.sizes, ranks), study.distinct),
        beam_margins(searcher.batch, searcher.scale),
    )
    pruned = {beam: searcher.on(within_beam(searcher.batch, margin, beam)) for beam in study.beams}
    found: dict[_Choice, Sequence[Utterance] | Oracle] = {_BEST: searcher.best_paths()}
    found |= {("rank", rank, ""): lists.entry(rank) for rank in range(ranks)}
    found |= {("nbest", n, by): Oracle(FirstEntries(lists, n), by) for by in orders for n in study.sizes}
    found |= {("lattice", 0, by): Oracle(searcher, by) for by in orders}
    found |= {("beam", beam, by): Oracle(one, by) for beam, one in pruned.items() for by in orders}
    arcs = np.column_stack([one.batch.arc_counts for one in (searcher, *pruned.values())]).tolist()
    reach = (own if has else None for own, has in zip(searcher.within_reach(), searcher.batch.has_path, strict=True))
    return found, dict(zip(searcher.ids, map(_Facts, arcs, reach), strict=True))
