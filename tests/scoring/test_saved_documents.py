"""Saved documents get the checks, and the speakers, that utterances get."""

import pytest

import latscore
from helpers import EXAMPLES, conllu
from latscore import InputError, InputWarning
from transcripts import errors, quietly

REF = {"u1": "a b", "u2": "c d", "u3": "e f", "u4": "g h"}


def trees(**sentences):
    return conllu(**{id: " ".join(f"{word}/X/0/root" for word in text.split()) for id, text in sentences.items()})


def some_of(*ids):
    return {id: REF[id] for id in ids}


@pytest.fixture
def segments(write):
    return write("listed", "u1 d 0 1\nu2 d 1 2\nu3 e 0 1\nu4 e 1 2\n")


@pytest.mark.parametrize(
    ("speakers", "unit", "units"), [("xxxx", "speaker", 1), ("xxyy", "speaker", 2), ("xxxy", "document", 2)]
)
def test_documents_take_their_speakers_from_their_utterances(segments, speakers, unit, units):
    stale, utt2spk = dict(zip(REF, "ppqq", strict=True)), dict(zip(REF, speakers, strict=True))
    result = latscore.score(REF, REF, segments=segments, utt2spk=stale)
    for ref, other, flags in ((REF, result, {}), (None, result, {}), (REF, REF, {"segments": segments})):
        compared = quietly(latscore.compare, ref, {"a": result, "b": other}, utt2spk=utt2spk, resamples=100, **flags)
        drawn = compared.to_dict()["resampling"]
        assert (drawn["unit"], drawn["units"]) == (unit, units)
    if unit == "speaker":
        assert set(latscore.merge(result, utt2spk=utt2spk).by_speaker()) == set(speakers)


def test_speakers_may_still_be_given_by_document(segments):
    result = latscore.score(REF, REF, segments=segments)
    assert list(latscore.merge(result, utt2spk={"d": "x", "e": "y"}).by_speaker()) == ["x", "y"]


@pytest.mark.parametrize(
    ("second", "part"), [("b/Y/1/dep", "tags"), ("b/X/0/dep", "heads"), ("b/X/1/obj", "relations"), ("b/X/1/dep", None)]
)
def test_documents_are_held_to_the_trees_of_the_reference(write, second, part):
    old, new = (
        write(name, conllu(u1="c/X/0/root", u2=f"a/X/0/root {word}"))
        for name, word in (("old.conllu", "b/X/1/dep"), ("new.conllu", second))
    )
    systems = dict.fromkeys("ab", latscore.score(old, old, documents=True))
    if part:
        with pytest.raises(InputError, match=f"other {part} than"):
            latscore.compare(new, systems)
    else:
        assert quietly(latscore.compare, new, systems, resamples=100).systems["a"].paths["best"]["las"].correct == 3


def test_documents_are_held_to_the_roles_of_the_reference(write):
    text = "\n\n".join((EXAMPLES / "roles/eval.conllu").read_text().split("\n\n")[:4]) + "\n\n"
    old = write("old.conllu", text)
    systems = dict.fromkeys("ab", latscore.score(old, old, documents=True))
    assert errors(quietly(latscore.compare, old, systems, resamples=100).systems["a"])[0] == 0
    with pytest.raises(InputError, match="other predicates"):
        latscore.compare(write("new.conllu", text.replace("\tARG1", "\tARG2")), systems)


def test_documents_do_not_pass_for_a_reference_whose_sentences_changed_places():
    systems = dict.fromkeys("ab", latscore.score(REF, REF, documents=True))
    with pytest.raises(InputError, match="other words"):
        latscore.compare(REF | {"u1": REF["u2"], "u2": REF["u1"]}, systems)


