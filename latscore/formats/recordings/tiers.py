"""Choose which tiers of a Praat or ELAN file hold the transcript."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from fst.errors import InputError, some
from fst.io.streams import Source
from latscore.corpus.symbols import nfc
from latscore.corpus.utterances import Corpus, with_traits
from latscore.formats.recordings.segments import Cue, from_cues, in_time
from latscore.formats.table import Request

Tier = tuple[str, list[Cue]]


def from_tiers(sources: Sequence[Source], tiers_of: Callable[[Source], list[Tier]], request: Request) -> Corpus:
    """Merge the chosen tiers in order of time. A tier's name stands for its speaker, unless the file names one."""
    flag, patterns = "--hyp-tiers" if request.hypothesis else "--tiers", [nfc(pattern) for pattern in request.tiers]
    seen, taken = dict[str, None](), dict[str, None]()

    def cues_of(source: Source) -> list[Cue]:
        tiers = [(nfc(name), cues) for name, cues in tiers_of(source)]
        seen.update(dict.fromkeys(name for name, _ in tiers))
        filled = [(name, cues) for name, cues in tiers if any(cue.text.strip() for cue in cues)]
        chosen = [tier for tier in tiers if any(_matches(tier[0], one) for one in patterns)] if patterns else filled
        if filled and (not chosen if patterns else len(chosen) > 1):
            cause = f"it has {'only ' * bool(patterns)}the tiers {some([name for name, _ in filled], 12)}"
            remedy = f"name those that hold the transcript with {flag} NAME,NAME"
            raise InputError(source.name, None, cause, remedy + ", or keep only one in the file" * (not patterns))
        taken.update(dict.fromkeys(name for name, _ in chosen))
        cues = (cue._replace(speaker=cue.speaker or name) for name, own in chosen for cue in own)
        return in_time(cues)

    corpus = from_cues(sources, cues_of, request)
    if unknown := [pattern for pattern in patterns if not any(_matches(name, pattern) for name in seen)]:
        raise InputError(request.name, None, f"there is no tier {some(unknown)}", f"choose from {some(seen, 12)}")
    return with_traits(corpus, part=f"tier{'s' * (len(taken) > 1)} {some(taken)}")


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)
