"""The signature: one line with the version and every setting that can change a number."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fst.io.hashes import short_hash
from latscore.options_base import DECLARED, Option, Options, options_of
from latscore.version import VERSION

Setting = str | float | frozenset[str] | tuple[float, ...]

PREDICTED_TAGS = "reference-tags-predicted-by"
"""The setting that names the tagger of a reference that had no tags."""


def settings_of(*groups: Options, found: Mapping[str, Setting | None]) -> dict[str, Setting]:
    """The settings that some options give, with those that the run `found`, such as a model's fingerprint."""
    settings = {key: value for key, value in found.items() if value is not None}
    for options in dict.fromkeys(groups):
        for name, one in options_of(type(options)).items():
            value = getattr(options, name)
            is_set = "always_signed" in one.details or value not in (one.default, ())
            if is_set and one.key and "signed_as" not in one.details:
                settings[one.key] = _setting(one, value)
    declared = {one.key: settings[one.key] for one in DECLARED if one.key and one.key in settings}
    return declared | settings


def _setting(option: Option, value: Any) -> Setting:
    if "repeats" in option.details:
        return frozenset(_hash(one) if "reads" in option.details else str(one) for one in value)
    if "reads" in option.details:
        return _hash(value)
    if isinstance(value, Mapping):
        return frozenset(f"{key}:{one}" for key, one in value.items())
    if isinstance(value, list | tuple | set):
        return frozenset(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str | int) else float(value)


def _hash(data: object) -> str:
    """Of a file's or a table's content. A pipe or an iterator cannot be read a second time."""
    if isinstance(data, Mapping):
        return short_hash([repr(sorted(map(repr, data.items()))).encode()])
    if isinstance(data, str | os.PathLike) and os.path.isfile(data):
        return short_hash([Path(data).read_bytes()])
    return "given"


def signature(settings: Mapping[str, Setting]) -> str:
    """`name=value` pairs, after the version. Equal settings give equal text."""
    return spelt({"latscore": VERSION, **settings})


def spelt(settings: Mapping[str, Setting]) -> str:
    return " ".join(f"{_spelt(name)}={_spelt(value)}" for name, value in settings.items())


def _spelt(value: Setting) -> str:
    if isinstance(value, frozenset | tuple):
        return ",".join(map(_spelt, value if isinstance(value, tuple) else sorted(value)))
    if isinstance(value, str):
        return value if re.fullmatch(r'[^\s",=]+', value) and value.isprintable() else json.dumps(value)
    return str(value) if isinstance(value, int) else repr(value + 0.0).removesuffix(".0")
