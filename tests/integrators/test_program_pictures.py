"""Flames with other programs' features, against those programs' own pictures of them."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from benchmarks.artists_pictures import LIMIT, blocks
from gpu_ifs import AffineMap, Flame, GpuIfsWarning, Xform, load, render, save
from support.program_flames import FLAMES, SIZE, is_off_by

pytestmark = pytest.mark.usefixtures("empty_folder")

# One of each kind of kernel is enough on a GPU, where each flame has its own to compile.
ON_A_GPU = ["fractorium chains", "fractorium smartcrop", "jwildfire focus", "jwildfire layers"]
ON_A_GPU += ["jwildfire colour types", "jwildfire centred gradient", "fractorium curves"]
ON_A_GPU += ["jwildfire antialias"]


def opened(name):
    Path("a.flame").write_text(FLAMES[name])
    return load("a.flame")


def distance(scene, name, **options):
    """Return the distance from the program's picture, over that picture's contrast."""
    camera = scene.camera
    step = Fraction(is_off_by(name)) * camera.span / SIZE[1]
    across, up = AffineMap.from_scale_rotation(rotate=-camera.rotate)((-step, step))
    center = camera.center[0] + across, camera.center[1] + up
    ours = blocks(render(scene, center=center, **options).pixels)
    with np.load(Path(__file__).parents[1] / "data/programs/pictures.npz") as stored:
        theirs = stored[name].astype(float)
    return abs(ours - theirs).mean() / abs(theirs - np.median(theirs, axis=(0, 1))).mean()


@pytest.mark.parametrize("name", FLAMES)
def test_the_cpu_draws_the_programs_picture(name):
    assert distance(opened(name), name, backend="cpu") < LIMIT


@pytest.mark.catalogue
@pytest.mark.parametrize("name", ON_A_GPU)
def test_every_back_end_does(flame_backend, name):
    assert distance(opened(name), name, backend=flame_backend) < LIMIT


@pytest.mark.parametrize(
    ("name", "without"),
    [
        ("jwildfire camera", {"camera": None}),
        ("jwildfire camera", {"preserve_z": False}),
        ("jwildfire antialias", {"antialias": (0, 0)}),
        ("jwildfire finals", {"later_finals": ()}),
        ("jwildfire layers", {"layers": ()}),
        ("jwildfire x mirror", {"symmetry": None}),
        ("jwildfire hidden points", {"dialect": "fractorium"}),
    ],
)
def test_a_missing_feature_would_be_seen(name, without):
    scene = opened(name)
    assert distance(replace(scene, system=replace(scene.system, **without)), name) > LIMIT


@pytest.mark.parametrize("name", FLAMES)
def test_a_scene_file_and_a_picture_keep_everything(name):
    scene = opened(name)
    save(scene, "b.toml")
    render(scene, size=(8, 6), spp=4).save("b.png")
    assert load("b.toml") == scene
    assert (load("b.png").system, load("b.png").tone) == (scene.system, scene.tone)


@pytest.mark.parametrize("name", FLAMES)
def test_a_flame_file_is_written_for_the_same_program(name):
    scene = opened(name)
    save(scene, "b.flame")
    assert load("b.flame").system.dialect == scene.system.dialect
    assert distance(load("b.flame"), name, backend="cpu") < LIMIT


def test_walkers_that_run_away_for_good_are_warned_of():
    doubling = Xform(AffineMap(2, 0, 0, 2), {"linear": 1, "hemisphere": 1}, weight=5000)
    flame = Flame([doubling, Xform(variations={"blur": 1})], dialect="jwildfire")
    with pytest.warns(GpuIfsWarning, match="run off to infinity"):
        render(flame, size=(16, 16), samples=10**5, center=(0, 0), span=1e9)
