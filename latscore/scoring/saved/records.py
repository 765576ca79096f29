"""Turn utterances into the JSON records of a saved result, and back. Every field is checked when it is read."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from types import NoneType
from typing import Any

from latscore.corpus.learnt import Learnt, Shown
from latscore.corpus.utterances import Argument, Costs, Predicate, Segment, Sentence, Traits, Utterance

_NUMBER = {int, float}
_PARTS: dict[str, Any] = {
    "words": [str],
    "tags": [{str, NoneType}],
    "heads": [int],
    "relations": [str],
    "times": [(_NUMBER, _NUMBER)],
    "confidences": [_NUMBER],
    "predicates": [(int, str, {str, NoneType}, [(str, int, int)])],
    "sentences": [(int, bool)],
    "costs": (_NUMBER, _NUMBER, _NUMBER),
    "speaker": str,
    "document": str,
}
_SWITCHES = ("tagged", "parsed", "labelled", "wordless", "joined", "segmented")


class Malformed(Exception):
    """Names the part of a saved result that is not as it was written."""


def field(record: Any, key: str, shape: Any) -> Any:
    """A shape is a type or a set of types, [shape] for a list, or a tuple of shapes for a list of that length."""
    if type(record) is not dict or not _fits(record.get(key), shape):
        raise Malformed(key)
    return record.get(key)


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, type | set):
        return type(value) in shape if isinstance(shape, set) else type(value) is shape
    if type(value) is not list:
        return False
    if isinstance(shape, tuple):
        return len(value) == len(shape) and all(map(_fits, value, shape))
    if isinstance(shape[0], type | set):
        return set(map(type, value)) <= (shape[0] if isinstance(shape[0], set) else {shape[0]})
    return all(_fits(item, shape[0]) for item in value)


def record_of(one: Utterance) -> dict[str, Any]:
    """Without the id, and without what is not known."""
    parts = {name: getattr(one, "_sentences" if name == "sentences" else name) for name in _PARTS}
    if one.costs and not all(map(math.isfinite, one.costs)):
        del parts["costs"]
    return {name: part for name, part in parts.items() if part is not None}


def utterance_of(id: str, record: Mapping[str, Any], known: Traits) -> Utterance:
    parts = {name: field(record, name, shape) for name, shape in _PARTS.items() if name in record or name == "words"}
    size = len(parts["words"])
    for name in ("tags", "heads", "relations", "times", "confidences"):
        if name in parts and len(parts[name]) != size:
            raise Malformed(name)
    heads = parts.get("heads")
    if (size and known.parsed and not heads) or (heads and not 0 <= min(heads) <= max(heads) <= size):
        raise Malformed("heads")
    if "predicates" in parts:
        parts["predicates"] = [_predicate(size, *one) for one in parts["predicates"]]
    if "sentences" in parts:
        parts["_sentences"] = [Sentence(*one) for one in parts.pop("sentences")]
        if sum(one.size for one in parts["_sentences"]) != size or any(one.size < 0 for one in parts["_sentences"]):
            raise Malformed("sentences")
    if "times" in parts:
        parts["times"] = list(map(tuple, parts["times"]))
    if "costs" in parts:
        parts["costs"] = Costs(*parts["costs"])
    return Utterance(id, **parts)


def _predicate(size: int, position: int, lemma: str, sense: str | None, arguments: list[Any]) -> Predicate:
    if not (1 <= position <= size and all(1 <= first <= last <= size for _, first, last in arguments)):
        raise Malformed("predicates")
    return Predicate(position, lemma, sense, tuple(Argument(*one) for one in arguments))


def record_of_traits(known: Traits) -> dict[str, Any]:
    record = {name: getattr(known, name) for name in ("name", *_SWITCHES, "column", "roles", "read_as", "part")}
    return record | ({"inexact": True} if known.inexact else {})


def traits_of_record(record: Any) -> Traits:
    switches = {name: field(record, name, bool) for name in _SWITCHES}
    switches["inexact"] = "inexact" in record and field(record, "inexact", bool)
    texts = {name: field(record, name, {str, NoneType}) for name in ("column", "roles", "read_as", "part")}
    if texts["roles"] not in (None, "heads", "spans") or switches["labelled"] > switches["parsed"]:
        raise Malformed("corpora")
    return Traits(field(record, "name", str), **texts, **switches)


def record_of_segment(one: Segment) -> list[Any]:
    """A whole track has no end."""
    return [
        one.id,
        one.recording,
        one.channel,
        float(one.start),
        None if one.end == math.inf else float(one.end),
        one.ignored,
    ]


def timeline_of(record: Any) -> tuple[Segment, ...]:
    rows = field(record, "timeline", [(str, str, {str, NoneType}, float, {float, NoneType}, bool)])
    if len({row[0] for row in rows}) < len(rows):
        raise Malformed("timeline")
    return tuple(one._replace(end=math.inf) if one.end is None else one for one in map(Segment._make, rows))


def record_of_learnt(one: Learnt) -> dict[str, Any]:
    def shown(own: Shown) -> dict[str, Any]:
        return {"splits": [[*key, count] for key, count in own.splits.items()], "whole": list(own.whole.items())}

    return {
        "tokens": one.tokens,
        "reference": shown(one.reference),
        "treebank": shown(one.treebank),
        "punctuation": sorted(one.punctuation),
        "forms": sorted(one.forms),
        "spellings": list(one.spellings.items()),
        "may_split": one.may_split,
        "split": None if one.split is None else sorted(one.split),
        **({"number": one.number} if one.number else {}),
    }


def learnt_of(record: Any) -> Learnt:
    def shown(key: str) -> Shown:
        own = field(record, key, dict)
        splits = Counter({(form, tuple(words)): n for form, words, n in field(own, "splits", [(str, [str], int)])})
        if not all(form and words and all(words) for form, words in splits):
            raise Malformed("splits")
        return Shown(splits, Counter(dict(field(own, "whole", [(str, int)]))))

    return Learnt(
        field(record, "tokens", {str, NoneType}),
        shown("reference"),
        shown("treebank"),
        frozenset(field(record, "punctuation", [str])),
        frozenset(field(record, "forms", [str])),
        {tuple(words): tuple(map(tuple, own)) for words, own in field(record, "spellings", [([str], [[str]])])},
        field(record, "may_split", bool),
        None if record.get("split") is None else frozenset(field(record, "split", [str])),
        field(record, "number", str) if "number" in record else None,
    )
