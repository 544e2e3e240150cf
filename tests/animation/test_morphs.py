"""Morphs between scenes of any kinds, and the cameras that follow them."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from gpu_ifs import AffineMap, Flame, InputError, Scene, System, Xform, interpolate, load, render
from gpu_ifs.animation.settings import animation_settings
from gpu_ifs.integrators.registry import survey_of
from support import DATA
from support.frames import frames_of

pytestmark = pytest.mark.usefixtures("empty_folder")
SMALL = {"size": (48, 36), "spp": 200, "backend": "cpu"}


def turn(scale, degrees, offset=(0, 0)):
    return AffineMap.from_scale_rotation(scale, degrees, offset)


@pytest.mark.parametrize(
    "kind", [System, lambda maps: Flame(map(Xform, maps))], ids=["ifs", "flame"]
)
@pytest.mark.parametrize(
    ("first", "last", "third"), [(0, 150, 50), (170, -160, 180), (20, -70, -10)]
)
def test_a_map_turns_the_short_way_and_keeps_its_shape(kind, first, last, third):
    between = interpolate(kind([turn(0.8, first)]), kind([turn(0.1, last, (3, 6))]), "1/3")
    expected = turn(0.4, third, (1, 2)).coefficients
    assert between.system.maps[0].coefficients == pytest.approx(expected, abs=1e-12)


def test_random_maps_neither_collapse_nor_stop_contracting():
    rng = np.random.default_rng(5)
    for axes in [2] * 40 + [3] * 20:
        pair = rng.uniform(-1, 1, (2, axes, axes))
        pair[1, 0] *= np.sign(np.prod(np.linalg.det(pair)))  # Both are mirrored, or neither is.
        pair *= 0.9 / np.linalg.norm(pair, 2, axis=(1, 2))[:, None, None]
        ends = [System.from_table([[*each.ravel(), *[0] * axes]]) for each in pair]
        between = interpolate(*ends, rng.random()).system
        (only,) = getattr(between, "maps_3d", between.maps)
        assert abs(only.determinant) >= abs(np.linalg.det(pair)).min() - 1e-9
        assert only.contractivity <= 0.9 + 1e-9


def test_half_a_turn_does_not_pass_through_a_point():
    between = interpolate(System([turn(0.5, 0)]), System([turn(0.5, 180)]), 0.5)
    assert between.system.maps[0].singular_values == pytest.approx((0.5, 0.5))


def test_the_ends_are_the_scenes_and_nothing_lies_beyond():
    fern, bloom = load("fern"), load("bloom")
    assert (interpolate(fern, bloom, 0), interpolate(fern, bloom, 1)) == (fern, bloom)
    with pytest.raises(InputError, match="t must be from 0 to 1"):
        interpolate(fern, bloom, 1.5)


def test_a_camera_zooms_steadily_on_the_point_that_both_views_share():
    def view(span, center):
        return load("sierpinski").with_settings({"camera.span": span, "camera.center": center})

    third = Fraction(1, 3)
    camera = interpolate(view(1, (0, 0)), view("1e-100", (third, 0)), 0.75).camera
    assert math.log10(camera.span) == pytest.approx(-75)
    assert float((third - camera.center[0]) / camera.span) == pytest.approx(1 / 3)


CHAINED = Flame(
    [Xform(turn(0.6, 30, (0.4, 0)), {"linear": 1, "post_spherical": 0.5}), Xform(turn(0.5, 0))],
    final=Xform(variations={"pre_sinusoidal": 1, "linear": 1}),
)
KINDS = {
    "affine": lambda: load("dragon"),
    "3D": lambda: load(DATA / "scene_version_2_space.toml"),
    "flame": lambda: load("bloom"),
    "chained": lambda: Scene(CHAINED),
}


@pytest.mark.parametrize(("first", "last"), list(itertools.combinations(KINDS, 2)))
def test_any_two_kinds_morph_with_no_jump_at_either_end(first, last):
    scenes = KINDS[first](), KINDS[last]()
    options = SMALL | {"supersample": 2}
    timeline = animation_settings(scenes, frames=2, size=SMALL["size"]).timeline
    frames = frames_of(scenes, frames=3, **options)
    assert frames[1].std() > 5
    for end, scene in enumerate(scenes):
        still = render(scene, **options).pixels[..., :3]
        assert abs(frames[-end] - still).mean() < 2
        at_end, near = (
            render(timeline.at(time), seed=1, **options).density
            for time in (Fraction(end), abs(end - Fraction(1, 10**5)))
        )
        assert abs(near - at_end).sum() < 0.1 * at_end.sum()


@pytest.mark.parametrize(
    ("name", "maps"), [("target", 2), ("dc_linear", 2), ("hexes", 1), ("swirl", 1)]
)
def test_a_variation_that_acts_at_any_weight_fades_in_with_its_xform(name, maps):
    plain, other = (
        Flame([Xform(variations={it: 1})], dialect="jwildfire") for it in ("bent", name)
    )
    assert len(interpolate(plain, other, 0.01).system.xforms) == maps


def test_a_range_that_ends_by_diverging_keeps_its_start_in_view():
    animation = animation_settings([load("fern")], vary={"map.2.scale": (0.8, 1.3)})
    assert animation.still(0).scene.camera.span < 50


def test_layers_and_a_3d_camera_morph_into_a_plain_flame():
    whole, plain = load(DATA / "scene_version_3.toml"), load("wheel")
    between = interpolate(whole, plain, 0.25).system
    assert len(between.layers) == len(whole.system.layers) > 0
    assert between.camera.pitch == pytest.approx(0.75 * whole.system.camera.pitch)
    assert frames_of([whole, plain], frames=4, **SMALL)[1].std() > 5


@pytest.mark.parametrize(
    ("names", "motion"),
    [
        (["sierpinski"], {"loop": True}),
        (["tetrahedron"], {"loop": True}),
        (["fern"], {"vary": {"map.2.rotate": (-9, 9)}}),
        (["fern", "dragon"], {}),
    ],
)
def test_an_open_camera_holds_the_attractor_and_does_not_shake(names, motion):
    animation = animation_settings(list(map(load, names)), frames=14, size=(40, 30), **motion)
    spans = []
    for scene in (animation.still(frame).scene for frame in range(14)):
        survey = survey_of(scene.system)
        frame = survey.frame(scene.camera, (40, 30))
        corners = np.array([frame.to_frames()(it) for it in np.reshape(survey.bounds(), (2, 2))])
        assert abs(corners - 0.5).max() < 0.53
        spans.append(math.log(frame.span))
    assert abs(np.diff(spans, 2)).max() < (0.1 if names[1:] else 1e-9)


def test_a_turntable_goes_once_around():
    animation = animation_settings([load("tetrahedron")], loop=True, frames=8)
    yaws = [animation.still(frame).scene.system.yaw for frame in range(8)]
    assert yaws == list(range(20, 380, 45))


def test_a_setting_moves_from_the_first_value_to_the_last():
    vary = {"tone.gamma": "2:4", "map.1.offset": ((0, 0), (1, 2)), "camera.zoom": (1, 16)}
    animation = animation_settings(
        [load("fern")], frames=5, vary=vary | {"tone.background": "black:white"}
    )
    scenes = [animation.still(frame).scene for frame in range(5)]
    assert [each.tone.gamma for each in scenes] == [2, 2.5, 3, 3.5, 4]
    assert [each.system.maps[0].f for each in scenes] == [0, 0.5, 1, 1.5, 2]
    assert [float(each.camera.zoom) for each in scenes] == pytest.approx([1, 2, 4, 8, 16])
    assert [each.tone.background[0] for each in scenes] == [0, 64, 128, 191, 255]
