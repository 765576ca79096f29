"""Text without ids. Each line is an utterance, even a blank one, and its number is its id."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from fst.errors import some, warn
from fst.io.streams import Source, split_fields
from latscore.corpus.utterances import Corpus
from latscore.formats.table import Request
from latscore.formats.transcripts import Line, from_lines

_ID = re.compile(r"(?=.*\d)[A-Za-z][\w.-]*|\d+(?:[_-]\d+){2,}", re.ASCII)


def read(sources: Sequence[Source], request: Request) -> Corpus:
    corpus = from_lines(sources, _lines, request, numbered=True)
    if len(corpus) > 1 and all(one.words and _ID.fullmatch(one.words[0]) for one in corpus.values()):
        firsts = dict.fromkeys(one.words[0] for one in corpus.values())
        if len(firsts) == len(corpus):
            fact = f"it is read as lines without ids, so {some(firsts, 3)} count as words"
            warn(f"{request.name}: {fact}; if they are ids, do not name that format for this file")
    return corpus


def _lines(source: Source) -> Iterator[Line]:
    return ((number, str(number), split_fields(line)) for number, line in source.lines())
