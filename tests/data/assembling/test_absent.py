import numpy as np
import pandas as pd
import pytest

from tests.data.files import values
from vinecore import VinecoreWarning, read_network

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(1)
WHOLE = pd.DataFrame({"station": 7, "date": pd.date_range("2020", periods=120)})
WHOLE["rain"] = np.where(RANDOM.random(120) < 0.4, RANDOM.gamma(1, 5, 120).round(1) + 0.1, 0)
WHOLE.loc[[0, 119], "rain"] = 1.0


def test_only_days_without_a_row_within_the_record(stations, one):
    rows = "7,2020-01-01,1\n7,2020-01-03,\n7,2020-01-06,2\n12,2020-01-02,3\n12,2020-01-04,4\n"
    network = read_network(stations, one("station,date,rain\n" + rows), absent=0)
    assert values(network) == {"12": [None, 3, 0, 4, None, None], "7": [1, 0, None, 0, 0, 2]}


@pytest.mark.parametrize(
    ("table", "advice", "said"),
    [
        (WHOLE[WHOLE["rain"] > 0], "absent=0", {"absent": 0}),
        (WHOLE.replace({"rain": {0: np.nan}}), 'replace={"": 0}', {"replace": {"": 0}}),
    ],
)
def test_dry_days_that_were_left_out_are_noticed(stations, table, advice, said):
    with pytest.warns(VinecoreWarning, match=f"too wet.*{advice}"):
        read_network(stations, table)
    assert values(read_network(stations, table, **said))["7"] == WHOLE["rain"].round(6).tolist()


def test_dry_days_that_were_declared_gaps(stations):
    with pytest.warns(VinecoreWarning, match='take it out of missing= and say replace={"-1": 0}'):
        read_network(stations, WHOLE.replace({"rain": {0: -1}}), missing=[-1])


def test_ordinary_gaps_bring_no_warning(stations):
    assert read_network(stations, WHOLE.sample(70, random_state=0)).kind == "rain"


def test_a_long_spell_may_be_a_closure(stations):
    with pytest.warns(VinecoreWarning, match="the 100 up to 2020-04-19"):
        read_network(stations, WHOLE.drop(range(10, 110)), absent=0)
