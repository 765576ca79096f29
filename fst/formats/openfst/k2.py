"""k2's text: arcs `from to label [aux labels] [lists of aux labels] [score]`, then the final state alone.

k2 prints an Fsa's attributes without their names, in alphabetical order, so `aux_labels` comes first of its kind.
The words are therefore the first list if there is one, else the first aux label, else the label.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fst.batch import Weights
from fst.errors import InputError
from fst.formats.openfst.layout import COST, is_graph
from fst.formats.unresolved import ReadSettings, UnresolvedLattices, one_lattice
from fst.io.fields import Fields
from fst.io.streams import HEAD_BYTES, Source
from fst.io.text import decoded, whole_text
from fst.jit import Ints

FINAL_ARC = re.compile(rb"(?m)^[ \t]*\d+[ \t]+\d+[ \t]+-1(?!\S)")

_LINE = re.compile(rb"\d+(\s+\d+\s+-?\d+(\s+(-?\d+|\[[-\d\s]*\]))*(\s+%s)?)?" % COST)
_NOT_OPENFST = re.compile(rb"(?m)\[ |^[ \t]*(\S+[ \t]+){5}\S")
_LISTS = re.compile(rb"(?m)^[ \t]*(\d+)[ \t]+(\d+)[ \t]+(-?\d+)([-\d \t]*)\[([-\d \t]*)\](?:[ \t]*\[[-\d \t]*\])*(.*)")
_PRINTED = re.compile(rb"\s*k2\.Fsa(Vec)?:")


def recognises(head: bytes) -> bool:
    """Arcs into the final state have the label -1. A long file may show none, but lists or more columns tell too."""
    telling = FINAL_ARC.search(head) or (len(head) >= HEAD_BYTES and _NOT_OPENFST.search(head))
    return _PRINTED.match(head) is not None or (bool(telling) and is_graph(head, _LINE))


def read(
    source: Source, reading: ReadSettings, data: bytes | None = None, *, costs: bool = False
) -> Iterator[UnresolvedLattices]:
    """Before version 1.22, `openfst=True` printed `costs` in this layout. Since then it prints OpenFst's."""
    data = data or whole_text(source)
    if printed := _PRINTED.match(data):  # What print(fsa) gives.
        if printed[1]:
            raise InputError(source.name, None, "an FsaVec has no utterance ids", "write k2.to_str(fsa) to a file each")
        data = data[printed.end() :].partition(b"properties_str")[0]
    fields = Fields(source, _expand_lists(data, reading) if b"[" in data else data)
    first, sizes = fields.first[:-2], fields.sizes[:-1]
    if not len(fields.sizes) or fields.sizes[-1] != 1:
        cause = "the file is cut short: its last line is not the final state"
        raise InputError(source.name, None, cause, "copy it again, or print it without openfst=True")
    labels = _label_columns(fields, first, sizes)
    if (wrong := np.flatnonzero(sizes < 2 + labels)).size:
        raise fields.error(int(wrong[0]), "expected an arc with as many labels as the others", "mend this line")
    # The entries are: state 0, which starts and is not final; the arcs; and the final state.
    weights, scored = Weights.free(len(first) + 2), np.flatnonzero(sizes > 2 + labels)
    numbers = fields.scores(first[scored] + 2 + labels)
    weights.graph[0], weights.graph[1 + scored] = np.inf, numbers if costs else -numbers
    word, texts = fields.words(first + 1 + min(labels, 2))
    state = np.append(0, fields.states(fields.first[:-1]))
    entries = [state, np.pad(fields.states(first + 1), 1, constant_values=-1), np.pad(word, 1)]
    words = ["0" if text == "-1" else text for text in decoded(source, texts)]
    yield one_lattice(source, entries, weights, words)


def _label_columns(fields: Fields, first: Ints, sizes: Ints) -> int:
    """Count an arc's labels. The last field is a score, unless it is -1 on final arcs and a word id on the others."""
    most = int(sizes.max(initial=3))
    if most > 3 and (sizes == most).all():
        last, final = fields.floats(first + most - 1), fields.floats(first + 2) == -1
        ids = fields.integers(first[~final] + most - 1)
        if final.any() and (last[final] == -1).all() and (ids >= 0).all() and ids.any():
            return most - 2
    return max(most - 3, 1)


def _expand_lists(data: bytes, reading: ReadSettings) -> bytes:
    """Rewrite an arc with a list of words, `[ 4 7 ]`, as an arc for each word, through new states."""
    spare = 2**31

    def chain(arc: re.Match[bytes]) -> bytes:
        nonlocal spare
        source, target, label, others, listed, score = arc.groups()
        if not {b"0", label}.issuperset(others.split()):  # Then they are not the tokens that icefall keeps.
            reading.note("the k2 arcs have both single aux labels and lists; the first list is taken for the words")
        words = listed.split() or [b"0"]
        states = [source, *(b"%d" % (spare - step) for step in range(1, len(words))), target]
        spare -= len(words) - 1
        scores = [score.strip() or b"0", *[b"0"] * (len(words) - 1)]
        rows = zip(states, states[1:], [label] * len(words), words, scores, strict=False)
        return b"\n".join(map(b" ".join, rows))

    return _LISTS.sub(chain, data)
