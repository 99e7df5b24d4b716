"""A building's options as the arrays of the search: for one party's cost, within what is laid down."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...study.calendar import MONTHS_PER_YEAR, Array
from ...study.given_steps import GivenStep
from ..highs import Mask
from .horizon import Horizon
from .planning.best_schedules import best_schedules
from .planning.choices import ENVELOPE, AxisMoves, BuildingChoices, UsePrices
from .planning.stacks import stacks
from .records import (
    HEATING_CO2_KG,
    OWNER_RUNNING_EUR,
    RUNNING_EUR,
    TENANT_HEATING_EUR,
    BuildingOptions,
    Measure,
    Menu,
    StepCosts,
)


class Terms(NamedTuple):
    """What a building's plan is held to."""

    given: tuple[GivenStep, ...]
    limits_tenant_rise: bool = True


def choices_of(options: BuildingOptions, horizon: Horizon, terms: Terms) -> BuildingChoices:
    menu, for_owner = options.menu, horizon.settings.pathway.minimize == "owner"
    running_eur = options.runs.figure(OWNER_RUNNING_EUR if for_owner else RUNNING_EUR, np.inf)
    running_eur += upkeep_eur(menu)[:, None, None] * horizon.inflation[:, None, None, None]
    running_eur *= horizon.at_end[:, None, None, None]
    life_years = np.array([each.life_years for each in menu.heatings])
    running_eur[life_years[0] :, :, [each.needs_todays for each in menu.heatings]] = np.inf
    limit_eur = tenant_limit_eur(menu, horizon) if terms.limits_tenant_rise else np.inf
    # What a euro more of yearly rent brings, from each year to the last.
    rent_worth = for_owner * np.cumsum(horizon.at_end[::-1])[::-1, None, None]

    def moves(steps: StepCosts, most_eur: float) -> AxisMoves:
        return AxisMoves(
            cost_eur=steps.cost_eur - rent_worth * steps.rent_increase_eur,
            spending_eur=steps.spending_eur,
            headroom_eur=most_eur - steps.rent_increase_eur,
        )

    choices = BuildingChoices(
        running_eur=running_eur,
        co2_kg=options.runs.figure(HEATING_CO2_KG, 0.0),
        tenant_heating_eur=tenant_heating_eur(options),
        envelope=moves(options.envelope_steps, limit_eur),
        heating=moves(options.heating_steps, limit_eur),
        solar=moves(options.solar_steps, np.inf),
        life_years=life_years,
        residual_eur=options.residual_eur,
        must_buy_heating=np.zeros(len(horizon), dtype=bool),
    )
    if horizon.settings.devices.keep_existing == "always":
        choices.heating.cost_eur[: life_years[0], 0] = np.inf
    for step in terms.given:
        _lay_down(step, menu, horizon, choices)
    _let_worn_heating_go(choices)
    return choices


def upkeep_eur(menu: Menu) -> Array:
    """By envelope, at the catalog's prices. The runs hold that of the devices."""
    parts = map(menu.parts_of, range(menu.envelope_count))
    return np.array(
        [sum(part.upkeep_rate * part.work.cost_eur for part in own) for own in parts], dtype=float
    )


def tenant_heating_eur(options: BuildingOptions) -> Array:
    """By year, envelope and heating, with no new PV."""
    return options.runs.figure(TENANT_HEATING_EUR, 0.0, solar=slice(1))[..., 0]


def tenant_limit_eur(menu: Menu, horizon: Horizon) -> float:
    """Per year; infinite where there is none."""
    most_eur_m2 = horizon.settings.pathway.most_tenant_rise_eur_m2
    if most_eur_m2 is None or not menu.is_let or menu.floor_area_m2 is None:
        return np.inf
    return most_eur_m2 * MONTHS_PER_YEAR * menu.floor_area_m2


