import csv

import vinecore as vc
from tests.network.test_network import assert_same
from vinecore.cli import writing

NAMES = ["=1+1", "@home", "-3", "'=x", 'Say "hi", Köln', "007"]


def test_names_stay_text_and_read_back(run, network, tmp_path):
    places = network.stations.iloc[: len(NAMES)].set_axis(NAMES).assign(name=NAMES)
    odd = vc.Network(places, network.observations.iloc[:, : len(NAMES)].set_axis(NAMES, axis=1))
    writing.write_network(odd, tmp_path / "odd", notice="", overwrite=False)
    assert_same(vc.read_network("odd/stations.csv", "odd/observations.csv"), odd)
    run("predict TABLES odd/stations.csv -o out.csv --model kriging --dates 2023-01-01")
    with open("out.csv", encoding="utf-8-sig") as file:
        written = {row["target"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", "'@home", "'-3", "''=x", 'Say "hi", Köln', "007"}
