"""No message names a flag that the command lacks, and following a message's advice gives the right number."""

import ast
import re
import shlex
from pathlib import Path

import click
import pytest

import latscore
from helpers import EXAMPLES, ROOT
from latscore.cli import cli

REF = "u1 a b\nu2 c d\n"
SPELT = "u1\n0 1 a 0,0,1\n1 2 b 0,0,1\n2\n\nu2\n0 1 c 0,0,1\n1 2 d 0,0,1\n2\n\n"
# Both say what REF says, each by its own table. By the other's, one word of four is wrong.
IDS, WORDS = SPELT.translate(str.maketrans("abcd", "1234")), "<eps> 0\na 1\nb 2\nc 3\nd 4\nx 5\n"
OTHER_IDS, OTHER_WORDS = SPELT.translate(str.maketrans("abcd", "1235")), "<eps> 0\na 1\nb 2\nc 3\nx 4\nd 5\n"
ACCEPTOR = "0 1 1 1\n1 2 2 2\n2\n"
PLAIN, WITH_IDS = "the cat sat\na dog ran\n", "u1 the cat sat\nu2 a dog ran\n"
MODEL = ROOT / "tests/data/version-1.model"


def slf(header="", last="J=1 S=1 E=2 W=d a=-20 l=0\nJ=2 S=1 E=2 W=x a=0 l=-3"):
    """By default it says `c d` at an LM scale over 20/3, and else `c x`."""
    return f"VERSION=1.0\nUTTERANCE=u2\n{header}N=3 L=3\nI=0\nI=1\nI=2\nJ=0 S=0 E=1 W=c a=0 l=0\n{last}\n"


def textgrid(**tiers):
    body = "".join(f'"IntervalTier"\n"{name}"\n0\n2\n1\n0\n2\n"{text}"\n' for name, text in tiers.items())
    return f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n2\n<exists>\n{len(tiers)}\n{body}'


def conllu(upos="_", xpos="_"):
    return f"# sent_id = u1\n1\ta\t_\t{upos}\t{xpos}\t_\t0\troot\t_\t_\n\n"


def advised(outcome, pattern, **values):
    """The arguments that a message advises, with values for its capitals."""
    found = re.search(pattern, outcome.err)
    assert found, outcome.err
    return [re.sub(r"\b[A-Z]+$", lambda name: values.get(name[0], name[0]), word) for word in shlex.split(found[1])]


@pytest.fixture
def wer(command):
    """The WER of `score`, or each system's of `compare`."""

    def wer(*arguments):
        found = command(*arguments, "--json").json
        if "systems" in found:
            return {name: one["paths"]["best"]["wer"]["percent"] for name, one in found["systems"].items()}
        return found["paths"]["best"]["wer"]["percent"]

    return wer


def _commands(command, name=""):
    if isinstance(command, click.Group):
        for own, one in command.commands.items():
            yield from _commands(one, f"{name} {own}".strip())
    else:
        yield name, {flag for one in command.params for flag in one.opts} | {"--help"}


def _texts():
    """Every string of the product but the docstrings, with {} for what an f-string fills in."""
    for path in [*(ROOT / "fst").rglob("*.py"), *(ROOT / "latscore").rglob("*.py")]:
        if "--" in (source := path.read_text(encoding="utf-8")):
            nodes = list(ast.walk(ast.parse(source)))
            skipped = {one.value for one in nodes if isinstance(one, ast.Expr)}
            for node in nodes:
                if isinstance(node, ast.JoinedStr):
                    skipped.update(node.values)
                    yield path, "".join(one.value if isinstance(one, ast.Constant) else "{}" for one in node.values)
                elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
                    yield path, node.value


