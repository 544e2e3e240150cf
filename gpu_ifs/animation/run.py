"""Renders an animation.

While the device works on one frame, a thread plans the next, and another writes the last.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gpu_ifs.animation.checkpoint import FrameCheckpoint
from gpu_ifs.animation.frames import FramePlan, FramePlanner
from gpu_ifs.animation.outputs import Output
from gpu_ifs.animation.settings import AnimationSettings
from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import is_same_file
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.rendering.batches import render_batches
from gpu_ifs.rendering.context import Progress, ProgressBar, RenderContext
from gpu_ifs.rendering.executor import Executor
from gpu_ifs.rendering.picture import Picture, dissolved
from gpu_ifs.rendering.regions import blank_pixels
from gpu_ifs.rendering.run import check_context, open_executors

Item = TypeVar("Item")

_FRAMES_WAITING = 2  # To be written. More would only take memory.


def run_animation(animation: AnimationSettings, context: RenderContext, output: Output) -> str:
    """Render the frames that are still missing, and return the name of the back end."""
    first = animation.still(0)
    check_context(first, context)
    if context.checkpoint and context.output and is_same_file(context.checkpoint, context.output):
        raise InputError("the checkpoint and the output must be different files")
    if animation.shutter and first.integrator.moment_count(2**30) == 1:
        warn(f"the {first.method} method has no motion blur")
    with ExitStack() as stack:
        backend = first.integrator.required_backend or context.backend
        device = None if first.integrator.required_backend else context.device
        executors = open_executors(backend, replace(context, device=device), keeps_film=True)
        stack.callback(executors.close)
        checkpoint = None
        if context.checkpoint is not None:
            identity = {**animation.identity, "output": output.identity}
            checkpoint = stack.enter_context(closing(FrameCheckpoint(context.checkpoint, identity)))
        with output.opened(checkpoint) as finished:
            executors.attempt(_Run(animation, context, output, finished).on)
        if checkpoint:
            checkpoint.remove()
        return str(executors.opened.name)


class _Run:
    """One run through the frames. After a device has failed, it goes on with another."""

    def __init__(
        self,
        animation: AnimationSettings,
        context: RenderContext,
        output: Output,
        finished: set[int],
    ) -> None:
        self._animation, self._output, self._finished = animation, output, finished
        self._shows_progress = bool(context.progress)
        self._context = replace(
            context, output=None, checkpoint=None, keeps_density=output.needs_density
        )
        self._warned: set[str] = set()
        self._has_failed = False

    def on(self, executor: Executor) -> None:
        total, finished = self._animation.frames, self._finished
        planner = FramePlanner(self._animation, executor.profile, self._output.needs_density)
        missing = (number for number in range(total) if number not in finished)
        writes: deque[Future[None]] = deque()
        with ExitStack() as stack:
            bar = stack.enter_context(
                closing(ProgressBar(self._shows_progress, total, len(finished)))
            )
            # Whatever ends the run, the frames that are finished are written first.
            writer = stack.enter_context(ThreadPoolExecutor(1, "gpu-ifs-writer"))
            frames = stack.enter_context(closing(_ahead(planner.plan, missing)))
            for frame, picture in self._rendered(
                executor, frames, lambda share: bar.show((len(finished) + share) / total)
            ):
                writes.append(writer.submit(self._write, frame, picture))
                finished.add(frame)
                bar.show(len(finished) / total)
                while len(writes) > _FRAMES_WAITING:
                    writes.popleft().result()
        for each in writes:
            each.result()

    def _write(self, frame: int, picture: Picture) -> None:
        """Write a frame, unless an earlier one failed: a video must have no gap."""
        if not self._has_failed:
            self._has_failed = True
            self._output.add(frame, picture)
            self._has_failed = False

    def _rendered(
        self, executor: Executor, frames: Iterator[FramePlan], progress: Progress
    ) -> Iterator[tuple[int, Picture]]:
        for frame, pictures in render_batches(
            ((it, it.plans) for it in frames), self._context, executor, progress
        ):
            if frame.fault:
                self._warn_once(
                    "fault", f"frame {frame.number} is empty, as may be others: {frame.fault}"
                )
                yield frame.number, _blank(frame, executor)
                continue
            still, picture = frame.plans[0].settings, pictures[0]
            without_cover = None if executor.profile.uses_cover else executor.name
            counts = picture.samples, picture.plotted
            if advice := still.integrator.advice(still.framed_scene, *counts, without_cover):
                self._warn_once("advice", f"in frame {frame.number}, {advice}")
            yield frame.number, dissolved(pictures, frame.shares)

    def _warn_once(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(message)


def _ahead(make: Callable[[int], Item], numbers: Iterable[int]) -> Generator[Item, None, None]:
    """Yield what is made of each number, while a thread makes the next."""
    with ThreadPoolExecutor(1, "gpu-ifs-planner") as pool:
        futures = (pool.submit(make, number) for number in numbers)
        waiting = next(futures, None)
        while waiting:
            made = waiting.result()
            waiting = next(futures, None)
            yield made


def _blank(frame: FramePlan, executor: Executor) -> Picture:
    settings = frame.settings
    spec = ImageSpec(settings.size, settings.bits, settings.dpi, settings.scene.tone.transparent)
    arrays = blank_pixels(settings.scene.tone, *settings.size), np.zeros(settings.size[::-1])
    return Picture(executor.name, executor.device, 0, 0, 0.0, spec, arrays)
