"""A boiler or station that comes with a new heat pump: the two pay for one changeover."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...study.products import Product
from ...study.settings.money import Economics
from ..model.sizing_rules import is_heat_pump
from ..problem import Offer, Option
from .pricing import priced
from .site_work_offers import Tallies

# The starts of two tallies for each such offer. The first is the heat pump less the option that shares its
# changeover. The second is -1 for the heat pump and for the option that has its own, so only one is bought.
PUMP_FOR, PUMP_OR = "new_pump_for_", "new_pump_or_"


def changeover_eur(product: Product) -> float:
    return float(getattr(product, "changeover_eur", 0.0))


def with_shared_changeover(offers: Sequence[Offer], economics: Economics) -> list[Offer]:
    """Each product that states a changeover is on offer twice: with a new heat pump, and with none."""
    partners = [o.device for o in offers if any(changeover_eur(x.product) for x in o.options)]
    if not partners or not any(_is_new_pump(x) for offer in offers for x in offer.options):
        return list(offers)
    of_pumps = tuple(each for name in partners for each in ((PUMP_FOR + name, 1.0), (PUMP_OR + name, -1.0)))

    def variants(offer: Offer, option: Option) -> Iterator[Option]:
        if _is_new_pump(option):
            yield replace(option, tallies=option.tallies + of_pumps)
        elif saved_eur := changeover_eur(option.product):
            yield replace(option, tallies=(*option.tallies, (PUMP_OR + offer.device, -1.0)))
            shared = replace(
                option,
                shares_changeover=True,
                fixed_price_eur=option.fixed_price_eur - saved_eur,
                fixed_grant_eur=0.0,
                unit_grant_eur=0.0,
                tallies=(*option.tallies, (PUMP_FOR + offer.device, -1.0)),
            )
            yield from priced([shared], offer.technology, economics)
        else:
            yield option

    return [replace(o, options=tuple(v for x in o.options for v in variants(o, x))) for o in offers]


def least_changeover_tallies(offers: Sequence[Offer]) -> Tallies:
    partners = (offer.device for offer in offers if any(x.shares_changeover for x in offer.options))
    return tuple(each for name in partners for each in ((PUMP_FOR + name, 0.0), (PUMP_OR + name, -1.0)))


def bars_new_pump(option: Option) -> bool:
    return not is_heat_pump(option) and any(name.startswith(PUMP_OR) for name, _ in option.tallies)


def _is_new_pump(option: Option) -> bool:
    return is_heat_pump(option) and not option.is_kept
