"""The one pipeline, from open inputs to counts, for every command that scores.

A *unit* is what is aligned as a whole: an utterance, which has one segment, or a document, which has many. A
*choice* is one way of taking a path through every segment, such as the best path at some weights. A transcript has
only one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from fst.errors import advising, warn
from latscore.corpus.tag_columns import choose_column, with_column
from latscore.corpus.utterances import Corpus, traits
from latscore.metrics.table import MEASURES, Measure
from latscore.metrics.tally import tally
from latscore.models.plan import Job, carry_out, job_for, job_for_reference
from latscore.normalise.tokeniser import signed_splitting
from latscore.options import Cores, Counting, Measures, Normalising, TagColumn
from latscore.pairing.by_document import units_of
from latscore.pairing.by_id import Pairing, Units, pair_all, select, warn_of_case
from latscore.pairing.by_time import matched, with_words
from latscore.scoring.experiment import Experiment, System
from latscore.scoring.inputs import traits_of
from latscore.scoring.mismatch_warnings import check_lengths, notes_on_absent, warn_of_mismatch
from latscore.scoring.result import ScoreResult
from latscore.scoring.settling import settle
from latscore.scoring.signature import PREDICTED_TAGS, Setting, settings_of
from latscore.search.lattices import Lattices
from latscore.search.paths import Search, Searched

R = TypeVar("R")


def run(
    experiment: Experiment,
    search: Search,
    count: Callable[[SystemPaths], R],
    *,
    measure: Measure | None = None,
    only_measure: bool = False,
) -> list[R]:
    """Score all systems on the same units, with one tag column and one parser.

    `measure` is counted even if no option asks for it. With `only_measure`, no more is annotated than it needs.
    """
    experiment, jobs = _plan_models(experiment, measure, only_measure)
    experiment = _match_ids(experiment)
    searched = _search(experiment, search)
    units, pairings = _pair(experiment, searched)
    align, limits = experiment.options.group(Counting).align, experiment.inputs.limits
    segments = [
        settle(own.scored_segments(one.paths(own), pairings[0].scored), own, align, limits)
        for one, own in zip(searched, units, strict=True)
    ]
    annotated = carry_out(jobs, segments, experiment.annotator)
    systems = zip(units, experiment.systems, jobs, searched, pairings, annotated, strict=True)
    return [count(SystemPaths(experiment, measure, *system)) for system in systems]


def _plan_models(experiment: Experiment, measure: Measure | None, only_measure: bool) -> tuple[Experiment, list[Job]]:
    """Decide what to tag, parse and label, and in which tag column. A lack of models shows before the long work."""
    annotator, wanted = experiment.annotator, traits(experiment.reference)
    offers = [wanted.offered, *(traits_of(system.hyp).offered for system in experiment.systems)]
    if measure and only_measure and not (measure.needs_trees or measure.needs_roles):
        wanted = replace(wanted, parsed=False, tagged=wanted.tagged and measure.needs_tags, roles=None)
    own = None
    if measure is MEASURES["tag_er"] or (experiment.options.group(Measures).all_measures and not only_measure):
        own = job_for_reference(experiment.reference, [system.tagger for system in experiment.systems], annotator)
        wanted = replace(wanted, tagged=wanted.tagged or own is not None)
    jobs = [job_for(wanted, system.hyp, system.tagger, annotator) for system in experiment.systems]
    annotating = own is not None or any(job.tag or job.parse or job.roles for job in jobs)
    asked = experiment.column or experiment.options.group(TagColumn).tags
    column = choose_column(asked, offers + annotator.offers() * annotating)
    if annotating:
        annotator.use_column(column)
    reference = with_column(experiment.reference, column)
    if own:
        reference = carry_out([own], [{"": reference}], annotator)[0][""]
        jobs = [replace(job, models={PREDICTED_TAGS: own.models["tagger"]}) for job in jobs]
    return replace(experiment, reference=reference), [replace(job, column=column) for job in jobs]


def _match_ids(experiment: Experiment) -> Experiment:
    """Give the hypotheses the reference's ids, where they agree with it only by time, position, stem or case."""
    ref, fold_case = experiment.reference, experiment.options.group(Normalising).folds_case

    def renamed(system: System) -> System:
        if isinstance(system.hyp, Lattices):
            return replace(system, hyp=system.hyp.with_ids_of(ref, fold_case=fold_case))
        return replace(system, hyp=matched(ref, system.hyp, experiment.inputs.segments, fold_case=fold_case))

    return replace(experiment, systems=list(map(renamed, experiment.systems)))


