"""Make a corpus from files that each hold the segments of one recording, and join such segments again."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any, NamedTuple

from fst.errors import InputError, warn
from fst.io.streams import Source, split_fields
from latscore.corpus.joining import join
from latscore.corpus.stems import file_stem
from latscore.corpus.symbols import nfc
from latscore.corpus.tracks import Track
from latscore.corpus.utterances import Corpus, Segment, Utterance, traits, with_traits
from latscore.formats.table import Request
from latscore.formats.transcripts import from_symbols

_SPEAKER_LABEL = re.compile(r"\s*(?:\[(SPEAKER_\d+)\]:|\((speaker [\d?])\))")


class TimedWord(NamedTuple):
    """A word, or a piece of one, as a recogniser lists it beside its text."""

    text: str
    start: float | None
    end: float | None
    confidence: float | None = None


class Cue(NamedTuple):
    """One segment of a recording. Times are in seconds."""

    text: str
    start: float | None = None
    end: float | None = None
    speaker: str | None = None
    words: Sequence[TimedWord] = ()


def labelled_cue(text: str, start: float | None = None, end: float | None = None, speaker: str | None = None) -> Cue:
    """Take the speaker from a label before the text, as WhisperX and whisper.cpp write it."""
    if label := _SPEAKER_LABEL.match(text):
        return Cue(text[label.end() :], start, end, label[1] or label[2])
    return Cue(text, start, end, speaker)


def in_time(cues: Iterable[Cue]) -> list[Cue]:
    """For formats that people edit. A recogniser's own order is kept, as its times may start again."""
    return sorted(cues, key=lambda cue: cue.start or 0.0)


def in_time_or_warn(source: Source, cues: Iterable[Cue]) -> list[Cue]:
    """For formats that both write. Speakers may be listed one after another, but each one's times should rise."""
    listed = [cue for cue in cues if cue.text.strip()]
    for before, cue in pairwise(sorted(listed, key=lambda cue: cue.speaker or "")):
        if before.speaker == cue.speaker and (cue.start or 0.0) < (before.start or 0.0):
            fact = f"its times step back from {before.start:g} s to {cue.start:g} s, and it is read in order of time"
            warn(f"{source.name}: {fact}; if the file's order is right, mend the times")
            break
    return in_time(listed)


def from_cues(sources: Sequence[Source], cues_of: Callable[[Source], Iterable[Cue]], request: Request) -> Corpus:
    """An utterance for each cue with words, in the document of its recording. A silent recording has an empty one."""
    symbols, parts, timeline, taken = {}, {}, [], Counter[str]()
    for source, recording in zip(sources, _recording_names(sources), strict=True):
        cues = [cue for cue in cues_of(source) if cue.text.strip()] or [Cue("")]
        for number, cue in enumerate(cues, 1):
            id = recording if len(cues) == 1 else f"{recording}_{number:05}"
            taken[id] += 1
            if taken[id] > 1:
                raise InputError(
                    source.name, None, "another file has the same name", "give one file for each recording"
                )
            symbols[id] = split_fields(cue.text)
            speaker = cue.speaker and nfc(cue.speaker)
            parts[id] = {"document": recording, "speaker": speaker} | _word_details(symbols[id], cue)
            if cue.start is not None and cue.end is not None:
                timeline.append(Segment(id, recording, None, cue.start, max(cue.start, cue.end)))
    corpus = from_symbols(symbols, request.name, request.separator, parts=parts)
    placed = tuple(timeline) if len(timeline) >= sum(map(bool, symbols.values())) else ()
    return with_traits(corpus, recordings=True, timeline=placed)


def whole_recordings(corpus: Corpus) -> Corpus:
    """An utterance for each recording, for formats that cannot say which recording a segment is of."""
    segments = defaultdict[str, list[Utterance]](list)
    for one in corpus.values():
        segments[one.document or one.id].append(one)

    def joined(id: str, own: Sequence[Utterance]) -> Utterance:
        columns = {name: [getattr(one, name) for one in own if one.words] for name in ("times", "confidences")}
        known: dict[str, Any] = {name: [*chain(*parts)] for name, parts in columns.items() if parts and all(parts)}
        return replace(join(id, own), **known)

    whole = replace(traits(corpus), recordings=False, timeline=())
    return Corpus((joined(id, own) for id, own in segments.items()), whole)


def in_order_of_time(corpus: Corpus) -> Corpus:
    """Each track's utterances by time, in the rows that the track has. Most formats keep only their order."""
    known, places = traits(corpus), {one.id: one for one in traits(corpus).timeline}
    if known.recordings or not places or not places.keys() >= corpus.keys():
        return corpus
    tracks = defaultdict[Track, deque[Utterance]](deque)
    for id in sorted(corpus, key=lambda id: places[id].start):
        tracks[places[id].track].append(corpus[id])
    return Corpus((tracks[places[id].track].popleft() for id in corpus), known)


def _recording_names(sources: Sequence[Source]) -> list[str]:
    """Each file's stem. Where stems repeat, the folders that tell them apart stand before them."""
    names = [file_stem(source.name) for source in sources]
    if len(set(names)) < len(names):
        folders = [os.path.dirname(os.path.abspath(source.name)) for source in sources]
        top = os.path.commonpath(folders)
        paths = (os.path.relpath(os.path.join(*pair), top) for pair in zip(folders, names, strict=True))
        names = [path.replace(os.sep, "/") for path in paths]
    return list(map(nfc, names))


def _word_details(words: Sequence[str], cue: Cue) -> dict[str, Any]:
    """Each word's times and confidence, if the cue lists pieces that spell its text. The least sure piece counts."""
    spellings = ["".join(split_fields(piece.text)) for piece in cue.words]
    if not words or "".join(spellings) != "".join(words):
        return {}
    piece_at = [piece for piece, spelling in zip(cue.words, spellings, strict=True) for _ in spelling]
    times, confidences, at, reached = [], [], 0, cue.start or 0.0
    for word in words:
        pieces, at = piece_at[at : at + len(word)], at + len(word)
        # WhisperX cannot align numerals, and gives them no times.
        start = reached if pieces[0].start is None else pieces[0].start
        reached = max(start, pieces[-1].end or start)
        times.append((start, reached - start))
        if known := [piece.confidence for piece in pieces if piece.confidence is not None]:
            confidences.append(min(known))
    timed = any(piece.start is not None for piece in cue.words)
    return {"times": times if timed else None, "confidences": confidences if len(confidences) == len(words) else None}
