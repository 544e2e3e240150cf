"""Flames that are made in Python, taken apart and changed; and the variations' specs."""

import pickle
import re
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction
from unittest.mock import ANY

import numpy as np
import pytest

from gpu_ifs import AffineMap, Flame, InputError, Scene, System, Xform, load, render, save
from gpu_ifs.integrators.flame import flame_tables
from gpu_ifs.model.catalogue import Phase, Reach, parse_specs

JULIAN = Xform(AffineMap(0.8, 0, 0, 0.8), {"julian": 1, "julian_power": 5}, weight=2, color=0.2)
BUBBLE = Xform(AffineMap(1, 0, 0, 1), {"bubble": 0.4}, post=AffineMap(1.2, 0, 0, 1.2), color=0.9)
EYEFISH = Xform(AffineMap(1, 0, 0, 1), {"eyefish": 1})
FLAME = Flame([JULIAN, BUBBLE], final=EYEFISH)
AS_TOML = """
[[map]]
scale = 0.8
variations = { julian = 1, julian_power = 5 }
probability = 2
color = 0.2
[[map]]
variations = { bubble = 0.4 }
post = { scale = 1.2 }
probability = 1
color = 0.9
[final]
variations = { eyefish = 1 }
"""
SMALL = {"size": (32, 24), "spp": 20}


def test_a_flame_is_a_system_and_gives_its_parts_back():
    assert isinstance(FLAME, System)
    assert (FLAME.xforms, FLAME.final) == ((JULIAN, BUBBLE), EYEFISH)
    assert dict(FLAME.xforms[0].variations) == {"julian": 1, "julian_power": 5}
    assert FLAME.probabilities == (Fraction(2, 3), Fraction(1, 3))
    assert (FLAME.colors, FLAME.color_speeds) == ((0.2, 0.9), (0.5, 0.5))
    assert eval(repr(FLAME)) == pickle.loads(pickle.dumps(FLAME)) == FLAME
    with pytest.raises(FrozenInstanceError):
        FLAME.final = None
    with pytest.raises(TypeError):
        JULIAN.variations["julian"] = 2


def test_python_and_a_scene_file_have_the_same_defaults(tmp_path):
    (tmp_path / "a.toml").write_text(AS_TOML)
    loaded = load(tmp_path / "a.toml").system
    assert (loaded, hash(loaded)) == (FLAME, hash(FLAME))
    assert np.array_equal(render(loaded, **SMALL).pixels, render(FLAME, **SMALL).pixels)


def test_each_part_of_an_xform_acts_where_the_docstring_says():
    """The point (1, 2) is inverted to (1, 2) / 5, times 10, and then moved by post and final."""
    xform = Xform(AffineMap(0, 0, 0, 0, 1, 2), {"spherical": 10}, post=AffineMap(1, 0, 0, 1, 1, 0))
    flame = Flame([xform], Xform(AffineMap(1, 0, 0, 1, 0, -3)))
    density = render(flame, size=(9, 9), center=(0, 0), span=9, spp=50).density
    assert density[4 - 1, 4 + 3] == 1


@pytest.mark.parametrize("suffix", [".toml", ".flame"])
def test_a_flame_that_is_saved_reads_back(tmp_path, suffix):
    flame = Flame(
        [replace(JULIAN, xaos=[0.5, 2, 7], opacity=0.5), replace(BUBBLE, weight=2)], EYEFISH
    )
    save(flame, tmp_path / f"a{suffix}")
    assert load(tmp_path / f"a{suffix}").system == flame


def test_a_loaded_flame_is_taken_apart_changed_and_drawn_again():
    scene = load("bloom")
    first, *rest = scene.system.xforms
    rebuilt = Flame([replace(first), *rest], scene.system.final)
    swirled = replace(first, variations=first.variations | {"swirl": 0.5})
    changed = replace(scene.system, xforms=[swirled, *rest])
    before, same, other = (
        render(replace(scene, system=each), **SMALL).density
        for each in (scene.system, rebuilt, changed)
    )
    assert np.array_equal(before, same)
    assert abs(before - other).sum() > 0.2
    assert (changed.final, changed.xforms[1:]) == (scene.system.final, tuple(rest))


@pytest.mark.parametrize("name", ["fern", "tetrahedron", "bloom"])
def test_replace_changes_one_thing_in_any_kind_of_system(name):
    system = load(name).system
    count = len(system.maps)
    assert replace(system) == system
    changes = {
        "maps": (AffineMap(0.3, 0, 0, 0.3, 1, 0), *system.maps[1:]),
        "probabilities": (Fraction(1), *[Fraction(0)] * (count - 1)),
        "colors": (0.25,) * count,
        "color_speeds": (0.75,) * count,
    }
    for field, value in changes.items():
        changed = replace(system, **{field: value})
        assert type(changed) is type(system)
        assert getattr(changed, field) == value
        assert replace(changed, **{field: getattr(system, field)}) == system != changed


@pytest.mark.parametrize("name", ["fern", "tetrahedron", "bloom"])
def test_every_kind_of_system_behaves_as_a_system(name):
    system, rows = load(name).system, [[0.5, 0, 0, 0.5, 0, 0]]
    assert system == ANY
    assert system.from_table(rows) == System.from_table(rows)


