"""What a new heating costs beyond the device and its fitting, in euros without VAT."""

from typing import NamedTuple

import numpy as np

from bes_platform.study.technologies.site_works import Work

from .technikkatalog import BALANCING_EUR, BALANCING_KW

# All assumed: a fixed part, and a part per kW of heat.
_REMOVAL_EUR = (900, 20)
# A circuit of its own, surge protection and control by the grid operator; in a block, a stronger connection.
_ELECTRICAL_WORK_EUR = (2200, 45)
# The outdoor unit's foundation, its drain and the pipes into the house.
_OUTDOOR_WORK_EUR = (2000, 50)


class SiteJob(NamedTuple):
    name: str
    fixed_eur: float
    # Of the design heat load.
    eur_kw: float
    life_years: float


# All assumed. A removal leaves nothing of value, so it is written off with the heating.
SITE_JOBS: dict[Work, SiteJob] = {
    "pipes": SiteJob("Pipes and radiators", 4000, 600, 40),
    "gas_connection": SiteJob("Gas connection", 2200, 10, 40),
    "oil_tank_removal": SiteJob("Oil tank removal", 700, 35, 20),
}


def balancing_eur(heat_kw: float) -> float:
    """Hydraulic balancing, insulating the mains and setting the heating curve."""
    return float(np.interp(heat_kw, BALANCING_KW, BALANCING_EUR))


def changeover_eur(heat_kw: float) -> float:
    """What any new main source of heat needs: removing the old one, and balancing."""
    return _REMOVAL_EUR[0] + _REMOVAL_EUR[1] * heat_kw + balancing_eur(heat_kw)


def fixed_changeover_eur() -> float:
    """The part that does not grow with the output, on the line through 10 and 30 kW."""
    return changeover_eur(10) - (changeover_eur(30) - changeover_eur(10)) / 2


def electrical_work_eur(heat_kw: float) -> float:
    return _ELECTRICAL_WORK_EUR[0] + _ELECTRICAL_WORK_EUR[1] * heat_kw


def outdoor_work_eur(heat_kw: float) -> float:
    return _OUTDOOR_WORK_EUR[0] + _OUTDOOR_WORK_EUR[1] * heat_kw


def blended_life_years(*parts: tuple[float, float]) -> float:
    """The one life that writes off as much per year as these parts, each a price and a life in years."""
    return round(sum(eur for eur, _ in parts) / sum(eur / years for eur, years in parts), 1)
