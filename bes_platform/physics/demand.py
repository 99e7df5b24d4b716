"""A building's year: measured where a profile exists, else modeled."""

from ..inputs.records import Building, Weather
from ..inputs.settings import EfficiencyClass, Settings
from .series import Demand
from .solar import irradiance, pv_yield_kw_per_kwp


def building_demand(
    building: Building, weather: Weather, settings: Settings, efficiency_class: EfficiencyClass = "as_built"
) -> Demand:
    profile = building.profile
    if profile is None:
        raise NotImplementedError("Only buildings with a profile have a demand so far.")
    roof = (weather, building.roof_tilt_deg, building.roof_azimuth_deg)
    load_kw = building.design_heat_load_kw
    return Demand(
        space_heat_kw=profile.space_heat_kw,
        hot_water_kw=profile.hot_water_kw,
        electricity_kw=profile.electricity_kw,
        pv_kw_per_kwp=pv_yield_kw_per_kwp(*roof) if profile.pv_kw_per_kwp is None else profile.pv_kw_per_kwp,
        roof_irradiance_w_m2=irradiance(*roof).total_w_m2,
        design_heat_load_kw=float(profile.space_heat_kw.max()) if load_kw is None else load_kw,
        design_flow_temperature_c=building.flow_temperature_c or 55.0,
        roof_area_m2=building.roof_area_m2 or 0.0,
    )
