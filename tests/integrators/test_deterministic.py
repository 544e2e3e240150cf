"""The deterministic algorithm, and prefractals."""

import xml.etree.ElementTree as ET
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import InputError, load, prefractal, render
from gpu_ifs.backends.cpu import library
from gpu_ifs.rendering import regions

WEIGHTED = "S(1/2) P(.1); S(1/2) T(1/2, 0) P(.56); S(1/2) T(0, 1/2) P(.34)"


def laid(source, **options):
    return render(load(source), method="deterministic", **options)


def sierpinski(k):
    i, j = np.meshgrid(np.arange(2**k), np.arange(2**k)[::-1])
    across, up = np.bitwise_count(i).astype(int), np.bitwise_count(j).astype(int)
    return np.where(i & j, 0, 0.56**across * 0.34**up * 0.1 ** (k - across - up))


@pytest.mark.parametrize("simd", library.usable_instruction_sets())
def test_every_cell_of_the_weighted_triangle_is_exact(simd, monkeypatch):
    monkeypatch.setenv("GPU_IFS_SIMD", simd)
    density = laid(WEIGHTED, size=(256, 256), center=(0.5, 0.5), span=1).density
    assert np.allclose(density, sierpinski(8), rtol=1e-5, atol=1e-14)
    # Shifted by 2^-11 of a cell, 0.56^11 of each cell's mass truly crosses into the next.
    density = laid(WEIGHTED, size=(256, 256), center=[0.5 - 2**-19] * 2, span=1).density
    assert abs(density - sierpinski(8)).sum() < 2 * (0.56**11 + 0.34**11)


def test_it_zooms_as_deep_as_the_chaos_game():
    side = Fraction(1, 2**200)
    density = laid(WEIGHTED, size=(32, 32), center=(1 - side / 2, side / 2), span=side).density
    assert density / 0.56**200 == pytest.approx(sierpinski(5), rel=1e-5, abs=1e-12)


def test_a_solid_tile_has_no_moire():
    square = "S(1/3) T((0),(1/3),(2/3)) T((0,0),(0,1/3),(0,2/3))"
    density = laid(square, size=(70, 70), center=(0.5, 0.5), span=0.7).density
    assert density == pytest.approx(np.full((70, 70), 1e-4), rel=0.01)
    dragon = laid("twindragon", size=(60, 60), zoom=12).density
    assert dragon.std() < 0.01 * dragon.mean()


def test_the_ferns_mean_and_its_likeness_to_the_chaos_game():
    frame = {"size": (120, 220), "center": (0, 5), "span": 11}
    picture, played = laid("fern", **frame), render(load("fern"), spp=4000, **frame)
    x, y = (np.arange(120) - 59.5) / 20, 5 - (np.arange(220) - 109.5) / 20
    mean = picture.density.sum(axis=0) @ x, picture.density.sum(axis=1) @ y
    assert mean == pytest.approx((0.796833, 6.167579), abs=1e-3)
    assert picture.density.sum() == pytest.approx(1, abs=1e-8)
    assert abs(picture.density - played.density).sum() < 0.015
    assert abs(picture.pixels.astype(int) - played.pixels).mean() < 0.5


@pytest.mark.parametrize(
    "source", ["S(0.8) T((0,0), (1,0), (0,1), (1,1))", "S(1/3) T(1, 0); R(90)"]
)
def test_overlaps_and_symmetries_stay_within_the_budget(source):
    picture = laid(source, size=(48, 48), samples=1e8)
    played = render(load(source), size=(48, 48), samples=1e8)
    assert picture.samples < 1e8 / 4
    assert abs(picture.density - played.density).sum() < 0.03


def test_seeds_threads_and_regions_change_nothing(monkeypatch, finished_regions):
    whole = laid("leaf", size=(150, 150), bits=16)
    monkeypatch.setattr(regions, "_USUAL_CELLS", 100**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    cut = laid("leaf", size=(150, 150), bits=16, seed=5, threads=3)
    assert len(finished_regions) > 4
    assert np.array_equal(cut.pixels, whole.pixels)
    assert np.array_equal(cut.density, whole.density)


def test_what_it_cannot_do_is_said():
    with pytest.raises(InputError, match=r"bloom: the deterministic method needs.*is a flame"):
        laid("bloom")
    with pytest.raises(InputError, match="takes no time"):
        laid("fern", time=1)


def test_the_stages_of_cantors_set_and_kochs_curve():
    ends = prefractal(load("cantor"), 2, "segment")[..., 0]
    assert 9 * ends == pytest.approx(np.array([[0, 1], [2, 3], [6, 7], [8, 9]]))
    curve = prefractal(load("koch"), 5, [(0, 0), (1, 0)])
    assert np.linalg.norm(curve[:, 1] - curve[:, 0], axis=1).sum() == pytest.approx((4 / 3) ** 5)
    assert curve[1:, 0] == pytest.approx(curve[:-1, 1])
    assert prefractal(load("sierpinski"), 3).shape == (27, 3, 2)
    assert prefractal(load("fern"), 0, (1, 2)).tolist() == [[[1, 2]]]
    with pytest.raises(InputError, match="the last that fits is 10"):
        prefractal(load("fern"), 11)


@pytest.mark.parametrize("start", ["square", "0,0 1,0 1,1 0,1", "square.png"])
def test_each_stage_of_a_strip_covers_three_quarters_of_the_last(cli, start):
    Image.fromarray(np.pad(np.ones((198, 198), bool), 1)).save("square.png")
    options = ("--stages", "0-3", "--start", start, "--size", "1600x400", "--transparent")
    assert cli("prefractal", WEIGHTED, *options, "-o", "a.png")[0] == 0
    panels = np.asarray(Image.open("a.png"))[..., 3].reshape(400, 4, 400) / 255
    assert panels.mean(axis=(0, 2)) * 1.1**2 == pytest.approx(0.75 ** np.arange(4), rel=0.03)
    assert panels[100, 1, 300] == 0 < panels[300, 1, 300]  # The empty quarter is the upper right.


def test_an_svg_has_an_element_for_each_piece(cli):
    def elements(tag, *options):
        assert cli("prefractal", WEIGHTED, "--stage", 2, "-o", "a.svg", *options)[0] == 0
        return list(ET.parse("a.svg").iter("{http://www.w3.org/2000/svg}" + tag))

    frame = ("--size", "400x400", "--center", "0.5,0.5", "--span", 1)
    assert (
        elements("polyline", "--start", "segment", *frame)[8].get("points")
        == "0.0,100.0 100.0,100.0"
    )
    assert len(elements("polygon")) == len(elements("circle", "--start", "point")) == 9
    Image.fromarray(np.eye(4, dtype=bool)).save("a.png")
    stamps = [each.get("transform") for each in elements("rect", "--start", "a.png", *frame)]
    assert stamps[-1] == "matrix(100 0 0 100 0 0)"
    assert cli("prefractal", "fern", "--start", "a.png", "-o", "a.png")[0] == 2
    assert Path("a.png").stat().st_size < 200
