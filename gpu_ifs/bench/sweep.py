"""Measures a back end at several sizes and counts of walkers, and plots the rates."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.backends.base import Backend
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.bench.trial import Checker, run_trial
from gpu_ifs.errors import printable
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.plots import plot_file
from gpu_ifs.model.camera import Size
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.rendering.settings import Budget, RenderSettings

SIZES = ((1280, 720), (1920, 1080), (3840, 2160))

_SECONDS_PER_POINT = 0.8
_SECONDS_PER_BACK_END = 14


@dataclass(frozen=True)
class Result:
    """The measurements of one render. One with a `fault` drew a wrong picture, and has no rate."""

    size: Size
    walkers: int | None  # The most that run at a time. None leaves that to the back end.
    samples: int
    plotted: int
    seconds: float
    walking_seconds: float
    fault: str | None

    @property
    def rate(self) -> float | None:
        return None if self.fault else self.samples / self.seconds

    @property
    def walking_rate(self) -> float | None:
        return None if self.fault else self.samples / max(self.walking_seconds, 1e-9)


class Bench:
    """Measures one scene on any number of back ends."""

    def __init__(self, settings: RenderSettings) -> None:
        scene = settings.framed_scene
        assert scene.camera.center and scene.camera.span
        # Rounding decides the side of what lies along a pixel's edge, so the frame moves a hair.
        (x, y), hair = (
            scene.camera.center,
            scene.camera.span / scene.camera.zoom * Fraction(1, 9973),
        )
        camera = replace(scene.camera, center=(x + hair, y + hair / 2))
        self._settings = replace(settings, scene=replace(scene, camera=camera))
        self._checker = Checker()

    def results(
        self, backend: Backend, sizes: tuple[Size, ...], sweep: bool, sharing: int = 1
    ) -> Iterator[Result]:
        """Yield the main result, and then those of a sweep that the device has time for.

        `sharing` is how many walkers take each choice of a map together, which adds noise.
        """
        main = self._settings
        # A driver may put off compiling until the first launch.
        run_trial(replace(main, size=(64, 36), budget=Budget(2**16)), backend)
        started = time.perf_counter()
        yield (first := self._measured(main, backend, sharing=sharing))
        if (
            not sweep
            or first.fault
            or not first.samples
            or not BACKENDS[backend.name].bench_walkers
        ):
            return

        def measure_if_time(size: Size, walkers: int | None, like: Result) -> Result | None:
            pixels_over_main = size[0] * size[1] / (main.size[0] * main.size[1])
            needed = (
                2 * _SECONDS_PER_POINT + (first.seconds - first.walking_seconds) * pixels_over_main
            )
            if time.perf_counter() + needed - started > _SECONDS_PER_BACK_END:
                return None
            samples = max(round(like.samples / like.walking_seconds * _SECONDS_PER_POINT), 1)
            return self._measured(
                replace(main, size=size, budget=Budget(samples)), backend, walkers
            )

        yield from filter(
            None, (measure_if_time(size, None, first) for size in sizes if size != main.size)
        )
        last = first  # Each count is at most four times slower than the one before.
        for walkers in BACKENDS[backend.name].bench_walkers:
            if not (found := measure_if_time(main.size, walkers, last)):
                break
            yield (last := found)

    def _measured(
        self,
        settings: RenderSettings,
        backend: Backend,
        walkers: int | None = None,
        sharing: int = 1,
    ) -> Result:
        trial = run_trial(settings, backend, walkers)
        counts = trial.picture.samples, trial.picture.plotted
        fault = self._checker.fault(settings, trial, sharing)
        return Result(settings.size, walkers, *counts, trial.seconds, trial.walking_seconds, fault)


def plot_results(title: str, results: Mapping[str, Sequence[Result]], path: StrPath) -> None:
    """Draw the plot. `results` has a list for each back end's label, with the main result first."""
    passing = {
        label: [each for each in found if not each.fault] for label, found in results.items()
    }
    sizes = sorted({each.size for found in passing.values() for each in found}, key=_pixels)
    width, height = next(iter(results.values()))[0].size
    with plot_file(path, (10, 5)) as figure:
        by_size, by_walkers = figure.subplots(1, 2, sharey=True)
        for index, (label, found) in enumerate(passing.items()):
            size_points = [
                (sizes.index(each.size), each.walking_rate) for each in found if not each.walkers
            ]
            walker_points = [(each.walkers, each.walking_rate) for each in found if each.walkers]
            for axes, points in (
                (by_size, sorted(size_points)),
                (by_walkers, sorted(walker_points)),
            ):
                across, up = [x for x, _ in points], [y for _, y in points]
                axes.plot(across, up, "o-", color=f"C{index}", label=printable(label))
        by_size.set(yscale="log", xlabel="pixels", ylabel="samples a second, walking")
        by_size.set_xticks(range(len(sizes)), [f"{across}x{up}" for across, up in sizes])
        by_size.yaxis.set_major_formatter(lambda rate, _: abbreviated(rate))
        if any(each.walkers for found in passing.values() for each in found):
            by_walkers.set_xscale("log", base=2)  # With no points, a log axis would raise.
        by_walkers.set_xlabel(f"walkers at a time, at {width}x{height}")
        figure.suptitle(printable(title), parse_math=False)
        legend = figure.legend(handles=by_size.lines, loc="outside lower left", frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _pixels(size: tuple[int, int]) -> int:
    return size[0] * size[1]
