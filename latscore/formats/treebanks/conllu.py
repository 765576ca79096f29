"""CoNLL-U treebanks. Only syntactic words count: multiword tokens are noted on their words, and empty nodes skipped.

As in the Universal Proposition Banks, an eleventh column may hold rolesets, and further ones their roles.
A CoNLL-U Plus file may name other columns in its first line.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

from fst.errors import InputError, quoted, warn
from fst.io.streams import Source, split_fields
from latscore.corpus.dropping import without_markers
from latscore.corpus.symbols import nfc
from latscore.corpus.tag_columns import tags_in
from latscore.corpus.trees import check_tree
from latscore.corpus.utterances import (
    Columns,
    Corpus,
    Multiword,
    Predicate,
    Traits,
    Utterance,
    columns_of,
    duplicate_id,
    multiwords_of,
    traits,
)
from latscore.formats.table import Request
from latscore.formats.treebanks import columns
from latscore.options import TAG_COLUMNS

_COMMENT = re.compile(r"#\s*(sent_id|speaker(?:_id)?|newdoc[ _]id|propbank)(?:\s*=|\s(?!\s*\S+\s+=))\s*([^=\s].*)")
_NEW_DOCUMENT = re.compile(r"#\s*newdoc")
_COLUMN_NAMES = re.compile(r"#\s*global\.columns\s*=(.*)")
_COLUMNS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC".split()
_WORD_LINE = re.compile(
    rb"[0-9]+([-.][0-9]+)?(\t[^\t]+){5,}\t*|[0-9]+(\s+\S+){5}\s+([0-9]+|_)(\s+\S+){2}\s+(_|\S+=\S+)"
)
_HEAD = re.compile("-?[0-9]{1,9}")
_FIELDS = {"sent_id": "id", "speaker_id": "speaker", "newdoc id": "document", "newdoc_id": "document"}
_ROLESET = re.compile(r"[^\W\d]\w*\.[0-9]{2}")
_UNNAMED = ""
"""The document of a sentence under a bare `# newdoc`."""
_UNLABELLED = "no-up"
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")


def recognises(source: Source) -> bool:
    if _COLUMN_NAMES.match(source.head()[:100].decode(errors="replace")):
        return True
    for line in map(bytes.strip, source.head().splitlines()):
        if comment := _COMMENT.fullmatch(line.decode(errors="replace")):
            if comment[1] == "sent_id":
                return True
        elif line and not line.startswith(b"#"):
            return _WORD_LINE.fullmatch(line) is not None
    return False


@dataclass(slots=True)
class _Sentence:
    file: str
    start: int
    id: str | None = None
    speaker: str | None = None
    document: str | None = None
    propbank: str | None = None
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    multiwords: list[tuple[Multiword, int, int]] = field(default_factory=list)
    """Each with the number of its last word, and its line."""

    def add(self, row: list[str], line: int) -> None:
        if span := "-" in row[0] and _RANGE.fullmatch(row[0]):
            self.multiwords.append((Multiword(row[1], int(span[1]), row[9] if row[9:] else "_"), int(span[2]), line))
        else:
            self.rows.append(row)
            self.lines.append(line)


def read(sources: Sequence[Source], request: Request) -> Corpus:
    """Read sentences, with XPOS for tags where most words have it. Without ids, sentences are numbered from 1."""
    sentences, numbers = [], count(1)
    for source, document in zip(sources, columns.file_documents(sources), strict=True):
        own = list(_sentences(source))
        several = any(one.document is not None for one in own[1:])
        for sentence in own:
            if sentence.document == _UNNAMED and several:
                sentence.document = f"document-{next(numbers)}"
            sentence.document = document = sentence.document or document
        sentences += own
    numbered = not request.need_ids or all(sentence.id is None for sentence in sentences)
    rows = [row for sentence in sentences for row in sentence.rows]
    parsed = any(row[6] != "_" for row in rows)
    labelled = parsed and any(row[7] != "_" for row in rows)
    filled = {"upos": sum(row[3] != "_" for row in rows), "xpos": sum(row[4] != "_" for row in rows)}
    offered = frozenset(column for column, words in filled.items() if words and 2 * words >= max(filled.values()))
    column = next((column for column in TAG_COLUMNS if column in offered), None)
    roles = "heads" if _has_roles(sentences, request.name) else None

    utterances = []
    seen: dict[str, _Sentence] = {}
    for position, sentence in enumerate(sentences, 1):
        id = str(position) if numbered else sentence.id
        if id is None:
            cause = "this sentence has no id, though others have"
            raise InputError(
                sentence.file, sentence.start, cause, "put `# sent_id = ...` directly above its first word"
            )
        if (first := seen.setdefault(id, sentence)) is not sentence:
            raise duplicate_id(sentence.file, sentence.start, id, f"at {first.file}:{first.start}")
        rest = _columns(sentence)
        utterances.append(
            Utterance(
                id,
                [row[1] for row in sentence.rows],
                tags_in(rest, column),
                _heads(sentence, sentence.id or id) if parsed else None,
                [row[7] for row in sentence.rows] if labelled else None,
                sentence.speaker,
                predicates=_predicates(sentence) if roles else None,
                document=sentence.document,
                _columns=rest,
            )
        )
    corpus = Corpus(
        utterances, Traits(request.name, column is not None, parsed, labelled, column, offered, numbered, roles)
    )
    return without_markers(corpus)


def write(corpus: Corpus, separator: str) -> Iterator[str]:
    """Lines of CoNLL-U. An utterance without words is its comments alone."""
    column = traits(corpus).column or "xpos"
    roles, document = traits(corpus).roles, None
    with_ids = not traits(corpus).numbered or not all(one.words for one in corpus.values())
    for utterance in corpus.values():
        if utterance.document not in (None, document):
            yield f"# newdoc id = {(document := utterance.document)}"
        if roles == "heads" and utterance.predicates is None:
            yield f"# propbank = {_UNLABELLED}"
        if with_ids:
            yield f"# sent_id = {utterance.id}"
        if utterance.speaker is not None:
            yield f"# speaker = {utterance.speaker}"
        if utterance.words:
            yield f"# text = {_text(utterance)}"
        if utterance.costs:
            yield from (f"# {name}_cost = {cost:.6f}" for name, cost in utterance.costs._asdict().items())
        cells = columns.role_cells(utterance) if roles == "heads" else [[] for _ in utterance.words]
        ranges = _ranges(utterance)
        for number, (token, rest) in enumerate(zip(utterance.tokens, columns_of(utterance), strict=True), 1):
            if number in ranges:
                last, whole = ranges[number]
                yield "\t".join([f"{number}-{last}", whole.form, *"_" * 7, whole.misc])
            if token.tag:
                rest = rest._replace(upos=token.tag) if column == "upos" else rest._replace(xpos=token.tag)
            if utterance.confidences and rest.misc == "_":
                rest = rest._replace(misc=f"Confidence={utterance.confidences[number - 1]:.4f}")
            head = "_" if token.head is None else str(token.head)
            yield "\t".join(
                [str(number), token.word, *rest[:4], head, token.relation or "_", "_", rest.misc, *cells[number - 1]]
            )
        yield ""


def _ranges(utterance: Utterance) -> dict[int, tuple[int, Multiword]]:
    """By the number of its first word, each multiword token after the number of its last."""
    return {start + 1: (stop, token) for start, stop, token in multiwords_of(utterance) if stop - start > 1}


def _text(utterance: Utterance) -> str:
    """The sentence as its multiword tokens and `SpaceAfter=No` spell it."""
    ranges, pieces, last = _ranges(utterance), [], 0
    for number, (word, rest) in enumerate(zip(utterance.words, columns_of(utterance), strict=True), 1):
        if number in ranges:
            last, token = ranges[number]
            pieces.append(token.form)
        elif number > last:
            pieces.append(word)
        if number >= last and rest.space_after:
            pieces.append(" ")
    return "".join(pieces).removesuffix(" ")


def _has_roles(sentences: Sequence[_Sentence], name: str) -> bool:
    """Whether columns beyond the tenth are PropBank's: a roleset, and then a column for each roleset given."""
    wide = [one.rows for one in sentences if one.rows and len(one.rows[0]) > 10]
    counts = [(sum(row[10:11] not in ([], ["_"], ["-"]) for row in rows), len(rows[0]) - 11) for rows in wide]
    fits = [predicates == width for predicates, width in counts if predicates or width]
    named = any(_ROLESET.fullmatch(row[10]) for rows in wide for row in rows if len(row) > 10)
    if fits and 2 * sum(fits) < len(fits) and not named:
        warn(f"{name}: the columns after the tenth are not PropBank's rolesets and roles, and are left out")
        return False
    return bool(wide)


