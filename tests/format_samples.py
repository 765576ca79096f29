"""One small lattice in each format."""

import math
import struct

import fst
from helpers import INF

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
    "srilm-nbest with times": "NBestList2.0\n"
    + "".join(
        f"({-cost / BYTELOG}) a ( st: 0 et: 0.1 g: 0 a: -3 ) {word} ( st: 0.2 et: 0.3 g: -1 a: -4 )\n"
        for word, cost in (("b", 2), ("c", 3))
    ),
    "kaldi": "u \n0\t1\t1\t0,10,7_7\n1\t2\t2\t1,0,7\n1\t2\t3\t1,10,\n2\n\n",
    "sphinx-nbest": f"# logbase {math.e!r}\nT -2 A -1 L 0 0 0 0 <s> 1 0 0 a 2 0 0 b(2) 3\n"
    "T -3 A -1 L 0 1 0 0 a 2 0 0 c 3\nEnd; best -2\n",
    "moses-nbest": "0 ||| a b ||| lm= -9 ||| -2\n0 ||| a c ||| lm= -9 ||| -3\n",
    "jsonl-nbest": '{"id": "u", "texts": ["a c", " a  b", "a b"], "scores": [-3, -2, -5]}\n',
    "jsonl-nbest of pairs": '{"id": "u", "nbest": [["a c", -3], ["a b", -2]]}\n',
    "sausages": f"u [ 1 {1 / math.e} ] [ 0 1 ] [ 2 {1 / math.e} 3 {1 / math.e**2} ]\n",
}
ABC = fst.SymbolTable(["<eps>", "a", "b", "c"])


def binary_fst(states=2):
    header = struct.pack("<ii6si8siiQqqq", 0x7EB2FDD6, 6, b"vector", 8, b"standard", 2, 0, 3, 0, states, 0)
    return header + struct.pack("<fqiifi", INF, 1, 1, 1, 0.5, 1) + struct.pack("<fq", 0, 0)


def ranked(name, words=None, n=2, **options):
    lattice = next(fst.read_lattices(name, words, **options))
    paths = fst.nbest_paths(lattice, n)
    return [(" ".join(lattice.symbols[label] for label in path.labels), round(path.cost, 3)) for path in paths]
