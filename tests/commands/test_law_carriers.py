"""The format does not matter: the same words get the same counts, and what is written reads back or warns of a loss.

Set LATSCORE_EXAMPLES to try more examples.
"""

import json
import os
import warnings

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import latscore
from helpers import ROOT, chain, table
from latscore import Utterance
from transcripts import quietly

SETTINGS = settings(
    max_examples=int(os.environ.get("LATSCORE_EXAMPLES", 24)), phases=[Phase.generate]
)  # The examples are small already.
ORDINARY = [
    "a",
    "b",
    "ab",
    "A",
    "uh",
    "a,",
    ",",
    "é",
    "e\u0301",
    "ß",
    "a-",
    "-b",
    "1",
    "2.5",
    "a'b",
    "a\u00a0b",
    "a-b",
    "one",
    "isn't",
    "n't",
]
AWKWARD = ["<unk>", "<s>", "#1", "#", "_", ";", "a;b", ";;", "a*", "**", "%", "a/b", '"', "a\x1cb"]
UNWRITABLE = ["@", "a\\b", "{", "}", "{a/b}", "a|b", "(u1)", "(uh)", "<ALT>", "(a"]
"""Some format cannot hold these."""

OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "fold_case": st.just(True),
        "drop_punctuation": st.just(True),
        "optional_words": st.just(True),
        "fragments": st.just(True),
        "ignore": st.lists(st.sampled_from(["uh", "a", "<unk>", "é"]), min_size=1, max_size=2),
        "map_words": st.sampled_from([{"ab": "b"}, {"1": "uh", "é": "b"}, {"a b": "ab"}, {"ab": "a b"}, {"b a": "b"}]),
        "split_hyphens": st.just(True),
        "spell_numbers": st.just(True),
        "language": st.sampled_from(["de", "tr"]),
        "merge_compounds": st.just(True),
        "normalise": st.sampled_from(["speech", "whisper", "whisper-basic"]),
        "tokens": st.sampled_from(["given", "treebank", "spoken", "characters", "mixed"]),
        "map_tags": st.just({"Y": "X"}),
        "align": st.sampled_from(["matches", "kaldi", "sclite", "srleval"]),
        "cer": st.just(True),
        "documents": st.just(True),
        "missing": st.sampled_from(["empty", "skip"]),
    },
)
REFUSED = {"refused": {}}
REPEATABLE = {
    "fold_case",
    "drop_punctuation",
    "optional_words",
    "fragments",
    "split_hyphens",
    "spell_numbers",
    "ignore",
    "map_tags",
}
"""Applying these a second time changes nothing, so they may be given both for writing and for scoring."""


def sides(words):
    """Each utterance's words and tags. The first has ordinary words, so that the tagging of a file can be told."""
    token = st.tuples(st.sampled_from(words), st.sampled_from(["X", "Y"]))
    rest = st.lists(st.lists(token, max_size=5), min_size=2, max_size=2)
    return rest.map(lambda lines: {f"u{n}": line for n, line in enumerate([[("a", "X"), ("b", "Y")], *lines])})


def symbols(line, tagged):
    return [f"{word}|{tag}" if tagged else word for word, tag in line]


def nist(line, tagged):
    """Written by hand after sclite's rules, so as not to lean on the writers."""
    escaped = (one.replace(";", "\\;") + "*" * (len(one) > 1 and one[-1] == "*") for one in symbols(line, tagged))
    return ["\\" * one.startswith("**") + one for one in escaped]


def as_text(side, tagged):
    return "".join(" ".join([id, *symbols(line, tagged)]) + "\n" for id, line in side.items())


def as_trn(side, tagged):
    return "".join(" ".join([*nist(line, tagged), f"({id})"]) + "\n" for id, line in side.items())


def as_ctm(side, tagged):
    """`@` stands for no word, and so keeps an empty utterance."""
    lines = {id: nist(line, tagged) or ["@"] for id, line in side.items()}
    return "".join(f"{id} 1 {at // 2}.5 0.{9 - at} {word}\n" for id in lines for at, word in enumerate(lines[id]))


