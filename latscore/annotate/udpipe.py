"""Tagging and parsing with UDPipe 1, in this process. Its parser reads UPOS, so the scored tag always goes there."""

from __future__ import annotations

import os
import random
import tempfile
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ufal import udpipe

from fst.errors import InputError
from latscore.annotate.interfaces import NO_TAG, Tags, Tree, Words
from latscore.annotate.store import Part, damaged


class _Word(NamedTuple):
    upostag: str
    xpostag: str
    head: int
    deprel: str


class UDPipe:
    """A loaded model, in one role."""

    def __init__(self, part: Part, role: str, name: str) -> None:
        self.name = name
        self.fingerprint = part.fingerprint
        self.column: str | None = part.settings.get("column")
        """The treebank column that it was trained on, if that is known."""
        self._tags: list[str] | None = part.settings.get("tags")
        self._stand_ins: dict[str, str] = part.settings.get("stand_ins", {})
        with tempfile.TemporaryDirectory(prefix="latscore-") as folder:  # UDPipe loads only from a file.
            with open(os.path.join(folder, "model"), "wb") as file:
                file.write(part.data)
            self._model = udpipe.Model.load(file.name)
        if self._model is None:
            raise damaged(name)
        self._run(self._model.tag if role == "tagger" else self._model.parse, ["probe"], [None])

    def tag(self, sentences: Sequence[Words], column: str | None) -> Iterator[Tags]:
        """Only a model that UDPipe itself made can have two columns to choose from."""
        for words in sentences:
            done = self._run(self._model.tag, words, [None] * len(words))
            tags = ((column != "upos" and word.xpostag) or word.upostag for word in done)
            yield [None if tag in ("", NO_TAG) else self._stand_ins.get(tag, tag) for tag in tags]

    def parse(self, sentences: Sequence[tuple[Words, Tags]]) -> Iterator[Tree]:
        for words, tags in sentences:
            done = self._run(self._model.parse, words, tags)
            yield [word.head for word in done], [word.deprel for word in done]

    def known_tags(self, tags: Collection[str]) -> set[str]:
        """Which of some tags the parser was trained on."""
        if self._tags is not None:
            return set(self._tags).intersection(tags)
        # UDPipe's own files do not list their tags. To the parser all unknown tags look alike, so a tag is known
        # if putting it among unknown ones ever changes a parse.
        draw, blank = random.Random(0), "\ufffd"
        patterns = [[draw.random() < 0.5 for _ in range(8)] for _ in range(8)]

        def parses(tag: str) -> list[Tree]:
            return list(self.parse([([blank] * 8, [tag if here else blank for here in one]) for one in patterns]))

        blind = parses(blank)
        return {tag for tag in tags if parses(tag) != blind}

    def _run(self, step: Any, words: Words, tags: Tags) -> list[_Word]:
        sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
        for word, tag in zip(words, tags, strict=True):
            sentence.addWord(word).upostag = tag or NO_TAG
        if not step(sentence, "beam_search=1", error):
            raise InputError(self.name, None, f"UDPipe says: {error.message}", "make a model with `latscore train`")
        # Copy the values out: the items of `sentence.words` do not keep the sentence alive.
        return [_Word(one.upostag, one.xpostag, one.head, one.deprel) for one in sentence.words][1:]
