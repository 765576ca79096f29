"""Reconciling the ids of a reference and a hypothesis before anything is scored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fst.errors import InputError, counted, some, warn
from fst.formats.ranked import listed_under
from latscore.corpus.model import Corpus, Utterance, traits


@dataclass(frozen=True, slots=True)
class Pairing:
    scored: tuple[str, ...]
    """In the reference's order."""
    missing: tuple[str, ...]
    extra: tuple[str, ...]


def pair(ref: Corpus, hyp: Corpus, missing: str) -> Pairing:
    """Which utterances to score. `missing` says what becomes of a reference that has no hypothesis."""
    hyp_name = traits(hyp).name
    numbered = [traits(corpus).name for corpus in (ref, hyp) if traits(corpus).numbered]
    absent = tuple(id for id in ref if id not in hyp)
    extra = tuple(id for id in hyp if id not in ref)
    if len(absent) == len(ref):
        raise no_common_ids(ref, hyp)
    if numbered and (absent or extra):
        raise InputError(
            numbered[0],
            None,
            f"without ids, sentences pair up by position, but the reference has {len(ref):,} "
            f"and the hypothesis {len(hyp):,}" + ("" if len(ref) != len(hyp) else " under other numbers"),
            "give them ids, or the same number of sentences",
        )
    if numbered:
        warn(f"sentences are paired by position, as there are no ids in {' and '.join(numbered)}")
    if absent:
        fact = f"no hypothesis for {len(absent):,} of {counted(len(ref), 'reference utterance')} ({some(absent)})"
        if missing == "error":
            raise InputError(hyp_name, None, fact, "decode them, or pass --missing empty or --missing skip")
        fate = "scored as empty (see --missing)" if missing == "empty" else "left out, so the scores are partial"
        warn(f"{hyp_name}: {fact}: {fate}")
    if extra:
        warn(f"{hyp_name}: no reference for {counted(len(extra), 'utterance')} ({some(extra)}): left out")
    return Pairing(tuple(id for id in ref if missing == "empty" or id in hyp), absent, extra)


def no_common_ids(ref: Corpus, hyp: Corpus) -> InputError:
    numbered = [traits(corpus).name for corpus in (ref, hyp) if traits(corpus).numbered]
    return InputError(
        cause=f"no utterance ids in common: the reference, {traits(ref).name}, has {some(ref, 3) or 'none'}, "
        f"but the hypothesis, {traits(hyp).name}, has {some(hyp, 3) or 'none'}",
        remedy=f"give {numbered[0]} ids, such as `# sent_id = ...` lines"
        if numbered
        else "if these ids end in the ranks of n-best lists, pass --hyp-format kaldi-nbest"
        if any(listed_under(id) in ref for id in hyp)
        else "check that both are of one data set; for text without ids, pass --ref-format lines or --hyp-format lines",
    )


def select(corpus: Corpus, ids: Iterable[str]) -> Corpus:
    """The utterances with some ids, in that order. One that the corpus lacks is empty."""
    known = traits(corpus)
    parts = {"tags": known.tagged, "heads": known.parsed, "relations": known.labelled, "predicates": known.roles}
    empty: dict[str, Any] = {name: () for name, has in parts.items() if has}
    return Corpus((corpus[id] if id in corpus else Utterance(id, **empty) for id in ids), known)
