"""The commands that make the files of a joint model: `enrich text`, `enrich lexicon` and `enrich lm`."""

from __future__ import annotations

import os
from contextlib import ExitStack

from fst.advice import reach
from fst.errors import InputError, advising, warn
from fst.io.outputs import write_packed
from latscore.api import arguments
from latscore.api.outputs import check_outputs
from latscore.corpus.utterances import Corpus, traits
from latscore.enrich.language_models import estimates
from latscore.enrich.lexicon import joint_lexicon
from latscore.enrich.lexicon_files import lexicon_text
from latscore.enrich.ngrams import FALLBACK_DISCOUNTS
from latscore.enrich.speech import Speech
from latscore.formats.files import write_corpus, write_text
from latscore.options_base import takes
from latscore.scoring import reaches
from latscore.scoring.inputs import Inputs
from latscore.scoring.signature import settings_of, signature
from latscore.studies.enrichment import LexiconResult, LmResult, ModelSummary


@takes(arguments.EnrichText)
def enrich_text(options: arguments.EnrichText) -> Corpus:
    """A treebank in lower case and without punctuation, written as "pos" (word|TAG), "text" or "conllu".

    The format is by default "conllu" for a name that ends so, and otherwise "pos". A transcript without tags gets
    them from a hidden Markov tagger trained on `treebank`.
    """
    name = os.fspath(options.output or "").removesuffix(".gz")
    format = options.format or ("conllu" if name.endswith(".conllu") else "pos")
    check_outputs(options, options.data)
    speech = Speech(inputs := Inputs(options))
    text = speech.tagged(speech.read(options.data, "the input", options.input_format, need_ids=True), options.treebank)
    inputs.warn_of_unseen()
    if format == "pos":
        if not traits(text).tagged:
            raise InputError(traits(text).name, None, "it has no tags", "pass --treebank, or --format text")
        speech.check_tags(text)
    # The treebank's words are what is wanted, so its multiword tokens are no loss to warn of.
    words = Corpus((one._with(_columns=None) for one in text.values()), traits(text))
    write_corpus(text if format == "conllu" else words, options.output, format, options.separator, ["conllu"])
    return text


@takes(arguments.EnrichLexicon)
def enrich_lexicon(options: arguments.EnrichLexicon) -> LexiconResult:
    """Write a lexicon over word|TAG, with each pronunciation once for each tag that its word has in the treebank.

    `additions` is a second lexicon, whose words may be plain or word|TAG. The result lists the words left out.
    """
    check_outputs(options, options.lexicon)
    speech = Speech(Inputs(options))
    tagged = speech.treebank(options.treebank)
    speech.check_tags(tagged)
    made = joint_lexicon(options.lexicon, options.additions, tagged, speech)
    write_text(lexicon_text(made.entries, made.weighted), options.output)
    return LexiconResult(
        signature(settings_of(options, found=speech.found)),
        sum(map(len, made.entries.values())),
        len(made.entries),
        {word: tuple(map(" ".join, made.derived[word])) for word in sorted(made.derived)},
        made.without_pronunciation,
        made.without_tag,
        ("give the missing pronunciations with --additions",) if made.without_pronunciation else (),
    )


@takes(arguments.EnrichLm)
def enrich_lm(options: arguments.EnrichLm) -> LmResult:
    """Estimate interpolated modified Kneser-Ney models over words and, if there are tags, over word|TAG.

    `output` gets the joint model as ARPA, or the word model if there are no tags. Text without tags gets them from
    a hidden Markov tagger trained on `treebank`. `vocabulary` is a lexicon, a words.txt or a list of words.
    """
    order, output, write_word_lm = options.order, options.output, options.write_word_lm
    if not isinstance(order, int) or order < 1:
        raise InputError(cause=f"the order is {order!r}", remedy="give --order a whole number, 1 or more")
    if output and write_word_lm and os.path.realpath(output) == os.path.realpath(write_word_lm):
        raise InputError(output, None, "it is named for both models", "give --write-word-lm another file")
    check_outputs(options, options.data)
    speech = Speech(inputs := Inputs(options))
    heldout, format = options.heldout, options.input_format
    with advising(reach() if heldout is None else reaches.of_other_text()):
        text = speech.tagged(speech.read(options.data, "the training text", format), options.treebank)
        held = None if heldout is None else speech.read(heldout, "the held-out text", format)
    notes = ["for perplexity, pass --heldout"] if held is None else []
    if not traits(text).tagged:
        notes.append("the text has no tags, so the model is over words; for a joint model, pass --treebank")
    else:
        speech.check_tags(text)
        if held is not None and not traits(held).tagged:
            notes.append("the held-out text has no tags, which the joint model's perplexity needs")
    inputs.warn_of_unseen()
    if held is not None and {one.words for one in held.values()} <= {one.words for one in text.values()}:
        warn(f"every sentence of {traits(held).name} is in the training text, which flatters the perplexity")
    found = dict(estimates(text, held, options.vocabulary, order, speech))
    with ExitStack() as stack:
        for path, made in ((output, found.get("joint", found["words"])), (write_word_lm, found["words"])):
            if path is not None:
                stack.enter_context(write_packed(path)).writelines(piece.encode() for piece in made.model.arpa())
    models = {
        kind: ModelSummary(
            len(model.symbols) - 3,
            model.sizes,
            tuple(own or FALLBACK_DISCOUNTS for own in model.discounts),
            model.unknown_words,
            perplexity,
        )
        for kind, (model, perplexity) in found.items()
    }
    settings = {"order": len(models["words"].ngrams), "vocabulary": "own" if options.vocabulary is None else "given"}
    return LmResult(signature({**settings, **settings_of(options, found=speech.found)}), models, tuple(notes))
