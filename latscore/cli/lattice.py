"""`latscore lattice info`, `prune` and `draw`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options, printing
from latscore.cli.console import say

_hyp = options.together(
    click.argument("hyp"), options.words, options.weights, options.hyp_format, options.encoding, options.allow_commands
)

_written = options.together(
    click.option("-o", "--output", required=True, metavar="FILE", help="The file to write; .gz packs it; - prints it."),
    options.choice("--format", choices.ARCHIVE_FORMATS, "[default: by FILE's ending, .slf or .far; else Kaldi's]"),
    click.option("--write-words", metavar="FILE", help="Also write the symbol table."),
)


@click.group()
def lattice() -> None:
    """Measure, convert, prune or draw lattices."""


@lattice.command()
@click.option("--ref", metavar="REF", help="Give density for each reference word.")
@click.option("--per-utterance", is_flag=True, help="Add a row for each lattice.")
@options.beam
@printing.printed_formats
@_hyp
@options.ignore
@options.normalising
@options.separator
@options.jobs
def info(**arguments: Any) -> None:
    """Count states, arcs and frames; give depth and density."""
    printing.run_and_print(latscore.lattice_info, arguments)


@lattice.command()
@_written
@options.beam
@_hyp
def convert(**arguments: Any) -> None:
    """Write lattices in another format, and say what it cannot hold."""
    say("note", f"wrote {latscore.lattice_convert(**arguments):,} arcs")


@lattice.command()
@click.option("--beam", type=float, required=True, help="Keep what lies on a path within this of the best.")
@_written
@_hyp
def prune(**arguments: Any) -> None:
    """Prune lattices, and write them as `convert` does."""
    say("note", f"wrote {latscore.lattice_prune(**arguments):,} arcs")


@lattice.command()
@click.option("--id", metavar="ID", help="The utterance to draw.  [default: the first]")
@click.option("--ref", metavar="REF", help="Mark the oracle path too.")
@click.option(
    "--arcs", default=choices.DRAWN_ARCS, show_default=True, metavar="N", help="Arcs besides the marked paths."
)
@options.choice("--format", choices.DRAWING_FORMATS, "[default: svg, or dot if FILE ends so]")
@options.output_file
@options.oracle_by
@_hyp
@options.ignore
@options.normalising
@options.separator
def draw(**arguments: Any) -> None:
    """Draw a lattice with its best and oracle paths marked."""
    latscore.lattice_draw(**arguments)
