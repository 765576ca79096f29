"""CSV and TSV, with commas, semicolons, tabs or bars between the cells. Common Voice and Whisper write such files."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from fst.errors import InputError, quoted
from fst.io.streams import Source
from latscore.corpus.stems import file_ending
from latscore.corpus.utterances import Corpus
from latscore.formats.table import Request
from latscore.formats.tables.columns import is_text_column, known_names
from latscore.formats.tables.rows import WHISPER_COLUMNS, Table, from_tables

_DELIMITERS, _ENDINGS = "\t,;|", (".csv", ".tsv")
_TITLE_LINES, _SAMPLE_LINES = 10, 40
_QUOTED = re.compile(r'(?<![^\t\n])"[^"]*(?:""[^"]*)*"(?![^\t\n])')
_NEVER_QUOTED = (WHISPER_COLUMNS, ["client_id", "path"])
"""How the headers of Whisper and of Common Voice begin."""

_Line = tuple[int, str]
_Row = tuple[int, list[str]]


class _Layout(NamedTuple):
    delimiter: str
    first: int
    """The number of the header's line or, if there is none, of the first row's."""
    headed: bool = True


def recognises(source: Source) -> bool:
    """By a header that names known columns. Without one, lines of an id, a tab and words are Kaldi's text."""
    lines = _sample(source)
    if not lines or _layout_by_header(source, lines):
        return bool(lines)
    layout = _layout_by_width(source, lines)
    rows = [_cells(line, layout.delimiter) for number, line in lines if number >= layout.first]
    widths, ending = {len(row) for row in rows}, file_ending(source.name)
    if layout.delimiter != "\t":
        # The first cell of Kaldi's text holds its id and words.
        after_id = sum(len(row) > 1 and len(row[0].split()) == 1 for row in rows)
        return ending == ".csv" and len(rows[0]) > 1 and (len(widths) == 1 or 2 * after_id > len(rows))
    sentences = any(_filled(row) > 2 and any(" " in cell.strip() for cell in row[1:]) for row in rows)
    sentences = sentences or 2 * sum(" " in row[0].strip() and _filled(row) > 1 for row in rows) > len(rows) > 1
    unlike_ids = not re.search(r"[\d ]", lines[0][1]) and all(re.search(r"\d", row[0]) for row in rows[1:])
    headed = len(rows) > 1 and unlike_ids and (len(rows) > 2 or ending == ".tsv")
    return len(widths) == 1 and len(rows[0]) > 1 and (sentences or headed or ending == ".csv")


def read(sources: Sequence[Source], request: Request) -> Corpus:
    return from_tables(sources, _table, request)


def _table(source: Source) -> Table:
    lines = list(source.lines())
    if not (sample := list(islice((one for one in lines if one[1].strip(_DELIMITERS + " ")), _SAMPLE_LINES))):
        return Table(source, [], [])
    layout = _layout_by_header(source, sample) or _layout_by_width(source, sample)
    every = list(_split(source, lines[layout.first - 1 :], layout.delimiter))
    rows = [row for row in every if "".join(row[1]).strip()]
    header = rows[0][1] if rows else []
    names = [cell.strip() for cell in header] if layout.headed else [str(at + 1) for at in range(len(header))]
    if twice := [name for name in known_names(source, names) if names.count(name) > 1]:
        raise InputError(source.name, layout.first, f"two columns are named {quoted(twice[0])}", "rename one")
    width = max((at + 1 for at, name in enumerate(names) if name), default=0)
    records = []
    for number, cells in rows:
        if layout.headed and cells == header:  # Joining files with `cat` repeats it.
            continue
        # Editors strip the tabs from the end of a line.
        if "".join(cells[width:]).strip() or (len(cells) < width and layout.delimiter != "\t"):
            cause = f"this row has {len(cells)} cells, but the first has {width}"
            remedy = f"put double quotes around a cell that contains {layout.delimiter!r}, and fill in every column"
            raise InputError(source.name, number, cause, remedy)
        records.append((number, dict(zip(names, cells + [""] * (width - len(cells)), strict=False))))
    return Table(source, [name for name in names if name], records, _empty_rows(every, dict(lines), width))


