"""Find the document that each utterance belongs to, and its place there."""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain, filterfalse

from fst.errors import InputError, counted, quoted, some, warn
from latscore.corpus.joining import join
from latscore.corpus.utterances import Corpus, Segment, Utterance, traits
from latscore.pairing.by_id import Units, select
from latscore.pairing.by_time import pairs_by_time
from latscore.pairing.places import Places, own_segments
from latscore.pairing.shared_ids import cut_alike, moved, taken_in, words_agree
from latscore.pairing.timeline import SLACK, Tracks

log = logging.getLogger("latscore")

WHOLE = "all"
"""The id of a document that is a whole file."""


def units_of(
    ref: Corpus,
    hyps: Sequence[Corpus],
    segments: Mapping[str, Segment],
    encoding: str | None,
    *,
    documents: bool,
    warnings: bool = True,
) -> Units:
    """Utterances or documents. Lattices that are not yet read stand in `hyps` as a corpus without utterances.

    Files that are recordings ask for documents. So does `segments`, unless it only names the segments of an STM or
    places the words of a CTM.
    """
    whole = [traits(one).name for one in (ref, *hyps) if traits(one).recordings]
    if warnings and whole and not (documents or segments or traits(ref).recordings) and len(whole) < len(hyps):
        log.info("all systems are scored as whole documents, since %s holds whole recordings", whole[0])
    documents = documents or bool(whole)
    own = {one.id for one in traits(ref).timeline}
    timed = bool(own) and all(traits(hyp).timed for hyp in hyps)
    if not documents and (not segments or timed or (traits(ref).untitled and not own.isdisjoint(segments))):
        for hyp in hyps if warnings and own and not segments else ():
            ids = moved(traits(ref).timeline, {one.id: one for one in own_segments(hyp, encoding)})
            if ids and not words_agree(ref, hyp, ids):
                fact = f"{traits(hyp).name} has other times for {some(ids, 2)} than the reference"
                warn(f"{fact}; if it is segmented differently, pass --documents")
        return Units(ref)
    return Documents(ref, hyps, segments, encoding, warnings=warnings)


