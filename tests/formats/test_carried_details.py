"""Words, order, channels and tokens survive each way of giving or writing them, or a warning says what is lost."""

import json
from pathlib import Path

import pytest

import latscore
from helpers import EXAMPLES
from latscore import InputWarning, Utterance
from transcripts import errors, quietly

ROWS = "1-2 du _", "1 de _", "2 le _", "3 port SpaceAfter=No", "4 . _"
FRENCH = "# newdoc id = d\n# sent_id = u\n# speaker = s\n" + "".join(
    "{}\t{}\t_\t_\t_\t_\t_\t_\t_\t{}\n".format(*row.split()) for row in ROWS
)


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("words", [["we", "", "met", ""], [" we", " met\n"]])
def test_white_space_and_empty_strings_are_no_words(write, words):
    plain, timed = {"id": "u", "words": words}, {"id": "u", "words": words, "times": [[0, 1]] * len(words)}
    for hyp in ({"u": words}, [Utterance("u", words)], write("a", lines(plain)), write("b", lines(timed))):
        assert errors(latscore.score({"u": "we met"}, hyp)) == (0, 2)


def test_a_sentence_in_a_list_is_not_silently_a_word():
    with pytest.warns(InputWarning, match="read as a text"):
        assert errors(latscore.score({"u": ["we met at noon"]}, {"u": ["we met at moon"]})) == (1, 4)
    for given in ({"u": ["new york", "is"]}, [Utterance("u", ["new york", "is"])]):
        with pytest.warns(InputWarning, match="one word, even 'new york'"):
            assert errors(latscore.score(given, given)) == (0, 2)


@pytest.mark.parametrize("more", [{}, {"confidences": [1, 1]}])
@pytest.mark.parametrize("key", ["id", "utt_id"])
def test_the_key_of_the_ids_changes_nothing(write, key, more):
    (one,) = latscore.read_corpus(
        write("f", lines({key: "u", "words": ["we|P", "met|V"], "speaker": "s"} | more))
    ).values()
    assert one == Utterance("u", ["we", "met"], ["P", "V"], speaker="s")


def test_json_lines_hold_words_that_look_tagged_or_split(write):
    given = [Utterance("u", ["x"]), Utterance("v", ["a|b", "c|d", "new york"])]
    quietly(latscore.paths, given, format="jsonl", output="f")
    assert list(latscore.read_corpus("f").values()) == given


@pytest.mark.parametrize("format", ["conllu", "jsonl", "text", "trn"])
def test_segments_that_are_listed_out_of_order_are_read_back_in_order(write, format):
    rows = [("y", 2, "c d"), ("x", 0, "a b")]
    write("m", lines(*({"id": id, "recording_id": "r", "start": at, "end": at + 2, "text": t} for id, at, t in rows)))
    latscore.paths("m", format=format, output="out")
    assert errors(latscore.score(write("ref.stm", "r 1 s 0 4 a b c d\n"), "out", documents=True)) == (0, 4)


@pytest.mark.parametrize("ctm", ["r 2 0.000 0.500 c\n", "r A 0.000 0.500 a\nr B 0.000 0.500 c\n"])
def test_a_ctm_keeps_its_recordings_and_channels(write, command, ctm):
    assert command("paths", write("in.ctm", ctm), "--format", "ctm").out == ctm
    command("paths", "in.ctm", "--format", "jsonl", "-o", "json")
    assert command("paths", "json", "--format", "ctm").out == ctm


def test_a_ctm_that_is_written_as_json_is_still_cut_by_time(write):
    latscore.paths(write("in.ctm", "r 1 0.0 0.5 a\nr 1 1.0 0.5 b\n"), format="jsonl", output="json")
    assert errors(latscore.score(write("ref.stm", "r 1 s 0 2 a\nr 1 s 2 4 b\n"), "json")) == (2, 2)


def test_multiword_tokens_are_kept_or_named(write, command):
    assert "# text = du port.\n" in command("paths", write("f", FRENCH), "--format", "conllu").out
    assert command("paths", "f", "--format", "jsonl", "-o", "json").err == ""
    assert errors(latscore.score("f", "json", normalise="whisper-basic")) == (0, 2)
    assert command("paths", "json", "--format", "conllu").out == command("paths", "f", "--format", "conllu").out
    assert "'du' will be read back only as their words; --format jsonl" in command("paths", "f").err


