"""What passes between a landlord and the tenants: shares of the fuel bill, and the rent increase."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...study.calendar import MONTHS_PER_YEAR, Array
from ...study.rules.rows import Co2Share
from ...study.rules.rule_set import Law
from .prices import FuelPrices, Prices


def landlord_co2_share(law: Law, priced_kg_m2: float) -> float:
    """By the year's priced CO2 per m² of living area, rounded to one decimal (CO2KostAufG §5)."""
    rounded_kg_m2 = math.floor(10 * priced_kg_m2 + 0.5 + 1e-9) / 10
    steps = [(row.from_kg_m2, row.landlord_share) for row in law.rows(Co2Share)]
    return max((step for step in steps if step[0] <= rounded_kg_m2), default=(0.0, 0.0))[1]


def landlord_fuel_eur_kwh(
    prices: Prices, fuel: FuelPrices, priced_kg_m2: Array, is_under_duty: NDArray[np.bool_] | bool = False
) -> Array:
    """The landlord's part of a fuel's price in each year. `priced_kg_m2` covers all fuels of the building.

    For a boiler that `is_under_duty` to burn bio fuel, CO2KostAufG §5a replaces the scale of §5.
    """
    years = zip(prices.years.tolist(), priced_kg_m2, strict=True)
    by_scale = np.array([landlord_co2_share(prices.law.in_year(year), kg_m2) for year, kg_m2 in years])
    fixed = prices.figure("new_boiler_co2_share", -1.0)
    co2_share = np.where(np.logical_and(is_under_duty, fixed >= 0), fixed, by_scale)
    shared_bio = np.minimum(fuel.bio_share, prices.figure("new_boiler_most_bio_share", 1.0))
    bio_eur_kwh = fuel.bio_eur_kwh * shared_bio / np.maximum(fuel.bio_share, 1e-12)
    further_eur_kwh = prices.figure("new_boiler_grid_fee_share") * fuel.grid_fee_eur_kwh
    further_eur_kwh += prices.figure("new_boiler_bio_share") * bio_eur_kwh
    return np.minimum(co2_share * fuel.co2_eur_kwh + is_under_duty * further_eur_kwh, fuel.eur_kwh)


@dataclass(frozen=True, kw_only=True)
class Modernization:
    """The cost of works before grants, their grants, and the upkeep that they make needless."""

    cost_eur: float = 0.0
    grant_eur: float = 0.0
    upkeep_eur: float = 0.0


def rent_increase_eur(
    law: Law,
    living_area_m2: float,
    rent_eur_m2: float | None,
    heating: Modernization,
    envelope: Modernization,
) -> float:
    """Per year, after BGB §§559 to 559e. An unknown rent is taken to be low, which has the lower cap.

    The heating's cost is what counts of it: see `heat_pump_cost_share`.
    """
    year_m2 = MONTHS_PER_YEAR * living_area_m2
    heating_eur = _raised_eur(law.figure("rent_rate"), heating, heating.upkeep_eur)
    if heating.grant_eur > 0:
        upkeep_eur = law.figure("rent_granted_heating_upkeep_share") * heating.cost_eur
        heating_eur = max(
            heating_eur, _raised_eur(law.figure("rent_granted_heating_rate"), heating, upkeep_eur)
        )
    heating_eur = min(heating_eur, year_m2 * law.figure("rent_heating_cap_eur_m2", math.inf))
    cap_eur_m2 = law.figure("rent_cap_eur_m2", math.inf)
    if (rent_eur_m2 or 0.0) < law.figure("rent_low_eur_m2"):
        cap_eur_m2 = law.figure("rent_low_cap_eur_m2", cap_eur_m2)
    envelope_eur = _raised_eur(law.figure("rent_rate"), envelope, envelope.upkeep_eur)
    return min(heating_eur + envelope_eur, year_m2 * cap_eur_m2)


def heat_pump_cost_share(
    law: Law, seasonal_performance: float, flow_c: float, year_built: int | None
) -> float:
    """What counts of a heat pump's cost towards the rent (BGB §559f)."""
    counts_fully = (
        seasonal_performance >= law.figure("rent_heat_pump_performance")
        or flow_c <= law.figure("rent_heat_pump_flow_c")
        or (year_built or 0) > law.figure("rent_heat_pump_built_after_year", math.inf)
    )
    return 1.0 if counts_fully else law.figure("rent_heat_pump_share", 1.0)


def _raised_eur(rate: float, works: Modernization, upkeep_eur: float) -> float:
    return rate * max(works.cost_eur - upkeep_eur - works.grant_eur, 0.0)
