"""Parts of a reference teach less than the whole. They are added unless that changes what is counted."""

import pytest

import latscore
from helpers import ROOT
from latscore import InputError, InputWarning
from transcripts import errors, quietly

FUSED = {"du": ("de", "le"), "au": ("à", "le")}


def sentence(id, text):
    """`=du` is a token of two words, `#/PUNCT` has a tag, and `$+` has no space after it."""
    lines, size = [f"# sent_id = {id}"], 0
    for token in text.split():
        lines += [f"{size + 1}-{size + 2}\t{token[1:]}" + "\t_" * 8] * (token[0] == "=")
        for word in FUSED[token[1:]] if token[0] == "=" else [token]:
            size, (form, _, tag) = size + 1, word.rstrip("+").partition("/")
            misc = "SpaceAfter=No" if word[-1] == "+" else "_"
            lines.append(f"{size}\t{form}\t_\t{tag or 'X'}\t_\t_\t{int(size > 1)}\tdep\t_\t{misc}")
    return "\n".join(lines) + "\n\n"


@pytest.fixture
def jobs(write):
    """Save a part for each hypothesis, against its own sentence or against all."""

    def save(refs, hyps, *, whole=False, **flags):
        sentences = [sentence(f"u{n}", text) for n, text in enumerate(refs)]
        for n, hyp in enumerate(hyps):
            ref = write(f"{n}.conllu", "".join(sentences) if whole else sentences[n])
            quietly(latscore.score, ref, {f"u{n}": hyp}, save=f"{n}.json", **flags)
        return [f"{n}.json" for n in range(len(hyps))]

    return save


SPLIT, DROPPED = {"tokens": "treebank"}, {"drop_punctuation": True}


@pytest.mark.parametrize(
    ("refs", "hyps", "flags", "cause", "right"),
    [
        (["=du pain", "=au four de la"], ["du pain", "au four du"], SPLIT, "splits 'du'", (1, 8)),
        (["=du pain", "=au four de la"], ["du pain", "au four du"], {}, "splits 'du'", None),
        (["=du pain", "de la"], ["x pain", "du"], {}, "no part was split", None),
        (["=du pain", "du vin"], ["du pain", "du vin"], SPLIT, "splits 'du'", (0, 5)),
        (["=du pain", "l' or"], ["du pain", "l'or"], SPLIT, "splits .l'or", (2, 5)),
        (["=du pain", "do n't"], ["du pain", "don't"], {"tokens": "spoken"}, "by their shape", (2, 4)),
        (["a #/PUNCT b", "c d"], ["a b", "c # d"], DROPPED, "'#' as PUNCT", (0, 4)),
        (["a xx/PUNCT b", "c"], ["a b", "c xx,"], DROPPED, "'xx' as PUNCT", (0, 3)),
        (["a xx/PUNCT b", "c xx"], ["a b", "c xx"], DROPPED, "'xx' as PUNCT", (1, 5)),
        (["a #/PUNCT b", "c d"], ["a b", "c # d"], DROPPED | {"tokens": "characters"}, "'#' as PUNCT", (0, 4)),
        (["$+ 5", "$ 5"], ["$5", "$5"], {"spell_numbers": True}, "may be written", (0, 4)),
        (["in 1990", "was nice"], ["in 1990", "was 1975"], {"normalise": "speech"}, "such as '1975'", (1, 4)),
    ],
)
def test_parts_that_learnt_too_little_are_refused_and_the_advice_works(jobs, refs, hyps, flags, cause, right):
    with pytest.raises(InputError, match=f"({cause}).*against the whole reference"):
        latscore.merge(jobs(refs, hyps, **flags))
    if right:
        assert errors(latscore.merge(jobs(refs, hyps, whole=True, **flags))) == right


