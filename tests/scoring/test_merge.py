"""Saved results: they open whole, add up to one run, and stand in for systems."""

import copy
import gzip
import json
import random
import warnings

import pytest

import latscore
from helpers import EXAMPLES, ROOT
from latscore import InputError, InputWarning
from transcripts import errors, files_in, quietly

REF, TREES = EXAMPLES / "data/eval/text.pos", EXAMPLES / "treebank/eval.conllu"
JOINT, WORD = (EXAMPLES / f"exp/{name}/decode_eval" for name in ("joint", "word"))
ROLES, SPANS = EXAMPLES / "roles/eval.conllu", EXAMPLES / "roles/eval.props"
STORED = {name: ROOT / f"tests/data/version-1.{name}.result.json" for name in ("lattices", "roles", "segments")}
DETAILS = (
    "--json",
    "--per-utterance",
    "--per-speaker",
    "--confusions",
    "--alignments",
    "--intervals",
    "--resamples",
    100,
)


def whole(result):
    return latscore.render(result, "json", per_utterance=True, confusions=5, alignments=True)


def saved(path, ref, hyp, **flags):
    quietly(latscore.score, ref, hyp, save=path, **flags)
    return path


@pytest.mark.parametrize("missing", ["empty", "skip"])
def test_a_job_for_each_archive_gives_what_one_run_does(command, tmp_path, missing):
    flags = ("--missing", missing, "--cer", "--ignore", "the", "--path", "mbr", "--path", "oracle")
    parts = [tmp_path / "1.json", tmp_path / "2.json.gz"]
    for job, part in enumerate(parts, 1):
        assert command("score", REF, JOINT / f"lat.{job}.gz", "--save", part, *flags).status == 0
    one_run, merged = command("score", REF, JOINT, *flags, *DETAILS), command("merge", *parts[::-1], *DETAILS)
    assert (merged.status, merged.out, merged.err) == (0, one_run.out, "")
    assert json.loads(gzip.decompress(parts[1].read_bytes()))["version"] == 1


def test_parts_may_have_their_own_references_and_be_merged_in_steps(tmp_path):
    ref, hyp = {"a": "x y", "b": "x", "c": "z z", "d": "y"}, {"a": "x", "b": "y y", "c": "z z", "e": "x"}
    parts = [saved(tmp_path / f"p{n}", {id: ref[id] for id in ids}, hyp) for n, ids in enumerate(["cd", "a", "b"])]
    quietly(latscore.merge, parts[:2], save=tmp_path / "two")
    with pytest.warns(InputWarning) as caught:
        merged = latscore.merge([parts[2], tmp_path / "two"])
    assert ["no hypothesis for 1 of 4" in str(caught[0].message), "no reference" in str(caught[1].message)] == [1, 1]
    assert (errors(merged), merged.missing, merged.extra) == ((4, 6), ("d",), ("e",))
    assert whole(merged) == whole(quietly(latscore.score, ref, hyp)) == whole(quietly(latscore.merge, f"{tmp_path}/p?"))


def damaged_roles(tmp_path):
    path = tmp_path / "hyp.conllu"
    path.write_text(ROLES.read_text().replace("\tthe\t", "\ta\t", 40).replace("\tARG1", "\tARG2", 9))
    return path


@pytest.mark.parametrize("case", ["roles", "documents", "spans", "alternations"])
def test_every_kind_of_result_opens_whole(tmp_path, case):
    trn = files_in(
        tmp_path, ref="a { b / c d / @ } (uh) fi- e (s-1)\n(um) é (s-2)\n", hyp="a c d fine (s-1)\né (s-2)\n"
    )
    ref, hyp, flags = {
        "roles": (ROLES, damaged_roles(tmp_path), {}),
        "documents": (ROLES, damaged_roles(tmp_path), {"documents": True, "align": "srleval"}),
        "spans": (SPANS, SPANS, {}),
        "alternations": (*trn, {"optional_words": True, "fragments": True}),
    }[case]
    first = quietly(
        latscore.score, ref, hyp, save=tmp_path / "r.json", html=tmp_path / "1.html", resamples=100, **flags
    )
    again = latscore.merge(tmp_path / "r.json", html=tmp_path / "2.html", resamples=100)
    assert (whole(again), again.notes, latscore.render(again)) == (whole(first), first.notes, latscore.render(first))
    assert (dict(again.reference), dict(again.hypotheses["best"])) == (first.reference, first.hypotheses["best"])
    assert (tmp_path / "1.html").read_text() == (tmp_path / "2.html").read_text()


