"""Read bytes from files, standard input and commands, decompressed and in UTF-8."""

from __future__ import annotations

import codecs
import io
import os
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from copy import copy
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from fst.errors import InputError
from fst.io.limits import DEFAULT_LIMITS
from fst.io.shell import start_shell
from fst.io.unpacking import HEAD_BYTES as HEAD_BYTES
from fst.io.unpacking import plain_blocks, unpacked, unpacker

StrPath = str | os.PathLike[str]

BATCH_BYTES = 4 << 20


class Source:
    """A file, pipe or command to read. A file can be read many times; a pipe once, unless `keep` is called first."""

    def __init__(self, name: str, produce: Callable[[], Generator[bytes]], *, once: bool = False) -> None:
        self.name = name
        self.path: Path | None = None
        self.archive: StrPath | None = None
        """For the lattices of a script file, the archive that its first line points into."""
        self.is_script = False
        """Whether it stands for the lattices that a script file lists."""
        self.tolerant = False
        """Whether damage ends the source with a warning in place of an error: Kaldi's option `p`."""
        self.encoding: str | None = None
        """What to read text as, if it has no byte-order mark and is not UTF-8."""
        self.limits = DEFAULT_LIMITS
        self.json_keys: Mapping[str, str] = {}
        """The keys that the user has named, by their role."""
        self.listed = False
        """Whether it was found in a folder, and not named by the user."""
        self._produce = produce
        self.is_file = False
        """Whether it is all of a file that any process can open by its name."""
        self._once = once
        self._head: bytes | None = None
        self._rest: Generator[bytes] | None = None

    @classmethod
    def file(cls, path: StrPath, offset: int = 0, *, encoding: str | None = None) -> Source:
        """A file, from `offset` bytes into its unpacked content."""
        name = os.fspath(path)
        source = cls(name, lambda: _file_blocks(name, offset), once=not os.path.isfile(name))
        own = os.path.abspath(name).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        source.is_file = not (offset or own or source._once)
        source.path, source.encoding = Path(name), encoding
        return source

    @classmethod
    def of_bytes(cls, name: str, data: bytes) -> Source:
        return cls(name, lambda: unpacked(name, io.BytesIO(data)))

    @classmethod
    def stdin(cls) -> Source:
        return cls("standard input", lambda: unpacked("standard input", sys.stdin.buffer), once=True)

    @classmethod
    def command(cls, command: str) -> Source:
        return cls(f"{command}|", lambda: _command_blocks(command), once=True)

    def portable(self) -> Source | None:
        """A copy that a process in another working directory can read, or None unless this is a plain file."""
        if not self.is_file:
            return None
        other = copy(self)
        other._produce = partial(_file_blocks, os.path.abspath(self.name), 0)
        return other

    def head(self) -> bytes:
        """The first HEAD_BYTES or so, to tell the format by. ReadSettings them uses nothing up."""
        if self.is_file:
            return _head_of(self)
        if self._head is None:
            blocks = self._produce()
            self._head = _gather(blocks, HEAD_BYTES)
            if self._once:
                self._rest = blocks
            else:
                blocks.close()
        return self._head[:HEAD_BYTES]

    def blocks(self) -> Generator[bytes]:
        """Yield the whole content in blocks."""
        if not self._once:
            yield from self._produce()
            return
        self.head()
        rest, self._rest = self._rest, None
        if rest is None:
            raise InputError(self.name, cause="a pipe can be read only once", remedy="save it to a file first")
        yield self._head or b""
        yield from rest

    def keep(self) -> None:
        """Allow several readings, by copying a pipe to a temporary file that is removed with this object."""
        if self._once:
            folder = tempfile.mkdtemp(prefix="latscore-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            kept = os.path.join(folder, "copy")
            with open(kept, "wb") as file:
                file.writelines(self.blocks())
            self._produce, self._once = lambda: _file_blocks(kept, 0), False

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines of text, without their ends. LF, CRLF and CR all end a line."""
        number = 0
        for block in self.text_blocks():
            if b"\0" in block:
                raise InputError(
                    self.name,
                    number + block.count(b"\n", 0, block.index(0)) + 1,
                    "this is binary data, or UTF-16 without a byte-order mark",
                    "give a text file in UTF-8",
                )
            try:
                text = block.decode()
            except UnicodeDecodeError as error:
                raise self.not_utf8(number + block.count(b"\n", 0, error.start) + 1) from None
            for line in text.removesuffix("\n").split("\n"):
                number += 1
                yield number, line.lstrip("\ufeff")  # Joining files with `cat` leaves their marks inside.

    def text_blocks(self) -> Generator[bytes]:
        """Yield blocks of whole lines, with every line end made LF. The last line may lack one."""
        rest, number = b"", 0
        for block in self._recoded() if self.encoding else self.blocks():
            data = rest + block
            held = b"\r" if data.endswith(b"\r") else b""  # It may be half of a CRLF.
            if b"\r" in data:
                data = data.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            end = data.rfind(b"\n") + 1
            self._check_lines(data, number)
            rest = data[end:] + held
            if end:
                number += count_lines(data)
                yield data[:end]
        if rest:
            yield rest.replace(b"\r", b"\n")

    def _check_lines(self, data: bytes, lines_before: int) -> None:
        at, most = 0, self.limits.line
        while len(data) - at - data.endswith(b"\r") > most:
            if not (following := data.rfind(b"\n", at, at + most + 1) + 1):
                size = f"{most:,} bytes" if most % 2**20 else f"{most >> 20} MB"
                raise InputError(
                    self.name,
                    lines_before + data.count(b"\n", 0, at) + 1,
                    f"the line is over {size} long",
                    "check that this file is text, or raise --max-line",
                )
            at = following

    def _recoded(self) -> Generator[bytes]:
        """Convert from the named encoding. UTF-8 stays as it is, so one encoding can be named for a mixed set."""
        self.keep()
        try:
            plain = not any("\0" in text for text in codecs.iterdecode(self.blocks(), "utf-8"))
        except UnicodeDecodeError:
            plain = False
        try:
            yield from self.blocks() if plain else map(str.encode, codecs.iterdecode(self.blocks(), str(self.encoding)))
        except UnicodeError:
            raise InputError(
                self.name, None, f"the text is neither UTF-8 nor {self.encoding}", "check --encoding"
            ) from None

    def not_utf8(self, line: int | None) -> InputError:
        remedy = "name its encoding with --encoding, such as cp1252 or gbk, or save it as UTF-8"
        remedy += "; --encoding holds for every file that is not UTF-8"
        return InputError(self.name, line, "the text is not UTF-8", remedy)


def name_of(sources: Sequence[Source]) -> str:
    return sources[0].name + (f" (and {len(sources) - 1} more)" if len(sources) > 1 else "")


def refill(data: bytes, blocks: Iterator[bytes], size: int | None = None) -> tuple[bytes, bool, InputError | None]:
    """Extend unparsed data to a batch, or to `size`. Also tell whether the source ended, and of any damage in it.

    The data at least doubles, which keeps the time linear when one record outgrows a batch. Damage is returned
    and not raised, so that the records before it can still be used.
    """
    parts, missing = [data], max(len(data), (BATCH_BYTES if size is None else size) - len(data), 1)
    try:
        for block in blocks:
            parts.append(block)
            missing -= len(block)
            if missing <= 0:
                return b"".join(parts), False, None
    except InputError as error:
        return b"".join(parts), True, error
    return b"".join(parts), True, None


def count_lines(data: bytes) -> int:
    """The line ends in some data, several times as fast as `bytes.count` finds them."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10))


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            cause=f"there is no encoding {encoding!r}", remedy="name one such as cp1252, latin1 or gbk"
        ) from None


