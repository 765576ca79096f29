"""Kaldi's `compute-wer`. Symbols are compared as bytes: tags, markers and all, in any encoding."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fst.errors import InputError, quoted, some
from fst.io.streams import Source, name_of
from latscore.corpus.utterances import Corpus, Traits, Utterance
from latscore.metrics.tally import tally


class Table(NamedTuple):
    """A text archive as Kaldi reads it: each line's key and symbols. Keys may repeat."""

    name: str
    lines: list[tuple[str, list[str]]]


def read_table(sources: Sequence[Source]) -> Table:
    lines = [b" ".join(row).decode(errors="surrogateescape").split(" ") for source in sources for row in _rows(source)]
    return Table(name_of(sources), [(fields[0], fields[1:]) for fields in lines])


def _rows(source: Source) -> Iterator[list[bytes]]:
    """Only LF ends a line. CR is white space, like a tab."""
    content = b"".join(source.blocks())
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(0)) + 1
        raise InputError(source.name, line, "this is binary data", "give a text archive, as written with ark,t:")
    return filter(None, map(bytes.split, content.split(b"\n")))


def by_key(table: Table) -> dict[str, list[str]]:
    """Kaldi refuses a repeated key in a table that it looks keys up in."""
    found: dict[str, list[str]] = {}
    for key, symbols in table.lines:
        if found.setdefault(key, symbols) is not symbols:
            raise InputError(table.name, None, f"duplicate utterance id {quoted(key)}", "keep one line for each")
    return found


def paired(ref: Table, hyp: Table, mode: str) -> tuple[Corpus, Corpus]:
    """The reference lines that are scored, and their hypotheses. A key that repeats gets a tab and a number."""
    given = by_key(hyp)
    absent = [key for key, _ in ref.lines if key not in given]
    if len(absent) == len(ref.lines) and (mode != "all" or given or not absent):
        cause = f"no utterance ids in common: {ref.name} has {some(absent, 3) or 'none'}, and {hyp.name} has"
        raise InputError(cause=f"{cause} {some(given, 3) or 'none'}", remedy="check that both are of one data set")
    if absent and mode == "strict":
        raise InputError(hyp.name, None, f"no hypothesis for {some(absent)}", "pass --mode=present or --mode=all")
    ours: dict[str, Utterance] = {}
    theirs = []
    for key, symbols in ref.lines:
        if mode == "all" or key in given:
            id = f"{key}\t{len(ours)}" if key in ours else key
            ours[id] = Utterance(id, symbols)
            theirs.append(Utterance(id, given.get(key, ())))
    return Corpus(ours.values(), Traits(ref.name)), Corpus(theirs, Traits(hyp.name))


def key_of(id: str) -> str:
    """The key behind an id of `paired`."""
    return id.partition("\t")[0]


def wer_lines(ref: Table, hyp: Table, mode: str) -> str:
    ours, theirs = paired(ref, hyp, mode)
    given = dict(hyp.lines)
    absent = sum(key not in given for key, _ in ref.lines)
    scores = tally(ours, theirs, "kaldi").table.total()
    wer, ser = scores["wer"], scores["ser"]
    split = f"{wer.insertions} ins, {wer.deletions} del, {wer.substitutions} sub"
    return (
        f"%WER {_rate(wer.errors, wer.ref)} [ {wer.errors} / {wer.ref}, {split} ]{' [PARTIAL]' if absent else ''}\n"
        f"%SER {_rate(ser.errors, ser.ref)} [ {ser.errors} / {ser.ref} ]\n"
        f"Scored {ser.ref} sentences, {absent} not present in hyp.\n"
    )


def _rate(errors: int, total: int) -> str:
    """Kaldi rounds to single precision before it prints, and divides by zero."""
    return f"{float(np.float32(100 * errors / total)):.2f}" if total else "inf" if errors else "-nan"
