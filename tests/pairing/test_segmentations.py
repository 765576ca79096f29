"""Each side is placed by its own times, whatever ids the other sides use."""

import json
import os
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import latscore
from latscore import InputError, InputWarning
from transcripts import errors, files_in, quietly

WORDS = "abcdefghijkl"
"""One a second. The first half is the recording r0, and the rest r1."""


def segmented(folder, cuts, carrier="text"):
    """A perfect transcript. Its segments are numbered through both recordings, and sorted as Kaldi sorts."""
    spans = sorted((f"s{n}", *span) for n, span in enumerate(pairwise(sorted({0, 6, 12, *cuts})), 8))
    folder.mkdir()
    if carrier == "manifest":
        rows = (
            {"id": id, "recording_id": f"r{a // 6}", "start": a % 6, "duration": b - a, "text": " ".join(WORDS[a:b])}
            for id, a, b in spans
        )
        return files_in(folder, m_jsonl="".join(json.dumps(row) + "\n" for row in rows))[0]
    (folder / "segments").write_text("".join(f"{id} r{a // 6} {a % 6} {a % 6 + b - a}\n" for id, a, b in spans))
    if carrier == "text":
        return files_in(folder, text="".join(f"{id} {' '.join(WORDS[a:b])}\n" for id, a, b in spans))[0]
    arcs = ("".join(f"{n} {n + 1} {word} 0,0,1\n" for n, word in enumerate(WORDS[a:b])) for _, a, b in spans)
    return files_in(
        folder, lat="".join(f"{id}\n{own}{b - a}\n\n" for (id, a, b), own in zip(spans, arcs, strict=True))
    )[0]


CUTS = st.sets(st.integers(1, 11), max_size=6)
SYSTEM = st.tuples(CUTS, st.sampled_from(["text", "manifest", "lattices"]))


@settings(max_examples=int(os.environ.get("LATSCORE_EXAMPLES", 40)))
@given(CUTS, st.sampled_from(["text", "manifest"]), SYSTEM, SYSTEM)
def test_perfect_systems_have_no_errors_however_they_cut_and_number(tmp_path_factory, cuts, carrier, a, b):
    folder = tmp_path_factory.mktemp("cuts")
    ref = segmented(folder / "ref", cuts, carrier)
    systems = {"a": segmented(folder / "a", *a), "b": segmented(folder / "b", *b)}
    for result in latscore.compare(ref, systems, documents=True, resamples=100).systems.values():
        assert {errors(result, path) for path in result.paths} == {(0, 12)}
        assert not result.missing


@pytest.mark.parametrize(("ours", "theirs"), [({2, 4}, {3}), ({3}, {2, 4}), ({2, 4}, {8, 10})])
def test_the_segments_of_a_hypothesis_do_not_move_the_reference(tmp_path, ours, theirs):
    ref, hyp = segmented(tmp_path / "ref", ours), segmented(tmp_path / "hyp", theirs, "lattices")
    result = latscore.score(ref, hyp, segments=(tmp_path / "hyp/segments").rename(tmp_path / "listed"))
    assert {errors(result, path) for path in result.paths} == {(0, 12)}


def test_segments_given_for_one_system_do_not_move_another(tmp_path):
    ref, a, b = (segmented(tmp_path / name, cuts) for name, cuts in (("ref", ()), ("a", {8}), ("b", {2, 4, 8})))
    listed = (tmp_path / "b/segments").rename(tmp_path / "listed")
    with pytest.warns(InputWarning, match="than --segments has; its own are used"):
        result = latscore.compare(ref, {"a": a, "b": b}, segments=listed, resamples=100)
    assert list(map(errors, result.systems.values())) == [(0, 12)] * 2


@pytest.mark.parametrize("carrier", ["text", "lattices"])
def test_nor_do_they_move_a_system_that_has_just_the_ids_of_the_reference(tmp_path, carrier):
    ref, a = segmented(tmp_path / "ref", {8}), segmented(tmp_path / "a", {8}, carrier)
    b = segmented(tmp_path / "b", {2, 4, 8})
    (tmp_path / "a/segments").unlink()
    result = latscore.compare(ref, {"a": a, "b": b}, segments=tmp_path / "b/segments", resamples=100)
    assert {errors(one, path) for one in result.systems.values() for path in one.paths} == {(0, 12)}


def test_utterances_that_share_only_their_ids_are_warned_of(tmp_path):
    ref, hyp = segmented(tmp_path / "ref", {1, 2}), segmented(tmp_path / "hyp", {4, 5})
    with pytest.warns(InputWarning, match="other times for 's.* than the reference; .* pass --documents"):
        assert errors(latscore.score(ref, hyp)) == (3 + 1 + 3, 12)
    assert errors(latscore.score(ref, hyp, documents=True)) == (0, 12)


