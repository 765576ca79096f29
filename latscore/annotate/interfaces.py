"""What the annotator needs of a tagger and of a parser, whoever made them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Protocol

NO_TAG = "_"
"""Stands for a missing tag wherever a library needs a string."""

Words = Sequence[str]
Tags = Sequence[str | None]
Tree = tuple[Sequence[int], Sequence[str]]
"""Heads and relations."""


class Model(Protocol):
    name: str
    """For messages."""
    fingerprint: str
    """For signatures."""
    column: str | None
    """The treebank column that it was trained on, if that is known."""


class Tagger(Model, Protocol):
    def tag(self, sentences: Sequence[Words], column: str | None) -> Iterator[Tags]:
        """Tags for each sentence, none of which is empty. `column` chooses, if the model has two kinds of tag."""


class Parser(Model, Protocol):
    def parse(self, sentences: Sequence[tuple[Words, Tags]]) -> Iterator[Tree]:
        """A tree for each sentence, none of which is empty."""

    def known_tags(self, tags: Collection[str]) -> set[str]:
        """Which of some tags it was trained on: all of them, if that cannot be told."""
