"""Saved results know the segments of an STM by their places, whatever each job called them."""

import json
from pathlib import Path

import pytest

import latscore
from helpers import ROOT
from latscore import InputError
from transcripts import errors, quietly

CALLS = ["r A ann 0 2 a b", "r A ann 2 4 c d", "r B bob 0 2 e f", "r B bob 2 4 g h"]
TURNS = ["r A ann 0 2 a b", "r A bob 2 4 c d", "r A ann 4 6 e f"]


def ctm(channel, words, start=0):
    """A word a second, but for the gaps."""
    return [f"r {channel} {at}.1 0.5 {word}" for at, word in enumerate(words, start) if word != " "]


@pytest.fixture
def scored(write):
    def score(name, ref, hyp, segments=None, **flags):
        files = [write(f"{name}.{end}", "\n".join(lines) + "\n") for end, lines in (("stm", ref), ("hyp", hyp))]
        flags |= {"segments": write(f"{name}.segments", "\n".join(segments))} if segments else {}
        quietly(latscore.score, *files, save=f"{name}.json", **flags)
        return f"{name}.json"

    return score


@pytest.mark.parametrize("missing", ["empty", "skip"])
@pytest.mark.parametrize("documents", [False, True])
def test_jobs_may_have_the_whole_stm_and_their_own_segments(scored, missing, documents):
    flags = {"missing": missing, "documents": documents}
    first = scored("1", CALLS, ["u1 a b", "u2 c d"], ["u1 r-A 0 2", "u2 r-A 2 4"], **flags)
    second = scored("2", CALLS, ["u3 e f", "u4 g x"], ["u3 r-B 0 2", "u4 r-B 2 4"], **flags)
    quietly(latscore.merge, second, save="again.json")
    for parts in ([first, second], ["again.json", first]):
        merged = latscore.merge(parts)
        assert (errors(merged), merged.missing) == ((1, 8), ())
        assert merged.scored == (("r-A", "r-B") if documents else ("u1", "u2", "u3", "u4"))


@pytest.mark.parametrize("documents", [False, True])
@pytest.mark.parametrize("second_ref", [CALLS, CALLS[2:]], ids=["whole", "share"])
def test_a_job_may_have_one_channel(scored, second_ref, documents):
    first = scored("A", CALLS[:2], ctm("A", "abcd"), documents=documents)
    second = scored("B", second_ref, ctm("B", "xxgh"), documents=documents)
    whole = scored("all", CALLS, ctm("A", "abcd") + ctm("B", "xxgh"), documents=documents)
    merged = latscore.merge([first, second])
    assert (errors(merged), merged.scored) == ((2, 8), latscore.merge(whole).scored)
    with pytest.raises(InputError, match="also scored"):
        latscore.merge([whole, first])


def test_channels_of_a_ctm_as_the_reference_do_not_count_twice(write):
    one, both = write("a.ctm", "\n".join(ctm("A", "ab"))), write("ab.ctm", "\n".join(ctm("A", "ab") + ctm("B", "c")))
    latscore.score(one, one, save="one.json")
    with pytest.raises(InputError, match="also scored"):
        latscore.merge(["one.json", latscore.score(both, both)])


def test_one_id_for_two_segments_is_refused(scored):
    parts = [scored(name, CALLS, ["u1 a b"], [f"u1 r-{name} 0 2"]) for name in "AB"]
    with pytest.raises(InputError, match="repeated id: 'u1'"):
        latscore.merge(parts)


def test_systems_that_call_the_segments_otherwise_are_compared_on_all(scored):
    systems = {
        "some": scored("some", CALLS, ["u1 a b", "u2 c d"], ["u1 r-A 0 2", "u2 r-A 2 4"]),
        "all": scored("all", CALLS, ctm("A", "abcd") + ctm("B", "efgx")),
    }
    for ref in (None, "all.stm"):
        compared = quietly(latscore.compare, ref, systems, resamples=100)
        assert [errors(one) for one in compared.systems.values()] == [(4, 8), (1, 8)]


@pytest.mark.parametrize("words", [("abcdef", "abcdef"), ("ab  ef", "  cde"), ("abc ef", "   d")])
def test_words_of_a_ctm_that_went_to_the_wrong_job_are_refused(scored, words):
    parts = scored("ann", TURNS[::2], ctm("A", words[0])), scored("bob", TURNS[1:2], ctm("A", words[1]))
    with pytest.raises(InputError, match=r"only some segments of 'r'.*all segments of its recordings"):
        latscore.merge(parts)


@pytest.mark.parametrize("documents", [False, True])
def test_a_shared_channel_is_checked_though_its_job_knew_of_no_other(scored, documents):
    first = scored("1", CALLS[:1], ctm("A", "abcd"), documents=documents)
    rest = ["r A gap 2 4 ignore_time_segment_in_scoring", *CALLS[2:]]
    with pytest.raises(InputError, match=r"only some segments of .*'r-A'"):
        latscore.merge([first, scored("2", rest, ctm("B", "efgh"), documents=documents)])


