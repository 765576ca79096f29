"""Hashes that name content. Signatures and saved results hold them, so their values must never change."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable


def long_hash(blocks: Iterable[bytes]) -> str:
    """For the name of a file in a cache."""
    hashed = hashlib.sha256()
    for block in blocks:
        hashed.update(block)
    return hashed.hexdigest()[:32]


def short_hash(blocks: Iterable[bytes]) -> str:
    """For a signature."""
    return long_hash(blocks)[:12]


def json_hash(content: object) -> str:
    """The short hash of anything that JSON can hold."""
    return short_hash([json.dumps(content, sort_keys=True).encode()])
