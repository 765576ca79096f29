"""JSON with an object for each utterance, one a line or in an array: NeMo's manifests, and what `paths` writes."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fst.errors import InputError
from fst.formats.kaldi.nbest import listed_under, rank_of
from fst.io.json_lines import first_keys, json_records
from fst.io.streams import Source
from latscore.corpus.symbols import interpret
from latscore.corpus.utterances import (
    NO_SPACE,
    Argument,
    Columns,
    Corpus,
    Costs,
    Multiword,
    Predicate,
    Segment,
    Utterance,
    multiwords_of,
    traits,
    vocabulary_of,
)
from latscore.formats.in_memory import from_memory
from latscore.formats.table import Request
from latscore.formats.tables.columns import is_text_column, known_names
from latscore.formats.tables.rows import Table, from_tables

_LISTS = {"words": str, "tags": str | None, "heads": int, "relations": str, "confidences": int | float}
_OWN_KEYS = {*_LISTS, "times", "costs", "predicates", "document", "multiwords", "no_space_after"} - {"words"}
"""Without any of these, `words` is a column of texts like any other."""


def recognises(source: Source) -> bool:
    return re.match(rb'\s*(\[\s*)?\{\s*"|\s*\[\s*("|\]\s*$)', source.head()) is not None


def read(sources: Sequence[Source], request: Request) -> Corpus:
    keys = first_keys(sources[0].head())
    named = ("text" if request.hypothesis else "ref") in sources[0].json_keys
    if "id" in keys and keys.get("words") == "[" and not (named or any(map(is_text_column, keys))):
        tables = {source: _table(source) for source in sources}
        if any(_OWN_KEYS.intersection(table.names) for table in tables.values()):
            return _read_own(tables, request)
        return from_tables(sources, tables.pop, request)
    return from_tables(sources, _table, request)


def write(corpus: Corpus, separator: str) -> Iterator[str]:
    """An object a line, without the parts that are not known."""
    places = {one.id: one for one in traits(corpus).timeline}
    place_keys = ("recording", "channel") if traits(corpus).timed else ("recording", "channel", "start", "end")
    # Words that a table would split, or take for word|TAG, are marked as untagged.
    doubtful = {word for word in vocabulary_of(corpus) if re.search(rf"[\s|]|{re.escape(separator or '|')}", word)}
    for one in corpus.values():
        parts = {name: getattr(one, name) for name in ("id", *_LISTS, "slots", "speaker", "document")}
        if one.tags is None and not doubtful.isdisjoint(one.words):
            parts["tags"] = [None] * len(one.words)
        if place := places.get(one.id):
            parts |= {name: getattr(place, name) for name in place_keys}
        parts["multiwords"] = [(start + 1, stop, token.form) for start, stop, token in multiwords_of(one)] or None
        parts["no_space_after"] = [at for at, own in enumerate(one._columns or (), 1) if not own.space_after] or None
        parts["times"] = one.times and [[round(value, 6) for value in time] for time in one.times]
        parts["costs"] = one.costs and one.costs._asdict()
        parts["predicates"] = one.predicates and [predicate._asdict() for predicate in one.predicates]
        parts["frames"] = one.frames and [frame.to_dict() for frame in one.frames]
        if traits(corpus).ranked:
            parts |= {"utterance": listed_under(one.id), "rank": rank_of(one.id)}
            parts["separator"] = separator if one.tags and separator != "|" else None
            parts["lmwt"] = traits(corpus).lmwt or "own"
        yield json.dumps({name: part for name, part in parts.items() if part is not None}, ensure_ascii=False)


def _table(source: Source) -> Table:
    rows = list(json_records(source))
    if len(rows) == 1:
        rows = [(rows[0][0], record) for record in _unpacked(source, rows[0][1])]
    return Table(source, dict.fromkeys(key for _, record in rows for key in record), rows)


def _unpacked(source: Source, record: dict[str, Any]) -> list[dict[str, Any]]:
    """A lone object may be a whole table: a list for each column, a list of rows, or a text or a row for each id."""
    lists = {key: value for key, value in record.items() if isinstance(value, list)}
    if known := known_names(source, record):
        if lists.keys() >= set(known) and any(map(is_text_column, known)) and len({len(lists[k]) for k in known}) == 1:
            return [dict(zip(known, cells, strict=True)) for cells in zip(*map(lists.__getitem__, known), strict=True)]
        return [record]
    tables = [rows for rows in lists.values() if rows and all(isinstance(row, dict) for row in rows)]
    if len(tables) == 1:
        return tables[0]
    if all(isinstance(value, str | dict) for value in record.values()):
        return [{"id": id} | (row if isinstance(row, dict) else {"text": row}) for id, row in record.items()]
    return [record]


def _read_own(tables: Mapping[Source, Table], request: Request) -> Corpus:
    """Read back what `write` wrote. Ids, speakers and segments are read as in any table."""
    found = []
    for table in tables.values():
        for line, record in table.rows:
            try:
                found.append(_utterance(record))
            except (KeyError, TypeError, ValueError):
                cause = "expected an id, a list of words, and lists as long for their tags, heads or times"
                raise InputError(table.source.name, line, cause, "mend this line") from None
    if not any("tags" in table.names or "heads" in table.names for table in tables.values()):
        found = _with_own_tags(found, request)
    rows = from_tables(list(tables), lambda source: _without_words(tables[source]), request)
    found = [
        replace(one, id=row.id, speaker=row.speaker, document=one.document or row.document)
        for one, row in zip(found, rows.values(), strict=True)
    ]
    tracks = _whole_tracks(found, [record for table in tables.values() for _, record in table.rows])
    timeline = tracks or traits(rows).timeline
    known = replace(traits(Corpus(found)), name=request.name, timeline=timeline, timed=bool(tracks))
    return from_memory(Corpus(found, known), request.name, request.separator)


def _whole_tracks(utterances: Sequence[Utterance], records: Sequence[Mapping[str, Any]]) -> tuple[Segment, ...]:
    """What was a CTM has a record for each channel of each recording, with times for its words and none of its own."""
    if not all(
        record.keys() >= {"recording", "channel", "times", "document"} and "start" not in record for record in records
    ):
        return ()
    return tuple(
        Segment(one.id, str(record["recording"]), str(record["channel"]), 0, math.inf)
        for one, record in zip(utterances, records, strict=True)
    )


def _without_words(table: Table) -> Table:
    return table._replace(rows=[(line, {**record, "words": ""}) for line, record in table.rows])


def _with_own_tags(utterances: list[Utterance], request: Request) -> list[Utterance]:
    """Split word|TAG, as in any transcript."""
    tagged, meanings = interpret(Counter(w for one in utterances for w in one.words), request.separator, request.name)
    if not tagged:
        return utterances
    pairs = ([meanings.get(word, ("", None)) for word in one.words] for one in utterances)
    return [
        replace(one, words=[word for word, _ in own], tags=[tag for _, tag in own])
        for one, own in zip(utterances, pairs, strict=True)
    ]


def _utterance(record: Mapping[str, Any]) -> Utterance:
    """Raises KeyError, TypeError or ValueError if the record is not as it was written."""
    parts: dict[str, Any] = {name: _list_of(kind, record[name]) for name, kind in _LISTS.items() if name in record}
    if "times" in record:
        parts["times"] = [(float(start), float(duration)) for start, duration in record["times"]]
    if any(len(part) != len(record["words"]) for part in parts.values()) or "words" not in parts:
        raise ValueError
    if "costs" in record:
        parts["costs"] = Costs(**{name: float(cost) for name, cost in dict(record["costs"]).items()})
    if "predicates" in record:
        parts["predicates"] = list(map(_predicate, record["predicates"]))
    if "multiwords" in record or "no_space_after" in record:
        parts["_columns"] = _columns(record)
    (document,) = _list_of(str | int | None, [record.get("document")])
    return Utterance(str(*_list_of(str | int, [record["id"]])), document=str(document or "") or None, **parts)


def _columns(record: Mapping[str, Any]) -> list[Columns]:
    glued = set(_list_of(int, record.get("no_space_after", [])))
    found = [Columns(misc=NO_SPACE if at in glued else "_") for at in range(1, len(record["words"]) + 1)]
    for first, last, form in record.get("multiwords", ()):
        if not 1 <= first <= last <= len(found):
            raise ValueError
        token = Multiword(str(form), first, found[last - 1].misc)
        found[first - 1 : last] = [Columns(multiword=token)] * (last - first + 1)
    return found


def _predicate(record: dict[str, Any]) -> Predicate:
    arguments = tuple(Argument(str(label), int(first), int(last)) for label, first, last in record["arguments"])
    return Predicate(int(record["position"]), str(record["lemma"]), record["sense"] and str(record["sense"]), arguments)


def _list_of(kind: Any, value: object) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(item, kind) for item in value):
        raise TypeError
    return value
