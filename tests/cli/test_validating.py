import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from vinecore.cli import writing


def test_validate_names_the_station_that_is_off(run, network, tmp_path):
    odd = network.stations.index[7]
    values = network.observations.assign(**{odd: lambda table: table[odd] + 15})
    spoilt = vc.Network(network.stations, values)
    writing.write_network(spoilt, tmp_path, notice="", overwrite=True)
    command = "validate TABLES --model kriging --folds 3 --per-station"
    assert run(command).out.split("\n\n")[1].splitlines()[1].split()[:2] == ["Kriging", odd]
    run(f"{command} -o scores.csv")
    scores = pd.read_csv("scores.csv", index_col=["model", "station"]).loc["Kriging"]
    prediction = vc.cross_validate(vc.Kriging(), spoilt, folds=3)
    for station in scores.index[[0, -1]]:
        alone = vc.Prediction(prediction._predictor, prediction.targets.loc[[station]])
        expected = vc.scores.summary({station: alone}, values).loc[station]
        np.testing.assert_allclose(scores.loc[station, expected.index], expected, rtol=1e-5)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_validate_prints_the_cross_validated_scores(run, network):
    output = run("validate TABLES --model kriging spatial-gaussian --folds 3").out
    models = {name: getattr(vc, name)() for name in ("Kriging", "SpatialGaussian")}
    predictions = {k: vc.cross_validate(model, network, folds=3) for k, model in models.items()}
    scores = vc.scores.summary(predictions, network.observations)["CRPS"]
    rows = [line.split()[:2] for line in output.splitlines()[2:]]
    assert rows == [[name, f"{score:.3f}"] for name, score in scores.items()]
