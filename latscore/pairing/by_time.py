"""Cut a hypothesis into its reference's utterances by time, or name it after them by position."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fst.errors import InputError, counted, quoted, some, warn
from latscore.corpus.alternations import CLOSE, OPEN, folded
from latscore.corpus.utterances import Corpus, Segment, Utterance, traits
from latscore.pairing.by_id import by_case, renamed
from latscore.pairing.by_name import as_recording, by_recording, by_stem
from latscore.pairing.shared_ids import moved, words_agree
from latscore.pairing.timeline import Tracks, twins

_Word = tuple[str, str | None, tuple[float, float], bool]
"""A word or a mark, its tag, its start and duration, and whether it is optional."""
_SIDES: Mapping[str | None, str] = {"a": "left", "1": "left", "b": "right", "2": "right"}
"""The two usual ways to name the channels of a recording."""


def matched(ref: Corpus, hyp: Corpus, segments: Mapping[str, Segment], *, fold_case: bool) -> Corpus:
    hyp = as_recording(ref, hyp)
    wanted, given = traits(ref), traits(hyp)
    if wanted.recordings or given.recordings:
        return by_recording(ref, hyp, placed=bool(segments))
    if pairs_by_time(ref, hyp):
        return cut_by_time(ref, hyp, segments)
    hyp = by_stem(ref, hyp)
    if wanted.timeline and given.timeline:
        ids = twins(wanted.timeline, traits(hyp).timeline) or {}
        return renamed(hyp, {theirs: ours for ours, theirs in ids.items()})
    without_ids = [side for side in (wanted, given) if side.numbered]
    if len(without_ids) == 1 and without_ids[0].roles and len(ref) == len(hyp):
        return renamed(hyp, dict(zip(hyp, ref, strict=True)))
    return by_case(ref, hyp, fold_case=fold_case)


def pairs_by_time(ref: Corpus, hyp: Corpus) -> bool:
    wanted, given = traits(ref), traits(hyp)
    return bool(wanted.timeline) and given.timed and not (wanted.recordings or given.recordings)


def with_words(corpus: Corpus, other: Corpus) -> Corpus:
    """A props file has no words, so it takes those of the other side, which must have as many."""
    if not traits(corpus).wordless:
        return corpus
    for id, one in corpus.items():
        if other[id].words and len(one.words) != len(other[id].words):
            cause = f"it has no words to align, and sentence {quoted(id)} has {counted(len(one.words), 'line')}"
            remedy = f"{traits(other).name} has {len(other[id].words):,}; put the words in a first column"
            raise InputError(traits(corpus).name, None, cause, remedy)
    return Corpus((replace(one, words=other[id].words or one.words) for id, one in corpus.items()), traits(corpus))


def cut_by_time(ref: Corpus, hyp: Corpus, segments: Mapping[str, Segment]) -> Corpus:
    """A CTM may name recordings or, as Kaldi's programs write it, the segments that its times count from."""
    known = traits(hyp)
    if not known.timeline or is_paired_by_id(hyp):  # That was done before it was normalised.
        return hyp
    tracks = Tracks(traits(ref).timeline)
    places = {one.id: one if tracks.name_of(one) else segments.get(one.id, one) for one in known.timeline}
    elsewhere = [id for id in moved(traits(ref).timeline, segments) if id in hyp]
    if (not elsewhere or words_agree(ref, hyp, elsewhere)) and _pairs_by_id(ref, hyp, tracks):
        return Corpus((replace(one, document=None) for one in hyp.values()), known)
    if unknown := [id for id, place in places.items() if not tracks.name_of(place)]:
        cause = f"the reference has no such recording and channel as {some([_spelt(places[id]) for id in unknown])}"
        has = some(dict.fromkeys(map(_spelt, traits(ref).timeline)), 3)
        remedy = f"it has {has}; name them as it does, or place them with --segments; if it lacks them, remove them"
        raise InputError(known.name, None, cause, remedy)
    words = defaultdict[str, list[_Word]](list)
    for id, place in sorted(places.items(), key=lambda pair: pair[1].start):
        flat, name = hyp[id]._markup or hyp[id], tracks.name_of(place) or ""
        times = [(start + place.start, duration) for start, duration in flat.times or ()]
        tags, optional = flat.tags or [None] * len(times), flat._optional or [False] * len(times)
        words[name] += zip(flat.words, tags, times, optional, strict=True)
    found = []
    for name, own in words.items():
        if own and min(start for _, _, (start, _), _ in own) > tracks.segments[name][-1].end > 0:
            warn(f"{known.name}: all words of {quoted(name)} come after its last segment; check that times are seconds")
        found += [
            _utterance(segment.id, share, name, known.tagged)
            for segment, share in _shares(own, tracks.segments[name])
            if not segment.ignored
        ]
    return Corpus(found, replace(known, timeline=()))


def is_paired_by_id(hyp: Corpus) -> bool:
    """Whether it is a CTM that `cut_by_time` found to name the reference's utterances, and so left without tracks."""
    return traits(hyp).timed and not any(one.document for one in hyp.values())


def _pairs_by_id(ref: Corpus, hyp: Corpus, tracks: Tracks) -> bool:
    """Whether a CTM names the reference's utterances, and none of its tracks. Kaldi then writes 1 for any channel."""
    theirs = traits(hyp).timeline
    longer = {name.casefold() for name, own in tracks.segments.items() if len(own) > 1}
    if any(tracks.name_of(one) or one.track[0] in longer for one in theirs) or hyp.keys().isdisjoint(ref):
        return False
    sides = {one.recording: _SIDES.get(one.track[1]) for one in traits(ref).timeline if one.id == one.recording}
    other = [one for one in theirs if {sides.get(one.recording), _SIDES.get(one.track[1])} == {"left", "right"}]
    if any(one.channel != "1" for one in other):
        return False
    if other:
        warn(f"{traits(hyp).name}: {some(list(map(_spelt, other)))} is scored against the reference's second channel")
    return True


def with_ends(segments: Sequence[Segment]) -> Iterator[tuple[Segment, float]]:
    """A track's segments, each with the time at which it stops taking words. The last takes the rest.

    sclite reads an end in single precision, which decides where a midpoint exactly on it goes.
    """
    return ((one, math.inf if one is segments[-1] else float(np.float32(one.end))) for one in segments)


def _shares(words: Sequence[_Word], segments: Sequence[Segment]) -> Iterator[tuple[Segment, list[_Word]]]:
    """As in sclite: a segment takes words until one's midpoint reaches its end."""
    taken = 0
    for segment, end in with_ends(segments):
        first, depth = taken, 0
        while taken < len(words):
            word, _, (start, duration), _ = words[taken]
            if not depth and start + duration / 2 >= end:
                break
            taken, depth = taken + 1, depth + (word == OPEN) - (word == CLOSE)
        yield segment, list(words[first:taken])


def _utterance(id: str, share: Sequence[_Word], document: str, tagged: bool) -> Utterance:
    words, tags, times, optional = zip(*share, strict=True) if share else ((), (), (), ())
    return folded(
        Utterance(
            id,
            words,
            tags if tagged else None,
            document=document,
            times=times,
            _optional=optional if any(optional) else None,
        )
    )


def _spelt(segment: Segment) -> str:
    return f"{segment.recording} {segment.channel or ''}".strip()
