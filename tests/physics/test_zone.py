import numpy as np
import pytest

from bes_platform.physics.zone import FEWEST_TOGETHER, Zone, response, simulate, simulate_together
from reference import ashrae140
from tests.physics.homes import potsdam
from tests.support import needs_shared

FORMS = ("standard", "simplified")


def zone(form, kj_m2k=60.0):
    masses = [(200.0, kj_m2k), (150.0, 2 * kj_m2k)]
    return Zone(
        form=form, floor_area_m2=120, masses=masses, opaque_w_k=150, window_w_k=50, ventilation_w_k=60
    )


def network(form, kj_m2k=60.0):
    return response(zone(form, kj_m2k), potsdam().temperature_c, 400.0, 6 * potsdam().ghi_w_m2)


@pytest.mark.parametrize(("form", "end_weight"), [("standard", 0.5), ("simplified", 1.0)])
def test_every_hour_keeps_the_three_node_balances(form, end_weight):
    own, outdoor_c = zone(form), potsdam().temperature_c[1:]
    year = simulate(network(form), 20.0, 26.0)
    assert year.load_w.min() < 0 < year.load_w.max()
    air_c, load_w, total_m2, mass_m2 = year.air_c[1:], year.load_w[1:], 4.5 * 120, own.mass_area_m2
    radiant_w = 200 + 6 * potsdam().ghi_w_m2[1:]
    mass_c = end_weight * year.mass_c[1:] + (1 - end_weight) * year.mass_c[:-1]
    surface_air_w = 60 * (air_c - outdoor_c) - 200 - load_w
    surface_c = air_c + surface_air_w / (3.45 * total_m2)
    mass_surface_w = 9.1 * mass_m2 * (mass_c - surface_c)
    to_surface_w = (1 - mass_m2 / total_m2 - 50 / (9.1 * total_m2)) * radiant_w
    assert surface_air_w + 50 * (surface_c - outdoor_c) - mass_surface_w == pytest.approx(
        to_surface_w, abs=1e-6
    )
    outer_w_k = 150 if form == "simplified" else 1 / (1 / 150 - 1 / (9.1 * mass_m2))
    stored_w = (200 * 60 + 150 * 120) / 3.6 * np.diff(year.mass_c)
    assert mass_surface_w + outer_w_k * (mass_c - outdoor_c) + stored_w == pytest.approx(
        mass_m2 / total_m2 * radiant_w, abs=1e-6
    )


@pytest.mark.parametrize(
    ("form", "mass_m2", "outer_w_k"), [("standard", 137.0, 51.1), ("simplified", 120, 49.1)]
)
def test_the_light_test_room_has_the_papers_parameters(form, mass_m2, outer_w_k):
    masses = [(63.6, 9.576), (48, 19.5), (48, 7.98)]
    room = Zone(
        form=form, floor_area_m2=48, masses=masses, opaque_w_k=49.1, window_w_k=36, ventilation_w_k=18
    )
    assert (room.mass_area_m2, room.mass_to_outdoors_w_k) == pytest.approx((mass_m2, outer_w_k), abs=0.05)


def test_zones_simulated_together_equal_each_alone():
    zones = [network("standard", kj_m2k) for kj_m2k in np.linspace(0, 150, FEWEST_TOGETHER)]
    set_point_c = np.where(np.arange(8760) % 24 < 6, -np.inf, 20.0)
    for own, together in zip(zones, simulate_together(zones, set_point_c, 26.0), strict=True):
        np.testing.assert_array_equal(together.load_w, simulate(own, set_point_c, 26.0).load_w)


@needs_shared
@pytest.mark.parametrize("form", FORMS)
def test_ashrae_140(form):
    weather = ashrae140.denver()
    figures = list(ashrae140.figures(weather, form))
    assert [figure.miss for figure in figures if figure.quantity.startswith("annual")] == [0.0] * 16
    # The other misses stay as small as the docs say.
    assert all(abs(figure.miss) <= 0.011 * figure.high for figure in figures if "peak" in figure.quantity)
    assert all(abs(figure.miss) < 1.55 for figure in figures if "temperature" in figure.quantity)
    day = ashrae140.fourth_of_january("900", weather, form)
    assert day["value"].between(day["min"], day["max"]).all()
