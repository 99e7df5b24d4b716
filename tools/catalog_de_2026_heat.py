"""The generators of the catalog de-2026. Each price is that of the finished job, with VAT."""

from collections.abc import Sequence

import numpy as np

from bes_platform.study.carriers import Fuel
from bes_platform.study.technologies.boilers import Boiler
from bes_platform.study.technologies.district_heat import DistrictHeatStation
from bes_platform.study.technologies.heat_pumps import HeatPump

from . import keymark
from .catalog_de_2024 import GAS_GROSS_PER_NET, SHEET
from .installation_works import (
    blended_life_years,
    changeover_eur,
    electrical_work_eur,
    fixed_changeover_eur,
    outdoor_work_eur,
)
from .technikkatalog import (
    AIR_2026,
    GAS,
    GROUND,
    PELLETS,
    SERVICE_PIPE_EUR,
    SERVICE_PIPE_EUR_KW,
    SUBSTATION,
    VAT,
    WOOD_CHIPS,
    CostSheet,
)

# Each size is a number of units, and the output of one in kW.
Sizes = Sequence[tuple[int, float]]

BALANCING = "balancing from sheets 4 and 46"
# Above this output, air units are of another build, with a COP of their own.
LARGEST_HOUSE_UNIT_KW = 18
# What a hybrid would else pay twice.
SHARED_CHANGEOVER_EUR = round(VAT * fixed_changeover_eur(), -1)


def _singles(*sizes_kw: float) -> Sizes:
    return [(1, heat_kw) for heat_kw in sizes_kw]


def _name(label: str, count: int, unit_kw: float) -> str:
    return f"{count} x {label} {unit_kw} kW" if count > 1 else f"{label} {unit_kw} kW"


def boilers() -> list[Boiler]:
    gas = [*_singles(14, 20, 25, 35, 50, 70, 90, 110), (2, 80), (2, 110), (3, 110), (4, 110), (6, 110)]
    pellets = [*_singles(10, 15, 20, 25, 32, 45, 60, 80, 110), (2, 80), (2, 110), (3, 110), (4, 110)]
    # Smaller ones cost nearly as much, and go only to farms with wood of their own.
    wood_chips = [*_singles(60, 80, 110), (2, 80), (2, 110), (3, 110), (4, 110)]
    gas_efficiency = np.array((0.99, *(0.994,) * 4)) / GAS_GROSS_PER_NET
    return [
        *_boilers("Gas condensing boiler", "gas", GAS, gas, list(gas_efficiency), min_load=0.15),
        *_boilers("Pellet boiler", "pellets", PELLETS, pellets, (0.9, 0.9, 0.81, 0.81, 0.81), min_load=0.3),
        *_boilers("Wood-chip boiler", "wood_chips", WOOD_CHIPS, wood_chips, (0.94,) * 3, min_load=0.3),
    ]


def _boilers(
    label: str, fuel: Fuel, sheet: CostSheet, sizes: Sizes, efficiency: Sequence[float], min_load: float
) -> list[Boiler]:
    return [
        Boiler(
            name=_name(label, count, unit_kw),
            heat_kw=count * unit_kw,
            min_load=min_load / count,
            efficiency=round(sheet.at(unit_kw, efficiency), 3),
            fuel=fuel,
            changeover_eur=SHARED_CHANGEOVER_EUR,
            life_years=20,
            reference=f"{SHEET} {sheet.number}; {BALANCING}; assumed: removal and min_load",
            **sheet.costs(count * unit_kw, changeover_eur(count * unit_kw)),
        )
        for count, unit_kw in sizes
    ]


def air_heat_pumps() -> list[HeatPump]:
    sizes = [*_singles(4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 22, 26, 30, 35, 40, 50, 60, 75)]
    sizes += [(2, 50), (2, 60), (2, 75), (3, 60), (3, 75), (4, 75), (5, 75), (6, 75), (8, 75), (10, 75)]
    return [
        HeatPump(
            name=_name("Air heat pump R290", count, unit_kw),
            heat_kw=count * unit_kw,
            cop=keymark.median_cop("air", above_kw=LARGEST_HOUSE_UNIT_KW * (unit_kw > LARGEST_HOUSE_UNIT_KW)),
            min_load=keymark.INVERTER_MIN_LOAD / count,
            source="air",
            highest_flow_c=70,
            lowest_source_c=-20,
            has_natural_refrigerant=True,
            life_years=18,
            reference="Technikkatalog of August 2026 as a calculator reports it; balancing from its "
            "edition 1.1; COP and flow: medians of Heat Pump Keymark; "
            "assumed: removal, electrical and outdoor work, lowest source",
            **AIR_2026.costs(count * unit_kw, _air_works_eur(count * unit_kw)),
        )
        for count, unit_kw in sizes
    ]


def _air_works_eur(heat_kw: float) -> float:
    return changeover_eur(heat_kw) + electrical_work_eur(heat_kw) + outdoor_work_eur(heat_kw)


def ground_heat_pumps() -> list[HeatPump]:
    sizes = [*_singles(6, 8, 10, 13, 17, 22, 30, 45, 60, 85), (2, 60), (2, 85), (3, 85), (4, 85), (6, 85)]
    pumps = []
    for count, unit_kw in sizes:
        heat_kw = count * unit_kw
        works_eur, boreholes_eur = (
            changeover_eur(heat_kw) + electrical_work_eur(heat_kw),
            GROUND.works_eur(heat_kw),
        )
        rest_eur = GROUND.net_eur(heat_kw) - boreholes_eur + works_eur
        pumps.append(
            HeatPump(
                name=_name("Ground heat pump", count, unit_kw),
                heat_kw=heat_kw,
                cop=keymark.median_cop("ground"),
                min_load=0.3 / count,
                source="ground",
                highest_flow_c=65,
                lowest_source_c=-8,
                life_years=blended_life_years((rest_eur, 20), (boreholes_eur, 50)),
                reference=f"{SHEET} 12; {BALANCING}; COP and flow: medians of Heat Pump Keymark; "
                "assumed: removal, electrical work, min_load, lowest source",
                **GROUND.costs(heat_kw, works_eur),
            )
        )
    return pumps


def district_heat() -> list[DistrictHeatStation]:
    stations = []
    for heat_kw in (10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 450, 700):
        pipe_eur = SERVICE_PIPE_EUR + SERVICE_PIPE_EUR_KW * heat_kw
        rest_eur = SUBSTATION.net_eur(heat_kw) + changeover_eur(heat_kw)
        stations.append(
            DistrictHeatStation(
                name=f"District heat station {heat_kw} kW",
                heat_kw=heat_kw,
                min_load=0.0,
                connection_eur=round(VAT * pipe_eur, -1),
                changeover_eur=SHARED_CHANGEOVER_EUR,
                life_years=blended_life_years((rest_eur, 25), (pipe_eur, 40)),
                reference=f"{SHEET} 46; 15 m of service pipe from sheet 42; {BALANCING}; assumed: removal",
                **SUBSTATION.costs(heat_kw, changeover_eur(heat_kw) + pipe_eur),
            )
        )
    return stations
