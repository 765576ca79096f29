"""The open inputs of one run: a reference, the systems to score against it, and the models that annotate them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from fst.advice import Reach, reach
from fst.batch import Scale
from fst.errors import InputError, warn
from latscore.corpus.utterances import Corpus, traits
from latscore.models.annotator import Annotator
from latscore.models.interfaces import Tagger
from latscore.options import OracleBy, Resampling, Symbols, Tagging, Weights
from latscore.options_base import Options
from latscore.pairing.speakers import with_speakers
from latscore.scoring.inputs import Hypotheses, Inputs, Opened, Transcripts, traits_of
from latscore.search.lattices import Lattices


@dataclass(frozen=True, slots=True)
class System:
    hyp: Opened
    options: Options
    """Those that can differ between systems."""
    scale: Scale
    tagger: Tagger | None = None
    tuned_for: str | None = None
    """The measure that its scale was chosen by on a development set."""
    reach: Reach = field(default_factory=reach)
    """How flags reach it, for the advice in messages about it."""

    @classmethod
    def of(cls, hyp: Opened, options: Options, annotator: Annotator) -> System:
        weights = options.group(Weights)
        if isinstance(hyp, Corpus) and (weights.lmwt, weights.wip, options.group(Symbols).words) != (None, None, None):
            warn(f"--lmwt, --wip and --words apply to lattices, and {traits(hyp).name} is a transcript")
        scale = hyp.scale if isinstance(hyp, Lattices) else Scale()
        return cls(hyp, options, scale, annotator.named_tagger(options.group(Tagging).tagger))


@dataclass(frozen=True, slots=True)
class Experiment:
    inputs: Inputs
    annotator: Annotator
    reference: Corpus
    systems: Sequence[System]
    column: str | None = None
    """The tag column, if it is settled already."""

    @property
    def options(self) -> Options:
        return self.inputs.options

    def oracle_by(self, system: System) -> str:
        """Beside a joint system, lattices without tags can only have their oracle by words."""
        joint = any(isinstance(one.hyp, Lattices) and one.hyp.traits.tagged for one in self.systems)
        return "words" if joint and not traits_of(system.hyp).tagged else self.options.group(OracleBy).oracle_by


def check_models(annotator: Annotator, reference: Corpus) -> None:
    """A model's output can only be scored against a reference that has the like."""
    if annotator.parser is not None and not traits(reference).parsed:
        warn(f"parses are not scored, as {traits(reference).name} has no trees; give a CoNLL-U treebank as REF")
    if annotator.labeller is not None and traits(reference).roles is None:
        cause = "there are no semantic roles to hold those of --roles against"
        raise InputError(traits(reference).name, None, cause, "give a reference that has roles, or leave that flag out")


def open_reference(inputs: Inputs, ref: Transcripts) -> Corpus:
    """The reference of a run, with its speakers if the command has a use for them."""
    reference = inputs.reference(ref)
    if isinstance(inputs.options, Resampling):
        return with_speakers(reference, inputs.options.utt2spk, inputs.encoding)
    return reference


def open_experiment(
    options: Options, ref: Transcripts, hyp: Hypotheses | None, *, lattices: bool = False, swept: bool = False
) -> Experiment:
    """Open the inputs of a command with one system. It may have to be `lattices`, whose weights may be `swept`.

    Without `hyp`, the reference's file holds both sides.
    """
    inputs = Inputs(options)
    if hyp is None:
        inputs.share(hyp := ref)
    reference, opened = (
        open_reference(inputs, ref),
        (inputs.lattices if lattices else inputs.hypothesis)(hyp, swept=swept),
    )
    inputs.warn_of_unseen()
    check_models(annotator := inputs.annotator(), reference)
    return Experiment(inputs, annotator, reference, [System.of(opened, options, annotator)])
