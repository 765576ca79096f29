"""`latscore oracle`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options, printing


@click.command(short_help="Show what the lattices hold, and where the rest was lost.")
@click.argument("ref")
@click.argument("hyp")
@click.option(
    "--nbest", default=choices.NBEST_SIZES, show_default=True, metavar="LIST", help="Lengths of n-best lists."
)
@click.option("--beam", default=choices.BEAMS, show_default=True, metavar="LIST", help="Beams to prune with.")
@options.distinct
@click.option("--parse-nbest", default=choices.PARSE_NBEST, show_default=True, metavar="N", help="Paths to parse.")
@options.models
@printing.formats
@options.scoring
@options.reference
@options.hypothesis
@options.scheduler
def oracle(**arguments: Any) -> None:
    """Give the oracle errors of the lattices HYP against n and against beam, and the cause of each best-path error.

    With a parser, also give the parse oracle, and a ladder that shows where LAS is lost.
    """
    printing.run_and_print(latscore.oracle, arguments)
