"""Families of flames that can be made of any variations."""

from gpu_ifs.breeding.design import Design, Families, bead, edited, flame_of, part, with_symmetry
from gpu_ifs.breeding.dice import Dice, similarity
from gpu_ifs.breeding.stock import Stock
from gpu_ifs.model.xform import Xform

FAMILIES = Families()


@FAMILIES.add("spiral", 2.5)
def spiral(dice: Dice, stock: Stock) -> Design:
    """A slow turn inwards, which repeats whatever the other xforms draw."""
    arms = dice.pick(1, 1, 2, 3, 4, 5, 2.618)
    turn = 360 / arms + dice.signed(12, 45) / arms
    scale = 1 - dice.between(0.05, 0.12) / arms**0.6
    whirl = part({"linear": 1}, similarity(scale, turn), 0.8 / (1 - scale), 1, 1.3 * (1 - scale))
    size = dice.between(0.2, 0.5)
    placed = similarity(dice.between(0.7, 2), dice.angle(), dice.offset(0, 0.6))
    motif = part(stock.blend(dice), placed, 1, 0, 0.7, similarity(size, dice.angle(), 1))
    xforms = [whirl, motif]
    if not stock.listed and dice.chance(0.5):
        xforms.append(bead(dice, size * dice.between(0.3, 0.6), 0.25, 0.3, 1))
    return Design(flame_of(xforms), 0 if arms > 1 else None)


@FAMILIES.add("flower", 1.6)
def flower(dice: Dice, stock: Stock) -> Design:
    """A few xforms under the symmetry of a rosette."""
    order = dice.pick(3, 5, 5, 6, 6, 7, 8, -3, -4, -5, -6)
    xforms = [
        edited(each, post=similarity(dice.between(0.3, 0.7), dice.angle(), dice.offset(0.3, 1)))
        for each in _loose_xforms(dice, stock, 2)
    ]
    return Design(flame_of(with_symmetry(xforms, order)), 0)


@FAMILIES.add("emblem", 0.8)
def emblem(dice: Dice, stock: Stock) -> Design:
    """A few xforms and their mirror images."""
    xforms = _loose_xforms(dice, stock, dice.pick(2, 2, 3))
    return Design(flame_of(with_symmetry(xforms, dice.pick(-1, -1, -2))))


@FAMILIES.add("wild", 0.6)
def wild(dice: Dice, stock: Stock) -> Design:
    """A few xforms with no plan, one of which is taken far more often than the rest."""
    first, *rest = _loose_xforms(dice, stock, dice.pick(2, 2, 3))
    first = edited(first, weight=dice.between(2, 6), color_speed=0.25)
    final = part(stock.blend(dice), speed=0) if dice.chance(0.3) else None
    return Design(flame_of([first, *rest], final))


def _loose_xforms(dice: Dice, stock: Stock, count: int) -> list[Xform]:
    xforms = []
    for index in range(count):
        squash = dice.pick(1, 1, -1, dice.between(0.6, 1))
        placed = similarity(dice.between(0.5, 1.4), dice.angle(), dice.offset(0.1, 1.1), squash)
        post = similarity(1, 0, dice.pick(0, dice.offset(0.2, 0.9)))
        variations = stock.blend(dice, dice.between(0.5, 1.1))
        xforms.append(
            part(variations, placed, dice.between(0.6, 1.4), index / (count - 1), 0.5, post)
        )
    return xforms
