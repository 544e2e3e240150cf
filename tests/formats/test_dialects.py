"""What the same flame means to each program."""

import math
from pathlib import Path

import pytest

from gpu_ifs import Flame, GpuIfsWarning, InputError, Xform, entries, load, render, save
from gpu_ifs.formats.flame.dialects import DIALECTS
from gpu_ifs.formats.sources import DIALECT_NAMES
from support.flames import flame, xform

pytestmark = pytest.mark.usefixtures("empty_folder")

JWILDFIRE, FRACTORIUM = "JWildfire V7.30 (27.11.2021)", "EMBER-WIN-1.0.0.19"
GREY = '<color index="0" rgb="110 110 110"/>'
HALF = xform(linear=1, coefs="0.5 0 0 0.5 0 0")


def opened(text, **options):
    Path("a.flame").write_text(text)
    return load("a.flame", **options)


@pytest.mark.parametrize(
    ("version", "dialect"),
    [
        ("", "flam3"),
        ("FLAM3-LNX-v3.1.1", "flam3"),
        ("Apophysis 7x", "apophysis"),
        (FRACTORIUM, "fractorium"),
        ("FLAM3H-WIN-1.1.0", "fractorium"),
        (JWILDFIRE, "jwildfire"),
        ("0.16 (06.11.2011)", "jwildfire"),
    ],
)
def test_the_version_tells_the_dialect_and_saving_keeps_the_meaning(version, dialect):
    scene = opened(flame(version=version))
    assert [name for name in DIALECT_NAMES[1:] if load("a.flame", dialect=name) == scene] == [
        dialect
    ]
    save(scene, "b.flame")
    assert (load("b.flame").system, load("b.flame").tone) == (scene.system, scene.tone)


def test_the_option_overrides_the_guess(cli):
    assert {each.name for each in DIALECTS} == set(DIALECT_NAMES[1:])
    assert (
        opened(flame(version="Apophysis 7x", estimator_radius=9)).tone.flam3.estimator_radius == 0
    )
    assert cli("convert", "a.flame", "--dialect", "flam3", "-o", "a.toml")[0] == 0
    assert load("a.toml").tone.flam3.estimator_radius == 9
    with pytest.raises(InputError, match="the dialect must be auto, flam3"):
        load("a.flame", dialect="chaotica")


def test_jwildfires_tone_on_a_uniform_square():
    """A pixel is its palette colour * 200/220 * (2 * brightness * log10(1 + 1)) ** (1/gamma)."""
    frame = {"size": "16 16", "center": "0 0", "scale": 32, "brightness": 1, "gamma": 2}
    scene = opened(flame(xform(square=1), GREY, version=JWILDFIRE, balancing_red=1.5, **frame))
    found = render(scene, spp=4000, backend="cpu").pixels[..., :3].mean(axis=(0, 1))
    level = 100 * math.sqrt(2 * math.log10(2))
    assert found == pytest.approx([1.5 * level, level, level], abs=1.5)


@pytest.mark.parametrize(("version", "weight"), [("", 0.1), (FRACTORIUM, 0.5), (JWILDFIRE, 0.5)])
def test_half_the_opacity(version, weight):
    scene = opened(flame(xform(square=1, opacity=0.5), version=version))
    assert render(scene, spp=5, backend="cpu").density.sum() == pytest.approx(weight, abs=0.005)


@pytest.mark.parametrize(("version", "values"), [("", (0, 7, 0, 0)), (JWILDFIRE, (1, 7, 3, 4))])
def test_an_omitted_parameter_takes_its_programs_default(version, values):
    found = opened(flame(xform(pdj=1, pdj_b=7), version=version)).system.xforms[0].variations
    assert tuple(found.get(f"pdj_{name}", 0) for name in "abcd") == values


def test_fractorium_reads_row_255_and_ignores_its_own_symmetry():
    scene = opened(
        flame(xform(linear=0.5, color=1, color_speed=0.25, symmetry=1), version=FRACTORIUM)
    )
    assert (256 * scene.system.colors[0], scene.system.color_speeds[0]) == (255, 0.25)


@pytest.mark.parametrize(("more", "speed"), [("", 0), ('color_type="DIFFUSION"', 0.5)])
def test_jwildfires_final_transform_keeps_the_colour_unless_told(more, speed):
    final = f'<finalxform linear="1" color="1" symmetry="0" {more}/>'
    assert opened(flame(HALF + final, version=JWILDFIRE)).system.final.color_speed == speed


def test_apophysis_angle_is_its_rotation_in_radians():
    by_angle = opened(flame(version="Apophysis 2.09", angle=math.pi / 6))
    assert float(by_angle.camera.rotate) == pytest.approx(opened(flame(rotate=-30)).camera.rotate)


@pytest.mark.parametrize(
    ("name", "neutral", "other"),
    [
        ("cam_zdimish", "0.0", "0.3"),
        ("fg_opacity", "1.0", "1.5"),
        ("stereo3d_mode", "NONE", "ANAGLYPH"),
        ("sld_render_enabled", "0", "1"),
        ("unheard_of", "", "2"),
    ],
)
def test_a_setting_that_is_not_drawn_is_named(name, neutral, other):
    opened(flame(version=JWILDFIRE, **{name: neutral}))
    with pytest.warns(GpuIfsWarning, match=f"drawing the flame without '{name}'"):
        opened(flame(version=JWILDFIRE, **{name: other}))