def _empty_rows(rows: Sequence[_Row], lines: Mapping[int, str], width: int) -> list[tuple[int, bool]]:
    """The lines of rows with empty cells. After the last filled row, only `""` is one, as spreadsheets pad tables.

    In a table of one column a blank line is one too, unless the file has one after every row.
    """
    empty = [number for number, cells in rows if not "".join(cells).strip()]
    last = max((number for number, cells in rows if "".join(cells).strip()), default=0)
    spaced = all(not lines[number] for number, _ in rows[1::2]) and len(rows) > 3
    return [
        (number, '"' in lines[number])
        for number in empty
        if '"' in lines[number] or (number < last and (lines[number].strip(" ") or (width == 1 and not spaced)))
    ]


def _sample(source: Source) -> list[_Line]:
    lines = source.head().decode(errors="replace").replace("\r\n", "\n").replace("\r", "\n").split("\n", 200)[:200]
    whole = enumerate(lines[:-1] if len(lines) > 2 else lines, 1)
    return list(islice((one for one in whole if one[1].strip(_DELIMITERS + " ")), _SAMPLE_LINES))


def _layout_by_header(source: Source, lines: Sequence[_Line]) -> _Layout | None:
    """The first line with two known names, under any title. In a file named as a table, a column of texts will do."""
    ending = file_ending(source.name)
    for at, (number, line) in enumerate(lines[:_TITLE_LINES]):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = _cells(line, delimiter)
            known, filled = set(known_names(source, cells)), _filled(cells)
            if not known or re.search(r"\d.*\s\S", cells[0].strip()):  # That is an id and words.
                continue
            above = max((_filled(_cells(title, delimiter)) for _, title in lines[:at]), default=0)
            below = [len(_cells(row, delimiter)) for _, row in lines[at + 1 :]]
            # A title has fewer cells than its table, and running text has no steady number of commas.
            steady = 2 * below.count(len(cells)) >= len(below)
            if len(known) > 1:
                found = (steady or 2 * len(known) > filled) and (above < max(filled, 3) or ending in _ENDINGS)
            else:
                named = ending == (".tsv" if delimiter == "\t" else ".csv") and not re.search(r"\d", cells[0])
                found = named and is_text_column(*known) and above < filled and (steady or filled == 1)
                found = found and (filled > 1 or (at == 0 and len(cells) == 1))
            if found:
                return _Layout("," if len(cells) == 1 and ending == ".csv" else delimiter, number)
    return None


def _layout_by_width(source: Source, lines: Sequence[_Line]) -> _Layout:
    """The delimiter that most lines have equally often. Columns that are named by numbers have no header."""

    def steadiness(delimiter: str) -> int:
        widths = [width for _, line in lines if (width := len(_cells(line, delimiter))) > 1]
        return max(map(widths.count, widths), default=0)

    headed = not any(name.isdigit() for name in source.json_keys.values())
    return _Layout(max(_DELIMITERS, key=steadiness), lines[0][0], headed)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == "\t" or '"' not in line:
        return [cell.strip('"') for cell in line.split(delimiter)]
    return next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True))


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _split(source: Source, lines: Sequence[_Line], delimiter: str) -> Iterator[_Row]:
    if delimiter == "\t" and not _has_quoted_cells(lines):
        yield from ((number, line.split("\t")) for number, line in lines)
        return
    texts = (f"{line}\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t")
    limit, done = csv.field_size_limit(min(source.limits.line, 2**31 - 1)), 0
    try:
        for cells in reader:
            yield lines[done][0], cells
            done = reader.line_num
    except csv.Error as error:
        if "limit" in str(error):
            raise source.limits.refusal("line", source.name, lines[done][0], "a cell is longer") from None
        remedy = 'put double quotes around the whole cell, and write "" for one inside it'
        raise InputError(source.name, lines[done][0], "a quoted cell does not end where it should", remedy) from None
    finally:
        csv.field_size_limit(limit)


def _has_quoted_cells(lines: Sequence[_Line]) -> bool:
    """Whether quotation marks in a TSV are syntax, as spreadsheets write it, and not part of the text."""
    header, text = lines[0][1].split("\t"), "\n".join(line for _, line in lines)
    cells = _QUOTED.findall(text)
    if header[0].startswith('"'):
        return True
    if '"' in _QUOTED.sub("", text):
        return False
    # A mark that opens one row's text, and one that closes a later row's, only look like a cell.
    if any("\n" in cell and cell.count("\t") >= len(header) - 1 for cell in cells):
        return False
    verbatim = any(header[: len(known)] == known for known in _NEVER_QUOTED)
    return not verbatim or any(re.search('""|[\t\n]', cell[1:-1]) for cell in cells)
