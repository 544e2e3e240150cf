"""Families of flames that are built on particular variations."""

import math

from gpu_ifs.breeding.design import (
    LINEAR,
    Design,
    Families,
    bead,
    edited,
    flame_of,
    inlay,
    julian,
    lens,
    medallion,
    mobius,
    part,
    with_symmetry,
)
from gpu_ifs.breeding.dice import Dice, polar, similarity
from gpu_ifs.breeding.parameters import random_settings
from gpu_ifs.model.xform import Xform

FAMILIES = Families()


@FAMILIES.add("julian", 2)
def grand_julian(dice: Dice) -> Design:
    """Rings of high roots, which a square root copies into ever smaller wreaths."""
    name = dice.pick("julian", "julian", "juliascope")
    turn = dice.pick(dice.angle(), 45 * dice.randrange(8))
    main = similarity(dice.between(0.6, 1.5), turn, dice.offset(0.25, 0.75))
    xforms = [part(julian(1, dice.pick(2, 2, 2, 3), -1, name), main, dice.between(5, 12), 1, 0.25)]
    radius = dice.between(0.2, 0.6)
    for index in range(dice.randint(1, 3)):
        ring = julian(radius, dice.randint(5, 24), dice.pick(-1, -1, -2, 1))
        placed = similarity(1, dice.angle(), dice.offset(0, 0.3))
        xforms.append(part(ring, placed, dice.between(0.7, 1.4), 0.3 * index, 0.85))
        radius *= dice.between(0.55, 0.8)
    xforms.append(bead(dice, radius, dice.between(0.3, 0.7), dice.random()))
    root = lens(julian(1, dice.randint(2, 4), dice.pick(1, 1.5, 2)))
    final = dice.pick(None, None, None, root, root)
    return Design(flame_of(xforms, final), 0)


@FAMILIES.add("julia", 1.2)
def julia_set(dice: Dice) -> Design:
    """A Julia set, whose bays are filled with copies of one medallion."""
    power = dice.pick(2, 2, 3, 3, 4, 5)
    # The fixed point has this multiplier, so c lies near the edge of the Mandelbrot set.
    multiplier = polar(dice.uniform(0.9, 1.08), dice.signed(35, 175))
    fixed = (multiplier / power) ** (1 / (power - 1))
    c = fixed - fixed**power
    root = part(julian(1, power), similarity(1, 0, -c), dice.between(4, 7), 1, 0.25)
    # The bay around 0 is the image of a small circle around c.
    filling = medallion(dice, abs(fixed) * dice.between(0.35, 0.65), 1, dice.randint(3, 8))
    return Design(flame_of([root, *filling]), 0, None, dice.angle())


@FAMILIES.add("gasket", 1.2)
def gasket(dice: Dice) -> Design:
    """Inversions and shifts, which pack circles between circles."""
    step = dice.pick(1, 1, 2**0.5, dice.between(0.9, 1.5))
    turns = dice.pick((90, 90), (90, -90), (180, 90), (90, 0), (60, 120), (dice.angle(), 90))
    inversion = {"spherical": 1.0}
    xforms = [
        part(inversion, similarity(1, turns[0], step), dice.between(2, 4), 1, 0.3),
        part(inversion, similarity(1, turns[1]), dice.between(2, 4), 0.5, 0.2),
    ]
    shift = dice.pick(2, 2, 3, 2 * step) * dice.pick(1, 1j)
    for way in dice.pick((1,), (1, -1), (1, -1)):
        xforms.append(part(LINEAR, similarity(1, 0, way * shift), 0.7, 0.15, 0.5))
    filling = inlay(dice, xforms, 0.1) if dice.chance(0.8) else []
    return Design(flame_of(xforms + filling, _warp(dice, 0.2)))