class Documents(Units):
    """The documents of a reference, and the places of one side's utterances in them.

    A side says where an utterance belongs by `segments`, by its own marks, or by an id that the reference has. If
    one side does not say, each is a single document. This object places the reference; see `of_system`.
    """

    def __init__(
        self,
        ref: Corpus,
        hyps: Sequence[Corpus],
        segments: Mapping[str, Segment],
        encoding: str | None,
        *,
        warnings: bool,
    ) -> None:
        self._tracks, timeline = Tracks(traits(ref).timeline), traits(ref).timeline
        self._ref, self._places = ref, Places(timeline, segments)
        self._listed_elsewhere = moved(timeline, segments) if segments and not self._places.listed else []
        """The reference's ids that --segments gives to other segments, if it is of another side."""
        places = [self._places_of(hyp, segments, encoding) for hyp in hyps]
        self._ignores_times = any(one.ignored for one in timeline)
        named = {one.document for hyp in hyps for one in hyp.values()}.union(*(one.names.values() for one in places))
        by_id = not traits(ref).numbered and any(id in named for id in ref)
        self._of_ref = {id: one.document or (id if by_id else WHOLE) for id, one in ref.items()}
        self._documents = set(self._of_ref.values())
        self._single, self._skipped = self._documents == {WHOLE}, set[str]()
        # These three say what an id of the side is in the reference.
        self._own, self._ignored_ids = {one.id: one for one in timeline}, traits(ref).ignored
        self._ranks = {} if traits(ref).numbered else {id: rank for rank, id in enumerate(ref)}
        self._joined_documents: dict[str, int] = {}
        """If the reference's documents had to be made one, the place of each in it."""
        self._spans: dict[str, list[tuple[float, float]]] = {}
        shares_ids = list(map(self._shares_ids, places, hyps))
        sides = zip(map(self._with_places, places, shares_ids), hyps, strict=True)
        if warnings and len(self._documents) == 1 and not (self._own or segments):
            self._warn_of_accidental_ids(hyps)
        if not self._single and (lost := [hyp for side, hyp in sides if hyp and not side._fits(hyp)]):
            self._make_one_whole(lost[0], warnings)
        elif self._single and warnings:
            _warn_of_unplaced(ref, hyps, segments)
        self._sentences = self._reference_in_order()
        if self._ranks:
            self._ranks = {id: rank for rank, id in enumerate(chain.from_iterable(self._sentences.values()))}
        super().__init__(self.joined_like_reference(ref))
        self._systems = list(map(self._with_places, places, shares_ids))
        if warnings:
            self._warn_of_places(hyps, segments)

    def of_system(self, number: int) -> Documents:
        return self._systems[number]

    def _places_of(self, hyp: Corpus, listed: Mapping[str, Segment], encoding: str | None) -> Places:
        """Where --segments and the reference give an id other times, a system's words show whose cut it has."""
        own, timeline = own_segments(hyp, encoding), traits(self._ref).timeline
        if self._listed_elsewhere and set(own) <= set(timeline):
            as_reference = pairs_by_time(self._ref, hyp) or words_agree(self._ref, hyp, self._listed_elsewhere)
            return Places(own, {}) if as_reference else Places((), listed)
        return Places(own, listed)

    def _make_one_whole(self, lost: Corpus, warnings: bool) -> None:
        if len(self._documents) > 1:
            if warnings:
                warn(f"{traits(lost).name} does not say which document a sentence is of, so each side is one whole")
            self._joined_documents = {name: rank for rank, name in enumerate(dict.fromkeys(self._of_ref.values()))}
            self._of_ref = dict.fromkeys(self._ref, WHOLE)
        self._documents, self._single = set(self._of_ref.values()), True

    def _warn_of_accidental_ids(self, hyps: Sequence[Corpus]) -> None:
        for hyp in hyps:
            if (
                hyp
                and not traits(hyp).numbered
                and hyp.keys() < self._ranks.keys()
                and not cut_alike(self._ref, hyp, self._ranks)
            ):
                fact = "has some of the reference's ids, but other words under them"
                warn(f"{traits(hyp).name} {fact}, so it is taken as cut otherwise, and nothing counts as missing")

    def _warn_of_places(self, hyps: Sequence[Corpus], segments: Mapping[str, Segment]) -> None:
        """Sides with the same ids are joined in one order, so only the order of other sides matters."""
        for system, hyp in zip(self._systems, hyps, strict=True):
            system._places.warn_of_conflict(traits(hyp).name, segments)
            if not _is_in_order(hyp) and system._ranks.keys().isdisjoint(hyp):
                system._places.warn_of_order(traits(hyp).name, system.segments_of(hyp))
        if self._listed_elsewhere and not any(system._places.listed for system in self._systems):
            ids = some(self._listed_elsewhere, 2)
            warn(f"--segments is not used, as it has other times for {ids} than the reference and the hypotheses")
        if not _is_in_order(self._ref) and any(hyp.keys().isdisjoint(self._ref) for hyp in hyps):
            self._places.warn_of_order(traits(self._ref).name, self._sentences)

    def _shares_ids(self, places: Places, hyp: Corpus) -> bool:
        """False if a system's times and words show that it has the reference's ids by accident."""
        ids = moved(traits(self._ref).timeline, places.segments)
        return not ids or words_agree(self._ref, hyp, ids)

    def _with_places(self, places: Places, shares_ids: bool) -> Documents:
        side = copy(self)
        side._places, side._spans = places, {}
        if not shares_ids:
            side._own, side._ranks, side._ignored_ids = {}, {}, frozenset()
        return side

    def _reference_in_order(self) -> dict[str, list[str]]:
        """The ids in each document: by time if they lie on one track, and else as given."""
        ids = _by_document(self._of_ref)
        if _is_in_order(self._ref):
            return ids
        return {
            name: self._places.in_order(own, {}) if self._places.on_one_track(own) else own for name, own in ids.items()
        }

    def unit_of(self, id: str, marked: str | None = None) -> str:
        """A name that the reference lacks makes the utterance an extra one."""
        if self._single:
            return next(iter(self._documents))
        if segment := self._places.segments.get(id):
            name = self._recording_of(segment)
            if name in self._documents or id not in self._ranks:
                return name
        return marked or (self._of_ref[id] if id in self._ranks else id)

    def unit_of_reference(self, id: str) -> str:
        return self._of_ref[id]

    def in_order(self, ids: Sequence[str]) -> list[str]:
        """One document's ids, as they are joined."""
        return self._as_documents_follow(self._places.in_order(ids, self._ranks))

    def _as_documents_follow(self, ids: list[str], hyp: Corpus | None = None) -> list[str]:
        """Within one whole, a system's recordings follow each other as the reference's do."""
        if not self._joined_documents or all(id in self._ranks for id in ids):
            return ids

        def rank(id: str) -> int:
            segment = self._places.segments.get(id)
            name = self._recording_of(segment) if segment else hyp and hyp[id].document
            return self._joined_documents.get(name or "", len(self._joined_documents))

        return sorted(ids, key=rank)

    def _recording_of(self, segment: Segment) -> str:
        return self._tracks.name_of(segment) or self._places.names[segment.track]

    def expected(self) -> dict[str, set[str]]:
        """The ids that `segments` puts in each document, if no others can belong to it."""
        found = defaultdict[str, set[str]](set)
        for id in () if self._single or self._listed_elsewhere else self._places.listed:
            found[self.unit_of(id)].add(id)
        return found

    def ignored(self, id: str) -> list[tuple[float, float]]:
        if id not in self._spans:
            self._spans[id] = self._ignored_spans(id)
        return self._spans[id]

    def _ignored_spans(self, id: str) -> list[tuple[float, float]]:
        segment = self._places.segments.get(id) or self._own.get(id)
        if id in self._ignored_ids:
            return [(0, 1)]
        if id in self._own and id not in self._places.segments:
            return [(0, 1)] if self._own[id].ignored else []
        if not segment and self._single and self._ignores_times:
            return [(math.nan, math.nan)]
        start, end = (segment.start, segment.end) if segment else (0, math.inf)
        name = self._tracks.name_of(segment) if segment else self.unit_of(id)
        spans = [
            (low, high) for low, high in self._tracks.ignored(name or "") if low + SLACK < end and high - SLACK > start
        ]
        if any(low - SLACK <= start and end <= high + SLACK for low, high in spans):
            return [(0, 1)]
        length = end - start if end < math.inf else math.nan
        return [((low - start) / length, (high - start) / length) for low, high in spans]

    def segments_of(self, hyp: Corpus) -> dict[str, list[str]]:
        """The ids in each document, in order. Lattices with a known place have lost their ignored words already."""
        documents, name = {}, traits(hyp).name
        for id, one in hyp.items():
            if (spans := self.ignored(id)) == [(0, 1)] or id in self._skipped:
                continue
            if spans and math.isnan(spans[0][0]):
                ctm = "" if traits(hyp).searched else ", or give the words with their times, as CTM"
                raise untimed(name, id, f"say with --segments where in the recordings the hypotheses lie{ctm}")
            if spans and not traits(hyp).searched:
                raise untimed(name, id, "give the words with their times, as CTM")
            documents[id] = self.unit_of(id, one.document)
        return {
            name: self._as_documents_follow(ids if _is_in_order(hyp) else self._places.in_order(ids, self._ranks), hyp)
            for name, ids in _by_document(documents).items()
        }

    def joined(self, hyp: Corpus) -> Corpus:
        return _joined(hyp, self.segments_of(hyp))

    def joined_like_reference(self, corpus: Corpus) -> Corpus:
        present = {name: [id for id in own if id in corpus] for name, own in self._sentences.items()}
        return _joined(corpus, {name: own for name, own in present.items() if own})

    def sentences(self) -> dict[str, list[Utterance]]:
        return {name: [self._ref[id] for id in own] for name, own in self._sentences.items()}

    def is_skipped(self, id: str) -> bool:
        return id in self._skipped

    def missing_segments(self, hyps: Sequence[Corpus], missing: str) -> list[tuple[str, ...]]:
        sides = list(zip(self._systems, hyps, strict=True))
        found = [() if traits(hyp).recordings else tuple(side._absent(hyp)) for side, hyp in sides]
        for side, hyp in sides if self._ignored_ids and not self._own else ():
            if not side._is_cut_as_reference(hyp):
                fact = f"{traits(hyp).name} is cut otherwise than the reference"
                warn(f"{fact}, so any words that it has for the ignored utterances count as insertions")
        for name, absent in ((traits(hyp).name, own) for hyp, own in zip(hyps, found, strict=True) if own):
            fact = f"no hypothesis for {counted(len(absent), 'segment')} ({some(absent)})"
            if missing == "empty":
                warn(f"{name}: {fact}: their words count as deleted")
            elif missing == "skip" and all(side._is_cut_as_reference(hyp, absent) for side, hyp in sides):
                warn(f"{name}: {fact}: left out, so the scores are partial")
                self._skipped.update(absent)
            else:
                why = ", and to skip them, all must be cut as the reference is" if missing == "skip" else ""
                raise InputError(name, None, fact + why, "decode them, or pass --missing empty")
        if self._skipped:
            kept = self.joined_like_reference(select(self._ref, filterfalse(self.is_skipped, self._ref)))
            for side in (self, *self._systems):
                side.reference = kept
        return found

    def _is_cut_as_reference(self, hyp: Corpus, absent: Sequence[str] = ()) -> bool:
        scored = (id for name, own in self.segments_of(hyp).items() if name in self.reference for id in own)
        return self._ranks.keys() >= {*absent, *scored}

    def _absent(self, hyp: Corpus) -> list[str]:
        """The segments of the reference's documents that a system lacks, unless it is segmented otherwise."""
        others = self._places.of_other_sides(hyp)
        listed = [id for id in self._places.listed if id not in others and self.unit_of(id) in self._documents]
        listed = listed if any(id in hyp for id in listed) else []
        alike = (self._own and all(id in self._own for id in hyp)) or cut_alike(self._ref, hyp, self._ranks)
        if alike and not traits(self._ref).recordings:  # No system is asked for the cues of a recording.
            pairs = ((self._own[id], one) for id, one in self._places.segments.items() if id in hyp and id in self._own)
            spanned = {id for pair in pairs if pair[0] != pair[1] for id in taken_in(self._tracks, *pair)}
            listed += [id for id in self._ranks if id not in spanned and (id not in self._places.listed or not listed)]
        # An utterance that has just a document's name holds all its segments.
        present = {name for name in self.segments_of(hyp) if name not in hyp or name in self._ranks}
        return [id for id in listed if id not in hyp and self.unit_of(id) in present and self.ignored(id) != [(0, 1)]]

    def _fits(self, hyp: Corpus) -> bool:
        """Whether it names its documents. Ids that only partly agree may just be two ways of numbering sentences."""
        marked = {one.document for one in hyp.values()} - {None}
        if (
            len(marked) > 1
            or not marked.isdisjoint(self._documents)
            or not hyp.keys().isdisjoint(self._places.segments)
        ):
            return True
        if traits(hyp).numbered:
            return False
        if self._own:
            return any(id in self._own or id in self._documents for id in hyp)
        ids = hyp.keys() - self._ignored_ids
        among = ids <= self._ranks.keys() and (len(ids) == len(self._ranks) or cut_alike(self._ref, hyp, self._ranks))
        return among or any(id in self._documents for id in hyp)


