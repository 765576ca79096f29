"""The `paths` command."""

from __future__ import annotations

from fst.batch import check_frame_shift
from fst.errors import InputError, warn
from fst.search.nbest import check_n
from fst.search.pruning import check_beam
from latscore.api import arguments
from latscore.api.outputs import check_outputs
from latscore.corpus.tag_columns import with_column
from latscore.corpus.utterances import Corpus, Utterance, traits, with_traits
from latscore.formats.files import write_corpus
from latscore.formats.table import written_by
from latscore.options_base import takes
from latscore.pairing.by_id import Units, pair, select
from latscore.scoring.inputs import Inputs
from latscore.scoring.settling import settle
from latscore.search import path_details
from latscore.search.lattices import Lattices
from latscore.search.searcher import Searcher


@takes(arguments.Paths)
def paths(options: arguments.Paths) -> Corpus:
    """Take the "best", "oracle" or "mbr" path of each lattice, or its `nbest`; and write them to `output` if named.

    The oracle needs `ref`, and leaves out lattices that have no reference. A transcript is its own best path.
    """
    path, nbest = options.path, options.nbest
    _check(options)
    check_outputs(options, options.hyp)
    if options.ref is not None and path != "oracle":
        warn(f"the reference plays no part in the {path} path; for the oracle path, add --path oracle")
    inputs, reference = Inputs(options), None
    if options.ref is not None and path == "oracle":
        reference = with_column(inputs.reference(options.ref), options.tags)
    opened = inputs.hypothesis(options.hyp)
    inputs.warn_of_unseen()
    if inputs.segments and options.format == "ctm":
        warn("the CTM has each utterance's own id and times; to place it in the recordings, give `score` --segments")
    best_only = path == "best" and not nbest and not options.posteriors

    def search(searcher: Searcher) -> dict[str, list[Utterance]]:
        shift = searcher.batch.seconds_per_frame(options.frame_shift)
        if path == "mbr":
            return {path: path_details.consensus(searcher, shift, options.separator)}
        if nbest:
            routes = searcher.nbest(nbest, options.distinct)
        else:
            routes = searcher.best if path == "best" else searcher.oracle(options.oracle_by)
        utterances = path_details.detailed(searcher, routes, shift, with_posteriors=options.posteriors)
        return {path: path_details.ranked(routes, utterances) if nbest else utterances}

    if isinstance(opened, Lattices):
        if path == "oracle":
            opened.check_oracle(reference, options.oracle_by)
        if reference is not None:
            opened = opened.with_ids_of(reference, fold_case=options.folds_case)
        opened.warn_of_ids()
        fate = "the list is empty" if nbest else "the hypothesis is taken as empty"
        each = opened.map(
            search, opened.scale, reference, beam=options.beam, jobs=options.jobs, fate=fate, best_only=best_only
        )
        lmwt = None if opened.stream.has_own_weights else opened.scale.lmwt
        found = with_traits(opened.corpora(each)[path], ranked=bool(nbest), lmwt=lmwt)
    elif best_only and options.beam is None:
        found = opened
    else:
        lacking = f"{path} path" if path != "best" else "alternatives to rank or weigh"
        raise InputError(traits(opened).name, None, f"a transcript has no {lacking}", "give lattices")
    if reference is not None:
        pair(reference, found, "skip")
        found = select(found, [id for id in found if id in reference])
        found = settle({path: found}, Units(reference), "matches", inputs.limits)[path]
    found = with_column(found, options.tags)
    if options.output is not None and reference is None and (options.spell_numbers or options.normalise == "speech"):
        name = "the output" if options.output == "-" else options.output
        warn(f"{name} has only the first reading of any number; for all to count, spell numbers when you score")
    write_corpus(found, options.output, options.format, options.separator, written_by("paths"))
    return found


def _check(options: arguments.Paths) -> None:
    if options.nbest is not None:
        check_n(options.nbest)
        if options.path != "best":
            raise InputError(cause=f"--nbest and --path {options.path} contradict each other", remedy="keep one")
    if options.format == "sausages" and options.path != "mbr":
        raise InputError(cause="confusion networks come from minimum Bayes risk decoding", remedy="add --path mbr")
    check_beam(options.beam)
    check_frame_shift(options.frame_shift)
