"""Kaldi's script files: lines of a key and the place of its lattice. They are read as the archive they describe."""

from __future__ import annotations

import os
import re
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path

from fst.errors import InputError, quoted, warn
from fst.formats.kaldi import binary
from fst.formats.kaldi.frame_shift import archive_behind
from fst.io.limits import Limits
from fst.io.streams import Source, refill, split_fields

OFFSET = re.compile(r"(.+):(\d{1,18})")
_BLANK_LINE = re.compile(rb"\n[ \t\r]*\n")


def recognises(source: Source) -> bool:
    """By its name, or by a first line that points into a file which exists."""
    if source.path and ".scp" in source.path.suffixes[-2:]:
        return True
    first = source.head().strip().splitlines()[:1]
    fields = split_fields(first[0].decode(errors="replace")) if first else []
    place = OFFSET.fullmatch(fields[1]) if len(fields) == 2 else None
    return place is not None and find_file(place[1], source) is not None


def as_archive(script: Source, *, allow_commands: bool) -> Source:
    """The records that a script file points to, one after another under its keys."""
    script.keep()
    archive = Source(f"the lattices of {script.name}", lambda: _records(script, allow_commands), once=True)
    archive.path, archive.encoding, archive.limits = script.path, script.encoding, script.limits
    archive.is_script = True
    with suppress(InputError):  # Reading it will tell what is wrong.
        line = script.head().strip().partition(b"\n")[0].decode(errors="replace")
        archive.archive = archive_behind(_entry("".join(line.split(None, 1)[1:]).strip(), script))
    return archive


def entries(script: Source, allow_commands: bool) -> Iterator[tuple[int, str, str]]:
    """Each line's number, its key, and its file or command."""
    for number, line in script.lines():
        if not (fields := split_fields(line)):
            continue
        key, place = fields[0], line.strip(" \t")[len(fields[0]) :].strip(" \t")
        if not place:
            raise InputError(script.name, number, f"{quoted(key)} has no file after it", "write `key file:offset`")
        if place.endswith("|") and not allow_commands:
            raise InputError(
                script.name,
                number,
                f"the entry is a shell command, {quoted(place)}",
                "pass --allow-commands if you trust this file, or list files in place of commands",
            )
        yield number, key, place


def _records(script: Source, allow_commands: bool) -> Generator[bytes]:
    for number, key, place in entries(script, allow_commands):
        try:
            yield _record(key, _entry(place, script), script.limits)
        except InputError as error:
            if not script.tolerant:
                raise InputError(script.name, number, f"{error.source}: {error.cause}", error.remedy) from None
            warn(f"{script.name}:{number}: {error.source}: {error.cause}; {quoted(key)} is left out")


def _entry(place: str, script: Source) -> Source:
    if place.endswith("|"):
        return Source.command(place[:-1])
    with_offset = OFFSET.fullmatch(place)
    name, offset = (with_offset[1], int(with_offset[2])) if with_offset else (place, 0)
    path = find_file(name, script)
    if path is None:
        raise InputError(name, None, "no such file", "run from the folder that the script file's paths start in")
    return Source.file(path, offset)


def find_file(name: str, script: Source) -> Path | None:
    folders = [Path(), *([script.path.parent] if script.path else [])]
    return next((folder / name for folder in folders if os.path.isfile(folder / name)), None)


def _record(key: str, entry: Source, limits: Limits) -> bytes:
    with closing(entry.blocks()) as blocks:
        start, _, damage = refill(b"", blocks, 16)
        if damage:
            raise damage
        if start.startswith(binary.MAGIC):
            record = binary.take_record(entry.name, key, blocks, start, limits)
        elif start.lstrip(b" \t\r").startswith(b"\n"):
            record = key.encode() + b" " + _text_record(entry.name, key, start, blocks)
        else:
            raise InputError(
                entry.name, None, f"no lattice starts where {quoted(key)} points", "write the script file again"
            )
        if entry.path is None:  # Only at its end does a command tell whether it failed.
            for _ in blocks:
                pass
        return record


def _text_record(name: str, key: str, data: bytes, blocks: Iterator[bytes]) -> bytes:
    ended = False
    while not (end := _BLANK_LINE.search(data)):
        if ended:
            raise InputError(name, None, f"the file is cut short in lattice {quoted(key)}", "copy it again")
        data, ended, damage = refill(data, blocks, 0)
        if damage:
            raise damage
    return data[: end.end()]
