"""Changes a system at random. The same dice give the same changes, scaled by the strength."""

from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.breeding.design import edited
from gpu_ifs.breeding.dice import Dice, short
from gpu_ifs.breeding.parameters import nudged, random_settings
from gpu_ifs.breeding.stock import SHAPELY
from gpu_ifs.model.affine import IDENTITY, AffineMap, AffineMap3D
from gpu_ifs.model.catalogue import PRIORITY, Phase, find_key, named_phase
from gpu_ifs.model.flame import Flame, Layer, spelled_xforms
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.system import System, full_maps, is_affine
from gpu_ifs.model.variations import terms_of
from gpu_ifs.model.xform import Xform

_MOST_STRETCH = 0.985


def mutated(system: System, dice: Dice, strength: float, size: float) -> System:
    """Return a mutant of the same kind. `size` is that of the system's attractor."""
    if isinstance(system, Flame) and not is_affine(system):
        return _mutated_flame(system, dice, strength, size)
    maps = [_moved_piece(each, dice.fork(), strength, size) for each in full_maps(system)]
    return with_maps(system, maps)


def with_maps(system: System, maps: list[Any]) -> System:
    """Return an affine system with other maps. Each one's weight follows its area."""
    weights = []
    for old, new, weight in zip(full_maps(system), maps, system.probabilities, strict=True):
        growth = new.contractivity / old.contractivity if old.contractivity else 1
        weights.append(short(float(weight) * growth**2))
    if isinstance(system, Flame):
        return edited(system, maps=maps, probabilities=weights)
    return system._with_maps(maps, weights, system.colors, system.color_speeds)


def matrix_of(affine: AffineMap | AffineMap3D) -> Floats:
    """Return a map's linear part, with its offset as one more column."""
    numbers = np.array(affine.coefficients, float)
    axes = 3 if isinstance(affine, AffineMap3D) else 2
    return np.column_stack([numbers[:-axes].reshape(axes, axes), numbers[-axes:]])


def shifted(affine: Any, change: Floats) -> Any:
    """Return the map with a change added to its matrix. Its own digits are all kept."""
    steps = [*change[:, :-1].ravel(), *change[:, -1]]
    numbers = [
        old + exact(short(step) if abs(step) > 1e-12 * abs(float(old)) else 0)
        for old, step in zip(affine.coefficients, steps, strict=True)
    ]
    return AffineMap(*numbers) if len(numbers) == 6 else AffineMap3D.from_numbers(numbers)


def is_rigid(affine: AffineMap | AffineMap3D) -> bool:
    """Return whether a map keeps all lengths, as a symmetry or the step of a tiling does."""
    return all(abs(each - 1) < 1e-3 for each in affine.singular_values)


def _distortion(dice: Dice, axes: int, strength: float) -> Floats:
    """Return a matrix that turns and scales a little, and shears less."""
    noise = np.array([[dice.gauss(0, 1) for _ in range(axes)] for _ in range(axes)])
    skew, unit = 0.17 * strength * (noise - noise.T), np.eye(axes)
    turn = np.linalg.solve(unit - skew, unit + skew)
    shear = unit + 0.03 * strength * (noise + noise.T)
    return np.asarray(turn @ shear * np.exp(0.12 * strength * dice.gauss(0, 1)))


def _moved_piece(affine: Any, dice: Dice, strength: float, size: float) -> Any:
    """Turn and scale an affine system's map about its fixed point, and move that point."""
    if is_rigid(affine):
        return affine
    matrix, stretch = matrix_of(affine), affine.contractivity
    linear, axes = matrix[:, :-1], len(matrix)
    # A map that hardly shrinks is repeated many times, and so is its change.
    changed = _distortion(dice, axes, strength * np.clip(2.5 * (1 - stretch), 0.2, 1)) @ linear
    changed /= max(1, float(np.linalg.norm(changed, 2)) / max(stretch, _MOST_STRETCH))
    pivot = np.array(affine.fixed_point or [0] * axes, float)
    slide = np.array([dice.gauss(0, 0.08 * strength * size) for _ in range(axes)])
    offset = (linear - changed) @ pivot + (np.eye(axes) - changed) @ slide
    return shifted(affine, np.column_stack([changed - linear, offset]))


def _mutated_flame(flame: Flame, dice: Dice, strength: float, size: float) -> Flame:
    originals = spelled_xforms(flame)
    # Xforms that differ only in their post are copies under a symmetry, and so change alike.
    seeds: dict[object, float] = {}
    for each in originals:
        seeds.setdefault((each.affine, each.variations), dice.random())
    is_linear = all(_is_linear(each) for each in originals)
    spared = is_linear and not all(is_rigid(each.affine) for each in originals)
    xforms = [
        each
        if _is_linear(each) and is_rigid(each.affine) and (spared or not is_linear)
        else _mutated_xform(
            each, Dice(seeds[each.affine, each.variations]), strength, size if is_linear else 3
        )
        for each in originals
    ]
    final = flame.final
    if final and dice.chance(0.5):
        final = edited(final, variations=_mutated_variations(final, dice.fork(), strength / 2))
    layers = [
        Layer(_mutated_flame(layer.flame, dice.fork(), strength, size), layer.palette)
        for layer in flame.layers
    ]
    return edited(flame, xforms=xforms, final=final, layers=layers)


def _is_linear(xform: Xform) -> bool:
    terms = [term for term in terms_of(xform.variations) if term.name != "flatten"]
    is_plain = [(term.name.removesuffix("3D"), term.weight) for term in terms] == [("linear", 1)]
    return is_plain and (xform.post == IDENTITY or is_rigid(xform.post))


def _mutated_xform(xform: Xform, dice: Dice, strength: float, size: float) -> Xform:
    if _is_linear(xform):
        affine = _moved_piece(xform.affine, dice.fork(), strength, size)
    else:
        linear = matrix_of(xform.affine)[:, :2]
        slide = [dice.gauss(0, 0.2 * strength) for _ in range(2)]
        change = _distortion(dice, 2, strength) @ linear - linear
        affine = shifted(xform.affine, np.column_stack([change, slide]))
    color = xform.color or 0.0
    return edited(
        xform,
        affine=affine,
        variations=_mutated_variations(xform, dice.fork(), strength),
        weight=exact(short(float(xform.weight) * dice.lognormvariate(0, 0.3 * strength))),
        color=round(min(max(color + dice.gauss(0, 0.12 * strength), 0), 1), 4),
    )


def _mutated_variations(xform: Xform, dice: Dice, strength: float) -> dict[str, float]:
    settings = dict(xform.variations)
    extra, luck, share = dice.choice(SHAPELY), dice.random(), dice.signed(0.05, 0.25)
    added = random_settings(dice, extra, short(share * strength))
    for name, value in xform.variations.items():
        key = find_key(name)
        assert key
        if key.parameter not in (None, PRIORITY):
            settings[name] = nudged(dice, key, value, strength)
        elif not key.parameter and named_phase(key) is Phase.MAIN and not _is_linear(xform):
            settings[name] = short(value * dice.lognormvariate(0, 0.1 * strength))
    if luck < 0.6 * (strength - 0.25) and extra not in settings:
        settings |= added
    return settings
