"""Find a table's columns by their usual names, or by those that --columns gives."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from fst.errors import InputError, quoted, some, warn
from fst.io.json_lines import ID_KEYS
from fst.io.streams import Source

_AUDIO = (
    "audio_filepath audio audio_path audio_file audio_filename path file filename file_name filepath file_path wav "
    "wav_path wav_file wav_filename"
).split()
_USUAL = {
    "id": [*ID_KEYS, *"utterance_id uttid utt segment_id cut_id sample_id file_id audio_id".split(), *_AUDIO],
    "ref": "reference ref references ref_text reference_text ground_truth groundtruth gt truth gold target "
    "target_text".split(),
    "hyp": "pred_text hypothesis hyp hypotheses hyp_text hypothesis_text prediction predictions pred predicted "
    "predicted_text asr asr_text asr_output".split(),
    "either": "text sentence transcript transcription wrd".split(),
    "speaker": "speaker speaker_id spk spk_id client_id".split(),
    "recording": ["recording_id", "recording", *_AUDIO],
    "channel": ["channel"],
    "start": "offset start start_time begin begin_time".split(),
    "end": "end end_time stop".split(),
    "duration": ["duration"],
}
_KNOWN = frozenset(name for names in _USUAL.values() for name in names)
_TEXTS = frozenset(_USUAL["ref"] + _USUAL["hyp"] + _USUAL["either"])


@dataclass(frozen=True, slots=True)
class Columns:
    """The name of each column that is read, as the file spells it."""

    text: str
    id: str | None
    speaker: str | None
    recording: str | None
    channel: str | None
    start: str | None
    end: str | None
    duration: str | None


def find_columns(source: Source, names: Collection[str], *, hypothesis: bool) -> Columns:
    spelt = {_plain(name): name for name in reversed(list(names))}

    def column(role: str) -> str | None:
        # A named column need not be in every file: the two sides may keep their ids differently.
        usual = (spelt[name] for name in _USUAL[role] if name in spelt)
        return _named(source, role, names) or next(usual, None)

    roles = ("id", "speaker", "recording", "channel", "start", "end", "duration")
    columns = Columns(_text_column(source, names, "hyp" if hypothesis else "ref"), *map(column, roles))
    if "id" in source.json_keys and columns.id is None:
        raise _lacking(source, f"no column {quoted(source.json_keys['id'])}", names, "id")
    return columns


def known_names(source: Source, cells: Iterable[str]) -> list[str]:
    """The cells that could head a column that is read."""
    named = {_plain(name) for name in source.json_keys.values() if not name.isdigit()}
    return [cell for cell in cells if (name := _plain(cell)) in _KNOWN or name in named]


def is_text_column(name: str) -> bool:
    return _plain(name) in _TEXTS


def names_utterances(names: Collection[str]) -> bool:
    """Whether there is a column of ids and one of texts. Whisper's segments have an `id`, which only counts them."""
    has_id = any(_plain(name) in _USUAL["id"] for name in names) and "seek" not in names
    return has_id and any(map(is_text_column, names))


def _text_column(source: Source, names: Collection[str], side: str) -> str:
    role = "text" if side == "hyp" else side
    if role in source.json_keys:
        if found := _named(source, role, names):
            if side == "hyp" and "ref" not in source.json_keys:
                _warn_of_reference(source, names, found)
            return found
        raise _lacking(source, f"no column {quoted(source.json_keys[role])}", names, side)
    other = _named(source, "ref" if side == "hyp" else "text", names)
    for usual in (_USUAL[side], _USUAL["either"], ["words"]):
        fitting = sorted((name for name in names if _plain(name) in usual), key=lambda name: usual.index(_plain(name)))
        fitting = [name for name in fitting if name != other] or fitting
        if len(fitting) > 1:
            choice = f"{some(fitting)} could each be the {_SIDES[side]}"
            remedy = f"choose one with --columns {side}=NAME, or remove the others"
            if fitting[0] not in ("text", "pred_text") or not source.head().lstrip().startswith(b"{"):
                raise InputError(source.name, None, choice, remedy)
            warn(f"{source.name}: {choice}; {quoted(fitting[0])} is read; {remedy}")
        if fitting:
            return fitting[0]
    raise _lacking(source, f"no column that is known to hold the {_SIDES[side]}", names, side)


_SIDES = {"ref": "reference", "hyp": "hypothesis"}


def _warn_of_reference(source: Source, names: Collection[str], named: str) -> None:
    """A column that was named for another table's sake may hold this one's reference."""
    usual = [name for name in names if _plain(name) in _USUAL["hyp"]]
    if usual and _plain(named) in _USUAL["ref"] + _USUAL["either"]:
        fact = f"{quoted(named)} is read as the hypothesis, though there is {quoted(usual[0])}"
        warn(f"{source.name}: {fact}; if that is wrong, leave --columns out and rename the other tables' columns")


def _named(source: Source, role: str, names: Collection[str]) -> str | None:
    wanted = source.json_keys.get(role)
    if wanted is None or wanted in names:
        return wanted
    return next((name for name in names if _plain(name) == _plain(wanted)), None)


def _lacking(source: Source, what: str, names: Collection[str], role: str) -> InputError:
    also = "" if role == "id" or any(_plain(name) in _USUAL["id"] for name in names) else "id=NAME,"
    remedy = f"name it with --columns {also}{role}=NAME"
    if not source.head().lstrip().startswith((b"{", b"[")):
        remedy += " (by its number if there is no header)"
    remedy += f", or rename it to `{role}`" + " and that of the ids to `id`" * bool(also)
    return InputError(source.name, None, f"this table has {what}, among {some(names, 12)}", remedy)


def _plain(name: str) -> str:
    """`ground_truth` for `Ground Truth`."""
    return re.sub(r"[\s-]+", "_", name.strip().casefold())