@pytest.mark.parametrize(
    ("refs", "hyps", "flags", "right"),
    [
        (["=du pain", "=au four"], ["du pin", "au four"], {}, (1, 6)),
        (["=du pain", "=au four"], ["de le pain", "à le four"], {}, (0, 6)),
        (["=du pain", "de la"], ["du pain", "du"], {"tokens": "given"}, (4, 5)),
        (["a #/PUNCT b", "c ,/PUNCT d"], ["a # b", "c , x"], DROPPED, (1, 4)),
        (["l'+ eau", "l' or"], ["l'eau", "l'air"], SPLIT, (1, 4)),
        (["=du pain", "l' or"], ["du pain", "l' or"], SPLIT, (0, 5)),
        (["born in 1990", "that was nice"], ["born in 1975", "that was ice"], {"normalise": "speech"}, (2, 6)),
        (["born in may", "that was nice"], ["born in may", "that was 1975"], {"normalise": "speech"}, (3, 6)),
        (["a [b/PUNCT", "b"], ["a", "b"], DROPPED, (0, 2)),
    ],
)
def test_parts_that_learnt_all_that_they_needed_are_added(jobs, refs, hyps, flags, right):
    assert errors(latscore.merge(jobs(refs, hyps, **flags))) == right


def test_a_wrong_number_costs_the_same_against_trees_without_digits_as_against_text(write):
    for ref in (write("ref.conllu", sentence("u", "that was nice")), {"u": "that was nice"}):
        assert errors(latscore.score(ref, {"u": "that was 1975"}, normalise="speech")) == (3, 3)


def test_a_sum_remembers_what_its_parts_learnt(jobs):
    *early, late = jobs(["=du pain", "=au four", "de la"], ["du pain", "au four", "du"], **SPLIT)
    latscore.merge(early, save="sum.json")
    with pytest.raises(InputError, match="splits 'du'"):
        latscore.merge(["sum.json", late])


def test_a_lattice_may_hold_any_of_its_symbols_on_a_path_that_was_not_saved(write):
    def parts(word):
        jobs = {"=du pain": "u0\n0 1 du 0,0,\n1\n\n", "de le": f"u1\n0 1 de 0,0,\n0 1 {word} 1,0,\n1\n\n"}
        return [
            quietly(latscore.score, write(f"{n}.conllu", sentence(f"u{n}", ref)), write(f"{n}.lat", lattice), **SPLIT)
            for n, (ref, lattice) in enumerate(jobs.items())
        ]

    assert errors(latscore.merge(parts("x")), "oracle") == (2, 5)
    with pytest.raises(InputError, match="splits 'du'"):
        latscore.merge(parts("du"))


@pytest.mark.parametrize(
    ("first", "hyp", "flags", "word"),
    [("=du pain", "du", SPLIT, "'du'"), ("a #/PUNCT", "de # le", DROPPED, "'#'"), ("=du pain", "de la", SPLIT, None)],
)
def test_a_comparison_names_a_word_that_the_references_teach_to_count_otherwise(write, first, hyp, flags, word):
    share = write("share.conllu", sentence("u1", "de le =au"))
    whole = write("whole.conllu", sentence("u0", first) + sentence("u1", "de le =au"))
    hyps = {"u0": "du pain", "u1": f"{hyp} au"}
    quietly(latscore.score, whole, hyps, save="whole.json", **flags)
    quietly(latscore.score, share, {"u1": hyps["u1"]}, save="share.json", **flags)
    for ref, other in ((share, {"u1": hyps["u1"]}), (None, "share.json")):
        with pytest.warns(InputWarning) as said:
            latscore.compare(ref, {"a": "whole.json", "b": other}, resamples=100, **flags)
        found = [str(one.message) for one in said if "against the same reference" in str(one.message)]
        assert [word in one for one in found] == ([True] if word else [])


def test_a_stored_result_keeps_what_it_learnt(write):
    """It has `du pin` for `=du pain #/PUNCT`."""
    ref = write("e.conllu", "# newdoc id = e\n" + sentence("u1", "=au four"))

    def merged(hyp):
        other = quietly(latscore.score, ref, {"u1": hyp}, documents=True, **SPLIT, **DROPPED)
        return latscore.merge([ROOT / "tests/data/version-1.tokens.result.json", other])

    assert errors(merged("au four")) == (1, 6)
    for hyp, cause in (("du four", "splits 'du'"), ("au # four", "'#' as PUNCT")):
        with pytest.raises(InputError, match=cause):
            merged(hyp)
