"""Know the segments of saved results by where they lie in their recordings.

An STM has no ids. Its segments take them from --segments or from their times, so each job may call them otherwise.
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from fst.errors import InputError, quoted
from latscore.corpus.tracks import Track, track_names
from latscore.corpus.utterances import Corpus, Segment, Utterance, traits
from latscore.pairing.by_time import with_ends
from latscore.pairing.timeline import Tracks
from latscore.scoring.saved.results import Saved

_Place = tuple[Track, float, float, int]
"""A track, a start and an end, and how many earlier segments have the same."""
_TIMES = re.compile(r"_([\d.]+)-([\d.]+)(_\d+)?")
_WHOLE_RECORDINGS = "give each job all segments of its recordings"


def named_alike(results: Sequence[Saved], ref: Corpus | None = None) -> list[Saved]:
    """The results with one id for each segment and one name for each track: those of `ref`, or else of one run."""
    timelines = [one.fingerprints.timeline if one.fingerprints else () for one in results]
    given = traits(ref).timeline if ref is not None and (traits(ref).untitled or traits(ref).timed) else ()
    if len({*timelines, given} - {()}) < 2:
        return list(results)
    each = [_by_place(_untitled(one)) for one in results]
    tracks = _track_names([segment for own in timelines for segment in own]) | track_names(given)
    ids = _ids(results, each, tracks) | {place: one.id for place, one in _by_place(given).items()}
    places: dict[str, _Place] = {}
    for result, own in zip(results, each, strict=True):
        for place in own:
            if places.setdefault(ids[place], place) != place:
                cause = f"repeated id: {quoted(ids[place])} stands for another segment in an earlier result"
                raise InputError(result.name, None, cause, "give each segment an id of its own, the same in all jobs")
    return [
        result.renamed(
            {one.id: ids[place] for place, one in own.items()},
            {name: tracks[track] for track, name in track_names(timeline).items()},
        )
        for result, own, timeline in zip(results, each, timelines, strict=True)
    ]


def _track_names(segments: Sequence[Segment]) -> dict[Track, str]:
    """Without `reco2file_and_channel`, a job knows channel A of `r` as the recording `r-A`, or just as `r`."""
    plain = track_names(one for one in segments if not one.channel)
    named = track_names(one for one in segments if one.channel)
    return plain | {track: plain.get((f"{track[0]}-{track[1]}", None), name) for track, name in named.items()}


def _untitled(result: Saved) -> Sequence[Segment]:
    return result.fingerprints.timeline if result.fingerprints and result.fingerprints.untitled else ()


def _by_place(timeline: Iterable[Segment]) -> dict[_Place, Segment]:
    found, seen = {}, Counter[tuple[Track, float, float]]()
    for one in timeline:
        span = one.track, one.start, one.end
        found[(*span, seen[span])] = one
        seen[span] += 1
    return found


def _ids(
    results: Sequence[Saved], each: Sequence[Mapping[_Place, Segment]], tracks: Mapping[Track, str]
) -> dict[_Place, str]:
    """An id from --segments, if possible that which it was scored under; else one made as the STM reader does."""
    scored, listed, times = dict[_Place, str](), dict[_Place, str](), dict[_Place, str]()
    for result, own in zip(results, each, strict=True):
        names, absent = track_names(own.values()), {*result.missing, *result.missing_segments}
        for place, one in own.items():
            if (ending := _made_up_ending(one, names[one.track])) is None:
                (listed if one.id in absent else scored).setdefault(place, one.id)
            times[place] = times.get(place) or ending or ""
    sizes, made_up = Counter(track for track, *_ in times), {}
    for place, ending in times.items():
        track, start, end, _ = place
        made_up[place] = tracks[track] + (ending or f"_{start:.15g}-{end:.15g}") * (sizes[track] > 1)
    return made_up | listed | scored


def _made_up_ending(segment: Segment, track: str) -> str | None:
    """What follows the track's name in an id that was made from it and the times."""
    if not segment.id.startswith(track):
        return None
    found = _TIMES.fullmatch(ending := segment.id.removeprefix(track))
    try:
        own = found and (float(found[1]), float(found[2])) == (segment.start, segment.end)
    except ValueError:
        return None
    return ending if own or not ending else None


