"""The `paths` command."""

from __future__ import annotations

from collections.abc import Iterable

from fst.errors import InputError, check_choice, warn
from fst.streams import StrPath
from latscore.choices import ORACLE_BY, OUTPUT_FORMATS, PATHS
from latscore.corpus.conllu import with_column
from latscore.corpus.files import Transcripts, write_corpus
from latscore.corpus.model import Corpus, traits
from latscore.corpus.pairing import pair, select
from latscore.decode.inputs import Hypotheses, Inputs, Words, choose_column, scale_of
from latscore.decode.lattices import Lattices


def paths(
    hyp: Hypotheses,
    *,
    path: str = "best",
    ref: Transcripts | None = None,
    words: Words = None,
    lmwt: float | None = None,
    wip: float | None = None,
    oracle_by: str = "words",
    ignore: Iterable[str] = (),
    separator: str = "|",
    tags: str | None = None,
    ref_format: str | None = None,
    hyp_format: str | None = None,
    allow_commands: bool = False,
    jobs: int | None = None,
    format: str = "text",
    output: StrPath | None = None,
) -> Corpus:
    """Take the best or the oracle path through each lattice, and write them to `output` if one is named.

    The oracle needs `ref`, and leaves out lattices that have no reference. A transcript is its own best path.
    """
    check_choice("the path", path, PATHS)
    check_choice("oracle_by", oracle_by, ORACLE_BY)
    check_choice("the format", format, OUTPUT_FORMATS)
    scale, column = scale_of(lmwt, wip), choose_column(tags, [])
    if ref is not None and path != "oracle":
        warn(f"the reference plays no part in the {path} path; for the oracle path, add --path oracle")
    inputs = Inputs(separator, ignore, allow_commands)
    reference = with_column(inputs.reference(ref, ref_format), column) if ref is not None and path == "oracle" else None
    opened = inputs.hypothesis(hyp, hyp_format, words)
    inputs.warn_of_unseen()
    if isinstance(opened, Lattices):
        found = opened.paths([path], scale, reference, oracle_by, jobs)[path]
    elif path == "best":
        found = opened
    else:
        raise InputError(traits(opened).name, None, f"a transcript has no {path} path", "give lattices")
    if reference is not None:
        pair(reference, found, "skip")
        found = select(found, [id for id in found if id in reference])
    found = with_column(found, column)
    write_corpus(found, output, format, separator)
    return found
