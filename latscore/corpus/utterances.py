"""Tokens, utterances and sets of utterances."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, ItemsView, Iterable, Iterator, KeysView, Mapping, Sequence, ValuesView
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby
from typing import Any, NamedTuple

from fst.errors import InputError, quoted
from latscore.corpus.frames import Frame
from latscore.corpus.learnt import Learnt

NO_SPACE = "SpaceAfter=No"
NO_PARTNER = -1

Spellings = Mapping[tuple[str, ...], tuple[tuple[str, ...], ...]]
"""Runs of words, each with other ways to write it."""


class Token(NamedTuple):
    """One word. `head` counts from 1, and 0 is the root; None means that a part is not known."""

    word: str
    tag: str | None = None
    head: int | None = None
    relation: str | None = None


class Costs(NamedTuple):
    """A path's costs. `total` is graph + acoustic / LMWT + the insertion penalties."""

    total: float
    graph: float
    acoustic: float


class Multiword(NamedTuple):
    """A treebank's multiword token, such as `du` for `de le`. All its words carry it."""

    form: str
    first: int
    """The number that its first word has in the file, which tells it from a neighbour of the same form."""
    misc: str = "_"


class Columns(NamedTuple):
    """A treebank word's other columns, as the file has them."""

    lemma: str = "_"
    upos: str = "_"
    xpos: str = "_"
    feats: str = "_"
    misc: str = "_"
    multiword: Multiword | None = None

    @property
    def space_after(self) -> bool:
        return NO_SPACE not in self.misc and not (self.multiword and NO_SPACE in self.multiword.misc)


class Argument(NamedTuple):
    """A role on the words `first` to `last`, which count from 1. A role on a head has one word."""

    label: str
    """As the file has it, so it may be V, C-A1 or R-A0."""
    first: int
    last: int


class Predicate(NamedTuple):
    """A word with semantic roles. `position` counts from 1."""

    position: int
    lemma: str
    sense: str | None = None
    arguments: tuple[Argument, ...] = ()

    @property
    def roleset(self) -> str:
        """Such as `come.03`."""
        return self.lemma if self.sense is None else f"{self.lemma}.{self.sense}"


class Sentence(NamedTuple):
    """One of the utterances that a document was joined from."""

    size: int
    has_roles: bool


class Segment(NamedTuple):
    """A stretch of a recording, in seconds."""

    id: str
    recording: str
    channel: str | None
    start: float
    end: float
    ignored: bool = False
    """Whether the segment, and the hypothesis words within its times, are left out of the scores."""

    @property
    def track(self) -> tuple[str, str | None]:
        return self.recording.casefold(), self.channel and self.channel.casefold()


