"""The words and tags that lattice labels stand for."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from fst.jit import Ints, offsets
from fst.search.oracle import FREE, Classes
from fst.symbols import SymbolTable
from latscore.corpus.model import Utterance
from latscore.corpus.symbols import Meaning, interpret

_UNKNOWN = -1


class Vocabulary:
    """A symbol table read as words or as word|TAG. Labels that are no word, or an ignored one, have no meaning."""

    def __init__(self, table: SymbolTable, separator: str, ignore: Collection[str]) -> None:
        self._table = table
        symbols = list(table.values())[1:]
        self.tagged, meanings = interpret(dict.fromkeys(symbols, 1), separator, table.name)
        self.ignored = {word for word, _ in meanings.values() if word in ignore}
        self._meanings = [None, *(meanings.get(symbol) for symbol in symbols)]
        self._word_class: dict[str, int] = {}
        self._pair_class: dict[Meaning, int] = {}
        words, pairs = [FREE] * len(table), [FREE] * len(table)
        for position, meaning in enumerate(self._meanings):
            if meaning and meaning[0] not in ignore:
                words[position] = self._word_class.setdefault(meaning[0], position)
                pairs[position] = self._pair_class.setdefault(meaning, position)
        self._classes = Classes(np.array(words, np.int32), np.array(pairs, np.int32))

    def of_arcs(self, labels: Ints, *, with_tags: bool) -> Classes:
        positions = self._table.positions(labels)
        words = self._classes.coarse[positions]
        return Classes(words, self._classes.fine[positions] if with_tags else words)

    def of_references(self, references: Sequence[Utterance], *, with_tags: bool) -> tuple[Ints, Classes]:
        """The references end to end in the classes of `of_arcs`, and where each begins."""
        words = np.array([self._word_class.get(word, _UNKNOWN) for one in references for word in one.words], np.int32)
        pairs = words
        if with_tags:
            meanings = (pair for one in references for pair in zip(one.words, one.tags or (), strict=True))
            pairs = np.array([self._pair_class.get(pair, _UNKNOWN) for pair in meanings], np.int32)
        return offsets([len(one.words) for one in references]), Classes(words, pairs)

    def utterances(self, ids: Sequence[str], first: Ints, labels: Ints) -> list[Utterance]:
        """Label sequences as utterances: number i is labels[first[i] : first[i + 1]]."""
        positions = self._table.positions(labels)
        spoken = self._classes.coarse[positions] != FREE
        bounds = offsets(spoken.astype(np.int64))[first].tolist()
        meanings = [meaning for position in positions[spoken].tolist() if (meaning := self._meanings[position])]
        words, tags = tuple(word for word, _ in meanings), tuple(tag for _, tag in meanings)
        return [
            Utterance(id, words[low:high], tags[low:high] if self.tagged else None)
            for id, low, high in zip(ids, bounds, bounds[1:], strict=False)
        ]
