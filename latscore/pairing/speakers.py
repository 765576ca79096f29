"""Who spoke each reference utterance."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fst.errors import InputError, counted, some, warn
from fst.io.streams import StrPath
from latscore.corpus.symbols import nfc
from latscore.corpus.utterances import Corpus, traits
from latscore.formats.kaldi.data_directory import read_utt2spk

SpeakerMap = StrPath | Mapping[str, str] | None


def with_speakers(ref: Corpus, utt2spk: SpeakerMap, encoding: str | None = None) -> Corpus:
    """The reference with its speakers: from `utt2spk`, else its own, else from a file utt2spk beside it."""
    if utt2spk is not None:
        return with_listed_speakers(ref, speaker_table(utt2spk, encoding), utt2spk)
    beside = Path(traits(ref).name).parent / "utt2spk"
    if speakers_of(ref) is not None or not (os.path.isfile(traits(ref).name) and os.path.isfile(beside)):
        return ref
    try:
        speakers = read_utt2spk(beside, encoding)
    except InputError as error:
        warn(f"speakers are not known: {error}")
        return ref
    return _assigned(ref, speakers) if any(id in speakers for id in ref) else ref


def speaker_table(utt2spk: StrPath | Mapping[str, str], encoding: str | None = None) -> Mapping[str, str]:
    if isinstance(utt2spk, Mapping):
        return {nfc(id): str(who) for id, who in utt2spk.items()}
    return read_utt2spk(utt2spk, encoding)


def with_listed_speakers(ref: Corpus, speakers: Mapping[str, str], utt2spk: SpeakerMap) -> Corpus:
    """`speakers` is what `utt2spk` holds, and must cover the reference."""
    if traits(ref).recordings:  # The file names recordings, as their segments have no ids of their own.
        speakers = {id: speakers[str(one.document)] for id, one in ref.items() if one.document in speakers}
    if lacking := [id for id in ref if id not in speakers]:
        cause = f"no speaker for {counted(len(lacking), 'reference utterance')} ({some(lacking)})"
        remedy = "list every utterance"
        if traits(ref).joined:
            cause = f"no speaker for {counted(len(lacking), 'saved document')} ({some(lacking)})"
            remedy = "list every document, or give the utterances' speakers to `score` when it saves them"
        raise InputError("utt2spk" if isinstance(utt2spk, Mapping) else utt2spk, None, cause, remedy)
    return _assigned(ref, speakers)


def speakers_of(ref: Corpus) -> list[str] | None:
    """Each utterance's speaker, or None unless all are known."""
    speakers = [one.speaker for one in ref.values() if one.speaker is not None]
    return speakers if len(speakers) == len(ref) else None


def no_speakers(ref: Corpus) -> InputError:
    lacking = [id for id, one in ref.items() if one.speaker is None]
    cause = "the speakers are not known" if len(lacking) == len(ref) else f"no speaker is known for {some(lacking)}"
    if traits(ref).joined:
        cause = (
            f"no speaker is known for {some(lacking)}, and a document has one only if all its utterances have the same"
        )
        remedy = "if they do, name them with --utt2spk FILE; otherwise leave out what needs speakers"
        return InputError(traits(ref).name, None, cause, remedy)
    return InputError(traits(ref).name, None, cause, "name them with --utt2spk FILE")


def _assigned(ref: Corpus, speakers: Mapping[str, str]) -> Corpus:
    return Corpus((replace(one, speaker=speakers.get(id, one.speaker)) for id, one in ref.items()), traits(ref))
