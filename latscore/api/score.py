"""The `score` command."""

from __future__ import annotations

from collections.abc import Iterable

from fst.streams import StrPath, check_writable
from latscore.analysis.evaluation import Evaluation, Rules
from latscore.analysis.resampling import Resampler, check_resampling
from latscore.analysis.result import ScoreResult, bootstrapped
from latscore.annotate.annotator import Annotator
from latscore.api.systems import system_of
from latscore.choices import RESAMPLES, TIMEOUT
from latscore.corpus.files import Transcripts, write_text
from latscore.corpus.speakers import SpeakerMap, with_speakers
from latscore.decode.inputs import Hypotheses, Inputs, Words
from latscore.report.render import render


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
    timeout: float = TIMEOUT,
    utt2spk: SpeakerMap = None,
    intervals: bool = False,
    unit: str | None = None,
    resamples: int = RESAMPLES,
    seed: int = 0,
    html: StrPath | None = None,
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
    rules = Rules(align, missing, oracle_by, tags, jobs)
    check_resampling(unit, resamples, seed)
    check_writable(html)
    inputs = Inputs(separator, ignore, allow_commands)
    reference = with_speakers(inputs.reference(ref, ref_format), utt2spk)
    opened = inputs.hypothesis(hyp, hyp_format, words)
    inputs.warn_of_unseen()
    annotator = Annotator(treebank, parser, separator, timeout, jobs)
    system = system_of(opened, words, lmwt, wip, tagger, annotator)
    (result,) = Evaluation(reference, [system], annotator, inputs, rules).run()
    if intervals or html is not None:
        result = bootstrapped({"": result}, Resampler.of(result.reference, unit, resamples, seed))[0][""]
    if html is not None:
        write_text(render(result, "html"), html)
    return result
