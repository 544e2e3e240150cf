"""The one path from settings to a finished picture, in memory or straight into a file.

`render`, a Renderer, the command and the window's prints all come through `run`.
"""

from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.errors import DeviceError, InputError, MachineError, warn
from gpu_ifs.files import is_same_file
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output
from gpu_ifs.integrators.registry import quick_integrator
from gpu_ifs.rendering import still
from gpu_ifs.rendering.context import ProgressBar, RenderContext
from gpu_ifs.rendering.devices import checked_backend, checked_device_for
from gpu_ifs.rendering.executor import Executor, LocalExecutor
from gpu_ifs.rendering.failover import Failover, local_executors
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.resuming import stored_progress
from gpu_ifs.rendering.settings import RenderSettings


def run(
    settings: RenderSettings, context: RenderContext, local: Failover[LocalExecutor] | None = None
) -> Picture:
    """Render a picture. `local` is a device that is open already, to use if it suits."""
    settings = quickened(settings, context)
    # Whatever cannot work is refused before a device is opened.
    check_context(settings, context)
    _check_files(settings.image_spec, context)  # This frames the camera.
    with ExitStack() as stack:
        executors = _executors_for(settings, context, local)
        if executors is not local:
            stack.callback(executors.close)
        return executors.attempt(partial(_run_on, settings, context))


def quickened(settings: RenderSettings, context: RenderContext) -> RenderSettings:
    """Give a small picture the quick integrator, unless its checkpoint was begun without that."""
    if settings.method != "chaos" or settings.given_integrator or settings.budget.seconds:
        return settings
    quick = quick_integrator(settings.scene, settings.size, settings.budget.samples)
    if not quick or ((stored := stored_progress(context.checkpoint)) and not stored.is_quick):
        return settings
    return replace(settings, given_integrator=quick)


def _run_on(settings: RenderSettings, context: RenderContext, executor: Executor) -> Picture:
    with ExitStack() as stack:
        checkpoint = None
        if context.checkpoint is not None:
            from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint

            checkpoint = Checkpoint(context.checkpoint, settings, context.outputs, executor.name)
            stack.callback(checkpoint.close)
        if not callable(progress := context.progress):
            progress = stack.enter_context(closing(ProgressBar(progress))).show
        try:
            picture = still.render_still(settings, context, executor, checkpoint, progress)
        except DeviceError as error:
            if checkpoint:
                checkpoint.close()
                _keep_any_samples(context, error)
                checkpoint.remove()
            raise
        if checkpoint:
            checkpoint.remove()
    if context.output is not None:  # A picture that is kept does not count.
        context.memory.check()
    without_cover = None if executor.profile.uses_cover else executor.name
    counts = picture.samples, picture.plotted
    if advice := settings.integrator.advice(settings.framed_scene, *counts, without_cover):
        warn(advice)
    return picture


def _keep_any_samples(context: RenderContext, error: DeviceError) -> None:
    """End the render if its checkpoint holds samples, as no other back end could go on from it."""
    if (stored := stored_progress(context.checkpoint)) and stored.has_samples:
        cause, newline, log = str(error).partition("\n")
        advice = f"the same command will resume from {context.checkpoint}"
        raise MachineError(f"{cause}; {advice}{newline}{log}") from error


def check_context(settings: RenderSettings, context: RenderContext) -> None:
    """Raise InputError if there is no attractor, or if the budget or the device cannot be used."""
    _ = settings.integrator  # This surveys the system.
    is_timed, is_split = settings.budget.seconds is not None, context.serializes_histograms
    if is_timed and is_split:
        raise InputError("a checkpoint or a cluster needs a budget of spp or samples, not of time")
    if not settings.integrator.is_divisible and (is_timed or is_split):
        raise InputError(f"the {settings.method} method takes no time, checkpoint or scheduler")
    checked_device_for(checked_backend(context.backend), context.device)


def _check_files(spec: ImageSpec, context: RenderContext) -> None:
    files = context.output, context.checkpoint
    if context.output is not None:
        check_output(context.output, spec)
    paths = [path for path in files if path is not None]
    if len(paths) == 2 and is_same_file(*paths):
        raise InputError("the checkpoint and the output must be different files")


def _executors_for(
    settings: RenderSettings, context: RenderContext, local: Failover[LocalExecutor] | None
) -> Failover[Any]:
    required = settings.integrator.required_backend
    # A checkpoint can only go on with the back end that began it, whichever `auto` would take now.
    stored = stored_progress(context.checkpoint) if context.backend == "auto" else None
    needed = required or (stored.backend if stored else None)
    if local and context.scheduler is None and needed in (None, local.opened.name):
        return local
    if required:
        return local_executors(required, context.threads, None)
    if stored:
        try:
            return open_executors(stored.backend, context)
        except UnavailableError as error:
            raise MachineError(
                f"{context.checkpoint} was begun on {stored.backend}, but {error}"
            ) from error
    return open_executors(context.backend, context)


def open_executors(backend: str, context: RenderContext, keeps_film: bool = False) -> Failover[Any]:
    """Open a back end, on this machine or on the context's cluster."""
    if context.scheduler is None:
        return local_executors(backend, context.threads, context.device, keeps_film)
    from gpu_ifs.rendering.cluster import ClusterExecutor

    choice = context.scheduler, backend, context.threads, context.device
    return Failover(partial(ClusterExecutor, *choice), backend == "auto")
