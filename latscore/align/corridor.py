"""Where in a large edit-distance table the best alignments can run.

Myers' bit-parallel algorithm (1999) gives a row of unit-cost distances 64 rows at a time. A pass from each end gives,
for any cell of a few chosen rows, the fewest edits of an alignment through it.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fst.jit import Ints, kernel, offsets


def corridor(ref: Ints, hyp: Ints, cuts: list[int], stretch: float) -> list[tuple[int, int]]:
    """After each cut in `ref`, the least and most items of `hyp` that an alignment can have used.

    This holds for all alignments with at most `stretch` times the fewest edits. `cuts` rise from 0 to len(ref).
    Time is O(len(ref) x len(hyp) / 64), and memory O(len(cuts) x len(hyp)).
    """
    kinds, codes = np.unique(np.concatenate([ref, hyp]), return_inverse=True)
    ref, hyp = codes[: len(ref)].astype(np.int32), codes[len(ref) :].astype(np.int32)
    places = np.zeros(len(kinds), np.uint64)
    rises, ahead = np.ones(len(hyp), np.int8), []
    for low, high in pairwise(cuts):
        ahead.append(rises.copy())
        _advance(ref[low:high], hyp, places, rises)
    most = int(stretch * (len(ref) + int(rises.sum())))
    ahead.append(rises)
    rises, backwards, windows, later = np.ones(len(hyp), np.int8), hyp[::-1].copy(), [], len(ref)
    for cut in reversed(cuts):
        _advance(ref[cut:later][::-1].copy(), backwards, places, rises)
        through = len(ref) + offsets(ahead.pop()) + offsets(rises)[::-1]
        columns = np.flatnonzero(through <= most)
        windows.append((int(columns[0]), int(columns[-1])))
        later = cut
    return windows[::-1]


@kernel
def _advance(ref: Ints, hyp: Ints, places: NDArray[np.uint64], rises: Ints) -> None:
    """Move a row of the table, held as each cell less the one before it, down by the items of `ref`."""
    one = np.uint64(1)
    for low in range(0, len(ref), 64):
        strip = ref[low : low + 64]
        for bit in range(len(strip)):
            places[strip[bit]] |= one << np.uint64(bit)
        last = np.uint64(len(strip) - 1)
        up, down = ~np.uint64(0), np.uint64(0)  # Where the strip's column rises, and where it falls.
        for j in range(len(hyp)):
            rose, fell = np.uint64(rises[j] > 0), np.uint64(rises[j] < 0)
            equal = places[hyp[j]]
            vertical = equal | down
            equal |= fell
            horizontal = (((equal & up) + up) ^ up) | equal
            more, less = down | ~(horizontal | up), up & horizontal
            rises[j] = np.int8((more >> last) & one) - np.int8((less >> last) & one)
            more, less = (more << one) | rose, (less << one) | fell
            up, down = less | ~(vertical | more), more & vertical
        for item in strip:
            places[item] = 0