def test_every_flag_in_a_message_exists_and_in_the_command_that_it_names():
    flags, flag = dict(_commands(cli)), r"(?<![\w-])--[a-z][a-z0-9-]*(?![a-z0-9{-])"
    known = set().union(*flags.values(), {"--print-args", "--version"})
    names = "|".join(sorted(flags, key=len, reverse=True))
    forms = [
        rf"`(?:latscore )?(?P<name>{names})\b[^`]*?(?P<flag>{flag})",
        rf"`(?P<name>{names})` (?:again with )?(?P<flag>{flag})",
        rf"(?P<flag>{flag}) (?:to|in) `(?P<name>{names})`",
    ]
    named, wrong = set(), []
    for path, text in _texts():
        named.update(found := re.findall(flag, text))
        wrong += [(path.name, one) for one in found if one not in known]
        uses = (use for form in forms for use in re.finditer(form, text))
        wrong += [(path.name, use[0]) for use in uses if use["flag"] not in flags[use["name"]]]
    assert not wrong
    assert len(named) > 50


def test_a_table_is_advised_for_one_system(write, command, wer):
    write("B/words.txt", OTHER_WORDS)
    run = "compare", write("ref", REF), "my A=" + write("A/lat", IDS), "B=" + write("B/lat", OTHER_IDS)
    flags = advised(command(*run), "with (--words '.*?')", FILE=write("a.words", WORDS))
    assert wer(*run, *flags) == {"my A": 0, "B": 0}
    assert "in place of" not in command(*run, *flags).err
    assert "B/lat: a.words is used in place of B/words.txt" in command(*run, "--words", "a.words").err


def test_one_table_for_lattices_that_all_find_another_is_taken_as_meant(write, command):
    write("words.txt", OTHER_WORDS)
    run = "compare", write("ref", REF), "A=" + write("a", IDS), "B=" + write("b", IDS)
    assert command(*run, "--words", write("right", WORDS)).err == ""


def test_a_table_that_proves_wrong_in_the_search_is_advised_for_one_system(write, command, wer):
    write("A/words.txt", WORDS), write("B/words.txt", OTHER_WORDS)
    command("lattice", "convert", write("A/lat", IDS), "-o", "A/lat.ark")
    write("A/words.txt", "<eps> 0\na 1\n")
    run = "compare", write("ref", REF), "B=" + write("B/lat", OTHER_IDS), "A=A/lat.ark"
    flags = advised(command(*run), r"pass (--words \S+) with", FILE=write("a.words", WORDS))
    assert wer(*run, *flags) == {"A": 0, "B": 0}


def test_a_format_is_advised_for_one_system(write, command, wer):
    run = "compare", write("ref", WITH_IDS), "A=" + write("a", PLAIN), "B=ref", "--documents"
    assert wer(*run, *advised(command(*run), "without an id, pass (.*?);")) == {"A": 0, "B": 0}
    assert "ref: it is read as lines without ids, so 'u1', 'u2' count" in command(*run, "--hyp-format", "lines").err

    run = "compare", write("ref", REF), "A=" + write("a", "u1-1 a b\nu1-2 a x\nu2-1 c x\nu2-2 c d\n"), "B=ref"
    assert wer(*run, *advised(command(*run), "n-best lists, pass (.*?);")) == {"A": 25, "B": 0}

    write("words.txt", WORDS)
    run = "compare", write("ref", "u1 a b\n"), "A=" + write("u1.txt", ACCEPTOR), "B=ref"
    outcome = command(*run)
    for pattern in ("pass (.*) or --", "acceptor or (--.*)"):
        assert wer(*run, *advised(outcome, pattern)) == {"A": 0, "B": 0}


def test_a_weight_is_advised_for_one_system(write, command, wer):
    run = "compare", write("ref", "u2 c d\n"), "A=" + write("a.slf", slf()), "B=" + write("b.slf", slf("lmscale=10\n"))
    flags = advised(command(*run), "a.slf: the SLF files give no LM scale.* with (.*)", W="2")
    assert wer(*run, *flags) == {"A": 50, "B": 0}


def test_a_column_is_advised_only_if_it_suits_the_other_tables(write, command, wer):
    b = write("b.csv", "id,hyp,text\nu1,a b,a b\nu2,c x,c d\n")
    run = "compare", write("ref", REF), "A=" + write("a.csv", "id,text,sentence\nu1,a b,q\nu2,c x,q\n"), f"B={b}"
    command(*run).refused("--columns hyp=NAME if that suits every system, or remove the others")
    assert "b.csv: 'text' is read as the hypothesis, though" in command(*run, "--columns", "hyp=text").err
    write("a.csv", "id,text\nu1,a b\nu2,c x\n")
    assert wer(*run) == {"A": 25, "B": 25}


