"""The `merge` command."""

from __future__ import annotations

from fst.errors import InputError
from latscore.api import arguments
from latscore.api.outputs import check_outputs, finished
from latscore.options_base import takes
from latscore.pairing.speakers import speaker_table
from latscore.scoring.result import ScoreResult
from latscore.scoring.saved.systems import expanded, opened, with_saved_speakers
from latscore.stats.resampling import check_resampling


@takes(arguments.Merge)
def merge(options: arguments.Merge) -> ScoreResult:
    """Add the results of jobs that each scored a part of one system, or open a single one.

    Each is a file that `score` saved, a pattern of such files, or what `score` returned. Differing signatures
    and utterances that are scored twice raise InputError.
    """
    check_resampling(options.unit, options.resamples, options.seed)
    parts = expanded(options.results)
    if not parts:
        raise InputError(cause="there is nothing to merge", remedy="name the files that `latscore score --save` wrote")
    check_outputs(options, *parts)
    result = opened(parts).result()
    if options.utt2spk is not None:
        result = with_saved_speakers(result, options.utt2spk, speaker_table(options.utt2spk))
    return finished(result._signed(options), options)
