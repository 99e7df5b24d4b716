"""The main results of every scenario as a workbook for people: plain headers, units and translated values."""

from collections.abc import Callable, Iterator, Mapping
from operator import attrgetter
from pathlib import Path

import duckdb
from openpyxl import Workbook

from ..execution.files import replacing
from ..language.catalog import Language, _, speaking
from ..language.stored import place, translated
from ..study.findings import quoted, refusal
from ..warehouse.location import StoreError
from .alternatives import source_look, why_none
from .listing import Field, Listing
from .looks import design, look_named, look_of
from .results import Row, grouped, known_layout, select
from .sheets import SHEET_ROWS, write_listing
from .words import CLASSES, HEATINGS, PROGRAMS, STATUSES, SUPPLIES, named

_BUILDING = "scenario, efficiency_class, building_id"
_BUILDINGS = f"""
    SELECT kpis.*, heating, today.annual_cost_eur AS today_eur, today.co2_kg AS today_kg,
        savings_eur, co2_saved_kg, payback_years
    FROM building_kpis AS kpis
    LEFT JOIN building_baselines AS today USING ({_BUILDING})
    LEFT JOIN building_savings USING ({_BUILDING})"""
_CASH = f"""
    SELECT {_BUILDING}, year,
        sum(gained_eur) FILTER (party = 'owner') AS owner_eur,
        sum(gained_eur) FILTER (party = 'tenants') AS tenants_eur
    FROM (SELECT *, if(plan = 'today', paid_eur, -paid_eur) AS gained_eur FROM building_cash_flows)
    WHERE item <> 'residual_value' GROUP BY ALL"""

Reader = Callable[[str, str], list[Row]]


def write_readable_xlsx(warehouse: duckdb.DuckDBPyConnection, folder: Path, language: Language) -> list[Path]:
    """Writes results.LANGUAGE.xlsx, a name that never replaces the workbook that programs read."""

    def read(source: str, order: str) -> list[Row]:
        return select(warehouse, f"FROM ({source}) ORDER BY scenario <> 'base', scenario, {order}")

    workbook, path = Workbook(write_only=True), folder / f"results.{language}.xlsx"
    with speaking(language), known_layout():
        for topic in (_designs, _reasons, _money, _districts, _input):
            for listing in topic(read):
                if len(listing.rows) > SHEET_ROWS:
                    remedy = "Use --format csv or parquet."
                    raise refusal(f"The sheet {quoted(listing.title)} would have too many rows.", remedy)
                if listing.rows:
                    write_listing(workbook, listing)
    if not workbook.sheetnames:
        raise StoreError("The warehouse holds no results. Run `bes run` first.")
    with replacing(path) as file:
        workbook.save(file)
    return [path]


def _column(title: str, name: str, digits: int | None = None, unit: str = "", factor: float = 1) -> Field:
    def value(row: Row) -> object:
        stored = getattr(row, name)
        return stored if digits is None or stored is None else factor * stored

    return Field(f"{title}, {unit}" if unit and "€" not in title else title, value, digits)


def _eur(title: str, name: str, digits: int = 0) -> Field:
    return _column(title, name, digits, "€")


def _tonnes(title: str, name: str) -> Field:
    return _column(title, name, 1, "t", 1 / 1000)


def _named(title: str, name: str, names: Mapping[str, str]) -> Field:
    return Field(title, lambda row: named(getattr(row, name) or "", names) or None)


def _message(title: str, name: str) -> Field:
    return Field(title, lambda row: translated(getattr(row, name)) or None)


def _case() -> list[Field]:
    return [_column(_("Scenario"), "scenario"), _named(_("Envelope"), "efficiency_class", CLASSES)]


def _building() -> list[Field]:
    return [_column(_("Building"), "building_id"), *_case()]


def _figures() -> list[Field]:
    return [
        _eur(_("Investment"), "investment_eur"),
        _eur(_("Annual cost"), "annual_cost_eur"),
        _tonnes(_("CO₂ a year"), "co2_kg"),
    ]


def _savings() -> list[Field]:
    return [
        _eur(_("Grants"), "grant_eur"),
        _eur(_("Savings a year"), "savings_eur"),
        _tonnes(_("CO₂ saved a year"), "co2_saved_kg"),
        _column(_("Payback"), "payback_years", 1, _("years")),
    ]


def _product() -> list[Field]:
    return [
        _message(_("Product"), "product"),
        _column(_("Count"), "units", 0),
        _eur(_("Investment"), "investment_eur"),
    ]


def _design(devices: list[Row]) -> Field:
    owner = attrgetter("scenario", "efficiency_class", "building_id")
    for device in devices:
        device.owner = owner(device)
    bought = grouped(devices, "owner")
    return Field(_("Design"), lambda row: design(bought[owner(row)]) if bought[owner(row)] else None)


