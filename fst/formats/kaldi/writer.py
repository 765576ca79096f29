"""Write Kaldi archives of compact lattices.

A lattice keeps how many frames an arc has and not their transition ids, so each frame is written as id 1.
"""

from __future__ import annotations

import shlex
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from fst.batch import Batch, Scale, Weights
from fst.errors import InputError
from fst.formats.kaldi.binary import MAGIC
from fst.formats.kaldi.frame_shift import frame_shift_lost
from fst.formats.writer import LatticeWriter, WriteSettings, one_field
from fst.io.streams import StrPath
from fst.jit import Ints, offsets
from fst.symbols import SymbolTable

_HEADER = struct.Struct("<4si6si16siiQqqq")
_EXPANDED_AND_MUTABLE = 3


def flags_to_score(scale: Scale, words_file: str | None) -> str:
    """What an archive does not record, as the flags that supply it."""
    flags = [] if scale == Scale() else ["--lmwt", f"{scale.lmwt:.9g}", "--wip", f"{scale.wip:.9g}"]
    return shlex.join([*flags, "--words", words_file] if words_file else flags)


class _KaldiWriter(LatticeWriter):
    def write(self, batch: Batch) -> None:
        if loss := frame_shift_lost(replace(batch, frame_shift=self.frame_shift(batch)), self.path):
            self.lose(loss)
        super().write(batch)

    def losses(self) -> Iterator[str]:
        yield from super().losses()
        if self.has_times:
            yield "times are kept, but every transition id is written as 1, so Kaldi cannot align these lattices"
        flags = flags_to_score(self.settings.scale, self.settings.words_file)
        if self.settings.scales_in_costs:
            yield f"the files' own scales are now part of the costs: score the archive with {flags}"
        elif flags:
            yield f"Kaldi's format keeps no weights and no symbol table: score the archive with {flags}"


class Binary(_KaldiWriter):
    def __init__(self, path: StrPath, file: IO[bytes], settings: WriteSettings) -> None:
        if settings.needs_spelling:
            cause = "the words are spelt out, and a binary archive needs ids"
            remedy = "name a file for their table with --write-words, or use --format kaldi-text"
            raise InputError(settings.name, None, cause, remedy)
        super().__init__(path, file, settings)

    def encode_batch(self, batch: Batch) -> bytes:
        for key in batch.keys:
            one_field(key)
        return binary_records(batch)


class Text(_KaldiWriter):
    def __init__(self, path: StrPath, file: IO[bytes], settings: WriteSettings) -> None:
        super().__init__(path, file, settings)
        self.spells_words = settings.needs_spelling

    def encode_batch(self, batch: Batch) -> bytes:
        symbols = self.settings.symbols if self.settings.needs_spelling else None
        for text in (*batch.keys, *(symbols[label] for label in set(batch.label.tolist()) if symbols)):
            one_field(text)
        return text_records(batch, symbols)


def binary_records(batch: Batch) -> bytes:
    """Past its header, a record is all 4-byte words: 5 for a state and 6 for an arc, besides their transition ids."""
    final_frames = np.where(np.isfinite(batch.finals.graph), batch.finals.frames, 0)
    states_before, arcs_before = (
        offsets(5 + final_frames.astype(np.int64)),
        offsets(6 + batch.arcs.frames.astype(np.int64)),
    )
    state_at = states_before + arcs_before[batch.first_arc]
    arc_at = arcs_before[:-1] + states_before[batch.source + 1]
    words = np.ones(state_at[-1], "<i4")

    def put_weights(at: Ints, weights: Weights, frames: Ints) -> Ints:
        words.view("<f4")[at], words.view("<f4")[at + 1], words[at + 2] = weights.graph, weights.acoustic, frames
        return at + 3 + frames

    count_at = put_weights(state_at[:-1], batch.finals, final_frames)
    words[count_at], words[count_at + 1] = np.diff(batch.first_arc), 0
    words[arc_at] = words[arc_at + 1] = batch.label
    base = np.repeat(batch.first_state[:-1], batch.arc_counts)
    words[put_weights(arc_at + 2, batch.arcs, batch.arcs.frames)] = batch.target - base
    records = []
    for key, low, high in zip(batch.keys, batch.first_state.tolist(), batch.first_state[1:].tolist(), strict=False):
        start = 0 if high > low else -1
        header = _HEADER.pack(
            MAGIC, 6, b"vector", 16, b"compactlattice44", 2, 0, _EXPANDED_AND_MUTABLE, start, high - low, 0
        )
        records += [key.encode(), b" ", header, words[state_at[low] : state_at[high]].tobytes()]
    return b"".join(records)


def text_records(batch: Batch, symbols: SymbolTable | None) -> bytes:
    """With `symbols`, the words are spelt out."""

    def spelt(weights: Weights) -> list[str]:
        columns = weights.graph.tolist(), weights.acoustic.tolist(), weights.frames.tolist()
        return [
            f"{graph:.9g},{acoustic:.9g},{'_'.join('1' * frames)}"
            for graph, acoustic, frames in zip(*columns, strict=True)
        ]

    lines = []
    for index, key in enumerate(batch.keys):
        one = batch.only(index)
        labels = (
            [symbols[label] if label else "<eps>" for label in one.label.tolist()] if symbols else one.label.tolist()
        )
        arcs = zip(one.source.tolist(), one.target.tolist(), labels, spelt(one.arcs), strict=True)
        final = np.flatnonzero(np.isfinite(one.finals.graph))
        ends = zip(final.tolist(), spelt(one.finals[final]), strict=True)
        lines += [f"{key} ", *("\t".join(map(str, fields)) for fields in (*arcs, *ends)), ""]
    return "".join(f"{line}\n" for line in lines).encode()
