"""What aligning and scoring one long show costs, with trees and semantic roles, at 20% WER.

    python benchmarks/shows.py [--keep FOLDER]

The shows are generated, as CoNLL-2009. That of 100 words gives the cost of starting. The exit status is 1 if a target
is missed.
"""

import argparse
import json
import random
import resource
import statistics
import tempfile
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path

from timing import LATSCORE, machine, measure, output_of

TARGETS = {30_000: (2, 400), 300_000: (60, 1000)}
"""Seconds and MB, by the words of the show."""
VOCABULARY = range(20_000)
ZIPF = list(accumulate(1 / (rank + 1) for rank in VOCABULARY))
TAGS = ("NN", "IN", "DT", "NNP", "JJ", "VBD", "NNS", "PRP", "RB", "VB", "CC", "CD")
RELATIONS = ("NMOD", "PMOD", "SBJ", "OBJ", "ADV", "COORD", "VC", "TMP", "LOC", "CONJ")
ROLES = ("A0", "A1", "A2", "AM-TMP", "AM-MNR", "AM-LOC")


@dataclass
class Word:
    """Heads and arguments are the places of other words, which stay the same in the hypothesis."""

    place: int | None
    form: str
    tag: str
    head: int | None
    relation: str
    sense: str | None = None
    roles: dict[int, str] = field(default_factory=dict)


def random_word(rng: random.Random, place: int | None, head: int | None) -> Word:
    (rank,) = rng.choices(VOCABULARY, cum_weights=ZIPF)
    return Word(place, f"w{rank}", TAGS[rank % len(TAGS)], head, rng.choice(RELATIONS))


def reference(rng: random.Random, size: int) -> list[list[Word]]:
    """Sentences of 5 to 35 words, with a predicate for every five or six."""
    sentences, first = [], 0
    while first < size:
        places = range(first, min(size, first + rng.randint(5, 35)))
        words = [random_word(rng, at, rng.randrange(max(first, at - 4), at) if at > first else None) for at in places]
        for word in rng.sample(words, round(0.18 * len(words))):
            near = [at for at in places if 0 < abs(at - word.place) < 7]
            word.sense, word.roles = (
                rng.choice(("01", "02")),
                dict(zip(rng.sample(near, 2), rng.sample(ROLES, 2), strict=True)),
            )
        sentences.append(words)
        first = places.stop
    return sentences


def hypothesis(rng: random.Random, sentences: list[list[Word]], wer: float) -> list[list[Word]]:
    """With word errors, other errors that grow with them, and a fifth of the sentence ends lost or added."""
    found: list[list[Word]] = [[]]
    for sentence in sentences:
        for word in sentence:
            luck, other = rng.random() / wer, random_word(rng, None, word.place)
            if luck < 0.6:
                found[-1].append(replace(word, form=other.form, tag=other.tag, relation=other.relation))
            elif luck < 0.8:
                found[-1] += [word, other]
            elif luck >= 1:
                roles = {at: rng.choice(ROLES) if rng.random() < wer else role for at, role in word.roles.items()}
                found[-1].append(replace(word, roles=roles))
            if rng.random() < (0.8 if word is sentence[-1] else 0.01):
                found.append([])
    return [sentence for sentence in found if sentence]


def conll09(sentences: list[list[Word]]) -> str:
    """A word whose head is not in its sentence hangs from the first word, which is the root."""
    lines = []
    for sentence in sentences:
        number = {word.place: at for at, word in enumerate(sentence, 1) if word.place is not None}
        predicates = [word for word in sentence if word.sense]
        for at, word in enumerate(sentence, 1):
            head, relation = (str(number.get(word.head, 1)), word.relation) if at > 1 else ("0", "ROOT")
            twins = [cell for cell in (word.form, word.tag, "_", head, relation) for _ in range(2)]
            roleset = ["Y", f"{word.form}.{word.sense}"] if word.sense else ["_", "_"]
            roles = [one.roles.get(word.place, "_") for one in predicates]
            lines.append("\t".join([str(at), word.form, *twins, *roleset, *roles]))
        lines.append("")
    return "\n".join(lines) + "\n"


def write_show(folder: Path, size: int) -> list[Path]:
    rng = random.Random(size)
    ref = reference(rng, size)
    files = {folder / f"{size}.ref": ref, folder / f"{size}.hyp": hypothesis(rng, ref, 0.205)}
    for file, sentences in files.items():
        file.write_text(conll09(sentences))
    return list(files)


def usage(command: list) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak MB."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds, peak = measure(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--words", type=int, nargs="+", default=[100, *TARGETS])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="leave the shows in this folder")
    options = parser.parse_args()

    print(machine())
    print(f"{'words':>8}{'WER':>7}{'LAS':>7}{'Roles':>7}{'seconds':>9}{'CPU s':>8}{'peak MB':>9}  target")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = options.keep or Path(name)
        folder.mkdir(parents=True, exist_ok=True)
        for size in options.words:
            command = [*LATSCORE, "score", *write_show(folder, size), "--documents"]
            scores = json.loads(output_of([*command, "--json"]))["paths"]["best"]  # This run also warms up.
            if scores["wer"]["ref"] != size:
                raise SystemExit(f"{scores['wer']['ref']:,} of {size:,} words were scored")
            seconds, cpu, peaks = zip(*(usage(command) for _ in range(options.runs)), strict=True)
            seconds, cpu, peak = statistics.median(seconds), statistics.median(cpu), max(peaks)
            line = f"{size:8,}{scores['wer']['percent']:7.2f}{scores['las']['f1']:7.2f}{scores['roles']['f1']:7.2f}"
            line += f"{seconds:9.2f}{cpu:8.2f}{peak:9.0f}"
            if size in TARGETS:
                most_seconds, most_memory = TARGETS[size]
                met = seconds < most_seconds and peak < most_memory
                line += f"  {most_seconds} s and {most_memory:,} MB: {'met' if met else 'MISSED'}"
                missed |= not met
            print(line, flush=True)
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
