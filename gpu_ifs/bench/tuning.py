"""Times the ways to run a flame on a GPU, as the best one depends on the card."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from gpu_ifs.backends.base import Backend
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.backends.gpu.workspace import FlameTuning
from gpu_ifs.bench.sweep import Bench
from gpu_ifs.bench.trial import run_trial
from gpu_ifs.errors import CompileError, first_line
from gpu_ifs.formats.sources import load
from gpu_ifs.rendering.settings import Budget, RenderSettings

_FLAME = "bloom"  # It stands in for a scene that is not a flame.
_SECONDS_EACH = 0.3
_FIRST_SAMPLES = 2**20
_WARP_SIZE = 32
_SOFTWARE_SIZE = (160, 90)  # A driver in software would spend seconds on each large picture.


class Candidate(NamedTuple):
    """One way to run a flame, and how it did. One with a `fault` has no rate."""

    scene_name: str
    tuning: FlameTuning
    rate: float | None  # Samples a second, while walking.
    fault: str | None


def candidates(usual: FlameTuning) -> list[FlameTuning]:
    """Return the usual choices, and then each with one thing changed."""
    return [
        usual,
        *(replace(usual, walkers=walkers) for walkers in (usual.walkers // 4, usual.walkers * 4)),
        *(replace(usual, group_size=size) for size in (64, 256)),
        replace(usual, map_for_each_warp=True),
    ]


def time_candidates(settings: RenderSettings, backend: Backend) -> Iterator[Candidate]:
    """Yield each candidate's result, with the same samples for all. Only a GPU has any."""
    if not isinstance(backend, GpuBackend):
        return
    is_flame = settings.integrator.samples_to_fill(backend.profile) > 0
    scene = settings.scene if is_flame else load(_FLAME)
    if look := scene.tone.flam3:  # Only the walk is of interest.
        scene = replace(scene, tone=replace(scene.tone, flam3=replace(look, estimator_radius=0)))
    size = _SOFTWARE_SIZE if is_software(backend.device) else settings.size
    settings = replace(settings, scene=scene, size=size, budget=Budget(_FIRST_SAMPLES))
    settings = replace(settings, budget=Budget(_samples_in_time(settings, backend)))
    bench = Bench(settings)
    for tuning in candidates(backend.workspace.tuning):
        sharing = _WARP_SIZE if tuning.map_for_each_warp else 1
        with backend.tuned(tuning):
            try:
                result = next(bench.results(backend, (), sweep=False, sharing=sharing))
                rate, fault = result.walking_rate, result.fault
            except CompileError as error:
                rate, fault = None, first_line(error)
        yield Candidate(scene.name, tuning, rate, fault)


def _samples_in_time(settings: RenderSettings, backend: Backend) -> int:
    """Return how many samples the usual choices walk in the time that each candidate gets."""
    samples = _FIRST_SAMPLES
    run_trial(replace(settings, size=(64, 36)), backend)  # A driver may compile only now.
    while True:
        seconds = run_trial(replace(settings, budget=Budget(samples)), backend).walking_seconds
        if seconds > _SECONDS_EACH / 8 or samples > 2**36:
            return max(int(samples * _SECONDS_EACH / max(seconds, _SECONDS_EACH / 8)), 2**18)
        samples *= 16
