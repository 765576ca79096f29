"""Law: an oracle is no worse than the best path by the figure shown, or the output says why it can be."""

import os
import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fst
import latscore
from helpers import graphs
from latscore.metrics.table import MEASURES
from transcripts import errors, files_in, quietly

EXAMPLES = int(os.environ.get("LATSCORE_EXAMPLES", 60))
TABLES = [fst.SymbolTable(dict(enumerate(f"<eps> {words}".split()))) for words in ("a b A b-", "a|X a|Y b|X b-|Y")]
WORDS = ["a|X", "b|X", "a|Y", "A|X", "bb|Y", "(a|X)", "{ a|X / b|Y b|X }", "{ b|X / @ }"]
OPTIONS = st.fixed_dictionaries(
    {"align": st.sampled_from(["matches", "kaldi", "sclite", "srleval"])},
    optional=dict.fromkeys(["fold_case", "optional_words", "fragments", "documents"], st.just(True))
    | {"ignore": st.just(["b"]), "oracle_by": st.just("pairs"), "wip": st.just(1)},
)
PHRASES = ["a b\tb b b a\n", "a a\tq q q q\nb a\tq q q\n", "a a\tb\n", "b a\t\na b\tq q q\n"]


@settings(max_examples=EXAMPLES)
@given(
    st.lists(st.tuples(graphs(), st.lists(st.sampled_from(WORDS), max_size=4)), min_size=1, max_size=2),
    st.sampled_from(TABLES),
    OPTIONS,
    st.none() | st.tuples(st.sampled_from(PHRASES), st.sampled_from([True, True, False])),
)
def test_an_oracle_is_no_worse_or_the_output_says_why(tmp_path_factory, utterances, table, options, phrases):
    lines = "".join(f"a|X {' '.join(words)} (u{n})\n" for n, (_, words) in enumerate(utterances))
    (ref,) = files_in(tmp_path_factory.mktemp("oracle"), ref_trn=lines)
    lattices = [graph.lattice(f"u{n}", table) for n, (graph, _) in enumerate(utterances)]
    options = options | ({"oracle_by": "words"} if table is TABLES[0] else {})
    if phrases:
        options |= {"map_words": files_in(ref.parent, map=phrases[0])[0], "documents": phrases[1]}
    scored = quietly(latscore.score, ref, lattices, **options)
    studied = quietly(latscore.oracle, ref, lattices, nbest=[1, 2], beam=[1], **options)
    series = (scored, scored.paths.values()), (studied, [studied.best, *studied.nbest.values(), studied.lattice])
    for result, rows in series:
        said = " ".join(result.to_dict().get("caveats", ()))
        for before, after in pairwise(rows):
            for key in before:
                loss = (after.headline(key) or 0) - (before.headline(key) or 0)
                if (
                    None not in (before.headline(key), after.headline(key))
                    and loss * (MEASURES[key].is_error - 0.5) > 0
                ):
                    assert MEASURES[key].title in said
                    assert said in result.notes
            if options["align"] in ("matches", "kaldi") and options.get("oracle_by") != "pairs":
                assert after["wer"].errors <= next(iter(rows))["wer"].errors
                assert after["wer"].errors <= before["wer"].errors or "not exact" in said
        assert phrases or "not exact" not in said
        assert "not exact" not in said or "has the fewest" not in said


def lattice(*paths):
    """With the paths side by side, the first being cheapest."""
    words = ["<eps>", *sorted({word for path in paths for word in path.split()})]
    arcs, finals = [], []
    for cost, path in enumerate(paths):
        states = [0, *range(len(arcs) + 1, len(arcs) + len(path.split()) + 1)]
        arcs += [
            (a, b, words.index(word), cost, 0) for (a, b), word in zip(pairwise(states), path.split(), strict=True)
        ]
        finals.append(states[-1])
    return fst.Lattice.from_arcs(arcs, finals=finals, key="u", symbols=fst.SymbolTable(dict(enumerate(words))))


def test_sclite_can_count_more_errors_than_the_fewest_edits():
    hyp = lattice("a" + " x" * 11, "g h i j" + " y" * 6)
    result = latscore.score({"u": "a b c d e f g h i j"}, [hyp], align="sclite")
    assert (errors(result), errors(result, "oracle")) == ((11, 10), (12, 10))
    assert "--align sclite may count more errors" in result.notes[-1]


def test_fewer_errors_in_a_shorter_reading_can_be_a_higher_rate(tmp_path):
    (ref,) = files_in(tmp_path, ref_trn="{ a b c / x } (u)\n")
    result = latscore.score(ref, [lattice("a q q", "y")])
    assert "caveats" not in latscore.score(ref, [lattice("a q q", "a b c")]).to_dict()
    assert (errors(result), errors(result, "oracle")) == ((2, 3), (1, 1))
    assert "a shorter reading" in result.notes[-1]


@pytest.mark.parametrize("documents", [[], ["--documents"]])
def test_a_phrase_cannot_make_the_oracle_worse_and_json_says_that_it_is_inexact(write, command, documents):
    write("lat", "u\n0 1 all 0,0,\n1 2 y 0,0,\n2 3 right 0,0,\n3 4 z 0,0,\n1 4 right 1,0,\n4\n\n")
    given = write("ref", "u all x right\n"), "lat", "--map-words", write("map", "all right\tp q r s\n"), *documents
    scored = command("score", *given, "--json", "--save", "saved.json").json
    studied = command("oracle", *given, "--json").json
    assert [one["wer"]["errors"] for one in (*scored["paths"].values(), studied["lattice"])] == [2, 2, 2]
    assert {one["wer"]["errors"] for one in studied["nbest"] + studied["beam"]} == {2}
    for document in (scored, studied, command("merge", "saved.json", "--json").json):
        (caveat,) = document["caveats"]
        assert caveat.startswith("the oracle is not exact")


def test_the_parse_oracle_says_why_its_las_is_below_the_best_paths():
    chain_parser = r"""cmd:awk -v OFS='\t' '/^[0-9]/ { $7 = $1 - 1; $8 = "dep" } 1'"""
    ref = [latscore.Utterance("u", list("abcd"), heads=[0, 1, 2, 3], relations=["dep"] * 4)]

    def studied(rest):
        return quietly(latscore.oracle, ref, [lattice("a|X b|X c|X", f"a|X b|X c|X {rest}")], parser=chain_parser)

    result = studied("d|X x|X x|X x|X")
    assert [(one["las"].correct, one["las"].hyp) for one in (result.best, result.parse_oracle)] == [(3, 3), (4, 7)]
    assert re.search("parse oracle is worse in .*LAS.*most LAS hits", result.to_dict()["caveats"][-1])
    assert result.notes[-1] == result.to_dict()["caveats"][-1]
    assert "caveats" not in studied("d|X").to_dict()