@FAMILIES.add("apollonian", 0.9)
def apollonian(dice: Dice) -> Design:
    """Inversions in a ring of touching circles, and in the one that they enclose."""
    count = dice.randint(3, 7)
    half = math.pi / count
    inner, slack = 1 - math.sin(half), dice.pick(1, 1, dice.between(0.9, 1))
    circles = [(polar(1, 360 * k / count), math.sin(half) * slack) for k in range(count)]
    xforms = []
    for index, (center, radius) in enumerate([*circles, (0j, inner)]):
        there, back = similarity(1, 0, -center), similarity(1, 0, center)
        mirror = part({"spherical": radius**2}, there, radius, 1 if center else 0.6, 0.35, back)
        xforms.append(edited(mirror, xaos=[1] * index + [0]))  # A second inversion undoes it.
    gap, weight = polar(inner / math.cos(half), 180 / count), dice.between(0.12, 0.25)
    xforms += with_symmetry(medallion(dice, inner * math.tan(half), weight, 6, gap), count)
    shift = dice.pick(0, dice.offset(0.1, 0.5))
    final = lens(mobius(1, shift, shift.conjugate(), 1), similarity(1 / math.cos(half)))
    return Design(flame_of(xforms, final), 0, 2.15, 90)


@FAMILIES.add("poincare", 1)
def hyperbolic(dice: Dice) -> Design:
    """A tiling of the Poincare disc, in which q tiles of p sides meet at each corner."""
    p, q = dice.pick((3, 7), (3, 8), (4, 5), (4, 6), (5, 4), (5, 5), (6, 4), (7, 3), (8, 3), (6, 6))
    inradius = math.acosh(math.cos(math.pi / q) / math.sin(math.pi / p))
    step, radius = math.tanh(inradius), math.tanh(inradius / 2)
    xforms = [
        part(mobius(-1, step, -step, 1), similarity(), 1, 1, dice.between(0.2, 0.4), turn)
        for turn in (similarity(1, 360 * side / p) for side in range(p))
    ]
    xforms += medallion(dice, radius * dice.between(0.9, 1.1), p * dice.between(0.2, 0.4), p)
    shift = dice.offset(0.1, 0.5)
    final = dice.pick(None, lens(mobius(1, shift, shift.conjugate(), 1)))
    if dice.chance(0.3):  # This opens the disc into a band.
        band = lens({"bipolar": 1}, similarity(1, 90 * dice.randrange(4)))
        return Design(flame_of(xforms, band), 0, 1.1)
    return Design(flame_of(xforms, final), 0, 2.15, 90)


@FAMILIES.add("elliptic", 1.1)
def elliptic_splits(dice: Dice) -> Design:
    """Arches on arches: `splits` opens a gap, and `elliptic` bends it round."""
    gap = dice.between(0.6, 1.1)
    splits = {"splits": 1, "splits_x": gap, "splits_y": dice.pick(0, 0, dice.between(0, 0.3))}
    turn = dice.pick(90, 90, -90, 90 + dice.signed(2, 25))
    bend = similarity(dice.between(0.9, 1.6), dice.pick(0, 0, 180, dice.signed(0, 30)))
    xforms = [
        part(splits, similarity(dice.between(0.9, 1.3), turn), 1, 1, dice.between(0.2, 0.5)),
        part({"elliptic": 1}, bend, dice.between(0.8, 1.3), 0.3, dice.between(0.2, 0.4)),
    ]
    if dice.chance(0.75):
        tube = {"cylinder": 1, "pre_blur": 4}
        post = similarity(gap * dice.between(0.3, 0.9), 0, 0, dice.between(0.5, 2))
        xforms.append(part(tube, similarity(0.3), dice.between(0.1, 0.25), 0, 1, post))
    final = _warp(dice, 0.5)
    return Design(flame_of(xforms, final), 0, None if final else dice.between(2.5, 4.5))


@FAMILIES.add("gnarl", 1.3)
def gnarl(dice: Dice) -> Design:
    """Strands that a slight ripple draws out of a seed, over many steps."""
    frequency, height = dice.between(3, 8), dice.between(0.15, 0.5)
    ripple = {"waves2": 1.0}
    for axis in "xy":
        own = frequency * dice.pick(1, dice.between(0.7, 1.4))
        ripple |= {
            f"waves2_freq{axis}": own,
            f"waves2_scale{axis}": dice.pick(-1, 1) * height / own,
        }
    turn = dice.pick(0, 0, 90, 180) + dice.signed(0.5, 4)
    drift = similarity(dice.between(0.985, 0.999), turn, dice.offset(0, 0.05))
    seed = {dice.pick("spherical", "spherical", "bubble", "julia", "eyefish"): dice.between(0.5, 2)}
    xforms = [
        part(ripple, drift, dice.between(20, 45), 1, dice.between(0.02, 0.04)),
        part(seed, similarity(1, dice.angle(), dice.offset(0, 1)), 1, 0, 0.9),
    ]
    return Design(flame_of(xforms))


