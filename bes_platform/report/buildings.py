"""What the report says about each building."""

from dataclasses import dataclass

from markupsafe import Markup

from ..language.catalog import _
from .answer import Recommendation
from .charts import front_chart
from .costs import Breakdown, breakdown
from .dispatch import Chart, dispatch_charts
from .looks import in_order
from .results import Row, grouped

# Each pair of dispatch charts takes some 30 kB.
MOST_DISPATCHES = 25
# Each takes some 15 kB. The first buildings of the plan are listed as well, since its table links to them.
MOST_LISTED, MOST_LISTED_ACTIONS = 300, 25


@dataclass(frozen=True, kw_only=True)
class BuildingSection:
    """One building's rows. What it lacks, because it was rejected or has no design, is None or empty."""

    # The id of its section. Its own id may be any text.
    anchor: str
    # The others count in the totals, but have no section.
    is_listed: bool
    kpis: Row
    facts: Row | None
    demand: Row | None
    today: Row | None
    gain: Row | None
    # Its row in the answer, if that invests in it.
    action: Row | None
    # What the answer buys for it.
    bought: list[Row]
    # If the answer connects it to a heat network: its connection, with its `network`.
    connection: Row | None
    # Its least-cost design.
    devices: list[Row]
    # Today's, and that of `design`.
    costs: list[Breakdown]
    # Each with its `devices`.
    points: list[Row]
    dispatch: list[Chart]

    @property
    def id(self) -> str:
        return str(self.kpis.building_id)

    @property
    def design(self) -> Row | None:
        """The figures and savings of what the answer buys for it alone, or else of its least-cost design."""
        if self.action or self.gain is None:
            return self.action
        return Row(**vars(self.kpis) | vars(self.gain), point=None)

    @property
    def design_devices(self) -> list[Row]:
        return self.bought if self.action else self.devices

    @property
    def unmet_heat_kwh(self) -> float:
        """What the replay lacks, for the answer's point or else for its least-cost design."""
        design = (
            self.points[self.action.point] if self.action and self.action.point is not None else self.kpis
        )
        return design.unmet_heat_kwh or 0.0

    @property
    def replay_extra_eur(self) -> float:
        """The whole year against the typical days, for its least-cost design, if it is invested in."""
        if self.action is None or self.kpis.replay_cost_eur is None:
            return 0.0
        return self.kpis.replay_cost_eur - self.kpis.annual_cost_eur

    @property
    def front(self) -> Markup:
        assert self.today is not None
        return front_chart(self.today, self.points, (self.action.point or 0) if self.action else None)


def buildings(answer: Recommendation, most_charted: int = MOST_DISPATCHES) -> list[BuildingSection]:
    """A section for each building. The one that emits most today comes first."""
    results = answer.results
    facts = {row.building_id: row for row in results.inputs("buildings")}
    demand, today, gains, costs = (
        results.by_building(f"building_{name}") for name in ("demand", "baselines", "savings", "costs")
    )
    actions = {row.building_id: row for row in answer.actions}
    bought = grouped((device for device in answer.devices if hasattr(device, "building_id")), "building_id")
    networks = {(row.district_id, row.network_id): row for row in results.rows("heat_networks")}
    connections = {
        row.building_id: Row(**vars(row), network=network)
        for row in results.rows("heat_network_connections")
        if answer.supply_of(row.district_id) == "heat_network"
        and (network := networks.get((row.district_id, row.network_id)))
    }
    devices = grouped(results.rows("design_purchases"), "building_id")
    points = grouped(results.rows("pareto_points", "point"), "building_id")
    for owner, front in points.items():
        for point in front:
            point.devices = [device for device in devices[owner] if device.point == point.point]

    point_costs = {(row.building_id, row.point): row for row in results.rows("pareto_costs")}
    costs |= {owner: point_costs[owner, row.point] for owner, row in actions.items() if row.point}

    everyone = results.rows("building_kpis", "building_id")
    everyone.sort(key=lambda row: -today[row.building_id].co2_kg if row.building_id in today else 0.0)
    charted = [row.building_id for row in everyone if row.building_id in costs][:most_charted]
    first_actions = {row.building_id for row in answer.actions[:MOST_LISTED_ACTIONS]}
    found: list[BuildingSection] = []
    for kpis in everyone:
        # A rejected row may carry the id of an accepted one.
        owner = "" if kpis.status == "rejected" else kpis.building_id
        found.append(
            BuildingSection(
                anchor=f"building-{len(found) + 1}",
                is_listed=len(found) < MOST_LISTED or owner in first_actions,
                kpis=kpis,
                facts=facts.get(owner),
                demand=demand.get(owner),
                today=today.get(owner),
                gain=gains.get(owner),
                action=actions.get(owner),
                bought=in_order(bought[owner]),
                connection=connections.get(owner),
                devices=in_order(
                    device for device in devices[owner] if device.point is None and owner in costs
                ),
                costs=[
                    breakdown(_("Today"), kept=[today[owner]]),
                    breakdown(_("Design"), designed=[costs[owner]]),
                ]
                if owner in costs
                else [],
                points=points[owner],
                dispatch=dispatch_charts(results, "building", building_id=owner) if owner in charted else [],
            )
        )
    return found