def test_a_scene_takes_its_size_and_quality_as_render_does():
    scene = Scene(FLAME, size=np.array([8, 6]), spp="1/2", supersample=np.int64(3))
    assert scene == Scene(FLAME, size="8x6", spp=0.5, supersample=3.0)
    assert (scene.size, scene.spp, type(scene.supersample)) == ((8, 6), Fraction(1, 2), int)


def test_the_order_of_a_sum_is_kept_but_does_not_matter():
    one, other = (
        Xform(variations=dict.fromkeys(names, 1))
        for names in (["swirl", "disc"], ["disc", "swirl"])
    )
    assert list(one.variations) == list(other.variations)[::-1] == ["swirl", "disc"]
    assert (one, hash(one)) == (other, hash(other))


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: Xform([1, 0, 0, 1]), "affine part must be an AffineMap"),
        (lambda: Xform(post=None), "post must be an AffineMap"),
        (lambda: Xform(variations="swirl"), "must be a dict"),
        (lambda: Xform(variations={"swril": 1}), "did you mean 'swirl'"),
        (lambda: Xform(variations={3: 1}), "no variation or parameter is named '3'"),
        (lambda: Xform(variations={"swirl": float("nan")}), "swirl: 'nan' is not a finite"),
        (lambda: Xform(weight=-1), "weight -1 is negative"),
        (lambda: Xform(color="red"), "color: 'red' is not a number"),
        (lambda: Xform(opacity=6), "opacity must be from 0 to 5"),
        (lambda: Xform(xaos=2), "xaos must be a list"),
        (lambda: Xform(xaos=[-1]), "xaos must be from 0"),
        (lambda: Flame([]), "from 1 to 1,024 maps"),
        (lambda: Flame(JULIAN), "a list of Xforms"),
        (lambda: Flame([AffineMap(1, 0, 0, 1)]), "a list of Xforms"),
        (lambda: Flame([JULIAN] * 1025), "at most 1,024 maps"),
        (lambda: Flame([JULIAN], [EYEFISH]), "one Xform or None"),
        (lambda: Flame([Xform(weight=0)]), "every xform has a weight of 0"),
        (lambda: replace(FLAME, colors=[1]), "there are 2 maps, but 1 colors"),
        (lambda: System([JULIAN]), "Flame takes Xforms"),
        (lambda: Flame([JULIAN], colors=3), "colors must be a list"),
        (lambda: Xform(xaos=np.array(3)), "xaos must be a list"),
        (lambda: System(JULIAN.affine), "maps must be a list"),
        (lambda: Scene(FLAME, supersample=99), "supersample must be a whole number from 1 to 8"),
        (lambda: Scene(FLAME, size=(0, 8)), "each side of the size"),
        (lambda: Scene(FLAME, tone="ember"), "tone must come from another scene"),
        (lambda: Scene(JULIAN), "made from a System"),
    ],
)
def test_a_wrong_part_is_named(make, said):
    with pytest.raises(InputError, match=re.escape(said)):
        make()


DEFINITION = """
// A helper, whose comment belongs to no variation.
FUNCTION Real twice(Real x) { return 2.0f * x; }

// Lifts the plane into a cone.
// This line is a note, and no part of the summary.
FULL_VARIATION(cone) {
    ALIAS(Kegel, cone);
    Real slope = rounded(PARAMETER(cone_slope, -0.5));
    DEFAULT_IN(jwildfire, cone_slope, 2);
    DEFAULT_IN(jwildfire, post_cone_slope, 3);

    Real tip = PARAMETER(cone_tip, 1e-3); // Not PARAMETER(this, 1);
    USES_Z;
}
VARIATION(plain) { return point(x, y); }
"""


def test_a_spec_is_read_from_its_definition():
    cone, plain = parse_specs(DEFINITION).values()
    assert (cone.name, cone.summary) == ("cone", "Lifts the plane into a cone.")
    assert (cone.reach, cone.has("USES_Z"), cone.has("SETS_COLOR")) == (Reach.FULL, True, False)
    assert cone.aliases == {"Kegel": "cone"}
    assert cone.defaults_in("flam3") == {"cone_slope": -0.5, "cone_tip": 0.001}
    assert cone.defaults_in("jwildfire") == {"cone_slope": 2, "cone_tip": 0.001}
    assert cone.defaults_in("jwildfire", Phase.POST)["cone_slope"] == 3
    assert (plain.number, plain.reach, plain.parameters, plain.summary) == (1, Reach.PLANE, {}, "")


def test_the_order_of_a_chain_matters_and_that_of_a_sum_does_not():
    def both(*names):
        return {Xform(variations=dict.fromkeys(order, 1)) for order in (names, names[::-1])}

    assert [len(both(f"{it}swirl", f"{it}bubble")) for it in ("pre_", "", "post_")] == [2, 1, 2]


def test_only_a_flame_that_needs_them_takes_full_steps():
    def is_full(**variations):
        return flame_tables(Flame([Xform(variations=variations)])).is_full

    assert not is_full(hemisphere=1, flatten=1, pre_bwraps=1, post_curl=1)
    assert is_full(julia3D=1)
    assert is_full(dc_linear=1)


def test_too_many_memories_are_refused():
    cropping = Xform(variations={"post_smartcrop": 1, "post_smartcrop_cropmode": 2})
    assert (
        flame_tables(Flame([cropping] * 16 + [Xform(variations={"post_smartcrop": 1})])).memories
        == 16
    )
    with pytest.raises(InputError, match="only 16 times"):
        flame_tables(Flame([cropping] * 17))
