"""Time the commands that search lattices beside `gzip -dc` on the same lattices, as whole processes with a warm cache.

    python benchmarks/lattices.py [--decode DIR --ref FILE] [--repeats 30] [--archives 8]

The decode directory is repeated under fresh ids. The run first checks that the copies score as the original does.
"""

import argparse
import gzip
import json
import re
import tempfile
from pathlib import Path

from timing import LATSCORE, SHARED, machine, measure, output_of, side_by_side

_RECORD_START = rb"(%s) (?=\xd6\xfd\xb2\x7e)"


def repeat(decode: Path, ref: Path, folder: Path, repeats: int, archives: int) -> int:
    """Write the repeated decode and its reference, and return the archives' unpacked size."""
    lines = [line.split(maxsplit=1) for line in ref.read_bytes().splitlines() if line.strip()]
    keys = b"|".join(re.escape(line[0]) for line in sorted(lines, key=lambda line: -len(line[0])))
    records = []
    for archive in sorted(decode.glob("lat.*.gz")):
        _, *parts = re.split(_RECORD_START % keys, gzip.decompress(archive.read_bytes()))
        records += zip(parts[::2], parts[1::2], strict=True)
    copies = [(b"r%03d_%s " % (copy, key), body) for copy in range(repeats) for key, body in records]
    (folder / "decode").mkdir()
    for job in range(archives):
        # Level 6 is what Kaldi's `gzip -c` uses.
        with gzip.open(folder / f"decode/lat.{job + 1}.gz", "wb", compresslevel=6) as file:
            for key, body in copies[job * len(copies) // archives : (job + 1) * len(copies) // archives]:
                file.write(key + body)
    (folder / "decode/num_jobs").write_text(f"{archives}\n")
    (folder / "text").write_bytes(
        b"".join(b"r%03d_%s\n" % (c, b" ".join(line)) for c in range(repeats) for line in lines)
    )
    return sum(len(key) + len(body) for key, body in copies)


def check(original: list, repeated: list, repeats: int) -> None:
    once, many = (json.loads(output_of([*command, "--json"]))["paths"] for command in (original, repeated))
    for path, scores in once.items():
        for name, counts in scores.items():
            field = "errors" if "errors" in counts else "correct"
            if many[path][name][field] != repeats * counts[field]:
                raise SystemExit(f"the repeated set gives another {name} for the {path} path")
    print(f"word errors: best {many['best']['wer']['errors']:,}, oracle {many['oracle']['wer']['errors']:,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--decode", type=Path, default=SHARED / "exp/joint/decode_dense", help="binary lat.*.gz")
    parser.add_argument("--ref", type=Path, default=SHARED / "data/dense/text.pos", help="its reference, as Kaldi text")
    parser.add_argument("--repeats", type=int, default=30)
    parser.add_argument("--archives", type=int, default=8)
    parser.add_argument("--runs", type=int, default=5, help="timed runs of each command; the median counts")
    options = parser.parse_args()
    words = sorted(options.decode.resolve().parent.glob("graph*/words.txt"))
    if not (options.decode.is_dir() and options.ref.is_file() and len(words) == 1):
        parser.error("--decode must be a decode directory beside one graph*/words.txt, and --ref a file")

    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        size = repeat(options.decode, options.ref, folder, options.repeats, options.archives)
        print(f"{options.repeats} repeats in {options.archives} archives, {size / 1e6:,.0f} MB unpacked")
        inputs = [folder / "text", folder / "decode", "--words", words[0]]
        score = [*LATSCORE, "score", *inputs]
        check([*LATSCORE, "score", options.ref, options.decode], score, options.repeats)
        commands = {
            "gzip -dc": ["gzip", "-dc", *sorted(folder.glob("decode/lat.*.gz"))],
            "latscore score": score,
            "latscore score --jobs 1": [*score, "--jobs", "1"],
            "latscore sweep (33 points)": [*LATSCORE, "sweep", *inputs],
            "latscore oracle (100-best, 4 beams)": [*LATSCORE, "oracle", *inputs],
            "latscore score --path mbr": [*score, "--path", "mbr"],
        }
        side_by_side(commands, options.runs)
    print(f"latscore --help: {sorted(measure([*LATSCORE, '--help'])[0] for _ in range(9))[4]:.2f} s")


if __name__ == "__main__":
    main()
