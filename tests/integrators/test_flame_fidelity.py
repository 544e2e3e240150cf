"""Flames against flam3-render itself. benchmarks/flame_fidelity.py tries hundreds more."""

from functools import cache

import numpy as np
import pytest
from PIL import Image

from benchmarks import flam3_oracle as flam3
from gpu_ifs import load, render, save
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.tone import FILTER_SHAPES
from support.flames import GROUPS, TRIO, cells, flame, needs_flam3, sampler, xform

pytestmark = needs_flam3


@cache
def theirs(text, **settings):
    return [flam3.their_picture(text, seed, **settings) for seed in (1, 2)]


def verdict(text, **options):
    ours = render(flam3.scene_of(text), backend="cpu", **options)
    return flam3.judged(ours.pixels, *theirs(text))


def assert_holds(found):
    assert found.ink > 3 * found.limit
    assert found.holds


@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[0])
def test_every_variation_draws_what_flam3_draws(names):
    text = sampler(names, quality=25)

    def verdicts(text_for_us):
        pictures = render(flam3.scene_of(text_for_us), backend="cpu").pixels, *theirs(text)
        found = zip(*(cells(each, names) for each in pictures), strict=True)
        return {trio[0][0]: flam3.judged(*(cell for _, cell in trio)) for trio in found}

    assert {name: each for name, each in verdicts(text).items() if not each.holds} == {}
    # Each cell can fail: a weight that is off by a quarter shows in it.
    wrong = verdicts(sampler(names, shift=0.2, quality=25))
    assert {name: each for name, each in wrong.items() if each.holds} == {}


@pytest.mark.parametrize("seed", [3, 5])
def test_flam3s_own_inventions_at_the_full_measure(seed):
    text = flam3.resized(flam3.invented(seed))
    assert_holds(verdict(text))
    for error in (0.75, 1.25):
        assert not verdict(text, brightness=4 * error).holds


FINAL = {"eyefish": 1.3, "coefs": "0.8 0.3 -0.2 0.9 0.1 0", "color": 1, "color_speed": 0.4}
FEATURES = {
    "camera": flame(rotate=35, zoom=0.5, scale=25, quality=50),
    "tone": flame(gamma=2.2, brightness=9, vibrancy=0.4, gamma_threshold=0.2, background=".1 .5 1"),
    "highlights fade": flame(brightness=60, highlight_power=1.5),
    "highlights clip a little": flame(brightness=60, highlight_power=-0.4, vibrancy=1.3),
    "estimator": flame(quality=8, supersample=2, estimator_radius=12, estimator_curve=0.6),
    "estimator's minimum": flame(supersample=3, estimator_radius=6, estimator_minimum=4),
    "no estimator": flame(quality=10, estimator_radius=0, filter=0, supersample=3),
    "post and final": flame(
        TRIO.replace("swirl", 'post="0.8 0.4 0.1 -0.9 0.3 0.2" swirl')
        + xform("finalxform", **FINAL)
    ),
    "a final that is taken half the time": flame(xform("finalxform", opacity=0.5, **FINAL) + TRIO),
    "xaos": flame(
        TRIO.replace("swirl", 'chaos="0 3" swirl').replace("julia", 'chaos="5 0 1" julia')
    ),
    "opacity": flame(
        TRIO.replace("swirl", 'opacity="0.3" swirl').replace("julia", 'opacity="1.2" julia')
    ),
    "solo": flame(soloxform=1),
    "colour speed": flame(
        TRIO.replace("swirl", 'symmetry="0.8" swirl').replace("julia", 'color_speed="1.4" julia')
    ),
    "max_steps": flame(TRIO + '<symmetry kind="3"/>'),
    "mirrors": flame('<symmetry kind="-2"/>' + TRIO),
    "lost walkers": flame(TRIO + xform(weight=2, julian=1, julian_power=0, chaos="0 0 1")),
    "walkers that drift off": flame(
        "".join(xform(linear=1, coefs=f"1 0 0 0.4 0.001 {y}", color=y) for y in (0, 1)),
        center="8 0.8",
        scale=8,
        quality=220,
    ),
    "a numbered palette": flame(palette="", hue=0.3).replace("<flame", '<flame palette="15"'),
    "old numbers for variations": flame(
        TRIO.replace('swirl="0.8"', 'var1="27"').replace(
            'julia="0.9"', 'var="0 0.5 0 0 0.4' + " 0" * 94 + '"'
        )
    ),
    "old numbers among names": flame(
        TRIO.replace('swirl="0.8"', 'swirl="0.8" var1="27" bubble="0.4"').replace(
            'julia="0.9"', 'julia="0.9" var1="2" var="0 0.5' + " 0" * 97 + '" horseshoe="0.4"'
        )
    ),
    **{
        f"{mode} palette": flame(
            TRIO.replace(' color="', ' color_speed="1" color="').replace('"0.5" j', '"0.503" j'),
            "".join(
                f'<color index="{i}" rgb="{i % 2 * 255} 99.5 40"/>' for i in (0, 128, 129, 255)
            ),
            palette_mode=mode,
        )
        for mode in ("step", "linear")
    },
}


