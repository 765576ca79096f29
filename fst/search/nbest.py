"""The n cheapest distinct sequences, exactly and lazily, also where many paths spell the same sequence.

The search grows a tree of prefixes. A *node* is a prefix, with an *item* for each state that it can reach and the
cheapest way there. A node's *branches* are the classes that can follow it, and stopping; each knows the cost of the
cheapest sequence below it that has not been given yet. So each sequence takes one walk down from the root, which
makes the nodes that it needs: lazy determinisation, after Mohri and Riley (2002).
"""

from __future__ import annotations

import numpy as np

from fst.batch import Batch, Routes, Scale
from fst.errors import InputError, quoted
from fst.io.limits import MAX_NBEST, MAX_NBEST_ITEMS
from fst.jit import Floats, Ints, kernel, offsets
from fst.lattice import Lattice, Path, batch_of, paths_of, scale_for
from fst.search.best import excess_costs

_STOP, _FULL = 0, -1
# The rows of the tree's table, in three groups with a column for each item, branch and node.
_STATE, _ARC, _BEFORE, _CLASS, _CHILD, _FIRST_ITEM, _FIRST_BRANCH, _PARENT, _VIA = range(9)
_ITEM_COST, _BRANCH_COST = range(2)


def nbest_paths(lattice: Lattice, n: int, lmwt: float | None = None, wip: float = 0.0) -> list[Path]:
    """The cheapest path for each of the n cheapest label sequences, cheapest first. The first is the best path."""
    batch = batch_of(lattice)
    return paths_of(lattice, nbest_routes(batch, scale_for(lattice, lmwt, wip), batch.label, n))


def check_n(n: int) -> None:
    if not 1 <= n <= MAX_NBEST:
        raise InputError(cause=f"the length of the n-best list is {n}", remedy=f"give --nbest 1 to {MAX_NBEST:,}")


def nbest_routes(batch: Batch, scale: Scale, classes: Ints, n: int) -> Routes:
    """Up to n routes for each lattice, distinct in the classes of their arcs. Class 0 spells nothing."""
    check_n(n)
    by_arc, by_stop, least = excess_costs(batch, scale)
    dense = np.unique(np.append(0, classes), return_inverse=True)[1][1:]
    graph = batch.first_arc, batch.target, dense, by_arc, by_stop
    sizes, arcs, costs, owners = [], [], [], []
    room, ends, extra = 1 << 14, np.zeros(n + 1, np.int64), np.empty(n)
    slots = np.full(len(by_stop), -1, np.int64), np.full(int(dense.max(initial=0)) + 1, -1, np.int64)
    for index in np.flatnonzero(batch.has_path).tolist():
        start = int(batch.first_state[index])
        while True:
            route = np.empty(room, np.int64)
            found = _search(
                start, graph, (np.empty((9, room), np.int64), np.empty((2, room))), slots, ends, route, extra
            )
            if found != _FULL:
                break
            if room >= MAX_NBEST_ITEMS:
                cause = f"the {n:,}-best list of lattice {quoted(batch.keys[index])} needs too much memory"
                raise InputError(
                    batch.origin, None, cause, "ask for fewer paths, or run `lattice prune --beam B` first"
                )
            room *= 4
            for slot in slots:
                slot.fill(-1)
        sizes += np.diff(ends[: found + 1]).tolist()
        arcs.append(route[: ends[found]].copy())
        costs += (least[start] + extra[:found]).tolist()
        owners += [index] * found
    return Routes(
        offsets(sizes), np.concatenate([np.zeros(0, np.int64), *arcs]), np.array(costs), np.array(owners, np.int64)
    )


_Graph = tuple[Ints, Ints, Ints, Floats, Floats]
_Tree = tuple[Ints, Floats]


