"""The steps from an open hypothesis to its counts: search, pair, annotate, align."""

from __future__ import annotations

from dataclasses import dataclass

from fst.batch import Scale
from fst.errors import InputError, check_choice, warn
from fst.parallel import thread_count
from latscore.analysis.checks import notes_on_absent, warn_of_mismatch
from latscore.analysis.result import ScoreResult
from latscore.analysis.signature import Setting, signature
from latscore.annotate.annotator import Annotator
from latscore.choices import ALIGNMENTS, MISSING, ORACLE_BY
from latscore.corpus.conllu import with_column
from latscore.corpus.model import Corpus, traits
from latscore.corpus.pairing import pair, select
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


def evaluate(ref: Corpus, hyp: Opened, scale: Scale, annotator: Annotator, inputs: Inputs, rules: Rules) -> ScoreResult:
    tag, parse = _plan(ref, hyp, annotator)
    offers = [traits(ref).offered, traits_of(hyp).offered]
    compare_tags = not all(offers) or choose_column(rules.tags, offers) is not None
    if not compare_tags:
        warn(f"tags are not scored: of {traits(ref).name} and {traits_of(hyp).name}, one has only XPOS, one only UPOS")
    column = choose_column(rules.tags, offers + (annotator.offers() if tag or parse else []))
    ref = with_column(ref, column)
    if tag or parse:
        annotator.use_column(column)

    settings: dict[str, Setting] = {"align": rules.align, "missing": rules.missing}
    if isinstance(hyp, Lattices):
        found = hyp.paths(["best", "oracle"], scale, ref, rules.oracle_by, rules.jobs)
        settings |= {"lmwt": scale.lmwt, "wip": scale.wip, "oracle-by": rules.oracle_by}
    else:
        found = {"best": hyp}
    pairing = pair(ref, found["best"], rules.missing)
    ref = select(ref, pairing.scored)
    corpora = [with_column(select(corpus, pairing.scored), column) for corpus in found.values()]
    found = dict(zip(found, annotator.annotate(corpora, tag=tag, parse=parse), strict=True))

    tallies = {path: tally(ref, corpus, rules.align, compare_tags=compare_tags) for path, corpus in found.items()}
    totals = {path: counted.table.total() for path, counted in tallies.items()}
    warn_of_mismatch(ref, found["best"], totals["best"], from_lattices=isinstance(hyp, Lattices))
    settings["separator"] = inputs.separator
    if column and (parse or "pos" in totals["best"]):
        settings["tags"] = column
    if inputs.ignore:
        settings["ignore"] = inputs.ignore
    settings |= {role: annotator.fingerprint(role) for role, used in (("tagger", tag), ("parser", parse)) if used}
    notes = notes_on_absent(traits(ref), traits(found["best"]), totals["best"])
    return ScoreResult(
        signature(settings), totals, pairing.scored, pairing.missing, pairing.extra, ref, found, notes, tallies
    )


def _plan(ref: Corpus, hyp: Opened, annotator: Annotator) -> tuple[bool, bool]:
    """Whether to tag and whether to parse: only what the hypothesis lacks and the reference can judge."""
    wanted, given = traits(ref), traits_of(hyp)
    parse = wanted.parsed and not given.parsed and annotator.has("parser")
    tag = (wanted.tagged or parse) and not given.tagged and annotator.has("tagger")
    if parse and not (given.tagged or tag):
        raise InputError(given.name, None, "the parser needs tags, and there are none", "pass --tagger or --treebank")
    if given.tagged and annotator.tagger_named:
        warn(f"{given.name} keeps its own tags, so the tagger is not used")
    if given.parsed and annotator.has("parser") and not tag:
        warn(f"{given.name} is already parsed, and is scored as it is")
    return tag, parse
