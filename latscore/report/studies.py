"""The results other than scores and comparisons, and the tables of each."""

from __future__ import annotations

from fst.errors import InputError
from latscore.analysis.enrichment import EnrichResult
from latscore.analysis.frames import FramesResult
from latscore.analysis.lattice_info import InfoResult
from latscore.analysis.oracle import OracleResult
from latscore.analysis.sweep import SweepResult
from latscore.report.blocks import Block
from latscore.report.enrich_tables import enrich_blocks
from latscore.report.frame_tables import frame_blocks
from latscore.report.lattice_tables import info_blocks, oracle_blocks, points_table, sweep_blocks

Study = SweepResult | OracleResult | InfoResult | FramesResult | EnrichResult


def blocks(result: Study, *, whole: bool, per_utterance: bool) -> list[Block]:
    if isinstance(result, SweepResult):
        return [*sweep_blocks(result), *([points_table(result)] if whole else [])]
    if isinstance(result, OracleResult):
        return oracle_blocks(result)
    if isinstance(result, FramesResult):
        return frame_blocks(result)
    if isinstance(result, InfoResult):
        return info_blocks(result, per_utterance=per_utterance)
    return enrich_blocks(result, whole=whole)


def with_page(result: Study) -> SweepResult | OracleResult:
    if isinstance(result, InfoResult | FramesResult):
        what = "lattice sizes" if isinstance(result, InfoResult) else "frame scores"
        raise InputError(cause=f"{what} have no HTML report", remedy="choose another format")
    if isinstance(result, EnrichResult):
        raise InputError(cause="the `enrich` commands have no HTML report", remedy="choose another format")
    return result
