"""Plain, slow implementations to check the product against, and writers for test inputs."""

import math
import struct
from dataclasses import dataclass
from pathlib import Path

from hypothesis import strategies as st

import fst

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
INF = math.inf


@dataclass
class Graph:
    """A lattice as a file would list it. Arcs are (source, target, label, graph, acoustic, frames)."""

    states: int
    start: int
    arcs: list
    finals: dict

    def lattice(self, key="u", symbols=None):
        return fst.Lattice.from_arcs(self.arcs, self.finals, start=self.start, key=key, symbols=symbols)

    def paths(self, lmwt=10.0, wip=0.0):
        """Every complete path, as (labels without epsilons, cost)."""

        def walk(state, labels, cost):
            if state in self.finals:
                yield labels, cost + self.finals[state][0] + self.finals[state][1] / lmwt
            for source, target, label, graph, acoustic, _ in self.arcs:
                if source == state:
                    step = graph + acoustic / lmwt + (wip if label else 0)
                    yield from walk(target, (*labels, label) if label else labels, cost + step)

        return list(walk(self.start, (), 0.0))

    def binary(self, key="u", arc_type="compactlattice44"):
        """A record of a binary archive. A plain lattice gives each arc at most one frame."""
        compact, real = arc_type.startswith("compact"), "d" if "8" in arc_type else "f"

        def weight(graph, acoustic, frames):
            ids = struct.pack(f"<i{frames}i", frames, *[7] * frames) if compact else b""
            return struct.pack(f"<2{real}", graph, acoustic) + ids

        data = struct.pack("<ii6si", 0x7EB2FDD6, 6, b"vector", len(arc_type)) + arc_type.encode()
        data += struct.pack("<iiQqqq", 2, 0, 3, self.start, self.states, 0)
        for state in range(self.states):
            own = [arc for arc in self.arcs if arc[0] == state]
            data += weight(*self.finals.get(state, (INF, INF, 0))) + struct.pack("<q", len(own))
            for _, target, label, *rest in own:
                data += (
                    struct.pack("<ii", label if compact else rest[2], label) + weight(*rest) + struct.pack("<i", target)
                )
        return key.encode() + b" " + data

    def text(self, key="u", plain=False):
        def weight(graph, acoustic, frames):
            return f"{graph},{acoustic}" + ("" if plain else "," + "_".join("7" * frames))

        lines = [f"{self.start} Infinity,Infinity"]
        for source, target, label, *rest in self.arcs:
            lines.append(f"{source}\t{target}\t" + (f"{rest[2]}\t" if plain else "") + f"{label}\t{weight(*rest)}")
        lines += [f"{state}\t{weight(*rest)}" for state, rest in self.finals.items()]
        return f"{key} \n" + "".join(f"{line}\n" for line in lines) + "\n"


def chain(*labels):
    """A lattice of one path."""
    arcs = [(index, index + 1, label, 1.0, 10.0, 2) for index, label in enumerate(labels)]
    return Graph(len(labels) + 1, 0, arcs, {len(labels): (0.0, 0.0, 0)})


@st.composite
def graphs(draw, labels=4):
    """Acyclic, with epsilons, shuffled and dead states, negative costs, ties, and any number of finals."""
    size = draw(st.integers(1, 7))
    name = draw(st.permutations(range(size)))
    cost = st.integers(-12, 24).map(lambda quarters: quarters / 4)  # Sums of quarters are exact.
    arcs = []
    for source in range(size - 1):
        for _ in range(draw(st.sampled_from([2, 1, 3, 2, 0]))):
            target = min(size - 1, source + draw(st.sampled_from([1, 1, 2, 3])))
            label = draw(st.sampled_from([*range(1, labels + 1), 0]))
            arcs.append((name[source], name[target], label, draw(cost), draw(cost), draw(st.integers(0, 3))))
    ends = draw(st.sets(st.integers(0, size - 1), max_size=2)) | ({size - 1} if draw(st.integers(0, 9)) < 9 else set())
    finals = {name[state]: (draw(cost), draw(cost), 0) for state in ends}
    return Graph(size, name[draw(st.sampled_from([0, 0, 0, min(1, size - 1)]))], draw(st.permutations(arcs)), finals)


def alignments(ref_size, hyp_size):
    """Every alignment, as a list of (reference position or None, hypothesis position or None).

    They come in order of preference, tracing back from the end: diagonal, insertion, deletion.
    """
    if not ref_size and not hyp_size:
        yield []
    if ref_size and hyp_size:
        yield from ([*rest, (ref_size - 1, hyp_size - 1)] for rest in alignments(ref_size - 1, hyp_size - 1))
    if hyp_size:
        yield from ([*rest, (None, hyp_size - 1)] for rest in alignments(ref_size, hyp_size - 1))
    if ref_size:
        yield from ([*rest, (ref_size - 1, None)] for rest in alignments(ref_size - 1, hyp_size))


def edits(ref, hyp, alignment):
    return sum(i is None or j is None or ref[i] != hyp[j] for i, j in alignment)


def distance(ref, hyp):
    row = list(range(len(hyp) + 1))
    for i, wanted in enumerate(ref, 1):
        before, row = row, [i]
        for j, given in enumerate(hyp, 1):
            row.append(min(before[j] + 1, row[-1] + 1, before[j - 1] + (wanted != given)))
    return row[-1]


def conllu(**sentences):
    """CoNLL-U from `id="word/tag/head/relation ..."`, with the tags in XPOS."""
    text = ""
    for id, sentence in sentences.items():
        text += f"# sent_id = {id}\n"
        for number, token in enumerate(sentence.split(), 1):
            word, tag, head, relation = token.split("/")
            text += f"{number}\t{word}\t_\t_\t{tag}\t_\t{head}\t{relation}\t_\t_\n"
        text += "\n"
    return text


def table(*symbols):
    """A words.txt for the labels 1, 2 and so on."""
    return "".join(f"{symbol} {label}\n" for label, symbol in enumerate(["<eps>", *symbols]))


def by_id(path):
    """The fields of each line of a Kaldi-style file, by the first."""
    return {line.split()[0]: line.split()[1:] for line in Path(path).read_text().splitlines()}


def hits(scores):
    """Errors for error rates, and correct items for the rest."""
    return {key: counts.errors if hasattr(counts, "errors") else counts.correct for key, counts in scores.items()}
