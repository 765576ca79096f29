"""N-best lists, each read as a lattice with a path for each entry. Among equal costs the earlier entry wins."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from fst.errors import InputError, quoted
from fst.formats import sphinx
from fst.formats.json_lines import ID_KEYS as ID_KEYS
from fst.formats.json_lines import json_records as json_records
from fst.formats.json_lines import keys_for
from fst.formats.pieces import EPSILON, Entry, Piece, Reading, key_of, listed
from fst.streams import Source, split_fields

_Hypothesis = tuple[Sequence[str], float, float]
"""Words, a graph cost and an acoustic cost."""

_SCORE = rb"-?\d+\.?\d*(?:e[-+]?\d+)?"
_SRILM_LINE = re.compile(rb"\s*(?=\S*[-.])%s\s+%s\s+(\d+)((?:\s+\S+)*)\s*" % (_SCORE, _SCORE))
_SPHINX3 = re.compile(rb"(\s*#.*\n)*\s*T\s+-?\d+\s+A\s+-?\d+\s+L\s")
_MOSES = re.compile(rb"\s*\d+ \|\|\| .*\|\|\|.*\|\|\|")
_BYTELOG = 1024 * math.log(1.0001)


def recognises_srilm(head: bytes) -> bool:
    """Two scores, then a count that is the number of words."""
    found = [_SRILM_LINE.fullmatch(line) for line in head.splitlines()[:5] if line.strip()]
    counted = bool(found) and all(one and one[1] == b"%d" % len(one[2].split()) for one in found)
    return counted or head.lstrip().startswith(b"NBestList1.0")


def recognises_sphinx3(head: bytes) -> bool:
    return _SPHINX3.match(head.replace(b"\r", b"\n")) is not None


def recognises_moses(head: bytes) -> bool:
    return _MOSES.match(head[:8192]) is not None


def recognises_json(head: bytes) -> bool:
    """JSON Lines in which some value is a list."""
    return (
        head.lstrip().startswith(b"{")
        and re.search(rb'"(%s)"\s*:\s*\[' % "|".join(_TEXT_KEYS).encode(), head) is not None
    )


def read_srilm(source: Source, reading: Reading) -> Iterator[Piece]:
    """Lines of `acoustic lm count words` in base 10; or after `NBestList1.0`, of `(score) words`."""
    decipher, entries = source.head().lstrip().startswith(b"NBestList1.0"), list[_Hypothesis]()
    for number, fields in _rows(source):
        if decipher and not fields[0].startswith("NBestList"):
            entries.append((fields[1:], -_score(source, number, fields[0].strip("()")) * _BYTELOG, 0.0))
        elif not decipher:
            if fields[2:3] != [str(len(fields) - 3)]:
                raise _malformed(source, number, "two scores, a count and that many words")
            acoustic, graph = (-_score(source, number, field) * math.log(10) for field in fields[:2])
            entries.append((fields[3:], graph, acoustic))
            reading.note_unscaled("SRILM's n-best lists")
    return _pieces(source, [(key_of(source), entries)])


def read_sphinx3(source: Source, reading: Reading) -> Iterator[Piece]:
    """Lines of `T total A acoustic L lm`, four fields for each word and a last frame."""
    unit, entries, ended = sphinx.log_unit(source), list[_Hypothesis](), False
    for number, fields in _rows(source):
        ended |= fields[0] == "End;"
        if fields[0] != "End;" and not fields[0].startswith("#"):
            if fields[:6:2] != ["T", "A", "L"] or len(fields) % 4 != 3:
                raise _malformed(source, number, "T, A and L scores, then four fields for each word")
            total, acoustic, lm = (-_score(source, number, field) * unit for field in fields[1:6:2])
            entries.append(
                (list(map(sphinx.word_of, fields[9::4])), total - acoustic if reading.own_scales else lm, acoustic)
            )
    if not ended:
        raise InputError(source.name, None, "the list is cut short: it has no `End;` line", "copy it again")
    return _pieces(source, [(key_of(source), entries)])


def read_moses(source: Source, reading: Reading) -> Iterator[Piece]:
    """Lines of `number ||| words ||| features ||| total`. Ids count from 1, as lines do, where Moses counts from 0."""

    def entries() -> Iterator[tuple[str, _Hypothesis]]:
        for number, fields in _rows(source):
            parts = [part.strip() for part in " ".join(fields).split("|||")]
            if len(parts) < 4 or not re.fullmatch("[0-9]{1,9}", parts[0]):
                raise _malformed(source, number, "number ||| words ||| features ||| total")
            yield str(int(parts[0]) + 1), (split_fields(parts[1]), -_score(source, number, parts[3]), 0.0)

    return _pieces(source, _grouped(entries()))


def read_kaldi(source: Source, reading: Reading) -> Iterator[Piece]:
    """Kaldi text under the ids `utterance-rank`. An entry's cost is its rank, less 1."""
    lists: dict[str, list[_Hypothesis]] = {}
    for number, fields in _rows(source):
        key, _, rank = fields[0].rpartition("-")
        if not key or not re.fullmatch("[0-9]{1,9}", rank):
            raise _malformed(source, number, "an id that ends in a hyphen and a rank")
        lists.setdefault(key, []).append((fields[1:], int(rank) - 1.0, 0.0))
    return _pieces(source, lists.items())


