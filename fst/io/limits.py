"""Sizes beyond which input is refused. Each is far above real use and is stated in the manual."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Integral

from fst.errors import InputError

MAX_NBEST = 1_000_000
MAX_NBEST_ITEMS = 1 << 24
"""States reached and arcs listed in one n-best search. Each takes about 100 bytes."""

MAX_RATIO, MAX_EXPANDED = 250, 32 << 20
"""A compressed file is refused once this many bytes in a row unpack at more than this ratio."""

_HIGHEST = {"arcs": 2_000_000_000}
"""States are numbered in 32 bits."""


@dataclass(frozen=True, slots=True)
class Limits:
    """The limits that a user can move. Each has the keyword `max_NAME` and the flag `--max-NAME`."""

    arcs: int = 50_000_000
    """Arcs, and likewise states, in one lattice."""
    line: int = 16 * 2**20
    """Bytes in one line of text."""
    cells: int = 250_000_000
    """Lattice states times reference positions in one oracle or minimum Bayes risk search. A cell takes 16 bytes."""
    nesting: int = 100
    """Levels of brackets, sub-lattices or alternations."""
    words: int = 1_000_000
    """Words in one aligned sequence."""

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            value, highest = getattr(self, name), _HIGHEST.get(name, 10**15)
            if not isinstance(value, Integral) or not 1 <= int(value) <= highest:
                raise InputError(cause=f"--max-{name} is {value!r}", remedy=f"give a whole number, 1 to {highest:,}")

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Limits:
        """From the keywords `max_NAME` among others. None stands for the default."""
        given = {field.name: keywords.get(f"max_{field.name}") for field in fields(cls)}
        return cls(**{name: value for name, value in given.items() if value is not None})  # type: ignore[arg-type]

    def refusal(self, name: str, source: object, line: int | None, what: str, otherwise: str = "") -> InputError:
        """The error for passing a limit: `WHAT, over the limit of N; OTHERWISE, or raise --max-NAME`."""
        remedy = f"{otherwise}, or raise --max-{name}" if otherwise else f"raise --max-{name}, or mend the file"
        return InputError(source, line, f"{what}, over the limit of {getattr(self, name):,}", remedy)

    def too_many_arcs(self, source: object, line: int | None, subject: str) -> InputError:
        """`subject` ends in a verb, as in "the FST claims"."""
        remedy = "if the file is sound, raise --max-arcs, or decode again with a narrower beam"
        return InputError(source, line, f"{subject} over {self.arcs:,} states or arcs", remedy)


@contextmanager
def memory_for(cells: int, source: object, what: str, remedy: str) -> Iterator[None]:
    """Say which search ran out of memory, and how much its table takes."""
    try:
        yield
    except MemoryError:
        cause = f"out of memory: {what} needs {16 * cells / 1e9:.2g} GB"
        raise InputError(source, None, cause, f"{remedy}, or allow more memory") from None


DEFAULT_LIMITS = Limits()
