"""A result as `--save` keeps it: each utterance's paths and counts. docs/guides/scaling.md describes the file."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fst.errors import InputError, quoted
from fst.io.outputs import write_packed
from fst.io.streams import Source, StrPath
from latscore.corpus.utterances import Corpus, Traits, Utterance, traits
from latscore.formats.detect import SAVED_RESULT, is_saved, refuse_result
from latscore.metrics.scores import CountTable
from latscore.metrics.table import MEASURES, Needs
from latscore.metrics.tally import Tally, tally
from latscore.normalise.normaliser import JOINED
from latscore.options import ALIGNMENTS, MISSING, PATHS, STATISTICS
from latscore.options_base import DECLARED
from latscore.pairing.by_id import Pairing
from latscore.scoring.mismatch_warnings import notes_on_absent
from latscore.scoring.result import ScoreResult
from latscore.scoring.saved.fingerprints import Fingerprints
from latscore.scoring.saved.records import Malformed, field, record_of, record_of_traits, traits_of_record, utterance_of
from latscore.scoring.signature import Setting, signature
from latscore.version import VERSION

FORMAT_VERSION = 1

_ADDED = {key for key, one in MEASURES.items() if Needs.ALL_MEASURES in one.needs}
_MOST = 1 << 40
"""No count of one utterance is larger, so sums cannot overflow."""


@dataclass(frozen=True, slots=True)
class Counted:
    """One kind of path through one utterance."""

    ref: Utterance
    """The reading of the reference that it was held against."""
    hyp: Utterance
    counts: Mapping[str, list[int]]


@dataclass(frozen=True, slots=True)
class Entry:
    ref: Utterance
    paths: Mapping[str, Counted]


@dataclass(frozen=True, slots=True)
class Saved:
    name: str
    settings: Mapping[str, Setting]
    """They include "latscore" if another version did the counting."""
    ref_traits: Traits
    hyp_traits: Traits
    listed: tuple[str, ...]
    """All ids of the reference, in its order."""
    missing: tuple[str, ...]
    extra: tuple[str, ...]
    entries: Mapping[str, Entry]
    """The scored utterances, of which there is at least one."""
    missing_segments: tuple[str, ...] = ()
    """Of documents that have others."""
    fingerprints: Fingerprints | None = None
    """Early files lack them."""

    @classmethod
    def of(cls, result: ScoreResult, name: str) -> Saved:
        def each(path: str) -> Iterator[Counted]:
            counted = result._tallies[path]
            columns = counted.table.columns
            rows = zip(*(rows.tolist() for rows in columns.values()), strict=True)
            counts = (dict(zip(columns, row, strict=True)) for row in rows)
            return map(Counted, counted.ref.values(), counted.hyp.values(), counts)

        paths = zip(*map(each, result.paths), strict=True)
        entries = {
            id: Entry(result.reference[id], dict(zip(result.paths, own, strict=True)))
            for id, own in zip(result.scored, paths, strict=True)
        }
        drawn = {one.key for one in DECLARED if one.section == STATISTICS and "reads" not in one.details}
        settings = {key: value for key, value in result._settings.items() if key not in drawn}
        known = traits(result.reference), traits(result.hypotheses["best"])
        pairing = result._pairing
        ids = pairing.listed, pairing.missing, pairing.extra
        return cls(name, settings, *known, *ids, entries, pairing.missing_segments, Fingerprints.of(result))

    def renamed(self, ids: Mapping[str, str], documents: Mapping[str, str]) -> Saved:
        """With other ids for some of the reference's own utterances, and other names for some documents."""
        joined = self.ref_traits.joined
        units = documents if joined else ids

        def under(names: Mapping[str, str], own: Iterable[str]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in own)

        def moved(one: Utterance) -> Utterance:
            return one._with(id=units.get(one.id, one.id), document=documents.get(one.document or "", one.document))

        entries = {
            units.get(id, id): Entry(
                moved(entry.ref),
                {path: Counted(moved(one.ref), moved(one.hyp), one.counts) for path, one in entry.paths.items()},
            )
            for id, entry in self.entries.items()
        }
        return replace(
            self,
            listed=under(units, self.listed),
            missing=under(units, self.missing),
            entries=entries,
            missing_segments=under(ids, self.missing_segments),
            fingerprints=self.fingerprints and self.fingerprints.renamed(ids, documents, joined=joined),
        )

    @property
    def measures(self) -> dict[str, list[str]]:
        """By path."""
        return _measures(next(iter(self.entries.values())))

    def _aligned_again(self, path: str, *, all_measures: bool = False) -> Tally:
        own = [one.paths[path] for one in self.entries.values()]
        ref = Corpus((one.ref for one in own), replace(self.ref_traits, fragments=False))
        hyp = Corpus((one.hyp for one in own), replace(self.hyp_traits, fragments=False))
        tags = "pos" in self.measures[path]
        return tally(ref, hyp, str(self.settings["align"]), compare_tags=tags, all_measures=all_measures)

    def with_all_measures(self) -> Saved:
        """Count what only `--all-measures` adds from the saved paths, as older results were saved without it."""
        entries = dict(self.entries)
        for path in self.measures:
            again = self._aligned_again(path, all_measures=True)
            added = {key: rows for key, rows in again.table.columns.items() if MEASURES[key].needs_all_measures}
            for index, (id, entry) in enumerate(entries.items()):
                one = entry.paths[path]
                counts = {key: rows[index].tolist() for key, rows in added.items()}
                if "tag_er" in counts:  # Its divisor has the optional words that were left out, which are not saved.
                    counts["tag_er"][1] = one.counts["wer"][1]
                counts |= one.counts
                one = replace(one, counts={key: counts[key] for key in MEASURES if key in counts})
                entries[id] = replace(entry, paths={**entry.paths, path: one})
        return replace(self, entries=entries)

    def result(self) -> ScoreResult:
        """The counts are those that were saved. Only the alignments, which reports and tests need, are found again."""
        entries, tallies = self.entries.values(), {}
        ref_traits, hyp_traits = (replace(one, fragments=False) for one in (self.ref_traits, self.hyp_traits))
        for path, measures in self.measures.items():
            rows = {key: np.array([one.paths[path].counts[key] for one in entries], np.int64) for key in measures}
            tallies[path] = replace(self._aligned_again(path), table=CountTable(rows))
        reference = Corpus((one.ref for one in entries), ref_traits)
        pairing = Pairing(tuple(self.entries), self.missing, self.extra, self.listed, self.missing_segments)
        words_only = self.settings.get("tokens") in JOINED or self.settings.get("normalise", "speech") != "speech"
        total = tallies["best"].table.total()
        notes = notes_on_absent(replace(ref_traits, words_only=words_only), hyp_traits, total, saved=True)
        return replace(
            ScoreResult._of(reference, tallies, pairing, notes, self.settings), _fingerprints=self.fingerprints
        )


