"""The steps from open hypotheses to their counts: search, pair, annotate, align."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fst.batch import Scale
from fst.errors import InputError, check_choice, counted, warn
from fst.parallel import thread_count
from latscore.analysis.checks import notes_on_absent, warn_of_mismatch
from latscore.analysis.result import ScoreResult
from latscore.analysis.signature import Setting
from latscore.annotate.annotator import Annotator
from latscore.annotate.interfaces import Tagger
from latscore.annotate.plan import Job, carry_out
from latscore.choices import ALIGNMENTS, MISSING, ORACLE_BY
from latscore.corpus.conllu import with_column
from latscore.corpus.model import Corpus, traits
from latscore.corpus.pairing import Pairing, pair, select
from latscore.decode.inputs import Inputs, Opened, choose_column, traits_of
from latscore.decode.lattices import Lattices
from latscore.metrics.tally import tally


@dataclass(frozen=True, slots=True)
class Rules:
    """The settings that hold for every system in a run."""

    align: str
    missing: str
    oracle_by: str
    tags: str | None
    jobs: int | None

    def __post_init__(self) -> None:
        check_choice("the alignment", self.align, ALIGNMENTS)
        check_choice("missing", self.missing, MISSING)
        check_choice("oracle_by", self.oracle_by, ORACLE_BY)
        thread_count(self.jobs)


@dataclass(frozen=True, slots=True)
class System:
    hyp: Opened
    scale: Scale
    tagger: Tagger | None


class Evaluation:
    """Scores systems against one reference: on the same utterances, with one tag column and one parser."""

    def __init__(
        self, ref: Corpus, systems: Sequence[System], annotator: Annotator, inputs: Inputs, rules: Rules
    ) -> None:
        self._systems, self._annotator, self._inputs, self._rules = systems, annotator, inputs, rules
        self._jobs = [_plan(ref, system, annotator) for system in systems]
        annotating = any(job.tag or job.parse for job in self._jobs)
        offers = [traits(ref).offered, *(traits_of(system.hyp).offered for system in systems)]
        self._column = choose_column(rules.tags, offers + (annotator.offers() if annotating else []))
        self.reference = with_column(ref, self._column)
        if annotating:
            annotator.use_column(self._column)

    def run(self) -> list[ScoreResult]:
        """Each system's best path and, for lattices, its oracle path."""
        found = [
            system.hyp.paths(["best", "oracle"], system.scale, self.reference, self._rules.oracle_by, self._rules.jobs)
            if isinstance(system.hyp, Lattices)
            else {"best": system.hyp}
            for system in self._systems
        ]
        return self.score(found)

    def score(self, found: Sequence[dict[str, Corpus]]) -> list[ScoreResult]:
        """Annotate and count the paths that were found for each system. A system's paths all have the same ids."""
        pairings = [pair(self.reference, next(iter(paths.values())), self._rules.missing) for paths in found]
        scored = _in_all(pairings)
        ref = select(self.reference, scored)
        for job, paths in zip(self._jobs, found, strict=True):
            job.corpora = [with_column(select(corpus, scored), self._column) for corpus in paths.values()]
        carry_out(self._jobs, self._annotator)
        return [
            self._result(ref, system, job, list(paths), replace(pairing, scored=scored))
            for system, job, paths, pairing in zip(self._systems, self._jobs, found, pairings, strict=True)
        ]

    def _result(self, ref: Corpus, system: System, job: Job, names: list[str], pairing: Pairing) -> ScoreResult:
        first, from_lattices = job.corpora[0], isinstance(system.hyp, Lattices)
        offers = traits(ref).offered, traits_of(system.hyp).offered
        compare_tags = not all(offers) or traits(ref).column == traits(first).column
        if not compare_tags:
            warn(f"tags are not scored: {traits(ref).name} and {traits(first).name} have them in different columns")
        found = dict(zip(names, job.corpora, strict=True))
        tallies = {path: tally(ref, hyp, self._rules.align, compare_tags=compare_tags) for path, hyp in found.items()}
        totals = {path: counts.table.total() for path, counts in tallies.items()}
        warn_of_mismatch(ref, first, totals[names[0]], from_lattices=from_lattices)

        settings: dict[str, Setting] = {"align": self._rules.align, "missing": self._rules.missing}
        if from_lattices:
            settings |= {"lmwt": system.scale.lmwt, "wip": system.scale.wip, "oracle-by": self._rules.oracle_by}
        settings["separator"] = self._inputs.separator
        if self._column and (job.parse or "pos" in totals[names[0]]):
            settings["tags"] = self._column
        if self._inputs.ignore:
            settings["ignore"] = self._inputs.ignore
        return ScoreResult(
            paths=totals,
            scored=pairing.scored,
            missing=pairing.missing,
            extra=pairing.extra,
            reference=ref,
            hypotheses=found,
            notes=notes_on_absent(traits(ref), traits(first), totals[names[0]]),
            _tallies=tallies,
            _settings=settings | job.models,
        )


def _plan(ref: Corpus, system: System, annotator: Annotator) -> Job:
    """Whether to tag and whether to parse: only what the hypothesis lacks and the reference can judge."""
    wanted, given = traits(ref), traits_of(system.hyp)
    parse = wanted.parsed and not given.parsed and annotator.can_parse
    tag = (wanted.tagged or parse) and not given.tagged and (system.tagger is not None or annotator.can_tag)
    if parse and not (given.tagged or tag):
        raise InputError(given.name, None, "the parser needs tags, and there are none", "pass --tagger or --treebank")
    if given.tagged and system.tagger is not None:
        warn(f"{given.name} keeps its own tags, so the tagger is not used")
    if given.parsed and annotator.can_parse and not tag:
        warn(f"{given.name} is already parsed, and is scored as it is")
    return Job(tag, parse, system.tagger)


def _in_all(pairings: Sequence[Pairing]) -> tuple[str, ...]:
    """With `--missing skip`, systems can lack different utterances. Only those that all have can be compared."""
    common = set(pairings[0].scored).intersection(*(pairing.scored for pairing in pairings[1:]))
    if not common:
        raise InputError(cause="no utterance has a hypothesis from every system", remedy="decode one data set with all")
    if any(len(pairing.scored) > len(common) for pairing in pairings):
        warn(f"all systems are scored on the {counted(len(common), 'utterance')} that every one of them has")
    return tuple(id for id in pairings[0].scored if id in common)
