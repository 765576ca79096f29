"""Law: however a run is cut into jobs, `merge` and `compare` of its parts give the one run's counts, or refuse."""

import os
import re
import warnings

import pytest
from hypothesis import assume, event, given, settings
from hypothesis import strategies as st

import latscore
from helpers import conllu
from latscore import InputError
from transcripts import errors, files_in, quietly

EXAMPLES = int(os.environ.get("LATSCORE_EXAMPLES", 60))
PLAIN = ["a", "b", "c", "A", "(a)", "b."]
LEARNT = ["a", "du", "du", "de", "le", "#", "#"]
"""Words about which a treebank has something to teach."""
NUMBERS = ["a", "a", "25", "1990", "twenty", "five"]
CLITICS = ["du", "do", "n't", "don't", "is", "isn't"]
OPTIONS = st.fixed_dictionaries(
    {"documents": st.booleans(), "missing": st.sampled_from(["empty", "skip"])},
    optional={
        "align": st.sampled_from(["kaldi", "sclite"]),
        "tokens": st.sampled_from(["treebank", "treebank", "spoken"]),
        **dict.fromkeys(["fold_case", "drop_punctuation", "optional_words", "cer", "spell_numbers"], st.just(True)),
    },
)
TRACKS = {"d1": "r1 A", "d2": "r1 B", "d3": "r2 A"}
IGNORED = ["ignore_time_segment_in_scoring"]


