import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import latscore
from helpers import EXAMPLES, ROOT
from latscore.cli import cli
from latscore.cli.console import run

settings.register_profile(
    "fixed", derandomize=True, deadline=None, database=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
settings.load_profile("fixed")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["LATSCORE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared/data"
    if not folder.is_dir():
        pytest.skip("the real data is not in ../shared/data")
    return folder


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Work in an empty folder, and write files there."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *phrases):
        """Assert the contract for bad input: status 2, no output, and one error line with these phrases."""
        assert (self.status, self.out) == (2, "")
        (line,) = [line for line in self.err.splitlines() if line.lower().startswith("error: ")]
        for phrase in phrases:
            assert phrase in line


@pytest.fixture
def command(capsys):
    """Run the command line in this process."""

    def command(*arguments):
        status = run(cli, [str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return command


@pytest.fixture(scope="session")
def small_treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "small.conllu"
    path.write_text("\n\n".join((EXAMPLES / "treebank/train.conllu").read_text().split("\n\n")[:100]) + "\n\n")
    return path


@pytest.fixture(scope="session")
def model(small_treebank):
    """A parser and its tagger."""
    return latscore.train("parser", small_treebank, small_treebank.with_name("small.model"))
