"""Aligning whole documents, wherever their sentences end."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fst
import latscore
from helpers import EXAMPLES
from latscore import InputError, InputWarning
from latscore.align import graphs
from role_files import conll09, props
from transcripts import errors, files_in, plf, quietly

SENTENCES = "we/PRP/2/SBJ/_/A0 came/VBD/0/ROOT/come.01/_", "they/PRP/2/SBJ/_/A0 left/VBD/0/ROOT/leave.01/_"
RUN_ON = "we/PRP/2/SBJ/_/A0/_ came/VBD/0/ROOT/come.01/_/_ they/PRP/4/SBJ/_/_/A0 left/VBD/2/COORD/leave.01/_/_"


def counts(result, key):
    one = result.paths["best"][key]
    return one.correct, one.ref, one.hyp


def test_sentences_that_do_not_pair_up_suggest_documents(tmp_path):
    files = files_in(tmp_path, ref=conll09(*SENTENCES), hyp=conll09(RUN_ON))
    with pytest.raises(InputError, match="--documents"):
        latscore.score(*files)
    result = latscore.score(*files, documents=True)
    assert "documents=yes" in result.signature
    assert errors(result) == (0, 4)
    assert [counts(result, key) for key in ("las", "roles", "boundaries")] == [(3, 4, 4), (4, 4, 4), (1, 2, 1)]


def test_each_file_is_a_document(tmp_path):
    for side, first in (("ref", SENTENCES), ("hyp", [RUN_ON])):
        (tmp_path / side).mkdir()
        files_in(tmp_path / side, one_txt=conll09(*first), two_txt=conll09(SENTENCES[0]))
    ref = f"{tmp_path}/ref/*.txt"
    result = latscore.compare(ref, {"a": f"{tmp_path}/hyp/*.txt", "b": ref}, documents=True, html=tmp_path / "r.html")
    each = result.systems["a"].by_utterance()
    assert {id: scores["las"].correct for id, scores in each.items()} == {"one": 3, "two": 2}


def test_text_that_does_not_name_documents_is_one_whole(tmp_path):
    word = "# newdoc id = {0}\n# sent_id = {1}\n1\t{2}\t_\tX\t_\t_\t0\troot\t_\t_\n\n"
    treebank = word.format("d1", "s1", "a") + word.format("d2", "s2", "b") + word.format("d2", "s3", "c")
    ref, same, shifted, whole = files_in(
        tmp_path, ref=treebank, same="s3 c\ns2 b\ns1 a\n", shifted="s1 a b\ns2 c\n", whole="d2 b c\nd1 a\n"
    )
    for hyp in (same, whole):
        result = latscore.score(ref, hyp, documents=True)
        assert (result.scored, errors(result)) == (("d1", "d2"), (0, 3))
    with pytest.warns(InputWarning, match="each side is one whole"):
        assert errors(latscore.score(ref, shifted, documents=True)) == (0, 3)


def test_segments_are_joined_in_order_of_time(tmp_path):
    ref, hyp, segments = files_in(
        tmp_path, ref="r a b c d\nq e\n", hyp="x c d\ny a b\nz e\n", listed="x r 10 12\ny r 9 10\nz q 0 1\nw q 1 2\n"
    )
    with pytest.warns(InputWarning, match="no hypothesis for 1 segment .'w'"):
        assert errors(latscore.score(ref, hyp, segments=segments)) == (0, 5)
    with pytest.raises(InputError, match="'w'"):
        latscore.score(ref, hyp, segments=segments, missing="error")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x r 1\n", ":1: expected an utterance"),
        ("x r 2 1\n", "ends before"),
        ("x r 0 1\nx r 1 2\n", "duplicate"),
        ("", "empty"),
    ],
)
def test_bad_segments_are_refused(tmp_path, content, message):
    ref, segments = files_in(tmp_path, ref="r a\n", listed=content)
    with pytest.raises(InputError, match=message):
        latscore.score(ref, ref, segments=segments)


WORD = st.sampled_from("abc")
LATTICE = st.lists(st.lists(WORD, min_size=1, max_size=2, unique=True), min_size=1, max_size=2)


@settings(max_examples=60)
@given(st.lists(WORD | st.just("{ a b / c }"), max_size=7), st.lists(LATTICE, min_size=1, max_size=3))
def test_the_oracle_of_joined_lattices_is_that_of_one_long_lattice(tmp_path_factory, words, lattices):
    lattices_in_file = lattices[::-1]
    ref, parts, segments, whole = files_in(
        tmp_path_factory.mktemp("j"),
        ref_trn=f"{' '.join(words)} (1)\n",
        parts="".join(map(plf, lattices_in_file)),
        listed="".join(f"{n} 1 {9 - n} {10 - n}\n" for n in range(1, len(lattices) + 1)),
        whole=plf([slot for lattice in lattices for slot in lattice]),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graphs, "_WINDOW", 1)
        joined = quietly(latscore.score, ref, parts, segments=segments)
    expected, slots = quietly(latscore.score, ref, whole), [slot for lattice in lattices for slot in lattice]
    assert errors(joined) == errors(expected)
    assert errors(joined, "oracle")[0] == errors(expected, "oracle")[0]
    ours, theirs = (one.hypotheses["oracle"]["1"].words for one in (joined, expected))
    assert ours in product(*slots)
    assert sum(map(list.index, slots, ours)) == sum(map(list.index, slots, theirs))


def test_joining_the_examples_lattices_can_only_lower_their_errors(tmp_path, command):
    ref, decode = EXAMPLES / "data/eval/text.pos", EXAMPLES / "exp/joint/decode_eval"
    ids = list(latscore.read_corpus(ref))
    (segments,) = files_in(tmp_path, listed="".join(f"{id} r{n // 40} {n} {n + 1}\n" for n, id in enumerate(ids)))
    apart = command("score", ref, decode, "--json").json["paths"]
    joined = command("score", ref, decode, "--json", "--segments", segments).json
    assert joined["utterances"]["scored"] == 4
    assert joined == command("score", ref, decode, "--json", "--segments", segments, "--jobs", "1").json
    for path in ("best", "oracle"):
        assert joined["paths"][path]["wer"]["ref"] == apart[path]["wer"]["ref"]
        assert (
            0.8 * apart[path]["wer"]["errors"] <= joined["paths"][path]["wer"]["errors"] <= apart[path]["wer"]["errors"]
        )


def test_props_without_words_take_those_of_the_other_side(tmp_path):
    worded = props("we/-/(A0*) came/come/(V*) home/-/(A4*)")
    ref, hyp, short = files_in(
        tmp_path, ref=worded, hyp=props("-/(A0*) come/(V*) -/*"), short=props("-/(A0*) come/(V*)")
    )
    assert counts(quietly(latscore.score, ref, hyp), "spans") == (1, 2, 1)
    assert counts(quietly(latscore.score, hyp, ref), "spans") == (1, 1, 2)
    with pytest.raises(InputError, match="no words to align"):
        quietly(latscore.score, ref, short)


def test_the_rarer_measures_come_on_request():
    treebank = EXAMPLES / "treebank/eval.conllu"
    assert "las_exact" not in latscore.score(treebank, treebank).paths["best"]
    assert counts(latscore.score(treebank, treebank, all_measures=True), "las_exact") == (160, 160, 160)


TALK = {"b1": "a b", "b2": "c d", "a1": "e f", "a2": "g h"}


def talk(**documents):
    return [latscore.Utterance(id, text.split(), document=documents.get(id[0])) for id, text in TALK.items()]


def test_an_extra_id_does_not_cost_the_references_order():
    hyp = dict(sorted(TALK.items())) | {"b3": "x"}
    result = latscore.score(talk(), hyp, documents=True)
    assert result.hypotheses["best"]["all"].text == "a b c d x e f g h"


def test_a_missing_utterance_is_reported_and_leaves_the_documents_apart():
    hyp = {id: text for id, text in TALK.items() if id != "b2"}
    for ref, scored in ((talk(), ("all",)), (talk(a="one", b="two"), ("two", "one"))):
        with pytest.warns(InputWarning, match="no hypothesis for 1 segment .'b2'"):
            result = latscore.score(ref, hyp, documents=True)
        assert (result.scored, errors(result)) == (scored, (2, 8))
        with pytest.raises(InputError, match="'b2'"):
            latscore.score(ref, hyp, documents=True, missing="error")


def test_another_way_of_numbering_lacks_nothing():
    ref = {"s1": "a b", "s2": "c d", "s3": "e f"}
    with pytest.warns(InputWarning, match="taken as cut otherwise"):
        assert errors(latscore.score(ref, {"s1": "a b c d", "s2": "e f"}, documents=True, missing="error")) == (0, 6)


def test_a_hypothesis_data_directory_has_its_own_segments(tmp_path):
    files_in(tmp_path, text="u1 a\nu10 c\nu2 b\nv d\n", segments="u1 r 0 1\nu10 r 2 3\nu2 r 1 2\nv q 0 1\n")
    result = latscore.score({"r": "a b c", "q": "d"}, tmp_path, documents=True)
    assert (result.scored, errors(result)) == (("r", "q"), (0, 4))


def test_times_are_never_passed_over_silently(tmp_path):
    stm = "r A s 0 1 a\nr A s 1 2 IGNORE_TIME_SEGMENT_IN_SCORING\n"
    one, two, ctm, text = files_in(
        tmp_path, one_stm=stm, two_stm=stm + "q A s 0 1 b\n", h_ctm="r 1 0.1 0.2 a\nq 1 0.1 0.2 b\n", text="x a junk\n"
    )
    with pytest.raises(InputError, match="no such recording and channel"):
        latscore.score(two, ctm)
    with pytest.raises(InputError, match="its words have no times"):
        latscore.score(one, text, documents=True)


def test_a_folder_of_shows_scores_as_a_job_for_each_does(tmp_path):
    for side, first in (("ref", SENTENCES), ("hyp", [RUN_ON])):
        (tmp_path / side).mkdir()
        files_in(tmp_path / side, one_conll=conll09(*first), two_conll=conll09(SENTENCES[0]))
    sides = tmp_path / "ref", tmp_path / "hyp"
    jobs = [latscore.score(*(side / f"{show}.conll" for side in sides), documents=True) for show in ("two", "one")]
    with pytest.warns(latscore.InputWarning, match="unless both documents open with them"):
        whole, merged = latscore.score(*sides, documents=True), latscore.merge(jobs)
    assert (merged.by_utterance(), merged.scored) == (whole.by_utterance(), ("one", "two"))


IGNORED = "IGNORE_TIME_SEGMENT_IN_SCORING"


def as_lattices(hyp):
    words = ["<eps>", *dict.fromkeys(" ".join(hyp.values()).split())]
    table = fst.SymbolTable(dict(enumerate(words)))
    arcs = {id: [(n, n + 1, words.index(w), 0, 0) for n, w in enumerate(text.split())] for id, text in hyp.items()}
    return [fst.Lattice.from_arcs(own, finals=[len(own)], key=id, symbols=table) for id, own in arcs.items()]


carriers = pytest.mark.parametrize("carrier", [dict, as_lattices])


@carriers
@pytest.mark.parametrize("more", ["", "q A s 0 1 b\n"])
def test_hypotheses_without_a_place_cannot_lose_their_ignored_words(tmp_path, carrier, more):
    stm, segments = files_in(tmp_path, r_stm=f"r A s 0 1 a\nr A s 1 2 {IGNORED}\n{more}", listed="x r 0 1\ny r 1 2\n")
    hyp = {"x": "a", "y": "junk"}
    with pytest.raises(InputError, match=r"'x' overlaps a segment that the reference ignores.*--segments"):
        quietly(latscore.score, stm, carrier(hyp), documents=True)
    result = quietly(latscore.score, stm, carrier(hyp), documents=True, segments=segments, missing="skip")
    assert errors(result) == (0, 1)


@carriers
def test_an_ignored_segment_is_neither_extra_nor_a_documents_hypothesis(tmp_path, carrier):
    ref, segments = files_in(
        tmp_path,
        ref=f"u1 a\nu2 {IGNORED}\nu3 b\nv1 {IGNORED}\nv2 c\nw1 {IGNORED}\n",
        listed="u1 u 0 1\nu2 u 1 2\nu3 u 2 3\nv1 v 0 1\nv2 v 1 2\nw1 w 0 1\n",
    )
    hyp = {"u1": "a", "u2": "x", "v1": "x", "w1": "x"}
    for missing, scored, wanted in (("empty", 2, (2, 3)), ("skip", 1, (0, 1))):
        result = quietly(latscore.score, ref, carrier(hyp), segments=segments, missing=missing)
        assert errors(result) == wanted
        assert result.to_dict()["utterances"] == {"scored": scored, "missing": 2, "extra": 0}


@carriers
def test_ignored_utterances_without_times(carrier):
    ref = [*talk(a="one", b="two"), latscore.Utterance("a3", [IGNORED], document="one")]
    result = quietly(latscore.score, ref, carrier(TALK | {"a3": "x"}), documents=True)
    assert (result.scored, errors(result)) == (("two", "one"), (0, 8))
    with pytest.warns(InputWarning) as caught:
        latscore.score(ref, carrier({"two": "a b c d", "one": "e f g h x"}), documents=True)
    assert "for the ignored utterances count as insertions" in str(caught[-1].message)


@carriers
def test_what_segments_leaves_out_of_the_reference_is_still_missing(tmp_path, carrier):
    (segments,) = files_in(tmp_path, listed="b1 b 0 1\nb2 b 1 2\n")
    hyp = {id: TALK[id] for id in ("b1", "b2")}
    result = quietly(latscore.score, TALK, carrier(hyp), segments=segments, missing="skip")
    assert (errors(result), result.to_dict()["utterances"]["missing"]) == ((0, 4), 2)
    with pytest.raises(InputError, match="'a1', 'a2'"):
        latscore.score(TALK, carrier(hyp), segments=segments, missing="error")


@pytest.mark.parametrize("listed", ["b1 b 0 1\nb2 b 1 2\na1 a 0 1\n", "other r 0 1\n"])
def test_segments_that_do_not_place_the_reference_are_warned_of(tmp_path, listed):
    (segments,) = files_in(tmp_path, listed=listed)
    with pytest.warns(InputWarning, match="--segments does not place .*'a2'.*each side is one whole"):
        assert latscore.score(TALK, TALK, segments=segments).scored == ("all",)


def test_saved_documents_that_do_not_fit_say_what_to_do():
    ref, halves = talk(a="one", b="two"), ({"b1": "a b"}, {id: TALK[id] for id in ("b2", "a1", "a2")})
    first, second = (quietly(latscore.score, ref, hyp, documents=True, missing="skip") for hyp in halves)
    with pytest.raises(InputError, match=r"document 'two' is also scored.*parts of one document"):
        latscore.merge([first, second])
    whole = latscore.score(ref, TALK, documents=True, missing="skip")
    with pytest.raises(InputError, match=r"skipped 'b1'.*--missing empty"):
        quietly(latscore.compare, None, {"a": whole, "b": second})
    with pytest.raises(InputError, match=r"2 saved documents.*list every document"):
        latscore.merge([whole], utt2spk={"a1": "s"})
    assert list(latscore.merge([whole], utt2spk=dict.fromkeys(TALK, "s")).by_speaker()) == ["s"]
    assert list(latscore.merge([whole], utt2spk={"one": "s", "two": "s"}).by_speaker()) == ["s"]


@carriers
@pytest.mark.parametrize("spelt", [str.upper, "/audio/{}.wav".format])
def test_an_ignored_utterance_pairs_as_the_others_do(carrier, spelt):
    hyp = carrier({spelt("u1"): "a", spelt("u2"): "x"})
    result = quietly(latscore.score, {"u1": "a", "u2": IGNORED}, hyp, documents=True, fold_case=True)
    assert errors(result) == (0, 1)


@carriers
def test_segments_pair_across_case_too(tmp_path, carrier):
    (segments,) = files_in(tmp_path, listed="U1 r 0 1\nV1 q 0 1\n")
    result = latscore.score(
        {"u1": "a b", "v1": "c"}, carrier({"U1": "a", "V1": "b c"}), segments=segments, fold_case=True
    )
    assert (result.scored, errors(result)) == (("r", "q"), (2, 3))


def test_a_reference_that_ignores_everything_is_refused():
    with pytest.raises(InputError, match="every utterance is marked"):
        latscore.score({"u": IGNORED}, {"x": "a"}, documents=True)
