"""Read the tables of a Kaldi data directory: `segments`, `reco2file_and_channel` and `utt2spk`."""

from __future__ import annotations

import glob
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fst.errors import InputError, quoted, warn
from fst.io.streams import Source, StrPath, split_fields
from latscore.corpus.symbols import nfc
from latscore.corpus.utterances import Segment, duplicate_id


def seconds(text: str, source: Source, line: int) -> float:
    try:
        if math.isfinite(value := float(text)) and "_" not in text:
            return value
    except ValueError:
        pass
    raise InputError(source.name, line, f"expected a time, found {quoted(text)}", "write seconds, such as 12.34")


def listed_segments(paths: StrPath | Sequence[StrPath] | None, encoding: str | None) -> dict[str, Segment]:
    """By id. Systems that are segmented differently each have a file."""
    found: dict[str, Segment] = {}
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths or ():
        for one in _read_segments(path, encoding):
            if found.setdefault(one.id, one) != one:
                cause = f"an earlier --segments file puts {quoted(one.id)} elsewhere"
                raise InputError(path, None, cause, "give different segments different ids")
    return found


def segments_beside(file: str, encoding: str | None) -> list[Segment]:
    """A transcript in a Kaldi data directory has its own."""
    path = Path(file).parent / "segments"
    try:
        return _read_segments(path, encoding) if os.path.isfile(file) and os.path.isfile(path) else []
    except InputError as error:
        warn(f"the segments beside {file} are not used: {error}")
        return []


def segments_beside_lattices(place: str, encoding: str | None) -> list[Segment]:
    """`place` is their folder, a file, or a pattern of files, perhaps after `ark:`."""
    path = re.sub("^ark[a-z,]*:", "", place)
    pattern = os.path.join(glob.escape(path), "*") if os.path.isdir(path) else path
    found = [path] if os.path.isfile(path) else sorted(filter(os.path.isfile, glob.glob(pattern)))
    return segments_beside(found[0], encoding) if len({os.path.dirname(one) for one in found}) == 1 else []


def _read_segments(path: StrPath, encoding: str | None) -> list[Segment]:
    """A `reco2file_and_channel` beside it gives the recordings the names that an STM has."""
    files = {}
    if os.path.isfile(table := Path(path).parent / "reco2file_and_channel"):
        rows = _rows(Source.file(table, encoding=encoding), (3,), "a recording, a file and a channel")
        files = {recording: (file, channel) for _, (recording, file, channel) in rows}
    return read_segments(path, encoding, files)


def read_segments(path: StrPath, encoding: str | None, files: Mapping[str, tuple[str, str]]) -> list[Segment]:
    """Kaldi's `segments`. `files` has another name, and a channel, for some recordings."""
    source, found = Source.file(path, encoding=encoding), dict[str, Segment]()
    for number, fields in _rows(source, (4, 5), "an utterance, a recording, a start and an end"):
        start, end = (seconds(text, source, number) for text in fields[2:4])
        if fields[0] in found:
            raise duplicate_id(source.name, number, fields[0])
        if end < start and end != -1:
            raise InputError(source.name, number, "the segment ends before it starts", "give its end time, or -1")
        recording, channel = files.get(fields[1], (fields[1], None))
        found[fields[0]] = Segment(fields[0], recording, channel, start, math.inf if end == -1 else end)
    if not found:
        raise InputError(source.name, None, "it is empty", "give Kaldi's `segments` file")
    return list(found.values())


def _rows(source: Source, widths: Sequence[int], what: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in source.lines():
        if fields := split_fields(nfc(line)):
            if len(fields) not in widths:
                raise InputError(source.name, number, f"expected {what}, found {quoted(line)}", "mend this line")
            yield number, fields


def read_utt2spk(path: StrPath, encoding: str | None) -> dict[str, str]:
    source, speakers = Source.file(path, encoding=encoding), {}
    for number, line in source.lines():
        fields = split_fields(nfc(line))
        if len(fields) not in (0, 2):
            cause = f"expected an utterance and its speaker, found {quoted(line)}"
            raise InputError(source.name, number, cause, "give a file in the form of Kaldi's utt2spk")
        if fields and fields[0] in speakers:
            raise duplicate_id(source.name, number, fields[0])
        if fields:
            speakers[fields[0]] = fields[1]
    return speakers