def feasible_terms(options: BuildingOptions, horizon: Horizon) -> tuple[Terms | None, list[str]]:
    """For a building that has no schedule: the most that it can be held to, and what had to give way."""

    def is_possible(terms: Terms) -> bool:
        [stack] = stacks([choices_of(options, horizon, terms)])
        count = len(horizon)
        free = UsePrices(cost_weight=1.0, of_use=np.zeros((3, count)), ceiling_eur=np.full(count, np.inf))
        return bool(np.isfinite(best_schedules(stack.choices, free).least[0]))

    terms, remarks = Terms((), limits_tenant_rise=False), []
    if not is_possible(terms):
        return None, ["No heating in the catalog can follow today's; building_kpis.message may say why."]
    firmness = ("done", "committed", "forbidden", "pinned")
    for step in sorted(options.menu.given, key=lambda step: firmness.index(step.status)):
        if is_possible(tried := terms._replace(given=(*terms.given, step))):
            terms = tried
        else:
            remarks.append(not_followed(step, _why_not(step, options.menu)))
    if is_possible(tried := terms._replace(limits_tenant_rise=True)):
        return tried, remarks
    return terms, [*remarks, "No plan for it keeps within pathway.most_tenant_rise_eur_m2."]


def not_followed(step: GivenStep, reason: str) -> str:
    when = f" for {step.year}" if step.year else ""
    what = " ".join(filter(None, (step.family, step.measure)))
    return f"The step {what}, {step.status}{when}, is not followed: {reason}."


def _why_not(step: GivenStep, menu: Menu) -> str:
    if step.status == "forbidden":
        return "the building would be left without heat, or without another of its steps"
    if not any(has.any() for _, has in _holders(step, menu)):
        return "the building has it already, or the catalog has none that suits it"
    return "no option of the building goes with its other steps"


def _holders(step: GivenStep, menu: Menu) -> Iterator[tuple[int, Mask]]:
    """For each axis: its number, and which of its places have the step's measure."""
    axes: Sequence[Sequence[Sequence[Measure]]] = (
        [menu.parts_of(envelope) for envelope in range(menu.envelope_count)],
        [each.measures for each in menu.heatings],
        [each.measures for each in menu.solar_plants],
    )
    for axis, places in enumerate(axes):
        yield axis, np.array([any(each.is_named_by(step) for each in measures) for measures in places])


def _lay_down(step: GivenStep, menu: Menu, horizon: Horizon, choices: BuildingChoices) -> None:
    """What is laid down is free of the tenants' limit. If no option has it, nothing is possible."""
    holders = [(axis, has) for axis, has in _holders(step, menu) if has.any()]
    years = slice(None) if step.year is None else horizon.position(step.year)
    if not holders and step.status != "forbidden":
        choices.running_eur[-1] = np.inf
    for axis, has in holders if step.status == "forbidden" else holders[:1]:
        moves = (choices.envelope, choices.heating, choices.solar)[axis]
        stays = moves is not choices.heating or step.measure in ("radiators", "site_works")
        buys = has[None, :] & ~(has[:, None] & stays)
        if step.status == "forbidden":
            moves.cost_eur[years, buys] = np.inf
            continue
        moves.headroom_eur[years, buys & (_adds_only_given(menu, step) if axis == ENVELOPE else True)] = (
            np.inf
        )
        states = np.moveaxis(choices.running_eur, axis + 1, 1)
        states[-1 if step.year is None else years, ~has] = np.inf
        if step.year is not None and moves is choices.heating:
            choices.must_buy_heating[years] = True
        if step.year is not None and stays:
            states[: horizon.position(step.year), has] = np.inf


def _adds_only_given(menu: Menu, step: GivenStep) -> Mask:
    """By origin and target: no part comes with the move but those that are laid down for that step's year."""
    alike = [each for each in menu.given if each.status != "forbidden" and each.year in (None, step.year)]
    given = sum(1 << bit for bit, part in enumerate(menu.parts) if any(map(part.is_named_by, alike)))
    envelopes = np.arange(menu.envelope_count)
    return np.asarray(envelopes & ~envelopes[:, None] & ~given == 0)


def _let_worn_heating_go(choices: BuildingChoices) -> None:
    """The tenants' limit never leaves them cold: today's heating has some successor."""
    heating, year = choices.heating, int(choices.life_years[0])
    if year >= len(choices.running_eur):
        return
    bill_eur = choices.tenant_heating_eur[year, 0]
    is_open = np.isfinite(heating.cost_eur[year, 0]) & np.isfinite(choices.running_eur[year, 0]).any(axis=1)
    over_eur = np.where(is_open, bill_eur - bill_eur[0] - heating.headroom_eur[year, 0], np.inf)
    if 0 < over_eur.min() < np.inf:
        heating.headroom_eur[year, 0, over_eur.argmin()] = np.inf