def _designs(read: Reader) -> Iterator[Listing]:
    order = "efficiency_class, building_id"
    planned = read("FROM plan_devices", f"{order}, technology")
    cheapest = read("FROM design_purchases WHERE point IS NULL", f"{order}, technology")
    yield Listing(
        _("The plan"),
        [*_building(), _column(_("Rank"), "priority"), _design(planned), *_figures(), *_savings()],
        read("FROM portfolio_plan", "efficiency_class, priority, building_id"),
    )
    today = [
        _named(_("Today's heating"), "heating", HEATINGS),
        _eur(_("Annual cost today"), "today_eur"),
        _tonnes(_("CO₂ a year today"), "today_kg"),
    ]
    proof = [
        _column(_("Proven gap"), "gap", 2, "%", 100),
        _named(_("Status"), "status", STATUSES),
        _message(_("Note"), "message"),
    ]
    fields = [*_building(), *today, _design(cheapest), *_figures(), *_savings(), *proof]
    yield Listing(_("Least-cost designs"), fields, read(_BUILDINGS, order))
    fields = [*_building(), Field(_("Device"), lambda row: _(look_of(row).label)), *_product()]
    for title, devices in (
        (_("What the plan buys"), planned),
        (_("Products of least-cost designs"), cheapest),
    ):
        yield Listing(title, fields, [device for device in devices if not device.is_kept])
    fields = [
        *_building()[:2],
        _column(_("Year"), "year"),
        Field(_("Measure"), lambda row: _(look_named(row.measure, row.family).label)),
        *_product(),
        _eur(_("Grants"), "grant_eur"),
    ]
    yield Listing(_("Steps of the pathway"), fields, read("FROM pathway_steps", "year, building_id, device"))
    counts = [_column(_("Buildings"), "buildings", 0), _column(_("Designed"), "designed", 0)]
    yield Listing(
        _("Totals"), [*_case(), *counts, *_figures()], read("FROM scenario_summary", "efficiency_class")
    )


def _reasons(read: Reader) -> Iterator[Listing]:
    order, source = (
        "efficiency_class, building_id",
        Field(_("Main source"), lambda row: _(source_look(row).label)),
    )
    why = Field(_("Note"), lambda row: why_none(row) or None)
    yield Listing(
        _("Alternatives"),
        [*_building(), source, *_figures(), _eur(_("More a year"), "extra_cost_eur"), why],
        read("FROM building_alternatives", f"{order}, annual_cost_eur"),
    )
    remedy = Field(_("What would allow it"), lambda row: f"{row.allowed_by} = {row.allowing_value}")
    yield Listing(
        _("Ruled out"),
        [*_building(), source, _message(_("Reason"), "reason"), remedy],
        read("FROM building_ruled_out", f"{order}, main_source"),
    )
    yield Listing(
        _("Cost and CO₂"),
        [*_building(), _column(_("Point"), "point"), *_figures()],
        read("FROM pareto_points", f"{order}, point"),
    )


def _money(read: Reader) -> Iterator[Listing]:
    """Of the least-cost designs."""
    order = "efficiency_class, building_id"
    fields = [
        _named(_("Program"), "program", PROGRAMS),
        _eur(_("Eligible cost"), "eligible_eur"),
        _eur(_("Grants"), "grant_eur"),
    ]
    yield Listing(_("Grants"), [*_building(), *fields], read("FROM building_grants", f"{order}, program"))
    fields = [
        _eur(_("The owner's gain"), "owner_gain_eur"),
        _eur(_("The tenants' gain"), "tenant_gain_eur"),
        _eur(_("Rent, €/m²"), "rent_increase_eur_m2", 2),
        _eur(_("Heating, €/m²"), "heating_change_eur_m2", 2),
        _eur(_("Tenants in all, €/m²"), "tenant_change_eur_m2", 2),
        _column(_("Energy class today"), "energy_class_today"),
        _column(_("Energy class, estimated"), "energy_class"),
    ]
    yield Listing(_("Owner and tenants"), [*_building(), *fields], read("FROM building_parties", order))
    fields = [
        _column(_("Year"), "year"),
        _eur(_("The owner, against no change"), "owner_eur"),
        _eur(_("The tenants, against no change"), "tenants_eur"),
    ]
    yield Listing(_("Cash flow"), [*_building(), *fields], read(_CASH, f"{order}, year"))


def _districts(read: Reader) -> Iterator[Listing]:
    order, district = "efficiency_class, district_id", [_column(_("District"), "district_id"), *_case()]
    supplies = read("FROM district_kpis", f"{order}, supply")
    if any(row.supply != "separate" for row in supplies):
        fields = [_named(_("Supply"), "supply", SUPPLIES), *_figures(), _message(_("Note"), "message")]
        yield Listing(_("Districts"), [*district, *fields], supplies)
    fields = [
        _column(_("Network"), "network_id"),
        _column(_("Buildings"), "buildings", 0),
        _column(_("Trench"), "length_m", 0, "m"),
        _column(_("Pipe loss"), "loss_share", 0, "%", 100),
        _column(_("Cost of heat"), "heat_cost_eur_kwh", 1, "ct/kWh", 100),
        _eur(_("Investment"), "investment_eur"),
        _eur(_("Saves a year"), "saving_eur"),
    ]
    yield Listing(
        _("Heat networks"), [*district, *fields], read("FROM heat_networks", f"{order}, network_id")
    )


def _input(read: Reader) -> Iterator[Listing]:
    fields = [
        _column(_("Design heat load"), "design_heat_load_kw", 1, "kW"),
        _column(_("Flow temperature with today's radiators"), "design_flow_temperature_c", 0, "°C"),
        _column(_("Space heat a year"), "space_heat_kwh", 0, "kWh"),
        _column(_("Central hot water a year"), "hot_water_kwh", 0, "kWh"),
        _column(_("Households' power a year"), "electricity_kwh", 0, "kWh"),
        _column(_("Roof usable for solar"), "roof_area_m2", 0, "m²"),
    ]
    demand = read("FROM building_demand", "efficiency_class, building_id")
    yield Listing(_("Figures for sizing"), [*_building(), *fields], demand)
    fields = [
        _column(_("Scenario"), "scenario"),
        Field(_("Place"), lambda row: place(row.file, row.line, row.column_name)),
        _message(_("Note"), "message"),
        _message(_("Remedy"), "remedy"),
    ]
    yield Listing(_("Warnings"), fields, read("FROM input_findings", "file, line"))
