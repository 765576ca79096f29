"""The commands `lattice info`, `lattice convert`, `lattice prune` and `lattice draw`."""

from __future__ import annotations

import os
from pathlib import Path

from fst.batch import check_frame_shift
from fst.errors import InputError, quoted, some, warn
from fst.formats.locate import find_symbols
from fst.formats.writer import WriteSettings, open_writer
from fst.io.streams import Source, split_fields
from fst.search.pruning import check_beam
from fst.symbols import SymbolTable
from latscore.api import arguments
from latscore.api.outputs import check_outputs
from latscore.corpus.symbols import nfc
from latscore.formats.files import write_text
from latscore.normalise.tokeniser import signed_splitting
from latscore.options_base import takes
from latscore.report.pictures.drawing import dot_text, svg_text
from latscore.scoring.inputs import Inputs
from latscore.scoring.signature import settings_of, signature
from latscore.search.searcher import Searcher
from latscore.search.sketch import sketch
from latscore.studies.lattice_info import InfoResult, Size, sizes

_MOST_DRAWN = 2000


@takes(arguments.LatticeInfo)
def lattice_info(options: arguments.LatticeInfo) -> InfoResult:
    """Count states, arcs and frames, and give depth and density; after pruning, if there is a `beam`."""
    check_beam(options.beam)
    inputs = Inputs(options)
    reference = None if options.ref is None else inputs.reference(options.ref)
    lattices = inputs.lattices(options.hyp)
    each = sizes(lattices, lattices.scale, reference, options.beam, options.jobs)
    inputs.warn_of_unseen()
    own = lattices.signed_weights(lattices.scale) | {"words": "best" if reference is None else "reference"}
    notes = ("density is for each word of the best path; for each reference word, pass --ref",) * (reference is None)
    signed = signature(
        own | settings_of(options, found=inputs.normaliser.tables | signed_splitting(lattices.traits.splits))
    )
    return InfoResult(signed, sum(each.values(), Size()), each, notes)


@takes(arguments.LatticeConvert)
def lattice_convert(options: arguments.LatticeConvert) -> int:
    """Write lattices as "kaldi", "kaldi-text", "slf", "openfst-text" or "far", and return the number of arcs.

    The format is by default the one that `output` is named for, or Kaldi's. A name that ends in .gz is compressed.
    What the format cannot hold is reported in a warning. `write_words` names a file for the symbol table.
    """
    return _write(options, options.beam)


@takes(arguments.LatticePrune)
def lattice_prune(options: arguments.LatticePrune) -> int:
    """As `lattice_convert`, keeping only what lies within `beam` of each best path."""
    return _write(options, options.beam)


def _write(options: arguments.WritesLattices, beam: float | None) -> int:
    check_beam(beam)
    check_frame_shift(options.frame_shift)
    check_outputs(options, options.hyp)
    lattices = Inputs(options).lattices(options.hyp)
    needs_spelling = lattices.stream.spelt_out and options.write_words is None
    scales_in_costs = "lmwt" in lattices.own_weights
    settings = WriteSettings(
        lattices.traits.name,
        lattices.stream.symbols,
        lattices.scale,
        needs_spelling,
        scales_in_costs,
        lambda: lattices.stream.has_own_weights,
        options.frame_shift,
        None if needs_spelling else _words_file(options, lattices.stream.symbols),
    )
    table = None if options.write_words is None else lattices.need_words().table
    if spaced := [symbol for symbol in (table or {}).values() if split_fields(symbol) != [symbol]]:
        cause = f"a symbol table cannot hold the space in {quoted(spaced[0])}"
        raise InputError(lattices.traits.name, None, cause, "leave out --write-words, and use --format slf or far")
    with open_writer(options.output, options.format, settings) as writer:
        lattices.map(
            lambda searcher: writer.write(searcher.batch), lattices.scale, beam=beam, jobs=1, fate="written as empty"
        )
        if table is not None and options.write_words is not None:
            write_text("".join(f"{symbol} {label}\n" for label, symbol in table.items()), options.write_words)
    return writer.arcs


def _words_file(options: arguments.WritesLattices, table: SymbolTable | None) -> str | None:
    """The table to name in scoring the output: one that is written elsewhere, or one that another would hide."""
    written = options.write_words
    if table is None or "-" in (options.output, written):
        return None
    if written is not None and Path(written).resolve() == Path(options.output).with_name("words.txt").resolve():
        return None
    try:
        found = find_symbols([Source.file(options.output, encoding=options.encoding)])
    except InputError:  # Scoring will refuse these tables too, and ask for the right one.
        found = None
    if written is not None:
        return None if found == table else os.fspath(written)
    return table.name if found not in (None, table) and os.path.isfile(table.name) else None


@takes(arguments.LatticeDraw)
def lattice_draw(options: arguments.LatticeDraw) -> str:
    """Draw the lattice `id`, or the first, as "svg" or "dot"; return the text, and write it to `output` if named.

    The best path is marked, and given `ref` the oracle path. Of the other arcs, the `arcs` nearest to the best stay.
    """
    id, output, name = options.id, options.output, os.fspath(options.output or "")
    if name.lower().endswith((".png", ".pdf", ".jpg", ".jpeg")):
        raise InputError(output, None, "drawings are SVG or DOT", "end the name in .svg or .dot")
    format = options.format or ("dot" if name.endswith((".dot", ".gv")) else "svg")
    check_outputs(options, options.hyp)
    if not 0 <= options.arcs <= _MOST_DRAWN:
        raise InputError(cause=f"the number of arcs is {options.arcs}", remedy=f"give --arcs 0 to {_MOST_DRAWN:,}")
    inputs = Inputs(options)
    reference = None if options.ref is None else inputs.reference(options.ref)
    lattices = inputs.lattices(options.hyp)
    lattices.warn_of_ids()
    if reference is not None:
        lattices.check_oracle(reference, options.oracle_by)
    found: list[Searcher] = []

    def look(searcher: Searcher) -> list[str]:
        if not found and (id is None or nfc(id) in searcher.ids):
            found.append(searcher.only(0 if id is None else searcher.ids.index(nfc(id))))
        return searcher.ids

    ids = [one for some_ids in lattices.map(look, lattices.scale, reference, jobs=1, fate=None) for one in some_ids]
    if not found:
        raise InputError(
            lattices.traits.name, None, f"there is no lattice {quoted(id or '')}", f"the ids are {some(ids)}"
        )
    if id is None and len(ids) > 1:
        warn(f"this is the first of {len(ids):,} lattices, {quoted(ids[0])}; choose another with --id")
    if reference is not None and found[0].ids[0] not in reference:
        raise InputError(cause=f"the reference has no utterance {quoted(found[0].ids[0])}", remedy="leave --ref out")
    drawn = sketch(found[0], None if reference is None else options.oracle_by, options.arcs)
    text = svg_text(drawn) if format == "svg" else dot_text(drawn)
    if output is not None:
        write_text(text, output)
    return text
