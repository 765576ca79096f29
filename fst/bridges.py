"""Conversions to and from other libraries' graphs. They go arc by arc, and scoring never uses them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from fst.batch import Batch, Scale
from fst.errors import require
from fst.symbols import SymbolTable

if TYPE_CHECKING:
    import networkx


def to_pynini(batch: Batch, scale: Scale, symbols: SymbolTable | None) -> Any:
    pynini = require("pynini", "fst")
    arc_cost, final_cost = batch.costs(scale)
    machine = pynini.Fst()
    machine.add_states(len(final_cost))
    if len(final_cost):
        machine.set_start(0)
    for state, cost in enumerate(final_cost.tolist()):
        if cost < math.inf:
            machine.set_final(state, cost)
    columns = (batch.source.tolist(), batch.target.tolist(), batch.label.tolist(), arc_cost.tolist())
    for source, target, label, cost in zip(*columns, strict=True):
        machine.add_arc(source, pynini.Arc(label, label, cost, target))
    if symbols is not None:
        table = pynini.SymbolTable()
        for label, symbol in symbols.items():
            table.add_symbol(symbol, label)
        machine.set_input_symbols(table)
        machine.set_output_symbols(table)
    return machine


def from_pynini(machine: Any) -> tuple[list[tuple[float, ...]], dict[int, tuple[float]], SymbolTable | None]:
    """Arcs and final states for `Lattice.from_arcs`, and the output symbols."""
    states = list(machine.states()) if machine.start() >= 0 else []
    arcs: list[tuple[float, ...]] = [
        (state, arc.nextstate, arc.olabel, float(arc.weight)) for state in states for arc in machine.arcs(state)
    ]
    finals = {state: (float(machine.final(state)),) for state in states}
    table = machine.output_symbols()
    return arcs, finals, None if table is None else SymbolTable(dict(iter(table)))


def to_networkx(batch: Batch, symbols: SymbolTable | None) -> networkx.MultiDiGraph[int]:
    import networkx

    graph: networkx.MultiDiGraph[int] = networkx.MultiDiGraph(key=batch.keys[0])

    def weight(column: Any, index: int) -> dict[str, Any]:
        one = column[index]
        return {"graph_cost": float(one.graph), "acoustic_cost": float(one.acoustic), "frames": int(one.frames)}

    for state, cost in enumerate(batch.finals.graph.tolist()):
        graph.add_node(state, final=cost < math.inf, **(weight(batch.finals, state) if cost < math.inf else {}))
    columns = (batch.source.tolist(), batch.target.tolist(), batch.label.tolist())
    for arc, (source, target, label) in enumerate(zip(*columns, strict=True)):
        named = {} if symbols is None else {"symbol": symbols.get(label)}
        graph.add_edge(source, target, key=arc, label=label, **named, **weight(batch.arcs, arc))
    return graph
