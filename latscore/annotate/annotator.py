"""Choosing a tagger and a parser from the user's options, and running them over hypotheses."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from fst.errors import InputError, some, warn
from fst.streams import StrPath
from latscore.annotate import store
from latscore.annotate.training import cached_parts, check_treebank, tag_set
from latscore.annotate.udpipe import Tree, UDPipe
from latscore.corpus import files
from latscore.corpus.conllu import with_column
from latscore.corpus.files import Transcripts
from latscore.corpus.model import Corpus, Utterance, traits
from latscore.progress import bars


class Annotator:
    """The models that the options name. Named files are opened at once; a treebank is trained on only when needed.

    The parser is `parser`, else the treebank's. The tagger is `tagger`, else the one in `parser`'s file, else the
    treebank's.
    """

    def __init__(
        self,
        treebank: Transcripts | None,
        parser: StrPath | None,
        tagger: StrPath | None,
        separator: str,
        jobs: int | None,
    ) -> None:
        self._jobs = jobs
        self._treebank = (
            None if treebank is None else files.load(treebank, "the treebank", None, separator, need_ids=False)
        )
        self._models: dict[str, UDPipe] = {}
        self.tagger_named = tagger is not None
        if parser is not None:
            parts = store.load(parser)
            self._models["parser"] = _open(parts, "parser", parser)
            if tagger is None and "tagger" in parts:
                try:
                    self._models["tagger"] = _open(parts, "tagger", parser)
                except InputError:
                    if parts["tagger"].settings:  # UDPipe's own files may well have no tagger.
                        raise
        if tagger is not None:
            self._models["tagger"] = _open(store.load(tagger), "tagger", tagger)
        self._column: str | None = None
        self._tagged: dict[Sequence[str], Sequence[str | None]] = {}
        self._trees: dict[tuple[Sequence[str], Sequence[str | None]], Tree] = {}

    def has(self, role: str) -> bool:
        return role in self._models or self._treebank is not None

    def offers(self) -> list[frozenset[str]]:
        """The tag columns that the treebank and each model can work with, where known."""
        trained = [frozenset({model.column}) for model in self._models.values() if model.column]
        return trained + ([traits(self._treebank).offered] if self._treebank is not None else [])

    def use_column(self, column: str | None) -> None:
        self._column = column
        if self._treebank is not None:
            self._treebank = with_column(self._treebank, column)

    def fingerprint(self, role: str) -> str:
        return self._models[role].fingerprint

    def annotate(self, corpora: Sequence[Corpus], *, tag: bool, parse: bool) -> list[Corpus]:
        """Give hypotheses new tags, new trees or both. A sentence that recurs is worked on once."""
        if parse and not tag:
            self._check_tags(corpora)  # Before any training, which takes minutes.
        self._train([role for role, needed in (("tagger", tag), ("parser", parse)) if needed])
        if tag:
            column = self._models["tagger"].column or self._column
            corpora = _each(corpora, "Tagging", self._tag, tagged=True, column=column)
            if parse:
                self._check_tags(corpora)
        if parse:
            corpora = _each(corpora, "Parsing", self._parse, parsed=True, labelled=True)
        return list(corpora)

    def _tag(self, utterance: Utterance) -> Utterance:
        if utterance.words not in self._tagged:
            self._tagged[utterance.words] = self._models["tagger"].tag(utterance.words, self._column)
        return replace(utterance, tags=self._tagged[utterance.words])

    def _parse(self, utterance: Utterance) -> Utterance:
        sentence = utterance.words, utterance.tags or ()
        if sentence not in self._trees:
            self._trees[sentence] = self._models["parser"].parse(*sentence)
        heads, relations = self._trees[sentence]
        return replace(utterance, heads=heads, relations=relations)

    def _train(self, roles: Sequence[str]) -> None:
        lacking = [role for role in roles if role not in self._models]
        if lacking and self._treebank is not None:
            for role, part in cached_parts(self._treebank, lacking, self._jobs).items():
                self._models[role] = UDPipe(part, role, traits(self._treebank).name)

    def _check_tags(self, corpora: Sequence[Corpus]) -> None:
        """A parser that is given tags it never saw does not fail: it parses badly. So refuse, or warn."""
        used = sum(map(tag_set, corpora), Counter[str]())
        known: Collection[str]
        if "parser" in self._models or self._treebank is None:
            known, name = self._models["parser"].known_tags(used), self._models["parser"].name
        else:
            check_treebank(self._treebank, "parser")
            known, name = tag_set(self._treebank), traits(self._treebank).name
        unknown = [tag for tag, _ in used.most_common() if tag not in known]
        share = sum(used[tag] for tag in unknown) / max(used.total(), 1)
        fact = f"the parser does not know {share:.0%} of the tags on {traits(corpora[0]).name} ({some(unknown)})"
        if share > 0.5:
            remedy = "train and parse with one tag set: choose the treebank's column with --tags xpos or --tags upos"
            raise InputError(name, None, fact, remedy)
        if share > 0.05:
            warn(f"{name}: {fact}, which lowers the parse scores")


def _open(parts: dict[str, store.Part], role: str, path: StrPath) -> UDPipe:
    name = os.fspath(path)
    if role not in parts:
        raise InputError(name, None, f"this model holds no {role}", f"make one with `latscore train {role}`")
    if parts[role].method != "udpipe":
        raise InputError(name, None, f"its {role} is of an unknown kind, {parts[role].method!r}", "upgrade latscore")
    return UDPipe(parts[role], role, name)


def _each(
    corpora: Sequence[Corpus], title: str, change: Callable[[Utterance], Utterance], **gained: bool | str | None
) -> list[Corpus]:
    with bars({title: sum(map(len, corpora))}) as advance:

        def counted_change(utterance: Utterance) -> Utterance:
            advance(title, 1)
            return change(utterance)

        return [Corpus(map(counted_change, one.values()), replace(traits(one), **gained)) for one in corpora]  # type: ignore[arg-type]
