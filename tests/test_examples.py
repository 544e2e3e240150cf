"""Each script of examples/ runs, with no warning, and draws something."""

import runpy
from pathlib import Path

import pytest
from PIL import Image

from support import ROOT

SCRIPTS = sorted((ROOT / "examples").glob("*.py"))
assert SCRIPTS


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_an_example_draws_its_pictures(script, empty_folder):
    runpy.run_path(str(script), run_name="__main__")
    pictures = list(Path().glob("*.png"))
    assert pictures
    for path in pictures:
        with Image.open(path) as picture:
            assert len(picture.getcolors(2**24)) > 100
