"""Subtitles: SubRip (SRT) and WebVTT. Styling is dropped, and a voice tag names the speaker."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from fst.errors import InputError, quoted
from fst.io.streams import Source
from latscore.corpus.utterances import Corpus
from latscore.formats.recordings.segments import Cue, from_cues, in_time_or_warn, labelled_cue
from latscore.formats.table import Request

if TYPE_CHECKING:
    from webvtt import Caption

_OPENING = re.compile(rb"\s*(WEBVTT(\s|$)|(\d+\s+)?\d+:\d+:\d+[,.]\d+ *--> )")
_TIMING = re.compile(r"[\d:.,]+\s*-->|\d+:\d\d:\d\d[,.]\d")
_NOT_A_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
# Other tags are kept, as <unk> and <noise> are words to a recogniser.
_STYLING = re.compile(r"<rt>[^<]*|</?(?:[bcisuv]|lang|font|span|ruby|rt)(?:[.\s][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}", re.I)
_LINE_BREAK = re.compile(r"<br ?/?>|\\[Nh]", re.I)
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s([^<>]*)>")
_WORD_TIME = re.compile(r"<[\d:.]+><c>")
_ENTITY = re.compile(r"&#?\w+;")
_INVISIBLE = str.maketrans({"\xa0": " ", "\u200e": None, "\u200f": None})


def recognises(source: Source) -> bool:
    return _OPENING.match(source.head()) is not None


def read(sources: Sequence[Source], request: Request) -> Corpus:
    return from_cues(sources, lambda source: in_time_or_warn(source, _cues(source)), request)


def _cues(source: Source) -> Iterator[Cue]:
    captions = _captions(source)
    for caption, text in zip(captions, _new_texts(captions), strict=True):
        start, end = (
            3600 * hours + 60 * minutes + seconds + milliseconds / 1000
            for hours, minutes, seconds, milliseconds in (caption.start_time.to_tuple(), caption.end_time.to_tuple())
        )
        pieces = _VOICE.split(text)
        for voice, piece in zip([None, *pieces[1::2]], pieces[::2], strict=True):
            yield labelled_cue(_plain(piece), start, end, voice and _plain(voice).strip())


def _plain(text: str) -> str:
    bare = _STYLING.sub("", _LINE_BREAK.sub(" ", text))
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), bare).translate(_INVISIBLE)


def _new_texts(captions: Sequence[Caption]) -> Iterator[str]:
    """Each cue's text, without what only stays on screen from the cue before.

    Whisper's --highlight_words repeats a cue for each word that it underlines. YouTube's automatic captions, which
    time each word, scroll: a cue begins with the last line of the one before.
    """
    scrolling = any(_WORD_TIME.search(line) for caption in captions for line in caption.lines)
    shown, underlined = list[str](), -1
    for caption in captions:
        text = "\n".join(lines := [line for line in caption.lines if line.strip()])
        plain, underline = [_plain(line).strip() for line in lines], text.find("<u>")
        # The underline moves on with each word, and is absent during a pause.
        if plain == shown and underlined >= 0 and (underline > underlined or underline < 0):
            text, underline = "", max(underline, underlined)
        elif scrolling and lines and plain[:1] == shown[-1:] and not _WORD_TIME.search(lines[0]):
            text = "\n".join(lines[1:])
        shown, underlined = plain, underline
        yield text


def _captions(source: Source) -> list[Caption]:
    import webvtt
    from webvtt.errors import MalformedCaptionError, MalformedFileError

    numbered = [(number, line.rstrip() or line) for number, line in source.lines()]
    first = next((at for at, (_, line) in enumerate(numbered) if line.strip()), None)
    if first is None:
        return []
    lines = [line for _, line in numbered[first:]]
    format = "vtt" if lines[0].startswith("WEBVTT") else "srt"
    try:
        captions = webvtt.from_buffer([*lines, "", ""], format).captions
    except (MalformedCaptionError, MalformedFileError, ValueError):
        captions = []
    # The library skips what it cannot parse, so every line of text is looked for in its result.
    parsed = (line.strip() for caption in captions for line in ("-->", *caption.lines) if line.strip())
    for own, found in zip_longest(_timings_and_texts(numbered[first:], format), parsed):
        if own is None or found != ("-->" if _TIMING.match(own[1]) else own[1]):
            number, line = own or numbered[-1]
            remedy = "write each cue as its number, `START --> END`, its text and then a blank line"
            raise InputError(source.name, number, f"this is no part of a well-formed cue: {quoted(line)}", remedy)
    return captions


def _timings_and_texts(numbered: Sequence[tuple[int, str]], format: str) -> Iterator[tuple[int, str]]:
    """All lines but cue ids, comments and headers."""
    skipping, opens_block = False, True
    for (number, raw), (_, following) in zip(numbered, [*numbered[1:], (0, "")], strict=True):
        line = raw.strip()
        if opens_block or _TIMING.match(line):
            skipping = format == "vtt" and _NOT_A_CUE.match(line) is not None
        signs = (opens_block, format == "srt" and line.isdigit(), bool(_TIMING.match(following.strip())))
        is_id = sum(signs) > 1
        if line and not skipping and not (is_id and not _TIMING.match(line)):
            yield number, line
        opens_block = not line
