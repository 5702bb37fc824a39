import io
import pickle
import shutil
import subprocess
import sys

import pytest

from tests.data.files import STATIONS, save
from vinecore._utils.advice import A_NUMBER, Option, option
from vinecore.cli import main, reading, terminal
from vinecore.cli.arguments import parser


@pytest.mark.parametrize(
    ("said", "in_python", "flags"),
    [
        (("where", {"a b": "c, d"}), 'where={"a b": "c, d"}', '--where "a b=c, d"'),
        (("replace", {"<1": A_NUMBER}), 'replace={"<1": N}', '--replace "<1=N"'),
        (("missing", ["M", "-99.9"]), 'missing=["M", "-99.9"]', '--missing "M" "-99.9"'),
        (("header", A_NUMBER), "header=N", "--header N"),
        (("screen", False), "screen=False", "--no-screen"),
    ],
)
def test_each_front_end_spells_an_option(said, in_python, flags):
    error = pickle.loads(pickle.dumps(ValueError("say " + option(*said))))
    assert (str(error), terminal.as_flags(error)) == (f"say {in_python}", f"say {flags}")


def test_text_from_a_file_is_not_taken_for_an_option():
    assert terminal.as_flags(ValueError("'scale=1' is not a number")) == "'scale=1' is not a number"


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize(
    "said",
    [
        ("replace", {"-1": "0", "*": "", "(": ""}),
        ("missing", ["---", "-99,9", "M"]),
        ("missing", ["#DIV/0!", "$HOME", "", "it's"]),
        ("columns", {"elevation": 'Height  ("m")'}),
        ("header", ["date", "", "a b"]),
        ("variable", ["a", "b"]),
        ("date_format", "%d %b %y"),
    ],
)
def test_a_flag_survives_the_shell(said):
    command = "printf '%s\\n' " + terminal.flag_of(Option(*said))
    words = subprocess.check_output(["sh", "-c", command], text=True).splitlines()
    assert reading.arguments(parser().parse_args(["inspect", "x", *words]))[1][said[0]] == said[1]


def test_a_value_may_start_with_a_dash(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(save(tmp_path, {"s.csv": STATIONS, "7.csv": "date,rain\n2020-01-01,-1\n"}))
    assert main(["inspect", "s.csv", "--replace", "-1=0", "7.csv"]) == 0
    assert "7 2020-01-01 0.0" in " ".join(capsys.readouterr().out.split())


def test_a_refusal_names_the_flag_and_a_warning_is_one_line(run, tmp_path):
    with (tmp_path / "targets.csv").open("a") as file:
        file.write('"\x1b[2Jno\nplace",,,\n')
    command = "predict TABLES targets.csv -o out.csv --model kriging"
    assert "say --skip-unlocated" in run(command, 1).err
    (line,) = run(command + " --skip-unlocated").err.splitlines()
    assert line.startswith("vinecore: warning: ") and r"\x1b[2Jno place (line 4)" in line


def test_a_name_beyond_the_code_page_is_spelled_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    terminal.escape_unencodable_output()
    print("Łódź", end="", flush=True)
    assert sys.stdout.buffer.getvalue().decode("cp1252") == r"\u0141ód\u017a"
