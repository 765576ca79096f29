"""Where in their recordings utterances lie: Kaldi's `segments` file, and matching one segmentation to another."""

from __future__ import annotations

import math
import os
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fst.errors import InputError, quoted, warn
from fst.streams import Source, StrPath, split_fields
from latscore.corpus.model import Corpus, Segment, duplicate_id, traits
from latscore.corpus.symbols import nfc

SLACK = 0.011
"""Seconds by which two times may differ, as Kaldi's recipes round them to hundredths."""

_Track = tuple[str, str | None]


def seconds(text: str, source: Source, line: int) -> float:
    try:
        if math.isfinite(value := float(text)) and "_" not in text:
            return value
    except ValueError:
        pass
    raise InputError(source.name, line, f"expected a time, found {quoted(text)}", "write seconds, such as 12.34")


def track_names(segments: Iterable[Segment]) -> dict[_Track, str]:
    """A track is called as its recording is, with its channel if the recording has several."""
    firsts: dict[_Track, Segment] = {}
    for segment in segments:
        firsts.setdefault(segment.track, segment)
    channels = Counter(recording for recording, _ in firsts)
    return {
        track: one.recording if channels[track[0]] == 1 else f"{one.recording}-{one.channel}"
        for track, one in firsts.items()
    }


class Tracks:
    """A timeline by track: one channel of one recording. Names are compared without regard to case, as in sclite."""

    def __init__(self, timeline: Sequence[Segment]) -> None:
        self._names = track_names(timeline)
        self.segments = defaultdict[str, list[Segment]](list)
        """By the track's name, in order of time."""
        for segment in sorted(timeline, key=lambda one: one.start):
            self.segments[self._names[segment.track]].append(segment)
        self._spelt = {
            f"{recording}{joint}{channel}": name
            for (recording, channel), name in self._names.items()
            for joint in "-_"
            if channel
        } | {name.casefold(): name for name in self._names.values()}

    def name_of(self, segment: Segment) -> str | None:
        """The track that another file's segment lies on. A channel that one side does not name fits any."""
        recording, channel = segment.track
        if channel is None:
            return self._spelt.get(recording)
        return self._names.get(segment.track) or self._names.get((recording, None))

    def twin(self, segment: Segment) -> Iterator[Segment]:
        """The segments with the same track and times."""
        own = self.segments.get(self.name_of(segment) or "", [])
        low, high = (bisect_left(own, segment.start + slack, key=lambda one: one.start) for slack in (-SLACK, SLACK))
        return (one for one in own[low:high] if abs(one.end - segment.end) <= SLACK)

    def ignored(self, name: str) -> list[tuple[float, float]]:
        """The times whose words fall to an ignored segment: from the end of all earlier segments to its own end."""
        found, reached, segments = list[tuple[float, float]](), -math.inf, self.segments.get(name, [])
        for one in segments:
            end = math.inf if one is segments[-1] else one.end
            if one.ignored and end > reached:
                found.append((found.pop()[0] if found and found[-1][1] == reached else reached, end))
            reached = max(reached, end)
        return found


def listed_segments(paths: StrPath | Sequence[StrPath] | None, encoding: str | None) -> dict[str, Segment]:
    """By id. Systems that are segmented differently each have a file."""
    found: dict[str, Segment] = {}
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths or ():
        for one in _read_segments(path, encoding):
            if found.setdefault(one.id, one) != one:
                cause = f"an earlier --segments file puts {quoted(one.id)} elsewhere"
                raise InputError(path, None, cause, "give different segments different ids")
    return found


def segments_beside(file: str, encoding: str | None) -> list[Segment]:
    """A reference in a Kaldi data directory has its own."""
    path = Path(file).parent / "segments"
    try:
        return _read_segments(path, encoding) if os.path.isfile(file) and os.path.isfile(path) else []
    except InputError as error:
        warn(f"the reference's segments are not used: {error}")
        return []


def with_own_segments(hyp: Corpus, encoding: str | None) -> Corpus:
    """So has a hypothesis, if the file places all its utterances."""
    return hyp if traits(hyp).timeline else on_timeline(hyp, segments_beside(traits(hyp).name, encoding))


def _read_segments(path: StrPath, encoding: str | None) -> list[Segment]:
    """Kaldi's `segments`. A `reco2file_and_channel` beside it gives the recordings the names that an STM has."""
    source, found = Source.file(path, encoding=encoding), dict[str, Segment]()
    files = {}
    if os.path.isfile(table := Path(path).parent / "reco2file_and_channel"):
        rows = _rows(Source.file(table, encoding=encoding), (3,), "a recording, a file and a channel")
        files = {recording: (file, channel) for _, (recording, file, channel) in rows}
    for number, fields in _rows(source, (4, 5), "an utterance, a recording, a start and an end"):
        start, end = (seconds(text, source, number) for text in fields[2:4])
        if fields[0] in found:
            raise duplicate_id(source.name, number, fields[0])
        if end < start and end != -1:
            raise InputError(source.name, number, "the segment ends before it starts", "give its end time, or -1")
        recording, channel = files.get(fields[1], (fields[1], None))
        found[fields[0]] = Segment(fields[0], recording, channel, start, math.inf if end == -1 else end)
    if not found:
        raise InputError(source.name, None, "it is empty", "give Kaldi's `segments` file")
    return list(found.values())


def _rows(source: Source, widths: Sequence[int], what: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in source.lines():
        if fields := split_fields(nfc(line)):
            if len(fields) not in widths:
                raise InputError(source.name, number, f"expected {what}, found {quoted(line)}", "mend this line")
            yield number, fields


def twins(timeline: Sequence[Segment], others: Iterable[Segment]) -> dict[str, str] | None:
    """For the other segments on the timeline's tracks, their ids by their twins'; or None, if one has no twin."""
    tracks, found = Tracks(timeline), dict[str, str]()
    for other in others:
        if tracks.name_of(other):
            twin = next((one for one in tracks.twin(other) if one.id not in found), None)
            if twin is None:
                return None
            found[twin.id] = other.id
    return found or None


def on_timeline(ref: Corpus, segments: Sequence[Segment]) -> Corpus:
    """The reference with what `segments` adds: ids for the segments of an STM, or times for utterances with ids."""
    known = traits(ref)
    if known.timeline:
        ids = None if known.timed else twins(known.timeline, segments)
        if ids is None:
            return ref
        timeline = tuple(one._replace(id=ids.get(one.id, one.id)) for one in known.timeline)
        return Corpus((replace(one, id=ids.get(id, id)) for id, one in ref.items()), replace(known, timeline=timeline))
    listed = {one.id: one for one in segments}
    if known.numbered or not all(id in listed for id in ref):
        return ref
    timeline = tuple(listed[id] for id in ref)
    names = track_names(timeline)
    placed = (replace(one, document=names[listed[id].track]) for id, one in ref.items())
    return Corpus(placed, replace(known, timeline=timeline))
