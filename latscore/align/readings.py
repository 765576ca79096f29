"""Choose a reading of a transcript that has alternations, optional words or word fragments.

This only chooses the words. They are then aligned like any others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from fst.errors import quoted
from fst.io.limits import Limits
from fst.jit import Ints, offsets, rows
from latscore.align.graphs import NO_ITEM, Graph, align_graphs, least_price
from latscore.align.spellings import Detour, Detours
from latscore.corpus.alternations import CLOSE, OPEN, OR
from latscore.corpus.dropping import without
from latscore.corpus.respelling import Edit, respelt
from latscore.corpus.symbols import Meaning
from latscore.corpus.utterances import Corpus, Utterance, traits

_EDIT, _SCLITE = 1 << 40, 1 << 18
"""Prices in tiers: an edit, and a unit of sclite's costs. An empty branch costs 1."""
_BARRED = 1 << 52
"""Of any error inside a detour. No best alignment pays it."""

Items = dict[tuple[Meaning, bool], int]
"""The number of each word and tag, as an optional word that is no fragment or otherwise."""


class Prices(NamedTuple):
    substitution: int
    gap: int
    omission: int
    """Of leaving out an optional word."""
    tag: int
    """Of the right word with a wrong tag."""
    empty: int
    later: int = 0
    """Of passing over one branch for the next."""

    @classmethod
    def of_policy(cls, policy: str, *, by_pairs: bool) -> Prices:
        """The fewest edits, and among those sclite's choice; or sclite's choice alone."""
        edit = 0 if policy == "sclite" else _EDIT
        wrong = edit + 4 * _SCLITE
        return cls(wrong, edit + 3 * _SCLITE, 2 * _SCLITE, wrong if by_pairs else 0, 1)

    @classmethod
    def of_settling(cls, policy: str) -> tuple[Prices, Prices]:
        """For the reference and for the hypothesis: the fewest edits and then the most matches, or sclite's choice."""
        if policy == "sclite":
            return (prices := cls.of_policy(policy, by_pairs=False)._replace(later=1)), prices
        unmatched = _EDIT + _SCLITE
        return cls(unmatched, unmatched, _SCLITE, 0, 0, 1), cls(unmatched, _EDIT, _SCLITE, 0, 0, 1)

    @classmethod
    def of_oracle(cls, *, by_pairs: bool) -> Prices:
        """The order of `fst.search.oracle`."""
        return cls(_EDIT + 1, _EDIT + 1, 0, _EDIT, 0) if by_pairs else cls(_EDIT, _EDIT, 0, 1, 0)


def is_fragment(word: str) -> bool:
    return "-" in (word[:1], word[-1:]) and len(word) > 1


def is_open(one: Utterance, fragments: bool) -> bool:
    """Whether the utterance has alternations, optional words or fragments."""
    return one._markup is not None or one._optional is not None or (fragments and any(map(is_fragment, one.words)))


def choose_readings(
    ref: Corpus, hyp: Corpus, prices: Prices, tagged: bool, limits: Limits, *, characters: bool = False
) -> tuple[Corpus, Corpus, Ints]:
    """Both corpora with the readings that fit each other best, and the optional words left out of each utterance.

    A fragment and the word that it matches are both spelt as in the hypothesis. For counting `characters`, they are
    spelt as in the reference, and the third result is the number of the reference's characters that are left out.
    Where a wrong tag has no price, tags choose only among branches with the same words, so they change no word.
    """
    fragments, omitted, found = traits(ref).fragments, np.zeros(len(ref), np.int64), {}
    for index, (wanted, given) in enumerate(zip(ref.values(), hyp.values(), strict=True)):
        if is_open(wanted, fragments) or is_open(given, fragments):
            ours, theirs = (Readings.of(one, prices, tagged, backwards=True) for one in (wanted, given))
            check_cells(wanted.id, ours.graph, [theirs.graph], limits, traits(ref).name)
            matches = Matches(ours, theirs.meanings, fragments, theirs.literal)
            (steps,) = align_graphs(ours.graph, [theirs.graph], matches.prices(prices))
            if tagged and not prices.tag:
                steps[:, 0] = ours.with_best_tags(steps, theirs, limits)
                steps[:, 1] = theirs.with_best_tags(steps[:, ::-1], ours, limits)
            pairs = matches.same_words(steps, ours.graph, theirs.graph)
            wanted, left_out = ours.along(steps, {} if characters else {arc: word for arc, _, _, word in pairs})
            given, also_left_out = theirs.along(steps[:, ::-1], {arc: word for _, word, arc, _ in pairs if characters})
            found[wanted.id], omitted[index] = (wanted, given), left_out + also_left_out
            if characters:
                omitted[index] = len(ours.along(steps[:, :1].repeat(2, 1), {})[0].text) - len(wanted.text)
    if found:
        ref, hyp = (
            Corpus((found[id][side] if id in found else one for id, one in corpus.items()), traits(corpus))
            for side, corpus in enumerate((ref, hyp))
        )
    return ref, hyp, omitted