def with_same_measures(results: Sequence[Saved]) -> list[Saved]:
    """If some results have the measures that only `--all-measures` adds, give them to the rest."""
    lacking = [_ADDED.isdisjoint(one.measures["best"]) for one in results]
    return [
        one.with_all_measures() if lacks and not all(lacking) else one
        for one, lacks in zip(results, lacking, strict=True)
    ]


def _measures(entry: Entry) -> dict[str, list[str]]:
    return {path: list(one.counts) for path, one in entry.paths.items()}


def write(saved: Saved, output: StrPath) -> None:
    """One JSON document, with a line for each utterance."""
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode
    settings = {"latscore": VERSION, **saved.settings}
    opening = {
        "format": SAVED_RESULT,
        "version": FORMAT_VERSION,
        "signature": signature(settings),
        "settings": {key: sorted(one) if isinstance(one, frozenset) else one for key, one in settings.items()},
        "corpora": list(map(record_of_traits, (saved.ref_traits, saved.hyp_traits))),
        "listed": saved.listed,
        "missing": saved.missing,
        "extra": saved.extra,
        "missing_segments": saved.missing_segments,
        "fingerprints": saved.fingerprints and saved.fingerprints.to_record(),
    }
    with write_packed(output) as file:
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in opening.items())
        file.write(("{" + ",\n".join(lines) + ',\n"utterances": [').encode())
        for number, (id, entry) in enumerate(saved.entries.items()):
            file.write(f"{',' if number else ''}\n{encode(_record(id, entry))}".encode())
        file.write(b"\n]}\n")


