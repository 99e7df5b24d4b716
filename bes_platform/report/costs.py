"""Where the money goes: the annual cost by kind, today and with the designs."""

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from ..language.catalog import _
from ..language.formats import eur
from ..study.kinds import Look
from .answer import PLANS, Recommendation
from .looks import ENVELOPE_COLOR, PIPES
from .plot import svg, tag
from .results import Row, total
from .words import SUPPLIES, named

EQUIPMENT = Look("Equipment and upkeep", "#135c66")
ENVELOPE = Look("Envelope", ENVELOPE_COLOR)
FUEL = Look("Fuel, district heat and fees", "#c2603a")
POWER = Look("Power bought", "#eebc3c")
CO2_PRICE = Look("CO₂ price", "#8b949c")
SALES = Look("Power sold", "#7a9a3c")
SHARING = Look("Gained by sharing power", "#8a5a9e")
PARTS = (EQUIPMENT, PIPES, ENVELOPE, FUEL, POWER, CO2_PRICE, SALES, SHARING)
# What a shared supply costs beyond its plans. Those of a microgrid stop at each building's meter.
_BEYOND_PLANS = {"microgrid": SHARING, "hub": ENVELOPE, "heat_network": PIPES}
_TODAY = {EQUIPMENT: ("heater_eur",), FUEL: ("fuel_eur",), POWER: ("import_eur",), CO2_PRICE: ("co2_eur",)}
_DESIGN = {
    EQUIPMENT: ("devices_eur", "variable_upkeep_eur", "rebates_eur"),
    ENVELOPE: ("constant_eur",),
    FUEL: ("fuel_eur", "gas_meter_eur", "standing_charges_eur"),
    POWER: ("import_eur",),
    CO2_PRICE: ("co2_eur",),
    SALES: ("export_eur", "chp_bonus_eur"),
}
WIDTH, LABEL_WIDTH, TOTAL_WIDTH, ROW_HEIGHT, BAR_HEIGHT = 1000, 200, 110, 42, 26


class Breakdown(NamedTuple):
    name: str
    parts_eur: dict[Look, float]

    @property
    def total_eur(self) -> float:
        return sum(self.parts_eur.values())

    @property
    def earned_eur(self) -> float:
        return -sum(min(value, 0.0) for value in self.parts_eur.values())


def breakdown(name: str, *, kept: Sequence[Row] = (), designed: Sequence[Row] = ()) -> Breakdown:
    """The annual cost by kind, from rows of building_baselines and of a plan's costs."""
    return Breakdown(
        name,
        {
            part: sum(total(kept, column) for column in _TODAY.get(part, ()))
            + sum(total(designed, column) for column in _DESIGN.get(part, ()))
            for part in PARTS
        },
    )


def breakdowns(answer: Recommendation) -> list[Breakdown]:
    """The cases to compare, all of the same buildings: one without a design counts as it stands."""
    results = answer.results
    optima = results.by_building("building_costs")
    points = {(row.building_id, row.point): row for row in results.rows("pareto_costs")}
    covered = {today.building_id for today in answer.covered}

    def with_designs(name: str, costs: dict[str, Row]) -> Breakdown:
        kept = [today for today in answer.covered if today.building_id not in costs]
        return breakdown(name, kept=kept, designed=[row for owner, row in costs.items() if owner in covered])

    found = [with_designs(_("Today"), {})]
    if answer.basis == "plan":
        planned = {
            each.building_id: points.get((each.building_id, each.point)) or optima[each.building_id]
            for each in answer.actions
        }
        found.append(with_designs(_("All bought now") if results.has_pathway else _("The plan"), planned))
        if len(planned) == len(optima) and not any(each.point for each in answer.actions):
            return found
    if answer.basis == "district":
        return [*found, *_shared(answer), with_designs(_("Separate designs"), optima)]
    return [*found, with_designs(_("All least-cost designs"), optima)]


def _shared(answer: Recommendation) -> list[Breakdown]:
    """The shared supply's breakdown. Empty where the districts differ in their supply."""
    supply, *others = {row.supply for row in answer.districts}
    if others:
        return []
    plans = [row for prefix in PLANS[supply] for row in answer.results.rows(f"{prefix}_costs")]
    shared = breakdown(named(supply, SUPPLIES), designed=plans)
    shared.parts_eur[_BEYOND_PLANS[supply]] += answer.outcome.annual_cost_eur - shared.total_eur
    return [shared]


def used_parts(rows: Sequence[Breakdown]) -> list[Look]:
    return [part for part in PARTS if any(abs(row.parts_eur[part]) >= 0.5 for row in rows)]


def breakdown_chart(rows: Sequence[Breakdown]) -> Markup:
    """A stacked bar for each case. Revenues go to the left of the line."""
    earned_eur = max(row.earned_eur for row in rows)
    spent_eur = max(row.total_eur + row.earned_eur for row in rows)
    scale = (WIDTH - LABEL_WIDTH - TOTAL_WIDTH) / max(earned_eur + spent_eur, 1.0)
    zero, parts = LABEL_WIDTH + scale * earned_eur, []
    for position, row in enumerate(rows):
        top = position * ROW_HEIGHT + (ROW_HEIGHT - BAR_HEIGHT) / 2
        baseline, left, right = top + BAR_HEIGHT / 2 + 5, zero, zero
        parts.append(tag("text", row.name, x=0, y=baseline, class_="label"))
        parts.append(tag("text", eur(row.total_eur), x=WIDTH, y=baseline, text_anchor="end", class_="sum"))
        for part in used_parts([row]):
            width = scale * abs(row.parts_eur[part])
            if row.parts_eur[part] < 0:
                start = left = left - width
            else:
                start, right = right, right + width
            tip = f"{_(part.label)}: {eur(row.parts_eur[part])}"
            parts.append(
                tag("rect", tip=tip, x=start, y=top, width=width, height=BAR_HEIGHT, fill=part.color)
            )
        if left < zero:
            net = f"M{zero + scale * row.total_eur:.1f} {top - 4}v{BAR_HEIGHT + 8}"
            parts.append(tag("path", tip=_("Net of revenues"), d=net, class_="net"))
    parts.append(tag("path", d=f"M{zero:.1f} 0V{len(rows) * ROW_HEIGHT}", class_="zero"))
    return svg(WIDTH, len(rows) * ROW_HEIGHT, _("The annual cost by kind"), parts)