def check_named_twice(parts: Sequence[Saved], missing: Collection[str]) -> None:
    """Early files keep no times, so only its words and speaker show that a segment is in another under another id."""
    blind = {number for number, part in enumerate(parts) if not (part.fingerprints and part.fingerprints.timeline)}
    homes, alike = defaultdict[str, set[int]](set), defaultdict[object, dict[str, Utterance]](dict)
    for number, part in enumerate(parts if blind and missing else ()):
        for id, entry in part.entries.items():
            homes[id].add(number)
            if entry.ref.document:
                alike[entry.ref.speaker, entry.ref.text][id] = entry.ref
    for a, b in ((own[id], b) for own in alike.values() for id in own if id in missing for b in own.values()):
        ours, theirs = homes[a.id], homes[b.id]
        if ours.isdisjoint(theirs) and blind & (ours | theirs) and _may_be_one(a, b):
            cause = f"its {quoted(a.id)} seems to be {quoted(b.id)} of {parts[min(theirs)].name}, and would count twice"
            remedy = "score the parts again, as an earlier latscore did not save the times of segments"
            raise InputError(parts[min(ours)].name, None, cause, remedy)


def _may_be_one(a: Utterance, b: Utterance) -> bool:
    """Whether they are of one track, at least one has an id that the STM reader made, and no times tell them apart."""
    short, long = sorted((a.document or "", b.document or ""), key=len)
    endings = [one.id.removeprefix(one.document or "") for one in (a, b)]
    times = {ending for ending in endings if _TIMES.fullmatch(ending)}
    return short in (long, long.rpartition("-")[0]) and (len(times) == 1 or "" in endings)


def check_cut_tracks(parts: Sequence[Saved], timeline: Sequence[Segment]) -> None:
    """A part that had only some segments of a track must have given each word to the segment that one run would."""
    whole = Tracks(timeline)
    for part in parts:
        own = Tracks(part.fingerprints.timeline if part.fingerprints else ())
        scored = part.entries.keys() - set(part.missing)
        for own_name, segments in own.segments.items():
            every = whole.segments[name := whole.name_of(segments[0]) or ""]
            lacks_some = not {one.id for one in every} <= {one.id for one in segments}
            if part.ref_traits.joined and lacks_some and (name in scored or own_name in scored):
                cause = f"it has only some segments of the document {quoted(name)}"
                raise InputError(part.name, None, cause, _WHOLE_RECORDINGS)
            by_time = part.fingerprints and part.fingerprints.by_time
            if by_time and len(segments) != len(every) and (fault := _misplaced(part, segments, every)):
                cause = f"it has only some segments of {quoted(name)}, and so {fault}"
                raise InputError(part.name, None, cause, _WHOLE_RECORDINGS)


def _misplaced(part: Saved, own: Sequence[Segment], every: Sequence[Segment]) -> str | None:
    ours, right = _windows(own), _windows(every)
    for segment in own:
        low, high = right.get(segment.id, (0, 0))  # Another part's --segments may put it on another track.
        if segment.ignored and any(_overlap(ours[segment.id], right[one.id]) for one in every if not one.ignored):
            return f"ignored any words of the segments beside {quoted(segment.id)}"
        entry = part.entries.get(segment.id)
        if entry and (hyp := entry.paths["best"].hyp).words:
            for start, duration in hyp.times or [(math.nan, 0)]:
                if not low <= start + duration / 2 < high:
                    return f"gave {quoted(segment.id)} words that may belong to others"
    return None


def _windows(segments: Sequence[Segment]) -> dict[str, tuple[float, float]]:
    """Between which times a word's midpoint must lie to fall to each segment."""
    found, reached = {}, -math.inf
    for one, end in with_ends(segments):
        found[one.id], reached = (reached, end), max(reached, end)
    return found


def _overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return max(a[0], b[0]) < min(a[1], b[1])


def silent_segments(parts: Sequence[Saved], timeline: Sequence[Segment]) -> set[str]:
    """All segments of the tracks on which some part's CTM has words. One run takes none of them as missing."""
    heard = {
        segment.track
        for part in parts
        if part.fingerprints and part.fingerprints.by_time
        for absent in [set(part.missing)]
        for segment in part.fingerprints.timeline
        if segment.id in part.entries and segment.id not in absent
    }
    return {one.id for one in timeline if one.track in heard}
