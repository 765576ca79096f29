"""Flags that several commands take. Each is named as the Python functions' parameter is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click

from latscore import choices

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def choice(flag: str, values: Sequence[str], help: str, default: str | None = None) -> Decorator:
    return click.option(flag, type=click.Choice(values), default=default, show_default=True, help=help)


jobs = click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]")
tags = together(
    click.option("--separator", default="|", show_default=True, help="What joins a word and its tag; '' for no tags."),
    choice("--tags", choices.TAG_COLUMNS, "The treebank column to use.  [default: xpos, if all inputs have it]"),
)
reading = together(
    click.option("--ignore", multiple=True, metavar="WORD", help="Leave a word out everywhere. Repeatable."),
    tags,
    click.option("--allow-commands", is_flag=True, help="Run the shell commands inside a .scp file."),
    jobs,
)
words = click.option("--words", metavar="FILE", help="Symbol table.  [default: words.txt beside HYP or in ../graph*/]")
weights = together(
    click.option("--lmwt", type=float, help="A path costs graph + acoustic / LMWT.  [default: 10]"),
    click.option("--wip", type=float, help="Word insertion penalty, added for each word.  [default: 0]"),
)
hyp_format = choice("--hyp-format", choices.HYP_FORMATS, "Overrule the format found by content; kaldi means lattices.")
hypothesis = together(words, weights, hyp_format, reading)
reference = together(
    choice("--oracle-by", choices.ORACLE_BY, "Fewest errors in words, or in word|TAG pairs.", "words"),
    choice("--ref-format", choices.REF_FORMATS, "Overrule the format found by content."),
)
parser = together(
    click.option("--treebank", metavar="FILE", help="Train a parser (and a tagger, if needed) on it, once."),
    click.option(
        "--parser", metavar="MODEL", help="A model from `latscore train` or UDPipe, spacy:NAME or cmd:COMMAND."
    ),
    click.option(
        "--timeout", default=choices.TIMEOUT, metavar="SECONDS", help="Stop a cmd: after this long.  [default: 600]"
    ),
)
models = together(parser, click.option("--tagger", metavar="MODEL", help="Likewise a tagger, for words without tags."))
scoring = together(
    choice("--align", choices.ALIGNMENTS, "How words are paired.", "matches"),
    choice("--missing", choices.MISSING, "What becomes of a reference with no hypothesis.", "empty"),
)
resampling = together(
    click.option("--utt2spk", metavar="FILE", help="Speakers.  [default: REF's own, or utt2spk beside it]"),
    choice("--unit", choices.UNITS, "What to resample.  [default: speaker, if all are known]"),
    click.option("--resamples", default=choices.RESAMPLES, show_default=True, metavar="N", help="Resamples to draw."),
    click.option("--seed", default=0, show_default=True, metavar="N", help="The random generator's starting value."),
)


def output(default_format: str) -> Decorator:
    return together(
        choice("--format", choices.OUTPUT_FORMATS, "Kaldi text, word|TAG text or CoNLL-U.", default_format),
        click.option("-o", "--output", default="-", metavar="FILE", help="Write here.  [default: standard output]"),
    )
