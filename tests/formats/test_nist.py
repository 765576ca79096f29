"""NIST's TRN, STM and CTM: alternations, optional words, fragments and times."""

import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import latscore
from latscore import InputError, InputWarning
from transcripts import errors, files_in, plf, quietly


def one_line(folder, ref, hyp, **keywords):
    return latscore.score(*files_in(folder, ref_trn=f"{ref} (u)\n", hyp_trn=f"{hyp} (u)\n"), **keywords)


@pytest.mark.parametrize(
    ("ref", "hyp", "flags", "expected"),
    [
        ("we are { going to / gonna } go", "we are gonna go", {}, (0, 4)),
        ("we are { going to / gonna } go", "we are going to go", {}, (0, 5)),
        ("a {b/c} d", "a c d", {}, (0, 3)),
        ("{ um / @ } fine", "fine", {}, (0, 1)),
        ("{ um / } fine", "fine", {}, (0, 1)),
        ("{ um / @ } fine", "oh fine", {}, (1, 1)),
        ("a { b / { c / d e } f } g", "a d e f g", {}, (0, 5)),
        ("{ and/or / or } b", "and/or b", {}, (0, 2)),
        ("a b", "{ x / a } b", {}, (0, 2)),
        ("le 1^{er} {laugh}", "le 1^{er} {laugh}", {}, (0, 3)),
        ("{ A / B } c", "b c", {"fold_case": True}, (0, 2)),
        ("{ uh / so } c", "c", {"ignore": ["uh"]}, (0, 1)),
        ("{ a, / b. } c", "b c", {"drop_punctuation": True}, (0, 2)),
        ("b (c) d", "b d", {"optional_words": True}, (0, 3)),
        ("b (c) d", "b c d", {"optional_words": True, "drop_punctuation": True}, (0, 3)),
        ("b (c) d", "b x d", {"optional_words": True}, (1, 3)),
        ("fi- -ing th-", "find going cat", {"fragments": True}, (1, 3)),
        ("find", "fi-", {"fragments": True}, (0, 1)),
        ("fi- a", "find a", {}, (1, 2)),
        ("a - b", "a x b", {"fragments": True}, (1, 3)),
        ("a (th-) b", "a b", {"fragments": True, "optional_words": True}, (0, 3)),
    ],
)
def test_what_a_transcript_leaves_open(tmp_path, ref, hyp, flags, expected):
    assert errors(one_line(tmp_path, ref, hyp, **flags)) == expected


def test_flags_are_named_and_signed(tmp_path):
    with pytest.warns(InputWarning, match="--optional-words"):
        assert errors(one_line(tmp_path, "b (c) d", "b c d")) == (1, 3)
    assert (
        "optional-words=yes fragments=yes"
        in one_line(tmp_path, "a", "a", optional_words=True, fragments=True).signature
    )
    with pytest.warns(InputWarning, match="semicolon"):
        assert errors(one_line(tmp_path, r"a;note b\;c d;", r"a b\;c d")) == (0, 3)


def test_ids_pair_across_letter_case_when_it_is_folded(tmp_path):
    files = files_in(tmp_path, ref_trn="a (u)\nb c (V)\n", hyp_trn="a (u)\nb c (v)\n")
    assert errors(latscore.score(*files, fold_case=True)) == (0, 3)
    with pytest.warns(InputWarning) as caught:
        assert errors(latscore.score(*files)) == (2, 3)
    assert "--fold-case" in str(caught[0].message)


def test_each_measure_takes_its_own_branch(tmp_path):
    result = one_line(tmp_path, "{ a|X b|X / a|Y c|Y } (uh|UH)", "a|Y b|Y", optional_words=True)
    assert errors(result) == (0, 3)
    assert errors(result, key="pos_wer") == (1, 3)
    assert result.confusions()["tag"] == [("X", "Y", 2)]


