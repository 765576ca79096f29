"""Edit-distance alignment of many pairs of integer sequences, under a choice of costs and tie rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fst.errors import InputError, quoted
from fst.jit import Bytes, Ints, kernel

MAX_CELLS = 2_000_000_000
"""Reference words times hypothesis words in one utterance. A cell takes a byte."""

_DIAGONAL, _INSERTION, _DELETION = range(3)
_EDIT = 1 << 31

# Costs of a match, a substitution and a gap; then the steps in order of preference, tracing back from the end.
_POLICIES = {
    "matches": ((-1, _EDIT, _EDIT), (_DIAGONAL, _INSERTION, _DELETION)),
    "srleval": ((0, 1, 1), (_DIAGONAL, _INSERTION, _DELETION)),
    "kaldi": ((0, 1, 1), (_INSERTION, _DELETION, _DIAGONAL)),
    "align-text": ((0, 1, 1), (_DIAGONAL, _DELETION, _INSERTION)),
    "sclite": ((0, 4, 3), (_DIAGONAL, _INSERTION, _DELETION)),
}


@dataclass(frozen=True, slots=True, eq=False)
class Sequences:
    """Sequences laid end to end: number i is items[first[i] : first[i + 1]]."""

    first: Ints
    items: Ints


def align(ref: Sequences, hyp: Sequences, policy: str, ids: Sequence[str]) -> Ints:
    """For each reference item, the position in `hyp.items` of its partner, or -1 if it is deleted.

    Substituted items are partners too. Time and memory are O(reference length x hypothesis length) for each pair.
    """
    ref_sizes, hyp_sizes = np.diff(ref.first), np.diff(hyp.first)
    cells = ref_sizes * hyp_sizes
    most = int(cells.max(initial=0))
    if most > MAX_CELLS:
        at = int(cells.argmax())
        raise InputError(
            cause=f"utterance {quoted(ids[at])} is too long to align: {ref_sizes[at]:,} x {hyp_sizes[at]:,} words "
            f"is over the limit of {MAX_CELLS:,}",
            remedy="score it in shorter segments",
        )
    costs, order = _POLICIES[policy]
    ranks = (order.index(_DIAGONAL), order.index(_INSERTION), order.index(_DELETION))
    partner = np.full(len(ref.items), -1, np.int64)
    row = np.empty(int(hyp_sizes.max(initial=0)) + 1, np.int64)
    _align(ref.first, ref.items, hyp.first, hyp.items, costs, ranks, row, np.empty(most, np.uint8), partner)
    return partner


@kernel
def _align(
    ref_first: Ints,
    ref_items: Ints,
    hyp_first: Ints,
    hyp_items: Ints,
    costs: tuple[int, int, int],
    ranks: tuple[int, int, int],
    row: Ints,
    steps: Bytes,
    partner: Ints,
) -> None:
    # A step's rank sits in the two low bits of its cost, so that one minimum also settles ties.
    diagonal, insertion, deletion = ranks
    match, substitution, gap = 4 * costs[0] + diagonal, 4 * costs[1] + diagonal, 4 * costs[2]
    for pair in range(len(ref_first) - 1):
        ref = ref_items[ref_first[pair] : ref_first[pair + 1]]
        hyp = hyp_items[hyp_first[pair] : hyp_first[pair + 1]]
        width = len(hyp)
        for j in range(width):
            row[j] = (j + 1) * gap
        for i in range(len(ref)):
            corner, left = i * gap, (i + 1) * gap
            taken = steps[i * width : (i + 1) * width]
            for j in range(width):
                above = row[j]
                least = min(corner + (match if ref[i] == hyp[j] else substitution), above + gap + deletion)
                least = min(least, left + gap + insertion)
                taken[j] = least & 3
                corner, left = above, least & ~3
                row[j] = left
        i, j = len(ref) - 1, width - 1
        while i >= 0 and j >= 0:
            step = steps[i * width + j]
            if step == diagonal:
                partner[ref_first[pair] + i] = hyp_first[pair] + j
            i -= step != insertion
            j -= step != deletion
