"""Reads a relaxed solution: which design it points to, and where to split the choices that allowed it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...study.calendar import Array
from ..highs import Mask
from ..model.building_model import BuildingModel
from ..model.choice import Choice, Choices, largest
from ..model.component import TINY, Component, Values
from ..model.kinds.generators import Generators
from ..model.kinds.sources import DcSources
from ..solution import Design, Purchase

# Ranges of a continuous size are not split below this share of the size.
FINEST_SIZE = 1e-3
# A bought device has the limits of the most lenient option left, even if no day strays from it.
LOOSENESS_IF_BOUGHT = 0.3
# An on/off generator keeps sizes up to this multiple of the relaxed one; the rest is searched apart.
SIZE_HEADROOM = 1.25


@dataclass(frozen=True, eq=False)
class Split:
    """A way to part one component's choice."""

    component: int
    # They cover the choice that they split. The one nearer the relaxed solution is first.
    parts: tuple[Choice, ...]
    # A guess at what the relaxation gains here, in units of the objective.
    regret: float
    # Whether the solution mixes options here, and so is no design at all.
    mixed: bool = False

    def children(self, choices: Choices) -> list[Choices]:
        return [(*choices[: self.component], part, *choices[self.component + 1 :]) for part in self.parts]


def splits(model: BuildingModel, choices: Choices, values: Sequence[Values]) -> list[Split]:
    """Every place where the relaxation flatters this solution."""
    problem = model.problem
    energy_value = 0.5 * abs(
        problem.objective.of(problem.rates.import_eur_kwh.mean(), problem.rates.import_kg_kwh)
    )
    found = []
    for number, (component, choice) in enumerate(zip(model.components, choices, strict=True)):
        own = values[number]
        if own["bought"][0] < TINY:
            continue
        found += [
            Split(number, parts, regret, mixed=True) for parts, regret in _mixtures(component, choice, own)
        ]
        for lent_kwh in component.optimism_kwh(own, int(own["chosen"].argmax())):
            most_kwh = lent_kwh[choice.allowed].max()
            if most_kwh > TINY:
                found.append(Split(number, _part(choice, lent_kwh < most_kwh / 2), most_kwh * energy_value))
    return found + list(_feed_in_splits(model, choices, values))


def _feed_in_splits(model: BuildingModel, choices: Choices, values: Sequence[Values]) -> Iterator[Split]:
    """The relaxation pays the feed-in price of the smallest arrays that are left."""
    problem, rates = model.problem, model.problem.rates
    arrays = [
        n for n, each in enumerate(model.components) if isinstance(each, DcSources) and not each.is_kept
    ]
    if not rates.feed_in_tiers or not arrays:
        return
    sizes_kwp = {number: values[number]["size"][0] for number in arrays}
    least_kwp = {number: model.components[number].least_size(choices[number]) for number in arrays}
    lent = rates.feed_in_share(sum(least_kwp.values())) - rates.feed_in_share(sum(sizes_kwp.values()))
    sold_eur = (values[-1]["export_pv_kw"] * rates.export_pv_eur_kwh) @ problem.hours.hour_weights
    number = max(arrays, key=lambda number: sizes_kwp[number] - least_kwp[number])
    regret = problem.objective.cost_weight * lent * sold_eur
    if regret > TINY and (parts := _narrower(model.components[number], choices[number], values[number])):
        yield Split(number, parts, regret)


def _mixtures(
    component: Component, choice: Choice, values: Values
) -> Iterator[tuple[tuple[Choice, ...], float]]:
    chosen, bought = values["chosen"], values["bought"][0]
    units = values.get("units", chosen)
    weight = max(component.problem.objective.cost_weight, TINY)
    spent_eur = component.fixed_cost_eur * chosen + component.unit_cost_eur * units
    cost_eur, size = spent_eur / np.maximum(chosen, TINY), _sizes(component, chosen, units)
    used, top = chosen > TINY, int(chosen.argmax())
    if bought < 1 - TINY:
        parts = (choice.only(choice.allowed), choice.nothing())
        meter_eur = component.problem.rates.gas_meter_eur * (component.burns_gas @ chosen)
        regret = (1 - bought) * (spent_eur.sum() + meter_eur) / bought * min(1.0, 20 * bought)
        yield (parts if bought > 0.2 else parts[::-1]), 2 * weight * regret
    elif used.sum() > 1:
        regret = weight * (chosen @ np.abs(cost_eur - spent_eur.sum()))
        rank = component.size[1] if component.scalable else size
        mean = chosen @ rank
        lower = rank <= mean if np.ptp(rank[used]) > TINY * mean else np.arange(len(rank)) == top
        yield _part(choice, lower if lower[top] else ~lower), regret
    elif component.whole_units[top] and abs(units[top] - round(units[top])) > TINY:
        below = np.floor(units[top])
        yield _part_units(choice, top, below, below + 1), 0.1 * weight * component.unit_cost_eur[top]


def _sizes(component: Component, chosen: Array, units: Array) -> Array:
    return component.size[0] + component.size[1] * np.where(
        chosen > TINY, units / np.maximum(chosen, TINY), 1.0
    )


def _part(choice: Choice, first: Mask) -> tuple[Choice, ...]:
    parts = (choice.only(first), choice.only(~first))
    return (*parts, choice.nothing()) if choice.optional else parts


def _part_units(choice: Choice, option: int, up_to: float, from_units: float) -> tuple[Choice, ...]:
    this = np.arange(len(choice.allowed)) == option
    fewer = replace(choice, max_units=np.where(this, up_to, choice.max_units))
    more = replace(choice.only(this), min_units=np.where(this, from_units, choice.min_units))
    return fewer, more


