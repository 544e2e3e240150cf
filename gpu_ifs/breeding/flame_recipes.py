"""Families of flames that are built on particular variations."""

import cmath
import math

from gpu_ifs.breeding.design import LINEAR, Design, bead, flame_of, julian, lens, mobius, part
from gpu_ifs.breeding.dice import Dice, polar, similarity
from gpu_ifs.breeding.parameters import random_settings
from gpu_ifs.model.xform import Xform


def grand_julian(dice: Dice) -> Design:
    """Rings of high roots, which a square root copies into ever smaller wreaths."""
    name = dice.pick("julian", "julian", "juliascope")
    turn = dice.pick(dice.angle(), 45 * dice.randrange(8))
    main = similarity(dice.between(0.75, 1.3), turn, dice.offset(0.15, 0.55))
    xforms = [part(julian(1, dice.pick(2, 2, 2, 3), -1, name), main, dice.between(4, 9), 1, 0.25)]
    radius = dice.between(0.35, 0.7)
    for index in range(dice.randint(1, 3)):
        ring = julian(radius, dice.randint(5, 24), dice.pick(-1, -1, -2, 1))
        placed = similarity(1, dice.angle(), dice.offset(0, 0.3))
        xforms.append(part(ring, placed, dice.between(0.7, 1.4), 0.3 * index, 0.85))
        radius *= dice.between(0.55, 0.8)
    xforms.append(bead(dice, radius, dice.between(0.3, 0.7), dice.random()))
    final = lens(julian(1, dice.randint(2, 6), dice.pick(-1, -1, 1)))
    return Design(flame_of(xforms, final if dice.chance(0.75) else None), 0)


def julia_set(dice: Dice) -> Design:
    """A Julia set, whose bays are filled with copies of one bead."""
    power = dice.pick(2, 2, 2, 3, 3, 4, 5)
    # The fixed point has this multiplier, so c lies near the edge of the Mandelbrot set.
    multiplier = polar(dice.uniform(0.96, 1.12), dice.uniform(35, 175) * dice.pick(-1, 1))
    fixed = (multiplier / power) ** (1 / (power - 1))
    c = fixed - fixed**power
    root = part(julian(1, power), similarity(1, 0, -c), dice.between(7, 14), 1, 0.12)
    seed = bead(dice, dice.between(0.15, 0.35) * power**0.6 / 1.5, 1, 0)
    final = dice.pick(None, None, lens({"spherical": 1}, similarity(1, 0, dice.offset(0, 0.2))))
    return Design(flame_of([root, seed], final), None, None, dice.pick(0, dice.angle()))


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
    if dice.chance(0.7):
        xforms.append(bead(dice, dice.between(0.15, 0.4), 0.4, 0, dice.pick(0, 0.5, -0.5)))
    return Design(flame_of(xforms, _warp(dice, 0.5)))


def kleinian(dice: Dice) -> Design:
    """The limit set of two Moebius maps, by Grandma's recipe from "Indra's Pearls"."""
    ta = complex(dice.uniform(1.82, 2.05), dice.uniform(-0.5, 0.5))
    tb = dice.pick(2, 2, ta.conjugate(), complex(dice.uniform(1.9, 2.2), dice.uniform(-0.2, 0.2)))
    tab = (ta * tb - cmath.sqrt((ta * tb) ** 2 - 4 * (ta**2 + tb**2))) / 2
    z = (tab - 2) * tb / (tb * tab - 2 * ta + 2j * tab)
    upper, lower = ta * tab - 2 * tb + 4j, ta * tab - 2 * tb - 4j
    first = ta / 2, upper / ((2 * tab + 4) * z), lower * z / (2 * tab - 4), ta / 2
    second = (tb - 2j) / 2, tb / 2, tb / 2, (tb + 2j) / 2
    maps = [first, second, *((d, -b, -c, a) for a, b, c, d in (first, second))]
    xforms = []
    for index, each in enumerate(maps):
        xaos = [1.0] * 4
        xaos[index], xaos[index - 2] = 4, 0  # A run of one map reaches into a cusp.
        xforms.append(
            Xform(
                variations=part(mobius(*each)).variations,
                xaos=xaos,
                color=index / 3,
                color_speed=0.35,
            )
        )
    xforms.append(bead(dice, dice.between(0.12, 0.3), 0.6, dice.random()))
    return Design(flame_of(xforms, _warp(dice, 0.4)), None, None, dice.pick(0, 90, 45))


