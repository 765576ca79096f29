"""Large inputs made of small ones, repeated under fresh ids."""

import gzip
import re
import struct
import zlib
from pathlib import Path

_RECORD_START = rb"(%s) (?=\xd6\xfd\xb2\x7e)"
_GZIP_HEADER, _LAST_BLOCK = b"\x1f\x8b\x08\0\0\0\0\0\0\x03", b"\x03\0"


def repeat_decode(decode: Path, ref: Path, folder: Path, repeats: int, archives: int) -> int:
    """Write `folder`/decode and `folder`/text, and return the archives' unpacked size."""
    lines = [line.split(maxsplit=1) for line in ref.read_bytes().splitlines() if line.strip()]
    keys = b"|".join(re.escape(line[0]) for line in sorted(lines, key=lambda line: -len(line[0])))
    records = []
    for archive in sorted(decode.glob("lat.*.gz")):
        _, *parts = re.split(_RECORD_START % keys, gzip.decompress(archive.read_bytes()))
        records += [(key, body, _deflated(body)) for key, body in zip(parts[::2], parts[1::2], strict=True)]
    copies = [(b"r%03d_%s " % (copy, key), *rest) for copy in range(repeats) for key, *rest in records]
    (folder / "decode").mkdir(parents=True)
    for job in range(archives):
        with open(folder / f"decode/lat.{job + 1}.gz", "wb") as file:
            file.write(_GZIP_HEADER)
            check = size = 0
            for key, body, packed in copies[job * len(copies) // archives : (job + 1) * len(copies) // archives]:
                file.write(_deflated(key) + packed)
                check, size = zlib.crc32(body, zlib.crc32(key, check)), size + len(key) + len(body)
            file.write(_LAST_BLOCK + struct.pack("<II", check, size % 2**32))
    (folder / "decode/num_jobs").write_text(f"{archives}\n")
    (folder / "text").write_bytes(
        b"".join(b"r%03d_%s\n" % (copy, b" ".join(line)) for copy in range(repeats) for line in lines)
    )
    return sum(len(key) + len(body) for key, body, _ in copies)


def _deflated(data: bytes) -> bytes:
    """Blocks that can stand anywhere in a gzip stream, so that each lattice is packed once. Kaldi's level is 6."""
    packer = zlib.compressobj(6, wbits=-15)
    return packer.compress(data) + packer.flush(zlib.Z_FULL_FLUSH)


def repeat_transcripts(ref: dict[str, str], hyp: dict[str, str], folder: Path, words: int) -> int:
    """Write ref.txt, hyp.txt, ref.trn and hyp.trn with at least so many reference words, and return their number."""
    size = sum(len(text.split()) for text in ref.values())
    repeats = -(-words // size)
    folder.mkdir()
    for name, texts in (("ref", ref), ("hyp", hyp)):
        lines = [(f"s{copy:04d}-{n:05d}", texts.get(id, "")) for copy in range(repeats) for n, id in enumerate(ref)]
        (folder / f"{name}.txt").write_text("".join(f"{id} {text}\n" for id, text in lines), "utf-8")
        (folder / f"{name}.trn").write_text("".join(f"{text} ({id})\n" for id, text in lines), "utf-8")
    return size * repeats
