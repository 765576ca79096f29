"""The counts behind every figure. Counts add; rates are derived, and are None where the divisor is zero."""

from __future__ import annotations

from dataclasses import dataclass, field


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


@dataclass(frozen=True, slots=True)
class ErrorCounts:
    """Errors among reference words or utterances. Only errors of words are split three ways."""

    errors: int = 0
    ref: int = 0
    insertions: int | None = None
    deletions: int | None = None
    substitutions: int | None = None

    def __add__(self, other: ErrorCounts) -> ErrorCounts:
        def both(a: int | None, b: int | None) -> int | None:
            return b if a is None else a + (b or 0)

        return ErrorCounts(
            self.errors + other.errors,
            self.ref + other.ref,
            both(self.insertions, other.insertions),
            both(self.deletions, other.deletions),
            both(self.substitutions, other.substitutions),
        )

    @property
    def percent(self) -> float | None:
        return _percent(self.errors, self.ref)

    def to_dict(self) -> dict[str, float | None]:
        split = {"ins": self.insertions, "del": self.deletions, "sub": self.substitutions}
        shown = {} if self.insertions is None else split
        return {"errors": self.errors, "ref": self.ref, **shown, "percent": self.percent}


@dataclass(frozen=True, slots=True)
class MatchCounts:
    """Items that are right, among those of the reference and of the hypothesis. The rates are percentages."""

    correct: int = 0
    ref: int = 0
    hyp: int = 0

    def __add__(self, other: MatchCounts) -> MatchCounts:
        return MatchCounts(self.correct + other.correct, self.ref + other.ref, self.hyp + other.hyp)

    @property
    def precision(self) -> float | None:
        return _percent(self.correct, self.hyp)

    @property
    def recall(self) -> float | None:
        return _percent(self.correct, self.ref)

    @property
    def f1(self) -> float | None:
        return _percent(2 * self.correct, self.ref + self.hyp)

    def to_dict(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in ("correct", "ref", "hyp", "precision", "recall", "f1")}


@dataclass(frozen=True, slots=True)
class MacroCounts:
    """Syntax and roles with equal weight. A half whose hypothesis or reference is empty has that rate at 0."""

    syntax: MatchCounts = field(default_factory=MatchCounts)
    roles: MatchCounts = field(default_factory=MatchCounts)

    def __add__(self, other: MacroCounts) -> MacroCounts:
        return MacroCounts(self.syntax + other.syntax, self.roles + other.roles)

    @property
    def precision(self) -> float | None:
        return self._mean("precision")

    @property
    def recall(self) -> float | None:
        return self._mean("recall")

    @property
    def f1(self) -> float | None:
        """The harmonic mean of the mean precision and the mean recall, as in CoNLL-2009."""
        precision, recall = self.precision, self.recall
        if precision is None or recall is None:
            return None
        return 2 * precision * recall / (precision + recall) if precision + recall else 0.0

    @property
    def mean_f1(self) -> float | None:
        """The mean of the two F1, as srleval has it."""
        return self._mean("f1")

    def to_dict(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in ("precision", "recall", "f1", "mean_f1")}

    def _mean(self, rate: str) -> float | None:
        if self.syntax.f1 is None or self.roles.f1 is None:
            return None
        return float((getattr(self.syntax, rate) or 0) + (getattr(self.roles, rate) or 0)) / 2


Counts = ErrorCounts | MatchCounts | MacroCounts
