"""CTM: a line for each word, with its recording, channel, start and duration."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from fst.errors import InputError, quoted
from fst.io.streams import Source, split_fields
from latscore.corpus.alternations import CLOSE, OPEN, OR
from latscore.corpus.symbols import nfc
from latscore.corpus.tracks import track_names
from latscore.corpus.utterances import Corpus, Segment, traits
from latscore.formats.kaldi.data_directory import seconds
from latscore.formats.kaldi.text import kaldi_line
from latscore.formats.nist import stm
from latscore.formats.nist.common import NUMBER, Sample, content_lines, escaped, unescaped, warn_of_shortened
from latscore.formats.table import Request
from latscore.formats.transcripts import from_symbols

_LINE = re.compile(rf"(\S+)\s+(\S+)\s+({NUMBER}|\*)\s+({NUMBER}|\*)\s+\S+(\s+\S+){{0,3}}", re.ASCII)
_CONFIDENCE = re.compile(rf"{NUMBER}|[-+]?(nan|inf|infinity)|na|-", re.IGNORECASE)
_ALTERNATIVES = {"<ALT_BEGIN>": OPEN, "<ALT>": OR, "<ALT_END>": CLOSE}


def recognises(source: Source) -> bool:
    sample = Sample(source)
    if not sample.has_times(_LINE, "ctm") or (sample.extension == "stm" and stm.recognises(source)):
        return False
    # In an STM whose speakers are numbers, the end times would pass for words.
    words = [split_fields(line)[4] for line in sample.lines if _LINE.fullmatch(line)]
    return sample.extension == "ctm" or not all(re.fullmatch(NUMBER, word) for word in words)


@dataclass(slots=True)
class _Item:
    """A word, or a block of alternatives."""

    symbols: list[str] = field(default_factory=list)
    times: list[tuple[float, float] | None] = field(default_factory=list)


def read(sources: Sequence[Source], request: Request) -> Corpus:
    """An utterance for each channel of each recording, with its words in order of time."""
    items, shortened = defaultdict[tuple[str, str | None], list[_Item]](list), list[str]()
    wholes: dict[tuple[str, str | None], Segment] = {}
    for source in sources:
        opened: dict[tuple[str, str | None], int] = {}
        for number, line in content_lines(source):
            if not 5 <= len(fields := split_fields(nfc(line))) <= 8:
                cause = f"expected a recording, a channel, a start, a duration and a word, found {quoted(line)}"
                raise InputError(source.name, number, cause, "mend this line, or name another format")
            if fields[5:] and not _CONFIDENCE.fullmatch(fields[5]):
                cause = f"expected a confidence after the word, found {quoted(fields[5])}"
                raise InputError(source.name, number, cause, "give each word a line of its own")
            whole = Segment("", fields[0], fields[1], 0, math.inf)
            track, mark = wholes.setdefault(whole.track, whole).track, _ALTERNATIVES.get(fields[4].upper())
            if mark and (mark == OPEN) == (track in opened):
                raise _stray(source, number, fields[4])
            if track not in opened:
                items[track].append(_Item())
            if mark == OPEN:
                opened[track] = number
            elif mark == CLOSE:
                del opened[track]
            symbol = mark or unescaped(fields[4], shortened)
            untimed = mark or (symbol == "@" and fields[2] == "*")
            time = None if untimed else (seconds(fields[2], source, number), seconds(fields[3], source, number))
            items[track][-1].symbols.append(symbol)
            items[track][-1].times.append(time)
        if opened:
            raise _stray(source, min(opened.values()), "<ALT_BEGIN>")
    warn_of_shortened(request.name, shortened)
    names, symbols, times = track_names(wholes.values()), {}, {}
    for track, own in items.items():
        timed = sorted(_timed(own), key=lambda pair: min(pair[1])[0])  # Ties stay in the file's order.
        symbols[names[track]] = [symbol for words, _ in timed for symbol in words]
        times[names[track]] = [time for _, spans in timed for time in spans]
    corpus = from_symbols(
        symbols, request.name, request.separator, parts={id: {"times": own} for id, own in times.items()}
    )
    timeline = tuple(whole._replace(id=names[track]) for track, whole in wholes.items())
    return Corpus(
        (replace(one, document=id) for id, one in corpus.items()),
        replace(traits(corpus), timeline=timeline, timed=True),
    )


def _timed(items: Iterable[_Item]) -> Iterator[tuple[list[str], list[tuple[float, float]]]]:
    """A block's marks get the time of its latest word, which decides the segment that it falls to."""
    for item in items:
        kept = [at for at, symbol in enumerate(item.symbols) if symbol != "@"]
        if kept and (known := [time for time in item.times if time]):
            latest = max(known, key=lambda time: time[0] + time[1] / 2)
            yield [item.symbols[at] for at in kept], [item.times[at] or latest for at in kept]


def _stray(source: Source, number: int, mark: str) -> InputError:
    remedy = "write <ALT_BEGIN>, the branches with <ALT> between them, and <ALT_END>; they do not nest"
    return InputError(source.name, number, f"this {mark} has no partner", remedy)


def write(corpus: Corpus, separator: str) -> Iterator[str]:
    """Times count from the start of each utterance, whose id stands for the recording. A CTM keeps its channels."""
    tracks = {one.id: f"{one.recording} {one.channel or 1}" for one in traits(corpus).timeline if traits(corpus).timed}
    for utterance in corpus.values():
        kaldi_line(corpus, utterance.id, utterance.words)  # It refuses spaces in fields.
        if utterance.words and utterance.times is None:
            cause = f"utterance {quoted(utterance.id)} has no frames and no word times"
            remedy = "use --format text, or a transcript with word times, or lattices with transition ids"
            raise InputError(traits(corpus).name, None, cause, remedy)
        track = tracks.get(utterance.id, f"{utterance.id} 1")
        for index, (word, (start, duration)) in enumerate(zip(utterance.words, utterance.times or (), strict=True)):
            confidence = f" {utterance.confidences[index]:.4f}" if utterance.confidences else ""
            yield f"{track} {_seconds(start)} {_seconds(duration)} {escaped(word)}{confidence}"


def _seconds(time: float) -> str:
    """With three decimals, or with up to six if they are needed."""
    text = f"{time:.6f}"
    return text[:-3] + text[-3:].rstrip("0")
