"""Semantic role labelling by a maximum entropy Markov model over chunks."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise, starmap
from typing import NamedTuple

import numpy as np

from fst.io.hashes import short_hash
from fst.jit import Ints
from latscore.corpus.utterances import Argument, Predicate, Utterance
from latscore.metrics.roles import short_label
from latscore.models.interfaces import Tags, Words, batches
from latscore.models.learning.classifier import Fitting
from latscore.models.learning.sequence import SequenceModel
from latscore.models.model_file import Part
from latscore.models.roles import features, heads, predicates
from latscore.models.roles.chunked_sentences import Labelled, Layout, of_tree
from latscore.models.roles.chunker import Chunker
from latscore.models.roles.chunks import OUTSIDE, runs
from latscore.models.roles.features import Target
from latscore.models.roles.heads import HeadFinder
from latscore.models.roles.predicates import PredicateFinder, commonest

VERSION = 1
"""Of the stored data, and of the features that it was trained with."""
ITERATIONS = 50

VERB = "V"
_VARIANCE = 1.0
_RAREST = 3
_PREDICATE = f"B-{VERB}"
_NEGATIONS = ("not", "n't", "n\u2019t")


class Request(NamedTuple):
    """A sentence to label."""

    words: Words
    tags: Tags
    predicates: tuple[tuple[int, str], ...] | None = None
    """The position and the lemma of each. With None they are predicted."""
    heads: Sequence[int] | None = None


class _Batch:
    """Some sentences' predicates, each with its row of units."""

    def __init__(self, sentences: Sequence[Labelled], roles: Mapping[str, str], published: bool) -> None:
        self._layout, self._published = Layout([one for one, _ in sentences]), published
        shifts = zip(sentences, self._layout.first_word.tolist(), strict=False)
        self._predicates = [(one, shift) for (_, own), shift in shifts for one in own]
        self._targets = [
            Target(shift + one.position - 1, one.lemma, roles.get(one.lemma, "")) for one, shift in self._predicates
        ]
        self.units = features.units(self._layout, self._targets, opened=not published)
        first, own = self.units.first, self.units.own
        self.sequence_sizes: list[int] = np.column_stack([own - first[:-1], first[1:] - own]).ravel().tolist()
        """The sizes of the sequences. A predicate's own tag is certain, so what precedes it is a sequence apart."""

    def features(self) -> Ints:
        return features.features(self._layout, self._targets, self.units, published=self._published)

    def tags(self) -> Iterator[list[str]]:
        """Each sequence's role tags. A unit takes the role of the argument that holds its head."""
        head_words, bounds = self.units.head.tolist(), pairwise(self.units.first.tolist())
        for (predicate, shift), (start, end), own in zip(self._predicates, bounds, self.units.own, strict=True):
            tags, last = [], None
            for unit in range(start, end):
                word = head_words[unit] + 1 - shift
                held = next((one for one in predicate.arguments if one.first <= word <= one.last), None)
                if unit == own:
                    tag, held = _PREDICATE, held if held and held.label == VERB else None
                elif held is None or (held.label == VERB and held != last):
                    tag, held = OUTSIDE, None
                else:
                    tag = f"{'I' if held == last else 'B'}-{short_label(held.label)}"
                tags.append(tag)
                last = held
            yield from (tags[: own - start], tags[own - start :])

    def arguments(self, sequences: Sequence[list[str]]) -> Iterator[list[Argument]]:
        """Each predicate's arguments, from each sequence's role tags."""
        starts, ends = self.units.start.tolist(), self.units.end.tolist()
        places = zip(self._predicates, self.units.first.tolist(), self.units.own.tolist(), strict=False)
        for ((predicate, shift), first, own), left, right in zip(places, sequences[::2], sequences[1::2], strict=True):
            position, found = predicate.position, []
            for label, start, end in runs(left + right):
                last = ends[first + end - 1] - shift
                if first + start == own:
                    found.append(Argument(VERB, position, last if end > start + 1 else position))
                elif label not in (OUTSIDE, VERB):
                    found.append(Argument(label, starts[first + start] + 1 - shift, last))
            if shift + position == ends[own]:  # The words of an opened chunk are units, and leave nothing to do here.
                for word in range(starts[own], ends[own] - 1):
                    if (modal := self._layout.tags[word] == "MD") or self._layout.words[word] in _NEGATIONS:
                        found.append(Argument("AM-MOD" if modal else "AM-NEG", word + 1 - shift, word + 1 - shift))
            yield sorted(found if self._published else _consistent(found, position), key=lambda one: one.first)


@cache
def _long_label(label: str) -> str:
    """Spell a label as PropBank does: ARG0 for A0, R-ARGM-TMP for R-AM-TMP. Models work with the short form."""
    return re.sub(r"^([CR]-)?A(?=[0-9AM](?:-|$))", r"\1ARG", label)


def spelt_long(predicates: Iterable[Predicate]) -> bool:
    return any(label != short_label(label) for one in predicates for label, _, _ in one.arguments)


