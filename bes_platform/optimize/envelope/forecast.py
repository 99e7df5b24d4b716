"""A guess at each envelope's objective, from one plan. It steers the search, and no bound rests on it."""

from dataclasses import dataclass

import numpy as np

from ...inputs.calendar import HOURS_PER_DAY, Array
from ...inputs.products import Generator, HeatPump
from ...physics.devices import heat_pump_factors
from ..model.envelopes import ENVELOPE
from ..model.technologies import COMPONENTS
from ..problem import Problem
from ..program import Indices
from ..solution import Plan
from .candidates import Candidates

# The share of the heaters' cost that grows with the design load.
SIZED_SHARE = 0.5
# A band's coolest flow may use up this share of an envelope's distance from the cutoff.
USABLE_MARGIN = 0.6


@dataclass(frozen=True, eq=False)
class Forecast:
    """One row per envelope of the building; the last two have a column per modeled day."""

    without_pumps: Array
    # The day's heat over that of the plan.
    heat_share: Array
    # What running the plan's heat pumps would cost at this envelope's flow temperature.
    pumping: Array

    def objective(self, members: Indices, flow_of: Indices | int) -> Array:
        return self.without_pumps[members] + (self.heat_share[members] * self.pumping[flow_of]).sum(axis=1)

    def bands(self, by_load: Indices, cutoff: float, best: float) -> list[Indices]:
        """Cuts envelopes, sorted by design load, into the fewest runs whose bounds should pass the cutoff."""
        own = self.objective(by_load, by_load)
        margin = USABLE_MARGIN * (own + max(best - own.min(), 0.0) - cutoff)
        starts = [0]
        while True:
            start = starts[-1]
            too_loose = own[start:] - self.objective(by_load[start:], by_load[start]) > margin[start:]
            if not too_loose[1:].any():
                return np.split(by_load, starts[1:])
            starts.append(start + 1 + int(too_loose[1:].argmax()))


def forecast(problem: Problem, plan: Plan, found: Candidates, members: Indices) -> Forecast:
    """The plan is one for `problem`, the relaxation of `members`."""
    hours, rates, objective = problem.hours, problem.rates, problem.objective

    def valued(eur_kwh: Array | float, kg_kwh: float) -> Array:
        return hours.hour_weights * objective.of(eur_kwh + rates.co2_eur_kg * kg_kwh, kg_kwh)

    power = np.where(
        plan.dispatch.export_pv_kw > 0,
        valued(rates.export_pv_eur_kwh, rates.export_kg_kwh),
        valued(rates.import_eur_kwh, rates.import_kg_kwh),
    )
    burning, pumping = np.zeros_like(power), np.zeros_like(found.flow_c)
    heaters_eur = own_pumping = 0.0
    for purchase in plan.design:
        product, flows = purchase.option.product, plan.dispatch.devices[purchase.device]
        heaters_eur += purchase.annual_cost_eur * isinstance(product, Generator)
        if isinstance(product, HeatPump):
            source_c = hours.brine_c if product.source == "ground" else hours.outdoor_c
            now, then = (
                heat_pump_factors(product.source, source_c, c)[1] for c in (hours.flow_c, found.flow_c)
            )
            own_pumping -= float(power @ flows.power_kw)
            pumping -= power * flows.power_kw * now / then
        elif isinstance(product, Generator):
            burning -= power * flows.power_kw
            if fuel := COMPONENTS[purchase.technology].fuel(product):
                burning += flows.fuel_kw * valued(rates.fuel_eur_kwh[fuel], rates.fuel_kg_kwh[fuel])
    group = next(purchase for purchase in plan.design if purchase.device == ENVELOPE)
    assert problem.extras is not None
    own_kwh = problem.extras[ENVELOPE].daily_kwh[problem.offers[-1].options.index(group.option)]
    own_load_kw = problem.site.design_heat_load_kw + group.rating("load_kw")
    own_fan_kw = found.fan_kw[members].min() + group.rating("fan_kw")
    more_eur = found.cost_eur - found.cost_eur[members].min() - group.annual_cost_eur
    more_eur += SIZED_SHARE * heaters_eur * (found.design_load_kw - own_load_kw) / max(own_load_kw, 1e-3)
    heat_share = _daily(found.heat_kw) / np.maximum(own_kwh, 1e-3)
    unchanged = plan.objective - burning.sum() - own_pumping
    changes = objective.cost_weight * more_eur + (found.fan_kw - own_fan_kw) * power.sum()
    return Forecast(unchanged + changes + heat_share @ _daily(burning), heat_share, _daily(pumping))


def _daily(hourly: Array) -> Array:
    return hourly.reshape(*hourly.shape[:-1], -1, HOURS_PER_DAY).sum(axis=-1)
