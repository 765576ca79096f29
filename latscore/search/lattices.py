"""Going through a system's lattices, as they stream by."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fst.advice import reach
from fst.batch import Batch, Scale
from fst.errors import InputError, advising, counted, some, warn
from fst.search.pruning import beam_margins, within_beam, without_cycles
from fst.symbols import SymbolTable
from latscore.corpus.stems import audio_stem, unique_stems
from latscore.corpus.symbols import nfc
from latscore.corpus.utterances import Corpus, Traits, Utterance, duplicate_id, traits
from latscore.normalise.tokeniser import Tokeniser
from latscore.pairing.by_id import all_ids
from latscore.progress import bars

if TYPE_CHECKING:
    from fst.formats.reader import LatticeStream
    from latscore.search.searcher import Searcher
    from latscore.search.vocabulary import Vocabulary

K = TypeVar("K")
R = TypeVar("R")

_Done = tuple[str | None, list[str], list[int], R]
"""A batch's file, its ids, those of them without a path, and its result."""

GivenWeights = tuple[float | None, float | None]
"""The user's LM weight and insertion penalty."""
SWEPT: GivenWeights = (1.0, 0.0)
"""For lattices whose weights are yet to be chosen."""


class Lattices:
    """One system's lattices, with the words that their labels stand for. They can be gone through once."""

    def __init__(
        self,
        name: str,
        stream: LatticeStream,
        separator: str,
        tokeniser: Tokeniser,
        weights: GivenWeights,
        scheduler: str | None = None,
    ) -> None:
        self._scheduler = scheduler
        self._reach = reach()
        """As it was when they were opened, for the advice of the messages that reading them gives later."""
        lmwt, wip = weights
        self.scale = Scale(stream.lmwt if lmwt is None else float(lmwt), float(wip or 0))
        self.own_weights = [
            name for name, given in zip(("lmwt", "wip"), weights, strict=True) if given is None and stream.lmwt == 1
        ]
        """The weights that the files themselves set."""
        self.stream = stream
        self._ids: Mapping[str, str] = {}
        self._folded_ids: Mapping[str, str] = {}
        self._tokeniser, self.vocabulary, self.traits = tokeniser, None, Traits(name, searched=True)
        self._relabel: Callable[[Batch], Batch] | None = None
        if stream.symbols is not None:
            from latscore.search.vocabulary import Vocabulary

            self.vocabulary = Vocabulary(stream.symbols, separator, tokeniser, name)
            marked = tokeniser.marked(self.traits, self.vocabulary.normaliser, self.vocabulary.written)
            self.traits = replace(marked, tagged=self.vocabulary.tagged)

    def signed_weights(self, scale: Scale) -> dict[str, str | float]:
        return {"lmwt": scale.lmwt, "wip": scale.wip, **dict.fromkeys(self.own_weights, "own")}

    def with_ids_of(self, ref: Corpus, *, fold_case: bool) -> Lattices:
        """The same lattices, under the reference's ids where theirs have the same stem, or differ only in case."""
        other, ids = copy(self), all_ids(ref)
        other._ids = unique_stems(ids, traits(ref).other_ids) | {id: id for id in ids}
        other._folded_ids = {id.casefold(): id for id in ids} if fold_case else {}
        return other

    def with_symbols_split(self) -> Lattices:
        """Word lattices whose own labels are split, for writing them anew. Symbols otherwise keep their spelling."""
        from fst.chains import SplitSymbols
        from latscore.search.vocabulary import Vocabulary

        table, splits = self.need_words().table, self.need_words().normaliser.splits
        if not splits or self.traits.tagged:
            return self
        other, relabel = copy(self), SplitSymbols(table, lambda symbol: splits.readings(nfc(symbol))[0])
        other.vocabulary, other._relabel = Vocabulary(relabel.table, "", self._tokeniser.as_given()), relabel
        return other

    def best_paths(self, jobs: int | None) -> Corpus:
        self.need_words()
        found = self.map(lambda searcher: {0: searcher.best_paths()}, self.scale, jobs=jobs, best_only=True)
        return self.corpora(found)[0]

    def corpora(self, batches: Sequence[Mapping[K, Sequence[Utterance]]]) -> dict[K, Corpus]:
        """Join what `map` gave for each batch."""
        joined = {key: Corpus((one for found in batches for one in found[key]), self.traits) for key in batches[0]}
        self._tokeniser.check_spoken(next(iter(joined.values()), Corpus(())))
        return joined

    def need_words(self) -> Vocabulary:
        if self.vocabulary is None:
            cause = "the lattices hold word ids, and there is no words.txt beside them or in a graph folder above"
            remedy = "name the symbol table with --words, or put it beside them as words.txt"
            with advising(self._reach):
                raise InputError(self.traits.name, None, cause, remedy)
        return self.vocabulary

    def warn_of_ids(self) -> None:
        if self.vocabulary is None:
            warn(f"no words.txt was found for {self.traits.name}, so the words are shown as ids; name it with --words")

    def check_oracle(self, ref: Corpus | None, by: str) -> None:
        self.need_words()
        if ref is None:
            raise InputError(cause="an oracle path needs a reference", remedy="pass one with --ref")
        if by == "pairs" and not (traits(ref).tagged and self.traits.tagged):
            untagged = traits(ref).name if self.traits.tagged else self.traits.name
            raise InputError(untagged, None, "there are no tags, which --oracle-by pairs needs", "leave that flag out")
        if self.need_words().needs_context:
            warn(
                f"{self.traits.name}: some rules read several words together, which a lattice's labels cannot show, "
                "so the oracle is not exact: a path with fewer errors may exist"
            )

    def map(
        self,
        function: Callable[[Searcher], R],
        scale: Scale,
        ref: Corpus | None = None,
        *,
        beam: float | None = None,
        jobs: int | None = None,
        fate: str | None = "the hypothesis is taken as empty",
        best_only: bool = False,
        take: Callable[[R], None] | None = None,
    ) -> list[R]:
        """Apply a function to each batch, pruned if there is a beam. With one job, it sees them in order.

        Repeated ids are refused. Lattices without a complete path are named in a warning, with their `fate`.
        Cycles are refused too, unless the function looks at the `best_only`, under `scale`.
        The function may run on another machine, so it should only return. `take` is shown each result here, as soon
        as there is one, and may take out of it what is too large to keep.
        """
        from latscore.search.cluster import spread
        from latscore.search.searcher import Searcher

        vocabulary, renamed, folded, cycles = self.vocabulary, self._ids, self._folded_ids, best_only and beam is None
        vocabulary_of = self._numbers if vocabulary is None else lambda _: vocabulary

        relabel = self._relabel

        def work(batch: Batch) -> _Done[R]:
            ids = [_reference_id(nfc(key), renamed, folded) for key in batch.keys]
            batch = without_cycles(batch, scale)
            if beam is not None:
                batch = within_beam(batch, beam_margins(batch, scale), beam)
            batch = relabel(batch) if relabel else batch
            result = function(Searcher(batch, ids, vocabulary_of(batch), scale, ref))
            return batch.origin, ids, np.flatnonzero(~batch.has_path).tolist(), result

        with advising(self._reach), bars({"Searching lattices": None}) as advance:

            def taken(one: _Done[R]) -> _Done[R]:
                if take:
                    take(one[3])
                advance("Searching lattices", len(one[1]))
                return one

            if self._scheduler is None:
                done = self.stream.map(lambda batch: taken(work(batch)), jobs, cycles=cycles)
            else:
                done = list(map(taken, spread(self._scheduler, self.stream, work, cycles=cycles)))
        origins: dict[str, str | None] = {}
        for origin, ids, _, _ in done:
            for id in ids:
                if id in origins:
                    before = f"in {origins[id] or 'an earlier lattice'}"
                    raise duplicate_id(origin or self.traits.name, None, id, before)
                origins[id] = origin
        if not origins:
            raise InputError(self.traits.name, None, "there is no lattice in it", "rerun the job that wrote it")
        if fate and (empty := [ids[index] for _, ids, pathless, _ in done for index in pathless]):
            warn(
                f"{self.traits.name}: no complete path in {counted(len(empty), 'lattice')} ({some(empty, 20)}): {fate}"
            )
        return [result for *_, result in done]

    def _numbers(self, batch: Batch) -> Vocabulary:
        """Without a symbol table, each label's number is its word."""
        from latscore.search.vocabulary import Vocabulary

        return Vocabulary(
            SymbolTable({label: str(label) for label in np.unique(batch.label).tolist()}), "", self._tokeniser
        )


def _reference_id(key: str, ids: Mapping[str, str], folded_ids: Mapping[str, str]) -> str:
    """Two paths with one stem may be two files, so a key that is a path pairs only with a bare id."""
    stem = audio_stem(key)
    return ids.get(key) or (stem if ids.get(stem) == stem else folded_ids.get(key.casefold(), key))
