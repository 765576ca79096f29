"""What a reference taught about bringing a hypothesis to its tokens. A part of the reference may teach less."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_Words = tuple[str, ...]


class Shown(NamedTuple):
    """How often a corpus writes each token as some words, and how often each word is a token by itself."""

    splits: Counter[tuple[str, _Words]]
    whole: Counter[str]


def _nothing() -> Shown:
    return Shown(Counter(), Counter())


@dataclass(frozen=True, slots=True)
class Learnt:
    tokens: str | None = None
    """Whether the reference's spoken tokens are "marked" or were told by their "shape", if they were looked for."""
    reference: Shown = field(default_factory=_nothing)
    treebank: Shown = field(default_factory=_nothing)
    punctuation: frozenset[str] = frozenset()
    """The forms that are dropped only because the reference marks them `PUNCT`."""
    forms: frozenset[str] = frozenset()
    """If such forms were looked for: all that the reference and the hypothesis have."""
    spellings: Mapping[_Words, tuple[_Words, ...]] = field(default_factory=dict)
    """Runs of the reference's words, each with other ways in which a hypothesis may write it."""
    may_split: bool = False
    """Whether the hypothesis was split, or would have been on seeing the need."""
    split: frozenset[str] | None = frozenset()
    """If it was split, the words that its paths may not show: those that were split, or all symbols of lattices.

    Earlier files have None for lattices.
    """
    number: str | None = None
    """A word of the hypothesis with a digit, if numbers are read out and the reference has trees."""


def has_digits(spellings: Iterable[_Words]) -> bool:
    """Whether trees keep a number as one word. A hypothesis's number may then stay one word too."""
    return any(character.isdigit() for words in spellings for character in words[0])
