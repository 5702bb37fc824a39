import pytest

from tests.data.files import STATIONS, save


@pytest.fixture
def stations(tmp_path):
    return save(tmp_path, {"stations.csv": STATIONS}) / "stations.csv"


@pytest.fixture
def one(tmp_path):
    return lambda text, name="o.csv": save(tmp_path, {name: text}) / name
