"""Tell whether a hypothesis writes whole what a treebank splits, or is split already."""

from __future__ import annotations

import logging
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, pairwise

from fst.errors import InputError, quoted, some, warn
from latscore.corpus.respelling import Words
from latscore.corpus.symbols import Meaning
from latscore.corpus.utterances import Corpus, traits, vocabulary_of
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.splits import Evidence, Splits
from latscore.normalise.spoken import has_clitic

log = logging.getLogger("latscore")


class Hypothesis:
    """A transcript, or the symbols of lattices. Those have neither counts nor neighbours."""

    def __init__(self, name: str, words: Corpus | Collection[Meaning], normaliser: Normaliser) -> None:
        self._name, self._normaliser = name, normaliser
        self._corpus = words if isinstance(words, Corpus) else None
        self._symbols: Collection[Meaning] = () if isinstance(words, Corpus) else words

    @cached_property
    def written(self) -> Mapping[Meaning, float]:
        """How often it has each word and tag."""
        if self._corpus is None:
            return dict.fromkeys(self._symbols, math.inf)
        flats = [one._markup or one for one in self._corpus.values()]
        if traits(self._corpus).tagged and not traits(self._corpus).parsed:
            return Counter(chain.from_iterable(zip(one.words, one.tags or (), strict=False) for one in flats))
        return {(word, None): n for word, n in Counter(chain.from_iterable(one.words for one in flats)).items()}

    @cached_property
    def splittable(self) -> list[str]:
        """Its words, but for those with one tag, which are never split."""
        if self._corpus is not None and not traits(self._corpus).tagged:
            return sorted(vocabulary_of(self._corpus))
        return [word for word, tag in self.written if _may_part(tag)]

    def to_split(self, splits: Splits) -> tuple[list[str], str | None]:
        """The words for whose sake it is to be split, and a warning if the choice is doubtful.

        Each kind of token has one vote, so that a few whole words do not outweigh the clitics of a split system.
        """
        counts = self._counts(untagged=True)
        whole = splits.written_whole(counts)
        if not whole or len(apart := splits.written_apart(self._counts(), self._texts())) <= len(whole):
            return whole, None
        fused = splits.written_fused(counts if self._corpus else dict.fromkeys(counts, 1), self._texts())
        if fused or not self._corpus or 4 * len(whole) <= len(apart):
            return fused, None
        return [], (
            f"{self._name} is taken as split already, as in {some(apart, 2)}, but it writes {some(whole, 2)} "
            "whole; to split those too, pass --tokens treebank"
        )

    def needs_splitting(self, splits: Splits) -> bool:
        whole, doubt = self.to_split(splits)
        if doubt:
            warn(doubt)
        if whole:
            pieces = next(one for one in splits.readings(whole[0]) if one != (whole[0],))
            example = f"{quoted(whole[0])} into {quoted(' '.join(pieces))}"
            log.info("%s: split as the treebank splits, such as %s; --tokens given turns that off", self._name, example)
        return bool(whole)

    def warn_if_split(self, reference: Evidence, units: Callable[[str], Words]) -> None:
        """Where graphemes are counted, only some splits matter: `de le` has other letters than `du`."""
        forms = {words[:2]: form for form, words in reference.splits if units(form) != tuple(chain(*map(units, words)))}
        pairs = (pair for text in self._texts() for pair in pairwise(text) if pair in forms) if forms else ()
        apart = [" ".join(pair) for pair in dict.fromkeys(pairs)]
        if len(apart) > len(self._counts().keys() & forms.values()):
            warn(
                f"{self._name} seems to be split already, as in {some(apart, 2)}, which counts as wrong against the "
                "reference's spoken tokens; give the recogniser's own words"
            )

    def _counts(self, *, untagged: bool = False) -> dict[str, float]:
        """In normalised spelling. `untagged` leaves out words with one tag."""
        found: dict[str, float] = {}
        for (word, tag), count in self.written.items():
            for part in () if untagged and not _may_part(tag) else self._normaliser.unsplit_word(word):
                found[part] = found.get(part, 0) + count
        return found

    def _texts(self) -> Iterator[Iterable[str]]:
        return (filter(None, map(self._normaliser.word, one.words)) for one in (self._corpus or {}).values())


def refuse_if_split(hyp: Corpus, splits: Splits) -> None:
    """Of normalised words. Lattices are judged by their paths, since a large vocabulary has a few stray clitics."""
    texts = [one.words for one in hyp.values()]
    counts = Counter(chain.from_iterable(texts))
    whole, apart = splits.written_whole(counts), splits.written_apart(counts, texts)
    # German `zu dem` may be said as it is, but not by one who never says `zum` or `im`.
    if not (whole or apart) and len(ordinary := splits.written_apart((), texts, ordinary=True)) > 1:
        apart = ordinary
    # The reference may split next to nothing, so the shape of a word counts too.
    if len(apart) > len({*whole, *filter(has_clitic, counts)}):
        cause = f"it is split already, as in {some(apart, 2)}, so its spoken tokens are not known"
        remedy = "give the recogniser's own words, or leave out --tokens spoken"
        raise InputError(traits(hyp).name, None, cause, remedy)


def _may_part(tag: str | None) -> bool:
    return not tag or "+" in tag
