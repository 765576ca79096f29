"""The path closest to a reference, exact over all paths and all their alignments.

A label is matched at two grains, coarse and fine (for a scorer: its word, and its word with its tag). The search
minimises edits at one grain, then mismatches at the other, then cost. It is a dynamic programme over states and
reference positions: O(arcs x reference length) time and O(states x reference length) memory.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fst.batch import Batch, Routes, Scale
from fst.errors import InputError, quoted
from fst.jit import Floats, Ints, kernel
from fst.lattice import Lattice, Path, batch_of, path_of
from fst.limits import MAX_ORACLE_CELLS

FREE = 0
"""The coarse class of an arc that is crossed without an edit."""

# A penalty holds both counts in one integer: edits in the high half, the tie-breaker in the low half.
_EDIT = 1 << 31
_NEVER = 1 << 62


@dataclass(frozen=True, slots=True, eq=False)
class Classes:
    """The two classes of each arc, or of each reference position. Equal fine classes have equal coarse ones."""

    coarse: Ints
    fine: Ints


def oracle_path(
    lattice: Lattice, reference: Sequence[int], lmwt: float = 10.0, wip: float = 0.0, *, ignore: Collection[int] = ()
) -> Path | None:
    """The cheapest of the paths with fewest edits from `reference`, or None if the lattice has no complete path.

    Epsilon and the labels in `ignore` count on neither side. Use -1 for a reference word that has no label.
    """
    free = [0, *ignore]
    wanted = np.array([label for label in reference if label not in free], np.int32)
    labels = np.where(np.isin(lattice.label, free), FREE, lattice.label).astype(np.int32)
    first = np.array([0, len(wanted)], np.int64)
    routes, edits = oracle_routes(
        batch_of(lattice), Scale(lmwt, wip), Classes(labels, labels), first, Classes(wanted, wanted)
    )
    return path_of(lattice, routes, int(edits[0]))


def oracle_routes(
    batch: Batch, scale: Scale, arcs: Classes, first_wanted: Ints, wanted: Classes, *, by_fine: bool = False
) -> tuple[Routes, Ints]:
    """Each lattice's oracle path and its edits. Lattice i's reference is at first_wanted[i] : first_wanted[i + 1].

    The order is: coarse edits, then coarse matches whose fine classes differ, then cost. With `by_fine` it is:
    fine edits, then the coarse edits of that same alignment, then cost.
    """
    lengths = np.diff(first_wanted)
    cells = np.diff(batch.first_state) * (lengths + 1)
    most = int(cells.max(initial=0))
    if most > MAX_ORACLE_CELLS:
        raise InputError(
            batch.origin,
            cause=f"the oracle of lattice {quoted(batch.keys[int(cells.argmax())])} needs {most:,} cells "
            f"(states x reference words), over the limit of {MAX_ORACLE_CELLS:,}",
            remedy="prune the lattice, or decode shorter segments",
        )
    edit, near = (_EDIT + 1, _EDIT) if by_fine else (_EDIT, 1)
    arc_cost, final_cost = batch.costs(scale)
    first, route = np.zeros(len(batch) + 1, np.int64), np.empty(len(final_cost), np.int64)
    total, edits = np.full(len(batch), np.inf), lengths * _EDIT
    _search(
        (batch.first_state, batch.first_arc, batch.target, arc_cost, final_cost),
        (arcs.coarse, arcs.fine, first_wanted, wanted.coarse, wanted.fine),
        (edit, near),
        (np.empty(most, np.int64), np.empty(most)),
        (first, route, total, edits),
    )
    return Routes(first, route[: first[-1]], total), edits // _EDIT


_Graph = tuple[Ints, Ints, Ints, Floats, Floats]
_Matching = tuple[Ints, Ints, Ints, Ints, Ints]
_Table = tuple[Ints, Floats]


@kernel
def _search(
    graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table, out: tuple[Ints, Ints, Floats, Ints]
) -> None:
    first, route, total, edits = out
    first_state = graph[0]
    for index in range(len(total)):
        first[index + 1] = first[index]
        if first_state[index] < first_state[index + 1]:
            _fill(index, graph, matching, prices, table)
            edits[index], total[index] = table[0][0], table[1][0]
            first[index + 1] = _trace(index, graph, matching, prices, table, route, first[index])


@kernel
def _fill(index: int, graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table) -> None:
    """Cell (state, j) gets the least (penalty, cost) of finishing from the state against the reference from j on."""
    first_state, first_arc, target, arc_cost, final_cost = graph
    coarse, fine, first_wanted, all_coarse, all_fine = matching
    edit, near = prices
    penalties, costs = table
    base, low, high = first_state[index], first_wanted[index], first_wanted[index + 1]
    want_coarse, want_fine = all_coarse[low:high], all_fine[low:high]
    length = high - low
    width = length + 1
    for state in range(first_state[index + 1] - 1, base - 1, -1):
        row = (state - base) * width
        penalty, cost = penalties[row : row + width], costs[row : row + width]
        for j in range(width):
            penalty[j], cost[j] = _NEVER, np.inf
        if final_cost[state] < np.inf:
            penalty[length], cost[length] = 0, final_cost[state]
        for arc in range(first_arc[state], first_arc[state + 1]):
            row = (target[arc] - base) * width
            next_penalty, next_cost = penalties[row : row + width], costs[row : row + width]
            own_coarse, own_fine, own_cost = coarse[arc], fine[arc], arc_cost[arc]
            # The loops choose without branching, so that the compiler can use vector instructions.
            insertion = 0 if own_coarse == FREE else edit
            for j in range(width):
                p, c = next_penalty[j] + insertion, next_cost[j] + own_cost
                better = (p < penalty[j]) | ((p == penalty[j]) & (c < cost[j]))
                penalty[j], cost[j] = (p if better else penalty[j]), (c if better else cost[j])
            if own_coarse != FREE:
                for j in range(length):
                    price = near if own_fine != want_fine[j] else 0
                    price = edit if own_coarse != want_coarse[j] else price
                    p, c = next_penalty[j + 1] + price, next_cost[j + 1] + own_cost
                    better = (p < penalty[j]) | ((p == penalty[j]) & (c < cost[j]))
                    penalty[j], cost[j] = (p if better else penalty[j]), (c if better else cost[j])
        for j in range(length - 1, -1, -1):
            p, c = penalty[j + 1] + edit, cost[j + 1]
            if p < penalty[j] or (p == penalty[j] and c < cost[j]):
                penalty[j], cost[j] = p, c


@kernel
def _trace(
    index: int, graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table, route: Ints, used: int
) -> int:
    """Walk from the first cell along steps that give each cell's value. The sums repeat `_fill`'s bit for bit."""
    first_state, first_arc, target, arc_cost, final_cost = graph
    coarse, fine, first_wanted, want_coarse, want_fine = matching
    edit, near = prices
    penalties, costs = table
    base, low, high = first_state[index], first_wanted[index], first_wanted[index + 1]
    width = high - low + 1
    state, j = base, low
    while j <= high:
        here = (state - base) * width + j - low
        if j == high and penalties[here] == 0 and costs[here] == final_cost[state]:
            break
        taken, advance = -1, 1  # A deletion, unless an arc fits.
        for arc in range(first_arc[state], first_arc[state + 1]):
            for step in range(1 if coarse[arc] != FREE and j < high else 0, -1, -1):
                if step == 0:
                    price = 0 if coarse[arc] == FREE else edit
                else:
                    price = edit if coarse[arc] != want_coarse[j] else near if fine[arc] != want_fine[j] else 0
                there = (target[arc] - base) * width + j - low + step
                fits = penalties[there] + price == penalties[here] and costs[there] + arc_cost[arc] == costs[here]
                if fits and taken < 0:
                    taken, advance = arc, step
        j += advance
        if taken >= 0:
            route[used] = taken
            used += 1
            state = target[taken]
    return used
