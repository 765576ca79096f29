"""What every reader but Kaldi's binary one gives: lattices whose labels are still text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fst.batch import Weights
from fst.draft import Draft
from fst.jit import Ints
from fst.streams import Source

EPSILON = "<eps>"
FRAMES_A_SECOND = 100

_ENDINGS = {".gz", ".bz2", ".xz", ".slf", ".lat", ".htk", ".txt", ".fst", ".fsa", ".k2", ".nbest", ".mesh", ".score"}
_ENTRIES_AT_ONCE = 100_000


@dataclass(frozen=True, slots=True)
class Reading:
    """How to read. A file's own scales and penalty are worked into its costs, unless the user has others."""

    own_scales: bool = True
    own_penalty: bool = True
    notes: dict[str, None] = field(default_factory=dict)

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
class Piece:
    """Lattices whose labels are positions in `labels`."""

    draft: Draft
    labels: list[str]
    places: list[tuple[int, str]] | None = None
    """The line and the key where each label first stands, if they are known."""
    spelt: bool = False
    """Whether the labels are words for certain, even if they are digits."""


def numbered(name: str, keys: list[str], record: Ints, entries: Sequence[Ints], weights: Weights) -> Draft:
    """A draft from entries (state, target, label) in order of record; a final state has the target -1.

    A record starts at the state of its first entry. A huge state number costs no memory.
    """
    source, target, label = entries
    arcs, ends = np.flatnonzero(target >= 0), np.flatnonzero(target < 0)
    first_entry = np.searchsorted(record, np.arange(len(keys) + 1))
    highest = np.full(len(keys), -1, np.int64)
    filled = np.diff(first_entry) > 0
    if filled.any():
        highest[filled] = np.maximum.reduceat(np.maximum(source, target), first_entry[:-1][filled])
    names = None
    if (highest < 2 * np.diff(first_entry)).all():  # As in most files, there are few gaps, and no need to sort.
        first_state = np.append(0, np.cumsum(highest + 1))
        number = np.concatenate([first_state[record] + source, first_state[record[arcs]] + target[arcs]])
    else:
        named = np.concatenate([record << 32 | source, record[arcs] << 32 | target[arcs]])
        names, number = np.unique(named, return_inverse=True)
        first_state = np.searchsorted(names, np.arange(len(keys) + 1) << 32)
        names &= 0xFFFFFFFF
    number = number.astype(np.int32)
    start = np.where(filled, np.append(number, 0)[first_entry[:-1]], -1).astype(np.int32)
    finals = Weights.not_final(int(first_state[-1]))
    finals.put(number[ends], weights[ends])
    labels = label[arcs].astype(np.int32)
    return Draft(
        name, keys, first_state, start, number[arcs], number[len(record) :], labels, weights[arcs], finals, names
    )


def one_lattice(source: Source, key: str, entries: Sequence[Ints], weights: Weights, labels: list[str]) -> Piece:
    return Piece(numbered(source.name, [key], np.zeros(len(entries[0]), np.int64), entries, weights), labels)


Entry = tuple[int, int, str, float, float]
"""A state, a target or -1, a word, a graph cost and an acoustic cost."""


def listed(source: Source, lattices: Iterable[tuple[str, list[Entry]]]) -> Iterator[Piece]:
    """Pieces from lattices that were parsed line by line. They have no frames."""
    keys, rows, labels = list[str](), list[tuple[float, ...]](), {EPSILON: 0}

    def piece() -> Piece:
        table = np.array(rows, np.float64).reshape(-1, 6).T.copy()
        weights = Weights(table[4], table[5], np.zeros(len(rows), np.int32))
        record, *entries = table[:4].astype(np.int64)
        return Piece(numbered(source.name, keys, record, entries, weights), list(labels))

    for key, entries in lattices:
        rows += [(len(keys), a, b, labels.setdefault(word, len(labels)), *costs) for a, b, word, *costs in entries]
        keys.append(key)
        if len(rows) >= _ENTRIES_AT_ONCE:
            yield piece()
            keys, rows, labels = [], [], {EPSILON: 0}
    if keys:
        yield piece()


def key_of(source: Source) -> str:
    """The id of a file's only lattice: its name, without the endings that say what kind of file it is."""
    name = Path(source.path.name if source.path else "1")
    while name.suffix.lower() in _ENDINGS:
        name = Path(name.stem)
    return str(name)


def decoded(source: Source, texts: Iterable[bytes]) -> list[str]:
    try:
        return [text.decode() for text in texts]
    except UnicodeDecodeError:
        raise source.not_utf8(None) from None
