"""Apply the options of normalising to words, tags and relations, alike for everything that is compared."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain
from typing import Generic, TypeVar

from fst.errors import InputError, quoted, warn
from fst.io.hashes import json_hash
from fst.io.streams import Source
from latscore.corpus.alternations import CLOSE, MARKS, OPEN, all_readings, changed, either
from latscore.corpus.dropping import without
from latscore.corpus.respelling import Edit, Words, respelt
from latscore.corpus.symbols import nfc
from latscore.corpus.utterances import Columns, Corpus, Traits, Utterance, traits
from latscore.normalise import glm, graphemes
from latscore.normalise.numbers import Numbers, code_of
from latscore.normalise.rewriting import rewrites
from latscore.normalise.spelling import Spelling, has_single_quotes, is_bracketed, without_single_quotes
from latscore.normalise.splits import Splits
from latscore.normalise.spoken import without_punct
from latscore.normalise.tables import WordMap, read_rows, tag_map
from latscore.normalise.whisper import Whisper
from latscore.options import Files, Ignoring, Measures, Normalising
from latscore.options_base import Options, options_of

T = TypeVar("T")

JOINED = ("spoken", "characters", "mixed")
"""The values of --tokens for which a treebank's words are joined."""

_UNITS = {"characters": graphemes.characters, "mixed": graphemes.mixed_units}
_LANGUAGE = re.compile("[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*")
_NO_CHANGE = ("tokens", "language", "merge_compounds")
"""The options that change no word by themselves."""
_GROWTH = 50
"""A table may make an utterance so many times as long."""


