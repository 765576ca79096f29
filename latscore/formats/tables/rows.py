"""Make a corpus from the rows of tables, whatever their syntax."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from sys import intern
from typing import Any, NamedTuple

from fst.errors import InputError, counted, quoted, some, warn
from fst.io.streams import Source, split_fields
from latscore.corpus.stems import audio_stem
from latscore.corpus.symbols import nfc
from latscore.corpus.tracks import track_names
from latscore.corpus.utterances import Corpus, Segment, duplicate_id, with_traits
from latscore.formats.recordings.segments import Cue, from_cues, in_time_or_warn
from latscore.formats.table import Request
from latscore.formats.tables.columns import Columns, find_columns, is_text_column
from latscore.formats.times import seconds_in
from latscore.formats.transcripts import from_symbols

WHISPER_COLUMNS = ["start", "end", "text"]


class Table(NamedTuple):
    source: Source
    names: Collection[str]
    rows: Sequence[tuple[int, Mapping[str, Any]]]
    """Each with the number of its line."""
    empty: Sequence[tuple[int, bool]] = ()
    """The lines of other rows, whose cells are all empty; and whether each is `""`, and so surely no mere gap."""


@dataclass(slots=True)
class _Row:
    source: Source
    line: int
    id: str | None
    symbols: Sequence[str]
    speaker: str | None
    segment: Segment | None
    other_id: str | None = field(default=None)


def from_tables(sources: Sequence[Source], table_of: Callable[[Source], Table], request: Request) -> Corpus:
    """A row is an utterance. But a table with times and no ids, such as Whisper's TSV, is one recording."""
    tables = {source: table_of(source) for source in sources}
    found = {
        source: find_columns(source, table.names, hypothesis=request.hypothesis)
        for source, table in tables.items()
        if table.names
    }
    if found and all(one.start and not (one.id or one.recording) for one in found.values()):
        corpus = from_cues(sources, lambda one: _cues(tables[one], found[one]) if one in found else (), request)
    else:
        corpus = _utterances([row for source in found for row in _rows(tables.pop(source), found[source])], request)
    part = f"column {some(dict.fromkeys(one.text for one in found.values()))}"
    return with_traits(corpus, part=part)


def _utterances(rows: Sequence[_Row], request: Request) -> Corpus:
    timeline = [row.segment for row in rows if row.segment]
    numbered = not timeline and all(row.id is None for row in rows)
    # NeMo names an utterance by its audio file and its offset.
    by_offset = any(row.segment and row.id is None for row in rows)
    counts = Counter(one.recording for one in timeline)
    several = by_offset and len(counts) < len(timeline)
    by_id: dict[str, _Row] = {}
    for position, row in enumerate(rows, 1):
        id = str(position) if numbered else row.id or row.other_id
        if row.segment and row.id is None and (several or id is None):
            id = f"{row.segment.recording}_{row.segment.start:.2f}-{row.segment.end:.2f}"
        if not id:
            raise InputError(row.source.name, row.line, "this row has no id", "give it one, or remove the row")
        if (first := by_id.setdefault(id, row)) is not row:
            error = duplicate_id(row.source.name, row.line, id, f"at {first.source.name}:{first.line}")
            raise InputError(error.source, error.line, error.cause, f"{error.remedy}, or pass --columns id=NAME")
    placed = [row.segment._replace(id=id) for id, row in by_id.items() if row.segment]
    placed = _without_lone_channels(placed) if len(placed) == len(rows) else []
    names = track_names(placed)
    parts: dict[str, dict[str, Any]] = {id: {"speaker": row.speaker} for id, row in by_id.items() if row.speaker}
    for segment in placed:
        parts.setdefault(segment.id, {})["document"] = names[segment.track]
    symbols = {id: row.symbols for id, row in by_id.items()}
    corpus = from_symbols(symbols, request.name, request.separator, numbered=numbered, parts=parts)
    others = {} if several else {id: row.other_id for id, row in by_id.items() if row.other_id not in (None, id)}
    return with_traits(corpus, timeline=tuple(placed), other_ids=others)


def _without_lone_channels(segments: list[Segment]) -> list[Segment]:
    """Toolkits number channels differently, so a channel is kept only where it tells tracks apart."""
    if len({one.track for one in segments}) > len({one.track[0] for one in segments}):
        return segments
    return [one._replace(channel=None) for one in segments]


