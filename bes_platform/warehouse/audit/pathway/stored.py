"""The pathway's tables, sorted by building and year, and how the checks report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import pandas as pd

from ....study.given_steps import GivenStep
from ....study.records import Building, Scenario
from ....study.settings import Settings
from ...schema import Frames
from ...tables.pathway import (
    PATHWAY_BUILDING_YEARS,
    PATHWAY_BUILDINGS,
    PATHWAY_ENERGY,
    PATHWAY_KPIS,
    PATHWAY_STEPS,
    PATHWAY_UNFOLLOWED_STEPS,
    PATHWAY_YEARS,
)
from ..ledger import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from ..stored_designs import rows_by_owner

# Its attributes are its table's columns; NULL is None.
Row = SimpleNamespace


class Breach(NamedTuple):
    check: str
    message: str
    # None where it concerns all years, or the whole portfolio.
    year: int | None = None
    building_id: str | None = None


@dataclass(frozen=True, kw_only=True)
class BuildingPlan:
    building: Building
    # Its row of pathway_buildings.
    summary: Row
    # Its rows of pathway_building_years, in order. Each has that year's `steps` and `energy`.
    years: list[Row]
    # With those that hold for all buildings.
    given: list[GivenStep]
    # Its rows of pathway_unfollowed_steps.
    unfollowed: list[Row]

    @property
    def steps(self) -> list[Row]:
        return [step for row in self.years for step in row.steps]

    @property
    def done(self) -> list[GivenStep]:
        """The given steps that were carried out before the pathway starts."""
        return [step for step in self.given if step.is_past(self.years[0].year)]

    def breach(self, check: str, message: str, year: int | None = None) -> Breach:
        return Breach(check, message, year, self.building.building_id)


@dataclass(frozen=True, kw_only=True)
class StoredPathway:
    settings: Settings
    kpis: Row
    years: list[Row]
    plans: list[BuildingPlan]

    @property
    def floor_area_m2(self) -> float:
        return sum(plan.building.floor_area_m2 or 0.0 for plan in self.plans)


def exceeds(found: float, most: float) -> bool:
    return not found <= most + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(most)


def unequal(found: float | None, expected: float | None) -> bool:
    if found is None or expected is None:
        return found is not expected
    return exceeds(found, expected) or exceeds(expected, found)


def total(rows: Iterable[Row], column: str) -> float:
    return float(sum(getattr(row, column) for row in rows))


def row_breaches(frames: Frames, scenario: Scenario) -> Iterator[Breach]:
    """Every building is accounted for, and each that is planned has every year once."""
    settings, buildings = scenario.settings, {building.building_id for building in scenario.buildings}
    years, listed = list(settings.pathway.years(settings.rules.day.year)), frames[PATHWAY_BUILDINGS]
    if len(frames[PATHWAY_KPIS]) != 1 or sorted(frames[PATHWAY_YEARS]["year"]) != years:
        yield Breach("rows", "The portfolio's years or totals are missing or doubled")
    planned = set(listed.loc[listed["is_planned"], "building_id"])
    for key in sorted((buildings - set(listed["building_id"])) | (planned - buildings)):
        yield Breach("rows", "It is in only one of the study and pathway_buildings", None, key)
    stored = frames[PATHWAY_BUILDING_YEARS].groupby("building_id")["year"].agg(sorted).to_dict()
    for key in sorted(planned | set(map(str, stored))):
        if stored.get(key) != (years if key in planned else None):
            yield Breach("rows", "Its years are not those of the pathway", None, key)
    steps = frames[PATHWAY_STEPS]
    stray = steps[~(steps["building_id"].isin(planned) & steps["year"].isin(years))]
    for key, year in zip(stray["building_id"], stray["year"], strict=True):
        yield Breach("rows", "A step lies outside the pathway", year, key)


def stored_pathway(frames: Frames, scenario: Scenario) -> StoredPathway:
    buildings = {building.building_id: building for building in scenario.buildings}
    steps, energy = (
        rows_by_owner(frames[table], ["building_id", "year"]) for table in (PATHWAY_STEPS, PATHWAY_ENERGY)
    )
    years = rows_by_owner(frames[PATHWAY_BUILDING_YEARS].sort_values("year"), ["building_id"])
    for row in (row for rows in years.values() for row in rows):
        row.steps, row.energy = steps[row.building_id, row.year], energy[row.building_id, row.year]
    unfollowed = rows_by_owner(frames[PATHWAY_UNFOLLOWED_STEPS], ["building_id"])
    given = defaultdict(list)
    for step in scenario.given_steps:
        given[step.building_id].append(step)
    return StoredPathway(
        settings=scenario.settings,
        kpis=_rows(frames[PATHWAY_KPIS])[0],
        years=_rows(frames[PATHWAY_YEARS].sort_values("year")),
        plans=[
            BuildingPlan(
                building=buildings[row.building_id],
                summary=row,
                years=years[(row.building_id,)],
                given=[*given[row.building_id], *given[None]],
                unfollowed=unfollowed[(row.building_id,)],
            )
            for row in _rows(frames[PATHWAY_BUILDINGS])
            if row.is_planned
        ],
    )


def _rows(frame: pd.DataFrame) -> list[Row]:
    return rows_by_owner(frame, [])[()]
