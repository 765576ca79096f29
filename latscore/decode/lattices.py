"""Searching a system's lattices for paths, as they stream by."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

import numpy as np

from fst.batch import Batch, Routes, Scale
from fst.errors import InputError, counted, some, warn
from fst.formats.reader import LatticeStream
from fst.search.best import best_routes
from fst.search.oracle import oracle_routes
from fst.symbols import SymbolTable
from latscore.corpus.model import Corpus, Traits, Utterance, duplicate_id, traits
from latscore.corpus.symbols import nfc
from latscore.decode.vocabulary import Vocabulary
from latscore.progress import bars

R = TypeVar("R")


class Lattices:
    """One system's lattices, with the words that their labels stand for. They can be searched once."""

    def __init__(self, name: str, stream: LatticeStream, separator: str, ignore: Collection[str]) -> None:
        self._stream = stream
        self._ignore = ignore
        self.vocabulary = None if stream.symbols is None else Vocabulary(stream.symbols, separator, ignore)
        self.traits = Traits(name, tagged=self.vocabulary is not None and self.vocabulary.tagged)

    def paths(
        self, kinds: Sequence[str], scale: Scale, ref: Corpus | None, oracle_by: str, jobs: int | None
    ) -> dict[str, Corpus]:
        """Each kind of path through every lattice. A lattice that has no reference gets an empty oracle path."""
        with_tags = ref is not None and traits(ref).tagged and self.traits.tagged
        if "oracle" in kinds:
            self.need_words()
            if ref is None:
                raise InputError(cause="an oracle path needs a reference", remedy="pass one with --ref")
            if oracle_by == "pairs" and not with_tags:
                untagged = traits(ref).name if self.traits.tagged else self.traits.name
                raise InputError(
                    untagged, None, "there are no tags, which --oracle-by pairs needs", "leave that flag out"
                )
        elif self.vocabulary is None:
            warn(f"no words.txt was found for {self.traits.name}, so the words are shown as ids; name it with --words")

        def search(batch: Batch, ids: list[str]) -> list[list[Utterance]]:
            found = []
            for kind in kinds:
                if kind == "oracle" and ref is not None:
                    routes = self._oracle(
                        batch, [ref.get(id) or Utterance(id) for id in ids], scale, with_tags, oracle_by
                    )
                else:
                    routes = best_routes(batch, scale)
                found.append(self._utterances(ids, batch, routes))
            return found

        results = self.map(search, jobs)
        return {
            kind: Corpus((one for found in results for one in found[index]), self.traits)
            for index, kind in enumerate(kinds)
        }

    def need_words(self) -> Vocabulary:
        if self.vocabulary is None:
            raise InputError(
                self.traits.name,
                None,
                "the lattices hold word ids, and there is no words.txt beside them or in a graph folder above",
                "name the symbol table with --words",
            )
        return self.vocabulary

    def map(self, function: Callable[[Batch, list[str]], R], jobs: int | None) -> list[R]:
        """Apply a function to each batch and its ids. Refuse repeated ids, and warn of lattices without a path."""
        with bars({"Searching lattices": None}) as advance:

            def work(batch: Batch) -> tuple[str | None, list[str], list[int], R]:
                ids = [nfc(key) for key in batch.keys]
                result = function(batch, ids)
                advance("Searching lattices", len(batch))
                return batch.origin, ids, np.flatnonzero(np.diff(batch.first_state) == 0).tolist(), result

            done = self._stream.map(work, jobs)
        origins: dict[str, str | None] = {}
        for origin, ids, _, _ in done:
            for id in ids:
                if id in origins:
                    raise duplicate_id(
                        origin or self.traits.name, None, id, f"in {origins[id] or 'an earlier lattice'}"
                    )
                origins[id] = origin
        if not origins:
            raise InputError(self.traits.name, None, "there is no lattice in it", "rerun the job that wrote it")
        if empty := [ids[index] for _, ids, pathless, _ in done for index in pathless]:
            fact = f"no complete path in {counted(len(empty), 'lattice')} ({some(empty, 20)})"
            warn(f"{self.traits.name}: {fact}: the hypothesis is taken as empty")
        return [result for *_, result in done]

    def _oracle(self, batch: Batch, references: list[Utterance], scale: Scale, with_tags: bool, by: str) -> Routes:
        vocabulary = self.need_words()
        arcs = vocabulary.of_arcs(batch.label, with_tags=with_tags)
        first, wanted = vocabulary.of_references(references, with_tags=with_tags)
        return oracle_routes(batch, scale, arcs, first, wanted, by_fine=by == "pairs")[0]

    def _utterances(self, ids: list[str], batch: Batch, routes: Routes) -> list[Utterance]:
        labels = batch.label[routes.arcs]
        vocabulary = self.vocabulary
        if vocabulary is None:
            vocabulary = Vocabulary(SymbolTable({label: str(label) for label in labels.tolist()}), "", self._ignore)
        return vocabulary.utterances(ids, routes.first, labels)
