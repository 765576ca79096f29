"""Make a corpus from Python objects, and check it as files are checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from string import whitespace
from typing import Any

from fst.errors import InputError, quoted, some, warn
from fst.io.streams import split_fields
from fst.lattice import Lattice
from latscore.corpus.dropping import without, without_markers
from latscore.corpus.symbols import check_separator, nfc
from latscore.corpus.trees import check_tree
from latscore.corpus.utterances import Corpus, Utterance, duplicate_id, traits
from latscore.formats.transcripts import from_symbols


def from_memory(data: Any, role: str, separator: str) -> Corpus:
    check_separator(separator)
    if not isinstance(data, Corpus):
        items = list(data.values() if isinstance(data, Mapping) else data if isinstance(data, Iterable) else [data])
        if not items:
            raise InputError(role, None, "it is empty", "give at least one utterance")
        if any(isinstance(item, Lattice) for item in items):
            raise unexpected_lattices(role, None)
        if isinstance(data, Mapping) and all(map(_is_text, items)):
            lines: dict[str, Sequence[str]] = {}
            for id, line in data.items():
                if nfc(str(id)) in lines:
                    raise duplicate_id(role, None, str(id))
                lines[nfc(str(id))] = split_fields(line) if isinstance(line, str) else line
            return from_symbols(_as_words(lines, role), role, separator)
        if not all(isinstance(item, Utterance) for item in items):
            remedy = "give a path, a dict from ids to texts, Utterances or Lattices"
            raise InputError(role, None, f"it cannot be made from this {type(data).__name__}", remedy)
        if isinstance(data, Mapping):
            items = [replace(item, id=str(id)) for id, item in data.items()]
        _warn_of_spaces(role, _with_spaces(one.words for one in items if one.tags is None and one.heads is None))
        data = Corpus(items, replace(traits(Corpus(items)), name=role))
    return without_markers(Corpus((_checked(utterance, data) for utterance in data.values()), traits(data)))


def unexpected_lattices(role: str, name: str | None) -> InputError:
    swapped = "the arguments may be swapped: the reference comes first; if it is text, pass --ref-format text"
    remedy = swapped if role == "the reference" else "give a transcript or a treebank"
    return InputError(name, None, f"{role} cannot be lattices", remedy)


def _is_text(item: object) -> bool:
    return isinstance(item, str) or (isinstance(item, list | tuple) and all(isinstance(word, str) for word in item))


def _as_words(lines: Mapping[str, Sequence[str]], role: str) -> Mapping[str, Sequence[str]]:
    """White space around a word is no part of it, and an empty string is no word."""
    if all(split_fields(word) == [word] for word in set(chain.from_iterable(lines.values()))):
        return lines
    lines = {id: [_stripped(item) for item in line if item] for id, line in lines.items()}
    if (spaced := _with_spaces(lines.values())) and all(len(line) <= 1 for line in lines.values()):
        warn(f"{role}: each list has one item, which is read as a text and not as a word: {some(spaced, 2)}")
        return {id: split_fields(" ".join(line)) for id, line in lines.items()}
    _warn_of_spaces(role, spaced)
    return lines


def _stripped(item: str) -> str:
    """A space by itself stays, as it counts in a list of characters or phones."""
    return item.strip(whitespace) or item


def _with_spaces(lines: Iterable[Sequence[str]]) -> list[str]:
    return [word for word in dict.fromkeys(chain.from_iterable(lines)) if len(split_fields(word)) > 1]


def _warn_of_spaces(role: str, spaced: Sequence[str]) -> None:
    if spaced:
        warn(f"{role}: each item of a list counts as one word, even {some(spaced, 2)}; if it is several, split it")


def _checked(utterance: Utterance, corpus: Corpus) -> Utterance:
    """Check an utterance's tree and roles, and return it in Unicode's NFC, without empty words."""
    known = traits(corpus)
    lacks_tree = (known.parsed and utterance.heads is None) or (known.labelled and utterance.relations is None)
    if utterance.words and lacks_tree:
        cause = f"utterance {quoted(utterance.id)} lacks heads or relations, though others have them"
        raise InputError(known.name, None, cause, "give every utterance a tree, or none")
    check_tree(known.name, utterance.id, utterance.heads or ())
    for one in utterance.predicates or ():
        for first, last in [(one.position, one.position), *(argument[1:] for argument in one.arguments)]:
            if not 1 <= first <= last <= len(utterance.words):
                cause = (
                    f"the predicate {quoted(one.lemma)} or a role of it lies outside utterance {quoted(utterance.id)}"
                )
                raise InputError(known.name, None, cause, "count words from 1")
    checked = replace(
        utterance,
        predicates=utterance.predicates and sorted(utterance.predicates, key=lambda one: one.position),
        id=nfc(utterance.id),
        words=[_stripped(nfc(word)) for word in utterance.words],
        tags=[nfc(tag) if tag else None for tag in utterance.tags or [None] * len(utterance.words)]
        if known.tagged
        else None,
        relations=utterance.relations and [nfc(relation) for relation in utterance.relations],
    )
    empty = {at for at, word in enumerate(checked.words) if not word} if "" in checked.words else None
    return without(checked, empty) if empty else checked
