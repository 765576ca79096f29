"""The function `read_corpus`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from fst.formats.locate import locate
from fst.io.json_lines import JsonKeys, parse_keys
from latscore.corpus.tag_columns import with_column
from latscore.corpus.utterances import Corpus
from latscore.formats.files import Transcripts, load
from latscore.formats.folders import transcripts_in
from latscore.formats.table import Request, tier_names


def read_corpus(
    data: Transcripts,
    *,
    format: str | None = None,
    separator: str = "|",
    tags: str | None = None,
    columns: JsonKeys = None,
    tiers: str | Iterable[str] | None = None,
) -> Corpus:
    """Read transcripts or a treebank. The format is found by content; a table with both sides gives the reference."""
    sources_of = partial(locate, json_keys=parse_keys(columns), choose=transcripts_in)
    request = Request("the input", separator, tiers=tier_names(tiers), flag="format")
    return with_column(load(data, format, request, sources_of), tags)
