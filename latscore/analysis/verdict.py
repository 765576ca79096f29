"""One plain sentence on two systems, which claims no more than the tests show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fst.errors import counted
from latscore.analysis.resampling import Resampler
from latscore.analysis.significance import ALPHA, Difference
from latscore.metrics.scores import MEASURES


def main_measure(measures: Sequence[str] | Mapping[str, object]) -> str:
    """The measure to lead with: the one that asks most of a system."""
    return next(key for key in ("las", "uas", "pos_wer", "wer") if key in measures)


def leader(a: str, b: str, measure: str, delta: float | None) -> str | None:
    return None if not delta else a if (delta < 0) == MEASURES[measure].is_error else b


def verdict(a: str, b: str, tests: Mapping[str, Difference], resampler: Resampler) -> str:
    if not any(test.delta for test in tests.values()):
        return f"{a} and {b} have the same score on every measure."
    units = counted(resampler.units, resampler.unit)
    if resampler.units < 2:
        hint = "; --unit utterance tests them for this speaker alone" if resampler.unit == "speaker" else ""
        return f"With {units}, the differences between {a} and {b} cannot be tested{hint}."
    won = {
        name: [
            MEASURES[key].title
            for key, one in tests.items()
            if one.significant and leader(a, b, key, one.delta) == name
        ]
        for name in (a, b)
    }
    basis = f"at the {ALPHA:.0%} level over {units}, after Holm's correction"
    claims = [
        f"{name} is better than {b if name == a else a} on {_listed(titles)}" for name, titles in won.items() if titles
    ]
    if claims:
        rest = [MEASURES[key].title for key, one in tests.items() if not one.significant]
        tail = f"; any difference in {_listed(rest)} could be chance" if rest else ""
        return f"{', and '.join(claims)}, by more than chance ({basis}){tail}."
    key = main_measure(tests)
    if not tests[key].delta:
        key = next(key for key, one in tests.items() if one.delta)
    delta = tests[key].delta or 0
    lead = f"{leader(a, b, key, delta)} is ahead on {MEASURES[key].title} by {abs(delta):.2f} points"
    if any(one.p_holm is not None and one.p_holm <= ALPHA for one in tests.values()):
        return f"{lead}, but {units} are too few to tell the differences between {a} and {b} from chance."
    return f"{lead}, but every difference between {a} and {b} could be chance ({basis})."


def _listed(titles: Sequence[str]) -> str:
    return titles[0] if len(titles) == 1 else f"{', '.join(titles[:-1])} and {titles[-1]}"
