"""What the public geometry functions share: `help()` explains them, and their paths expand `~`."""

import inspect
import re
import typing

import numpy as np
import pytest
from PIL import Image

import gpu_ifs

FUNCTIONS = [
    getattr(gpu_ifs, name)
    for name in gpu_ifs.__all__
    if getattr(gpu_ifs, name).__module__.startswith("gpu_ifs.geometry.")
]


def names_under(heading, documented):
    """Return the names that one section of a docstring explains."""
    section = inspect.getdoc(documented).partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^    (\w+): \w", section, re.MULTILINE)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.__name__)
def test_help_explains_every_argument_and_the_result(function):
    assert names_under("Args", function) == list(inspect.signature(function).parameters)
    assert "\nReturns:\n" in inspect.getdoc(function)


@pytest.mark.parametrize("name", ["orbit", "dimension", "collage", "fit"])
def test_help_explains_every_member_of_a_result(name):
    result = typing.get_type_hints(getattr(gpu_ifs, name))["return"]
    fields = [each for each in result.__annotations__ if not each.startswith("_")]
    assert names_under("Attributes", result) == fields
    members = [each for key, each in vars(result).items() if not key.startswith("_")]
    assert all(each.__doc__ for each in members)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    Image.fromarray(np.pad(np.tri(60, dtype=bool), 4)).save(tmp_path / "a.png")
    np.save(tmp_path / "a.npy", [[0, 0]])
    (tmp_path / "a.csv").write_text("x,y\n3,4\n")
    cantor = gpu_ifs.load("cantor")
    gpu_ifs.save(cantor, tmp_path / "a.toml")

    assert gpu_ifs.hausdorff("~/a.npy", "~/a.csv") == 5
    assert gpu_ifs.hausdorff("~/a.toml", cantor) == 0
    assert gpu_ifs.collage(cantor, "~/a.png") == gpu_ifs.collage(cantor, tmp_path / "a.png")
    assert len(gpu_ifs.fit("~/a.png", 2, time=0.1).scene.system.maps) == 2
    gpu_ifs.dimension("~/a.png").plot("~/plot.svg")
    assert "<svg" in (tmp_path / "plot.svg").read_text(encoding="utf-8")
