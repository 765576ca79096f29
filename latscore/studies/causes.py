"""Find the cause of each error of the best path.

A word or a tag is *there* if some path with the fewest errors has it right at that place in the reference.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby

from latscore.corpus.utterances import Utterance
from latscore.scoring.score_cache import ScoreCache
from latscore.search.vocabulary import Vocabulary

TITLES = {
    "word_no_lattice": "no lattice, or one without a path",
    "word_not_in_vocabulary": "word not in the vocabulary",
    "word_not_in_lattice": "word not in the lattice there",
    "word_outscored": "word there, but outscored",
    "tag_not_in_lattice": "right word; right tag not in the lattice",
    "tag_outscored": "right word; right tag there, but outscored",
    "tag_by_tagger": "right word; the tagger's tag is wrong",
}


@dataclass(frozen=True, slots=True)
class Cause:
    errors: int
    commonest: tuple[str, ...]
    """The words that it struck most often. Ties are in alphabetical order."""


@dataclass(frozen=True, slots=True)
class _Path:
    hits: dict[str, list[bool]]
    steps: list[tuple[int | None, int | None]]

    def inserted_after(self, words: int) -> int:
        """The insertions that follow so many reference words."""
        passed = accumulate(i is not None for i, _ in self.steps)
        return sum(i is None and count == words for (i, _), count in zip(self.steps, passed, strict=True))


def causes(
    cache: ScoreCache,
    best: object,
    oracles: Sequence[object],
    vocabulary: Vocabulary,
    reach: Mapping[str, Sequence[tuple[str, int]]],
) -> dict[str, Cause]:
    """The word causes add up to the word errors, and the tag causes to the right words that have a wrong tag.

    `reach` has `Searcher.within_reach` for each unit with a path. Where that is empty, the oracle paths decide.
    """
    tally = cache.tally
    refs, hyps = list(tally.ref.values()), list(tally.hyp.values())
    tag_causes = ["tag_not_in_lattice", "tag_outscored"] if vocabulary.tagged else ["tag_by_tagger"]
    struck = {
        key: Counter[str]() for key in TITLES if key.startswith("word") or (key in tag_causes and "pos" in tally.hits)
    }
    rows = (cache.rows[choice].tolist() for choice in (best, *oracles))
    for id, row, *others in zip(cache.result.scored, *rows, strict=True):
        if id not in reach:
            struck["word_no_lattice"].update(refs[row].words)
            continue
        path, ref, hyp = _Path(tally.hits_of(row), tally.steps(row)), refs[row], hyps[row]
        witnesses = [_Path(tally.hits_of(one), tally.steps(one)) for one in others if refs[one].words == ref.words]
        reached = _reached(ref.words, reach[id])
        for key, word in _word_causes(ref, hyp, path, witnesses, vocabulary, reached):
            struck[key][word] += 1
        for i, j in path.steps if "pos" in tally.hits else ():
            if (
                i is not None
                and j is not None
                and ref.tags
                and hyp.tags
                and path.hits["word"][i]
                and ref.tags[i] != hyp.tags[j]
            ):
                there = vocabulary.tagged and (
                    reached[i] > 1 or any(one.hits["word"][i] and one.hits["pos"][i] for one in witnesses)
                )
                struck[tag_causes[there]][ref.words[i]] += 1
    if not struck["word_no_lattice"]:
        del struck["word_no_lattice"]
    return {key: Cause(words.total(), _commonest(words)) for key, words in struck.items()}


def _commonest(words: Counter[str]) -> tuple[str, ...]:
    return tuple(sorted(words, key=lambda word: (-words[word], word))[:5])


def _reached(words: Sequence[str], reach: Sequence[tuple[str, int]]) -> list[int]:
    """Where the oracle reads the reference's alternations otherwise than the best path, words go by their spelling."""
    if list(words) == [word for word, _ in reach]:
        return [level for _, level in reach]
    levels = dict(sorted(reach))
    return [levels.get(word, 0) for word in words]


def _word_causes(
    ref: Utterance,
    hyp: Utterance,
    path: _Path,
    witnesses: Sequence[_Path],
    vocabulary: Vocabulary,
    reach: Sequence[int],
) -> Iterator[tuple[str, str]]:
    passed = 0
    for is_right, group in groupby(path.steps, lambda step: step[0] is not None and path.hits["word"][step[0]]):
        steps = list(group)
        spoken = [i for i, _ in steps if i is not None]
        passed += len(spoken)
        for place, (_, j) in enumerate([] if is_right else steps):
            if spoken:
                # An insertion among other errors shares the cause of the next wrong word, or else the last.
                i = next((i for i, _ in steps[place:] if i is not None), spoken[-1])
                there = reach[i] or any(one.hits["word"][i] for one in witnesses)
                key = "word_outscored" if there else "word_not_in_lattice"
                yield key if vocabulary.has(ref.words[i]) else "word_not_in_vocabulary", ref.words[i]
            elif j is not None:
                # Between right words, an insertion was forced only if the oracle paths have it too.
                forced = min((one.inserted_after(passed) for one in witnesses), default=0)
                yield "word_not_in_lattice" if place < forced else "word_outscored", hyp.words[j]
