"""Keep a reference word from counting twice when results of documents are merged.

Jobs can cut one reference into documents in different ways, and a document that is a whole file has no name of its own.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from fst.errors import InputError, quoted, some, warn
from fst.io.streams import Source
from latscore.formats.treebanks.columns import file_documents
from latscore.pairing.by_document import WHOLE
from latscore.scoring.saved.fingerprints import Hashes
from latscore.scoring.saved.results import Saved

_REMEDY = "name the documents for `score`, with --segments or `# newdoc id`, and score each within one job"
_Document = tuple[str, Saved, Mapping[str, str]]
"""Its name, its part, and a hash of each of its utterances by id."""


def as_one_run(parts: Sequence[Saved]) -> Sequence[Saved]:
    """The parts, with their documents named as one run would have named them."""
    wholes = [part for part in parts if part.ref_traits.joined and part.listed == (WHOLE,)]
    if wholes and len(parts) > 1:
        _check_wholes(wholes, parts)
        names = file_documents([Source.file(part.ref_traits.name) for part in parts])
        parts = [part.renamed({}, {WHOLE: str(name)}) for part, name in zip(parts, names, strict=True)]
    for part in parts if len(parts) > 1 else ():
        if part.fingerprints and part.fingerprints.guessed:
            cause = "it could not place its hypotheses by their ids, so it took each side as one document"
            raise InputError(part.name, None, cause, _REMEDY)
    _check_disjoint(parts)
    _check_same_sentences(parts)
    return parts


def _check_wholes(wholes: Sequence[Saved], parts: Sequence[Saved]) -> None:
    for a, b in combinations(wholes, 2):
        if a.ref_traits.name == b.ref_traits.name or a.entries[WHOLE].ref.words == b.entries[WHOLE].ref.words:
            raise InputError(b.name, None, f"repeated id: its one document is also scored in {a.name}", _REMEDY)
    for whole in wholes:
        # One run makes a document of each file only if all files have a line for each word, and none names documents.
        known = whole.ref_traits
        if len(wholes) < len(parts) or not (known.parsed or known.roles or known.column):
            cause = "it took its reference as one document, which one run on all the parts would not have done"
            raise InputError(whole.name, None, cause, _REMEDY)


def _check_disjoint(parts: Sequence[Saved]) -> None:
    """A sentence is known by its id and its words.

    Numbers, and the ids of a hypothesis's segments, may start anew in each document. One of those counts as seen
    twice only if two documents have the same words under every id that they share.
    """
    known = [(part, part.fingerprints) for part in parts if part.fingerprints]
    sides: dict[str, list[tuple[Saved, Hashes]]] = {
        "": [(part, prints.sentences) for part, prints in known],
        "the hypothesis ": [
            (part, {name: own for name, own in prints.segments.items() if name in part.entries})
            for part, prints in known
        ],
    }
    for side, tables in sides.items():
        for id, (name, part, ours), (home, other, theirs) in _in_two_documents(tables):
            shared = ours.keys() & theirs.keys() if side or id.isdigit() else {id}
            if any(ours[one] != theirs[one] for one in shared):
                continue
            cause = f"it has {side}{quoted(id)} in the document {quoted(name)}, and {other.name} in {quoted(home)}"
            if shared != {"1"} or "0" in ours or "0" in theirs:
                raise InputError(part.name, None, f"{cause}, so its words would count twice", _REMEDY)
            warn(f"{part.name}: {cause}, with the same words: they count twice, unless both documents open with them")


def _in_two_documents(tables: Sequence[tuple[Saved, Hashes]]) -> Iterator[tuple[str, _Document, _Document]]:
    """Each id that has the same words in differently named documents of two parts."""
    homes = defaultdict[tuple[str, str], dict[str, _Document]](dict)
    for part, documents in tables:
        for name, own in documents.items():
            for id, content in own.items():
                earlier = homes[id, content]
                yield from ((id, (name, part, own), one) for one in earlier.values() if one[0] != name)
                earlier.setdefault(name, (name, part, own))


def _check_same_sentences(parts: Sequence[Saved]) -> None:
    """A part that skipped a document may have had sentences of it that the part which scored it lacks."""
    firsts: dict[str, tuple[Saved, Mapping[str, str]]] = {}
    for part in parts:
        for name, own in part.fingerprints.sentences.items() if part.fingerprints else ():
            first, theirs = firsts.setdefault(name, (part, own))
            skipped = name not in part.entries or name not in first.entries
            if skipped and own != theirs and Counter(own.values()) != Counter(theirs.values()):
                cause = f"its reference has other sentences in the document {quoted(name)} than that of {first.name}"
                raise InputError(part.name, None, cause, "score each part against the whole reference")


def check_left_out(parts: Sequence[Saved], owners: Mapping[str, Saved], missing_segments: Collection[str]) -> None:
    """No part may have had a segment that a document of another was scored without."""
    absent = set(missing_segments)
    for prints in (part.fingerprints for part in parts if part.fingerprints):
        absent.update(id for name, own in prints.sentences.items() if name not in owners for id in own)
    for part in parts:
        lost = absent.intersection(part.extra)
        for name, own in part.fingerprints.segments.items() if part.fingerprints else ():
            theirs = (
                owner.fingerprints.segments.get(name) if (owner := owners.get(name)) and owner.fingerprints else None
            )
            if owner is not part and theirs is not None:
                lost.update(own.keys() - theirs.keys())
            lost.update(id for id in own if id in absent and not id.isdigit())
        if lost:
            cause = f"it had the hypothesis for {some(sorted(lost))}, which a document of another result lacks"
            raise InputError(
                part.name, None, cause, "give all segments of a document to the job that has its reference"
            )