def test_what_cannot_be_added_is_refused(command, tmp_path):
    def part(name, ref, hyp, **flags):
        return saved(tmp_path / name, ref, hyp, **flags)

    ref = {"a": "x", "b": "y"}
    first = part("first", ref, {"a": "x", "c": "z"})
    command("merge", first, first).refused("repeated id", "'a'")
    command("merge", first, part("2", ref, {"b": "y"}, align="kaldi")).refused("signatures differ", "align=kaldi")
    command("merge", first, part("3", ref, {"b": "y"}, fold_case=True)).refused("fold-case=yes", "no fold-case")
    command("merge", first, part("4", ref, {"b": "y"}, cer=True)).refused("only one", "cer")
    command("merge", first, part("5", ref | {"a": "w"}, {"b": "y"})).refused("other words", "'a'")
    command("merge", first, part("6", {"b": "y", "c": "z"}, {"b": "y"})).refused("for want of a reference")
    command("merge", first, "--save", first).refused("also an input")
    command("merge", REF).refused("no saved result")
    command("merge", tmp_path / "absent").refused("absent", "cannot read")
    command("score", REF, first).refused("this is a saved result", "merge")
    (printed,) = files_in(tmp_path, printed=command("merge", first, "--json").out)
    command("merge", printed).refused("--json prints", "--save")
    command("compare", REF, f"a={printed}", f"b={JOINT}").refused("--json prints", "--save")
    (newer, cut) = files_in(
        tmp_path, newer=first.read_text().replace('"version": 1', '"version": 2'), cut=first.read_text()[:-20]
    )
    command("merge", newer).refused("version 2", "upgrade")
    command("merge", cut, "--save", tmp_path / "out").refused("cut short")
    assert not (tmp_path / "out").exists()


def test_saved_systems_compare_as_fresh_ones_do(command, tmp_path):
    flags = ("--json", "--test", "all", "--resamples", 100, "--per-speaker")
    fresh = command("compare", REF, f"j={JOINT}", f"w={WORD}", *flags).out
    for job in (1, 2):
        saved(tmp_path / f"j.{job}", REF, JOINT / f"lat.{job}.gz")
    joint, word = f"j={tmp_path}/j.*", f"w={saved(tmp_path / 'w', REF, WORD)}"
    for systems in ([joint, word], [REF, joint, word], [REF, joint, f"w={WORD}"]):
        assert command("compare", *systems, *flags).out == fresh
    results = {"j": latscore.score(REF, JOINT, intervals=True, resamples=100), "w": tmp_path / "w"}
    pairs = latscore.compare(None, results, test="all", resamples=100, html=tmp_path / "r.html").to_dict()["pairs"]
    assert pairs == json.loads(fresh)["pairs"]


def test_saved_systems_must_be_comparable(command, tmp_path):
    ref, other = files_in(tmp_path, ref="a x\nb y\nc z\n", other="a x\nb Y\nc z\n")
    one, two = (saved(tmp_path / ids, ref, dict.fromkeys(ids, "y"), missing="skip") for ids in ("ab", "bc"))
    common = command("compare", one, two, "--json")
    assert "the 1 utterance that every one" in common.err
    assert [one["paths"]["best"]["wer"]["errors"] for one in json.loads(common.out)["systems"].values()] == [0, 0]
    command("compare", other, one, two).refused("other words", "'b'", "leave the reference out")
    command("compare", one, saved(tmp_path / "o", other, ref)).refused("other words", "'b'")
    command("compare", one, saved(tmp_path / "f", ref, ref, fold_case=True)).refused("fold-case=yes")
    command("compare", one, two, "--align", "kaldi").refused("align=matches", "this run")
    command("compare", ref, tmp_path / "f", f"b={ref}").refused("fold-case=yes", "this run")
    command("compare", ref, f"a={one}", f"b={ref}", "--lmwt", "a=3").refused("--lmwt cannot change")
    command("compare", one, two, "--missing", "error").refused("missing=skip", "this run")
    spoken = [saved(tmp_path / who, ref, ref, utt2spk=dict(zip("abc", who, strict=True))) for who in ("xxy", "xyz")]
    assert "other speakers" in command("compare", *spoken).err
    command("compare", f"a={one}", f"b={ref}").refused("no reference", "'b'")
    command("compare", ref, one, saved(tmp_path / "s", {"a": "x"}, {"a": "x"})).refused("scored without 2")


