"""Join utterances into documents, so that two sides can be aligned though their sentences end at different words."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import Any

from latscore.corpus.utterances import NO_PARTNER, Argument, Predicate, Sentence, Utterance


def join(id: str, utterances: Iterable[Utterance]) -> Utterance:
    """One utterance with all the words, in which each tree keeps its root. It remembers where the sentences end."""
    parts = list(utterances)
    spoken = [one for one in parts if one.words] or parts
    starts = list(accumulate((len(one.words) for one in spoken), initial=0))

    def chained(name: str) -> Any:
        pieces = [getattr(one, name) for one in spoken]
        return None if None in pieces else tuple(chain.from_iterable(pieces))

    heads = predicates = None
    if all(one.heads is not None for one in spoken):
        heads = [head and head + start for one, start in zip(spoken, starts, strict=False) for head in one.heads or ()]
    if any(one.predicates is not None for one in parts):
        predicates = [
            _moved(predicate, start)
            for one, start in zip(spoken, starts, strict=False)
            for predicate in one.predicates or ()
        ]
    optional = [flag for one in spoken for flag in one._optional or [False] * len(one.words)]
    pinned = any(one._partners for one in spoken)
    partners = [at for one in spoken for at in one._partners or [NO_PARTNER] * len(one.words)] if pinned else None
    branching = any(one._markup is not None for one in parts)
    speakers = {one.speaker for one in parts}
    return Utterance(
        id,
        chained("words"),
        chained("tags"),
        heads,
        chained("relations"),
        speakers.pop() if len(speakers) == 1 else None,
        predicates=predicates,
        _columns=chained("_columns") or None,
        _sentences=[sentence for one in parts for sentence in _sentences_of(one)],
        _optional=optional if any(optional) else None,
        _partners=partners,
        _markup=join(id, (one._markup or one for one in parts)) if branching else None,
    )


def sentences_of(document: Utterance) -> Iterator[Utterance]:
    """The utterances with words that a document was joined from, with their tags, trees and roles but not their ids."""
    start, predicates = 0, document.predicates or ()
    positions = [one.position for one in predicates]
    for size, has_roles in _sentences_of(document):
        stop = start + size
        heads = document.heads and [head and head - start for head in document.heads[start:stop]]
        roles = [_moved(one, -start) for one in predicates[bisect(positions, start) : bisect(positions, stop)]]
        tags = document.tags and document.tags[start:stop]
        relations = document.relations and document.relations[start:stop]
        yield Utterance("", document.words[start:stop], tags, heads, relations, predicates=roles if has_roles else None)
        start = stop


def _sentences_of(one: Utterance) -> Sequence[Sentence]:
    return one._sentences or ([Sentence(len(one.words), one.predicates is not None)] if one.words else [])


def _moved(predicate: Predicate, by: int) -> Predicate:
    position, lemma, sense, arguments = predicate
    moved = [Argument(label, first + by, last + by) for label, first, last in arguments]
    return Predicate(position + by, lemma, sense, tuple(moved))