def test_a_recording_may_be_shared_if_each_job_has_just_its_words(scored):
    merged = latscore.merge(
        [scored("ann", TURNS[::2], ctm("A", "ab  ef")), scored("bob", TURNS[1:2], ctm("A", "  cx"))]
    )
    assert (errors(merged), sorted(merged.scored)) == ((1, 6), ["r_0-2", "r_2-4", "r_4-6"])


@pytest.mark.parametrize("documents", [False, True])
def test_a_job_that_lacks_an_ignored_segment_does_not_add_its_words(scored, documents):
    rest = ["r A gap 2 4 ignore_time_segment_in_scoring", "s A bob 0 1 z"]
    first = scored("1", TURNS[:1], ctm("A", "abc"), documents=documents)
    with pytest.raises(InputError, match="only some segments"):
        latscore.merge([first, scored("2", rest, ["s A 0 1 z"], documents=documents)])


def test_a_segment_without_words_is_not_missing_if_its_recording_has_some(scored):
    def parts(**flags):
        other = scored("2", [TURNS[1], "s A bob 0 1 z"], ["s A 0 1 z"], **flags)
        return scored("1", TURNS[:1], ctm("A", "ab"), **flags), other

    merged = latscore.merge(parts())
    assert (errors(merged), merged.missing) == ((2, 5), ())
    with pytest.raises(InputError, match="skipped 'r_2-4'"):
        latscore.merge(parts(missing="skip"))


def test_a_stored_result_keeps_its_times(scored):
    """It has Ann's turns, with one word wrong."""
    stored = ROOT / "tests/data/version-1.times.result.json"
    assert errors(latscore.merge([stored, scored("bob", TURNS[1:2], ctm("A", "  cd"))])) == (1, 6)
    with pytest.raises(InputError, match="'u1' is also scored"):
        latscore.merge([stored, scored("again", TURNS[:1], ["u1 a b"], ["u1 r 0 2"])])


def test_data_directories_may_share_a_recording_by_channel_but_not_within_one(write):
    rows = {"u1": ("r-A 0 2", "a b", "a x"), "u2": ("r-B 0 2", "c d", "c"), "u3": ("r-B 2 4", "e f", "d e f")}

    def job(*ids):
        Path(folder := "".join(ids)).mkdir()
        for column, name in enumerate(("segments", "text")):
            write(f"{folder}/{name}", "".join(f"{id} {rows[id][column]}\n" for id in ids))
        write(f"{folder}/reco2file_and_channel", "r-A r A\nr-B r B\n")
        return quietly(latscore.score, folder, {id: rows[id][2] for id in ids}, documents=True)

    merged = latscore.merge([job("u1"), job("u2", "u3")])
    assert (errors(merged), merged.scored) == ((1, 6), ("r-A", "r-B"))
    with pytest.raises(InputError, match="'r-B'"):
        latscore.merge([job("u1", "u2"), job("u3")])


def without_times(name):
    """As early files are."""
    document = json.loads(Path(name).read_text(encoding="utf-8"))
    Path(name).write_text(json.dumps(document | {"fingerprints": None}), encoding="utf-8")
    return name


@pytest.mark.parametrize("other", [str, without_times])
def test_early_parts_that_call_a_segment_otherwise_are_refused(scored, other):
    named = scored("1", CALLS, ["u1 a b", "u2 c d"], ["u1 r-A 0 2", "u2 r-A 2 4"])
    share = scored("2", CALLS[:2], ctm("A", "abcd"))
    second = other(scored("3", CALLS, ["u3 e f", "u4 g x"], ["u3 r-B 0 2", "u4 r-B 2 4"]))
    for first in (named, share):
        with pytest.raises(InputError, match="would count twice; score the parts again"):
            latscore.merge([without_times(first), second])


def test_early_parts_with_the_same_words_in_other_segments_are_added(scored):
    first = scored("1", ["r A ann 0 2 a", "r A ann 2 4 a", "s A ann 0 2 a"], ctm("A", "a a"))
    second = scored("2", ["s A ann 4 6 b", "s A ann 6 8 b", "t A ann 0 2 a"], ["t A 0 1 a"])
    assert errors(quietly(latscore.merge, [without_times(first), without_times(second)])) == (3, 6)


def test_a_channel_is_one_document_whether_or_not_a_system_knew_its_recording(write):
    Path("data").mkdir()
    write("data/text", "u1 a b\n")
    write("data/segments", "u1 r-A 0 2\n")
    write("data/reco2file_and_channel", "r-A r A\n")
    systems = {
        name: latscore.score("data", {"u1": "a x"}, documents=True, segments=segments)
        for name, segments in (("beside", None), ("listed", write("listed", "u1 r-A 0 2\n")))
    }
    compared = quietly(latscore.compare, None, systems, resamples=100)
    assert [errors(one) for one in compared.systems.values()] == [(1, 2), (1, 2)]