def nearest(
    ref: Utterance,
    lattices: Sequence[Graph],
    meanings: Sequence[Meaning],
    prices: Prices,
    *,
    tagged: bool,
    fragments: bool,
    detours: Sequence[Detour],
    limits: Limits,
) -> tuple[Utterance, list[Ints]]:
    """The reading, and the path through some lattices end to end, that are nearest. Items stand for `meanings`.

    Where the path takes a detour, the reading has that detour's words.
    """
    ours = Readings.of(ref, prices, tagged, backwards=False).with_detours(detours)
    check_cells(ref.id, ours.graph, lattices, limits, None)
    theirs = [(word, tag if tagged else None) for word, tag in meanings]
    matches = Matches(ours, theirs, fragments)
    each, spellings = align_graphs(ours.graph, lattices, matches.prices(prices)), dict[int, str]()
    for steps, lattice in zip(each, lattices, strict=True):
        spellings |= {arc: word for arc, _, _, word in matches.same_words(steps, ours.graph, lattice)}
    return ours.along(np.concatenate(each), spellings)[0], [steps[steps[:, 1] >= 0, 1] for steps in each]


def distance(
    ref: Utterance, hyp: Utterance, prices: Prices, detours: Detours, *, tagged: bool, fragments: bool, limits: Limits
) -> int:
    """The price of the readings that fit each other best."""
    ours, theirs = (Readings.of(one, prices, tagged, backwards=False) for one in (ref, hyp))
    ours = ours.with_detours(detours.through((ref._markup or ref).words, {word for word, _ in theirs.meanings}))
    check_cells(ref.id, ours.graph, [theirs.graph], limits, None)
    matches = Matches(ours, theirs.meanings, fragments, theirs.literal)
    return least_price(ours.graph, theirs.graph, matches.prices(prices))


def check_cells(id: str, ref: Graph, hyps: Sequence[Graph], limits: Limits, name: str | None) -> None:
    if (cells := ref.states * (max(one.states for one in hyps) + len(hyps))) > limits.cells:
        what = f"choosing among the readings and paths of {quoted(id)} needs {cells:,} cells (states x words)"
        raise limits.refusal("cells", name, None, what, "score it in shorter segments")


