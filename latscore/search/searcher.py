"""The searches on one batch of lattices, in terms of words and tags."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from fst.batch import Batch, Routes, Scale
from fst.jit import Ints, offsets
from fst.search.best import best_routes
from fst.search.oracle import FREE, Classes, References, linear_lattices, matchable_words, oracle_routes
from fst.search.shape import shapes
from fst.search.word_times import word_midpoints
from latscore.align.graphs import NO_ITEM, Graph
from latscore.align.readings import Prices, distance, is_open, nearest
from latscore.align.spellings import Detours
from latscore.corpus.utterances import Corpus, Traits, Utterance, traits
from latscore.pairing.by_document import untimed
from latscore.search.vocabulary import Vocabulary

if TYPE_CHECKING:
    from fst.search.mbr import Network


class Searcher:
    def __init__(self, batch: Batch, ids: list[str], vocabulary: Vocabulary, scale: Scale, ref: Corpus | None) -> None:
        """A lattice that `ref` lacks is searched against an empty reference."""
        self.batch, self.ids, self.vocabulary, self.scale, self._ref = batch, ids, vocabulary, scale, ref
        self.with_tags = vocabulary.tagged and ref is not None and traits(ref).tagged
        self._spelt: dict[tuple[int, bytes], Utterance] = {}
        self._oracles: dict[str, Routes] = {}
        self.ignored: Mapping[str, Sequence[tuple[float, float]]] = {}
        """By id, the parts of lattices that are not scored, as shares of their lengths."""

    def ignore(self, spans: Mapping[str, Sequence[tuple[float, float]]], name: str) -> None:
        """Take the words off the arcs whose midpoints lie in some parts of lattices. Call it before any search."""
        self.ignored = spans
        for id, frames, arcs in (
            zip(self.ids, shapes(self.batch).frames, self.batch.arc_counts, strict=True) if spans else ()
        ):
            if id in spans and spans[id] != [(0, 1)] and arcs and (not frames or math.isnan(spans[id][0][0])):
                raise untimed(name, id, "give lattices with frames, and their start and end with --segments")

    def on(self, batch: Batch) -> Searcher:
        """The same for a pruned copy of the batch."""
        other = Searcher(batch, self.ids, self.vocabulary, self.scale, self._ref)
        other._spelt, other._references, other.ignored = self._spelt, self._references, self.ignored
        return other

    def only(self, index: int) -> Searcher:
        """The same for one lattice, holding on to none of the others."""
        id = self.ids[index]
        ref = None if self._ref is None else Corpus([self._ref[id]] if id in self._ref else [], traits(self._ref))
        other = Searcher(self.batch.only(index).copy(), [id], self.vocabulary, self.scale, ref)
        arcs = slice(*self.batch.first_arc[self.batch.first_state[index : index + 2]])
        other.classes = Classes(self.classes.coarse[arcs].copy(), self.classes.fine[arcs].copy())
        return other

    def word_by_word(self, readings: str) -> Searcher:
        """The same with a chain of arcs for each label of several words, as `Vocabulary.chained` makes them."""
        if (found := self.vocabulary.chained(self.batch, self.classes, readings)) is None:
            return self
        other = Searcher(found[0].batch, self.ids, self.vocabulary, self.scale, self._ref)
        other.classes = found[1]
        return other

    def one_by_one(self) -> list[Searcher]:
        return list(map(self.only, range(len(self.ids))))

    @cached_property
    def classes(self) -> Classes:
        batch, classes = self.batch, self.vocabulary.of_arcs(self.batch.label)
        if self.ignored:
            middles, lengths = word_midpoints(batch), shapes(batch).frames
            for id, length, (first, end) in zip(
                self.ids, lengths, pairwise(batch.first_arc[batch.first_state]), strict=True
            ):
                for low, high in self.ignored.get(id, ()):
                    inside = (low * length <= middles[first:end]) & (middles[first:end] < high * length)
                    inside |= (low, high) == (0, 1)
                    classes.coarse[first:end][inside] = classes.fine[first:end][inside] = FREE
        return classes

    @cached_property
    def references(self) -> list[Utterance]:
        return [self._ref[id] if self._ref and id in self._ref else Utterance(id) for id in self.ids]

    @cached_property
    def best(self) -> Routes:
        return best_routes(self.batch, self.scale)

    def oracle(self, by: str) -> Routes:
        """The search crosses a label of several words or readings word by word. The routes are of the labels."""
        if by not in self._oracles:
            chained, classes = self.vocabulary.chained(self.batch, self.classes) or (None, self.classes)
            batch = chained.batch if chained else self.batch
            _, references, found = self._against(batch, classes, np.arange(len(self.ids)), by)
            routes, _ = oracle_routes(batch, self.scale, self._judged(classes), references, by_fine=by == "pairs")
            routes = routes.with_paths(found, batch, self.scale)
            routes = chained.old_routes(routes) if chained else routes
            self._oracles[by] = self._no_worse_than_best(routes, by) if self.vocabulary.needs_context else routes
        return self._oracles[by]

    def penalties(self, routes: Routes, by: str) -> Ints:
        """How far each route is from its reference, in the order that the oracle goes by."""
        batch, classes = self._chained(*linear_lattices(self.batch, routes, self.classes))
        references = self._against(batch, classes, routes.lattice, by)[1]
        return oracle_routes(batch, Scale(), self._judged(classes), references, by_fine=by == "pairs")[1]

    def within_reach(self) -> list[list[tuple[str, int]]]:
        """Each reference word, with 1 if some path of fewest word errors has it right, 2 if its tag too, else 0."""
        batch, classes = self._chained(self.batch, self.classes)
        readings, references, _ = self._against(batch, classes, np.arange(len(self.ids)), "words")
        found = matchable_words(batch, self._judged(classes), references).tolist()
        return [
            list(zip(one.words, found[low : low + len(one.words)], strict=True))
            for one, low in zip(readings, references.low.tolist(), strict=True)
        ]

    def nbest(self, n: int, distinct: str) -> Routes:
        from fst.search.nbest import nbest_routes

        return nbest_routes(
            self.batch, self.scale, self.classes.coarse if distinct == "words" else self.classes.fine, n
        )

    def networks(self, classes: Classes | None = None) -> list[Network]:
        from fst.search.mbr import networks

        batch = self.batch
        if self.vocabulary.joint:
            # Kaldi decodes a joint lattice on words only after its tags are cut off in a text archive. Near ties
            # depend on the last digits of the costs, so the same digits are used here.
            batch = replace(batch, arcs=batch.arcs.as_in_text(), finals=batch.finals.as_in_text())
        return networks(batch, self.scale, classes or self.classes)

    def consensus(self, index: int, network: Network, **details: Any) -> Utterance:
        chosen, confidences = network.chosen.tolist(), network.confidence.tolist()
        return self.vocabulary.utterance(self.ids[index], chosen, confidences=confidences, **details)

    def best_paths(self) -> list[Utterance]:
        return self.utterances(self.best)

    def oracle_paths(self, by: str) -> list[Utterance]:
        return self.utterances(self.oracle(by))

    def mbr_paths(self) -> list[Utterance]:
        networks = self.word_by_word("single").networks()
        return [self.consensus(index, network) for index, network in enumerate(networks)]

    def utterances(self, routes: Routes, chosen: Ints | None = None) -> list[Utterance]:
        """What the routes, or some of them, spell. Equal paths of one lattice give one object."""
        fine = self.classes.fine[routes.arcs]
        bounds = offsets((fine != FREE).astype(np.int64))[routes.first].tolist()
        fine, owners, found = fine[fine != FREE], routes.lattice.tolist(), []
        for route in range(len(routes)) if chosen is None else chosen.tolist():
            own = fine[bounds[route] : bounds[route + 1]]
            if (key := (owners[route], own.tobytes())) not in self._spelt:
                self._spelt[key] = self.vocabulary.utterance(self.ids[owners[route]], own.tolist())
            found.append(self._spelt[key])
        return found

    def nearest(self, ref: Utterance, lattices: Sequence[Searcher], by: str) -> list[Ints]:
        """The path through lone lattices end to end that is nearest to a reference. Each lattice has a path."""
        each = [self.vocabulary.chained(one.batch, one.classes) or (None, one.classes) for one in lattices]
        graphs = [
            (chained.batch if chained else one.batch, classes.fine)
            for one, (chained, classes) in zip(lattices, each, strict=True)
        ]
        paths = self._nearest(ref, graphs, by)[1]
        return [chained.old_arcs(arcs) if chained else arcs for (chained, _), arcs in zip(each, paths, strict=True)]

    def _nearest(self, ref: Utterance, lattices: Sequence[tuple[Batch, Ints]], by: str) -> tuple[Utterance, list[Ints]]:
        """The same with the reading of the reference, for lattices with a word on each arc, and their fine classes."""
        prices = Prices.of_oracle(by_pairs=by == "pairs")
        kinds = np.unique(np.concatenate([fine[fine != FREE] for _, fine in lattices]))
        graphs = [
            Graph(
                one.first_arc,
                one.target,
                np.where(fine == FREE, NO_ITEM, np.searchsorted(kinds, fine)),
                prices.gap * (fine != FREE).astype(np.int64),
                one.costs(self.scale),
            )
            for one, fine in lattices
        ]
        meanings = list(map(self.vocabulary.meaning, kinds.tolist()))
        detours = self._detours.through((ref._markup or ref).words, {word for word, _ in meanings})
        rules = {"tagged": self.with_tags, "fragments": self._fragments}
        return nearest(ref, graphs, meanings, prices, detours=detours, limits=self.batch.limits, **rules)

    def _no_worse_than_best(self, routes: Routes, by: str) -> Routes:
        """Where labels change with their neighbours, the search can misjudge a path. The best path then stands in."""
        each = zip(self.references, self.best_paths(), self.utterances(routes), strict=True)
        better = {
            index: self.best.arcs[self.best.first[index] : self.best.first[index + 1]]
            for index, (ref, best, found) in enumerate(each)
            if best is not found and self.is_as_near(ref, best, found, by)
        }
        return routes.with_paths(better, self.batch, self.scale)

    def is_as_near(self, ref: Utterance, path: Utterance, other: Utterance, by: str) -> bool:
        """Whether a path, normalised whole, is as near to a reference as another, in the order of the oracle."""
        if path is other:
            return True
        prices, limits = Prices.of_oracle(by_pairs=by == "pairs"), self.batch.limits
        rules = {"tagged": self.with_tags, "fragments": self._fragments}
        ours, theirs = (distance(ref, one, prices, self._own_detours, limits=limits, **rules) for one in (path, other))
        return ours <= theirs

    @cached_property
    def _own_detours(self) -> Detours:
        """Those of the reference alone."""
        return Detours(self._known.spellings, {}, compounds=self._known.compounds)

    def _chained(self, batch: Batch, classes: Classes) -> tuple[Batch, Classes]:
        found = self.vocabulary.chained(batch, classes)
        return (found[0].batch, found[1]) if found else (batch, classes)

    @property
    def _known(self) -> Traits:
        return Traits("") if self._ref is None else traits(self._ref)

    @cached_property
    def _detours(self) -> Detours:
        return Detours(self._known.spellings, self.vocabulary.in_context, compounds=self._known.compounds)

    @property
    def _fragments(self) -> bool:
        return self._known.fragments

    def _judged(self, classes: Classes) -> Classes:
        """With tags only if the reference has them too."""
        return classes if self.with_tags else Classes(classes.coarse, classes.coarse)

    def _against(
        self, batch: Batch, classes: Classes, owners: Ints, by: str
    ) -> tuple[list[Utterance], References, dict[int, Ints]]:
        """The reference of each lattice's owner. One that leaves anything open is read as suits that lattice best.

        A plain search would take part of a detour for right, so the paths are given too where there may be one.
        """
        readings, paths = [self.references[owner] for owner in owners.tolist()], dict[int, Ints]()
        unsettled = np.array([is_open(one, self._fragments) for one in self.references], np.bool_)[owners]
        if self._fragments:
            unsettled |= batch.sum_arcs(self.vocabulary.fragments[classes.coarse]) > 0
        fitting = [bool(self._detours) and self._detours.may_fit((one._markup or one).words) for one in self.references]
        respelt = np.array(fitting, np.bool_)[owners]
        if not (unsettled | respelt).any():
            fixed = self._references
            return readings, References(fixed.low[owners], fixed.high[owners], fixed.classes), paths
        bounds = batch.first_arc[batch.first_state]
        for index in np.flatnonzero((unsettled | respelt) & batch.has_path).tolist():
            lattice = batch.only(index), classes.fine[bounds[index] : bounds[index + 1]]
            readings[index], (arcs,) = self._nearest(readings[index], [lattice], by)
            if respelt[index]:
                paths[index] = bounds[index] + arcs
        return readings, self.vocabulary.of_references(readings, with_tags=self.with_tags), paths

    @cached_property
    def _references(self) -> References:
        return self.vocabulary.of_references(self.references, with_tags=self.with_tags)
