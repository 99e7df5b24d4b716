"""init, sql, model and ui, as a user types them."""

import csv
import io
import json
import re
import shutil
import socket
import subprocess
import sys

import highspy
import pytest

from bes_platform.cli.init import NAMES
from bes_platform.inputs.load import load_settings
from tests.studies import bes
from tests.support import CASES

CYCLING = CASES / "cycling"
HOUSE_EUR = json.loads((CYCLING / "expected.json").read_text())["buildings"]["house"]["annual_cost_eur"]


def test_help_loads_no_heavy_library():
    code = "import sys, bes_platform.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"dagster", "pandas", "pyomo", "duckdb", "great_expectations"} & set(loaded.split())


@pytest.mark.parametrize("example", NAMES)
def test_init_writes_a_readable_study(tmp_path, example):
    assert bes("init", tmp_path / "mein Haus", "--example", example).exit_code == 0
    assert "base" in load_settings(tmp_path / "mein Haus")


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "buildings.csv").write_text("mine")
    result = bes("init", tmp_path)
    assert result.exit_code == 2 and "buildings.csv" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "status", "remedy"),
    [
        (["init", "new", "--example", "quick"], 2, "quickstart"),
        (["run", "nowhere"], 2, "nowhere"),
        (["run", CYCLING, "--workers", "-1"], 2, "--workers"),
        (["run", CYCLING, "--out", CYCLING / "buildings.csv"], 2, "is a file"),
        (["ui", "nowhere"], 2, "nowhere"),
        (["sql", CYCLING, "SELECT 1"], 1, "bes run"),
        (["model", CYCLING, "house"], 2, "--write"),
        (["model", CYCLING, "house", "--write", "house.txt"], 2, ".mps"),
        (["model", CYCLING, "hous", "--write", "house.lp"], 2, "'house'"),
        (["model", CYCLING, "house", "--write", "a.lp", "--efficiency-class", "optimized"], 2, "kfw55"),
        (["model", CYCLING, "house", "--write", "nowhere/house.lp"], 1, "nowhere"),
        (["model", CYCLING, "house", "--solver", "no_such_solver"], 1, "Install it"),
    ],
)
def test_mistakes_get_a_message(tmp_path, monkeypatch, arguments, status, remedy):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda number, handler: None)
    result = bes(*arguments)
    assert result.exit_code == status and remedy in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_ui_refuses_a_port_in_use(tmp_path, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda number, handler: None)
    with socket.create_server(("127.0.0.1", 0)) as server:
        result = bes("ui", CYCLING, "--out", tmp_path, "--port", server.getsockname()[1])
    assert result.exit_code == 2 and "--port" in result.stderr


@pytest.mark.slow
def test_sql_prints_tables_csv_and_json(cycling_study):
    query = "SELECT building_id, 1 / 3 AS third, NULL AS nothing FROM building_kpis ORDER BY 1"
    table, as_csv, as_json = (
        bes("sql", cycling_study, query, "--format", style).stdout for style in ("table", "csv", "json")
    )
    assert table.splitlines()[-1].split() == ["house", "0.33333", "NULL"]
    assert list(csv.reader(io.StringIO(as_csv)))[2] == ["house", str(1 / 3), ""]
    assert json.loads(as_json)[1] == {"building_id": "house", "third": 1 / 3, "nothing": None}


@pytest.mark.slow
def test_sql_keeps_columns_of_one_name_in_json(cycling_study):
    printed = bes("sql", cycling_study, "SELECT 1 AS a, 2 AS a, 3 AS a_1, 4 AS a", "--format", "json").stdout
    assert json.loads(printed) == [{"a": 1, "a_2": 2, "a_1": 3, "a_3": 4}]


@pytest.mark.slow
def test_sql_knows_the_shipped_queries_by_name(cycling_study):
    assert "heat_pumps-03" in bes("sql", cycling_study / "study.toml", "shopping_list").stdout
    result = bes("sql", cycling_study, "shopping")
    assert result.exit_code == 2 and "shopping_list" in result.stderr


@pytest.mark.slow
def test_sql_shows_text_as_text(cycling_study):
    result = bes("sql", cycling_study, "SELECT '[red]Süd' || chr(27) || '[2J' AS name")
    assert "[red]Süd\\x1b[2J" in result.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "query", ["DELETE FROM weather", "COPY weather TO 'out.csv'", "SELECT * FROM kpis", "SELEC 1", " "]
)
def test_sql_refuses_writes_and_typos(solved_study, monkeypatch, query):
    monkeypatch.chdir(solved_study)
    result = bes("sql", ".", query)
    assert result.exit_code == 2 and result.stderr
    assert not (solved_study / "out.csv").exists()
    assert "8760" in bes("sql", ".", "SELECT count(*) FROM weather").stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", ["house.lp", "house.mps"])
def test_a_written_model_has_the_known_optimum(tmp_path, name):
    assert bes("model", CYCLING, "house", "--write", tmp_path / name).exit_code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.002)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(HOUSE_EUR, rel=0.002)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
def test_another_solver_finds_the_known_optimum():
    result = bes("model", CYCLING, "house", "--solver", "cbc")
    cost_eur, bound_eur = map(float, re.findall(r"([\d.]+) EUR/a", result.stdout))
    assert cost_eur == pytest.approx(HOUSE_EUR, rel=0.002) and bound_eur <= HOUSE_EUR
