"""The `train` and `annotate` commands."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fst.errors import InputError, check_choice, warn
from fst.outputs import check_writable
from fst.streams import StrPath
from latscore.annotate import maxent, perceptron, store
from latscore.annotate.annotator import Annotator
from latscore.annotate.interfaces import NO_TAG
from latscore.annotate.plan import Job, carry_out
from latscore.annotate.training import check_treebank, train_parts
from latscore.choices import MODEL_KINDS, OUTPUT_FORMATS, TAGGER_METHODS, TIMEOUT
from latscore.corpus import files
from latscore.corpus.conllu import with_column
from latscore.corpus.files import Transcripts
from latscore.corpus.model import Corpus, tag_set, traits
from latscore.decode.inputs import Hypotheses, Inputs, ReadOptions, Words, choose_column, traits_of
from latscore.decode.lattices import Lattices

if TYPE_CHECKING:
    from typing_extensions import Unpack


def train(
    kind: str,
    data: Transcripts,
    output: StrPath,
    *,
    method: str = "udpipe",
    tags: str | None = None,
    separator: str = "|",
    epochs: int | None = None,
    jobs: int | None = None,
    **reading: Unpack[ReadOptions],
) -> Path:
    """Train a "tagger" or a "parser" on a treebank, write it to `output` and return that path.

    A tagger can also learn from word|TAG text. A parser's file holds a tagger too, for hypotheses without tags.
    `method` is the tagger's: "udpipe", "perceptron" or "maxent".
    """
    check_choice("the kind of model", kind, MODEL_KINDS)
    check_choice("the method", method, TAGGER_METHODS)
    if epochs is not None and epochs < 1:
        raise InputError(cause=f"the number of epochs is {epochs}", remedy="give --epochs 1 or more")
    check_writable(output, data)
    treebank = with_column(Inputs(separator, (), False, reading).treebank(data), choose_column(tags, []))
    roles = ["parser", "tagger"] if kind == "parser" else ["tagger"]
    for role in roles:
        check_treebank(treebank, role)
    parts = {}
    if method != "udpipe":
        parts[roles.pop()] = _train_tagger(treebank, method, epochs if kind == "tagger" else None)
    store.save(train_parts(treebank, roles, epochs, jobs) | parts, output)
    return Path(output)


def _train_tagger(treebank: Corpus, method: str, epochs: int | None) -> store.Part:
    sentences = [(one.words, [tag or NO_TAG for tag in one.tags or ()]) for one in treebank.values() if one.words]
    data = (perceptron.train if method == "perceptron" else maxent.train)(sentences, epochs)
    return store.Part(method, {"column": traits(treebank).column, "tags": sorted(tag_set(treebank))}, data)


def annotate(
    hyp: Hypotheses,
    *,
    treebank: Transcripts | None = None,
    parser: StrPath | None = None,
    tagger: StrPath | None = None,
    retag: bool = False,
    timeout: float = TIMEOUT,
    words: Words = None,
    lmwt: float | None = None,
    wip: float | None = None,
    ignore: Iterable[str] = (),
    separator: str = "|",
    tags: str | None = None,
    hyp_format: str | None = None,
    allow_commands: bool = False,
    jobs: int | None = None,
    format: str = "conllu",
    output: StrPath | None = None,
    **reading: Unpack[ReadOptions],
) -> Corpus:
    """Tag and parse a transcript or the best paths of lattices, and write them to `output` if one is named.

    A parser replaces any trees, and works from the input's own tags unless `retag` is set. A tagger without a
    parser always replaces the tags.
    """
    check_choice("the format", format, OUTPUT_FORMATS)
    check_writable(output, hyp, treebank, parser, tagger, words)
    inputs = Inputs(separator, ignore, allow_commands, reading)
    annotator = Annotator(treebank, parser, inputs, timeout, jobs)
    named, parse = annotator.named_tagger(tagger), annotator.can_parse
    if not parse and named is None:
        raise InputError(cause="there is no model to annotate with", remedy="pass --treebank, --parser or --tagger")
    opened = inputs.hypothesis(hyp, hyp_format, words, (lmwt, wip))
    inputs.warn_of_unseen()
    known = traits_of(opened)
    tag = retag or not parse or not known.tagged
    if tag and named is None and not annotator.can_tag:
        raise InputError(known.name, None, "it needs tags, and there is no tagger", "pass --tagger or --treebank")
    if named is not None and not tag:
        warn(f"{known.name} is parsed with its own tags; to use the tagger's, pass --retag")
    column = choose_column(tags, annotator.offers() + ([] if tag else [known.offered]))
    annotator.use_column(column)
    if isinstance(opened, Lattices):
        opened = opened.paths(["best"], opened.scale, jobs=jobs)["best"]
    job = Job(tag, parse, named, [opened if tag else with_column(opened, column)])
    carry_out([job], annotator)
    files.write_corpus(job.corpora[0], output, format, separator)
    return job.corpora[0]
