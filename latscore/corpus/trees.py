"""Checks that heads form a tree."""

from __future__ import annotations

from collections.abc import Sequence

from fst.draft import name_cycle
from fst.errors import InputError, counted, quoted


def check_tree(name: str, id: str, heads: Sequence[int], lines: Sequence[int] | None = None) -> None:
    """Every head must be a word of the sentence or 0, and lead to 0. Several roots are allowed."""
    for position, head in enumerate(heads):
        if not 0 <= head <= len(heads):
            raise InputError(
                name,
                lines[position] if lines else None,
                f"head {head} is out of range: sentence {quoted(id)} has {counted(len(heads), 'word')}",
                "give the number of a word, or 0 for the root",
            )
    # Each walk towards the root marks its way; meeting its own mark is a cycle.
    walk_of = [-1] + [0] * len(heads)
    for start in range(1, len(heads) + 1):
        word = start
        while not walk_of[word]:
            walk_of[word] = start
            word = heads[word - 1]
        if walk_of[word] == start:
            cycle = name_cycle((number, head) for number, head in enumerate(heads, 1) if walk_of[number] == start)
            raise InputError(
                name,
                lines[word - 1] if lines else None,
                f"the heads of sentence {quoted(id)} form a cycle, {cycle}",
                "attach one of these words elsewhere, or to the root, 0",
            )
