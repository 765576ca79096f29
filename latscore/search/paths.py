"""The pipeline's search stage: read each lattice once, and take every path that the command needs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from fst.batch import Scale
from fst.search.pruning import check_beam
from latscore.corpus.utterances import Corpus, Utterance, traits, with_traits
from latscore.pairing.by_document import Documents
from latscore.pairing.by_id import Units
from latscore.search.lattices import Lattices

if TYPE_CHECKING:
    from latscore.search.document_oracles import DocumentOracles, Held, Oracle
    from latscore.search.searcher import Searcher
    from latscore.search.sketch import Gain, Sketch

Choices: TypeAlias = "Mapping[Any, Sequence[Utterance] | Oracle]"
"""For each choice, a path for each lattice of a batch, or the oracle to take. The first choice is no oracle."""


class _Found(NamedTuple):
    """What one batch gives."""

    paths: dict[Any, Sequence[Utterance]]
    facts: Mapping[str, Any]
    held: list[Held]
    gains: list[Gain]


@dataclass(frozen=True, slots=True)
class Search:
    """What a command needs from lattices."""

    find: Callable[[Searcher, str], tuple[Choices, Mapping[str, Any]]]
    """Given a batch and what its oracle goes by: the paths, and any other facts by the lattices' ids."""
    oracles: bool = False
    beam: float | None = None
    drawings: bool = False
    best_only: bool = False
    """Whether it takes nothing but the best path, so that lattices may have cycles."""
    one_thread: bool = False

    @classmethod
    def for_paths(cls, kinds: Iterable[str], beam: float | None = None, *, drawings: bool = False) -> Search:
        """The best path, and those of "mbr" and "oracle" that are among `kinds`."""
        check_beam(beam)
        others = [kind for kind in ("mbr", "oracle") if kind in kinds]

        def find(searcher: Searcher, by: str) -> tuple[Choices, Mapping[str, Any]]:
            from latscore.search.document_oracles import Oracle

            found: dict[str, Sequence[Utterance] | Oracle] = {"best": searcher.best_paths()}
            for kind in others:
                found[kind] = searcher.mbr_paths() if kind == "mbr" else Oracle(searcher, by)
            return found, {}

        oracles = "oracle" in others
        return cls(find, oracles, beam, drawings and oracles, best_only=not others)

    def through(self, lattices: Lattices, scale: Scale, units: Units, by: str, jobs: int | None) -> Searched:
        from latscore.search.document_oracles import DocumentOracles, Oracle, held
        from latscore.search.sketch import Drawings, largest_gains

        lattices.need_words()
        if self.oracles:
            lattices.check_oracle(units.reference, by)
        oracles = DocumentOracles(units, jobs) if isinstance(units, Documents) else None
        joins, name, drawings = oracles is not None, lattices.traits.name, Drawings(by)

        def search(searcher: Searcher) -> _Found:
            searcher.ignore({id: spans for id in searcher.ids if (spans := units.ignored(id))}, name)
            choices, facts = self.find(searcher, by)
            wanted = {choice: one for choice, one in choices.items() if isinstance(one, Oracle)}
            paths = {
                choice: one if not isinstance(one, Oracle) else () if joins else one.among.oracle_paths(one.by)
                for choice, one in choices.items()
            }
            gains = largest_gains(searcher, by) if self.drawings and not joins else []
            return _Found(paths, facts, held(wanted) if joins else [], gains)

        def take(found: _Found) -> None:
            drawings.take(found.gains)
            if oracles:
                oracles.take(found.held)

        threads = 1 if self.one_thread else jobs
        done = lattices.map(
            search, scale, units.reference, beam=self.beam, jobs=threads, best_only=self.best_only, take=take
        )
        facts = {id: fact for found in done for id, fact in found.facts.items()}
        paths = lattices.corpora([found.paths for found in done])
        if self.oracles and lattices.need_words().needs_context:
            paths = {choice: with_traits(one, inexact=True) for choice, one in paths.items()}
        return Searched(paths, facts, drawings.sketches(), oracles)


@dataclass(frozen=True, slots=True)
class Searched:
    """A system's paths, under the ids of its own segments."""

    _paths: Mapping[Any, Corpus]
    facts: Mapping[str, Any] = field(default_factory=dict)
    sketches: tuple[Sketch, ...] = ()
    _oracles: DocumentOracles | None = None

    @property
    def first(self) -> Corpus:
        return next(iter(self._paths.values()))

    def paths(self, units: Units) -> Mapping[Any, Corpus]:
        """By choice. An oracle through documents needs the settled units."""
        if self._oracles is None or not isinstance(units, Documents):
            return self._paths
        first, found = self.first, self._oracles.finish(units, self.first)
        return {
            choice: paths or Corpus((found.get((choice, id), one) for id, one in first.items()), traits(first))
            for choice, paths in self._paths.items()
        }
