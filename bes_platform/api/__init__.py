"""The Python API. docs/python-api.md describes it. Heavy libraries load only when a function needs them."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..study.findings import InputError, refusal, some_of
from ..warehouse.location import StoreError, open_warehouse, results_folder, study_folder
from ..warehouse.queries import query_text
from .runs import RunError, run
from .study import BuildingDesign, Study

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["BuildingDesign", "InputError", "RunError", "StoreError", "Study", "load_study", "query", "run"]


def load_study(
    folder: str | PathLike[str] | None = None,
    scenario: str = "base",
    *,
    overrides: Mapping[str, Any] | None = None,
    buildings: "pd.DataFrame | None" = None,
) -> Study:
    """Reads one scenario. Raises `InputError`, with every problem, where `bes check` would refuse it.

    `overrides` sets keys of study.toml, as in {"tariffs.gas_eur_kwh": 0.2}, and `buildings` replaces the
    buildings file. Without a folder, the study is in edition 2, and paths start in the working directory.
    """
    from ..inputs import load
    from ..inputs.given import Given, GivenFrame, nested_overrides
    from ..study.editions import LATEST_EDITION

    keys = nested_overrides({} if overrides is None else overrides)
    if not isinstance(folder, str | PathLike | None) or not isinstance(scenario, str):
        raise refusal("A folder and a scenario are names.", "Pass others as buildings= and overrides=.")
    if folder is None and buildings is None and "inputs" not in keys:
        raise refusal("There are no buildings.", "Give a study's folder, or a data frame as `buildings`.")
    given = Given(
        keys,
        None if buildings is None else GivenFrame(buildings),
        f"edition = {LATEST_EDITION}" if folder is None else None,
    )
    loaded = load.load_study(study_folder(Path(folder or "").expanduser()), [scenario], given)[scenario]
    doubts = [finding for each in loaded.rejected for finding in each.findings]
    doubts += [finding for finding in loaded.findings if finding.severity == "warning"]
    if doubts and (keys or buildings is not None):
        rejected = [each.building_id for each in loaded.rejected]
        lines = [f"Left out: {some_of(rejected)}."] * bool(rejected) + [str(each) for each in doubts[:5]]
        warnings.warn("\n".join([*lines, "Study.findings has all findings."]), stacklevel=2)
    return Study(loaded)


def query(
    folder: str | PathLike[str], sql: str, *parameters: object, out: str | PathLike[str] | None = None
) -> "pd.DataFrame":
    """Reads the results of `bes run`. `sql` may be a shipped query's name; `parameters` fill each `?`."""
    results = results_folder(
        study_folder(Path(folder).expanduser()), None if out is None else Path(out).expanduser()
    )
    with open_warehouse(results) as warehouse:
        return warehouse.execute(query_text(sql), parameters).df()
