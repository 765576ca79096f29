"""The same jobs done with other libraries, each as a user's script would. They print their count of word errors.

python benchmarks/rivals.py jiwer|kaldialign REF HYP
python benchmarks/rivals.py pynini REF DECODE
"""

import sys
import time


def texts(path: str) -> dict[str, str]:
    with open(path, encoding="utf-8") as file:
        return {id: text for line in file for id, _, text in [line.rstrip("\n").partition(" ")]}


def with_jiwer(ref: dict[str, str], hyp: str) -> None:
    import jiwer

    done = jiwer.process_words(list(ref.values()), list(map(texts(hyp).get, ref)))
    print(done.insertions + done.deletions + done.substitutions)


def with_kaldialign(ref: dict[str, str], hyp: str) -> None:
    import kaldialign

    given = texts(hyp)
    print(sum(kaldialign.edit_distance(text.split(), given[id].split())["total"] for id, text in ref.items()))


def with_pynini(ref: dict[str, str], decode: str) -> None:
    """The oracle as `lattice-oracle` finds it: the shortest path of lattice, edit transducer and reference, composed.

    It also prints the seconds spent in OpenFst, and those with reading the lattices and building the machines.
    It breaks no ties by tags or costs, as latscore does.
    """
    import numpy as np
    import pynini

    import fst
    from fst.bridges import Arrays, machine_of
    from fst.lattice import batch_of

    def word(symbol: str) -> int:
        return numbers.setdefault(symbol.rpartition("|")[0] or symbol, len(numbers))

    def machine(first_arc, target, ilabel, olabel, cost, final):
        return machine_of(Arrays(0, np.asarray(first_arc), target, ilabel, olabel, cost, np.where(final, 0, np.inf)))

    numbers, errors, seconds = {"<eps>": 0}, 0, 0.0
    next(fst.read_lattices(decode))  # Starting up is not counted, as the time is multiplied.
    lattices, began = fst.read_lattices(decode), time.perf_counter()
    for lattice in lattices:
        batch, wanted = batch_of(lattice), np.array([word(one) for one in ref[lattice.key].split()], int)
        labels, places = np.unique(batch.label, return_inverse=True)
        spoken = np.array([word(lattice.symbols[label]) for label in labels.tolist()])[places]
        paths = machine(batch.first_arc, batch.target, spoken, spoken, 0, np.isfinite(batch.finals.graph))
        ours, theirs = (one.ravel()[1:] for one in np.meshgrid(np.union1d(spoken, [0]), np.union1d(wanted, [0])))
        edits = machine([0, len(ours)], np.zeros(len(ours), int), ours, theirs, ours != theirs, [True])
        states = np.arange(len(wanted) + 1)
        chain = machine([*states, len(wanted)], states[1:], wanted, wanted, 0, states == len(wanted))
        start = time.perf_counter()
        composed = pynini.compose(pynini.compose(paths, edits.arcsort("ilabel")).arcsort("olabel"), chain)
        best = pynini.shortestpath(composed)
        errors += round(float(pynini.shortestdistance(best, reverse=True)[best.start()]))
        seconds += time.perf_counter() - start
    print(errors, seconds, time.perf_counter() - began)


if __name__ == "__main__":
    name, reference, hypothesis = sys.argv[1:]
    {"jiwer": with_jiwer, "kaldialign": with_kaldialign, "pynini": with_pynini}[name](texts(reference), hypothesis)
