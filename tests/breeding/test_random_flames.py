"""Random scenes are sound pictures, and a trial tells those from the rest."""

import numpy as np
import pytest

import gpu_ifs
from gpu_ifs import AffineMap, Flame, InputError, Xform
from gpu_ifs.breeding import affine_recipes, flame_recipes, free_recipes
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.framing import framed
from gpu_ifs.breeding.stock import Stock
from gpu_ifs.breeding.trial import Trial, View, cloud_of
from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.model.variations import terms_of


def variations_of(flame):
    xforms = filter(None, [*flame.xforms, flame.final])
    return {term.name for each in xforms for term in terms_of(each.variations)}


@pytest.mark.parametrize(("seed", "affine"), [(2, False), (8, False), (11, False), (2, True)])
def test_a_random_scene_is_framed_exposed_and_coloured(seed, affine):
    scene = gpu_ifs.random_flame(seed, affine=affine)
    picture = gpu_ifs.render(scene, size=(96, 96), spp=40, backend="cpu")
    rgb = picture.pixels[..., :3].astype(int)
    lit = rgb[rgb.max(axis=2) > 30]
    assert isinstance(scene.system, Flame) is not affine
    assert picture.plotted / picture.samples > (0.99 if affine else 0.4)
    assert len(lit) > 0.15 * 96**2
    assert np.quantile(lit.max(axis=1), 0.95) > 140
    assert (lit.min(axis=1) > 240).mean() < 0.05
    assert np.median(np.ptp(lit, axis=1)) > 20


def test_the_name_gives_the_seed_that_makes_the_scene_again(monkeypatch):
    monkeypatch.setattr("secrets.randbelow", lambda limit: 9)
    scene = gpu_ifs.random_flame()
    assert scene.name.endswith("-9-1")
    assert scene == gpu_ifs.random_flame(9)
    assert scene.system != gpu_ifs.random_flame(6).system


def test_a_trial_prefers_a_fractal_to_fog_a_speck_and_an_empty_view():
    fog = cloud_of(Flame([Xform(variations={"gaussian_blur": 1})]))
    fractal = cloud_of(gpu_ifs.load("sierpinski").system)
    fitted = framed(fractal)
    center, span = fitted.view.center, fitted.view.span
    assert fitted.merit > 0.7
    assert framed(fog).merit < 0.25
    assert Trial(fractal, View(center, 12 * span)).merit < 0.05
    assert Trial(fractal, View(center + 9 * span, span)).merit == 0


def test_a_system_that_draws_a_point_cannot_be_framed():
    with pytest.raises(InputError, match="only a point"):
        framed(cloud_of(Flame([Xform(AffineMap(0, 0, 0, 0, 1, 1), {"bubble": 1})])))


def test_every_family_of_flames_keeps_to_flam3s_variations():
    dice = Dice(1)
    designs = [each.recipe(dice) for each in flame_recipes.FAMILIES]
    designs += [each.recipe(dice, Stock()) for each in free_recipes.FAMILIES for _ in range(10)]
    assert {each.system.dialect for each in designs} == {"flam3"}
    assert set().union(*(variations_of(each.system) for each in designs)) <= set(FLAM3_VARIATIONS)


@pytest.mark.parametrize("family", affine_recipes.FAMILIES, ids=lambda each: each.name)
def test_every_affine_family_contracts(family):
    assert all(family.recipe(Dice(seed)).system.contractivity < 1 for seed in range(10))


def test_only_the_listed_variations_are_used(tmp_path):
    names = ["julia3D", "hemisphere", "bubble"]
    scene = gpu_ifs.random_flame(4, variations=names)
    gpu_ifs.save(scene, tmp_path / "a.flame")
    assert variations_of(scene.system) <= set(names)
    assert variations_of(gpu_ifs.load(tmp_path / "a.flame").system) == variations_of(scene.system)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"variations": ["julain"]}, "did you mean 'julian'"),
        ({"variations": ["julian_power"]}, "is a parameter"),
        ({"variations": []}, "is empty"),
        ({"variations": 3}, "must be a list"),
        ({"variations": ["linear"], "affine": True}, "has no variations"),
    ],
)
def test_wrong_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gpu_ifs.random_flame(**options)
