"""What `gpu-ifs info` finds out about a system, as its JSON has it."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from gpu_ifs.errors import InputError, located
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.flame import (
    Flame,
    Xform,
    final_of,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, full_maps, is_affine
from gpu_ifs.model.variations import spelled_out
from gpu_ifs.plan.bounds import bounds
from gpu_ifs.plan.survey import Survey, bare_maps
from gpu_ifs.rendering.scouting import scout

Map = AffineMap | AffineMap3D


def facts_of(scene: Scene) -> dict[str, Any]:
    from gpu_ifs.geometry.separation import separation

    system = scene.system
    with located(scene.origin):
        surveyed = _survey(system)
    maps = [
        _map_facts(system, part, each) | {"probability": float(chance)}
        for part, each, chance in zip(
            xforms_of(system), full_maps(system), system.probabilities, strict=True
        )
    ]
    final = final_of(system)
    return {
        "name": scene.name,
        "maps": maps,
        **({"final": _map_facts(system, final, final.affine)} if final else {}),
        "contractivity": system.contractivity if is_affine(system) else None,
        "bounds": _floats(bounds(surveyed)),
        "bounded": surveyed.outline is not None,
        "similarity_dimension": system.similarity_dimension,
        "pieces": separation(system) if is_affine(system) else None,
        "warm_up": surveyed.warm_up,
    }


def _survey(system: System) -> Survey:
    """A flame that is only affine maps has exact bounds, if it has an attractor."""
    if isinstance(system, Flame) and is_affine(system):
        with suppress(InputError):
            return scout(bare_maps(system))
    return scout(system)


def _map_facts(system: System, part: Xform, each: Map) -> dict[str, Any]:
    is_plain = is_affine(system)
    facts = _affine_facts(each) | {
        "color": part.color,
        "contractivity": each.contractivity if is_plain else None,
        "fixed_point": _floats(each.fixed_point) if is_plain else None,
    }
    if not isinstance(system, Flame):
        return facts
    return facts | {
        "variations": spelled_out(part.variations),
        "post": None if part.post == IDENTITY else _affine_facts(part.post),
        "opacity": part.opacity,
        "xaos": xaos_row(part.xaos, len(system.maps)) if part.xaos else None,
    }


def _affine_facts(each: Map) -> dict[str, Any]:
    rows = homogeneous(each)
    return {
        "matrix": [_floats(row[:-1]) for row in rows[:-1]],
        "offset": _floats(row[-1] for row in rows[:-1]),
        "homogeneous": list(map(_floats, rows)),
    }


def homogeneous(each: Map) -> list[tuple[Fraction, ...]]:
    rows = (
        each.rows
        if isinstance(each, AffineMap3D)
        else ((each.a, each.b, each.e), (each.c, each.d, each.f))
    )
    return [*rows, (*[Fraction(0)] * len(rows), Fraction(1))]


def _floats(values: Iterable[Fraction] | None) -> list[float] | None:
    try:
        return None if values is None else [float(value) for value in values]
    except OverflowError:
        return None
