"""Makes a random scene: chooses a family, and keeps the best of several of its designs."""

from contextlib import suppress
from functools import partial

from gpu_ifs.breeding import affine_recipes, flame_recipes, free_recipes
from gpu_ifs.breeding.design import Design, Family
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.exposure import exposed
from gpu_ifs.breeding.framing import camera_of, framed, framed_whole
from gpu_ifs.breeding.palettes import random_palette
from gpu_ifs.breeding.stock import Stock
from gpu_ifs.breeding.trial import SIDE, Trial, View, cloud_of
from gpu_ifs.errors import InputError, quoted_list
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Tone

_DESIGNS = 6, 4, 4  # How many are tried of a first family, and of the next if none was good.
_GOOD, _EXCELLENT = 0.8, 1.1


def random_scene(dice: Dice, affine: bool, stock: Stock) -> Scene:
    """Return a scene that is named after its family."""
    families = affine_recipes.FAMILIES if affine else _flame_families(stock)
    found: list[tuple[float, str, Design, Trial]] = []
    for designs in _DESIGNS:
        name, recipe, _ = dice.choices(families, [each.frequency for each in families])[0]
        for _ in range(designs):
            with suppress(InputError):
                trial = _trial_of(design := recipe(dice))
                found.append((score := (_lace if affine else _score)(trial), name, design, trial))
                if score >= _EXCELLENT:
                    break
        if any(score >= _GOOD for score, *_ in found):
            break
    if not found:
        raise InputError(
            f"no picture can be made of {quoted_list(stock.listed)} alone; "
            "add a variation such as linear"
        )
    _, name, design, trial = max(found, key=lambda each: each[0])
    palette = random_palette(dice, trial)
    tone = (
        exposed(trial, palette)
        if isinstance(design.system, Flame)
        else Tone(palette, brightness=1.6)
    )
    return Scene(design.system, name, camera=camera_of(trial.view), tone=tone)


def _flame_families(stock: Stock) -> list[Family]:
    free = [
        each._replace(recipe=partial(each.recipe, stock=stock))
        for each in free_recipes.FAMILIES
        if each.name != "spiral" or stock.has("linear")
    ]
    return free if stock.listed else flame_recipes.FAMILIES + free


def _trial_of(design: Design) -> Trial:
    cloud = cloud_of(design.system)
    if design.span:
        return Trial(cloud, View(design.center or 0, design.span, design.rotate))
    if not isinstance(design.system, Flame):
        return framed_whole(cloud, design.rotate)
    return framed(cloud, design.center, design.rotate)


def _lace(trial: Trial) -> float:
    """An affine system is seldom foggy, but may be a solid blot or a thin dust."""
    return min(trial.detail / 0.18, 1.15) * min(trial.coverage / 0.27, 1)


def _score(trial: Trial) -> float:
    """Beside merit, a picture needs colours that stay apart, and something in its middle."""
    colorful = 0.6 + 0.4 * min(trial.color_contrast / 0.6, 1)
    middle = trial.picture[SIDE // 3 : -SIDE // 3, SIDE // 3 : -SIDE // 3]
    return trial.merit * colorful * (0.7 + 0.3 * min(float(middle.mean()) / 0.2, 1))
