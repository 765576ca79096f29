"""The words and tags that lattice labels stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from fst.batch import Batch
from fst.chains import Chained, Chains, with_chains
from fst.errors import InputError, quoted
from fst.jit import Ints, offsets
from fst.search.oracle import FREE, Classes, References
from fst.symbols import SymbolTable
from latscore.align.readings import is_fragment
from latscore.corpus.alternations import MARKS, all_readings, folded
from latscore.corpus.respelling import Edit, Words, respelt
from latscore.corpus.symbols import Meaning, interpret
from latscore.corpus.utterances import Utterance
from latscore.normalise.tokeniser import MOST_READINGS, Tokeniser

_UNKNOWN = -1


class _Phrase(NamedTuple):
    """What a label becomes that is no one word."""

    words: Words
    """They may include the marks of alternations."""
    tags: tuple[str | None, ...]
    written: Meaning | None
    """The label as it was, if its neighbours may change it."""


class Vocabulary:
    """A symbol table read as words or as word|TAG, and normalised.

    A label's coarse class stands for its word, and its fine class for its word and tag. Both are FREE if it is no
    word or an ignored one. A label that becomes several words, or has several readings, keeps one class for all of
    that; each of its words has a class too, which its arcs get once they are `chained`.
    """

    def __init__(self, table: SymbolTable, separator: str, tokeniser: Tokeniser, name: str | None = None) -> None:
        """`name` is that of the lattices, for messages."""
        self.table, self._separator = table, separator
        symbols = list(table.values())[1:]
        self.joint, written = interpret(dict.fromkeys(symbols, 1), separator, table.name)
        """Whether its symbols have tags, even if those do not count."""
        self._has_tag = [False, *(bool(written.get(symbol, ("", None))[1]) for symbol in symbols)]
        self.tagged = self.joint and not tokeniser.words_only
        if self.joint and not self.tagged:
            written = {symbol: (word, None) for symbol, (word, _) in written.items()}
        self.written = {word for word, _ in written.values()}
        """Its words before they are normalised."""
        self.normaliser = tokeniser.for_labels(name or table.name, written.values())
        self.needs_context = self.normaliser.changes and self.normaliser.reads_across(self.written)
        """Whether a rule reads several of its words together. Paths are then normalised whole, like transcripts."""
        self._meanings: list[Meaning] = [("", None), *(written.get(symbol, ("", None)) for symbol in symbols)]
        self._phrases = self._normalise() if self.normaliser.changes else {}
        self._readings = {position: self._readings_of(one) for position, one in self._phrases.items()}
        self._meanings += dict.fromkeys(chain.from_iterable(chain.from_iterable(self._readings.values())))
        self._words, self._tags = [word for word, _ in self._meanings], [tag for _, tag in self._meanings]
        self._word_class: dict[Any, int] = {}
        self._pair_class: dict[Any, int] = {}
        words, pairs = [FREE] * len(self._meanings), [FREE] * len(self._meanings)
        for position, meaning in enumerate(self._meanings):
            if phrase := self._phrases.get(position):
                word = phrase.words, phrase.written and phrase.written[0]
                words[position] = self._word_class.setdefault(word, position)
                pairs[position] = self._pair_class.setdefault(phrase, position)
            elif meaning[0]:
                words[position] = self._word_class.setdefault(meaning[0], position)
                pairs[position] = self._pair_class.setdefault(meaning, position)
        self._classes = Classes(np.array(words, np.int32), np.array(pairs, np.int32))
        self.in_context = tokeniser.in_context(self.normaliser) if self.needs_context else {}
        """Runs of words as labels give them one by one, each with what they become together."""
        self._chains: dict[str, tuple[Chains, Ints]] = {}

    def _normalise(self) -> dict[int, _Phrase]:
        """Change each meaning, and return those that become no one word. They are shown as `do_n't`."""
        phrases = {}
        for position, (word, tag) in enumerate(self._meanings):
            if not word:
                continue
            if not self.needs_context and (simple := self.normaliser.simple(word)) is not None:
                self._meanings[position] = simple, self.normaliser.tag(tag)
                continue
            words, tags = self.normaliser.label(word, tag)
            if self.needs_context or len(words) > 1:
                phrases[position] = _Phrase(words, tags, (word, tag) if self.needs_context else None)
            self._meanings[position] = "_".join(all_readings(words, 1)[0]), tags[0] if len(tags) == 1 else tag
        return phrases

    def _readings_of(self, phrase: _Phrase) -> list[list[Meaning]]:
        numbered = [word if word in MARKS else str(at) for at, word in enumerate(phrase.words)]
        if len(found := all_readings(numbered, MOST_READINGS + 1)) > MOST_READINGS:
            cause = f"a symbol that becomes {quoted(' '.join(phrase.words))} has over {MOST_READINGS:,} readings"
            raise InputError(self.table.name, None, cause, "give the rules for it fewer alternations")
        return [[(phrase.words[int(at)], phrase.tags[int(at)]) for at in reading] or [("", None)] for reading in found]

    def chained(self, batch: Batch, classes: Classes, readings: str = "all") -> tuple[Chained, Classes] | None:
        """The batch with a word on each arc, and its classes; or None if it has that already.

        A label gets a chain for "all" its readings, for the "first", or only if it has a "single" one.
        """
        if not self._phrases:
            return None
        if readings not in self._chains:
            self._chains[readings] = self._chains_of(readings)
        chains, links = self._chains[readings]
        if not np.diff(chains.first_chain).astype(np.bool_).take(classes.fine).any():
            return None
        found = with_chains(batch, classes.fine, chains)
        fine, linked = classes.fine.take(found.origin), np.flatnonzero(found.link >= 0)
        fine[linked] = links[found.link[linked]]
        return found, Classes(self._classes.coarse.take(fine), fine)

    def _chains_of(self, readings: str) -> tuple[Chains, Ints]:
        """A set for each class, and the fine class of each link."""
        kept = {
            position: own[:1] if readings == "first" else own
            for position, own in self._readings.items()
            if readings != "single" or (len(own) == 1 and not self.needs_context)
        }
        counts = np.zeros(len(self._meanings), np.int64)
        counts[list(kept)] = list(map(len, kept.values()))
        each = list(chain.from_iterable(kept.values()))
        links = np.array([self._pair_class.get(meaning, FREE) for reading in each for meaning in reading], np.int32)
        return Chains(offsets(counts), offsets(list(map(len, each)))), links

    @cached_property
    def fragments(self) -> Ints:
        """For each class, 1 if its word is a fragment."""
        return np.array([is_fragment(word) for word, _ in self._meanings], np.int64)

    def has(self, word: str) -> bool:
        return word in self._word_class

    def of_arcs(self, labels: Ints) -> Classes:
        positions = self.table.positions(labels)
        return Classes(self._classes.coarse[positions], self._classes.fine[positions])

    def of_references(self, references: Sequence[Utterance], *, with_tags: bool) -> References:
        words = np.array([self._word_class.get(word, _UNKNOWN) for one in references for word in one.words], np.int32)
        pairs = words
        if with_tags:
            meanings = (pair for one in references for pair in zip(one.words, one.tags or (), strict=True))
            pairs = np.array([self._pair_class.get(pair, _UNKNOWN) for pair in meanings], np.int32)
        first = offsets([len(one.words) for one in references])
        return References(first[:-1], first[1:], Classes(words, pairs))

    def meaning(self, fine: int) -> Meaning:
        """The word is empty for FREE."""
        return self._meanings[fine]

    def spellings(self) -> dict[int, str]:
        """Every label's symbol without its tag, and otherwise exactly as the table has it."""
        entries = zip(self.table.items(), self._has_tag, strict=True)
        return {label: symbol.rpartition(self._separator)[0] if tag else symbol for (label, symbol), tag in entries}

    def utterance(self, id: str, fine: Sequence[int], **details: Any) -> Utterance:
        """The utterance that some fine classes spell, none of them FREE. `details` may give each class a time, say."""
        tags = tuple(map(self._tags.__getitem__, fine)) if self.tagged else None
        one = Utterance._plain(id, tuple(map(self._words.__getitem__, fine)), tags)
        one = replace(one, **details) if details else one
        if not self._phrases or self._phrases.keys().isdisjoint(fine):
            return one
        if self.needs_context:
            words, written = zip(*(self._phrases[own].written or self._meanings[own] for own in fine), strict=True)
            one = self.normaliser.utterance(replace(one, words=words, tags=tags and written))
            return replace(one, _optional=None, _markup=one._markup and replace(one._markup, _optional=None))
        phrases = list(map(self._phrases.get, fine))
        one = respelt(one, [Edit(at, at + 1, phrase.words) for at, phrase in enumerate(phrases) if phrase])
        if tags:
            own = (phrase.tags if phrase else [tag] for phrase, tag in zip(phrases, tags, strict=True))
            one = replace(one, tags=tuple(chain.from_iterable(own)))
        return folded(one)
