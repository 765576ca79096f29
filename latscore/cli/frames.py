"""`latscore frames`, and the flags that `train` and `annotate` take for frames."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options, printing

_verbs = click.option("--verbs", metavar="LIST", help="Find frames of these lemmas or forms only, as in buy,sell.")
searching = options.together(
    _verbs,
    click.option(
        "--nbest", default=choices.FRAME_NBEST, show_default=True, metavar="N", help="Frames per verb and family."
    ),
    click.option(
        "--prune-to", default=choices.FRAME_ARCS, show_default=True, metavar="N", help="Most arcs to search for frames."
    ),
)
training = options.together(
    click.option("--dev-ref", metavar="FILE", help="For frames: trees to tune on.  [default: DATA's last tenth]"),
    click.option("--dev", metavar="HYP", help="For frames: the lattices of --dev-ref, to tune for lattices too."),
    options.words,
    options.weights,
    _verbs,
    click.option(
        "--functions", metavar="LIST", help=f"For frames: arguments' relations.  [default: {choices.FRAME_FUNCTIONS}]"
    ),
    click.option("--units", metavar="FILE", help="For frames: multiword units.  [default: induced]"),
    click.option("--chunk-rules", metavar="FILE", help="For frames: chunk rules.  [default: induced]"),
    click.option("--valency", metavar="FILE", help="For frames: a valency lexicon.  [default: induced]"),
)


@click.command(short_help="Score verb frames on transcripts, paths and lattices.")
@click.argument("ref")
@click.argument("hyp", required=False)
@click.option("--model", required=True, metavar="MODEL", help="A model from `latscore train frames`.")
@searching
@printing.printed_formats
@options.choice("--missing", choices.MISSING, "What becomes of a reference with no hypothesis.", "empty")
@options.ref_format
@options.words
@options.weights
@options.hyp_format
@options.ignore
@options.normalising
@options.separator
@options.encoding
@options.allow_commands
def frames(**arguments: Any) -> None:
    """Score the frames found in the words of REF, a treebank, and in the best paths and whole lattices of HYP.

    The oracle takes every right hypothesis, the baseline the cheapest, and the reranker those that it scores highest.
    """
    printing.run_and_print(latscore.frames, arguments)
