import io
import shutil
import signal
import subprocess
import sys
import threading
import time
import zipfile

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.datasets.dwd_server import Archive, simulated, station_zip
from tests.network.test_network import assert_same
from vinecore import VinecoreWarning, load_study, read_dwd, read_network
from vinecore.cli import main
from vinecore.data.opening import dwd_files
from vinecore.datasets import dwd_archive, studies

pytestmark = pytest.mark.filterwarnings("error")

PERIOD = ("2010-01-01", "2010-01-31")
JANUARY = simulated(pd.date_range(*PERIOD)).tolist()
FAULTS = {
    "server error": "answered 503",
    "truncated": "truncated or damaged",
    "empty": "is empty",
    "web page": "truncated or damaged",
    "dropped": "broke off",
    "hang up": "broke off",
    "silent": "timed out",
}


@pytest.fixture
def archive(tmp_path, monkeypatch):
    server = Archive()
    monkeypatch.setenv("VINECORE_DWD", server.address)
    monkeypatch.setenv("VINECORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("VINECORE_STUDY", raising=False)
    monkeypatch.setattr(dwd_archive, "_RETRY_PAUSES", (0, 0))
    yield server
    server.stop()


@pytest.fixture
def cached(tmp_path):
    return lambda: {p.name: p for p in (tmp_path / "cache").rglob("*") if p.is_file()}


def january(station="00183", **options):
    return read_dwd(station, *PERIOD, **options).observations["00183"].tolist()


@pytest.mark.parametrize("old", [False, True])
def test_values_and_site(archive, old):
    archive.add("00183", old=old)
    network = read_dwd([183], *PERIOD)
    assert network.observations["00183"].tolist() == JANUARY
    assert network.stations.loc["00183"].tolist() == [13.4343, 54.6792, 42.0, "Müllheim"]
    assert january(variable="TXK") == pytest.approx(np.add(JANUARY, 5))


def test_missing_values_and_absent_days_are_gaps(archive):
    def edit(text):
        lines = text.replace("    2.1;", "   -999;").splitlines(keepends=True)
        return "".join(line for line in lines if "20100105" not in line)

    archive.add("00183", edit=edit)
    assert np.flatnonzero(np.isnan(january())).tolist() == [1, 4]


def test_a_file_is_downloaded_once_and_serves_offline(archive):
    path = archive.add("00183")
    assert january() == january() == JANUARY
    assert archive.requests.count(path) == 1
    archive.stop()
    assert january() == JANUARY
    with pytest.raises(OSError, match="cannot be reached"):
        january([183, 44])
    with pytest.warns(VinecoreWarning, match="cached files, which end before"):
        read_dwd(183, "2010-01-01", "2010-12-31")


def test_a_reissue_under_a_new_name_replaces_the_old_copy(archive, cached):
    first = archive.add("00183")
    january()
    del archive.files[first]
    second = archive.add("00183", end="2011-03-31", offset=1)
    assert january() == pytest.approx(np.add(JANUARY, 1))
    assert list(cached()) == [second.rpartition("/")[2]]


def test_a_missing_station_is_named_before_any_download(archive, cached):
    archive.add("00183")
    with pytest.raises(ValueError, match="no file for station 00044"):
        january([183, 44])
    assert not cached()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_named_and_nothing_is_kept(archive, cached, monkeypatch, fault):
    path = archive.add("00183")
    archive.faults[path] = [fault] * 3
    with monkeypatch.context() as patch, pytest.raises(ValueError, match=FAULTS[fault]) as caught:
        if fault == "silent":
            patch.setattr(dwd_archive, "_READ_SECONDS", 0.3)
        january()
    assert path in str(caught.value) and not cached()
    assert january() == JANUARY


def test_passing_faults_are_retried(archive, cached):
    path = archive.add("00183")
    archive.faults.update({"/historical/": ["server error"], path: ["dropped", "truncated"]})
    assert january() == JANUARY
    assert [copy.read_bytes() for copy in cached().values()] == [archive.files[path]]


def test_a_damaged_copy_is_downloaded_again(archive, cached):
    path = archive.add("00183")
    january()
    (copy,) = cached().values()
    copy.write_bytes(copy.read_bytes()[:200])
    assert january() == JANUARY
    assert copy.read_bytes() == archive.files[path]


def test_a_cache_that_cannot_be_written_does_not_stop_the_work(archive, tmp_path):
    archive.add("00183")
    (tmp_path / "cache").write_text("a file in the way")
    assert january() == JANUARY


def test_a_zip_of_another_station_or_of_huge_content_is_refused(archive, monkeypatch):
    path = archive.add("00183")
    archive.files[path] = station_zip("00044", *PERIOD)
    with pytest.raises(ValueError, match="holds station 44"):
        january()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as bomb:
        bomb.writestr("produkt_klima_tag_00183.txt", bytes(3_000_000))
    archive.files[path] = content.getvalue()
    monkeypatch.setattr(dwd_files, "MAX_BYTES", 2_000_000)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        january()


def test_recent_continues_historical_and_is_always_renewed(archive):
    archive.add("00183", end="2010-01-20", edit=lambda text: text.replace("   15.1;", "   -999;"))
    archive.add("00044", "2010-01-10", "2010-02-10", recent=True)
    for offset in (50, 60):
        archive.add("00183", "2010-01-10", "2010-02-10", recent=True, offset=offset)
        expected = [*JANUARY[:14], np.nan, *JANUARY[15:20], *np.add(JANUARY[20:], offset)]
        np.testing.assert_allclose(january([183, 44]), expected)
    assert read_dwd("all", *PERIOD).observations.count().to_dict() == {"00044": 22, "00183": 30}
    archive.stop()
    np.testing.assert_allclose(january(), expected)


def test_all_says_when_it_is_only_the_cache(archive):
    for station in range(1, 6):
        archive.add(f"{station:05}")
    read_dwd([1, 2], *PERIOD)
    archive.stop()
    with pytest.warns(VinecoreWarning, match="cannot be reached.*only the 2 stations in the cache"):
        assert len(read_dwd("all", *PERIOD).stations) == 2


@pytest.mark.parametrize("ids", [183, "all"])
def test_a_missing_folder_of_recent_files_is_named(archive, ids):
    archive.add("00183", end="2010-01-20")
    with pytest.warns(VinecoreWarning, match="recent/.*404.*00183 ends early"):
        assert np.isnan(january(ids)).sum() == 11


@pytest.mark.parametrize(
    ("path", "fault", "message"),
    [
        ("/recent/tageswerte_KL_00183_akt.zip", "server error", "503.*cached file of .* 00183"),
        ("/historical/", "web page", "sign-in page.*using cached files"),
        ("/recent/", "web page", "sign-in page.*using cached files"),
    ],
)
def test_the_cache_stands_in_for_a_failing_server(archive, path, fault, message):
    archive.add("00183", end="2010-01-20")
    archive.add("00183", "2010-01-10", "2010-02-10", recent=True)
    january()
    archive.faults[path] = [fault] * 3
    with pytest.warns(VinecoreWarning, match=message):
        assert january() == JANUARY


def test_a_sign_in_page_is_not_taken_for_an_empty_archive(archive):
    archive.add("00183")
    archive.faults["/historical/"] = ["web page"] * 3
    with pytest.raises(OSError, match="sign-in page"):
        january()


def test_the_old_copy_stands_in_for_a_damaged_reissue(archive):
    archive.add("00183")
    january()
    archive.files[archive.add("00183", end="2011-03-31")] = b"PK"
    with pytest.warns(VinecoreWarning, match="damaged.*cached file of station 00183"):
        assert january() == JANUARY


def test_all_leaves_out_a_damaged_zip_and_names_it(archive):
    paths = [archive.add(station) for station in ("00044", "00183", "00200")]
    archive.files[paths[0]] = archive.files[paths[0]][:300]
    with pytest.warns(VinecoreWarning, match="left out station 00044: .*damaged"):
        assert read_dwd("all", *PERIOD).stations.index.tolist() == ["00183", "00200"]
    with pytest.raises(ValueError, match="00044.*damaged"):
        january([44, 183])


def test_all_needs_recent_files_only_for_recent_days(archive):
    month_ago, today = (f"{pd.Timestamp.now() - pd.Timedelta(days=n):%Y-%m-%d}" for n in (30, 0))
    archive.add("00183")
    archive.add("00044", end="2010-01-20")
    archive.add("00300", month_ago, today)
    for station in "00044", "00200":
        archive.add(station, month_ago, today, recent=True)
    assert read_dwd("all", *PERIOD).stations.index.tolist() == ["00044", "00183"]
    assert not any("recent" in path for path in archive.requests)
    assert read_dwd("all", month_ago, today).stations.index.tolist() == ["00044", "00200", "00300"]


def stall(archive):
    """Returns a function that waits until the download of a station hangs."""
    path = archive.add("00183")
    archive.faults[path] = ["stalled"] * 3

    def wait():
        while path not in archive.requests and not archive.stopped.is_set():
            time.sleep(0.01)

    return path, wait


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_program_while_a_download_hangs(archive, tmp_path):
    _, wait = stall(archive)
    script = (
        "import signal, vinecore.cli, vinecore.datasets.dwd_archive as archive\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "archive._READ_SECONDS = 600\n"
        "raise SystemExit(vinecore.cli.main())"
    )
    selection = ["--stations", "183", "--start", PERIOD[0], "--end", PERIOD[1]]
    child = subprocess.Popen([sys.executable, "-c", script, "data", "dwd", tmp_path, *selection])
    try:
        waiting = threading.Thread(target=wait, daemon=True)
        waiting.start()
        waiting.join(60)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 130  # The server is still silent.
    finally:
        child.kill()


def test_ctrl_c_ends_the_retries(archive, ctrl_c):
    path, wait = stall(archive)
    before = set(threading.enumerate())
    threading.Thread(target=lambda: (wait(), ctrl_c())).start()
    with pytest.raises(KeyboardInterrupt):
        january()
    archive.stopped.set()  # The server hangs up, which would bring another try.
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert archive.requests.count(path) == 1


def test_a_station_stands_at_its_site_of_the_period(archive):
    sites = [
        (10.0, 50.0, 8.0, "19300101", "20091231"),
        (20.0, 50.1, 8.0, "20100101", "20100305"),
        (90.0, 50.2, 8.0, "20100306", ""),
    ]
    archive.add("00183", sites=sites)
    assert read_dwd(183, *PERIOD).stations["lat"].item() == 50.1
    with pytest.warns(VinecoreWarning, match=r"moved.*00183 \(11.1 km, 70 m"):
        assert read_dwd(183, "2010-03-01", "2010-03-31").stations["lat"].item() == 50.2


def test_the_station_list_places_a_zip_without_sites(archive):
    archive.add("00183", sites=[])
    with pytest.raises(ValueError, match="where 00183 stands"):
        january()
    row = (
        "00183 19360101 20240311     42     54.6791   13.4344 Kap Arkona, Rügen     Land   Frei\r\n"
    )
    archive.files["/historical/" + dwd_archive.STATION_LIST] = f"Head\r\n--\r\n{row}".encode(
        "latin-1"
    )
    with pytest.warns(VinecoreWarning, match="present one"):
        stations = read_dwd(183, *PERIOD).stations
    assert stations.loc["00183"].tolist() == [13.4344, 54.6791, 42, "Kap Arkona, Rügen"]


def test_stations_without_values_in_the_period(archive):
    archive.add("00183")
    archive.add("00044", "1990-01-01", "1990-12-31")
    with pytest.warns(VinecoreWarning, match="no TMK value .* 00044"):
        assert january([183, 44]) == JANUARY
    with pytest.raises(ValueError, match="no TMK value from 2010-01-01 to 2010-01-31"):
        read_dwd(44, *PERIOD)
    assert read_dwd("all", *PERIOD).stations.index.tolist() == ["00183"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Arkona", *PERIOD), "station numbers.*Arkona"),
        (([], *PERIOD), "not empty"),
        ((183, "01/02/2010", "2010-03-01"), "start must be a date"),
        ((183, "2010-01-01", "9010-01-01"), "end must be a date"),
        ((183, *PERIOD[::-1]), "before start"),
    ],
)
def test_bad_arguments_ask_nothing_of_the_server(archive, arguments, message):
    with pytest.raises(ValueError, match=message):
        read_dwd(*arguments)
    assert not archive.requests


