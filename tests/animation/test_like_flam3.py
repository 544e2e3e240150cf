"""Loops, transitions and keyframes are held to flam3-genome, and their frames to flam3-animate."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpu_ifs
from benchmarks import flam3_oracle as flam3
from gpu_ifs.animation.settings import animation_settings
from gpu_ifs.model.flame import finals_of, xaos_row, xforms_of
from gpu_ifs.model.variations import spelled_out
from support.flames import TRIO, flame, needs_flam3, xform

pytestmark = [needs_flam3, pytest.mark.usefixtures("empty_folder")]

OTHER_PALETTE = "".join(
    f'<color index="{at}" rgb="{255 - at} {40 + at // 2} {at * 3 % 251}"/>' for at in range(256)
)
SWINGING = """
<xform weight="2" color="0.2" linear="0.8" julian_power="3" julian_dist="0.7"
       coefs="0.6 0.1 -0.2 0.5 0.3 0.2" chaos="0.5 2">
  <motion motion_frequency="2" motion_function="sin" coefs="0 0.1 0 0 0.2 0" weight="0.5"/>
  <motion motion_frequency="1" motion_function="hill" julian="0.4" julian_dist="0.2" color="0.9"/>
</xform>
<xform weight="1" color="1" symmetry="0.3" curl="0.9" curl_c1="0.4" coefs="0.5 0 0 0.5 -0.4 0.1">
  <motion motion_frequency="-3" motion_function="triangle" post="0.2 0 0 0 0 0.1" opacity="-0.3"/>
</xform>
<finalxform color="0" color_speed="0.2" bubble="0.3" linear="0.8" coefs="0.9 0.2 0 1 0 0">
  <motion motion_frequency="1" motion_function="sin" bubble="0.2"/>
