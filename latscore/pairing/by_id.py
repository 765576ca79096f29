"""Pair the utterances of a reference and a hypothesis by id, and say which have no partner."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, TypeVar

from fst.advice import Reach, reach
from fst.errors import InputError, advising, counted, some, warn
from fst.formats.kaldi.nbest import listed_under
from latscore.corpus.utterances import Corpus, Utterance, traits

_JOINING = "`score`, `compare`, `sweep`, `oracle` or `enrich lattice`"
_CASE = "to pair such ids, pass --fold-case, which also folds the words, or else rename them"
K = TypeVar("K")


class Units:
    """What is aligned as a whole. Here that is each utterance; `Documents` joins several."""

    def __init__(self, reference: Corpus) -> None:
        self.reference = reference
        """With an utterance for each unit."""

    def of_system(self, number: int) -> Units:
        """The same units, knowing where the segments of one system belong."""
        return self

    def unit_of(self, id: str, marked: str | None = None) -> str:
        """The unit of a hypothesis's segment. `marked` is the document that its file puts it in."""
        return id

    def unit_of_reference(self, id: str) -> str:
        """The unit of one of the reference's own utterances."""
        return id

    def ignored(self, id: str) -> list[tuple[float, float]]:
        """The parts of a segment that are not scored, as shares of its length. They are NaN if that is not known."""
        return []

    def segments_of(self, hyp: Corpus) -> dict[str, list[str]]:
        """The ids of a hypothesis's segments in each unit, in order."""
        return {id: [id] for id in hyp}

    def joined(self, hyp: Corpus) -> Corpus:
        """A hypothesis's segments as units."""
        return hyp

    def joined_like_reference(self, corpus: Corpus) -> Corpus:
        """As units, a corpus that has the ids of the reference's own utterances."""
        return corpus

    def missing_segments(self, hyps: Sequence[Corpus], missing: str) -> list[tuple[str, ...]]:
        """For each system, the segments that it lacks in units where it has others. `missing` is then obeyed."""
        return [() for _ in hyps]

    def sentences(self) -> Mapping[str, Sequence[Utterance]]:
        """The reference's own utterances in each document."""
        return {}

    def is_skipped(self, id: str) -> bool:
        """Whether a segment is left out of its unit, as another system lacks it."""
        return False

    def scored_segments(self, paths: Mapping[K, Corpus], scored: Iterable[str]) -> Mapping[K, Corpus]:
        """Leave out the segments of other units. All paths have the same ids."""
        first, wanted = next(iter(paths.values())), set(scored)
        if type(self) is Units and wanted.issuperset(first):
            return paths
        ids = [id for id, one in first.items() if self.unit_of(id, one.document) in wanted and not self.is_skipped(id)]
        return paths if len(ids) == len(first) else {choice: select(one, ids) for choice, one in paths.items()}


@dataclass(frozen=True, slots=True)
class Pairing:
    scored: tuple[str, ...]
    """In the reference's order."""
    missing: tuple[str, ...]
    extra: tuple[str, ...]
    listed: tuple[str, ...]
    """All ids of the reference."""
    missing_segments: tuple[str, ...] = ()
    """Of documents that have others."""
    sentences: Mapping[str, Sequence[Utterance]] | None = None
    """The reference's own utterances in each document, if they are at hand."""