def as_stm(side, tagged):
    """One recording, with ten seconds for each utterance."""
    lines = enumerate(side.values())
    return "".join(f"r 1 s {n}0 {n + 1}0 <o,f> {' '.join(nist(line, tagged))}\n" for n, line in lines)


def as_recording(side, tagged):
    """A CTM for that recording. Each utterance's last word runs far into the next one's time."""
    lines = [nist(line, tagged) for line in side.values()]
    return "".join(
        f"r 1 {n}{at}.0 {2 * (9.9 - at) if at == len(line) - 1 else 1:.1f} {word}\n"
        for n, line in enumerate(lines)
        for at, word in enumerate(line)
    )


def as_jsonl(side, tagged):
    return "".join(json.dumps({"id": id, "text": " ".join(symbols(line, tagged))}) + "\n" for id, line in side.items())


def as_conllu(side, tagged):
    def rows(line):
        return "".join(
            f"{at}\t{word}\t_\t_\t{tag if tagged else '_'}\t_\t_\t_\t_\t_\n" for at, (word, tag) in enumerate(line, 1)
        )

    return "".join(f"# sent_id = {id}\n{rows(line)}\n" for id, line in side.items())


def write(path, content):
    path.write_text(content, encoding="utf-8")
    return path


def transcripts(folder, side, tagged):
    folder.mkdir()
    writers = {"text": as_text, "trn": as_trn, "ctm": as_ctm, "jsonl": as_jsonl, "conllu": as_conllu}
    return {name: write(folder / name, writer(side, tagged)) for name, writer in writers.items()} | {
        "strings": {id: " ".join(symbols(line, tagged)) for id, line in side.items()},
        "lists": {id: symbols(line, tagged) for id, line in side.items()},
        "utterances": [
            Utterance(id, [word for word, _ in line], [tag for _, tag in line] if tagged else None)
            for id, line in side.items()
        ],
    }


def lattices(folder, side, tagged):
    """One path each, with two frames for a word."""
    folder.mkdir()
    vocabulary = list(dict.fromkeys(symbol for line in side.values() for symbol in symbols(line, tagged)))
    write(folder / "words.txt", table(*vocabulary))
    graphs = {id: chain(*(vocabulary.index(one) + 1 for one in symbols(line, tagged))) for id, line in side.items()}
    (folder / "lat").write_bytes(b"".join(graph.binary(id) for id, graph in graphs.items()))
    return folder / "lat"


def has(side, *words):
    return any(word in words for line in side.values() for word, _ in line)


def counts(ref, hyp, options):
    """By unit and measure. A --tokens that does not go with the words or options is refused in every format."""
    try:
        result = quietly(latscore.score, ref, hyp, **options)
    except latscore.InputError as error:
        if "--tokens" not in str(error):
            raise
        return REFUSED
    return {id: dict(scores) for id, scores in result.by_utterance().items()}


@SETTINGS
@given(sides([*ORDINARY, *AWKWARD, "(uh)"]), sides([*ORDINARY, *AWKWARD, "(uh)"]), st.booleans(), OPTIONS)
def test_the_same_words_score_the_same_in_any_format(tmp_path_factory, ref, hyp, tagged, options):
    folder = tmp_path_factory.mktemp("law")
    refs, hyps = transcripts(folder / "ref", ref, tagged), transcripts(folder / "hyp", hyp, tagged)
    hyps["lattice"] = lattices(folder / "lattices", hyp, tagged)
    expected = counts(refs["text"], hyps["text"], options)
    if options.get("optional_words") and has(hyp, "(uh)") and expected != REFUSED:
        with pytest.warns(latscore.InputWarning) as caught:
            latscore.score(refs["text"], hyps.pop("lattice"), **options)
        assert any("cannot be optional" in str(one.message) for one in caught)
    if options.get("documents"):  # A CTM says that each id is a recording, and so a document of its own.
        del refs["ctm"], hyps["ctm"]
    for name, carrier in hyps.items():
        assert counts(refs["text"], carrier, options) == expected, f"hypothesis as {name}"
    for name, carrier in refs.items():
        assert counts(carrier, hyps["text"], options) == expected, f"reference as {name}"
    if not options.get("documents"):  # A CTM does not say where sentences end.
        timed = write(folder / "stm", as_stm(ref, tagged)), write(folder / "ctm", as_recording(hyp, tagged))
        assert list(counts(*timed, options).values()) == list(expected.values()), "STM and CTM"


