"""The data of the chapter on rain."""

from vinecore.datasets.rain_study import rain_study


def test_without_the_archive_the_rain_is_simulated_and_says_so(monkeypatch):
    monkeypatch.setenv("VINECORE_STUDY", "eastern-us")
    study = rain_study()
    assert "simulated" in study.title and study.unit == "mm"
    assert 0.4 < (study.held_out.observations == 0).mean(axis=None) < 0.6


def test_a_users_own_rain_is_taken_as_it_is(monkeypatch, tmp_path):
    monkeypatch.setenv("VINECORE_STUDY", "eastern-us")
    network = rain_study().network
    network.stations[["lon", "lat", "elevation"]].to_csv(tmp_path / "stations.csv")
    (2 * network.observations).to_csv(tmp_path / "observations.csv")
    monkeypatch.setenv("VINECORE_STUDY", str(tmp_path))
    study = rain_study()
    assert "simulated" not in study.title
    assert study.network.observations.max(axis=None) == 2 * network.observations.max(axis=None)
