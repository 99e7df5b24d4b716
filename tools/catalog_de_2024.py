"""Builds the catalog de-2024: `python -m tools.catalog_de_2024`.

The tables below are the 2023 figures of Langreder et al. 2024, Technikkatalog Wärmeplanung 1.1 (for the BMWK,
CC BY 4.0), in euros without VAT and per net calorific value. This script converts both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from bes_platform.inputs.products import (
    Battery,
    Boiler,
    Catalog,
    Chp,
    Collector,
    Fuel,
    Generator,
    Heater,
    HeatPump,
    Inverter,
    PvModule,
    Tank,
)
from bes_platform.physics.devices import TANK_KWH_PER_M3

from . import keymark
from .catalog_files import CATALOGS, write_catalog

# Owners pay VAT and cannot deduct it. PV and its batteries on homes are zero-rated.
VAT = 1.19
GAS_GROSS_PER_NET = 1.11
SHEET = "Technikkatalog Wärmeplanung 1.1 sheet"
PV_RANGE = "assumed; whole systems are set near the 900-1600 EUR/kWp of Fraunhofer ISE 2024"

AnyGenerator = TypeVar("AnyGenerator", bound=Generator)


@dataclass(frozen=True)
class Sheet:
    """Costs by size. Between two sizes they are interpolated; outside, the nearest size scales."""

    number: int
    sizes: Sequence[float]
    price_eur: Sequence[float]
    upkeep_eur_per_size: Sequence[float]
    # Chimney, fuel store, borehole or planning.
    works_eur_per_size: Sequence[float]

    def at(self, size: float, column: Sequence[float]) -> float:
        return float(np.interp(size, self.sizes, column))

    def _total(self, size: float, totals: Sequence[float]) -> float:
        # Below the table, half of the cost is taken to be fixed; above it, none.
        ratio = size / np.clip(size, self.sizes[0], self.sizes[-1])
        return self.at(size, totals) * float(max(ratio, (1 + ratio) / 2))

    def works_eur(self, size: float) -> float:
        return self._total(size, list(np.multiply(self.sizes, self.works_eur_per_size)))

    def net_eur(self, size: float) -> float:
        return self._total(size, self.price_eur) + self.works_eur(size)

    def costs(self, size: float) -> dict[str, float]:
        upkeep_eur = self._total(size, list(np.multiply(self.sizes, self.upkeep_eur_per_size)))
        return {
            "price_eur": round(VAT * self.net_eur(size), -1),
            "upkeep_rate": upkeep_eur / self.net_eur(size),
        }


BOILER_KW = (10, 20, 30, 60, 110)
GAS = Sheet(4, BOILER_KW, (7100, 7100, 7400, 9900, 17800), (21, 11, 7, 5, 5), (97, 49, 32, 16, 9))
PELLETS = Sheet(
    2,
    BOILER_KW,
    (14300, 20300, 24000, 33100, 45500),
    (86, 61, 48, 33, 25),
    (184 + 357, 111 + 253, 82 + 200, 49 + 138, 32 + 103),
)
# The sheet's 30 and 40 kW boilers cost more than its 60 kW one, and are left out.
WOOD_CHIPS = Sheet(3, (20, 60, 110), (37800, 43500, 45500), (123, 47, 27), (111 + 473, 49 + 181, 32 + 103))
HEAT_PUMP_KW = (5, 10, 20, 30, 40, 50, 60, 80, 110)
AIR = Sheet(
    10,
    HEAT_PUMP_KW,
    (11400, 19800, 34300, 41400, 49100, 71000, 82100, 103100, 132600),
    (76, 38, 21, 19, 18, 17, 16, 15, 14),
    (0,) * 9,
)
GROUND = Sheet(
    12,
    HEAT_PUMP_KW,
    list(np.multiply(HEAT_PUMP_KW, (3065, 2118, 1508, 1250, 1098, 996, 920, 813, 712))),
    (76, 38, 23, 19, 16, 15, 14, 12, 11),
    (1800, 1637, 1591, 1579, 1573, 1487, 1410, 1348, 1273),
)
# By electric output.
CHP = Sheet(
    15,
    (2, 5, 10, 20, 30, 50, 100),
    (37000, 53000, 68000, 94000, 111000, 174000, 289000),
    (414, 229, 196, 174, 153, 131, 98),
    (273 + 1363, 109 + 763, 55 + 654, 109 + 763, 73 + 709, 109 + 763, 164 + 545),
)
# By liters.
TANK_L = (130, 150, 300, 500, 1000)
TANK_PRICE_EUR = (400, 500, 800, 1025, 1726)
TANK_UPKEEP_RATE = (0.005, 0.005, 0.013, 0.013, 0.013)
TANK_LOSS_KWH_DAY = (1.25, 1.3, 1.5, 2.0, 2.0)


def cascade(unit: AnyGenerator, count: int, **changes: float) -> AnyGenerator:
    """Several of one product, which can run one at a time."""
    added = {
        key: count * value for key, value in unit if key in ("heat_kw", "electric_kw", "price_eur")
    } | changes
    return unit.model_copy(
        update={"name": f"{count} x {unit.name}", "min_load": unit.min_load / count} | added
    )


def boilers(
    fuel: Fuel, sheet: Sheet, sizes_kw: Sequence[float], efficiency: Sequence[float], min_load: float
) -> list[Boiler]:
    label = {"gas": "Gas condensing", "pellets": "Pellet", "wood_chips": "Wood-chip"}[fuel]
    units = [
        Boiler(
            name=f"{label} boiler {heat_kw} kW",
            heat_kw=heat_kw,
            min_load=min_load,
            efficiency=round(sheet.at(heat_kw, efficiency) / (GAS_GROSS_PER_NET if fuel == "gas" else 1), 3),
            fuel=fuel,
            life_years=20,
            reference=f"{SHEET} {sheet.number}; min_load assumed",
            **sheet.costs(heat_kw),
        )
        for heat_kw in sizes_kw
    ]
    return [*units, cascade(units[-2], 2), *(cascade(units[-1], count) for count in (2, 3, 4))]


def chp_units() -> list[Chp]:
    units = [
        Chp(
            name=f"Gas CHP {electric_kw} kWel",
            electric_kw=electric_kw,
            heat_kw=round(CHP.at(electric_kw, (4.8, 10.8, 21.3, 40.6, 58.2, 88.2, 155.6)), 1),
            efficiency=round(
                CHP.at(electric_kw, (0.95, 0.95, 0.97, 0.97, 0.97, 0.94, 0.92)) / GAS_GROSS_PER_NET, 3
            ),
            variable_eur_kwh=VAT * CHP.at(electric_kw, (44, 30, 26, 21, 20, 20, 19)) / 1000,
            min_load=0.5,
            life_years=15,
            reference=f"{SHEET} 15; min_load assumed",
            **CHP.costs(electric_kw),
        )
        for electric_kw in (2, 5, 10, 15, 20, 30, 50, 100)
    ]
    return [*units, cascade(units[-1], 2)]


def heat_pumps(source: keymark.Source, sheet: Sheet, counts: Sequence[int]) -> list[HeatPump]:
    def costs(heat_kw: float) -> dict[str, float]:
        if source == "air":
            return sheet.costs(heat_kw) | {"life_years": 18}
        # One life that writes off as much per year as the machine's 20 and the borehole's 50 years.
        borehole = sheet.works_eur(heat_kw) / sheet.net_eur(heat_kw)
        return sheet.costs(heat_kw) | {"life_years": round(1 / ((1 - borehole) / 20 + borehole / 50), 1)}

    units = [
        HeatPump(
            name=f"{unit.name} ({source})",
            heat_kw=unit.heat_kw,
            cop=round(unit.cop, 2),
            min_load=unit.min_load,
            source=source,
            reference=f"Heat Pump Keymark through hplib 1.9; price by size from {SHEET} {sheet.number}",
            **costs(unit.heat_kw),
        )
        for unit in keymark.chosen(source)
    ]
    largest = units[-1]
    return [*units, *(cascade(largest, count, **costs(count * largest.heat_kw)) for count in counts)]


def heaters() -> list[Heater]:
    """Sheet 9 prices room heaters. These heat the tank, as a heat pump's backup does."""
    rods = [(f"Immersion heater {kw} kW", kw, 450 + 40 * kw) for kw in (3, 6, 9, 12)]
    flow = [(f"Electric boiler {kw} kW", kw, 1500 + 90 * kw) for kw in (18, 24, 36, 60, 90, 150, 240, 400)]
    return [
        Heater(
            name=name,
            heat_kw=heat_kw,
            min_load=0.33,
            price_eur=price_eur,
            life_years=20,
            upkeep_rate=0.01,
            reference="assumed",
        )
        for name, heat_kw, price_eur in rods + flow
    ]


