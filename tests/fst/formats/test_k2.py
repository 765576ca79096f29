"""Reading k2's text, laid out as FsaToString and K2FsaFromStream in k2's fsa_utils.cu have it."""

import pytest

import fst
from format_samples import ABC, ranked


@pytest.mark.parametrize(
    "text",
    [
        "0 1 3 3 [ 1 ] -1\n1 2 3 0 [ ] -0.5\n2 3 1 1 [ 2 ] -0.5\n3 4 -1 -1 [ -1 ] 0\n4\n",  # icefall's, with tokens
        "0 1 3 [ 1 2 ] [ 3 3 3 ] -2\n1 2 -1 [ -1 ] [ ] 0\n2\n",  # a second list
        "0 1 3 [ 1 ]\n1 2 -1 [ 2 -1 ] -2\n2\n",  # a word on the final arc, and an arc without a score
        "0 1 3 1 3 -2\n1 2 3 2 3\n2 3 -1 -1 -1\n3\n",  # two aux labels
        "  0 1 1 -2\n  1 2 2\n  2 3 -1\n  3\n",  # an acceptor
        'k2.Fsa: 0 1 3 [ 1 2 ] -2\n1 2 -1 [ -1 ] 0\n2\nproperties_str = "Valid".\naux_labels: [ [ 1 2 ] [ -1 ] ]',
    ],
)
def test_the_words_are_the_aux_labels(write, text):
    assert ranked(write("f", text), ABC) == [("a b", 2)]


def test_aux_labels_without_scores_are_not_taken_for_scores(write):
    assert ranked(write("f", "0 1 3 1\n1 2 3 2\n2 3 -1 -1\n3\n"), ABC) == [("a b", 0)]


def test_state_0_starts_even_if_it_has_no_arcs(write):
    assert ranked(write("f", "1 2 1 -1\n2 3 -1 0\n3\n"), ABC) == []


@pytest.mark.parametrize("aux", ["1", "3 [ 1 ]", "1 3"])
def test_a_long_file_is_recognised_before_its_final_arcs(write, aux):
    arcs = "".join(f"{n} {n + 1} 3 {aux} -0.25\n" for n in range(6000))
    final = aux.replace("1", "-1").replace("3", "-1")
    assert ranked(write("f", f"{arcs}6000 6001 -1 {final} 0\n6001\n"), ABC) == [(" ".join("a" * 6000), 1500)]


def test_what_is_in_doubt_is_said(write, command):
    assert "the first list is taken" in command("paths", write("f", "0 1 3 2 [ 1 ] 0\n1 2 -1 -1 [ -1 ] 0\n2\n")).err
    with pytest.raises(fst.InputError, match="FsaVec"):
        ranked(write("f", "k2.FsaVec: \nFsaVec[0]: 0 1 -1 0\n1\n"))


@pytest.mark.parametrize("format", ["openfst", "openfst-transducer"])
def test_costs_in_k2s_layout_are_costs_if_the_format_is_named_openfst(write, command, format):
    """As k2 printed with openfst=True before version 1.22."""
    write("words.txt", "<eps> 0\na 1\nb 2\n")
    write("u", "0 1 1 1 0.5\n0 1 2 2 4.5\n1 2 -1 -1 -0\n2\n")
    named = command("paths", "u", "--hyp-format", format)
    assert (named.out, command("paths", "u").out) == ("u a\n", "u b\n")
    assert "--hyp-format k2" in named.err


def test_what_k2_now_prints_with_openfst_needs_no_name(write):
    assert ranked(write("f", "0 1 3 1 0.5\n0 1 3 2 4.5\n1 -0\n"), ABC) == [("a", 0.5), ("b", 4.5)]
