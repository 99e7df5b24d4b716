"""What the report recommends: the portfolio's plan, every building's design, or a shared supply."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from typing import Literal, NamedTuple, get_args

from ..language.catalog import _, ngettext
from ..language.formats import eur, number, tonnes
from ..optimize.decisions.savings import Outcome, Savings, savings
from ..study.constructions import Part
from ..study.kinds import Look
from ..study.settings.money import Economics
from .looks import AUXILIARIES, is_kept, look_of, size_of, told_order
from .results import Results, Row, grouped, total
from .words import building_count

# For each kind of supply, the prefixes of its plans' tables.
PLANS = {
    "separate": ("building",),
    "microgrid": ("microgrid",),
    "hub": ("hub",),
    "heat_network": ("heat_plant", "heat_network_building"),
}


class Purchases(NamedTuple):
    """All devices of one kind."""

    kind: Look
    devices: int
    size: str
    investment_eur: float


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    basis: Literal["plan", "designs", "district"]
    results: Results
    # The baselines of the buildings that it covers.
    covered: list[Row]
    invested: int
    outcome: Outcome
    devices: list[Row]
    # By building, with figures and savings; none for a shared supply, which is all or nothing.
    actions: Sequence[Row] = ()
    plan: Row | None = None
    districts: Sequence[Row] = ()

    @property
    def today(self) -> Outcome:
        return _summed(self.covered, "annual_cost_eur", "co2_kg")

    @property
    def gain(self) -> Savings:
        terms = {key: self.results.settings[f"economics.{key}"] for key in ("years", "interest_rate")}
        return savings(self.today, self.outcome, Economics(**terms))

    @property
    def headline(self) -> str:
        if not self.covered:
            return _("No building has a design.")
        if self.invested:
            money = eur(self.outcome.investment_eur)
            return _(
                "Invest %(money)s in %(subject)s %(purpose)s.",
                money=money,
                subject=self._subject,
                purpose=self._purpose,
            )
        if self.plan is None or self.plan.budget_eur is None:
            return _("Leave the buildings as they stand: no design pays.")
        return _("Leave the buildings as they stand: no design pays within the budget.")

    @property
    def purchases(self) -> list[Purchases]:
        by_kind = defaultdict(list)
        for device in filterfalse(is_kept, self.devices):
            by_kind[look_of(device)].append(device)
        return [
            Purchases(kind, len(rows), size_of(*rows), total(rows, "investment_eur"))
            for kind, rows in sorted(by_kind.items(), key=lambda item: told_order(item[0]))
            if kind not in AUXILIARIES
        ]

    @property
    def saving_together_eur(self) -> float:
        compared = self.results.rows("supply_comparison")
        return total((row for row in compared if row.supply == self.supply_of(row.district_id)), "saving_eur")

    def supply_of(self, district_id: str) -> str:
        return self._supplies.get(district_id, "separate")

    @cached_property
    def _supplies(self) -> dict[str, str]:
        return {row.district_id: row.supply for row in self.districts}

    @property
    def _subject(self) -> str:
        buildings = building_count(len(self.covered))
        if self.basis == "district":
            return _("%(buildings)s and %(systems)s", buildings=buildings, systems=self._shared_systems)
        if self.invested == len(self.covered):
            return buildings
        return _("%(some)s of %(all)s buildings", some=number(self.invested), all=number(len(self.covered)))

    @property
    def _shared_systems(self) -> str:
        shared = [row.supply for row in self.districts if row.supply != "separate"]
        # A district may have several heat networks.
        count = (
            len(shared) - shared.count("heat_network") + sum(d.technology == "pipes" for d in self.devices)
        )
        names = {
            "microgrid": ngettext("a microgrid", "%(count)s microgrids", count, count=count),
            "hub": ngettext("an energy hub", "%(count)s energy hubs", count, count=count),
            "heat_network": ngettext("a heat network", "%(count)s heat networks", count, count=count),
        }
        return names[shared[0]] if len(set(shared)) == 1 else _("%(count)s shared systems", count=count)

    @property
    def _purpose(self) -> str:
        gain = self.gain
        figures = {"money": eur(abs(gain.savings_eur)), "co2": tonnes(abs(gain.co2_saved_kg))}
        if gain.savings_eur >= 0:
            if gain.co2_saved_kg >= 0:
                return _("to save %(money)s and %(co2)s of CO₂ a year", **figures)
            return _("to save %(money)s a year, with %(co2)s of CO₂ more", **figures)
        if gain.co2_saved_kg >= 0:
            return _("to save %(co2)s of CO₂ a year, at %(money)s a year more", **figures)
        return _("at %(money)s and %(co2)s of CO₂ a year more than today", **figures)


def best_answer(classes: Sequence[Results]) -> Recommendation:
    """The recommendation of the efficiency class that serves the study's goal best."""
    return min(map(_answer, classes), key=_merit)