def _search(experiment: Experiment, search: Search) -> list[Searched]:
    hyps, jobs = [one.hyp for one in experiment.systems], experiment.options.group(Cores).jobs
    units = cache(lambda: _units(experiment, hyps, warnings=False))

    def searched(number: int, system: System) -> Searched:
        if isinstance(system.hyp, Corpus):
            return Searched({"best": system.hyp})
        found = search.through(system.hyp, system.scale, units().of_system(number), experiment.oracle_by(system), jobs)
        warn_of_case(experiment.reference, found.first)
        return found

    return [searched(number, system) for number, system in enumerate(experiment.systems)]


def _pair(experiment: Experiment, searched: Sequence[Searched]) -> tuple[list[Units], list[Pairing]]:
    """Now that the lattices' ids are known too, settle each system's units and which of them are scored."""
    hyps = [one.first for one in searched]
    units = _units(experiment, hyps)
    missing = experiment.options.group(Counting).missing
    pairings = pair_all(units, hyps, missing, [system.reach for system in experiment.systems])
    return list(map(units.of_system, range(len(hyps)))), pairings


def _units(experiment: Experiment, hyps: Sequence[Corpus | Lattices], *, warnings: bool = True) -> Units:
    inputs, documents = experiment.inputs, experiment.options.group(Counting).documents
    known = [Corpus((), hyp.traits) if isinstance(hyp, Lattices) else hyp for hyp in hyps]
    return units_of(
        experiment.reference, known, inputs.segments, inputs.encoding, documents=documents, warnings=warnings
    )


@dataclass(frozen=True, slots=True, eq=False)
class SystemPaths:
    """One system's paths, searched and annotated, and ready to be counted."""

    experiment: Experiment
    measure: Measure | None
    units: Units
    system: System
    job: Job
    searched: Searched
    pairing: Pairing
    segments: Mapping[Any, Corpus]
    """By choice."""

    @property
    def reference(self) -> Corpus:
        """Of the scored units."""
        return select(self.units.reference, self.pairing.scored)

    def joined(self, segments: Corpus) -> Corpus:
        """A hypothesis for each scored unit."""
        return select(self.units.joined(segments), self.pairing.scored)

    def score(self) -> ScoreResult:
        """Count each choice by itself."""
        result = self.count(self.reference, {path: self.joined(one) for path, one in self.segments.items()})
        first, timeline = self.searched.first, traits(self.experiment.reference).timeline
        placed = self.units.segments_of(first) if traits(self.units.reference).joined else {}
        segments = {name: [first[id] for id in ids] for name, ids in placed.items()}
        return replace(result, _sketches=self.searched.sketches, _timeline=timeline, _segments=segments)

    def count(self, ref: Corpus, paths: Mapping[str, Corpus], *, quietly: bool = False) -> ScoreResult:
        """Align and count. All corpora have the same ids in the same order."""
        options, limits = self.experiment.options, self.experiment.inputs.limits
        paths = {path: with_words(hyp, ref) for path, hyp in paths.items()}
        first = next(iter(paths.values()))
        ref = with_words(ref, first)
        offers = traits(ref).offered, traits_of(self.system.hyp).offered
        compare_tags = not all(offers) or traits(ref).column == traits(first).column
        if not compare_tags:
            warn(f"tags are not scored: {traits(ref).name} and {traits(first).name} have them in different columns")
        for corpus in (ref, *paths.values()):
            check_lengths(corpus, limits)
        asked, align = options.group(Measures), options.group(Counting).align
        cer = asked.cer or bool(self.measure and self.measure.needs_cer)
        rare = asked.all_measures or bool(self.measure and self.measure.needs_all_measures)
        tallies = {
            path: tally(ref, hyp, align, limits=limits, compare_tags=compare_tags, characters=cer, all_measures=rare)
            for path, hyp in paths.items()
        }
        total = next(iter(tallies.values())).table.total()
        if not quietly:
            from_lattices = isinstance(self.system.hyp, Lattices)
            with advising(self.system.reach):
                warn_of_mismatch(ref, first, total, self.experiment.inputs.normaliser, from_lattices=from_lattices)
        notes = notes_on_absent(traits(ref), traits(first), total)
        return ScoreResult._of(ref, tallies, self.pairing, notes, self._settings(tags_count="pos" in total))

    def _settings(self, *, tags_count: bool) -> dict[str, Setting]:
        system, job = self.system, self.job
        found: dict[str, Setting | None] = {**self.experiment.inputs.normaliser.tables, **job.models}
        found |= signed_splitting(traits_of(system.hyp).splits)
        found["documents"] = "yes" if traits(self.units.reference).joined else None
        found["tags"] = job.column if job.parse or tags_count else None
        if isinstance(system.hyp, Lattices):
            found |= system.hyp.signed_weights(system.scale)
            found |= {"oracle-by": self.experiment.oracle_by(system), "tuned-for": system.tuned_for}
        return settings_of(self.experiment.options, system.options, found=found)
