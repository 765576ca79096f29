"""A set of lattice archives with one symbol table, read as a stream."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from fst.batch import Batch
from fst.draft import Draft
from fst.errors import InputError, quoted, warn
from fst.formats import kaldi_binary, kaldi_text
from fst.formats.detect import KALDI_TEXT, archive_format
from fst.formats.locate import Place, find_symbols, locate
from fst.jit import row_of
from fst.lattice import Lattice, batch_of
from fst.parallel import map_streams
from fst.streams import Source, StrPath
from fst.symbols import SymbolTable, is_label

R = TypeVar("R")
_Survey = Mapping[str, tuple[int, str]]
_OWN_WORDS = "the lattices' own words"
_OTHER_TABLE = "pass --words with the words.txt of the graph that produced these lattices"


def read_lattices(
    place: Place, words: StrPath | SymbolTable | None = None, *, allow_commands: bool = False
) -> Iterator[Lattice]:
    """Yield the lattices of a file, glob, folder, decode directory, Kaldi specifier or `-`, a batch at a time.

    `words` is the symbol table; by default it is looked for beside the lattices and in the experiment's graph
    folder. Commands inside a script file run only with `allow_commands`.
    """
    stream = LatticeStream.of_sources(locate(place, allow_commands=allow_commands), words)
    return (Lattice(batch.only(index), stream.symbols) for batch in stream.batches() for index in range(len(batch)))


class LatticeStream:
    """Lattices that can be gone through once, in batches. Every label is in `symbols`, if there is a table."""

    def __init__(self, parts: Sequence[Iterator[Draft | Batch]], symbols: SymbolTable | None) -> None:
        self._parts = parts
        self.symbols = symbols

    @property
    def spelt_out(self) -> bool:
        """Whether the table was made from the archives' own words, so that no file has its ids."""
        return self.symbols is not None and self.symbols.name == _OWN_WORDS

    @classmethod
    def of_sources(cls, sources: Sequence[Source], words: StrPath | SymbolTable | None) -> LatticeStream:
        table = find_symbols(sources) if words is None else _table(words)
        surveys: dict[Source, _Survey] = {}
        for source in sources:
            if archive_format(source) == KALDI_TEXT:
                source.keep()
                surveys[source] = kaldi_text.survey(source)
        if words is None and len(surveys) == len(sources):
            table = _own_table(list(surveys.values()), table)
        parts = [
            kaldi_text.read(source, _meaning(source, surveys[source], table))
            if source in surveys
            else kaldi_binary.read(source)
            for source in sources
        ]
        return cls([_tolerate(source, part) for source, part in zip(sources, parts, strict=True)], table)

    @classmethod
    def of_lattices(cls, lattices: Iterable[Lattice], words: StrPath | SymbolTable | None) -> LatticeStream:
        rest = iter(lattices)
        first = next(rest, None)
        table = _table(words) if words is not None else first.symbols if first else None

        def batches() -> Iterator[Batch]:
            if first:
                yield batch_of(first)
            for lattice in rest:
                if words is None and lattice.symbols is not table and lattice.symbols != table:
                    raise InputError(
                        cause=f"lattice {quoted(lattice.key)} has another symbol table than those before it",
                        remedy="pass lattices that share one table",
                    )
                yield batch_of(lattice)

        return cls([batches()], table)

    def batches(self) -> Iterator[Batch]:
        return (self._finish(item) for part in self._parts for item in part)

    def map(self, function: Callable[[Batch], R], jobs: int | None = None) -> list[R]:
        """Apply a function to every batch on `jobs` threads, and give the results in the archives' order."""
        return map_streams(lambda item: function(self._finish(item)), self._parts, jobs)

    def _finish(self, item: Draft | Batch) -> Batch:
        if self.symbols is not None and (absent := self.symbols.positions(item.label) < 0).any():
            arc = int(np.argmax(absent))
            state = int(item.source[arc]) if isinstance(item, Draft) else row_of(item.first_arc, arc)
            key = item.keys[row_of(item.first_state, state)]
            raise _not_in_table(item.origin, None, f"word id {item.label[arc]}", key, self.symbols)
        return item.build() if isinstance(item, Draft) else item


def _table(words: StrPath | SymbolTable) -> SymbolTable:
    return words if isinstance(words, SymbolTable) else SymbolTable.read(words)


def _tolerate(source: Source, drafts: Iterator[Draft]) -> Iterator[Draft]:
    try:
        yield from drafts
    except InputError as error:
        if not source.tolerant:
            raise
        warn(f"{error.source}: {error.cause}; the rest of it is left out, as the option p allows")


def _own_table(surveys: Sequence[_Survey], found: SymbolTable | None) -> SymbolTable | None:
    """Archives that spell their words out need no table, and one that merely lies beside them may not be theirs."""
    spelt = dict.fromkeys(label for survey in surveys for label in survey if label != "<eps>")
    if any(survey and all(map(is_label, survey)) for survey in surveys):
        return found
    if found is not None:
        # A few words among many ids are damage, which the table will show.
        mostly_ids = 2 * sum(map(is_label, spelt)) > len(spelt)
        if mostly_ids or all(found.find(label) is not None for label in spelt):
            return found
    return SymbolTable(["<eps>", *spelt], _OWN_WORDS)


def _meaning(source: Source, survey: _Survey, table: SymbolTable | None) -> dict[str, int]:
    """The integer label for each label of a text archive. Digits are ids wherever the table allows it."""
    numeric = all(map(is_label, survey))
    if table is None:
        if not numeric:
            raise InputError(source.name, None, "this archive has words where the others have ids", _OTHER_TABLE)
        return {label: int(label) for label in survey}
    as_words = {label: 0 if label == "<eps>" else table.find(label) for label in survey}
    as_ids = {label: int(label) if is_label(label) and int(label) in table else None for label in survey}
    if numeric and None not in as_ids.values():
        if None not in as_words.values() and as_words != as_ids:
            warn(f"the labels of {source.name} are read as ids, though they are also words of {table.name}")
        chosen = as_ids
    else:
        chosen = min(as_ids, as_words, key=lambda reading: list(reading.values()).count(None))
    for label, meaning in chosen.items():
        if meaning is None:
            what = f"word id {label}" if chosen is as_ids and is_label(label) else f"the label {quoted(label)}"
            raise _not_in_table(source.name, survey[label][0], what, survey[label][1], table)
    return {label: meaning for label, meaning in chosen.items() if meaning is not None}


def _not_in_table(origin: str | None, line: int | None, what: str, key: str, table: SymbolTable) -> InputError:
    return InputError(origin, line, f"{what} in utterance {quoted(key)} is not in {table.name}", _OTHER_TABLE)
