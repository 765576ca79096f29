"""Lattices as readers parse them, with labels that are still text. `labels.py` resolves those to word ids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path

import numpy as np

from fst.batch import Weights
from fst.draft import Draft
from fst.io.streams import Source
from fst.jit import Ints, offsets, rows

EPSILON = "<eps>"

_ENDINGS = {".gz", ".bz2", ".xz", ".slf", ".lat", ".htk", ".txt", ".fst", ".fsa", ".k2", ".nbest", ".mesh", ".score"}
_ENDINGS |= {".json", ".jsonl"}
_ENTRIES_AT_ONCE = 100_000


@dataclass(frozen=True, slots=True)
class ReadSettings:
    """Whether a file's own scales and word penalty go into its costs, and the warnings that reading gave."""

    own_scales: bool = True
    own_penalty: bool = True
    keep_unweighted: bool = False
    """Whether to keep the costs without those as well, because the user may give other weights later."""
    named: str | None = None
    """The format that the user named, if any."""
    notes: dict[str, None] = field(default_factory=dict)
    applied: set[str] = field(default_factory=set)
    """Which of "scales" and "penalty" have changed the costs of some lattice."""

    def note(self, message: str) -> None:
        """Keep a warning, to be given once however many files or readings it holds for."""
        self.notes[message] = None

    def note_unscaled(self, what: str) -> None:
        if self.own_scales:
            self.note(
                f"{what} give no LM scale, so acoustic and LM scores are simply added; pass the decoder's with --lmwt"
            )

    def note_acoustic_only(self) -> None:
        self.note("the lattices have no language-model scores, so the best path is by acoustic scores alone")


@dataclass(frozen=True, slots=True)
class UnresolvedLattices:
    """Lattices whose arcs' labels are indices into `labels`, the file's own texts."""

    draft: Draft
    labels: list[str]
    places: Sequence[tuple[int | None, str]] | None = None
    """The line and the key where each label first stands, if they are known."""
    spelt: bool = False
    """Whether the labels are words for certain, even if they are digits."""


def draft_from_entries(name: str, keys: list[str], record: Ints, entries: Sequence[Ints], weights: Weights) -> Draft:
    """Make a draft from entries (state, target, label), grouped by record. A final state has the target -1.

    A record starts at the state of its first entry. A huge state number costs no memory.
    """
    source, target, label = entries
    arcs, ends = np.flatnonzero(target >= 0), np.flatnonzero(target < 0)
    first_entry = np.searchsorted(record, np.arange(len(keys) + 1))
    filled = np.diff(first_entry) > 0
    first_state, names, number = number_states(
        len(keys), np.append(record, record[arcs]), np.append(source, target[arcs])
    )
    number = number.astype(np.int32)
    start = np.where(filled, np.append(number, 0)[first_entry[:-1]], -1).astype(np.int32)
    finals = weights[ends].as_finals(number[ends], int(first_state[-1]))
    labels = label[arcs].astype(np.int32)
    return Draft(
        name, keys, first_state, start, number[arcs], number[len(record) :], labels, weights[arcs], finals, names
    )


def number_states(count: int, record: Ints, state: Ints) -> tuple[Ints, Ints, Ints]:
    """Number the states that `count` records name, without gaps and in order.

    Gives where each record's states begin, each state's name, and the number for each mention.
    """
    highest = np.full(count, -1, np.int64)
    np.maximum.at(highest, record, state)
    first = offsets(highest + 1)
    if first[-1] > 2 * len(state):
        names, number = np.unique(record.astype(np.int64) << 32 | state, return_inverse=True)
        return np.searchsorted(names, np.arange(count + 1, dtype=np.int64) << 32), names & 0xFFFFFFFF, number
    place, named = first[record] + state, np.zeros(first[-1], np.int64)  # As in most files, there is no need to sort.
    named[place] = 1
    before = offsets(named)
    return before[first], (np.arange(len(named)) - first[rows(first)])[named > 0], before[place]


def one_lattice(source: Source, entries: Sequence[Ints], weights: Weights, labels: list[str]) -> UnresolvedLattices:
    keys, record = [key_from_name(source)], np.zeros(len(entries[0]), np.int64)
    return UnresolvedLattices(draft_from_entries(source.name, keys, record, entries, weights), labels)


Reader = Callable[[Source, ReadSettings], Iterator[UnresolvedLattices]]


def with_own_totals(read: Reader) -> Reader:
    """For a reader of n-best lists whose totals include the decoder's weights: keep the costs without them too."""

    @wraps(read)
    def read_both(source: Source, reading: ReadSettings) -> Iterator[UnresolvedLattices]:
        if not reading.keep_unweighted:
            yield from read(source, reading)
            return
        settings = reading, ReadSettings(True, False), ReadSettings(False, True), ReadSettings(False, False)
        for own, *others in zip(*(read(source, one) for one in settings), strict=True):
            ours, theirs = own.draft.finals, [one.draft.finals for one in others]
            columns = np.column_stack([*(one.graph for one in theirs), theirs[-1].acoustic])
            same = all(np.array_equal(ours.graph, one.graph) for one in theirs)
            yield own if same else replace(own, draft=replace(own.draft, finals=replace(ours, unweighted=columns)))

    return read_both


Entry = tuple[int, int, str, float, float]
"""A state, a target or -1, a word, a graph cost and an acoustic cost."""


def from_entry_lists(source: Source, lattices: Iterable[tuple[str, list[Entry]]]) -> Iterator[UnresolvedLattices]:
    """Gather lattices that were parsed line by line into batches. They have no frames."""
    keys, rows, labels = list[str](), list[tuple[float, ...]](), {EPSILON: 0}

    def gathered() -> UnresolvedLattices:
        table = np.array(rows, np.float64).reshape(-1, 6).T.copy()
        weights = Weights(table[4], table[5], np.zeros(len(rows), np.int32))
        record, *entries = table[:4].astype(np.int64)
        return UnresolvedLattices(draft_from_entries(source.name, keys, record, entries, weights), list(labels))

    for key, entries in lattices:
        rows += [(len(keys), a, b, labels.setdefault(word, len(labels)), *costs) for a, b, word, *costs in entries]
        keys.append(key)
        if len(rows) >= _ENTRIES_AT_ONCE:
            yield gathered()
            keys, rows, labels = [], [], {EPSILON: 0}
    if keys:
        yield gathered()


def key_from_name(source: Source) -> str:
    """Derive the id of a file's only lattice from the file's name, without endings such as .slf and .gz."""
    name = Path(source.path.name if source.path else "1")
    while name.suffix.lower() in _ENDINGS:
        name = Path(name.stem)
    return str(name)
