"""Fit a message's advice to the command that runs and to the input that it reads.

A reader serves every command and every input, and advises the usual flag. Whoever opens an input knows better, and
says so with a `Reach`, which `fst.errors.advising` puts in force.

Advice is clauses with "; " between them, and a clause is alternatives with ", or " between them. An alternative whose
flag is out of reach is left out, so a message should have one without a flag. One that names another command, as in
"give `score` --segments", is about that command's flags.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*"|`[^`]* [^`]*`"""
_FLAG = re.compile(rf"{_QUOTED}|(?<![^\s(])(--[a-z][a-z0-9-]*)")
_OTHER_COMMAND = re.compile(r"`[a-z]+(?: [a-z]+)?` --|--[a-z].* (?:to|in) `[a-z]+(?: [a-z]+)?`")
_LEAVE_OUT = re.compile(r"\bleave\b.*\bout\b")
_CONDITION = re.compile(r"(?:if|for|to) [^,]*, ")


@dataclass(frozen=True, slots=True)
class Reach:
    """Which flags reach an input, and how they are written for it."""

    flags: Collection[str] | None = None
    """The command's, if a command runs."""
    reworded: Mapping[str, str] = field(default_factory=dict)
    """What to say in place of advice to use a flag: `{}` stands for that advice, and "" leaves it out."""
    spelt: Callable[[str], str] = str
    """Rewrites the flags in a piece of advice, as `--words` to `--words A=FILE`."""

    def rewording(self, reworded: Mapping[str, str]) -> Reach:
        return replace(self, reworded={**self.reworded, **reworded})

    def has(self, flag: str) -> bool:
        return (self.flags is None or flag in self.flags) and self.reworded.get(flag) != ""

    def remedy(self, advice: str) -> str:
        return "; ".join(filter(None, map(self._clause, _split(advice, "; "))))

    def warning(self, message: str) -> str:
        """Its first clause is the fact, and any others are advice."""
        fact, *advice = _split(message, "; ")
        return "; ".join([fact, *filter(None, map(self._clause, advice))])

    def _clause(self, clause: str) -> str:
        fitted = [self._alternative(one) for one in _split(clause, ", or ")]
        condition = found[0] if any(fitted) and not fitted[0] and (found := _CONDITION.match(clause)) else ""
        return condition + ", or ".join(filter(None, fitted))

    def _alternative(self, advice: str) -> str:
        flags = flags_in(advice)
        if not flags or _OTHER_COMMAND.search(advice):
            return advice
        if _LEAVE_OUT.search(advice):
            return advice if all(map(self.has, flags)) else ""
        if any(self.reworded.get(flag) == "" for flag in flags):
            return ""
        advice = next((self.reworded[flag] for flag in flags if flag in self.reworded), "{}").format(advice)
        if _OTHER_COMMAND.search(advice):
            return advice
        return self.spelt(advice) if all(map(self.has, flags_in(advice))) else ""


in_force: ContextVar[Reach] = ContextVar("reach", default=Reach())  # noqa: B039 (it is frozen)


def reach() -> Reach:
    """The one that is in force."""
    return in_force.get()


def flags_in(text: str) -> list[str]:
    """The flags that a message names, outside a user's text and whole command lines."""
    return list(filter(None, _FLAG.findall(text)))


def _split(text: str, joint: str) -> list[str]:
    """Split outside quotes."""
    cuts = [found.start() for found in re.finditer(f"{_QUOTED}|({joint})", text) if found[1]]
    return [text[start:end] for start, end in zip([0, *(cut + len(joint) for cut in cuts)], [*cuts, None], strict=True)]