def test_advice_on_the_references_tiers_speaks_of_the_hypothesis(write, command, wer):
    ref, hyp = textgrid(words="a b", notes="noise"), textgrid(words="a b", asr="a x")
    run = "score", write("t.TextGrid", ref), write("h/t.TextGrid", hyp)
    own, other = advised(command(*run), r"with (\S+) NAME,NAME"), advised(command(*run), r"hypothesis's with (\S+)")
    assert wer(*run, *own, "words", *other, "asr") == 50


def test_the_table_of_development_lattices_goes_beside_them(write, command, wer):
    write("test/words.txt", OTHER_WORDS)
    run = "score", write("ref", REF), write("test/lat", OTHER_IDS), "--dev", write("dev/lat", IDS), "--dev-ref", "ref"
    command(*run).refused("dev/lat", "--words if that suits the test set too, or put it beside them as words.txt")
    assert "is used in place of test/words.txt" in command(*run, "--words", write("dev.words", WORDS)).err
    write("dev/words.txt", WORDS)
    assert wer(*run) == 0


def test_the_development_set_is_mended_without_the_test_sets_flags(write, command, wer):
    test = "score", write("ref", REF), write("lat", SPELT)
    dev = "--dev", write("dev", SPELT.replace("u1", "the").replace("u2", "a")), "--dev-ref"
    outcome = command(*test, *dev, write("said", "the a b\na c d\n"))
    outcome.refused("if those words are ids, end the file's name in .text")
    assert "--" not in outcome.err
    assert wer(*test, *dev, Path("said").rename("said.text")) == 0

    command(*test, *dev, write("d.csv", "id,x\nthe,a b\n")).refused("the test set too, or rename it to `ref`")
    assert wer(*test, *dev, write("d.csv", "id,ref\nthe,a b\n")) == 0
    command("score", write("r.csv", "id,x\nu1,a\n"), "lat", *dev, "d.csv").refused("suits the development set too")
    command(*test, *dev, write("other", "v1 a\n")).refused("pass --documents if that suits the test set too")
    command(*test, "--dev", "ref", "--dev-ref", "dev").refused("the development reference cannot be lattices; give")
    command(*test, "--dev", write("plain", PLAIN), "--dev-ref", "ref").refused("lattices are needed")


def test_development_lattices_of_an_unclear_format_are_converted_first(write, command, wer):
    write("fst/words.txt", WORDS)
    run = "score", write("ref", REF), write("lat", SPELT), "--dev-ref", "ref", "--dev"
    flags = advised(command(*run, write("fst/u1.txt", ACCEPTOR)), r"pass (\S+ \S+) or .* in `lattice convert`")
    assert command("lattice", "convert", "fst/u1.txt", "-o", "fst/dev.ark", *flags).status == 0
    assert wer(*run, "fst/dev.ark") == 0


@pytest.mark.parametrize("unclear", ["train", "held"])
def test_no_format_is_advised_for_one_of_a_language_models_two_texts(write, command, unclear):
    run = "enrich", "lm", write("train", WITH_IDS), "--heldout", write("held", WITH_IDS), "--order", "2", "--json"
    right = command(*run).json["models"]
    outcome = command(*run[:2], *[write(unclear, PLAIN) if word == unclear else word for word in run[2:]])
    outcome.refused("start each with its id, such as utt1")
    assert "--" not in outcome.err
    assert "count as words" in command(*run, "--input-format", "lines").err
    write(unclear, "utt1 the cat sat\nutt2 a dog ran\n")
    assert command(*run).json["models"] == right


