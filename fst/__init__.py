"""Speech lattices as weighted automata: read them, prune them and search them.

The names in `__all__` are the public API. The modules below this package are private.
"""

from typing import TYPE_CHECKING

from fst.errors import InputError, InputWarning
from fst.lazy import exports

__all__ = [
    "Consensus",
    "InputError",
    "InputWarning",
    "Lattice",
    "Path",
    "SymbolTable",
    "arc_posteriors",
    "best_path",
    "mbr_decode",
    "nbest_paths",
    "oracle_path",
    "prune",
    "read_lattices",
]

if TYPE_CHECKING:
    from fst.formats.reader import read_lattices
    from fst.lattice import Lattice, Path
    from fst.search.best import best_path
    from fst.search.mbr import Consensus, mbr_decode
    from fst.search.nbest import nbest_paths
    from fst.search.oracle import oracle_path
    from fst.search.posteriors import arc_posteriors
    from fst.search.pruning import prune
    from fst.symbols import SymbolTable
else:
    __getattr__, __dir__ = exports(
        globals(),
        {
            "Consensus": "fst.search.mbr",
            "Lattice": "fst.lattice",
            "Path": "fst.lattice",
            "SymbolTable": "fst.symbols",
            "arc_posteriors": "fst.search.posteriors",
            "best_path": "fst.search.best",
            "mbr_decode": "fst.search.mbr",
            "nbest_paths": "fst.search.nbest",
            "oracle_path": "fst.search.oracle",
            "prune": "fst.search.pruning",
            "read_lattices": "fst.formats.reader",
        },
    )