@dataclass(frozen=True, slots=True, eq=False)
class Readings:
    """An utterance as a graph."""

    utterance: Utterance
    graph: Graph
    position: Ints
    """The place of each arc's word among the utterance's words and marks."""
    meanings: list[Meaning]
    literal: list[bool]
    """For each meaning, whether it is an optional word such as `(-ing)`, in which sclite sees no fragment."""
    detour: Ints
    """The detour that each arc is part of, or -1."""
    detours: Sequence[Detour] = ()
    first_detour_item: int | None = None
    """Items from here on are those of detours, which no other word can stand for."""
    tagged: bool = False

    @classmethod
    def of(
        cls, one: Utterance, prices: Prices, tagged: bool, *, backwards: bool, items: Items | None = None
    ) -> Readings:
        """Going `backwards` settles ties from the end, as sclite does. Several graphs may share their `items`."""
        flat, items = one._markup or one, {} if items is None else items
        arcs, groups, state, states = [], list[list[int]](), 0, 1
        for position, word in enumerate(flat.words):
            if word == OPEN:
                groups.append([state])
            elif word == OR:
                groups[-1].append(state)
                state = groups[-1][0]
            else:
                if word == CLOSE:
                    start, *ends = groups.pop()
                    arcs += [
                        (end, states, NO_ITEM, prices.empty * (end == start) + prices.later * rank, -1)
                        for rank, end in enumerate((*ends, state))
                    ]
                else:
                    meaning = word, flat.tags[position] if tagged and flat.tags else None
                    optional = bool(flat._optional and flat._optional[position])
                    item = items.setdefault((meaning, optional and not word.endswith("-")), len(items))
                    arcs.append((state, states, item, prices.omission if optional else prices.gap, position))
                state, states = states, states + 1
        table = np.array(arcs, np.int64).reshape(-1, 5)
        if backwards:
            table[:, :2] = states - 1 - table[:, 1::-1]
        source, target, item_of, gaps, place = table[np.argsort(table[:, 0], kind="stable")].T
        graph = Graph(offsets(np.bincount(source, minlength=states)), target, item_of, gaps)
        return cls(
            one,
            graph,
            place,
            [meaning for meaning, _ in items],
            [literal for _, literal in items],
            np.full(len(place), -1),
            tagged=tagged,
        )

    def with_detours(self, detours: Sequence[Detour]) -> Readings:
        """The graph must lead forwards. The states inside a detour follow the state where it starts."""
        if not detours:
            return self
        graph, flat, items = self.graph, self.utterance._markup or self.utterance, dict[Meaning, int]()
        source, arc_at = rows(graph.first_arc), dict(zip(self.position.tolist(), count()))
        arcs, starts = [], list(range(graph.states))
        for number, (start, stop, own) in enumerate(detours):
            places = sorted({place for arc in own for place in arc[:2]})
            first, last = int(source[arc_at[start]]), int(graph.target[arc_at[stop - 1]])
            state = dict(zip(places, (first, *range(len(starts), len(starts) + len(places) - 2), last), strict=True))
            starts += [first] * (len(places) - 2)
            tag = flat.tags[start] if self.tagged and flat.tags else None
            for low, high, word in own:
                item = len(self.meanings) + items.setdefault((word, tag), len(items))
                arcs.append((state[low], state[high], item, _BARRED, -1, number))
        plain = np.column_stack([source, graph.target, graph.item, graph.gap, self.position, self.detour])
        table, order = np.vstack([plain, arcs]), np.argsort(starts, kind="stable")
        table[:, :2] = np.argsort(order)[table[:, :2]]
        source, target, item_of, gaps, place, detour = table[np.argsort(table[:, 0], kind="stable")].T
        first_arc = offsets(np.bincount(source, minlength=len(starts)))
        graph = Graph(first_arc, target, item_of, gaps, insertion=np.where(order < graph.states, 0, _BARRED))
        meanings, literal = [*self.meanings, *items], self.literal + [True] * len(items)
        return Readings(self.utterance, graph, place, meanings, literal, detour, detours, len(self.meanings))

    def with_best_tags(self, steps: Ints, other: Readings, limits: Limits) -> Ints:
        """The steps' first column, moved to the branches that have the same words and most of their partners' tags."""
        graph, arcs = self.graph, steps[:, 0].copy()
        if self.utterance._markup is None or len({word for word, _ in self.meanings}) == len(self.meanings):
            return arcs
        has_word, codes = graph.item != NO_ITEM, dict[object, int]()
        written = zip(map(self.meanings.__getitem__, graph.item), graph.gap.tolist(), strict=True)
        # The price of a gap tells an optional word from the same word without brackets.
        own = np.array(
            [[codes.setdefault(key, len(codes)) for key in ((word, gap), tag)] for (word, tag), gap in written]
        )
        taken = np.flatnonzero((arcs >= 0) & has_word[arcs])
        wanted = own[arcs[taken]]
        for row, partner in enumerate(steps[taken, 1].tolist()):
            if partner >= 0:
                wanted[row, 1] = codes.get(other.meanings[other.graph.item[partner]][1], -1)
        (ours, our_items), (theirs, their_items) = (
            np.unique(one, axis=0, return_inverse=True) for one in (own, wanted)
        )
        branches = Graph(
            graph.first_arc, graph.target, np.where(has_word, our_items.ravel(), NO_ITEM), _EDIT * has_word
        )
        places = np.arange(len(taken) + 1)
        words = Graph(np.append(places, len(taken)), places[1:], their_items.ravel(), np.full(len(taken), _EDIT))
        check_cells(self.utterance.id, branches, [words], limits, None)
        (found,) = align_graphs(branches, [words], (theirs[:, None] != ours) @ np.array([_EDIT, 1]))
        arcs[taken] = found[found[:, 1] >= 0, 0]
        return arcs

    def along(self, steps: Ints, spellings: dict[int, str]) -> tuple[Utterance, int]:
        """The words on the arcs of the steps' first column, and how many optional ones among them are left out."""
        one, steps = self.utterance, steps[steps[:, 0] >= 0]
        taken = defaultdict[int, list[str]](list)
        for arc in steps[self.detour[steps[:, 0]] >= 0, 0].tolist():
            taken[int(self.detour[arc])].append(self.meanings[self.graph.item[arc]][0])
        flat, steps = one._markup or one, steps[self.position[steps[:, 0]] >= 0]
        kept = {
            position
            for position, partner in zip(self.position[steps[:, 0]].tolist(), steps[:, 1].tolist(), strict=True)
            if partner >= 0 or not (flat._optional and flat._optional[position])
        }
        words = list(flat.words)
        for arc, word in spellings.items():
            if self.position[arc] >= 0:
                words[self.position[arc]] = word
        flat = replace(flat, id=one.id, words=words, speaker=one.speaker, document=one.document, _optional=None)
        edits = [Edit(*self.detours[number][:2], tuple(own)) for number, own in taken.items()]
        gone = set(range(len(words))).difference(kept, *(range(start, stop) for start, stop, _ in edits))
        flat = respelt(flat, sorted([*edits, *(Edit(at, at + 1, ()) for at in gone)])) if edits else without(flat, gone)
        return flat, len(steps) - len(kept)


