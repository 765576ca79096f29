"""`latscore merge`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore.cli import options, printing


@click.command(short_help="Add up saved results, or show one.")
@click.argument("results", nargs=-1, required=True, metavar="RESULT...")
@printing.formats
@options.save
@options.intervals
@printing.details
@options.resampling
def merge(**arguments: Any) -> None:
    """Add the results that `latscore score --save` wrote for parts of one system, as if one run had scored them all.

    They must have one signature, and no utterance may have a hypothesis in two of them.

    \b
      latscore score eval.conllu decode/lat.$JOB.gz --missing skip --save part.$JOB.json
      latscore merge part.*.json --html report.html
    """
    printing.run_and_print(latscore.merge, arguments)
