"""All that decoding needs of a language model, built once for each model and set of tokens."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from fst.errors import InputError
from fst.formats.locate import Place
from fst.io.hashes import long_hash
from fst.io.streams import Source
from fst.jit import Bytes, Ints
from latscore.corpus.symbols import Meaning, interpret
from latscore.ctc.acoustic.tokens import Tokens
from latscore.ctc.cache import Cache, Entry
from latscore.ctc.language.backoff_model import BackoffModel, read_arpa
from latscore.ctc.language.graph import build_graph
from latscore.ctc.language.lexicon import check_coverage, spell_words
from latscore.ctc.language.spoken_text import estimated_arpa
from latscore.enrich.speech import Reader
from latscore.formats.files import is_place
from latscore.options import Decoding, TagColumn
from latscore.progress import bars
from latscore.version import VERSION


class FileReader(Reader, Protocol):
    def sources(self, place: Place) -> list[Source]: ...


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    meanings: list[Meaning]
    """The word and tag of each of the model's symbols. Those that are no word have an empty one."""
    model: BackoffModel
    spellings: list[str]
    spelling_of: Ints
    """For each symbol, its place in `spellings`, or -1."""
    graph: Bytes

    @classmethod
    def of_arpa(cls, lines: Iterable[tuple[int, str]], name: str, tokens: Tokens, separator: str) -> Network:
        symbols, model = read_arpa(lines, name)
        _, meaning_of = interpret(dict.fromkeys(filter(None, symbols), 1), separator, name)
        meanings = [meaning_of.get(symbol, ("", None)) for symbol in symbols]
        words = [word for word, _ in meanings]
        lexicon = spell_words(words, tokens)
        check_coverage(words, model.cost[1 : len(words) + 1], lexicon, tokens, name)
        return cls(meanings, model, lexicon.spellings, lexicon.spelling_of, build_graph(model, lexicon, tokens))

    @property
    def tagged(self) -> bool:
        return any(tag for _, tag in self.meanings)

    @property
    def order(self) -> int:
        return len(self.model.first_of_order) - 2

    def as_entry(self) -> Entry:
        arrays = {"spelling_of": self.spelling_of, "graph": self.graph, **self.model._asdict()}
        return {"meanings": self.meanings, "spellings": self.spellings}, arrays

    @classmethod
    def of_entry(cls, entry: Entry) -> Network:
        facts, arrays = entry
        model = BackoffModel(*(arrays[name] for name in BackoffModel._fields))
        meanings = [(word, tag) for word, tag in facts["meanings"]]
        return cls(meanings, model, facts["spellings"], arrays["spelling_of"], arrays["graph"])


def open_network(reader: FileReader, options: Decoding, tokens: Tokens, cache: Cache) -> Network:
    """It is cached if it is made from files, as objects and pipes cannot be known again without reading them."""
    arpa = None if options.lm is None else Source.stdin() if options.lm == "-" else Source.file(options.lm)

    @bars({"Building the graph": None})
    def build() -> Entry:
        if arpa:
            arpa.encoding, arpa.limits = reader.encoding, reader.limits
            return Network.of_arpa(arpa.lines(), arpa.name, tokens, reader.separator).as_entry()
        name, lines = estimated_arpa(reader, options, tokens)
        return Network.of_arpa(enumerate(lines), name, tokens, reader.separator).as_entry()

    def hashes(data: Any) -> list[str] | None:
        sources = [] if data is None else [arpa] if arpa else reader.sources(data) if is_place(data) else None
        if sources is None or not all(source.is_file for source in sources):
            return None
        return [long_hash(source.blocks()) for source in sources]

    contents = [hashes(data) for data in (options.lm, options.text, options.treebank)]
    reading = reader.separator, reader.encoding, options.text_format, repr((options.columns, options.json_keys))
    estimating = options.order, options.no_tags, options.group(TagColumn).tags, options.language
    key = None if None in contents else (VERSION, contents, reading, estimating, tokens.pieces)
    network = Network.of_entry(cache.get("graphs", key, build))
    if arpa and options.no_tags and network.tagged:
        raise InputError(arpa.name, None, "its words have tags", "give a word model, or leave out --no-tags")
    return network