def places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value[:3]):
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


@pytest.mark.parametrize("name", STORED)
def test_a_damaged_result_is_refused_or_shown_but_never_crashes(tmp_path, name):
    document, draw, refused = json.loads(STORED[name].read_text()), random.Random(0), 0
    for _ in range(400):
        changed = copy.deepcopy(document)
        holder, key = draw.choice(list(places(changed)))
        holder[key] = draw.choice([None, -1, 0, 2, 10**30, 0.5, True, False, "", "\ud800", [], {}, [[]], [1], ...])
        if holder[key] is ...:
            del holder[key]
        (tmp_path / "r").write_text(json.dumps(changed))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                whole(latscore.merge(tmp_path / "r", save=tmp_path / "again"))
        except InputError:
            refused += 1
    assert 250 < refused < 400


def test_results_of_the_first_version_open_whole():
    """The counts can be checked by eye in the files."""
    with pytest.warns(InputWarning, match="no hypothesis for 1 of 3"):
        lattices = latscore.merge(STORED["lattices"])
    assert (errors(lattices), errors(lattices, "oracle"), lattices.missing) == ((2, 7), (1, 7), ("3",))
    assert lattices.hypotheses["oracle"]["1"].words == ("a", "c", "d")
    assert lattices.signature.endswith("optional-words=yes ignore=um")
    roles = latscore.merge(STORED["roles"])
    (show,) = roles.hypotheses["best"].values()
    assert (errors(roles), roles.paths["best"]["las"].correct) == ((1, 18), 16)  # Both adjectives hang wrongly.
    assert (show.predicates[0].roleset, show.predicates[0].arguments[0]) == ("read.01", ("ARG2", 2, 2))


def test_a_stored_result_with_the_optional_keys_equals_a_fresh_one(write):
    """So the hashes of readings, sentences, segments and tables have not changed either."""
    sentences = "d1 1 ann 0 1 { so / well } we wait", "d1 1 ann 1 2 (uh) here", "d2 1 bob 0 1 they go"
    ref = write("ref.stm", "\n".join([*sentences, "d2 1 bob 1 2 home now"]))
    hyp = write("hyp.csv", "utt,hyp\ns1,well we weight\ns3,they go\ns4,home now\n")
    segments = write("segments", "s1 d1 0 1\ns2 d1 1 2\ns3 d2 0 1\ns4 d2 1 2\n")
    flags = {"documents": True, "optional_words": True, "map_words": {"now": "today"}, "columns": "id=utt"}
    stored = latscore.merge(STORED["segments"])
    assert (errors(stored), stored.missing) == ((2, 9), ("s2",))
    systems = {"stored": STORED["segments"], "fresh": hyp}
    fresh = quietly(latscore.compare, ref, systems, segments=segments, resamples=100, **flags).systems["fresh"]
    assert fresh.paths == stored.paths
    assert "segments=b5e78c3f5fc5" in fresh.signature


@pytest.mark.parametrize("name", STORED)
def test_the_order_of_keys_means_nothing(tmp_path, name):
    (tmp_path / "r").write_text(json.dumps(json.loads(STORED[name].read_text()), sort_keys=True, indent=2))
    assert whole(quietly(latscore.merge, tmp_path / "r")) == whole(quietly(latscore.merge, STORED[name]))


def test_a_sum_is_inexact_if_any_of_its_oracles_is(write):
    ref, table = {"a": "x", "b": "x"}, {"all right": "fine"}
    lattices = write("a.lat", "a\n0 1 x 0,0,\n1\n\n"), write("b.lat", "b\n0 1 all 0,0,\n1 2 right 0,0,\n2\n\n")
    parts = [quietly(latscore.score, ref, one, map_words=table) for one in lattices]
    assert ["caveats" in one.to_dict() for one in (*parts, latscore.merge(parts))] == [False, True, True]
