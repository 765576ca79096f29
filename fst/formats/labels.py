"""Resolve the labels of text formats to word ids.

Whether labels are ids or words holds for a whole file, words may be digits, and a search needs the whole vocabulary
before it starts. So files are scanned first. What was parsed is kept while it is small, and otherwise read again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import cast

import numpy as np

from fst.draft import Draft
from fst.errors import InputError, quoted, warn
from fst.formats.table import Format
from fst.formats.unresolved import EPSILON, ReadSettings, UnresolvedLattices
from fst.io.streams import Source
from fst.symbols import SymbolTable, is_label

OWN_WORDS = "the lattices' own words"

_OTHER_TABLE = (
    "pass --words with the words.txt of the graph that produced these lattices, "
    "or put that beside them and leave --words out"
)
_KEPT_ARCS = 4_000_000


@dataclass(slots=True)
class LabelScan:
    """The distinct labels of one source, found in a first pass."""

    source: Source
    has_ids: bool
    read: Callable[[Source], Iterable[UnresolvedLattices]]
    labels: dict[str, tuple[int | None, str | None]] = field(default_factory=dict)
    """Each label but epsilon, with the line and key where it first stands, as far as they are known."""
    spelt: bool = False
    kept: list[UnresolvedLattices] | None = None

    @property
    def numeric(self) -> bool:
        return not self.spelt and all(map(is_label, self.labels))

    def drafts(self, table: SymbolTable | None) -> Iterator[Draft]:
        ids = {**self._word_ids(table), EPSILON: 0}

        def relabelled(lattices: UnresolvedLattices) -> Draft:
            lattices.draft.label[:] = np.array([ids[label] for label in lattices.labels], np.int32)[
                lattices.draft.label
            ]
            return lattices.draft

        return (relabelled(lattices) for lattices in (self.read(self.source) if self.kept is None else self.kept))

    def _word_ids(self, table: SymbolTable | None) -> dict[str, int]:
        """Map each label to its word id. Digits are read as ids wherever a symbol table from a file allows it."""
        if table is None:
            if not self.numeric:
                raise InputError(
                    self.source.name, None, "this archive has words where the others have ids", _OTHER_TABLE
                )
            return {label: int(label) for label in self.labels}
        chosen = as_words = {label: table.find(label) for label in self.labels}
        if None not in as_words.values() and not self.numeric:
            return cast(dict[str, int], as_words)
        as_ids = {label: int(label) if is_label(label) and int(label) in table else None for label in self.labels}
        if table.name != OWN_WORDS and self.numeric and None not in as_ids.values():
            if None not in as_words.values() and as_words != as_ids:
                warn(f"the labels of {self.source.name} are read as ids, though they are also words of {table.name}")
            chosen = as_ids
        elif None in as_words.values() and not self.spelt:
            chosen = min(as_ids, as_words, key=lambda reading: list(reading.values()).count(None))
        for label, id in chosen.items():
            if id is None:
                what = f"word id {label}" if chosen is as_ids and is_label(label) else f"the label {quoted(label)}"
                raise not_in_table(self.source.name, self.labels[label][0], what, self.labels[label][1], table)
        return {label: id for label, id in chosen.items() if id is not None}


def scan_labels(sources: Sequence[Source], formats: Sequence[Format], reading: ReadSettings) -> dict[Source, LabelScan]:
    """Collect the labels of each source whose labels are text."""
    scans, arcs = {}, 0
    for source, format in zip(sources, formats, strict=True):
        if format.only_ids:
            continue
        source.keep()
        found = scans[source] = LabelScan(source, format.has_ids, partial(format.function("read"), reading=reading))
        kept = []
        try:
            for lattices in found.read(source):
                lattices.draft.check_size(source.limits)
                found.spelt |= lattices.spelt
                only = lattices.draft.keys[0] if len(lattices.draft.keys) == 1 else None
                places: Sequence[tuple[int | None, str | None]] = lattices.places or [(None, only)] * len(
                    lattices.labels
                )
                for label, place in zip(lattices.labels, places, strict=True):
                    found.labels.setdefault(label, place)
                arcs += len(lattices.draft.label)
                kept.append(lattices)
                if arcs > _KEPT_ARCS:
                    kept.clear()
            if arcs <= _KEPT_ARCS:
                found.kept = kept
        except InputError:
            if not source.tolerant:  # Otherwise the second reading meets the damage again, and warns of it.
                raise
        found.labels.pop(EPSILON, None)
    return scans


def choose_table(scans: Sequence[LabelScan], found: SymbolTable | None) -> SymbolTable | None:
    """Choose the table `found` beside the lattices, which may not be theirs, or make one of their own words."""
    spelt = dict.fromkeys(label for one in scans for label in one.labels)
    numeric = [one for one in scans if one.labels and one.numeric]
    if any(one.has_ids for one in numeric) or (found is not None and len(numeric) == len(scans)):
        return found
    if found is not None:
        # A few words among many ids are damage, which the table will show.
        mostly_ids = 2 * sum(map(is_label, spelt)) > len(spelt) and not any(one.spelt for one in scans)
        if mostly_ids or all(found.find(label) is not None for label in spelt):
            return found
    return SymbolTable([EPSILON, *spelt], OWN_WORDS)


def not_in_table(origin: str | None, line: int | None, what: str, key: str | None, table: SymbolTable) -> InputError:
    where = "" if key is None else f" in utterance {quoted(key)}"
    return InputError(origin, line, f"{what}{where} is not in {table.name}", _OTHER_TABLE)
