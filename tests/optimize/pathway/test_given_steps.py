"""Steps that users lay down, and what they cost by the rules of their year."""

import pytest

from bes_platform.study.findings import InputError
from tests.optimize.pathway.portfolios import planned, study

NO_LIMITS = {"budget_eur": None, "co2_kg_m2": None}


def block_with(*steps, settings=None):
    return planned(study(settings, steps=[f"old-block,{x}" for x in steps], only="old-block"), **NO_LIMITS)


def bought(plan, measure):
    return plan.steps[plan.steps.measure == measure]


def test_committed_steps_get_the_grants_and_rent_that_the_law_gives_in_their_year():
    """By hand, for 12 let flats and 800 m². The caps are 151,000 EUR for heating and 153,000 for a wall."""
    plan = block_with(
        "heat_pumps,air,committed,2027,200000", "wall,,committed,2027,300000", "roof,,committed,2031,"
    )
    first = plan.steps[plan.steps.year == 2027].groupby("axis").grant_eur.sum()
    assert first["heating"] == pytest.approx(0.3 * 151_000) and first["envelope"] == pytest.approx(
        0.15 * 153_000
    )
    [pump], [wall], [roof] = (bought(plan, name).itertuples() for name in ("heat_pumps", "wall", "roof"))
    assert (pump.investment_eur, wall.investment_eur, wall.reason) == (200_000, 300_000, "committed")
    # The programs end with 2030, and the roof is not due.
    assert (roof.year, roof.grant_eur, roof.avoided_eur) == (2031, 0, 0)
    assert roof.investment_eur == pytest.approx(roof.catalog_price_eur * 1.02**4)
    # The rent is under 7 EUR/m², so all of it together adds at most 2.
    assert plan.years.rent_increase_eur.tolist() == pytest.approx([2 * 12 * 800] * 10)


def test_pins_and_bans_are_followed():
    plan = block_with(
        "batteries,,pinned,2033,", "wall,,forbidden,,", "radiators,,forbidden,,", "heat_pumps,,pinned,,"
    )
    assert bought(plan, "batteries").year.tolist() == [2033]
    assert bought(plan, "wall").empty and bought(plan, "radiators").empty
    assert set(bought(plan, "heat_pumps").reason) == {"pinned"} and plan.buildings.message.isna().all()


def test_what_is_done_is_where_the_plan_starts(blocks):
    before = planned(*blocks, **NO_LIMITS).building_years.query("building_id == 'old-block'")
    plan = block_with("heat_pumps,air,done,2026,", "wall,,done,2025,", "pv_modules,,done,2026,")
    assert (plan.buildings.heating[0], plan.buildings.worn_out_year[0]) == ("heat_pump", 2026 + 18)
    assert plan.building_years.envelope[0].startswith("wall") and not plan.steps.makes_heat.any()
    assert bought(plan, "wall").empty and bought(plan, "pv_modules").empty
    assert plan.building_years.heat_kwh[0] < blocks[1]["old-block"].heat_kwh[0]
    assert plan.building_years.co2_kg[0] < before.co2_kg.iloc[0]


def test_a_step_that_cannot_be_followed_is_named_and_the_rest_still_holds():
    plan = block_with("district_heat,,pinned,2030,", "roof,,pinned,2032,")
    assert "district_heat, pinned for 2030, is not followed" in plan.buildings.message[0]
    assert plan.unfollowed_steps[["measure", "year"]].to_numpy().tolist() == [["district_heat", 2030]]
    assert bought(plan, "roof").year.tolist() == [2032]


def test_a_ban_for_all_yields_to_a_buildings_own_step():
    steps = [",boilers,gas,forbidden,,", "old-block,boilers,gas,committed,2028,"]
    plan = planned(study(steps=steps, only="old-block"), **NO_LIMITS)
    assert bought(plan, "boilers").year.tolist() == [2028] and plan.buildings.message.isna().all()


@pytest.mark.parametrize("first_year", [2026, 2030])
def test_a_pathway_may_start_in_the_year_of_the_decision_or_much_later(first_year):
    plan = block_with("roof,,pinned,,", settings={"pathway.first_year": first_year})
    assert plan.years.year.tolist() == list(range(first_year, 2037))
    assert plan.steps[plan.steps.makes_heat].year.min() <= max(2029, first_year)


@pytest.mark.parametrize(
    "steps, told",
    [
        (
            ["old-blok,wall,,pinned,2030,"],
            "line 2, column building_id: There is no building 'old-blok'. Did you",
        ),
        (["old-block,facade,,pinned,2030,"], "line 2, column measure: 'facade' is not a known value"),
        (["old-block,wall,,committed,,"], "line 2: .*needs a year"),
        ([",wall,,pinned,2030,"], "line 2: .*needs a building_id"),
        (["old-block,boilers,,done,2025,"], "line 2: .*needs its fuel"),
        (["old-block,heat_pumps,gas,pinned,,"], "line 2, column family: .* Use one of air, ground"),
        (["old-block,wall,,pinned,2030,", "old-block,wall,,forbidden,,"], "line 3, column status: .* line 2"),
    ],
)
def test_a_bad_step_is_refused_with_its_place(steps, told):
    with pytest.raises(InputError, match=f"steps.csv, {told}"):
        study(steps=steps)


@pytest.mark.parametrize(
    "settings, told",
    [
        ({"pathway.last_year": 2026}, "ends before it starts in 2027"),
        ({"pathway.first_year": 2020}, "starts before the decision in 2026"),
        ({"pathway.last_year": 2120}, "Give 2076 or less"),
        ({"pathway.budget_eur": "1 Mio"}, "must be a number"),
        ({"pathway.minimize": "owner", "rules.name": "none"}, "Only rules say what the owner pays"),
    ],
)
def test_bad_keys_are_refused(settings, told):
    with pytest.raises(InputError, match=f"study.toml, line .*{told}"):
        study(settings)


def test_a_pin_that_has_lapsed_is_pointed_out():
    findings = study(steps=["old-block,wall,,pinned,2025,"]).findings
    assert any(x.severity == "warning" and "set its status to done" in x.remedy for x in findings)


def test_a_hybrid_that_is_done_still_burns_gas():
    plan = block_with("heat_pumps,air,done,2026,", "boilers,gas,done,2026,", "heat_pumps,,forbidden,,")
    assert set(plan.energy.query("year == 2027").carrier) == {"electricity", "gas"}
