"""A building's year, as the optimizer reads it."""

from dataclasses import dataclass

from ..inputs.calendar import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Demand:
    """Hourly series on the one calendar, and the design figures, for one envelope."""

    space_heat_kw: Array
    hot_water_kw: Array
    electricity_kw: Array
    pv_kw_per_kwp: Array
    roof_irradiance_w_m2: Array
    design_heat_load_kw: float
    design_flow_temperature_c: float
    roof_area_m2: float