def pv_modules() -> list[PvModule]:
    return [
        PvModule(
            name=f"PV module {watts} Wp",
            peak_kw=watts / 1000,
            area_m2=area_m2,
            price_eur=price_eur,
            life_years=25,
            upkeep_rate=0.01,
            reference=PV_RANGE,
        )
        for watts, area_m2, price_eur in ((410, 1.95, 385), (440, 2.0, 420), (460, 2.0, 485))
    ]


def inverters() -> list[Inverter]:
    """The fixed part carries what a PV system costs once: scaffolding, wiring and the meter."""
    return [
        Inverter(
            name=f"Inverter {dc_kw} kW",
            dc_kw=dc_kw,
            efficiency=0.97,
            price_eur=2000 + 130 * dc_kw,
            life_years=15,
            upkeep_rate=0.01,
            reference=PV_RANGE,
        )
        for dc_kw in (
            2,
            3,
            4,
            5,
            6,
            7,
            8,
            10,
            12,
            15,
            17,
            20,
            25,
            30,
            40,
            50,
            60,
            80,
            100,
            125,
            150,
            200,
            300,
        )
    ]


def collectors() -> list[Collector]:
    """Whole fields, since one collector alone would not carry the pipes, pump and controls."""
    flat = {"optical_efficiency": 0.78, "loss_w_m2k": 3.6, "loss_w_m2k2": 0.014}
    tube = {"optical_efficiency": 0.72, "loss_w_m2k": 1.3, "loss_w_m2k2": 0.006}
    fields = [
        ("Flat-plate", 8, flat, 7.1, 4000),
        ("Flat-plate", 8, flat, 17.8, 9000),
        ("Flat-plate", 8, flat, 35.5, 16900),
        ("Vacuum-tube", 7, tube, 6.4, 4600),
        ("Vacuum-tube", 7, tube, 15.2, 9900),
        ("Vacuum-tube", 7, tube, 30.5, 18600),
    ]
    return [
        Collector(
            name=f"{label} field {area_m2} m2",
            area_m2=area_m2,
            price_eur=round(VAT * net_eur, -1),
            life_years=20,
            upkeep_rate=0.01,
            reference=f"{SHEET} {sheet}; efficiency curve assumed",
            **curve,
        )
        for label, sheet, curve, area_m2, net_eur in fields
    ]


