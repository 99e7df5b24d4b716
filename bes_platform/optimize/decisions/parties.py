"""What a design means for the owner and for the tenants, against the building as it stands."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...study.calendar import MONTHS_PER_YEAR
from ...study.kinds import Generator
from ...study.records import Building
from ..building.task import BuildingTask
from ..building.under_rules.grants import applicant_of, device_work, envelope_awards
from ..building.under_rules.options import OLD_HEATING_STAYS
from ..money.certificate import Certificate, certificate
from ..money.grants import Award, awards
from ..money.payments import PlanMoney
from ..problem import Problem
from ..solution import Plan
from .cash_flows import CashFlows

HEATING_ITEMS = ("fuel", "landlord_share", "standing_charges", "heating_power", "own_power_for_heating")


@dataclass(frozen=True, kw_only=True)
class PartyFigures:
    """Gains are present values. Figures per m² are per month in the first year, and None without an area."""

    owner_gain_eur: float
    tenant_gain_eur: float
    rent_increase_eur_m2: float | None
    heating_change_eur_m2: float | None
    tenant_change_eur_m2: float | None
    energy_class_today: str | None
    energy_class: str | None
    final_energy_today_kwh_m2: float | None
    final_energy_kwh_m2: float | None


def plan_money(task: BuildingTask, problem: Problem, plan: Plan) -> PlanMoney:
    """The task's demand is that of the plan's envelope."""
    flows = CashFlows(task, problem, plan)
    return PlanMoney(
        years=np.concatenate([[flows.prices.first_year - 1], flows.prices.years]),
        discount=np.concatenate([[1.0], flows.prices.discount]),
        entries=tuple(flows.paid_eur),
        paid_eur=np.array(list(flows.paid_eur.values())),
        certificate=_certificate(flows),
    )


def party_figures(building: Building, today: PlanMoney, design: PlanMoney) -> PartyFigures:
    owner_eur, tenants_eur = (
        design.total_eur(party) - today.total_eur(party) for party in ("owner", "tenants")
    )
    heating_eur = design.total_eur("tenants", *HEATING_ITEMS) - today.total_eur("tenants", *HEATING_ITEMS)

    def monthly_m2(yearly_eur: float) -> float | None:
        if building.floor_area_m2 is None:
            return None if building.is_let else 0.0
        return yearly_eur / MONTHS_PER_YEAR / building.floor_area_m2

    before, after = today.certificate, design.certificate
    return PartyFigures(
        owner_gain_eur=0.0 - float(owner_eur @ design.discount),
        tenant_gain_eur=0.0 - float(tenants_eur @ design.discount),
        rent_increase_eur_m2=monthly_m2(design.total_eur("tenants", "rent_increase")[1]),
        heating_change_eur_m2=monthly_m2(heating_eur[1]),
        tenant_change_eur_m2=monthly_m2(tenants_eur[1]),
        energy_class_today=before.energy_class if before else None,
        energy_class=after.energy_class if after else None,
        final_energy_today_kwh_m2=before.final_kwh_m2 if before else None,
        final_energy_kwh_m2=after.final_kwh_m2 if after else None,
    )


def plan_awards(task: BuildingTask, plan: Plan) -> list[Award]:
    """What the programs pay for a plan and the task's envelope."""
    settings, applicant = task.settings, applicant_of(task)
    works = [
        device_work(each.technology, each.option, each.investment_eur)
        for each in plan.design
        if not each.option.is_kept and each.technology not in settings.economics.grants
    ]
    goes = not any(each.option.tally(OLD_HEATING_STAYS) for each in plan.design)
    heating = awards(settings.rules.law, applicant, works, old_heating_goes=goes)
    return heating + envelope_awards(settings, applicant, task.demand.measures)


def _certificate(flows: CashFlows) -> Certificate | None:
    """No PV power is credited."""
    if (area_m2 := flows.task.building.floor_area_m2) is None:
        return None
    billed_kwh: dict[str, float] = defaultdict(float)
    billed_kwh["electricity"] = (
        flows.kwh(flows.drawn_kw(Generator)) + flows.task.demand.electric_hot_water_kwh
    )
    for purchase, product in flows.generators():
        if product.burns:
            billed_kwh[product.burns.removesuffix("_chp")] += flows.heating_fuel_kwh(purchase)
    return certificate(flows.prices.law, billed_kwh, area_m2)
