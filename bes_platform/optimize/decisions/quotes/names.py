"""Between a design and the names of its products."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from ....study.findings import Finding, InputError, nearest, quoted, refusal
from ....study.kinds import Device
from ....study.technologies.hot_water_tanks import HotWaterTank, hot_water_tanks_in
from ....study.technologies.registry import TECHNOLOGIES
from ...building.offers import catalog_offers
from ...building.task import BuildingTask
from ...solution import Design

# A pair holds the units on the first roof and on the second.
Units = float | tuple[float, float]


@dataclass(frozen=True, eq=False)
class Quote:
    # With the quoted prices in its catalog, and with every size on offer.
    task: BuildingTask
    # By technology and name.
    units: Mapping[tuple[str, str], Units]
    has_own_prices: bool


def products_of(design: Design) -> dict[str, Any]:
    """As `checked_quote` reads it. A name that two technologies share is written `technology: name`."""
    found: dict[str, Any] = {}
    for purchase in design:
        name, option = purchase.option.product.name, purchase.option
        is_shared = any(x.option.product.name == name and x.technology != purchase.technology for x in design)
        # Tanks that stand in for hot-water stores are sold as both.
        is_shared |= isinstance(option.product, HotWaterTank) and "hot-water" not in name.casefold()
        name = f"{purchase.technology}: {name}" if is_shared else name
        units = round(purchase.units) if option.whole_units else purchase.units
        if option.is_kept:
            found[name] = 1
        elif option.is_on_second_roof:
            found[name] = found.get(name, 0), units
        else:
            found[name] = (units, found[name][1]) if name in found else units
    return found


def checked_quote(task: BuildingTask, products: object, prices_eur: object = None) -> Quote:
    """Raises InputError with every name that is unknown, and every figure that is no count or price."""
    plant = task.settings.plant.model_copy(update={"most_oversizing": None})
    task = replace(task, settings=task.settings.model_copy(update={"plant": plant})).with_model(
        sizing="catalog"
    )
    kept = {(o.technology, x.product.name) for o in catalog_offers(task) for x in o.options if x.is_kept}
    sold = [
        (technology, each.name) for technology in TECHNOLOGIES for each in sold_products(task, technology)
    ]
    problems: list[Finding] = []
    units: dict[tuple[str, str], Any] = {}
    for key, given in _entries("products", products, [*sold, *sorted(kept)], problems):
        is_pair = isinstance(given, tuple | list) and len(given) == 2
        is_array = TECHNOLOGIES[key[0]].facts.carrier == "dc_power"
        counts = given if is_pair and is_array else [given]
        if not all(_is_amount(count) and count == round(count) for count in counts):
            message = f"{quoted(given)} is no number of units for {quoted(key[1])}."
            problems.append(Finding(message, "Give a whole number from 0.", "products"))
        elif any(counts):
            units[key] = tuple(map(float, counts)) if is_pair else float(given)
    prices = {}
    for key, given in _entries("prices_eur", {} if prices_eur is None else prices_eur, sold, problems):
        if not _is_amount(given):
            problems.append(Finding(f"{quoted(given)} is no price for {quoted(key[1])}.", "", "prices_eur"))
        elif key not in units and not problems:
            problems.append(Finding(f"{quoted(key[1])} is not among the products.", "", "prices_eur"))
        else:
            prices[key] = float(given)
    if problems:
        raise InputError(problems)
    return Quote(_with_prices(task, prices), units, bool(prices))


def sold_products(task: BuildingTask, technology: str) -> Collection[Device]:
    if technology == HotWaterTank.facts.table and task.settings.plant.hot_water_store:
        return hot_water_tanks_in(task.catalog)
    return task.catalog.get(technology, ())


def _entries(
    argument: str, given: Any, known: list[tuple[str, str]], problems: list[Finding]
) -> Iterator[tuple[tuple[str, str], Any]]:
    """A plain name that two technologies share means the first of them."""
    if not hasattr(given, "items"):
        raise refusal("This is not a dict.", 'Write it as {"PRODUCT NAME": number}.', argument)
    exact = {name: (technology, name) for technology, name in reversed(known)}
    exact |= {f"{technology}: {name}": (technology, name) for technology, name in known}
    folded = {name.casefold(): name for name in exact}
    plain = [name.casefold() for _, name in known]
    seen = set()
    for name, value in given.items():
        if (key := exact.get(name) or exact.get(folded.get(str(name).strip().casefold(), ""))) is None:
            meant = nearest(str(name), folded if ": " in str(name) else plain, likeness=0.0) or ""
            remedy = f"The nearest is {quoted(folded.get(meant))}; Study.catalog lists all."
            problems.append(Finding(f"There is no product {quoted(name)}.", remedy, argument))
        elif key in seen:
            problems.append(Finding(f"{quoted(key[1])} is named twice.", "Name it once.", argument))
        else:
            seen.add(key)
            yield key, value


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < math.inf


def _with_prices(task: BuildingTask, prices_eur: Mapping[tuple[str, str], float]) -> BuildingTask:
    """A quoted price is paid in full, with nothing off for a connection or a changeover."""

    def quoted_at(product: Device, price_eur: float | None) -> Device:
        parts = {"connection_eur", "changeover_eur"} & type(product).model_fields.keys()
        update = dict.fromkeys(parts, 0.0) | {"price_eur": price_eur}
        return product if price_eur is None else product.model_copy(update=update)

    repriced: dict[Any, Any] = {
        technology: tuple(
            quoted_at(each, prices_eur.get((technology, each.name)))
            for each in sold_products(task, technology)
        )
        for technology, _ in prices_eur
    }
    return replace(task, catalog={**task.catalog, **repriced})
