"""The model file: a zip of `model.json` and each part's own files. It holds no code and no pickle."""

from __future__ import annotations

import io
import json
import lzma
import os
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from fst.errors import InputError
from fst.io.hashes import short_hash
from fst.io.outputs import write_whole
from fst.io.streams import Source, StrPath

FORMAT = "latscore-model"
VERSION = 1

_MANIFEST = "model.json"
_UDPIPE_MAGIC = b"\x12morphodita_parsito"
_LARGEST = 2 << 30
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError)


@dataclass(frozen=True, slots=True)
class Part:
    """One trained thing, such as a tagger: how it was made, what it needs besides its data, and its data."""

    method: str
    settings: Mapping[str, Any]
    data: bytes

    @property
    def fingerprint(self) -> str:
        """How signatures name it: equal for equal models, wherever they are stored."""
        return f"{self.method}:{short_hash([self.data])}"


def save(parts: Mapping[str, Part], path: StrPath) -> None:
    """Write parts by role ("tagger", "parser"). Equal parts give equal bytes."""
    listed = {role: {"method": part.method, "settings": part.settings} for role, part in parts.items()}
    manifest = json.dumps({"format": FORMAT, "version": VERSION, "parts": listed}, indent=1, sort_keys=True)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), manifest, zipfile.ZIP_DEFLATED)
        for role, part in parts.items():
            # Dense weights shrink by only a tenth, and unpacking them would slow every run.
            packing = zipfile.ZIP_STORED if part.method == "maxent" else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(role), part.data, packing)
    with write_whole(path) as file:
        file.write(packed.getvalue())


def load(path: StrPath) -> dict[str, Part]:
    """The parts of a model file. A model in UDPipe's own format is offered for both roles, without settings."""
    name = os.fspath(path)
    source = Source.file(path)
    if source.head().startswith(_UDPIPE_MAGIC):
        return dict.fromkeys(("tagger", "parser"), Part("udpipe", {}, b"".join(source.blocks())))
    if not source.head().startswith(b"PK"):
        remedy = "make one with `latscore train`; a treebank to train on goes after --treebank"
        raise InputError(name, None, "this is neither a latscore model nor a UDPipe model", remedy)
    with unless_damaged(name), zipfile.ZipFile(io.BytesIO(b"".join(source.blocks()))) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
            raise InputError(name, None, "it unpacks to over 2 GB, which no model does", "check the path")
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] != FORMAT:
            raise KeyError(FORMAT)
        if manifest["version"] > VERSION:
            cause = f"the model has format version {manifest['version']}, and this latscore reads up to {VERSION}"
            raise InputError(name, None, cause, "upgrade latscore")
        return {
            role: Part(str(entry["method"]), dict(entry["settings"]), archive.read(role))
            for role, entry in manifest["parts"].items()
        }


def checked_part(
    parts: dict[str, Part], role: str, name: str, methods: Collection[str], version: int | None = None
) -> Part:
    """The part for a role, which must be there, made by one of `methods`, and of this version."""
    if role not in parts:
        raise InputError(name, None, f"this model holds no {role}", f"make one with `latscore train {role}`")
    if parts[role].method not in methods:
        raise InputError(name, None, f"its {role} is of an unknown kind, {parts[role].method!r}", "upgrade latscore")
    if version is not None and (found := parts[role].settings.get("version")) != version:
        cause = f"its {role} part has format version {found}, and this latscore reads version {version}"
        raise InputError(name, None, cause, "upgrade latscore")
    return parts[role]


@contextmanager
def unless_damaged(name: str) -> Iterator[None]:
    """Report whatever goes wrong in taking a model apart as damage to its file."""
    try:
        yield
    except InputError:
        raise
    except (*_BAD_ZIP, ValueError, LookupError, TypeError, AttributeError, OverflowError, RuntimeError):
        raise damaged(name) from None


def damaged(name: str) -> InputError:
    return InputError(name, None, "the model is damaged, or is not a model", "copy it again, or train it again")