def test_each_subtitle_file_loses_its_own_ignored_cues(write):
    ref = write("ref.stm", "r 1 s 0 4 a b c d\nr 1 s 4 6 IGNORE_TIME_SEGMENT_IN_SCORING\nr 1 s 6 8 e f\n")
    cues = {"A": [(0, 2, "a b"), (2, 4, "c d"), (6, 8, "e f")], "B": [(0, 4, "a b c d"), (4, 6, "la"), (6, 8, "e f")]}
    for name, own in cues.items():
        blocks = (f"{n}\n00:00:0{a},000 --> 00:00:0{b},000\n{text}\n\n" for n, (a, b, text) in enumerate(own, 1))
        write(f"{name}/r.srt", "".join(blocks))
    result = latscore.compare(ref, {"A": "A", "B": "B"}, resamples=100)
    assert list(map(errors, result.systems.values())) == [(0, 6)] * 2


def test_sides_with_the_same_ids_are_joined_in_one_order(tmp_path):
    hyp = segmented(tmp_path / "hyp", {1, 2, 3})
    (ref,) = files_in(tmp_path, ref=hyp.read_text())
    assert errors(latscore.score(ref, hyp, documents=True)) == (0, 12)


@pytest.mark.parametrize("swapped", [False, True])
def test_an_order_that_sorting_may_have_made_is_warned_of(swapped):
    pieces, whole = {"s1": "a", "s10": "c", "s2": "b"}, {"talk": "a b c"}
    with pytest.warns(InputWarning, match="'s10' before 's2'"):
        assert errors(latscore.score(*[whole, pieces][:: -1 if swapped else 1], documents=True)) == (2, 3)
    assert errors(latscore.score(whole, {id: pieces[id] for id in ("s1", "s2", "s10")}, documents=True)) == (0, 3)


@pytest.mark.parametrize(
    ("first", "second", "options", "size"),
    [
        ("twenty", "one", {"normalise": "whisper"}, 4),
        ("all", "right", {"map_words": {"all right": "alright"}}, 4),
        ("well-known", "fact", {"normalise": "speech"}, 5),
        ("世界", "再见", {"tokens": "characters"}, 6),
    ],
)
def test_no_rule_moves_a_timed_word_across_a_cut(tmp_path, first, second, options, size):
    """The first word's midpoint is before the cut, and that of its second half after it."""
    stm = f"r 1 s 0 2 x {first}\nr 1 s 2 4 {second} y\n"
    ref, hyp = files_in(tmp_path, r_stm=stm, h_ctm=f"r 1 0 1 x\nr 1 1.4 1 {first}\nr 1 2.5 .5 {second}\nr 1 3 1 y\n")
    for given_as in (hyp, latscore.read_corpus(hyp)):
        assert errors(quietly(latscore.score, ref, given_as, **options)) == (0, size)


def test_a_channel_under_another_name_is_to_be_renamed(write):
    ref = write("r.stm", "r 1 s 0 2 a\nr 2 s 0 2 b\n")
    with pytest.raises(InputError, match=r"'r B'; it has 'r 1', 'r 2'; name them as it does"):
        latscore.score(ref, write("h.ctm", "r 1 0 1 a\nr B 0 1 b\n"))
    assert errors(latscore.score(ref, write("h.ctm", Path("h.ctm").read_text().replace("B", "2")))) == (0, 2)


def test_a_lone_channel_is_not_taken_for_the_other_one(write):
    def scored(ours, theirs):
        return errors(latscore.score(write("r.stm", f"r {ours} s 0 2 a\n"), write("h.ctm", f"r {theirs} 0 1 a\n")))

    assert scored("A", "1") == scored("2", "B") == (0, 1)
    with pytest.warns(InputWarning, match="'r 1' is scored against the reference's second channel"):
        assert scored("B", "1") == (0, 1)
    for ours, theirs in ("AB", "BA", "12"):
        with pytest.raises(InputError, match="no such recording and channel"):
            scored(ours, theirs)


def as_ctm(text):
    """By utterance, as Kaldi writes it."""
    lines = map(str.split, text.read_text().splitlines())
    ctm = "".join(f"{id} 1 {at} 0.8 {word}\n" for id, *words in lines for at, word in enumerate(words))
    return files_in(text.parent, by_ctm=ctm)[0]


@pytest.mark.parametrize("times", ["s8 r0 0 3.9\ns10 r1 0 6.9\n", "s8 r0 3.5 6\ns10 r1 0 6\n"], ids=["padded", "wrong"])
def test_the_same_words_at_other_times_can_still_be_missing(tmp_path, times):
    ref = segmented(tmp_path / "ref", {3})
    hyp, _ = files_in(tmp_path, text="s8 a b c\ns10 g h i j k l\n", segments=times)
    with pytest.raises(InputError, match="no hypothesis for 1 segment"):
        latscore.score(ref, hyp, documents=True, missing="error")
    assert errors(quietly(latscore.score, ref, hyp, documents=True, missing="skip")) == (0, 9)


