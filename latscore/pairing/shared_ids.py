"""Tell whether ids that two sides share stand for the same segments. Two segmenters may just number theirs alike."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from latscore.corpus.utterances import Corpus, Segment, traits
from latscore.pairing.timeline import SLACK, Tracks, midpoint

_MARGIN = 0.5
"""Seconds by which a recogniser's times for a segment may be off."""
_PART = 0.25
"""A recogniser does not delete so large a share of the words by itself."""
_ALIKE = 0.4
"""Unrelated sentences share fewer of their words than this, and a recogniser gets more right."""
_AGREEING = 0.6
"""A segment that spans two of the other side's shares fewer of its words than this with either."""


def moved(timeline: Sequence[Segment], others: Mapping[str, Segment]) -> list[str]:
    """The ids that stand for other stretches among the `others`. Padding or trimming a segment does not move it."""
    pairs = [(one, others[one.id]) for one in timeline if one.id in others]
    if not (pairs := [(ours, theirs) for ours, theirs in pairs if ours[:5] != theirs[:5]]):
        return []
    tracks = Tracks(timeline)

    def is_moved(ours: Segment, theirs: Segment) -> bool:
        length, own_length = theirs.end - theirs.start, ours.end - ours.start
        if (track := tracks.name_of(theirs)) is None:  # Under another name, its times may count from elsewhere.
            return 2 * (own_length + _MARGIN) < length < math.inf
        if track != tracks.name_of(ours):
            return True
        if theirs.start == 0 and abs(length - own_length) <= 2 * SLACK:  # Its times count from its own start.
            return False
        if not ours.start - _MARGIN <= midpoint(theirs) <= ours.end + _MARGIN:
            return True
        return any(id not in others for id in taken_in(tracks, ours, theirs))

    return [ours.id for ours, theirs in pairs if is_moved(ours, theirs)]


def taken_in(tracks: Tracks, ours: Segment, theirs: Segment) -> set[str]:
    """The further scored segments on the tracks that another side's segment spans, if it touches its namesake there."""
    if theirs.end < ours.start or ours.end < theirs.start:
        return set()
    return {one.id for one in set(tracks.centred_in(theirs)).difference(tracks.centred_in(ours)) if not one.ignored}


def is_other_cut(timeline: Sequence[Segment], listed: Mapping[str, Segment]) -> bool:
    """Whether --segments is of another side than that with this timeline.

    It is not if it only puts the same ids in recordings of its own.
    """
    if not (ids := moved(timeline, listed)):
        return False
    tracks = Tracks(timeline)
    return listed.keys() != {one.id for one in timeline} or any(tracks.name_of(listed[id]) for id in ids)


def cut_alike(ref: Corpus, hyp: Corpus, ids: Iterable[str]) -> bool:
    """Whether the reference's `ids` are the same utterances, without times to tell. Two numberings drift apart."""
    shared = [] if traits(hyp).numbered else [id for id in ids if id in hyp]
    size, all_words = (sum(len(one.words) for one in corpus.values()) for corpus in (hyp, ref))
    rest = all_words - sum(len(ref[id].words) for id in shared)
    if len(shared) == len(hyp) and rest >= _PART * all_words and size <= all_words - rest / 2:
        return True  # It is too short to be the whole reference under other numbers, however wrong its words are.
    pairs = [(hyp[id].words, ref[id].words) for id in shared[len(shared) // 2 :]]
    same = sum((Counter(given) & Counter(wanted)).total() for given, wanted in pairs)
    return bool(pairs) and same >= _ALIKE * sum(max(map(len, pair)) for pair in pairs)


def words_agree(ref: Corpus, hyp: Corpus, ids: Iterable[str]) -> bool:
    """Whether both have much the same words under some ids, whatever their case and punctuation."""
    pairs = [(_bag(ref[id].text), _bag(hyp[id].text)) for id in ids if id in ref and id in hyp]
    size = sum(max(ours.total(), theirs.total()) for ours, theirs in pairs)
    return size > 0 and sum((ours & theirs).total() for ours, theirs in pairs) >= _AGREEING * size


def _bag(text: str) -> Counter[str]:
    return Counter(re.findall(r"\w+", text.casefold()))
