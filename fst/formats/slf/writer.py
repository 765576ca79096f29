"""Write lattices as SLF that HTK can read, with words on links."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Iterator

import numpy as np

from fst.batch import FRAME_SHIFT, Batch, Weights
from fst.formats.slf.text import FEATURE_FILE, UNSCORED
from fst.formats.writer import LatticeWriter
from fst.jit import Ints
from fst.search.shape import is_plain, shapes, state_frames


class Slf(LatticeWriter):
    spells_words = True
    _lattices = 0

    def encode(self, lattice: Batch) -> bytes:
        """SLF has one end node and no final weights, so a new node ends it and the links to that node carry them.

        Those links come first, because stopping wins a tie.
        """
        self._lattices += 1
        if self._lattices == 2:
            logging.getLogger("latscore").info("for HTK, which reads one lattice a file, split the SLF at VERSION=")
        if self._lattices == 1 and (lmwt := self.settings.scale.lmwt) != 1:
            logging.getLogger("latscore").info(
                f"beams, posteriors and minimum Bayes risk stay the same only if the SLF is read with --lmwt {lmwt:g}"
            )
        end, final = max(len(lattice.first_arc) - 1, 1), np.flatnonzero(np.isfinite(lattice.finals.graph))
        source, target = np.append(final, lattice.source), np.append(np.full(len(final), end), lattice.target)
        label = np.append(np.zeros(len(final), np.int64), lattice.label)
        weights = Weights.joined([lattice.finals[final], lattice.arcs])
        frame = np.concatenate([state_frames(lattice) if len(final) else [0], shapes(lattice).frames])
        shift = self.frame_shift(lattice)
        self._check_times(lattice, shift, bool((frame[target] - frame[source] != weights.frames).any()))

        target, joined = _one_word_a_node(target, label, end + 1)
        new = end + 1 + np.arange(len(joined))
        source, target, frame = np.append(source, new), np.append(target, joined), np.append(frame, frame[joined])
        weights = Weights.joined([weights, Weights.free(len(new))])
        words = [_word(self.spell(one)) if one else "!NULL" for one in label.tolist()] + ["!NULL"] * len(new)
        key, scale = _escaped(lattice.keys[0]), self.settings.scale
        lines = ["VERSION=1.0"]
        if key:  # Escaped dots keep an id from being read as the name of a feature file.
            lines.append("UTTERANCE=" + (key.replace(".", "\\.") if FEATURE_FILE.fullmatch(key) else key))
        lines += [
            f"lmscale={scale.lmwt!r} wdpenalty={-scale.wip * scale.lmwt + 0.0!r}",
            f"start=0 end={end}",
            f"N={len(frame)} L={len(words)}",
        ]
        decimals = 2 if _is_whole(shift / FRAME_SHIFT) else 6
        lines += [f"I={node} t={time:.{decimals}f}" for node, time in enumerate((frame * shift).tolist())]
        links = zip(
            source.tolist(), target.tolist(), words, weights.acoustic.tolist(), weights.graph.tolist(), strict=True
        )
        lines += [
            f"J={link} S={start} E={stop} W={word} a={-acoustic:.9g} l={-graph:.9g}"
            for link, (start, stop, word, acoustic, graph) in enumerate(links)
        ]
        return "".join(f"{line}\n" for line in lines).encode()

    def _check_times(self, lattice: Batch, shift: float, paths_disagree: bool) -> None:
        if paths_disagree:
            self.lose(
                "an SLF node has one time, so where paths reach a state at different frames the latest is written"
            )
        if lattice.arcs.frames.any() and not _is_whole(shift / FRAME_SHIFT):
            self.lose(f"a frame lasts {shift:g} s, but times in SLF are read back to the nearest {FRAME_SHIFT:g} s")
        elif shift != FRAME_SHIFT and lattice.arcs.frames.any() and is_plain(lattice)[0]:
            self.lose("no arc has more than one frame, so the SLF keeps the words' starts and not their ends")

    def losses(self) -> Iterator[str]:
        yield from super().losses()
        if self.settings.has_own_weights():
            yield "the files' own scales or word penalty are now in the scores: --lmwt and --wip cannot replace them"


def _one_word_a_node(target: Ints, label: Ints, nodes: int) -> tuple[Ints, Ints]:
    """HTK needs the same word on all links into a node. Where they differ, give each word a new node before that one.

    Return the links' new targets, and the node that each new one must be joined to.
    """
    pairs, pair = np.unique(target.astype(np.int64) << 32 | label, return_inverse=True)
    node = pairs >> 32
    moved = (np.bincount(node)[node] > 1) & (pairs & 0xFFFFFFFF != 0)
    return np.where(moved, nodes + np.cumsum(moved) - 1, node)[pair], node[moved]


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number))


def _word(word: str) -> str:
    """HTK drops a backslash. The reader takes it to mean that `<sil>` or the like is a word to be scored."""
    return f"\\{word}" if word in UNSCORED else _escaped(word)


def _escaped(text: str) -> str:
    return re.sub(r"[\\\"'\0- ]", lambda found: f"\\{ord(found[0]):03o}" if found[0] <= " " else f"\\{found[0]}", text)
