"""One scenario's pathway, read from the warehouse and grouped into projects."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...language.catalog import N_, _
from ...study.kinds import Look
from ..looks import AUXILIARIES, design, look_named, told_order
from ..results import Results, Row, grouped, select, total

# Of several reasons for one project, the first here is told.
REASONS = {
    "committed": N_("Committed"),
    "pinned": N_("Pinned"),
    "worn_out": N_("Heating wears out"),
    "due": N_("A part is due"),
    "chosen": N_("Best year"),
}


@dataclass(frozen=True, kw_only=True)
class Project:
    """All that one building gets in one year."""

    # Its rows of pathway_buildings and pathway_building_years.
    building: Row
    state: Row
    heating_before: str
    # Each with its `look`, in the order in which a design is told.
    steps: list[Row]

    @property
    def investment_eur(self) -> float:
        return total(self.steps, "investment_eur")

    @property
    def grant_eur(self) -> float:
        return total(self.steps, "grant_eur")

    @property
    def is_let(self) -> bool:
        return bool(self.state.tenant_heating_eur or self.state.rent_increase_eur)

    @property
    def reason(self) -> str:
        return str(min((step.reason for step in self.steps), key=list(REASONS).index))

    @property
    def main_steps(self) -> list[Row]:
        """Without stores, meters and the like, unless it has nothing else."""
        return [step for step in self.steps if step.look not in AUXILIARIES] or self.steps

    @property
    def measures(self) -> str:
        if self.main_steps[0].look in AUXILIARIES:
            return " · ".join(dict.fromkeys(_(step.look.label) for step in self.steps))
        is_beside_todays = self.state.is_heating_new and "kept_" in self.state.heating_option
        return " · ".join([design(self.steps), *[_("Today's heating stays beside it")] * is_beside_todays])


@dataclass(frozen=True, kw_only=True, eq=False)
class PathwayView:
    results: Results
    kpis: Row
    years: list[Row]

    @property
    def settings(self) -> dict[str, Any]:
        return self.results.settings

    @cached_property
    def buildings(self) -> list[Row]:
        return self.results.inputs("pathway_buildings", "building_id")

    @cached_property
    def states(self) -> dict[str, list[Row]]:
        """Of each building in the plan, year by year."""
        return grouped(self.results.inputs("pathway_building_years", "building_id, year"), "building_id")

    @cached_property
    def projects(self) -> list[Project]:
        """By year, and the largest first."""
        buildings = {row.building_id: row for row in self.buildings}
        first_year, found = self.years[0].year, []
        steps = self.results.inputs("pathway_steps", "building_id, year, device")
        for step in steps:
            step.technology, step.fuel, step.source = step.measure, None, None
            step.look = look_named(step.measure, step.family)
        for building_id, own in grouped(steps, "building_id").items():
            building, states = buildings[building_id], self.states[building_id]
            heatings = [building.heating, *(state.heating for state in states)]
            found += [
                Project(
                    building=building,
                    state=states[year - first_year],
                    heating_before=heatings[year - first_year],
                    steps=sorted(bought, key=lambda step: told_order(step.look)),
                )
                for year, bought in grouped(own, "year").items()
            ]
        return sorted(found, key=lambda project: (project.state.year, -project.investment_eur))

    @property
    def due_anyway_eur(self) -> float:
        """The part of all investment that doing nothing pays too, as upkeep."""
        return sum(total(project.steps, "avoided_eur") for project in self.projects)

    @property
    def next_year(self) -> Row:
        """The first in which something is bought, or else the first of all."""
        return next((row for row in self.years if row.projects), self.years[0])

    @property
    def next_projects(self) -> list[Project]:
        year = self.next_year.year
        return [project for project in self.projects if project.state.year == year]

    @cached_property
    def purchases(self) -> dict[Look, Counter[int]]:
        """For each main measure, how many buildings get it in each year."""
        found: dict[Look, Counter[int]] = {}
        for project in self.projects:
            for look in {step.look for step in project.main_steps}:
                found.setdefault(look, Counter())[project.state.year] += 1
        return {look: found[look] for look in sorted(found, key=told_order)}

    @cached_property
    def changes(self) -> list[Row]:
        """Of the main measures since the run before, each with its `look`. The nearest comes first."""
        order = "least(year, previous_year), building_id, measure, family"
        rows = self.results.inputs("pathway_changes", order)
        for row in rows:
            row.look = look_named(row.measure, row.family)
        # A step whose year has gone by has not moved.
        return [row for row in rows if row.look not in AUXILIARIES and row.change != "past"]

    @cached_property
    def has_earlier_run(self) -> bool:
        query = "SELECT DISTINCT run_id FROM run_pathway_steps WHERE scenario = $scenario"
        return len(select(self.results.warehouse, query, scenario=self.results.scenario)) > 1

    @cached_property
    def scenarios(self) -> list[Row]:
        """The totals of each, this one first. `agreed` are the buildings whose next project it shares."""
        return select(
            self.results.warehouse,
            """
            WITH works AS (
                SELECT scenario, building_id, list_sort(list_distinct(list([measure, family]))) AS measures
                FROM pathway_steps WHERE year = $year AND (makes_heat OR axis <> 'heating') GROUP BY ALL
            ),
            shared AS (
                SELECT scenario, list(building_id) AS agreed FROM works
                SEMI JOIN (FROM works WHERE scenario = $scenario) USING (building_id, measures) GROUP BY ALL
            )
            SELECT pathway_kpis.*, coalesce(agreed, []) AS agreed
            FROM pathway_kpis LEFT JOIN shared USING (scenario) ORDER BY scenario <> $scenario, scenario""",
            scenario=self.results.scenario,
            year=self.next_year.year,
        )


def pathway_view(results: Results) -> PathwayView | None:
    """A scenario's pathway. None if it has none, or no building in it."""
    found = results.inputs("pathway_kpis")
    if not found or not found[0].buildings:
        return None
    return PathwayView(results=results, kpis=found[0], years=results.inputs("pathway_years", "year"))


def spending_eur(row: Row | Project) -> float:
    """The investment after grants."""
    return float(row.investment_eur - row.grant_eur)
