"""Where in their recordings utterances lie: Kaldi's `segments` file, and matching one segmentation to another."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from latscore.corpus.tracks import track_names
from latscore.corpus.utterances import Corpus, Segment, traits

SLACK = 0.011
"""Seconds by which two times may differ, as Kaldi's recipes round them to hundredths."""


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
        self._ignored = {name: _ignored_times(own) for name, own in self.segments.items()}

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

    def centred_in(self, segment: Segment) -> list[Segment]:
        """The segments on the same track whose midpoints lie within its times."""
        own = self._by_midpoint.get(self.name_of(segment) or "", [])
        return own[bisect_left(own, segment.start, key=midpoint) : bisect_left(own, segment.end, key=midpoint)]

    @cached_property
    def _by_midpoint(self) -> dict[str, list[Segment]]:
        return {name: sorted(own, key=midpoint) for name, own in self.segments.items()}

    def ignored(self, name: str) -> list[tuple[float, float]]:
        """The times whose words fall to an ignored segment: from the end of all earlier segments to its own end."""
        return self._ignored.get(name, [])


def midpoint(segment: Segment) -> float:
    """Of one that runs to the end of its recording, the start."""
    return segment.start if segment.end == math.inf else (segment.start + segment.end) / 2


def _ignored_times(segments: Sequence[Segment]) -> list[tuple[float, float]]:
    found, reached = list[tuple[float, float]](), -math.inf
    for one in segments:
        end = math.inf if one is segments[-1] else one.end
        if one.ignored and end > reached:
            found.append((found.pop()[0] if found and found[-1][1] == reached else reached, end))
        reached = max(reached, end)
    return found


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


def in_case_of(ref: Corpus, segments: Mapping[str, Segment]) -> dict[str, Segment]:
    """The segments under the reference's ids where they differ only in letter case, as the hypotheses will be."""
    unlisted = {id.casefold(): id for id in ref if id not in segments}
    ids = {id: id if id in ref else unlisted.pop(id.casefold(), id) for id in segments}
    return {ids[id]: one._replace(id=ids[id]) for id, one in segments.items()}


def on_timeline(ref: Corpus, segments: Sequence[Segment]) -> Corpus:
    """The reference with what `segments` adds: ids for the segments of an STM, or times for utterances with ids."""
    known = traits(ref)
    if known.recordings:
        return ref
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