def _record(id: str, entry: Entry) -> dict[str, Any]:
    paths = {
        path: record_of(one.hyp)
        | {"counts": one.counts}
        | ({} if one.ref == entry.ref else {"reading": record_of(one.ref)})
        for path, one in entry.paths.items()
    }
    return {"id": id, "ref": record_of(entry.ref), "paths": paths}


def read(source: Source) -> Saved:
    again = "score it again with --save"
    if not is_saved(source):
        refuse_result(source)
        raise InputError(source.name, None, "this is no saved result", "give a file that `latscore score --save` wrote")
    data = b"".join(source.blocks())
    try:
        document = json.loads(data.decode())
        if b"\\ud" in data.lower():  # Half a surrogate pair is no text, though a file's name may have one.
            json.dumps(document | {"corpora": None}, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(source.name, line, "the saved result is cut short or damaged", again) from None
    try:
        if (version := field(document, "version", int)) > FORMAT_VERSION:
            cause = f"the saved result is of version {version}, and this latscore reads up to {FORMAT_VERSION}"
            raise InputError(source.name, None, cause, "upgrade latscore")
        if version < 1:
            raise Malformed("version")
        return _saved(source.name, document)
    except Malformed as error:
        raise InputError(source.name, None, f"the saved result is damaged, in {error}", again) from None


def _saved(name: str, document: Any) -> Saved:
    ref_traits, hyp_traits = map(traits_of_record, field(document, "corpora", (dict, dict)))
    listed, missing, extra = (tuple(field(document, key, [str])) for key in ("listed", "missing", "extra"))
    entries: dict[str, Entry] = {}
    measures = None
    for record in field(document, "utterances", [dict]):
        id = field(record, "id", str)
        try:
            entry = _entry(id, record, ref_traits, hyp_traits)
            measures = measures or _measures(entry)
            if id in entries or _measures(entry) != measures:
                raise Malformed("id" if id in entries else "counts")
        except Malformed as error:
            raise Malformed(f"the {error} of utterance {quoted(id)}") from None
        entries[id] = entry
    if not entries or len(set(listed)) < len(listed) or not set(listed) >= {*entries, *missing}:
        raise Malformed("its lists of ids")
    segments = tuple(field(document, "missing_segments", [str])) if "missing_segments" in document else ()
    prints = None if document.get("fingerprints") is None else Fingerprints.of_record(document["fingerprints"])
    return Saved(name, _settings(document), ref_traits, hyp_traits, listed, missing, extra, entries, segments, prints)


def _settings(document: Any) -> dict[str, Setting]:
    given, line = field(document, "settings", dict), field(document, "signature", str)
    given = dict(sorted(given.items(), key=lambda item: f" {line}".find(f" {item[0]}=")))  # A tool may sort the keys.
    settings = {
        key: frozenset(field(given, key, [str])) if type(value) is list else field(given, key, {str, int, float})
        for key, value in given.items()
    }
    whole = settings.get("align") in ALIGNMENTS and settings.get("missing") in MISSING and "separator" in settings
    if not whole or "latscore" not in settings or signature(settings) != line:
        raise Malformed("its signature")
    return {key: value for key, value in settings.items() if (key, value) != ("latscore", VERSION)}


def _entry(id: str, record: Any, ref_traits: Traits, hyp_traits: Traits) -> Entry:
    ref, given = utterance_of(id, field(record, "ref", dict), ref_traits), field(record, "paths", dict)
    if "best" not in given or not given.keys() <= set(PATHS):
        raise Malformed("paths")
    paths = {}
    for path, one in sorted(given.items()):
        counts = field(one, "counts", dict)
        if "wer" not in counts or not all(_are_counts(key, field(counts, key, [int])) for key in counts):
            raise Malformed("counts")
        reading = utterance_of(id, field(one, "reading", dict), ref_traits) if "reading" in one else ref
        in_order = {key: counts[key] for key in MEASURES if key in counts}
        paths[path] = Counted(reading, utterance_of(id, one, hyp_traits), in_order)
    return Entry(ref, paths)


def _are_counts(key: str, row: list[int]) -> bool:
    if key not in MEASURES or len(row) != MEASURES[key].width or min(row) < 0 or max(row) > _MOST:
        return False
    return len(row) != 5 or row[0] == sum(row[2:])
