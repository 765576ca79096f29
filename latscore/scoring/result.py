"""What scoring one system gives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from latscore.corpus.utterances import Corpus, Segment, Utterance, traits
from latscore.metrics.confusions import Confusion, confusions
from latscore.metrics.scores import Scores
from latscore.metrics.table import MEASURES
from latscore.metrics.tally import Tally
from latscore.options import STATISTICS
from latscore.options_base import DECLARED, Options
from latscore.pairing.by_id import Pairing
from latscore.pairing.speakers import no_speakers, speakers_of
from latscore.scoring.oracle_caveats import oracle_caveats
from latscore.scoring.signature import Setting, settings_of, signature

if TYPE_CHECKING:
    from latscore.scoring.saved.fingerprints import Fingerprints
    from latscore.search.sketch import Sketch
    from latscore.stats.intervals import Interval
    from latscore.stats.resampling import Resampled, Resampler

SCHEMA = 1


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class ScoreResult:
    """One system's scores, with the utterances that they were counted on."""

    paths: Mapping[str, Scores]
    """The totals for "best" and, given lattices, for "oracle"."""
    scored: tuple[str, ...] = field(repr=False)
    missing: tuple[str, ...] = field(repr=False)
    """References with no hypothesis, which are scored as empty or skipped; then any segments that documents lack."""
    extra: tuple[str, ...] = field(repr=False)
    """Hypotheses with no reference."""
    reference: Corpus = field(repr=False)
    hypotheses: Mapping[str, Corpus] = field(repr=False)
    """Each path as it was scored, with its tags and trees."""
    notes: tuple[str, ...]
    """What would add the measures that are absent, and why an oracle is worse than the best path if it is."""
    intervals: Mapping[str, Mapping[str, Interval | None]] = field(default_factory=dict, repr=False)
    """By path and measure, if they were asked for."""
    _tallies: Mapping[str, Tally] = field(repr=False)
    _settings: Mapping[str, Setting] = field(repr=False)
    _pairing: Pairing = field(repr=False)
    _fingerprints: Fingerprints | None = field(default=None, repr=False)
    """Those of the saved result that this was opened from."""
    _timeline: tuple[Segment, ...] = field(default=(), repr=False)
    """Where the reference's own utterances lie, if that is known."""
    _segments: Mapping[str, Sequence[Utterance]] = field(default_factory=dict, repr=False)
    """The hypothesis's own utterances in each document, whether the reference has that document or not."""
    _caveats: tuple[str, ...] = field(default=(), repr=False)
    _sketches: tuple[Sketch, ...] = field(default=(), repr=False)
    _resampler: Resampler | None = field(default=None, repr=False)

    @classmethod
    def _of(
        cls,
        reference: Corpus,
        tallies: Mapping[str, Tally],
        pairing: Pairing,
        notes: tuple[str, ...],
        settings: Mapping[str, Setting],
    ) -> ScoreResult:
        totals = {path: counts.table.total() for path, counts in tallies.items()}
        others = [scores for path, scores in totals.items() if path != "oracle"] if "oracle" in totals else []
        inexact = any(traits(counts.hyp).inexact for counts in tallies.values())
        caveats = oracle_caveats([[scores, totals["oracle"]] for scores in others], settings, inexact=inexact)
        return cls(
            paths=totals,
            scored=pairing.scored,
            missing=pairing.missing + pairing.missing_segments,
            extra=pairing.extra,
            reference=reference,
            hypotheses={path: counts.hyp for path, counts in tallies.items()},
            notes=notes + caveats,
            _caveats=caveats,
            _tallies=tallies,
            _settings=settings,
            _pairing=pairing,
        )

    def _signed(self, options: Options) -> ScoreResult:
        """With the settings of the statistics that a later run makes from its counts."""
        keys = {one.key for one in DECLARED if one.section == STATISTICS}
        added = {key: value for key, value in settings_of(options, found={}).items() if key in keys}
        return replace(self, _settings={**self._settings, **added})

    @property
    def signature(self) -> str:
        """The version, and every setting that can change a number."""
        return signature(self._settings)

    def by_utterance(self, path: str = "best") -> dict[str, Scores]:
        """Each scored utterance's counts. They add up to `paths[path]`."""
        return dict(zip(self.scored, self._tallies[path].table.each(), strict=True))

    def by_speaker(self, path: str = "best") -> dict[str, Scores]:
        """Each speaker's counts, in order of name."""
        speakers = speakers_of(self.reference)
        if speakers is None:
            raise no_speakers(self.reference)
        spoken = defaultdict(list)
        for index, speaker in enumerate(speakers):
            spoken[speaker].append(index)
        return {speaker: self._tallies[path].table.total(np.array(spoken[speaker])) for speaker in sorted(spoken)}

    def confusions(self, path: str = "best") -> dict[str, list[Confusion]]:
        """For "word", "tag" and "relation": (reference, hypothesis, count), commonest first. None is a gap."""
        return confusions(self._tallies[path])

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = heading(self.signature, self) | {
            "paths": {path: scores.to_dict() for path, scores in self.paths.items()}
        }
        if self._caveats:
            document["caveats"] = list(self._caveats)
        if self._resampler:
            document["resampling"] = self._resampler.to_dict()
            document["intervals"] = {
                path: {key: one and one.to_dict() for key, one in each.items()} for path, each in self.intervals.items()
            }
        return document


def heading(signature: str, system: ScoreResult) -> dict[str, Any]:
    """The keys that a document on one system opens with."""
    utterances = {"scored": len(system.scored), "missing": len(system.missing), "extra": len(system.extra)}
    return {"schema": SCHEMA, "signature": signature, "utterances": utterances}


def bootstrapped(
    results: Mapping[str, ScoreResult], resampler: Resampler
) -> tuple[dict[str, ScoreResult], dict[tuple[str, str, str], Resampled]]:
    """Add intervals, all from the same draws. Also return the resampled counts, by system, path and measure."""
    from latscore.stats.intervals import score_interval

    counts = resampler.resample(
        {
            (name, path, key): tally.table.parts(key)
            for name, result in results.items()
            for path, tally in result._tallies.items()
            for key in tally.table.columns
        }
    )
    done = {}
    for name, result in results.items():
        intervals = {
            path: {key: score_interval(counts[name, path, key], MEASURES[key].rate) for key in scores}
            for path, scores in result.paths.items()
        }
        settings = {**result._settings, **resampler.settings}
        done[name] = replace(result, intervals=intervals, _settings=settings, _resampler=resampler)
    return done, counts
