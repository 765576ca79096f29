"""From audio files and Kaldi's wav.scp to emissions, which are cached by the content of the audio and of the model."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fst.errors import InputError, quoted, require
from fst.formats.kaldi import scp
from fst.io.hashes import long_hash
from fst.io.streams import Source, StrPath
from fst.jit import Floats
from latscore.ctc.acoustic.emissions import Item
from latscore.ctc.acoustic.model import AcousticModel, model_identity
from latscore.ctc.cache import Cache, Entry
from latscore.formats.kaldi.data_directory import read_segments
from latscore.options import Decoding

ENDINGS = (".wav", ".flac", ".mp3", ".ogg", ".opus", ".sph", ".aif", ".aiff", ".au", ".caf", ".m4a")
PIECE_SECONDS, CONTEXT_SECONDS = 30.0, 4.0
"""Longer audio goes through the model in pieces. At a cut, the context is heard but its frames are not kept."""
_SHORTEST = 0.25
"""Seconds. Less is filled up with silence, or the model's convolutions would fail."""
_OVERRUN = 0.5
"""How far a segment may go past its recording's end, as in Kaldi's extract-segments."""


class Clip(NamedTuple):
    id: str
    recording: Path | str
    """A file, or a command that prints one."""
    start: float = 0.0
    end: float = math.inf


def clips_of(files: Sequence[Path], options: Decoding) -> Iterator[Clip]:
    """Recordings are cut as the options' `segments` say, or else as the file of that name beside a wav.scp."""

    def recordings(file: Path) -> list[Clip]:
        if file.suffix != ".scp":
            return [Clip(file.stem, file)]
        return list(_listed(Source.file(file, encoding=options.encoding), options.allow_commands))

    if tables := as_list(options.segments):
        yield from _cut([clip for file in files for clip in recordings(file)], tables, options.encoding)
        return
    for file in files:
        is_cut = file.suffix == ".scp" and os.path.isfile(table := file.with_name("segments"))
        yield from _cut(recordings(file), [table], options.encoding) if is_cut else recordings(file)


def _cut(whole: Sequence[Clip], tables: Sequence[StrPath], encoding: str | None) -> Iterator[Clip]:
    recordings: dict[str, Clip] = {}
    for clip in whole:
        if recordings.setdefault(clip.id, clip) is not clip:
            cause = f"another recording is also named {quoted(clip.id)}"
            raise InputError(clip.recording, None, cause, "give each its own name")
    for table in tables:
        for one in read_segments(table, encoding, {}):
            if one.recording not in recordings:
                raise InputError(table, None, f"there is no recording {quoted(one.recording)}", "add it to the input")
            yield Clip(one.id, recordings[one.recording].recording, max(one.start, 0), one.end)


def as_list(paths: StrPath | Sequence[StrPath] | None) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths or ())


def _listed(script: Source, allow_commands: bool) -> Iterator[Clip]:
    for number, key, place in scp.entries(script, allow_commands):
        if place.endswith("|"):
            yield Clip(key, place[:-1])
        elif path := scp.find_file(place, script):
            yield Clip(key, path)
        else:
            remedy = "run from the folder that its paths start in"
            raise InputError(script.name, number, f"there is no file {quoted(place)}", remedy)


class Listener:
    """Gives the emissions of clips. The model is loaded only for what the cache lacks."""

    def __init__(self, model: str, cache: Cache, threads: int | None) -> None:
        self._name, self._cache, self._threads = model, cache, threads
        self.identity = model_identity(model)
        facts, _ = cache.get("models", self.identity, lambda: (self._model.describe(), {}))
        self.labels: list[str] = facts["labels"]
        self.blank: int | None = facts["blank"]
        self.frame_shift: float = facts["frame_shift"]
        self._rate: int = facts["rate"]
        self._content = lru_cache(1)(_content)

    @cached_property
    def _model(self) -> AcousticModel:
        return AcousticModel(self._name, self._threads)

    def item(self, clip: Clip) -> Item:
        return Item(clip.id, str(clip.recording), partial(self._emissions, clip))

    def _emissions(self, clip: Clip) -> NDArray[np.float16]:
        def compute() -> Entry:
            with _opened(clip.recording, printed) as sound:
                return None, {"emissions": np.concatenate(list(self._pieces(sound, clip))).astype(np.float16)}

        fingerprint, printed = self._content(clip.recording)
        key = self.identity, fingerprint, clip.start, clip.end, PIECE_SECONDS, CONTEXT_SECONDS
        return self._cache.get("emissions", key, compute)[1]["emissions"]

    def _pieces(self, sound: Any, clip: Clip) -> Iterator[Floats]:
        """Cuts fall between frames, so that the pieces' frames join up."""
        length = sound.frames / sound.samplerate
        if clip.start > length or length + _OVERRUN < clip.end < math.inf:
            cause = f"it lasts {length:.2f} seconds, and the segment {quoted(clip.id)} goes beyond that"
            raise InputError(clip.recording, None, cause, "check the times in `segments`")
        frames = (min(clip.end, length) - clip.start) / self.frame_shift
        size, context = (round(seconds / self.frame_shift) for seconds in (PIECE_SECONDS, CONTEXT_SECONDS))
        done, last = 0, False
        while not last:
            low = max(done - context, 0)
            last = frames <= low + size
            high = frames if last else low + size
            start, end = (round((clip.start + at * self.frame_shift) * sound.samplerate) for at in (low, high))
            sound.seek(min(start, sound.frames))
            samples = sound.read(end - start, "float32", always_2d=True).mean(1)
            if sound.samplerate != self._rate:
                samples = require("soxr", "audio").resample(samples, sound.samplerate, self._rate)
            samples = np.pad(samples, (0, max(round(_SHORTEST * self._rate) - len(samples), 0)))
            stop = math.ceil(frames) if last else low + size - context
            yield self._model(samples)[done - low : stop - low]
            done = stop


def _content(recording: Path | str) -> tuple[str, bytes | None]:
    """Its hash, and what a command printed."""
    if isinstance(recording, Path):
        return long_hash(Source.file(recording).blocks()), None
    printed = b"".join(Source.command(recording).blocks())
    return long_hash([printed]), printed


@contextmanager
def _opened(recording: Path | str, printed: bytes | None) -> Iterator[Any]:
    soundfile = require("soundfile", "audio")
    try:
        with soundfile.SoundFile(recording if printed is None else io.BytesIO(printed)) as sound:
            yield sound
    except soundfile.LibsndfileError as error:
        cause = f"cannot read it as audio ({error.error_string.rstrip('.')})"
        raise InputError(recording, None, cause, "convert it to WAV or FLAC") from None
