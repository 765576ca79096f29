"""Adding the saved parts of one system, and bringing saved systems onto the same utterances."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from fst.errors import InputError, counted, quoted, some, warn
from latscore.corpus.joining import sentences_of
from latscore.corpus.tag_columns import with_column
from latscore.corpus.utterances import Corpus, Utterance, traits
from latscore.normalise.spoken import may_be_joined
from latscore.options import Normalising
from latscore.options_base import DECLARED, options_of
from latscore.pairing.by_id import in_all, report_missing
from latscore.scoring.saved.documents import as_one_run, check_left_out
from latscore.scoring.saved.fingerprints import Fingerprints, content_hash, readings_of
from latscore.scoring.saved.learnt import learnt_by_all, warn_of_other_shares
from latscore.scoring.saved.places import check_cut_tracks, check_named_twice, named_alike, silent_segments
from latscore.scoring.saved.results import Entry, Saved, with_same_measures
from latscore.scoring.signature import Setting, spelt
from latscore.version import VERSION

RULES = ("align", "documents", *(one.key for one in options_of(Normalising).values() if one.key), "ignore")
"""The settings that say what is counted, so that they must be the same for all systems in a comparison."""


def merged(parts: Sequence[Saved]) -> Saved:
    """What one run on all the parts' hypotheses would have given. A part may lack what another one has."""
    parts = with_same_measures(parts)
    for part in parts:
        _check_alike(parts[0], part)
    parts = as_one_run(named_alike(parts))
    first = parts[0]
    name = first.name if len(parts) == 1 else f"{first.name} and {len(parts) - 1} more"
    entries, owners = _entries(parts)
    prints = Fingerprints.of_all([part.fingerprints for part in parts if part.fingerprints], learnt_by_all(parts))
    check_cut_tracks(parts, prints.timeline)
    listed, silent = _in_order([part.listed for part in parts]), silent_segments(parts, prints.timeline)
    if skipped := [id for id in listed if id in silent and id not in entries]:
        cause = f"a job skipped {some(skipped)}, though another has words of that recording"
        raise InputError(name, None, cause, "give each job all segments of its recordings")
    missing = tuple(id for id in listed if id not in owners and id not in silent)
    for part in parts:
        if lost := sorted(set(part.extra).intersection(missing)):
            cause = f"it left out {some(lost)} for want of a reference, and another result lacks the hypothesis"
            raise InputError(part.name, None, cause, "score each part against the whole reference")
    check_named_twice(parts, set(missing))
    missing_segments = _in_order([part.missing_segments for part in parts])
    if len(parts) > 1:
        check_left_out(parts, owners, missing_segments)
    report_missing(name, missing, len(listed), str(first.settings["missing"]))
    known = {*listed, *(one.id for one in prints.timeline)}
    extra = tuple(id for id in _in_order([part.extra for part in parts]) if id not in known)
    if extra:
        warn(f"{name}: no reference for {counted(len(extra), 'utterance')} ({some(extra)}): left out")
    return Saved(
        name,
        _all_settings(parts),
        first.ref_traits,
        replace(first.hyp_traits, inexact=any(part.hyp_traits.inexact for part in parts)),
        listed,
        missing,
        extra,
        {id: entries[id] for id in listed if id in entries},
        missing_segments,
        prints if all(part.fingerprints for part in parts) else None,
    )


def _entries(parts: Sequence[Saved]) -> tuple[dict[str, Entry], dict[str, Saved]]:
    """Each unit's entry, and the part that had its hypothesis if one did."""
    entries: dict[str, Entry] = {}
    owners, seen = dict[str, Saved](), dict[str, Saved]()
    for part in parts:
        absent = set(part.missing)
        for id, entry in part.entries.items():
            if id in owners and id not in absent:
                unit, share = (
                    ("document", "parts of one document") if part.ref_traits.joined else ("utterance", "one archive")
                )
                cause = f"repeated id: {unit} {quoted(id)} is also scored in {owners[id].name}"
                raise InputError(part.name, None, cause, f"give each result once, and let no two jobs score {share}")
            if (earlier := seen.setdefault(id, part)) is not part and (differing := _other_part(earlier, part, id)):
                raise _other_reference(part.name, "an earlier result", id, differing)
            if id not in absent:
                owners[id] = part
            if id not in absent or id not in entries:
                entries[id] = entry
    return entries, owners


def _all_settings(parts: Sequence[Saved]) -> dict[str, Setting]:
    """A setting in which jobs differ, such as the format of their files, lists all its values."""
    values = defaultdict[str, set[Setting]](set)
    for part in parts:
        for key, value in part.settings.items():
            values[key].add(value)
    return {
        key: own.pop()
        if len(own) == 1
        else frozenset().union(*(v if isinstance(v, frozenset) else [str(v)] for v in own))
        for key, own in values.items()
    }