</finalxform>
"""
PADDED = TRIO + "".join(
    xform(color=0.3, coefs="0.4 0.3 -0.3 0.5 0.2 0", **variations)
    for variations in ({"rings": 1}, {"blob": 0.5, "blob_low": 0.3, "fan2": 0.5, "fan2_x": 0.2})
)
MIRRORED = xform(color=0.6, sinusoidal=1, animate=0, coefs="-0.7 0.1 0.2 0.6 0 0.3", opacity=0.5)
BODIES = [TRIO, SWINGING, PADDED, MIRRORED + TRIO]


def genome(flames, mode, **settings):
    Path("in.flam3").write_text(f"<all>{''.join(flames)}</all>")
    return flam3.flames_in(flam3.run("flam3-genome", **{mode: "in.flam3"}, **settings))


def scenes(flames):
    return list(map(flam3.scene_of, flames))


def numbers(scene):
    system, camera = scene.system, scene.camera
    found = {"p": system.probabilities, "brightness": scene.tone.brightness, "spp": scene.spp / 100}
    found["camera"] = *camera.center, camera.span / camera.zoom, camera.rotate
    for at, each in enumerate([*xforms_of(system), *finals_of(system)]):
        found[at] = *each.affine.coefficients, *each.post.coefficients, each.opacity
        found[at, "color"] = each.color, each.color_speed
        found[at, "xaos"] = xaos_row(each.xaos, len(system.maps))
        found |= {(at, name): value for name, value in spelled_out(each.variations).items()}
    return {name: np.array(value, float) for name, value in found.items()}


def assert_same(ours, theirs):
    theirs = flam3.scene_of(theirs)
    found, expected = numbers(ours), numbers(theirs)
    assert found.keys() == expected.keys()
    for name, value in found.items():
        assert value == pytest.approx(expected[name], abs=2e-5, rel=2e-5), name
    # Rounding settles the way round for hues that are exactly opposite.
    gaps = abs(ours.tone.palette.table().astype(int) - theirs.tone.palette.table()).max(axis=1)
    assert np.count_nonzero(gaps > 1) <= 2


@pytest.mark.parametrize("body", BODIES, ids=len)
def test_a_loop_is_flam3_genomes_rotate(body):
    animation = animation_settings(scenes([flame(body)]), loop=True, frames=11)
    for frame in (2, 7):
        theirs = genome([flame(body)], "rotate", frame=frame, nframes=11)[1]
        assert_same(animation.still(frame).scene, theirs)


@pytest.mark.parametrize("kind", ["log", "linear", "old"])
def test_a_looping_morph_is_flam3_genomes_sequence(kind):
    flames = [flame(it, brightness=4 + at, interpolation_type=kind) for at, it in enumerate(BODIES)]
    flames[1] = flame(SWINGING, OTHER_PALETTE, interpolation_type=kind, scale=50, rotate=40)
    animation = animation_settings(scenes(flames), loop=True, frames=8 * 5)
    theirs = genome([*flames, flames[0]], "sequence", nframes=5)
    for frame in range(40):
        if frame % 5:
            assert_same(animation.still(frame).scene, theirs[frame])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"interpolation_type": "linear", "palette_interpolation": "hsv"},
        {"interpolation_type": "older", "palette_interpolation": "sweep"},
    ],
    ids=str,
)
def test_keyframes_are_flam3_genomes(settings):
    flames = [
        flame(TRIO, time=3, **settings),
        flame(PADDED, OTHER_PALETTE, time=7, zoom=1.5, center="0.5 0.3", quality=60, **settings),
        flame('<symmetry kind="-5"/>' + TRIO, time=12, scale=55, rotate=-200, **settings),
    ]
    animation, theirs = animation_settings(scenes(flames)), genome(flames, "animate")
    assert animation.frames == len(theirs) == 10
    for frame in (1, 3, 5, 8):
        assert_same(animation.still(frame).scene, theirs[frame])


def test_smooth_keyframes_are_flam3_genomes():
    flames = [
        flame(
            xform(color=at / 4, swirl=0.5 + at % 2, coefs=f"0.6 {at / 5} -0.2 0.5 {at**2 / 9} 0")
            + TRIO,
            time=4 * at,
            interpolation="smooth" if at == 1 else "linear",
            scale=30 + at**2,
        )
        for at in range(4)
    ]
    animation, theirs = animation_settings(scenes(flames)), genome(flames, "animate")
    for frame in (2, 5, 7, 10):
        assert_same(animation.still(frame).scene, theirs[frame])


def test_a_converted_flame_loops_in_flam3_as_it_does_here():
    for name, body in (("a.toml", SWINGING), ("b.flame", PADDED + MIRRORED)):
        gpu_ifs.save(flam3.scene_of(flame(body)), name)
        gpu_ifs.save(gpu_ifs.load(name), "again.flame")
        theirs = genome([Path("again.flame").read_text()], "rotate", frame=3, nframes=10)[1]
        original = animation_settings(scenes([flame(body)]), frames=10)
        assert_same(original.timeline.at(Fraction(3, 10)), theirs)


@pytest.mark.parametrize(
    "blur",
    [
        {},
        {"temporal_samples": 2},
        {"temporal_filter_type": "gaussian", "temporal_filter_width": 2},
        {"temporal_filter_type": "exp", "temporal_filter_exp": 3, "temporal_filter_width": 1.5},
    ],
    ids=str,
)
def test_a_blurred_frame_is_flam3_animates(blur):
    look = {"quality": 150, "estimator_radius": 0, "temporal_samples": 100} | blur
    flames = [
        flame(TRIO, time=0, **look),
        flame(PADDED, time=2, center="0.9 -0.2", rotate=50, **look),
        flame(TRIO, time=4, **look),
    ]

    def theirs(seed):
        seeds = {"seed": seed, "isaac_seed": seed, "nthreads": 1, "verbose": 0}
        flam3.run("flam3-animate", f"<all>{''.join(flames)}</all>", frame=2, out="f.png", **seeds)
        return np.asarray(Image.open("f.png"))

    def ours(**options):
        gpu_ifs.animate(scenes(flames), output="%d.png", backend="cpu", **options)
        return np.asarray(Image.open("2.png"))

    first, second = theirs(1), theirs(2)
    assert flam3.judged(ours(), first, second).holds
    assert not flam3.judged(ours(shutter=0), first, second).holds
