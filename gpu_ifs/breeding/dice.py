"""The random choices that breeding makes."""

import math
import random
from typing import TypeVar

from gpu_ifs.model.affine import AffineMap

Item = TypeVar("Item")


class Dice(random.Random):
    """A seeded source of short decimals, which keep a saved scene readable."""

    def fork(self) -> "Dice":
        """Return dice whose later use does not disturb these."""
        return Dice(self.getrandbits(64))

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def between(self, low: float, high: float) -> float:
        return short(self.uniform(low, high))

    def signed(self, low: float, high: float) -> float:
        """Return a number of either sign whose size lies in the range."""
        return self.pick(-1, 1) * self.between(low, high)

    def pick(self, *items: Item) -> Item:
        return self.choice(items)

    def angle(self) -> float:
        return self.between(-180, 180)

    def offset(self, low: float, high: float) -> complex:
        """Return a point in any direction, whose distance from the origin lies in the range."""
        return polar(self.uniform(low, high), self.angle())


def short(value: float) -> float:
    """Round to five significant digits."""
    return float(f"{value:.5g}")


def polar(length: float, degrees: float) -> complex:
    angle = math.radians(degrees)
    return length * complex(math.cos(angle), math.sin(angle))


def similarity(
    scale: float = 1, degrees: float = 0, offset: complex = 0, squash: float = 1
) -> AffineMap:
    """Return the map that multiplies y by `squash`, and then scales, turns and moves."""
    x_axis = polar(scale, degrees)
    y_axis = x_axis * 1j * squash
    numbers = x_axis.real, y_axis.real, x_axis.imag, y_axis.imag, offset.real, offset.imag
    return AffineMap(*(round(each, 6) for each in numbers))


def tidied(affine: AffineMap) -> AffineMap:
    """Return a product of maps with its coefficients cut to six decimals."""
    return AffineMap(*(round(each, 6) for each in affine.coefficients))
