"""The `annotate` command."""

from __future__ import annotations

from fst.errors import InputError, warn
from fst.io.streams import StrPath
from latscore.api import arguments
from latscore.api.outputs import check_outputs
from latscore.corpus.tag_columns import choose_column
from latscore.corpus.utterances import Corpus, traits
from latscore.formats import files
from latscore.formats.table import written_by
from latscore.models.frames.annotating import with_frames
from latscore.models.frames.model import open_frames, target_verbs
from latscore.models.plan import Job, carry_out, check_annotatable
from latscore.options import FRAME_ARCS, FRAME_NBEST
from latscore.options_base import takes
from latscore.scoring.inputs import Inputs, traits_of
from latscore.search.lattices import Lattices


@takes(arguments.Annotate)
def annotate(options: arguments.Annotate) -> Corpus:
    """Tag, parse and label a transcript or the best paths of lattices, and write them to `output` if one is named.

    A parser replaces any trees and a labeller any roles. Both work from the input's own tags unless `retag` is set.
    A tagger alone always replaces the tags. Roles go on spans if `format` is "props", and else on heads. The input's
    own predicates are labelled, unless it has none or `find_predicates` is set.

    With the model `frames`, each utterance gets its verb frames instead. They come from the whole of a lattice if
    `format` is "jsonl", which is then the default; otherwise the default is "conllu".
    """
    format = options.format or ("conllu" if options.frames is None else "jsonl")
    check_outputs(options, options.hyp)
    inputs = Inputs(options)
    if options.frames is not None:
        found = _with_frames(options, options.frames, inputs, format)
    else:
        found = _with_syntax(options, inputs, format)
    files.write_corpus(found, options.output, format, options.separator, written_by("annotate"))
    return found


def _with_frames(options: arguments.Annotate, path: StrPath, inputs: Inputs, format: str) -> Corpus:
    others = options.treebank, options.parser, options.tagger, options.roles
    if options.retag or options.find_predicates or any(one is not None for one in others):
        raise InputError(cause="--frames works from words alone, with no other model", remedy="annotate twice")
    model = open_frames(path)
    finder = model.finder(target_verbs(options.verbs, inputs.normaliser), options.nbest, options.prune_to)
    opened = inputs.hypothesis(options.hyp)
    inputs.warn_of_unseen()
    return with_frames(opened, model, finder, format, options.jobs)


def _with_syntax(options: arguments.Annotate, inputs: Inputs, format: str) -> Corpus:
    """With tags, trees and roles, as far as there are models for them."""
    roles = None if options.roles is None else "spans" if format == "props" else "heads"
    if (options.verbs, options.nbest, options.prune_to) != (None, FRAME_NBEST, FRAME_ARCS):
        raise InputError(cause="--verbs, --nbest and --prune-to need a frame model", remedy="pass --frames MODEL")
    if roles and format in ("text", "pos"):
        raise InputError(cause=f"--format {format} cannot hold roles", remedy="use conllu, conll09 or props")
    if options.find_predicates and not roles:
        raise InputError(cause="--find-predicates needs a role labeller", remedy="pass --roles MODEL")
    annotator = inputs.annotator()
    named = annotator.named_tagger(options.tagger)
    parse = annotator.can_parse and roles != "spans"  # Spans need no trees.
    if not parse and named is None and not roles:
        remedy = "pass --treebank, --parser, --tagger, --roles or --frames"
        raise InputError(cause="there is no model to annotate with", remedy=remedy)
    opened = inputs.hypothesis(options.hyp)
    inputs.warn_of_unseen()
    known = traits_of(opened)
    if isinstance(opened, Corpus):
        check_annotatable(opened)
    tag = options.retag or not (parse or roles) or not known.tagged
    if tag and named is None and not annotator.can_tag:
        raise InputError(known.name, None, "it needs tags, and there is no tagger", "pass --tagger or --treebank")
    if named is not None and not tag:
        done = "parsed" if parse else "labelled"
        warn(f"{known.name} is {done} with its own tags; to use the tagger's, pass --retag")
    annotator.use_column(column := choose_column(options.tags, annotator.offers() + ([] if tag else [known.offered])))
    hyp = opened.best_paths(options.jobs) if isinstance(opened, Lattices) else opened
    if roles and known.roles and not options.find_predicates and not any(one.predicates for one in hyp.values()):
        warn(f"{known.name}: its column of predicates is empty; to predict them, pass --find-predicates")
    job = Job(tag, parse, named, roles, options.find_predicates, None if tag else column)
    found = carry_out([job], [{"best": hyp}], annotator)[0]["best"]
    if (tags := options.tags) and (made := traits(found).column) not in (None, tags):
        warn(f"the tagger was trained on {str(made).upper()}, so --tags {tags} has no effect; train one with that flag")
    return found
