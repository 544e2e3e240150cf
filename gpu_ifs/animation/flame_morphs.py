"""The flames between other flames, as flam3 interpolates them.

Xforms are paired by their place. One with no partner grows from an xform of weight 0 that does
nothing. Where two cannot be blended, such as with different post_ variations, one fades out as
the other fades in.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from gpu_ifs.animation.loops import turned, with_motions
from gpu_ifs.animation.mixing import Weights, clamped_mean, heaviest, mean, mixed, mixed_palette
from gpu_ifs.integrators.flame import moved_points
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.catalogue import PRIORITY, Key, Phase, named_phase
from gpu_ifs.model.flame import (
    Flame,
    Layer,
    finals_of,
    is_3d,
    is_flam3s,
    spelled_xforms,
    symmetry_xforms,
    xaos_row,
)
from gpu_ifs.model.flame_view import FlameCamera
from gpu_ifs.model.motion import Keyframe
from gpu_ifs.model.tone import Palette
from gpu_ifs.model.variations import Variation, terms_of
from gpu_ifs.model.xform import MAX_OPACITY, PLANES, Xform

# These turn the plane inside out. Blended with a plain identity, they would open a hole.
_INVERTING = frozenset("spherical ngon julian juliascope polar wedge_sph wedge_julia".split())  # noqa: SIM905
# With these parameters, each variation does nothing.
_NEUTRAL: dict[str, dict[str, float]] = {
    "rectangles": {"x": 0, "y": 0},
    "rings2": {"val": 0},
    "fan2": {"x": 0, "y": 0},
    "blob": {"low": 1, "high": 1, "waves": 1},
    "perspective": {"angle": 0},
    "curl": {"c1": 0, "c2": 0},
    "super_shape": {"n1": 2, "n2": 2, "n3": 2, "rnd": 0, "holes": 0},
}
_NEUTRAL_WHEN_SWAPPED = ("fan", "rings")  # These do nothing after x and y have changed places.
_HALF_TURN, _SWAP = AffineMap(-1, 0, 0, -1), AffineMap(0, -1, -1, 0)
_SHORTEST_AXIS = math.exp(-10)  # A shorter one is blended by its length, and not its logarithm.
_NEVER_LENT = "flower_holes"  # flam3 passes over this parameter.
_TIE = 1e-10

Axes = list[complex]  # The images of the x and the y axis, with y down.


class _Slot(NamedTuple):
    """An xform of the result: one from each flame, and its index there unless it is a stand-in."""

    xforms: list[Xform]
    indices: list[int | None]


def flame_between(
    flames: Sequence[Flame],
    palettes: Sequence[Palette],
    weights: Weights,
    rules: Keyframe,
    phase: float | None = None,
) -> Flame:
    """Return the weighted blend of two or four flames. With a `phase`, they loop meanwhile."""
    if phase is not None:
        flames = [with_motions(each, phase) for each in flames]
    layers = []
    for index in range(max(len(each.layers) for each in flames)):
        # All layers are sampled equally, so a missing one stands in as a copy of the first.
        own = [
            each.layers[index] if index < len(each.layers) else Layer(each, palette)
            for each, palette in zip(flames, palettes, strict=True)
        ]
        xforms, finals = _blended_layer([it.flame for it in own], weights, rules, phase)
        palette = mixed_palette([it.palette for it in own], weights, rules)
        layers.append(Layer(Flame(xforms, later_finals=finals), palette))
    xforms, finals = _blended_layer(flames, weights, rules, phase)
    cameras = [each.camera or FlameCamera() for each in flames]
    ruling = heaviest(
        flames, [w - 9 * is_flam3s(it) for it, w in zip(flames, weights, strict=True)]
    )
    return Flame(
        xforms,
        later_finals=finals,
        layers=layers,
        camera=mixed(cameras, weights) if any(each.camera for each in flames) else None,
        symmetry=mixed([each.symmetry for each in flames], weights),
        dialect=ruling.dialect,
        preserve_z=ruling.preserve_z,
        antialias=mixed([each.antialias for each in flames], weights),
    )


def _blended_layer(
    flames: Sequence[Flame], weights: Weights, rules: Keyframe, phase: float | None
) -> tuple[list[Xform], list[Xform]]:
    """Return the xforms, and the final ones."""
    kind, has_depth = rules.interpolation_type, any(map(is_3d, flames))
    slots = _slots([_in_flam3s_order(spelled_xforms(it)) for it in flames], kind, has_depth, None)
    has_xaos = any(xform.xaos for flame in flames for xform in flame.xforms)
    xforms = [
        _blended(slot, weights, kind, phase, _xaos(slot, slots, weights) if has_xaos else [])
        for slot in slots
    ]
    finals = _slots(list(map(finals_of, flames)), kind, has_depth, len(slots))
    return xforms, [_blended(slot, weights, kind, None, []) for slot in finals]


def _in_flam3s_order(xforms: list[Xform]) -> list[Xform]:
    """Give the xforms that a `<symmetry>` made the colours and the order that flam3 does.

    Neither shows in a still. flam3 sorts them by their determinants, after rounding to six places.
    """

    def determinant(xform: Xform) -> float:
        a, b, c, d = (1e-6 * round(it * 10**6) for it in xform.affine.coefficients[:4])
        return a * d - b * c

    ordered: list[Xform] = []
    for is_moving, group in groupby(xforms, lambda it: it.animate or bool(it.color_speed)):
        run = list(group)
        if not (is_moving or any(each.xaos for each in xforms)):
            is_mirrored = run[0].affine.determinant < 0
            order = len(run) + 1 - is_mirrored
            made = symmetry_xforms(-order if is_mirrored else order)
            if [replace(each, weight=Fraction(1)) for each in run] == made:
                colors = [1.0] * is_mirrored + [it / max(order - 2, 1) for it in range(order - 1)]
                run = [replace(it, color=color) for it, color in zip(run, colors, strict=True)]
                run.sort(key=determinant)
        ordered += run
    return ordered


def _slots(
    lists: Sequence[Sequence[Xform]], kind: str, has_depth: bool, maps: int | None
) -> list[_Slot]:
    """Pair the flames' xforms. For final xforms, `maps` is the number of the others."""
    slots = []
    for index in range(max(map(len, lists))):
        groups: dict[object, dict[int, Xform]] = {}
        for key, xforms in enumerate(lists):
            if index < len(xforms):
                groups.setdefault(_fixed_traits(xforms[index]), {})[key] = xforms[index]
        for traits, members in groups.items():
            slot = _Slot([], [index if key in members else None for key in range(len(lists))])
            for key in range(len(lists)):
                beside = [members[it] for it in (key - 1, key + 1) if it in members]
                if key in members:
                    slot.xforms.append(members[key])
                elif traits == _PLAIN and len(groups) == 1:
                    color = (index + (maps or 0)) % 2
                    idle = _identity_beside(beside, kind, has_depth)
                    slot.xforms.append(
                        Xform(
                            *idle,
                            weight=0,
                            color=color,
                            color_speed=0 if maps else 0.5,
                            animate=kind == "log",
                        )
                    )
                else:
                    copy = (beside or [*members.values()])[0]
                    slot.xforms.append(
                        replace(copy, opacity=0) if maps else replace(copy, weight=Fraction(0))
                    )
            slots.append(slot)
    return slots


