"""Find the oracle path: the one closest to a reference, over all paths and all their alignments.

A label has two classes, coarse and fine (for a scorer: its word, and its word with its tag). The search
minimises edits in one class, then mismatches in the other, then cost. It is a dynamic programme over states and
reference positions: O(arcs x reference length) time and O(states x reference length) memory.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fst.batch import Batch, Routes, Scale, Weights
from fst.errors import quoted
from fst.io.limits import memory_for
from fst.jit import Floats, Ints, kernel, offsets, rows
from fst.lattice import Lattice, Path, batch_of, paths_of, scale_for

FREE = 0
"""The coarse class of an arc that is crossed without an edit."""

EDIT = 1 << 31
"""A penalty holds two counts in one integer: EDIT times the edits, plus the tie-breaker."""
_NEVER = 1 << 62


@dataclass(frozen=True, slots=True, eq=False)
class Classes:
    """The two classes of each arc, or of each reference position. Equal fine classes have equal coarse ones."""

    coarse: Ints
    fine: Ints


@dataclass(frozen=True, slots=True, eq=False)
class References:
    """Lattice i's reference has the positions low[i] to high[i] - 1 of `classes`."""

    low: Ints
    high: Ints
    classes: Classes


def oracle_path(
    lattice: Lattice,
    reference: Sequence[int],
    lmwt: float | None = None,
    wip: float = 0.0,
    *,
    ignore: Collection[int] = (),
) -> Path | None:
    """The cheapest of the paths with fewest edits from `reference`, or None if the lattice has no complete path.

    Epsilon and the labels in `ignore` count on neither side. Use -1 for a reference word that has no label.
    """
    free = [0, *ignore]
    wanted = np.array([label for label in reference if label not in free], np.int32)
    labels = np.where(np.isin(lattice.label, free), FREE, lattice.label).astype(np.int32)
    references = References(np.array([0]), np.array([len(wanted)]), Classes(wanted, wanted))
    routes, penalty = oracle_routes(
        batch_of(lattice), scale_for(lattice, lmwt, wip), Classes(labels, labels), references
    )
    return next(iter(paths_of(lattice, routes, int(penalty[0]) // EDIT)), None)


def oracle_routes(
    batch: Batch, scale: Scale, arcs: Classes, references: References, *, by_fine: bool = False
) -> tuple[Routes, Ints]:
    """Each lattice's oracle path and its penalty.

    The order is: coarse edits, then coarse matches whose fine classes differ, then cost. With `by_fine` it is:
    fine edits, then the coarse edits of that same alignment, then cost.
    """
    graph, matching, table = _set_up(batch, scale, arcs, references)
    edit, near = (EDIT + 1, EDIT) if by_fine else (EDIT, 1)
    first, route = np.zeros(len(batch) + 1, np.int64), np.empty(len(batch.first_arc) - 1, np.int64)
    total, penalty = np.full(len(batch), np.inf), (references.high - references.low) * edit
    _search(graph, matching, (edit, near), table, (first, route, total, penalty))
    return Routes(first, route[: first[-1]], total, np.arange(len(batch))), penalty


def linear_lattices(batch: Batch, routes: Routes, arcs: Classes) -> tuple[Batch, Classes]:
    """Turn each path into a linear lattice of its words, so that the oracle search can count its errors."""
    spoken = arcs.coarse[routes.arcs] != FREE
    used, first = routes.arcs[spoken], offsets(spoken.astype(np.int64))[routes.first]
    first_state = first + np.arange(len(first))
    leaves = np.ones(first_state[-1], np.int64)
    leaves[first_state[1:] - 1] = 0
    finals = Weights.not_final(len(leaves))
    finals.graph[leaves == 0] = finals.acoustic[leaves == 0] = 0
    target = (np.arange(len(used)) + rows(first) + 1).astype(np.int32)
    keys = [batch.keys[index] for index in routes.lattice.tolist()]
    parts = target, batch.label[used], batch.arcs[used], finals
    chains = Batch(batch.origin, keys, first_state, offsets(leaves), *parts, batch.limits)
    return chains, Classes(arcs.coarse[used], arcs.fine[used])


def matchable_words(batch: Batch, arcs: Classes, references: References) -> Ints:
    """For each reference position: 1 if some path and alignment of fewest coarse edits matches it, 2 if finely too."""
    graph, matching, table = _set_up(batch, Scale(), arcs, references)
    found = np.zeros(len(references.classes.coarse), np.int64)
    for index in np.flatnonzero(batch.has_path).tolist():
        _fill(index, graph, matching, (1, 0), table)
        table[1].fill(0)
        _mark(index, graph, matching, table, found)
    return found


@contextmanager
def table_of(batch: Batch, cells: Ints, search: str) -> Iterator[int]:
    """Give the most cells that a lattice of the batch needs. Refuse one that is over the limit or out of memory."""
    most, remedy = int(cells.max(initial=0)), "decode shorter segments, or run `lattice prune --beam B` first"
    what = f"{search} of lattice {quoted(batch.keys[int(cells.argmax())])}" if most else search
    if most > batch.limits.cells:
        raise batch.limits.refusal("cells", batch.origin, None, f"{what} needs {most:,} cells (states x words)", remedy)
    with memory_for(most, batch.origin, what, remedy):
        yield most


_Graph = tuple[Ints, Ints, Ints, Floats, Floats]
_Matching = tuple[Ints, Ints, Ints, Ints, Ints, Ints]
_Table = tuple[Ints, Floats]


def _set_up(batch: Batch, scale: Scale, arcs: Classes, references: References) -> tuple[_Graph, _Matching, _Table]:
    """Build the kernels' arrays, with a table that fits the largest lattice."""
    low, high, wanted = references.low, references.high, references.classes
    with table_of(batch, np.diff(batch.first_state) * (high - low + 1), "the oracle") as most:
        size = most + int((high - low).max(initial=0)) + 1  # One more row, to work in.
        table = np.empty(size, np.int64), np.empty(size)
    graph = batch.first_state, batch.first_arc, batch.target, *batch.costs(scale)
    matching = arcs.coarse, arcs.fine, low, high, wanted.coarse, wanted.fine
    return graph, matching, table


@kernel
def _search(
    graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table, out: tuple[Ints, Ints, Floats, Ints]
) -> None:
    first, route, total, penalty = out
    first_state = graph[0]
    for index in range(len(total)):
        first[index + 1] = first[index]
        if first_state[index] < first_state[index + 1]:
            _fill(index, graph, matching, prices, table)
            penalty[index], total[index] = table[0][0], table[1][0]
            first[index + 1] = _trace(index, graph, matching, prices, table, route, first[index])


@kernel
def _fill(index: int, graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table) -> None:
    """Cell (state, j) gets the least (penalty, cost) of finishing from the state against the reference from j on."""
    first_state, first_arc, target, arc_cost, final_cost = graph
    coarse, fine, lows, highs, all_coarse, all_fine = matching
    edit, near = prices
    penalties, costs = table
    base, low, high = first_state[index], lows[index], highs[index]
    want_coarse, want_fine = all_coarse[low:high], all_fine[low:high]
    one, length, width = np.uint64(1), np.uint64(high - low), high - low + 1  # Unsigned positions need no checks.
    # The best over a state's word arcs, before any price: it serves for insertions and for substitutions alike.
    word_penalty, word_cost = penalties[-width:], costs[-width:]
    wanted = 0  # A bit for each remainder of a class by 64, to pass over most arcs that match nothing.
    for own in want_coarse:
        wanted |= 1 << (own & 63)
    for state in range(first_state[index + 1] - 1, base - 1, -1):
        here = np.uint64((state - base) * width)
        for j in range(length + one):
            penalties[here + j], costs[here + j], word_penalty[j], word_cost[j] = _NEVER, np.inf, _NEVER, np.inf
        if final_cost[state] < np.inf:
            penalties[here + length], costs[here + length] = 0, final_cost[state]
        for arc in range(first_arc[state], first_arc[state + 1]):
            there, own, own_cost = np.uint64((target[arc] - base) * width), coarse[arc], arc_cost[arc]
            if own == FREE:
                for j in range(length + one):
                    p, c = penalties[there + j], costs[there + j] + own_cost
                    penalties[here + j], costs[here + j] = _lesser(penalties[here + j], costs[here + j], p, c)
                continue
            for j in range(length + one):
                p, c = penalties[there + j], costs[there + j] + own_cost
                word_penalty[j], word_cost[j] = _lesser(word_penalty[j], word_cost[j], p, c)
            for j in range(length if wanted >> (own & 63) & 1 else np.uint64(0)):
                if want_coarse[j] == own:
                    p = penalties[there + j + one] + (near if want_fine[j] != fine[arc] else 0)
                    c = costs[there + j + one] + own_cost
                    penalties[here + j], costs[here + j] = _lesser(penalties[here + j], costs[here + j], p, c)
        p, c = _NEVER, np.inf  # The cell to the right, or a substitution from here: either costs an edit more.
        for back in range(length + one):
            at = length - back
            p, c = _lesser(p, c, word_penalty[at], word_cost[at])
            p, c = _lesser(penalties[here + at], costs[here + at], p + edit, c)
            penalties[here + at], costs[here + at] = p, c
            p, c = _lesser(p, c, word_penalty[at], word_cost[at])


@kernel
def _lesser(penalty: int, cost: float, other_penalty: int, other_cost: float) -> tuple[int, float]:
    better = (other_penalty < penalty) | ((other_penalty == penalty) & (other_cost < cost))
    return (other_penalty if better else penalty), (other_cost if better else cost)


@kernel
def _trace(
    index: int, graph: _Graph, matching: _Matching, prices: tuple[int, int], table: _Table, route: Ints, used: int
) -> int:
    """Walk from the first cell along steps that give each cell's value. The sums repeat `_fill`'s bit for bit."""
    first_state, first_arc, target, arc_cost, final_cost = graph
    coarse, fine, lows, highs, want_coarse, want_fine = matching
    edit, near = prices
    all_penalties, costs = table
    base, low, high = first_state[index], lows[index], highs[index]
    width = high - low + 1
    state, j = base, low
    while j <= high:
        here = (state - base) * width + j - low
        if j == high and all_penalties[here] == 0 and costs[here] == final_cost[state]:
            break
        taken, advance = -1, 1  # A deletion, unless an arc fits.
        for arc in range(first_arc[state], first_arc[state + 1]):
            for step in range(1 if coarse[arc] != FREE and j < high else 0, -1, -1):
                if step == 0:
                    price = 0 if coarse[arc] == FREE else edit
                else:
                    price = edit if coarse[arc] != want_coarse[j] else near if fine[arc] != want_fine[j] else 0
                there = (target[arc] - base) * width + j - low + step
                fits = (
                    all_penalties[there] + price == all_penalties[here] and costs[there] + arc_cost[arc] == costs[here]
                )
                if fits and taken < 0:
                    taken, advance = arc, step
        j += advance
        if taken >= 0:
            route[used] = taken
            used += 1
            state = target[taken]
    return used


@kernel
def _mark(index: int, graph: _Graph, matching: _Matching, table: _Table, found: Ints) -> None:
    """Follow every step that keeps the edits least. The table's costs, set to 0, now say which cells are reached."""
    first_state, first_arc, target, _, _ = graph
    coarse, fine, lows, highs, want_coarse, want_fine = matching
    edits, reached = table
    base, low, high = first_state[index], lows[index], highs[index]
    width = high - low + 1
    reached[0] = 1
    for state in range(base, first_state[index + 1]):
        for j in range(low, high + 1):
            here = (state - base) * width + j - low
            if not reached[here]:
                continue
            if j < high and edits[here + 1] + 1 == edits[here]:
                reached[here + 1] = 1
            for arc in range(first_arc[state], first_arc[state + 1]):
                there = (target[arc] - base) * width + j - low
                if edits[there] + (coarse[arc] != FREE) == edits[here]:
                    reached[there] = 1
                if (
                    j < high
                    and coarse[arc] != FREE
                    and edits[there + 1] + (coarse[arc] != want_coarse[j]) == edits[here]
                ):
                    reached[there + 1] = 1
                    if coarse[arc] == want_coarse[j]:
                        found[j] = max(found[j], 1 + (fine[arc] == want_fine[j]))