@dataclass(frozen=True)
class Utterance:
    """An id and its words, with a tag, a head and a relation for each word where they are known.

    The parts are stored side by side, because a million words are scored faster without an object each.
    """

    id: str
    words: Sequence[str] = ()
    tags: Sequence[str | None] | None = None
    heads: Sequence[int] | None = None
    relations: Sequence[str] | None = None
    speaker: str | None = None
    predicates: Sequence[Predicate] | None = field(default=None, kw_only=True)
    """In word order. None means that the utterance is not annotated for roles."""
    frames: Sequence[Frame] | None = field(default=None, compare=False, repr=False, kw_only=True)
    """Verb frames. Those from a lattice may have words that this path lacks."""
    document: str | None = field(default=None, compare=False, repr=False, kw_only=True)
    """The show or recording that it is part of."""
    times: Sequence[tuple[float, float]] | None = field(default=None, compare=False, repr=False, kw_only=True)
    """Each word's start and duration, in seconds."""
    confidences: Sequence[float] | None = field(default=None, compare=False, repr=False, kw_only=True)
    costs: Costs | None = field(default=None, compare=False, repr=False, kw_only=True)
    slots: Sequence[Sequence[tuple[str | None, float]]] | None = field(
        default=None, compare=False, repr=False, kw_only=True
    )
    """The confusion network of a minimum Bayes risk path: each slot's symbols (None for no word) and posteriors."""
    _columns: Sequence[Columns] | None = field(default=None, compare=False, repr=False, kw_only=True)
    _sentences: Sequence[Sentence] | None = field(default=None, compare=False, repr=False, kw_only=True)
    _optional: Sequence[bool] | None = field(default=None, compare=False, repr=False, kw_only=True)
    """Which words may be left out, if any may."""
    _partners: Sequence[int] | None = field(default=None, compare=False, repr=False, kw_only=True)
    """For words that were respelt to match the reference's: the positions of those, which they must be aligned with."""
    _markup: Utterance | None = field(default=None, compare=False, repr=False, kw_only=True)
    """The words and marks of all branches, if it has alternations."""

    def __post_init__(self) -> None:
        for name in ("words", "tags", "heads", "relations"):
            part = getattr(self, name)
            if part is not None and (isinstance(part, str) or len(part) != len(self.words)):
                raise InputError(
                    cause=f"the {name} of utterance {quoted(self.id)} are not a list with an item for each word",
                    remedy="give lists of equal length",
                )
            if part is not None and type(part) is not tuple:
                object.__setattr__(self, name, tuple(part))
        if self.predicates is not None and type(self.predicates) is not tuple:
            object.__setattr__(self, "predicates", tuple(self.predicates))

    @classmethod
    def _plain(cls, id: str, words: tuple[str, ...], tags: tuple[str | None, ...] | None) -> Utterance:
        """Make an utterance without checking it, ten times as fast as the constructor"""
        made = object.__new__(cls)
        object.__setattr__(made, "__dict__", {"id": id, "words": words, "tags": tags})
        return made

    def _with(self, **parts: object) -> Utterance:
        """`dataclasses.replace`, ten times as fast. Nothing is checked, so words and tags must be given as tuples."""
        made = object.__new__(type(self))
        object.__setattr__(made, "__dict__", self.__dict__ | parts)
        return made

    @property
    def _bare(self) -> bool:
        """Whether nothing but the words themselves depends on their number and order."""
        others = self.tags, self.heads, self.relations, self.predicates, self.times, self.confidences
        return others == (None,) * 6 and not (self._columns or self._sentences or self._optional or self._partners)

    @property
    def tokens(self) -> tuple[Token, ...]:
        none = (None,) * len(self.words)
        return tuple(map(Token, self.words, self.tags or none, self.heads or none, self.relations or none))

    @property
    def text(self) -> str:
        return " ".join(self.words)


@dataclass(frozen=True, slots=True)
class Traits:
    """What holds for a whole corpus, however few words it has."""

    name: str
    tagged: bool = False
    parsed: bool = False
    labelled: bool = False
    """Whether the trees have relations."""
    column: str | None = None
    """The CoNLL-U column that the tags belong in, if that is known."""
    offered: frozenset[str] = frozenset()
    """The tag columns that a treebank has."""
    numbered: bool = False
    """Whether the ids are only the sentences' positions in their file."""
    roles: str | None = None
    """Whether semantic roles are on "heads" or on "spans", if there are any."""
    wordless: bool = False
    """Whether the words are only placeholders, as a props file has none."""
    joined: bool = False
    """Whether the utterances are whole documents."""
    segmented: bool = False
    """Whether those documents say where their sentences end."""
    timeline: tuple[Segment, ...] = ()
    """Where the utterances lie in their recordings, if that is known."""
    ignored: frozenset[str] = frozenset()
    """The ids of a reference's utterances that were marked as not to be scored, and so were left out."""
    untitled: bool = False
    """Whether the file has only times for its utterances, so that their ids are made up or come from `segments`."""
    timed: bool = False
    """Whether the utterances are whole tracks, with times for their words."""
    searched: bool = False
    """Whether the utterances are paths through lattices."""
    fragments: bool = False
    """Whether a fragment, such as `fi-`, matches any word that completes it."""
    spellings: Spellings = field(default_factory=dict, hash=False)
    """What words of its trees would have become if normalising could part or merge them. Either form matches."""
    compounds: bool = False
    """Whether adjacent words match one word of the other side that they spell."""
    words_only: bool = False
    """Whether its words are other units than those that could have tags and trees, such as graphemes."""
    unsettled: bool = False
    """Whether normalising left it alternations, which the reference is to decide before models see the words."""
    splits: str | None = None
    """If it was split as a treebank splits: a hash of what --treebank showed, or "" if only the reference did."""
    learnt: Learnt | None = field(default=None, compare=False, repr=False)
    """What a reference taught about normalising it."""
    recordings: bool = False
    """Whether each file is a recording, cut into segments of its own, so that it is scored as a document."""
    ranked: bool = False
    """Whether the utterances are the entries of n-best lists, with ids that end in their ranks."""
    lmwt: float | None = None
    """The LM weight in the paths' total costs, unless the lattice files' own weights are in them."""
    inexact: bool = False
    """Whether the oracle of the lattices that these paths came from may have missed a better path."""
    other_ids: Mapping[str, str] = field(default_factory=dict, compare=False)
    """A second name of each utterance that has one, such as the path of its audio."""
    read_as: str | None = field(default=None, compare=False)
    """The format of its files, in words."""
    part: str | None = field(default=None, compare=False)
    """Which column or tiers were read, if the files may hold several texts."""