def test_tags_choose_only_among_branches_with_the_same_words(tmp_path):
    """One insertion in two words ties with one deletion in four, and sclite takes the first branch."""
    for tag in "XY":
        result = one_line(tmp_path, "{ a|Y / a|X b|X c|X } { d|X / d|Y }", f"a|{tag} b|{tag} d|{tag}")
        assert errors(result) == errors(one_line(tmp_path, "{ a / a b c } d", "a b d")) == (1, 2)
        assert result.paths["best"]["pos"].correct == 1 + (tag == "Y")
    assert one_line(tmp_path, "d|Y", "{ d|X / d|Y }").paths["best"]["pos"].correct == 1


TAGGED = st.lists(
    st.sampled_from(["a|X", "a|Y", "ab|X", "ab|Y", "b|X", "(a|X)", "(a|Y)", "a-|Y", "(a-|X)"]), max_size=3
)
TAGGED_LINE = st.lists(st.lists(TAGGED, min_size=1, max_size=3), max_size=3).map(
    lambda groups: "c|X " + " ".join("{ " + " / ".join(" ".join(one) or "@" for one in own) + " }" for own in groups)
)


@settings(max_examples=100)
@given(TAGGED_LINE, TAGGED_LINE, st.sampled_from(["matches", "sclite"]), st.booleans())
def test_tags_change_no_measure_of_words(tmp_path_factory, ref, hyp, align, fragments):
    folder = tmp_path_factory.mktemp("tags")
    options = {"optional_words": True, "fragments": fragments, "align": align, "cer": True}
    tagged = quietly(one_line, folder, ref, hyp, **options).paths["best"]
    plain = quietly(one_line, folder, *(re.sub(r"\|.", "", side) for side in (ref, hyp)), **options).paths["best"]
    assert {key: tagged[key] for key in ("wer", "ser", "cer")} == dict(plain)


def test_systems_that_take_different_branches_are_compared(tmp_path):
    ref = "a b { c d / e } f g (u)\np q r s t (v)\n"
    files = files_in(
        tmp_path, ref_trn=ref, one_trn="x b c d f x (u)\nx q r s x (v)\n", two_trn="a b e f g (u)\np q r s t (v)\n"
    )
    result = latscore.compare(files[0], {"one": files[1], "two": files[2]}, test="all", html=tmp_path / "r.html")
    assert [errors(one) for one in result.systems.values()] == [(4, 11), (0, 10)]
    assert result.pairs[0].tests["wer"].others["mapsswe"]["segments"] == 3
    assert re.search(r"ref a b e f g", latscore.render(result, "text", alignments=True))


@pytest.mark.parametrize(
    ("line", "message"),
    [("a { b / c (u)", "no partner"), ("a } b (u)", "no partner"), ("{ " * 101 + "} " * 101 + "(u)", "--max-nesting")],
)
def test_bad_braces_are_refused(tmp_path, line, message):
    with pytest.raises(InputError, match=f"ref.trn:1: .*{message}"):
        latscore.read_corpus(*files_in(tmp_path, ref_trn=line))


def test_a_table_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="--max-cells"):
        one_line(tmp_path, "a { b / c } d", "a b d", max_cells=10)


def distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b, 1):
            same = x == y or (x.endswith("-") and y.startswith(x[:-1]))
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (not same)))
    return row[-1]


