"""`latscore score`."""

from __future__ import annotations

import sys
from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options
from latscore.cli.console import say


@click.command(short_help="Score the best and oracle paths against a reference.")
@click.argument("ref")
@click.argument("hyp")
@options.models
@click.option("--json", is_flag=True, help="Print JSON, with all counts, in place of the table.")
@options.choice("--align", choices.ALIGNMENTS, "How words are paired.", "matches")
@options.choice("--missing", choices.MISSING, "What becomes of a reference with no hypothesis.", "empty")
@options.reference
@options.hypothesis
def score(json: bool, **arguments: Any) -> None:
    """Score HYP against REF by every measure that they allow: WER, POS-WER, UAS/LAS and US/LS.

    REF is a transcript (words or word|TAG), a CoNLL-U treebank or a Kaldi data directory. HYP is any of those, or
    Kaldi lattices: a decode directory, a file, a quoted glob, a specifier such as ark:FILE, or - for standard input.
    """
    result = latscore.score(**arguments)
    if json:
        from latscore.report.documents import json_text

        sys.stdout.write(json_text(result.to_dict()))
    else:
        from latscore.report.terminal import print_score

        print_score(result)
        sys.stdout.flush()
        for note in result.notes:
            say("note", note)
