"""How problems with a user's input are reported."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from types import ModuleType

from fst.advice import Reach, in_force, reach


class InputError(ValueError):
    """Input that cannot be used: where it is, what is wrong with it, and what to do about it."""

    def __init__(self, source: object = None, line: int | None = None, cause: str = "", remedy: str = "") -> None:
        self.source = None if source is None else str(source)
        self.line = line
        self.cause = cause
        self.remedy = remedy
        self._fitted = False
        super().__init__(self.source, line, cause, remedy)

    def __str__(self) -> str:
        place = self.source if self.line is None else f"{self.source}:{self.line}"
        message = f"{self.cause}; {self.remedy}" if self.remedy else self.cause
        return f"{place}: {message}" if self.source else message


class InputWarning(UserWarning):
    """Input that was used, but perhaps not in the way that its owner expects."""


class MissingExtraError(ImportError):
    """A feature needs an optional package that is not installed."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(reach().warning(message), InputWarning, stacklevel=2)
    else:
        collected.append(message)


@contextmanager
def advising(own: Reach) -> Iterator[None]:
    """Fit the advice of the warnings and errors within to the flags that reach an input. The innermost use decides."""
    before = in_force.set(own)
    try:
        yield
    except InputError as error:
        if not error._fitted:
            error.remedy, error._fitted = own.remedy(error.remedy), True
        raise
    finally:
        in_force.reset(before)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings, to be given elsewhere."""
    found: list[str] = []
    before = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(before)


def require(module: str, extra: str) -> ModuleType:
    """Import an optional package, or say in one line how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module}, from the extra [{extra}]; in the latscore folder run: pip install '.[{extra}]'"
        ) from error


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(cause=f"{name} cannot be {value!r}", remedy=f"choose from {', '.join(choices)}")


def quoted(text: str) -> str:
    """A user's text, made safe and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Collection[str], most: int = 5) -> str:
    """The first few items, for a message: `'a', 'b' and 7 more`."""
    shown = ", ".join(quoted(item) for item in islice(items, most))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
