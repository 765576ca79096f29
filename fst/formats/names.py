"""The names of the lattice formats. The command line needs them before anything heavy is imported."""

FORMAT_NAMES = (
    "kaldi", "slf", "sphinx", "plf", "openfst", "openfst-acceptor", "openfst-transducer", "k2", "mesh", "sausages",
    "jsonl-nbest", "kaldi-nbest", "moses-nbest", "pocketsphinx-nbest", "sphinx-nbest", "srilm-nbest",
)  # fmt: skip
