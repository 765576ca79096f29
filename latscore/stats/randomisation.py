"""The randomisation test of one difference, and the max-T correction over several (Westfall and Young 1993)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fst.jit import Floats
from latscore.stats.intervals import Ends, divisors, inverted_interval
from latscore.stats.resampling import TIE, Resampled, defined, differences, share_reaching

_POWER_80 = 0.8416
"""A normal variable falls more than so many deviations below its mean one time in five."""
_SMALLEST, _LARGEST = 0.001, 1000.0
"""The range in which a detectable difference is sought, in points."""


@dataclass(frozen=True, slots=True, eq=False)
class Randomisation:
    """One measure's difference between two systems, and its value in each trial that swaps some units between them."""

    delta: float
    trials: Floats
    """NaN where a trial leaves the measure undefined."""
    kept: Floats
    """The share of a difference common to all units that each trial keeps: 1 if it swaps none, -1 if it swaps all."""
    effects: Floats
    """What each unit adds to the difference."""
    weights: Floats
    """Each unit's share of the divisor."""

    @classmethod
    def of(cls, a: Resampled, b: Resampled) -> Randomisation | None:
        """None if either system's figure is undefined."""
        (delta,) = differences(a.total, b.total).tolist()
        if math.isnan(delta):
            return None
        moved = b.swapped - a.swapped
        trials = differences(a.total + moved, b.total - moved)
        tied = np.abs(np.abs(trials) - abs(delta)) <= abs(delta) * (1 - TIE)
        trials[tied] = np.copysign(delta, trials[tied])
        pooled, half = (a.total + b.total) / 2, (a.units - b.units) / 2
        effects, whole = np.nan_to_num(differences(pooled + half, pooled - half)), divisors(a.total + b.total)
        kept = 1 - 2 * divisors(a.swapped + b.swapped) / whole
        return cls(delta, trials, kept, effects, divisors((a.units + b.units) / whole))

    @property
    def p(self) -> float:
        return share_reaching(np.abs(defined(self.trials)), self.delta)

    @property
    def interval(self) -> Ends | None:
        """The differences x that the test does not reject. It holds 0 exactly if p is above 0.05.

        With x taken off every unit, a trial reaches the observed difference if |trial - x kept| >= |delta - x|.
        That is so between the two values of x at which both sides are equal.
        """
        trials, kept = defined(self.trials), self.kept[~np.isnan(self.trials)]
        with np.errstate(divide="ignore", invalid="ignore"):
            return inverted_interval((self.delta - trials) / (1 - kept), (self.delta + trials) / (1 + kept))

    def shifted_to(self, delta: float) -> Randomisation:
        """The same test, had every unit's difference been larger by as much as gives this `delta`."""
        shift = delta - self.delta
        trials, effects = self.trials + shift * self.kept, self.effects + shift * self.weights
        return replace(self, delta=delta, trials=trials, effects=effects)

    def standardised(self) -> tuple[float, Floats]:
        """The sizes of the difference and of its trials, over the root mean square of all possible trials.

        That comes from the units, not from the trials drawn. Counts take few values, and a little noise in the divisor
        would move one measure's values past another's, and a p-value by several points.
        """
        spread = math.sqrt(np.square(self.effects).sum()) or 1.0
        return abs(self.delta) / spread, np.abs(np.where(np.isnan(self.trials), 0, self.trials)) / spread


def max_t(tests: Mapping[str, Randomisation]) -> dict[str, float]:
    """Step-down max-T p-values for measures that share their trials."""
    rising = sorted(((key, *test.standardised()) for key, test in tests.items()), key=lambda one: one[1])
    found, largest = {}, np.zeros(1)
    for key, observed, trials in rising:
        largest = np.maximum(largest, trials)
        found[key] = max(share_reaching(largest, observed), tests[key].p)
    return dict(zip(reversed(found), np.maximum.accumulate([*found.values()][::-1]).tolist(), strict=True))


def detectable(test: Randomisation, others: list[Randomisation], level: float, standard_error: float) -> float | None:
    """The true difference, in points, that max-T would find four times in five if no other measure differed.

    That is the smallest observed difference that would be significant at `level`, plus room for chance.
    None if no difference would be significant. In a tie, it must be found whichever system it favours.
    """
    rivals = np.max([np.zeros(len(test.trials)), *(other.standardised()[1] for other in others)], axis=0)

    signs = [math.copysign(1, test.delta)] if test.delta else [1, -1]

    def significant(size: float) -> bool:
        shifted = (test.shifted_to(sign * size).standardised() for sign in signs)
        return all(share_reaching(np.maximum(rivals, trials), observed) <= level for observed, trials in shifted)

    low, high = _SMALLEST, _LARGEST
    if not significant(high):
        return None
    while high > 1.001 * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if significant(middle) else (middle, high)
    return high + _POWER_80 * standard_error