def pair(ref: Corpus, hyp: Corpus, missing: str) -> Pairing:
    """Which utterances to score. `missing` says what becomes of a reference that has no hypothesis."""
    hyp_name = traits(hyp).name
    numbered = [traits(corpus).name for corpus in (ref, hyp) if traits(corpus).numbered]
    absent, extra = _unpaired(ref, hyp)
    if len(absent) == len(ref):
        raise no_common_ids(ref, hyp)
    if numbered and (absent or extra):
        raise InputError(
            numbered[0],
            None,
            f"without ids, sentences pair up by position, but the reference has {len(ref):,} "
            f"and the hypothesis {len(hyp):,}" + ("" if len(ref) != len(hyp) else " under other numbers"),
            f"give them ids, or the same number of sentences; {_documents()}",
        )
    if numbered and not (traits(ref).part and traits(ref).name == hyp_name):
        warn(f"sentences are paired by position, as there are no ids in {' and '.join(numbered)}")
    report_missing(hyp_name, absent, len(ref), missing)
    if extra:
        hint = f"; {_documents()}" if absent and not (traits(ref).joined or _in_other_case(ref, hyp)) else ""
        warn(f"{hyp_name}: no reference for {counted(len(extra), 'utterance')} ({some(extra)}): left out{hint}")
    listed = tuple(ref)
    scored = tuple(id for id in ref if id in hyp) if absent and missing != "empty" else listed
    return Pairing(scored, absent, extra, listed)


def _documents() -> str:
    where = "" if reach().has("--documents") else f" to {_JOINING}"
    return (
        f"if the sides are segmented differently, pass --documents{where}; "
        "segments are then joined in the file's order, unless --segments places them"
    )


def same_ids(ref: Corpus, hyp: Corpus) -> bool:
    """Whether both have the same ids in the same order. That is usual, and quicker to see than what differs."""
    return list(ref) == list(hyp)


def _unpaired(ref: Corpus, hyp: Corpus) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ids that only the reference has, and those that only the hypothesis has."""
    if same_ids(ref, hyp):
        return (), ()
    known = all_ids(ref)
    return tuple(id for id in ref if id not in hyp), tuple(id for id in hyp if id not in known)


def pair_all(units: Units, hyps: Sequence[Corpus], missing: str, reaches: Sequence[Reach]) -> list[Pairing]:
    """A pairing for each system. All of them score the same units."""
    segments, pairings = units.missing_segments(hyps, missing), []
    for number, (hyp, own) in enumerate(zip(hyps, reaches, strict=True)):
        with advising(own):
            pairings.append(pair(units.reference, units.of_system(number).joined(hyp), missing))
    scored, sentences = in_all([pairing.scored for pairing in pairings]), units.sentences()
    return [
        replace(pairing, scored=scored, missing_segments=own, sentences=sentences)
        for pairing, own in zip(pairings, segments, strict=True)
    ]


def all_ids(ref: Corpus) -> dict[str, None]:
    """A reference's ids, and after them those of the utterances that it ignores."""
    known = traits(ref)
    return dict.fromkeys([*ref, *sorted(known.ignored), *(one.id for one in known.timeline if one.ignored)])


def by_case(ref: Corpus, hyp: Corpus, *, fold_case: bool) -> Corpus:
    """Pair ids that differ only in letter case, or warn of them."""
    if not fold_case:
        warn_of_case(ref, hyp)
    return renamed(hyp, ids) if fold_case and (ids := _in_other_case(ref, hyp)) else hyp


def warn_of_case(ref: Corpus, hyp: Corpus) -> None:
    if others := _in_other_case(ref, hyp):
        example = some(list(others.values()), 3)
        warn(f"{traits(hyp).name} has {example} in another letter case; {_CASE}")


def _in_other_case(ref: Corpus, hyp: Corpus) -> dict[str, str]:
    """The reference's id for each of the hypothesis's that differs from it only in letter case."""
    if same_ids(ref, hyp):
        return {}
    known = all_ids(ref)
    unpaired = {id.casefold(): id for id in known if id not in hyp}
    others = {unpaired[id.casefold()]: id for id in hyp if id not in known and id.casefold() in unpaired}
    return {theirs: ours for ours, theirs in others.items()}


def renamed(hyp: Corpus, ids: Mapping[str, str]) -> Corpus:
    timeline = tuple(one._replace(id=ids.get(one.id, one.id)) for one in traits(hyp).timeline)
    return Corpus(
        (replace(one, id=ids.get(id, id)) for id, one in hyp.items()), replace(traits(hyp), timeline=timeline)
    )


