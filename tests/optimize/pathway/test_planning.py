"""The dynamic program and the portfolio's search against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from bes_platform.optimize.pathway.planning import column_generation
from bes_platform.optimize.pathway.planning.best_schedules import best_schedules
from bes_platform.optimize.pathway.planning.choices import CO2, PROJECTS, SPENDING, UsePrices
from bes_platform.optimize.pathway.planning.goal import Goal
from bes_platform.optimize.pathway.planning.pool import SchedulePool
from bes_platform.optimize.pathway.planning.portfolio_plan import NoSchedule, plan_portfolio
from bes_platform.optimize.pathway.planning.replanning import replanned
from bes_platform.optimize.pathway.planning.splits import splits_between, stack_within
from bes_platform.optimize.pathway.planning.stacks import stacks
from reference.pathways import all_plans, all_schedules, random_choices

EXACT = 1e-7


def no_limits(years):
    return np.full((3, years), np.inf)


def portfolio_of(seed, buildings, years, shape=(2, 3, 2)):
    rng = np.random.default_rng(seed)
    return [random_choices(rng, years, shape) for _ in range(buildings)]


def small_case(seed):
    """Up to four buildings and six years, with limits that bind and are sometimes too tight."""
    rng = np.random.default_rng(seed)
    buildings, years, shape = [(2, 4, (2, 3, 2)), (3, 4, (2, 3, 1)), (4, 6, (2, 2, 1)), (4, 3, (2, 3, 1))][
        seed % 4
    ]
    portfolio = portfolio_of(seed, buildings, years, shape)
    limits = no_limits(years)
    limits[SPENDING] = rng.uniform(30, 60, years)
    limits[PROJECTS] = 1 + (years < 6 and rng.integers(2))
    free = plan_portfolio(portfolio, no_limits(years), gap=EXACT)
    limits[CO2, -2:] = free.uses[CO2, -2:] * rng.uniform(0.8, 1.1)
    return portfolio, limits


@pytest.mark.parametrize("seed", range(6))
def test_the_best_schedules_are_those_of_brute_force(seed):
    portfolio, rng = portfolio_of(seed, 3, 4), np.random.default_rng(seed)
    prices = UsePrices(cost_weight=seed % 3 / 2, of_use=rng.random((3, 4)), ceiling_eur=np.full(4, np.inf))
    (stack,) = stacks(portfolio)
    found = best_schedules(stack.choices, prices, most=25, reach=np.inf)
    cost_eur, uses = stack.account(found.members, found.schedules)
    priced = prices.cost_weight * cost_eur + (uses * prices.of_use).sum(axis=(1, 2))
    for member, choices in enumerate(portfolio):
        everything = sorted(
            prices.cost_weight * cost + (use * prices.of_use).sum() for _, cost, use in all_schedules(choices)
        )
        assert found.least[member] == pytest.approx(everything[0])
        assert priced[found.members == member] == pytest.approx(everything[:25])


@pytest.mark.parametrize("seed", range(24))
def test_the_plan_equals_brute_force(seed):
    portfolio, limits = small_case(seed)
    cost_eur, uses = all_plans(portfolio, limits)
    least_co2 = seed % 3 == 0
    plan = plan_portfolio(portfolio, limits, gap=EXACT, least_co2=least_co2)
    if not len(cost_eur):
        assert plan.status == "target_missed" and plan.is_miss_proven and plan.missed.any()
        return
    best = uses[:, CO2].sum(axis=1).argmin() if least_co2 else cost_eur.argmin()
    assert plan.status == "optimal"
    assert plan.cost_eur == pytest.approx(cost_eur[best])
    assert plan.bound == pytest.approx(uses[best, CO2].sum() if least_co2 else cost_eur[best], rel=1e-6)


def test_each_side_of_a_split_has_just_the_schedules_that_it_allows():
    [stack] = stacks(portfolio_of(1, 2, 3, (4, 3, 2)))
    stack.choices.solar.cost_eur[:, 0, 1] = 1.0
    free = UsePrices(cost_weight=1.0, of_use=np.zeros((3, 3)), ceiling_eur=np.full(3, np.inf))

    def schedules_of(each):
        found = best_schedules(each.choices, free, most=100_000, reach=np.inf)
        return found.schedules[found.members == 1]

    everything = schedules_of(stack)
    splits = [split for split, _ in splits_between(1, everything)]
    assert {split.column for split in splits} == {0, 1, 2, 3}
    for side in (side for split in splits for side in split.sides):
        expected = everything[side.allows(everything[:, side.year, side.column])]
        assert 0 < len(expected) < len(everything)
        assert sorted(schedules_of(stack_within(stack, [side])).tolist()) == sorted(expected.tolist())


def test_branching_proves_the_plan_of_brute_force(monkeypatch):
    """With no try that lists schedules, the gap that the relaxation leaves is branching's to close."""
    monkeypatch.setattr(column_generation, "TRIES", column_generation.TRIES[:1])
    left_open = 0
    for portfolio, limits in map(small_case, range(12)):
        if not len(cost_eur := all_plans(portfolio, limits)[0]):
            continue
        plan = plan_portfolio(portfolio, limits, gap=EXACT)
        assert plan.status == "optimal"
        assert (plan.cost_eur, plan.bound) == pytest.approx((cost_eur.min(), cost_eur.min()), rel=1e-6)
        with monkeypatch.context() as patch:
            patch.setattr(column_generation, "MOST_BRANCHED_BUILDINGS", 0)
            left_open += plan_portfolio(portfolio, limits, gap=EXACT).status != "optimal"
    assert left_open >= 3


