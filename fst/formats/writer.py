"""Write lattices in any format of the table that has an `Output`."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from fst.batch import Batch, Scale
from fst.errors import InputError, check_choice, quoted, some, warn
from fst.formats.table import OUTPUTS
from fst.io.outputs import write_packed
from fst.io.streams import StrPath, split_fields
from fst.symbols import SymbolTable, is_label


@dataclass(frozen=True, slots=True)
class WriteSettings:
    name: str
    """What messages call the lattices."""
    symbols: SymbolTable | None
    scale: Scale
    needs_spelling: bool = False
    """Whether words must be spelt out, because no file will hold their ids."""
    scales_in_costs: bool = False
    """Whether the costs already include the scales of the files that they were read from, if any."""
    has_own_weights: Callable[[], bool] = bool
    """Tells, once all is read, whether such scales or a word penalty have in fact changed the costs."""
    frame_shift: float | None = None
    """The user's, in place of the lattices' own."""
    words_file: str | None = None
    """The file with the words' ids, if it would not be found from where the lattices are written."""


class LatticeWriter:
    """Writes batches to an open file. A format overrides `encode` or `encode_batch`, and `losses`."""

    opening = closing = b""
    spells_words = False
    """Whether it writes labels as text, and so cannot mark digits as words."""
    reserved: Collection[str] = ("<eps>",)
    """Spellings that are not read back as words."""

    def __init__(self, path: StrPath, file: IO[bytes], settings: WriteSettings) -> None:
        self.path, self._file, self.settings = path, file, settings
        self.arcs = 0
        self.has_times = self.has_two_costs = False
        self._labels: set[int] = set()
        self._lost: dict[str, None] = {}

    def write(self, batch: Batch) -> None:
        self.arcs += len(batch.label)
        self._labels.update(np.unique(batch.label).tolist() if self.spells_words else ())
        for weights in (batch.arcs, batch.finals[np.flatnonzero(np.isfinite(batch.finals.graph))]):
            self.has_times |= bool(weights.frames.any())
            self.has_two_costs |= bool(weights.acoustic.any())
        self._file.write(self.encode_batch(batch))

    def encode_batch(self, batch: Batch) -> bytes:
        return b"".join(self.encode(batch.only(index)) for index in range(len(batch)))

    def encode(self, lattice: Batch) -> bytes:
        """Encode a batch of one lattice."""
        raise NotImplementedError

    def losses(self) -> Iterator[str]:
        """Yield a warning for each thing that was written and that the format could not keep."""
        yield from self._lost
        words = [self.spell(label) for label in sorted(self._labels) if label]
        if words and self.settings.symbols is None:
            yield f"no words.txt was found for {self.settings.name}, so word ids are written; name it with --words"
        elif words and all(map(is_label, words)):
            yield "every word is a number, so the words may be taken for ids when they are read back"
        elif reserved := [word for word in words if word in self.reserved]:
            yield f"this format has its own use for {some(reserved)}, which will not be read back as a word"

    def lose(self, warning: str) -> None:
        self._lost[warning] = None

    def frame_shift(self, batch: Batch) -> float:
        return batch.seconds_per_frame(self.settings.frame_shift)

    def spell(self, label: int) -> str:
        symbols = self.settings.symbols
        return str(label) if symbols is None else symbols[label] if label else "<eps>"


@contextmanager
def open_writer(path: StrPath, format: str | None, settings: WriteSettings) -> Iterator[LatticeWriter]:
    """Write a whole file or none, then warn of what was lost. The format defaults to the path's ending, or Kaldi's."""
    ending = Path(os.fspath(path).removesuffix(".gz")).suffix
    by_ending = next((output.name for output in OUTPUTS.values() if output.ending == ending), None)
    format = format or by_ending or ("kaldi-text" if settings.needs_spelling else "kaldi")
    check_choice("the format", format, OUTPUTS)
    with write_packed(path) as file:
        writer: LatticeWriter = OUTPUTS[format].writer_class()(path, file, settings)
        file.write(writer.opening)
        yield writer
        file.write(writer.closing)
    for loss in writer.losses():
        warn(loss)


def one_field(text: str) -> str:
    """Return a word or id unchanged, or refuse it if white space would split it."""
    if split_fields(text) != [text]:
        raise InputError(cause=f"this format cannot hold the space in {quoted(text)}", remedy="use --format slf or far")
    return text
