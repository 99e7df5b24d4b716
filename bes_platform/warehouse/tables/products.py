"""The columns that describe a product. They follow from the technologies' declarations."""

from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from ...study.kinds import Device
from ...study.technologies.registry import TECHNOLOGIES
from ..schema import SOLVER_ZERO, Column, flag, number, text

# The unit and meaning of columns that have been published, in their order. Any other column takes its
# meaning from its field. These ratings add up over the units bought, whichever technology has them.
_RATINGS = {
    "heat_kw": ("kW", "Rated heat output"),
    "electric_kw": ("kW", "Rated power output of a CHP unit"),
    "peak_kw": ("kW", "DC output of PV under standard test conditions"),
    "area_m2": ("m²", "Roof area taken"),
    "dc_kw": ("kW", "Highest DC input of an inverter"),
    "volume_m3": ("m³", "Water volume of a tank"),
    "capacity_kwh": ("kWh", "Usable capacity of a battery"),
    "charge_kw": ("kW", "Highest charging power"),
    "discharge_kw": ("kW", "Highest discharging power"),
}
_PROPERTIES = {
    "life_years": ("years", "Time until it is bought again"),
    "upkeep_rate": ("", "Upkeep per year, as a fraction of the price"),
    "variable_eur_kwh": ("EUR/kWh", "Upkeep per kWh of heat"),
    "min_load": ("", "Lowest output while running, as a fraction"),
    "efficiency": ("", "Output per input; per kWh as billed for fuels, each way for batteries"),
    "fuel": ("", "What a boiler burns"),
    "cop": ("", "Rated coefficient of performance"),
    "source": ("", "Heat source of a heat pump"),
    "optical_efficiency": ("", "Efficiency of a collector with no heat loss"),
    "loss_w_m2k": ("W/(m² K)", "Linear heat loss coefficient of a collector"),
    "loss_w_m2k2": ("W/(m² K²)", "Quadratic heat loss coefficient of a collector"),
    "loss_per_hour": ("", "Share of a store's content lost each hour"),
}
# For any other column, by the last word of its name.
_UNITS = {"c": "°C", "eur": "EUR", "kw": "kW"}
# Each table stores these in its own way.
_STORED_APART = ("name", "price_eur", "reference")


def stored_fields(row_class: type[Device]) -> list[str]:
    """The fields of a technology that are among `PRODUCT_COLUMNS`."""
    return [name for name in row_class.model_fields if name not in _STORED_APART]


def summed_fields(row_class: type[Device]) -> set[str]:
    """The fields that a devices table holds for all units together."""
    return {row_class.facts.size_column, *row_class.facts.ratings, *_RATINGS} & row_class.model_fields.keys()


def _limits(fields: list[FieldInfo], *kinds: str) -> list[float]:
    """Each field's limit of one of these kinds, such as `ge`; empty unless all fields have one."""
    limits = [
        next((getattr(rule, kind) for rule in field.metadata for kind in kinds if hasattr(rule, kind)), None)
        for field in fields
    ]
    return [limit for limit in limits if limit is not None] if None not in limits else []


def _value_types(annotation: Any) -> set[Any]:
    if get_origin(annotation) is Literal:
        return set(map(type, get_args(annotation)))
    return {found for part in get_args(annotation) for found in _value_types(part)} or {annotation}


def _column(name: str) -> Column:
    """Wide enough for every technology that has this field."""
    owners = [row_class for row_class in TECHNOLOGIES.values() if name in row_class.model_fields]
    fields = [row_class.model_fields[name] for row_class in owners]
    own_unit = _UNITS.get(name.rpartition("_")[2], "") + "/a" * name.startswith("yearly_")
    unit, meaning = (_RATINGS | _PROPERTIES).get(name) or (own_unit, fields[0].description or name)
    types = {found for field in fields for found in _value_types(field.annotation)}
    if str in types:
        return text(name, meaning, nullable=True)
    if bool in types:
        return flag(name, meaning, nullable=True)
    lows, highs = _limits(fields, "ge", "gt"), _limits(fields, "le", "lt")
    is_summed = any(name in summed_fields(row_class) for row_class in owners)
    low = min(*lows, SOLVER_ZERO) if lows else None
    return number(name, unit, meaning, low, max(highs) if highs and not is_summed else None, nullable=True)


_DECLARED = [name for row_class in TECHNOLOGIES.values() for name in stored_fields(row_class)]
PRODUCT_COLUMNS = tuple(map(_column, dict.fromkeys([*_RATINGS, *_PROPERTIES, *_DECLARED])))