def report_missing(name: str, absent: Sequence[str], among: int, missing: str) -> None:
    if absent:
        fact = f"no hypothesis for {len(absent):,} of {counted(among, 'reference utterance')} ({some(absent)})"
        if missing == "error":
            raise InputError(name, None, fact, "decode them, or pass --missing empty or --missing skip")
        empty = "scored as empty" + " (see --missing)" * reach().has("--missing")
        fate = empty if missing == "empty" else "left out, so the scores are partial"
        warn(f"{name}: {fact}: {fate}")


def in_all(scored: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """With `--missing skip`, systems can lack different utterances. Only those that all have can be compared."""
    if len(scored) == 1 and scored[0]:
        return tuple(scored[0])
    common = set(scored[0]).intersection(*scored[1:])
    if not common:
        have = "; ".join(some(ids, 2) for ids in scored)
        remedy = "score one data set with all, under the same ids; those of an STM depend on --segments"
        raise InputError(cause=f"no utterance has a hypothesis from every system (they have {have})", remedy=remedy)
    if any(len(ids) > len(common) for ids in scored):
        warn(f"all systems are scored on the {counted(len(common), 'utterance')} that every one of them has")
    return tuple(id for id in scored[0] if id in common)


def no_common_ids(ref: Corpus, hyp: Corpus) -> InputError:
    numbered = [traits(corpus).name for corpus in (ref, hyp) if traits(corpus).numbered]
    if _in_other_case(ref, hyp):
        remedy = f"they differ in letter case; {_CASE}"
    elif traits(ref).joined:
        remedy = "name the documents alike on both sides, or say with --segments which recording each utterance is of"
    elif traits(hyp).timed and not hyp:
        remedy = "all its words fall in segments that the reference ignores, so check their times"
    elif traits(ref).timeline and traits(hyp).timeline and not traits(hyp).timed:
        remedy = f"they are cut at other times; {_documents()}"
    elif traits(ref).timeline and not traits(hyp).timed:
        remedy = (
            "say with --segments where in the recordings the hypotheses lie; "
            "if each is a whole one, name it after its recording and pass --documents"
        ) + f"; hypotheses that are cut otherwise than the reference need {_JOINING}" * (not reach().has("--documents"))
    elif numbered:
        remedy = f"give {numbered[0]} ids (CoNLL-U has `# sent_id = ...` lines); {_documents()}"
    elif any(listed_under(id) in ref for id in hyp):
        remedy = "if these ids end in the ranks of n-best lists, pass --hyp-format "
        remedy += (
            "jsonl-nbest" if any(one.costs for one in hyp.values()) and not traits(hyp).searched else "kaldi-nbest"
        )
        remedy += "; check that both are of one data set"
    elif all(map(str.isdigit, hyp)) and all(map(str.isalpha, islice(ref, 3))):
        remedy = "if the reference has no ids, start each of its lines with its number, or pass --ref-format lines"
    elif all(id.isalpha() for side in (ref, hyp) for id in islice(side, 3)):
        remedy = "check that both are of one data set; if neither has ids, pass --ref-format lines --hyp-format lines"
        remedy += ", or number the lines of both"
    else:
        remedy = f"check that both are of one data set; {_documents()}"
    return InputError(
        cause=f"no utterance ids in common: the reference, {traits(ref).name}, has {some(ref, 3) or 'none'}, "
        f"but the hypothesis, {traits(hyp).name}, has {some(hyp, 3) or 'none'}",
        remedy=remedy,
    )


def select(corpus: Corpus, ids: Iterable[str]) -> Corpus:
    """The utterances with some ids, in that order. One that the corpus lacks is empty."""
    known, ids = traits(corpus), tuple(ids)
    if ids == tuple(corpus):
        return corpus
    parts = {"tags": known.tagged, "heads": known.parsed, "relations": known.labelled, "predicates": known.roles}
    empty: dict[str, Any] = {name: () for name, has in parts.items() if has}
    return Corpus((corpus[id] if id in corpus else Utterance(id, **empty) for id in ids), known)