def tanks() -> list[Tank]:
    """Sheet 50 prices larger tanks with a fresh-water station, so blocks get several of sheet 49's."""
    sets = [(1, liters) for liters in (150, 200, 300, 400, 500, 750, 1000)]
    sets += [(2, 750), *((count, 1000) for count in (2, 3, 4, 6, 8, 12, 16))]
    return [
        Tank(
            name=f"{count} x Tank {liters} l" if count > 1 else f"Tank {liters} l",
            volume_m3=count * liters / 1000,
            loss_per_hour=np.interp(liters, TANK_L, TANK_LOSS_KWH_DAY)
            / 24
            / (TANK_KWH_PER_M3 * liters / 1000),
            price_eur=round(count * VAT * np.interp(liters, TANK_L, TANK_PRICE_EUR), -1),
            life_years=20,
            upkeep_rate=np.interp(liters, TANK_L, TANK_UPKEEP_RATE),
            reference=f"{SHEET} 49",
        )
        for count, liters in sets
    ]


def batteries() -> list[Battery]:
    return [
        Battery(
            name=f"Battery {capacity_kwh} kWh",
            capacity_kwh=capacity_kwh,
            charge_kw=capacity_kwh / 2,
            discharge_kw=capacity_kwh / 2,
            efficiency=0.95,
            loss_per_hour=0.0001,
            price_eur=1500 + 480 * capacity_kwh,
            life_years=15,
            upkeep_rate=0.01,
            reference="assumed; set near the 450-1000 EUR/kWh of Fraunhofer ISE 2024",
        )
        for capacity_kwh in (3, 5, 7.5, 10, 12.5, 15, 20, 30, 40, 60, 80, 120)
    ]


def build() -> Catalog:
    return {
        "boilers": (
            *boilers("gas", GAS, (10, 20, 30, 40, 50, 60, 80, 110), (0.99, *(0.994,) * 4), 0.15),
            *boilers(
                "pellets", PELLETS, (10, 15, 20, 30, 45, 60, 80, 110), (0.9, 0.9, 0.81, 0.81, 0.81), 0.3
            ),
            *boilers("wood_chips", WOOD_CHIPS, (20, 40, 60, 80, 110), (0.94,) * 3, 0.3),
        ),
        "chp": tuple(chp_units()),
        "heaters": tuple(heaters()),
        "heat_pumps": (
            *heat_pumps("air", AIR, (2, 3, 4, 6, 8, 12, 16, 20)),
            *heat_pumps("ground", GROUND, (2, 3, 4, 5, 6)),
        ),
        "pv_modules": tuple(pv_modules()),
        "collectors": tuple(collectors()),
        "inverters": tuple(inverters()),
        "tanks": tuple(tanks()),
        "batteries": tuple(batteries()),
    }


if __name__ == "__main__":
    write_catalog(build(), CATALOGS / "de-2024")
