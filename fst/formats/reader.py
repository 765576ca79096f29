"""Read a set of lattice files that share a symbol table, as a stream of batches."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from fst.batch import FRAME_SHIFT, Batch, Scale
from fst.draft import Draft
from fst.errors import InputError, check_choice, quoted, warn
from fst.formats.kaldi import binary
from fst.formats.kaldi.frame_shift import frame_shift_of
from fst.formats.kaldi.nbest import join_nbest_entries
from fst.formats.labels import OWN_WORDS, LabelScan, choose_table, not_in_table, scan_labels
from fst.formats.locate import Place, find_symbols, locate
from fst.formats.slf.small_files import bundled
from fst.formats.table import FORMAT_NAMES, format_to_read
from fst.formats.unresolved import ReadSettings
from fst.io.json_lines import JsonKeys, parse_keys
from fst.io.limits import DEFAULT_LIMITS, Limits
from fst.io.streams import Source, StrPath, name_of
from fst.jit import Ints, row_of
from fst.lattice import Lattice, batch_of
from fst.parallel import map_streams
from fst.symbols import SymbolTable

R = TypeVar("R")


def read_lattices(
    place: Place,
    words: StrPath | SymbolTable | None = None,
    *,
    format: str | None = None,
    allow_commands: bool = False,
    json_keys: JsonKeys = None,
    max_arcs: int | None = None,
    max_line: int | None = None,
    max_nesting: int | None = None,
    max_cells: int | None = None,
) -> Iterator[Lattice]:
    """Yield the lattices of a file, glob, folder, decode directory, Kaldi specifier or `-`, a batch at a time.

    `words` is the symbol table; by default it is looked for beside the lattices and in the experiment's graph
    folder. The format is found by content. Commands inside a script file run only with `allow_commands`.
    The other keywords are the flags of those names; `max_cells` holds for later searches of these lattices.
    """
    limits = Limits.of({"max_arcs": max_arcs, "max_line": max_line, "max_nesting": max_nesting, "max_cells": max_cells})
    sources = locate(place, allow_commands=allow_commands, limits=limits, json_keys=parse_keys(json_keys))
    stream = LatticeStream.of_sources(sources, words, format, keep_unweighted=True)
    return (
        Lattice(batch.only(index), stream.symbols, stream.lmwt)
        for batch in stream.batches(cycles=True)
        for index in range(len(batch))
    )


@dataclass(frozen=True, slots=True)
class Archive:
    """One source of lattices, with its format and labels."""

    source: Source
    scan: LabelScan | None
    ranked: bool
    """Whether its lattices are the entries of n-best lists."""
    frame_shift: float

    def drafts(self, table: SymbolTable | None) -> Iterator[Draft]:
        drafts = _tolerate(self.source, self.scan.drafts(table) if self.scan else binary.read(self.source))
        drafts = join_nbest_entries(drafts) if self.ranked else drafts
        return (replace(draft, frame_shift=self.frame_shift) for draft in drafts)


class LatticeStream:
    """Lattices that can be read once, in batches. Every label is in `symbols`, if there is a table."""

    def __init__(
        self,
        parts: Sequence[Iterator[Draft | Batch]],
        symbols: SymbolTable | None,
        lmwt: float,
        limits: Limits = DEFAULT_LIMITS,
        archives: Sequence[Archive] = (),
    ) -> None:
        self._parts, self._limits, self._archives = parts, limits, archives
        self.symbols = symbols
        self.lmwt = lmwt
        """The LM weight if the user has none: Kaldi's usual, or 1 where the files' own scales are in the costs."""
        self.has_own_weights = False
        """Whether scales or a word penalty that the files state have changed the costs."""

    @property
    def spelt_out(self) -> bool:
        """Whether the table was made from the archives' own words, so that no file has its ids."""
        return self.symbols is not None and self.symbols.name == OWN_WORDS

    @property
    def has_ids(self) -> bool:
        """Whether some archive gives its words as ids, so that they depend on the table."""
        return any(one.scan is None or one.scan.numeric for one in self._archives)

    @classmethod
    def of_sources(
        cls,
        sources: Sequence[Source],
        words: StrPath | SymbolTable | None,
        format: str | None = None,
        *,
        own_scales: bool = True,
        own_penalty: bool = True,
        keep_unweighted: bool = False,
    ) -> LatticeStream:
        """Open sources. With `own_scales` and `own_penalty`, the weights that a file states go into its costs."""
        if format is not None:
            check_choice("the lattice format", format, FORMAT_NAMES)
        reading, formats = (
            ReadSettings(own_scales, own_penalty, keep_unweighted, format),
            [format_to_read(source, format) for source in sources],
        )
        kaldi = {one.name == "kaldi" for one in formats}
        if len(kaldi) > 1 and reading.own_scales:
            cause = "Kaldi's lattices and other formats have different default weights"
            raise InputError(sources[0].name, None, cause, "score them apart, or pass --lmwt")
        table = find_symbols(sources) if words is None else _table(words)
        pairs = list(bundled(sources, formats))
        sources, formats = [source for source, _ in pairs], [one for _, one in pairs]
        scans = scan_labels(sources, formats, reading)
        for note in reading.notes:
            named = any(note.startswith(source.name) for source in sources)
            warn(note if named else f"{name_of(sources)}: {note}")
        if words is None and len(scans) == len(sources):
            table = choose_table(list(scans.values()), table)
        archives = [
            Archive(
                source,
                scans.get(source),
                format == "kaldi-nbest" and one.name == "kaldi",
                frame_shift_of(source) if one.name == "kaldi" else FRAME_SHIFT,
            )
            for source, one in pairs
        ]
        lmwt = 1.0 if False in kaldi else Scale().lmwt
        stream = cls([one.drafts(table) for one in archives], table, lmwt, sources[0].limits, archives)
        stream.has_own_weights = bool(reading.applied)
        return stream

    @classmethod
    def of_lattices(
        cls,
        lattices: Iterable[Lattice],
        words: StrPath | SymbolTable | None,
        limits: Limits = DEFAULT_LIMITS,
        *,
        own_scales: bool = True,
        own_penalty: bool = True,
    ) -> LatticeStream:
        """Stream lattices from memory, with the costs and words that `of_sources` would give for their files."""
        rest = iter(lattices)
        first = next(rest, None)
        table = _table(words) if words is not None else first.symbols if first else None

        def batches() -> Iterator[Batch]:
            for lattice in chain([first] if first else [], rest):
                if words is None and lattice.symbols is not table and lattice.symbols != table:
                    raise InputError(
                        cause=f"lattice {quoted(lattice.key)} has another symbol table than those before it",
                        remedy="read the lattices in one call of `read_lattices`, or with one table",
                    )
                if own_scales and lattice.lmwt != stream.lmwt:
                    cause = f"lattice {quoted(lattice.key)} has another default LM weight than those before it"
                    raise InputError(cause=cause, remedy="pass lattices of one format, or give lmwt")
                batch = batch_of(lattice, cycles=True)
                arcs, finals = (one.reweighted(own_scales, own_penalty) for one in (batch.arcs, batch.finals))
                stream.has_own_weights |= any((one.unweighted is not None) for one in (arcs, finals))
                yield replace(batch, arcs=arcs, finals=finals, label=_labels_in(lattice, table))

        stream = cls([batches()], table, first.lmwt if first else Scale().lmwt, limits)
        return stream

    def archives(self) -> list[Archive]:
        """Return the archives in a form that other processes can read."""
        found = [
            replace(one, source=source, scan=one.scan and replace(one.scan, source=source, kept=None))
            for one in self._archives
            if (source := one.source.portable())
        ]
        if len(found) < len(self._parts):
            cause = "the workers of --scheduler cannot open a pipe, a script file or lattices in memory"
            raise InputError(cause=cause, remedy="name the archives, or leave that flag out")
        return found

    def batches(self, *, cycles: bool = False) -> Iterator[Batch]:
        """Yield the batches in order. A lattice with a cycle is refused, unless `cycles` is set."""
        return (self._finish(item, cycles) for part in self._parts for item in part)

    def map(self, function: Callable[[Batch], R], jobs: int | None = None, *, cycles: bool = False) -> list[R]:
        """Apply a function to every batch on `jobs` threads, and give the results in the archives' order."""
        return map_streams(lambda item: function(self._finish(item, cycles)), self._parts, jobs)

    def _finish(self, item: Draft | Batch, cycles: bool) -> Batch:
        if self.symbols is not None and (absent := self.symbols.positions(item.label) < 0).any():
            arc = int(np.argmax(absent))
            state = int(item.source[arc]) if isinstance(item, Draft) else row_of(item.first_arc, arc)
            key = item.keys[row_of(item.first_state, state)]
            raise not_in_table(item.origin, None, f"word id {item.label[arc]}", key, self.symbols)
        if isinstance(item, Draft):
            return item.build(self._limits, cycles=cycles)
        return replace(item if cycles else item.acyclic(), limits=self._limits)


def _table(words: StrPath | SymbolTable) -> SymbolTable:
    if isinstance(words, str | os.PathLike):
        return SymbolTable.read(words)
    return words if isinstance(words, SymbolTable) else SymbolTable(words)


def _labels_in(lattice: Lattice, table: SymbolTable | None) -> Ints:
    """Ids that were made up for a file's spelt-out words mean nothing in another table, so those are looked up."""
    own, label = lattice.symbols, batch_of(lattice, cycles=True).label
    if table is None or own is None or own is table or own.name != OWN_WORDS:
        return label
    used, position = np.unique(label, return_inverse=True)
    ids = [table.find(own[one]) if one else 0 for one in used.tolist()]
    if None in ids:
        raise not_in_table(None, None, f"the word {quoted(own[int(used[ids.index(None)])])}", lattice.key, table)
    return np.array(ids, np.int32)[position]


def _tolerate(source: Source, drafts: Iterator[Draft]) -> Iterator[Draft]:
    try:
        yield from drafts
    except InputError as error:
        if not source.tolerant:
            raise
        warn(f"{error.source}: {error.cause}; the rest of it is left out, as the option p allows")
