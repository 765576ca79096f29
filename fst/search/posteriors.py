"""Arc posteriors, by the forward-backward algorithm. A path's probability is proportional to exp(-cost)."""

from __future__ import annotations

import math

import numpy as np

from fst.batch import Batch, Scale
from fst.jit import Floats, Ints, kernel, rows
from fst.lattice import Lattice, batch_of


def arc_posteriors(lattice: Lattice, lmwt: float = 10.0, wip: float = 0.0) -> Floats:
    """For each arc, the share of the lattice's probability that lies on paths through it."""
    return posteriors(batch_of(lattice), Scale(lmwt, wip))


def posteriors(batch: Batch, scale: Scale) -> Floats:
    by_arc, by_stop = arrivals(batch, scale)
    _pass_back(batch.first_arc, batch.target, by_arc, by_stop)
    return by_arc


def arrivals(batch: Batch, scale: Scale) -> tuple[Floats, Floats]:
    """The probability that a path came by an arc, given that it reached its target; and that it ends in a state."""
    arc_cost, final_cost = batch.costs(scale)
    forward = np.full(len(final_cost), -np.inf)
    forward[batch.starts] = 0
    _sum_forward(batch.first_arc, batch.target, arc_cost, forward)
    ending, total = forward - final_cost, np.full(len(batch), -np.inf)
    lattice = rows(batch.first_state)
    np.logaddexp.at(total, lattice, ending)
    return np.exp(forward[batch.source] - arc_cost - forward[batch.target]), np.exp(ending - total[lattice])


@kernel
def _sum_forward(first_arc: Ints, target: Ints, arc_cost: Floats, forward: Floats) -> None:
    for state in range(len(forward)):
        for arc in range(first_arc[state], first_arc[state + 1]):
            old, new = forward[target[arc]], forward[state] - arc_cost[arc]
            forward[target[arc]] = max(old, new) + math.log1p(math.exp(-abs(old - new)))


@kernel
def _pass_back(first_arc: Ints, target: Ints, by_arc: Floats, by_state: Floats) -> None:
    """Turn arrivals into the posteriors of arcs and states."""
    for state in range(len(by_state) - 1, -1, -1):
        for arc in range(first_arc[state], first_arc[state + 1]):
            by_arc[arc] *= by_state[target[arc]]
            by_state[state] += by_arc[arc]
