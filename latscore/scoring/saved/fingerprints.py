"""What a saved result keeps of its reference besides the words, to tell whether results can be added or compared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fst.io.hashes import json_hash
from latscore.corpus.utterances import Corpus, Utterance
from latscore.scoring.saved.records import field


@dataclass(frozen=True, slots=True)
class Fingerprints:
    readings: Mapping[str, str]
    """By id, a hash of each scored unit that has alternations or optional words."""
    sentences: Mapping[str, Mapping[str, str]]
    """By document and id, a hash of each sentence, whether it was scored or not."""

    @classmethod
    def of(cls, units: Corpus, documents: Mapping[str, Sequence[Utterance]]) -> Fingerprints:
        return cls(
            {id: content_hash(one) for id, one in units.items() if one._markup or any(one._optional or ())},
            {name: {one.id: content_hash(one) for one in own} for name, own in documents.items()},
        )

    @classmethod
    def of_record(cls, record: Any) -> Fingerprints:
        def hashes(table: Any) -> dict[str, str]:
            return {id: field(table, id, str) for id in table}

        readings, sentences = field(record, "readings", dict), field(record, "sentences", dict)
        return cls(hashes(readings), {name: hashes(field(sentences, name, dict)) for name in sentences})

    def __or__(self, other: Fingerprints) -> Fingerprints:
        return Fingerprints({**self.readings, **other.readings}, {**self.sentences, **other.sentences})


def content_hash(one: Utterance) -> str:
    """Of all its readings."""
    flat = one._markup or one
    optional = [position for position, is_optional in enumerate(flat._optional or ()) if is_optional]
    return json_hash([flat.words, optional])
