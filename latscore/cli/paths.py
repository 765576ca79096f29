"""`latscore paths`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options


@click.command(short_help="Write the best or oracle path of each lattice.")
@click.argument("hyp")
@options.choice("--path", choices.PATHS, "Which path; the oracle needs --ref.", "best")
@click.option("--ref", metavar="REF", help="The reference that the oracle path comes closest to.")
@options.output("text")
@options.reference
@options.hypothesis
def paths(**arguments: Any) -> None:
    """Write one path through each lattice of HYP.

    HYP is a decode directory, a file, a quoted glob, a specifier such as ark:FILE, or - for standard input.
    """
    latscore.paths(**arguments)
