"""The package as it is imported, and its designs beside those that a run has published."""

import subprocess
import sys

import pytest

import bes_platform
from tests.report.estate import FORMULA, REJECTED, ZEROS


def test_importing_it_loads_nothing_heavy():
    heavy = "{'dagster', 'duckdb', 'pandas', 'pyomo', 'numpy'}"
    code = f"import sys; from bes_platform import *; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_a_folder_without_a_study_is_refused(tmp_path):
    with pytest.raises(bes_platform.InputError, match=r"study\.toml"):
        bes_platform.load_study(tmp_path)
    with pytest.raises(bes_platform.StoreError, match="bes run"):
        bes_platform.query(tmp_path, "SELECT 1")


@pytest.mark.slow
def test_a_design_is_the_one_that_a_run_publishes(estate):
    design = bes_platform.load_study(estate / "study.toml", "limited").design(FORMULA, "kfw55")

    def published(table):
        return bes_platform.query(
            estate / "study.toml", f"FROM {table} WHERE scenario = ? AND building_id = ?", "limited", FORMULA
        )

    figures = ["annual_cost_eur", "investment_eur", "co2_kg"]
    assert design.kpis[figures].tolist() == pytest.approx(published("building_kpis").loc[0, figures].tolist())
    assert design.devices["product"].tolist() == published("building_devices")["product"].tolist()
    assert set(design.measures["part"]) == set(published("building_measures")["part"]) != set()
    assert design.dispatch["import_kw"].sum() == pytest.approx(
        published("building_dispatch")["import_kw"].sum()
    )


@pytest.mark.slow
def test_it_says_what_is_wrong_with_a_request(estate):
    study = bes_platform.load_study(estate)
    assert ZEROS in study.buildings["building_id"].tolist()
    assert REJECTED in study.findings["building_id"].tolist()
    for arguments, words in (((REJECTED,), "year_built"), (("0070",), "'007'"), ((ZEROS, "kfw"), "kfw55")):
        with pytest.raises(bes_platform.InputError, match=words):
            study.design(*arguments)
