"""Many lattices in one set of flat arrays: the form that readers make and kernels search.

States and arcs are numbered through the whole batch, so a batch is one acyclic graph in several pieces.
Two lattices, `0 -a-> 1 -b-> 2, 0 -c-> 2` and `0 -d-> 1`, are

    first_state  0 3 5          lattice i has the states first_state[i] .. first_state[i + 1] - 1
    first_arc    0 2 3 3 4 4    state s has the arcs first_arc[s] .. first_arc[s + 1] - 1
    target       1 2 2 4
    label        a c b d

A lattice starts at its first state, every arc leads to a higher state, and every state is on a complete path.
A lattice with no complete path has no states.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fst.errors import InputError
from fst.jit import Floats, Ints


@dataclass(frozen=True, slots=True, eq=False)
class Weights:
    """A column of weights, for arcs or for states. A state that is not final has infinite costs."""

    graph: Floats
    acoustic: Floats
    frames: Ints

    def __getitem__(self, index: Ints | slice) -> Weights:
        return Weights(self.graph[index], self.acoustic[index], self.frames[index])

    @classmethod
    def empty(cls, size: int) -> Weights:
        return cls(np.empty(size), np.empty(size), np.empty(size, np.int32))

    @classmethod
    def not_final(cls, size: int) -> Weights:
        return cls(np.full(size, np.inf), np.full(size, np.inf), np.zeros(size, np.int32))

    def put(self, index: Ints, other: Weights) -> None:
        self.graph[index], self.acoustic[index], self.frames[index] = other.graph, other.acoustic, other.frames


@dataclass(frozen=True, slots=True)
class Scale:
    """How the two costs become one: graph + acoustic / lmwt, plus wip on every arc whose label is not 0."""

    lmwt: float = 10.0
    wip: float = 0.0

    def __post_init__(self) -> None:
        if not 1e-30 <= self.lmwt < math.inf:
            raise InputError(cause=f"the LM weight is {self.lmwt}", remedy="give --lmwt a positive number, such as 10")
        if not abs(self.wip) <= 1e30:
            raise InputError(cause=f"the insertion penalty is {self.wip}", remedy="give --wip a number, such as 0.5")


@dataclass(frozen=True, slots=True, eq=False)
class Batch:
    origin: str | None
    keys: list[str]
    first_state: Ints
    first_arc: Ints
    target: Ints
    label: Ints
    arcs: Weights
    finals: Weights

    def __len__(self) -> int:
        return len(self.keys)

    def costs(self, scale: Scale) -> tuple[Floats, Floats]:
        """One cost for each arc, and one for stopping in each state."""
        arc_cost = self.arcs.graph + self.arcs.acoustic / scale.lmwt
        if scale.wip:
            arc_cost += scale.wip * (self.label != 0)
        return arc_cost, self.finals.graph + self.finals.acoustic / scale.lmwt

    def only(self, index: int) -> Batch:
        """One lattice as a batch of its own."""
        low, high = int(self.first_state[index]), int(self.first_state[index + 1])
        arcs = slice(int(self.first_arc[low]), int(self.first_arc[high]))
        return Batch(
            self.origin,
            [self.keys[index]],
            np.array([0, high - low], np.int64),
            self.first_arc[low : high + 1] - arcs.start,
            self.target[arcs] - low,
            self.label[arcs],
            self.arcs[arcs],
            self.finals[low:high],
        )


@dataclass(frozen=True, slots=True, eq=False)
class Routes:
    """One path through each lattice of a batch, as the batch's arc numbers."""

    first: Ints
    """Lattice i's path is arcs[first[i] : first[i + 1]]."""
    arcs: Ints
    cost: Floats
    """Infinite where the lattice has no complete path."""
