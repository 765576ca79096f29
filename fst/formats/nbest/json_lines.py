"""N-best lists in JSON: an object for each utterance, or one for each entry, as `paths --nbest` writes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from fst.batch import Scale
from fst.errors import InputError, quoted
from fst.formats.kaldi.nbest import listed_under
from fst.formats.nbest.lists import Hypothesis, as_lattices, grouped, parse_score
from fst.formats.unresolved import ReadSettings, UnresolvedLattices, with_own_totals
from fst.io.json_lines import ID_KEYS, first_keys, json_records, keys_for
from fst.io.streams import Source, split_fields

_TEXT_KEYS = ("texts", "nbest", "hypotheses", "hyps", "alternatives")
_SCORE_KEYS = ("scores", "logprobs")
_ENTRY_SCORE_KEYS = ("score", "logprob", "confidence")


def recognises(head: bytes, source: Source) -> bool:
    """Alternatives beside a plain `text` leave the file a transcript."""
    keys = first_keys(head)
    lists = {key for key in keys_for(source, "text", _TEXT_KEYS) if keys.get(key) == "["}
    if "text" not in source.json_keys and keys.get("text") == '"':
        lists.discard("alternatives")
    return bool(lists) or {"id", "words", "utterance", "rank"} <= keys.keys()


def read(source: Source, reading: ReadSettings) -> Iterator[UnresolvedLattices]:
    """Each object has an id, a list of texts and perhaps their log scores. Without scores, cost is rank."""
    if {"words", "costs"} <= first_keys(source.head()).keys():
        return _read_ranked(source, reading)
    return as_lattices(source, (_json_list(source, number, record) for number, record in json_records(source)))


@with_own_totals
def _read_ranked(source: Source, reading: ReadSettings) -> Iterator[UnresolvedLattices]:
    """What `paths --nbest` wrote. Its own weights are those of that run."""
    return as_lattices(source, grouped(_ranked_entry(source, *line, reading) for line in json_records(source)))


def _ranked_entry(source: Source, number: int, record: dict[str, Any], reading: ReadSettings) -> tuple[str, Hypothesis]:
    try:
        words, separator = record["words"], record.get("separator", "|")
        tagged = zip(words, record.get("tags") or [None] * len(words), strict=True)
        symbols = [separator.join([word, tag] if tag else [word]) for word, tag in tagged]
        if (id := listed_under(record["id"])) and isinstance(words, list):
            return id, (symbols, *_costs(source, number, record, reading))
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError):
        pass
    cause = "expected an id that ends in a hyphen and a rank, a list of words and their costs"
    raise InputError(source.name, number, cause, "give what `latscore paths --nbest` wrote")


def _costs(source: Source, number: int, record: dict[str, Any], reading: ReadSettings) -> tuple[float, float]:
    """The graph and acoustic costs. The word penalty is what the total has beyond them, at the entry's `lmwt`."""
    costs = {"graph": record["costs"]["total"], "acoustic": 0} | record["costs"]
    total, graph, acoustic = (parse_score(source, number, str(costs[name])) for name in ("total", "graph", "acoustic"))
    lmwt = Scale().lmwt if record.get("lmwt", "own") == "own" else record["lmwt"]
    unpenalised = graph + acoustic / lmwt
    penalty = 0.0 if math.isclose(total, unpenalised, abs_tol=1e-9) else total - unpenalised
    may_replace_one = reading.keep_unweighted or reading.own_scales != reading.own_penalty
    if record.get("lmwt") == "own":
        unpenalised, penalty = total, 0.0
        reading.applied.add("scales")
        if may_replace_one or not reading.own_scales:
            fact = "the lattices' own scales or word penalty are in its costs, and other weights cannot replace them"
            reading.note(f"{source.name}: {fact}; write the list with `paths` --lmwt and --wip")
    elif "lmwt" not in record and acoustic and penalty and may_replace_one:
        fact = f"it does not say at which LM weight it was made, so that is taken to be {lmwt:g}"
        reading.note(f"{source.name}: {fact}; give both --lmwt and --wip, or write the list again")
    reading.applied.update(["scales"] * (reading.own_scales and acoustic != 0))
    reading.applied.update(["penalty"] * (reading.own_penalty and penalty != 0))
    if reading.own_scales:
        return total if reading.own_penalty else unpenalised, 0.0
    return graph + penalty * reading.own_penalty, acoustic


def _json_list(source: Source, number: int, record: dict[str, object]) -> tuple[str, list[Hypothesis]]:
    """The list may also hold an object for each entry, with its `text` and its score, or a pair of the two."""
    roles = ("id", ID_KEYS), ("text", _TEXT_KEYS), ("score", _SCORE_KEYS)
    id_keys, text_keys, score_keys = (keys_for(source, *role) for role in roles)

    def under(keys: Sequence[str], values: dict[str, object] = record) -> object:
        return next((values[key] for key in keys if key in values), None)

    def lacking(what: str, keys: Sequence[str]) -> InputError:
        cause = f"expected {what} under {' or '.join(map(quoted, keys))}"
        return InputError(source.name, number, cause, "mend this line, or name the keys with --columns")

    id, texts, scores = under(id_keys), under(text_keys), under(score_keys)
    if isinstance(texts, list) and texts and all(isinstance(entry, dict) for entry in texts):
        score_keys = keys_for(source, "score", _ENTRY_SCORE_KEYS)
        if any(own := [under(score_keys, entry) is not None for entry in texts]):
            scores = [under(score_keys, entry) for entry in texts] if all(own) else []
        texts = [entry.get("text") for entry in texts]
    elif isinstance(texts, list) and texts and all(isinstance(entry, list) and len(entry) == 2 for entry in texts):
        texts, scores = map(list, zip(*texts, strict=True))
    if not isinstance(id, str | int):
        raise lacking("an id", id_keys)
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise lacking("a list of texts", text_keys)
    if scores is None and not (texts and "score" in source.json_keys):
        scores = [-rank for rank in range(len(texts))]
    if not isinstance(scores, list) or len(scores) != len(texts):
        raise lacking("a score for each text", score_keys)
    costs = [-parse_score(source, number, str(score)) for score in scores]
    return str(id), [(split_fields(text), cost, 0.0) for text, cost in zip(texts, costs, strict=True)]