class Normaliser:
    """Rules act in this order: --glm or Whisper's, spelling, --map-words, numbers, splitting, --ignore, graphemes.

    A word in a tree is never parted or merged: a rule that would do so is left out there.
    """

    def __init__(self, options: Options) -> None:
        own, encoding = options.group(Normalising), options.group(Files).encoding
        self.options, speech = own, own.normalise == "speech"
        self._respells = any(getattr(own, name) for name in options_of(Normalising) if name not in _NO_CHANGE)
        if own.language is not None and not _LANGUAGE.fullmatch(own.language):
            raise InputError(cause=f"{quoted(own.language)} is no language code", remedy="give one such as tr or pt-BR")
        if own.tokens in _UNITS and (options.group(Measures).cer or getattr(options, "optimise", None) == "cer"):
            cause = f"with --tokens {own.tokens} the words are graphemes already, so there is no second character rate"
            raise InputError(cause=cause, remedy="ask for only one of them")
        self.spelling = Spelling(
            own.fold_case or speech,
            own.language,
            own.drop_marks,
            own.drop_punctuation or speech,
            own.split_hyphens or speech,
            keep_decimal_points=own.spell_numbers or speech,
        )
        self._numbers = Numbers(own.language) if own.spell_numbers or (speech and code_of(own.language)) else None
        if speech and not self._numbers:
            warn(f"numbers cannot be spelt in the language {quoted(own.language or '')}, so digits stay as they are")
        self.whisper = Whisper(english=own.normalise == "whisper") if own.normalise and not speech else None
        self._glm = glm.Glm(Source.file(own.glm, encoding=encoding)) if own.glm else None
        self._rules = self._glm and self._glm.rules("trn")
        self.ignore = frozenset(self._cased(nfc(word)) for word in options.group(Ignoring).ignore)
        self.unseen = set(self.ignore)
        """The ignored words that have not been met."""
        self._for_rules = _Memo(self._as_rules_see)  # The map's keys go through the rules too.
        self._map = WordMap(read_rows(own.map_words, encoding), self._spelt)
        self._tags = tag_map(read_rows(own.map_tags, encoding))
        self.splits: Splits | None = None
        self.chooses = False
        """Whether a token with several readings keeps them all, for the reference to decide. Else it gets the first."""
        self._timed = self._keeps_digits = False
        self.units: Callable[[str], Words] | None = None
        """What cuts a word into graphemes, if those are counted."""
        self._forget()

    def _forget(self) -> None:
        self.word = _Memo(self._word).__getitem__
        """What a word in a tree becomes: nothing, if it is left out."""
        self.simple = _Memo(self._simple).__getitem__
        """What a word becomes if that is one word or none, whatever its tag; else None."""
        self._parts, self._readings = _Memo(self._parts_of), _Memo(self._readings_of)
        self._for_rules = _Memo(self._as_rules_see)
        self._symbols, self.unsplit_word = _Memo(self._symbols_of), _Memo(self._before_splitting).__getitem__

    @property
    def changes(self) -> bool:
        """Whether it may change anything."""
        return bool(self._respells or self.ignore or self.splits or self.units)

    @property
    def words_only(self) -> bool:
        """Whether what is counted are other units than those that have tags and trees."""
        return self.options.tokens in JOINED or self.whisper is not None

    def need_treebank_words(self) -> None:
        """For a command that cannot do without tags or trees."""
        if self.words_only:
            flag = f"--normalise {self.options.normalise}" if self.whisper else f"--tokens {self.options.tokens}"
            raise InputError(cause=f"{flag} gives units that have no tags or trees", remedy="leave that flag out")

    @property
    def spells_numbers(self) -> bool:
        return bool(self._numbers or self.whisper)

    @property
    def leaves_readings(self) -> bool:
        """Whether splits or numbers may leave alternations, which are to be settled against the reference."""
        return self.chooses and bool(self.splits or self._numbers)

    @property
    def tables(self) -> dict[str, str | frozenset[str]]:
        """For a signature: the ignored words, and a hash of each table's content."""
        found: dict[str, str | frozenset[str]] = {
            "tokens": self.options.tokens if self.options.tokens not in ("auto", "given") else "",
            "glm": self._glm.digest if self._glm else "",
            "map-words": self._map.digest if self._map.entries else "",
            "map-tags": json_hash(self._tags) if self._tags else "",
            "ignore": self.ignore,
        }
        return {key: value for key, value in found.items() if value}

    def without_ignoring(self) -> Normaliser:
        """For a treebank to train on, so that one model serves whatever is ignored."""
        other = copy(self)
        other.ignore, other.unseen = frozenset(), set()
        other._forget()
        return other

    def for_side(
        self, side: str, known: Traits, punctuation: Collection[str], *, chooses: bool, keeps_digits: bool = False
    ) -> Normaliser:
        """For the "ref" or the "hyp" of a comparison, in which some further forms are punctuation.

        `keeps_digits` makes a number's digits one of its readings, as a tree has them.
        """
        other = copy(self)
        other.spelling = replace(self.spelling, punctuation=frozenset(punctuation))
        other._rules = self._glm and self._glm.rules("ctm" if known.timed else "stm" if known.untitled else "trn", side)
        other._timed, other.units = known.timed, _UNITS.get(self.options.tokens)
        other.chooses, other._keeps_digits = chooses, keeps_digits
        other._forget()
        return other

    def splitting(self, splits: Splits) -> Normaliser:
        other = copy(self)
        other.splits = splits
        other._forget()
        other.unsplit_word = self.unsplit_word
        return other

    def tag(self, tag: str | None) -> str | None:
        return tag and self._tags.get(tag, tag)

    def relation(self, relation: str) -> str:
        return relation.partition(":")[0] if self.options.cut_subtypes else relation

    def corpus(self, corpus: Corpus, *, trust_tags: bool = True) -> Corpus:
        """With `trust_tags`, the UPOS `PUNCT` makes a word punctuation. That is for a corpus that stands alone."""
        if not self.changes:
            return corpus
        known = replace(traits(corpus), fragments=True) if self.options.fragments else traits(corpus)
        corpus = without_punct(corpus) if trust_tags and self.spelling.drop_punctuation else corpus
        return Corpus(map(self.utterance, corpus.values()), known)

    def utterance(self, one: Utterance) -> Utterance:
        """Dependents of a word that is left out move to its nearest remaining ancestor."""
        return changed(one, self._flat)

    def label(self, word: str, tag: str | None) -> tuple[Words, tuple[str | None, ...]]:
        """The words and marks that a lone word becomes, and their tags."""
        if tag is None:
            return (words := self._symbols[word]), (None,) * len(words)
        one = self._flat(Utterance("", (word,), (tag,)))
        return tuple(one.words), tuple(one.tags or ())

    def reads_across(self, words: Collection[str]) -> bool:
        """Whether what some of these words become may depend on their neighbours."""
        if self.whisper and self.whisper.reads_across(words):
            return True
        if self.spelling.drop_punctuation and has_single_quotes(" ".join(words)):
            return True
        if self._rules and self._rules.reads_across(words):
            return True
        needed = self._map.has_phrases or self._numbers
        spelt = {part for word in words for part in self._spelt((word,))} if needed else set()
        if self._numbers and self._numbers.reads_across(spelt):
            return True
        return any(len(key) > 1 and spelt.issuperset(key) for key in self._map.entries)

    def before_splitting(self, words: Words) -> Words:
        """Words as they are spelt by the time that they are split. That may include the marks of alternations."""
        spelt = self._spelt(words)
        if not self._map.entries:
            return spelt
        for start, stop, new in reversed(list(self._map.edits(spelt))):
            spelt = spelt[:start] + new + spelt[stop:]
        return spelt

    def _before_splitting(self, word: str) -> Words:
        return self.before_splitting((word,)) if self._respells else (word,)

    def unsplit(self, words: Words) -> Words:
        """The same with numbers read out."""
        each = ((word,) if word in MARKS else either(self._readings[word]) for word in self.before_splitting(words))
        return tuple(chain.from_iterable(each))

    def phrases(self, written: Iterable[str] = ()) -> Iterator[Words]:
        """Runs of words that a rule reads together. Of Whisper's, only those that may give a word that is `written`."""
        yield from (key for key in self._map.entries if len(key) > 1)
        yield from self._rules.phrases() if self._rules and not self._timed else ()
        yield from self.whisper.phrases(written) if self.whisper else ()

    def _cased(self, word: str) -> str:
        upper = self._glm and not self.spelling.fold_case
        return self.spelling.folded(glm.upper(word) if upper else word.lower() if self.whisper else word)

    def _rewritten(self, words: Words) -> Words:
        if self._rules:
            words = self._rules(tuple(chain.from_iterable(map(self._for_rules.__getitem__, words))))
            if self.spelling.fold_case:  # The rules raise ASCII alone, so their I is no Turkish capital.
                words = tuple(word.replace("I", "i") for word in words)
        return self.whisper(tuple(word for word in words if word not in MARKS)) if self.whisper else words

    def _as_rules_see(self, word: str) -> Words:
        """Punctuation that is to be dropped must not hide a word from NIST's rules, unless one of them spells it so."""
        own, word = self.spelling, self.spelling.with_small_i(word)
        if not own.drop_punctuation or word in MARKS or (self._rules and self._rules.mentions(word)):
            return (word,)
        if self.options.optional_words and ("(" in word or ")" in word):
            return (word,)
        return Spelling(drop_punctuation=True, keep_decimal_points=own.keep_decimal_points).parts(word)

    def _unbracketed(self, word: str) -> str:
        return word[1:-1] if self.options.optional_words and is_bracketed(word) else word

    def _parts_of(self, word: str) -> Words:
        parts = (word,) if word in MARKS else self.spelling.parts(word := self._unbracketed(word))
        return () if len(parts) > 1 and self._is_ignored(self.spelling.whole(word)) else parts

    def _spelt(self, words: Words) -> Words:
        return tuple(chain.from_iterable(map(self._parts_of, self._rewritten(words))))

    def _readings_of(self, word: str) -> list[Words]:
        """Of a word that is spelt and mapped, as a number, or else as it is."""
        if not (texts := self._numbers and self._numbers.readings(word)):
            return [(word,)]
        found = [tuple(chain.from_iterable(map(self._parts_of, map(self._cased, text.split())))) for text in texts]
        found = [self._mapped_number(words) for words in found] + [(word,)] * self._keeps_digits
        return list(dict.fromkeys(found))

    def _mapped_number(self, words: Words) -> Words:
        return self.before_splitting(words) if self._map.entries else words

    def _tokens(self, word: str, tag: str | None = None) -> Words:
        """What is counted for a word that is spelt and mapped. A choice of readings is an alternation."""
        if word in MARKS or not (
            self._numbers or self.ignore or self.units or (self.splits and self.splits.may_split(word))
        ):
            return (word,)
        readings = [()] if self._is_ignored(word) and not self.splits else self._readings[word]
        if self.splits and len(readings) > 1:
            splits = self.splits
            readings = [tuple(part for one in words for part in splits.readings(one)[0]) for words in readings]
        elif self.splits and len(readings[0]) == 1:
            splits_of = self.splits.readings(readings[0][0])
            readings = [words for words in splits_of if not tag or len(words) == tag.count("+") + 1] or readings
        readings = readings if self.chooses else readings[:1]
        if self.ignore or self.units:
            readings = list(dict.fromkeys(map(self._counted, readings)))
        if self._timed and self.leaves_readings and len(readings) == 1 and len(readings[0]) > 1:
            return (OPEN, *readings[0], CLOSE)  # So that the pieces fall to one segment.
        return either(readings)

    def _counted(self, words: Words) -> Words:
        kept: Iterable[str] = (word for word in words if not self._is_ignored(word))
        if self.units:
            kept = chain.from_iterable(map(self.units, kept))
        return tuple(unit for unit in kept if self.options.tokens != "mixed" or not self._is_ignored(unit))

    def _is_ignored(self, word: str) -> bool:
        self.unseen.discard(word)
        return word in self.ignore

    def _symbols_of(self, word: str) -> Words:
        return tuple(chain.from_iterable(map(self._tokens, self.unsplit_word(word))))

    def _simple(self, word: str) -> str | None:
        symbols = (word,) if word in MARKS else self._symbols[word]
        return None if len(symbols) > 1 else "".join(symbols)

    def _word(self, word: str) -> str:
        if (simple := self.simple(word)) is not None:
            return simple
        spelt = self.unsplit_word(word)
        whole = spelt[0] if len(spelt) == 1 else self.spelling.whole(self._cased(self._unbracketed(word)))
        return "" if self._is_ignored(whole) else whole

    def _flat(self, one: Utterance) -> Utterance:
        """Of an utterance whose words may include the marks of alternations."""
        in_tree, by_text = one.heads is not None or one.predicates is not None, self._rules or self.whisper
        if self.spelling.drop_punctuation and has_single_quotes(" ".join(one.words)):
            one = one._with(words=without_single_quotes(tuple(one.words)))
        if by_text and not in_tree:  # NIST's rules see a CTM word by word.
            one = respelt(one, rewrites(one, self._rewritten, word_by_word=self._timed and not self.whisper))
        if self.options.optional_words:
            one = _with_optional(one)
        words = tuple(one.words)
        simple = [None] if (by_text or self._map.has_phrases) and not in_tree else list(map(self.simple, words))
        if in_tree or None not in simple:
            words = tuple(map(self.word, words))
            return without(self._relabelled(one, words), {at for at, word in enumerate(words) if not word})
        if one._bare and not (by_text or self._map.entries or self._numbers):
            return one._with(words=tuple(chain.from_iterable(map(self._symbols.__getitem__, words))))
        size, one = len(words), respelt(one, _edits(one.words, map(self._parts.__getitem__, words)))
        one = respelt(one, self._checked(self._map.edits(one.words), one.id, size))
        if self._numbers:
            longer = self._numbers.of_several_words(one.words)
            first = (edit._replace(words=all_readings(edit.words, 1)[0]) for edit in longer)
            one = respelt(one, longer if self.chooses else first)
        one = respelt(one, _edits(one.words, map(self._tokens, one.words, one.tags or [None] * len(one.words))))
        return self._relabelled(one, one.words)

    def _checked(self, edits: Iterable[Edit], id: str, size: int) -> Iterator[Edit]:
        room = _GROWTH * (size + 1)
        for edit in edits:
            if (room := room - len(edit.words)) < 0:
                cause = f"--map-words makes {quoted(id)} over {_GROWTH} times as long"
                raise InputError(cause=cause, remedy=f"shorten the replacement {quoted(' '.join(edit.words))}")
            yield edit

    def _relabelled(self, one: Utterance, words: Sequence[str]) -> Utterance:
        columns = one._columns and [self._columns(own) if own.multiword or self._tags else own for own in one._columns]
        tags = tuple(map(self.tag, one.tags)) if one.tags and self._tags else one.tags
        cut = tuple(map(self.relation, one.relations)) if one.relations and self.options.cut_subtypes else one.relations
        return one._with(words=tuple(words), tags=tags, relations=cut, _columns=columns)

    def _columns(self, own: Columns) -> Columns:
        if token := own.multiword:
            own = own._replace(multiword=token._replace(form=self.spelling.whole(token.form) or token.form))
        if self._tags:
            own = own._replace(upos=self._tags.get(own.upos, own.upos), xpos=self._tags.get(own.xpos, own.xpos))
        return own


class _Memo(dict[str, T], Generic[T]):
    """A function's results, each worked out when first asked for. Unlike `functools.cache`, it can be pickled."""

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function

    def __missing__(self, word: str) -> T:
        self[word] = result = self._function(word)
        return result


def _edits(words: Sequence[str], new: Iterable[Words]) -> Iterator[Edit]:
    return (Edit(at, at + 1, own) for at, own in enumerate(new) if own != (words[at],))


def _with_optional(one: Utterance) -> Utterance:
    """The brackets of an optional word may stand around its tag too: `(uh|UH)`."""
    if one.tags and any(word.startswith("(") for word in one.words):
        pairs = [
            (f"{word})", tag[:-1])
            if tag and word[:1] + tag[-1] == "()" and "" not in (word[1:], tag[:-1])
            else (word, tag)
            for word, tag in zip(one.words, one.tags, strict=True)
        ]
        one = replace(one, words=[word for word, _ in pairs], tags=[tag for _, tag in pairs])
    optional = list(map(is_bracketed, one.words))
    return replace(one, _optional=optional) if any(optional) else one
