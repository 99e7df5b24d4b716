"""How the report writes numbers, and what it calls technologies."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

MISSING = "–"
NO_BREAK = "\u00a0"


def number(value: float | None, digits: int = 0, unit: str = "") -> str:
    if value is None:
        return MISSING
    # Adding zero turns -0.0 into 0.0.
    text = f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")
    return f"{text}{NO_BREAK}{unit}" if unit else text


def eur(value: float | None) -> str:
    return number(value, 0, "€")


def tonnes(kg: float | None) -> str:
    return number(None if kg is None else kg / 1000, 1, "t")


def percent(share: float | None, digits: int = 0) -> str:
    return number(None if share is None else 100 * share, digits, "%")


def years(value: float | None) -> str:
    return "never" if value is None else number(value, 1, "years")


def size(value: float, unit: str) -> str:
    """Three figures at most, and no trailing zeros."""
    if unit == "m3" and value < 10:
        value, unit = 1000 * value, "l"
    digits = 0 if abs(value) >= 100 or math.isclose(round(value, 1), round(value)) else 1
    return number(value, digits, {"m2": "m²", "m3": "m³"}.get(unit, unit))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Kind(NamedTuple):
    name: str
    color: str


ENVELOPE_COLOR = "#b79a72"
# In the order in which a design is told: what heats first.
KINDS = {
    "pipes": Kind("Pipes and substations", "#3d4852"),
    "air": Kind("Air heat pump", "#1f8a8a"),
    "ground": Kind("Ground heat pump", "#135c66"),
    "heat_pumps": Kind("Heat pump", "#1f8a8a"),
    "pellets": Kind("Pellet boiler", "#7a9a3c"),
    "wood_chips": Kind("Wood-chip boiler", "#55702a"),
    "gas": Kind("Gas boiler", "#c2603a"),
    "oil": Kind("Oil boiler", "#6e4a3a"),
    "chp": Kind("CHP unit", "#8a5a9e"),
    "heaters": Kind("Electric heater", "#d98aa0"),
    "collectors": Kind("Solar collectors", "#e58a2b"),
    "pv_modules": Kind("PV", "#eebc3c"),
    "inverters": Kind("Inverter", "#eebc3c"),
    "batteries": Kind("Battery", "#4a76c4"),
    "tanks": Kind("Heat store", "#9db8cc"),
    "wall": Kind("Wall insulation", ENVELOPE_COLOR),
    "roof": Kind("Roof insulation", ENVELOPE_COLOR),
    "floor": Kind("Floor insulation", ENVELOPE_COLOR),
    "window": Kind("Windows", ENVELOPE_COLOR),
    "ventilation": Kind("Heat recovery", ENVELOPE_COLOR),
}
OTHER_COLOR = "#8b949c"
# Nearly every design has them, so a summary leaves them out.
AUXILIARIES = (KINDS["inverters"], KINDS["tanks"])
CLASSES = {
    "as_built": "As built",
    "minimum": "Minimum standard",
    "kfw55": "KfW 55",
    "kfw40": "KfW 40",
    "optimized": "Optimized",
}
SUPPLIES = {
    "separate": "Separate",
    "microgrid": "Microgrid",
    "hub": "Energy hub",
    "heat_network": "Heat network",
}


def plain(name: str) -> str:
    return name.replace("_", " ")


def kind_of(device: Any) -> Kind:
    """Of a row of any devices table. A technology that is new to the report gets its table's name."""
    fallback = KINDS.get(device.technology, Kind(plain(device.technology).capitalize(), OTHER_COLOR))
    return KINDS.get(device.fuel or device.source, fallback)


def told_order(kind: Kind) -> int:
    return [*KINDS.values(), kind].index(kind)


def in_order(devices: Iterable[Any]) -> list[Any]:
    return sorted(devices, key=lambda device: told_order(kind_of(device)))


def design(devices: Iterable[Any]) -> str:
    parts = (
        f"{kind_of(each).name} {size(each.size, each.size_unit)}".replace(" ", NO_BREAK)
        for each in in_order(devices)
        if kind_of(each) not in AUXILIARIES
    )
    return f"{NO_BREAK}· ".join(parts) or "No devices"
