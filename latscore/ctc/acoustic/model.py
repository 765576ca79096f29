"""A CTC model that transformers can load, from a folder or by its name on the Hugging Face hub."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst.errors import InputError, require
from fst.io.hashes import long_hash
from fst.io.streams import BATCH_BYTES
from fst.jit import Floats
from latscore.ctc.acoustic.emissions import log_softmax

_PROBE_SECONDS = (0.48, 4.32)
"""Every usual frame length divides the difference."""
_REMEDY = "name a model that is fine-tuned for CTC, such as facebook/wav2vec2-base-960h, or its folder"


def model_identity(name: str) -> str:
    """What changes whenever the model does: a hash of its folder, or its commit on the hub. It needs no torch."""
    if not os.path.isdir(name):
        if os.path.exists(name) or os.path.isabs(name) or name.startswith(".") or name.count("/") > 1:
            raise InputError(name, None, "there is no such folder", _REMEDY)
        hub = require("huggingface_hub", "audio")
        with _loading(name):
            return Path(hub.hf_hub_download(name, "config.json")).parent.name

    def blocks() -> Iterator[bytes]:
        for file in sorted(filter(Path.is_file, Path(name).iterdir())):
            yield os.fsencode(file.name)
            with open(file, "rb") as stream:
                while block := stream.read(BATCH_BYTES):
                    yield block

    with _loading(name):
        return long_hash(blocks())


class AcousticModel:
    """It runs on a GPU if there is one. Code that comes with a model is never run."""

    def __init__(self, name: str, threads: int | None) -> None:
        self._torch, transformers = require("torch", "audio"), require("transformers", "audio")
        with _loading(name), _quiet(transformers.logging):
            config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
            if type(config) not in transformers.MODEL_FOR_CTC_MAPPING:
                raise InputError(name, None, f"it is a {config.model_type} model, and not a CTC model", _REMEDY)
            model, report = transformers.AutoModelForCTC.from_pretrained(
                name, trust_remote_code=False, output_loading_info=True
            )
            if lacking := sorted(key for key in report["missing_keys"] if "masked_spec_embed" not in key):
                raise InputError(name, None, f"it is not a CTC model, as it has no weights for {lacking[0]}", _REMEDY)
            self._features = transformers.AutoFeatureExtractor.from_pretrained(name, trust_remote_code=False)
            self._tokeniser = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
        if threads:
            self._torch.set_num_threads(threads)
        gpus = {"cuda": self._torch.cuda, "mps": self._torch.backends.mps}
        self._device = next((device for device, kind in gpus.items() if kind.is_available()), "cpu")
        self._model, self._name = model.float().to(self._device).eval(), name

    def describe(self) -> dict[str, Any]:
        """Its `labels`, the column of its `blank`, its sampling `rate`, and its `frame_shift` in seconds."""
        rate = int(self._features.sampling_rate)
        noise = np.random.default_rng(0).uniform(-0.1, 0.1, round(max(_PROBE_SECONDS) * rate)).astype(np.float32)
        short, long = (self(noise[: round(seconds * rate)]) for seconds in _PROBE_SECONDS)
        names = {column: label for label, column in self._tokeniser.get_vocab().items()}
        delimiter = getattr(self._tokeniser, "word_delimiter_token", None)
        labels = [names.get(column, "<unused>") for column in range(long.shape[1])]
        return {
            "labels": [" " if label == delimiter else label for label in labels],
            "blank": self._model.config.pad_token_id,
            "rate": rate,
            "frame_shift": round((_PROBE_SECONDS[1] - _PROBE_SECONDS[0]) / (len(long) - len(short)), 6),
        }

    def __call__(self, samples: NDArray[np.float32]) -> Floats:
        """Log-probabilities, with a row for each frame."""
        inputs = self._features(samples, sampling_rate=self._features.sampling_rate, return_tensors="pt")
        try:
            with self._torch.inference_mode():
                logits = self._model(**inputs.to(self._device)).logits[0]
        except RuntimeError as error:
            cause = f"it failed on the device {self._device} ({_first_line(error)})"
            raise InputError(self._name, None, cause, "to use no GPU, set CUDA_VISIBLE_DEVICES to nothing") from None
        return log_softmax(logits.cpu().double().numpy())


@contextmanager
def _loading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # The hub, transformers and safetensors each have errors of their own.
        own_code = "trust_remote_code" in str(error)
        why = "it needs code of its own, which is never run" if own_code else _first_line(error)
        raise InputError(name, None, f"cannot load the model ({why})", _REMEDY) from None


@contextmanager
def _quiet(logging: Any) -> Iterator[None]:
    """Without the library's report and bars for loading weights."""
    level, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    if not sys.stderr.isatty():
        logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if bars:
            logging.enable_progress_bar()


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200] or type(error).__name__