def oversized(model: BuildingModel, choices: Choices, values: Sequence[Values]) -> Split | None:
    """Splits off the sizes of an on/off generator that lie far above the solution's.

    They let the relaxation run it far below its minimum load, which gives poor designs and weak bounds.
    """
    for number, (component, choice) in enumerate(zip(model.components, choices, strict=True)):
        if not (isinstance(component, Generators) and component.switched and choice.is_one_option):
            continue
        if component.scalable and not component.whole_units[option := int(choice.allowed.argmax())]:
            edge = SIZE_HEADROOM * values[number]["units"][option]
            if edge > 0 and choice.max_units[option] > SIZE_HEADROOM * edge:
                return Split(number, _part_units(choice, option, edge, edge), 0.0)
    return None


def underrun(
    model: BuildingModel, choices: Choices, design: Design, switched: Sequence[Values]
) -> Split | None:
    """Parts the options of a generator that the days' `switched` solution runs below the design's minimum.

    The relaxation lends it the lowest minimum load of all that are left, which no LP shows.
    """
    parts = zip(model.components, choices, model.choices_of(design), strict=True)
    for number, (component, choice, bought) in enumerate(parts):
        if isinstance(component, Generators) and not component.scalable:
            heat_kw = switched[number]["heat_kw"]
            fits = np.all((heat_kw < TINY) | (heat_kw > component.least_kw(choice) - TINY), axis=1)
            if (bought.allowed & ~fits).any() and (choice.allowed & fits).any():
                return Split(number, _part(choice, fits), 0.0)
    return None


def narrowing(
    model: BuildingModel, choices: Choices, values: Sequence[Values], stray: Array | None = None
) -> Split | None:
    """A split of choices whose LP is already a design, where the days most wished for another design."""
    found = []
    for number, (component, choice) in enumerate(zip(model.components, choices, strict=True)):
        own = values[number]
        if parts := _narrower(component, choice, own):
            looseness = LOOSENESS_IF_BOUGHT * own["bought"][0] + TINY
            if stray is not None:
                amount = "units" if component.scalable else "chosen"
                looseness += model.values(stray)[number][amount].sum() / max(own[amount].sum(), 1.0)
            found.append(Split(number, parts, looseness * component.switching_weight))
    return max(found, key=lambda split: split.regret, default=None)


def _narrower(component: Component, choice: Choice, values: Values) -> tuple[Choice, ...]:
    if choice.is_settled:
        return ()
    if choice.optional:
        return (choice.only(choice.allowed), choice.nothing())[:: 1 if values["bought"][0] > 0.5 else -1]
    top, per_unit = int(values["chosen"].argmax()), component.size[1]
    if component.scalable and (parts := _part_by_size(component, choice, values["units"] @ per_unit)):
        return parts
    if choice.is_one_option:
        return ()
    rank = np.argsort(np.argsort(per_unit, kind="stable"))
    above, below = (choice.allowed & side for side in (rank > rank[top], rank < rank[top]))
    return _part(choice, ~above if above.sum() >= below.sum() else ~below)


def _part_by_size(component: Component, choice: Choice, size: float) -> tuple[Choice, ...]:
    """Parts all options' units at one size, next to the given one and on the side with more room."""
    per_unit, whole = np.maximum(component.size[1], TINY), component.whole_units
    low = (per_unit * choice.min_units)[choice.allowed].min()
    high = largest(component.size * [[0], [1]], choice).max()
    if high - low <= FINEST_SIZE * high:
        return ()
    keeps_small = high - size >= size - low
    edge = size + (0.1 if keeps_small else -0.1) * (high - low)
    up_to = np.where(whole, np.floor(edge / per_unit), edge / per_unit)
    fewer = choice.between(choice.min_units, np.minimum(choice.max_units, up_to))
    more = choice.between(np.maximum(choice.min_units, up_to + whole), choice.max_units)
    return (fewer, more) if keeps_small else (more, fewer)


def nearest_design(
    model: BuildingModel, choices: Choices, values: Sequence[Values], *, round_up: bool = False
) -> Design:
    """The design that a relaxed solution points to. Rounded up, it costs more but is more often feasible."""
    purchases = []
    for component, choice, own in zip(model.components, choices, values[:-1], strict=True):
        if own["bought"][0] > 0.5 or (round_up and own["bought"][0] > TINY and component.is_relied_on(own)):
            top = int(own["chosen"].argmax())
            units = own.get("units", own["chosen"])[top] / own["chosen"][top]
            units = np.floor(units + 10 * TINY) if component.whole_units[top] else units
            if round_up and not component.scalable and own["chosen"][top] < 1 - TINY:
                prices = np.where(choice.allowed, component.price_to_match(own), np.inf)
                top = int(prices.argmin()) if np.isfinite(prices.min()) else top
            offer = component.offer
            purchases.append(
                Purchase(
                    device=offer.device,
                    technology=offer.technology,
                    option=offer.options[top],
                    units=float(np.clip(units, choice.min_units[top], choice.max_units[top])),
                )
            )
    return tuple(purchases)


def first_splits(model: BuildingModel) -> list[Choices]:
    """All designs, parted by which of the components they have that make an LP hard; the easiest first."""
    parts = [model.open_choices]
    for number, component in sorted(enumerate(model.components), key=lambda pair: pair[1].lp_weight):
        choice = component.open_choice
        # With no price to getting started, the part with the component covers the part without it.
        entry_eur = (component.fixed_cost_eur + component.unit_cost_eur * choice.min_units).min()
        if component.lp_weight and choice.optional and entry_eur > 0:
            split = Split(number, (choice.nothing(), choice.only(choice.allowed)), 0.0)
            parts = [part for side in zip(*map(split.children, parts), strict=True) for part in side]
    return parts
