"""Each of sql/queries, against the tables that it summarizes."""

import duckdb
import pyarrow as pa
import pytest

from bes_platform import query
from bes_platform.warehouse.queries import named_queries
from bes_platform.warehouse.tables import ALL_TABLES
from bes_platform.warehouse.views import all_views
from tests.report.estate import REJECTED

# A figure of the query's rows, and another way to get it.
CHECKS = {
    "best_paybacks": (lambda rows: rows["payback_years"].min(), "min(payback_years) FROM building_savings"),
    "by_heating_today": (lambda rows: rows["savings_eur"].sum(), "sum(savings_eur) FROM building_savings"),
    "cheapest_class": (lambda rows: rows["annual_cost_eur"].sum(), "sum(annual_cost_eur) FROM building_kpis"),
    "co2_by_price": (
        lambda rows: 1000 * rows.query("price_eur_t == 100")["co2_saved_t"].sum(),
        "sum(co2_saved_kg) FROM abatement_curve WHERE extra_cost_eur <= 0.1 * co2_saved_kg",
    ),
    "grid_peaks": (lambda rows: rows["import_peak_kw"].max(), "max(import_kw) FROM building_dispatch"),
    "heat_pump_performance": (
        lambda rows: rows["seasonal_cop"].sum(),
        "sum(cop) FROM building_devices WHERE source = 'fixed'",
    ),
    "needs_attention": (
        lambda rows: len(rows.query(f"building_id == '{REJECTED}' or status == 'infeasible'")),
        "count(*) - count(annual_cost_eur) FROM building_kpis",
    ),
    "pv_self_consumption": (
        lambda rows: (rows["pv_kwh"] * (1 - rows["self_consumption"])).sum(),
        "sum(export_kwh) FROM building_kpis",
    ),
    "robust_choices": (lambda rows: rows["chosen_in"].sum(), "count(*) FROM building_devices"),
    "shopping_list": (lambda rows: rows["investment_eur"].sum(), "sum(investment_eur) FROM portfolio_kpis"),
    "spending_order": (
        lambda rows: rows.groupby("scenario")["spent_eur"].last().sum(),
        "sum(investment_eur - grant_eur) FROM portfolio_kpis",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", named_queries())
def test_query(estate, name):
    figure, other_way = CHECKS[name]
    expected = query(estate, f"SELECT {other_way}").iat[0, 0]
    assert expected
    assert figure(query(estate, name)) == pytest.approx(expected, rel=1e-6)


def test_what_is_kept_is_not_counted_as_bought():
    """One house adds a heat pump to today's boiler of 20 kW, and the other buys a boiler of 14 kW."""
    devices = {"building_id": ["one", "one", "other"], "technology": ["boilers", "heat_pumps", "boilers"]}
    devices |= {"product": ["old", "pump", "new"], "size": [20, 6, 14], "is_kept": [True, False, False]}
    blocks = {
        "building_devices": [devices | {"investment_eur": [0, 9000, 7000]}],
        "portfolio_plan": [{"building_id": ["one", "other"], "action": "invest"}],
    }
    with duckdb.connect() as database:
        for table in ALL_TABLES:
            rows = table.frame(blocks.get(table.name, ()))
            rows = pa.Table.from_pandas(rows, table.arrow_schema)
            database.from_arrow(rows).project("*, 'base' scenario, 'as_built' efficiency_class").create(
                table.name
            )
        for view in all_views():
            if view.name in ("design_purchases", "plan_devices", "plan_purchases", "technology_mix"):
                database.execute(f"CREATE VIEW {view.name} AS {view.query}")

        def found(columns, source):
            return database.execute(f"SELECT {columns} FROM ({source}) ORDER BY ALL").fetchall()

        assert found("product", "FROM plan_devices") == [("new",), ("old",), ("pump",)]
        for source in ("FROM plan_purchases", named_queries()["shopping_list"]):
            assert found("product", source) == [("new",), ("pump",)]
        mix = found("technology, buildings, size", "FROM technology_mix")
        assert mix == [("boilers", 1, 14), ("heat_pumps", 1, 6)]
