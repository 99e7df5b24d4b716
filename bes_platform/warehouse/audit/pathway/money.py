"""Prices, grants and rent increases are those of their year, and tenants stay within the study's limit."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ....study.calendar import MONTHS_PER_YEAR
from ....study.records import Building
from ....study.rules.rule_set import Law
from ....study.settings import Settings
from ..grants import most_grant_eur
from .stored import Breach, BuildingPlan, Row, exceeds, total, unequal

# A step with one of these reasons was the plan's choice, so the tenants' limit holds for it.
FREE_REASONS = ("chosen", "due")


def _law(settings: Settings, year: int) -> Law:
    """The rules for a year's steps: of the day of the decision for next year's, else of 1 January."""
    law = settings.rules.law
    return law if year <= law.day.year + 1 else law.in_year(year)


def price_breaches(plan: BuildingPlan, settings: Settings) -> Iterator[Breach]:
    first_year = min(settings.rules.day.year + 1, plan.years[0].year)
    rise = 1 + settings.economics.escalation.general
    agreed_years = {given.year for given in plan.given if given.investment_eur is not None}
    for step in plan.steps:
        due_eur = step.catalog_price_eur * rise ** max(step.year - first_year, 0)
        if unequal(step.investment_eur, due_eur) and not (step.is_price_agreed and step.year in agreed_years):
            message = (
                f"The {step.measure} costs {due_eur:,.0f} EUR in that year, not {step.investment_eur:,.0f}"
            )
            yield plan.breach("price", message, step.year)
        if step.rules_date.date() != _law(settings, step.year).day:
            yield plan.breach("price", f"The {step.measure} follows the rules of another day", step.year)


def grant_breaches(plan: BuildingPlan, settings: Settings) -> Iterator[Breach]:
    """No grant is more than the most that could be had in its year. One that is less does no harm."""
    own = settings.economics.grants
    for row in (row for row in plan.years if row.steps):
        for step in row.steps:
            if exceeds(max(step.grant_eur, step.avoided_eur), step.investment_eur):
                yield plan.breach("grant", f"More is taken off the {step.measure} than it costs", row.year)
        for technology, grant in own.items():
            steps = [step for step in row.steps if step.measure == technology]
            cap_eur = math.inf if grant.cap_eur is None else grant.cap_eur
            yield from _beyond(plan, steps, min(grant.rate * total(steps, "investment_eur"), cap_eur))
        law, applicant = _law(settings, row.year), _applicant(plan, row.year)
        for is_envelope in (True, False):
            steps = [s for s in row.steps if (s.axis == "envelope") == is_envelope and s.measure not in own]
            works = [(s.measure, s.family, s.investment_eur, s.u_w_m2k, s.design_performance) for s in steps]
            if total(steps, "grant_eur") > 0:
                yield from _beyond(plan, steps, most_grant_eur(law, applicant, works))


def _applicant(plan: BuildingPlan, year: int) -> Building:
    """The building with the heating that it has as the year begins."""
    if renewed := [row for row in plan.years if row.is_heating_new and row.year < year]:
        return replace(plan.building, existing_heating=renewed[-1].heating, heating_year=renewed[-1].year)
    if plan.summary.heating != plan.building.heating_today:
        return replace(plan.building, existing_heating=plan.summary.heating, heating_year=None)
    return plan.building


def _beyond(plan: BuildingPlan, steps: list[Row], most_eur: float) -> Iterator[Breach]:
    if exceeds(grant_eur := total(steps, "grant_eur"), most_eur):
        measures = ", ".join(sorted({step.measure for step in steps}))
        message = f"The grant for {measures} is {grant_eur:,.0f} EUR, but at most {most_eur:,.0f} are due"
        yield plan.breach("grant", message, steps[0].year)


def tenant_breaches(plan: BuildingPlan, settings: Settings) -> Iterator[Breach]:
    building, limit_eur_m2 = plan.building, settings.pathway.most_tenant_rise_eur_m2
    for row in plan.years:
        works = [step for step in row.steps if step.axis != "solar"]
        most_eur = _most_rent_increase_eur(plan, works, settings) if works and building.is_let else 0.0
        if exceeds(row.rent_increase_eur, most_eur):
            message = f"The rent rises by {row.rent_increase_eur:,.0f} EUR a year, but may by {most_eur:,.0f}"
            yield plan.breach("rent", message, row.year)
        is_excused = "most_tenant_rise_eur_m2" in (plan.summary.message or "")
        if limit_eur_m2 is None or not (building.is_let and building.floor_area_m2) or is_excused:
            continue
        if row.limited_rise_eur_m2 is None:
            if any(step.reason in FREE_REASONS for step in works):
                yield plan.breach("tenants", "The tenants' limit was not applied", row.year)
        elif exceeds(row.limited_rise_eur_m2, limit_eur_m2):
            message = f"Tenants pay {row.limited_rise_eur_m2:.2f} EUR/m² more, above {limit_eur_m2:g}"
            yield plan.breach("tenants", message, row.year)


def _most_rent_increase_eur(plan: BuildingPlan, works: list[Row], settings: Settings) -> float:
    """The law's share of the cost after grants, with nothing taken off for upkeep, within its caps."""
    building, figure = plan.building, _law(settings, works[0].year).figure
    year_m2 = MONTHS_PER_YEAR * (building.floor_area_m2 or 0.0)
    envelope_eur, heating_eur = (
        sum(step.investment_eur - step.grant_eur for step in works if step.axis == axis)
        for axis in ("envelope", "heating")
    )
    heating_rise_eur = max(figure("rent_rate"), figure("rent_granted_heating_rate")) * heating_eur
    heating_rise_eur = min(heating_rise_eur, year_m2 * figure("rent_heating_cap_eur_m2", math.inf))
    cap_eur_m2 = figure("rent_cap_eur_m2", math.inf)
    if (building.rent_eur_m2 or 0.0) < figure("rent_low_eur_m2"):
        cap_eur_m2 = figure("rent_low_cap_eur_m2", cap_eur_m2)
    return float(min(heating_rise_eur + figure("rent_rate") * envelope_eur, year_m2 * cap_eur_m2))