def _columns(sentence: _Sentence) -> list[Columns]:
    found = [Columns(row[2], row[3], row[4], row[5], row[9]) for row in sentence.rows]
    for token, last, line in sentence.multiwords:
        if 1 <= token.first <= last <= len(found) and not any(own.multiword for own in found[token.first - 1 : last]):
            found[token.first - 1 : last] = [own._replace(multiword=token) for own in found[token.first - 1 : last]]
        else:
            warn(f"{sentence.file}:{line}: the range of {quoted(token.form)} does not fit the words, and is left out")
    return found


def _predicates(sentence: _Sentence) -> list[Predicate] | None:
    if sentence.propbank == _UNLABELLED:
        return None
    return columns.predicates(sentence.file, sentence.lines, [row[10:] or ["_"] for row in sentence.rows])


def _sentences(source: Source) -> Iterator[_Sentence]:
    sentence, names = None, None
    for number, raw in source.lines():
        line = nfc(raw.strip(" \t"))
        comment = _COMMENT.fullmatch(line) if line.startswith("#") else None
        # A second id also ends a sentence, so that a lost blank line merges nothing.
        if sentence and (sentence.rows or sentence.id) and (not line or (comment and comment[1] == "sent_id")):
            yield sentence
            sentence = None
        if not line:
            continue
        sentence = sentence or _Sentence(source.name, number)
        if comment:
            setattr(sentence, _FIELDS.get(comment[1], comment[1]), comment[2])
        elif not line.startswith("#"):
            line = _in_usual_order(source.name, number, line, names) if names else line
            if row := _row(source.name, number, line, len(sentence.rows) + 1):
                sentence.add(row, number)
        elif _NEW_DOCUMENT.fullmatch(line):
            sentence.document = sentence.document or _UNNAMED
        elif declared := _COLUMN_NAMES.fullmatch(line):
            names = None if declared[1].split()[:10] == _COLUMNS else declared[1].split()
    if sentence and (sentence.rows or sentence.id is not None):
        yield sentence


