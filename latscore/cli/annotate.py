"""`latscore annotate`."""

from __future__ import annotations

from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options
from latscore.cli.frames import searching


@click.command(short_help="Tag, parse and label a transcript or best paths.")
@click.argument("hyp")
@options.models
@click.option("--roles", metavar="MODEL", help="Label semantic roles, with a model from `latscore train roles`.")
@click.option("--frames", metavar="MODEL", help="Find verb frames, with a model from `latscore train frames`.")
@searching
@click.option("--retag", is_flag=True, help="Work from the tagger's tags even if HYP has its own.")
@click.option("--find-predicates", is_flag=True, help="Predict the predicates even if HYP marks its own.")
@options.choice(
    "--format",
    choices.OUTPUT_FORMATS,
    "text: words. pos: word|TAG. conllu, and conll09 (CoNLL-2009, as eval09 reads it): tags, trees, and roles on "
    "heads. props (CoNLL-2005, as srl-eval reads it): predicates, and roles on spans. jsonl: an object a line, with "
    "any frames.  [default: conllu; with --frames, jsonl]",
)
@options.output_file
@options.hypothesis
def annotate(**arguments: Any) -> None:
    """Tag, parse and label HYP: a transcript, a treebank, a props file, or the best paths of lattices.

    A parser replaces any trees and a role labeller any roles. Both work from HYP's own tags if it has them. A tagger
    alone replaces the tags. With --frames, whole lattices are searched.
    """
    latscore.annotate(**arguments)
