"""Score speech lattices whose words carry part-of-speech tags.

The names in `__all__` are the public API. The modules below this package are private.
"""

import importlib
from typing import TYPE_CHECKING

from fst.errors import InputError, InputWarning
from fst.lazy import exports
from latscore.version import VERSION

__version__ = VERSION

__all__ = [
    "Argument",
    "CompareResult",
    "Corpus",
    "ErrorCounts",
    "FramesResult",
    "InfoResult",
    "InputError",
    "InputWarning",
    "LexiconResult",
    "LmResult",
    "MacroCounts",
    "MatchCounts",
    "OracleResult",
    "Predicate",
    "ScoreResult",
    "Scores",
    "SweepResult",
    "TaggingResult",
    "Token",
    "Utterance",
    "annotate",
    "compare",
    "compute_wer",
    "enrich_lattice",
    "enrich_lexicon",
    "enrich_lm",
    "enrich_text",
    "eval09",
    "frames",
    "lattice_convert",
    "lattice_draw",
    "lattice_info",
    "lattice_prune",
    "merge",
    "oracle",
    "paths",
    "read_corpus",
    "render",
    "score",
    "score_kaldi",
    "srl_eval",
    "srleval",
    "sweep",
    "train",
    "ud",
]

if TYPE_CHECKING:
    from latscore.analysis.comparison import CompareResult
    from latscore.analysis.enrichment import LexiconResult, LmResult, TaggingResult
    from latscore.analysis.frames import FramesResult
    from latscore.analysis.lattice_info import InfoResult
    from latscore.analysis.oracle import OracleResult
    from latscore.analysis.result import ScoreResult
    from latscore.analysis.sweep import SweepResult
    from latscore.annotate.commands import annotate, train
    from latscore.api.compare import compare
    from latscore.api.convert import lattice_convert, lattice_prune
    from latscore.api.enrich import enrich_lexicon, enrich_lm, enrich_text
    from latscore.api.enrich_lattice import enrich_lattice
    from latscore.api.frames import frames
    from latscore.api.lattice import lattice_draw, lattice_info
    from latscore.api.merge import merge
    from latscore.api.oracle import oracle
    from latscore.api.score import score
    from latscore.api.sweep import sweep
    from latscore.compat.compute_wer import compute_wer
    from latscore.compat.eval09 import eval09
    from latscore.compat.score_kaldi import score_kaldi
    from latscore.compat.srl_eval import srl_eval
    from latscore.compat.srleval import srleval
    from latscore.compat.ud import ud
    from latscore.corpus.files import read_corpus
    from latscore.corpus.model import Argument, Corpus, Predicate, Token, Utterance
    from latscore.decode.paths import paths
    from latscore.metrics.counts import ErrorCounts, MacroCounts, MatchCounts
    from latscore.metrics.scores import Scores
    from latscore.report.render import render
else:
    # `annotate` is both a function and a folder. Python binds a subpackage's name when it is first imported,
    # so import it now and unbind it: from then on the name means the function.
    importlib.import_module("latscore.annotate")
    globals().pop("annotate", None)

    __getattr__, __dir__ = exports(
        globals(),
        {
            "Argument": "latscore.corpus.model",
            "CompareResult": "latscore.analysis.comparison",
            "Corpus": "latscore.corpus.model",
            "ErrorCounts": "latscore.metrics.counts",
            "FramesResult": "latscore.analysis.frames",
            "InfoResult": "latscore.analysis.lattice_info",
            "LexiconResult": "latscore.analysis.enrichment",
            "LmResult": "latscore.analysis.enrichment",
            "MacroCounts": "latscore.metrics.counts",
            "MatchCounts": "latscore.metrics.counts",
            "OracleResult": "latscore.analysis.oracle",
            "Predicate": "latscore.corpus.model",
            "ScoreResult": "latscore.analysis.result",
            "Scores": "latscore.metrics.scores",
            "SweepResult": "latscore.analysis.sweep",
            "TaggingResult": "latscore.analysis.enrichment",
            "Token": "latscore.corpus.model",
            "Utterance": "latscore.corpus.model",
            "annotate": "latscore.annotate.commands",
            "compare": "latscore.api.compare",
            "compute_wer": "latscore.compat.compute_wer",
            "enrich_lattice": "latscore.api.enrich_lattice",
            "enrich_lexicon": "latscore.api.enrich",
            "enrich_lm": "latscore.api.enrich",
            "enrich_text": "latscore.api.enrich",
            "eval09": "latscore.compat.eval09",
            "frames": "latscore.api.frames",
            "lattice_convert": "latscore.api.convert",
            "lattice_draw": "latscore.api.lattice",
            "lattice_info": "latscore.api.lattice",
            "lattice_prune": "latscore.api.convert",
            "merge": "latscore.api.merge",
            "oracle": "latscore.api.oracle",
            "paths": "latscore.decode.paths",
            "read_corpus": "latscore.corpus.files",
            "render": "latscore.report.render",
            "score": "latscore.api.score",
            "score_kaldi": "latscore.compat.score_kaldi",
            "srl_eval": "latscore.compat.srl_eval",
            "srleval": "latscore.compat.srleval",
            "sweep": "latscore.api.sweep",
            "train": "latscore.annotate.commands",
            "ud": "latscore.compat.ud",
        },
    )
