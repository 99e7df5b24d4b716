"""A building's page, for its owner or an installer. The report holds it too, folded."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..language.catalog import N_, _
from ..language.formats import number
from .alternatives import SourceChoice, source_choices
from .answer import Recommendation
from .buildings import BuildingSection
from .looks import in_order
from .owners import OwnersView, owners_views
from .results import Results, Row, grouped, total

LONGEST_NAME = 60
# The columns that a study may fill in, for those that a reader of the page can check.
ASSUMED = {
    "building_type": N_("Building type"),
    "year_built": N_("Year of construction"),
    "floor_area_m2": N_("Floor area"),
    "existing_heating": N_("Today's heating"),
    "heating_year": N_("Year of the heating"),
    "hot_water": N_("Hot water"),
    "has_plant_room": N_("Plant room"),
    "has_fuel_store": N_("Room for wood"),
    "air_source_possible": N_("Place for an air heat pump"),
    "ground_source_possible": N_("Boreholes"),
    "district_heat": N_("District heat"),
    "existing_pv_kwp": N_("Today's PV"),
    "second_roof_area_m2": N_("Second roof plane"),
    "second_roof_azimuth_deg": N_("Direction of the second roof plane"),
    "electric_cars": N_("Electric cars"),
    "tenure": N_("Use"),
    "rent_eur_m2": N_("Rent"),
    "taxable_income_eur": N_("Taxable income"),
}


class PathwayYear(NamedTuple):
    """What the pathway buys for a building in one year."""

    year: int
    steps: list[Row]
    co2_kg: float


@dataclass(frozen=True, kw_only=True)
class BuildingPage:
    section: BuildingSection
    choice: SourceChoice | None
    # Whether the section's `design` only stands beside the advice of a pathway or a shared supply.
    is_comparison: bool
    # What follows is of that design.
    grants: list[Row]
    owner: OwnersView | None
    heat_pump: Row | None
    site: Row | None
    # None if the pathway does not hold it, and empty if it buys nothing for it.
    pathway: list[PathwayYear] | None

    @property
    def assumed(self) -> list[str]:
        names = self.section.facts.assumed.split(",") if self.section.facts else []
        return [_(ASSUMED.get(name, name)) for name in names if name]

    @property
    def other_grant_eur(self) -> float:
        """From the study's own `economics.grants`."""
        design = self.section.design
        return design.grant_eur - total(self.grants, "grant_eur") if design else 0.0

    @property
    def sizing(self) -> list[tuple[str, str]]:
        """What an installer asks first."""
        demand, pump = self.section.demand, self.heat_pump
        if demand is None:
            return []
        has_radiators = any(device.technology == "radiators" for device in self.section.design_devices)
        lower_flow_c = self.site.low_design_flow_c if self.site and has_radiators else None
        second_roof_m2 = self.site.second_roof_area_m2 if self.site else None
        aside = " (" + _("of the comparison") + ")" if self.is_comparison else ""
        figures = (
            (_("Design heat load"), demand.design_heat_load_kw, 1, "kW"),
            (_("Flow temperature with today's radiators"), demand.design_flow_temperature_c, 0, "°C"),
            (_("Flow temperature with larger radiators"), lower_flow_c, 0, "°C"),
            (_("Space heat a year"), demand.space_heat_kwh, 0, "kWh"),
            (_("Central hot water a year"), demand.hot_water_kwh or None, 0, "kWh"),
            (_("Pipe losses a year"), demand.distribution_loss_kwh or None, 0, "kWh"),
            (_("Households' power a year"), demand.electricity_kwh, 0, "kWh"),
            (_("Least hot-water store"), 1000 * (demand.hot_water_store_m3 or 0) or None, 0, "l"),
            (_("Roof usable for solar"), demand.roof_area_m2, 0, "m²"),
            (_("Second roof plane"), second_roof_m2 or None, 0, "m²"),
            (_("Seasonal performance factor") + aside, pump.seasonal_performance if pump else None, 1, ""),
            (_("Bivalence point") + aside, pump.bivalence_c if pump else None, 0, "°C"),
        )
        return [
            (name, number(value, digits, unit)) for name, value, digits, unit in figures if value is not None
        ]


def building_pages(answer: Recommendation, sections: Sequence[BuildingSection]) -> list[BuildingPage]:
    results, ids = answer.results, [section.id for section in sections if section.facts]
    choices, pathways = source_choices(results, ids), _pathways(results, ids)
    designs = [section.design for section in sections if section.design]
    owners = owners_views(results, designs)
    grants: dict[tuple[str, int | None], list[Row]] = {}
    pumps = grouped(results.of_buildings("building_heat_pumps", ids), "building_id")
    sites = {row.building_id: row for row in results.of_buildings("building_sites", ids)}
    for table in ("building_grants", "pareto_grants"):
        for row in results.of_buildings(table, ids, "program"):
            grants.setdefault((row.building_id, getattr(row, "point", None)), []).append(row)

    def page(section: BuildingSection) -> BuildingPage:
        owner, design = section.id if section.facts else "", section.design
        return BuildingPage(
            section=section,
            choice=choices.get(owner),
            is_comparison=owner in pathways or answer.supply_of(section.kpis.district_id) != "separate",
            grants=grants.get((owner, design.point), []) if design else [],
            owner=owners.get(owner),
            # Only the least-cost design has these figures.
            heat_pump=next(iter(pumps[owner]), None) if design and not design.point else None,
            site=sites.get(owner),
            pathway=pathways.get(owner),
        )

    return [page(section) for section in sections]


def _pathways(results: Results, ids: Sequence[str]) -> dict[str, list[PathwayYear]]:
    states = results.of_buildings("pathway_building_years", ids)
    co2_kg = {(row.building_id, row.year): row.co2_kg for row in states}
    steps = results.of_buildings("pathway_steps", ids, "year, device")
    for step in steps:
        step.technology, step.fuel, step.source = step.measure, None, None
    by_building = grouped(steps, "building_id")
    return {
        owner: [
            PathwayYear(year, in_order(bought), co2_kg[owner, year])
            for year, bought in grouped(by_building[owner], "year").items()
        ]
        for owner in {row.building_id for row in states}
    }


def page_file_name(building_id: str) -> str:
    """A name that is safe on any system, and different for ids that differ, if only in case."""
    name = re.sub(r"[^a-z0-9äöüß_-]+", "-", building_id.lower())[:LONGEST_NAME]
    if name != building_id or not name.isascii():
        name = f"{name.strip('-')}.{hashlib.sha256(building_id.encode(errors='replace')).hexdigest()[:10]}"
    return f"building-{name}.html"
