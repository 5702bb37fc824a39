import io
import sys

from vinecore.cli import terminal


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
