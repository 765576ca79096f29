"""Where tagged lattices and their symbol table go, so that every command finds the one from the other.

A words.txt stands for all the lattices in its folder. So none is written where it would replace another system's
table, or be taken for it.
"""

from __future__ import annotations

import glob
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fst.batch import Batch
from fst.errors import InputError, quoted, warn
from fst.formats.kaldi.frame_shift import frame_shift_lost
from fst.formats.kaldi.writer import binary_records, text_records
from fst.formats.table import JOB_ARCHIVE, lattice_format
from fst.io.outputs import check_writable, write_packed
from fst.io.streams import Source, StrPath, split_fields
from fst.symbols import SymbolTable

_FILE_ENDINGS = (".gz", ".ark", ".lat", ".lats", ".txt")
_RECORD = "tagging.txt"
"""It holds the signature, and marks a folder as one that may be written again."""


class Destination:
    """A decode directory; or one archive, if the name is a file's."""

    def __init__(self, output: StrPath, write_words: StrPath | None, hyp: object, *other_inputs: object) -> None:
        name = os.fspath(output)
        if not name or name.removesuffix(".gz").endswith((".slf", ".far")):
            cause = f"tagged lattices are written for Kaldi, and cannot be named {quoted(name)}"
            raise InputError(cause=cause, remedy="name a new folder; `lattice convert` gives other formats")
        self._is_folder = os.path.isdir(name) or not (
            name == "-"
            or os.path.exists(name)
            or name.endswith(_FILE_ENDINGS)
            or JOB_ARCHIVE.fullmatch(Path(name).name)
        )
        self._folder = Path(name) if self._is_folder else Path(name).parent
        self._archive = self._folder / "lat.1.gz" if self._is_folder else output
        self._beside = self._is_folder or write_words is None
        self.words_file = None if self._beside or write_words in (None, "-") else os.fspath(write_words or "")
        """The table to name in scoring, as it is not written beside the lattices."""
        tables = [*([self._folder / "words.txt"] if self._beside else []), *filter(None, [write_words])]
        self._tables = {os.path.realpath(path): path for path in tables}
        if (
            self._beside
            and not self._is_folder
            and (name == "-" or (os.path.exists(name) and not os.path.isfile(name)))
        ):
            raise InputError(cause="a pipe has no folder for words.txt", remedy="name that file with --write-words")
        if os.path.realpath(self._archive) in self._tables:
            raise InputError(self._archive, None, "it is named for both the lattices and their table", "name another")
        if self._is_folder:
            check_folder(self._folder, _RECORD)
        inputs = [file for one in (hyp, *other_inputs) for file in _files(one)]
        for path in (self._archive, *tables):
            if self._folder.exists() or not self._is_folder or Path(path).parent != self._folder:
                check_writable(path, *inputs)

    @contextmanager
    def open(self, table: SymbolTable, signature: str) -> Iterator[Callable[[Batch], None]]:
        """Give a function that writes lattices. No file takes its name unless all are complete."""
        words = table_text(table).encode()
        small = dict.fromkeys(self._tables.values(), words)
        if self._is_folder:
            small |= {self._folder / "num_jobs": b"1\n", self._folder / _RECORD: f"{signature}\n".encode()}
        elif self._beside:
            self._check_neighbours(words)
        as_text = os.fspath(self._archive).removesuffix(".gz").endswith(".txt")

        losses: dict[str | None, None] = {}

        def write(batch: Batch) -> None:
            losses[frame_shift_lost(batch, self._archive)] = None
            for key in batch.keys:
                _field(key)
            archive.write(text_records(batch, None) if as_text else binary_records(batch))

        with made_folder(self._folder), ExitStack() as stack:
            for path, content in small.items():
                file = stack.enter_context(write_packed(path))
                file.write(content)
                file.flush()
            archive = stack.enter_context(write_packed(self._archive))
            yield write
        for loss in filter(None, losses):
            warn(loss)

    def _check_neighbours(self, words: bytes) -> None:
        table, remedy = self._folder / "words.txt", "write to a new folder, or name the table with --write-words"
        if table.exists():
            if table.read_bytes() != words:
                raise InputError(table, None, "the tagged lattices' symbol table would replace this one", remedy)
            return
        for file in sorted(self._folder.iterdir()):
            if file.is_file() and file != Path(self._archive) and _has_ids(file):
                raise InputError(file, None, "the tagged lattices' words.txt would be taken for this archive's", remedy)


def check_folder(folder: Path, record: str) -> None:
    """Refuse a decode directory that cannot be written, or that holds lattices without the file `record`."""
    nearest = next(one for one in (folder, *folder.parents) if os.path.exists(one))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        cause = f"cannot write it ({nearest} is a file or read-only)"
        raise InputError(folder, None, cause, "name a new folder, in one that you can write to")
    own = ("lat.1.gz", "words.txt") if (folder / record).is_file() else ()
    for file in sorted({file.name for file in folder.glob("*")}.difference(own)):
        if file == "words.txt" or JOB_ARCHIVE.fullmatch(file):
            raise InputError(folder, None, f"it already holds a system's {file}", "name a new folder")


@contextmanager
def made_folder(folder: Path) -> Iterator[None]:
    """The folders that are made here are removed again if anything fails."""
    new = [one for one in (folder, *folder.parents) if not one.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for one in new:
            with suppress(OSError):
                one.rmdir()
        raise


def table_text(table: SymbolTable) -> str:
    return "".join(f"{_field(symbol)} {label}\n" for label, symbol in table.items())


def _has_ids(file: Path) -> bool:
    """Whether a file is Kaldi's lattices, which would look for a table beside them."""
    with suppress(InputError):
        return JOB_ARCHIVE.fullmatch(file.name) is not None or (
            (found := lattice_format(Source.file(file))) is not None and found.name == "kaldi"
        )
    return False


def _files(place: object) -> list[str]:
    """The files that an input may stand for, as far as its name tells."""
    if isinstance(place, list | tuple):
        return [file for one in place for file in _files(one)]
    if not isinstance(place, str | os.PathLike):
        return []
    name = os.fspath(place)
    found = [name] if os.path.exists(name) else glob.glob(name.rpartition(":")[2])
    return [*found, *(str(file) for one in found if os.path.isdir(one) for file in Path(one).iterdir())]


def _field(text: str) -> str:
    if split_fields(text) != [text]:
        raise InputError(cause=f"Kaldi's files cannot hold the space in {quoted(text)}", remedy="write it as _")
    return text