def test_warnings_advise_only_formats_that_the_command_has(write, command):
    assert "cannot hold; --format jsonl" in command("paths", EXAMPLES / "roles/eval.props", "--format", "conllu").err
    said = command("enrich", "text", write("f", "u isn't|VB a|DT\n"), "--format", "text").err
    assert "may be split when scored; --format conllu" in said


def test_whispers_table_keeps_its_order_and_sorted_subtitles_say_so(write, command):
    assert command("paths", write("r.tsv", "start\tend\ttext\n5000\t6000\ta\n0\t1000\tb\n")).out == "r a b\n"
    cue = "{}\n00:00:0{},000 --> 00:00:09,000\n{}\n\n".format
    found = command("paths", write("r.srt", cue(1, 5, "a") + cue(2, 0, "b")))
    assert found.out == "r b a\n"
    assert "step back from 5 s to 0 s" in found.err
    by_speaker = command("paths", write("r.csv", "start,end,speaker,text\n5,6,A,a\n0,1,B,b\n"))
    assert by_speaker.out == "r b a\n"
    assert "warning" not in by_speaker.err


@pytest.mark.parametrize(
    ("table", "texts", "in_doubt"),
    [
        ('text\na\n""\nb\n""\n', ["a", "", "b", ""], False),
        ("text\na\n\nb\n\n", ["a", "", "b"], True),
        ("text\n\na\n\nb\n\n", ["a", "b"], False),
        ("speaker,text\ns,a\n,\n\ns,b\n,\n", ["a", "", "b"], True),
        ("id,text\nu,a\n,\nv,b\n", ["a", "b"], False),
    ],
)
def test_an_empty_row_is_an_utterance_where_rows_pair_by_position(write, command, table, texts, in_doubt):
    found = command("paths", write("t.csv", table))
    assert [line[2:] for line in found.out.splitlines()] == texts
    assert ("an empty row counts" in found.err) == in_doubt


@pytest.mark.parametrize("plain", [True, False])
def test_a_word_lies_at_its_midpoint_in_plain_and_compact_lattices(write, plain):
    """`a` lasts from 0.9 to 2 s, and so lies outside the second that is ignored; `x` lies inside it."""
    write("ref.stm", "r 1 s 0 1 IGNORE_TIME_SEGMENT_IN_SCORING\nr 1 s 1 2 a\n")
    if plain:
        arcs = [f"{at} {at + 1} 7 {({0: 'x', 90: 'a'}).get(at, '<eps>')} 0,0" for at in range(200)] + ["200"]
    else:
        arcs = [f"0 1 x 0,0,{'_'.join('7' * 90)}", f"1 2 a 0,0,{'_'.join('7' * 110)}", "2"]
    Path("lat").write_text("u\n" + "\n".join(arcs) + "\n\n")
    result = latscore.score("ref.stm", "lat", segments=write("segments", "u r 0 2\n"))
    assert errors(result) == errors(result, "oracle") == (0, 1)


def test_a_space_counts_in_a_list_of_characters():
    assert errors(latscore.score({"u": list("ab cd")}, {"u": list("abcd")})) == (1, 5)
    assert errors(latscore.score([latscore.Utterance("u", list("ab cd"))], {"u": list("ab cd")})) == (0, 5)


def test_an_empty_row_of_a_table_with_both_sides_is_a_gap_under_any_header(write):
    table = write("both.csv", "reference,whisper\na b,a b\n,\nc d,c\n")
    assert errors(latscore.score(table, columns="hyp=whisper"), key="ser") == (1, 2)


def test_writing_a_recording_as_one_utterance_is_noted(command, write):
    write("r.srt", "1\n00:00:00,000 --> 00:00:01,000\na\n\n2\n00:00:01,000 --> 00:00:02,000\nb\n")
    assert "without the ends of its segments; --format conllu" in command("paths", "r.srt", "--format", "text").err
    assert command("paths", "r.srt", "--format", "conllu", "-o", "out").status == 0
    assert latscore.score("r.srt", "out").paths["best"]["boundaries"].correct == 2
