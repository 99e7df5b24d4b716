"""Why the plan's last years hold steps that a reader would not expect."""

from collections.abc import Iterator

from ...language.catalog import _, ngettext
from ...language.formats import eur, number
from ..results import total
from .view import PathwayView

LATE_YEARS = 5
FOSSIL_FUELS = ("gas", "oil")


def late_steps(view: PathwayView) -> Iterator[str]:
    """On fossil boilers, and on parts of the envelope that are not due. The first year is never late."""
    last_year = view.years[-1].year
    from_year = max(last_year - LATE_YEARS, view.years[0].year) + 1
    late = [(x, project.state) for project in view.projects for x in project.steps if x.year >= from_year]
    if boilers := [state for x, state in late if x.measure == "boilers" and x.family in FOSSIL_FUELS]:
        yield ngettext(
            "From %(year)s on, the plan buys %(count)s gas or oil boiler.",
            "From %(year)s on, the plan buys %(count)s gas or oil boilers.",
            len(boilers),
            year=from_year,
            count=number(len(boilers)),
        )
        if backups := sum(state.heating == "heat_pump" for state in boilers):
            yield ngettext(
                "%(count)s boiler takes the peaks beside a heat pump, which makes most of the heat.",
                "%(count)s boilers take the peaks beside a heat pump, which makes most of the heat.",
                backups,
                count=number(backups),
            )
        yield _(
            "The plan takes it that fuel stays on sale for a boiler's whole life, and counts none after "
            "%(year)s. To plan without such boilers, forbid them in pathway.steps.",
            year=last_year,
        )
    if parts := [x for x, _state in late if x.axis == "envelope" and x.reason == "chosen"]:
        yield _(
            "From %(year)s on, %(money)s goes into insulation and windows that are not due. They are charged "
            "only for their years up to %(last)s, so a CO₂ target can call for them even if they never pay. "
            "Before you count on them, plan with a later pathway.last_year.",
            year=from_year,
            money=eur(total(parts, "investment_eur")),
            last=last_year,
        )
