import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.network.test_settling import CELSIUS, RAIN, STATIONS
from vinecore.cli import main


def test_a_kept_model_predicts_its_own_days_and_new_ones(run, network, tmp_path):
    assert "2023-01-01 to 2023-04-30" in run("fit TABLES -o model.json --model kriging").out
    run("predict model.json targets.csv -o kept.csv")
    run("predict stations.csv observations.csv --model kriging targets.csv -o out.csv")
    assert (tmp_path / "kept.csv").read_text() == (tmp_path / "out.csv").read_text()
    today = vc.load_study("eastern-us").held_out.observations.loc[["2023-07-01"]]
    today.to_csv("today.csv")
    given = vc.Network(network.stations, today)
    mean = vc.load("model.json").predict(vc.read_targets("targets.csv"), given=given).mean()
    for data in "stations.csv today.csv", "today.csv":
        run(f"predict model.json {data} targets.csv -o out.csv")
        written = pd.read_csv("out.csv")
        assert set(written["date"]) == {"2023-07-01"}
        np.testing.assert_allclose(written["mean"], mean.iloc[0], rtol=1e-5)
    assert "fitted already" in run("predict model.json targets.csv -o o.csv --transform log", 1).err
    assert "overwrite the input" in run("predict model.json targets.csv -o model.json", 1).err


@pytest.mark.parametrize(("kind", "model"), [("rain", "LocalRain"), ("temperature", "LocalVine")])
def test_the_default_model_follows_the_kind(kind, model, tmp_path, capsys):
    STATIONS.to_csv(tmp_path / "stations.csv", index_label="station")
    (RAIN if kind == "rain" else CELSIUS).to_csv(tmp_path / "values.csv", index_label="date")
    files = [str(tmp_path / name) for name in ("stations.csv", "values.csv", "model.json")]
    assert main(["fit", *files[:2], "-o", files[2]]) == 0
    assert type(vc.load(files[2])).__name__ == model and f"{kind} in " in capsys.readouterr().out
