"""CoNLL-2009: trees, and semantic roles on head words. Sentences have no ids, and are numbered from 1."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from fst.errors import InputError, counted, quoted, warn
from fst.streams import Source
from latscore.corpus import columns
from latscore.corpus.columns import Block
from latscore.corpus.model import Columns, Corpus, Predicate, Traits, Utterance, columns_of, without_markers
from latscore.corpus.trees import check_range, find_cycle

_ID, _FORM, _LEMMA, _POS, _FEAT, _HEAD, _DEPREL, _PRED = 0, 1, 2, 4, 6, 8, 10, 13
"""From LEMMA to DEPREL, each column is followed by its predicted twin."""
_SYNTAX_WIDTH, _WIDTH = 12, 14
_ANY_HEAD = re.compile("-?[0-9]+|_")
_NO_HEAD = ("_", "-1")


def recognises(head: bytes) -> bool:
    """CoNLL-U with roles can be as wide, but has heads in its seventh column and rolesets in its eleventh."""
    lines = (line.decode(errors="replace").strip(" \t") for line in head.splitlines())
    rows = [columns.cells(line, _SYNTAX_WIDTH) for line in lines if line and not line.startswith("#")]
    if not rows or len(rows[0]) < _SYNTAX_WIDTH or rows[0][_ID] != "1" or rows[0][_FEAT].isdigit():
        return False
    heads = rows[0][_HEAD : _HEAD + 2]
    if heads != ["_", "_"]:
        return all(map(_ANY_HEAD.fullmatch, heads))
    wide = [row for row in rows if len(row) >= _WIDTH]
    return len(rows[0]) >= _WIDTH and all(row[_DEPREL] == "_" and row[_PRED - 1] in ("Y", "_", "-") for row in wide)


def read_conll09(sources: Sequence[Source], name: str, *, hypothesis: bool = False) -> Corpus:
    """An empty lemma, tag or head is taken from its predicted twin, and so are relations if no word has one.

    A file whose lines all end before PRED has no roles.
    """
    sentences = list(columns.blocks(sources, tabbed=_SYNTAX_WIDTH, comments=True))
    rows = [row for sentence in sentences for row in sentence.rows]
    roles = "heads" if any(len(row) >= _WIDTH for row in rows) else None
    for sentence in sentences:
        _check(sentence, _WIDTH if roles else _SYNTAX_WIDTH)
    tagged = any(_either(row, _POS) != "_" for row in rows)
    parsed = any(row[_HEAD] not in _NO_HEAD or row[_HEAD + 1] not in _NO_HEAD for row in rows)
    relation = next((at for at in (_DEPREL, _DEPREL + 1) if parsed and any(row[at] != "_" for row in rows)), None)
    differing = sum(row[_HEAD] != row[_HEAD + 1] and row[_HEAD].isdigit() and row[_HEAD + 1].isdigit() for row in rows)
    if hypothesis and differing:
        warn(
            f"{name}: HEAD and PHEAD differ for {counted(differing, 'word')}; as in the CoNLL scorers, HEAD and DEPREL "
            "are scored, so empty them if they hold the right answers"
        )
    utterances = [
        Utterance(
            str(number),
            [row[_FORM] for row in sentence.rows],
            [None if (tag := _either(row, _POS)) == "_" else tag for row in sentence.rows] if tagged else None,
            _heads(sentence, str(number)) if parsed else None,
            [row[relation] for row in sentence.rows] if relation else None,
            predicates=_predicates(sentence) if roles else None,
            document=sentence.document,
            _columns=[Columns(_either(row, _LEMMA), "_", "_", _either(row, _FEAT)) for row in sentence.rows],
        )
        for number, sentence in enumerate(sentences, 1)
    ]
    cyclic = [block for block, one in zip(sentences, utterances, strict=True) if find_cycle(one.heads or ())]
    if cyclic:
        warn(
            f"{cyclic[0].file}:{cyclic[0].lines[0]}: the heads form a cycle in {counted(len(cyclic), 'sentence')}, "
            "first here; they are scored as written"
        )
    known = Traits(name, tagged, parsed, relation is not None, numbered=True, roles=roles)
    return without_markers(Corpus(utterances, known))


def conll09_lines(corpus: Corpus) -> Iterator[str]:
    """Each value goes into its column and into the predicted twin, so that every scorer finds it."""
    for utterance in columns.without_ids(corpus, "CoNLL-2009", "heads"):
        parts = zip(utterance.tokens, columns_of(utterance), columns.role_cells(utterance, verbs=False), strict=True)
        for number, (token, rest, roles) in enumerate(parts, 1):
            head = "_" if token.head is None else str(token.head)
            twins = [cell for cell in (rest.lemma, token.tag, rest.feats, head, token.relation) for _ in range(2)]
            cells = [str(number), token.word, *(cell or "_" for cell in twins), "_" if roles[0] == "_" else "Y", *roles]
            yield columns.joined(cells, utterance, corpus)
        yield ""


def _either(row: Sequence[str], column: int) -> str:
    return row[column + 1] if row[column] == "_" else row[column]


def _predicates(block: Block) -> list[Predicate]:
    return columns.predicates(block.file, block.lines, [row[_PRED:] for row in block.rows])


def _check(block: Block, width: int) -> None:
    for expected, (line, row) in enumerate(zip(block.lines, block.rows, strict=True), 1):
        if len(row) < width:
            cause = f"expected the {_WIDTH} columns of CoNLL-2009, found {len(row)}: {quoted(' '.join(row))}"
            raise InputError(block.file, line, cause, "separate the columns by tabs, and write _ in an empty one")
        if row[_ID] != str(expected):
            cause = f"expected word {expected}, found {quoted(row[_ID])}"
            raise InputError(block.file, line, cause, "number words from 1, with blank lines only between sentences")


def _heads(block: Block, id: str) -> list[int]:
    heads = []
    for line, row in zip(block.lines, block.rows, strict=True):
        head = row[_HEAD + (row[_HEAD] in _NO_HEAD)]
        if not (head.isascii() and head.isdigit() and len(head) < 10):
            cause = f"the head of {quoted(row[_FORM])} is {quoted(head)}, not the number of a word"
            raise InputError(block.file, line, cause, "give every word of the file a head, or none")
        heads.append(int(head))
    check_range(block.file, id, heads, block.lines)
    return heads
