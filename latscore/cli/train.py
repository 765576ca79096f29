"""`latscore train`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options
from latscore.cli.console import say


@click.command(short_help="Train a tagger or a parser on a treebank.")
@click.argument("kind", type=click.Choice(choices.MODEL_KINDS))
@click.argument("data")
@click.option("-o", "--output", required=True, metavar="MODEL", help="Where to write the model.")
@options.choice(
    "--method", choices.TAGGER_METHODS, "The kind of tagger; the last two need the extra [models].", "udpipe"
)
@click.option("--epochs", type=click.IntRange(min=1), metavar="N", help="Passes over DATA.  [default: by its size]")
@options.normalising
@options.tags
@options.encoding
@options.jobs
def train(**arguments: Any) -> None:
    """Train a model on DATA, a CoNLL-U treebank. A tagger can also learn from word|TAG text.

    A parser's file holds a tagger too, so that it can parse hypotheses without tags.
    """
    say("note", f"wrote {latscore.train(**arguments)}")
