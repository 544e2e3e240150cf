"""What a Dask worker runs. Results travel packed, as histograms are mostly zeros."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from fractions import Fraction

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import MachineError
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.packing import pack, pack_region, unpack
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.region_render import Outputs, RegionRender

DeviceChoice = tuple[str, int | None]  # A back end's name, and its threads.


def describe(name: str, threads: int | None) -> tuple[str, str, DeviceProfile]:
    """Return the back end that a worker opens for this name, its device and its profile."""
    with closing(open_backend(name, threads or 1)) as backend:
        return backend.name, backend.device, backend.profile


def hold(plan: RenderPlan) -> RenderPlan:
    """Return the plan, so that the cluster keeps it for other tasks."""
    return plan


def sample(
    choice: DeviceChoice, plan: RenderPlan, region: Region, start: Fraction, stop: Fraction
) -> bytes:
    """Return the histogram of a region's samples between two positions."""
    with _region_render(choice, plan, region) as render:
        render.sample(start, stop, lambda samples: None)
        return b"".join(pack({}, sums=render.film.read()))


def finish(
    choice: DeviceChoice,
    plan: RenderPlan,
    region: Region,
    outputs: Outputs,
    histogram: bytes | None = None,
) -> bytes:
    """Tone map the histogram that other tasks made, or else render the whole region."""
    with _region_render(choice, plan, region) as render:
        if histogram:
            render.film.write(unpack(histogram)[1]["sums"])
        else:
            render.sample(Fraction(0), render.end, lambda samples: None)
        return b"".join(pack_region(render.finish(outputs)))


@contextmanager
def _region_render(
    choice: DeviceChoice, plan: RenderPlan, region: Region
) -> Iterator[RegionRender]:
    name, threads = choice
    # Dask runs a task on each of a worker's threads, so by default a task takes just one.
    with closing(open_backend(name, threads or 1)) as backend:
        if backend.profile.lanes != plan.target.profile.lanes:
            raise MachineError("a worker runs another release of gpu-ifs")
        with closing(RegionRender(plan, region, backend)) as render:
            yield render
