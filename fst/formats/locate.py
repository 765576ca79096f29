"""From what a user names (files, globs, folders, Kaldi specifiers, `-`) to sources, and to their symbol table."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from fst.errors import InputError, counted, quoted, some, warn
from fst.formats.kaldi import scp
from fst.formats.table import JOB_ARCHIVE, lattice_format
from fst.io.limits import DEFAULT_LIMITS, Limits
from fst.io.streams import Source, StrPath
from fst.symbols import SymbolTable

Place = StrPath | Sequence[StrPath]

Chooser = Callable[[Path, list[Path]], list[Path]]
"""Given a folder without lattices and the files in it, returns the transcripts to read."""

_ESPNET = ("1best_recog/score", "output.*/1best_recog/score", "logdir/output.*/1best_recog/score")
_OPTION = r"(?:ark|scp|b|t|n?[ofps]|n?cs|bg)"
_SPECIFIER = re.compile(rf"({_OPTION}(?:,\s*{_OPTION})*):(.*)", re.DOTALL)


def locate(
    place: Place,
    *,
    allow_commands: bool = False,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    json_keys: Mapping[str, str] | None = None,
    choose: Chooser = lambda folder, files: [],
) -> list[Source]:
    """The sources that a place stands for, in order. Only a string can be a specifier, a glob or `-`."""
    if not isinstance(place, str | os.PathLike):
        each = partial(locate, allow_commands=allow_commands, encoding=encoding, limits=limits, json_keys=json_keys)
        return [source for one in place for source in each(one, choose=choose)]
    options: list[str] = []

    def configured(source: Source) -> Source:
        source.tolerant, source.encoding = "p" in options, encoding
        source.limits, source.json_keys = limits, json_keys or {}
        return source

    if not isinstance(place, str) or os.path.exists(place):
        sources = _at(Path(place), configured, choose)
    elif (specifier := _SPECIFIER.fullmatch(place)) and re.search("ark|scp", specifier[1]):
        options, rest = [option.strip() for option in specifier[1].split(",")], specifier[2].strip() or "-"
        sources = [configured(Source.command(rest[:-1]))] if rest.endswith("|") else _named(rest, configured, choose)
    else:
        sources = _named(place, configured, choose)
    return [
        scp.as_archive(source, allow_commands=allow_commands)
        if "scp" in options or ("ark" not in options and scp.recognises(source))
        else source
        for source in sources
    ]


def find_symbols(sources: Sequence[Source]) -> SymbolTable | None:
    """The words.txt beside the lattices, or else in the experiment's graph folder."""
    candidates: dict[Path, None] = {}
    for folder in dict.fromkeys(source.path.parent for source in sources if source.path):
        found = [folder / "words.txt"] if (folder / "words.txt").is_file() else []
        for experiment in (Path(os.path.normpath(folder / "..")), folder.resolve().parent):
            found = found or sorted(experiment.glob("graph*/words.txt"))
        candidates |= dict.fromkeys(found)
    tables = [SymbolTable.read(path, sources[0].encoding) for path in candidates]
    if any(table != tables[0] for table in tables[1:]):
        raise InputError(
            cause=f"these lattices could belong to different symbol tables: {', '.join(map(str, candidates))}",
            remedy="name the right one with --words, or put it beside them as words.txt",
        )
    return tables[0] if tables else None


def _named(name: str, configured: Callable[[Source], Source], choose: Chooser) -> list[Source]:
    if name == "-":
        return [configured(Source.stdin())]
    if not os.path.exists(name) and (place := scp.OFFSET.fullmatch(name)) and os.path.isfile(place[1]):
        return [configured(Source.file(place[1], int(place[2])))]
    if os.path.exists(name) or not glob.has_magic(name):
        return _at(Path(name), configured, choose)
    matches = sorted(set(glob.glob(name, recursive=True)), key=by_number)
    if name.endswith("**"):  # It matches the folders as well as the files in them.
        matches = list(filter(os.path.isfile, matches))
    if not matches:
        raise InputError(name, None, "no file matches this pattern", "check the path")
    return [source for match in matches for source in _at(Path(match), configured, choose)]


def _at(path: Path, configured: Callable[[Source], Source], choose: Chooser) -> list[Source]:
    if not os.path.exists(path):
        hint = "start a command with `ark:`" if str(path).endswith("|") else "check the path"
        raise InputError(path, None, "no such file or folder", hint)
    if not path.is_dir():
        return [configured(Source.file(path))]
    try:
        files = sorted((one for one in path.iterdir() if not one.is_dir()), key=lambda one: by_number(one.name))
    except OSError as error:
        raise InputError(path, None, f"cannot list it ({error.strerror})", "check its permissions") from None
    archives = [file for file in files if JOB_ARCHIVE.fullmatch(file.name)]
    if archives:
        _check_jobs(path, archives)
        return [configured(Source.file(archive)) for archive in archives]
    if (path / "text").is_file():
        return [configured(Source.file(path / "text"))]
    if scores := [str(score) for pattern in _ESPNET for score in path.glob(pattern)]:
        return [configured(Source.file(score)) for score in sorted(scores, key=by_number)]
    files = [file for file in files if file.is_file() and not file.name.startswith(".")]
    sources = [configured(Source.file(file)) for file in files]
    if not (lattices := [source for source in sources if lattice_format(source)]):
        transcripts = [configured(Source.file(file)) for file in choose(path, files)]
        if not transcripts:
            remedy = "give a decode directory (with lat.1.gz), a data directory, a file or a quoted pattern of files"
            raise InputError(path, None, "the folder holds no lattices and no transcripts", remedy)
        for source in transcripts:
            source.listed = True
        return transcripts
    taken = set(lattices)
    others = [name for one in sources if one not in taken and (name := Path(one.name).name) != "words.txt"]
    if others:
        warn(f"{path}: not read, as they are not lattices: {some(others)}")
    return lattices


def _check_jobs(folder: Path, archives: list[Path]) -> None:
    """A decode directory must hold one archive for each job, numbered from 1."""
    numbers = [int(archive.name.split(".")[1]) for archive in archives]
    remedy = f"decode again or, to score what is there, pass the quoted pattern '{folder}/lat.*'"
    if not (folder / "num_jobs").is_file():
        if len(set(numbers)) < max(numbers):
            warn(f"{folder} has only {len(set(numbers))} of the archives numbered 1 to {max(numbers)}")
        return
    text = Source.file(folder / "num_jobs").head().decode(errors="replace").strip()
    if not re.fullmatch("[0-9]{1,6}", text):
        raise InputError(folder / "num_jobs", None, f"expected a number of jobs, found {quoted(text)}", remedy)
    jobs = int(text)
    if missing := [f"lat.{job}.gz" for job in sorted(set(range(1, jobs + 1)) - set(numbers))]:
        cause = f"the decode is unfinished: num_jobs says {counted(jobs, 'job')}, but it lacks {some(missing)}"
        raise InputError(folder, None, cause, remedy)
    if stale := [archive.name for archive, job in zip(archives, numbers, strict=True) if not 1 <= job <= jobs]:
        cause = f"the decode is stale: num_jobs says {counted(jobs, 'job')}, but it also holds {some(stale)}"
        raise InputError(folder, None, cause, "remove what an earlier decode left")


def by_number(name: str) -> list[str | tuple[int, str]]:
    """A sort key that puts lat.2 before lat.10. An id may have more digits than `int` takes."""
    parts = re.split("([0-9]+)", name)
    return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part for at, part in enumerate(parts)]
