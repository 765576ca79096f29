"""Confusion networks, SRILM's and Kaldi's: a row of slots, each with words and their probabilities."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from fst.batch import Weights
from fst.draft import Draft
from fst.errors import InputError, quoted
from fst.formats.fields import Fields
from fst.formats.pieces import EPSILON, Entry, Piece, Reading, decoded, key_of, line_batches, listed
from fst.jit import offsets, rows
from fst.streams import Source, split_fields

_LEAST = 1e-300
"""A probability that was printed as 0 still leaves its word for the oracle to find."""
_MESH = re.compile(rb"\s*((name|posterior)[ \t].*\n\s*){0,2}numaligns\s+\d")
_KALDI = re.compile(rb"\s*(\S+[ \t]*[\r\n]+)*\S+[ \t]+\[[ \t]+\S+[ \t]+[\d.]+(e-?\d+)?[ \t]")


def recognises_mesh(head: bytes) -> bool:
    return _MESH.match(head.replace(b"\r", b"\n")) is not None


def recognises_kaldi(head: bytes) -> bool:
    return _KALDI.match(head[:4096]) is not None


def read_kaldi(source: Source, reading: Reading) -> Iterator[Piece]:
    """Lines of `id [ word probability ... ] ...`."""
    for data, lines in line_batches(source):
        if len((fields := Fields(source, data, lines, comments=False)).sizes):
            yield _networks(fields)


def _networks(fields: Fields) -> Piece:
    source, first, row = fields.source, fields.first, rows(fields.first)
    mark = np.where(fields.high - fields.low == 1, np.frombuffer(fields.data, np.uint8)[fields.low], 0)
    mark[first[:-1]] = 0
    opens, closes = mark == ord("["), mark == ord("]")
    depth = np.cumsum(opens, dtype=np.int32) - np.cumsum(closes, dtype=np.int32)
    wanted = (~closes).astype(np.int32)
    wanted[first[:-1]] = 0
    wrong = (depth != wanted) | np.append(depth[:-1] != 0, False) & np.append(opens[1:], False)
    wrong[first[1:] - 1] |= depth[first[1:] - 1] != 0
    if wrong.any():
        line, remedy = fields.line_of(int(wrong.argmax())), "write `id [ word probability ... ] ...`"
        raise InputError(source.name, line, "the line is cut short or damaged", remedy)
    slots = np.flatnonzero(opens)
    sizes = np.flatnonzero(closes) - slots - 1
    if (odd := slots[(sizes == 0) | (sizes % 2 == 1)]).size:
        raise _unpaired(source, fields.line_of(int(odd[0])))
    words = np.flatnonzero((depth == 1) & ~opens)[::2]
    mass = fields.reals(words + 1)
    fields.need(np.where((mass >= 0) & (mass < np.inf), mass, np.nan), words + 1, "a probability")
    label, texts = fields.words(words)
    first_state = offsets(np.bincount(row[slots], minlength=len(fields.sizes)) + 1)
    state = np.repeat(np.arange(len(slots)) + row[slots], sizes // 2).astype(np.int32)
    weights, finals = Weights.free(len(words)), Weights.not_final(int(first_state[-1]))
    weights.graph[:] = -np.log(np.maximum(mass, _LEAST))
    finals.put(first_state[1:] - 1, Weights.free(len(fields.sizes)))
    spans = zip(fields.low[first[:-1]].tolist(), fields.high[first[:-1]].tolist(), strict=True)
    keys = [key.lstrip("\ufeff") for key in decoded(source, (fields.data[low:high] for low, high in spans))]
    arcs = state, state + 1, label.astype(np.int32), weights
    draft = Draft(source.name, keys, first_state, first_state[:-1].astype(np.int32), *arcs, finals)
    return Piece(draft, [EPSILON if word == "*DELETE*" else word for word in decoded(source, texts)])


def read_mesh(source: Source, reading: Reading) -> Iterator[Piece]:
    header, slots = {"name": key_of(source), "posterior": "1"}, list[list[Entry]]()
    for number, line in source.lines():
        kind, *rest = split_fields(line) or [""]
        if kind == "align" and rest[:1] == [str(len(slots))] and len(slots) < source.limits.arcs:
            slots.append(_slot(source, number, len(slots), rest[1:], _mass(source, number, header["posterior"]) or 1))
        elif kind in ("name", "numaligns", "posterior") and not slots:
            header[kind] = " ".join(rest)
            if kind == "numaligns" and _mass(source, number, header[kind], "a count") > source.limits.arcs:
                raise source.limits.too_many_arcs(source.name, number, "the mesh claims")
        elif kind not in ("", "reference", "hyps", "info", "time"):
            raise InputError(
                source.name, number, f"expected slot {len(slots)}, found {quoted(line)}", "give one mesh a file"
            )
    if header.get("numaligns") != str(len(slots)):
        cause = f"the mesh is cut short: it promises {header.get('numaligns')} slots, and has {len(slots)}"
        raise InputError(source.name, None, cause, "copy it again")
    return listed(source, [(header["name"], _joined(slots))])


def _joined(slots: Sequence[list[Entry]]) -> list[Entry]:
    return [*(arc for slot in slots for arc in slot), (len(slots), -1, EPSILON, 0.0, 0.0)]


def _slot(source: Source, number: int, index: int, fields: Sequence[str], total: float) -> list[Entry]:
    if not fields or len(fields) % 2:
        raise _unpaired(source, number)
    costs = [-math.log(max(_mass(source, number, text) / total, _LEAST)) for text in fields[1::2]]
    words = [EPSILON if word == "*DELETE*" else word for word in fields[::2]]
    return [(index, index + 1, word, cost, 0.0) for word, cost in zip(words, costs, strict=True)]


def _unpaired(source: Source, number: int) -> InputError:
    return InputError(source.name, number, "a slot is not pairs of a word and its probability", "mend this line")


def _mass(source: Source, number: int, text: str, what: str = "a probability") -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(source.name, number, f"expected {what}, found {quoted(text)}", "mend this line")
