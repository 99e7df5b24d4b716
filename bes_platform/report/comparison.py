"""Scenarios and efficiency classes side by side."""

from collections import Counter

import duckdb

from ..study.kinds import Look
from .looks import look_of, told_order
from .results import Row, select
from .words import CLASSES


def compared_cases(warehouse: duckdb.DuckDBPyConnection) -> list[Row]:
    """Every building with its least-cost design. The scenarios of a sweep have a section of their own."""
    cases = select(
        warehouse,
        """
        SELECT * FROM scenario_summary
        LEFT JOIN (
            SELECT scenario, efficiency_class, sum(savings_eur) AS savings_eur
            FROM building_savings GROUP BY ALL
        ) USING (scenario, efficiency_class)
        ANTI JOIN sweep_points USING (scenario)
        ORDER BY scenario <> 'base', scenario, list_position($classes, efficiency_class)""",
        classes=list(CLASSES),
    )
    main_heaters = select(
        warehouse,
        """
        SELECT scenario, efficiency_class, COLUMNS('^(technology|family|fuel|source)$'), count(*) AS buildings
        FROM (
            SELECT * FROM device_energy
            ANTI JOIN sweep_points USING (scenario)
            WHERE heat_kwh > 0
            QUALIFY row_number() OVER (
                PARTITION BY scenario, efficiency_class, building_id ORDER BY heat_kwh DESC, device
            ) = 1
        )
        JOIN building_devices USING (scenario, efficiency_class, building_id, device, technology)
        GROUP BY ALL""",
    )
    heating: dict[tuple[str, str], Counter[Look]] = {
        (case.scenario, case.efficiency_class): Counter() for case in cases
    }
    for row in main_heaters:
        heating[row.scenario, row.efficiency_class][look_of(row)] += row.buildings
    for case in cases:
        counts = heating[case.scenario, case.efficiency_class]
        case.heating = {kind: counts[kind] for kind in sorted(counts, key=told_order)}
    return cases


def compared_supplies(warehouse: duckdb.DuckDBPyConnection) -> list[Row]:
    """Each shared supply, summed over the districts for which it was found. `is_unbuilt`: no network pays."""
    return select(
        warehouse,
        """
        SELECT scenario, efficiency_class, supply, count(*) AS districts,
            supply = 'heat_network' AND (scenario, efficiency_class) NOT IN (
                SELECT (scenario, efficiency_class) FROM heat_networks
            ) AS is_unbuilt,
            sum(own.investment_eur) AS investment_eur, sum(own.annual_cost_eur) AS annual_cost_eur,
            sum(own.co2_kg) AS co2_kg, sum(saving_eur) / nullif(abs(sum(separate_cost_eur)), 0) AS saving
        FROM district_kpis AS own
        LEFT JOIN supply_comparison USING (scenario, efficiency_class, district_id, supply)
        ANTI JOIN sweep_points USING (scenario)
        WHERE supply <> 'separate' AND own.annual_cost_eur IS NOT NULL
        GROUP BY scenario, efficiency_class, supply
        ORDER BY scenario <> 'base', scenario, list_position($classes, efficiency_class), supply""",
        classes=list(CLASSES),
    )
