"""Turn utterances into the JSON records of a saved result, and back. Every field is checked when it is read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import NoneType
from typing import Any

from latscore.corpus.utterances import Argument, Costs, Predicate, Sentence, Traits, Utterance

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
