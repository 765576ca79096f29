"""Where one side's utterances lie in their recordings, and in which order they are joined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from fst.errors import some, warn
from fst.formats.locate import by_number
from latscore.corpus.tracks import track_names
from latscore.corpus.utterances import Corpus, Segment, traits
from latscore.formats.kaldi.data_directory import segments_beside, segments_beside_lattices
from latscore.pairing.by_time import is_paired_by_id
from latscore.pairing.shared_ids import is_other_cut, moved
from latscore.pairing.timeline import Tracks, on_timeline


def placed_reference(ref: Corpus, listed: Mapping[str, Segment], encoding: str | None) -> Corpus:
    """The reference on the timeline of --segments, or else on that of a `segments` file beside it."""
    if listed and traits(ref).timeline:
        return on_timeline(ref, list(listed.values()))
    own = on_timeline(ref, segments_beside(traits(ref).name, encoding))
    if is_other_cut(traits(own).timeline, listed):
        return own
    placed = on_timeline(ref, list(listed.values()))
    return own if placed is ref else placed


def own_segments(hyp: Corpus, encoding: str | None) -> Sequence[Segment]:
    """Those that its file gives, or else a `segments` file beside it that places all its utterances.

    Lattices that are not yet read have no utterances, and get all of that file.
    """
    known = traits(hyp)
    if is_paired_by_id(hyp):
        return ()
    if known.timeline or known.timed or known.numbered or known.recordings:
        return known.timeline
    read = segments_beside_lattices if known.searched else segments_beside
    beside = {one.id: one for one in read(known.name, encoding)}
    return [beside[id] for id in hyp or beside] if all(id in beside for id in hyp) else ()


class Places:
    """Each side has its own, as two segmenters may give different segments the same id."""

    def __init__(self, own: Sequence[Segment], listed: Mapping[str, Segment]) -> None:
        """`own` is what the side's files say, and `listed` what --segments says."""
        self._own = own
        self.listed = {} if is_other_cut(own, listed) else listed
        self.segments = {one.id: one for one in own} | dict(self.listed)
        self.names = track_names(self.segments.values())

    def warn_of_conflict(self, name: str, listed: Mapping[str, Segment]) -> None:
        if all(one.id in listed for one in self._own) and (ids := moved(self._own, listed)):
            used = "those of --segments" if self.listed else "its own"
            warn(f"{name} has other times for {some(ids, 2)} than --segments has; {used} are used")

    def in_order(self, ids: Sequence[str], ranks: Mapping[str, int]) -> list[str]:
        """One document's ids: as the reference `ranks` them if it has all, or else by time, or else as given."""
        places = [place for id in ids if (place := self.segments.get(id))]
        if len(places) == len(ids) and not all(id in ranks for id in ids):
            tracks = {track: rank for rank, track in enumerate(dict.fromkeys(place.track for place in places))}
            return [place.id for place in sorted(places, key=lambda place: (tracks[place.track], place.start))]
        # An id that the reference lacks stays behind the one before it.
        own = list(accumulate(ids, lambda before, id: ranks.get(id, before), initial=-1))[1:]
        return [id for _, id in sorted(zip(own, ids, strict=True), key=lambda pair: pair[0])]

    def of_other_sides(self, hyp: Corpus) -> set[str]:
        """The listed ids that cut the same times as a system's own, and so are not missing from it.

        A few such segments may be another speaker's that it lacks. They count only if they fill half its time.
        """
        present = [self.segments[id] for id in hyp if id in self.segments]
        others = [one for id, one in self.listed.items() if id not in hyp]
        tracks = Tracks(others)
        covered = {one for own in present for one in tracks.centred_in(own)} if others else set()
        ours, theirs = (sum(one.end - one.start for one in side) for side in (present, covered))
        return {one.id for one in covered} if 2 * theirs >= ours else set()

    def on_one_track(self, ids: Sequence[str]) -> bool:
        return all(id in self.segments for id in ids) and len({self.segments[id].track for id in ids}) == 1

    def warn_of_order(self, name: str, documents: Mapping[str, Sequence[str]]) -> None:
        """Kaldi sorts `s10` before `s2`, which is seldom the order in which they were said."""
        for ids in documents.values():
            unplaced = not all(id in self.segments for id in ids)
            if unplaced and list(ids) == sorted(ids) and (numbered := sorted(ids, key=by_number)) != list(ids):
                early, late = next(pair for pair in zip(ids, numbered, strict=True) if pair[0] != pair[1])
                fact = f"utterances are joined in the file's order, {some([early])} before {some([late])}"
                warn(f"{name}: {fact}; if they were said in another, reorder them or place them with --segments")
                return
