"""Progress bars, on standard error and only if that is a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager


@contextmanager
def bars(totals: Mapping[str, int | None]) -> Iterator[Callable[[str, int], None]]:
    """Show a bar for each title, and give a function that advances one. Any thread may call it."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda title, steps: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        tasks = {title: progress.add_task(title, total=total) for title, total in totals.items()}
        yield lambda title, steps: progress.advance(tasks[title], steps)
