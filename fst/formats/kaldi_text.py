"""Kaldi's text archives: a key on a line of its own, a line for each arc or final state, then a blank line.

Whether labels are ids or words holds for a whole file, and words may be digits. So a file is read twice:
`survey` lists its labels, and `read` is told what each stands for.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fst.batch import Weights
from fst.draft import Draft
from fst.errors import InputError, quoted, warn
from fst.jit import Bytes, Floats, Ints, kernel
from fst.streams import Source, refill

_ARC = re.compile(rb"\d+\s+\d+\s+\S+(\s+\S+){0,2}")
_FINAL = re.compile(rb"\d+(\s+\S*,\S*)?")
_WEIGHTED = re.compile(rb"\d+\s+(\d+\s+(\S+\s+){1,2})?(?i:[-+]?(?:[\d.]+(?:e[-+]?\d+)?|inf\w*|nan),){2}[\d_]*")

_OK, _BAD_KEY, _BAD_STATE, _BAD_WEIGHT, _BAD_COLUMNS, _MIXED = range(6)
_PROBLEMS = {
    _BAD_KEY: ("expected an utterance id", "remove the blank line above, or put the lattice's id on a line before it"),
    _BAD_STATE: ("expected an arc or a final state", "a blank line must end each lattice before the next id"),
    _BAD_WEIGHT: ("the weight is malformed", "write it as graph,acoustic or graph,acoustic,id_id_id"),
    _BAD_COLUMNS: ("the columns are not those of an arc", "write `from to word graph,acoustic,ids`"),
    _MIXED: ("compact and plain arcs are mixed", "check that this line is whole and its weight has its commas"),
}

# The places in a parser's cursor.
_AT, _LINES, _RECORDS, _ENTRIES, _LABELS, _FAILED_AT, _FAILED_LINE = range(7)
_POWERS = np.array([float(10**power) for power in range(23)])
_INFINITY = np.frombuffer(b"infinity", np.uint8)


def recognises(head: bytes) -> bool:
    """Whether text begins as a lattice archive does, rather than as a transcript whose ids or words are digits."""
    lines = [line.strip() for line in head.splitlines()]
    if any(_WEIGHTED.fullmatch(line) for line in lines[:200]):
        return True
    while lines and not lines[0]:
        del lines[0]
    body = [line for before, line in pairwise(lines[:200]) if before and line]
    if not body or len(lines[0].split()) != 1:
        return False
    arcs = [line.split() for line in body if _ARC.fullmatch(line)]
    finals = [line.split() for line in body if _FINAL.fullmatch(line)]
    states = {fields[0] for fields in arcs + finals}
    linked = sum(fields[1] in states for fields in arcs)
    weighted = any(b"," in fields[-1] for fields in arcs + finals)
    if not arcs:  # Lattices of one state, or a transcript with numbers for ids and no words.
        return len(finals) == len(body) and (weighted or not lines[0].isdigit())
    return len(arcs) + len(finals) >= 0.8 * len(body) and (weighted or not lines[0].isdigit() or linked == len(arcs))


def survey(source: Source) -> dict[str, tuple[int, str]]:
    """Every label in the archive as it is written, with the line and the key where it first stands."""
    found: dict[str, tuple[int, str]] = {}
    try:
        for piece in _pieces(source, warnings=False):
            for label, line, record in zip(piece.labels, piece.label_lines, piece.label_records, strict=True):
                found.setdefault(label, (line, piece.draft.keys[record]))
    except InputError:
        if not source.tolerant:
            raise
    return found


def read(source: Source, meaning: Mapping[str, int]) -> Iterator[Draft]:
    """The archive's lattices in batches. `meaning` gives the integer label for everything that `survey` found."""
    for piece in _pieces(source, warnings=True):
        piece.draft.label[:] = np.array([meaning[label] for label in piece.labels], np.int32)[piece.draft.label]
        yield piece.draft


@dataclass(frozen=True, slots=True)
class _Piece:
    """Lattices whose labels are still positions in `labels`."""

    draft: Draft
    labels: list[str]
    label_lines: list[int]
    label_records: list[int]


def _pieces(source: Source, *, warnings: bool) -> Iterator[_Piece]:
    data, lines, ended = b"", 0, False
    with closing(source.text_blocks()) as blocks:
        while not ended:
            data, ended, damage = refill(data, blocks)
            piece, used, count, problem = _parse(source, data, lines)
            if piece.draft.keys:
                yield piece
            if error := problem or damage:
                raise error
            data, lines = data[used:], lines + count
    if data.strip():
        yield _unclosed(source, data, lines, warnings=warnings)