def treebank(sentences, documents, *, heads=False):
    """`=du` is a token of two words, and `#/PUNCT` has a tag."""
    lines, last = [], None
    for id, tokens in sentences.items():
        if documents.get(id) != last:
            lines.append(f"# newdoc id = {(last := documents[id])}")
        lines.append(f"# sent_id = {id}")
        size = 0
        for token in tokens:
            lines += [f"{size + 1}-{size + 2}\tdu" + "\t_" * 8] * (token == "=du")
            for word in ("de", "le") if token == "=du" else [token]:
                size, (form, _, tag) = size + 1, word.partition("/")
                head = f"{int(size > 1)}\tdep" if heads else "_\t_"
                lines.append(f"{size}\t{form}\t_\t{tag or 'X'}\t_\t_\t{head}\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


def trees(sentences, documents):
    return treebank(sentences, documents, heads=True)


def text(sentences, _=None):
    return "".join(f"{id} {' '.join(words)}\n" for id, words in sentences.items())


def lattices(sentences, _=None):
    arcs = ("".join(f"{n} {n + 1} {word} 0,0,\n" for n, word in enumerate(words)) for words in sentences.values())
    return "".join(f"{id}\n{own}{len(words)}\n\n" for (id, words), own in zip(sentences.items(), arcs, strict=True))


def start(id):
    """Each sentence lasts four seconds."""
    return 5 * int(id[-1])


def stm(sentences, documents):
    return "".join(
        f"{TRACKS[documents[id]]} who{int(id[-1]) % 2} {start(id)} {start(id) + 4} {' '.join(words)}\n"
        for id, words in sentences.items()
    )


def ctm(sentences, documents):
    """A third word lies in the pause after its sentence, and so falls to the next."""
    return "".join(
        f"{TRACKS[documents[id]]} {start(id) + 2 * n} 0.5 {word}\n"
        for id, words in sentences.items()
        for n, word in enumerate(words)
    )


def data_directory(sentences, documents):
    """Its `text`. The files that place it are written beside it."""
    return text(sentences)


def place(folder, ids, documents):
    tracks = {id: TRACKS[documents[id]].replace(" ", "-") for id in ids}
    (folder / "segments").write_text("".join(f"{id} {tracks[id]} {start(id)} {start(id) + 4}\n" for id in ids))
    (folder / "reco2file_and_channel").write_text(
        "".join(f"{one.replace(' ', '-')} {one}\n" for one in TRACKS.values())
    )


FORMATS = {
    treebank: "conllu",
    trees: "conllu",
    data_directory: "text",
    text: "text",
    lattices: "kaldi",
    stm: "stm",
    ctm: "ctm",
}


@st.composite
def runs(draw):
    """Sentences in documents, hypotheses for most, and jobs that each have all of an input or their share of it."""
    ref_format = draw(st.sampled_from([treebank, trees, trees, text, data_directory, stm, stm]))
    words = draw(st.sampled_from([PLAIN, LEARNT, NUMBERS, CLITICS])) if ref_format in (treebank, trees) else PLAIN
    sentences = st.lists(st.sampled_from(words), min_size=1, max_size=3)
    prefix = draw(st.sampled_from(["s", ""]))
    ids = [f"{prefix}{n}" for n in range(draw(st.integers(2, 5)))]
    said = {id: draw(sentences) for id in ids}
    hyp = {id: draw(st.just(said[id]) | sentences) for id in ids if id in ids[:2] or draw(st.integers(0, 5)) < 5}
    written = {"du": ["=du", "=du", "du"], "#": ["#/PUNCT", "#"]}
    ref = {id: [draw(st.sampled_from(written.get(word, [word]))) for word in said[id]] for id in ids}
    if ref_format is stm and draw(st.integers(0, 3)) == 3:
        ref[draw(st.sampled_from(ids))] = IGNORED
    documents = dict(zip(ids, sorted(draw(st.permutations([*TRACKS, *TRACKS]))[: len(ids)]), strict=True))
    by_document = dict(zip(TRACKS, draw(st.sampled_from([(0, 1, 2), (0, 1, 1), (0, 1, 0), (1, 1, 0)])), strict=True))
    shares = {}
    for id in ids:
        job, other, luck = by_document[documents[id]], draw(st.integers(0, 2)), draw(st.integers(0, 11))
        for number in {job, other} if luck == 11 else {other} if luck > 8 else {job}:
            shares.setdefault(number, []).append(id)
    cuts = draw(st.sampled_from([["share"], ["whole"], ["share", "documents", "a copy", "whole"]]))
    return {
        "ref": ref,
        "hyp": hyp,
        "documents": documents,
        "ref_format": ref_format,
        "hyp_format": draw(st.sampled_from([text, lattices, *[ctm, ctm] * (ref_format is stm)])),
        "jobs": [
            {"ids": own, "ref": draw(st.sampled_from(cuts)), "whole hyp": draw(st.integers(0, 7)) == 7}
            for own in shares.values()
        ],
        "flags": {"spell_numbers": True} if words is NUMBERS else {},
        "segments": draw(st.sampled_from([None, "whole", "own"])),
        "speakers": draw(st.none() | st.fixed_dictionaries(dict.fromkeys(ids, st.sampled_from("xyz")))),
    }


def inputs(folder, run, options, ref_ids, hyp_ids, listed):
    """Write the files of one run or of a job. Return the reference, the hypothesis and the options."""
    folder.mkdir(exist_ok=True)
    ref, hyp = (
        {id: words for id, words in run[side].items() if id in ids}
        for side, ids in (("ref", ref_ids), ("hyp", hyp_ids))
    )
    names = {
        id: TRACKS[name].replace(" ", "-") if run["ref_format"] in (stm, data_directory) else name
        for id, name in run["documents"].items()
    }
    ref_ids = list(ref)
    ref, hyp, segments = files_in(
        folder,
        ref=run["ref_format"](ref, run["documents"]),
        hyp=run["hyp_format"](hyp, run["documents"]),
        listed="".join(f"{id} {names[id]} {start(id)} {start(id) + 4}\n" for id in listed),
    )
    if run["ref_format"] is data_directory:
        (data := folder / "data").mkdir()
        ref = ref.rename(data / "text")
        place(data, ref_ids, run["documents"])
    needed = run["ref_format"] is stm and run["hyp_format"] is not ctm
    placed = (
        {"segments": segments}
        if needed or (run["segments"] and (options["documents"] or run["ref_format"] is stm))
        else {}
    )
    formats = {f"{side}_format": FORMATS[run[f"{side}_format"]] for side in ("ref", "hyp")}
    return ref, hyp, options | run["flags"] | placed | formats


def saved_parts(folder, run, options, whole_ref):
    every, parts = list(run["ref"]), []
    for number, job in enumerate(run["jobs"]):
        named = {run["documents"][id] for id in job["ids"]}
        cuts = {"share": job["ids"], "documents": [id for id in every if run["documents"][id] in named]}
        ids = cuts.get(job["ref"], every), every if job["whole hyp"] else job["ids"]
        listed = ids[1] if run["segments"] == "own" else every
        ref, hyp, own = inputs(folder / f"job{number}", run, options, *ids, listed)
        parts.append(folder / f"part{number}.json")
        quietly(latscore.score, whole_ref if job["ref"] == "whole" else ref, hyp, save=parts[-1], **own)
    return parts


@settings(max_examples=EXAMPLES)
@given(runs(), OPTIONS)
def test_parts_give_the_counts_of_one_run_or_are_refused(tmp_path_factory, run, options):
    folder = tmp_path_factory.mktemp("run")
    ref, hyp, flags = inputs(folder, run, options, run["ref"], run["hyp"], run["ref"])
    try:
        whole = unguessed(latscore.score, ref, hyp, **flags)
        parts = saved_parts(folder, run, options, ref)
    except InputError:
        event("not scored")
        return
    try:
        merged = quietly(latscore.merge, parts)
    except InputError:
        event("refused")
        return
    event(f"merged: {run['ref_format'].__name__}")
    assert (merged.paths, sorted(merged.missing)) == (whole.paths, sorted(whole.missing))
    has_ids = run["ref_format"] is not stm or "segments" in flags
    flags |= {
        "resamples": 100,
        "utt2spk": run["speakers"] if has_ids else None,
        "hyp_format": {"fresh": flags["hyp_format"]},
    }
    try:
        compared = quietly(latscore.compare, ref, {"parts": parts, "fresh": hyp}, **flags)
    except InputError:
        event("not compared")
        return
    assert compared.systems["parts"].paths == compared.systems["fresh"].paths == whole.paths
    flags["hyp_format"] = flags["hyp_format"]["fresh"]
    afresh = quietly(latscore.compare, ref, {"parts": hyp, "fresh": hyp}, **flags)
    assert compared.to_dict()["resampling"] == afresh.to_dict()["resampling"]


def unguessed(function, *arguments, **keywords):
    """If the one run warns that it took the ids for another way of numbering, there is no right count to hold to."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = function(*arguments, **keywords)
    assume(not any(re.search("each side is one whole|taken as cut otherwise", str(one.message)) for one in said))
    return result


FOUR = {"s1": "ab", "s2": "cd", "s3": "ef", "s4": "gh"}
TWO_DOCUMENTS = treebank(FOUR, {"s1": "d1", "s2": "d1", "s3": "d2", "s4": "d2"})


def test_a_job_with_few_right_words_keeps_its_documents(tmp_path):
    ref, *hyps = files_in(tmp_path, ref=TWO_DOCUMENTS, one="s1 a b\ns2 c d\n", two="s3 e f\ns4 x y\n")
    assert errors(latscore.merge([quietly(latscore.score, ref, hyp, documents=True) for hyp in hyps])) == (2, 8)


def test_a_job_that_fell_back_to_one_whole_is_not_added_to_named_documents(tmp_path):
    ref, *hyps = files_in(tmp_path, ref=TWO_DOCUMENTS, one="s1 a b\ns2 c d\n", two="x e f\ny g h\n")
    parts = [quietly(latscore.score, ref, hyp, documents=True) for hyp in hyps]
    with pytest.raises(InputError, match="as one document"):
        latscore.merge(parts)


def test_a_hypothesis_numbered_1_does_not_open_a_document_that_has_0(tmp_path):
    refs = files_in(tmp_path, one=treebank({"0": "abc"}, {"0": "d1"}), two=treebank({"1": "d"}, {"1": "d2"}))
    hyps = {"0": "a x", "1": "c b b"}, {"1": "c b b"}
    parts = [quietly(latscore.score, ref, hyp, documents=True) for ref, hyp in zip(refs, hyps, strict=True)]
    with pytest.raises(InputError, match="would count twice"):
        latscore.merge(parts)


@pytest.mark.parametrize("second", [("u1", "u2"), ("u2", "u3")], ids=["a copy", "overlapping"])
def test_a_reference_under_two_names_does_not_count_twice(tmp_path, second):
    trees = {"u1": "a/X/0/root", "u2": "b/X/0/root", "u3": "c/X/0/root"}
    refs = files_in(
        tmp_path, one=conllu(u1=trees["u1"], u2=trees["u2"]), two=conllu(**{id: trees[id] for id in second})
    )
    with pytest.raises(InputError, match=r"also scored|count twice"):
        latscore.merge([quietly(latscore.score, ref, {"x": "a b"}, documents=True) for ref in refs])


@pytest.mark.parametrize(
    ("saved", "given", "flags"),
    [
        ("a { b / c } (u1)\n", "a b (u1)\n", {}),
        ("a b (u1)\n", "a { b / c } (u1)\n", {}),
        ("a { b / c } (u1)\n", "a { b / d } (u1)\n", {}),
        ("a (b) (u1)\n", "a b (u1)\n", {"optional_words": True}),
        ("a { b / c } (u1)\n", "a b (u1)\n", {"documents": True}),
    ],
)
def test_references_that_differ_only_in_their_readings_are_told_apart(tmp_path, saved, given, flags):
    saved, given = files_in(tmp_path, saved_trn=saved, given_trn=given)
    hyp, first, second = {"u1": "a c"}, tmp_path / "first.json", tmp_path / "second.json"
    latscore.score(saved, hyp, save=first, **flags)
    latscore.merge(first, save=first.with_name("again.json"))
    latscore.score(given, hyp, save=second, **flags)
    for ref, other in ((given, hyp), (None, second)):
        with pytest.raises(InputError, match="its reference has other"):
            latscore.compare(ref, {"saved": first.with_name("again.json"), "other": other}, **flags)


def test_saved_documents_do_not_pass_for_a_larger_reference(tmp_path):
    result = latscore.score({"u1": "a"}, {"u1": "a"}, documents=True)
    with pytest.raises(InputError, match="other words"):
        latscore.compare({"u1": "a", "u2": "b"}, {"x": result, "y": result})


@pytest.mark.parametrize(("missing", "counts", "fate"), [("empty", (2, 6), "as empty"), ("skip", (0, 4), "[PARTIAL]")])
@pytest.mark.parametrize("carrier", [text, lattices])
def test_a_segment_that_a_document_lacks_is_counted(tmp_path, carrier, missing, counts, fate):
    (hyp,) = files_in(tmp_path, hyp=carrier({"u1": "ab", "u3": "ef"}))
    ref = {"u1": "a b", "u2": "c d", "u3": "e f"}
    quietly(latscore.score, ref, hyp, documents=True, missing=missing, save=tmp_path / "saved")
    result = latscore.merge(tmp_path / "saved")
    assert {errors(result, path) for path in result.paths} == {counts}
    assert (result.missing, result.to_dict()["utterances"]["missing"]) == (("u2",), 1)
    assert fate in latscore.render(result)


def test_a_segment_whose_words_are_not_known_cannot_be_skipped(tmp_path):
    (segments,) = files_in(tmp_path, listed="x r 0 1\ny r 1 2\n")
    with pytest.raises(InputError, match="--missing empty"):
        latscore.score({"r": "a b"}, {"x": "a"}, segments=segments, missing="skip")


@pytest.mark.parametrize("carrier", [text, lattices])
def test_segments_that_are_only_numbered_like_the_sentences_make_one_whole(tmp_path, carrier):
    ref, hyp = files_in(tmp_path, ref=TWO_DOCUMENTS, hyp=carrier({"s1": "abcd", "s2": "ef", "s3": "gh"}))
    with pytest.warns(latscore.InputWarning, match="each side is one whole"):
        result = latscore.score(ref, hyp, documents=True)
    assert {errors(result, path) for path in result.paths} == {(0, 8)}


def test_nothing_is_written_if_the_result_cannot_be_printed(command, write):
    write("ref", "u a\n")
    command("score", "ref", "ref", "--per-speaker", "--save", "saved", "--html", "page").refused("speakers")
    assert os.listdir() == ["ref"]
