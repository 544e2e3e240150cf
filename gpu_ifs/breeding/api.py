"""`random_flame` and `mutate`, and the series of scenes that their commands write."""

import itertools
import re
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import replace

from gpu_ifs.breeding.crossing import check_crossing
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.offspring import Parent
from gpu_ifs.breeding.search import random_scene
from gpu_ifs.breeding.stock import checked_stock
from gpu_ifs.errors import InputError
from gpu_ifs.model.numbers import checked_float
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.settings import checked_seed

DEFAULT_AMOUNT = 0.3


def random_flame(
    seed: int | None = None, *, affine: bool = False, variations: Sequence[str] | None = None
) -> Scene:
    """Return a random flame, with its own camera, palette and exposure.

    Args:
        seed: A whole number. One seed gives one scene, whichever GPU there is. None chooses a
            seed, which the scene's name shows.
        affine: Whether to make an affine system instead.
        variations: The names of the only variations that it may use.

    Raises:
        InputError: A variation is unknown, or those that are listed draw nothing.
    """
    return next(random_scenes(chosen_seed(seed), affine, variations))


def mutate(
    scene: Scene | System,
    other: Scene | System | None = None,
    *,
    seed: int | None = None,
    amount: float = DEFAULT_AMOUNT,
) -> Scene:
    """Return a variant of a scene, or a cross of two.

    It keeps the scene's palette and settings, and its camera as long as that suits.

    Args:
        scene: A Scene, a System or a Flame.
        other: A second parent, from which the cross takes some maps.
        seed: A whole number. One seed gives one scene, whichever GPU there is. None chooses a
            seed, which the scene's name shows.
        amount: How far to move from `scene`: from 0, which returns it as it is, to 1.

    Raises:
        InputError: The amount is out of range, a parent has no picture, or `scene` is a 3D
            affine system and `other` a flame.
    """
    child = next(mutants(scene, other, chosen_seed(seed), amount))
    return child if checked_amount(amount) else as_scene(scene)


def chosen_seed(seed: object) -> int:
    return secrets.randbelow(10**6) if seed is None else checked_seed(seed)


def checked_amount(amount: object) -> float:
    return checked_float(amount, "amount", 0, 1)


def random_scenes(seed: int, affine: bool, variations: object) -> Iterator[Scene]:
    """Return a seed's endless series. Each scene has dice of its own."""
    if affine and variations is not None:
        raise InputError("an affine system has no variations; give only one of the two options")
    stock = checked_stock(variations)
    return (
        _numbered(random_scene(Dice(f"random {seed} {number}"), affine, stock), seed, number)
        for number in itertools.count(1)
    )


def mutants(
    scene: Scene | System, other: Scene | System | None, seed: int, amount: object
) -> Iterator[Scene]:
    """Return a seed's endless series of variants or crosses."""
    share, first = checked_amount(amount), as_scene(scene)
    second = None if other is None else as_scene(other)
    if second:
        check_crossing(first.system, second.system)
    if not share:
        return (_as_child(first, seed, number) for number in itertools.count(1))
    parent, donor = Parent(first), Parent(second) if second else None
    return (
        _as_child(parent.child(Dice(f"mutate {seed} {number}"), share, donor), seed, number)
        for number in itertools.count(1)
    )


def _numbered(scene: Scene, seed: int, number: int) -> Scene:
    return replace(scene, name=f"{scene.name}-{seed}-{number}")


def _as_child(scene: Scene, seed: int, number: int) -> Scene:
    """An earlier generation's mark is dropped, so that names do not grow."""
    stem = re.sub(r"-m\d+-\d+$", "", scene.name)[:40]
    return replace(scene, name=f"{stem}-m{seed}-{number}")
