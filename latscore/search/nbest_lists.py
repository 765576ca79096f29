"""The n-best lists of a batch, and the oracle among their first entries."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from fst.batch import Batch, Routes, Weights
from fst.search.oracle import Classes, linear_lattices
from latscore.corpus.utterances import Utterance
from latscore.search.searcher import Searcher


class NBestLists:
    def __init__(self, searcher: Searcher, longest: int, distinct: str) -> None:
        self.searcher, self.routes = searcher, searcher.nbest(longest, distinct)
        self.spans = list(pairwise(np.searchsorted(self.routes.lattice, np.arange(len(searcher.ids) + 1)).tolist()))
        """Each lattice's routes."""
        self.penalties = cache(partial(searcher.penalties, self.routes))

    def entry(self, rank: int) -> list[Utterance]:
        """Each list's entry of a rank, which counts from 0. A short list repeats its last."""
        return self.picked([min(low + rank, high - 1) for low, high in self.spans if low < high])

    def picked(self, routes: list[int]) -> list[Utterance]:
        """Some routes, and an empty hypothesis for each lattice that has none."""
        picked = {one.id: one for one in self.searcher.utterances(self.routes, np.array(routes, np.int64))}
        return [picked.get(id) or self.searcher.vocabulary.utterance(id, ()) for id in self.searcher.ids]


@dataclass(frozen=True, slots=True)
class FirstEntries:
    """The first n entries of each list, as candidates for an oracle."""

    lists: NBestLists
    n: int

    def oracle_paths(self, by: str) -> list[Utterance]:
        penalty = self.lists.penalties(by)
        spans = ((low, min(low + self.n, high)) for low, high in self.lists.spans if low < high)
        found = self.lists.picked([low + int(penalty[low:high].argmin()) for low, high in spans])
        searcher = self.lists.searcher
        if not searcher.vocabulary.needs_context:
            return found
        each = zip(searcher.references, searcher.best_paths(), found, strict=True)
        return [best if searcher.is_as_near(ref, best, one, by) else one for ref, best, one in each]

    def one_by_one(self) -> list[Searcher]:
        searcher, routes, found = self.lists.searcher, self.lists.routes, []
        for index, (low, high) in enumerate(self.lists.spans):
            found.append(alone := searcher.only(index))
            if low < high:
                high = min(low + self.n, high)
                own = Routes(
                    routes.first[low : high + 1] - routes.first[low],
                    routes.arcs[routes.first[low] : routes.first[high]],
                    routes.cost[low:high],
                    routes.lattice[low:high],
                )
                alone.batch, alone.classes = _side_by_side(searcher, own)
        return found


def _side_by_side(searcher: Searcher, routes: Routes) -> tuple[Batch, Classes]:
    """One lattice with the routes as its only paths. A new start state has an arc to each, which has all its cost."""
    chains, classes = linear_lattices(searcher.batch, routes, searcher.classes)
    entries, arcs = len(routes), Weights.free(len(routes) + len(chains.label))
    arcs.graph[:entries] = routes.cost
    batch = Batch(
        chains.origin,
        chains.keys[:1],
        np.array([0, chains.first_state[-1] + 1]),
        np.append(0, chains.first_arc + entries),
        np.append(chains.first_state[:-1], chains.target).astype(np.int32) + 1,
        np.zeros(len(arcs.graph), np.int32),
        arcs,
        Weights.joined([Weights.not_final(1), chains.finals]),
        chains.limits,
    )
    return batch, Classes(np.pad(classes.coarse, (entries, 0)), np.pad(classes.fine, (entries, 0)))
