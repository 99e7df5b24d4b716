"""What is done to each building's envelope, and how its mass stores heat."""

from typing import get_args

from ...study.constructions import Part
from ..schema import BUILDING_ID, SOLVER_ZERO, Table, number, text
from .plans import DAY, HOUR

BUILDING_MEASURES = Table(
    "building_measures",
    "The parts of each building's envelope that are bought; a part that stays as it is has no row",
    (
        BUILDING_ID,
        text("part", "Part of the envelope", get_args(Part)),
        text("measure", "The envelope catalog's row, or what a fixed efficiency class asks for"),
        number("area_m2", "m²", "Area of the part; for ventilation, the floor area served", 0),
        number("u_before_w_m2k", "W/(m² K)", "U-value as built", 0, nullable=True),
        number("u_w_m2k", "W/(m² K)", "U-value with the measure", 0, nullable=True),
        number("heat_recovery", "", "Share of exhaust heat regained", 0, 1, nullable=True),
        number("investment_eur", "EUR", "Price of the first purchase", 0),
        number("life_years", "years", "Time until it is bought again", 1),
        number("upkeep_rate", "", "Upkeep per year, as a fraction of the price", 0, 1),
        number(
            "annual_cost_eur", "EUR/a", "Capital and upkeep, less grants; these add up to envelope_cost_eur"
        ),
        number("avoided_eur", "EUR", "Part of the price that is due anyway, and so in no annual cost", 0),
        number("grant_eur", "EUR", "Its share of the envelope's grant", 0),
    ),
    key=("building_id", "part"),
)

BUILDING_PREHEATING = Table(
    "building_preheating",
    "Heat stored in a building's mass in the efficiency class optimized, by hour, against a plain thermostat",
    (
        BUILDING_ID,
        DAY,
        HOUR,
        number("thermostat_heat_kw", "kW", "The heat that leaves the plant under a plain thermostat", 0),
        number("extra_heat_kw", "kW", "Heating beyond that; negative while stored heat stands in for it"),
        number("stored_kwh", "kWh", "Extra heat in the mass at the end of the hour", SOLVER_ZERO),
        number("room_lift_k", "K", "How much warmer the rooms are than under the thermostat"),
        number("retention", "", "Share of the stored heat that is left after an hour", 0, 1),
        number("lift_k_per_kwh", "K/kWh", "Lift from the heat stored at the start of the hour", 0),
        number("lift_k_per_kw", "K/kW", "Lift from the hour's extra heating", 0),
    ),
    key=("building_id", "day", "hour"),
)

TABLES = (BUILDING_MEASURES, BUILDING_PREHEATING)