@pytest.mark.parametrize("seed", range(3))
def test_buildings_are_planned_anew_within_what_the_others_leave(seed):
    portfolio, limits = portfolio_of(seed, 3, 3, (2, 3, 1)), no_limits(3)
    limits[SPENDING] = 70
    pool = SchedulePool(stacks(portfolio))
    cleanest = plan_portfolio(portfolio, limits, least_co2=True, gap=EXACT)
    start, goal = pool.add_given(dict(enumerate(cleanest.schedules))), Goal(limits=limits, cost_weight=1.0)
    plan = replanned(pool, goal, start, np.array([0, 2]), 60.0)
    best_eur = pool.cost_eur[start[1]] + all_plans(portfolio[::2], limits - pool.uses[start[1]])[0].min()
    assert plan[1] == start[1]
    assert goal.value(pool, plan) == pytest.approx(best_eur, rel=1e-3) and best_eur < cleanest.cost_eur


@pytest.mark.parametrize("seed", range(8))
def test_a_loose_gap_still_has_a_true_bound(seed):
    portfolio, limits = small_case(seed)
    limits[CO2] = np.inf
    cost_eur, _ = all_plans(portfolio, limits)
    plan = plan_portfolio(portfolio, limits, gap=0.05)
    assert (plan.status == "target_missed") == (not len(cost_eur))
    assert not len(cost_eur) or plan.bound - 1e-6 <= cost_eur.min() <= plan.cost_eur + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_more_budget_never_costs_more_and_no_heater_outlives_its_life(seed):
    portfolio, limits, costs_eur = portfolio_of(seed, 8, 7), no_limits(7), []
    peak_eur = plan_portfolio(portfolio, limits, gap=EXACT).uses[SPENDING].max()
    for budget_eur in peak_eur * np.array([0.8, 0.9, 0.99, 2]):
        limits[SPENDING] = budget_eur
        plan = plan_portfolio(portfolio, limits, gap=EXACT)
        assert plan.status == "optimal" and (plan.uses[SPENDING] <= budget_eur + 1e-4).all()
        costs_eur.append(plan.cost_eur)
        for choices, schedule in zip(portfolio, plan.schedules, strict=True):
            age = -1
            for year, (envelope, heating, solar, is_new) in enumerate(schedule):
                age = 0 if is_new else age + 1
                assert age < choices.life_years[heating]
                assert np.isfinite(choices.running_eur[year, envelope, heating, solar])
    assert (np.diff(costs_eur) <= 1e-6).all() and costs_eur[0] > costs_eur[-1]


