"""Renders many planned pictures into memory, in order. A cluster gets one for each task."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from gpu_ifs.rendering.context import Progress, RenderContext
from gpu_ifs.rendering.executor import Executor
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.still import render_still

Label = TypeVar("Label")


def render_batches(
    batches: Iterable[tuple[Label, Sequence[RenderPlan]]],
    context: RenderContext,
    executor: Executor,
    progress: Progress,
) -> Iterator[tuple[Label, list[Picture]]]:
    """Yield each batch's label with its pictures. `progress` follows the picture under way."""
    if context.scheduler is not None:
        from gpu_ifs.rendering.cluster import ClusterExecutor

        assert isinstance(executor, ClusterExecutor)
        yield from executor.pictures(batches, context.keeps_density)
        return
    for label, plans in batches:
        yield (
            label,
            [render_still(it.settings, context, executor, None, progress, it) for it in plans],
        )
