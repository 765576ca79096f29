"""`latscore paths`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options


@click.command(short_help="Write best, oracle, minimum Bayes risk or n-best paths.")
@click.argument("hyp")
@options.choice("--path", choices.PATHS, "Which path; the oracle needs --ref.", "best")
@click.option("--ref", metavar="REF", help="The reference that the oracle path comes closest to.")
@click.option("--nbest", type=int, metavar="N", help="Write the N best paths, as ID-1, ID-2 and so on.")
@options.distinct
@options.beam
@click.option("--posteriors", is_flag=True, help="Give each word its arc's posterior, in conllu, ctm and jsonl.")
@click.option("--frame-shift", type=float, metavar="SECONDS", help="A frame's length.  [default: the model's, or 0.01]")
@options.choice("--format", choices.PATH_FORMATS, "pos is word|TAG; sausages needs --path mbr.", "text")
@options.output_file
@options.reference
@options.hypothesis
def paths(**arguments: Any) -> None:
    """Write a path, or an n-best list, for each lattice of HYP.

    HYP is a decode directory, a file, a quoted glob, a specifier such as ark:FILE, or - for standard input.
    """
    latscore.paths(**arguments)