def _rows(table: Table, columns: Columns) -> Iterator[_Row]:
    named = {table.source.json_keys[role] for role in ("ref", "text") if role in table.source.json_keys}
    both_sides = len({*filter(is_text_column, table.names), *named.intersection(table.names), columns.text}) > 1
    if table.empty and not (columns.id or columns.recording or both_sides):
        # Rows pair by position with those of another file, so an empty one is an utterance.
        rows = [*table.rows, *((line, {columns.text: ""}) for line, _ in table.empty)]
        if gaps := [line for line, sure in table.empty if not sure]:
            fact = f"as rows have no ids, an empty row counts as an utterance ({len(gaps):,} in all)"
            warn(f"{table.source.name}:{gaps[0]}: {fact}; if it is only a gap, remove it")
        table = table._replace(rows=sorted(rows, key=lambda row: row[0]))
    texts = _texts(table, columns.text)
    for (line, row), text in zip(table.rows, texts, strict=True):
        id, recording = _name(row.get(columns.id or "")), _name(row.get(columns.recording or ""))
        start, end = _times(row, columns) if recording and columns.start else (None, None)
        if start is None and recording and columns.start == "offset":  # NeMo leaves out an offset of 0.
            start, end = _times({**row, "offset": 0}, columns)
        segment, other = None, _name(row.get("supervision")) or (recording if start is None else None)
        if recording and start is not None and end is not None:
            segment = Segment("", audio_stem(recording), _name(row.get(columns.channel or "")), start, end)
            if columns.id == columns.recording:
                id, other = None, id
        if columns.id and not (id or segment):
            cause = f"this row has no id under {quoted(columns.id)}"
            raise InputError(table.source.name, line, cause, "give it one, or remove the row")
        symbols = tuple(map(intern, split_fields(text)))
        yield _Row(table.source, line, id, symbols, _name(row.get(columns.speaker or "")), segment, other)


def _cues(table: Table, columns: Columns) -> list[Cue]:
    cues = []
    for (line, row), text in zip(table.rows, _texts(table, columns.text), strict=True):
        start, end = _times(row, columns)
        if start is None:
            cause = f"expected a time under {quoted(columns.start or '')}"
            raise InputError(table.source.name, line, cause, "write seconds, such as 12.34, or remove the row")
        cues.append(Cue(text, start, end, _name(row.get(columns.speaker or ""))))
    # Whisper and whisper.cpp write whole milliseconds. No segment is spoken for 100 seconds.
    whole = all(float(time or 0).is_integer() for cue in cues for time in cue[1:3])
    if whole and any((cue.end or 0) - (cue.start or 0) >= 100 for cue in cues):
        cues = [cue._replace(start=(cue.start or 0) / 1000, end=(cue.end or 0) / 1000) for cue in cues]
        if list(table.names) == WHISPER_COLUMNS:  # Its own order is kept, as in its JSON.
            return cues
    return in_time_or_warn(table.source, cues)


def _texts(table: Table, column: str) -> list[str]:
    texts, nulls = [], []
    for line, row in table.rows:
        text = row.get(column)
        if isinstance(text, list) and all(isinstance(word, str) for word in text) and column == "words":
            text = " ".join(text)
        elif text is None and column in row:
            text = ""
            nulls.append(line)
        if not isinstance(text, str):
            remedy = 'give this row one, or "" if it has no words'
            raise InputError(table.source.name, line, f"expected a string under {quoted(column)}", remedy)
        texts.append(text)
    if nulls:
        warn(f"{table.source.name}:{nulls[0]}: {quoted(column)} is null in {counted(len(nulls), 'row')}: read as empty")
    return texts


def _times(row: Mapping[str, Any], columns: Columns) -> tuple[float | None, float | None]:
    start, end, duration = (seconds_in(row.get(name or "")) for name in (columns.start, columns.end, columns.duration))
    return (None, None) if start is None else (start, max(start, start + (duration or 0) if end is None else end))


def _name(value: object) -> str | None:
    """An id or a speaker. A dataset of Hugging Face keeps the audio's path inside an object."""
    value = value.get("path") if isinstance(value, dict) else value
    return nfc(str(value).strip()) or None if isinstance(value, str | int) else None
