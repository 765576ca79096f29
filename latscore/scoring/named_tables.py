"""The symbol tables that a run's flags name. One may serve several sets of lattices."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from fst.errors import InputError, warn
from fst.formats.locate import find_symbols
from fst.io.streams import Source, StrPath
from fst.symbols import SymbolTable


@dataclass
class _Use:
    name: str
    sources: Sequence[Source]
    checked: bool = False

    @cached_property
    def own(self) -> SymbolTable | None:
        """The table that these lattices would have if none were named."""
        with suppress(InputError):  # It is not read for the run, so it may be ambiguous or damaged.
            return find_symbols(self.sources)
        return None


class NamedTables:
    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._tables: dict[StrPath, SymbolTable] = {}
        self._uses: dict[int, list[_Use]] = {}

    def read(self, path: StrPath) -> SymbolTable:
        """Only once, as it may be a pipe."""
        if path not in self._tables:
            self._tables[path] = SymbolTable.read(path, self._encoding)
        return self._tables[path]

    def note_use(self, table: SymbolTable, name: str, sources: Sequence[Source]) -> None:
        """Warn if a table that may have been named for one set of lattices replaces another set's own."""
        uses = self._uses.setdefault(id(table), [])
        uses.append(_Use(name, sources))
        if len(uses) < 2 or all(one.own == uses[0].own for one in uses):
            return
        for one in uses:
            if not one.checked and one.own and any(table.get(id, word) != word for id, word in one.own.items()):
                warn(
                    f"{one.name}: {table.name} is used in place of {one.own.name}, which gives its ids other words; "
                    "unless that is meant, put each set's table beside it as words.txt and leave --words out"
                )
            one.checked = True
