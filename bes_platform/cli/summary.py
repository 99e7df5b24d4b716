"""The tables that close a run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..warehouse.location import WAREHOUSE_FILE, open_warehouse
from ..warehouse.store import PartitionName
from .terminal import print_table, printable

MOST_ROWS = 20
FIGURES = ("EUR/a", "Invest EUR", "CO2 kg/a")


def print_summary(results: Path, partitions: Sequence[PartitionName]) -> int:
    """Returns how many buildings have no design."""
    with open_warehouse(results) as warehouse:

        def select(columns: str, source: str, rest: str = "") -> list[Any]:
            query = f"""
                SELECT {columns} FROM {source}
                JOIN (SELECT unnest($1) AS scenario, unnest($2) AS efficiency_class, unnest($3) AS position)
                USING (scenario, efficiency_class) {rest}"""
            scenarios, classes = map(list, zip(*partitions, strict=True))
            return warehouse.execute(query, [scenarios, classes, list(range(len(partitions)))]).fetchall()

        figures = "annual_cost_eur, investment_eur, co2_kg"
        buildings = select(
            f"building_id, design, {figures}, gap",
            "building_summary",
            "WHERE position = 0 AND annual_cost_eur IS NOT NULL ORDER BY building_id",
        )
        totals = select(
            f"scenario, efficiency_class, designed || ' of ' || buildings, {figures}, worst_gap",
            "scenario_summary",
            "ORDER BY position",
        )
        districts = select(
            f"scenario, efficiency_class, district_id, supply, {figures}",
            "district_kpis",
            "QUALIFY count(*) OVER (PARTITION BY position, district_id) > 1 "
            "ORDER BY position, district_id, supply",
        )
        doubtful = select(
            "building_id, scenario, efficiency_class, status, message, annual_cost_eur IS NULL",
            "building_kpis",
            "WHERE status <> 'optimal' ORDER BY position, building_id",
        )
        [(solved, reused)] = select("sum(designs_solved), sum(designs_reused)", "latest_runs")

    if buildings:
        print(f"\nDesigns for {printable(partitions[0].scenario)}, {partitions[0].efficiency_class}")
    _print(("Building", "Design"), buildings)
    _print(("Scenario", "Class", "Designed"), totals)
    _print(("Scenario", "Class", "District", "Supply"), districts, with_gap=False)
    undesigned = [row for row in doubtful if row[-1]]
    if undesigned:
        print("\nWithout a design:")
    for building_id, scenario, efficiency_class, status, message, _ in undesigned:
        where = f" ({scenario}, {efficiency_class})" if len(partitions) > 1 else ""
        print(printable(f"  {building_id}{where} is {status}: {message}"))
    if unproven := len(doubtful) - len(undesigned):
        print(f"\n{unproven} design(s) are feasible, but not proven to be within the gap: see building_kpis.")
    print(f"\nSolved {solved} design(s) and reused {reused}. Published {results / WAREHOUSE_FILE}")
    return len(undesigned)


def _print(labels: Sequence[str], rows: Sequence[Sequence[Any]], *, with_gap: bool = True) -> None:
    """Each row holds its labels, then the figures, then perhaps a gap."""
    if not rows:
        return
    formats = [""] * len(labels) + [",.0f"] * len(FIGURES) + [".2%"] * with_gap
    cells = (
        ["-" if value is None else format(value, form) for value, form in zip(row, formats, strict=True)]
        for row in rows[:MOST_ROWS]
    )
    print()
    print_table([*labels, *FIGURES, *["Gap"] * with_gap], cells, [bool(form) for form in formats])
    if len(rows) > MOST_ROWS:
        print(f"... and {len(rows) - MOST_ROWS} more")
