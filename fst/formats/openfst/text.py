"""OpenFst's text: one acceptor or transducer. Words are the output labels."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fst.batch import Weights
from fst.errors import InputError
from fst.formats.openfst import k2
from fst.formats.openfst.layout import COST, is_graph
from fst.formats.unresolved import EPSILON, ReadSettings, UnresolvedLattices, one_lattice
from fst.io.fields import Fields
from fst.io.streams import Source
from fst.io.text import decoded, whole_text
from fst.jit import Floats, Ints

_OPENFST_LINE = re.compile(rb"\d+(\s+%s|\s+\d+\s+\S+(\s+\S+(\s+%s)?)?)?" % (COST, COST))


def recognises(head: bytes) -> bool:
    return is_graph(head, _OPENFST_LINE)


def read(source: Source, reading: ReadSettings, *, transducer: bool | None = None) -> Iterator[UnresolvedLattices]:
    data = whole_text(source)
    if by_k2 := k2.FINAL_ARC.search(data):  # k2's, named as OpenFst's or too long to be told by its head.
        if reading.named:
            fact = "k2's label -1 marks the final arcs, but the numbers are read as OpenFst's costs"
            reading.note(f"{fact}; unless they were printed with openfst=True, pass --hyp-format k2")
        if transducer is None:
            yield from k2.read(source, reading, data, costs=bool(reading.named))
            return
    fields = Fields(source, data)
    first, sizes = fields.first[:-1], fields.sizes
    if transducer is None:
        transducer = _is_transducer(fields)
    least = 4 if transducer else 3
    if (wrong := np.flatnonzero((sizes > least + 1) | ((sizes > 2) & (sizes < least)))).size:
        raise fields.error(int(wrong[0]), f"expected an arc of {least} or {least + 1} fields", "mend this line")
    weighted, cost = (sizes == 2) | (sizes == least + 1), np.zeros(len(sizes))
    cost[weighted] = fields.scores(fields.first[1:][weighted] - 1)
    yield _lattice(fields, first[sizes > 2] + least - 1, cost, {"<epsilon>": EPSILON} | ({"-1": "0"} if by_k2 else {}))


def read_acceptor(source: Source, reading: ReadSettings) -> Iterator[UnresolvedLattices]:
    return read(source, reading, transducer=False)


def read_transducer(source: Source, reading: ReadSettings) -> Iterator[UnresolvedLattices]:
    return read(source, reading, transducer=True)


def _is_transducer(fields: Fields) -> bool:
    if (fields.sizes == 5).any() or (fields.sizes == 3).any() or not (fields.sizes == 4).any():
        return bool((fields.sizes == 5).any())
    last = fields.first[1:][fields.sizes == 4] - 1
    if np.isnan(fields.floats(last)).any():
        return True
    if (fields.integers(last) < 0).any():
        return False
    cause = "with four whole numbers an arc, this could be an acceptor with costs or a transducer without"
    raise InputError(fields.source.name, None, cause, "pass --hyp-format openfst-acceptor or openfst-transducer")


def _lattice(fields: Fields, words: Ints, cost: Floats, no_words: dict[str, str]) -> UnresolvedLattices:
    first, arcs = fields.first[:-1], fields.sizes > 2
    target, label = np.full(len(first), -1), np.zeros(len(first), np.int64)
    target[arcs] = fields.states(first[arcs] + 1)
    label[arcs], texts = fields.words(words)
    labels = [no_words.get(text, text) for text in decoded(fields.source, texts)]
    weights = Weights(cost, np.zeros(len(cost)), np.zeros(len(cost), np.int32))
    lattice = one_lattice(fields.source, [fields.states(first), target, label], weights, labels)
    return UnresolvedLattices(lattice.draft, labels, spelt=EPSILON in labels)
