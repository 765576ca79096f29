"""Stanza's published or self-trained models as a tagger or a parser. They are given the words, and never tokenise."""

import logging
import os
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from fst.errors import InputError, require, some
from fst.io.hashes import short_hash
from latscore.models.interfaces import NO_TAG, Tags, Tree, Words, batches

log = logging.getLogger("latscore")

_PROCESSORS = ("pos", "lemma", "depparse")
_SETTINGS = {"tokenize_pretokenized": True, "logging_level": "CRITICAL"}
_FILE_NAMES = {
    "pos": "tagger",
    "lemma": "lemmatizer",
    "depparse": "parser",
    "pretrain": "pretrain",
    "forward_charlm": "forward_charlm",
    "backward_charlm": "backward_charlm",
}
"""For each kind of model, by the folder that Stanza keeps it in, how its trainer ends the file's name."""


class StanzaPipeline:
    def __init__(self, name: str, timeout: float) -> None:
        self.name = f"stanza:{name}"
        self.column: str | None = None
        self._stanza = require("stanza", "stanza")
        try:
            pipeline = self._open(name)
        except InputError:
            raise
        except Exception as error:  # Stanza passes on whatever torch, the file system or the network raises.
            cause = f"Stanza cannot load it ({str(error).strip().partition(chr(10))[0][:200] or type(error).__name__})"
            remedy = "give a language code, which needs the network on first use, or a folder of Stanza's models"
            raise InputError(self.name, None, cause, remedy) from None
        self._processors: dict[str, Any] = pipeline.processors
        self._columns_of = cache(self._find_columns)
        self.fingerprint = _fingerprint(pipeline.config)

    def tag(self, sentences: Sequence[Words], column: str | None) -> Iterator[Tags]:
        tagger = self._processor("pos", "tagger")
        for batch in batches(sentences, len):
            for sentence in tagger.process(self._document(batch)).sentences:
                tags = (
                    word.upos if column == "upos" or word.xpos in (None, NO_TAG) else word.xpos
                    for word in sentence.words
                )
                yield [None if tag == NO_TAG else tag for tag in tags]

    def parse(self, sentences: Sequence[tuple[Words, Tags]]) -> Iterator[Tree]:
        """A given tag replaces the tagger's in its own column. The other column, features and lemmas are Stanza's."""
        parser = self._processor("depparse", "parser")
        for batch in batches(sentences, lambda sentence: len(sentence[0])):
            document = self._document([words for words, _ in batch])
            if "pos" in self._processors:
                document = self._processors["pos"].process(document)
            for word, tag in zip(document.iter_words(), (tag for _, tags in batch for tag in tags), strict=True):
                for column in self._columns_of(tag) if tag else ():
                    setattr(word, column, tag)
                word.upos = word.upos or "X"  # The parser refuses a word without any tag.
            if "lemma" in self._processors:
                document = self._processors["lemma"].process(document)
            for sentence in parser.process(document).sentences:
                yield [word.head for word in sentence.words], [word.deprel for word in sentence.words]

    def known_tags(self, tags: Collection[str]) -> set[str]:
        return set(filter(self._columns_of, tags))

    def _find_columns(self, tag: str) -> list[str]:
        """The columns in which the parser knows a tag. XPOS may be stored as parts, such as the letters of `Ncmsn`."""
        vocabulary = self._processor("depparse", "parser").vocab
        unknown = require("stanza.models.common.vocab", "stanza").UNK_ID
        found = ["upos"] if vocabulary["upos"].unit2id(tag) != unknown else []
        try:
            parts = vocabulary["xpos"].unit2id(tag)
        except ValueError:  # It does not have the form of the parser's tags.
            return found
        if isinstance(parts, list):
            return found or (["xpos"] if vocabulary["xpos"].id2unit(parts) == tag else [])
        return found + ["xpos"] * (parts != unknown)

    def _processor(self, key: str, role: str) -> Any:
        if key not in self._processors:
            raise InputError(self.name, None, f"Stanza has no {role} there", f"give models that have a `{key}` one")
        return self._processors[key]

    def _document(self, sentences: Sequence[Words]) -> Any:
        return self._stanza.Document(
            [[{"id": at, "text": word} for at, word in enumerate(one, 1)] for one in sentences]
        )

    def _open(self, name: str) -> Any:
        folder, processors = Path(name).expanduser().absolute(), ",".join(("tokenize", *_PROCESSORS))
        if not name or not folder.is_dir():
            if not re.fullmatch(r"[A-Za-z][\w-]*", name):
                raise InputError(self.name, None, "there is no such folder", "give a folder, or a code as in stanza:en")
            log.info("loading Stanza's models for %s; they are downloaded on first use", name)
            reuse = self._stanza.DownloadMethod.REUSE_RESOURCES
            return self._stanza.Pipeline(name, processors=processors, download_method=reuse, **_SETTINGS)
        if (folder / "resources.json").is_file():
            languages = sorted({model.parent.parent.name for model in folder.glob("*/*/*.pt")})
            if len(languages) != 1:
                cause = f"it has models for {some(languages) or 'no language'}"
                raise InputError(self.name, None, cause, "name the folder of one language inside it")
            folder /= languages[0]
        if (folder.parent / "resources.json").is_file():
            place = str(folder.parent)
            return self._stanza.Pipeline(folder.name, place, processors=processors, download_method=None, **_SETTINGS)
        return self._open_trained(folder)

    def _open_trained(self, folder: Path) -> Any:
        """Models as Stanza's trainers save them, without the index that published ones have."""
        files: dict[str, str] = {}
        saved = sorted(one for one in folder.rglob("*.pt") if not one.stem.endswith("checkpoint"))
        for kind, ending in _FILE_NAMES.items():
            own = [one for one in saved if one.stem.endswith(ending) or one.parent.name == kind]
            if len(own) > 1:
                cause = f"it has several {kind} models: {some([one.name for one in own])}"
                raise InputError(self.name, None, cause, "keep one of each kind in the folder")
            files.update((kind, str(one)) for one in own)
        if not {"pos", "depparse"}.intersection(files):
            remedy = "give a folder with pos/*.pt and depparse/*.pt, or *tagger.pt and *parser.pt"
            raise InputError(self.name, None, "it has no tagger or parser of Stanza's", remedy)
        models = [kind for kind in _PROCESSORS if kind in files]
        paths = {f"{model}_model_path": files[model] for model in models}
        paths |= {f"{model}_{kind}_path": files[kind] for model in models for kind in files.keys() - _PROCESSORS}
        with tempfile.TemporaryDirectory(prefix="latscore-") as empty:
            Path(empty, "resources.json").write_text("{}", encoding="utf-8")
            return self._stanza.Pipeline(
                "und",
                empty,
                processors=dict.fromkeys(["tokenize", *models], "default"),
                download_method=None,
                allow_unknown_language=True,
                pretagged=True,
                **paths,
                **_SETTINGS,
            )


def _fingerprint(config: dict[str, Any]) -> str:
    """A hash of the files that the tagger, the lemmatiser and the parser were loaded from."""

    def blocks() -> Iterator[bytes]:
        paths = (path for key, path in sorted(config.items()) if key.startswith(_PROCESSORS) and key.endswith("_path"))
        for path in filter(os.path.isfile, dict.fromkeys(paths)):
            with open(path, "rb") as file:
                while block := file.read(1 << 20):
                    yield block

    return f"stanza:{short_hash(blocks())}"
