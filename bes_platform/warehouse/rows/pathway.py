"""The pathway and its options, as rows."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, time

import numpy as np
import pandas as pd

from ...optimize.pathway.course import BuildingCourse
from ...optimize.pathway.horizon import Horizon
from ...optimize.pathway.plan import PlannedPathway
from ...optimize.pathway.planning.choices import ENVELOPE, HEATING, SOLAR
from ...optimize.pathway.records import (
    FIRST_CARRIER,
    HEATING_CO2_KG,
    OWNER_RUNNING_EUR,
    RUNNING_EUR,
    TENANT_HEATING_EUR,
    BuildingOptions,
    Measure,
)
from ...optimize.pathway.rolling import PlannedYear
from ...study.calendar import MONTHS_PER_YEAR
from ..schema import Frames, Rows
from ..tables import pathway as tables
from .pathway_totals import kpi_rows, year_rows


def options_frame(portfolio: Mapping[str, BuildingOptions]) -> pd.DataFrame:
    def row(key: str, axis: str, name: str, measures: Iterable[Measure]) -> Rows:
        measures = list(measures)
        products = (
            each.product if each.units == 1 else f"{each.units:g} x {each.product}" for each in measures
        )
        price_eur = sum(each.work.cost_eur for each in measures)
        return {
            "building_id": key,
            "axis": axis,
            "option": name,
            "products": ", ".join(products),
            "price_eur": price_eur,
        }

    rows = []
    for key, options in portfolio.items():
        rows += [row(key, "envelope", part.device, [part]) for part in options.menu.parts]
        rows += [row(key, "heating", each.name, each.measures) for each in options.menu.heatings[1:]]
        rows += [row(key, "solar", each.name, each.measures) for each in options.menu.solar_plants[1:]]
    return tables.PATHWAY_OPTIONS.frame(rows)


def pathway_frames(pathway: PlannedPathway, left_out: Mapping[str, str]) -> Frames:
    """The plan's tables. `left_out` holds the reason for each building that has no options."""
    horizon, courses = pathway.horizon, pathway.courses.items()
    buildings = [_building_row(key, pathway) for key in pathway.remarks]
    buildings += [{"building_id": key, "is_planned": False, "message": why} for key, why in left_out.items()]
    return {
        tables.PATHWAY_BUILDINGS: tables.PATHWAY_BUILDINGS.frame(buildings),
        tables.PATHWAY_STEPS: tables.PATHWAY_STEPS.frame(
            r for k, c in courses for r in _steps(k, c, horizon)
        ),
        tables.PATHWAY_UNFOLLOWED_STEPS: tables.PATHWAY_UNFOLLOWED_STEPS.frame(_unfollowed(pathway)),
        tables.PATHWAY_BUILDING_YEARS: tables.PATHWAY_BUILDING_YEARS.frame(
            _years(k, c, horizon) for k, c in courses
        ),
        tables.PATHWAY_ENERGY: tables.PATHWAY_ENERGY.frame(
            r for k, c in courses for r in _energy(k, c, horizon)
        ),
        tables.PATHWAY_YEARS: tables.PATHWAY_YEARS.frame(year_rows(pathway)),
        tables.PATHWAY_KPIS: tables.PATHWAY_KPIS.frame(kpi_rows(pathway)),
    }


def planned_years(building_years: pd.DataFrame) -> dict[str, dict[int, PlannedYear]]:
    """Rows of `pathway_building_years`, by building and year."""
    planned: dict[str, dict[int, PlannedYear]] = {}
    for key, year, *state in building_years[["building_id", "year", *PlannedYear._fields]].itertuples(
        index=False
    ):
        planned.setdefault(key, {})[int(year)] = PlannedYear(*state)
    return planned


