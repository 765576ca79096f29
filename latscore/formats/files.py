"""Read and write a corpus in any of the table's formats."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fst.errors import InputError, check_choice
from fst.formats.locate import Place
from fst.io.outputs import write_packed
from fst.io.streams import Source, StrPath, name_of
from latscore.corpus.symbols import check_separator
from latscore.corpus.utterances import Corpus, Utterance, traits, with_traits
from latscore.formats.detect import LATTICES, format_of
from latscore.formats.in_memory import from_memory, unexpected_lattices
from latscore.formats.recordings.segments import in_order_of_time, whole_recordings
from latscore.formats.table import FORMATS, READABLE, Request

log = logging.getLogger("latscore")

Transcripts = Place | Mapping[str, str] | Mapping[str, Sequence[str]] | Mapping[str, Utterance] | Iterable[Utterance]
"""Files, or utterances in memory."""
_IN_OWN_ORDER = ("jsonl", "conll09", "props")
"""The first holds the times of segments, and the others pair by position."""


def is_place(data: object) -> bool:
    """Whether the data names files, as opposed to holding utterances or lattices."""
    if isinstance(data, list | tuple) and data:
        return all(isinstance(item, str | os.PathLike) for item in data)
    return isinstance(data, str | os.PathLike)


def load(data: Any, format: str | None, request: Request, sources_of: Callable[[Place], list[Source]]) -> Corpus:
    """A corpus from files or from memory. The request's name is its role, such as "the reference"."""
    if not is_place(data):
        return from_memory(data, request.name, request.separator)
    sources = sources_of(data)
    if script := next((one for one in sources if one.is_script), None):
        remedy = "give the words themselves, as in Kaldi's `text`; check the order of the arguments"
        raise InputError(script.path, None, f"this is a script file, and {request.name} must be a transcript", remedy)
    if (found := format or format_of(sources, request)) == LATTICES and format is None:
        raise unexpected_lattices(request.name, name_of(sources))
    return from_sources(sources, found, request)


def from_sources(sources: Sequence[Source], format: str, request: Request) -> Corpus:
    check_separator(request.separator)
    check_choice("the format", format, READABLE)
    name = name_of(sources)
    corpus = FORMATS[format].module.read(sources, replace(request, name=name))
    if not corpus:
        raise InputError(name, None, "it is empty", "check the path, and the job that should have written it")
    return with_traits(corpus, read_as=FORMATS[format].title)


def write_corpus(
    corpus: Corpus, output: StrPath | None, format: str, separator: str, offered: Sequence[str] = ()
) -> None:
    """Write to a file, to standard output for `-`, or nowhere for None. Nothing is written if anything fails.

    Warnings advise only the formats that the command has `offered`.
    """
    if output is not None:
        from latscore.formats.read_back import warn_of_losses

        if traits(corpus).recordings and not FORMATS[format].sentences:
            segments, corpus = len(corpus), whole_recordings(corpus)
            if len(corpus) < segments:
                kept = "; --format conllu keeps them" * ("conllu" in offered)
                log.info("each recording is written as one utterance, without the ends of its segments%s", kept)
        if format not in _IN_OWN_ORDER:
            corpus = in_order_of_time(corpus)
        content = "".join(f"{line}\n" for line in FORMATS[format].module.write(corpus, separator))
        name = "the output" if output == "-" else os.fspath(output)
        warn_of_losses(corpus, content, format, name, separator, offered)
        write_text(content, output)


def write_text(content: str, output: StrPath) -> None:
    if output == "-":
        sys.stdout.write(content)
    else:
        with write_packed(output) as file:
            file.write(content.encode())
