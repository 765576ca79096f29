"""A maximum entropy tagger, after Ratnaparkhi (1996)."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from latscore.annotate.interfaces import NO_TAG, Tags, Words
from latscore.annotate.sequence import SequenceModel
from latscore.annotate.store import Part
from latscore.progress import bars

ITERATIONS = 100

_COMMON = 5
"""A word seen this often in training takes only the tags that it had there."""
_VARIANCE = 4.0
_BEAM = 5


def _features(words: Words) -> list[list[str]]:
    """Stored models depend on these names: add to them, but never change one."""
    padded = ["", "", *words, "", ""]
    positions = []
    for index, word in enumerate(words):
        features = [f"word{offset:+d} {padded[index + 2 + offset]}" for offset in range(-2, 3)]
        for size in range(1, min(len(word), 4) + 1):
            features += [f"prefix {word[:size]}", f"suffix {word[-size:]}"]
        shapes = {"digit": any(map(str.isdigit, word)), "capital": word != word.lower(), "hyphen": "-" in word}
        positions.append(features + [shape for shape, holds in shapes.items() if holds])
    return positions


def train(sentences: Sequence[tuple[Words, Sequence[str]]], iterations: int | None) -> bytes:
    """A line of JSON with the tags of common words, then the sequence model."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for words, tags in sentences:
        for word, tag in zip(words, tags, strict=True):
            seen[word][tag] += 1
    with bars({"Training the tagger": None}):
        examples = ((_features(words), tags) for words, tags in sentences)
        model = SequenceModel.fit(examples, _VARIANCE, iterations or ITERATIONS)
    dictionary = {word: sorted(tags) for word, tags in seen.items() if tags.total() >= _COMMON}
    return json.dumps(dictionary, sort_keys=True).encode() + b"\n" + model.to_bytes()


class MaxentTagger:
    def __init__(self, part: Part, name: str) -> None:
        self.name, self.fingerprint = name, part.fingerprint
        self.column: str | None = part.settings["column"]
        line, _, rest = part.data.partition(b"\n")
        self._model = SequenceModel.from_bytes(rest)
        number = {label: index for index, label in enumerate(self._model.labels)}
        self._allowed = {word: [number[tag] for tag in tags] for word, tags in json.loads(line).items()}

    def tag(self, sentences: Sequence[Words], column: str | None) -> Iterator[Tags]:
        for words in sentences:
            tags = self._model.decode(_features(words), [self._allowed.get(word) for word in words], _BEAM)
            yield [None if tag == NO_TAG else tag for tag in tags]
