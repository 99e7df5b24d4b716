"""What a microgrid keeps from one round to the next, and that no result depends on who kept it."""

import pickle

import numpy as np
import pytest

from bes_platform.optimize.district.microgrid import groups
from bes_platform.optimize.district.microgrid.design import design_microgrid
from bes_platform.optimize.district.microgrid.pricing import search_design
from bes_platform.optimize.district.microgrid.reruns import rerun
from bes_platform.optimize.search.fixed_design import operate
from bes_platform.optimize.solution import Purchase
from tests.optimize.district.small import Street, cost


@pytest.fixture(scope="module")
def street():
    return Street(model={"typical_days": 2, "gap": 0.02})


def test_workers_that_share_nothing_and_finish_in_any_order_find_the_same(street, monkeypatch):
    monkeypatch.setattr(groups, "GROUP_BUILDINGS", 1)
    monkeypatch.setattr(groups, "MOST_TURNS", 2)
    book_sizes = []

    def elsewhere(function, *arguments):
        tasks = [pickle.loads(pickle.dumps(task)) for task in zip(*arguments, strict=False)]
        if function is search_design:
            book_sizes.append([len(book.prices) for _, _, book, *_ in tasks])
        return [pickle.loads(pickle.dumps(function(*task))) for task in tasks[::-1]][::-1]

    here = street.solved()
    there = design_microgrid(street.problems, street.plans, street.settings, elsewhere)
    assert [plan.design for plan in there.settlement.plans] == [plan.design for plan in here.settlement.plans]
    assert (cost(there), there.lower_bound) == (cost(here), here.lower_bound)
    assert not any(book_sizes[0]) and all(book_sizes[1])


def test_a_design_is_run_again_only_on_days_that_could_gain(street):
    problem, plan = street.problems[0], street.plans[0]
    [offer] = (offer for offer in problem.offers if offer.technology == "chp")
    unit = min(offer.options, key=lambda option: option.product.heat_kw)
    design = (
        *(purchase for purchase in plan.design if purchase.technology != "chp"),
        Purchase(device=offer.device, technology="chp", option=unit, units=1.0),
    )
    least_kw, true_eur = (
        unit.product.min_load * unit.product.heat_kw,
        operate(problem, design, 1e-4).objective,
    )

    def keeps_minimum(found):
        heat_kw = found.plan.dispatch.devices[offer.device].heat_kw.reshape(2, -1)
        return ((heat_kw < 1e-6) | (heat_kw > least_kw - 1e-6)).all(axis=1)

    anew = rerun(problem, design, np.full(2, np.inf), np.inf, 1e-4)
    assert anew.periods.all() and keeps_minimum(anew).all()
    assert anew.plan.objective == pytest.approx(true_eur, rel=2e-4)
    warm = rerun(problem, design, np.full(2, np.inf), np.inf, 1e-4, anew.basis)
    assert warm.plan.objective == pytest.approx(true_eur, rel=2e-4)
    for wanted in np.eye(2, dtype=bool):
        partly = rerun(problem, design, np.where(wanted, np.inf, -np.inf), np.inf, 1e-4)
        assert partly.periods.tolist() == wanted.tolist()
        assert keeps_minimum(partly)[wanted].all()
    assert rerun(problem, design, np.full(2, np.inf), 0.9 * true_eur, 1e-4).plan is None
