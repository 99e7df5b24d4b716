"""What Dagster loads. BES_STUDY names the study's folder, and BES_RESULTS that of its results.

Without them, as in a plain `dagster dev`, it is the quickstart example, with its results in ./results.
"""

import os
from importlib.resources import files
from pathlib import Path

from bes_platform.warehouse.location import results_folder

from .automation import automation

if os.environ.get("BES_STUDY"):
    _study = Path(os.environ["BES_STUDY"]).resolve()
    _results = results_folder(_study)
else:
    _study = Path(str(files("bes_platform") / "examples" / "quickstart"))
    _results = Path("results")

defs = automation(_study, Path(os.environ.get("BES_RESULTS") or _results).resolve())
