"""What a recipe returns, and the parts that several recipes use."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from gpu_ifs.breeding.dice import Dice, similarity, tidied
from gpu_ifs.breeding.framing import widest_gap
from gpu_ifs.breeding.stock import dialect_for
from gpu_ifs.breeding.trial import cloud_of
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.system import System
from gpu_ifs.model.xform import Xform

Record = TypeVar("Record", Xform, Flame)

LINEAR = {"linear": 1.0}


class Design(NamedTuple):
    """A system, and what its recipe knows of the view. The rest is fitted."""

    system: System
    center: complex | None = None
    span: float | None = None
    rotate: float = 0.0


class Family(NamedTuple):
    """A kind of picture. Its recipe takes Dice, and a free recipe also takes a Stock."""

    name: str
    recipe: Callable[..., Design]
    frequency: float


class Families(list[Family]):
    """The families of one module."""

    def add(self, name: str, frequency: float) -> Callable[[Callable[..., Design]], None]:
        """Return a decorator that lists a recipe."""
        return lambda recipe: self.append(Family(name, recipe, frequency))


def part(
    variations: Mapping[str, float],
    affine: AffineMap = IDENTITY,
    weight: float = 1.0,
    color: float = 0.0,
    speed: float = 0.5,
    post: AffineMap = IDENTITY,
) -> Xform:
    rounded = {name: round(value, 6) for name, value in variations.items()}
    share, place, pace = (round(each, 4) for each in (weight, color, speed))
    return Xform(affine, rounded, weight=share, color=place, color_speed=pace, post=post)


def edited(record: Record, **changes: Any) -> Record:
    """Return a changed Xform or Flame. Their constructors take more types than their fields."""
    return replace(record, **changes)


def flame_of(xforms: Sequence[Xform], final: Xform | None = None) -> Flame:
    names = (name for each in (*xforms, final) if each for name in each.variations)
    return Flame(xforms, final, dialect=dialect_for(names))


def lens(
    variations: Mapping[str, float], affine: AffineMap = IDENTITY, post: AffineMap = IDENTITY
) -> Xform:
    """Return a final xform, which leaves the colours alone."""
    return part(variations, affine, speed=0, post=post)


def julian(weight: float, power: int, dist: float = 1, name: str = "julian") -> dict[str, float]:
    return {name: weight, f"{name}_power": power, f"{name}_dist": dist}


def mobius(a: complex, b: complex, c: complex, d: complex) -> dict[str, float]:
    """Return the variation that takes z to (az + b) / (cz + d), for a plane with y up."""
    settings = {"mobius": 1.0}
    for name, value in zip("abcd", (a, b, c, d), strict=True):
        settings |= {f"mobius_re_{name}": value.real, f"mobius_im_{name}": -value.imag}
    return settings


def bead(dice: Dice, radius: float, weight: float, color: float, center: complex = 0) -> Xform:
    """Return an xform that draws a round solid, which the others then copy."""
    kind, post = dice.random(), similarity(radius, 0, center)
    if kind < 0.55:  # A ball with a bright rim.
        variations = {"bubble": 1, "pre_blur": dice.between(1.5, 4)}
    elif kind < 0.85:  # A glass ball, which shows the whole picture.
        return part({"bubble": 1}, similarity(dice.between(1.2, 3)), weight, color, 0.6, post)
    else:
        variations = {"blur": 1}
    return part(variations, similarity(0.5, 0, dice.offset(0, 1.5)), weight, color, 0.9, post)


def inlay(dice: Dice, xforms: Sequence[Xform], share: float) -> list[Xform]:
    """Return a bead or a rosette that fits a wide gap in what these xforms draw."""
    center, radius = widest_gap(cloud_of(flame_of(xforms)), dice)
    weight = share * float(sum(each.weight for each in xforms))
    return medallion(dice, min(radius, 0.5), weight, dice.randint(4, 9), center)


def medallion(
    dice: Dice, radius: float, weight: float, order: int, center: complex = 0
) -> list[Xform]:
    """Return xforms that fill a circle: with a bead, or with a wreath of this order around one."""
    if dice.chance(0.4):
        return [bead(dice, radius, weight, 0, center)]
    wreath = julian(1, order, dice.signed(0.8, 2))
    placed, post = similarity(1, 0, dice.offset(0, 0.6)), similarity(0.8 * radius, 0, center)
    return [
        part(wreath, placed, weight, 0, 0.7, post),
        bead(dice, radius * dice.between(0.3, 0.55), weight / 4, 0.4, center),
    ]


def with_symmetry(xforms: Sequence[Xform], order: int) -> list[Xform]:
    """Return copies of the xforms, turned about the origin. A negative order also mirrors them."""
    turns = [similarity(1, 360 * step / abs(order)) for step in range(abs(order))]
    if order < 0:
        turns += [turn @ AffineMap(-1, 0, 0, 1) for turn in turns]
    return [replace(each, post=tidied(turn @ each.post)) for each in xforms for turn in turns]