def test_overlapping_segments_with_the_reference_s_ids_keep_its_order(write):
    for side, times in (("ref", "a m 1 5\nb m 1.2 4\nc m 8 11\n"), ("hyp", "a m 1.3 5\nb m 1.2 4\nc m 8 11.9\n")):
        write(f"{side}/text", "a one two\nb three\nc four\n")
        write(f"{side}/segments", times)
    assert errors(latscore.score("ref", "hyp", documents=True)) == (0, 4)


def test_a_system_whose_remaining_ids_are_the_reference_s_keeps_its_segments(tmp_path):
    ref, hyp = segmented(tmp_path / "ref", {4, 9}), segmented(tmp_path / "hyp", {2, 4, 9})
    hyp.write_text(hyp.read_text().replace("s12 j k l\n", ""))
    with pytest.warns(InputWarning, match="no hypothesis for 1 segment .'s12'"):
        result = latscore.score(ref, hyp, segments=(tmp_path / "hyp/segments").rename(tmp_path / "listed"))
    assert errors(result) == (3, 12)


def test_a_ctm_by_utterance_has_the_cut_that_its_words_show(tmp_path):
    ref, other = segmented(tmp_path / "ref", {2, 4}), segmented(tmp_path / "other", {8, 10})
    systems = {"as the reference": as_ctm(ref), "as listed": as_ctm(other)}
    for more in ({}, {"text": other}):
        result = latscore.compare(ref, systems | more, segments=tmp_path / "other/segments", resamples=100)
        assert set(map(errors, result.systems.values())) == {(0, 12)}
    assert errors(latscore.score(ref, as_ctm(ref), documents=True)) == (0, 12)


@pytest.mark.parametrize("place", ["{}", "{}/lat.*", "ark:{}/lat.1"])
def test_segments_beside_lattices_count_however_those_are_named(tmp_path, place):
    ref = segmented(tmp_path / "ref", {2, 4})
    segmented(tmp_path / "hyp", {8, 10}, "lattices").rename(tmp_path / "hyp/lat.1")
    assert errors(latscore.score(ref, place.format(tmp_path / "hyp"), documents=True)) == (0, 12)


def test_no_system_lacks_the_segments_of_another(write):
    ref = write("ref.stm", "r 1 s 0 6 a b c\n")
    listed = [write("x", "x1 r 0 2\nx2 r 2 6\n"), write("y", "y1 r 0 4\ny2 r 4 6\n")]
    systems = {"x": {"x1": "a", "x2": "b c"}, "y": {"y1": "a b", "y2": "c"}}
    result = latscore.compare(ref, systems, segments=listed, missing="error", resamples=100)
    assert set(map(errors, result.systems.values())) == {(0, 3)}
    with pytest.raises(InputError, match=r"1 segment \('z2'"):
        latscore.score(ref, {"z1": "a b c"}, segments=write("z", "z1 r 0 6\nz2 r 2 3\n"), missing="error")


def test_in_one_whole_recordings_follow_as_in_the_reference(write):
    ref, ctm = write("ref.stm", "p 1 s 0 2 a\nq 1 s 0 2 b\n"), write("h.ctm", "q 1 0 1 b\np 1 0 1 a\n")
    write("v/segments", "v1 q 0 2\nv2 p 0 2\n")
    systems = {"placed": write("v/text", "v1 b\nv2 a\n"), "unplaced": {"z": "a b"}}
    with pytest.warns(InputWarning, match="each side is one whole"):
        result = latscore.compare(ref, systems, documents=True, resamples=100)
    assert set(map(errors, result.systems.values())) == {(0, 2)}
    with pytest.warns(InputWarning, match="one whole, in the order of its own file"):
        assert errors(latscore.score({"u1": "a", "u2": "b"}, ctm, documents=True)) == (2, 2)


def test_a_note_says_why_a_ctm_is_compared_as_documents(command, write):
    ref, ctm = write("ref.stm", "r 1 s 0 2 a\nr 1 s 2 4 b\n"), write("h.ctm", "r 1 2 1 a\nr 1 3 1 b\n")
    write("r.srt", "1\n00:00:00,000 --> 00:00:04,000\na b\n")
    assert "scored as whole documents, since r.srt" in command("compare", ref, f"c={ctm}", "w=r.srt").err


def test_a_line_for_each_channel_lacks_no_segment(write):
    ref = write("r.stm", "r A s 0 2 a b\nr A s 2 4 c d\nr B t 0 2 e f\n")
    assert errors(latscore.score(ref, {"r-A": "a b c d", "r-B": "e f"}, documents=True, missing="error")) == (0, 6)
