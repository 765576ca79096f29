"""Training UDPipe's tagger and parser on a treebank, and caching the result by content."""

from __future__ import annotations

import json
import logging
import os
import subprocess
import tempfile
import time
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fst.errors import InputError, counted, warn
from fst.io.hashes import long_hash
from fst.parallel import thread_count
from latscore.corpus.utterances import Corpus, Utterance, traits
from latscore.models import model_file
from latscore.models.interfaces import NO_TAG
from latscore.models.model_file import Part
from latscore.models.parsing.udpipe import WORKER
from latscore.models.treebanks import check_treebank, tag_settings
from latscore.progress import bars

log = logging.getLogger("latscore")

# Smaller than UDPipe's defaults, which train many times as long. docs/reference/models.md has what that costs.
_OPTIONS = {
    "tagger": "use_lemma=0;provide_lemma=0;use_xpostag=0;use_feats=0",
    "parser": "structured_interval=0;hidden_layer=64;embedding_form=24;embedding_deprel=12;embedding_feats=0",
}
_EPOCHS = {"tagger": 5, "parser": 8}
_SMALL_TREEBANK = 5_000
"""Below this many words the epochs double, since each teaches little and costs little."""


@dataclass(frozen=True, slots=True)
class _Job:
    request: bytes
    """All that the worker is told, and so all that decides the model."""
    settings: dict[str, Any]

    @property
    def key(self) -> str:
        described = json.dumps([model_file.VERSION, version("ufal.udpipe"), self.settings], sort_keys=True)
        return long_hash([described.encode(), self.request])


def train(treebank: Corpus, roles: Sequence[str], epochs: int | None, jobs: int | None) -> dict[str, Part]:
    return _run({role: _job(treebank, role, epochs) for role in roles}, traits(treebank).name, jobs)


def cached_parts(treebank: Corpus, roles: Sequence[str], jobs: int | None) -> dict[str, Part]:
    """Default models for a treebank, trained only if the cache has none for the same words, tags and trees."""
    name = traits(treebank).name
    wanted = {role: _job(treebank, role, None) for role in roles}
    files = {role: cache_folder() / f"{role}-{job.key}.model" for role, job in wanted.items()}
    parts = {}
    for role, file in files.items():
        if os.path.isfile(file):
            try:
                parts[role] = model_file.load(file)[role]
            except (InputError, KeyError):
                warn(f"the cached {role} {file} is damaged, and is trained again")
    if lacking := {role: job for role, job in wanted.items() if role not in parts}:
        size = counted(sum(len(one.words) for one in treebank.values()), "word")
        log.info("training a %s on %s (%s); later runs reuse it", " and a ".join(lacking), name, size)
        for role, part in _run(lacking, name, jobs).items():
            parts[role] = part
            try:
                files[role].parent.mkdir(parents=True, exist_ok=True)
                model_file.save({role: part}, files[role])
            except (OSError, InputError):
                warn(f"cannot keep the {role} in {cache_folder()}; set LATSCORE_CACHE to a folder you can write to")
    return parts


def cache_folder() -> Path:
    if own := os.environ.get("LATSCORE_CACHE"):
        return Path(own)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "latscore"


def _job(treebank: Corpus, role: str, epochs: int | None) -> _Job:
    check_treebank(treebank, role)
    spoken = [one for one in treebank.values() if one.words]
    if epochs is None:
        epochs = _EPOCHS[role] * (2 if sum(len(one.words) for one in spoken) < _SMALL_TREEBANK else 1)
    options = f"{_OPTIONS[role]};iterations={epochs}"
    settings: dict[str, Any] = tag_settings(treebank) | {"epochs": epochs}
    if role == "parser":
        options += f";single_root={int(_roots_as_in_ud(spoken))}"
    else:
        settings["stand_ins"] = _stand_ins(spoken, settings["tags"])
    sentences = [
        (
            one.words,
            [tag or NO_TAG for tag in one.tags or ()],
            *((one.heads, one.relations) if role == "parser" else ((), ())),
        )
        for one in spoken
    ]
    request = {"tagger": "none", "parser": "none", role: options, "sentences": sentences}
    return _Job(json.dumps(request).encode(), settings | {"options": options})


def _roots_as_in_ud(utterances: Sequence[Utterance]) -> bool:
    """Whether UDPipe can be held to one root: each tree has one, and `root` is its relation and no other word's."""
    return any(len(one.words) > 1 for one in utterances) and all(
        (one.heads or ()).count(0) == 1 and all((token.head == 0) == (token.relation == "root") for token in one.tokens)
        for one in utterances
    )


def _stand_ins(utterances: Sequence[Utterance], tags: Sequence[str]) -> dict[str, str]:
    """UDPipe gives unseen numbers, punctuation and symbols UD's tags, whatever it was trained on.

    Each is replaced by the treebank's commonest tag among distinct words of that shape, or else of any shape.
    """
    pairs = sorted({(word, tag) for one in utterances for word, tag, *_ in one.tokens if tag})
    anything = Counter(tag for _, tag in pairs)
    stand_ins = {}
    for special, category in {"NUM": "N", "PUNCT": "P", "SYM": "S", "X": "L"}.items():
        if special not in tags:
            alike = Counter(tag for word, tag in pairs if all(unicodedata.category(c)[0] == category for c in word))
            if not alike and special == "NUM":  # Transcripts spell their numbers out.
                alike = Counter(tag for tag in tags if tag in ("CD", "CARD"))
            stand_ins[special] = (alike or anything).most_common(1)[0][0]
    return stand_ins


def _run(wanted: Mapping[str, _Job], name: str, jobs: int | None) -> dict[str, Part]:
    if len(wanted) > 1 and thread_count(jobs) == 1:
        return {role: _run({role: job}, name, jobs)[role] for role, job in wanted.items()}
    titles = {role: f"Training the {role}" for role in wanted}
    with ExitStack() as stack:
        advance = stack.enter_context(bars({titles[role]: job.settings["epochs"] for role, job in wanted.items()}))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="latscore-")))
        running = {role: _start(job, folder / role, stack) for role, job in wanted.items()}
        shown = dict.fromkeys(wanted, 0)
        while running:
            time.sleep(0.05)
            for role, process in list(running.items()):
                status = process.poll()
                said = (folder / f"{role}.log").read_text(errors="replace")
                done = said.count("accuracy") + said.count("training logprob")
                advance(titles[role], done - shown[role])
                shown[role] = done
                if status:
                    why = said.strip().rpartition("\n")[2] if status > 0 else f"stopped by signal {-status}"
                    remedy = "check the treebank, and that there is memory to spare"
                    raise InputError(name, None, f"UDPipe could not train a {role} on it ({why})", remedy)
                if status == 0:
                    del running[role]
        return {role: Part("udpipe", job.settings, (folder / role).read_bytes()) for role, job in wanted.items()}


def _start(job: _Job, model: Path, stack: ExitStack) -> subprocess.Popen[bytes]:
    """Start a worker, which is killed when the stack closes."""
    request = model.with_suffix(".json")
    request.write_bytes(job.request)
    with open(request, "rb") as stdin, open(model, "wb") as stdout, open(model.with_suffix(".log"), "wb") as stderr:
        process = subprocess.Popen(WORKER, stdin=stdin, stdout=stdout, stderr=stderr)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process
