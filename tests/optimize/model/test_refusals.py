"""The model refuses what it does not know, since a datum taken for zero would prove something else."""

from dataclasses import replace

import pytest

from bes_platform.optimize.model.kinds.rated_stores import RatedStores
from bes_platform.optimize.problem import Offer, Option
from bes_platform.optimize.search.best_design import solve
from bes_platform.optimize.search.single_milp import exact_model
from bes_platform.study.kinds import Facts, Generator, Look
from bes_platform.study.products import Product
from bes_platform.study.technologies.radiators import Radiators
from bes_platform.study.technologies.registry import check_declaration
from reference.instances import random_problem

USES = {"search": lambda problem: solve(problem, 0.01), "single MILP": exact_model}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("key", "written", "message"),
    [
        ("retention", "retension", "no datum retension. Is retention meant"),
        ("charge_kw.max", "charge_kwh.max", "no datum charge_kwh.max. Is charge_kw.max meant"),
        ("full_in_kw", None, r"lacks full_in_kw \[kW\]"),
    ],
)
def test_a_misspelled_or_missing_datum_is_an_error(monkeypatch, use, key, written, message):
    original = RatedStores.operation_data

    def mistaken(self, choice, reach):
        data = original(self, choice, reach)
        value = data.pop(key)
        return data | ({written: value} if written else {})

    monkeypatch.setattr(RatedStores, "operation_data", mistaken)
    with pytest.raises(KeyError, match=message):
        USES[use](random_problem(0))


@pytest.mark.parametrize("use", USES)
def test_a_product_of_no_known_kind_is_refused(use):
    gadget = Product(name="gadget", price_eur=1, life_years=1, upkeep_rate=0)
    problem = random_problem(0)
    offer = Offer(device="gadgets", technology="gadgets", options=(Option(product=gadget),))
    with pytest.raises(TypeError, match="no kind of device for Product"):
        USES[use](replace(problem, offers=(*problem.offers, offer)))


def test_a_misspelled_method_of_a_technology_is_refused():
    class Stove(Generator):
        facts = Facts(
            table="stoves", look=Look("Stove", "#000"), carrier="heat", size_column="heat_kw", size_unit="kW"
        )

        def fuel_per_haet(self):
            return 1.2

    with pytest.raises(TypeError, match="has no fuel_per_haet"):
        check_declaration(Stove)


def test_a_misspelled_role_of_a_fitting_is_refused():
    class Convectors(Radiators):
        @property
        def role(self):
            return "radiator"

    with pytest.raises(TypeError, match="'radiator' is none of radiators"):
        Convectors(name="fan", heat_kw=8, price_eur=1, life_years=1, upkeep_rate=0)
