"""Score each distinct hypothesis once, however many weights or lists choose it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fst.jit import Ints
from latscore.corpus.utterances import Corpus, Utterance, traits
from latscore.metrics.scores import Scores
from latscore.metrics.tally import Tally
from latscore.scoring.pipeline import SystemPaths
from latscore.scoring.result import ScoreResult


@dataclass(frozen=True, slots=True, eq=False)
class ScoreCache:
    paths: SystemPaths
    result: ScoreResult
    """Its corpora and counts have a row for each distinct hypothesis. Its ids and settings are the system's."""
    rows: Mapping[Any, Ints]
    """For each choice, the row of each scored unit's hypothesis."""

    @classmethod
    def of(cls, paths: SystemPaths, *, quietly: bool = False) -> ScoreCache:
        row_of: dict[Hashable, int] = {}
        reference, refs, hyps, rows = paths.reference, list[Utterance](), list[Utterance](), {}
        for choice, segments in paths.segments.items():
            own, joined = [], paths.joined(segments)
            for id, hyp in joined.items():
                own.append(row_of.setdefault((id, hyp.words, hyp.tags, *(hyp._sentences or ())), len(hyps)))
                if own[-1] == len(hyps):
                    name = f"{id} ({len(hyps)})"
                    refs.append(reference[id]._with(id=name))
                    hyps.append(hyp._with(id=name))
            rows[choice] = np.array(own, np.int64)
        distinct = {"best": Corpus(hyps, traits(joined))}
        return cls(paths, paths.count(Corpus(refs, traits(reference)), distinct, quietly=quietly), rows)

    @property
    def tally(self) -> Tally:
        return self.result._tallies["best"]

    def total(self, choice: Hashable) -> Scores:
        return self.tally.table.total(self.rows[choice])
