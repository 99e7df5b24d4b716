"""The steps that users commit to, pin or forbid are followed."""

from collections.abc import Iterator

from ....study.given_steps import GivenStep
from .stored import Breach, BuildingPlan, Row, total, unequal


def given_step_breaches(plan: BuildingPlan) -> Iterator[Breach]:
    """Each given step is followed, or else has a row of its own among those that are not."""
    years = [row.year for row in plan.years]
    wanted = [given for given in plan.given if given.status != "forbidden"]
    excused = set(map(_identity, plan.unfollowed))
    if excused - set(map(_identity, plan.given)):
        yield plan.breach("given_steps", "A step that nobody gave is listed as not followed")
    if excused and not plan.summary.message:
        yield plan.breach("given_steps", "No message says why a step is not followed")
    for given in plan.given:
        if given.year not in (None, *years) or _identity(given) in excused:
            continue
        taken = [step for step in plan.steps if _is_meant(given, step)]
        if given.status == "forbidden":
            # What is laid down for one building goes before a ban.
            for step in (step for step in taken if not any(_is_meant(each, step) for each in wanted)):
                yield plan.breach("given_steps", f"The forbidden {given.measure} is bought", step.year)
        elif not taken and not _is_fulfilled(given, plan):
            yield plan.breach("given_steps", f"The {given.status} {given.measure} is not bought", given.year)
        elif given.investment_eur is not None and unequal(
            total(taken, "investment_eur"), given.investment_eur
        ):
            message = f"The {given.measure} does not cost the agreed {given.investment_eur:,.0f} EUR"
            yield plan.breach("given_steps", message, given.year)
    for step in plan.steps:
        same_work = [other for other in plan.steps if (other.year, other.axis) == (step.year, step.axis)]
        is_given = any(_is_meant(given, other) for given in wanted for other in same_work)
        if step.reason in ("committed", "pinned") and not is_given:
            yield plan.breach("given_steps", f"Nobody has {step.reason} the {step.measure}", step.year)


def _identity(step: GivenStep | Row) -> tuple[str, str | None, str, int | None]:
    return step.measure, step.family, step.status, step.year


def _is_meant(given: GivenStep, step: Row) -> bool:
    return given.names(step.measure, step.family) and given.year in (None, step.year)


def _is_fulfilled(given: GivenStep, plan: BuildingPlan) -> bool:
    """A measure that is pinned to no year may have come before the pathway."""
    return given.year is None and any(done.measure == given.measure for done in plan.done)
