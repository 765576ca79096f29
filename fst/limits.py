"""Sizes beyond which input is refused. Each is far above real use and is stated in the manual."""

MAX_ARCS = 50_000_000
"""Arcs, and likewise states, in one lattice."""

MAX_LINE = 16 * 2**20
"""Bytes in one line of text."""

MAX_ORACLE_CELLS = 250_000_000
"""Lattice states times reference positions in one oracle or minimum Bayes risk search. A cell takes 16 bytes."""

MAX_NBEST = 1_000_000
MAX_NBEST_ITEMS = 1 << 24
"""States reached and arcs listed in one n-best search. Each takes about 100 bytes."""
