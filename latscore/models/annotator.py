"""Choosing taggers, a parser and a role labeller from the user's options, and running them over hypotheses."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from fst.errors import InputError, some, warn
from fst.io.streams import StrPath
from fst.lazy import later
from fst.parallel import thread_count
from latscore.corpus.tag_columns import with_column
from latscore.corpus.utterances import Corpus, Traits, Utterance, tag_set, tags_outside, traits
from latscore.models.interfaces import Parser, Tagger
from latscore.models.treebanks import check_treebank
from latscore.normalise.normaliser import Normaliser
from latscore.options import Cores, Parsing, RoleLabelling
from latscore.options_base import Options
from latscore.progress import bars

if TYPE_CHECKING:
    from latscore.models import table as opening
    from latscore.models.parsing import udpipe
    from latscore.models.parsing import udpipe_training as training
    from latscore.models.roles import labeller as labelling
    from latscore.models.roles import predicates
else:  # Most scoring needs no model.
    labelling, opening, predicates, training, udpipe = (
        later(f"latscore.models.{name}")
        for name in ("roles.labeller", "table", "roles.predicates", "parsing.udpipe_training", "parsing.udpipe")
    )

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Annotator:
    """One parser for all systems, and a tagger for those that name none.

    The parser is `parser`, else the treebank's. The tagger is the one that comes with `parser`, else the
    treebank's, else the one that comes with `roles`. Named models are opened at once; the treebank is trained on only
    when it is needed.
    """

    def __init__(self, options: Options, treebank: Corpus | None, normaliser: Normaliser) -> None:
        timeout, parser, roles = (own := options.group(Parsing)).timeout, own.parser, options.group(RoleLabelling).roles
        if not 0 < timeout < math.inf:
            raise InputError(cause=f"the timeout is {timeout}", remedy="give --timeout a number of seconds above 0")
        self._timeout, self._jobs = min(timeout, 1e6), options.group(Cores).jobs
        self._treebank, self._normaliser = treebank, normaliser
        self.parser: Parser | None = None
        self.tagger: Tagger | None = None
        if parser is not None:
            self.parser, self.tagger = opening.open_parser(parser, self._timeout)
        self.labeller: labelling.RoleLabeller | None = None
        self._open_tagger: Callable[[], Tagger] | None = None
        if roles is not None:
            self.labeller, self._open_tagger = opening.open_roles(roles)
        self._named: dict[StrPath, Tagger] = {}
        self._column: str | None = None

    @property
    def can_parse(self) -> bool:
        return self.parser is not None or self._treebank is not None

    @property
    def can_tag(self) -> bool:
        return self.tagger is not None or self._treebank is not None or self._open_tagger is not None

    def named_tagger(self, named: StrPath | None) -> Tagger | None:
        if named is not None and named not in self._named:
            self._named[named] = opening.open_tagger(named, self._timeout)
        return None if named is None else self._named[named]

    def offers(self) -> list[frozenset[str]]:
        """The tag columns that the treebank and each model can work with, where known."""
        models = [self.parser, self.tagger, self.labeller, *self._named.values()]
        trained = [frozenset({model.column}) for model in models if model and model.column]
        return trained + ([traits(self._treebank).offered] if self._treebank is not None else [])

    def use_column(self, column: str | None) -> None:
        self._column = column
        if self._treebank is not None:
            self._treebank = with_column(self._treebank, column)

    def prepare(self, *, tagger: bool, parser: bool) -> None:
        """Train what is needed and not yet there, side by side."""
        lacking = ["tagger"] * (tagger and self.tagger is None) + ["parser"] * (parser and self.parser is None)
        if lacking and self._treebank is not None:
            for role, part in training.cached_parts(self._treebank, lacking, self._jobs).items():
                setattr(self, role, udpipe.UDPipe(part, role, traits(self._treebank).name))
        elif "tagger" in lacking and self._open_tagger is not None:
            self.tagger = self._open_tagger()

    def tag(self, corpora: Sequence[Corpus], tagger: Tagger) -> list[Corpus]:
        """Give hypotheses new tags. A sentence that recurs is tagged once."""
        sentences = (one.words for corpus in corpora for one in corpus.values() if one.words)
        self._share_cores(tagger)
        tags = _once_each("Tagging", sentences, lambda distinct: tagger.tag(distinct, self._column))

        def tagged(one: Utterance) -> Utterance:
            return replace(one, tags=list(map(self._normaliser.tag, tags.get(one.words, ()))))

        return _changed(corpora, tagged, tagged=True, column=tagger.column or self._column)

    def parse(self, corpora: Sequence[Corpus], parser: Parser) -> list[Corpus]:
        """Give tagged hypotheses new trees. A sentence that recurs with the same tags is parsed once."""
        sentences = ((one.words, one.tags or ()) for corpus in corpora for one in corpus.values() if one.words)
        self._share_cores(parser)
        trees = _once_each("Parsing", sentences, parser.parse)

        def parsed(one: Utterance) -> Utterance:
            heads, relations = trees.get((one.words, one.tags or ()), ((), ()))
            return replace(one, heads=heads, relations=list(map(self._normaliser.relation, relations)))

        return _changed(corpora, parsed, parsed=True, labelled=True)

    def label(
        self, corpora: Sequence[Corpus], labeller: labelling.RoleLabeller, on: str, *, find: bool
    ) -> list[Corpus]:
        """Give tagged hypotheses new roles, `on` "spans" or "heads". Any predicates are kept, unless `find` is set."""

        def request(one: Utterance) -> labelling.Request:
            given = None if find or one.predicates is None else tuple(own[:2] for own in one.predicates)
            return labelling.Request(one.words, one.tags or (), given, one.heads if on == "heads" else None)

        _check_tags("role labeller", labeller.name, lambda _: labeller.chunker.tags, corpora)
        if not find:
            predicates.check_lemmas(corpora[0])
        if on == "heads" and not labeller.knows_senses:
            warn(f"{labeller.name}: it was trained without rolesets, so predicates get a lemma and no sense")
        sentences = (request(one) for corpus in corpora for one in corpus.values() if one.words)
        roles = _once_each("Labelling roles", sentences, lambda distinct: labeller.label(distinct, on))
        return _changed(corpora, lambda one: replace(one, predicates=roles.get(request(one), ())), roles=on)

    def _share_cores(self, model: Tagger | Parser) -> None:
        if isinstance(model, udpipe.UDPipe):
            model.jobs = thread_count(self._jobs)

    def check_tags(self, corpora: Sequence[Corpus]) -> None:
        """Hold tags against the parser's. This needs no training, so it can come before the minutes that takes."""
        if self.parser is not None:
            _check_tags("parser", self.parser.name, self.parser.known_tags, corpora)
        elif (treebank := self._treebank) is not None:
            check_treebank(treebank, "parser")
            _check_tags("parser", traits(treebank).name, lambda _: tag_set(treebank), corpora, traits(treebank))