@pytest.mark.parametrize(
    ("second", "right"),
    [({"1": "a b", "2": "c d", "3": "e"}, None), ({"2": "c d", "3": "e"}, None), ({"1": "a b", "2": "e"}, (0, 7))],
    ids=["within", "overlapping", "alike by chance"],
)
def test_sentences_with_numbers_for_ids_count_once(write, second, right):
    files = write("one.conllu", trees(**{"1": "a b", "2": "c d"})), write("two.conllu", trees(**second))
    parts = [latscore.score(one, one, documents=True) for one in files]
    if right:
        assert errors(latscore.merge(parts)) == right
    else:
        with pytest.raises(InputError, match="count twice"):
            latscore.merge(parts)


def test_a_hypothesis_does_not_count_in_two_documents(write):
    refs = [write(f"{id}.conllu", f"# newdoc id = of-{id}\n" + trees(**some_of(id))) for id in ("u1", "u2")]
    with pytest.raises(InputError, match=r"the hypothesis 'u1'.*count twice"):
        latscore.merge([quietly(latscore.score, ref, some_of("u1", "u2"), documents=True) for ref in refs])


def test_jobs_that_each_took_their_documents_as_one_are_not_added(write):
    refs = [
        write(f"{ids[0]}.conllu", "".join(f"# newdoc id = of-{id}\n" + trees(**some_of(id)) for id in ids))
        for ids in (("u1", "u2"), ("u3", "u4"))
    ]
    with pytest.raises(InputError, match="as one document"):
        latscore.merge([quietly(latscore.score, ref, {f"x-{ref}": "a"}, documents=True) for ref in refs])


def test_a_job_that_took_a_missing_sentence_for_another_cut_is_not_added(write):
    """One run sees from the other job's words that the ids agree, and skips u2."""
    refs = [
        write(f"{name}.conllu", f"# newdoc id = {name}\n" + trees(**some_of(*ids)))
        for name, ids in (("d", ("u1", "u2")), ("e", ("u3", "u4")))
    ]
    hyps = {"u1": "w x y z"}, some_of("u3", "u4")
    parts = [quietly(latscore.score, *job, documents=True, missing="skip") for job in zip(refs, hyps, strict=True)]
    with pytest.raises(InputError, match="could not place its hypotheses"):
        latscore.merge(parts)


@pytest.mark.parametrize("missing", ["skip", "error"])
def test_a_missing_segment_cannot_be_counted_anew(segments, missing):
    result = quietly(latscore.score, REF, some_of("u1", "u2", "u3"), segments=segments)
    with pytest.raises(InputError, match=f"missing=empty, but this run with missing={missing}"):
        latscore.compare(REF, {"a": result, "b": result}, missing=missing)


def test_a_segment_that_went_to_the_wrong_job_is_not_taken_as_missing(segments):
    def merged(*first):
        shares = (some_of("u1", "u2"), some_of(*first)), (some_of("u3", "u4"), some_of("u3"))
        return latscore.merge([quietly(latscore.score, *share, segments=segments) for share in shares])

    with pytest.raises(InputError, match="had the hypothesis for 'u4'"):
        merged("u1", "u2", "u4")
    result = merged("u1", "u2", "u3")
    assert (errors(result), result.missing) == ((2, 8), ("u4",))


def test_sentences_of_a_skipped_document_do_not_vanish(segments, write):
    shares = (REF, some_of("u1", "u2")), (some_of("u3"), some_of("u3"))
    listed = segments, write("own", "u3 e 0 1\n")
    parts = [
        quietly(latscore.score, *share, segments=own, missing="skip") for share, own in zip(shares, listed, strict=True)
    ]
    with pytest.raises(InputError, match="other sentences in the document 'e'"):
        latscore.merge(parts)


def test_a_saved_oracle_says_that_it_cannot_change(write):
    lattice = write("lat", "u\n0 1 a|X 0,0,\n1\n\n")
    result = latscore.score({"u": "a|X"}, lattice)
    with pytest.warns(InputWarning) as said:
        latscore.compare(None, {"a": result, "b": result}, oracle_by="pairs", resamples=100)
    assert "was saved by words" in str(said[0].message)
