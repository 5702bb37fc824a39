"""The page on the command line says what the commands do."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from tests.paths import ROOT
from vinecore.cli import main, writing
from vinecore.datasets.simulation import simulated_rain

PAGE = ROOT / "book" / "command-line.md"
FLAG = re.compile(r"--[a-z][a-z-]+")


def block(containing):
    """The one block of code on the page that holds this text."""
    blocks = re.findall(r"```\w+\n(.*?)```", PAGE.read_text("utf-8"), re.S)
    (found,) = [text for text in blocks if containing in text]
    return found


def test_the_page_and_the_help_have_the_same_flags(capsys):
    page = PAGE.read_text("utf-8")
    for command in re.findall(r"^## ([a-z]+)$", page, re.M):
        with suppress(SystemExit):
            main([command, "--help"])
    offered = set(FLAG.findall(capsys.readouterr().out))
    for_reading = set(FLAG.findall(PAGE.with_name("input-formats.md").read_text("utf-8")))
    assert set(FLAG.findall(page)) | (for_reading & offered) == offered - {"--output"}


def test_the_example_of_rain(run, network):
    rain = simulated_rain(network.stations, network.observations.index, seed=0).observations
    writing.write_csv(rain.set_axis(rain.index.strftime("%Y-%m-%d")), Path("rain.csv"))
    run(block("rain.csv targets.csv -o predicted.csv").removeprefix("vinecore"))
    predicted = pd.read_csv("predicted.csv")
    likely_dry = predicted["p_le_0"] >= 0.5
    assert 0.2 < likely_dry.mean() < 0.8
    assert likely_dry.equals(predicted["q0.5"] == 0)