WORD = st.sampled_from(["a", "ab", "b", "c"])
BRANCH = st.lists(WORD | st.sampled_from(["(a)", "(c)", "a-"]), max_size=2)
SLOTS = st.lists(st.lists(WORD, min_size=1, max_size=2, unique=True), min_size=1, max_size=4)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.lists(BRANCH, min_size=1, max_size=3), max_size=3), SLOTS)
def test_best_and_oracle_match_listing_every_reading(tmp_path_factory, groups, slots):
    text = " ".join("{ " + " / ".join(" ".join(branch) or "@" for branch in group) + " }" for group in groups)
    readings = [
        [word for word in chosen if word]
        for branches in product(*groups)
        for chosen in product(*([w[1:-1], ""] if w[0] == "(" else [w] for branch in branches for w in branch))
    ]
    files = files_in(tmp_path_factory.mktemp("n"), ref_trn=f"{text} (1)\n", hyp_plf=plf(slots))
    flags = {"optional_words": True, "fragments": True}
    result = quietly(latscore.score, *files, **flags)
    paths = {path: min(distance(one, path) for one in readings) for path in product(*slots)}
    assert errors(result)[0] == paths[tuple(slot[0] for slot in slots)]
    assert errors(result, "oracle")[0] == min(paths.values())

    def cost(path):
        return sum(map(list.index, slots, path))

    cheapest = min(cost(path) for path in paths if paths[path] == min(paths.values()))
    assert cost(result.hypotheses["oracle"]["1"].words) == cheapest
    study = quietly(latscore.oracle, *files, **flags)
    assert study.lattice["wer"].errors == study.nbest[100]["wer"].errors == min(paths.values())
    assert sum(cause.errors for cause in study.causes.values()) == errors(result)[0]


STM = """;; LABEL "F" "Female" ""
show A ann 0.0 2.0 <F> good { morning / day }
show A bob 2.5 4.0 <O,M> IGNORE_TIME_SEGMENT_IN_SCORING
show A ann 4.0 6.0 <unk> see you
show B cy 0.0 6.0 yes
"""
CTM = """SHOW b 1.0 0.5 yes 0.9
show a 0.1 0.4 good
show a 1.7 0.5 day
show a 2.1 0.2 gap
show a 3.0 0.2 noise
show a * * <ALT_BEGIN>
show a 3.9 0.3 <unk>
show a * * <ALT>
show a * * <ALT_END>
show a 6.5 0.2 you
show a 5.0 0.2 sea
"""


def test_words_fall_to_segments_by_their_midpoints(tmp_path):
    result = latscore.score(*files_in(tmp_path, ref=STM, hyp=CTM))
    assert errors(result) == (1, 6)
    assert {id: one.text for id, one in result.hypotheses["best"].items()} == {
        "show-A_0.0-2.0": "good day",
        "show-A_4.0-6.0": "<unk> sea you",
        "show-B": "yes",
    }
    assert {who: scores["wer"].ref for who, scores in result.by_speaker().items()} == {"ann": 5, "cy": 1}
    assert errors(latscore.score(tmp_path / "ref", tmp_path / "hyp", documents=True)) == (1, 6)


def test_either_format_serves_on_either_side(tmp_path):
    stm, ctm = files_in(tmp_path, ref=STM, hyp=CTM)
    assert errors(latscore.score(stm, stm)) == (0, 6)
    assert errors(latscore.score(ctm, ctm))[0] == 0
    with pytest.raises(InputError, match="--documents"):
        latscore.score(ctm, files_in(tmp_path, other="show A x 0.0 1.0 good\nshow A x 1.0 2.0 day\n")[0])
    assert errors(latscore.score(ctm, stm, documents=True)) == (3, 8)


SEGMENTS = "s1 show-A 0.00 2.00\ns2 show-A 2.50 4.00\ns3 show-A 4.00 6.00\ns4 show-B 0 6\n"


@pytest.mark.parametrize("named", [True, False])
def test_segments_name_the_utterances_of_an_stm(tmp_path, named):
    name = "listed" if named else "segments"
    hyp = "s1 good day\ns2 noise\ns3 see you\ns4 yes\n"
    stm, text, segments = files_in(tmp_path, ref=STM, hyp=hyp, **{name: SEGMENTS})
    result = latscore.score(stm, text, **({"segments": segments} if named else {}))
    assert (errors(result), result.scored, result.extra) == ((1, 6), ("s1", "s3", "s4"), ())


