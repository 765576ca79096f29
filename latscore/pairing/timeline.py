"""Where in their recordings utterances lie: Kaldi's `segments` file, and matching one segmentation to another."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from latscore.corpus.tracks import track_names
from latscore.corpus.utterances import Corpus, Segment, traits
from latscore.formats.kaldi.data_directory import segments_beside

SLACK = 0.011
"""Seconds by which two times may differ, as Kaldi's recipes round them to hundredths."""
_MARGIN = 0.5
"""Seconds by which a recogniser's times for a segment may lie outside the reference's."""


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

    def ignored(self, name: str) -> list[tuple[float, float]]:
        """The times whose words fall to an ignored segment: from the end of all earlier segments to its own end."""
        return self._ignored.get(name, [])


def _ignored_times(segments: Sequence[Segment]) -> list[tuple[float, float]]:
    found, reached = list[tuple[float, float]](), -math.inf
    for one in segments:
        end = math.inf if one is segments[-1] else one.end
        if one.ignored and end > reached:
            found.append((found.pop()[0] if found and found[-1][1] == reached else reached, end))
        reached = max(reached, end)
    return found


def own_segments(corpus: Corpus, encoding: str | None) -> Sequence[Segment]:
    """Those that its file gives, or else a `segments` file beside it that places all its utterances.

    Lattices that are not yet read have no utterances, and get all of that file.
    """
    known = traits(corpus)
    if known.timeline or known.numbered or known.recordings:
        return known.timeline
    beside = {one.id: one for one in segments_beside(known.name, encoding)}
    return [beside[id] for id in corpus or beside] if all(id in beside for id in corpus) else ()


def moved(timeline: Sequence[Segment], others: Mapping[str, Segment]) -> list[str]:
    """The ids that stand for other stretches among the `others`, as when two segmenters number theirs alike."""
    pairs = [(one, others[one.id]) for one in timeline if one.id in others]
    if not (pairs := [(ours, theirs) for ours, theirs in pairs if ours[:5] != theirs[:5]]):
        return []
    tracks = Tracks(timeline)

    def is_within(theirs: Segment, ours: Segment) -> bool:
        end = theirs.start if theirs.end == math.inf else theirs.end
        if (track := tracks.name_of(theirs)) is None:  # Under another name, its times may count from elsewhere.
            return end - theirs.start <= ours.end - ours.start + 2 * _MARGIN
        return track == tracks.name_of(ours) and ours.start - _MARGIN <= theirs.start and end <= ours.end + _MARGIN

    return [ours.id for ours, theirs in pairs if not is_within(theirs, ours)]


def is_other_cut(timeline: Sequence[Segment], listed: Mapping[str, Segment]) -> bool:
    """Whether --segments is of another side than that with this timeline, though they share ids."""
    return bool(moved(timeline, listed)) and listed.keys() != {one.id for one in timeline}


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


def placed_reference(ref: Corpus, listed: Mapping[str, Segment], encoding: str | None) -> Corpus:
    """The reference on the timeline of --segments, or else on that of a `segments` file beside it."""
    if listed and traits(ref).timeline:
        return _on_timeline(ref, list(listed.values()))
    beside = segments_beside(traits(ref).name, encoding)
    own = _on_timeline(ref, beside)
    if is_other_cut(traits(own).timeline, listed):
        return own
    placed = _on_timeline(ref, list(listed.values()))
    return own if placed is ref else placed


def _on_timeline(ref: Corpus, segments: Sequence[Segment]) -> Corpus:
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