def _check_tags(
    role: str,
    name: str,
    known: Callable[[Collection[str]], Collection[str]],
    corpora: Sequence[Corpus],
    treebank: Traits | None = None,
) -> None:
    """A model that is given tags it never saw does not fail: it works badly. So refuse, or warn.

    `treebank` is what it is yet to be trained on.
    """
    used = sum(map(tag_set, corpora), Counter[str]())
    unknown, share = tags_outside(used, known(used))
    fact = f"the {role} does not know {share:.0%} of the tags on {traits(corpora[0]).name} ({some(unknown)})"
    work, scores = ("parse", "parse") if role == "parser" else ("label", "role")
    if share > 0.5:
        ways = ["retag the words with `annotate` --retag and the model's own tagger", f"train a {role} on these tags"]
        for column in treebank.offered - {treebank.column} if treebank else ():
            ways.insert(0, f"pass --tags {column} if they are of that column")
        raise InputError(name, None, fact, f"train and {work} with one tag set; {', or '.join(ways)}")
    if share > 0.05:
        warn(f"{name}: {fact}, which lowers the {scores} scores")


def _changed(corpora: Sequence[Corpus], change: Callable[[Utterance], Utterance], **gained: Any) -> list[Corpus]:
    """Change every utterance, and note what the corpora gain. An object that several of them share stays shared."""
    distinct = {id(one): one for corpus in corpora for one in corpus.values()}
    done = {key: change(one) for key, one in distinct.items()}
    return [Corpus((done[id(one)] for one in own.values()), replace(traits(own), **gained)) for own in corpora]


def _once_each(title: str, items: Iterable[K], work: Callable[[list[K]], Iterator[V]]) -> dict[K, V]:
    distinct, done = list(dict.fromkeys(items)), {}
    with bars({title: len(distinct)}) as advance:
        for item, result in zip(distinct, work(distinct) if distinct else (), strict=True):
            done[item] = result
            advance(title, 1)
    return done
