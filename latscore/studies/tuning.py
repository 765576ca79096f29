"""Choose each system's LM weight and insertion penalty on a development set."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from fst.batch import Scale
from fst.errors import InputError, advising, check_choice, counted, warn
from fst.formats.table import FORMATS
from latscore.corpus.utterances import Corpus, traits
from latscore.metrics.table import MEASURES
from latscore.options import Development, Grids, HypothesisFormat, Symbols, Tuning, Weights
from latscore.scoring import reaches
from latscore.scoring.experiment import Experiment, System
from latscore.scoring.inputs import Inputs, Transcripts


def tuned(experiment: Experiment) -> Experiment:
    """Give each system that has `--dev` the weights that are best there. A weight that the user fixed stays."""
    options = experiment.options.group(Tuning)
    check_choice("the measure to optimise", options.optimise, MEASURES)
    check_development(any(one.options.group(Development).dev is not None for one in experiment.systems), options)
    if options.dev_ref is None:
        if (options.optimise, options.lmwt_grid, options.wip_grid) != (
            Tuning.optimise,
            Grids.lmwt_grid,
            Grids.wip_grid,
        ):
            warn("--optimise, --lmwt-grid and --wip-grid have no effect without --dev")
        return experiment
    inputs, ref = open_development(experiment.inputs, options.dev_ref)
    test = experiment.reference
    if seen := sum(id in test and one.words == test[id].words for id, one in ref.items()):
        warn(f"the development set shares {counted(seen, 'utterance')} with the test set, which flatters the scores")
    development = Experiment(inputs, experiment.annotator, ref, [])
    return replace(experiment, systems=[_tuned(system, development, options) for system in experiment.systems])


def check_development(has_lattices: bool, options: Grids) -> None:
    if has_lattices != (options.dev_ref is not None):
        raise InputError(
            cause="tuning needs both --dev and --dev-ref", remedy="give development lattices and their reference"
        )


def open_development(inputs: Inputs, dev_ref: Transcripts) -> tuple[Inputs, Corpus]:
    """The development reference, and inputs that follow it, without `--segments` that are only the test set's."""
    with advising(reaches.of_development()):
        ref = (inputs := copy(inputs)).reference(dev_ref, development=True)
    named = {name.casefold() for one in inputs.segments.values() for name in (one.id, one.recording)}
    own = [*ref, *(one.document or "" for one in ref.values()), *(one.recording for one in traits(ref).timeline)]
    if inputs.segments and named.isdisjoint(map(str.casefold, own)):
        inputs.segments = {}
    return inputs, ref


def _tuned(system: System, development: Experiment, options: Tuning) -> System:
    from latscore.studies.sweep import grid_of, swept

    dev, fixed = system.options.group(Development).dev, system.options.group(Weights)
    if dev is None:
        return system
    if isinstance(system.hyp, Corpus):
        raise InputError(traits(system.hyp).name, None, "a transcript has no weights to tune", "give lattices")
    if None not in (fixed.lmwt, fixed.wip):
        raise InputError(cause="with both --lmwt and --wip there is nothing to tune", remedy="leave out one, or --dev")
    format = system.options.group(HypothesisFormat).hyp_format
    # The development set may be in another format, unless this is one that content cannot show.
    by_name = any(one.name == format and not one.function("recognises") for one in FORMATS)
    reading = HypothesisFormat(words=system.options.group(Symbols).words, hyp_format=format if by_name else None)
    grid = grid_of(
        options.lmwt_grid if fixed.lmwt is None else fixed.lmwt, options.wip_grid if fixed.wip is None else fixed.wip
    )
    with advising(system.reach), advising(reach := reaches.of_development()):
        on_dev = replace(system, hyp=development.inputs.lattices(dev, reading, swept=True), reach=reach)
        best = swept(replace(development, systems=[on_dev]), grid, options.optimise, tuning=True).best
    return replace(system, scale=Scale(best.lmwt, best.wip), tuned_for=options.optimise)
