"""The table of transcript and treebank formats. Detection, the names of formats in flags, and messages follow from it.

To add a format, write a module and give it a line in `_TABLE`. The module is imported when it is first needed, and has
those of these functions that its line promises:

    recognises(source) -> bool                   from `source.head()` and `source.name` alone
    read(sources, request) -> Corpus
    write(corpus, separator) -> Iterator[str]    lines, without their ends
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, cast

from fst.advice import reach

if TYPE_CHECKING:
    from fst.io.streams import Source
    from latscore.corpus.utterances import Corpus


@dataclass(frozen=True, slots=True)
class Request:
    """What a reader is told besides its files."""

    name: str
    """What messages call the input."""
    separator: str = "|"
    hypothesis: bool = False
    """Whether the files are a hypothesis. Some formats hold the reference too."""
    need_ids: bool = True
    """False for a treebank to train on, whose sentence ids may repeat or be missing."""
    tiers: tuple[str, ...] = ()
    """Names or patterns of the tiers to read from Praat and ELAN files."""
    flag: str | None = None
    """The flag or keyword that names these files' format, if there is one."""
    reference: Corpus | None = None
    """The other side. It settles whether the lines of a hypothesis begin with ids."""
    lattices: bool = False
    """Whether nothing but lattices will do, so that there is no use in asking what kind of text a file is."""

    def advise(self, format: str) -> str:
        """How to have text read as `lines`, `txt` or `text`, for a message."""
        if not (self.flag and reach().has(self.flag)):
            return _WITHOUT_FLAG[format]
        return f"pass {self.flag} {format}" if self.flag.startswith("--") else f"pass {self.flag}={format!r}"


_WITHOUT_FLAG = {
    "lines": "start each with its id, such as utt1",
    "txt": "make it one line that starts with the recording's id",
    "text": "end the file's name in .text",
}


def tier_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """From a list, or from text such as `A,B`."""
    return tuple(name.strip() for name in given.split(",")) if isinstance(given, str) else tuple(given or ())


class FormatModule(Protocol):
    def recognises(self, source: Source) -> bool: ...
    def read(self, sources: Sequence[Source], request: Request) -> Corpus: ...
    def write(self, corpus: Corpus, separator: str) -> Iterator[str]: ...


@dataclass(frozen=True, slots=True)
class Format:
    name: str
    module_name: str
    """Within `latscore.formats`."""
    title: str = ""
    """What messages call it."""
    endings: tuple[str, ...] = ()
    """Patterns for the endings of its files in a folder. They play no part in detection."""
    takes_folder: bool = False
    """Whether files with those endings are read from a folder however many of other kinds it has."""
    readable: bool = True
    detected: bool = True
    """Whether the module has `recognises`."""
    written_by: tuple[str, ...] = ()
    """The commands whose --format offers it."""
    sentences: bool = False
    """Whether the segments of a recording are written one by one, and not joined."""
    best_of: str | None = None
    """A format of n-best lists, whose best entries it reads where a transcript is needed."""

    @property
    def module(self) -> FormatModule:
        return cast(FormatModule, importlib.import_module(f"latscore.formats.{self.module_name}"))


_BOTH = ("annotate", "paths")
# A file is read in the first format that recognises it. `kaldi.ids` decides among `text`, `lines` and `txt`.
_TABLE = (
    Format("conll09", "treebanks.conll09", "CoNLL-2009", (".conll*",), True, written_by=("annotate",), sentences=True),
    Format("conllu", "treebanks.conllu", "CoNLL-U", (".conll*",), True, written_by=_BOTH, sentences=True),
    Format("props", "treebanks.props", "CoNLL props", (".props",), True, written_by=("annotate",), sentences=True),
    Format("whisper", "recordings.whisper_json", "a recogniser's JSON", (".json",)),
    Format("vosk", "recordings.vosk", "Vosk's results", (".json",), best_of="vosk-nbest"),
    Format("lhotse", "tables.lhotse", "lhotse's cuts", (".jsonl",)),
    Format("jsonl", "tables.json_lines", "a JSON table", (".jsonl",), written_by=_BOTH),
    Format("textgrid", "recordings.textgrid", "Praat TextGrid", (".textgrid",)),
    Format("elan", "recordings.elan", "ELAN", (".eaf",)),
    Format("srt", "recordings.subtitles", "subtitles", (".vtt", ".srt")),
    Format("vtt", "recordings.subtitles", "subtitles", detected=False),
    Format("whisper-log", "recordings.whisper_log", "Whisper's printed output"),
    Format("icefall", "tables.icefall", "icefall's results"),
    Format("csv", "tables.delimited", "a table", (".tsv", ".csv")),
    Format("tsv", "tables.delimited", "a table", detected=False),
    Format("librispeech", "kaldi.librispeech", "LibriSpeech"),
    Format("ctm", "nist.ctm", "CTM", (".ctm",), True, written_by=("paths",)),
    Format("stm", "nist.stm", "STM", (".stm",), True),
    Format("trn", "nist.trn", "TRN", (".trn",), True, written_by=("paths",)),
    Format("text", "kaldi.text", "Kaldi text", detected=False, written_by=_BOTH),
    Format("lines", "plain_lines", "lines without ids", detected=False),
    Format("txt", "recordings.text_files", "plain text, a file for each recording", (".txt",), detected=False),
    Format("pos", "kaldi.tagged_text", readable=False, written_by=_BOTH),
    Format("sausages", "kaldi.sausages", readable=False, written_by=("paths",)),
)
FORMATS = {one.name: one for one in _TABLE}
READABLE = tuple(one.name for one in _TABLE if one.readable)


def written_by(command: str) -> tuple[str, ...]:
    """The names that a command's --format takes."""
    return tuple(one.name for one in _TABLE if command in one.written_by)