def _merit(answer: Recommendation) -> tuple[float, ...]:
    plan, outcome = answer.plan, answer.outcome
    missed = plan is not None and plan.status == "target_missed"
    by_co2 = missed or answer.results.settings["portfolio.minimize"] == "co2"
    owner_eur = -plan.owner_gain_eur if plan is not None and plan.minimized == "owner" else 0.0
    return (-len(answer.covered), missed, outcome.co2_kg if by_co2 else owner_eur, outcome.annual_cost_eur)


def _answer(results: Results) -> Recommendation:
    """The advice for one class. Without a goal, it leaves a building alone only if its heating is known."""
    settings, baselines = results.settings, results.rows("building_baselines", "building_id")
    has_goal = settings["portfolio.minimize"] != "cost" or any(
        settings[f"portfolio.{key}"] is not None for key in ("budget_eur", "co2_reduction")
    )
    stands = not settings["envelope.new_build"] and not all(each.heating_assumed for each in baselines)
    designs = _designs(results, baselines)
    if not designs.covered:
        return designs
    if has_goal:
        return _plan(results, baselines)
    own = _plan(results, baselines) if stands else designs
    # Separate supply knows nothing of a district's limits.
    is_limited = settings["district.co2_kg"] is not None or any(
        settings[f"district.{key}"] for key in ("renewable_heat_share", "energy_plus", "connection_kw")
    )
    if (shared := _district(results, baselines, is_limited)) is None:
        return own
    return shared if is_limited else min(own, shared, key=_merit)


def _plan(results: Results, baselines: list[Row]) -> Recommendation:
    [plan] = results.rows("portfolio_kpis")
    return Recommendation(
        basis="plan",
        results=results,
        covered=baselines,
        invested=plan.buildings_invested,
        outcome=_summed([plan]),
        devices=results.rows("plan_devices"),
        actions=results.rows("portfolio_plan", "priority", action="invest"),
        plan=plan,
    )


def _designs(results: Results, baselines: list[Row]) -> Recommendation:
    gains, kpis = results.by_building("building_savings"), results.by_building("building_kpis")
    actions = [Row(**vars(kpis[owner]) | vars(gain), point=None) for owner, gain in gains.items()]
    return Recommendation(
        basis="designs",
        results=results,
        covered=[each for each in baselines if each.building_id in gains],
        invested=len(actions),
        outcome=_summed(actions),
        devices=results.rows("design_purchases", point=None),
        actions=sorted(actions, key=lambda row: math.inf if row.payback_years is None else row.payback_years),
    )


def _district(results: Results, baselines: list[Row], is_limited: bool) -> Recommendation | None:
    """Each district's cheapest supply. None if that is `separate` everywhere."""

    def rank(row: Row) -> tuple[float, ...]:
        breaks_limits = is_limited and row.supply not in ("microgrid", "hub")
        # A hub is an ideal, which would beat every network that can be built.
        is_unfair = row.supply == "hub" and bool({"microgrid", "heat_network"} & asked_for)
        return breaks_limits, is_unfair, round(row.annual_cost_eur), row.supply != "separate"

    asked_for = set(results.settings["district.supply"])
    solved = (row for row in results.rows("district_kpis", "district_id") if row.annual_cost_eur is not None)
    chosen = {district: min(rows, key=rank) for district, rows in grouped(solved, "district_id").items()}
    if all(row.supply == "separate" for row in chosen.values()):
        return None
    district_of = {row.building_id: row.district_id for row in results.inputs("buildings")}

    def district(row: Row) -> str:
        return getattr(row, "district_id", None) or district_of[row.building_id]

    def supplied(supply: str, rows: list[Row]) -> list[Row]:
        return [row for row in rows if district(row) in chosen and chosen[district(row)].supply == supply]

    devices = supplied("heat_network", _pipework(results))
    for supply, prefixes in PLANS.items():
        devices += supplied(supply, [row for prefix in prefixes for row in results.rows(f"{prefix}_devices")])
    bought = results.rows("design_purchases", point=None)
    devices += [row for row in bought if row.technology in get_args(Part) and district(row) in chosen]
    covered, districts = [each for each in baselines if district(each) in chosen], list(chosen.values())
    outcome = _summed(districts, "annual_cost_eur", "co2_kg", "investment_eur")
    return Recommendation(
        basis="district",
        results=results,
        covered=covered,
        invested=len(covered),
        outcome=replace(outcome, grant_eur=total(devices, "grant_eur")),
        devices=devices,
        districts=districts,
    )


def _pipework(results: Results) -> list[Row]:
    """Each network without its plant, in the form of a device."""
    plants, rows = results.rows("heat_plant_devices"), results.rows("heat_networks")
    for row in rows:
        own = (
            each
            for each in plants
            if (each.district_id, each.network_id) == (row.district_id, row.network_id)
        )
        row.investment_eur -= total(own, "investment_eur")
        row.grant_eur = results.settings["heat_network.grant_rate"] * row.investment_eur
    return [
        Row(**vars(r), technology="pipes", fuel=None, source=None, size=r.length_m, size_unit="m")
        for r in rows
    ]


def _summed(rows: Sequence[Row], *figures: str) -> Outcome:
    figures = figures or ("annual_cost_eur", "co2_kg", "investment_eur", "grant_eur")
    return Outcome(**{name: total(rows, name) for name in figures})
