"""The Python lattice format of Moses, cdec and Joshua: a lattice a line, whose number is its id."""

from __future__ import annotations

import ast
import math
import re
import warnings
from collections.abc import Iterator

from fst.errors import InputError, quoted
from fst.formats.pieces import EPSILON, Entry, Piece, Reading, listed
from fst.streams import Source

_OPENING = re.compile(rb"(\s|\(\))*\(\s*\(\s*\(\s*['\"]")


def recognises(head: bytes) -> bool:
    return _OPENING.match(head) is not None


def read(source: Source, reading: Reading) -> Iterator[Piece]:
    scores = [float(score) for score in re.findall(rb"['\"]\s*,\s*(-?\d+\.?\d*(?:e[-+]?\d\d?)?)\s*,", source.head())]
    plain = bool(scores) and min(scores) >= 0 and 0 < max(scores) <= 1
    if plain:
        reading.note(
            f"the scores of {source.name} lie between 0 and 1, so they are read as probabilities, not logarithms"
        )
    return listed(
        source, ((str(number), _entries(source, number, line.strip(), plain)) for number, line in source.lines())
    )


def _entries(source: Source, number: int, line: str, plain: bool) -> list[Entry]:
    """An arc is (word, scores..., jump). Several scores are added."""
    entries: list[Entry] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python doubts some backslashes in strings.
            nodes = ast.literal_eval(line or "()")
        for node, arcs in enumerate(nodes):
            for word, *scores, jump in arcs:
                if not (isinstance(word, str) and scores and isinstance(jump, int) and 1 <= jump <= len(nodes) - node):
                    raise ValueError
                logs = [(math.log(score) if score else -math.inf) if plain else float(score) for score in scores]
                entries.append((node, node + jump, EPSILON if word in ("", "*EPS*") else word, -sum(logs), 0.0))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError, OverflowError):
        remedy = "write ((('word', score, jump),),), with jumps that stay inside it"
        raise InputError(source.name, number, f"this is not a PLF lattice: {quoted(line)}", remedy) from None
    return [(0, -1, EPSILON, math.inf, 0.0), *entries, (len(nodes), -1, EPSILON, 0.0, 0.0)]