def _fixed_traits(xform: Xform) -> tuple[object, ...]:
    """Return what has no halfway. A chain's variation of weight 0 would send all to one point."""
    terms = terms_of(xform.variations)
    chained = (
        it
        for it in terms
        if it.replaces
        or it.phase is not named_phase(it.key)
        or not _fades_with_its_weight(replace(it, weight=1))
    )
    return xform.color_type, *((it.name, it.phase) for it in chained)


@lru_cache(maxsize=256)
def _fades_with_its_weight(term: Variation) -> bool:
    """Some variations ignore their weight, or act on the colour. Only a trial can tell which."""
    if term.spec.is_core or term.name == "linear3D":
        return True
    linear, faint = {"linear3D": 1.0}, replace(term, weight=1e-12).settings()
    for dialect in term.spec.programs:
        plain, changed = (
            moved_points(Flame([Xform(variations=it)], dialect=dialect))
            for it in (linear, linear | faint)
        )
        if np.isclose(changed, plain, atol=1e-3).all(axis=0).mean() < 0.9:
            return False
    return True


_PLAIN = _fixed_traits(Xform())


def _identity_beside(
    neighbours: Sequence[Xform], kind: str, has_depth: bool
) -> tuple[AffineMap, dict[str, float]]:
    """Return the form of the identity that blends best with these xforms."""
    if has_depth:
        return IDENTITY, {"linear3D": 1}
    terms = [it for each in neighbours for it in terms_of(each.variations) if it.weight > 0]
    terms = terms if kind in ("log", "linear") else []
    if kind == "log" and any(term.name in _INVERTING for term in terms):
        return _HALF_TURN, {"linear": -1}
    for names, affine in ((tuple(_NEUTRAL), IDENTITY), (_NEUTRAL_WHEN_SWAPPED, _SWAP)):
        if found := {term.name: term for term in terms if term.name in names}:
            settings = dict.fromkeys(found, 1 / len(found))
            for name, term in found.items():
                settings |= term.parameters
                settings |= {f"{name}_{key}": it for key, it in _NEUTRAL.get(name, {}).items()}
            return affine, settings
    return IDENTITY, {"linear": 1}


