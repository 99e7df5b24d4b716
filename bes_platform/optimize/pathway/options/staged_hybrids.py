"""A heat pump beside today's boiler, of which only the boiler is renewed when it wears out."""

from collections.abc import Sequence
from dataclasses import replace

from ...building.existing_heater import EXISTING_DEVICE
from ...building.hybrid_offers import changeover_eur
from ...decisions.alternatives import source_of
from ...model.sizing_rules import is_fuel_boiler, is_heat_pump
from ...solution import Design, Purchase
from .designs import SizedHeating

# A boiler with fewer years left is replaced together with the heat pump.
LEAST_YEARS_LEFT = 4


def staged_hybrids(
    heatings: Sequence[SizedHeating], todays: Design, years_left: int, count: int
) -> list[SizedHeating]:
    """Each new hybrid of today's fuel with the old boiler, and once more for when that is renewed.

    They come after today's and `heatings` in the building's list. The pathway has `count` years.
    """
    old = next(
        (each for each in todays if each.device == EXISTING_DEVICE and is_fuel_boiler(each.option)), None
    )
    if old is None or years_left < LEAST_YEARS_LEFT or (source := source_of(old.option)) is None:
        return []
    like, staged = source._replace(is_kept=False), list[SizedHeating]()
    for hybrid in heatings:
        options = [each.option for each in hybrid.design]
        if (
            like not in map(source_of, options)
            or not any(map(is_heat_pump, options))
            or any(x.is_kept for x in options)
        ):
            continue
        design = tuple(old if source_of(each.option) == like else each for each in hybrid.design)
        sources = hybrid.sources.replace(like.name, source.name)
        staged.append(hybrid._replace(sources=sources, design=design, outlasts_boiler=True))
        if years_left < count:
            sources = hybrid.sources.replace(like.name, f"renewed_{like.name}")
            design = tuple(map(_bought_alone, hybrid.design))
            staged.append(
                hybrid._replace(sources=sources, design=design, follows=len(heatings) + len(staged))
            )
    return staged


def _bought_alone(purchase: Purchase) -> Purchase:
    """A boiler that comes years after its heat pump has a changeover of its own."""
    option = purchase.option
    price_eur = option.fixed_price_eur + option.shares_changeover * changeover_eur(option.product)
    return replace(purchase, option=replace(option, shares_changeover=False, fixed_price_eur=price_eur))
