"""Transcripts in other layouts than Kaldi's: NIST's TRN, plain lines and JSON Lines manifests."""

from __future__ import annotations

import re
from collections.abc import Iterator

from fst.errors import InputError, quoted
from fst.formats.nbest import ID_KEYS, json_records
from fst.streams import Source, split_fields

Line = tuple[int, str, list[str]]
"""A line's number, its id and its symbols."""

_TRN = re.compile(r"(.*\s)?\(\s*([^()\s]+)(\s+-?[\d.]+)?\s*\)")
_ALTERNATION = re.compile(r"\{[^{}]*/[^{}]*\}")
_TIME = rb"\d+\.\d+"
_TIMED = re.compile(rb"\S+\s+\S+\s+(\S+\s+)?%s\s+%s(\s.*)?" % (_TIME, _TIME))
_TEXT_KEYS = ("pred_text", "text")


def _first_lines(head: bytes) -> list[bytes]:
    lines = [line.strip() for line in head.splitlines()[:50]]
    return [line for line in lines if line and not line.startswith(b";;")]


def is_trn(head: bytes) -> bool:
    """Whether every line ends in a bracket of its own."""
    found = [_TRN.fullmatch(line.decode(errors="replace")) for line in _first_lines(head)]
    return bool(found) and len({one[2] for one in found if one}) == len(found)


def is_stm_or_ctm(head: bytes) -> bool:
    lines = _first_lines(head)
    return bool(lines) and 2 * sum(_TIMED.fullmatch(line) is not None for line in lines) > len(lines)


def is_manifest(head: bytes) -> bool:
    return re.match(rb'\s*\{\s*"', head) is not None


def trn_lines(source: Source) -> Iterator[Line]:
    """Sphinx puts a score after the id. Brackets around a word are part of its spelling, as in sclite without -D."""
    for number, line in source.lines():
        if (line := line.strip(" \t")) and not line.startswith(";;"):
            if not (found := _TRN.fullmatch(line)):
                raise InputError(
                    source.name, number, f"the line does not end in an id: {quoted(line)}", "write `words (id)`"
                )
            if choice := _ALTERNATION.search(found[1] or ""):
                cause = f"latscore cannot score the alternation {quoted(choice[0])}"
                raise InputError(
                    source.name, number, cause, "keep one branch, or make its spellings one with --map-words"
                )
            yield number, found[2], [word for word in split_fields(found[1] or "") if word != "@"]


def plain_lines(source: Source) -> Iterator[Line]:
    """Each line is an utterance, even a blank one, and its number is its id."""
    return ((number, str(number), split_fields(line)) for number, line in source.lines())


def manifest_lines(source: Source, *, hypothesis: bool) -> Iterator[Line]:
    """NeMo keeps both sides in one manifest: the reference under `text`, and what was recognised under `pred_text`."""
    keys = _TEXT_KEYS if hypothesis else _TEXT_KEYS[1:]
    for number, record in json_records(source):
        id = next((record[key] for key in ID_KEYS if key in record), None)
        keys = next(((key,) for key in keys if key in record), keys)  # The first line settles the key for all.
        if not isinstance(id, str | int) or not isinstance(text := record.get(keys[0]), str):
            cause = f"expected an id under one of {', '.join(ID_KEYS)}, and a string under {' or '.join(keys)}"
            raise InputError(source.name, number, cause, "rename the keys")
        yield number, str(id), split_fields(text)
