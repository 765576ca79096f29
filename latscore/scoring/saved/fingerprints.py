"""What a saved result keeps of its inputs besides the words, to tell whether results can be added or compared."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fst.io.hashes import json_hash
from latscore.corpus.learnt import Learnt
from latscore.corpus.utterances import Corpus, Segment, Utterance, traits
from latscore.pairing.by_document import WHOLE
from latscore.scoring.result import ScoreResult
from latscore.scoring.saved.records import field, learnt_of, record_of_learnt, record_of_segment, timeline_of

Hashes = Mapping[str, Mapping[str, str]]
"""By document and id."""

_SWITCHES = ("untitled", "by_time", "guessed")


@dataclass(frozen=True, slots=True)
class Fingerprints:
    """Earlier files have only the first two fields."""

    readings: Mapping[str, str]
    """By id, a hash of each scored unit that has alternations or optional words."""
    sentences: Hashes
    """Of each of the reference's sentences, whether it was scored or not."""
    segments: Hashes = dataclasses.field(default_factory=dict)
    """The same for the hypothesis."""
    timeline: tuple[Segment, ...] = ()
    """The reference's."""
    untitled: bool = False
    """Whether the reference's file has no ids, so that only their places tell its segments apart."""
    by_time: bool = False
    """Whether a CTM was cut into the reference's utterances."""
    guessed: bool = False
    """Whether the run could only guess at its one document, and a run on more documents would not have done so."""
    learnt: Learnt | None = None

    @classmethod
    def of(cls, result: ScoreResult) -> Fingerprints | None:
        if (documents := result._pairing.sentences) is None:
            return result._fingerprints
        ref, hyp = traits(result.reference), traits(result.hypotheses["best"])
        return cls(
            readings_of(result.reference),
            _hashes(documents),
            _hashes(result._segments),
            result._timeline,
            ref.untitled or ref.timed,
            hyp.timed and bool(result._timeline) and not (ref.joined or hyp.timeline),
            _guessed(result, documents),
            hyp.learnt,
        )

    @classmethod
    def of_all(cls, each: Sequence[Fingerprints], learnt: Learnt | None) -> Fingerprints:
        """Of parts that call each segment alike."""
        return cls(
            {id: content for one in each for id, content in one.readings.items()},
            _united([one.sentences for one in each]),
            _united([one.segments for one in each]),
            tuple({segment.id: segment for one in each for segment in one.timeline}.values()),
            **{key: any(getattr(one, key) for one in each) for key in _SWITCHES},
            learnt=learnt,
        )

    def renamed(self, ids: Mapping[str, str], documents: Mapping[str, str], *, joined: bool) -> Fingerprints:
        def hashes(table: Hashes) -> Hashes:
            return {documents.get(name, name): _under(ids, own) for name, own in table.items()}

        return replace(
            self,
            readings=_under(documents if joined else ids, self.readings),
            sentences=hashes(self.sentences),
            segments=hashes(self.segments),
            timeline=tuple(one._replace(id=ids.get(one.id, one.id)) for one in self.timeline),
        )

    def to_record(self) -> dict[str, Any]:
        optional = {
            "segments": self.segments,
            "timeline": list(map(record_of_segment, self.timeline)),
            **{key: getattr(self, key) for key in _SWITCHES},
            "learnt": self.learnt and record_of_learnt(self.learnt),
        }
        known = {key: value for key, value in optional.items() if value}
        return {"readings": self.readings, "sentences": self.sentences, **known}

    @classmethod
    def of_record(cls, record: Any) -> Fingerprints:
        def hashes(table: Any) -> dict[str, str]:
            return {id: field(table, id, str) for id in table}

        def by_document(key: str) -> Hashes:
            return {name: hashes(field(record[key], name, dict)) for name in field(record, key, dict)}

        return cls(
            hashes(field(record, "readings", dict)),
            by_document("sentences"),
            by_document("segments") if "segments" in record else {},
            timeline_of(record) if "timeline" in record else (),
            **{key: field(record, key, bool) for key in _SWITCHES if key in record},
            learnt=learnt_of(field(record, "learnt", dict)) if "learnt" in record else None,
        )


def readings_of(units: Corpus) -> dict[str, str]:
    return {id: content_hash(one) for id, one in units.items() if one._markup or any(one._optional or ())}


def content_hash(one: Utterance) -> str:
    """Of all its readings."""
    flat = one._markup or one
    optional = [position for position, is_optional in enumerate(flat._optional or ()) if is_optional]
    return json_hash([flat.words, optional])


def _guessed(result: ScoreResult, documents: Mapping[str, Sequence[Utterance]]) -> bool:
    """It took named documents as one, or took the hypotheses for some sentences as another way of cutting them all."""
    if len(documents) != 1:
        return False
    ((name, sentences),) = documents.items()
    if name == WHOLE and any(one.document not in (None, WHOLE) for one in sentences):
        return True
    given = result._segments.get(name, ())
    # One run on several files with a line for each word would take each as a document.
    marked = any(one.document or one._columns for one in given) or traits(result.reference).roles
    placed = marked or result._timeline or "segments" in result._settings
    return not (placed or result.missing) and {one.id for one in given} < {one.id for one in sentences}


def _hashes(documents: Mapping[str, Sequence[Utterance]]) -> Hashes:
    return {name: {one.id: content_hash(one) for one in own} for name, own in documents.items()}


def _united(tables: Sequence[Hashes]) -> Hashes:
    found: dict[str, dict[str, str]] = {}
    for table in tables:
        for name, own in table.items():
            found.setdefault(name, {}).update(own)
    return found


def _under(ids: Mapping[str, str], hashes: Mapping[str, str]) -> dict[str, str]:
    return {ids.get(id, id): content for id, content in hashes.items()}
