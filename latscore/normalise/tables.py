"""The user's tables of replacements, for words and for tags."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fst.errors import InputError, quoted, some, warn
from fst.io.hashes import json_hash
from fst.io.streams import Source, StrPath, split_fields
from latscore.corpus.respelling import Edit, Words
from latscore.corpus.symbols import MARKERS, nfc

Table = StrPath | Mapping[str, str] | None


class Row(NamedTuple):
    file: str | None
    line: int | None
    old: Words
    new: Words


def read_rows(table: Table, encoding: str | None) -> list[Row]:
    """A line has two symbols, or two lists of them with a tab between."""
    if table is None or isinstance(table, Mapping):
        return [Row(None, None, _words(old), _words(new)) for old, new in (table or {}).items()]
    source, rows = Source.file(table, encoding=encoding), []
    for number, line in source.lines():
        fields = _words(line)
        sides = [fields[:1], fields[1:]] if len(fields) == 2 else list(filter(None, map(_words, line.split("\t"))))
        if len(sides) == 2:
            rows.append(Row(source.name, number, *sides))
        elif fields:
            cause = f"expected a symbol and its one replacement, found {quoted(line)}"
            remedy = "if a side has several words, put one tab between the sides; to remove a word, use --ignore"
            raise InputError(source.name, number, cause, remedy)
    if not rows:
        warn(f"{source.name} is empty, so nothing is replaced")
    if joined := [word for row in rows for word in row.old if "\u00a0" in word and not word[:1].isdigit()]:
        warn(f"{source.name}: a no-break space does not part words, so {some(joined)} is one word")
    return rows


def tag_map(rows: Sequence[Row]) -> dict[str, str]:
    for row in rows:
        if len(row.old) != 1 or len(row.new) != 1:
            cause = f"--map-tags turns {_text(row.old)} into {_text(row.new)}"
            raise InputError(row.file, row.line, cause, "give one tag for one")
    return {old[0]: new[0] for old, new in WordMap(rows, tuple, "--map-tags").entries.items()}


class WordMap:
    """Replaces words from left to right, the longest key first."""

    def __init__(self, rows: Sequence[Row], spelt: Callable[[Words], Words], flag: str = "--map-words") -> None:
        """`spelt` does to both sides of each row what is done to a text before the table is applied."""
        kept: dict[Words, tuple[Row, Words]] = {}
        for row in rows:
            old, new = spelt(row.old), spelt(tuple(word for word in row.new if word not in MARKERS))
            if old and (first := kept.setdefault(old, (row, new)))[1] != new:
                cause = f"{flag} turns {_text(old)} into both {_text(first[1])} and {_text(new)}"
                if first[0].old != row.old:
                    cause += f", since normalising makes {_text(first[0].old)} and {_text(row.old)} one"
                raise InputError(row.file, row.line, cause, "list each symbol once")
        if lost := [" ".join(row.old) for row in rows if not spelt(row.old)]:
            warn(f"{flag} has no effect for {some(lost)}, of which nothing is left by the time that it is applied")
        self.entries = {old: new for old, (_, new) in kept.items()}
        self.has_phrases = any(len(old) > 1 for old in kept)
        self._sizes: dict[str, list[int]] = {}
        for first_word, size in sorted({(old[0], len(old)) for old in kept}, reverse=True):
            self._sizes.setdefault(first_word, []).append(size)
        # If no replacement is replaced in its turn, it does not matter which of its forms a side has.
        for old, (row, new) in kept.items():
            for start, stop, again in self.edits(new):
                if again != new[start:stop]:
                    that = "that" if stop - start == len(new) else _text(new[start:stop])
                    cause = f"{flag} turns {_text(old)} into {_text(new)}, and {that} into {_text(again)}"
                    raise InputError(row.file, row.line, cause, "map each symbol straight to its last form")

    @property
    def digest(self) -> str:
        return json_hash({" ".join(old): " ".join(new) for old, new in self.entries.items()})

    def edits(self, words: Sequence[str]) -> Iterator[Edit]:
        done = 0
        for start, word in enumerate(words):
            for size in self._sizes.get(word, ()) if start >= done else ():
                if start + size <= len(words) and (key := tuple(words[start : start + size])) in self.entries:
                    yield Edit(start, done := start + size, self.entries[key])
                    break


def _words(text: str) -> Words:
    return tuple(split_fields(nfc(text)))


def _text(words: Words) -> str:
    return quoted(" ".join(words))