def _is_core(label: str) -> bool:
    return re.fullmatch("A[0-9]", label) is not None


def _consistent(arguments: Sequence[Argument], position: int) -> list[Argument]:
    """Keep only the nearest span of each numbered role, and C-X and R-X only if there is an X."""
    kept, labels = [], set()
    for one in sorted(arguments, key=lambda one: max(one.first - position, position - one.last)):
        if not (_is_core(one.label) and one.label in labels):
            kept.append(one)
            labels.add(one.label)
    return [one for one in kept if one.label[:2] not in ("C-", "R-") or one.label[2:] in labels]


def _core_roles(predicate: Predicate) -> str:
    labels = (short_label(one.label) for one in sorted(predicate.arguments, key=lambda one: one.first))
    return " ".join(label for label in labels if label == VERB or _is_core(label))


def train(parsed: Sequence[Utterance], iterations: int | None, *, published: bool, long: Mapping[str, bool]) -> Part:
    """Train the predicate finder, the head finder and the labeller, and store each lemma's commonest core roles.

    `long` says whether labels on "spans" and on "heads" are to be spelt as ARG0.
    """
    sentences = [(of_tree(one), one.predicates or ()) for one in parsed]
    fitting = Fitting(_VARIANCE, iterations or ITERATIONS, damp=True)
    roles = commonest((one.lemma, _core_roles(one)) for _, own in sentences for one in own)
    positions, tags = [], list[list[str]]()
    for some in batches((one for one in sentences if one[1]), lambda one: len(one[0].words)):
        batch = _Batch(some, roles, published)
        positions.append(batch.features())
        tags += batch.tags()
    stacked = np.vstack(positions)
    del positions
    model = SequenceModel.fit("Training the role labeller", stacked, tags, 1, fitting._replace(rarest=_RAREST))
    data = [
        predicates.train(sentences, fitting),
        heads.train(sentences, [one.heads or () for one in parsed], fitting),
        json.dumps(roles, sort_keys=True).encode() + b"\n",
        model.to_bytes(),
    ]
    settings = {"version": VERSION, "published": published, "long_labels": dict(long)}
    return Part("maxent", settings, b"".join(data))


class RoleLabeller:
    def __init__(self, part: Part, chunker: Chunker) -> None:
        self.chunker, self.name, self.column = chunker, chunker.name, chunker.column
        described = json.dumps([part.fingerprint, chunker.part.fingerprint, dict(part.settings)], sort_keys=True)
        self.fingerprint = f"{part.method}:{short_hash([described.encode()])}"
        self._published = bool(part.settings["published"])
        self._long = {on: bool(part.settings["long_labels"][on]) for on in ("spans", "heads")}
        data = io.BytesIO(part.data)
        self._finder, self._heads = PredicateFinder(data), HeadFinder(data)
        self._roles: dict[str, str] = dict(json.loads(data.readline()))
        self._model = SequenceModel.read(data)
        is_predicate = np.arange(len(self._model.labels)) == self._model.labels.index(_PREDICATE)
        self._limits = np.where([~is_predicate, is_predicate], 0.0, -np.inf)
        """For other units, and for the predicate's."""

    @property
    def knows_senses(self) -> bool:
        return self._finder.sense("") is not None

    def label(self, sentences: Sequence[Request], on: str) -> Iterator[list[Predicate]]:
        """Each sentence's predicates, with their commonest senses and with arguments `on` "spans" or "heads"."""
        for some in batches(sentences, lambda one: len(one.words)):
            chunked = list(self.chunker.chunk([(one.words, one.tags) for one in some]))
            found = self._finder.find([own for one, own in zip(some, chunked, strict=True) if one.predicates is None])
            bare = [next(found) if one.predicates is None else list(starmap(Predicate, one.predicates)) for one in some]
            done = self._with_arguments(list(zip(chunked, bare, strict=True)), self._long[on])
            labelled = [list(islice(done, len(own))) for own in bare]
            guessed = self._heads.find(
                [(own, spans) for one, own, spans in zip(some, chunked, labelled, strict=True) if not one.heads]
            )
            for one, spans in zip(some, labelled, strict=True):
                if on == "spans":
                    yield spans
                else:
                    yield [heads.by_tree(each, one.heads) for each in spans] if one.heads else next(guessed)

    def _with_arguments(self, sentences: Sequence[Labelled], long: bool) -> Iterator[Predicate]:
        batch = _Batch(sentences, self._roles, self._published)
        is_own = np.bincount(batch.units.own, minlength=len(batch.units.head))
        found = batch.arguments(self._model.decode(batch.features(), batch.sequence_sizes, self._limits[is_own]))
        for predicate, arguments in zip((one for _, own in sentences for one in own), found, strict=True):
            spelt = (one._replace(label=_long_label(one.label)) for one in arguments) if long else arguments
            yield predicate._replace(sense=self._finder.sense(predicate.lemma), arguments=tuple(spelt))
