"""What is written reads back."""

import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ifs import AffineMap, Flame, Scene, System, Xform, load, save
from gpu_ifs.formats.flame import writer as flame_writer
from gpu_ifs.model.numbers import exact, exact_text
from support.spoiling import WRITTEN

pytestmark = pytest.mark.usefixtures("empty_folder")


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False).map(Fraction))
def test_a_number_reads_back(value):
    assert exact(exact_text(value)) == value


decimals = st.integers(-(10**30), 10**30).map(lambda top: Fraction(top, 10**25))
weighed_maps = st.tuples(st.builds(AffineMap, *[decimals] * 6), st.integers(1, 99))


@pytest.mark.parametrize("suffix", WRITTEN)
@settings(max_examples=20)
@given(rows=st.lists(weighed_maps, min_size=1, max_size=4))
def test_maps_and_probabilities_read_back(suffix, rows):
    system = System(*zip(*rows, strict=True))
    with warnings.catch_warnings(action="ignore"):
        if suffix == ".flame":  # `save` would first look for an attractor to frame.
            save(load("sierpinski"), "framed.flame")
            Path("a.flame").write_text(
                flame_writer.write(replace(load("framed.flame"), system=system))
            )
        else:
            save(Scene(system), f"a{suffix}")
    found = load(f"a{suffix}").system
    assert found.maps == system.maps
    assert all(
        abs(p - q) < 1e-19 for p, q in zip(found.probabilities, system.probabilities, strict=True)
    )


@pytest.mark.parametrize("suffix", [".toml", ".flame", ".ifs"])
@pytest.mark.parametrize(
    "name", ["[[map]]", "x=x/2", "type=ifs", "<flame><xform>", "<br>", ">a", "a=3Db=3D"]
)
def test_a_name_does_not_pass_for_another_format(tmp_path, suffix, name):
    system = System.from_table([[0.5, 0, 0, 0.5, at, 0] for at in (0, 1)])
    save(Scene(system, name), tmp_path / f"a{suffix}")
    found = load(tmp_path / f"a{suffix}")
    assert (found.name, found.system.maps) == (name, system.maps)


@pytest.mark.parametrize("suffix", [".toml", ".flame"])
def test_a_long_xaos_keeps_every_digit(tmp_path, suffix):
    factors = np.random.default_rng(1).random((40, 40)) * np.logspace(-9, 20, 40)[:, None]
    rows = enumerate(factors.tolist())
    flame = Flame(Xform(AffineMap(0.5, 0, 0, 0.5, at), xaos=row) for at, row in rows)
    save(flame, tmp_path / f"a{suffix}")
    found = load(tmp_path / f"a{suffix}").system.xforms
    assert [list(each.xaos) for each in found] == factors.tolist()
