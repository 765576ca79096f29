"""An n-best list that `paths` wrote takes weights as its lattice does."""

import json
from itertools import product
from pathlib import Path

import pytest

import fst
import latscore

LATTICE = "u\n0 1 a 1,10,\n1 2 b 1,10,\n0 2 ab 3,16,\n0 2 c 0.5,50,\n2\n\n"


def totals(hyp, **weights):
    return {one.text: pytest.approx(one.costs.total) for one in latscore.paths(hyp, nbest=3, **weights).values()}


@pytest.mark.parametrize(("lmwt", "wip"), list(product([None, 2], [None, 0, 1])))
def test_each_weight_replaces_that_of_the_run_that_wrote_it(write, lmwt, wip):
    latscore.paths(write("lat", LATTICE), nbest=3, lmwt=4, wip=1, format="jsonl", output="list")
    scale, penalty = lmwt or 4, 1 if wip is None else wip
    expected = {"a b": 2 + 20 / scale + 2 * penalty, "ab": 3 + 16 / scale + penalty, "c": 0.5 + 50 / scale + penalty}
    assert totals("list", lmwt=lmwt, wip=wip) == expected
    assert totals(fst.read_lattices("list"), lmwt=lmwt, wip=wip) == expected


def test_a_list_that_lacks_its_lm_weight_warns_only_where_that_matters(write, command):
    lines = command("paths", write("lat", LATTICE), "--nbest", 3, "--wip", 1, "--format", "jsonl").out.splitlines()
    Path("list").write_text(
        "".join(json.dumps(json.loads(line)).replace(', "lmwt": 10.0', "") + "\n" for line in lines)
    )
    assert command("paths", "list").err == command("paths", "list", "--lmwt", 2, "--wip", 0).err == ""
    assert "taken to be 10" in command("paths", "list", "--lmwt", 2).err


def test_scales_that_are_in_the_costs_for_good_are_named_when_others_are_given(write, command):
    write("u", "lmscale=12\nN=2 L=1\nJ=0 S=0 E=1 W=a l=-1 a=-5\n")
    command("paths", "u", "--nbest", 2, "--format", "jsonl", "-o", "list")
    assert command("paths", "list").err == ""
    assert "other weights cannot replace them" in command("paths", "list", "--lmwt", 2).err
