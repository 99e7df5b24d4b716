"""What the pathway comes to, in the words that the report, the workbook and the terminal share."""

from collections.abc import Callable, Iterator

from ...language.catalog import _, ngettext
from ...language.formats import eur, number, percent, tonnes
from ...language.stored import translated
from ..results import Row
from ..words import building_count
from .view import PathwayView, spending_eur

MOST_NAMED = 6


def kg_m2(value: float | None) -> str:
    return number(value, 1, "kg/m²")


def headline(view: PathwayView) -> list[str]:
    first, row = view.years[0], view.next_year
    if not row.projects:
        return [_("Nothing needs to be bought until the end of %(year)s.", year=view.years[-1].year)]
    values = {"year": row.year, "money": eur(row.investment_eur), "buildings": building_count(row.projects)}
    parts = [] if row is first else [_("Nothing needs to be bought in %(year)s.", year=first.year)]
    parts.append(_("In %(year)s, invest %(money)s in %(buildings)s.", **values))
    if row.grant_eur >= 0.5:
        parts.append(_("After grants, that costs %(money)s.", money=eur(spending_eur(row))))
    return parts


def goal(view: PathwayView) -> str:
    values = {"buildings": building_count(view.kpis.buildings), "year": view.years[-1].year}
    if view.kpis.status == "target_missed":
        return _("The plan for %(buildings)s up to %(year)s that comes nearest to the limits.", **values)
    return {
        "total": _("The plan for %(buildings)s up to %(year)s at least cost to owner and tenants.", **values),
        "owner": _("The plan for %(buildings)s up to %(year)s at least cost to the owner.", **values),
        "co2": _("The plan for %(buildings)s up to %(year)s with the least CO₂.", **values),
    }[view.kpis.minimized]


def outlook(view: PathwayView) -> str:
    last, kpis = view.years[-1], view.kpis
    money = _(
        "Up to %(year)s it takes %(money)s after grants.", year=last.year, money=eur(spending_eur(kpis))
    )
    if not kpis.floor_area_m2:
        return money
    co2 = _(
        "CO₂ goes from %(today)s today to %(plan)s, against %(idle)s when doing nothing.",
        today=kg_m2(kpis.today_co2_kg_m2),
        plan=kg_m2(last.co2_kg_m2),
        idle=kg_m2(last.idle_co2_kg_m2),
    )
    return f"{money} {co2}"


def kept_limits(view: PathwayView) -> str:
    """The sentence on the limits that are kept in every year. Empty where there are none."""
    years, settings, kept = view.years, view.settings, []
    if any(row.budget_eur is not None for row in years) and not any(row.over_budget_eur for row in years):
        kept.append(_("the budget"))
    if any(row.co2_limit_kg_m2 is not None for row in years) and not any(row.over_co2_kg for row in years):
        kept.append(_("the CO₂ target"))
    if (most := settings.get("pathway.most_projects")) is not None and not any(
        r.over_projects for r in years
    ):
        kept.append(ngettext("at most %(count)s project", "at most %(count)s projects", most, count=most))
    return _("In every year it keeps to: %(limits)s.", limits=", ".join(kept)) if kept else ""


def missed_limits(view: PathwayView) -> list[str]:
    """The verdict, then what is missed and when, then what would do. Empty if all limits are kept."""
    kpis = view.kpis
    if kpis.status != "target_missed":
        return []
    if kpis.is_miss_proven:
        found = [
            _("No plan meets all limits. The first year that fails is %(year)s.", year=kpis.first_missed_year)
        ]
    else:
        found = [
            _(
                "No plan was found that meets all limits, though one may exist. "
                "The first year that fails is %(year)s.",
                year=kpis.first_missed_year,
            )
        ]
    if over := _by_year(view, "over_co2_kg", tonnes):
        found.append(_("CO₂ is above its target in %(years)s.", years=over))
    if over := _by_year(view, "over_budget_eur", eur):
        found.append(
            _("Worn-out heatings and given steps need more than the budget in %(years)s.", years=over)
        )
    if over := _by_year(view, "over_projects", number):
        found.append(_("They need more projects than are allowed in %(years)s.", years=over))
    if kpis.sufficient_budget_eur is not None:
        found.append(
            _("A budget of %(money)s a year would meet all limits.", money=eur(kpis.sufficient_budget_eur))
        )
    else:
        found.append(_("No budget was found that would do. Ease another limit, or allow more measures."))
    return found


def _by_year(view: PathwayView, column: str, written: Callable[[float], str]) -> str:
    over = [f"{row.year} (+{written(getattr(row, column))})" for row in view.years if getattr(row, column)]
    if len(over) <= MOST_NAMED + 1:
        return ", ".join(over)
    count = len(over) - MOST_NAMED
    return _("%(years)s and %(count)s more years", years=", ".join(over[:MOST_NAMED]), count=count)


