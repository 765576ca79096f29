"""The measures of words, characters and tags."""

from __future__ import annotations

import numpy as np

from fst.jit import Flags, Ints
from latscore.align.aligner import Sequences, align
from latscore.align.readings import Prices, choose_readings
from latscore.corpus.utterances import Corpus, Utterance
from latscore.metrics.aligned_words import NO_TAG, AlignedWords, EncodedCorpus, cached, encode, partners, same
from latscore.metrics.table import Needs


@cached
def right_words(aligned: AlignedWords) -> Flags:
    return same(aligned.ref.word, aligned.hyp.word, aligned.partner)


@cached
def right_tags(aligned: AlignedWords) -> Flags:
    right: Flags = same(aligned.ref.tag, aligned.hyp.tag, aligned.partner) & (aligned.ref.tag != NO_TAG)
    return right


@cached
def wer(aligned: AlignedWords) -> Ints:
    return _edit_counts(aligned.ref, aligned.hyp, aligned.partner, right_words(aligned), aligned.omitted)


def ser(aligned: AlignedWords) -> Ints:
    return _wrong_utterances(wer(aligned))


def cer(aligned: AlignedWords) -> Ints:
    """One space between words counts as a character. So do those of optional words that were left out."""
    prices = Prices.of_policy(aligned.policy, by_pairs=False)
    ref, hyp, omitted = choose_readings(*aligned.written, prices, False, aligned.limits, characters=True)
    ref, hyp = (Corpus(Utterance(one.id, tuple(one.text)) for one in corpus.values()) for corpus in (ref, hyp))
    counts = wer(AlignedWords(ref, hyp, aligned.policy))
    counts[:, 1] += omitted
    return counts


@cached
def pos_wer(aligned: AlignedWords) -> Ints:
    """Edits on (word, tag) pairs, by an alignment and a choice among alternations of its own."""
    ref, hyp, omitted = aligned.ref, aligned.hyp, aligned.omitted
    if ref.corpus is not aligned.written[0]:
        prices = Prices.of_policy(aligned.policy, by_pairs=True)
        ref_reading, hyp_reading, omitted = choose_readings(*aligned.written, prices, True, aligned.limits)
        ref, hyp = encode(ref_reading, hyp_reading, Needs.TAGS)
    ref_pairs, hyp_pairs = (one.word << 32 | one.tag for one in (ref, hyp))
    partner = partners(ref, hyp, ref_pairs, hyp_pairs, aligned.policy)
    return _edit_counts(ref, hyp, partner, same(ref_pairs, hyp_pairs, partner), omitted)


def pos_ser(aligned: AlignedWords) -> Ints:
    return _wrong_utterances(pos_wer(aligned))


def pos(aligned: AlignedWords) -> Ints:
    return aligned.match_counts(aligned.ref.count(right_tags(aligned)))


def tag_er(aligned: AlignedWords) -> Ints:
    """Edits on the tags alone. A word without a tag matches nothing."""
    ref, hyp = aligned.ref, aligned.hyp
    hyp_tags = np.where(hyp.tag == NO_TAG, -1, hyp.tag)
    partner = align(Sequences(ref.first, ref.tag), Sequences(hyp.first, hyp_tags), aligned.policy)
    return _edit_counts(ref, hyp, partner, same(ref.tag, hyp_tags, partner), aligned.omitted)


def pos_padded(aligned: AlignedWords) -> Ints:
    return aligned.padded_counts(aligned.ref.count(right_tags(aligned)))


def _edit_counts(ref: EncodedCorpus, hyp: EncodedCorpus, partner: Ints, right: Flags, omitted: Ints) -> Ints:
    """Optional words that were `omitted` count as correct reference words."""
    paired = ref.count(partner >= 0)
    insertions, deletions, substitutions = hyp.sizes - paired, ref.sizes - paired, paired - ref.count(right)
    errors = insertions + deletions + substitutions
    return np.column_stack([errors, ref.sizes + omitted, insertions, deletions, substitutions])


def _wrong_utterances(edits: Ints) -> Ints:
    return np.column_stack([edits[:, 0] > 0, np.ones(len(edits), np.int64)])
