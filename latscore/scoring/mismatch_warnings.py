"""Warn when reference and hypothesis seem to differ in spelling, tags or relations, and say what measures need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

from fst.advice import flags_in, reach
from fst.errors import quoted, some, warn
from fst.io.limits import Limits
from latscore.corpus.utterances import Corpus, Traits, tag_set, tags_outside, traits
from latscore.metrics.scores import Scores
from latscore.metrics.syntax import CONTENT_RELATIONS, FUNCTION_RELATIONS
from latscore.normalise.normaliser import Normaliser
from latscore.normalise.spelling import is_bracketed
from latscore.options import TAG_COLUMNS
from latscore.scoring.spelling_warnings import warn_of_spelling

_ENOUGH_WORDS = 20
_SAMPLE = 100_000
"""So many words show the habits of a larger corpus."""
_UD_RELATIONS = CONTENT_RELATIONS | FUNCTION_RELATIONS | {"punct"}
_UPOS = frozenset("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ VERB".split())


def check_lengths(corpus: Corpus, limits: Limits) -> None:
    for one in corpus.values():
        if len(one.words) > limits.words:
            what = f"{quoted(one.id)} has {len(one.words):,} words to align"
            raise limits.refusal("words", traits(corpus).name, None, what, "score it in shorter segments")


def notes_on_absent(ref: Traits, hyp: Traits, scores: Scores, *, saved: bool = False) -> tuple[str, ...]:
    """How to get the measures that the reference could give and the hypothesis did not, if the command can."""
    notes = _absent(ref, hyp, scores, "run `score` again with" if saved else "pass")
    return tuple(note for note in notes if saved or all(map(reach().has, flags_in(note))))


def _absent(ref: Traits, hyp: Traits, scores: Scores, use: str) -> tuple[str, ...]:
    if ref.words_only:
        return ()
    if ref.roles and ref.roles != hyp.roles:
        cause = f"the reference has them on {ref.roles} and {hyp.name} on {hyp.roles}; " if hyp.roles else ""
        return (
            *_absent(replace(ref, roles=None), hyp, scores, use),
            f"for semantic roles, {cause}{use} --roles MODEL",
        )
    if ref.wordless or hyp.wordless:
        return ("a props file has no words, so both sides are taken to have the same, and WER says nothing",)
    tags, trees = "POS-WER and POS", "UAS, LAS, US and LS"
    parser = "--treebank FILE (to train on) or --parser MODEL"
    if ref.parsed and not hyp.parsed:
        note = f"for {'POS-WER, POS, ' if ref.tagged and not hyp.tagged else ''}{trees}, {use} {parser}"
    elif ref.labelled and "las" not in scores:
        note = f"for LAS and LS, {hyp.name} needs relations"
    elif ref.tagged and not hyp.tagged:
        note = f"for {tags}, {use} --tagger MODEL or --treebank FILE"
    else:
        return ()
    return (note,)


def warn_of_mismatch(ref: Corpus, hyp: Corpus, scores: Scores, normaliser: Normaliser, *, from_lattices: bool) -> None:
    words = scores["wer"]
    paired = words.ref - words.deletions
    if paired >= _ENOUGH_WORDS and paired - words.substitutions < 0.1 * paired:
        suspect = "that --words names the table these lattices were made with" if from_lattices else "the ids"
        warn(f"{traits(hyp).name}: hardly a word is right; check letter case and --separator; check {suspect}")
    if words.errors:
        step = max(1, min(words.ref // _SAMPLE, len(ref) // 1000))
        texts = [[one.words for one in islice(corpus.values(), 0, None, step)] for corpus in (ref, hyp)]
        _warn_of_brackets(traits(ref).name, *texts)
        warn_of_spelling(traits(hyp).name, texts, words.errors // step, normaliser)
    if "pos" in scores:
        used, wanted = tag_set(hyp), tag_set(ref)
        foreign, share = tags_outside(used, wanted)
        only_one_universal = _UPOS.isdisjoint(used) != _UPOS.isdisjoint(wanted)
        if share > 0.5 and (used.total() >= _ENOUGH_WORDS or only_one_universal):
            unused = [side.offered - {side.column} for side in (traits(ref), traits(hyp)) if side.offered]
            other = next((one for one in TAG_COLUMNS if unused and all(one in own for own in unused)), None)
            column = f"pass --tags {other}, or " if other and (only_one_universal or len(unused) == 2) else ""
            warn(
                f"{traits(hyp).name}: {share:.0%} of its tags ({some(foreign)}) never occur in the reference, so the "
                f"tag sets seem to differ; {column}map one set to the other with --map-tags"
            )
    if "las" in scores and paired >= _ENOUGH_WORDS:
        _warn_of_relations(ref, hyp)


def _warn_of_relations(ref: Corpus, hyp: Corpus) -> None:
    """A parser of another annotation scheme does not fail: it scores badly."""
    name, lower = traits(hyp).name, "which lowers LAS and LS"
    used, wanted = (Counter(chain.from_iterable(one.relations or () for one in side.values())) for side in (hyp, ref))
    main = {relation.partition(":")[0] for relation in wanted}
    # A small reference lacks some relations of its own scheme: about as often as it has one only once.
    by_chance = 0 if main <= _UD_RELATIONS else 2 * sum(count == 1 for count in wanted.values()) / wanted.total()
    known = _UD_RELATIONS if main <= _UD_RELATIONS else main
    foreign, share = tags_outside(used, {relation for relation in used if relation.partition(":")[0] in known})
    roots = [_root_relations(side) for side in (hyp, ref)]
    subtypes = [sum(count for one, count in side.items() if ":" in one) / side.total() for side in (used, wanted)]
    if all(roots) and roots[0].isdisjoint(roots[1]):
        warn(
            f"{name}: its roots have the relation {some(sorted(roots[0]))} and the reference's "
            f"{some(sorted(roots[1]))}, so the relation sets seem to differ, {lower}"
        )
    elif share > max(0.05, by_chance):
        warn(
            f"{name}: {share:.0%} of its relations ({some(foreign)}) never occur in the reference, so the relation "
            f"sets seem to differ, {lower}; use a parser of the reference's scheme"
        )
    elif min(subtypes) == 0 and max(subtypes) * min(used.total(), wanted.total()) >= _ENOUGH_WORDS:
        warn(f"{name}: only one side has subtypes of relations, {lower}; to leave them out, pass --cut-subtypes")


def _root_relations(corpus: Corpus) -> set[str]:
    arcs = (arc for one in corpus.values() for arc in zip(one.heads or (), one.relations or (), strict=True))
    return {relation for head, relation in arcs if not head}


def _warn_of_brackets(name: str, ref: Sequence[Sequence[str]], hyp: Sequence[Sequence[str]]) -> None:
    bracketed = list(filter(is_bracketed, dict.fromkeys(chain.from_iterable(ref))))
    given = set(chain.from_iterable(hyp if bracketed else ()))
    if optional := [word for word in bracketed if word not in given]:
        remedy = "to make such words optional, pass --optional-words"
        warn(f"{name}: brackets count as spelling in {some(optional)}; {remedy}")
