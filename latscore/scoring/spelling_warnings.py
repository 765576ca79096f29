"""Warn when reference and hypothesis seem to spell words in different ways, and name the flag that mends it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from fst.errors import some, warn
from latscore.corpus.respelling import Words
from latscore.normalise.graphemes import is_unspaced
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.spelling import APOSTROPHES, Spelling

_ALL = Spelling(fold_case=True, drop_marks=True, drop_punctuation=True, split_hyphens=True)
_SPELLING = {
    "fold_case": "letter case",
    "drop_punctuation": "punctuation",
    "split_hyphens": "hyphens",
    "drop_marks": "vowel points",
}
_CUTS = [re.compile(f"(.+)(n[{APOSTROPHES}]t)")] + [
    re.compile(pattern.replace("'", f"[{APOSTROPHES}]")) for pattern in ("(.+)('.+)", "(.+?')(.+)")
]
_DOT_ABOVE = "\u0307"
"""Folding a Turkish İ without regard to its language leaves this on the i."""
_COMPOUND = 6
"""A shorter word may spell two others by chance."""
_CLAUSE = 4
"""Words of a script without spaces are shorter on average than this."""

_Suspect = tuple[str, str, Counter[str]]
"""A way of spelling, its remedy, and the words that it explains, with their counts."""


def warn_of_spelling(name: str, texts: Sequence[Sequence[Sequence[str]]], errors: int, normaliser: Normaliser) -> None:
    """Name each way that could explain a tenth of the errors. `texts` has the utterances of each of the two sides."""
    sides = [Counter(chain.from_iterable(own)) for own in texts]
    alone = [Counter({word: n for word, n in own.items() if word not in other}) for own, other in _both_ways(sides)]
    if max(own.total() for own in alone) < (least := max(2, errors / 10)):
        return
    compounds = () if normaliser.options.merge_compounds else _compounds(texts, sides, alone, least)
    for way, remedy, words in chain(_spellings(sides, alone, normaliser), _tokens(sides, alone, normaliser), compounds):
        if words.total() >= least:
            examples = " and ".join(some([word]) for word, _ in words.most_common(2))
            warn(f"{name} and the reference seem to differ in {way}, as in {examples}; {remedy}")


def _both_ways(sides: Sequence[Counter[str]]) -> Iterator[tuple[Counter[str], Counter[str]]]:
    return zip(sides, sides[::-1], strict=True)


def _where(alone: Sequence[Counter[str]], holds: Callable[[str, int], object]) -> Counter[str]:
    """The words of one side alone that pass a test, which is told the other side's number. The side with most wins."""
    found = (Counter({word: n for word, n in own.items() if holds(word, 1 - side)}) for side, own in enumerate(alone))
    return max(found, key=Counter.total)


def _spellings(sides: Sequence[Counter[str]], alone: Sequence[Counter[str]], done: Normaliser) -> Iterator[_Suspect]:
    """A rule explains a word that all rules together give the other side too, or drop, but not without this one."""

    def parts(spelling: Spelling, word: str) -> Words:
        return (word,) if word.isascii() and word.isalpha() and word.islower() else spelling.parts(word)

    def shared(spelling: Spelling, among: Sequence[Counter[str]]) -> Callable[[str, int], bool]:
        known = [{part for word in own for part in parts(spelling, word)} for own in sides] if any(among) else []
        return lambda word, other: known[other].issuperset(parts(spelling, word))

    is_shared = shared(_ALL, alone)
    mended = [Counter({w: n for w, n in own.items() if is_shared(w, 1 - side)}) for side, own in enumerate(alone)]
    for rule, way in _SPELLING.items():
        if not getattr(done.spelling, rule):
            without = shared(replace(_ALL, **{rule: False}), mended)  # type: ignore[arg-type]
            found = _where(mended, lambda word, other, without=without: not without(word, other))  # type: ignore[misc]
            yield way, f"pass --{rule.replace('_', '-')}", found
    if done.spelling.fold_case and not done.options.language:
        found = _where(alone, lambda word, other: word.replace(_DOT_ABOVE, "") in sides[other])
        yield "the dot of İ", "pass --language tr", found
    if not done.spells_numbers:
        digits = [any(word.isdigit() for word in own) for own in sides]
        found = _where(alone, lambda word, other: not digits[other] and word.strip("$€£%.,")[:1].isdigit())
        language = "" if done.options.language else "; unless the text is English, add --language CODE"
        yield "numbers", f"pass --spell-numbers, or --normalise speech for case and punctuation too{language}", found


def _tokens(sides: Sequence[Counter[str]], alone: Sequence[Counter[str]], done: Normaliser) -> Iterator[_Suspect]:
    def is_cut(word: str, other: int) -> bool:
        cuts = () if word.isalpha() else filter(None, (cut.fullmatch(word) for cut in _CUTS))
        return any(part in alone[other] and not part.isalpha() for cut in cuts for part in cut.groups())

    clitics = _where(alone, is_cut)
    if clitics.keys() <= sides[0].keys():
        remedy = "give the recogniser's own words, or a reference that is split too"
    else:
        remedy = (
            "pass --tokens treebank, which splits words that are in no tree and have no tag or one for each part; "
            "to split them before they are tagged or parsed, give `annotate` --treebank"
        )
    yield "clitics, which only one writes apart", remedy, clitics + clitics
    if done.options.tokens not in ("characters", "mixed"):
        unspaced = _where(alone, lambda word, _: max(word, default="") > "\u0e00" and is_unspaced(word))
        if sum(len(word) * count for word, count in unspaced.items()) > _CLAUSE * unspaced.total():
            yield "where words end", "pass --tokens mixed or --tokens characters", unspaced


def _compounds(
    texts: Sequence[Sequence[Sequence[str]]], sides: Sequence[Counter[str]], alone: Sequence[Counter[str]], least: float
) -> Iterator[_Suspect]:
    """Neighbours are only listed if the other side has both halves of at least so many words."""

    def has_halves(word: str, other: int) -> bool:
        cuts = range(len(word) + 1) if len(word) >= _COMPOUND and word.isalpha() else ()
        return any(word[:cut] in sides[other] and word[cut:] in sides[other] for cut in cuts)

    if _where(alone, has_halves).total() >= least:
        pairs = [{a + b for text in own for a, b in pairwise(text)} for own in texts]
        found = _where(alone, lambda word, other: word in pairs[other] and has_halves(word, other))
        yield "compounds", "pass --merge-compounds", found
