"""The stand-ins for srleval, eval09.pl, srl-eval.pl and the UD scorer."""

from pathlib import Path

import pytest

CASES = {"srl-eval": 16}


@pytest.mark.parametrize(("scorer", "count"), CASES.items())
def test_the_originals_output(shared, command, monkeypatch, scorer, count):
    cases = sorted((shared / "scorers" / scorer).iterdir())
    assert len(cases) == count
    for case in cases:
        monkeypatch.chdir(case)
        outcome = command("compat", scorer, *Path("args").read_text().split())
        if Path("expected.status").exists():
            outcome.refused()
        else:
            assert (outcome.status, outcome.out) == (0, Path("expected.txt").read_bytes().decode()), case.name
