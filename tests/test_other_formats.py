"""SLF, Sphinx, PLF, OpenFst, k2, confusion networks and n-best lists."""

import contextlib
import gzip
import math
import struct
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fst
import latscore
from fst import streams
from helpers import INF, graphs, table

pytestmark = pytest.mark.filterwarnings("ignore:.*(acoustic scores alone|give no LM scale)")

BYTELOG = 1024 * math.log(1.0001)

# In each, `a b` costs 2 and `a c` costs 3.
SAMPLES = {
    "slf": "VERSION=1.0\nlmscale=2\nN=3 L=3\nI=0 t=0\nI=1 t=0.1\nI=2 t=0.3\n"
    "J=0 S=0 E=1 W=a a=-1\nJ=1 S=1 E=2 W=b l=-0.5\nJ=2 S=1 E=2 W=c a=-2\n",
    "slf on nodes": "# words on nodes\nstart=7\nend=0\nNODES=4\n\nLINKS=4\nI=0 WORD=!NULL\nI=7 W=a\nI=1 W=b\nI=2 W=c\n"
    "J=0 START=7 END=1 acoustic=-2\nJ=1 S=7 E=2 a=-3\nJ=2 S=1 E=0\nJ=3 S=2 E=0\n",
    "sphinx": f"# -logbase {math.e!r}\nFrames 9\n#\nNodes 4 (...)\n0 </s> 8 8 8\n1 b(2) 4 7 7\n2 c 4 7 7 ; 0\n"
    "3 a 0 3 3\n"
    "Initial 3\nFinal 0\nBestSegAscr 0 (...)\nEdges (...)\n3 1 -1\n3 2 -1\n1 0 -1\n2 0 -2\nEnd\n",
    "plf": "((('a', -1, 1),),(('b', -1, 1),(\"c\", -1.5, -0.5, 1),),)\n",
    "acceptor": "5 1 a\n1 2 b 1.5\n2 0.5\n1 2 c 2.5\n",
    "transducer": "0 Infinity\n0 1 x a 1\n1 2 y b 1\n1 2 y c 2.\n2\n",
    "k2": "0 1 9 1 -1\n1 2 9 2 -0.5\n1 2 9 3 -1.5\n2 3 -1 -1 -0.5\n3\n",
    "k2 ragged": "0 1 9 [ 1 2 ] -2\n0 2 9 [ 1 ] -1\n1 3 -1 [ -1 ] 0\n2 1 9 [ 3 ] -2\n3\n",
    "mesh": f"name u\nnumaligns 2\nposterior 2\nalign 0 a {2 / math.e} *DELETE* 1e-9\ninfo 0 a\n"
    f"align 1 b {2 / math.e} c {2 / math.e**2}\n",
    "srilm-nbest": f"{-2 / math.log(10)} {-1 / math.log(10)} 2 a c\n{-2 / math.log(10)} 0 2 a b\n",
    "srilm-nbest by Decipher": f"NBestList1.0\n({-2 / BYTELOG}) a b\n({-3 / BYTELOG}) a c\n",
    "sphinx-nbest": f"# logbase {math.e!r}\nT -2 A -1 L 0 0 0 0 <s> 1 0 0 a 2 0 0 b(2) 3\n"
    "T -3 A -1 L 0 1 0 0 a 2 0 0 c 3\nEnd; best -2\n",
    "moses-nbest": "0 ||| a b ||| lm= -9 ||| -2\n0 ||| a c ||| lm= -9 ||| -3\n",
    "jsonl-nbest": '{"id": "u", "texts": ["a c", " a  b", "a b"], "scores": [-3, -2, -5]}\n',
    "sausages": f"u [ 1 {1 / math.e} ] [ 0 1 ] [ 2 {1 / math.e} 3 {1 / math.e**2} ]\n",
}
ABC = fst.SymbolTable(["<eps>", "a", "b", "c"])


