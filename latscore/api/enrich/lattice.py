"""The `enrich lattice` command."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fst.batch import Batch, Scale
from fst.errors import InputError, advising, check_choice, require, warn
from fst.formats.kaldi.writer import flags_to_score
from fst.search.pruning import check_beam
from latscore.api import arguments
from latscore.corpus.utterances import traits
from latscore.enrich.destination import Destination
from latscore.enrich.lattices import tagger_for
from latscore.enrich.speech import Speech
from latscore.metrics.table import MEASURES
from latscore.models.annotator import Annotator
from latscore.models.tagging.hmm import Hmm
from latscore.models.tagging.hmm_lattices import LatticeTagger
from latscore.normalise.tokeniser import signed_splitting
from latscore.options import Counting
from latscore.options_base import takes
from latscore.scoring import reaches
from latscore.scoring.experiment import Experiment, System
from latscore.scoring.inputs import Inputs
from latscore.scoring.signature import Setting, settings_of, signature
from latscore.search.lattices import Lattices
from latscore.search.searcher import Searcher
from latscore.studies.enrichment import TaggingPoint, TaggingResult
from latscore.studies.sweep import grid_of, numbers
from latscore.studies.tagger_tuning import Grid, tuned
from latscore.studies.tuning import check_development, open_development

_HEAVIEST = 1e6


@takes(arguments.EnrichLattice)
def enrich_lattice(options: arguments.EnrichLattice) -> TaggingResult:
    """Compose word lattices with a hidden Markov tagger trained on `treebank`, and write word|TAG lattices.

    `output` is a new decode directory, or one archive if it ends in .gz or .ark; words.txt is written beside the
    lattices. The tagger's costs, times its weight, are added to the graph costs. Given `dev` and `dev_ref`, each of
    the three weights that is not set is tuned for `optimise`: by default POS-WER, or WER if `dev_ref` has no tags.
    """
    grid = Grid(
        numbers(
            "the tagger's weights",
            options.tagger_weight_grid if options.tagger_weight is None else options.tagger_weight,
        ),
        grid_of(
            options.lmwt_grid if options.lmwt is None else options.lmwt,
            options.wip_grid if options.wip is None else options.wip,
        ),
    )
    _check(options, grid)
    require("pynini", "fst")
    speech = Speech(inputs := Inputs(options))
    lattices = inputs.lattices(options.hyp).with_symbols_split()
    table = lattices.need_words().table
    read_from = options.hyp, table.name, options.treebank, options.dev, options.dev_ref
    destination = Destination(options.output, options.write_words, *read_from)
    hmm = Hmm.train(spoken := speech.treebank(options.treebank))
    tagger = tagger_for(lattices, hmm, speech)
    weight, scale = arguments.TAGGER_WEIGHT if options.tagger_weight is None else grid.weights[0], lattices.scale
    optimise, points = None, tuple[TaggingPoint, ...]()
    if options.dev_ref is not None:
        dev_inputs, ref = open_development(inputs, options.dev_ref)
        with advising(reach := reaches.of_development()):
            on_dev = inputs.lattices(options.dev).with_symbols_split()
        optimise = options.optimise or ("pos_wer" if traits(ref).tagged else "wer")
        own = tagger if on_dev.need_words().table == table else tagger_for(on_dev, hmm, speech)
        system = System(on_dev, options, grid.scales[len(grid.scales) // 2], reach=reach)
        annotator = Annotator(options, spoken, inputs.normaliser)
        development = Experiment(dev_inputs, annotator, ref, [system], speech.column)
        with advising(reach):
            best, points = tuned(development, own, grid, optimise, beam=options.beam, tag_beam=options.tag_beam)
        weight, scale = best.tagger_weight, Scale(best.lmwt, best.wip)
    inputs.warn_of_unseen()

    first: dict[str, Setting] = {"tagger": hmm.fingerprint, "tagger-weight": weight, "tag-beam": options.tag_beam}
    found = {**lattices.signed_weights(scale), "tuned-for": optimise, **speech.found}
    found |= signed_splitting(lattices.traits.splits)
    settings = first | settings_of(options, found=found | {"documents": "yes" if options.documents else None})
    defaults = ("align", Counting.align), ("missing", Counting.missing)  # They count only in tuning.
    signed = signature(dict(one for one in settings.items() if one not in defaults))
    with destination.open(tagger.table, signed) as store:
        count, read, written = _write(store, lattices, tagger, weight, scale, options)
    flags = flags_to_score(scale, destination.words_file)
    notes = (f"score the new lattices with {flags}",) if flags else ()
    return TaggingResult(signed, count, read, written, weight, scale.lmwt, scale.wip, points, notes)


def _check(options: arguments.EnrichLattice, grid: Grid) -> None:
    check_beam(options.beam)
    for weight in grid.weights:
        if not 0 <= weight <= _HEAVIEST:
            remedy = f"give 0 to {_HEAVIEST:,.0f}, such as 0.5"
            raise InputError(cause=f"the tagger's weight is {weight}", remedy=remedy)
    if not options.tag_beam >= 0:
        raise InputError(cause=f"the tag beam is {options.tag_beam}", remedy="give --tag-beam 0 or more, or inf")
    check_choice("the measure to optimise", options.optimise or "wer", MEASURES)
    check_development(options.dev is not None, options)
    if options.dev is not None and None not in (options.tagger_weight, options.lmwt, options.wip):
        cause = "with --tagger-weight, --lmwt and --wip there is nothing to tune"
        raise InputError(cause=cause, remedy="leave out one, or --dev")
    tuning = ("optimise", "tagger_weight_grid", "lmwt_grid", "wip_grid", "align", "missing", "documents")
    if options.dev is None and any(getattr(options, name) != getattr(type(options), name) for name in tuning):
        warn("--align, --missing, --documents, --optimise and the grids have no effect without --dev")


def _write(
    store: Callable[[Batch], object],
    lattices: Lattices,
    tagger: LatticeTagger,
    weight: float,
    scale: Scale,
    options: arguments.EnrichLattice,
) -> tuple[int, int, int]:
    """Return the number of lattices, and of arcs before and after tagging."""

    def write(words: Searcher) -> tuple[int, int, int]:
        batch, arcs = words.batch, 0
        for tagged in tagger.tag(batch, scale, options.tag_beam):
            store(replace(tagged.weighted(weight), frame_shift=batch.frame_shift))
            arcs += len(tagged.batch.label)
        return len(batch), len(batch.label), arcs

    done = lattices.map(write, scale, beam=options.beam, jobs=1, fate="written as empty")
    count, read, written = map(sum, zip(*done, strict=True))
    return count, read, written