@kernel
def _search(
    start: int, graph: _Graph, tree: _Tree, slots: tuple[Ints, Ints], ends: Ints, route: Ints, extra: Floats
) -> int:
    """Write each route's arcs, its end among them and its cost above the best. Return how many, or _FULL."""
    table, cost = tree
    by_stop = graph[4]
    table[_FIRST_ITEM, 0] = table[_FIRST_BRANCH, 0] = 0
    root = nodes = table[_FIRST_ITEM, 0]  # A plain 0 would compile the kernels below a second time, for a constant.
    table[_PARENT, nodes] = -1
    if not _grow(nodes, start, graph, tree, slots):
        return _FULL
    nodes += 1
    for found in range(len(extra)):
        node = root
        while True:
            branch = _cheapest(node, tree)
            if cost[_BRANCH_COST, branch] == np.inf:
                return found
            if table[_CLASS, branch] == _STOP:
                break
            if table[_CHILD, branch] < 0:
                table[_CHILD, branch], table[_PARENT, nodes], table[_VIA, nodes] = nodes, node, branch
                if not _grow(nodes, start, graph, tree, slots):
                    return _FULL
                nodes += 1
            node = table[_CHILD, branch]
        extra[found] = cost[_BRANCH_COST, branch]
        item = table[_FIRST_ITEM, node]
        while cost[_ITEM_COST, item] + by_stop[table[_STATE, item]] != extra[found]:
            item += 1
        used = ends[found]
        while table[_ARC, item] >= 0:
            if used == len(route):
                return _FULL
            route[used], item = table[_ARC, item], table[_BEFORE, item]
            used += 1
        ends[found + 1] = used
        for i in range((used - ends[found]) // 2):
            route[ends[found] + i], route[used - 1 - i] = route[used - 1 - i], route[ends[found] + i]
        cost[_BRANCH_COST, branch] = np.inf
        while node > 0:
            cost[_BRANCH_COST, table[_VIA, node]] = cost[_BRANCH_COST, _cheapest(node, tree)]
            node = table[_PARENT, node]
    return len(extra)


@kernel
def _cheapest(node: int, tree: _Tree) -> int:
    table, cost = tree
    best: int = table[_FIRST_BRANCH, node]
    for branch in range(best + 1, table[_FIRST_BRANCH, node + 1]):
        if cost[_BRANCH_COST, branch] < cost[_BRANCH_COST, best]:
            best = branch
    return best


@kernel
def _grow(node: int, start: int, graph: _Graph, tree: _Tree, slots: tuple[Ints, Ints]) -> bool:
    """Make a node's items and branches. False means that the table is full."""
    first_arc, target, classes, by_arc, by_stop = graph
    table, cost = tree
    item_of, branch_of = slots
    room, low = table.shape[1] - 2, table[_FIRST_ITEM, node]
    if max(node, low, table[_FIRST_BRANCH, node]) >= room:
        return False
    high, state = low, start
    if node == 0:
        table[_STATE, low], table[_ARC, low], cost[_ITEM_COST, low], item_of[start] = start, -1, 0.0, low
        high += 1
    else:
        parent, wanted, state = table[_PARENT, node], table[_CLASS, table[_VIA, node]], len(by_stop)
        for item in range(table[_FIRST_ITEM, parent], table[_FIRST_ITEM, parent + 1]):
            for arc in range(first_arc[table[_STATE, item]], first_arc[table[_STATE, item] + 1]):
                if classes[arc] == wanted:
                    high, state = (
                        _relax(item, arc, target[arc], by_arc[arc], high, tree, item_of),
                        min(state, target[arc]),
                    )
                    if high >= room:
                        return False
    # Going through the states in order settles each item before its own arcs are followed.
    stop = table[_FIRST_BRANCH, node]
    table[_CLASS, stop], cost[_BRANCH_COST, stop] = _STOP, np.inf
    branches, settled = stop + 1, low
    while settled < high:
        item = item_of[state]
        if item >= 0:
            item_of[state], settled = -1, settled + 1
            cost[_BRANCH_COST, stop] = min(cost[_BRANCH_COST, stop], cost[_ITEM_COST, item] + by_stop[state])
            for arc in range(first_arc[state], first_arc[state + 1]):
                kind, total = classes[arc], cost[_ITEM_COST, item] + by_arc[arc]
                if kind == 0:
                    high = _relax(item, arc, target[arc], by_arc[arc], high, tree, item_of)
                elif branch_of[kind] < 0:
                    table[_CLASS, branches], table[_CHILD, branches], cost[_BRANCH_COST, branches] = kind, -1, total
                    branch_of[kind], branches = branches, branches + 1
                else:
                    cost[_BRANCH_COST, branch_of[kind]] = min(cost[_BRANCH_COST, branch_of[kind]], total)
                if high >= room or branches >= room:
                    return False
        state += 1
    for branch in range(stop + 1, branches):
        branch_of[table[_CLASS, branch]] = -1
    table[_FIRST_ITEM, node + 1], table[_FIRST_BRANCH, node + 1] = high, branches
    return True


@kernel
def _relax(item: int, arc: int, state: int, arc_cost: float, items: int, tree: _Tree, item_of: Ints) -> int:
    """Reach a state from an item by an arc. Return the number of items, which grows if the state is new."""
    table, cost = tree
    if item_of[state] < 0:
        item_of[state], table[_STATE, items], cost[_ITEM_COST, items] = items, state, np.inf
        items += 1
    reached, total = item_of[state], cost[_ITEM_COST, item] + arc_cost
    if total < cost[_ITEM_COST, reached]:
        cost[_ITEM_COST, reached], table[_ARC, reached], table[_BEFORE, reached] = total, arc, item
    return items