def _unclosed(source: Source, data: bytes, lines: int, *, warnings: bool) -> _Piece:
    """The last lattice, when no blank line ends it. Editors drop that line, but so does a killed job."""
    piece, _, _, problem = _parse(source, data + b"\n\n", lines)
    draft = piece.draft
    described = np.isfinite(draft.finals.graph)
    complete = bool(described.any())
    described[draft.source] = True
    key = quoted(data.strip().split(b"\n")[0].strip().decode(errors="replace"))
    if problem or not complete or not described.all():
        cause = f"the archive is cut short in lattice {key}" + (f" ({problem.cause})" if problem else "")
        last = lines + data.rstrip().count(b"\n") + 1
        raise InputError(source.name, last, cause, "copy the archive again, or rerun the job that wrote it")
    if warnings and not data.endswith(b"\n"):
        warn(f"{source.name} has no line end after its last lattice, {key}; check that it was not cut short")
    return piece


def _parse(source: Source, data: bytes, lines_before: int) -> tuple[_Piece, int, int, InputError | None]:
    """The lattices that a blank line ends, the bytes and lines that they take, and the fault that stopped parsing."""
    size = data.count(b"\n") + 1
    records, labels = np.empty((size, 2), np.int64), np.empty((size, 4), np.int64)
    entries, weights = np.empty((4, size), np.int64), Weights.empty(size)
    slots = np.zeros(1 << (2 * size).bit_length(), np.int32)
    cursor = np.zeros(7, np.int64)
    status = _lines(
        np.frombuffer(data, np.uint8),
        cursor,
        records,
        entries,
        (weights.graph, weights.acoustic, weights.frames),
        labels,
        slots,
    )
    used, lines, count, entry_count, label_count, failed_at, failed_line = cursor.tolist()
    problem = None
    if status != _OK:
        cause, remedy = _PROBLEMS[status]
        text = data[failed_at : data.index(b"\n", failed_at)].decode(errors="replace")
        problem = InputError(source.name, lines_before + failed_line, f"{cause}: {quoted(text)}", remedy)

    def texts(spans: Ints) -> list[str]:
        found = []
        for low, high in spans.tolist():
            try:
                found.append(data[low:high].decode().lstrip("\ufeff"))
            except UnicodeDecodeError:
                raise source.not_utf8(lines_before + data.count(b"\n", 0, low) + 1) from None
        return found

    labels = labels[:label_count]
    draft = _draft(source.name, texts(records[:count]), entries[:, :entry_count], weights[:entry_count])
    piece = _Piece(draft, texts(labels[:, :2]), (labels[:, 2] + lines_before).tolist(), labels[:, 3].tolist())
    return piece, used, lines, problem


def _draft(name: str, keys: list[str], entries: Ints, weights: Weights) -> Draft:
    """Number the states that occur, so that a huge state number costs nothing."""
    record, source, target, label = entries
    arcs, ends = np.flatnonzero(target >= 0), np.flatnonzero(target < 0)
    named = np.concatenate([record << 32 | source, record[arcs] << 32 | target[arcs]])
    names, number = np.unique(named, return_inverse=True)
    number = number.astype(np.int32)
    first_entry = np.searchsorted(record, np.arange(len(keys) + 1))
    start = np.where(np.diff(first_entry) > 0, np.append(number, 0)[first_entry[:-1]], -1).astype(np.int32)
    finals = Weights.not_final(len(names))
    finals.put(number[ends], weights[ends])
    first_state = np.searchsorted(names, np.arange(len(keys) + 1) << 32)
    return Draft(
        name,
        keys,
        first_state,
        start,
        number[arcs],
        number[len(record) :],
        label[arcs].astype(np.int32),
        weights[arcs],
        finals,
        names & 0xFFFFFFFF,
    )


@kernel
def _lines(
    data: Bytes,
    cursor: Ints,
    records: Ints,
    entries: Ints,
    weights: tuple[Floats, Floats, Ints],
    labels: Ints,
    slots: Ints,
) -> int:
    """Parse whole lines. An entry is (record, source, target or -1 for a final state, label)."""
    graph, acoustic, frames = weights
    low, high = np.empty(6, np.int64), np.empty(6, np.int64)
    at, line, record, entry, label_count = cursor[0], cursor[0], cursor[0], cursor[0], cursor[0]
    inside, layout = False, 0
    while True:
        cursor[_FAILED_AT], cursor[_FAILED_LINE] = at, line + 1
        fields, at = _split(data, at, low, high)
        if fields < 0:
            return _OK
        line += 1
        last = min(fields, 6) - 1
        if fields == 0:
            record += inside
            inside, layout = False, 0
            cursor[_AT], cursor[_LINES], cursor[_RECORDS] = at, line, record
            cursor[_ENTRIES], cursor[_LABELS] = entry, label_count
            continue
        source = _whole(data, low[0], high[0])
        if not inside:
            if fields > 5 or (fields > 1 and source >= 0):
                return _BAD_KEY
            records[record, 0], records[record, 1] = low[0], high[last]
            inside = True
            continue
        target = _whole(data, low[1], high[1]) if fields > 2 else -1
        if source < 0 or (fields > 2 and target < 0):
            return _BAD_STATE
        comma = _find_comma(data, low[last], high[last])
        weighted = fields in (2, 5) or (fields == 4 and comma < high[last])
        graph[entry], acoustic[entry], frames[entry] = 0.0, 0.0, 0
        if weighted:
            graph[entry], acoustic[entry], frames[entry] = _weight(data, low[last], comma, high[last])
            if frames[entry] < 0:
                return _BAD_WEIGHT
        label = 0
        if fields > 2:
            word = last - weighted
            if fields > 5 or (fields == 4 and word == 3 and _whole(data, low[2], high[2]) < 0):
                return _BAD_COLUMNS
            if layout not in (0, word):
                return _MIXED
            layout = word
            if word == 3:
                frames[entry] = _whole(data, low[2], high[2]) > 0
            slot = _slot(data, low[word], high[word], labels, slots)
            if slots[slot] == 0:
                new = labels[label_count]
                new[0], new[1], new[2], new[3] = low[word], high[word], line, record
                label_count += 1
                slots[slot] = label_count
            label = slots[slot] - 1
        entries[0, entry], entries[1, entry], entries[2, entry], entries[3, entry] = record, source, target, label
        entry += 1


