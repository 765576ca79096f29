"""Compile kernels with numba, and name the array types that they take."""

from __future__ import annotations

import io
import logging
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime.nrt import rtsys
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]

F = TypeVar("F", bound=Callable[..., Any])


class _CheckedFiles(IndexDataCacheFile):
    """Numba's files, each ending in a checksum. Damaged machine code raises nothing: it crashes, or miscounts."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))  # type: ignore[no-untyped-call]

    def load(self, key: Any) -> Any:
        """After a crash, or a race between two jobs, the index may name the code of another version or other types."""
        found = super().load(key)  # type: ignore[no-untyped-call]
        return found[2] if found and found[:2] == (self._source_stamp, key) else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_intact(self._index_path) else {}  # type: ignore[no-untyped-call]

    def _load_data(self, name: str) -> Any:
        intact = _is_intact(os.path.join(self._cache_path, name))
        return super()._load_data(name) if intact else None  # type: ignore[no-untyped-call]

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + _checksum(content.getvalue()))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content, 1).to_bytes(4, "little")


def _is_intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return content[-4:] == _checksum(content[:-4])


class _Cache(NullCache):
    """Numba's cache, for a quick start: opened when its kernel is first called, and read without loading the compiler.

    Numba's own imports every function that it can compile, and SciPy, before it reads machine code that needs none of
    them. That takes longer than scoring a small test set.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _files(self) -> Any:
        try:
            files: Any = FunctionCache(self._function)  # type: ignore[no-untyped-call]
            files._cache_file.__class__ = _CheckedFiles
        except (RuntimeError, OSError, AttributeError):  # No writable folder, or another numba: compile on every run.
            return None
        return files

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = None if self._files is None else self._load(sig, target_context)
        if found is None:
            logging.getLogger(__name__).debug("compiling %s", self._function.__qualname__)
        return found

    def _load(self, sig: Any, target_context: Any) -> Any:
        with self._forgetting_on_error():
            try:
                rtsys.initialize(target_context)
                return self._files._load_overload(sig, target_context)
            except (AttributeError, OSError):  # Another numba, or a file that is being replaced.
                return self._files.load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self._files is not None:
            with self._forgetting_on_error():
                self._files.save_overload(sig, cres)

    @contextmanager
    def _forgetting_on_error(self) -> Iterator[None]:
        """A damaged or full cache only costs time. Its index goes, as it may now name another version's code."""
        try:
            yield
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError, AttributeError):
                os.unlink(self._files._cache_file._index_path)


def kernel(function: F) -> F:
    """Compile on first call, run without the GIL, and keep the machine code on disk where possible.

    Numba renews its cache only when a kernel's own file changes. After editing a kernel that another file's
    kernels call, touch that file too. A kernel must not hash (dict, set), as only the compiler loads the code for it.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = njit(**options)(function)
    compiled._cache = _Cache(function)
    return cast(F, compiled)


def offsets(sizes: Ints | Flags | list[int]) -> Ints:
    """Row offsets from row sizes: [2, 0, 3] gives [0, 2, 2, 5]."""
    result = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=result[1:])
    return result


def row_of(first: Ints, position: int) -> int:
    """The row that holds a position, given row offsets."""
    return int(np.searchsorted(first, position, side="right")) - 1


def rows(first: Ints) -> Ints:
    """The row of every position, given row offsets: [0, 2, 2, 5] gives [0, 0, 2, 2, 2]."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def row_positions(first: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Each place in `chosen`, with each position of the row that it names, given row offsets."""
    starts = offsets(first[chosen + 1] - first[chosen])
    place = rows(starts)
    return place, first[chosen][place] + np.arange(len(place)) - starts[place]
