"""Open saved results, and let them stand for systems in a comparison."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fst.errors import InputError, warn
from fst.io.streams import Source, StrPath
from latscore.corpus.utterances import Corpus, traits
from latscore.formats.detect import is_saved_file
from latscore.options import Counting, Measures, OracleBy, SystemOptions, TagColumn
from latscore.options_base import options_of
from latscore.pairing.speakers import SpeakerMap, speaker_table, speakers_of, with_listed_speakers
from latscore.scoring.inputs import Inputs
from latscore.scoring.result import ScoreResult
from latscore.scoring.saved.merging import RULES, check_rules, merged
from latscore.scoring.saved.results import Saved, read
from latscore.scoring.signature import settings_of

Result = StrPath | ScoreResult


def saved_system(hyp: Any) -> Saved | None:
    """The merged results that a system of `compare` stands for, or None if it is yet to be scored."""
    given = hyp[:1] if isinstance(hyp, list | tuple) else [hyp]
    parts = expanded(hyp) if given and isinstance(given[0], str | os.PathLike | ScoreResult) else []
    return opened(parts) if parts and (isinstance(parts[0], ScoreResult) or is_saved_file(parts[0])) else None


def expanded(results: Result | Iterable[Result]) -> list[Result]:
    found: list[Result] = []
    for one in [results] if isinstance(results, str | os.PathLike | ScoreResult) else results:
        found += (isinstance(one, str) and not os.path.exists(one) and sorted(glob.glob(one))) or [one]
    return found


def opened(parts: Iterable[Result]) -> Saved:
    return merged(
        [
            Saved.of(part, f"result {number}")
            if isinstance(part, ScoreResult)
            else read(Source.stdin() if part == "-" else Source.file(part))
            for number, part in enumerate(parts, 1)
        ]
    )


def check_saved(
    systems: Mapping[str, Saved], each: Mapping[str, Mapping[str, Any]], inputs: Inputs, *, alone: bool
) -> None:
    """Saved counts cannot follow this run's flags, so the flags must not ask for others.

    `each` has the per-system options by system. If the saved results are `alone`, a default asks for nothing.
    """
    counting, measures, tags = (
        inputs.options.group(Counting),
        inputs.options.group(Measures),
        inputs.options.group(TagColumn),
    )
    found = {**inputs.normaliser.tables, "documents": "yes" if counting.documents else None, "tags": tags.tags}
    asked = {key: value for key, value in settings_of(inputs.options, found=found).items() if key in (*RULES, "tags")}
    if alone and counting.align == Counting.align:
        del asked["align"]
    oracle_by = inputs.options.group(OracleBy).oracle_by
    for name, system in systems.items():
        for key, values in each.items():
            if name in values or (alone and values):
                cause = f"{options_of(SystemOptions)[key].flag} cannot change a saved result"
                raise InputError(system.name, None, cause, "leave that flag out, or score the system again with it")
        keys = {*asked, *(() if alone else set(RULES) - {"documents"})} - ({"tags"} - system.settings.keys())
        check_rules(system, "this run", asked, sorted(keys))
        if (system.missing or system.missing_segments) and counting.missing != "empty":
            check_rules(system, "this run", {"missing": counting.missing}, ["missing"])
        if measures.cer and "cer" not in system.measures["best"]:
            warn(f"--cer adds nothing to {system.name}, which was saved without it")
        by = system.settings.get("oracle-by", oracle_by)
        if by != oracle_by and system.hyp_traits.tagged and not (alone and oracle_by == OracleBy.oracle_by):
            warn(f"the oracle of {system.name} was saved by {by}, and stays so; for one by {oracle_by}, score it again")


def with_common_speakers(
    results: Mapping[str, ScoreResult], ref: Corpus | None, utt2spk: SpeakerMap, encoding: str | None
) -> dict[str, ScoreResult]:
    """One set of speakers for all: those that this run names, or else the first that were saved."""
    if ref is not None and speakers_of(ref) and all(_is_of(ref, one) for one in results.values()):
        utt2spk = {id: str(one.speaker) for id, one in ref.items()}
    elif utt2spk is None:
        if not (known := [one.reference for one in results.values() if speakers_of(one.reference)]):
            return dict(results)
        utt2spk = {id: str(one.speaker) for id, one in known[0].items()}
        if any(one[id].speaker != utt2spk[id] for one in known[1:] for id in one):
            warn("the systems were saved with other speakers, and the first are used; to choose, pass --utt2spk")
    speakers = speaker_table(utt2spk, encoding)
    return {name: with_saved_speakers(result, utt2spk, speakers) for name, result in results.items()}


def with_saved_speakers(result: ScoreResult, utt2spk: SpeakerMap, speakers: Mapping[str, str]) -> ScoreResult:
    """`speakers` is what `utt2spk` holds. As in a fresh run, a document has a speaker if all its utterances agree."""
    sentences = _sentences(result)
    if sentences and all(id in speakers for own in sentences.values() for id in own):
        spoken = {name: {speakers[id] for id in own} for name, own in sentences.items()}
        found = (
            replace(one, speaker=spoken[name].pop() if len(spoken[name]) == 1 else None)
            for name, one in result.reference.items()
        )
        return replace(result, reference=Corpus(found, traits(result.reference)))
    return replace(result, reference=with_listed_speakers(result.reference, speakers, utt2spk))


def _is_of(ref: Corpus, result: ScoreResult) -> bool:
    """Whether the reference has the ids of a result's units, or of their sentences."""
    sentences = _sentences(result)
    by_sentence = bool(sentences) and all(id in ref for own in sentences.values() for id in own)
    return by_sentence or result.reference.keys() <= ref.keys()


def _sentences(result: ScoreResult) -> dict[str, list[str]]:
    """The ids that each scored document was joined from, if they were saved."""
    saved = result._fingerprints.sentences if result._fingerprints else {}
    skipped = set(result._pairing.missing_segments if result._settings["missing"] == "skip" else ())
    if not saved.keys() >= result.reference.keys():
        return {}
    return {name: [id for id in saved[name] if id not in skipped] for name in result.reference}
