"""`latscore score`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options, printing


@click.command(short_help="Score the best and oracle paths against a reference.")
@click.argument("ref")
@click.argument("hyp")
@options.models
@options.roles
@click.option(
    "--path",
    multiple=True,
    type=click.Choice(choices.PATHS),
    help="A row besides the best path's. Repeatable.  [default: oracle]",
)
@options.beam
@click.option("--dev", metavar="HYP", help="Take --lmwt and --wip from these development lattices.")
@options.tuning
@printing.formats
@options.save
@options.intervals
@printing.details
@options.resampling
@options.scoring
@options.measures
@options.reference
@options.hypothesis
@options.scheduler
def score(**arguments: Any) -> None:
    """Score HYP against REF by every measure that they allow: WER, POS-WER, UAS/LAS and US/LS.

    REF is a transcript (words or word|TAG), a CoNLL-U treebank or a Kaldi data directory. HYP is any of those, or
    lattices: a decode directory, a file or folder, a quoted glob, a specifier such as ark:FILE, or - (standard input).
    """
    printing.run_and_print(latscore.score, arguments)