_TEXT_KEYS = ("texts", "nbest", "hypotheses", "hyps")
_SCORE_KEYS = ("scores", "logprobs")


def read_json(source: Source, reading: Reading) -> Iterator[Piece]:
    """An object a line, with an id, a list of texts and perhaps their log scores. Without scores, cost is rank."""

    def lists() -> Iterator[tuple[str, list[_Hypothesis]]]:
        for number, record in json_records(source):
            id, texts, scores = (
                next((record[key] for key in keys if key in record), None)
                for keys in (
                    keys_for(source, "id", ID_KEYS),
                    keys_for(source, "text", _TEXT_KEYS),
                    keys_for(source, "score", _SCORE_KEYS),
                )
            )
            if (
                not isinstance(id, str | int)
                or not isinstance(texts, list)
                or not all(isinstance(text, str) for text in texts)
            ):
                raise _malformed(
                    source,
                    number,
                    f"an id under one of {', '.join(ID_KEYS)}, and texts under one of {', '.join(_TEXT_KEYS)}",
                )
            scores = [-rank for rank in range(len(texts))] if scores is None else scores
            if not isinstance(scores, list) or len(scores) != len(texts):
                raise _malformed(source, number, "a score for each text")
            yield (
                str(id),
                [
                    (split_fields(text), -_score(source, number, str(score)), 0.0)
                    for text, score in zip(texts, scores, strict=True)
                ],
            )

    return _pieces(source, lists())


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    return ((number, fields) for number, line in source.lines() if (fields := split_fields(line)))


def _grouped(entries: Iterable[tuple[str, _Hypothesis]]) -> Iterator[tuple[str, list[_Hypothesis]]]:
    return ((key, [entry for _, entry in own]) for key, own in groupby(entries, lambda pair: pair[0]))


def _pieces(source: Source, lists: Iterable[tuple[str, Sequence[_Hypothesis]]]) -> Iterator[Piece]:
    def paths(hypotheses: Sequence[_Hypothesis]) -> list[Entry]:
        entries: list[Entry] = []
        for words, graph, acoustic in hypotheses:
            for position, word in enumerate((EPSILON, *words)):
                entries.append((len(entries) if position else 0, len(entries) + 1, word, 0.0, 0.0))
            entries.append((len(entries), -1, EPSILON, graph, acoustic))
        return entries

    return listed(source, ((key, paths(hypotheses)) for key, hypotheses in lists))


def _score(source: Source, number: int, text: str) -> float:
    try:
        if not math.isnan(score := float(text)):
            return score
    except ValueError:
        pass
    raise _malformed(source, number, f"a score, found {quoted(text)}")


def _malformed(source: Source, number: int, expected: str) -> InputError:
    return InputError(
        source.name, number, f"expected {expected}", "mend this line, or name the format with --hyp-format"
    )