@pytest.mark.parametrize("seed", range(3))
def test_a_missed_target_gives_the_nearest_plan_and_the_budget_that_would_do(seed):
    portfolio, limits = portfolio_of(seed, 2, 3), no_limits(3)
    _, uses = all_plans(portfolio, limits)
    limits[CO2, 1:] = 1.01 * uses[uses[:, CO2, 1:].sum(axis=1).argmin(), CO2, 1:]
    needed_eur = uses[(uses[:, CO2] <= limits[CO2]).all(axis=1), SPENDING].max(axis=1).min()
    limits[SPENDING] = 0.9 * needed_eur
    affordable = uses[(uses[:, SPENDING] <= limits[SPENDING]).all(axis=1)]
    plan = plan_portfolio(portfolio, limits, gap=EXACT)
    assert plan.status == "target_missed" and plan.is_miss_proven and plan.duals is None
    nearest_kg = np.maximum(affordable[:, CO2] - limits[CO2], 0).sum(axis=1).min()
    assert plan.missed.sum() == plan.missed[CO2].sum() == pytest.approx(nearest_kg)
    assert plan.sufficient_budget_eur == pytest.approx(needed_eur)
    limits[SPENDING] = plan.sufficient_budget_eur
    assert plan_portfolio(portfolio, limits, gap=EXACT).status == "optimal"


def test_a_budget_too_small_for_a_worn_heater_is_missed_in_that_year_alone():
    (choices,) = portfolio_of(0, 1, 4, (1, 2, 1))
    choices.heating.spending_eur[:] = np.array([50, 50, 30, 50])[:, None, None]
    choices = replace(choices, life_years=np.array([2, 9]), must_buy_heating=np.zeros(4, dtype=bool))
    limits = no_limits(4)
    limits[SPENDING] = 10
    plan = plan_portfolio([choices], limits, gap=EXACT)
    assert plan.status == "target_missed"
    assert plan.missed[SPENDING].tolist() == [0, 0, 20, 0]
    assert plan.sufficient_budget_eur == pytest.approx(30)


def test_a_building_with_no_schedule_is_named():
    portfolio = portfolio_of(0, 3, 3)
    portfolio[1].running_eur[2] = np.inf
    with pytest.raises(NoSchedule) as raised:
        plan_portfolio(portfolio, no_limits(3), gap=EXACT)
    assert raised.value.buildings.tolist() == [1]


def test_the_price_of_a_limit_is_what_easing_it_saves():
    portfolio, limits = portfolio_of(1, 150, 4), no_limits(4)
    free = plan_portfolio(portfolio, limits, gap=EXACT)
    plans = []
    for share in (0.78, 0.8, 0.82):
        limits[CO2, -1] = share * free.uses[CO2, -1]
        plans.append(plan_portfolio(portfolio, limits, gap=1e-4))
    saved_eur_kg = (plans[0].cost_eur - plans[2].cost_eur) / (0.04 * free.uses[CO2, -1])
    assert plans[1].duals[CO2, -1] == pytest.approx(saved_eur_kg, rel=0.15)
    assert np.count_nonzero(plans[1].duals) == 1


def test_a_plan_stays_for_a_gain_within_the_gap_and_moves_for_more():
    portfolio, limits = portfolio_of(2, 30, 5), no_limits(5)
    limits[SPENDING] = 330
    first = plan_portfolio(portfolio, limits, gap=0.01)
    earlier, rng = dict(enumerate(first.schedules)), np.random.default_rng(0)

    def changed(spread):
        factors = (rng.uniform(1 - spread, 1 + spread, each.running_eur.shape) for each in portfolio)
        return [replace(c, running_eur=c.running_eur * f) for c, f in zip(portfolio, factors, strict=True)]

    def moved(plan):
        return sum((new != old).any() for new, old in zip(plan.schedules, first.schedules, strict=True))

    slightly, much = changed(0.04), changed(0.4)
    assert moved(plan_portfolio(slightly, limits, gap=0.01)) > 0
    assert moved(plan_portfolio(slightly, limits, gap=0.01, earlier=earlier)) == 0
    afresh, steady = (plan_portfolio(much, limits, gap=0.01, earlier=each) for each in (None, earlier))
    assert 0 < moved(steady) < moved(afresh)
    assert steady.status == "optimal" and steady.unchanged == 30 - moved(steady)
