"""Districts under each kind of supply."""

from ..schema import DISTRICT_ID, Table, text
from .buildings import ANNUAL_COST, CO2, EXPORT, IMPORT, INVESTMENT, LOWER_BOUND, MESSAGE, SOLVE_SECONDS

SUPPLY = text("supply", "How the buildings are supplied", ("separate", "microgrid", "hub", "heat_network"))

# The asset of each kind of supply commits its own rows.
DISTRICT_KPIS = Table(
    "district_kpis",
    "One row for each district and kind of supply; figures are NULL unless all its buildings have a design",
    (DISTRICT_ID, SUPPLY, MESSAGE, ANNUAL_COST, LOWER_BOUND, INVESTMENT, CO2, IMPORT, EXPORT, SOLVE_SECONDS),
    key=("district_id", "supply"),
)

TABLES = (DISTRICT_KPIS,)
