"""`latscore compat`: other scorers' command lines."""

from __future__ import annotations

import shlex
import sys
from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options


def _either_spelling(name: str, **details: Any) -> options.Decorator:
    """Kaldi's scripts take - or _ in an option's name."""
    return click.option(*dict.fromkeys([f"--{name}", f"--{name.replace('-', '_')}"]), show_default=True, **details)


class _KaldiProgram(click.Command):
    """Takes the switches that every Kaldi program takes, and prints its command line to standard error as they do."""

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        if not {"--print-args=false", "--help", "-h"}.intersection(args):
            print(f"{self.name} {shlex.join(args)} ", file=sys.stderr, flush=True)
        kept = [one for one in args if one.partition("=")[0] not in ("--text", "--print-args", "--verbose")]
        return super().parse_args(context, kept)


@click.group()
def compat() -> None:
    """Stand in for the scoring programs of Kaldi and of the CoNLL tasks."""


@compat.command("compute-wer", cls=_KaldiProgram, short_help="Kaldi's compute-wer.")
@click.argument("ref")
@click.argument("hyp")
@options.choice("--mode", choices.WER_MODES, "A missing hypothesis is an error, is skipped, or is empty.", "strict")
def compute_wer(**arguments: Any) -> None:
    """Print what Kaldi's compute-wer prints. REF and HYP are specifiers such as ark:text, or files.

    --text, --print-args and --verbose are accepted too.
    """
    sys.stdout.write(latscore.compute_wer(**arguments))


@compat.command("score-kaldi", short_help="Kaldi's steps/scoring/score_kaldi_wer.sh.")
@click.argument("data")
@click.argument("graph")
@click.argument("decode")
@_either_spelling("min-lmwt", default=7)
@_either_spelling("max-lmwt", default=17)
@_either_spelling("word-ins-penalty", default="0.0,0.5,1.0")
@_either_spelling("decode-mbr", type=bool, is_flag=False, default=False, metavar="true|false")
@_either_spelling("beam", default=6.0, help="Pruning before minimum Bayes risk.")
@_either_spelling("stats", type=bool, is_flag=False, default=True, metavar="true|false", help="Write wer_details.")
@_either_spelling("stage", default=0, help="1 starts from the wer_* files that are there.")
@click.option("--cmd", expose_value=False, help="Accepted and not used.")
@click.option("--iter", expose_value=False, help="Accepted and not used.")
@options.separator
@options.jobs
def score_kaldi(**arguments: Any) -> None:
    """Write wer_* and scoring_kaldi/ in DECODE, as Kaldi's recipe does. Joint lattices are scored on words."""
    sys.stdout.write(latscore.score_kaldi(**arguments))


@compat.command("srl-eval", short_help="srl-eval.pl of CoNLL-2004 and CoNLL-2005.")
@click.argument("gold")
@click.argument("system")
@click.option("-C", "--confusions", "confusions", is_flag=True, help="Add unlabelled scores and a confusion matrix.")
@click.option("-latex", "--latex", is_flag=True, help="Print the table as LaTeX.")
@click.option("-noW", "--no-warnings", "no_warnings", is_flag=True, help="Do not warn of predicates that differ.")
def srl_eval(**arguments: Any) -> None:
    """Score roles on spans as srl-eval.pl does. GOLD and SYSTEM are props files with the same words."""
    sys.stdout.write(latscore.srl_eval(**arguments))
