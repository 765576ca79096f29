"""A cache that cannot be read or written costs time, and never a result."""

import importlib
import sys
from pathlib import Path

import click
import pytest
from numba.core.caching import IndexDataCacheFile

from fst import InputError
from latscore.cli.console import run
from latscore.models import model_file


@pytest.fixture
def run_kernel(write, monkeypatch):
    """Define a kernel anew, as another process would, and call it. Tell whether its code came from the cache."""
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(Path("cache").absolute()))

    def call(step=None):
        if step:
            write("adding.py", f"from fst.jit import kernel\n@kernel\ndef add(x):\n    return x + {step}\n")
        sys.modules.pop("adding", None)
        importlib.invalidate_caches()
        add = importlib.import_module("adding").add
        return add(0), bool(add.stats.cache_hits)

    return call


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_damaged_machine_code_is_compiled_and_kept_again(run_kernel, ending):
    assert run_kernel(1) == (1, False)
    next(Path("cache").rglob(f"*.{ending}")).write_bytes(b"")
    assert [run_kernel(), run_kernel()] == [(1, False), (1, True)]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_file_with_one_wrong_bit_is_not_loaded(run_kernel, ending):
    run_kernel(1)
    path = next(Path("cache").rglob(f"*.{ending}"))
    for share in (0.05, 0.5, 0.95):
        data = bytearray(path.read_bytes())
        data[int(share * len(data))] ^= 1
        path.write_bytes(data)
        assert [run_kernel(), run_kernel()] == [(1, False), (1, True)]


def test_whole_code_of_an_older_version_is_not_loaded(run_kernel):
    run_kernel(1)
    older = (path := next(Path("cache").rglob("*.nbc"))).read_bytes()
    run_kernel(20)
    path.write_bytes(older)
    assert [run_kernel(), run_kernel()] == [(20, False), (20, True)]


def test_a_full_disk_leaves_no_older_code_in_use(run_kernel, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    run_kernel(1)
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [run_kernel(20), run_kernel()] == [(20, False), (20, False)]


@pytest.mark.parametrize("method", [0, 12, 14, 99])
def test_a_cached_model_with_a_wrong_compression_method_counts_as_damaged(write, method):
    model_file.save({"parser": model_file.Part("udpipe", {}, b"weights")}, "model")
    data = bytearray(Path("model").read_bytes())
    data[data.index(b"PK\1\2") + 10] = method
    with pytest.raises(InputError, match="damaged"):
        model_file.load(write("model", data))


@pytest.mark.parametrize("terminal", [True, False])
def test_a_run_that_compiles_says_so_once_on_a_terminal(run_kernel, capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for steps, notes in (([1, 22], terminal), ([None], 0)):
        assert run(click.Command("add", callback=lambda steps=steps: list(map(run_kernel, steps))), []) == 0
        assert capsys.readouterr().err.count("note: compiling") == notes
