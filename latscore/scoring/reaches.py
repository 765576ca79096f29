"""How flags reach the inputs that are not a command's one reference and one hypothesis, for the advice in messages."""

from __future__ import annotations

import re
import shlex
from dataclasses import replace

from fst.advice import Reach, reach
from fst.formats.table import FORMAT_NAMES
from latscore.formats.table import READABLE

CONVERTED_FIRST = {"--hyp-format": "{} in `lattice convert`, and tune on its output"}
"""No flag names the format of development lattices alone."""
_PER_SYSTEM = {"--words": "FILE", "--hyp-format": "FORMAT", "--lmwt": "W", "--wip": "P"}
_WITH_VALUE = re.compile(r"(--[a-z-]+)(?: ([\w.-]+)(?: or ([\w-]+))?)?")


def of_system(name: str) -> Reach:
    """A system of a comparison. Without its name, a flag would change the other systems too."""

    def named(found: re.Match[str]) -> str:
        flag, *words = found.groups()
        if flag not in _PER_SYSTEM:
            return found[0]
        if values := [word for word in words if word in (*READABLE, *FORMAT_NAMES)]:
            return " or ".join(f"{flag} {shlex.quote(f'{name}={value}')}" for value in values)
        return f"{flag} {shlex.quote(f'{name}={_PER_SYSTEM[flag]}')}{found[0].removeprefix(flag)}"

    shared = _shared_with("every system", "--columns", "--hyp-tiers")
    return replace(shared, spelt=lambda advice: _WITH_VALUE.sub(named, advice))


def of_reference(*, tuning: bool) -> Reach:
    """Its tiers are the hypothesis's too, unless those are named. Its columns are those of a development set."""
    shared = _shared_with("the development set too", "--columns") if tuning else reach()
    return shared.rewording({"--tiers": "{}, and a hypothesis's with --hyp-tiers if they differ"})


def of_development() -> Reach:
    """`--dev` and `--dev-ref`. Flags for reading them either hold for the test set too, or only for that."""
    shared = _shared_with("the test set too", "--words", "--columns", "--tiers", "--hyp-tiers", "--documents")
    return shared.rewording({"--ref-format": "", **CONVERTED_FIRST})


def of_other_text() -> Reach:
    """A treebank or a text that is read beside other transcripts, under the same flags."""
    return _shared_with("the other inputs too", "--columns", "--tiers").rewording({"--input-format": ""})


def _shared_with(others: str, *flags: str) -> Reach:
    return reach().rewording(dict.fromkeys(flags, f"{{}} if that suits {others}"))
