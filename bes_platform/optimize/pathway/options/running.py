"""Runs a building's designs in some of its envelopes, and prices each run in every year."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ....physics.typical_days import TypicalDays
from ....study.calendar import Array
from ....study.kinds import Generator
from ....study.technologies.district_heat import DistrictHeatStation
from ...building.problem_from_task import build_problem
from ...building.task import BuildingTask
from ...decisions.cash_flows import CashFlows
from ...decisions.heating_figures import heating_co2_kg
from ...decisions.parties import HEATING_ITEMS
from ...economics import level
from ...highs import Basis
from ...model.accounting import account
from ...model.sheet import Shape
from ...money.prices import Prices
from ...problem import Problem, Rates, SizingRules
from ...search.fixed_design import operate
from ...solution import Design, Plan, Purchase
from ..horizon import Horizon
from ..records import FIRST_CARRIER, GRID, OWNER_RUNNING_EUR, RUNNING_EUR, Fuelling, Runs
from .designs import is_standing
from .starting_point import StartingPoint

# What the steps account for.
CAPITAL_ITEMS = (
    "investment",
    "grant",
    "avoided_upkeep",
    "replacement",
    "residual_value",
    "loan",
    "rent_increase",
)
# A heating with two carriers is run once for each so many years, as their prices decide which comes first.
YEARS_PER_RUN = 10
# Between two envelopes that are run, the year's heat differs by at most this share of today's.
MOST_HEAT_STEP = 0.4


def carrier_of(purchase: Purchase) -> str | None:
    product = purchase.option.product
    return (product.burns or GRID).removesuffix("_chp") if isinstance(product, Generator) else None


def fuelling(design: Design, prices: Prices) -> dict[str, Fuelling]:
    """Of the grid, and of each fuel that the design burns."""
    found = {GRID: Fuelling(np.zeros(len(prices.years)), prices.grid_kg_kwh)}
    for purchase in design:
        if (carrier := carrier_of(purchase)) not in (None, GRID):
            fuel = prices.fuel(carrier, prices.bio_share_under(purchase.option.bio_duty))
            found[carrier] = Fuelling(fuel.bio_share, fuel.kg_kwh)
    return found


class DesignRunner:
    """`heatings` start with today's, which has `years_left`. The `known` rates name its fuel's tariff."""

    def __init__(
        self,
        start: StartingPoint,
        horizon: Horizon,
        days: TypicalDays,
        heatings: Sequence[Design],
        known: Rates,
        years_left: int,
    ) -> None:
        self.start, self.horizon, self.days, self.heatings, self.known = start, horizon, days, heatings, known
        self.years_left = years_left
        economics = horizon.running.economics
        self.settings = start.task.settings.model_copy(update={"economics": economics})
        self.fuellings = [fuelling(design, horizon.prices) for design in heatings]
        self.carriers = tuple(sorted({carrier for each in self.fuellings for carrier in each}))
        self.heat_kwh = np.array([demand.plant_heat_kw.sum() for demand in start.demands])
        self.load_kw = np.array([demand.design_heat_load_kw for demand in start.demands])
        self.flow_c = np.array([demand.design_flow_temperature_c for demand in start.demands])
        self.levels = [level(e, e.escalation.general) for e in (start.task.settings.economics, economics)]
        # By solar plant, the first of its plans.
        self.solar_plans: dict[int, tuple[Problem, Plan]] = {}
        self._bases: dict[Shape, Basis] = {}
        self._setting = cache(self._in_envelope)

    def runs(self, sized_for: Sequence[int], solar_plants: Sequence[Design], standing: Design) -> Runs:
        """A heating may serve any envelope that asks no more of it than the one it is sized for."""
        shape = (len(self.heat_kwh), len(self.heatings), len(solar_plants))
        figures: list[Array] = []
        between, weight = np.full((*shape, 2), -1, dtype=np.int16), np.zeros(shape)
        for heating, envelope in enumerate(sized_for):
            if (same := self.heatings.index(self.heatings[heating])) < heating:
                between[:, heating], weight[:, heating] = between[:, same], weight[:, same]
                continue
            asks_no_more = [
                each <= each[envelope] + 1e-9 for each in (self.load_kw, self.flow_c, self.heat_kwh)
            ]
            carried = np.flatnonzero(np.all(asks_no_more, axis=0) | (heating == 0))
            for solar, plant in enumerate(solar_plants):
                design = (*self.heatings[heating], *plant, *standing)
                tried = ((at, self._run(at, heating, solar, design)) for at in self._anchors(carried))
                found = [(self.heat_kwh[at], run) for at, run in tried if run is not None]
                if not found:
                    continue
                kwh = np.array([each for each, _ in found])
                inside = carried[(self.heat_kwh[carried] >= kwh[0]) & (self.heat_kwh[carried] <= kwh[-1])]
                place = np.interp(self.heat_kwh[inside], kwh, np.arange(len(kwh))) + len(figures)
                between[inside, heating, solar] = np.column_stack([np.floor(place), np.ceil(place)])
                weight[inside, heating, solar] = place % 1
                figures += [run for _, run in found]
        count = FIRST_CARRIER + len(self.carriers)
        return Runs(
            figures=np.reshape(figures, (-1, count, len(self.horizon))), between=between, weight=weight
        )

    def _anchors(self, carried: np.ndarray) -> list[int]:
        """The envelopes to run, by rising heat."""
        kwh = self.heat_kwh[carried]
        steps = int(np.ceil(np.ptp(kwh) / max(MOST_HEAT_STEP * self.heat_kwh[0], 1e-9)))
        wanted_kwh = np.linspace(kwh.min(), kwh.max(), steps + 1)
        return list(dict.fromkeys(carried[np.abs(kwh - wanted_kwh[:, None]).argmin(axis=1)].tolist()))

    def _in_envelope(self, envelope: int) -> tuple[BuildingTask, Problem]:
        task = replace(self.start.task, demand=self.start.demands[envelope], settings=self.settings)
        problem = build_problem(task, self.days)
        rates = replace(
            problem.rates,
            fuel_eur_kwh={**self.known.fuel_eur_kwh, **problem.rates.fuel_eur_kwh},
            fuel_kg_kwh={**self.known.fuel_kg_kwh, **problem.rates.fuel_kg_kwh},
        )
        # The search has held each design to the trade's rules, at a load no lower than this one.
        return task, replace(problem, rates=rates, sizing_rules=SizingRules(), least_tallies=())

    def _run(self, envelope: int, heating: int, solar: int, design: Design) -> Array | None:
        """By figure and year. Each year has the cheapest of the ways in which the design was run."""
        task, problem = self._setting(envelope)
        if heating == 0:
            problem = replace(problem, co2_limit_kg=np.inf, renewable_heat_share=0.0)
        design = tuple(self._with_charges(each, task) for each in design)
        ways = []
        for rates in self._steering_rates(problem.rates, design):
            if steered := operate(
                replace(problem, rates=rates), design, self.settings.model.gap / 2, self._bases
            ):
                plan = account(problem, design, steered.dispatch)
                self.solar_plans.setdefault(solar, (problem, plan))
                ways.append(self._figures(task, problem, plan, self.fuellings[heating]))
        if not ways:
            return None
        stacked = np.array(ways)
        return stacked[stacked[:, RUNNING_EUR].argmin(axis=0), :, np.arange(len(self.horizon))].T

    def _with_charges(self, purchase: Purchase, task: BuildingTask) -> Purchase:
        """Standing charges as they are levelized here. A station's is on the load of this envelope."""
        option, (designed, running) = purchase.option, self.levels
        standing_eur = option.standing_eur * running / designed
        if isinstance(option.product, DistrictHeatStation):
            served_kw = min(option.product.heat_kw, task.demand.design_heat_load_kw)
            standing_eur = self.settings.tariffs.district_heat_eur_kw * running * served_kw
        return replace(purchase, option=replace(option, standing_eur=standing_eur))

    def _steering_rates(self, rates: Rates, design: Design) -> list[Rates]:
        if len({carrier_of(each) for each in design} - {None}) < 2:
            return [rates]
        has_old_part = any(each.option.is_kept and carrier_of(each) for each in design)
        count = min(max(self.years_left, 1), len(self.horizon)) if has_old_part else len(self.horizon)
        runs = -(-count // YEARS_PER_RUN)
        prices, whole = self.horizon.prices, Prices(self.settings)
        power = prices.electricity_eur_kwh / (whole.levelized(whole.electricity_eur_kwh) or 1.0)
        fuels = {
            tariff: prices.fuel(product.burns, prices.bio_share_under(each.option.bio_duty)).eur_kwh
            for each in design
            if (tariff := each.option.fuel_tariff) and isinstance(product := each.option.product, Generator)
            if product.burns
        }
        return [
            replace(
                rates,
                import_eur_kwh=rates.import_eur_kwh * power[year],
                own_meter_discount_eur_kwh=rates.own_meter_discount_eur_kwh * float(power[year]),
                fuel_eur_kwh={
                    **rates.fuel_eur_kwh,
                    **{name: float(eur[year]) for name, eur in fuels.items()},
                },
            )
            for year in (int(each[len(each) // 2]) for each in np.array_split(np.arange(count), runs))
        ]

    def _figures(self, task: BuildingTask, problem: Problem, plan: Plan, fuels: dict[str, Fuelling]) -> Array:
        flows, count = CashFlows(task, problem, plan), len(self.horizon)
        figures = np.zeros((FIRST_CARRIER + len(self.carriers), count))
        running, owner, tenant_heating, co2_kg = figures[:FIRST_CARRIER]
        for (party, item), eur in flows.paid_eur.items():
            if item not in CAPITAL_ITEMS:
                running += eur[-count:]
                owner += eur[-count:] * (party == "owner")
                tenant_heating += eur[-count:] * (party == "tenants" and item in HEATING_ITEMS)
        figures[[RUNNING_EUR, OWNER_RUNNING_EUR]] += self._standing_capital_eur(plan.design)
        for carrier, kwh in _bought_kwh(task, problem, plan).items():
            figures[FIRST_CARRIER + self.carriers.index(carrier)] = kwh
            co2_kg += kwh * fuels[carrier].kg_kwh
        return figures

    def _standing_capital_eur(self, design: Design) -> Array:
        """What is there in every year costs what it does in a single design, and takes no budget."""
        first_year_eur = sum(
            each.annual_cost_eur / self.levels[0]
            - each.option.product.upkeep_rate * (each.investment_eur + each.option.successor_eur)
            for each in design
            if is_standing(each.option)
        )
        return first_year_eur * self.horizon.inflation


def _bought_kwh(task: BuildingTask, problem: Problem, plan: Plan) -> dict[str, float]:
    """For heating and hot water, by carrier."""
    counting = replace(
        problem.rates, import_kg_kwh=1.0, fuel_kg_kwh=dict.fromkeys(problem.rates.fuel_kg_kwh, 0.0)
    )
    kwh = {GRID: heating_co2_kg(replace(problem, rates=counting), plan) + task.demand.electric_hot_water_kwh}
    for purchase in plan.design:
        if (carrier := carrier_of(purchase)) not in (None, GRID):
            fuel_kw = plan.dispatch.devices[purchase.device].fuel_kw
            kwh[carrier] = kwh.get(carrier, 0.0) + max(float(fuel_kw @ problem.hours.hour_weights), 0.0)
    return kwh