def ranked(name, words=None, n=2, **options):
    lattice = next(fst.read_lattices(name, words, **options))
    paths = fst.nbest_paths(lattice, n)
    return [(" ".join(lattice.symbols[label] for label in path.labels), round(path.cost, 3)) for path in paths]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "resave",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").rstrip().encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_each_format_is_found_by_content(write, name, resave):
    assert ranked(write("file", resave(SAMPLES[name])), ABC) == [("a b", 2), ("a c", 3)]


@pytest.mark.parametrize(
    "name", ["slf", "slf on nodes", "sphinx", "plf", "k2", "mesh", "sausages", "sphinx-nbest", "jsonl-nbest"]
)
def test_a_file_that_is_cut_short_is_refused(write, name):
    text = SAMPLES[name].rstrip()
    with pytest.raises(fst.InputError):
        ranked(write("file", text[: text.rfind("\n") if "\n" in text else -4]), ABC, format=name.split()[0])


@given(
    st.sampled_from(list(SAMPLES)),
    st.lists(
        st.tuples(
            st.integers(0, 999), st.binary(max_size=2) | st.sampled_from([b"=", b"-", b"9e999", b"\n", b'"', b"0"])
        ),
        max_size=3,
    ),
    st.integers(0, 40),
)
def test_random_damage_gives_lattices_or_an_input_error(tmp_path_factory, name, changes, cut):
    check_damaged(tmp_path_factory, SAMPLES[name].encode(), changes, cut)


