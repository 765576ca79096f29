"""Find results whose shares of the reference taught them to split or drop other words than the whole would."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from fst.errors import InputError, quoted, warn
from latscore.corpus.learnt import Learnt, Shown, has_digits
from latscore.corpus.respelling import Words
from latscore.corpus.utterances import Corpus, Traits, Utterance
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.split_or_whole import Hypothesis
from latscore.normalise.splits import Evidence, Splits
from latscore.normalise.spoken import joined_by_shape
from latscore.options import Normalising
from latscore.scoring.saved.results import Saved

_REMEDY = "score each part against the whole reference"


def learnt_by_all(parts: Sequence[Saved]) -> Learnt | None:
    """What one run would have learnt, after checking that it would have counted each part's words alike."""
    if len(each := _with_learnt(parts)) < 2:
        return each[0][1] if len(each) == len(parts) else None
    whole = _pooled(each)
    for part, own in each:
        if cause := next(_differences(part, own, whole), None):
            raise InputError(part.name, None, f"its part of the reference {cause}", _REMEDY)
    if whole.may_split and "tokens" not in parts[0].settings and (word := _left_whole(parts, whole)):
        cause = f"no part was split as the treebank splits, but one run would have split words such as {quoted(word)}"
        raise InputError(parts[0].name, None, cause, f"{_REMEDY}, and give `score` --tokens treebank")
    return whole if len(each) == len(parts) else None


def warn_of_other_shares(systems: Sequence[Saved], common: Collection[str]) -> None:
    """A system's words in the common utterances should count alike by what any system's reference taught."""
    each = _with_learnt(systems)
    if len({frozenset(_sentences(system)) for system, _ in each}) < 2:
        return
    whole = _pooled(each)
    for system, own in each:
        shared = replace(system, entries={id: system.entries[id] for id in common})
        hyps, splits = [path.hyp for one in shared.entries.values() for path in one.paths.values()], _splits(own)
        split = frozenset(
            word
            for word in filter(splits.may_split, own.split or ())
            if any(_has(hyp, words) for words in splits.readings(word) if len(words) > 1 for hyp in hyps)
        )
        for other, theirs in each:
            theirs = replace(theirs, split=split, treebank=own.treebank, may_split=own.may_split and theirs.may_split)
            theirs = replace(theirs, number=own.number)
            if cause := next(_differences(shared, theirs, replace(whole, treebank=own.treebank)), None):
                effect = f"which may change the counts of {system.name}; score all systems against the same reference"
                warn(f"{other.name}: its part of the reference {cause}, {effect}")
                return


def _with_learnt(results: Sequence[Saved]) -> list[tuple[Saved, Learnt]]:
    return [(one, one.fingerprints.learnt) for one in results if one.fingerprints and one.fingerprints.learnt]


def _pooled(each: Sequence[tuple[Saved, Learnt]]) -> Learnt:
    """A reference that several parts had counts once."""
    learnt, shown, seen = [own for _, own in each], Shown(Counter(), Counter()), set[tuple[str, str]]()
    tokens = next((kind for kind in ("marked", "shape") if any(own.tokens == kind for own in learnt)), None)
    for part, own in sorted(each, key=lambda pair: -len(_sentences(pair[0]))):
        if not seen >= (sentences := _sentences(part)):
            seen |= sentences
            if own.tokens == tokens:
                shown.splits.update(own.reference.splits)
            else:  # Where a treebank marks some tokens, none are told by their shape.
                shown.whole.update(word for _, words in own.reference.splits.elements() for word in words)
            shown.whole.update(own.reference.whole or _words(one.ref for one in part.entries.values()))
    spellings: dict[Words, tuple[Words, ...]] = {}
    for words, others in chain.from_iterable(own.spellings.items() for own in learnt):
        spellings[words] = tuple(dict.fromkeys((*spellings.get(words, ()), *others)))
    split = [own.split for own in learnt if own.split is not None]
    return Learnt(
        tokens,
        shown if any(any(own.reference) for own in learnt) else learnt[0].reference,
        max((own.treebank for own in learnt), key=any),
        frozenset().union(*(own.punctuation for own in learnt)),
        frozenset().union(*(own.forms for own in learnt)),
        spellings,
        any(own.may_split for own in learnt),
        frozenset().union(*split) if len(split) == len(learnt) else None,
        min((own.number for own in learnt if own.number), default=None),
    )


def _sentences(part: Saved) -> set[tuple[str, str]]:
    if part.fingerprints and part.fingerprints.sentences:
        return {pair for own in part.fingerprints.sentences.values() for pair in own.items()}
    return {(id, "") for id in part.listed}


def _differences(part: Saved, own: Learnt, whole: Learnt) -> Iterator[str]:
    """What the part's reference lacks that bears on its words."""
    if replace(own, forms=whole.forms, split=whole.split, number=whole.number) == whole:
        return
    entries, any_word = part.entries.values(), own.split is None
    given = _words(path.hyp for one in entries for path in one.paths.values()).keys() | (own.split or ())
    wanted = _words(one.ref for one in entries).keys()
    for form in sorted(whole.punctuation - own.punctuation):
        if any_word or form in own.forms:
            yield f"does not mark {quoted(form)} as PUNCT alone, as another part's does"
    if own.number and has_digits(whole.spellings) and not has_digits(own.spellings):
        yield f"has no digits, as another part's has, so a number such as {quoted(own.number)} could not stay one word"
    is_split = part.settings.get("tokens") == "treebank"
    shape_counts = not own.may_split or (is_split and any(joined_by_shape(words) != words for words in own.spellings))
    if own.tokens == "shape" and whole.tokens == "marked" and shape_counts:
        yield "marks no spoken tokens, as another part's does, so they were told by their shape"
    if is_split and own.may_split:
        ours, theirs = _splits(own), _splits(whole)
        given |= {form for form, _ in whole.reference.splits if any_word}
        for word in sorted(word for word in given if ours.may_split(word) or theirs.may_split(word)):
            if ours.readings(word) != theirs.readings(word):
                yield f"splits {quoted(word)} otherwise than the whole does"
    for words, others in whole.spellings.items():
        for other in sorted(set(others) - {words, *own.spellings.get(words, ())}) if wanted >= set(words) else ():
            each = (one.paths for one in entries if _has(one.ref, words))
            if any("oracle" in paths or _has(paths["best"].hyp, other) for paths in each):
                yield f"does not show that {quoted(' '.join(words))} may be written {quoted(' '.join(other))}"


def _left_whole(parts: Sequence[Saved], whole: Learnt) -> str | None:
    """A word for which one run would have split all hypotheses, though no job saw the need."""
    if not (splits := _splits(whole)):
        return None
    best = (one.paths["best"].hyp for part in parts for one in part.entries.values())
    # A word is kept whole by a tag that the recogniser gave it, and not by one that a tagger added later.
    known = Traits("", tagged=parts[0].hyp_traits.tagged and "tagger" not in parts[0].settings)
    hyp = Corpus((one._with(id=str(number)) for number, one in enumerate(best)), known)
    return next(iter(Hypothesis("", hyp, Normaliser(Normalising())).to_split(splits)[0]), None)


def _splits(learnt: Learnt) -> Splits:
    return Splits(Evidence(*learnt.reference), Evidence(*learnt.treebank))


def _words(utterances: Iterable[Utterance]) -> Counter[str]:
    return Counter(chain.from_iterable(one.words for one in utterances))


def _has(one: Utterance, words: Words) -> bool:
    return f" {' '.join(words)} " in f" {one.text} "
