"""A study folder, read into scenarios."""

import csv
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from .catalog import load_catalog
from .records import Building, Profile, Scenario
from .settings import Settings
from .weather import load_weather


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    return base | {k: _merged(base.get(k, {}), v) if isinstance(v, dict) else v for k, v in over.items()}


def load_settings(folder: Path) -> dict[str, Settings]:
    base = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    scenarios = {"base": {}} | base.pop("scenarios", {})
    return {name: Settings.model_validate(_merged(base, over)) for name, over in scenarios.items()}


def load_scenario(folder: Path, name: str) -> Scenario:
    settings = load_settings(folder)[name]
    buildings = []
    for row in csv.DictReader((folder / settings.inputs.buildings).read_text("utf-8").splitlines()):
        path = row.pop("profile", "")
        values = {k: TypeAdapter(Building.__annotations__[k]).validate_python(v) for k, v in row.items() if v}
        if path:
            data = np.genfromtxt(folder / path, delimiter=",", names=True)
            values["profile"] = Profile(**{k: np.array(data[k]) for k in data.dtype.names or ()})
        buildings.append(Building(**values))
    return Scenario(
        name=name,
        settings=settings,
        weather=load_weather(settings.inputs.weather or "try2010:4", folder),
        catalog=load_catalog(settings.inputs.catalog, folder),
        buildings=tuple(buildings),
    )


def load_study(folder: Path) -> dict[str, Scenario]:
    return {name: load_scenario(folder, name) for name in load_settings(folder)}
