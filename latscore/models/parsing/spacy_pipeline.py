"""An installed or saved spaCy pipeline as a tagger or a parser. It is given the words, and never tokenises."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from fst.errors import InputError, quoted, require, warn
from fst.io.hashes import short_hash
from latscore.models.interfaces import Tags, Tree, Words


class SpacyPipeline:
    def __init__(self, name: str, timeout: float) -> None:
        self.name = f"spacy:{name}"
        self.column: str | None = None
        spacy = require("spacy", "spacy")
        try:
            self._nlp = spacy.load(name)
        except (OSError, ValueError, ImportError) as error:
            cause = f"spaCy cannot load it ({str(error).strip().splitlines()[0]})"
            raise InputError(
                self.name, None, cause, "give an installed pipeline's name, or a pipeline's folder"
            ) from None
        digest = short_hash([self._nlp.to_bytes(exclude=["vocab", "tokenizer"])])
        self.fingerprint = f"spacy:{digest}"

    def tag(self, sentences: Sequence[Words], column: str | None) -> Iterator[Tags]:
        for doc in self._run(sentences):
            if column != "upos" and doc.has_annotation("TAG"):
                yield [token.tag_ or None for token in doc]
            elif doc.has_annotation("POS"):
                yield [token.pos_ or None for token in doc]
            else:
                kind = "UPOS tags" if column == "upos" else "tags"
                raise InputError(self.name, None, f"the pipeline gives no {kind}", "use one that has such a tagger")

    def parse(self, sentences: Sequence[tuple[Words, Tags]]) -> Iterator[Tree]:
        warn(f"{self.name} parses from the words alone, so a system's tags have no effect on its parse scores")
        for doc in self._run([words for words, _ in sentences]):
            if not doc.has_annotation("DEP"):
                raise InputError(self.name, None, "the pipeline gives no trees", "use one that has a parser")
            heads = [0 if token.head.i == token.i else token.head.i + 1 for token in doc]
            # spaCy calls the root's relation ROOT, whatever its treebank did.
            yield heads, ["root" if token.dep_ == "ROOT" else token.dep_ for token in doc]

    def known_tags(self, tags: Collection[str]) -> set[str]:
        return set(tags)

    def _run(self, sentences: Sequence[Words]) -> Iterator[Any]:
        make = require("spacy.tokens", "spacy").Doc
        docs = (
            make(self._nlp.vocab, words=list(words), sent_starts=[True] + [False] * (len(words) - 1))
            for words in sentences
        )
        for words, doc in zip(sentences, self._nlp.pipe(docs), strict=True):
            if [token.text for token in doc] != list(words):
                cause = f"the pipeline changed the words of {quoted(' '.join(words))}"
                raise InputError(self.name, None, cause, "remove its components that merge or split tokens")
            yield doc