@pytest.mark.parametrize("feature", FEATURES)
def test_features(feature):
    assert_holds(verdict(FEATURES[feature]))


@pytest.mark.parametrize("shape", [each for each in FILTER_SHAPES if each != "point"])
def test_filters_spread_one_cell_as_flam3s_do(shape):
    """Blocks would hide a filter. A single point has no noise, so pixels can be compared."""
    text = flame(
        xform(linear=1, coefs="0 0 0 0 0.013 0.02", color=0.8),
        size="16 16",
        center="0 0",
        quality=50,
        gamma=1,
        brightness=2,
        supersample=2 + len(shape) % 2,
        filter=1.3,
        filter_shape=shape,
    )
    expected = flam3.their_picture(text, 1).astype(int)
    assert np.count_nonzero(expected[..., 0]) > (shape != "box")
    assert abs(render(flam3.scene_of(text), backend="cpu").pixels - expected).max() <= 1


def test_a_transparent_background():
    ours = render(flam3.scene_of(flame()), backend="cpu", transparent=True).pixels
    pictures = ours, *theirs(flame(), transparency=1)
    assert_holds(flam3.judged(*(each[..., [3, 3, 3]] for each in pictures)))
    assert_holds(flam3.judged(*(each[..., :3] * (each[..., 3:] / 255) for each in pictures)))


@pytest.mark.parametrize("preset", ["fern", "julia", "bloom", "pearls"])
def test_flam3_draws_what_we_write(preset, tmp_path):
    save(load(preset), tmp_path / "a.flame")
    text = flam3.resized((tmp_path / "a.flame").read_text(), (128, 72))
    assert_holds(verdict(text))
    # It is the preset's own picture too, upright and about as bright.
    ours, other = (
        np.asarray(Image.fromarray(each).convert("L").reduce(4), float)
        for each in (render(load(preset), size=(128, 72), spp=100).pixels, theirs(text)[0])
    )
    assert np.corrcoef(ours.ravel(), other.ravel())[0, 1] > 0.95
    assert 0.7 < ours.sum() / other.sum() < 1.4


def test_an_affine_system_takes_flam3s_look(tmp_path):
    """Through the cover, with light spread in from beyond the frame."""
    save(load("sierpinski"), path := tmp_path / "a.toml")
    text = path.read_text().replace(
        "[camera]", "[flam3]\n[camera]\ncenter = [0.5, 0.38]\nspan = 0.7"
    )
    path.write_text("size = [128, 96]\nspp = 30\n" + text)
    save(scene := load(path), tmp_path / "a.flame")
    assert not isinstance(scene.system, Flame)
    ours = render(scene, backend="cpu").pixels
    assert_holds(flam3.judged(ours, *theirs((tmp_path / "a.flame").read_text())))
