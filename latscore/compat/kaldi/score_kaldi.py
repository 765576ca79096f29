"""Kaldi's steps/scoring/score_kaldi_wer.sh: the same files, from one reading of the lattices."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fst.advice import reach
from fst.batch import Routes, Scale
from fst.errors import InputError, advising, quoted, some
from fst.formats.locate import locate
from fst.formats.reader import LatticeStream
from fst.io.outputs import write_whole
from fst.io.streams import Source, StrPath
from fst.search.best import grid_routes
from fst.search.oracle import Classes
from fst.search.pruning import beam_margins, within_beam
from fst.symbols import SymbolTable
from latscore.compat.kaldi.compute_wer import by_key, key_of, paired, read_table, wer_lines
from latscore.compat.kaldi.wer_details import detail_files
from latscore.corpus.symbols import interpret
from latscore.corpus.utterances import Corpus, traits
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.tokeniser import Tokeniser
from latscore.options_base import Options
from latscore.search.lattices import SWEPT, Lattices
from latscore.search.searcher import Searcher

_Point = tuple[int, str]
"""An LM weight, and a penalty as it was spelt."""


def score_decode(
    data: StrPath,
    graph: StrPath,
    decode: StrPath,
    scales: Mapping[_Point, Scale],
    *,
    mbr_beam: float | None,
    stats: bool,
    stage: int,
    separator: str,
    jobs: int | None,
) -> str:
    """Run the recipe from `stage` on, write its files, and return the line of `best_wer`."""
    folder, scoring = os.fspath(decode), "scoring_kaldi"
    lattices, encoding = _open(Path(decode), Path(graph, "words.txt"), separator)
    text = Source.file(Path(data, "text"))
    content = b"".join(text.blocks())
    files = {f"{scoring}/test_filt.txt": _filtered("ref", _untagged(text, separator) or content)}
    ref = read_table([Source.of_bytes(text.name, files[f"{scoring}/test_filt.txt"])])

    def read(name: str) -> Source:
        return Source.of_bytes(f"{folder}/{name}", files[name]) if name in files else Source.file(f"{folder}/{name}")

    def transcript(point: _Point) -> str:
        return f"{scoring}/penalty_{point[1]}/{point[0]}.txt"

    if stage <= 0:
        command = f"compute-wer --text --mode=present ark:{folder}/{scoring}/test_filt.txt ark,p:- \n"
        for point, lines in _decoded(lattices, encoding, scales, mbr_beam, jobs).items():
            files[transcript(point)] = _filtered("hyp", lines)
            report = wer_lines(ref, read_table([read(transcript(point))]), "present")
            files[f"wer_{point[0]}_{point[1]}"] = os.fsencode(command + report)
    best_line = ""
    if stage <= 1:
        results = {point: _wer_line(read(f"wer_{point[0]}_{point[1]}")) for point in scales}
        best = min(results, key=lambda point: float(results[point].split()[1]))
        best_line = f"{results[best]} {folder}/wer_{best[0]}_{best[1]}\n"
        files[f"{scoring}/best_wer"] = os.fsencode(best_line)
        if stats:
            ours, theirs = paired(ref, read_table([read(transcript(best))]), "present")
            details = detail_files(_with_speakers(ours, Source.file(Path(data, "utt2spk"))), theirs)
            details |= {"lmwt": f"{best[0]}\n", "wip": f"{best[1]}\n"}
            files |= {f"{scoring}/wer_details/{name}": _bytes(lines) for name, lines in details.items()}
    for name, written in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        with write_whole(Path(folder, name)) as file:
            file.write(written)
    return best_line


def weight_grid(low: int, high: int, penalties: str) -> dict[_Point, Scale]:
    try:
        values = {spelt: float(spelt) for spelt in penalties.replace(",", " ").split()}
    except ValueError:
        values = {}
    if not values:
        raise InputError(cause=f"--word-ins-penalty cannot be {quoted(penalties)}", remedy="write 0.0,0.5,1.0")
    if not 1 <= low <= high <= low + 1000:
        raise InputError(cause=f"the LM weights run from {low} to {high}", remedy="give --min-lmwt 7 --max-lmwt 17")
    return {
        (lmwt, spelt): Scale(lmwt, wip, single=True) for spelt, wip in values.items() for lmwt in range(low, high + 1)
    }


def _open(decode: Path, words: Path, separator: str) -> tuple[Lattices, str]:
    """Also return the encoding that the words are read in. Latin-1 stands for any but UTF-8, as it keeps every byte."""
    if not (decode / "lat.1.gz").is_file():
        raise InputError(decode / "lat.1.gz", None, "no such file", "give DATA, GRAPH and DECODE, in that order")
    archives = sorted(locate(decode), key=lambda source: source.name)  # As the shell expands lat.*.gz.
    content = b"".join(Source.file(words).blocks())
    encoding = "utf-8" if content.decode(errors="ignore").encode() == content else "latin1"
    with advising(reach().rewording({"--words": "give as GRAPH the graph that produced these lattices"})):
        stream = LatticeStream.of_sources(archives, SymbolTable.read(words, encoding), "kaldi")
        return Lattices(str(decode), stream, separator, Tokeniser(Normaliser(Options())), SWEPT), encoding


def _with_speakers(ref: Corpus, utt2spk: Source) -> Corpus:
    speakers = by_key(read_table([utt2spk]))
    if lacking := [key_of(id) for id in ref if len(speakers.get(key_of(id), ())) != 1]:
        raise InputError(
            utt2spk.name, None, f"no speaker for {some(lacking)}", "give each utterance and its one speaker"
        )
    return Corpus((replace(one, speaker=speakers[key_of(id)][0]) for id, one in ref.items()), traits(ref))


def _untagged(text: Source, separator: str) -> bytes | None:
    """A joint model's reference without its tags, or None if it has none."""
    table = read_table([text])
    symbols = {word: 1 for _, words in table.lines for word in words}
    if not any(separator and separator in symbol for symbol in symbols):
        return None
    tagged, meanings = interpret(symbols, separator, table.name)
    lines = (_line(key, [_word(word, meanings, separator) for word in words]) for key, words in table.lines)
    return _bytes("".join(lines)) if tagged else None