def _xaos(slot: _Slot, slots: Sequence[_Slot], weights: Weights) -> list[float]:
    rows = []
    for key, (xform, index) in enumerate(zip(*slot, strict=True)):
        own = xaos_row(() if index is None else xform.xaos, len(slots))
        rows.append([1.0 if (to := each.indices[key]) is None else own[to] for each in slots])
    return [max(mean(column, weights), 0.0) for column in zip(*rows, strict=True)]


def _blended(
    slot: _Slot, weights: Weights, kind: str, phase: float | None, xaos: Sequence[float]
) -> Xform:
    xforms, windows = slot.xforms, None
    if phase is not None:
        if xforms[0].animate != xforms[1].animate:
            # The short way from a turning map to a still one would flip halfway through the turn.
            turning = xforms[0] if xforms[0].animate else xforms[1]
            windows = list(map(cmath.phase, _axes(turning.affine)))
        xforms = [turned(each, phase) for each in xforms]

    def each(name: str) -> list[Any]:
        return [getattr(xform, name) for xform in xforms]

    maps: dict[str, Any] = {
        name: _blended_map(each(name), weights, kind) for name in ("post", *PLANES)
    }
    return Xform(
        _blended_map(each("affine"), weights, kind, windows),
        _blended_variations(xforms, weights, kind),
        weight=max(mean(each("weight"), weights), 0.0),
        color=clamped_mean(each("color"), weights, 0, 1),
        color_speed=clamped_mean(each("color_speed"), weights, 0, 1),
        opacity=clamped_mean(each("opacity"), weights, 0, MAX_OPACITY),
        xaos=xaos,
        color_type=xforms[0].color_type,
        target_color=mixed(each("target_color"), weights),
        direct_color=mean(each("direct_color"), weights),
        animate=any(each("animate")),
        **maps,
    )


def _blended_variations(
    xforms: Sequence[Xform], weights: Weights, kind: str
) -> Mapping[str, float]:
    """An xform that lacks a variation has it with a weight of 0, and the last one's parameters."""
    if all(each.variations == xforms[0].variations for each in xforms):
        return xforms[0].variations
    owned = [{term.name: term for term in terms_of(each.variations)} for each in xforms]
    settings: dict[str, float] = {}
    for name in dict.fromkeys(name for terms in owned for name in terms):
        term, rows = next(terms[name] for terms in owned if name in terms), []
        for key, terms in enumerate(owned):
            weight, parameters = 0.0, term.spec.parameters
            if own := terms.get(name):
                weight, parameters = own.weight, dict(own.parameters)
            elif kind in ("log", "linear") and (lender := owned[abs(key - 1)].get(name)):
                parameters = parameters | {
                    it: v for it, v in lender.parameters if it != _NEVER_LENT
                }
            rows.append((weight, *parameters.values()))
        means = (mean(column, weights) for column in zip(*rows, strict=True))
        settings |= zip(_names(term.key), means, strict=True)
        if term.phase is not named_phase(term.key):
            settings[term.key._replace(parameter=PRIORITY).spelled()] = (
                -1 if term.phase is Phase.PRE else 1
            )
    return settings


@lru_cache(maxsize=256)
def _names(key: Key) -> list[str]:
    """Return how an xform spells a variation's weight, and then each of its parameters."""
    return [key._replace(parameter=name).spelled() for name in (None, *key.spec.parameters)]


def _axes(affine: AffineMap) -> Axes:
    return [complex(affine.a, -affine.c), complex(-affine.b, affine.d)]


def _blended_map(
    maps: Sequence[AffineMap], weights: Weights, kind: str, windows: Sequence[float] | None = None
) -> AffineMap:
    """Blend maps. For "log", each axis turns on its own, within one turn from its window."""
    if all(each is maps[0] or each == maps[0] for each in maps):
        return maps[0]
    a, b, c, d, e, f = (
        mean(it, weights) for it in zip(*(m.coefficients for m in maps), strict=True)
    )
    if kind != "log":
        return AffineMap(a, b, c, d, e, f)
    pairs, blended = list(map(_axes, maps)), []
    for axis in range(2):
        angles = [cmath.phase(pair[axis] or pair[1 - axis]) for pair in pairs]
        lengths = [abs(pair[axis]) for pair in pairs]
        if windows:
            angles = [windows[axis] + (it - windows[axis] + _TIE) % math.tau for it in angles]
        else:
            angles = list(accumulate(angles, _nearest_turn))
        is_flat = min(lengths) < _SHORTEST_AXIS
        length = (
            mean(lengths, weights)
            if is_flat
            else math.exp(mean(list(map(math.log, lengths)), weights))
        )
        blended.append(cmath.rect(length, mean(angles, weights)))
    across, down = blended
    return AffineMap(across.real, -down.real, -across.imag, down.imag, e, f)


def _nearest_turn(before: float, angle: float) -> float:
    """Return the angle that is reached the short way. Half a turn goes clockwise."""
    return before + math.pi + _TIE - (math.pi + _TIE - (angle - before)) % math.tau