def hyperbolic(dice: Dice) -> Design:
    """A tiling of the Poincare disc, in which q tiles of p sides meet at each corner."""
    p, q = dice.pick((3, 7), (3, 8), (4, 5), (4, 6), (5, 4), (5, 5), (6, 4), (7, 3), (8, 3), (6, 6))
    inradius = math.acosh(math.cos(math.pi / q) / math.sin(math.pi / p))
    step, radius = math.tanh(inradius), math.tanh(inradius / 2)
    xforms = [
        part(mobius(-1, step, -step, 1), similarity(), 1, 1, dice.between(0.2, 0.4), turn)
        for turn in (similarity(1, 360 * side / p) for side in range(p))
    ]
    weight = p * dice.between(0.2, 0.4)
    if dice.chance(0.5):
        xforms.append(bead(dice, radius * dice.between(0.85, 1), weight, 0))
    else:
        ring = julian(radius, p * dice.pick(1, 1, 2), dice.between(0.5, 2))
        xforms.append(part(ring, similarity(1, 0, dice.offset(0, 0.6)), weight, 0, 0.7))
        xforms.append(bead(dice, radius * dice.between(0.3, 0.6), weight / 4, 0.4))
    shift = dice.offset(0.1, 0.5)
    final = dice.pick(None, lens(mobius(1, shift, shift.conjugate(), 1)))
    if dice.chance(0.3):  # This opens the disc into a band.
        band = lens({"bipolar": 1}, similarity(1, dice.angle()))
        return Design(flame_of(xforms, band), 0, 1.1)
    return Design(flame_of(xforms, final), 0, 2.15, 90)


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


def bipolar(dice: Dice) -> Design:
    """Chains of lenses, from `bipolar` or `loonie` with an inversion."""
    name = dice.pick("bipolar", "bipolar", "loonie", "foci")
    square = similarity(dice.between(0.7, 1.5), 90 * dice.randrange(4), dice.pick(0, 0, 1, 0.5j))
    other = dice.pick("spherical", "spherical", "loonie", "eyefish", "elliptic")
    xforms = [
        part({name: dice.between(0.7, 1.3)}, square, dice.between(1, 3), 1, 0.35),
        part({other: 1}, similarity(dice.between(0.7, 1.6), 45 * dice.randrange(8)), 1, 0.5, 0.3),
    ]
    shift = dice.pick(2, 2j, 1, 1j)
    for way in dice.pick((), (1, -1), (1, -1)):
        xforms.append(part(LINEAR, similarity(1, 0, way * shift), 0.5, 0.2, 0.4))
    xforms.append(bead(dice, dice.between(0.15, 0.5), 0.3, 0))
    return Design(flame_of(xforms, _warp(dice, 0.4)), 0)


def tiling(dice: Dice) -> Design:
    """A rosette that is repeated over a lattice, and seen flat or through a lens."""
    order = dice.pick(4, 6)
    steps = (similarity(1, 0, polar(2, 360 * way / order)) for way in range(order))
    xforms = [part(LINEAR, step, 1, 0.5, 0.05) for step in steps]
    rosette = julian(dice.between(0.6, 1.1), order // dice.pick(1, 1, 2), dice.signed(0.4, 1))
    placed = similarity(dice.between(0.4, 1), 90 * dice.randrange(4), dice.pick(0, 0.5, 1))
    xforms.append(part(rosette, placed, order * 0.2, 1, 0.6))
    xforms.append(bead(dice, dice.between(0.3, 0.8), order * 0.08, 0))
    if dice.chance(0.35):
        return Design(flame_of(xforms), 0, dice.between(4, 6), dice.pick(0, 45, 30))
    name = dice.pick("spherical", "eyefish", "bubble")
    return Design(flame_of(xforms, lens({name: 1}, similarity(dice.between(0.3, 0.6)))), 0)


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
    xforms.append(bead(dice, dice.between(0.15, 0.5), 0.4, 0, dice.offset(0, 1)))
    return Design(flame_of(xforms, _warp(dice, 0.3)))


def _warp(dice: Dice, chance: float) -> Xform | None:
    """Return a final xform that folds a wide pattern into a round one, or sometimes None."""
    if not dice.chance(chance):
        return None
    if dice.chance(0.55):
        name = dice.pick("julian", "juliascope")
        return lens(julian(1, dice.randint(2, 6), dice.pick(1, -1), name))
    return lens(random_settings(dice, dice.pick("eyefish", "spherical", "bubble", "curl")))
