"""The one path from settings to a finished picture, in memory or straight into a file.

`render`, a Renderer, the command and the window's prints all come through `run`.
"""

import os
from contextlib import ExitStack, closing

from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import expanded
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output
from gpu_ifs.rendering import devices, still
from gpu_ifs.rendering.context import ProgressBar, RenderContext
from gpu_ifs.rendering.devices import checked_backend
from gpu_ifs.rendering.executor import Executor, LocalExecutor
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.settings import RenderSettings


def run(
    settings: RenderSettings, context: RenderContext, local: LocalExecutor | None = None
) -> Picture:
    """Render a picture. `local` is a device that is open already, to use if it suits."""
    # Whatever cannot work is refused before a device is opened.
    integrator = settings.integrator  # This surveys the system, which may have no attractor.
    _check_budget(settings, context)
    _check_files(settings.image_spec, context)  # This frames the camera.
    with ExitStack() as stack:
        executor = _executor_for(settings, context, local)
        if executor is not local:
            stack.callback(executor.close)
        checkpoint = None
        if context.checkpoint is not None:
            from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint

            checkpoint = Checkpoint(context.checkpoint, settings, context.outputs, executor.name)
            stack.callback(checkpoint.close)
        if not callable(progress := context.progress):
            progress = stack.enter_context(closing(ProgressBar(progress))).show
        picture = still.render_still(settings, context, executor, checkpoint, progress)
        if checkpoint:
            checkpoint.remove()
    without_cover = None if executor.profile.uses_cover else executor.name
    counts = picture.samples, picture.plotted
    if advice := integrator.advice(settings.framed_scene, *counts, without_cover):
        warn(advice)
    return picture


def _check_budget(settings: RenderSettings, context: RenderContext) -> None:
    is_timed, is_split = settings.budget.seconds is not None, context.serializes_histograms
    if is_timed and is_split:
        raise InputError("a checkpoint or a cluster needs a budget of spp or samples, not of time")
    if not settings.integrator.is_divisible and (is_timed or is_split):
        raise InputError(f"the {settings.method} method takes no time, checkpoint or scheduler")


def _check_files(spec: ImageSpec, context: RenderContext) -> None:
    files = context.output, context.checkpoint
    if context.output is not None:
        check_output(context.output, spec)
    paths = [os.path.realpath(expanded(path)) for path in files if path is not None]
    if len(set(paths)) < len(paths):
        raise InputError("the checkpoint and the output must be different files")


def _executor_for(
    settings: RenderSettings, context: RenderContext, local: LocalExecutor | None
) -> Executor:
    if context.scheduler is not None:
        from gpu_ifs.rendering.cluster import ClusterExecutor

        return ClusterExecutor(context.scheduler, context.backend, context.threads)
    asked, required = checked_backend(context.backend), settings.integrator.required_backend
    if local and required in (None, local.name):
        return local
    return LocalExecutor(devices.open_backend(required or asked, context.threads))