def _word(symbol: str, meanings: Mapping[str, tuple[str, str | None]], separator: str) -> str:
    """Remove a symbol's tag, and leave the rest as it is written."""
    return symbol.rpartition(separator)[0] if meanings.get(symbol, ("", None))[1] else symbol


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _line(id: str, words: Sequence[str]) -> str:
    return "".join(f"{field} " for field in (id, *words)) + "\n"


def _decoded(
    lattices: Lattices, encoding: str, scales: Mapping[_Point, Scale], beam: float | None, jobs: int | None
) -> dict[_Point, bytes]:
    """Decode at each point, by minimum Bayes risk if there is a beam. A lattice without a path has no line."""
    vocabulary = lattices.need_words()
    spelt = {
        label: word.encode(encoding).decode(errors="surrogateescape") for label, word in vocabulary.spellings().items()
    }
    first: dict[str, int] = {}
    first_label = np.array([label and first.setdefault(word, label) for label, word in spelt.items()], np.int32)

    def of_routes(searcher: Searcher, routes: Routes) -> list[list[str]]:
        labels = np.split(searcher.batch.label[routes.arcs], routes.first[1:-1])
        return [[spelt[label] for label in own.tolist() if label] for own in labels]

    def by_risk(searcher: Searcher, scale: Scale, width: float) -> list[Sequence[str]]:
        batch = within_beam(searcher.batch, beam_margins(searcher.batch, scale), width)
        labels = first_label[vocabulary.table.positions(batch.label)]  # Here even <s> is a word, as in Kaldi.
        found = Searcher(batch, searcher.ids, vocabulary, scale, None).networks(Classes(labels, labels))
        return [[spelt[label] for label in network.chosen.tolist()] for network in found]

    def search(searcher: Searcher) -> list[str]:
        batch, grid = searcher.batch, list(scales.values())
        each: Sequence[Sequence[Sequence[str]]]
        if beam is None:
            each = [of_routes(searcher, routes) for routes in grid_routes(batch, grid)]
        else:
            each = [by_risk(searcher, scale, beam) for scale in grid]
        alive = np.flatnonzero(batch.has_path).tolist()
        return ["".join(_line(batch.keys[index], found[index]) for index in alive) for found in each]

    done = lattices.map(search, Scale(), jobs=jobs, fate="left out as in Kaldi, so the scores are partial")
    return {point: _bytes("".join(lines)) for point, lines in zip(scales, zip(*done, strict=True), strict=True)}


def _filtered(side: str, text: bytes) -> bytes:
    for name in (f"local/wer_{side}_filter", "local/wer_output_filter"):
        if os.path.isfile(name) and os.access(name, os.X_OK):
            # Through the shell, because a filter need not start with #!.
            if not (shell := shutil.which("sh") or shutil.which("sh", path=os.defpath)):
                raise InputError(name, None, "there is no `sh` to run this filter", "run under WSL or Git Bash")
            done = subprocess.run([shell, "-c", name], input=text, stdout=subprocess.PIPE, check=False)
            if done.returncode:
                raise InputError(
                    name, None, f"the filter failed with status {done.returncode}", "run it alone to see why"
                )
            return done.stdout
    return text


def _wer_line(source: Source) -> str:
    for _, line in source.lines():
        if line.startswith("%WER ") and line.split()[1].replace(".", "").isdigit():
            return line
    raise InputError(
        source.name, None, "it has no word error rate", "check that the reference has words; run with --stage 0"
    )