def _building_row(key: str, pathway: PlannedPathway) -> Rows:
    row = {
        "building_id": key,
        "is_planned": key in pathway.courses,
        "message": " ".join(pathway.remarks[key]) or None,
    }
    if (course := pathway.courses.get(key)) is None:
        return row
    menu, for_owner = course.options.menu, pathway.horizon.settings.pathway.minimize == "owner"
    return row | {
        "floor_area_m2": menu.floor_area_m2,
        "heating": menu.heatings[0].kind,
        "worn_out_year": pathway.horizon.years[0] + menu.heatings[0].life_years,
        "present_cost_eur": course.owner_cost_eur if for_owner else course.total_cost_eur,
    }


def _steps(key: str, course: BuildingCourse, horizon: Horizon) -> Iterator[Rows]:
    for year, axis, reason, bought in course.steps:
        measure = bought.measure
        yield {
            "building_id": key,
            "year": horizon.years[year],
            "measure": measure.work.measure,
            "family": measure.work.family or None,
            "axis": axis,
            **{name: getattr(measure, name) for name in ("device", "product", "units", "size", "size_unit")},
            "life_years": measure.life_years,
            "makes_heat": measure.makes_heat,
            "reason": reason,
            "rules_date": datetime.combine(horizon.law(year).day, time()),
            "u_w_m2k": measure.work.u_w_m2k,
            "design_performance": measure.work.seasonal_performance,
            "catalog_price_eur": measure.work.cost_eur,
            **{name: value for name, value in bought._asdict().items() if name != "measure"},
        }


def _unfollowed(pathway: PlannedPathway) -> Iterator[Rows]:
    """What `devices.forced` asks for is no row of the file, and is named in the message alone."""
    for key, steps in pathway.unfollowed.items():
        for step in dict.fromkeys(each for each in steps if each.building_id is None):
            yield {"building_id": key} | step.model_dump(include={"measure", "family", "status", "year"})


def _years(key: str, course: BuildingCourse, horizon: Horizon) -> Rows:
    options, schedule, figures = course.options, course.schedule, course.figures
    menu, envelopes = options.menu, schedule[:, ENVELOPE]
    heatings = [menu.heatings[each] for each in schedule[:, HEATING]]
    names = {each: menu.envelope_name(each) for each in set(envelopes.tolist())}
    months_m2 = MONTHS_PER_YEAR * (menu.floor_area_m2 or np.inf)
    return {
        "building_id": key,
        "year": horizon.years,
        "heating": [each.kind for each in heatings],
        "co2_kg": figures[HEATING_CO2_KG],
        "envelope": [names[each] for each in envelopes.tolist()],
        "heating_option": [each.name for each in heatings],
        "solar_option": [menu.solar_plants[each].name for each in schedule[:, SOLAR]],
        "is_heating_new": np.isin(
            np.arange(len(horizon)), [x.year for x in course.steps if x.bought.measure.makes_heat]
        ),
        "design_heat_load_kw": options.design_load_kw[envelopes],
        "design_output_kw": np.array([each.design_output_kw for each in heatings], dtype=float),
        "heat_kwh": options.heat_kwh[envelopes],
        "running_eur": figures[RUNNING_EUR],
        "owner_running_eur": figures[OWNER_RUNNING_EUR],
        "tenant_heating_eur": figures[TENANT_HEATING_EUR],
        "rent_increase_eur": course.rent_increase_eur,
        "tenant_change_eur_m2": course.tenant_change_eur / months_m2,
        "limited_rise_eur_m2": course.limited_rise_eur / months_m2,
    }


def _energy(key: str, course: BuildingCourse, horizon: Horizon) -> Iterator[Rows]:
    heatings = [course.options.menu.heatings[each] for each in course.schedule[:, HEATING]]
    for carrier, kwh in zip(course.options.carriers, course.figures[FIRST_CARRIER:], strict=True):
        if years := np.flatnonzero(kwh > 0).tolist():
            held = [(year, heatings[year].fuelling[carrier]) for year in years]
            yield {
                "building_id": key,
                "year": np.array(years) + horizon.years[0],
                "carrier": carrier,
                "energy_kwh": kwh[years],
                "bio_share": np.array([fuelling.bio_share[year] for year, fuelling in held], dtype=float),
                "co2_kg": kwh[years] * [fuelling.kg_kwh[year] for year, fuelling in held],
            }
