"""Weather, buildings and a whole scenario, as the readers return them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .calendar import Array
from .constructions import Construction
from .findings import Finding
from .products import Catalog
from .settings import Settings

BuildingType = Literal["SFH", "TH", "MFH", "AB"]
Retrofit = Literal["none", "usual", "advanced"]
ExistingHeating = Literal["gas", "oil", "electric", "heat_pump", "pellets", "wood_chips", "district_heat"]

DEFAULT_DISTRICT = "all"


@dataclass(frozen=True, eq=False)
class Weather:
    """One year on the calendar of `calendar.py`."""

    origin: str
    latitude: float
    longitude: float
    altitude_m: float
    utc_offset_h: float
    design_temperature_c: float
    temperature_c: Array
    ghi_w_m2: Array
    dhi_w_m2: Array
    wind_m_s: Array


@dataclass(frozen=True, eq=False)
class Profile:
    """A measured year."""

    space_heat_kw: Array
    hot_water_kw: Array
    electricity_kw: Array
    pv_kw_per_kwp: Array | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Building:
    """One row of the buildings file. None means not given: `physics` then derives the value."""

    building_id: str
    district_id: str = DEFAULT_DISTRICT
    building_type: BuildingType | None = None
    year_built: int | None = None
    floor_area_m2: float | None = None
    profile: Profile | None = None
    retrofit: Retrofit = "none"
    dwellings: int | None = None
    residents: int | None = None
    roof_area_m2: float | None = None
    roof_tilt_deg: float = 35.0
    roof_azimuth_deg: float = 180.0
    flow_temperature_c: float | None = None
    design_heat_load_kw: float | None = None
    gas_available: bool = True
    existing_heating: ExistingHeating | None = None
    existing_heating_kw: float | None = None
    has_plant_room: bool = True
    latitude: float | None = None
    longitude: float | None = None
    space_heat_kwh: float | None = None
    hot_water_kwh: float | None = None
    electricity_kwh: float | None = None
    # Real geometry and U-values, in place of the typology's.
    storeys: int | None = None
    storey_height_m: float | None = None
    wall_area_m2: float | None = None
    window_area_m2: float | None = None
    roof_surface_m2: float | None = None
    ground_area_m2: float | None = None
    wall_u_w_m2k: float | None = None
    window_u_w_m2k: float | None = None
    roof_u_w_m2k: float | None = None
    ground_u_w_m2k: float | None = None
    # No column: the rows of `envelope.catalog`, where the study needs them.
    envelope_catalog: tuple[Construction, ...] = ()
    # Columns that the study's defaults filled in.
    assumed: tuple[str, ...] = ()


@dataclass(frozen=True)
class RejectedBuilding:
    building_id: str
    district_id: str
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class HourlyPrices:
    """Series that replace the flat tariffs, surcharge included."""

    electricity_eur_kwh: Array | None = None
    feed_in_eur_kwh: Array | None = None


@dataclass(frozen=True)
class Street:
    """A line of (longitude, latitude) points along which a pipe may run."""

    points: tuple[tuple[float, float], ...]
    forbidden: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """All input of one scenario, read and validated."""

    name: str
    settings: Settings
    weather: Weather
    catalog: Catalog
    buildings: tuple[Building, ...]
    rejected: tuple[RejectedBuilding, ...] = ()
    prices: HourlyPrices = field(default_factory=HourlyPrices)
    streets: tuple[Street, ...] = ()
    # Warnings and notes; errors raise InputError or reject a building.
    findings: tuple[Finding, ...] = ()
    # SHA-256 of each file that was read, by its path as the study names it.
    file_hashes: Mapping[str, str] = field(default_factory=dict)
