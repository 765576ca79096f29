"""Warn when what is being written would not be read back as the same words and tags."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from fst.errors import InputError, collected_warnings, some, warn
from fst.io.streams import Source
from latscore.corpus.alternations import with_alternations
from latscore.corpus.utterances import Corpus, Utterance, traits
from latscore.formats.detect import format_of
from latscore.formats.table import FORMATS, Request
from latscore.normalise.spoken import SpokenTokens, has_clitic, joined_by_shape

_READ_AS = {"pos": "text"}
_HOLD_TAGS = ("pos", "conllu", "conll09")
_UNCHECKED = ("jsonl", "props")
"""The first holds any word, and the second is written without words."""
_HOLD_TOKENS = ("jsonl", "conllu")


def warn_of_losses(
    corpus: Corpus, content: str, format: str, name: str, separator: str, offered: Sequence[str]
) -> None:
    """`content` is the corpus in that format, and `name` is the file that it goes to."""

    def advice(formats: Sequence[str], does: str = "keeps them") -> str:
        return next((f"; --format {one} {does}" for one in formats if one in offered and one != format), "")

    any_word = advice(["jsonl"], "holds any word") or advice(["conllu"])
    if format == "conllu" and traits(corpus).roles == "spans":
        fact = "its roles are on spans, which CoNLL-U cannot hold"
        warn(f"{traits(corpus).name}: {fact}{advice(['props', 'jsonl'])}")
    if branching := with_alternations(corpus.values()):
        warn(f"{traits(corpus).name}: only the first branch of each alternation is written for {some(branching)}")
    if optional := [id for id, one in corpus.items() if one._optional and any(one._optional)]:
        warn(f"{name}: optional words lose their brackets in {some(optional)}; to keep them, omit --optional-words")
    reader = FORMATS[_READ_AS.get(format, format)]
    if not reader.readable or format in _UNCHECKED or not corpus:
        return
    source, request = Source.of_bytes(name, content.encode()), Request(name, separator, hypothesis=True)
    try:
        with collected_warnings():
            back = reader.module.read([source], request)
    except InputError as error:
        warn(f"{name} cannot be read back as {format} ({error.cause}){any_word}")
        return
    if back and (detected := _detected(source, request)) != reader.name:
        warn(f"{name} could be taken for {detected}; to read it back, name its format, {reader.name}")
    if traits(back).numbered:  # Such formats leave out empty utterances, and warn of that themselves.
        pairs = list(zip((one for one in corpus.values() if one.words), back.values(), strict=False))
    else:
        pairs = [(one, back[id]) for id, one in corpus.items() if id in back]
        if lost := [id for id in corpus if id not in back]:
            warn(f"{name}: {format} has no line for {some(lost)}, which will be read back as missing")
    tags = format in _HOLD_TAGS
    if not tags and (whole := _kept_whole(corpus)):
        warn(f"{name}: without tags or trees, {some(whole)} may be split when scored{advice(_HOLD_TOKENS)}")
    # CoNLL-2009 is written for the sake of its trees, whose words are the ones to score.
    if format not in (*_HOLD_TOKENS, "conll09") and (parted := _parted(corpus)):
        fact = f"{format} cannot mark words as one token, so {some(parted)} will be read back only as their words"
        warn(f"{name}: {fact}{advice(_HOLD_TOKENS)}")
    changes = {change: None for one, other in pairs if (change := _first_change(one, other, tags))}
    if changes and not traits(corpus).wordless:
        warn(f"{name}: as {format}, these will not be read back the same: {some(changes)}{any_word}")


def _kept_whole(corpus: Corpus) -> list[str]:
    """The words such as `isn't` that are never split only because they have one tag, or stand in a tree."""
    words = dict.fromkeys(
        word
        for one in corpus.values()
        if one.tags or one.heads
        for word, tag in zip_longest(one.words, one.tags or ())
        if one.heads or (tag and "+" not in tag)
    )
    return list(filter(has_clitic, words))


def _parted(corpus: Corpus) -> list[str]:
    """The tokens of several words, such as `du`, that cannot be told from those words as `do n't` can."""
    marked = SpokenTokens(corpus, by_shape=False)
    tokens = dict.fromkeys(
        (form, tuple(one.words[start:stop]))
        for one in (corpus.values() if marked else ())
        for start, stop, (form,) in marked.of(one)
    )
    return [form for form, words in tokens if " ".join(joined_by_shape(words)).casefold() != form.casefold()]


def _detected(source: Source, request: Request) -> str:
    try:
        return format_of([source], request)
    except InputError:
        return "another format"


def _first_change(written: Utterance, read: Utterance, tags: bool) -> str | None:
    """The first word that differs, or whose tag does."""
    if written.words == read.words and (not tags or written.tags == read.tags):
        return None
    for ours, theirs in zip_longest(written.tokens, read.tokens):
        if not (ours and theirs) or ours.word != theirs.word or (tags and ours.tag != theirs.tag):
            return str((ours or theirs).word)
    return None
