"""Makes a mutant or a cross of a scene: tries candidates, and frames the first that is sound."""

import math
from dataclasses import replace

from gpu_ifs.breeding.crossing import crossed
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.exposure import exposed_alike
from gpu_ifs.breeding.framing import camera_of, extent_of, framed
from gpu_ifs.breeding.mutation import mutated
from gpu_ifs.breeding.trial import Cloud, Trial, View, cloud_of
from gpu_ifs.errors import InputError, located
from gpu_ifs.model.camera import DEFAULT_SIZE, Camera
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

_TRIES = 8
_FEWEST_LANDED = 0.003  # A frame that holds less of the walk is too deep to judge.


class Parent:
    """A scene with its trial render, from which children are bred."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        with located(scene.origin):
            cloud = cloud_of(scene.system)
            self.extent = extent_of(cloud, 0.03)
        own = _own_trial(scene, cloud)
        self._has_frame = own is not None
        self.trial = own or framed(cloud, rotate=float(scene.camera.rotate % 360))

    def child(self, dice: Dice, amount: float, other: "Parent | None" = None) -> Scene:
        found: list[tuple[float, Scene]] = []
        for attempt in range(_TRIES):
            try:
                system = self._varied(dice.fork(), amount * 0.93**attempt, other)
                found.append(self._judged(system, amount))
            except InputError:
                continue
            if found[-1][0] >= 1:
                break
        if not found:
            raise InputError(f"no variant of {self.scene.name} has a picture; try a smaller amount")
        return max(found, key=lambda each: each[0])[1]

    def _varied(self, dice: Dice, amount: float, other: "Parent | None") -> System:
        system = self.scene.system
        if other is None:
            return mutated(system, dice, amount, self.extent.size)
        return crossed(system, other.scene.system, (self.extent, other.extent), dice, amount)

    def _judged(self, system: System, amount: float) -> tuple[float, Scene]:
        """Return a candidate's scene, and a score that is 1 or more if it will do."""
        before, camera = self.trial, self.scene.camera
        trial = in_place = Trial(cloud_of(system), before.view)
        if not (self._has_frame and _suits(before, trial)):
            trial = self._reframed(trial.cloud)
            if self._has_frame:
                camera = replace(camera_of(trial.view), rotate=camera.rotate)
            elif camera.center or camera.span or camera.zoom != 1:
                camera = Camera(rotate=camera.rotate)
        soundness = trial.merit / max(0.7 * min(before.merit, 0.8), 1e-9)
        novelty = before.distance(in_place) / (0.25 * amount)
        tone = exposed_alike(self.scene.tone, before, trial)
        child = replace(self.scene, system=system, camera=camera, tone=tone, origin="")
        return min(soundness, 1) * min(0.5 + novelty / 2, 1), child

    def _reframed(self, cloud: Cloud) -> Trial:
        """Return the view that holds the child as the parent's holds the parent."""
        view, landed = self.trial.view, self.trial.landed
        tail = min(max((1 - landed) / 2, 0.002), 0.2)
        old, new = (extent_of(each, tail, view.rotate) for each in (self.trial.cloud, cloud))
        fits = [max(each.height, each.width / view.aspect) for each in (old, new)]
        growth = fits[1] / fits[0]
        center = new.center + (view.center - old.center) * growth
        return Trial(cloud, replace(view, center=center, span=view.span * growth))


def _own_trial(scene: Scene, cloud: Cloud) -> Trial | None:
    """Return the trial in the scene's own frame, unless that is fitted, empty or very deep."""
    camera, (width, height) = scene.camera, scene.size or DEFAULT_SIZE
    if not (camera.center and camera.span and 1e-100 < camera.span / camera.zoom < 1e100):
        return None
    center, span = complex(*map(float, camera.center)), float(camera.span / camera.zoom)
    aspect = min(max(width / height, 1 / 8), 8)
    trial = Trial(cloud, View(center, span, float(camera.rotate % 360), aspect))
    return trial if trial.landed >= _FEWEST_LANDED else None


def _suits(before: Trial, after: Trial) -> bool:
    """Return whether the parent's frame neither cuts the child off nor leaves it small."""
    spill = 0.015 + 0.5 * math.sqrt(1 - before.landed)
    return after.landed >= before.landed * (1 - spill) and after.coverage >= 0.55 * before.coverage
