"""What a run says of its pathways: what to do next year, and what it costs."""

from collections.abc import Sequence

import duckdb

from ..report.pathway import sentences
from ..report.pathway.view import PathwayView, pathway_view, spending_eur
from ..report.results import Results
from ..warehouse.commits import PartitionName
from .terminal import print_table, printable

MOST_PROJECTS = 20


def print_pathways(warehouse: duckdb.DuckDBPyConnection, partitions: Sequence[PartitionName]) -> None:
    """The first scenario's projects are listed, and the others' only summed up."""
    by_scenario = {each.scenario: Results(warehouse, *each) for each in partitions}
    views = [view for results in by_scenario.values() if (view := pathway_view(results))]
    if views:
        _say("\nThe designs above take each building alone and today, so the pathway may differ.")
    for view in views:
        _say(f"\nPathway for {view.results.scenario}: {' '.join(sentences.headline(view))}")
        if view is views[0]:
            _print_projects(view)
        _say(sentences.outlook(view))
        _say(" ".join(sentences.missed_limits(view)) or sentences.kept_limits(view))
        for line in (*sentences.cautions(view), sentences.stability(view)):
            _say(line)
        if view is views[0]:
            _say(" ".join(sentences.proof(view)))


def _print_projects(view: PathwayView) -> None:
    if not (projects := view.next_projects):
        return
    rows = (
        (
            each.building.building_id,
            _plain(each.measures),
            f"{each.investment_eur:,.0f}",
            f"{spending_eur(each):,.0f}",
        )
        for each in projects[:MOST_PROJECTS]
    )
    print_table(
        ("Building", "Measures", "Invest\nEUR", "After grants\nEUR"), rows, (False, False, True, True)
    )
    if len(projects) > MOST_PROJECTS:
        print(f"... and {len(projects) - MOST_PROJECTS} more")


def _say(text: str) -> None:
    if text:
        print(printable(_plain(text)))


def _plain(text: str) -> str:
    """The report's signs as the other commands write them, so that any console can show them."""
    signs = str.maketrans({"€": "EUR", "₂": "2", "−": "-", "\u00a0": " "})
    return text.translate(signs).replace(" · ", ", ")