@FAMILIES.add("disc", 1.2)
def disc(dice: Dice) -> Design:
    """Fans and feathers, from a ring that `disc` unrolls again and again."""
    placed = similarity(dice.between(0.7, 1.4), dice.angle(), dice.offset(0, 0.6))
    ring = julian(dice.between(0.6, 1.3), dice.randint(12, 60), dice.pick(-1, 1, -2))
    xforms = [
        part({"disc": dice.between(0.7, 1.2)}, placed, dice.between(2, 5), 1, 0.3),
        part(ring, similarity(1, dice.angle(), dice.offset(0, 0.4)), 1, 0, 0.8),
    ]
    if dice.chance(0.5):
        whirl = similarity(dice.between(0.75, 0.92), dice.angle())
        xforms.append(part(LINEAR, whirl, dice.between(1, 4), 0.5, 0.2))
    final = dice.pick(None, lens(julian(1, dice.randint(2, 6), dice.pick(1, -1))))
    return Design(flame_of(xforms, final), 0 if final else None)


@FAMILIES.add("bipolar", 0.8)
def bipolar(dice: Dice) -> Design:
    """Chains of lenses, from `bipolar` and a `loonie` or another bulge."""
    square = similarity(dice.between(0.6, 1.6), 90 * dice.randrange(4))
    bulge = {dice.pick("loonie", "loonie", "spherical", "eyefish"): dice.between(0.5, 1)}
    turned = similarity(dice.between(0.8, 1.6), 90 * dice.randrange(4))
    xforms = [part({"bipolar": 1}, square, dice.between(1, 3), 1, 0.35)]
    xforms.append(part(bulge, turned, dice.between(0.2, 0.8), 0.5, 0.5))
    # These stack up copies of the band that `bipolar` fills.
    xforms += [part(LINEAR, similarity(1, 0, way), 0.4, 0.3, 0.4) for way in (2j, -2j)]
    xforms += medallion(dice, dice.between(0.3, 0.8), 0.6, dice.pick(4, 6, 8))
    return Design(flame_of(xforms, _warp(dice, 0.5)), 0)


