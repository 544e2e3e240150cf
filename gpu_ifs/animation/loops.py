"""A system's loop: each map turns once, as in Electric Sheep, and a 3D system is on a turntable."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.catalogue import find_key
from gpu_ifs.model.flame import Flame, Layer, all_xforms, spelled_xforms, turns_in_loop
from gpu_ifs.model.motion import MOVING_NUMBERS
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.system import System, System3D, seen_from
from gpu_ifs.model.variations import checked_variations
from gpu_ifs.model.xform import MAX_OPACITY, Xform, with_affine

LOOP_SECONDS = 5


def looped(system: System, phase: float) -> System:
    """Return the system at a phase of its loop, which runs from 0 to 1 and then repeats."""
    if not (phase := phase % 1):
        return system
    if isinstance(system, System3D):
        return seen_from(system, yaw=system.yaw + exact(360 * phase))
    if isinstance(system, Flame):
        return _changed(
            system, lambda it: turned(swung(it, phase), phase), lambda it: swung(it, phase)
        )
    maps = [_turned_map(each, phase) if turns_in_loop(each) else each for each in system.maps]
    return replace(system, maps=tuple(maps))


def has_a_loop(system: System) -> bool:
    """Return whether anything moves during the system's loop."""
    if isinstance(system, Flame):
        layers = (system, *(layer.flame for layer in system.layers))
        turns = any(xform.animate for layer in layers for xform in layer.xforms)
        return turns or any(xform.motions for xform in all_xforms(system))
    return isinstance(system, System3D) or any(map(turns_in_loop, system.maps))


def with_motions(flame: Flame, phase: float) -> Flame:
    """Return the flame with its motions at a phase, but with no map turned."""
    if not any(xform.motions for xform in all_xforms(flame)):
        return flame
    return _changed(flame, lambda it: swung(it, phase), lambda it: swung(it, phase))


def turned(xform: Xform, phase: float) -> Xform:
    return with_affine(xform, _turned_map(xform.affine, phase)) if xform.animate else xform


def swung(xform: Xform, phase: float) -> Xform:
    """Return the xform with its motions added in. Its colour and colour speed must be given."""
    if not xform.motions:
        return xform
    numbers = {name: float(getattr(xform, name) or 0) for name in MOVING_NUMBERS}
    maps = {"affine": xform.affine, "post": xform.post}
    swings: dict[str, float] = defaultdict(float)
    variations = dict(xform.variations)
    for motion in xform.motions:
        wave = motion.wave(phase)
        numbers = {name: it + wave * getattr(motion, name) for name, it in numbers.items()}
        for name, affine in maps.items():
            pairs = zip(affine.coefficients, getattr(motion, name).coefficients, strict=True)
            maps[name] = AffineMap(*(float(own) + wave * float(swing) for own, swing in pairs))
        for name, amplitude in motion.variations.items():
            swings[name] += wave * amplitude
        variations |= motion.parameters
    return replace(
        xform,
        affine=maps["affine"],
        post=maps["post"],
        variations=checked_variations(variations | _added(variations, swings)),
        weight=exact(max(numbers["weight"], 0.0)),
        color=min(max(numbers["color"], 0.0), 1.0),
        color_speed=numbers["color_speed"],
        opacity=min(max(numbers["opacity"], 0.0), MAX_OPACITY),
        motions=(),
    )


def _added(variations: dict[str, float], swings: Mapping[str, float]) -> dict[str, float]:
    """Return the swung settings. One that the xform leaves out swings about its default."""

    def default(name: str) -> float:
        key = find_key(name)
        return key.spec.parameters.get(key.parameter or "", 0.0) if key else 0.0

    return {name: variations.get(name, default(name)) + it for name, it in swings.items()}


def _turned_map(affine: AffineMap, phase: float) -> AffineMap:
    """Turn a map's linear part clockwise. Its offset stays."""
    a, b, c, d = map(float, affine.coefficients[:4])
    cos, sin = math.cos(math.tau * phase), math.sin(math.tau * phase)
    linear = cos * a + sin * c, cos * b + sin * d, cos * c - sin * a, cos * d - sin * b
    return AffineMap(*linear, affine.e, affine.f)


def _changed(
    flame: Flame, change: Callable[[Xform], Xform], change_final: Callable[[Xform], Xform]
) -> Flame:
    return replace(
        flame,
        xforms=tuple(map(change, spelled_xforms(flame))),
        final=flame.final and change_final(flame.final),
        later_finals=tuple(map(change_final, flame.later_finals)),
        layers=tuple(
            Layer(_changed(it.flame, change, change_final), it.palette) for it in flame.layers
        ),
    )
