"""Refuse, by name, files that people may give as transcripts but that no reader takes."""

from __future__ import annotations

import re

from fst.errors import InputError
from fst.io.streams import Source

_PLAIN = "export its words as plain text, subtitles or CSV"
_KINDS = (
    (
        rb"\s*(@UTF8|@Begin)\s",
        "a CHAT transcript, whose codes for retracing and omission would count as words",
        "save the spoken words as plain text with a file for each recording, or as Kaldi's text",
    ),
    (
        rb"<eps>[ \t]+0\s",
        "a symbol table",
        "give it with --words, beside its lattices; check the order of the arguments",
    ),
    (rb"\s*\[Script Info\]", "a SubStation Alpha subtitle file", "convert it to SRT or WebVTT"),
    (
        rb"(?!.*<ANNOTATION_DOCUMENT)\s*<(\?xml|!DOCTYPE|!doctype|html[\s>]|tt\s+xml)",
        "XML or HTML, and not ELAN's",
        _PLAIN,
    ),
    (
        rb'\s*File type = "ooTextFile(?!.{0,40}"TextGrid")|\s*"Praat chronological',
        "a Praat file",
        "save it as a TextGrid text file",
    ),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a spreadsheet, a document or a zip archive", f"unpack it, or {_PLAIN}"),
    (rb"%PDF-|\{\\rtf", "a PDF or RTF document", _PLAIN),
    (rb"PAR1.{0,200}\0|ARROW1\0", "a Parquet or Arrow table", "save it as CSV or JSON Lines"),
    (rb"RIFF....WAVE|fLaC\0|OggS\0|ID3[\2-\4]|NIST_1A\n", "audio", "give what a recogniser made of it"),
    (rb"\s*(SPEAKER|SPKR-INFO) \S+ \d+ \S+ \S+ <NA> ", "RTTM, which says who spoke but not what", "give a transcript"),
    (rb"\s*%WER = [\d.]+\s+Errors: ", "icefall's summary of errors", "give the recogs file beside it"),
    (
        rb"(.{0,8000}\n)?T-\d+\t[^\n]*\nH-\d+\t-?\d",
        "the log of fairseq-generate",
        "copy the text of its T- lines into one file and that of its D- lines into another, each after its number",
    ),
)
_TELLTALE_LINES = (
    (rb'\[? *\{\s*"[^"\n]*" *:', "JSON"),
    (rb"\d+:[\d:]+[,.]\d+ +--> ", "subtitles"),
    (rb"\S*\s?\"?(ref|hyp)=\['", "icefall's results"),
)


def refuse_misplaced(source: Source) -> None:
    """Refuse text that no format recognises, but that has a line which is plainly not an id and words."""
    for line, kind in _TELLTALE_LINES:
        if found := re.search(rb"(?m)^" + line, head := source.head()[:4096]):
            cause = f"this line looks like {kind}, but the file does not begin as such a file does"
            raise InputError(source.name, head.count(b"\n", 0, found.start()) + 1, cause, "remove what was added to it")


def refuse_unsupported(source: Source) -> None:
    for opening, kind, remedy in _KINDS:
        if re.match(opening, source.head(), re.DOTALL):
            raise InputError(source.name, None, f"this is {kind}", remedy)
