"""`latscore sweep`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options, printing


@click.command(short_help="Score every LM weight and insertion penalty.")
@click.argument("ref")
@click.argument("hyp")
@click.option(
    "--lmwt", default=choices.LMWT_GRID, show_default=True, metavar="LIST", help="A list, or LOW:HIGH[:STEP]."
)
@click.option("--wip", default=choices.WIP_GRID, show_default=True, metavar="LIST", help="Likewise the penalties.")
@options.optimise
@options.models
@printing.formats
@options.scoring
@options.ref_format
@options.words
@options.hyp_format
@options.reading
@options.scheduler
def sweep(**arguments: Any) -> None:
    """Score the best paths of the lattices HYP at each LM weight and insertion penalty, and find the best point."""
    printing.run_and_print(latscore.sweep, arguments)
