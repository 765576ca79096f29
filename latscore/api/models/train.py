"""The `train` command."""

from __future__ import annotations

from pathlib import Path

from fst.errors import InputError, advising, check_choice
from fst.io.streams import Source
from latscore.api import arguments
from latscore.api.outputs import check_outputs
from latscore.corpus.tag_columns import with_column
from latscore.corpus.utterances import Corpus, traits
from latscore.models import model_file
from latscore.models.frames.model import listed, target_verbs
from latscore.models.frames.rules.grammar import Supplied
from latscore.models.frames.rules.notation import Text
from latscore.models.frames.training import Development, train_frames
from latscore.models.roles import chunker, training
from latscore.models.table import DEFAULT_METHOD, open_chunker, train_models
from latscore.options import FRAME_FUNCTIONS
from latscore.options_base import options_of, takes
from latscore.scoring import reaches
from latscore.scoring.inputs import Inputs


@takes(arguments.Train)
def train(options: arguments.Train) -> Path:
    """Train a "tagger", "parser", "chunker", "roles" or "frames" model, write it to `output` and return that path.

    `data` is a treebank. A tagger can also learn from word|TAG text. For roles it is a props file of spans, and
    `treebank` has their trees; `chunker` names a trained chunker, and `features` is "extended" or "published".

    The file of a parser or a labeller holds a tagger too, for hypotheses without tags. `method` is the tagger's:
    "udpipe", "perceptron" or "maxent"; by default the last for roles, and else the first.

    A frame model is tuned on the trees `dev_ref` and their lattices `dev`. `units`, `chunk_rules` and `valency` are
    files that replace what it would induce. `epochs` is its rounds of boosting.
    """
    kind, epochs = options.kind, options.epochs
    _check(options)
    check_outputs(options, options.data)
    inputs, method = Inputs(options), options.method or ("maxent" if kind == "roles" else DEFAULT_METHOD)
    inputs.normaliser.need_treebank_words()
    if kind == "roles":
        parts = _train_roles(options, inputs, method)
    else:
        sentences = with_column(inputs.treebank(options.data), options.tags)
        if kind == "chunker":
            chunker.check_trees(sentences)
            parts = {"chunker": chunker.train(sentences, epochs)}
        elif kind == "frames":
            parts = _train_frames(sentences, options, inputs)
        else:
            parts = train_models(
                sentences, ["parser", "tagger"] if kind == "parser" else [kind], method, epochs, options.jobs
            )
    model_file.save(parts, options.output)
    return Path(options.output)


def _check(options: arguments.Train) -> None:
    kind = options.kind
    check_choice("the kind of model", kind, arguments.MODEL_KINDS)
    unused = ["method"] if kind in ("chunker", "frames") else []
    unused += [] if kind == "roles" else options_of(arguments.RoleTraining)
    unused += [] if kind == "frames" else options_of(arguments.FrameTraining)
    for name in unused:
        if getattr(options, name) is not None:
            flag = options_of(arguments.Train)[name].flag
            raise InputError(cause=f"`train {kind}` has no use for {flag}", remedy="leave it out")
    if options.epochs is not None and options.epochs < 1:
        raise InputError(cause=f"the number of epochs is {options.epochs}", remedy="give --epochs 1 or more")


def _train_roles(options: arguments.Train, inputs: Inputs, method: str) -> dict[str, model_file.Part]:
    if options.treebank is None:
        raise InputError(cause="the spans need their trees, to learn chunks from", remedy="pass --treebank FILE")
    given = None if options.chunker is None else open_chunker(options.chunker)
    spans = inputs.as_written(options.data, "the spans")
    trees = with_column(inputs.as_written(options.treebank), options.tags)
    own_tags = traits(spans).tagged and not (options.tags and traits(trees).offered)
    sentences = training.with_trees(spans, trees, inputs.normaliser, own_tags=own_tags)
    parts = training.train(sentences, trees, given, options.epochs, published=options.features == "published")
    return parts | train_models(sentences, ["tagger"], method, None, options.jobs)


def _train_frames(treebank: Corpus, options: arguments.Train, inputs: Inputs) -> dict[str, model_file.Part]:
    development = _development(options, inputs)
    paths = options.units, options.chunk_rules, options.valency
    texts = (None if path is None else Text.read(Source.file(path, encoding=inputs.encoding)) for path in paths)
    relations = listed("--functions", FRAME_FUNCTIONS if options.functions is None else options.functions)
    verbs = target_verbs(options.verbs, inputs.normaliser)
    return train_frames(treebank, development, Supplied(*texts), relations, verbs, options.epochs).parts()


def _development(options: arguments.Train, inputs: Inputs) -> Development | None:
    if options.dev is None:
        if (options.words, options.lmwt, options.wip) != (None, None, None):
            cause = "--words, --lmwt and --wip are for development lattices"
            raise InputError(cause=cause, remedy="pass those with --dev")
        return None if options.dev_ref is None else Development(inputs.treebank(options.dev_ref), None)
    if options.dev_ref is None:
        raise InputError(cause="--dev needs the trees of its utterances", remedy="pass them with --dev-ref")
    with advising(reaches.of_other_text().rewording(reaches.CONVERTED_FIRST)):
        reference, lattices = inputs.reference(options.dev_ref, development=True), inputs.lattices(options.dev)
    lattices.need_words()
    return Development(reference, lattices)
