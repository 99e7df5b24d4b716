"""A new fossil burner's duty to use bio fuel, as its tariff."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...money.prices import Prices, period_mean
from ...problem import BioDuty, Option, Problem
from ..hybrid_offers import bars_new_pump
from ..task import BuildingTask
from .options import HYBRID_KW, generator_of, uses_ambient_heat, with_tally


def with_bio_duty(task: BuildingTask, prices: Prices, problem: Problem) -> Problem:
    """A fossil burner pays for its share of bio fuel. A boiler is on offer a second time, as a hybrid."""
    law, building = prices.law, task.building
    bound_from_year = law.in_year(prices.first_year).figure("bio_duty_fitted_from_year", np.inf)
    if bound_from_year == np.inf:
        return problem
    hybrid_share = law.in_year(prices.first_year).figure("hybrid_output_share", np.inf)
    rating_c = -law.in_year(prices.first_year).figure("hybrid_rating_below_zero_k")
    pumps = [option for offer in problem.offers for option in offer.options if uses_ambient_heat(option)]
    keeps_pump = any(pump.is_kept for pump in pumps)
    rating_point = replace(problem.site.design_conditions, outdoor_c=np.array([rating_c]))
    eur_kwh, kg_kwh = dict(problem.rates.fuel_eur_kwh), dict(problem.rates.fuel_kg_kwh)

    def bound(option: Option, fuel: str, duty: BioDuty) -> Option:
        if (tariff := f"{fuel} {duty}") not in eur_kwh:
            yearly = prices.fuel(fuel, prices.bio_share_under(duty))
            eur_kwh[tariff], kg_kwh[tariff] = prices.levelized(yearly.eur_kwh), period_mean(yearly.kg_kwh)
        return replace(option, tariff=tariff, bio_duty=duty)

    def variants(option: Option) -> Iterator[Option]:
        product = generator_of(option)
        if product is not None and uses_ambient_heat(option):
            yield with_tally(
                option, HYBRID_KW, product.heat_kw * float(product.output_share(rating_point)[0])
            )
        elif product is None or not product.burns or not prices.has_bio(product.burns):
            yield option
        elif option.is_kept and (building.heating_year or 0) < bound_from_year:
            # The duty comes with its successor.
            yield bound(option, product.burns, BioDuty(prices.first_year + int(option.remaining_years)))
        else:
            from_year = prices.first_year if option.is_kept or prices.first_year >= bound_from_year else None
            yield option if from_year is None else bound(option, product.burns, BioDuty(from_year))
            has_pump = keeps_pump if bars_new_pump(option) else bool(pumps)
            if from_year and has_pump and hybrid_share < np.inf and not product.facts.earns_chp_bonus:
                hybrid = bound(option, product.burns, BioDuty(from_year, building.dwelling_count))
                yield with_tally(hybrid, HYBRID_KW, -hybrid_share * product.heat_kw)

    offers = tuple(
        replace(o, options=tuple(v for x in o.options for v in variants(x))) for o in problem.offers
    )
    has_hybrid = any(option.tally(HYBRID_KW) < 0 for offer in offers for option in offer.options)
    return replace(
        problem,
        offers=offers,
        rates=replace(problem.rates, fuel_eur_kwh=eur_kwh, fuel_kg_kwh=kg_kwh),
        least_tallies=(*problem.least_tallies, *[(HYBRID_KW, 0.0)] * has_hybrid),
    )