def _is_in_order(corpus: Corpus) -> bool:
    """Whether its utterances follow each other as they were said, whatever their ids and times."""
    return traits(corpus).numbered or traits(corpus).recordings


def _by_document(documents: Mapping[str, str]) -> dict[str, list[str]]:
    ids = defaultdict[str, list[str]](list)
    for id, name in documents.items():
        ids[name].append(id)
    return dict(ids)


def _warn_of_unplaced(ref: Corpus, hyps: Sequence[Corpus], segments: Mapping[str, Segment]) -> None:
    """A reference without documents is what the user meant only if the hypotheses are of one recording."""
    if segments and len({segments[id].track for hyp in hyps for id in hyp if id in segments}) != 1:
        lacking = some([id for id in ref if id not in segments] or ref)
        warn(f"{traits(ref).name}: --segments does not place {lacking}, so each side is one whole")
    elif any(len({one.document for one in hyp.values()}) > 1 and not hyp.keys() <= ref.keys() for hyp in hyps):
        fact = f"{traits(ref).name} does not say which document a sentence is of"
        warn(f"{fact}, so each side is one whole, in the order of its own file")


def _joined(corpus: Corpus, ids: Mapping[str, Sequence[str]]) -> Corpus:
    known, found = traits(corpus), (join(name, map(corpus.__getitem__, own)) for name, own in ids.items())
    return Corpus(
        found, replace(known, numbered=False, recordings=False, joined=True, segmented=not known.timed, timeline=())
    )


def untimed(name: str, id: str, remedy: str) -> InputError:
    cause = f"{quoted(id)} overlaps a segment that the reference ignores, and its words have no times"
    return InputError(name, None, cause, remedy)
