"""Crosses two systems: the first takes over some maps of the second."""

from typing import Any

import numpy as np

from gpu_ifs.breeding.design import edited
from gpu_ifs.breeding.dice import Dice, polar, short
from gpu_ifs.breeding.framing import Extent
from gpu_ifs.breeding.mutation import is_rigid, matrix_of, shifted, with_maps
from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Flame, is_flam3s, xaos_row, xforms_of
from gpu_ifs.model.system import System, System3D, full_maps, is_affine
from gpu_ifs.model.xform import Xform


def check_crossing(system: System, donor: System) -> None:
    if isinstance(system, System3D) and isinstance(donor, Flame) and not is_affine(donor):
        raise InputError(
            "a 3D affine system cannot take a flame's variations; give the flame first"
        )


def crossed(
    system: System, donor: System, extents: tuple[Extent, Extent], dice: Dice, amount: float
) -> System:
    """Return a cross. `extents` are those of the two attractors, and `amount` the donor's part."""
    if isinstance(system, System3D) or (is_affine(system) and is_affine(donor)):
        return _crossed_maps(system, donor, extents, dice, amount)
    # Two flames share the variations' own scale. An affine system may have any.
    placing = _placing(*extents) if is_affine(system) or is_affine(donor) else IDENTITY
    own, donors = extents
    inset = _inset(own, own if placing is not IDENTITY else donors, dice)
    return _crossed_flames(system, donor, placing, inset, dice, amount)


def _inset(own: Extent, drawn: Extent, dice: Dice) -> AffineMap:
    """Return the map that turns what the donor's xforms draw, and sets it into the picture.

    It is mostly made small, as two pictures of one size would overlap in a fog.
    """
    share, turn = dice.between(0.2, 0.55) if dice.chance(0.75) else 1, dice.angle()
    place = own.center + own.size * (1 - share) * dice.offset(0, 0.55)
    scale = share * own.size / drawn.size
    offset = place - polar(scale, turn) * drawn.center
    return AffineMap.from_scale_rotation(short(scale), turn, (offset.real, offset.imag))


def _placing(own: Extent, donors: Extent) -> AffineMap:
    """Return the map that lays the donor's attractor over the system's."""
    scale = float(f"{own.size / donors.size:.2g}")
    offset = own.center - scale * donors.center
    return AffineMap(scale, 0, 0, scale, short(offset.real), short(offset.imag))


def _crossed_maps(
    system: System, donor: System, extents: tuple[Extent, Extent], dice: Dice, amount: float
) -> System:
    """Move each map part of the way towards one of the donor's that is about as likely."""
    placing, maps = _placing(*extents), []
    ranked = sorted(range(len(donor.maps)), key=lambda index: donor.probabilities[index])
    order = sorted(range(len(system.maps)), key=lambda index: system.probabilities[index])
    ranks = {index: rank for rank, index in enumerate(order)}
    for index, own in enumerate(full_maps(system)):
        place = (ranks[index] + dice.uniform(-0.4, 1.4)) / len(order)
        partner = ranked[int(np.clip(place * len(ranked), 0, len(ranked) - 1))]
        target: Any = placing @ donor.maps[partner] @ placing.inverse()
        if isinstance(system, System3D):
            target = own.with_flat(target)
        way = 0 if is_rigid(own) else min(amount * dice.uniform(0.2, 1.5), 1)
        maps.append(_towards(own, target, way))
    return with_maps(system, maps)


def _towards(own: Any, target: Any, way: float) -> Any:
    """Blend two maps. Unlike turns would cancel, so the blend's size is put back."""
    first, second = matrix_of(own), matrix_of(target)
    blend = first + way * (second - first)
    wanted = (1 - way) * own.contractivity + way * min(target.contractivity, 0.9)
    if way and (stretch := float(np.linalg.norm(blend[:, :-1], 2))):
        pivot = np.array(own.fixed_point or [0] * len(blend), float)
        change = blend[:, :-1] * (wanted / stretch - 1)
        blend += np.column_stack([change, -change @ pivot])
    return shifted(own, blend - first)


def _crossed_flames(
    system: System, donor: System, placing: AffineMap, inset: AffineMap, dice: Dice, amount: float
) -> Flame:
    """Add some of the donor's xforms, and with a larger amount let them replace others."""
    flame = system if isinstance(system, Flame) else Flame(xforms_of(system))
    xforms = list(xforms_of(flame))
    offered = [each for each in xforms_of(donor) if each.weight]
    offered.sort(key=lambda each: -float(each.weight) * dice.uniform(0.1, 1))
    gifts = offered[: max(1, round(min(len(offered), 6) * amount * dice.uniform(0.5, 1.2)))]
    total, given = (float(sum(each.weight for each in part)) for part in (xforms, gifts))
    share = total * amount * dice.uniform(0.4, 1.2) / given
    count = len(xforms)
    for gift in gifts:
        weight = short(float(gift.weight) * share)
        graft = edited(_placed(gift, placing, inset), weight=weight, xaos=())
        index = dice.randrange(count)
        if count > 1 and dice.chance(0.6 * amount):
            xforms[index] = edited(graft, xaos=xforms[index].xaos)
        else:
            xforms.append(graft)
    xforms = [edited(each, xaos=xaos_row(each.xaos, count)) for each in xforms]
    changes: dict[str, Any] = {}
    if isinstance(donor, Flame):
        if donor.final and dice.chance(0.7 * amount):
            changes["final"] = _placed(donor.final, placing)
        if is_flam3s(flame) and not is_flam3s(donor):
            changes["dialect"] = donor.dialect
    return edited(flame, xforms=xforms, **changes)


def _placed(xform: Xform, placing: AffineMap, inset: AffineMap = IDENTITY) -> Xform:
    """Return the xform as it acts on a plane that `placing` has moved, followed by `inset`."""
    if placing is inset is IDENTITY:
        return xform
    affine, post = xform.affine @ placing.inverse(), inset @ placing @ xform.post
    if xform.variations == {"linear": 1}:
        affine, post = post @ affine, IDENTITY
    affine, post = (AffineMap(*(short(float(x)) for x in it.coefficients)) for it in (affine, post))
    return edited(xform, affine=affine, post=post)
