"""Curves in place of products: the Simplified Approach of Schütz et al. (2016)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy.optimize import nnls

from ...study.calendar import Array
from ...study.kinds import Charger, Device, Fitting, RatedStore, Source
from ...study.settings.money import Economics
from ...study.technologies.registry import TECHNOLOGIES, Technology
from ..problem import Offer, Option, Problem
from .hybrid_offers import changeover_eur
from .pricing import priced
from .under_rules.options import with_terms_of

# Ratings of a store that have a line of their own. All others are in proportion to the size.
STORE_POWER_COLUMNS = ("charge_kw", "discharge_kw")
# A product's ratings are positive, even where a battery's power does not grow with its capacity.
LEAST_RATING = 1e-6


def is_sized(offer: Offer) -> bool:
    """False where the building sets the size: what it keeps, its stations, fittings and wallboxes."""
    row_class = TECHNOLOGIES.get(offer.technology)
    if (
        row_class is None
        or issubclass(row_class, Fitting | Charger)
        or row_class.facts.carrier == "hot_water"
    ):
        return False
    return not any(option.is_kept or option.fuel_tariff == "district_heat" for option in offer.options)


def families(offer: Offer) -> dict[str, list[Device]]:
    """The offer's products by fuel or heat source, each once."""
    groups: dict[str, list[Device]] = {}
    for product in dict.fromkeys(offer.devices):
        groups.setdefault(product.family, []).append(product)
    return groups


def fitted_problem(problem: Problem, economics: Economics) -> Problem:
    """The same problem with one curve for each family of products."""

    def fitted(offer: Offer) -> Offer:
        technology, site = cast(Technology, offer.technology), problem.site
        on_second_roof = any(option.is_on_second_roof for option in offer.options)
        roof_m2 = site.second_roof_area_m2 if on_second_roof else site.roof_area_m2
        curves = (
            replace(
                _curve(group, technology, roof_m2, shares),
                is_on_second_roof=on_second_roof,
                fittings=fittings,
            )
            for group in families(offer).values()
            for fittings, shares in dict.fromkeys(
                (x.fittings, x.shares_changeover) for x in offer.options if x.product in group
            )
        )
        return replace(
            offer, options=priced((with_terms_of(curve, offer) for curve in curves), technology, economics)
        )

    return replace(problem, offers=tuple(fitted(o) if is_sized(o) else o for o in problem.offers))


def fit_line(sizes: Array, values: Array) -> tuple[float, float]:
    """Intercept and slope, neither negative.

    The relative errors are minimized: otherwise a block's cascade would set the price of a house's boiler.
    """
    if np.ptp(sizes) == 0 or not values.any():
        return 0.0, float(np.mean(values / sizes))
    weights = 1 / np.where(values > 0, values, values.mean())
    (intercept, slope), _ = nnls(np.column_stack([weights, weights * sizes]), weights * values)
    return float(intercept), float(slope)


def _curve(
    products: Sequence[Device], technology: Technology, roof_area_m2: float, shares_changeover: bool
) -> Option:
    def column(name: str) -> Array:
        return np.array([getattr(product, name) for product in products])

    facts, sizes = products[0].facts, column("size")
    # A source is bought in any amount, with no fixed price, up to the whole roof.
    on_roof = isinstance(products[0], Source)
    unit: dict[str, Any] = {}
    fixed: dict[str, float] = {}
    for name, value in products[0]:
        if isinstance(value, str):
            unit[name] = value
        elif isinstance(value, bool):
            unit[name] = bool(column(name).all())
        elif any(getattr(product, name) is None for product in products):
            unit[name] = None
        elif name in STORE_POWER_COLUMNS and isinstance(products[0], RatedStore):
            fixed[name], slope = fit_line(sizes, column(name))
            unit[name] = max(slope, LEAST_RATING)
        elif name in facts.ratings or (on_roof and name in ("price_eur", "area_m2")):
            unit[name] = float(np.mean(column(name) / sizes))
        elif name == "changeover_eur":
            unit[name] = 0.0
        elif name == "price_eur":
            fixed[name], unit[name] = fit_line(sizes, column(name))
        else:
            # Rounding must not carry the mean of equal values past a column's limit.
            unit[name] = float(np.clip(column(name).mean(), column(name).min(), column(name).max()))
    unit |= {
        facts.size_column: 1.0,
        "name": " ".join(filter(None, ["fitted", products[0].family, technology])).replace("_", " "),
        "reference": f"fitted to {len(products)} of the catalog's products",
    }
    most = roof_area_m2 / unit["area_m2"] if on_roof else float(sizes.max())
    return Option(
        product=type(products[0]).model_validate(unit),
        min_units=min(float(sizes.min()), most),
        max_units=most,
        whole_units=False,
        shares_changeover=shares_changeover,
        fixed_price_eur=fixed.pop("price_eur", 0.0) - shares_changeover * min(map(changeover_eur, products)),
        fixed_ratings=tuple(fixed.items()),
    )
