"""Checks of the files that a command names. They come first, as the work may take minutes."""

import argparse
from collections.abc import Iterable
from glob import glob
from pathlib import Path

from vinecore._utils.atomic import check_writable
from vinecore.models import files


def check_all(given: argparse.Namespace) -> None:
    """Refuse outputs that would replace an input or each other, and a model file among the data."""

    def named(*arguments: str) -> list[Path]:
        return [Path(path) for name in arguments if (path := getattr(given, name, None))]

    inputs = getattr(given, "data", []) + named("targets", "terrain")
    outputs = named("output", "cleaned", "figure")
    for output in outputs:
        check_not_an_input(output, inputs)
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise ValueError("two of the outputs name the same file")
    # The readers would only say of a model file that it is not GeoJSON.
    for path in inputs[1:] if given.command in ("predict", "check") else inputs:
        if is_model_file(path):
            raise ValueError(
                f"{path} is a model file, which only predict and check take, and as their first "
                f"argument: vinecore predict {path} [DATA...] TARGETS"
            )


def check_suffix(path: Path | None, suffix: str) -> None:
    """Refuse a name that promises another format than the output has."""
    if path and path.suffix.lower() != suffix:
        raise ValueError(
            f"cannot write {path}: that output is {suffix[1:].upper()}, so name it {suffix}"
        )


def check_not_an_input(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that cannot be written, or that would replace a file that is read."""
    if (target := check_writable(output)).exists():
        for source in inputs:
            if any(target.samefile(file) for file in _files(source.expanduser())):
                raise ValueError(f"the output would overwrite the input {source}")


def is_model_file(path: Path) -> bool:
    """Whether this is a model file, even a damaged one, and not a table or GeoJSON."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4096)
    marks = f'"{files.FORMAT}"', '"left_out"'
    return start.lstrip().startswith(b"{") and any(mark.encode() in start for mark in marks)


def _files(source: Path) -> list[Path]:
    """The files behind a name, a folder or a pattern."""
    if source.is_dir():
        return [file for file in source.rglob("*") if file.exists()]
    return [source] if source.exists() else list(map(Path, glob(str(source), recursive=True)))
