"""The flags that say how a result is printed, and the printing."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import click

import latscore
from latscore import choices
from latscore.cli import options
from latscore.cli.console import say

DETAILS = ("per_speaker", "per_utterance", "confusions", "alignments", "only_wrong")

printed_formats = options.together(
    options.choice("--format", choices.REPORT_FORMATS, "How to print the result.  [default: text]"),
    click.option("--json", is_flag=True, help="Short for --format json, which has all counts."),
)
formats = options.together(
    printed_formats, click.option("--html", metavar="FILE", help="Also write a report that works offline.")
)
details = options.together(
    click.option("--per-speaker", is_flag=True, help="Add each speaker's scores."),
    click.option("--per-utterance", is_flag=True, help="Add each utterance's scores."),
    click.option(
        "--confusions",
        type=click.IntRange(min=0),
        default=0,
        is_flag=False,
        flag_value=10,
        metavar="[N]",
        help="Add the N commonest word, tag and relation errors.  [default N: 10]",
    ),
    click.option("--alignments", is_flag=True, help="Print the aligned words."),
    click.option("--only-wrong", is_flag=True, help="Print them only for utterances with a wrong word or tag."),
)


def run_and_print(function: Callable[..., Any], arguments: dict[str, Any]) -> None:
    """Call a command's function with the arguments that are its own, and print the result as the others say."""
    format, json = arguments.pop("format"), arguments.pop("json")
    if json and format not in (None, "json"):
        raise click.UsageError(f"--json and --format {format} contradict each other; keep one")
    format = "json" if json else format or "text"
    shown = {name: arguments.pop(name) for name in DETAILS if name in arguments}
    if (shown.get("alignments") or shown.get("only_wrong")) and format not in ("text", "json"):
        raise click.UsageError(f"alignments cannot be written as {format}; use --format text or --json")
    if arguments.get("save") == "-":
        raise click.UsageError("--save needs a file, as the scores go to standard output")
    result = function(**arguments)
    sys.stdout.write(latscore.render(result, format, **shown))
    sys.stdout.flush()
    for note in result.notes if format != "json" else ():
        say("note", note)
    for output in ("save", "html"):
        if arguments.get(output) not in (None, "-"):
            say("note", f"wrote {arguments[output]}")
