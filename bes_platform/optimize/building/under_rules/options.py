"""What the rules ask of an option, and what they note on it."""

from dataclasses import replace

from ....study.kinds import Device, Generator
from ...problem import Offer, Option

# Tallies. The first counts what forfeits the bonus for removing an old heating. The second is the heat pumps'
# output less what the boilers need of it to count as hybrids.
OLD_HEATING_STAYS, HYBRID_KW = "old heating stays", "hybrid kW"


def with_terms_of(curve: Option, offer: Offer) -> Option:
    """A fitted curve on the least favorable terms among its products. It is never half of a hybrid."""
    family = curve.product.family if isinstance(curve.product, Device) else ""
    alike = (
        option
        for option, device in zip(offer.options, offer.devices, strict=True)
        if device.family == family
        and (option.fittings, option.shares_changeover) == (curve.fittings, curve.shares_changeover)
        and option.tally(HYBRID_KW) >= 0
    )
    like = min(
        alike,
        key=lambda x: (len(x.tallies), x.chp_bonus_eur_kwh or 0.0, x.design_performance or 0.0),
        default=curve,
    )
    return replace(
        curve,
        tariff=like.tariff,
        bio_duty=like.bio_duty,
        chp_bonus_eur_kwh=like.chp_bonus_eur_kwh,
        design_performance=like.design_performance,
        tallies=tuple(tally for tally in like.tallies if tally[0] != HYBRID_KW),
    )


def generator_of(option: Option) -> Generator | None:
    return option.product if isinstance(option.product, Generator) else None


def uses_ambient_heat(option: Option) -> bool:
    """What grants and law take for a heat pump: renewable with no fuel, however hot its flow."""
    return (product := generator_of(option)) is not None and product.is_renewable and not product.burns


def with_tally(option: Option, name: str, amount: float = 1.0) -> Option:
    return replace(option, tallies=(*option.tallies, (name, amount)))