def check_rules(system: Saved, name: str, settings: Mapping[str, Setting], keys: Iterable[str] = RULES) -> None:
    if differing := _differing(_counted_alike(system.settings), _counted_alike(settings), keys):
        cause = f"it was scored with {differing[0]}, but {name} with {differing[1]}"
        raise InputError(system.name, None, cause, "score all systems with the same flags")


def _counted_alike(settings: Mapping[str, Setting]) -> Mapping[str, Setting]:
    """A system that was split counts the same words of the reference as one that had no need to be."""
    return {key: value for key, value in settings.items() if (key, value) != ("tokens", "treebank")}


def _warn_of_unsplit(systems: Sequence[Saved]) -> None:
    if not (split := [one.name for one in systems if one.settings.get("tokens") == "treebank"]):
        return
    for system in (one for one in systems if one.name not in split):
        entries = system.entries.values()
        known = {word for one in entries for word in one.ref.words}
        given = dict.fromkeys(word for one in entries for word in one.paths["best"].hyp.words if word not in known)
        if len(whole := list(filter(may_be_joined, given))) > 1:
            warn(f"{split[0]} was split as the treebank splits, but {system.name} has {some(whole, 2)}; score it again")


def comparable(systems: Sequence[Saved], ref: Corpus | None) -> list[Saved]:
    """The systems on the utterances that all have, and that the reference has if there is one."""
    _warn_of_unsplit(systems)
    systems = named_alike(systems, ref)
    for number, system in enumerate(systems):
        for other in systems[:number]:
            both = system.settings.keys() & other.settings.keys()
            check_rules(system, other.name, other.settings, [*RULES, *both & {"tags"}])
            if _differing(system.settings, other.settings, both & {"parser"}):
                warn(f"{other.name} and {system.name} went through different parsers, which may explain a difference")
            for id in system.entries:
                if id in other.entries and (differing := _other_part(system, other, id)):
                    _check_skipped(system, other, id)
                    raise _other_reference(system.name, other.name, id, differing)
    kept = [system if ref is None else _on_reference(system, ref) for system in with_same_measures(systems)]
    common = in_all([tuple(system.entries) for system in kept])
    warn_of_other_shares(systems, common)
    return [replace(system, entries={id: system.entries[id] for id in common}) for system in kept]


def _check_skipped(a: Saved, b: Saved, id: str) -> None:
    """Counts are kept by document, so the segments that one system skipped cannot be taken out of another."""
    ours, theirs = (set(one.missing_segments if one.settings.get("missing") == "skip" else ()) for one in (a, b))
    if ours != theirs:
        cause = f"only one of it and {b.name} skipped {some(sorted(ours ^ theirs))}, so they differ in {quoted(id)}"
        raise InputError(a.name, None, cause, "score all with --missing empty, or compare the hypotheses themselves")


def _on_reference(system: Saved, ref: Corpus) -> Saved:
    name, ref = traits(ref).name, with_column(ref, system.ref_traits.column)
    remedy = "give the reference and the flags that it was scored with, or leave the reference out"
    if system.ref_traits.joined:  # The documents' ids and ends may have come from the hypothesis or from --segments.
        if not traits(ref).wordless and not _has_sentences(system, ref):
            raise InputError(system.name, None, f"its reference has other words than {name}", remedy)
        if differing := _other_annotation(system, ref):
            raise InputError(system.name, None, f"its reference has other {differing} than {name}", remedy)
        return system
    kept = {id: system.entries[id] for id in ref if id in system.entries}
    if not kept:
        raise InputError(system.name, None, f"it has {some(system.entries, 3)}, and no utterance of {name}", remedy)
    readings = readings_of(ref)
    for id, entry in kept.items():
        differing = _difference(entry.ref, ref[id], ["words"] if traits(ref).wordless else [])
        if differing := differing or _other_readings(system, id, readings.get(id)):
            raise _other_reference(system.name, name, id, differing, remedy)
    absent = set(system.missing)
    extra = tuple(id for id in system.entries if id not in ref and id not in absent)
    if extra:
        warn(f"{system.name}: no reference for {counted(len(extra), 'utterance')} ({some(extra)}): left out")
    if unscored := [id for id in ref if id not in system.entries and id not in absent]:
        cause = f"it was scored without {counted(len(unscored), 'utterance')} of {name} ({some(unscored)})"
        raise InputError(system.name, None, cause, f"merge all its parts, or {remedy}")
    missing = tuple(id for id in ref if id in absent)
    return replace(system, listed=tuple(ref), missing=missing, extra=system.extra + extra, entries=kept)


