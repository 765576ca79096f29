"""The `compare` command."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fst.errors import InputError, advising, check_choice, quoted, some, warn
from fst.symbols import SymbolTable
from latscore.api import arguments
from latscore.api.outputs import check_outputs, write_page
from latscore.corpus.utterances import Corpus
from latscore.metrics.table import MEASURES
from latscore.options import TESTS, SystemOptions
from latscore.options_base import options_of, takes
from latscore.scoring import reaches
from latscore.scoring.experiment import Experiment, System, check_models, open_reference
from latscore.scoring.inputs import Inputs, traits_of
from latscore.scoring.pipeline import SystemPaths, run
from latscore.scoring.result import ScoreResult
from latscore.scoring.saved.merging import comparable
from latscore.scoring.saved.results import Saved
from latscore.scoring.saved.systems import check_saved, saved_system, with_common_speakers
from latscore.search.lattices import Lattices
from latscore.search.paths import Search
from latscore.stats.resampling import Resampler, check_resampling
from latscore.stats.significance import Procedure
from latscore.studies.comparison import CompareResult, compare_results
from latscore.studies.tuning import tuned

_BySystem = Mapping[str, Mapping[str, Any]]
"""The values of each per-system option, by system."""


@takes(arguments.Compare)
def compare(options: arguments.Compare) -> CompareResult:
    """Score systems alike, and test every difference between their best paths.

    `systems` maps names to what `score` takes as a hypothesis, or to results that it returned or saved. If all are
    results, `ref` may be None. `words`, `lmwt`, `wip`, `tagger` and `hyp_format` take one value for all systems or a
    dict by name. `test` names further tests to run, or "all". `primary` is the key of a measure, such as "las".
    """
    systems = options.systems
    if not isinstance(systems, Mapping) or len(systems) < 2 or not all(systems):
        raise InputError(cause="a comparison needs two or more named systems", remedy="give each as NAME=HYP")
    check_resampling(options.unit, options.resamples, options.seed)
    if options.primary is not None:
        check_choice("the primary measure", options.primary, MEASURES)
    check_outputs(options, options.ref, *systems.values())
    each = {
        name: _by_name(one.flag, getattr(options, name), systems) for name, one in options_of(SystemOptions).items()
    }
    inputs = Inputs(options)
    saved = {name: found for name, hyp in systems.items() if (found := saved_system(hyp))}
    fresh = {name: hyp for name, hyp in systems.items() if name not in saved}
    check_saved(saved, each, inputs, alone=not fresh)
    if options.all_measures or (options.primary and MEASURES[options.primary].needs_all_measures):
        saved = {name: one.with_all_measures() for name, one in saved.items()}
    if fresh and options.ref is None:
        cause = f"there is no reference to score {some(fresh)} against"
        raise InputError(cause=cause, remedy="give REF first; only saved results can do without")
    if not fresh and any(model is not None for model in (options.treebank, options.parser, options.roles)):
        warn("saved results keep their tags, trees and roles, so no model is used")
    reference = None if options.ref is None else open_reference(inputs, options.ref)
    if "" in each["dev"]:
        raise InputError(cause="each system has development lattices of its own", remedy="write --dev NAME=HYP")
    results: dict[str, ScoreResult] = {}
    if fresh and reference is not None:
        experiment = _experiment(fresh, each, inputs, reference)
        if options.unit == "speaker":  # Fail before the long work.
            Resampler.of(reference, options.unit, options.resamples, options.seed)
        search = Search.for_paths(["oracle"], drawings=options.html is not None)
        scored = run(experiment, search, SystemPaths.score, measure=MEASURES.get(options.primary or ""))
        results = dict(zip(fresh, scored, strict=True))
    if saved:
        alike = comparable([saved.get(name) or Saved.of(results[name], name) for name in systems], reference)
        results = {
            name: replace(one.result(), _sketches=results[name]._sketches if name in results else ())._signed(options)
            for name, one in zip(systems, alike, strict=True)
        }
        results = with_common_speakers(results, reference, options.utt2spk, inputs.encoding)
    resampler = Resampler.of(next(iter(results.values())).reference, options.unit, options.resamples, options.seed)
    tests = set(TESTS if "all" in options.test else options.test)
    result = compare_results(results, resampler, Procedure(tests, options.correction, options.primary))
    write_page(result, options)
    return result


def _experiment(hyps: Mapping[str, object], each: _BySystem, inputs: Inputs, reference: Corpus) -> Experiment:
    """Open and tune the systems. A value for all of them goes only to those that can use it."""
    check_models(annotator := inputs.annotator(), reference)
    systems, used = [], set[str]()
    for name, hyp in hyps.items():
        own = SystemOptions(**{key: values.get(name, values.get("")) for key, values in each.items()})
        with advising(reach := reaches.of_system(name)):
            opened = inputs.hypothesis(hyp, own)
        fits = dict.fromkeys(("words", "lmwt", "wip"), isinstance(opened, Lattices))
        fits["tagger"] = not traits_of(opened).tagged
        shared = [key for key in fits if name not in each[key]]
        used.update(key for key in shared if fits[key])
        own = SystemOptions(**vars(own) | {key: None for key in shared if not fits[key]})
        systems.append(replace(System.of(opened, own, annotator), reach=reach))
    experiment = tuned(Experiment(inputs, annotator, reference, systems))
    for key in fits:
        if "" in each[key] and key not in used:
            warn(f"--{key} without a system's name applies to none of these systems")
    named = zip(hyps, experiment.systems, strict=True)
    if each["dev"] and (
        untuned := [name for name, one in named if isinstance(one.hyp, Lattices) and not one.tuned_for]
    ):
        warn(f"only some systems are tuned, which is unfair to {some(untuned)}")
    inputs.warn_of_unseen()
    return experiment


def _by_name(flag: str, value: Any, systems: Mapping[str, object]) -> dict[str, Any]:
    if not isinstance(value, Mapping) or isinstance(value, SymbolTable):
        return {} if value is None else {"": value}
    for name in value:
        if name and name not in systems:
            raise InputError(cause=f"{flag} names {quoted(name)}, which is no system", remedy=f"use {some(systems)}")
    return dict(value)