def written_with_warnings(function, *arguments, **keywords):
    """The corpus, and whether a warning named the output."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        corpus = function(*arguments, **keywords)
    return corpus, any(str(keywords["output"]) in str(one.message) for one in caught)


def only(keys, by_id):
    return {id: {key: scores[key] for key in keys if key in scores} for id, scores in by_id.items()}


@SETTINGS
@given(
    sides(ORDINARY),
    sides(ORDINARY + AWKWARD) | sides(ORDINARY + AWKWARD + UNWRITABLE),
    st.booleans(),
    OPTIONS,
    st.sampled_from([0.01, 0.03, 0.0125]),
)
def test_what_paths_writes_reads_back_or_warns(tmp_path_factory, ref, hyp, tagged, options, shift):
    folder = tmp_path_factory.mktemp("law")
    ref, source = write(folder / "ref", as_conllu(ref, tagged)), lattices(folder / "lattices", hyp, tagged)
    expected = counts(ref, source, options)
    reading = {name: options[name] for name in options.keys() - {"align", "cer", "documents", "missing"}}
    reading = reading if REPEATABLE.issuperset(reading) else {}
    for format in ["text", "trn", "conllu", "jsonl"] + ["pos"] * tagged + ["ctm"] * ("documents" not in options):
        output = folder / format
        corpus, warned = written_with_warnings(
            latscore.paths, source, format=format, output=output, frame_shift=shift, **reading
        )
        if warned:
            lossless = {*ORDINARY, *AWKWARD}.issuperset(word for line in hyp.values() for word, _ in line)
            empty = format == "ctm" and not all(one.words for one in corpus.values())
            untagged = format in ("text", "trn", "ctm") and tagged and has(hyp, "isn't")  # Its tag kept it whole.
            assert not lossless or empty or untagged or "spell_numbers" in reading, format
            continue
        if options.get("optional_words") and has(hyp, "(uh)", "(u1)"):  # Scoring the lattice warns of these.
            continue
        keys = ["wer", "ser", "cer"] + ["pos_wer", "pos"] * (format in ("conllu", "jsonl", "pos"))
        assert only(keys, counts(ref, output, options)) == only(keys, expected), format
        if format == "ctm":
            for id, one in quietly(latscore.read_corpus, output).items():
                assert sum(one.times, ()) == pytest.approx(sum(corpus[id].times, ()), abs=1e-6)


@settings(SETTINGS, max_examples=SETTINGS.max_examples // 6)  # Each loads a model.
@given(sides(ORDINARY), sides(ORDINARY + AWKWARD + UNWRITABLE))
def test_what_annotate_writes_reads_back_or_warns(tmp_path_factory, ref, hyp):
    folder = tmp_path_factory.mktemp("law")
    model = {"parser": ROOT / "tests/data/version-1.model"}
    ref = quietly(latscore.annotate, write(folder / "ref", as_conllu(ref, False)), **model)
    hyp = write(folder / "hyp", as_conllu(hyp, False))
    for format in ("conllu", "jsonl", "pos"):
        corpus, warned = written_with_warnings(latscore.annotate, hyp, format=format, output=folder / format, **model)
        keys = ["wer", "pos_wer", "pos"] + ["uas", "las"] * (format != "pos")
        assert warned or only(keys, counts(ref, folder / format, {})) == only(keys, counts(ref, corpus, {})), format
