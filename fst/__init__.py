"""Speech lattices as weighted automata: read them, and find their best and oracle paths.

The names in `__all__` are the public API. The modules below this package are private.
"""

from typing import TYPE_CHECKING

from fst.errors import InputError, InputWarning
from fst.lazy import exports

__all__ = [
    "InputError",
    "InputWarning",
    "Lattice",
    "Path",
    "SymbolTable",
    "best_path",
    "oracle_path",
    "read_lattices",
]

if TYPE_CHECKING:
    from fst.formats.reader import read_lattices
    from fst.lattice import Lattice, Path
    from fst.search.best import best_path
    from fst.search.oracle import oracle_path
    from fst.symbols import SymbolTable
else:
    __getattr__, __dir__ = exports(
        globals(),
        {
            "Lattice": "fst.lattice",
            "Path": "fst.lattice",
            "SymbolTable": "fst.symbols",
            "best_path": "fst.search.best",
            "oracle_path": "fst.search.oracle",
            "read_lattices": "fst.formats.reader",
        },
    )
