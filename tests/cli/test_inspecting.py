from tests.data.files import STATIONS, save
from vinecore.cli import main

ROWS = "2020 1 1 a 5 T\n2020 1 1 b 7 9\n2020 1 2 a 5 30\n"


def test_the_flags_reach_the_reader(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(save(tmp_path, {"s.csv": STATIONS, "7.txt": ROWS}))
    assert main(["inspect", "s.csv", "7.txt"]) == 0
    assert '--header "..."' in capsys.readouterr().out
    flags = "--variable rr --variable rain --where kind=a --replace T=0 --scale 0.1 --header"
    for header in "year month day kind t rr", "year,month,day,kind,t,rain":
        main(["inspect", "s.csv", "7.txt", *flags.split(), *header.split()])
        text = " ".join(capsys.readouterr().out.split())
        assert "7 2020-01-01 0.0 7 2020-01-02 3.0 Result: Network" in text
