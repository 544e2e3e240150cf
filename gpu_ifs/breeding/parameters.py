"""Values for a variation's parameters. Many defaults draw nothing, or only a straight copy."""

from functools import cache

from gpu_ifs.breeding.dice import Dice, short
from gpu_ifs.model.catalogue import Key, find_key

# Each parameter's useful range. Whole numbers stand for a parameter that counts something.
_RANGES = """
    rings2 val .3 1.1 | blob low .2 .7 high .8 1.2 waves 2 7
    ngon sides 3 8 power 1.5 2.5 circle .5 1. corners .2 1.5
    super_shape m 3 8 n1 .6 4. n2 .6 3. n3 .6 3. | flower petals 3 8 holes -.3 .3
    conic eccentricity .2 1. holes 0. .5 | perspective angle .2 .8 dist 1.5 3.
    disc2 rot .3 1.5 twist -1. 1. | whorl inside -.6 .6 outside -.6 .6
    lazysusan x -.3 .3 y -.3 .3 spin -3. 3. space 0. .4 twist -1. 1. | fan2 x .2 .9 y -1. 1.
    wedge angle .2 1. hole -.2 .2 count 2 6 swirl -.3 .3
    wedge_sph angle .2 1. hole -.2 .2 count 2 6 swirl -.3 .3
    waves2 scalex .05 .3 scaley .05 .3 freqx 2. 7. freqy 2. 7.
    popcorn2 x .03 .2 y .03 .2 c 1. 4. | pdj a -2.5 2.5 b -2.5 2.5 c -2.5 2.5 d -2.5 2.5
    auger sym 0. 1. weight .1 .5 freq 2. 6. scale .1 .6
    curve xamp -1. 1. yamp -1. 1. xlength .4 1.5 ylength .4 1.5
    oscilloscope separation .3 1. frequency .5 3. amplitude .2 1. | bent2 x -1.5 1.5 y -1.5 1.5
    split xsize .2 1.5 ysize .2 1.5 | splits x 0. .8 y 0. .8
    separation x .1 .7 y .1 .7 xinside -.4 .4 yinside -.4 .4 | rectangles x .2 1. y .2 1.
    modulus x .3 1. y .3 1. | stripes space .2 .7 warp 0. 1. | cell size .4 1.2
    curl c1 -.8 .8 c2 -.5 .5 | bipolar shift -.5 .5 | flux spread -.5 .8
    mobius re_a .5 1. im_a -.5 .5 re_b -.6 .6 im_b -.6 .6
    mobius re_c -.8 .8 im_c -.8 .8 re_d .6 1.2 im_d -.5 .5
    julian power 2 7 dist -1.3 1.3 | juliascope power 2 7 dist -1.3 1.3
    wedge_julia angle .1 .6 count 2 5 power 2 5 dist .6 1.2 | cpow r .7 1.3 i -.6 .6 power 1 4
    escher beta -1.2 1.2 | radial_blur angle -1. 1. | parabola height .4 1.2 width .4 1.2
    pie slices 3 9 rotation 0. 3. thickness .2 .6
"""
_COUNTS = ("power", "sides", "petals", "order", "waves", "slices")

Range = tuple[float, float]


@cache
def _ranges() -> dict[str, Range]:
    found: dict[str, Range] = {}
    for entry in _RANGES.replace("|", "\n").strip().splitlines():
        variation, *words = entry.split()
        for name, low, high in zip(words[::3], words[1::3], words[2::3], strict=True):
            kind = float if "." in low else int
            found[f"{variation}_{name}"] = kind(low), kind(high)
    return found


def random_settings(dice: Dice, name: str, weight: float = 1.0) -> dict[str, float]:
    """Return a variation's weight and random parameters, as an Xform takes them."""
    key = find_key(name)
    assert key
    settings = {name: weight}
    for parameter, usual in key.spec.parameters.items():
        own = key._replace(parameter=parameter)
        if limits := _ranges().get(parameter):
            low, high = limits
            value = dice.randint(low, int(high)) if isinstance(low, int) else dice.between(*limits)
            settings[own.spelled()] = value
        elif not key.spec.is_core:
            settings[own.spelled()] = _near_default(dice, own, usual)
    return settings


def _near_default(dice: Dice, key: Key, usual: float) -> float:
    """A whole number may be a switch, and so is changed less often."""
    if _is_count(key, usual):
        return dice.randint(2, 7)
    if usual % 1:
        return short(usual * dice.lognormvariate(0, 0.3))
    return short(usual + dice.gauss(0, 0.4)) if abs(usual) <= 2 and dice.chance(0.3) else usual


def nudged(dice: Dice, key: Key, value: float, strength: float) -> float:
    """Return a parameter's value in a mutant. Counts stay whole, and switches stay as they are."""
    step, luck = dice.gauss(0, strength), dice.random()
    if _is_count(key, value):
        moved = value + (1 if step > 0 else -1) * max(1, abs(value) // 5)
        return moved if luck < strength - 0.2 and abs(moved) >= 2 else value
    if limits := _ranges().get(key.parameter or ""):
        return short(value + 0.15 * step * (limits[1] - limits[0]))
    return short(value * 2 ** (0.4 * step)) if value % 1 else value


def _is_count(key: Key, value: float) -> bool:
    name = key.parameter or ""
    if limits := _ranges().get(name):
        return isinstance(limits[0], int) and not value % 1
    return name.endswith(_COUNTS) and not value % 1