def _in_usual_order(name: str, number: int, line: str, names: Sequence[str]) -> str:
    """Turn a line of CoNLL-U Plus into the ten usual columns."""
    cells = columns.cells(line, len(names))
    if len(cells) != len(names) or not {"ID", "FORM"}.issubset(names):
        cause = f"expected the {len(names)} columns of `# global.columns`, among them ID and FORM, found {quoted(line)}"
        raise InputError(name, number, cause, "name every column there, and separate the columns by tabs")
    named = dict(zip(names, cells, strict=True))
    return "\t".join(named.get(column, "_") for column in _COLUMNS)


def _row(name: str, number: int, line: str, expected: int) -> list[str] | None:
    """The columns of a word or a multiword token, or None for an empty node."""
    row = line.split("\t")
    if len(row) == 10 and " " not in line and all(row) and row[0] == str(expected):
        return row
    if " " in line:
        row = [cell.strip(" ") for cell in row]
    spaced = split_fields(line) if len(row) < 10 or "" in row[:10] else []
    if len(spaced) == 10 or (len(spaced) > 10 and len(row) == 1 and _HEAD.fullmatch(spaced[6])):
        row = spaced
    if _NOT_A_WORD.fullmatch(row[0]):
        return row if _RANGE.fullmatch(row[0]) and any(row[1:2]) else None
    if len(row) < 10 or "" in row[:10]:
        found = sum(map(bool, row[:10])) if len(row) > 1 else len(split_fields(line))
        cause = f"expected the 10 columns of CoNLL-U, found {found}: {quoted(line)}"
        raise InputError(name, number, cause, "separate the columns by tabs, and write _ in an empty one")
    if row[0] != str(expected):
        cause = f"expected word {expected}, found {quoted(row[0])}"
        raise InputError(name, number, cause, "number words from 1, with blank lines only between sentences")
    return row


def _heads(sentence: _Sentence, id: str) -> list[int]:
    for row, line in zip(sentence.rows, sentence.lines, strict=True):
        if not _HEAD.fullmatch(row[6]):
            cause = f"the head of {quoted(row[1])} in sentence {quoted(id)} is {quoted(row[6])}, not a number"
            raise InputError(sentence.file, line, cause, "give every word of the file a head, or none")
    heads = [int(row[6]) for row in sentence.rows]
    check_tree(sentence.file, id, heads, sentence.lines)
    return heads