@pytest.mark.parametrize("named", ["", "historical"])
def test_a_local_folder(archive, tmp_path, monkeypatch, named):
    archive.add("00183", end="2010-01-20")
    archive.add("00183", "2010-01-10", "2010-02-10", recent=True)
    for path, content in archive.files.items():
        (tmp_path / path[1:]).parent.mkdir()
        (tmp_path / path[1:]).write_bytes(content)
    monkeypatch.setenv("VINECORE_DWD", str(tmp_path / named))
    assert january() == JANUARY


def test_the_german_study_is_the_default_and_then_needs_no_server(archive, capsys):
    for station in studies.GERMAN_TRAINING + studies.GERMAN_VALIDATION:
        archive.add(station, "2012-12-01", "2012-12-31")
    assert studies.choose_study() == "germany"
    archive.requests.clear()
    study = load_study()
    assert (len(study.train.stations), len(study.held_out.stations)) == (54, 19)
    assert study.degrees == "paper" and not archive.requests and not capsys.readouterr().err


def test_without_the_archive_the_default_falls_back_in_one_line(archive, capsys):
    archive.stop()
    assert studies.choose_study() == "eastern-us"
    (line,) = capsys.readouterr().err.splitlines()
    assert "eastern-us" in line and f"{archive.address} cannot be reached" in line
    with pytest.raises(OSError, match="cannot be reached"):
        load_study("germany")


