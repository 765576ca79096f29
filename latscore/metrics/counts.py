"""The counts behind every figure. Counts add; rates are derived, and are None where the divisor is zero."""

from __future__ import annotations

from dataclasses import dataclass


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


Counts = ErrorCounts | MatchCounts
