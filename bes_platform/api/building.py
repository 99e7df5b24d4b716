"""One building in one efficiency class. All questions about it share its demand and its best design."""

from dataclasses import replace
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from ..optimize.building.design import design_building
from ..optimize.building.envelope import varies_envelope
from ..optimize.building.problem_from_task import typical_days
from ..optimize.building.task import BuildingResult
from ..optimize.building.task_from_scenario import building_task
from ..optimize.decisions.alternatives import Alternative, alternatives_to, without_plan
from ..optimize.decisions.baseline import Baseline, baseline
from ..optimize.decisions.pareto import trace_front
from ..optimize.decisions.quotes import checked_quote, products_of, run_quote
from ..optimize.solution import Solution
from ..physics.typical_days import TypicalDays
from ..study.findings import quoted, refusal
from ..study.records import Scenario
from ..warehouse.rows.alternatives import alternative_frames, ruled_out_frame
from ..warehouse.rows.decisions import baseline_frame, front_frames
from ..warehouse.rows.hours import demand_hours_frame
from ..warehouse.rows.inputs import weather_frames
from ..warehouse.tables.alternatives import BUILDING_ALTERNATIVES
from ..warehouse.tables.decisions import PARETO_POINTS
from ..warehouse.tables.inputs import WEATHER
from .audited import audited
from .study import BuildingDesign


class StudiedBuilding:
    def __init__(self, scenario: Scenario, building_id: str, efficiency_class: str) -> None:
        self.scenario, self.key = scenario, building_id
        self.task = building_task(scenario, building_id, efficiency_class)

    @cached_property
    def days(self) -> TypicalDays:
        return typical_days(self.task)

    @cached_property
    def today(self) -> Baseline:
        return baseline(self.task)

    @cached_property
    def best(self) -> BuildingResult:
        return design_building(self.task, self.days)

    @cached_property
    def yardstick(self) -> Solution:
        """The best design as a quote is compared with it: without plan and bound if it fails the audit."""
        solution = self.best.solution
        return replace(solution, plan=None, lower_bound=None) if self.design().costs.empty else solution

    def demand(self) -> pd.DataFrame:
        demand = (self.best.demand if varies_envelope(self.task) else None) or self.task.demand
        time_utc = weather_frames(self.task.weather)[WEATHER]["time_utc"].to_numpy()
        return (
            demand_hours_frame({self.key: demand}, time_utc).drop(columns="building_id").set_index("time_utc")
        )

    def design(self) -> BuildingDesign:
        return self._audited(self.best)

    def evaluate(self, products: object, prices_eur: object) -> BuildingDesign:
        if varies_envelope(self.task):
            raise refusal(
                "Products do not say which envelope is meant.", "Choose another class than optimized."
            )
        quote = checked_quote(self.task, products, prices_eur)
        # On the days of the best design, with those that its replay added, so that both compare.
        added = [day for day in self.best.days if day not in self.days.days]
        result = run_quote(quote, typical_days(self.task, added) if added else self.days, self.yardstick)
        design = audited(self.scenario, quote.task, self.today, result)
        best_eur = self.yardstick.plan.costs.total_eur if self.yardstick.plan else np.nan
        design.kpis["extra_cost_eur"] = design.kpis["annual_cost_eur"] - best_eur
        return design

    def alternatives(self) -> pd.DataFrame:
        best, model = self._passed_best(), self.task.settings.model
        task = replace(self.task, demand=best.demand or self.task.demand)
        found = list(map(self._passed, alternatives_to(best, model.gap, model.time_limit_s)))
        rows = alternative_frames({self.key: found}, {self.key: best}, {self.key: task})[
            BUILDING_ALTERNATIVES
        ]
        rows["products"] = [_products(each.solution) for each in found]
        barred = ruled_out_frame({self.key: task})
        barred["message"] = barred["reason"] + " (" + barred["allowed_by"] + " = " + barred["allowing_value"]
        barred["message"] += " would allow it.)"
        described = ["building_id", "main_source", "technology", "family"]
        barred = barred.groupby(described, dropna=False, as_index=False).agg({"message": " ".join})
        barred = barred.assign(status="ruled_out", is_kept=False, is_chosen=False)
        return pd.concat([rows.sort_values("annual_cost_eur"), barred], ignore_index=True)

    def front(self, points: object) -> pd.DataFrame:
        if not isinstance(points, Integral) or int(points) < 1:
            raise refusal(f"A front cannot have {quoted(points)} points.", "Give a whole number from 1.")
        front = trace_front(self.task, self.days, self._passed_best(), int(points))
        for point in front:
            self._require_plan(self._audited(point.result))
        today = baseline_frame({self.key: self.today})
        rows = front_frames({self.key: front}, {self.key: self.task}, today)[PARETO_POINTS]
        return rows.assign(products=[products_of(point.plan.design) for point in front])

    def _audited(self, result: BuildingResult) -> BuildingDesign:
        return audited(self.scenario, self.task, self.today, result)

    def _passed(self, alternative: Alternative) -> Alternative:
        if alternative.solution.plan is None:
            return alternative
        kpis = self._audited(replace(self.best, solution=alternative.solution, replay=None)).kpis
        return without_plan(alternative, kpis["message"]) if kpis["status"] == "failed" else alternative

    def _passed_best(self) -> BuildingResult:
        self._require_plan(self.design())
        return self.best

    def _require_plan(self, design: BuildingDesign) -> None:
        if design.costs.empty:
            raise refusal(f"{quoted(self.key)} has no design to compare with. {design.kpis['message']}")


def _products(solution: Solution) -> object:
    return products_of(solution.plan.design) if solution.plan else None
