"""The cheapest path."""

from __future__ import annotations

import numpy as np

from fst.batch import Batch, Routes, Scale
from fst.jit import Floats, Ints, kernel
from fst.lattice import Lattice, Path, batch_of, path_of


def best_path(lattice: Lattice, lmwt: float = 10.0, wip: float = 0.0) -> Path | None:
    """The path of least graph + acoustic / lmwt + wip per label, or None if the lattice has no complete path."""
    return path_of(lattice, best_routes(batch_of(lattice), Scale(lmwt, wip)))


def best_routes(batch: Batch, scale: Scale) -> Routes:
    """A backward Viterbi pass: O(states + arcs).

    In a tie, stopping wins, then the state's earliest arc, so the numbering of states plays no part.
    """
    arc_cost, to_end = batch.costs(scale)
    step = np.empty(len(to_end), np.int64)
    _settle(batch.first_arc, batch.target, arc_cost, to_end, step)
    first, arcs, cost = np.zeros(len(batch) + 1, np.int64), np.empty_like(step), np.full(len(batch), np.inf)
    _follow(batch.first_state, batch.target, to_end, step, first, arcs, cost)
    return Routes(first, arcs[: first[-1]], cost)


@kernel
def _settle(first_arc: Ints, target: Ints, arc_cost: Floats, to_end: Floats, step: Ints) -> None:
    """Turn final costs into cheapest costs to finish, and note the arc to take from each state (-1: stop)."""
    for state in range(len(to_end) - 1, -1, -1):
        least, chosen = to_end[state], -1
        for arc in range(first_arc[state], first_arc[state + 1]):
            cost = arc_cost[arc] + to_end[target[arc]]
            if cost < least:
                least, chosen = cost, arc
        to_end[state], step[state] = least, chosen


@kernel
def _follow(first_state: Ints, target: Ints, to_end: Floats, step: Ints, first: Ints, arcs: Ints, cost: Floats) -> None:
    used = 0
    for index in range(len(cost)):
        state = first_state[index]
        if state < first_state[index + 1]:
            cost[index] = to_end[state]
            while step[state] >= 0:
                arcs[used] = step[state]
                used += 1
                state = target[step[state]]
        first[index + 1] = used
