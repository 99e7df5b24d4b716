"""One year of weather on the common calendar."""

import re
from pathlib import Path

import numpy as np

from . import sun
from .calendar import HOURS_PER_YEAR
from .records import Weather
from .try_regions import DESIGN_TEMPERATURE_C, region_file


def load_weather(spec: str, folder: Path) -> Weather:
    region = int(spec.removeprefix("try2010:"))
    head, _, body = region_file(region).read_text("utf-8").partition("***")
    a, b, c, d, altitude = map(float, re.findall(r"\d+", head.splitlines()[2]))
    latitude, longitude = a + b / 60, c + d / 60
    data = dict(zip(head.splitlines()[-1].split(), np.loadtxt(body.splitlines()).T, strict=True))
    delay = -sun.solar_time_lead_h(np.arange(HOURS_PER_YEAR + 1.0), longitude, 1)
    direct, diffuse = (sun.delayed(data[key], delay, latitude, longitude, 1) for key in "BD")
    design = DESIGN_TEMPERATURE_C[region]
    return Weather(
        spec, latitude, longitude, altitude, 1, design, data["t"], direct + diffuse, diffuse, data["WG"]
    )
