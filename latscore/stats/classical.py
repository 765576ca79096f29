"""Tests that need no resampling: McNemar's, the sign test, Wilcoxon's and MAPSSWE; and Holm's correction."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fst.jit import Floats, Ints, offsets, rows
from latscore.metrics.table import F1, Rate
from latscore.metrics.tally import Tally
from latscore.stats.resampling import differences

Outcome = dict[str, float | None]

_EXACT_WILCOXON = 50


def binomial_p(a: int, b: int) -> float:
    """The exact two-sided p-value of a wins against b, for a fair coin."""
    trials, term, total = a + b, 1, 1
    for taken in range(1, min(a, b) + 1):
        term = term * (trials - taken + 1) // taken
        total += term
    return min(1.0, 2 * total / (1 << trials))


def mcnemar(wrong_a: Ints, wrong_b: Ints) -> Outcome:
    """From whether each utterance has an error."""
    only_a, only_b = int((wrong_a < wrong_b).sum()), int((wrong_b < wrong_a).sum())
    return {"only_a_right": only_a, "only_b_right": only_b, "p": binomial_p(only_a, only_b)}


def unit_differences(a: Ints, b: Ints, rate: Rate) -> Floats:
    """Each unit's rate in a minus its rate in b, also where a unit has no reference items.

    There, the system with more errors is infinitely worse, and an F1 with nothing to find and nothing found is 100.
    Recall and macro scores stay undefined.
    """
    if rate == F1:
        a, b = (np.where(parts[:, 1:] > 0, parts, 1) for parts in (a, b))
    found = differences(a.astype(np.float64), b.astype(np.float64))
    if rate.headline == "percent":
        empty = np.isnan(found)
        found[empty] = np.choose(np.sign(a[empty, 0] - b[empty, 0]) + 1, [-np.inf, 0, np.inf])
    return found


def sign(gaps: Floats, *, lower_is_better: bool) -> Outcome:
    """The sign test on each unit's difference. NaN stands for a unit that has none."""
    higher, lower, ties = (int(found.sum()) for found in (gaps > 0, gaps < 0, gaps == 0))
    a, b = (lower, higher) if lower_is_better else (higher, lower)
    undefined = int(np.isnan(gaps).sum())
    return {"a_better": a, "b_better": b, "ties": ties, "undefined": undefined, "p": binomial_p(a, b)}


def wilcoxon(gaps: Floats) -> Outcome:
    """The signed-rank test: exact up to 50 differences that are not 0, and by the normal law above that."""
    differing = gaps[np.abs(gaps) > 0]
    _, group, tied = np.unique(np.abs(differing), return_inverse=True, return_counts=True)
    size, doubled_ranks = len(differing), (2 * np.cumsum(tied) - tied + 1)[group]
    positive, tie_term = int(doubled_ranks[differing > 0].sum()), float((tied**3.0 - tied).sum())
    smaller = min(positive, size * (size + 1) - positive)
    if size <= _EXACT_WILCOXON:
        ways = np.zeros(size * (size + 1) + 1, np.int64)
        ways[0] = 1
        for rank in doubled_ranks:
            ways[rank:] += ways[:-rank].copy()
        p = min(1.0, 2 * int(ways[: smaller + 1].sum()) / (1 << size))
    else:
        variance = size * (size + 1) * (2 * size + 1) / 24 - tie_term / 48
        p = _normal_p((smaller / 2 - size * (size + 1) / 4) / math.sqrt(variance))
    return {"w": smaller / 2, "differing": size, "p": p}


def error_segments(a: Tally, b: Tally) -> Ints:
    """MAPSSWE's segments, as rows of (utterance, errors of a, errors of b).

    Segments lie between the ends of an utterance and runs of two or more words that both systems have right, with
    no insertion between them. An utterance whose alternations the systems read differently is one segment.
    """
    alike = np.array([x.words == y.words for x, y in zip(a.ref.values(), b.ref.values(), strict=True)], np.bool_)
    first = offsets(np.diff(a.first) * alike)
    utterance = rows(first)
    before = np.arange(len(utterance)) + utterance  # The gap before each word; an utterance has one more, at its end.
    inserted, right = [], []
    for side in (a, b):
        own = np.zeros(first[-1] + len(alike), np.int64)
        own[np.repeat(alike, np.diff(first) + 1)] = side.insertions()[np.repeat(alike, np.diff(side.first) + 1)]
        own[(first[:-1] + np.arange(len(alike)))[~alike]] = side.table.columns["wer"][~alike, 0]
        inserted.append(own)
        right.append(side.hits["word"][alike[rows(side.first)]])
    good = right[0] & right[1]
    closes_run = good[1:] & good[:-1] & (utterance[1:] == utterance[:-1])
    closes_run &= (inserted[0] + inserted[1])[before[1:]] == 0
    # Each gap shares a segment with the word after it. One begins with each utterance, and inside each boundary.
    begins = np.zeros(len(inserted[0]), np.bool_)
    begins[before[1:][closes_run]] = True
    starts = first[:-1] + np.arange(len(alike))
    begins[starts] = True
    places = np.flatnonzero(begins)
    for errors, hits in zip(inserted, right, strict=True):
        errors[before] += ~hits
    table = np.column_stack([np.searchsorted(starts, places, "right") - 1, *np.add.reduceat(inserted, places, axis=1)])
    segments: Ints = table[table[:, 1:].any(1)]
    return segments


def mapsswe(a: Tally, b: Tally) -> Outcome:
    """The matched-pairs sentence-segment word error test. A positive z favours b."""
    segments = error_segments(a, b)
    gaps = np.sort(segments[:, 1] - segments[:, 2])  # So that the order of utterances changes no digit.
    mean = float(gaps.mean()) if len(gaps) else None
    deviation = float(gaps.std(ddof=1)) if len(gaps) > 1 else None
    z = 0.0 if not gaps.any() else float(gaps.mean()) / deviation * math.sqrt(len(gaps)) if deviation else None
    return {
        "segments": len(gaps),
        "mean": mean,
        "deviation": deviation,
        "z": z,
        "p": None if z is None else _normal_p(z),
    }


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjust a family of p-values. Undefined ones are no part of it."""
    family = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    largest = 0.0
    for rank, (p, index) in enumerate(family):
        adjusted[index] = largest = max(largest, min(1.0, (len(family) - rank) * p))
    return adjusted


def _normal_p(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))
