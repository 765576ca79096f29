"""Tell what files hold, by their content: a saved result, lattices, or a transcript in one of the table's formats."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from fst.errors import InputError
from fst.formats.table import hold_lattices, lattice_format
from fst.io.streams import Source, name_of
from latscore.formats.kaldi.ids import text_format
from latscore.formats.table import FORMATS, Request
from latscore.formats.unsupported import refuse_misplaced, refuse_unsupported

LATTICES = "lattices"
SAVED_RESULT = "latscore-result"
"""What a saved result has under the key `format`."""

_SAVED = re.compile(rb'\s*\{.*?"format"\s*:\s*"%s"' % SAVED_RESULT.encode(), re.DOTALL)
_PRINTED = re.compile(rb'\s*\{\s*"schema"\s*:\s*\d+\s*,\s*"signature"')


def format_of(sources: Sequence[Source], request: Request) -> str:
    """LATTICES, or the name of the transcript format that all the sources are in. A saved result is refused."""
    if len(sources) == 1 and not sources[0].tolerant:
        refuse_result(sources[0])
    if hold_lattices(sources):
        lists = None if request.hypothesis else lattice_format(sources[0])
        return next((one.name for one in FORMATS.values() if lists and one.best_of == lists.name), LATTICES)
    # An empty file is in every format: it is a recording in which nothing was recognised.
    formats = {_recognised(source) for source in [one for one in sources if one.head().strip()] or sources}
    if len(formats) > 1:
        titles = " and ".join(sorted(FORMATS[name].title if name else "text" for name in formats))
        raise InputError(name_of(sources), None, f"these files are in different formats: {titles}", "give one kind")
    if request.lattices and any(one.head().strip() for one in sources):
        raise not_lattices(name_of(sources))
    return formats.pop() or text_format(sources, request)


def not_lattices(name: str) -> InputError:
    remedy = "give a decode directory; check the order of the arguments"
    return InputError(name, None, "this is a transcript, and lattices are needed", remedy)


def is_saved(source: Source) -> bool:
    return _SAVED.match(source.head()) is not None


def is_saved_file(path: object) -> bool:
    """Whether a path names a saved result. A pipe is not opened, as reading would use it up."""
    return isinstance(path, str | os.PathLike) and os.path.isfile(path) and is_saved(Source.file(path))


def refuse_result(source: Source) -> None:
    """Raise an error if the source is latscore's own output, from --save or --json."""
    if is_saved(source):
        remedy = "give it as a file to `latscore merge`, which prints it, or as a system to `latscore compare`"
        raise InputError(source.name, None, "this is a saved result", remedy)
    if _PRINTED.match(source.head()):
        cause = "this is what `score` --json prints, which lacks the utterances"
        raise InputError(source.name, None, cause, "write the result with `latscore score --save FILE`")


def _recognised(source: Source) -> str | None:
    refuse_result(source)
    refuse_unsupported(source)
    for format in FORMATS.values():
        if format.readable and format.detected and format.module.recognises(source):
            return format.name
    refuse_misplaced(source)
    return None