@kernel
def _split(data: Bytes, at: int, low: Ints, high: Ints) -> tuple[int, int]:
    """Note where a line's first fields lie. Return their number (-1 if the line has no end) and the next line."""
    fields, size = 0, len(data)
    while at < size:
        if data[at] == 10:
            return fields, at + 1
        if data[at] == 32 or data[at] == 9:
            at += 1
            continue
        start = at
        while at < size and data[at] != 32 and data[at] != 9 and data[at] != 10:
            at += 1
        if fields < len(low):
            low[fields], high[fields] = start, at
        fields += 1
    return -1, at


@kernel
def _whole(data: Bytes, low: int, high: int) -> int:
    """A whole number below 2**31, or -1."""
    value = 0
    for at in range(low, high):
        value = 10 * value + data[at] - 48
        if not 48 <= data[at] <= 57 or value >= 1 << 31:
            return -1
    return value if low < high else -1


@kernel
def _find_comma(data: Bytes, at: int, high: int) -> int:
    while at < high and data[at] != 44:
        at += 1
    return at


@kernel
def _weight(data: Bytes, low: int, comma: int, high: int) -> tuple[float, float, int]:
    """The two costs and the number of transition ids, which is -1 if anything is malformed."""
    second = _find_comma(data, comma + 1, high)
    graph, acoustic = _real(data, low, comma), _real(data, comma + 1, min(second, high))
    ids, sound = int(second + 1 < high), graph == graph and acoustic == acoustic
    for at in range(second + 1, high):
        ids += data[at] == 95
        sound &= (data[at] == 95) | ((data[at] >= 48) & (data[at] <= 57))
    return graph, acoustic, ids if sound else -1


@kernel
def _real(data: Bytes, at: int, high: int) -> float:
    """A decimal number or infinity, or NaN. It is correctly rounded up to 15 digits and exponents of 22."""
    sign = -1.0 if at < high and data[at] == 45 else 1.0
    at += at < high and (data[at] == 45 or data[at] == 43)
    if high - at in (3, 8):
        infinite = True
        for i in range(high - at):
            infinite &= data[at + i] | 32 == _INFINITY[i]
        if infinite:
            return sign * np.inf
    digits, mantissa, exponent, point = 0, 0, 0, False
    while at < high and (48 <= data[at] <= 57 or (data[at] == 46 and not point)):
        if data[at] == 46:
            point = True
        else:
            digits += 1
            if mantissa < 100_000_000_000_000_000:
                mantissa = 10 * mantissa + data[at] - 48
                exponent -= point
            else:
                exponent += not point
        at += 1
    if digits == 0:
        return np.nan
    if at < high:
        signed = at + 1 < high and (data[at + 1] == 45 or data[at + 1] == 43)
        power = _whole(data, at + 1 + signed, high)
        if data[at] | 32 != 101 or power < 0:
            return np.nan
        exponent += -power if data[at + 1] == 45 else power
    scale: float = _POWERS[abs(exponent)] if abs(exponent) < len(_POWERS) else 10.0 ** float(min(abs(exponent), 308))
    return sign * (mantissa / scale if exponent < 0 else mantissa * scale)


@kernel
def _slot(data: Bytes, low: int, high: int, labels: Ints, slots: Ints) -> int:
    """The slot of an open-addressed table that holds this label's number plus one, or the free slot for it."""
    code = 0
    for at in range(low, high):
        code = (code * 16777619 + data[at]) & 0xFFFFFFFF
    slot = (code * 1540483477 >> 20) & (len(slots) - 1)
    while slots[slot]:
        other = labels[slots[slot] - 1, 0]
        same = labels[slots[slot] - 1, 1] - other == high - low
        for i in range(high - low):
            same = same and data[other + i] == data[low + i]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot
