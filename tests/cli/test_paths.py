"""A `~` stands for the home folder in every path, even where a shell leaves it as it is."""

from pathlib import Path

import click
import numpy as np
import pytest
from PIL import Image

from gpu_ifs import load, save
from gpu_ifs.cli.main import gpu_ifs as group

PATH_ARGUMENTS = {"source", "file", "image", "first", "second"}
PATH_METAVARS = {"FILE", "IMAGE", "SHAPE"}


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    folder.mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    save(load("sierpinski"), folder / "a.toml")
    Image.fromarray(np.pad(np.tri(40, dtype=bool), 4)).save(folder / "shape.png")
    return folder


@pytest.mark.parametrize(
    "name", [name for name in group.list_commands(None) if name not in ("devices", "variations")]
)
def test_every_path_parameter_expands_it(home, name):
    command = group.get_command(None, name)
    paths = [p for p in command.params if p.name in PATH_ARGUMENTS or p.metavar in PATH_METAVARS]
    assert paths
    for param in paths:
        assert Path(param.type_cast_value(click.Context(command), "~/a")) == home / "a", param.name


def test_a_command_reads_and_writes_at_home(cli, home):
    assert cli("collage", "~/a.toml", "--target=~/shape.png", "--output=~/b.png")[::2] == (0, "")
    assert (home / "b.png").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ("convert", "home/a.toml", "--output=~/a.toml"),
        ("convert", "~/a.toml", "--output=home/a.toml"),
        ("dimension", "home/shape.png", "--plot=~/shape.png"),
        ("collage", "fern", "--target=~/shape.png", "--output=home/shape.png"),
        ("prefractal", "fern", "--start=~/shape.png", "--output=home/shape.png"),
    ],
)
def test_an_input_is_not_overwritten_under_its_other_name(cli, home, arguments):
    before = {path: path.read_bytes() for path in home.iterdir()}
    status, _, err = cli(*arguments)
    assert status == 2
    assert "it is the source" in err
    assert {path: path.read_bytes() for path in home.iterdir()} == before
