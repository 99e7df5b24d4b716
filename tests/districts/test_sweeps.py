import pytest

from bes_platform.inputs.settings import Settings
from bes_platform.inputs.study import load_settings
from bes_platform.inputs.sweeps import sweep_scenarios, swept_point
from tests.studies import copy_case


def test_each_key_and_change_is_a_scenario(tmp_path):
    vary = ["tariffs.gas_eur_kwh", "economics.years"]
    scenarios = load_settings(copy_case(tmp_path, "microgrid", {"sweep.vary": vary}))
    assert len(scenarios) == 1 + 2 * 6
    assert scenarios["economics_years_minus30"].economics.years == 7
    dearer = scenarios["tariffs_gas_eur_kwh_plus20"]
    assert dearer.economics == scenarios["base"].economics
    assert swept_point("tariffs_gas_eur_kwh_plus20", dearer) == (vary[0], 0.2, pytest.approx(0.0693 * 1.2))
    assert swept_point("base", scenarios["base"]) is None


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("tariffs.gas", "Did you mean 'tariffs.gas_eur_kwh'"),
        ("model.sizing", "not a number"),
        ("model.replay", "not a number"),
        ("economics.co2_price_eur_t", "zero or unset"),
        ("tariffs.electricity_eur_kwh", "inputs.electricity_prices replaces"),
    ],
)
def test_a_key_that_cannot_vary_is_refused(key, words):
    settings = Settings.model_validate({"sweep": {"vary": [key]}, "inputs": {"electricity_prices": "p.csv"}})
    with pytest.raises(ValueError, match=words):
        sweep_scenarios(settings)