def test_a_ctm_may_count_its_times_from_segments(tmp_path):
    ctm = "x 1 0.1 0.2 good\nx 1 1.0 0.2 day\nx 1 3.0 0.2 noise\ny 1 0.5 0.2 see\nz 1 0.0 0.1 yes\n"
    table = "left show A\nright show B\n"
    stm, hyp, segments = files_in(tmp_path, ref=STM, hyp=ctm, listed="x left 0 4\ny left 4.2 6\nz right 1 2\n")
    (tmp_path / "reco2file_and_channel").write_text(table)
    assert errors(latscore.score(stm, hyp, segments=segments)) == (2, 6)


def test_a_ctm_pairs_with_text_by_id_and_by_segments(tmp_path):
    ctm = "u 1 0.5 0.1 b\nu 1 0.1 0.1 a\nv 1 0.1 0.1 c\n"
    ref, hyp, whole = files_in(
        tmp_path, text="u a b\nv c\n", hyp=ctm, whole="r 1 0.1 0.1 a\nr 1 1.1 0.1 b\nr 1 1.5 0.1 c\n"
    )
    assert errors(latscore.score(ref, hyp)) == (0, 3)
    files_in(tmp_path, segments="u r 0 1\nv r 1 2\n")
    assert errors(latscore.score(ref, hyp)) == (0, 3)
    assert errors(latscore.score(ref, whole)) == (2, 3)


def test_a_lattice_loses_the_words_of_an_ignored_segment(tmp_path):
    def arc(source, target, label, cost, frames):
        return f"{source} {target} {label} {cost},0,{'_'.join('1' * frames)}\n"

    arcs = [(0, 1, 1, 0, 10), (1, 2, 2, 0, 10), (1, 2, 3, 1, 10), (2, 3, 4, 0, 20), (3, 4, 5, 0, 10), (4, 5, 6, 0, 10)]
    ref, lattice, words, segments, text = files_in(
        tmp_path,
        ref=STM.rsplit("show B", 1)[0],
        lat="x\n" + "".join(arc(*one) for one in arcs) + "5\n\n",
        words="<eps> 0\ngood 1\nway 2\nday 3\nnoise 4\nsee 5\nyou 6\n",
        listed="x show 0 6\n",
        hyp="x good day\n",
    )
    result = latscore.score(ref, lattice, words=words, segments=segments)
    assert result.hypotheses["best"]["show"].text == "good way see you"
    assert (errors(result), errors(result, "oracle")) == ((2, 5), (1, 5))
    with pytest.raises(InputError, match="overlaps a segment that the reference ignores"):
        latscore.score(ref, text, segments=segments)


@pytest.mark.parametrize(
    ("ref", "hyp", "message"),
    [
        (STM, CTM + "other A 0.1 0.1 a\n", "no such recording and channel as 'other A'"),
        (STM, CTM + "show a 0.1 x a\n", "hyp:12: expected a time"),
        (STM, CTM + "show a 0.1 nan a\n", "hyp:12: expected a time"),
        (STM, CTM + "show a 0.1 0.1\n", "hyp:12: expected a recording"),
        (STM, CTM + "show a 0.1 0.1 new york\n", "hyp:12: expected a confidence"),
        (STM, CTM + "show a * * <ALT>\n", "hyp:12: this <ALT> has no partner"),
        (STM, CTM + "show a * * <ALT_BEGIN>\n", "hyp:12: this <ALT_BEGIN> has no partner"),
        (STM + "show A ann 9.0 8.0 a\n", CTM, "ref:6: the segment ends before"),
        (STM + "show A ann\n", CTM, "ref:6: expected a recording"),
        (STM, "u good day\n", "--segments"),
    ],
)
def test_bad_timed_files_are_refused(tmp_path, ref, hyp, message):
    with pytest.raises(InputError, match=message):
        latscore.score(*files_in(tmp_path, ref=ref, hyp=hyp))


