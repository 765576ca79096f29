"""The measures, one set of their counts, and a table of their counts by utterance."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fst.jit import Flags, Floats, Ints
from latscore.metrics.counts import Counts, ErrorCounts, MacroCounts, MatchCounts

_MACRO_WIDTH = 6


@dataclass(frozen=True, slots=True)
class Measure:
    title: str
    headline: Literal["percent", "f1", "recall"]
    """The rate that stands for the measure in tables, as in the paper that defined it."""
    group: Literal["words", "parses", "syntax", "roles", "joint"] = "words"
    """The table that it is shown in."""
    width: int = 3
    """The number of its counts."""

    @property
    def is_error(self) -> bool:
        return self.headline == "percent"

    def counts(self, row: list[int]) -> Counts:
        if len(row) == _MACRO_WIDTH:
            return MacroCounts(MatchCounts(*row[:3]), MatchCounts(*row[3:]))
        return ErrorCounts(*row) if self.is_error else MatchCounts(*row)


MEASURES = {
    "wer": Measure("WER", "percent", width=5),
    "ser": Measure("SER", "percent", width=2),
    "cer": Measure("CER", "percent", width=5),
    "pos_wer": Measure("POS-WER", "percent", width=5),
    "pos_ser": Measure("POS-SER", "percent", width=2),
    "pos": Measure("POS", "f1"),
    "uas": Measure("UAS", "f1", "parses"),
    "las": Measure("LAS", "f1", "parses"),
    "uas_indexed": Measure("UAS-ix", "recall", "parses"),
    "las_indexed": Measure("LAS-ix", "recall", "parses"),
    "us": Measure("US", "recall", "parses"),
    "ls": Measure("LS", "recall", "parses"),
    "la": Measure("LA", "f1", "syntax"),
    "las_lexicalised": Measure("LAS-lex", "f1", "syntax"),
    "las_exact": Measure("LAS-exact", "f1", "syntax"),
    "boundaries": Measure("Boundaries", "f1", "syntax"),
    "roles": Measure("Roles", "f1", "roles"),
    "roles_unlabelled": Measure("Roles-U", "f1", "roles"),
    "roles_lexicalised": Measure("Roles-lex", "f1", "roles"),
    "roles_bag": Measure("Roles-bag", "f1", "roles"),
    "spans": Measure("Spans", "f1", "roles"),
    "spans_unlabelled": Measure("Spans-U", "f1", "roles"),
    "predicates": Measure("Preds", "f1", "roles"),
    "propositions": Measure("Props", "f1", "roles"),
    "roles_exact": Measure("Roles-exact", "f1", "roles"),
    "macro": Measure("Macro", "f1", "joint", _MACRO_WIDTH),
    "macro_unlabelled": Measure("Macro-U", "f1", "joint", _MACRO_WIDTH),
    "micro": Measure("Micro", "f1", "joint"),
    "micro_unlabelled": Measure("Micro-U", "f1", "joint"),
}


class Scores(Mapping[str, Any]):
    """Counts by measure, such as `scores["wer"].errors` or `scores["las"].f1`. Scores add.

    Error rates are ErrorCounts, macro scores MacroCounts and the others MatchCounts. A measure that the inputs do not
    allow is absent.
    """

    def __init__(self, counts: Mapping[str, Counts] | None = None) -> None:
        self._counts = dict(counts or {})

    def __getitem__(self, measure: str) -> Any:
        return self._counts[measure]

    def __iter__(self) -> Iterator[str]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __add__(self, other: Scores) -> Scores:
        if not self or not other:
            return self or other
        if self.keys() != other.keys():
            raise ValueError(f"cannot add scores of different measures: {', '.join(self)} and {', '.join(other)}")
        return Scores({measure: counts + other[measure] for measure, counts in self.items()})

    def __repr__(self) -> str:
        return f"Scores({self._counts})"

    def headline(self, measure: str) -> float | None:
        """The percentage that tables show: an error rate, recall for us, ls and the indexed scores, or else F1."""
        rate: float | None = getattr(self[measure], MEASURES[measure].headline)
        return rate

    def to_dict(self) -> dict[str, dict[str, float | None]]:
        return {measure: counts.to_dict() for measure, counts in self._counts.items()}


@dataclass(frozen=True, slots=True, eq=False)
class CountTable:
    """For each measure, an array with a row for each utterance and the fields of its counts as columns."""

    columns: Mapping[str, Ints]

    def total(self, chosen: Flags | Ints | slice = slice(None)) -> Scores:
        return Scores({key: MEASURES[key].counts(rows[chosen].sum(0).tolist()) for key, rows in self.columns.items()})

    def parts(self, key: str) -> Ints:
        """For each utterance, the counts that `as_ratio` makes the measure's headline figure of."""
        rows = self.columns[key]
        if rows.shape[1] == _MACRO_WIDTH:
            return rows
        if MEASURES[key].headline == "f1":
            return np.column_stack([2 * rows[:, 0], rows[:, 1] + rows[:, 2]])
        return rows[:, :2]

    def each(self) -> list[Scores]:
        counts = [map(MEASURES[key].counts, rows.tolist()) for key, rows in self.columns.items()]
        return [Scores(dict(zip(self.columns, row, strict=True))) for row in zip(*counts, strict=True)]


def as_ratio(sums: Floats) -> Floats:
    """Rows of summed `CountTable.parts` as a part and a whole, which is 0 where the figure is undefined."""
    if sums.shape[1] != _MACRO_WIDTH:
        return sums
    correct, ref, hyp = (sums[:, field::3] for field in range(3))
    precision, recall = ((correct / np.maximum(total, 1)).mean(1) for total in (hyp, ref))
    whole = np.where(precision + recall > 0, precision + recall, 1) * (ref + hyp > 0).all(1)
    return np.column_stack([2 * precision * recall, whole])
