"""The `score` command."""

from __future__ import annotations

from collections.abc import Iterable

from fst.errors import warn
from fst.streams import StrPath
from latscore.analysis.evaluation import Rules, evaluate
from latscore.analysis.result import ScoreResult
from latscore.annotate.annotator import Annotator
from latscore.corpus.files import Transcripts
from latscore.corpus.model import Corpus, traits
from latscore.decode.inputs import Hypotheses, Inputs, Words, scale_of


def score(
    ref: Transcripts,
    hyp: Hypotheses,
    *,
    words: Words = None,
    lmwt: float | None = None,
    wip: float | None = None,
    oracle_by: str = "words",
    align: str = "matches",
    missing: str = "empty",
    ignore: Iterable[str] = (),
    separator: str = "|",
    tags: str | None = None,
    treebank: Transcripts | None = None,
    parser: StrPath | None = None,
    tagger: StrPath | None = None,
    ref_format: str | None = None,
    hyp_format: str | None = None,
    allow_commands: bool = False,
    jobs: int | None = None,
) -> ScoreResult:
    """Score a system by every measure that the inputs allow: its best path and, given lattices, its oracle path.

    `ref` and `hyp` are what the command takes, or else a dict from ids to texts, or Utterances; `hyp` may also be
    `fst.Lattice`s. The other parameters are the command's flags. Bad input raises InputError, and doubtful input
    warns with InputWarning.
    """
    rules, scale = Rules(align, missing, oracle_by, tags, jobs), scale_of(lmwt, wip)
    inputs = Inputs(separator, ignore, allow_commands)
    reference = inputs.reference(ref, ref_format)
    opened = inputs.hypothesis(hyp, hyp_format, words)
    inputs.warn_of_unseen()
    if isinstance(opened, Corpus) and (lmwt is not None or wip is not None or words is not None):
        warn(f"--lmwt, --wip and --words apply to lattices, and {traits(opened).name} is a transcript")
    return evaluate(reference, opened, scale, Annotator(treebank, parser, tagger, separator, jobs), inputs, rules)
