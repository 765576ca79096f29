"""The one way to compile a kernel, and the array types that kernels take."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first call, run without the GIL, and keep the machine code on disk where possible.

    Numba renews its cache only when a kernel's own file changes. After editing a kernel that another file's
    kernels call, touch that file too.
    """
    try:
        return cast(F, njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder is writable: compile on every run.
        return cast(F, njit(nogil=True, error_model="numpy")(function))


def offsets(sizes: Ints | list[int]) -> Ints:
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
