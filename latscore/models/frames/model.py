"""A trained frame model, and its parts in a model file. Units, chunk rules and valency are stored as their text."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fst.errors import InputError, counted, require, some, warn
from fst.io.hashes import short_hash
from fst.io.streams import StrPath
from fst.search.nbest import check_n
from latscore.corpus.symbols import nfc
from latscore.models import model_file
from latscore.models.frames.features import MEASURES
from latscore.models.frames.finder import Finder
from latscore.models.frames.reranker import Stumps, Tuning
from latscore.models.frames.rules.cascade import Cascade
from latscore.models.frames.rules.grammar import Grammar
from latscore.models.frames.rules.notation import Text
from latscore.models.frames.rules.units import Units
from latscore.models.frames.rules.valency import Valency
from latscore.models.tagging.hmm import Hmm
from latscore.normalise.normaliser import Normaliser

VERSION = 1

_METHOD = "frames"
_TUNING_KEYS = ("threshold", "trust", "doubt")
"""The names under which a model file stores the fields of `Tuning`."""
_TEXTS = ("units.txt", "chunk-rules.txt", "valency.txt")

Names = str | Iterable[str] | None
"""A list, or its items joined by commas."""


@dataclass(frozen=True, slots=True, eq=False)
class FrameModel:
    grammar: Grammar
    stumps: Stumps
    for_paths: Tuning
    for_lattices: Tuning
    verbs: frozenset[str] | None
    """The targets, unless others are asked for. None is all verbs."""

    def finder(self, verbs: frozenset[str] | None, nbest: int, prune_to: int) -> Finder:
        check_n(nbest)
        if prune_to < 1:
            raise InputError(cause=f"lattices cannot be pruned to {prune_to} arcs", remedy="give --prune-to 1 or more")
        warn_of_unknown(verbs, self.grammar)
        return Finder(self.grammar, verbs or self.verbs, nbest, prune_to)

    def parts(self) -> dict[str, model_file.Part]:
        grammar, stumps = self.grammar, self.stumps
        tunings = {"paths": self.for_paths, "lattices": self.for_lattices}
        rest = {
            "functions": grammar.functions,
            "verbs": self.verbs and sorted(self.verbs),
            "lemmas": grammar.lemmas,
            "stumps": {"bias": stumps.bias, "measures": stumps.measures, "grams": stumps.grams},
            "tuning": {kind: dict(zip(_TUNING_KEYS, one, strict=True)) for kind, one in tunings.items()},
        }
        texts = zip(_TEXTS, (grammar.units.text, grammar.cascade.text, grammar.valency.text), strict=True)
        return {
            "frames": model_file.Part(_METHOD, {"version": VERSION}, json.dumps(rest, indent=1).encode()),
            "frames-tagger": model_file.Part("hmm", {}, grammar.hmm.to_bytes()),
            **{role: model_file.Part("text", {}, text.content.encode()) for role, text in texts},
        }

    @property
    def fingerprint(self) -> str:
        named = " ".join(part.fingerprint for part in self.parts().values())
        return f"{_METHOD}:{short_hash([named.encode()])}"


def open_frames(path: StrPath) -> FrameModel:
    require("pynini", "fst")
    parts, name = model_file.load(path), os.fspath(path)
    model_file.checked_part(parts, "frames", name, [_METHOD], VERSION)
    with model_file.unless_damaged(name):
        return _unpacked(parts, name)


def _unpacked(parts: dict[str, model_file.Part], name: str) -> FrameModel:
    rest = json.loads(parts["frames"].data)
    units, rules, valency = (Text(f"{name}: {role}", parts[role].data.decode()) for role in _TEXTS)
    cascade, hmm = Cascade(rules), Hmm.from_bytes(parts["frames-tagger"].data, name)
    lemmas, functions = {word: lemma + "" for word, lemma in rest["lemmas"].items()}, list(map(nfc, rest["functions"]))
    stored = rest["stumps"]
    stumps = Stumps(
        _number(stored["bias"]),
        {gram: _number(step) for gram, step in stored["grams"].items()},
        [(MEASURES[MEASURES.index(one)], _number(limit), _number(step)) for one, limit, step in stored["measures"]],
    )
    paths, lattices = (
        Tuning(*(_number(rest["tuning"][kind][field]) for field in _TUNING_KEYS)) for kind in ("paths", "lattices")
    )
    grammar = Grammar(Units(units), hmm, lemmas, cascade, Valency(valency, cascade.kinds), functions)
    return FrameModel(grammar, stumps, paths, lattices, rest["verbs"] and frozenset(map(nfc, rest["verbs"])))


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def listed(flag: str, names: str | Iterable[str]) -> list[str]:
    found = [nfc(name.strip()) for name in (names.split(",") if isinstance(names, str) else names) if name.strip()]
    if not found:
        raise InputError(cause=f"{flag} names nothing", remedy="list the names with commas between them")
    return found


def target_verbs(verbs: Names, normaliser: Normaliser) -> frozenset[str] | None:
    """Return each verb both as given, to match lemmas, and normalised, to match words."""
    given = [] if verbs is None else listed("--verbs", verbs)
    return frozenset(filter(None, [*given, *map(normaliser.without_ignoring().word, given)])) or None


def warn_of_unknown(verbs: frozenset[str] | None, grammar: Grammar) -> None:
    known = set(grammar.lemmas.values())
    if unknown := sorted(verb for verb in verbs or () if verb not in known and not grammar.hmm.knows(verb)):
        warn(f"the frame model has never seen {counted(len(unknown), 'target verb')} ({some(unknown)})")
