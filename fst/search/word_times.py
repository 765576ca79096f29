"""Place the words of lattices in time."""

from __future__ import annotations

import numpy as np

from fst.batch import Batch, Scale
from fst.jit import Floats, Ints, kernel, rows
from fst.search.best import excess_costs
from fst.search.shape import is_plain, shapes, state_frames


def word_midpoints(batch: Batch) -> Floats:
    """For each arc, the frame at the middle of its word.

    In a plain lattice a word's arc has only its first frame, and the word lasts until the next one on the best way
    to finish. That way is found at the default weights, so that a word lies in one place at every point of a sweep.
    """
    frames, plain = state_frames(batch), is_plain(batch)
    starts = frames[batch.source]
    ends = starts + batch.arcs.frames
    if plain.any():
        owner = rows(batch.first_state)
        next_word = shapes(batch).frames[owner]
        taken = np.flatnonzero(excess_costs(batch, Scale())[0] == 0)
        _next_words(taken, batch.source, batch.target, batch.label, frames, next_word)
        ends = np.where(plain[owner[batch.source]], next_word[batch.target], ends)
    middles: Floats = (starts + ends) / 2
    return middles


@kernel
def _next_words(taken: Ints, source: Ints, target: Ints, label: Ints, frames: Ints, next_word: Ints) -> None:
    for arc in taken[::-1]:
        next_word[source[arc]] = frames[source[arc]] if label[arc] else next_word[target[arc]]
