import vinecore as vc
from tests.network.test_network import assert_same


def test_data_reads_back_the_same(run, tmp_path):
    for command in (
        "data eastern-us new/us",
        "data eastern-us new/us",
        "data eastern-us . --force",
    ):
        run(command)
    assert_same(vc.load_study("new/us").network, vc.load_study("eastern-us").network)
    assert_same(vc.read_network("stations.csv", "observations.csv"), vc.load_study(".").network)
    assert "without warranty" in (tmp_path / "NOTICE.txt").read_text("utf-8")
