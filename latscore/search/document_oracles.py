"""The oracle of a document, which runs through all the lattices of its segments at once."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, Protocol

from fst.errors import InputError, quoted
from fst.parallel import map_streams
from fst.search.oracle import FREE
from latscore.corpus.joining import join
from latscore.corpus.utterances import Corpus, Utterance, traits
from latscore.pairing.by_document import Documents
from latscore.search.searcher import Searcher


class Candidates(Protocol):
    """The paths of a batch that an oracle may choose from: whole lattices, or n-best lists."""

    def oracle_paths(self, by: str) -> list[Utterance]:
        """Each lattice's oracle against its own reference."""

    def one_by_one(self) -> list[Searcher]:
        """A lone lattice of the candidates for each."""


class Oracle(NamedTuple):
    among: Candidates
    by: str


Held = tuple[str, dict[Hashable, tuple[Searcher, str]]]
"""A lattice's id and, for each choice, its candidates and what their oracle goes by."""


def held(wanted: Mapping[Hashable, Oracle]) -> list[Held]:
    """A batch's candidates, lattice by lattice."""
    alone = {among: among.one_by_one() for among in {one.among for one in wanted.values()}}
    return [
        (lattice.ids[0], {choice: (alone[one.among][index], one.by) for choice, one in wanted.items()})
        for index, lattice in enumerate(next(iter(alone.values()), ()))
    ]


class DocumentOracles:
    """Holds lattices until their document is whole. Threads may bring batches in any order.

    Only `--segments` can tell that before the last lattice is read. Without it, all are held to the end.
    """

    def __init__(self, documents: Documents, jobs: int | None) -> None:
        self._documents, self._expected, self._jobs = documents, documents.expected(), jobs
        self._waiting = defaultdict[str, dict[str, Held]](dict)
        self._done: list[str] = []
        self._found: dict[tuple[Hashable, str], Utterance] = {}
        self._lock = threading.Lock()

    def take(self, lattices: list[Held]) -> None:
        """The list is emptied, so that nothing else keeps the lattices alive."""
        while lattices:
            id, _ = lattice = lattices.pop()
            with self._lock:
                own = self._waiting[name := self._documents.unit_of(id)]
                own[id] = lattice
                if whole := own.keys() == self._expected.get(name):
                    self._done.append(name)
                    del self._waiting[name]
            if whole:
                self._search(self._documents, name, [own[id] for id in sorted(own)])

    def finish(self, settled: Documents, best: Corpus) -> dict[tuple[Hashable, str], Utterance]:
        """The paths by choice and id. `best` has the lattices' ids in the order of their files."""
        for name in self._done:
            if settled.reference.get(name) != self._documents.reference.get(name):
                cause = f"another system lacks segments of {quoted(name)}, or does not say which documents it has"
                raise InputError(traits(best).name, None, cause, "give --segments for all, and pass --missing empty")
        waiting = {id: lattice for own in self._waiting.values() for id, lattice in own.items()}
        rest = defaultdict[str, list[Held]](list)
        for id in (id for id in best if id in waiting and not settled.is_skipped(id)):
            rest[settled.unit_of(id)].append(waiting[id])
        map_streams(lambda document: self._search(settled, *document), [iter(rest.items())], self._jobs)
        return self._found

    def _search(self, documents: Documents, name: str, lattices: Sequence[Held]) -> None:
        if name not in documents.reference:
            return
        by_id = dict(lattices)
        for choice, (_, by) in lattices[0][1].items():
            in_order = (by_id[id][choice][0] for id in documents.in_order(list(by_id)))
            if own := [one for one in in_order if one.batch.has_path[0]]:
                self._found.update({(choice, one.id): one for one in _oracle(documents.reference[name], own, by)})


def _oracle(ref: Utterance, lattices: Sequence[Searcher], by: str) -> list[Utterance]:
    """Where labels change with their neighbours, the search can misjudge a path. The best paths then stand in."""
    first, found = lattices[0], []
    for one, arcs in zip(lattices, first.nearest(ref, lattices, by), strict=True):
        fine = one.classes.fine[arcs]
        found.append(one.vocabulary.utterance(one.ids[0], fine[fine != FREE].tolist()))
    if not first.vocabulary.needs_context:
        return found
    best = [one.best_paths()[0] for one in lattices]
    return best if first.is_as_near(ref, join(ref.id, best), join(ref.id, found), by) else found