def test_ids_in_another_case_are_not_taken_for_other_segments(write, command, wer):
    run = "score", write("ref", REF), write("hyp", "U2 c d\nU1 A b\n")
    outcome = command(*run)
    outcome.refused("pass --fold-case, which also folds the words, or else rename them")
    assert "--documents" not in outcome.err + command("score", "ref", write("some", "u1 a b\nU2 c d\n")).err
    write("hyp", "u2 c d\nu1 A b\n")
    assert wer(*run) == 25


def test_advice_to_join_segments_says_how_they_are_placed(write, command, wer):
    command("score", write("ref", REF), write("hyp", "s1 a\n")).refused("--documents", "joined in the file's order")
    run = "score", write("ref.stm", "r 1 s 0 2 a b\nq 1 s 0 2 c d\n"), write("hyp", "h2 c d\nh1 a b\n")
    flags = advised(command(*run), r"name it after its recording and pass (\S+)")
    write("hyp", "q c d\nr a b\n")
    assert wer(*run, *flags) == 0


@pytest.mark.parametrize(
    ("lattice", "weights"),
    [
        (slf(), ["--lmwt", "2"]),
        (slf("lmscale=10\n", "J=1 S=1 E=2 W=d a=0 l=0\nJ=2 S=1 E=2 W=!NULL a=-5 l=0"), ["--wip", "6"]),
        ("u2\n0 1 c 0,0,\n1 2 d 0,20,\n1 2 x 3,0,\n2\n\n", ["--lmwt", "2", "--wip", "-0.5"]),
    ],
)
def test_a_converted_archive_scores_as_its_source_at_the_advised_weights(write, command, wer, lattice, weights):
    outcome = command("lattice", "convert", write("in", lattice), "-o", "out", "--format", "kaldi-text", *weights)
    flags, ref = advised(outcome, "score the archive with (.*)"), write("ref", "u2 c d\n")
    assert wer("score", ref, "out", *flags) == wer("score", ref, "in", *weights) == 50


def test_a_converted_archive_is_scored_with_its_own_table(write, command, wer):
    write("exp/graph/words.txt", OTHER_WORDS), write("exp/decode/log", ""), write("own/words.txt", WORDS)
    ref, convert = write("ref", REF), ("lattice", "convert", "-o", "exp/decode/lat.1.gz")
    for source in [write("spelt", SPELT), "--write-words", "new words"], [write("own/lat", IDS)]:
        flags = advised(command(*convert, *source), "score the archive with (.*)")
        assert wer("score", ref, "exp/decode", *flags) == 0
    assert "--words" not in command(*convert, "spelt", "--write-words", "exp/decode/words.txt").err
    assert wer("score", ref, "exp/decode") == 0


def test_tagged_lattices_are_scored_with_the_table_that_was_written_elsewhere(write, command, wer):
    pytest.importorskip("pynini")
    write("out/words.txt", OTHER_WORDS)
    tags = "--treebank", write("tagged", "t1 a|DT b|NN c|VB d|NN\n")
    outcome = command("enrich", "lattice", write("lat", SPELT), *tags, "-o", "out/lat.gz", "--write-words", "new")
    assert wer("score", write("ref", REF), "out/lat.gz", *advised(outcome, "score the new lattices with (.*)")) == 0


def test_a_word_with_a_space_is_written_without_a_table(write, command, wer):
    run = "lattice", "convert", write("in", slf("lmscale=10\n").replace("W=d", 'W="d e"')), "-o", "out"
    flags = advised(command(*run, "--write-words", "w"), r"leave out --write-words, and use (\S+ \S+)")
    assert command(*run, *flags).status == 0
    assert latscore.paths("out")["u2"].words == ("c", "d e")


@pytest.mark.parametrize(
    "run", ["score wav.scp ref --allow-commands", "enrich lm wav.scp", "train tagger wav.scp -o m"]
)
def test_commands_are_not_advised_for_a_transcript(write, command, run):
    write("ref", REF), write("wav.scp", "u1 sox a.wav -t wav - |\n")
    outcome = command(*run.split())
    outcome.refused("wav.scp: this is a script file", "give the words themselves")
    assert "--allow-commands" not in outcome.err


