"""The arguments of each command: the groups of options that it takes, and the options that are its own.

This module imports nothing heavy, so that `--help` is quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from fst.formats.table import WRITABLE_FORMATS
from latscore import options
from latscore.formats.table import READABLE, written_by
from latscore.models.table import DEFAULT_METHOD, METHODS, METHODS_HELP
from latscore.options import ADDS, FRAME_FUNCTIONS, PATHS, SystemOptions, Values
from latscore.options_base import Options, option, per_system

if TYPE_CHECKING:
    from fst.io.streams import StrPath
    from latscore.ctc.acoustic.inputs import Recordings
    from latscore.report.render import Reportable
    from latscore.scoring.inputs import Hypotheses, Transcripts, Words
    from latscore.scoring.result import ScoreResult

T = TypeVar("T")
PerSystem: TypeAlias = T | Mapping[str, T] | None
"""One value for all systems, or values by name; the name "" stands for the systems that are not named."""

MODEL_KINDS = ("tagger", "parser", "chunker", "roles", "frames")
TAGGER_WEIGHT = 0.5

# A declaration that needs two lines has its help on the first, and the rest on the second.
# fmt: off


class _Words(options.Reading, options.Ignoring, options.TagColumn):
    """Reading words and their tags."""


class _Scoring(_Words, options.ReferenceFormat, options.Counting, options.Parsing, options.Cluster, options.Page):
    """Running the whole pipeline."""


class _AllScores(_Scoring, options.OracleBy, options.Tuning, options.Measures, options.RoleLabelling):
    """Giving every measure, at weights that may be tuned."""


class _WritesText(Options):
    output: StrPath | None = option(
        "Write to this file.",
        default=None, short="-o", metavar="FILE", flag_default="-", shown_default="standard output", writes=True,
    )


class Score(options.Intervals, options.Saving, _AllScores, options.Hypothesis, SystemOptions, options.Pruning):
    ref: Transcripts = field(kw_only=False)
    hyp: Hypotheses | None = field(default=None, kw_only=False)
    path: Iterable[str] = option(
        "Add a row for this path to the best path's.", default=(), choices=PATHS, shown_default="oracle", unsigned=ADDS
    )


class Wer(options.Normalising, options.Ignoring, options.Alignment, options.SearchLimits):
    ref: str | Iterable[str] = field(kw_only=False)
    hyp: str | Iterable[str] = field(kw_only=False)


class Compare(options.Testing, _AllScores, options.Commands):
    ref: Transcripts | None = field(kw_only=False)
    systems: Mapping[str, Hypotheses | ScoreResult] = field(kw_only=False)
    words: PerSystem[Words] = per_system(SystemOptions, "words")
    hyp_format: PerSystem[str] = per_system(SystemOptions, "hyp_format")
    lmwt: PerSystem[float] = per_system(SystemOptions, "lmwt")
    wip: PerSystem[float] = per_system(SystemOptions, "wip")
    tagger: PerSystem[StrPath] = per_system(SystemOptions, "tagger")
    dev: Mapping[str, Hypotheses] | None = per_system(SystemOptions, "dev")


class Merge(options.Intervals, options.Saving):
    results: StrPath | ScoreResult | Iterable[StrPath | ScoreResult] = field(kw_only=False)


class Render(options.Breakdowns):
    result: Reportable = field(kw_only=False)
    format: str = field(default="text", kw_only=False)


class Sweep(_Scoring, options.HypothesisFormat, options.Commands, options.Tagging):
    ref: Transcripts = field(kw_only=False)
    hyp: Hypotheses = field(kw_only=False)
    lmwt: Values = option(
        "The LM weights: a list, or LOW:HIGH[:STEP].", default=options.Grids.lmwt_grid, metavar="LIST", signed_as="lmwt"
    )
    wip: Values = option("The insertion penalties.", default=options.Grids.wip_grid, metavar="LIST", signed_as="wip")
    optimise: str = option(
        "Choose the best point by this measure, such as las.", default="wer", metavar="MEASURE", always_signed=True
    )


class Oracle(_Scoring, options.Hypothesis, options.Tagging, options.OracleBy, options.Distinct):
    ref: Transcripts = field(kw_only=False)
    hyp: Hypotheses = field(kw_only=False)
    nbest: Values = option("The lengths of n-best lists.", default="1,2,5,10,20,50,100", metavar="LIST", unsigned=ADDS)
    beam: Values = option("The beams to prune with.", default="1,2,4,6", metavar="LIST", unsigned=ADDS)
    parse_nbest: int = option("Parse so many paths for the parse oracle.", default=20, signed_as="parse-nbest")


class _Timed(Options):
    frame_shift: float | None = option(
        "The length of a frame.", default=None, type=float, metavar="SECONDS", shown_default="the model's, or 0.01"
    )


class Paths(
    _Words, options.Hypothesis, options.ReferenceFormat, options.OracleBy, options.Distinct, options.Pruning,
    options.Cores, _Timed, _WritesText,
):
    hyp: Hypotheses = field(kw_only=False)
    path: str = option("Which path to take; the oracle needs --ref.", default="best", choices=PATHS)
    ref: Transcripts | None = option("The oracle path's reference.", default=None, metavar="REF", reads=True)
    treebank: Transcripts | None = option(
        "Split words as this treebank splits them.", default=None, metavar="FILE", reads=True, signed_as="splits"
    )
    nbest: int | None = option("Write the N best paths, as ID-1, ID-2 and so on.", default=None, type=int)
    posteriors: bool = option("Give each word its arc's posterior, in conllu, ctm and jsonl.", default=False)
    format: str = option("pos is word|TAG; sausages needs --path mbr.", default="text", choices=written_by("paths"))


class Frames(
    options.Reading, options.Ignoring, options.Hypothesis, options.ReferenceFormat, options.Missing, options.FrameSearch
):
    ref: Transcripts = field(kw_only=False)
    hyp: Hypotheses | None = field(default=None, kw_only=False)
    model: StrPath = option("A model from `latscore train frames`.", metavar="MODEL", reads=True, signed_as="model")


class Annotate(
    _Words, options.Hypothesis, options.Parsing, options.Tagging, options.RoleLabelling, options.FrameSearch,
    options.Cores, _WritesText,
):
    hyp: Hypotheses = field(kw_only=False)
    frames: StrPath | None = option(
        "Find verb frames with this model from `latscore train frames`.", default=None, metavar="MODEL", reads=True
    )
    retag: bool = option("Work from the tagger's tags even if HYP has its own.", default=False)
    find_predicates: bool = option("Predict the predicates even if HYP marks its own.", default=False)
    format: str | None = option(
        "text: words. pos: word|TAG. conllu and conll09: tags, trees, and roles on heads. props: roles on spans. "
        "jsonl: an object a line, with any frames.",
        default=None, choices=written_by("annotate"), shown_default="conllu; with --frames, jsonl",
    )


class RoleTraining(Options, section="Training roles"):
    treebank: Transcripts | None = option("The trees of DATA's sentences.", default=None, metavar="FILE", reads=True)
    chunker: StrPath | None = option(
        "Use this chunker.", default=None, metavar="MODEL", shown_default="train one", reads=True
    )
    features: str | None = option(
        "The set of features.", default=None, choices=("extended", "published"), shown_default="extended"
    )


class FrameTraining(options.Symbols, options.Weights, options.Verbs, section="Training frames"):
    dev_ref: Transcripts | None = option(
        "Tune on these trees.", default=None, metavar="FILE", shown_default="DATA's last tenth", reads=True
    )
    dev: Hypotheses | None = option("Also tune on --dev-ref's lattices.", default=None, metavar="HYP", reads=True)
    functions: str | Iterable[str] | None = option(
        "The relations of arguments.", default=None, metavar="LIST", shown_default=FRAME_FUNCTIONS
    )
    units: StrPath | None = option(
        "Multiword units, in place of induced ones.", default=None, metavar="FILE", reads=True
    )
    chunk_rules: StrPath | None = option(
        "Chunk rules, in place of induced ones.", default=None, metavar="FILE", reads=True
    )
    valency: StrPath | None = option(
        "A valency lexicon, in place of an induced one.", default=None, metavar="FILE", reads=True
    )


class Train(options.Reading, options.TagColumn, options.Cores, RoleTraining, FrameTraining):
    kind: str = field(kw_only=False)
    data: Transcripts = field(kw_only=False)
    output: StrPath = option("Write the model here.", kw_only=False, short="-o", metavar="MODEL", writes=True)
    method: str | None = option(
        f"The kind of tagger: {METHODS_HELP}.",
        default=None, choices=METHODS, shown_default=f"{DEFAULT_METHOD}; for roles, maxent",
    )
    epochs: int | None = option(
        "Passes over DATA; for frames, rounds of boosting.",
        default=None, type=int, least=1, shown_default="by its size",
    )


class LatticeInfo(options.Reading, options.Ignoring, options.Hypothesis, options.Pruning, options.Cores):
    hyp: Hypotheses = field(kw_only=False)
    ref: Transcripts | None = option(
        "Give density for each word of this reference.", default=None, metavar="REF", reads=True, signed_as="words"
    )


class LatticeDraw(options.Reading, options.Ignoring, options.Hypothesis, options.OracleBy, _WritesText):
    hyp: Hypotheses = field(kw_only=False)
    id: str | None = option("The utterance to draw.", default=None, metavar="ID", shown_default="the first")
    ref: Transcripts | None = option("Also mark the oracle path for this.", default=None, metavar="REF", reads=True)
    arcs: int = option("Arcs to draw besides the marked paths.", default=options.DRAWN_ARCS)
    format: str | None = option(
        "The kind of drawing.", default=None, choices=("svg", "dot"), shown_default="svg, or dot if FILE ends so"
    )


class WritesLattices(options.Files, options.FileLimits, options.Hypothesis, _Timed):
    hyp: Hypotheses = field(kw_only=False)
    output: StrPath = option(
        "The file to write; .gz packs it; - prints it.", kw_only=False, short="-o", metavar="FILE", writes=True
    )
    format: str | None = option(
        "The format to write.", default=None, choices=WRITABLE_FORMATS, shown_default="by FILE's ending, or Kaldi's"
    )
    write_words: StrPath | None = option("Also write the symbol table.", default=None, metavar="FILE", writes=True)


class LatticeConvert(WritesLattices, options.Pruning):
    pass


class LatticePrune(WritesLattices):
    beam: float = option("Keep the paths within this cost of the best.", type=float)


class Decode(options.Decoding, options.FileLimits):
    input: Recordings = field(kw_only=False)
    output: StrPath = option("A new decode directory.", kw_only=False, short="-o", metavar="DIR", writes=True)


class _Speech(options.Reading, options.TagColumn, options.SpeechStyle):
    """Reading written text as speech."""


class _SpeechText(_Speech, options.Ignoring):
    data: Transcripts = field(kw_only=False)
    treebank: Transcripts | None = option(
        "If DATA has no tags, tag it with a tagger trained on this.", default=None, metavar="FILE", reads=True
    )
    input_format: str | None = option(
        "Read DATA and any held-out text as this format; `lines` has no ids.", default=None, choices=READABLE
    )


class _TakesTags(_Speech):
    treebank: Transcripts = option("Take tags from this CoNLL-U or word|TAG text.", metavar="FILE", reads=True)


class EnrichText(_SpeechText):
    output: StrPath | None = option(
        "Write to this file.",
        default=None, kw_only=False, short="-o", metavar="FILE", flag_default="-", shown_default="standard output",
        writes=True,
    )
    format: str | None = option(
        "pos is word|TAG.", default=None, choices=("pos", "text", "conllu"), shown_default="pos; conllu if FILE ends so"
    )


class EnrichLexicon(_TakesTags):
    lexicon: StrPath = field(kw_only=False)
    output: StrPath = option("Write the joint lexicon here.", kw_only=False, short="-o", metavar="FILE", writes=True)
    additions: StrPath | None = option(
        "A second lexicon, of words or of word|TAG.", default=None, metavar="FILE", reads=True
    )


class EnrichLm(_SpeechText):
    output: StrPath | None = option(
        "Write the joint model as ARPA; without tags, the word model.",
        default=None, kw_only=False, short="-o", metavar="FILE", writes=True,
    )
    write_word_lm: StrPath | None = option("Also write the word model.", default=None, metavar="FILE", writes=True)
    order: int = option("The longest n-grams.", default=3, signed_as="order")
    heldout: Transcripts | None = option(
        "Give perplexity and OOV counts for this text or treebank.", default=None, metavar="FILE", reads=True
    )
    vocabulary: StrPath | None = option(
        "A lexicon, words.txt or word list.",
        default=None, metavar="FILE", shown_default="DATA's words", reads=True, signed_as="vocabulary",
    )


class EnrichLattice(
    _TakesTags, options.Ignoring, options.Hypothesis, options.Development, options.Grids, options.Counting,
    options.Pruning, options.Cores,
):
    hyp: Hypotheses = field(kw_only=False)
    output: StrPath = option(
        "A new decode directory, or a file ending .gz or .ark.", kw_only=False, short="-o", metavar="DIR", writes=True
    )
    write_words: StrPath | None = option(
        "Write the new symbol table here.",
        default=None, metavar="FILE", shown_default="words.txt beside the lattices", writes=True,
    )
    tagger_weight: float | None = option(
        "Multiply the tagger's costs by this.",
        default=None, type=float, shown_default=str(TAGGER_WEIGHT), signed_as="tagger-weight",
    )
    tagger_weight_grid: Values = option(
        "The tagger weights that --dev tries.", default="0:1:0.1", metavar="LIST", signed_as="tagger-weight"
    )
    tag_beam: float = option("Keep a word's tags within this cost of its best.", default=4.0, always_signed=True)
    optimise: str | None = option(
        "Tune for this measure.",
        default=None, metavar="MEASURE", shown_default="pos_wer; wer if REF has no tags", signed_as="tuned-for",
    )