def test_so_are_an_xforms_settings_and_unknown_tags():
    body = xform(linear=0.5, mod_gamma=0.2, mod_hue=0, wfield_type="PERLIN")
    body += '<light x="1"/>' + xform("bgxform", linear=1, coefs="1 0 0 1 0 0")
    with pytest.warns(
        GpuIfsWarning, match="without 'mod_gamma', 'wfield_type', '<light>', '<bgxform>'"
    ):
        opened(flame(body, version=JWILDFIRE))


def test_a_gradient_background():
    corners = {f"background_{each}": "1 1 1" for each in ("ul", "ur", "ll", "lr")}
    settings = {"version": JWILDFIRE, "background_type": "GRADIENT_2X2", **corners}
    assert opened(flame(**settings)).tone.background == (255, 255, 255)
    scene = opened(flame(**settings | {"background_ul": "0 1 1"}))
    assert scene.tone.background == (192, 255, 255)
    far = {"center": (1e6, 0), "size": (9, 9), "spp": 1}
    with pytest.warns(GpuIfsWarning, match="none of the samples landed"):
        graded, plain = (render(scene, **far, background=each).pixels for each in (None, "blue"))
    assert graded[0, ::4, 0].tolist() == [0, 128, 255]
    assert (plain[..., :3] == (0, 0, 255)).all()


def test_a_flame_in_layers_is_listed_and_not_skipped():
    layer = f'<layer weight="1.0" visible="1">{HALF}{GREY}</layer>'
    opened(
        flame(name="plain") + f'<jwf-flame name="two" version="{JWILDFIRE}">{layer * 2}</jwf-flame>'
    )
    assert entries("a.flame") == ["plain", "two"]
    assert len(load("a.flame", "two").system.layers) == 1
    with pytest.raises(InputError, match="every layer of the flame is hidden"):
        opened(Path("a.flame").read_text().replace('visible="1"', 'visible="0"'), entry="two")


@pytest.mark.parametrize(
    ("version", "given", "read"),
    [
        (
            "",
            {"SPHERICAL3d": 1, "Post_Curl": 1, "POST_CURL_C2": 3},
            "Spherical3D post_curl post_curl_c2",
        ),
        ("Apophysis", {"bwraps7": 1, "bwraps7_gain": 3}, "bwraps bwraps_gain"),
        (
            "Apophysis",
            {"post_scrop": 1, "post_scrop_edge": 3},
            "post_smartcrop post_smartcrop_edge",
        ),
        (
            "Apophysis",
            {"mobius": 1, "mobius_radius": 3},
            "mobius_strip flatten mobius_strip_radius",
        ),
        ("Apophysis", {"linear3D": 1, "flatten": 1, "linear": 2}, "linear"),
        ("Apophysis", {"zcone": 1, "linear3D": 1}, "zcone linear3D"),
        (FRACTORIUM, {"pre_blur": 1}, "pre_disc_blur linear"),
        (FRACTORIUM, {"flatten": 1, "zcone": 1}, "zcone flatten"),
        (JWILDFIRE, {"flatten": 0.5, "zcone": 1}, "post_flatten zcone"),
        (JWILDFIRE, {"swirl": 1, "swirl#1#": 1, "swirl_fx_priority": 0}, "swirl swirl#1#"),
        (JWILDFIRE, {"swirl": 1, "pre_blur": 1, "pre_blur_fx_priority": 1}, "swirl"),
    ],
)
def test_a_variations_names_in_each_dialect(version, given, read):
    (only,) = opened(flame(xform(**given), version=version)).system.xforms
    assert list(only.variations) == read.split()


def test_old_apophysis_flattens_the_xforms_that_have_no_3d_variation():
    body, settings = xform(zcone=1) + xform(swirl=1), {"version": "Apophysis", "cam_pitch": 1}
    old, new = (opened(flame(body, **settings, new_linear=it)).system.xforms for it in (0, 1))
    assert ["flatten" in each.variations for each in (*old, *new)] == [False, True, False, False]


def test_a_flame_that_flam3_cannot_draw_is_written_for_a_program_that_can():
    for variations, dialect in [
        ("swirl", "flam3"),
        ("bwraps", "fractorium"),
        ("rose_wf", "jwildfire"),
    ]:
        save(Flame([Xform(variations={variations: 1}), Xform(variations={"blur": 1})]), "b.flame")
        assert load("b.flame").system.dialect == dialect
    with pytest.warns(GpuIfsWarning, match="for Fractorium .* without 'rose_wf'"):
        save(Flame([Xform(variations={"rose_wf": 1, "blur": 1})], dialect="fractorium"), "b.flame")


@pytest.mark.parametrize(
    ("text", "version"),
    [
        (flame(), 2),
        (flame(xform(bubble=1, linear3D=1, flatten=1), version="Apophysis 7x"), 2),
        (flame(xform(log=1, log_base=2.71828, waves2=1, waves2_freqz=0), version=FRACTORIUM), 2),
        (flame(xform(log=1, log_base=10), version=FRACTORIUM), 3),
        (flame(xform(post_swirl=1, linear=1)), 3),
        (flame(cam_pitch=1), 3),
        (flame(contrast=2), 3),
    ],
)
def test_a_scene_has_version_3_only_if_it_needs_it(text, version):
    save(scene := opened(text), "b.toml")
    assert f"version = {version}\n" in Path("b.toml").read_text()
    assert load("b.toml") == scene
