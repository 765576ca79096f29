"""The pipeline's first stages: open references, hypotheses and treebanks, and normalise them all alike."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

from fst.advice import reach
from fst.errors import InputError, advising, check_choice, some, warn
from fst.formats.locate import Place, locate
from fst.formats.table import FORMAT_NAMES, format_to_read
from fst.io.json_lines import parse_keys
from fst.io.limits import Limits
from fst.io.streams import Source, StrPath, check_encoding, name_of
from fst.lattice import Lattice
from fst.parallel import thread_count
from fst.symbols import SymbolTable
from latscore.corpus.dropping import without_ignored
from latscore.corpus.symbols import check_separator
from latscore.corpus.utterances import Corpus, Traits, traits
from latscore.formats import files
from latscore.formats.detect import LATTICES, format_of, not_lattices
from latscore.formats.files import Transcripts as Transcripts
from latscore.formats.folders import transcripts_in
from latscore.formats.in_memory import from_memory
from latscore.formats.kaldi.data_directory import listed_segments
from latscore.formats.table import READABLE, Request, tier_names
from latscore.models.annotator import Annotator
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.spelling import is_bracketed
from latscore.normalise.tokeniser import Tokeniser
from latscore.options import (
    Cluster,
    Commands,
    Cores,
    Development,
    Files,
    Grids,
    HypothesisFormat,
    Normalising,
    Parsing,
    ReferenceFormat,
    Segmenting,
    Symbols,
    Tiers,
    Weights,
)
from latscore.options_base import Options, options_of
from latscore.pairing.by_time import cut_by_time, pairs_by_time
from latscore.pairing.places import placed_reference
from latscore.pairing.timeline import in_case_of
from latscore.scoring import reaches
from latscore.scoring.named_tables import NamedTables
from latscore.search.lattices import SWEPT, GivenWeights, Lattices

if TYPE_CHECKING:
    from fst.formats.reader import LatticeStream

Hypotheses = Transcripts | Lattice | Iterable[Lattice]
Words = StrPath | SymbolTable | None
Opened = Corpus | Lattices


class Inputs:
    """Opens the inputs of one run. A method's own `options` replace the run's, as each system has its own."""

    def __init__(self, options: Options) -> None:
        self.options, files = options, options.group(Files)
        self.separator = options.separator if isinstance(options, Segmenting) else ""
        check_separator(self.separator)
        self.encoding = files.encoding
        check_encoding(self.encoding)
        self.limits, self.json_keys = Limits.of(vars(options)), parse_keys(files.json_keys) | parse_keys(files.columns)
        thread_count(options.group(Cores).jobs)
        self.normaliser = Normaliser(options)
        self._treebanks: list[Corpus] = []
        self.tokeniser = self._tokeniser(None)
        """For hypotheses. Once a reference is open, it follows that."""
        self.segments = listed_segments(options.group(Segmenting).segments, self.encoding)
        """Those that the user named."""
        self._read_stdin = False
        self._shared: tuple[object, list[Source]] | None = None
        """The input that holds both sides, and its files."""
        self._ref: Corpus | None = None
        self._tables = NamedTables(self.encoding)

    def share(self, both: Transcripts) -> None:
        """Prepare to read one input as the reference and as the hypothesis, even if it is a pipe."""
        if not files.is_place(both):
            raise InputError(cause="there is no hypothesis", remedy="give one as the second argument")
        self._shared = both, self.sources(cast(Place, both))
        for source in self._shared[1]:
            source.keep()

    def reference(self, ref: Transcripts, *, development: bool = False) -> Corpus:
        self._claim_stdin(ref)
        format = None if development else self.options.group(ReferenceFormat).ref_format
        tuning = self.options.group(Grids).dev_ref is not None
        with advising(reach() if development else reaches.of_reference(tuning=tuning)):
            loaded = self.as_written(ref, "the development reference" if development else "the reference", format, True)
        self._ref = self._ref or loaded
        if self.options.group(Normalising).folds_case:
            self.segments = in_case_of(loaded, self.segments)
        placed = placed_reference(loaded, self.segments, self.encoding)
        self.tokeniser = self._tokeniser(without_ignored(placed))
        return self.tokeniser.reference

    def treebank(self, data: Transcripts) -> Corpus:
        return self.normaliser.without_ignoring().corpus(self.as_written(data))

    def annotator(self) -> Annotator:
        treebank = self.options.group(Parsing).treebank
        return Annotator(self.options, None if treebank is None else self.treebank(treebank), self.normaliser)

    def as_written(
        self, data: Transcripts, role: str = "the treebank", format: str | None = None, need_ids: bool = False
    ) -> Corpus:
        """Not yet normalised. `role` names it in messages."""
        is_treebank = data is getattr(self.options, "treebank", None) and role == "the treebank"
        if is_treebank and self._treebanks:  # It serves both splitting and training, and may be a pipe.
            return self._treebanks[0]
        keyword = {"the reference": "ref_format", "the treebank": "", "the text": "text_format"}.get(
            role, "input_format"
        )
        flag = one.flag if (one := options_of(type(self.options)).get(keyword)) else None
        tiers = tier_names(self.options.group(Tiers).tiers)
        request = Request(role, self.separator, need_ids=need_ids, tiers=tiers, flag=flag)
        with advising(reaches.of_other_text() if is_treebank else reach()):
            loaded = files.load(data, format, request, self.sources)
        self._treebanks += [loaded] * is_treebank
        return loaded

    def hypothesis(
        self, hyp: Any, options: Options | None = None, *, swept: bool = False, only_lattices: bool = False
    ) -> Opened:
        """Lattices lose their files' own weights if they are `swept` or tuned, or if the options give others."""
        options = options or self.options
        format, words, given = (
            options.group(HypothesisFormat).hyp_format,
            options.group(Symbols).words,
            options.group(Weights),
        )
        weights = SWEPT if swept or options.group(Development).dev is not None else (given.lmwt, given.wip)
        own = {"own_scales": weights[0] is None, "own_penalty": weights[1] is None}
        if format is not None:
            check_choice("the hypothesis format", format, (*READABLE, *FORMAT_NAMES))
        self._claim_stdin(hyp)
        words = self._tables.read(words) if isinstance(words, str | os.PathLike) else words
        if files.is_place(hyp):
            sources = self.sources(hyp, allow_commands=self.options.group(Commands).allow_commands)
            request = replace(self._request_for_hypothesis(), lattices=only_lattices)
            format = format or (self.options.group(ReferenceFormat).ref_format if self._shared else None)
            self._check_two_sides(None)
            if (found := format or format_of(sources, request)) in (LATTICES, *FORMAT_NAMES):
                from fst.formats.reader import LatticeStream

                name = os.fspath(hyp) if isinstance(hyp, str | os.PathLike) and hyp != "-" else name_of(sources)
                stream = LatticeStream.of_sources(sources, words, format, **own)
                if words is not None and stream.has_ids:
                    self._tables.note_use(words, name, sources)
                lattices = self._lattices(name, stream, weights)
                lattices.traits = replace(
                    lattices.traits, read_as=f"{format_to_read(sources[0], format).name} lattices"
                )
                return lattices
            loaded = files.from_sources(sources, found, request)
            self._check_two_sides(traits(loaded))
            return self._normalised(loaded)
        if isinstance(hyp, Mapping) and isinstance(next(iter(hyp.values()), None), Lattice):
            if any(id != lattice.key for id, lattice in hyp.items()):
                raise InputError(
                    cause="a lattice is listed under another id than its key", remedy="pass a list of lattices"
                )
            hyp = hyp.values()
        if isinstance(hyp, Iterable) and not isinstance(hyp, Mapping):
            rest = iter(hyp)
            first = next(rest, None)
            hyp = chain([] if first is None else [first], rest)
        else:
            first, hyp = hyp, ([hyp] if isinstance(hyp, Lattice) else hyp)
        if isinstance(first, Lattice):
            from fst.formats.reader import LatticeStream

            return self._lattices("the hypothesis", LatticeStream.of_lattices(hyp, words, self.limits, **own), weights)
        return self._normalised(from_memory(hyp, "the hypothesis", self.separator))

    def lattices(self, hyp: Any, options: Options | None = None, *, swept: bool = False) -> Lattices:
        return need_lattices(self.hypothesis(hyp, options, swept=swept, only_lattices=True))

    def sources(self, place: Place, *, allow_commands: bool = False) -> list[Source]:
        """What a place stands for. Each source carries the encoding, the limits and the JSON keys."""
        if self._shared and place is self._shared[0]:
            return self._shared[1]
        return locate(
            place,
            allow_commands=allow_commands,
            encoding=self.encoding,
            limits=self.limits,
            json_keys=self.json_keys,
            choose=transcripts_in,
        )

    def warn_of_unseen(self) -> None:
        """Call once everything is open: an ignored word that occurs nowhere may be misspelt."""
        if unseen := self.normaliser.unseen:
            tagged = self.separator and any(self.separator in word for word in unseen)
            hint = "; give the word without its tag" if tagged else ""
            warn(f"--ignore has no effect for {some(sorted(unseen))}: no scored text has such a word{hint}")

    def _tokeniser(self, ref: Corpus | None) -> Tokeniser:
        treebank = getattr(self.options, "treebank", None)
        return Tokeniser(self.normaliser, ref, None if treebank is None else partial(self.as_written, treebank))

    def _normalised(self, hyp: Corpus) -> Corpus:
        """A CTM is first cut as the reference is. With --glm it is not, as SCTK applies those rules to the whole."""
        ref = self.tokeniser.reference
        if pairs_by_time(ref, hyp) and not self.normaliser.options.glm:
            hyp = cut_by_time(ref, hyp, self.segments)
        return self.tokeniser.hypothesis(hyp)

    def _request_for_hypothesis(self) -> Request:
        given = self.options.group(Tiers)
        tiers = tier_names(given.hyp_tiers or given.tiers)
        return Request("the hypothesis", self.separator, True, tiers=tiers, flag="--hyp-format", reference=self._ref)

    def _check_two_sides(self, hyp: Traits | None) -> None:
        """Refuse a lone file with only one side, and warn if one column of one file is given as both."""
        if self._ref is None:
            return
        ref = traits(self._ref)
        same = bool(
            hyp and ref.part and hyp.part == ref.part and os.path.realpath(ref.name) == os.path.realpath(hyp.name)
        )
        if self._shared and (same or not ref.part):
            cause = f"there is no hypothesis: this is {ref.read_as}" + f" with only {ref.part} for both sides" * same
            other = "--hyp-tiers NAME" if str(ref.part).startswith("tier") else "--columns hyp=NAME"
            remedy = "give the recogniser's output as HYP" + f" or, if it is in this file, pass {other}" * same
            raise InputError(ref.name, None, cause, remedy)
        if same:
            warn(f"{ref.name}: the reference and the hypothesis are both read from {ref.part}, so they cannot differ")

    def _claim_stdin(self, data: object) -> None:
        if isinstance(data, str) and (data == "-" or data.endswith(":-")) and not self._shared:
            if self._read_stdin:
                raise InputError(cause="two inputs name standard input", remedy="give a file for one of them")
            self._read_stdin = True

    def _lattices(self, name: str, stream: LatticeStream, weights: GivenWeights) -> Lattices:
        if self.options.group(Normalising).optional_words and stream.symbols is not None:
            words = (symbol.rpartition(self.separator or " ")[0] or symbol for symbol in stream.symbols.values())
            if bracketed := dict.fromkeys(filter(is_bracketed, words)):
                warn(f"{name}: a lattice's words cannot be optional, and only lose their brackets: {some(bracketed)}")
        return Lattices(name, stream, self.separator, self.tokeniser, weights, self.options.group(Cluster).scheduler)


def need_lattices(opened: Opened) -> Lattices:
    if not isinstance(opened, Lattices):
        raise not_lattices(traits(opened).name)
    return opened


def traits_of(opened: Opened) -> Traits:
    return opened.traits if isinstance(opened, Lattices) else traits(opened)
