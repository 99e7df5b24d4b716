"""Studies from data frames and overrides, and runs that are refused."""

import numpy as np
import pandas as pd
import pytest

import bes_platform as bes
from tests.studies import copy_case

FRAME = pd.DataFrame(
    {
        "Gebäudetyp": pd.Categorical(["EFH", "MFH"]),
        "Baujahr": np.array([1975, 1962], "float64"),
        "Wohnfläche": np.array([140.1, 1.2e3], "float32"),
        "Heizung": ["Öl", None],
        "dwellings": pd.array([None, 12], "Int64"),
        "gas_available": np.array([False, True]),
    },
    index=pd.Index(["007", "b"], name="our key"),
)


def load(frame=FRAME, **overrides):
    return bes.load_study(buildings=frame, overrides={"inputs.weather": "try2010:4", **overrides})


def test_a_frame_is_read_like_the_same_file(tmp_path):
    (tmp_path / "study.toml").write_text("edition = 2")
    (tmp_path / "buildings.csv").write_text(
        "building_id,building_type,year_built,floor_area_m2,existing_heating,dwellings,gas_available\n"
        "007,SFH,1975,140.1,oil,,false\nb,MFH,1962,1200,,12,true\n"
    )
    read, untouched = bes.load_study(tmp_path).buildings, FRAME.copy()
    pd.testing.assert_frame_equal(load().buildings, read)
    pd.testing.assert_frame_equal(FRAME, untouched)
    pd.testing.assert_frame_equal(load(read).buildings.drop(columns="assumed"), read.drop(columns="assumed"))


@pytest.mark.parametrize(
    ("frame", "ids"),
    [
        (FRAME.reset_index(drop=True), ["0", "1"]),
        (FRAME.assign(building_id=[7.0, 8.0]).reset_index(drop=True), ["7", "8"]),
        (FRAME.set_index("Heizung", append=True).swaplevel(), ["007", "b"]),
    ],
)
def test_ids_come_from_their_column_or_else_the_index(frame, ids):
    assert load(frame).buildings["building_id"].tolist() == ids


def test_what_is_left_out_is_warned_of():
    with pytest.warns(UserWarning, match=r"(?s)Left out: b\..*row 2, column Baujahr.*'owner'"):
        study = load(FRAME.assign(Baujahr=[1975, np.inf], owner="x"))
    assert study.buildings["building_id"].tolist() == ["007"]


def test_overrides_beat_the_file_and_its_scenario(tmp_path):
    (tmp_path / "study.toml").write_text(
        "inputs = { weather = 'try2010:4', defaults = { residents = 2, retrofit = 'usual' } }\n"
        "[scenarios.full]\ninputs.defaults.residents = 3"
    )
    overrides = {"inputs.defaults.residents": np.int64(4)}
    for scenario in ("base", "full"):
        rows = bes.load_study(tmp_path, scenario, overrides=overrides, buildings=FRAME[:1]).buildings
        assert rows.loc[0, ["residents", "retrofit"]].tolist() == [4, "usual"]
        assert pd.isna(rows.loc[0, "tenure"]), "The folder's edition 1 holds"
    with pytest.raises(bes.InputError) as refused:
        bes.load_study(tmp_path, "full", overrides={"model.gap": -1}, buildings=FRAME)
    assert [(each.file, each.message[:10]) for each in refused.value.findings] == [
        ("overrides", "model.gap:")
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"tariffs.gas_eur_kw": 0.2}, "Did you mean tariffs.gas_eur_kwh"),
        ({"tarifs.gas_eur_kwh": 0.2}, "Did you mean tariffs.gas_eur_kwh"),
        ({"gas_eur_kwh": 0.2}, "Did you mean tariffs.gas_eur_kwh"),
        ({"tariffs.gas_eur_kwh": np.nan}, "not a finite number"),
        ({"scenarios.dear.edition": 1}, "choose the scenario"),
        ({"frame": FRAME.rename(columns={"dwellings": "dwelings"})}, "Did you mean dwellings"),
        ({"frame": FRAME.rename(columns={"Baujahr": "yaer_built"})}, "Did you mean year_built"),
        ({"frame": pd.concat([FRAME, FRAME])}, "duplicate '007' is also in row 1"),
        ({"frame": FRAME[:0]}, "no buildings"),
        ({"frame": FRAME.to_dict()}, "no data frame"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(arguments, words):
    with pytest.raises(bes.InputError, match=words):
        load(**arguments)


def test_a_refused_run_raises_its_findings_and_writes_nothing(tmp_path):
    (tmp_path / "study.toml").write_text("model.gapp = 0.1")
    with pytest.raises(bes.InputError, match="Did you mean gap") as refused:
        bes.run(tmp_path, workers=0)
    assert refused.value.findings[0].line == 1
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_a_run_that_stops_raises_what_it_printed(tmp_path):
    study = copy_case(tmp_path)
    (study / "results").mkdir()
    (study / "results" / "bes-store").write_text("A file where the run needs a folder.")
    with pytest.raises(bes.RunError, match="bes-store"):
        bes.run(study / "study.toml", workers=0)
