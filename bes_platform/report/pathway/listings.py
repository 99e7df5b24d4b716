"""The pathway's tables, declared once for the report and the workbook."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...language.catalog import N_, _
from ...language.stored import translated
from ...study.calendar import MONTHS_PER_YEAR
from ..listing import Field, Listing
from ..looks import size_of
from ..results import Row, total
from ..words import HEATINGS, named
from .view import REASONS, PathwayView, Project, spending_eur

CHANGES = {"added": N_("New"), "dropped": N_("Dropped"), "earlier": N_("Earlier"), "later": N_("Later")}


def _money(title: str, value: Callable[[Any], float | None], is_summed: bool = True) -> Field:
    return Field(title, value, 0, "€", is_summed=is_summed)


def _investment() -> list[Field]:
    return [
        _money(_("Investment"), lambda row: row.investment_eur),
        _money(_("Grants"), lambda row: row.grant_eur),
        replace(
            _money(_("After grants"), spending_eur), is_over=lambda row: getattr(row, "over_budget_eur", 0)
        ),
    ]


def _project_fields() -> list[Field]:
    def rent_eur_m2(project: Project) -> float | None:
        area_m2 = project.building.floor_area_m2
        return (
            project.state.rent_increase_eur / MONTHS_PER_YEAR / area_m2
            if area_m2 and project.is_let
            else None
        )

    return [
        Field(_("Building"), lambda project: project.building.building_id),
        Field(_("Heating before"), lambda project: named(project.heating_before, HEATINGS)),
        Field(_("Measures"), lambda project: project.measures),
        Field(_("Why then"), lambda project: named(project.reason, REASONS)),
        *_investment(),
        Field(_("Rent per m²"), rent_eur_m2, 2, "€", is_signed=True),
        Field(
            _("With heating"),
            lambda project: project.state.tenant_change_eur_m2 if project.is_let else None,
            2,
            "€",
            is_signed=True,
        ),
    ]


def next_projects(view: PathwayView) -> Listing:
    fields, count = _project_fields(), len(view.scenarios)
    if count > 1:
        agreed = Counter(building_id for row in view.scenarios for building_id in row.agreed)
        fields.append(Field(_("Scenarios"), lambda each: f"{agreed[each.building.building_id]}/{count}"))
    return Listing(_("Projects in %(year)s", year=view.next_year.year), fields, view.next_projects)


def all_projects(view: PathwayView) -> Listing:
    year = Field(_("Year"), lambda project: project.state.year)
    return Listing(_("All projects"), [year, *_project_fields()], view.projects)


def all_steps(view: PathwayView) -> Listing:
    fields = [
        Field(_("Year"), lambda step: step.year),
        Field(_("Building"), lambda step: step.building_id),
        Field(_("Measure"), lambda step: _(step.look.label)),
        Field(_("Product"), lambda step: translated(step.product)),
        Field(_("Size"), size_of),
        *_investment(),
        _money(_("Due anyway"), lambda step: step.avoided_eur),
    ]
    return Listing(_("Products"), fields, [step for project in view.projects for step in project.steps])


def by_year(view: PathwayView) -> Listing:
    fields = [
        Field(_("Year"), lambda row: row.year),
        Field(
            _("Projects"), lambda row: row.projects, 0, is_summed=True, is_over=lambda row: row.over_projects
        ),
        *_investment(),
        _money(_("Budget"), lambda row: row.budget_eur, is_summed=False),
        Field(_("CO₂, t"), lambda row: row.co2_kg / 1000, 0, is_summed=True),
        Field(_("CO₂, kg/m²"), lambda row: row.co2_kg_m2, 1, is_over=lambda row: row.over_co2_kg),
        Field(_("Target"), lambda row: row.co2_limit_kg_m2, 1),
        Field(_("Doing nothing"), lambda row: row.idle_co2_kg_m2, 1),
        Field(_("Worth of a tonne"), lambda row: row.co2_price_eur_t, 0, "€"),
        Field(_("Worth of a euro"), lambda row: row.budget_price_eur_eur, 2, "€"),
        Field(_("Worth of a project"), lambda row: row.project_price_eur, 0, "€"),
    ]
    return Listing(_("Year by year"), fields, view.years)


def against_nothing(view: PathwayView) -> Listing:
    kpis = view.kpis
    owner_eur = kpis.owner_cost_eur, kpis.idle_owner_cost_eur
    total_eur = kpis.total_cost_eur, kpis.idle_total_cost_eur
    rows = [
        (_("Investment after grants, all years"), spending_eur(kpis), total(view.years, "idle_spending_eur")),
        (_("The owner's cost, present value"), *owner_eur),
    ]
    if (tenants_eur := (total_eur[0] - owner_eur[0], total_eur[1] - owner_eur[1]))[1] >= 0.5:
        rows += [
            (_("The tenants' cost, present value"), *tenants_eur),
            (_("Both, present value"), *total_eur),
        ]
    fields = [
        Field("", lambda row: row[0]),
        Field(_("This plan"), lambda row: row[1], 0, "€"),
        Field(_("Doing nothing"), lambda row: row[2], 0, "€"),
        Field(_("Difference"), lambda row: row[1] - row[2], 0, "€", is_signed=True),
    ]
    return Listing(_("Against doing nothing"), fields, rows)


def by_scenario(view: PathwayView) -> Listing:
    """Each scenario's totals. It has no rows where there is nothing to compare."""

    def limits(row: Row) -> str:
        return _("Missed in %(year)s", year=row.first_missed_year) if row.first_missed_year else _("Kept")

    fields = [
        Field(_("Scenario"), lambda row: row.scenario),
        Field(_("Limits"), limits, is_over=lambda row: row.first_missed_year),
        _money(_("After grants"), spending_eur, is_summed=False),
        Field(_("CO₂, all years"), lambda row: row.co2_kg / 1000, 0, "t"),
        Field(_("Cost, present value"), lambda row: row.total_cost_eur, 0, "€"),
        Field(
            _("Against doing nothing"),
            lambda row: row.total_cost_eur - row.idle_total_cost_eur,
            0,
            "€",
            is_signed=True,
        ),
        Field(
            _("The owner's part"),
            lambda row: row.owner_cost_eur - row.idle_owner_cost_eur,
            0,
            "€",
            is_signed=True,
        ),
        Field(_("Same projects in %(year)s", year=view.next_year.year), lambda row: len(row.agreed), 0),
    ]
    return Listing(_("Scenarios"), fields, view.scenarios if len(view.scenarios) > 1 else [])


def moved(view: PathwayView) -> Listing:
    fields = [
        Field(_("Building"), lambda row: row.building_id),
        Field(_("Measure"), lambda row: _(row.look.label)),
        Field(_("Change"), lambda row: named(row.change, CHANGES)),
        Field(_("Year before"), lambda row: row.previous_year),
        Field(_("Year now"), lambda row: row.year),
        Field(_("Investment before"), lambda row: row.previous_investment_eur, 0, "€"),
        Field(_("Investment now"), lambda row: row.investment_eur, 0, "€"),
    ]
    return Listing(_("What moved"), fields, view.changes)
