"""Arrays that are kept between runs, under a hash of all that they depend on. A run never needs the cache."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst.errors import InputError, collected_warnings, warn
from fst.io.hashes import long_hash
from fst.io.outputs import write_whole
from latscore.models.parsing.udpipe_training import cache_folder

VERSION = 2
"""Of what is stored and of how it is made. Entries of another version are not found."""

Entry = tuple[Any, dict[str, NDArray[Any]]]
"""What JSON can hold, and arrays by name."""


class Cache:
    def __init__(self) -> None:
        self._warned = False

    def get(self, kind: str, key: object, make: Callable[[], Entry]) -> Entry:
        """The entry for a key that JSON can hold; None is never kept. Its maker's warnings are given each time."""
        name = long_hash([json.dumps([VERSION, key], sort_keys=True).encode()])
        file = cache_folder() / kind / f"{name}.npz"
        if key is None or (stored := _load(file)) is None:
            with collected_warnings() as warnings:
                facts, arrays = make()
            stored = {"version": VERSION, "facts": facts, "warnings": warnings}, arrays
            if key is not None:
                self._store(file, stored)
        for message in stored[0]["warnings"]:
            warn(message)
        return stored[0]["facts"], stored[1]

    def _store(self, file: Path, entry: Entry) -> None:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            with write_whole(file) as stream:
                arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(entry[0]).encode(), np.uint8), **entry[1]}
                np.savez(stream, **arrays)
        except (OSError, InputError):
            if not self._warned:
                warn(f"cannot keep work in {cache_folder()}; set LATSCORE_CACHE to a folder you can write to")
            self._warned = True


def _load(file: Path) -> Entry | None:
    if not os.path.isfile(file):
        return None
    try:
        with open(file, "rb") as stream, np.load(stream, allow_pickle=False) as stored:
            arrays = dict(stored)  # Reading a member checks its CRC.
        header = json.loads(arrays.pop("header").tobytes())
        return (header, arrays) if header["version"] == VERSION else None
    except Exception:  # numpy and zipfile have a dozen kinds of error for a damaged file.
        warn(f"the cached {file} cannot be read, and is made again")
        return None