def test_a_tag_column_is_advised_only_where_it_can_help(write, command, wer):
    sides = write("x.conllu", conllu(xpos="DT")), write("u.conllu", conllu(upos="DET"))
    command("score", *sides, "--tags", "upos").refused("if all inputs have that column, or leave out --tags")
    assert wer("score", *sides) == 0
    assert "--tags" not in command("score", "x.conllu", write("hyp", "u1 a|DET\n")).err
    run = "score", write("both.conllu", conllu("DET", "DT")), "hyp"
    flags = advised(command(*run), "seem to differ; pass (.*?),")
    assert command(*run, *flags, "--json").json["paths"]["best"]["pos"]["f1"] == 100


def test_tags_that_a_trained_parser_does_not_know_are_replaced(write, command):
    run = "annotate", write("hyp", "u1 the|DET dog|NOUN\n"), "--parser", MODEL, "--format", "pos"
    own_tags = command("annotate", write("words", "u1 the dog\n"), "--tagger", MODEL, "--format", "pos").out
    assert command(*run, *advised(command(*run), r"with `annotate` (\S+)")).out == own_tags != ""


def test_numbers_are_spelt_in_the_texts_language(write, command, wer):
    run = "score", write("ref", "u1 vingt chiens et cinq chats\n"), write("hyp", "u1 20 chiens et 5 chats\n")
    outcome = command(*run)
    assert wer(*run, *advised(outcome, r"pass (\S+),"), *advised(outcome, "English, add (.*)", CODE="fr")) == 0


def test_notes_name_no_flag_that_the_command_lacks(write, command):
    ref, lattices = EXAMPLES / "roles/eval.conllu", EXAMPLES / "exp/word/decode_eval"
    notes = latscore.sweep(ref, lattices, lmwt=10, wip=0).notes
    assert ["--parser" in note for note in notes] == [True]
    scored = command("score", ref, write("hyp", "spk33-01 a\n"), "--save", "saved.json").err
    assert "(see --missing)" in scored
    assert "pass --roles" in scored
    for run in ["merge", "saved.json"], ["compare", "A=saved.json", "B=saved.json", "--resamples", "100"]:
        shown = command(*run).err
        assert "run `score` again with --roles" in shown
        assert "pass --" not in shown
    assert "--missing" not in command("merge", "saved.json").err


@pytest.mark.parametrize(
    ("run", "advice"),
    [
        ("lattice info lat --ref plain", "end the file's name in .text"),
        ("train tagger plain -o model", "end the file's name in .text"),
        ("merge saved.json --utt2spk latin", "save it as UTF-8"),
        (
            "compare ref A=lat B=ref --max-cells 1",
            "segments, or run `lattice prune --beam B` first, or raise --max-cells",
        ),
        ("lattice prune lat --beam 0 -o out --max-arcs 1", "raise --max-arcs, or decode again with a narrower beam"),
        ("compat score-kaldi . graph decode", "give as GRAPH the graph that produced these lattices"),
        ("lattice info lat --ref lat", "the arguments may be swapped: the reference comes first"),
    ],
)
def test_advice_is_left_where_a_command_lacks_the_usual_flag(write, command, run, advice):
    write("lat", SPELT), write("plain", PLAIN), write("latin", b"u1 s\xe9\nu2 s\n"), write("text", REF)
    write("graph/words.txt", "<eps> 0\na 1\n"), write("decode/lat.1.gz", IDS)
    latscore.score(write("ref", REF), "ref", save="saved.json")
    assert command(*run.split()).err.endswith(f"{advice}\n")


def test_a_function_is_advised_its_own_keyword(write):
    with pytest.raises(latscore.InputError, match="without an id, pass format='lines'"):
        latscore.read_corpus(write("plain", PLAIN))
    assert latscore.read_corpus("plain", format="lines")["1"].words == ("the", "cat", "sat")


def test_no_tag_is_suspected_without_a_separator(write, command):
    outcome = command("score", write("ref", REF), "ref", "--ignore", "zz", "--separator", "")
    assert outcome.err.endswith("no scored text has such a word\n")
