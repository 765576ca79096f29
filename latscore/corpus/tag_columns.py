"""Choose whether tags come from a treebank's XPOS or its UPOS column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fst.errors import InputError, check_choice
from latscore.corpus.utterances import Columns, Corpus, columns_of, traits
from latscore.options import TAG_COLUMNS


def choose_column(asked: str | None, offers: Sequence[frozenset[str]]) -> str | None:
    """The tag column to use: the one asked for, or the first that all treebanks and models have, if there is one."""
    if asked is not None:
        check_choice("the tag column", asked, TAG_COLUMNS)
        return asked
    offers = [offer for offer in offers if offer]
    return next((column for column in TAG_COLUMNS if offers and all(column in offer for offer in offers)), None)


def with_column(corpus: Corpus, column: str | None) -> Corpus:
    """The corpus with its tags taken from one column. Tags from elsewhere than a treebank stay as they are."""
    known = traits(corpus)
    if column is None or column == known.column:
        return corpus
    if not known.offered:
        return Corpus(corpus.values(), replace(known, column=column))
    if column not in known.offered:
        remedy = f"pass --tags {known.column} if all inputs have that column, or leave out --tags"
        raise InputError(known.name, None, f"the {column.upper()} column is empty", remedy)
    return Corpus(
        (replace(one, tags=tags_in(columns_of(one), column)) for one in corpus.values()), replace(known, column=column)
    )


def tags_in(words: Sequence[Columns], column: str | None) -> list[str | None] | None:
    return None if column is None else [None if (tag := getattr(one, column)) == "_" else tag for one in words]