class Corpus(Mapping[str, Utterance]):
    """Utterances by id, in the order they were read. It cannot be changed."""

    def __init__(self, utterances: Iterable[Utterance], _traits: Traits | None = None) -> None:
        by_id: dict[str, Utterance] = {}
        name = _traits.name if _traits else "the utterances given"
        for utterance in utterances:
            if (id := utterance.id) in by_id:
                raise duplicate_id(name, None, id)
            by_id[id] = utterance
        self._utterances = by_id
        spoken = [one for one in self._utterances.values() if one.words] if _traits is None else []
        self._traits = _traits or Traits(
            name,
            tagged=any(one.tags and any(one.tags) for one in spoken),
            parsed=any(one.heads is not None for one in spoken),
            labelled=any(one.heads is not None and one.relations is not None for one in spoken),
            roles=_kind_of_roles(spoken),
        )

    def __getitem__(self, id: str) -> Utterance:
        return self._utterances[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._utterances)

    def __len__(self) -> int:
        return len(self._utterances)

    def __contains__(self, id: object) -> bool:
        return id in self._utterances

    def keys(self) -> KeysView[str]:
        return self._utterances.keys()

    def values(self) -> ValuesView[Utterance]:
        return self._utterances.values()

    def items(self) -> ItemsView[str, Utterance]:
        return self._utterances.items()

    @cached_property
    def _vocabulary(self) -> frozenset[str]:
        """A reader that knows it already may set it."""
        return frozenset(chain.from_iterable((one._markup or one).words for one in self.values()))

    def __repr__(self) -> str:
        return f"<Corpus {self._traits.name}: {len(self)} utterances>"


def _kind_of_roles(utterances: Sequence[Utterance]) -> str | None:
    """Roles in memory are on heads if each is one word long and the predicates have senses or trees."""
    labelled = [one for one in utterances if one.predicates is not None]
    predicates = [predicate for one in labelled for predicate in one.predicates or ()]
    wide = any(argument.first < argument.last for one in predicates for argument in one.arguments)
    parsed = any(one.heads for one in labelled) or any(one.sense is not None for one in predicates)
    return None if not labelled else "heads" if parsed and not wide else "spans"


def traits(corpus: Corpus) -> Traits:
    return corpus._traits


def with_traits(corpus: Corpus, **changes: Any) -> Corpus:
    """The same utterances, with some traits changed."""
    other = copy(corpus)
    other._traits = replace(corpus._traits, **changes)
    return other


def columns_of(utterance: Utterance) -> Sequence[Columns]:
    return utterance._columns or (Columns(),) * len(utterance.words)


def multiwords_of(utterance: Utterance) -> Iterator[tuple[int, int, Multiword]]:
    """Each multiword token, after the positions where its words start and stop."""
    start = 0
    for token, words in groupby(own.multiword for own in utterance._columns or ()):
        stop = start + len(list(words))
        if token:
            yield start, stop, token
        start = stop


def vocabulary_of(corpus: Corpus) -> frozenset[str]:
    """Its words, in every branch of its alternations."""
    return corpus._vocabulary


def tag_set(corpus: Corpus) -> Counter[str]:
    return Counter(tag for one in corpus.values() for tag in one.tags or () if tag)


def tags_outside(used: Counter[str], known: Collection[str]) -> tuple[list[str], float]:
    """The tags that are not known, commonest first, and their share of all uses."""
    unknown = [tag for tag, _ in used.most_common() if tag not in known]
    return unknown, sum(used[tag] for tag in unknown) / max(used.total(), 1)


def duplicate_id(name: str | None, line: int | None, id: str, before: str = "") -> InputError:
    cause = f"duplicate utterance id {quoted(id)}" + (f", first seen {before}" if before else "")
    return InputError(name, line, cause, "give each utterance its own id")
