"""Say why an oracle's figure is worse than that of a path which it could have chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from latscore.metrics.scores import Scores
from latscore.metrics.table import MEASURES
from latscore.scoring.signature import Setting

_INEXACT = "is not exact, as some rules read several words together: a path with fewer errors may exist"


def oracle_caveats(
    series: Sequence[Sequence[Scores]], settings: Mapping[str, Setting], *, inexact: bool = False
) -> tuple[str, ...]:
    """In each series, every item had all the paths to choose from that the one before it had."""
    steps = [step for scores in series for step in pairwise(scores)]
    worse = [key for key in MEASURES if any(_is_worse(key, *step) for step in steps)]
    if not worse:
        return (f"the oracle {_INEXACT}",) if inexact and steps else ()
    edits = "word|TAG" if settings.get("oracle-by") == "pairs" else "word"
    reasons = []
    if {"wer", "pos_wer"}.intersection(worse) and settings["align"] in ("sclite", "srleval"):
        reasons.append(f"--align {settings['align']} may count more errors than that")
    if any(before[key].ref != after[key].ref for key in ("wer", "pos_wer") for before, after in steps if key in worse):
        reasons.append("it may be held against a shorter reading of the reference")
    why = " and ".join(reasons) or "that bounds no other measure"
    fact = f"an oracle is worse in {_titles(worse)} than a path it could have taken"
    if inexact:
        explained = not reasons and worse == ["wer" if edits == "word" else "pos_wer"]
        return (f"{fact}: it {_INEXACT}" + ("" if explained else f"; it seeks the fewest {edits} edits, but {why}"),)
    return (f"{fact}: it has the fewest {edits} edits, but {why}",)


def parse_oracle_caveats(parse_oracle: Scores, best: Scores, oracle: Scores) -> tuple[str, ...]:
    """The oracle path is expected to have better words, so only its LAS counts."""
    worse = [
        key
        for key in MEASURES
        if _is_worse(key, best, parse_oracle) or (key == "las" and _is_worse(key, oracle, parse_oracle))
    ]
    fact = f"the parse oracle is worse in {_titles(worse)} than a path it could have taken"
    why = "it has the most LAS hits, but that bounds no other count, and more words lower its precision"
    return (f"{fact}: {why}",) if worse else ()


def _titles(keys: Sequence[str]) -> str:
    return ", ".join(MEASURES[key].title for key in keys)


def _is_worse(key: str, before: Scores, after: Scores) -> bool:
    if key not in before or key not in after or (old := before.headline(key)) is None:
        return False
    new = after.headline(key)
    return new is not None and (new > old if MEASURES[key].is_error else new < old)
