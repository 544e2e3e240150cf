"""Mutants and crosses of each kind of scene."""

from dataclasses import replace

import numpy as np
import pytest

import gpu_ifs
from gpu_ifs import AffineMap, Flame, InputError, System, Xform, load, mutate
from gpu_ifs.breeding.design import with_symmetry

LINKED = Flame(
    [
        Xform(AffineMap(0.8, 0, 0, 0.8, 0.3, 0), {"julian": 1, "julian_power": 5}, xaos=[0, 1, 2]),
        Xform(variations={"bubble": 0.4}, post=AffineMap(1.2, 0, 0, 1.2), opacity=0),
        Xform(AffineMap(0.5, 0.2, -0.2, 0.5, 0.6, 0.1)),
    ],
    final=Xform(variations={"eyefish": 1}),
)


def coefficients(scene):
    return np.array([each.coefficients for each in scene.system.maps], float)


@pytest.mark.parametrize("name", ["fern", "tetrahedron", "bloom"])
def test_a_mutant_is_a_new_system_of_the_same_kind_in_the_same_colours(name):
    parent = load(name)
    child = mutate(parent, seed=1, amount=1)
    assert type(child.system) is type(parent.system)
    assert child.system != parent.system
    assert child.tone.palette == parent.tone.palette
    assert child.name == f"{name}-m1-1"


def test_the_seed_fixes_the_mutant_and_names_do_not_grow():
    child = mutate(load("dragon"), seed=1)
    assert child == mutate(load("dragon"), seed=1)
    assert child.system != mutate(load("dragon"), seed=2).system
    assert mutate(child, seed=3).name == "dragon-m3-1"


def test_the_amount_sets_how_far_a_mutant_moves():
    parent = load("sierpinski")
    assert mutate(parent, amount=0) == parent
    near, far = (
        abs(coefficients(mutate(parent, seed=1, amount=amount)) - coefficients(parent)).mean()
        for amount in (0.05, 1)
    )
    assert 0 < 5 * near < far


def test_a_mutant_keeps_xaos_hidden_xforms_the_final_and_whole_powers():
    child = mutate(LINKED, seed=4, amount=1).system
    assert [(it.xaos, it.opacity) for it in child.xforms] == [
        (it.xaos, it.opacity) for it in LINKED.xforms
    ]
    assert "eyefish" in child.final.variations
    assert child.xforms[0].variations["julian_power"] in (4, 5, 6)


def test_copies_under_a_symmetry_change_alike():
    petal = Xform(AffineMap(0.7, 0, 0, 0.7, 0.4, 0.2), {"spherical": 0.5})
    child = mutate(Flame(with_symmetry([petal], 5)), seed=1).system
    assert len({(each.affine, each.variations, each.weight) for each in child.xforms}) == 1
    assert child.xforms[0].affine != petal.affine


def test_a_mutant_that_leaves_its_parents_frame_gets_a_new_one():
    parent = load("sierpinski").with_settings({"camera.center": [0.5, 0.43], "camera.span": 0.9})
    child = mutate(parent, seed=2, amount=1)
    picture = gpu_ifs.render(child, size=(64, 36), spp=20, backend="cpu")
    assert child.camera != parent.camera
    assert picture.density[[0, -1]].sum() < 0.01 * picture.density.sum()


@pytest.mark.parametrize("names", [("fern", "bloom"), ("bloom", "tetrahedron")], ids=str)
def test_a_cross_with_a_flame_has_variations_of_both_parents(names):
    child = mutate(*map(load, names), seed=1).system
    used = {name for each in child.xforms for name in each.variations}
    assert {"linear", "julian"} <= used


@pytest.mark.parametrize("names", [("dragon", "tetrahedron"), ("tetrahedron", "fern")], ids=str)
def test_a_cross_of_affine_systems_has_the_first_ones_kind(names):
    first, second = map(load, names)
    child = mutate(first, second, seed=1).system
    assert (type(child), len(child.maps)) == (type(first.system), len(first.system.maps))
    assert child != first.system


def test_crosses_of_two_flames_differ_in_shape():
    parent = replace(load("bloom"), system=LINKED)
    children = [mutate(parent, load("julia"), seed=seed).system for seed in range(3)]
    assert len({tuple(each.post for each in child.xforms) for child in children}) == 3


@pytest.mark.parametrize(
    ("parents", "amount", "message"),
    [
        ([load("fern")], 1.5, "amount must be from 0 to 1"),
        ([load("tetrahedron"), load("bloom")], 0.3, "give the flame first"),
        ([System([AffineMap(0.5, 0, 0, 0.5)])], 0.3, "only a point"),
        (["fern"], 0.3, "Scene"),
    ],
)
def test_what_cannot_be_bred_is_refused(parents, amount, message):
    with pytest.raises(InputError, match=message):
        mutate(*parents, amount=amount)
