"""Makes a random scene: chooses a family, and keeps the best of several of its designs."""

from collections.abc import Callable
from functools import partial

from gpu_ifs.breeding import affine_recipes, flame_recipes, free_recipes
from gpu_ifs.breeding.design import Design
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.exposure import exposed
from gpu_ifs.breeding.framing import camera_of, framed
from gpu_ifs.breeding.palettes import random_palette
from gpu_ifs.breeding.stock import Stock
from gpu_ifs.breeding.trial import Trial, View, cloud_of
from gpu_ifs.errors import InputError, quoted_list
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Tone

Recipe = Callable[[Dice], Design]

# Each family's name, its recipe, and how often it is chosen.
_FLAMES: dict[str, tuple[Recipe, float]] = {
    "julian": (flame_recipes.grand_julian, 3),
    "julia": (flame_recipes.julia_set, 1.5),
    "gasket": (flame_recipes.gasket, 1.5),
    "kleinian": (flame_recipes.kleinian, 1),
    "hyperbolic": (flame_recipes.hyperbolic, 1),
    "elliptic": (flame_recipes.elliptic_splits, 1.5),
    "gnarl": (flame_recipes.gnarl, 1),
    "disc": (flame_recipes.disc, 1.5),
    "bipolar": (flame_recipes.bipolar, 1.5),
    "tiling": (flame_recipes.tiling, 1),
    "plastic": (flame_recipes.plastic, 1.5),
}
_FREE = {
    "spiral": (free_recipes.spiral, 2.5),
    "flower": (free_recipes.flower, 1.5),
    "emblem": (free_recipes.emblem, 1),
    "wild": (free_recipes.wild, 1),
}
_AFFINE: dict[str, tuple[Recipe, float]] = {
    "spiral": (affine_recipes.spiral, 3),
    "fern": (affine_recipes.fern, 1),
    "tree": (affine_recipes.tree, 1.5),
    "flake": (affine_recipes.snowflake, 2.5),
    "dragon": (affine_recipes.dragon, 3),
    "crest": (affine_recipes.crest, 2),
    "quilt": (affine_recipes.quilt, 0.7),
}

_DESIGNS, _FAMILIES = 5, 3
_GOOD = 0.6


def random_scene(dice: Dice, affine: bool, stock: Stock) -> Scene:
    """Return a scene that is named after its family."""
    families = _AFFINE if affine else _flame_families(stock)
    found: list[tuple[float, str, Design, Trial]] = []
    for _ in range(_FAMILIES):
        name = dice.weighted({name: often for name, (_, often) in families.items()})
        for _ in range(_DESIGNS):
            design = families[name][0](dice)
            if trial := _trial_of(design):
                found.append((_score(trial), name, design, trial))
        if any(score >= _GOOD for score, *_ in found):
            break
    if not found:
        raise InputError(
            f"no picture can be made of {quoted_list(stock.listed)} alone; "
            "add a variation such as linear"
        )
    _, name, design, trial = max(found, key=lambda each: each[0])
    palette = random_palette(dice, trial)
    tone = exposed(trial, palette) if isinstance(design.system, Flame) else Tone(palette)
    return Scene(design.system, name, camera=camera_of(trial.view), tone=tone)


def _flame_families(stock: Stock) -> dict[str, tuple[Recipe, float]]:
    free: dict[str, tuple[Recipe, float]] = {
        name: (partial(recipe, stock=stock), often)
        for name, (recipe, often) in _FREE.items()
        if name != "spiral" or stock.has("linear")
    }
    return free if stock.listed else _FLAMES | free


def _trial_of(design: Design) -> Trial | None:
    try:
        cloud = cloud_of(design.system)
        if design.span:
            return Trial(cloud, View(design.center or 0, design.span, design.rotate))
        return framed(cloud, design.center, design.rotate)
    except InputError:
        return None


def _score(trial: Trial) -> float:
    return trial.merit * (0.6 + 0.4 * min(trial.color_contrast / 0.5, 1))
