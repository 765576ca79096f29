"""Choose the tables of a result, and write them in a format."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from fst.errors import InputError
from fst.lazy import later
from latscore.corpus.utterances import Traits, traits
from latscore.metrics.table import titled_for
from latscore.report import markup
from latscore.report.alignments import alignment_text
from latscore.report.json_output import json_text, with_details
from latscore.report.tables.blocks import Block, Paragraph, Table
from latscore.report.tables.groups import split
from latscore.report.tables.scored_paths import Details, Result, measures_of, noun_of, scored_paths
from latscore.report.tables.scores import detail_tables, interval_table, score_blocks
from latscore.report.terminal import terminal_text
from latscore.scoring.result import ScoreResult

if TYPE_CHECKING:
    from typing_extensions import TypeIs

    from latscore.report.page import html
    from latscore.report.tables import compare, studies
    from latscore.studies import comparison
else:  # They load matplotlib, and the code of all other commands.
    html, studies = later("latscore.report.page.html"), later("latscore.report.tables.studies")
    compare, comparison = later("latscore.report.tables.compare"), later("latscore.studies.comparison")

Reportable: TypeAlias = "Result | studies.Study"

_MARKUP = {"csv": markup.csv_text, "markdown": markup.markdown_text, "latex": markup.latex_text}


def report_text(result: Reportable, format: str, details: Details) -> str:
    with titled_for(result.signature):
        return _text(result, format, details)


def _is_scored(result: Reportable) -> TypeIs[Result]:
    return isinstance(result, ScoreResult) or isinstance(result, comparison.CompareResult)  # noqa: SIM101


def _text(result: Reportable, format: str, details: Details) -> str:
    if format == "html":
        return html.html_text(result if _is_scored(result) else studies.with_page(result))
    if format == "json":
        return json_text(with_details(result, details) if _is_scored(result) else result.to_dict())
    if details.alignments and format != "text":
        raise InputError(cause=f"alignments cannot be written as {format}", remedy="use --format text or json")
    blocks = [*_blocks(result, format, details), Paragraph("signature", [f"signature: {result.signature}"])]
    if format != "csv":
        blocks = [part for block in blocks for part in (split(block) if isinstance(block, Table) else [block])]
    if format != "text":
        return _MARKUP[format](blocks)
    if line := _read_as(result):
        blocks[-1] = Paragraph("signature", [line, f"signature: {result.signature}"])
    if details.alignments and _is_scored(result):
        return f"{alignment_text(scored_paths(result), details.only_wrong)}\n{terminal_text(blocks)}"
    return terminal_text(blocks)


def _read_as(result: Reportable) -> str:
    """A line that says in which formats the files were read. Objects in memory have none."""
    own = getattr(result, "_system", result)
    systems = result.systems if _is_scored(result) and not isinstance(result, ScoreResult) else {"hypothesis": own}
    sides: dict[str, Traits] = {}
    for name, system in systems.items():
        if isinstance(system, ScoreResult):
            sides |= {"reference": traits(system.reference), name: traits(next(iter(system.hypotheses.values())))}
    said = [
        f"{name} as {one.read_as}" + f" ({one.part})" * bool(one.part) for name, one in sides.items() if one.read_as
    ]
    return f"read: {'; '.join(said)}" if said else ""


def _blocks(result: Reportable, format: str, details: Details) -> list[Block]:
    """Formats other than text also get the tables that are too long for a first look."""
    whole = format != "text" or details.every_table
    if not _is_scored(result):
        return studies.blocks(result, whole=whole, per_utterance=details.per_utterance)
    paths = scored_paths(result)
    if isinstance(result, ScoreResult):
        blocks = score_blocks(result, whole=whole)
    elif whole:
        blocks = [*compare.compare_blocks(result), interval_table(paths, measures_of(paths))]
    else:
        blocks = compare.summary_blocks(result)
    return [*blocks, *detail_tables(paths, noun_of(result), details)]
