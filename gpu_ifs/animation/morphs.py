"""The scenes between others. Scenes of different kinds are first brought to one kind."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple, cast

from gpu_ifs.animation.affine_morphs import as_flame, lifted, system_between
from gpu_ifs.animation.flame_morphs import flame_between
from gpu_ifs.animation.loops import looped
from gpu_ifs.animation.mixing import (
    Weights,
    exact_mean,
    heaviest,
    mean,
    mixed,
    mixed_camera,
    mixed_tone,
    power_of_two,
)
from gpu_ifs.errors import located
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.model.camera import DEFAULT_SIZE, Size
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.numbers import Number, checked_float, rounded
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System, System3D
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.saving import in_flam3s_look
from gpu_ifs.rendering.settings import DEFAULT_SPP

_DISSOLVE = 1 / 3  # The share of a morph over which a scene that had to be converted fades out.


class Dissolve(NamedTuple):
    """A second picture of a frame, with another tone and perhaps system, and its share."""

    tone: Tone
    system: System | None
    share: float


def interpolate(first: Scene | System, second: Scene | System, t: Number) -> Scene:
    """Return the Scene that lies a share of the way from one to another.

    Maps turn the short way round, and do not shrink on the way. Flames blend as in flam3.

    Args:
        first: A Scene, a System or a Flame.
        second: Another, of any kind and with any number of maps.
        t: From 0, which gives `first`, to 1, which gives `second`.
    """
    scenes, share = [as_scene(first), as_scene(second)], checked_float(t, "t", 0, 1)
    if share in (0, 1):
        return scenes[round(share)]
    size = scenes[0].size or scenes[1].size or DEFAULT_SIZE
    if len({(each.camera.center is None, each.camera.span is None) for each in scenes}) > 1:
        scenes = [framed(each, size) for each in scenes]
    return blended(of_one_kind(scenes, size), [1 - share, share])


def framed(scene: Scene, size: Size) -> Scene:
    """Return the scene with a camera that leaves nothing open."""
    if scene.camera.center and scene.camera.span:
        return scene
    with located(scene.origin):
        return replace(scene, camera=survey_of(scene.system).frame(scene.camera, size).camera())


def of_one_kind(scenes: Sequence[Scene], size: Size) -> list[Scene]:
    """Return the scenes as flames if any is one, or else in 3D if any is, and with one look."""
    found = list(accumulate(scenes, _turned_the_short_way))
    if any(each.tone.flam3 for each in scenes):
        found = [replace(each, tone=in_flam3s_look(each, size)) for each in found]
    if any(isinstance(each.system, Flame) for each in scenes):
        return [replace(each, system=as_flame(each.system)[0]) for each in found]
    if any(isinstance(each.system, System3D) for each in scenes):
        return [replace(each, system=lifted(each.system)) for each in found]
    return found


def _turned_the_short_way(before: Scene, scene: Scene) -> Scene:
    """Return the scene with whole turns taken off its camera, as flam3 does but in old files."""
    gap = scene.camera.rotate - before.camera.rotate
    if abs(gap) <= 180 or before.keyframe.interpolation_type in ("old", "older"):
        return scene
    turns = math.ceil((abs(gap) - 180) / 360) * (1 if gap > 0 else -1)
    return replace(scene, camera=scene.camera.adjusted(rotate=-360 * turns))


def dissolve_from(original: Scene, converted: Scene, tone: Tone, way: float) -> Dissolve | None:
    """Return what hides a scene's conversion, `way` along a morph that has reached `tone`."""
    is_other_shape = isinstance(converted.system, Flame) and not as_flame(original.system)[1]
    if way >= _DISSOLVE or not (is_other_shape or original.tone != converted.tone):
        return None
    own = replace(original.tone, palette=tone.palette, background=tone.background)
    share = 1 - eased(max(way, 0) / _DISSOLVE)
    return Dissolve(own, original.system if is_other_shape else None, share)


def eased(share: float) -> float:
    """Return a share of the way that starts and ends at rest."""
    return share * share * (3 - 2 * share)


def blended(
    scenes: Sequence[Scene], weights: Weights, phase: float | None = None, with_tone: bool = True
) -> Scene:
    """Return the weighted blend of two or four scenes of one kind. With a `phase`, they loop."""
    rules, nearest = scenes[0].keyframe, heaviest(scenes, weights)
    zooms = [each.keyframe.zoom for each in scenes]
    systems = [each.system for each in scenes]
    if phase is None and all(w in (0, 1) for w in weights):
        return nearest
    if isinstance(systems[0], Flame):
        palettes = [each.tone.palette for each in scenes]
        system: System = flame_between(cast(list[Flame], systems), palettes, weights, rules, phase)
    else:
        system = looped(system_between(systems, weights), phase or 0)
    camera = mixed_camera(
        [it.camera for it in scenes], weights, zooms if nearest.tone.flam3 else None
    )
    if not with_tone:
        return replace(nearest, system=system, camera=camera)
    return replace(
        nearest,
        system=system,
        camera=camera,
        tone=mixed_tone([each.tone for each in scenes], weights, rules),
        size=next((each.size for each in scenes if each.size), None),
        spp=_mixed_spp(scenes, weights),
        supersample=mixed([each.supersample for each in scenes], weights),
        origin="",
        keyframe=replace(
            mixed([each.keyframe for each in scenes], weights),
            temporal_filter_type=rules.temporal_filter_type,
            zoom=mean(zooms, weights),
        ),
    )


def _mixed_spp(scenes: Sequence[Scene], weights: Weights) -> Fraction | None:
    """flam3 blends its `quality`, which it then multiplies by the square of the zoom."""
    if all(each.spp == scenes[0].spp for each in scenes):
        return scenes[0].spp
    zooms = [each.keyframe.zoom for each in scenes]
    qualities = [(it.spp or DEFAULT_SPP) / power_of_two(2 * it.keyframe.zoom) for it in scenes]
    quality = max(exact_mean(qualities, weights), min(qualities))
    return rounded(quality * power_of_two(2 * mean(zooms, weights)))
