"""Results as text for a terminal."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fst.errors import counted
from latscore.analysis.result import ScoreResult
from latscore.metrics.scores import MEASURES


def figure(percent: float | None) -> str:
    return "undefined" if percent is None else f"{percent:.2f}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print at full width, however narrow the terminal: a figure is never cut."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, title in enumerate(header):
        table.add_column(Text(title), justify="right" if index else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(file=sys.stdout, width=100_000)
    with console.capture() as captured:  # Left to write for itself, rich exits with status 1 on a closed pipe.
        console.print(table)
    sys.stdout.write(captured.get())


def print_score(result: ScoreResult) -> None:
    best = result.paths["best"]
    shown = [key for key in best if key != "pos_ser"]
    print_table(
        ["path", *(MEASURES[key].title for key in shown)],
        [[path, *(figure(scores.headline(key)) for key in shown)] for path, scores in result.paths.items()],
    )
    print()
    print(_coverage(result))
    for path, scores in result.paths.items():
        wer = scores["wer"]
        split = f"{wer.insertions:,} ins, {wer.deletions:,} del, {wer.substitutions:,} sub"
        print(f"{path}: {counted(wer.errors, 'word error')} ({split})")
    for line in legend(shown):
        print(line)
    print(f"signature: {result.signature}")


def legend(measures: Sequence[str]) -> list[str]:
    """What the figures are, for the measures that are not error rates."""
    kinds = {
        "F1, through the word alignment": ("pos", "uas", "las"),
        "recall, bound to word positions": ("uas_indexed", "las_indexed"),
        "recall, free of position": ("us", "ls"),
    }
    titles = {kind: [MEASURES[key].title for key in keys if key in measures] for kind, keys in kinds.items()}
    return [f"{', '.join(names)}: {kind}" for kind, names in titles.items() if names]


def _coverage(result: ScoreResult) -> str:
    line = f"{counted(len(result.scored), 'utterance')}, {counted(result.paths['best']['wer'].ref, 'reference word')}"
    if result.missing:
        skipped = result.missing[0] not in result.reference
        line += f"; {len(result.missing):,} missing, " + ("left out [PARTIAL]" if skipped else "scored as empty")
    if result.extra:
        line += f"; {len(result.extra):,} extra, left out"
    return line