def test_a_selection_from_the_command_line_reads_back(archive, tmp_path):
    archive.add("00183")
    archive.add("00044", offset=-9)
    selection = ["--stations", "44,183", "--start", PERIOD[0], "--end", PERIOD[1]]
    assert main(["data", "dwd", str(tmp_path), *selection]) == 0
    network = read_network(tmp_path / "stations.csv", tmp_path / "observations.csv")
    assert_same(network, read_dwd([44, 183], *PERIOD))
    assert "CC BY 4.0" in (tmp_path / "NOTICE.txt").read_text()


def test_real_zips_give_the_reference_tables(archive, shared_data):
    for path in (shared_data / "dwd" / "historical").iterdir():
        archive.files[f"/historical/{path.name}"] = path.read_bytes()
    network = load_study("germany").network
    reference = load_study(shared_data / "germany-2010-2012").network
    assert_same(network, reference)
    assert_frame_equal(
        read_dwd("all", "2010-01-01", "2012-12-31").observations, network.observations
    )


@pytest.mark.parametrize(("station", "message"), [(150, "truncated"), (703, "empty")])
def test_real_broken_downloads(shared_data, tmp_path, monkeypatch, station, message):
    monkeypatch.setenv(
        "VINECORE_DWD", str(shutil.copytree(shared_data / "dwd/broken", tmp_path / "z"))
    )
    with pytest.raises(ValueError, match=f"{station}_.*{message}"):
        read_dwd(station, "1980-01-01", "1980-12-31")


def test_real_station_lists_of_both_widths(shared_data):
    paths = list((shared_data / "dwd").glob("*/KL_Tageswerte_Beschreibung_Stationen*.txt"))
    assert len(paths) == 2
    for path in paths:
        sites = dwd_files.read_station_list(path.read_bytes())
        assert len(sites) == len(path.read_bytes().strip().splitlines()) - 2
        assert sites["00011"][:4] == ("Donaueschingen (Landeplatz)", 8.5205, 47.9736, 680)
        assert sites["00314"].name == "Kubschütz, Kr. Bautzen"
