"""What every command shares: messages on standard error, and exit statuses."""

from __future__ import annotations

import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from fst.advice import Reach, reach
from fst.errors import InputError, InputWarning, MissingExtraError, advising

BAD_INPUT = 2


def say(kind: str, message: object) -> None:
    print(f"{kind}: {message}", file=sys.stderr)


def run(command: click.Command, arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    # Nothing here multiplies large matrices, and idle BLAS threads take time from the searches.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    given = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with _messages(), advising(Reach(_flags(command, given))):
            with command.make_context("latscore", given) as context:
                command.invoke(context)
            sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (InputError, MissingExtraError) as error:
        say("error", error)
        return BAD_INPUT
    except MemoryError:
        say("error", "out of memory; allow more, or use shorter segments, pruned lattices or fewer cores")
        return BAD_INPUT
    except BrokenPipeError:
        _discard_output()
    except OSError as error:
        _discard_output()
        say("error", f"{error.filename or 'writing'}: {error.strerror or error}; check the free space and permissions")
        return BAD_INPUT
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


def _flags(command: click.Command, given: Sequence[str]) -> set[str]:
    """Those of the command that the arguments name."""
    for word in given:
        if isinstance(command, click.Group):
            command = command.commands.get(word, command)
    return {name for one in command.params for name in one.opts}


def _discard_output() -> None:
    """Keep Python from failing again when it flushes standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("note", reach().warning(record.getMessage()))


class _Compiling(logging.Handler):
    """Explains the wait for the first kernel that is compiled, to someone at a terminal."""

    def __init__(self) -> None:
        super().__init__()
        self._due = sys.stderr is not None and sys.stderr.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        if self._due:
            self._due = False
            say("note", "compiling for this machine, which takes some seconds; the code is kept for later runs")


@contextmanager
def _messages() -> Iterator[None]:
    """Show the library's warnings and notes as single lines, and let SIGTERM clean up as Ctrl-C does."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        say("warning", message)

    log, notes = logging.getLogger("latscore"), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    kernels, compiling = logging.getLogger("fst.jit"), _Compiling()
    kernels.setLevel(logging.DEBUG)
    kernels.addHandler(compiling)
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            yield
    finally:
        signal.signal(signal.SIGTERM, before)
        log.removeHandler(notes)
        kernels.removeHandler(compiling)
        kernels.setLevel(logging.NOTSET)