class Matches:
    """Which reference and hypothesis words count as the same."""

    def __init__(
        self, readings: Readings, hyp: Sequence[Meaning], fragments: bool, literal: Sequence[bool] = ()
    ) -> None:
        ref = readings.meanings
        self._ref, self._hyp = ref, hyp
        self._exact_from = len(ref) if readings.first_detour_item is None else readings.first_detour_item
        codes: dict[str | None, int] = {}
        ours, theirs = (
            np.array([codes.setdefault(part, len(codes)) for one in side for part in one], np.int64).reshape(-1, 2)
            for side in (ref, hyp)
        )
        self._word, self._tag = (ours[:, part, None] == theirs[:, part] for part in (0, 1))
        if fragments:
            cut = [j for j, (word, _) in enumerate(hyp) if is_fragment(word) and not (literal and literal[j])]
            for j in cut:
                self._word[:, j] = [_completes(hyp[j][0], whole) for whole, _ in ref]
            for i, (word, _) in enumerate(ref):  # Between two fragments, the reference's decides.
                if is_fragment(word):
                    others = cut if readings.literal[i] else list(range(len(hyp)))
                    self._word[i, others] = [_completes(word, hyp[j][0]) for j in others]

    def prices(self, prices: Prices) -> Ints:
        """With a row for each word of the hypothesis."""
        table = np.where(self._word, np.where(self._tag, 0, prices.tag), prices.substitution)
        table[self._exact_from :][~self._word[self._exact_from :]] = _BARRED
        return np.ascontiguousarray(table.T, np.int64)

    def same_words(self, steps: Ints, ref: Graph, hyp: Graph) -> list[tuple[int, str, int, str]]:
        """For each pair of words that match: the reference's arc and word, then the hypothesis's."""
        ref_arcs, hyp_arcs = steps[(steps >= 0).all(1)].T
        pairs = np.column_stack([ref_arcs, ref.item[ref_arcs], hyp_arcs, hyp.item[hyp_arcs]]).tolist()
        return [(a, self._ref[i][0], b, self._hyp[j][0]) for a, i, b, j in pairs if self._word[i, j]]


def _completes(fragment: str, whole: str) -> bool:
    return whole.endswith(fragment[1:]) if fragment.startswith("-") else whole.startswith(fragment[:-1])
