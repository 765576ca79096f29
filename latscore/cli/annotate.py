"""`latscore annotate`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options


@click.command(short_help="Tag and parse a transcript or best paths.")
@click.argument("hyp")
@options.models
@click.option("--retag", is_flag=True, help="Parse with the tagger's tags even if HYP has its own.")
@options.choice("--format", choices.OUTPUT_FORMATS, "Kaldi text, word|TAG text or CoNLL-U.", "conllu")
@options.output_file
@options.hypothesis
def annotate(**arguments: Any) -> None:
    """Tag and parse HYP: a transcript, a treebank, or the best paths of lattices.

    A parser replaces any trees, and works from HYP's own tags if it has them. A tagger alone replaces the tags.
    """
    latscore.annotate(**arguments)
