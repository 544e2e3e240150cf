"""Families of affine systems."""

from collections.abc import Sequence

from gpu_ifs.breeding.design import Design, Families
from gpu_ifs.breeding.dice import Dice, polar, similarity, tidied
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.system import System, moran_root

_MIRROR = AffineMap(-1, 0, 0, 1)

FAMILIES = Families()


@FAMILIES.add("spiral", 3)
def spiral(dice: Dice) -> Design:
    """A slow turn inwards, with one or two small copies on its rim."""
    arms = dice.pick(1, 1, 2, 3, 4, 5, 2.618)
    scale = 1 - dice.between(0.06, 0.14) / arms**0.6
    maps = [similarity(scale, 360 / arms + dice.signed(14, 50) / arms)]
    count = dice.pick(1, 1, 2)
    size = ((1 - scale**1.65) / count) ** (1 / 1.65) * dice.between(0.85, 1.1)
    maps += [similarity(size, dice.angle(), polar(1, 180 * k)) for k in range(count)]
    return _design(maps, [1, 0, 0.3][: len(maps)])


@FAMILIES.add("fern", 1)
def fern(dice: Dice) -> Design:
    """A frond that repeats along a stem, with a leaflet on each side."""
    scale, spread = dice.between(0.76, 0.87), dice.between(35, 75)
    size, squash = dice.between(0.28, 0.38), dice.between(0.55, 0.95)
    maps = [similarity(scale, dice.signed(1, 9), 1j, 1)]
    for side, height in ((1, dice.between(0.7, 1)), (-1, dice.between(0.3, 1))):
        narrowed = AffineMap(squash * dice.pick(1, side), 0, 0, 1)
        maps.append(tidied(similarity(size, side * spread, height * 1j) @ narrowed))
    maps.append(AffineMap(0.01, 0, 0, round(1.05 - scale, 4)))
    return _design(maps, [1, 0.35, 0.1, 0], dice.signed(0, 35))


@FAMILIES.add("tree", 1.5)
def tree(dice: Dice) -> Design:
    """A trunk, with a smaller tree on each branch."""
    count, spread = dice.pick(2, 3, 3, 4), dice.between(22, 55)
    maps = []
    for index in range(count):
        lean = spread * (2 * index / (count - 1) - 1) + dice.signed(0, 14)
        size = dice.between(0.85, 1.08) * count ** (-1 / 1.8)
        height = 1 if abs(lean) < 25 else dice.between(0.6, 1)
        maps.append(tidied(similarity(size, lean, height * 1j) @ dice.pick(similarity(), _MIRROR)))
    maps += [AffineMap(0.04, 0, 0, 0.38), AffineMap(0.04, 0, 0, -0.38, 0, 1)]
    return _design(maps, [*(0.4 + 0.6 * k / (count - 1) for k in range(count)), 0, 0])


@FAMILIES.add("flake", 2.5)
def snowflake(dice: Dice) -> Design:
    """A ring of equal copies, and often one more in the middle."""
    order, middle = (
        dice.pick(3, 5, 5, 6, 6, 7, 8),
        dice.pick(0, dice.between(0.35, 0.8), dice.between(0.5, 0.8)),
    )
    dimension = dice.between(1.55, 1.85)
    size = ((1 - middle**dimension) / order) ** (1 / dimension)
    twist = dice.pick(0, 180, dice.angle())
    petal = similarity(size, twist, 1, dice.pick(1, 1, dice.between(0.55, 0.9)))
    maps = [tidied(similarity(1, 90 + 360 * k / order) @ petal) for k in range(order)]
    if not middle:
        return _design(maps)
    maps.append(similarity(middle, dice.pick(0, 180 / order, 180 / order, dice.angle())))
    return _design(maps, [0] * order + [1])


@FAMILIES.add("dragon", 3)
def dragon(dice: Dice) -> Design:
    """Two or three turned copies that nearly fill the plane between them."""
    count, dimension = dice.pick(2, 2, 3), dice.between(1.55, 1.9)
    shares = [dice.between(0.2, 1) ** 2 for _ in range(count)]
    sizes = [(share / sum(shares)) ** (1 / dimension) for share in shares]
    maps = [
        similarity(size, dice.angle(), polar(1, 360 * k / count), dice.pick(1, 1, 1, -1))
        for k, size in enumerate(sizes)
    ]
    return _design(maps)


@FAMILIES.add("crest", 2)
def crest(dice: Dice) -> Design:
    """Copies in mirrored pairs, about one on the axis."""
    middle, pairs = dice.between(0.45, 0.8), dice.pick(1, 1, 2)
    maps = [similarity(middle, dice.pick(0, 0, 180), dice.between(0.3, 1) * 1j)]
    for _ in range(pairs):
        size = ((1 - middle**1.75) / (2 * pairs)) ** (1 / 1.75) * dice.between(0.9, 1.1)
        wing = similarity(size, dice.angle(), dice.offset(0.6, 1.2), dice.between(0.7, 1.1))
        maps += [wing, _MIRROR @ wing]
    return _design(maps, [1, 0, 0, 0.45, 0.45][: len(maps)])


@FAMILIES.add("quilt", 0.7)
def quilt(dice: Dice) -> Design:
    """Some cells of a grid, with all the symmetries of a square."""
    side = dice.pick(4, 5, 5, 6, 7)
    places = [k - (side - 1) / 2 for k in range(side)]
    eighth = [(x, y) for x in places for y in places if 0 <= y <= x]
    chosen = dice.sample(eighth, round(len(eighth) * 0.65))
    maps, colors = [], []
    for index, (x, y) in enumerate(chosen):
        size, turn = dice.pick((1, 0), (1, 0), (0.707, 45), (1.2, 45))
        cells = dict.fromkeys(complex(x, way * y) * 1j**k for way in (1, -1) for k in range(4))
        maps += [similarity(size / side, turn, cell) for cell in cells]
        colors += [round(index / (len(chosen) - 1), 4)] * len(cells)
    return _design(maps, colors, dice.pick(0, 0, 45))


def _design(
    maps: Sequence[AffineMap], colors: Sequence[float] | None = None, rotate: float = 0
) -> Design:
    """Weigh the maps so that the attractor is evenly lit."""
    sizes = [
        (big * max(small, big / 8)) ** 0.5 for big, small in (it.singular_values for it in maps)
    ]
    dimension = min(moran_root(min(size, 0.99) for size in sizes), 2)
    total = sum(size**dimension for size in sizes)
    weights = [round(size**dimension / total, 4) for size in sizes]
    return Design(System(maps, weights, colors=colors), rotate=rotate)