def _has_sentences(system: Saved, ref: Corpus) -> bool:
    """Whether a system's documents were made of just this reference. Early files have only the scored words."""
    if system.fingerprints and not system.ref_traits.wordless:
        saved = Counter(content for own in system.fingerprints.sentences.values() for content in own.values())
        given = {id: content_hash(one) for id, one in ref.items()}
        by_id = {id: content for own in system.fingerprints.sentences.values() for id, content in own.items()}
        moved = by_id.keys() == given.keys() and by_id != given and not traits(ref).numbered
        return saved == Counter(given.values()) and not moved
    words = Counter(chain.from_iterable(one.ref.words for one in system.entries.values()))
    wanted = Counter(chain.from_iterable(one.words for one in ref.values()))
    return words <= wanted if system.missing else words == wanted


def _other_annotation(system: Saved, ref: Corpus) -> str | None:
    """The first part that both have, and in which a sentence of the saved documents is like none of the reference's."""
    documents = [one.ref for one in system.entries.values()]
    if any(one._sentences is None for one in documents):
        return None
    ours = [sentence for one in documents for sentence in sentences_of(one)]
    theirs = [one for one in ref.values() if one.words]
    wordless = system.ref_traits.wordless or traits(ref).wordless

    def annotated(sentences: Iterable[Utterance], name: str) -> Counter[object]:
        known = (one for one in sentences if getattr(one, name) is not None)
        return Counter((len(one.words) if wordless else one.words, getattr(one, name)) for one in known)

    for name in ("tags", "heads", "relations", "predicates"):
        if (given := annotated(theirs, name)) and not annotated(ours, name) <= given:
            return name
    return None


def _check_alike(first: Saved, part: Saved) -> None:
    ours, theirs = ({"latscore": VERSION, **one.settings} for one in (part, first))
    free = {one.key for one in DECLARED if "jobs_may_differ" in one.details}
    if differing := _differing(ours, theirs, [key for key in {**ours, **theirs} if key not in free]):
        cause = f"the signatures differ: it has {differing[0]}, and {first.name} has {differing[1]}"
        remedy = "score all parts alike; `latscore compare` takes different systems"
        if sorted(differing) == ["no tokens", "tokens=treebank"]:
            remedy = "only one of them was split, so give `score` --tokens treebank for all parts"
        raise InputError(part.name, None, cause, remedy)
    if part.measures != first.measures:
        a, b = ({*one.measures, *one.measures["best"]} for one in (part, first))
        cause = f"only one of it and {first.name} has {some(sorted(a ^ b))}"
        raise InputError(part.name, None, cause, "score all parts with the same flags and the same kind of reference")


def _differing(a: Mapping[str, Setting], b: Mapping[str, Setting], keys: Iterable[str]) -> list[str]:
    """What each side has for the first of some settings that differs, or nothing."""
    key = next((key for key in keys if a.get(key) != b.get(key)), None)
    return [] if key is None else [spelt({key: one[key]}) if key in one else f"no {key}" for one in (a, b)]


def _other_part(a: Saved, b: Saved, id: str) -> str | None:
    """The first part in which two results' references for an id differ."""
    if differing := _difference(a.entries[id].ref, b.entries[id].ref):
        return differing
    known, other = (a, b) if a.fingerprints else (b, a)
    return _other_readings(other, id, known.fingerprints.readings.get(id)) if known.fingerprints else None


def _other_readings(system: Saved, id: str, readings: str | None) -> str | None:
    """Early files keep no hash of the readings, but a path that was held against other words shows there were some."""
    if system.fingerprints:
        differs = system.fingerprints.readings.get(id) != readings
    else:
        entry, plain = system.entries[id], readings is None and "fragments" not in system.settings
        differs = plain and any(one.ref.words != entry.ref.words for one in entry.paths.values())
    return "alternations or optional words" if differs else None


def _difference(a: Utterance, b: Utterance, unknown: Collection[str] = ()) -> str | None:
    """The first part that both have, and that differs."""
    for name in ("words", "tags", "heads", "relations", "predicates", "_sentences"):
        ours, theirs = getattr(a, name), getattr(b, name)
        if name not in unknown and ours is not None and theirs is not None and tuple(ours) != tuple(theirs):
            return name.lstrip("_")
    return None


def _other_reference(name: str, other: str, id: str, part: str, remedy: str = "score all against one") -> InputError:
    return InputError(name, None, f"its reference has other {part} for utterance {quoted(id)} than {other} has", remedy)


def _in_order(lists: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """All ids once. Parts that are each sorted, as Kaldi's are, give one sorted list in whatever order they come."""
    ids = list(dict.fromkeys(chain.from_iterable(lists)))
    return tuple(sorted(ids) if all(list(one) == sorted(one) for one in lists) else ids)
