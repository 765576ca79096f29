"""What scoring one system gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from latscore.corpus.model import Corpus
from latscore.metrics.scores import Scores
from latscore.metrics.tally import Tally

SCHEMA = 1


@dataclass(frozen=True, slots=True, eq=False)
class ScoreResult:
    """One system's scores, with the utterances that they were counted on."""

    signature: str
    """The version, and every setting that can change a number."""
    paths: Mapping[str, Scores]
    """The totals for "best" and, given lattices, for "oracle"."""
    scored: tuple[str, ...] = field(repr=False)
    missing: tuple[str, ...] = field(repr=False)
    """References with no hypothesis. They are among `scored` unless they were skipped."""
    extra: tuple[str, ...] = field(repr=False)
    """Hypotheses with no reference."""
    reference: Corpus = field(repr=False)
    hypotheses: Mapping[str, Corpus] = field(repr=False)
    """Each path as it was scored, with its tags and trees."""
    notes: tuple[str, ...]
    """What would add the measures that are absent."""
    _tallies: Mapping[str, Tally] = field(repr=False)

    def by_utterance(self, path: str = "best") -> dict[str, Scores]:
        """Each scored utterance's counts. They add up to `paths[path]`."""
        return dict(zip(self.scored, self._tallies[path].table.each(), strict=True))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {
            "schema": SCHEMA,
            "signature": self.signature,
            "utterances": {"scored": len(self.scored), "missing": len(self.missing), "extra": len(self.extra)},
            "paths": {path: scores.to_dict() for path, scores in self.paths.items()},
        }