def test_kaldi_text_with_numbers_is_not_taken_for_a_timed_format(tmp_path):
    (text,) = files_in(tmp_path, text="u1 call me 1 2 3\nu2 room 4 5 please\nu3 one two 3 4\n")
    assert latscore.read_corpus(text)["u2"].text == "room 4 5 please"


@pytest.mark.parametrize(
    ("ref", "hyp", "expected"),
    [
        ("so* it;x g\\oes end;", "so it goes end", (0, 4)),
        ("so** *", "so* *", (1, 2)),
        ("a \\@ @;x b", "a b", (0, 2)),
        ("(-ly)", "only", (1, 1)),
        ("(on-) -ly", "only only", (0, 2)),
    ],
)
def test_words_are_read_by_sclites_rules(tmp_path, ref, hyp, expected):
    """The counts are those of sclite 2.4.10 with -D -F."""
    assert errors(quietly(one_line, tmp_path, ref, hyp, optional_words=True, fragments=True)) == expected


@pytest.mark.parametrize("comment", ["; made by hand", ";; made (by) hand", "** made by hand"])
def test_comments_and_ids_without_a_space(tmp_path, comment):
    trn, stm, ctm = files_in(
        tmp_path,
        one=f"{comment}\nsee you(a-1)\nlater on(a-2)\n",
        two=f"{comment}\nr A s 0.0 1.0 see\n",
        three=f"{comment}\nr A 0.2 0.2 see\n",
    )
    assert {id: one.text for id, one in latscore.read_corpus(trn).items()} == {"a-1": "see you", "a-2": "later on"}
    assert errors(latscore.score(stm, ctm)) == (0, 1)


@pytest.mark.parametrize(("end", "start", "expected"), [("2.20", "2.10", 2), ("2.30", "2.20", 0), ("2.50", "2.40", 0)])
def test_a_midpoint_on_a_boundary_goes_where_sclite_puts_it(tmp_path, end, start, expected):
    """In single precision, 2.2 is rounded up, 2.3 down, and 2.5 not at all."""
    ref, hyp = f"r A s 0.0 {end} one\nr A s {end} 4.0 two\n", f"r A 0.1 0.2 one\nr A {start} 0.20 two\n"
    assert errors(latscore.score(*files_in(tmp_path, ref=ref, hyp=hyp))) == (expected, 2)


def test_a_ctm_keeps_the_order_of_ties_and_takes_odd_confidences(tmp_path):
    lines = ["0.5 0.4 long nan", "0.5 0.1 short -inf", "* * <ALT_BEGIN>", "1.0 0.1 er", "* * <ALT>", "* * @"]
    ctm = "".join(f"r A {line}\n" for line in [*lines, "* * <ALT_END>"])
    assert errors(latscore.score(*files_in(tmp_path, ref="r A s 0.0 2.0 long short\n", hyp=ctm))) == (0, 2)


@pytest.mark.parametrize("documents", [False, True])
@pytest.mark.parametrize("ref", ["u go\nv {}\nw on\n", "go (u)\n{} (v)\non (w)\n"])
def test_any_reference_can_mark_an_utterance_as_ignored(tmp_path, ref, documents):
    files = files_in(tmp_path, ref=ref.format("IGNORE_TIME_SEGMENT_IN_SCORING"), hyp="u go\nv la la\nw on\n")
    with pytest.warns(InputWarning, match="not scored: 'v'"):
        result = latscore.score(*files, documents=documents)
    assert (errors(result), result.extra) == ((0, 2), ())


def test_a_ctm_loses_the_words_of_an_ignored_utterance_of_a_data_directory(tmp_path):
    text, ctm = "u go\nv ignore_time_segment_in_scoring\n", "r 1 0.2 0.2 go\nr 1 1.2 0.2 la\n"
    ref, hyp, _ = files_in(tmp_path, text=text, hyp=ctm, segments="u r 0 1\nv r 1 2\n")
    assert errors(quietly(latscore.score, ref, hyp)) == (0, 1)
