"""Confusion networks, SRILM's and Kaldi's: a row of slots, each with words and their probabilities."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from fst.errors import InputError, quoted
from fst.formats.pieces import EPSILON, Entry, Piece, Reading, key_of, listed
from fst.streams import Source, split_fields

_MESH = re.compile(rb"\s*((name|posterior)\s.*\s+)*numaligns\s+\d")
_KALDI = re.compile(rb"\s*(\S+[ \t]*[\r\n]+)*\S+[ \t]+\[[ \t]+\S+[ \t]+[\d.]+(e-?\d+)?[ \t]")


def recognises_mesh(head: bytes) -> bool:
    return _MESH.match(head.replace(b"\r", b"\n")) is not None


def recognises_kaldi(head: bytes) -> bool:
    return _KALDI.match(head[:4096]) is not None


def read_kaldi(source: Source, reading: Reading) -> Iterator[Piece]:
    def networks() -> Iterator[tuple[str, list[Entry]]]:
        for number, line in source.lines():
            if fields := split_fields(line):
                *slots, rest = " ".join(["", *fields[1:], ""]).split(" ]")
                if rest.strip() or not all(slot.startswith(" [") for slot in slots):
                    raise InputError(
                        source.name,
                        number,
                        "the line is cut short or damaged",
                        "write `id [ word probability ... ] ...`",
                    )
                arcs = [_slot(source, number, index, split_fields(slot[2:]), 1.0) for index, slot in enumerate(slots)]
                yield fields[0], _joined(arcs)

    return listed(source, networks())


def read_mesh(source: Source, reading: Reading) -> Iterator[Piece]:
    header, slots = {"name": key_of(source), "posterior": "1"}, list[list[Entry]]()
    for number, line in source.lines():
        kind, *rest = split_fields(line) or [""]
        if kind == "align" and rest[:1] == [str(len(slots))]:
            slots.append(_slot(source, number, len(slots), rest[1:], _mass(source, number, header["posterior"]) or 1))
        elif kind in ("name", "numaligns", "posterior") and not slots:
            header[kind] = " ".join(rest)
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
        raise InputError(source.name, number, "a slot is not pairs of a word and its probability", "mend this line")
    # A probability that was printed as 0 still leaves its word for the oracle to find.
    costs = [-math.log(max(_mass(source, number, text) / total, 1e-300)) for text in fields[1::2]]
    words = [EPSILON if word == "*DELETE*" else word for word in fields[::2]]
    return [(index, index + 1, word, cost, 0.0) for word, cost in zip(words, costs, strict=True)]


def _mass(source: Source, number: int, text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(source.name, number, f"expected a probability, found {quoted(text)}", "mend this line")