def check_damaged(tmp_path_factory, original, changes, cut):
    data, path = bytearray(original), tmp_path_factory.getbasetemp() / "damaged"
    for position, text in changes:
        data[position % len(data) : position % len(data) + 1] = text
    path.write_bytes(data[: len(data) - max(0, cut - 20)])
    with contextlib.suppress(fst.InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", fst.InputWarning)
        for lattice in fst.read_lattices(path):
            assert (
                (fst.oracle_path(lattice, [1]) is None) == (fst.best_path(lattice) is None) == (not lattice.num_states)
            )


def test_a_files_scales_hold_until_the_user_replaces_them(write):
    write("u.slf", SAMPLES["slf"].replace("lmscale=2", "base=10 lmscale=2 wdpenalty=-0.25silpenalty=0"))

    def cost(**weights):
        return latscore.paths("u.slf", **weights)["u"].costs.total / math.log(10)

    assert [cost(), cost(wip=0), cost(lmwt=4), cost(lmwt=4, wip=0)] == pytest.approx([2.5, 2, 1, 0.75])
    assert "lmwt=own wip=own" in latscore.score({"u": "a b"}, "u.slf").signature
    assert latscore.score({"u": "a b"}, fst.read_lattices("u.slf")).paths == latscore.score({"u": "a b"}, "u.slf").paths
    with pytest.warns(fst.InputWarning, match="edge"):
        points = latscore.sweep({"u": "a b"}, "u.slf", lmwt=[1, 8], wip=0).points
    assert [point.scores["wer"].errors for point in points] == [0, 1]
    assert latscore.paths("u.slf")["u"].times == [(0, 0.1), (0.1, 0.2)]


def test_missing_scores_and_scales_are_pointed_out(write, command):
    assert "acoustic scores alone" in command("paths", write("a", SAMPLES["sphinx"])).err
    assert "--lmwt" in command("paths", write("b", SAMPLES["slf"].replace("lmscale=2\n", ""))).err
    assert command("paths", "b", "--lmwt", "12").err == ""


def test_slf_quotes_and_escapes(write):
    words = [r"caf\303\251", '"new york"', "'em", "didn't", r"\"x", '"!NULL"', "!SENT_END", "7"]
    links = "".join(f"J={n} S={n} E={n + 1} W={word} v=0.0\n" for n, word in enumerate(words))
    (found,) = latscore.paths(write("a.b.slf.gz", f"N=9 L=8\n{links}")).values()
    assert (found.id, found.words) == ("a.b", ("café", "new york", "'em", "didn't", '"x', "7"))


def test_slf_lattices_follow_one_another_across_batches(write, monkeypatch):
    monkeypatch.setattr(streams, "BATCH_BYTES", 1)
    write("all", "".join(f"UTTERANCE=u{n}\n{SAMPLES['slf']}\n" for n in range(1500)))
    assert [(one.key, one.num_arcs) for one in fst.read_lattices("all")] == [(f"u{n}", 5) for n in range(1500)]


def test_slf_sub_lattices(write):
    part = "SUBLAT=x\nN=2 L=2\nI=0\nI=1\nJ=0 S=0 E=1 W=b l=-1\nJ=1 S=0 E=1 W=c l=-2\n.\n"
    main = "N=3 L=2\nI=0 W=a\nI=1 L=x\nI=2 L=x\nJ=0 S=0 E=1\nJ=1 S=1 E=2\n"
    assert ranked(write("f", f"VERSION=1.0\n{part}{main}"), n=4)[::3] == [("a b b", 2), ("a c c", 4)]


def test_lists_without_scores_go_by_rank(write):
    assert ranked(write("a", '{"audio_filepath": "u", "nbest": ["b", "", "a"]}'), n=3) == [("b", 0), ("", 1), ("a", 2)]
    assert ranked(write("b", "u-x-10 a\nv-1 c\nu-x-9 b\n"), format="kaldi-nbest") == [("b", 8), ("a", 9)]


def test_four_whole_numbers_need_the_users_word(write):
    write("f", "0 1 1 2\n1\n")
    with pytest.raises(fst.InputError, match="openfst-acceptor or openfst-transducer"):
        ranked("f", ABC)
    assert [ranked("f", ABC, format=f"openfst-{kind}") for kind in ("acceptor", "transducer")] == [
        [("a", 2)],
        [("b", 0)],
    ]


@pytest.mark.parametrize("kind", ["vector", "const", "log64", "text", "sttable", "stlist"])
@given(graphs())
def test_what_pywrapfst_writes(tmp_path_factory, kind, graph):
    pywrapfst = pytest.importorskip("pywrapfst")
    path, machine = (
        str(tmp_path_factory.getbasetemp() / "machine"),
        graph.lattice(symbols=fst.SymbolTable(["<eps>", *"abcd"])).to_pynini(2),
    )
    if kind.startswith("st"):
        writer = pywrapfst.FarWriter.create(path, far_type=kind)
        writer["machine"] = writer["other"] = machine
        del writer
    elif kind == "text":
        with open(path, "w") as file:
            file.write(machine.print() or "0 Infinity\n")
    else:
        (pywrapfst.arcmap(machine, map_type="to_log64") if kind == "log64" else pywrapfst.convert(machine, kind)).write(
            path
        )
    lattices = list(fst.read_lattices(path, format="openfst"))
    assert [one.key for one in lattices] == ["machine", "other"][: 1 + kind.startswith("st")]
    found = {
        "".join(lattices[-1].symbols[x] for x in one.labels): one.cost for one in fst.nbest_paths(lattices[-1], 10_000)
    }
    expected = {}
    for labels, cost in graph.paths(2):
        expected[text] = min(cost, expected.get(text := "".join(" abcd"[x] for x in labels), INF))
    assert found == pytest.approx(expected, abs=1e-4)


def binary_fst(states=2):
    header = struct.pack("<ii6si8siiQqqq", 0x7EB2FDD6, 6, b"vector", 8, b"standard", 2, 0, 3, 0, states, 0)
    return header + struct.pack("<fqiifi", INF, 1, 1, 1, 0.5, 1) + struct.pack("<fq", 0, 0)


def test_a_binary_fst_cut_anywhere_or_claiming_too_much_is_refused(write):
    write("words.txt", table("a"))
    assert ranked(write("f", binary_fst())) == [("a", 0.5)]
    for data in [
        binary_fst(2**40),
        binary_fst(40_000_000),
        *(binary_fst()[:size] for size in range(4, len(binary_fst()))),
    ]:
        with pytest.raises(fst.InputError, match=r"cut short|over 50,000,000"):
            ranked(write("f", data))


@given(st.lists(st.tuples(st.integers(0, 999), st.binary(min_size=1, max_size=1)), max_size=3), st.integers(0, 40))
def test_random_damage_to_a_binary_fst(tmp_path_factory, changes, cut):
    check_damaged(tmp_path_factory, binary_fst(), changes, cut)


@pytest.mark.parametrize(
    ("name", "words", "cost"),
    [
        ("slf/theanolm/lattice.slf", "it didn't elaborate", 22670.692),
        ("slf/sphinx4/correct.slf", "the green one right in the middle", 26671.002),
        ("slf/sphinx3/pittsburgh.littleendian.slf", "P I T T S B U R G H", 1556.44),
        ("slf/multisphinx/050c0103.slf", "CONSTRUCTION", 6358.036),
        ("sphinx-lat/pocketsphinx/unreachable.lat", "test", 0.002),
        ("sphinx-lat/sphinx3/pittsburgh.lat.gz", "P I T T S B U R G H", 1148.483),
        ("nbest/sphinx3/pittsburgh.nbest", "P I T T S B U R G H", 5662826 * math.log(1.0003)),
        ("openfst/sphinx4/nsp.fst.txt", "a c", 10),
    ],
)
def test_real_best_paths_equal_openfsts(shared, name, words, cost):
    ((found, total),) = ranked(shared / "wild" / name, n=1)
    assert (found[: len(words)], total) == (words, pytest.approx(cost, abs=0.01))


@pytest.mark.parametrize("folder", ["slf", "sphinx-lat"])
@pytest.mark.filterwarnings("ignore:.*not read, as they are not lattices")
def test_real_pocketsphinx_lattices(shared, folder):
    folder = shared / "wild" / folder / "pocketsphinx-librivox"
    ref = {line.split()[-1][1:-1]: line.split()[1:-2] for line in (folder / "transcription").read_text().splitlines()}
    assert [one.costs.total for one in latscore.paths(folder).values()] == pytest.approx(
        [1613.539, 623.482, 1261.710, 1246.760, 717.174], abs=0.01
    )
    assert [one["wer"].errors for one in latscore.score(ref, folder).by_utterance("oracle").values()] == [4, 0, 2, 1, 0]


def test_real_plf(shared):
    stem = shared / "wild/plf/fisher-callhome/callhome_evltest"
    ref = dict(enumerate(stem.with_suffix(".oracle.txt").read_text().splitlines(), 1))
    paths = latscore.score(ref, stem.with_suffix(".plf")).paths
    assert [(one["wer"].errors, one["wer"].ref) for one in paths.values()] == [(715, 1475), (460, 1475)]


@pytest.mark.parametrize(
    "name", ["../fstalign/oracle_1.hyp.fst", "oracle_1.const.fst", "oracle_1.const-aligned.fst", "oracle_1.log64.fst",
             "oracle_1.with-symbols.fst", "oracle_1.fst.txt", "two.stlist.far", "two.sttable.far"],
)  # fmt: skip
def test_real_fsts(shared, name):
    folder = shared / "wild/openfst"
    words = fst.SymbolTable.read(folder / "fstalign/oracle_1.symbols.txt")
    *_, lattice = fst.read_lattices(folder / "converted" / name, words)
    assert (
        fst.oracle_path(
            lattice, list(map(words.find, (folder / "fstalign/oracle_1.ref.txt").read_text().split()))
        ).errors
        == 1
    )


def test_real_confusion_networks_and_the_acoustic_only_pitfall(shared, command):
    forms, words = shared / "kaldi/forms", shared / "kaldi/exp/joint/graph/words.txt"
    consensus = [fst.mbr_decode(one).labels for one in fst.read_lattices(forms / "compact.ark", words)]
    assert [fst.best_path(one).labels for one in fst.read_lattices(forms / "sausages.txt", words)] == consensus
    case = shared / "pitfalls/acoustic-only-lattice"
    outcome = command("score", case / "ref.txt", case / "u1.lat", "--json")
    assert [one["wer"]["errors"] for one in outcome.json["paths"].values()] == [1, 0]
    assert "acoustic scores alone" in outcome.err
