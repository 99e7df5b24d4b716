"""The rows that tie a generator's one set of hourly flows to the options that are still open."""

from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo

from ....study.calendar import HOURS_PER_DAY, Array
from ..choice import Choice, Reach, best, largest
from ..component import TINY, rating_data, write_rating
from ..sheet import Data, Sheet, Term, charges, storage_of

if TYPE_CHECKING:
    from .generators import Generators


def write(sheet: Sheet, heat: Term, on: Term | None) -> Term | None:
    """heat(t) ≤ available(t) · size, and the rows below. Returns the draw beyond the best option's."""
    size, available = write_rating(sheet, "size"), sheet.datum("available", "1", sheet.hours)
    sheet.rule("capacity", sheet.hours, lambda t: heat[t] <= available[t] * size)
    if sheet.shape.storage != "open":
        _write_daily_limit(sheet, heat)
    if len(sheet.options) > 1:
        _write_annual_split(sheet, heat)
    if on is not None and "scalable" in sheet.features:
        _write_minimum_of_size(sheet, heat, on, size)
    return _write_extra_draw(sheet, heat) if "mixed_power" in sheet.features else None


def _write_daily_limit(sheet: Sheet, heat: Term) -> None:
    """A day's heat ≤ Σ daily(i) · chosen(i). It keeps a sliver of a large product from doing all the work."""
    daily, chosen = sheet.datum("daily_kwh", "kWh", sheet.days, sheet.options), sheet.block.chosen
    sheet.rule(
        "daily_limit",
        sheet.days,
        lambda day: (
            sum(heat[t] for t in sheet.hours_of(day)) <= sum(daily[day, i] * chosen[i] for i in chosen)
        ),
    )


def _write_annual_split(sheet: Sheet, heat: Term) -> None:
    """Σ share(i) = the year's heat, and share(i) ≤ annual(i) · chosen(i).

    Hourly heat is charged at the best option's rate; each option's share pays the rest.
    """
    share, chosen = sheet.variable("share_kwh", sheet.options), sheet.block.chosen
    weight = sheet.datum("split_weight", "h", sheet.hours)
    annual = sheet.datum("annual_kwh", "kWh", sheet.options)
    sheet.require("split", sum(share.values()) == pyo.quicksum(weight[t] * heat[t] for t in sheet.hours))
    sheet.rule("share_if_chosen", sheet.options, lambda i: share[i] <= annual[i] * chosen[i])
    sheet.charge(share)


def _write_minimum_of_size(sheet: Sheet, heat: Term, on: Term, size: Term) -> None:
    """heat(t) ≥ least_per_size(t) · size - allowance(t) · (1 - on(t))."""
    per_size = sheet.datum("least_per_size", "1", sheet.hours)
    allowance = sheet.datum("off_allowance_kw", "kW", sheet.hours)
    sheet.rule(
        "minimum_load_of_size",
        sheet.hours,
        lambda t: heat[t] >= per_size[t] * size - allowance[t] + allowance[t] * on[t],
    )


def _write_extra_draw(sheet: Sheet, heat: Term) -> Term:
    """extra(t) ≤ most(t) · heat(t), and the year's extra ≥ Σ least(i) · share(i)."""
    extra, most = sheet.flow("extra_draw_kw"), sheet.datum("most_extra_draw", "1", sheet.hours)
    least = sheet.datum("least_extra_draw", "1", sheet.options)
    weight = sheet.datum("hour_weight", "h", sheet.hours)
    sheet.rule("extra_draw_limit", sheet.hours, lambda t: extra[t] <= most[t] * heat[t])
    needed = sum(least[i] * sheet.block.share_kwh[i] for i in sheet.options)
    sheet.require("extra_draw_needed", pyo.quicksum(weight[t] * extra[t] for t in sheet.hours) >= needed)
    return extra