def split_fields(line: str) -> list[str]:
    """Split at ASCII white space only, as Kaldi does: a no-break space is part of its word."""
    if line.isascii() and not ("\x1c" in line or "\x1d" in line or "\x1e" in line or "\x1f" in line):
        return line.split()  # It would split at those four too.
    return [field.decode() for field in line.encode().split()]


@lru_cache(maxsize=512)
def _head_of(source: Source) -> bytes:
    """Read a file's head. Only recent heads are cached, as there may be a file for each utterance."""
    with closing(source.blocks()) as blocks:
        return _gather(blocks, HEAD_BYTES)[:HEAD_BYTES]


def _gather(blocks: Iterator[bytes], size: int) -> bytes:
    data = b""
    while len(data) < size and (block := next(blocks, None)) is not None:
        data += block
    return data


def _file_blocks(name: str, offset: int) -> Generator[bytes]:
    try:
        with open(name, "rb") as file:
            if offset and unpacker(file.peek(10)) is None:
                file.seek(offset)
                yield from plain_blocks(file)
                return
            for block in unpacked(name, file):
                if offset < len(block):
                    yield block[offset:]
                offset = max(0, offset - len(block))
    except OSError as error:
        raise InputError(name, None, f"cannot read it ({error.strerror})", "check the path") from None


def _command_blocks(command: str) -> Generator[bytes]:
    with start_shell(command, stdout=subprocess.PIPE) as process:
        try:
            if process.stdout:
                yield from unpacked(f"{command}|", process.stdout)
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise InputError(
            f"{command}|", None, f"the command failed with status {process.returncode}", "run it alone to see why"
        )