@FAMILIES.add("tiling", 1)
def tiling(dice: Dice) -> Design:
    """A rosette that is repeated over a lattice, and seen flat or through a lens."""
    order = dice.pick(4, 6)
    steps = (similarity(1, 0, polar(2, 360 * way / order)) for way in range(order))
    xforms = [part(LINEAR, step, 1, 0.5, 0.05) for step in steps]
    rosette = julian(dice.between(0.6, 1.1), order // dice.pick(1, 1, 2), dice.signed(0.4, 1))
    placed = similarity(dice.between(0.4, 1), 90 * dice.randrange(4), dice.pick(0, 0.5, 1))
    xforms.append(part(rosette, placed, order * 0.2, 1, 0.6))
    xforms.append(bead(dice, dice.between(0.3, 0.8), order * 0.08, 0))
    if dice.chance(0.55):
        return Design(flame_of(xforms), 0, dice.between(3.5, 5.5), dice.pick(0, 45, 30))
    name = dice.pick("eyefish", "bubble", "julia")
    placed = similarity(dice.between(0.3, 0.6), dice.angle(), dice.pick(0, dice.offset(0.2, 0.6)))
    return Design(flame_of(xforms, lens({name: 1}, placed)), 0)


@FAMILIES.add("plastic", 1.2)
def plastic(dice: Dice) -> Design:
    """Two inversions that spiral into each other, with a little blur for a gloss."""
    xforms = [
        part(
            {"spherical": dice.between(0.6, 1.4), "linear": dice.pick(0, 0, dice.signed(0, 0.2))},
            similarity(1, dice.angle(), dice.offset(0.4, 1.3), dice.pick(1, -1)),
            weight,
            color,
            speed,
        )
        for weight, color, speed in ((dice.between(3, 8), 1, 0.15), (1, 0.3, 0.6))
    ]
    return Design(flame_of(xforms + inlay(dice, xforms, 0.08), _warp(dice, 0.15)))


@FAMILIES.add("rings", 1)
def rings(dice: Dice) -> Design:
    """A root that `rings2` cuts into bands, and slides over each other."""
    bands = {"rings2": 1, "rings2_val": dice.between(0.5, 1.1)}
    turned = similarity(dice.between(0.9, 1.15), dice.angle(), dice.pick(0, dice.offset(0, 0.12)))
    root = julian(dice.between(0.8, 1.6), dice.randint(2, 6), dice.pick(-1, -1, 1))
    placed = similarity(dice.between(0.6, 1.4), dice.angle(), dice.offset(0.3, 1))
    xforms = [part(bands, turned, dice.between(1.5, 5), 1, 0.3), part(root, placed, 1, 0, 0.7)]
    return Design(flame_of(xforms), 0)


@FAMILIES.add("crystal", 0.7)
def crystal(dice: Dice) -> Design:
    """Facets, from `ngon`, which inverts in a polygon instead of a circle."""
    sides = dice.pick(3, 4, 4, 5, 6, 6)
    facets = {"ngon": dice.between(0.5, 1.1), "ngon_sides": sides, "ngon_power": 2}
    facets |= {"ngon_circle": 1, "ngon_corners": dice.pick(1, 1, dice.between(1, 3))}
    turn = 180 / sides * dice.randrange(2 * sides)
    mirror = part(facets, similarity(1, turn, dice.pick(0, 0, 1)), dice.between(1, 2), 1, 0.4)
    size, reach = dice.between(0.3, 0.6), dice.between(0.8, 1.6)
    copy = part(LINEAR, similarity(size, dice.pick(0, 180), reach), 1 / sides, 0, 0.5)
    return Design(flame_of([mirror, *with_symmetry([copy], sides)]), 0, None, 90)


@FAMILIES.add("whirl", 1.2)
def whirl(dice: Dice) -> Design:
    """Spirals on spirals, from a Moebius map with two poles or from a complex power."""
    if dice.chance(0.5):
        # This map is a turn by `factor`, once the poles 1 and -1 are sent to 0 and infinity.
        factor = polar(dice.uniform(0.85, 0.95), dice.signed(15, 140))
        twist = mobius(1 + factor, 1 - factor, 1 - factor, 1 + factor)
        back = mobius(1 + factor, factor - 1, factor - 1, 1 + factor)
        xforms = [
            edited(part(twist, weight=8, color=1, speed=0.12), xaos=(1, 0)),
            edited(part(back, weight=8, color=0.6, speed=0.12), xaos=(0, 1)),
        ]
        size = dice.between(0.2, 0.45)
        copy = {dice.pick("eyefish", "bubble", "julia", "spherical"): size}
        xforms.append(part(copy, similarity(dice.between(0.5, 1.5), dice.angle()), 1, 0, 0.8))
        return Design(flame_of(xforms), 0, dice.between(3, 4), dice.signed(10, 45))
    power = {"cpow": 1, "cpow_r": dice.signed(0.8, 1.2), "cpow_i": dice.signed(0.2, 0.9)}
    placed = similarity(dice.between(0.8, 1.4), dice.angle(), dice.offset(0.4, 1.1))
    xforms = [part(power | {"cpow_power": dice.randint(2, 4)}, placed, 1, 1, 0.3)]
    return Design(flame_of(xforms + medallion(dice, dice.between(0.25, 0.5), 0.2, 6)), 0)


def _warp(dice: Dice, chance: float) -> Xform | None:
    """Return a final xform that folds a wide pattern into a round one, or sometimes None."""
    if not dice.chance(chance):
        return None
    if dice.chance(0.55):
        name = dice.pick("julian", "juliascope")
        return lens(julian(1, dice.randint(2, 6), dice.pick(1, -1), name))
    return lens(random_settings(dice, dice.pick("eyefish", "spherical", "bubble", "curl")))
