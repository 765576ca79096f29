"""Bring a reference and its hypotheses to the same tokens, as `--tokens` asks."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Set
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import chain

from fst.errors import InputError, some, warn
from fst.io.hashes import json_hash
from latscore.corpus.alternations import all_readings
from latscore.corpus.learnt import Learnt, Shown, has_digits
from latscore.corpus.respelling import Words
from latscore.corpus.symbols import Meaning, is_filler
from latscore.corpus.utterances import Corpus, Spellings, Traits, Utterance, traits, vocabulary_of, with_traits
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.spelling import HYPHENS, is_punctuation
from latscore.normalise.split_or_whole import Hypothesis, refuse_if_split
from latscore.normalise.splits import Evidence, Splits
from latscore.normalise.spoken import SpokenTokens, may_be_joined, without_punct, words_alone

MOST_READINGS = 1000
"""Of one word or phrase."""


class Tokeniser:
    """Learns from a reference, as its file has it, which forms are punctuation and how spoken tokens are split.

    Without a reference, it can still split by a treebank.
    """

    def __init__(
        self, normaliser: Normaliser, ref: Corpus | None = None, treebank: Callable[[], Corpus] | None = None
    ) -> None:
        self._normaliser, self._written, self._treebank = normaliser, ref, treebank
        self._mode = normaliser.options.tokens
        if normaliser.whisper and self._mode == "treebank":
            cause = f"--normalise {normaliser.options.normalise} rewrites words, so they cannot be the treebank's"
            raise InputError(cause=cause, remedy="pass --normalise speech, or leave out --tokens")
        self.words_only = normaliser.words_only
        self._punctuation = self._marked_punctuation(ref) if ref and normaliser.spelling.drop_punctuation else set()
        self.reference = Corpus(()) if ref is None else self._reference(ref)

    def hypothesis(self, hyp: Corpus) -> Corpus:
        known = traits(hyp)
        normaliser = self._for_words(known.name, hyp, self._side("hyp", known))
        if self._mode == "spoken" and self._tokens and SpokenTokens(hyp, by_shape=False):  # Before it is joined.
            self.check_spoken(normaliser.corpus(words_alone(hyp), trust_tags=False))
        if self.words_only:
            hyp = without_punct(hyp) if self._written is None and normaliser.spelling.drop_punctuation else hyp
            # A lattice's words cannot be joined by their shape, so neither are those of a transcript that is scored.
            hyp = self._joined(hyp, by_shape=self._written is None)
        if normaliser.whisper:
            normaliser.whisper.warn_of_lost_vowels(known.name, sorted(vocabulary_of(hyp)))
            # A reference in sentences is normalised in pieces, as the hypothesis then must be.
            ref = self.reference
            if known.recordings and (traits(ref).recordings or all(one.document in ref for one in hyp.values())):
                hyp = normaliser.whisper.with_safe_cuts(hyp)
        done = normaliser.corpus(hyp, trust_tags=self._written is None)
        self.check_spoken(done)
        found = self.marked(traits(done), normaliser, hyp)
        if self._written is not None and (spellings := self._spellings(hyp, done, normaliser)):
            found = replace(found, spellings=spellings)
        return with_traits(done, learnt=found.learnt) if found == traits(done) else Corpus(done.values(), found)

    def check_spoken(self, done: Corpus) -> None:
        """Under --tokens spoken, refuse a normalised transcript, or the paths of lattices, if they are split."""
        if self._mode == "spoken" and self._written is not None:
            refuse_if_split(done, self._splits)

    def for_labels(self, name: str, meanings: Collection[Meaning]) -> Normaliser:
        """The normaliser for lattices with these words and tags."""
        normaliser = self._side("hyp", Traits(name))
        if normaliser.whisper:
            normaliser.whisper.warn_of_lost_vowels(name, (word for word, _ in meanings))
        return self._for_words(name, meanings, normaliser)

    def as_given(self) -> Tokeniser:
        """The same for words that are split already."""
        other = copy(self)
        other._mode = "given"
        return other

    def in_context(self, normaliser: Normaliser) -> Spellings:
        """Runs of words as a normaliser gives them one by one, each with what it makes of them together."""
        found: dict[Words, tuple[Words, ...]] = {}
        for phrase in normaliser.phrases(sorted(vocabulary_of(self.reference))):
            together = _readings(normaliser.utterance(Utterance("", phrase)))
            alone = [symbol for word in phrase for symbol in normaliser.label(word, None)[0]]
            for words in all_readings(alone, MOST_READINGS):
                found[words] = (*found.get(words, ()), *together)
        return found

    def marked(self, known: Traits, normaliser: Normaliser, hyp: Corpus | Set[str]) -> Traits:
        """The traits of a transcript, or of lattices with some words, with what the normaliser has done to it."""
        splits = None if normaliser.splits is None else self._treebank_digest
        wanted = traits(self.reference)
        for_models = normaliser.options.glm is not None and (wanted.tagged or wanted.parsed)
        learnt = None if self._written is None else self._learnt(self._written, normaliser, hyp)
        return replace(known, unsettled=normaliser.leaves_readings or for_models, splits=splits, learnt=learnt)

    def _learnt(self, written: Corpus, normaliser: Normaliser, hyp: Corpus | Set[str]) -> Learnt:
        """All that this reference decides about a hypothesis's tokens, and so another part of it might not."""
        known, splits = traits(self.reference), normaliser.splits
        may_split = not (self._mode == "given" or self.words_only or (isinstance(hyp, Corpus) and _has_trees(hyp)))
        own = vocabulary_of(hyp) if isinstance(hyp, Corpus) else hyp
        learnt = Learnt(punctuation=frozenset(self._punctuation), spellings=known.spellings, may_split=may_split)
        if normaliser.spelling.drop_punctuation and any(one._columns for one in written.values()):
            words = {*vocabulary_of(written), *own}
            forms = chain(map(normaliser.spelling.folded, words), *map(normaliser.spelling.parts, words))
            learnt = replace(learnt, forms=frozenset(forms))
        if normaliser.spells_numbers and _has_trees(self.reference):
            learnt = replace(learnt, number=min((word for word in own if has_digits([(word,)])), default=None))
        if may_split or self.words_only:
            learnt = replace(learnt, tokens="marked" if self._tokens.marked else "shape" if self._tokens else None)
        if may_split and (self._tokens or known.parsed or known.offered):
            learnt = replace(learnt, reference=Shown(self._evidence.splits, self._evidence.whole))
        if splits is not None:
            learnt = replace(learnt, treebank=Shown(self._treebank_evidence.splits, self._treebank_evidence.whole))
        if splits is None:
            return learnt
        given = {part for word in own for part in normaliser.unsplit_word(word)}
        if isinstance(hyp, Corpus):
            given = {word for word in filter(splits.may_split, given) if splits.readings(word) != [(word,)]}
        return replace(learnt, split=frozenset(given))

    def _side(self, side: str, known: Traits) -> Normaliser:
        chooses = self._written is not None
        digits = side == "hyp" and has_digits(traits(self.reference).spellings)
        return self._normaliser.for_side(side, known, self._punctuation, chooses=chooses, keeps_digits=digits)

    def _reference(self, ref: Corpus) -> Corpus:
        normaliser = self._side("ref", traits(ref))
        if self.words_only:
            ref = self._joined(ref, by_shape=True)
        if normaliser.whisper:
            normaliser.whisper.warn_of_lost_vowels(traits(ref).name, sorted(vocabulary_of(ref)))
            ref = normaliser.whisper.with_safe_cuts(ref) if traits(ref).recordings else ref
        done = normaliser.corpus(ref, trust_tags=False)
        spellings = self._spellings(ref, done, normaliser)
        if normaliser.changes and self._mode != "given" and not self.words_only and self._tokens:
            for words, own in self._uneven_tokens(normaliser):
                spellings[words] = (*spellings.get(words, ()), *own)
        if self._mode != "given" and (traits(done).parsed or traits(done).offered):
            # A treebank's word may hold spaces, as in Vietnamese, which no recogniser's does.
            for word in sorted(word for word in vocabulary_of(done) if " " in word):
                spellings.setdefault((word,), (tuple(word.split()),))
        compounds = normaliser.options.merge_compounds
        if not (spellings or compounds):
            return done
        return Corpus(done.values(), replace(traits(done), spellings=spellings, compounds=compounds))

    def _joined(self, corpus: Corpus, *, by_shape: bool) -> Corpus:
        """What a file marks as one token is always joined. Whisper's rules join by shape themselves."""
        whisper = self._normaliser.whisper is not None
        by_shape = by_shape and not whisper
        if not (by_shape or any(one._columns for one in corpus.values())):
            return words_alone(corpus)
        return SpokenTokens(corpus, by_shape=by_shape).joined(with_punctuation=whisper)

    def _marked_punctuation(self, ref: Corpus) -> set[str]:
        """The forms that the reference only ever marks `PUNCT`."""
        spelling = self._normaliser.spelling
        marks = {
            (word, own.upos == "PUNCT")
            for one in ref.values()
            for word, own in zip(one.words, one._columns or (), strict=False)
        }
        marked, others = ({spelling.folded(word) for word, punct in marks if punct == kind} for kind in (True, False))
        if both := sorted(word for word in marked & others if not is_punctuation(word) and spelling.whole(word)):
            name = traits(ref).name
            warn(f"{name} marks {some(both)} as PUNCT only at times, so it is a word on both sides; or pass --ignore")
        return {word for word in marked - others if spelling.whole(word)}

    def _spellings(self, written: Corpus, done: Corpus, normaliser: Normaliser) -> dict[Words, tuple[Words, ...]]:
        """What the words of trees, which are neither parted nor merged, would have become outside a tree."""
        if not normaliser.changes or not _has_trees(done):
            return {}
        present, found = vocabulary_of(done), dict[Words, tuple[Words, ...]]()
        singles = ((word,) for word in sorted(vocabulary_of(written)) if normaliser.simple(word) is None)
        for phrase in chain(singles, normaliser.phrases()):
            words = tuple(filter(None, map(normaliser.word, phrase)))
            if words and present.issuperset(words):
                found[words] = (*found.get(words, ()), *self._as_hypothesis(phrase, normaliser))
        return found

    def _uneven_tokens(self, normaliser: Normaliser) -> Iterator[tuple[Words, list[Words]]]:
        """Spoken tokens that normalising turns into several words, as it does `$5`, or `est-ce` at its hyphen."""
        for form, pieces in self._evidence.uneven:
            if words := tuple(filter(None, map(normaliser.word, pieces))):
                yield words, self._as_hypothesis((form,), normaliser)
            for word in words if normaliser.spelling.split_hyphens else ():
                if word.strip(HYPHENS) not in (word, ""):
                    yield (word,), [(word.strip(HYPHENS),)]

    def _as_hypothesis(self, phrase: Words, normaliser: Normaliser) -> list[Words]:
        """The readings of a phrase, split or not."""
        each = [normaliser, *([normaliser.splitting(self._splits)] if self._mode != "given" and self._splits else [])]
        return [words for one in each for words in _readings(one.utterance(Utterance("", phrase)))]

    def _for_words(self, name: str, words: Corpus | Collection[Meaning], normaliser: Normaliser) -> Normaliser:
        """The normaliser of a hypothesis, which splits if that is asked for or needed. Words in trees never are."""
        hyp = Hypothesis(name, words, normaliser)
        if normaliser.units and self._tokens and isinstance(words, Corpus) and not SpokenTokens(words, by_shape=False):
            hyp.warn_if_split(self._evidence, normaliser.units)
        if self.words_only or (isinstance(words, Corpus) and _has_trees(words)):
            return normaliser
        if self._mode == "treebank" and self._written is None and self._treebank is None:
            warn(f"--tokens treebank has no treebank to split {name} by")
        needed = self._mode == "auto" and self._may_split(hyp) and hyp.needs_splitting(self._splits)
        return normaliser.splitting(self._splits) if needed or self._mode == "treebank" else normaliser

    def _may_split(self, hyp: Hypothesis) -> bool:
        """A quick test that spares most runs the learning. A text that splits nothing has spoken tokens."""
        if all(map(is_filler, hyp.splittable)):
            return False
        if self._written is not None and not (self._tokens or traits(self._written).parsed):
            return False
        shown, options = [one for one in (self._tokens, self._treebank_tokens) if one], self._normaliser.options
        by_shape = not (options.map_words or options.glm or any(one.marked for one in shown))
        return bool(shown) and (not by_shape or any(map(may_be_joined, hyp.splittable)))

    @cached_property
    def _tokens(self) -> SpokenTokens:
        return SpokenTokens(Corpus(()) if self._written is None else self._written)

    @cached_property
    def _treebank_tokens(self) -> SpokenTokens:
        return SpokenTokens(self._treebank() if self._treebank and not self.words_only else Corpus(()))

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence.of(self._tokens, self._side("ref", traits(self._tokens.corpus)).unsplit)

    @cached_property
    def _treebank_evidence(self) -> Evidence:
        return Evidence.of(self._treebank_tokens, self._side("ref", Traits("")).unsplit)

    @cached_property
    def _splits(self) -> Splits:
        return Splits(self._evidence, self._treebank_evidence)

    @cached_property
    def _treebank_digest(self) -> str:
        shown = self._treebank_evidence
        content = [sorted(shown.splits.items()), sorted(shown.whole.items())]
        return json_hash(content) if any(content) else ""


def signed_splitting(splits: str | None) -> dict[str, str]:
    """Only a hypothesis that was split says so, with a hash of what a treebank added to the reference's evidence."""
    return {} if splits is None else {"tokens": "treebank"} | ({"splits": splits} if splits else {})


def _has_trees(corpus: Corpus) -> bool:
    return traits(corpus).parsed or traits(corpus).roles is not None


def _readings(one: Utterance) -> list[Words]:
    return all_readings((one._markup or one).words, MOST_READINGS)