def data(generators: "Generators", choice: Choice, reach: Reach) -> Data:
    """The data of `write`."""
    problem, size, available = generators.problem, generators.size, generators.available
    if not generators.scalable:
        # Size that no hour can use does not count, or a sliver of a large product would be a bargain.
        useful_kw = problem.hours.heat_kw + reach.extra_heat_kw + reach.stored_heat_kwh.total
        size = np.minimum(size, (useful_kw / np.maximum(available, 1e-9)).max(axis=1))
    found = rating_data("size", size, choice) | {"available": best(available, choice)}
    daily_kwh = _daily_limit_kwh(generators, choice, reach)
    if storage_of(problem) != "open":
        found["daily_kwh"] = daily_kwh.T
    if len(generators.products) > 1:
        found |= _split_data(generators, choice, daily_kwh)
    if generators.switched and generators.scalable:
        least_per_size = best(generators.min_load[:, None] * available, choice, np.min)
        found["least_per_size"] = least_per_size
        found["off_allowance_kw"] = least_per_size * largest(generators.size, choice).max()
    return found


def _split_data(generators: "Generators", choice: Choice, daily_kwh: Array) -> Data:
    hours, draw = generators.problem.hours, best(generators.draw, choice, np.min)
    # Splitting the heat weighted by its power draw makes a worse COP cost the same share in every season.
    profile = draw / draw.max() if draw.min() > 0 else np.ones_like(draw)
    annual_kwh = daily_kwh @ (hours.weights * profile.reshape(-1, HOURS_PER_DAY).max(axis=1))
    rest = {account: rate - best(rate, choice, np.min) for account, rate in generators.rates.items()}
    found = charges(generators.problem, "share_kwh", **rest) | {
        # With one option left, nothing is split. The row would tie the days together, and for an idle device
        # its dual could be any bonus on running it.
        "split_weight": hours.hour_weights * profile * (not choice.is_one_option),
        "annual_kwh": annual_kwh + TINY,
        "share_kwh.max": np.where(choice.allowed, np.inf, 0.0),
    }
    if not generators.has_mixed_power:
        return found
    extra_draw = np.maximum(generators.draw - draw, 0.0)
    extra_for_water = generators.water_draw - best(generators.water_draw, choice, np.min)
    most_extra_draw = best(extra_draw + extra_for_water, choice)
    return found | {
        "most_extra_draw": most_extra_draw,
        "extra_draw_kw.max": most_extra_draw * generators.full_kw(choice),
        "least_extra_draw": (extra_draw / profile).min(axis=1),
        "hour_weight": hours.hour_weights,
    }


def _intake_kw(generators: "Generators", reach: Reach) -> Array:
    return generators.problem.hours.heat_kw + reach.extra_heat_kw + reach.lost_heat_kw.total


def daily_intake_kwh(generators: "Generators", reach: Reach) -> Array:
    """No heat is dumped, so a day takes its demand, the stores' loss, and what they carry to the next."""
    carried_kwh = reach.stored_heat_kwh.total * generators.problem.carry_storage
    return generators.by_day(_intake_kw(generators, reach)) + carried_kwh


def _daily_limit_kwh(generators: "Generators", choice: Choice, reach: Reach) -> Array:
    """What each option can give of each day's intake, in whole hours of running."""
    by_day = (len(generators.products), -1, HOURS_PER_DAY)
    stored_kwh, least_kw = reach.stored_heat_kwh.total, generators.least_kw(choice)
    taken_kw, taken_kwh = _intake_kw(generators, reach), daily_intake_kwh(generators, reach)
    # An hour's lowest output must fit into the demand and an empty store.
    most_kw = largest(generators.size, choice)[:, None] * generators.available
    most_kw = (most_kw * (least_kw <= taken_kw + stored_kwh + 1e-9)).reshape(by_day)
    running_hours = np.floor(taken_kwh / np.maximum(least_kw.reshape(by_day).min(axis=2), 1e-9) + 1e-9)
    return np.minimum(np.minimum(most_kw.sum(axis=2), running_hours * most_kw.max(axis=2)), taken_kwh)