def cautions(view: PathwayView) -> Iterator[str]:
    """What the plan leaves out or could not follow."""
    if left_out := [row for row in view.buildings if not row.is_planned]:
        yield _("Not in the plan, nor in its CO₂: %(buildings)s.", buildings=_with_messages(left_out))
    if noted := [row for row in view.buildings if row.is_planned and row.message]:
        yield _("Not as given: %(buildings)s.", buildings=_with_messages(noted))
    limit_eur_m2 = view.settings.get("pathway.most_tenant_rise_eur_m2")
    if limit_eur_m2 is not None:
        rises = [project.state.tenant_change_eur_m2 for project in view.projects]
        if above := [rise for rise in rises if rise > limit_eur_m2 + 0.005]:
            yield (
                ngettext(
                    "%(count)s project adds more than %(limit)s per m² and month "
                    "to rent and heating: %(most)s.",
                    "%(count)s projects add more than %(limit)s per m² and month "
                    "to rent and heating: up to %(most)s.",
                    len(above),
                    count=number(len(above)),
                    limit=number(limit_eur_m2, 2, "€"),
                    most=number(max(above), 2, "€"),
                )
                + " "
                + _("The limit holds for envelope and heating each, but not for work that cannot be avoided.")
            )


def _with_messages(buildings: list[Row]) -> str:
    named = [f"{row.building_id} ({translated(row.message).rstrip('.')})" for row in buildings[:MOST_NAMED]]
    if (count := len(buildings) - MOST_NAMED) > 0:
        named.append(_("%(count)s more in the table pathway_buildings", count=number(count)))
    return "; ".join(named)


def worth_of_limits(view: PathwayView) -> Iterator[str]:
    """What shapes the plan: the end of the grants, and where each limit bites hardest."""

    def dearest(column: str, least: float) -> Row | None:
        row = max(view.years, key=lambda row: getattr(row, column) or 0.0)
        return row if (getattr(row, column) or 0.0) >= least else None

    granted = [row.year for row in view.years if row.grant_eur]
    if granted and any(row.projects for row in view.years if row.year > granted[-1]):
        yield _("No project after %(year)s gets a grant.", year=granted[-1])
    if row := dearest("co2_price_eur_t", 0.5):
        yield _(
            "The CO₂ target is dearest in %(year)s: the last tonne costs %(money)s.",
            year=row.year,
            money=eur(row.co2_price_eur_t),
        )
    if row := dearest("budget_price_eur_eur", 0.005):
        yield _(
            "The budget is tightest in %(year)s: one more euro would come back, and save %(money)s on top.",
            year=row.year,
            money=number(row.budget_price_eur_eur, 2, "€"),
        )
    if row := dearest("project_price_eur", 0.5):
        yield _(
            "One more project would be worth most in %(year)s: %(money)s.",
            year=row.year,
            money=eur(row.project_price_eur),
        )


def stability(view: PathwayView) -> str:
    """The sentence on what has moved since the run before. Empty for a first run."""
    if not view.has_earlier_run:
        return ""
    if not (moved := {row.building_id for row in view.changes}):
        return _("No measure has moved since the run before.")
    return _(
        "Since the run before, measures have changed for %(buildings)s.", buildings=building_count(len(moved))
    )


def proof(view: PathwayView) -> list[str]:
    """The bound, and what it covers."""
    kpis = view.kpis
    gap = percent(kpis.gap, 2)
    if kpis.lower_bound_kg is not None:
        values = {"bound": tonnes(kpis.lower_bound_kg), "plan": tonnes(kpis.co2_kg), "gap": gap}
        bound = _(
            "This plan emits %(plan)s, and none can emit less than %(bound)s: a gap of %(gap)s.", **values
        )
    elif kpis.lower_bound_eur is not None:
        values = {"bound": eur(kpis.lower_bound_eur), "plan": eur(kpis.present_cost_eur), "gap": gap}
        bound = _(
            "This plan costs %(plan)s, and none can cost less than %(bound)s: a gap of %(gap)s.", **values
        )
    else:
        return [_("No bound was proven, so a better plan may exist.")]
    query = "SELECT count(*) FROM pathway_options WHERE scenario = ?"
    [(count,)] = view.results.warehouse.execute(query, [view.results.scenario]).fetchall()
    found = [
        bound,
        _(
            "That is proven for all plans made of the %(count)s options in the table pathway_options, in any "
            "order and any year. It says nothing about other products or sizes, or about other prices.",
            count=number(count),
        ),
    ]
    if kpis.status == "target_missed":
        found.append(_("It covers the plans that miss no limit by more than this one does."))
    return found


def notes(view: PathwayView) -> dict[str, str]:
    """How to read the tables, by topic."""
    found = {
        "next_projects": _(
            "Rent is the most that the law allows, per m² and month. With heating, it is net of what tenants "
            "save or pay more for heat."
        ),
        "against_nothing": _(
            "Doing nothing renews each heating only when it wears out, with the same kind where that is "
            "possible. Costs are purchases, energy and upkeep, less grants, sales, work that was due anyway "
            "and what is left at the end. The owner gets the highest rent increase that the law allows, "
            "and the sales of power to tenants. Present values are those of %(year)s, at %(rate)s interest.",
            year=view.years[0].year,
            rate=percent(view.settings["economics.interest_rate"], 1),
        ),
        "by_year": _(
            "Money is that of its year, with VAT. Renewing a part that is due without insulating it is "
            "upkeep, and is not listed. The worth of a tonne, a euro or a project is what the plan would "
            "save if that year's limit allowed one more. It is found as if projects could be split, so it "
            "is only a guide."
        ),
    }
    if view.due_anyway_eur >= 0.5:
        found["due_anyway"] = _(
            "Of this plan's investment, %(money)s renews parts that are due anyway. Doing nothing pays that "
            "too, but as upkeep, which its investment leaves out.",
            money=eur(view.due_anyway_eur),
        )
    return found
