"""Counting every measure for every utterance, from one word alignment."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import chain, count

import numpy as np

from fst.jit import Flags, Ints, offsets, rows
from latscore.align.aligner import Sequences, align
from latscore.corpus.model import Corpus, Utterance, traits
from latscore.metrics.scores import CountTable

_ROOT = -2
"""The head of a root. It is no position, no word and not the -1 of a deleted word's partner."""
_NO_TAG = 0


@dataclass(frozen=True, slots=True, eq=False)
class _Side:
    """A corpus as integers, with all its words end to end. Parts that are not compared are empty."""

    first: Ints
    utterance: Ints
    word: Ints
    tag: Ints
    head: Ints
    relation: Ints

    @property
    def head_word(self) -> Ints:
        return np.where(self.head == _ROOT, _ROOT, self.word[np.maximum(self.head, 0)])


@dataclass(frozen=True, slots=True, eq=False)
class Tally:
    table: CountTable
    first: Ints
    """Where each utterance's words begin among all reference words."""
    hyp_sizes: Ints
    partner: Ints
    """For each reference word, the position in its utterance of its hypothesis word, or -1."""
    hits: dict[str, Flags]
    """For "word", "pos", "uas" and "las": whether each reference word is right."""

    def hits_of(self, index: int) -> dict[str, list[bool]]:
        return {key: hit[self.first[index] : self.first[index + 1]].tolist() for key, hit in self.hits.items()}

    def steps(self, index: int) -> list[tuple[int | None, int | None]]:
        """One utterance's alignment, as positions in the reference and in the hypothesis, with None for a gap."""
        steps: list[tuple[int | None, int | None]] = []
        passed = 0
        for i, j in enumerate(self.partner[self.first[index] : self.first[index + 1]].tolist()):
            steps += [(None, inserted) for inserted in range(passed, j)]
            steps.append((i, None if j < 0 else j))
            passed = max(passed, j + 1)
        return steps + [(None, inserted) for inserted in range(passed, self.hyp_sizes[index])]

    def insertions(self) -> Ints:
        """The words inserted before each reference word and, after each utterance's words, at its end."""
        sizes = np.diff(self.first)
        # With each utterance's end as one more pair, insertions are the jumps between successive partners.
        partner = np.insert(self.partner, self.first[1:], self.hyp_sizes)
        paired = partner >= 0
        position = (partner + np.repeat(offsets(self.hyp_sizes + 1)[:-1], sizes + 1))[paired]
        inserted = np.zeros(len(partner), np.int64)
        inserted[paired] = np.diff(position, prepend=-1) - 1
        return inserted


def tally(ref: Corpus, hyp: Corpus, policy: str, *, compare_tags: bool = True, characters: bool = False) -> Tally:
    """Count all that both corpora allow. They hold the same ids in the same order."""
    ids = list(ref)
    known = traits(ref), traits(hyp)
    tagged = compare_tags and all(side.tagged for side in known)
    parsed, labelled = all(side.parsed for side in known), all(side.labelled for side in known)
    codes: dict[Hashable, int] = defaultdict(count(_NO_TAG + 1).__next__, {None: _NO_TAG})
    r, h = (_encode(corpus, codes, tagged, parsed, labelled) for corpus in (ref, hyp))
    sizes = np.diff(r.first), np.diff(h.first)

    def per_utterance(hit: Flags) -> Ints:
        return np.bincount(r.utterance[hit], minlength=len(ids))

    def edits(ref_items: Ints, hyp_items: Ints) -> tuple[Ints, Ints, Ints]:
        partner = align(Sequences(r.first, ref_items), Sequences(h.first, hyp_items), policy, ids)
        paired, right = per_utterance(partner >= 0), per_utterance(_same(ref_items, hyp_items, partner))
        split = sizes[1] - paired, sizes[0] - paired, paired - right
        errors = split[0] + split[1] + split[2]
        return partner, np.column_stack([errors, sizes[0], *split]), np.column_stack([errors > 0, np.ones_like(errors)])

    columns: dict[str, Ints] = {}
    partner, columns["wer"], columns["ser"] = edits(r.word, h.word)
    if characters:
        columns["cer"] = tally(_spelt(ref), _spelt(hyp), policy).table.columns["wer"]
    hits: dict[str, Flags] = {}
    if tagged:
        _, columns["pos_wer"], columns["pos_ser"] = edits(r.word << 32 | r.tag, h.word << 32 | h.tag)
        hits["pos"] = _same(r.tag, h.tag, partner) & (r.tag != _NO_TAG)
    correct: dict[str, Ints] = {}
    if parsed:
        wanted_head = np.where(r.head == _ROOT, _ROOT, partner[np.maximum(r.head, 0)])
        hits["uas"] = _same(wanted_head, h.head, partner)
        if labelled:
            hits["las"] = hits["uas"] & _same(r.relation, h.relation, partner)
        in_place, in_place_labelled = _in_place(r, h, labelled)
        correct["uas_indexed"] = per_utterance(in_place)
        if labelled:
            correct["las_indexed"] = per_utterance(in_place_labelled)
        correct["us"] = _overlap(r, h, labelled=False)
        if labelled:
            correct["ls"] = _overlap(r, h, labelled=True)
    correct = {key: per_utterance(hit) for key, hit in hits.items()} | correct
    columns |= {key: np.column_stack([right, *sizes]) for key, right in correct.items()}
    hits["word"] = _same(r.word, h.word, partner)
    within = np.where(partner < 0, -1, partner - h.first[r.utterance])
    return Tally(CountTable(columns), r.first, sizes[1], within, hits)


