import pytest

from tests.data.files import draft
from vinecore.data.inferring import stations

LISTED = "src_id,station,lon,lat\n7,7,8,50\n12,12,9,51\n"


@pytest.mark.parametrize(
    ("guess", "fitting", "found", "unfitting"),
    [
        (stations.by_a_shared_key, "id,src_id\n12,7", 1, "id,other_id\n12,7"),
        (stations.by_its_name_and_ids, "t,site\n1,7", 1, "t,id\n1,7\n2,8"),
        (stations.by_its_ids, "t,src_id\n12,7", 1, "t,n\n12,7"),
        (stations.by_the_word_station, "t,station\n1,98\n1,99", 1, "t,code\n1,98\n1,99"),
        (stations.by_its_name, "t,code\n1,99", 1, "t,n\n1,99"),
    ],
)
def test_guesses_of_a_column(guess, fitting, found, unfitting):
    assert guess(draft(fitting, LISTED)) == found
    assert guess(draft(unfitting, LISTED)) is None


def below(line, label="", **options):
    found = draft("date,t\n2020-01-01,1", label=label, **options)
    found.table.preamble = [[line]]
    return found


def test_from_the_preamble():
    assert stations.from_the_preamble(below("Station: 007")) == "7"
    assert stations.from_the_preamble(below("Name: Kap")) == "12"
    assert stations.from_the_preamble(below("Page: 7")) is None


def test_from_the_file_name():
    assert stations.from_the_file_name(below("", "daily_7_2020-12-01.csv")) == "7"
    assert stations.from_the_file_name(below("Station: 99", "daily_7.csv")) is None


def test_from_the_title():
    assert stations.from_the_title(below("Plot Title: Kap")) == "12"
    untitled = below("Our data")
    assert stations.from_the_title(untitled) is None
    untitled.table.sheet_title = "Alt Moor"
    assert stations.from_the_title(untitled) == "7"


def test_as_the_file_calls_itself():
    assert stations.as_the_file_calls_itself(below("Station: 99", "a.csv")) == "99"
    assert stations.as_the_file_calls_itself(below("", "a.csv", stations=None)) == "a"
    assert stations.as_the_file_calls_itself(below("", "a.csv")) is None


def test_a_column_that_both_tables_have_is_advised():
    with pytest.raises(ValueError, match='columns={"station": "nr"}'):
        stations.guess_stations(draft("t,nr\n1,7", "nr,lon,lat\n7,8,50\n7,8,51"))


def test_a_column_of_listed_ids_is_advised():
    with pytest.raises(ValueError, match='columns={"station": "nr"}'):
        stations.guess_stations(draft("t,nr\n1,7\n2,12"))
