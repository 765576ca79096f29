"""The values that options can take. The command line needs them before anything heavy is imported."""

ALIGNMENTS = ("matches", "kaldi", "sclite", "srleval")
MISSING = ("empty", "skip", "error")
ORACLE_BY = ("words", "pairs")
PATHS = ("best", "oracle")
TAG_COLUMNS = ("xpos", "upos")
MODEL_KINDS = ("tagger", "parser")

REF_FORMATS = ("text", "conllu")
HYP_FORMATS = (*REF_FORMATS, "kaldi")
OUTPUT_FORMATS = ("text", "pos", "conllu")
REPORT_FORMATS = ("text", "json", "csv", "markdown", "latex")

TAGGER_METHODS = ("udpipe", "perceptron", "maxent")
TIMEOUT = 600.0

TESTS = ("randomisation", "mapsswe", "mcnemar", "sign", "wilcoxon")
UNITS = ("speaker", "utterance")
RESAMPLES = 10_000
