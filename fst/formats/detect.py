"""Which lattice format a source is in, told by its content."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fst.errors import InputError
from fst.formats import kaldi_binary, kaldi_text
from fst.streams import Source

KALDI_BINARY = "kaldi-binary"
KALDI_TEXT = "kaldi-text"

JOB_ARCHIVE = re.compile(r"lat\.(\d+)(\.gz)?")


def lattice_format(source: Source) -> str | None:
    """The format's name, or None if the source does not look like lattices."""
    head = source.head()
    if kaldi_binary.recognises(head):
        return KALDI_BINARY
    return KALDI_TEXT if b"\0" not in head and kaldi_text.recognises(head) else None


def hold_lattices(sources: Sequence[Source]) -> bool:
    """Whether sources are lattices. A decode directory's archives are, even if they are empty or damaged."""
    return any(lattice_format(one) or (one.path and JOB_ARCHIVE.fullmatch(one.path.name)) for one in sources)


def archive_format(source: Source) -> str:
    """The format of a source that is known to hold lattices."""
    if found := lattice_format(source):
        return found
    if not source.head().strip() and not source.tolerant:
        raise InputError(source.name, None, "the archive is empty", "rerun the job that should have written it")
    if b"\0" in source.head():
        raise InputError(source.name, None, "this is not a Kaldi lattice archive", "give the decoder's lat.*.gz")
    return KALDI_TEXT