def _spelt(corpus: Corpus) -> Corpus:
    """With characters for words. One space between words counts as a character."""
    return Corpus(Utterance(one.id, tuple(one.text)) for one in corpus.values())


def _encode(corpus: Corpus, codes: dict[Hashable, int], tagged: bool, parsed: bool, labelled: bool) -> _Side:
    utterances = list(corpus.values())
    first = offsets([len(one.words) for one in utterances])
    utterance = rows(first)

    def coded(parts: Iterable[Iterable[Hashable]], wanted: bool) -> Ints:
        return np.fromiter(map(codes.__getitem__, chain.from_iterable(parts if wanted else ())), np.int64)

    head = np.fromiter(chain.from_iterable(one.heads or () for one in utterances if parsed), np.int64)
    return _Side(
        first,
        utterance,
        coded((one.words for one in utterances), True),
        coded((one.tags or () for one in utterances), tagged),
        np.where(head == 0, _ROOT, head - 1 + first[utterance]) if parsed else head,
        coded((one.relations or () for one in utterances), labelled),
    )


def _same(ref_values: Ints, hyp_values: Ints, partner: Ints) -> Flags:
    """Which reference words have a partner with an equal value."""
    same: Flags = partner >= 0
    same[same] = ref_values[same] == hyp_values[partner[same]]
    return same


def _in_place(r: _Side, h: _Side, labelled: bool) -> tuple[Flags, Flags]:
    """Which reference words have the same word, head position and head word (and relation) at their own position."""
    shift = (h.first - r.first)[r.utterance]
    twin = np.arange(len(r.word)) + shift
    twin[twin >= h.first[r.utterance + 1]] = -1
    wanted_head = np.where(r.head == _ROOT, _ROOT, r.head + shift)
    hit = _same(r.word, h.word, twin) & _same(wanted_head, h.head, twin) & _same(r.head_word, h.head_word, twin)
    return hit, (hit & _same(r.relation, h.relation, twin) if labelled else hit)


def _overlap(r: _Side, h: _Side, *, labelled: bool) -> Ints:
    """For each utterance, the multiset overlap of (word, head word), or of (word, head word, relation)."""
    sides = [[side.utterance, side.word, side.head_word, *([side.relation] if labelled else [])] for side in (r, h)]
    items = np.hstack([np.array(side) for side in sides])
    order = np.lexsort(items)
    items = items[:, order]
    begins = np.ones(len(order), np.bool_)
    begins[1:] = (items[:, 1:] != items[:, :-1]).any(0)
    kind, from_ref, kinds = np.cumsum(begins) - 1, order < len(r.word), int(begins.sum())
    shared = np.minimum(np.bincount(kind[from_ref], minlength=kinds), np.bincount(kind[~from_ref], minlength=kinds))
    return np.bincount(np.repeat(items[0, begins], shared), minlength=len(r.first) - 1)
