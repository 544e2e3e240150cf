"""What a Dask worker runs. Results travel packed, as histograms are mostly zeros."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from fractions import Fraction

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import MachineError
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.exposure import Exposure, Wanted
from gpu_ifs.rendering.job import Job
from gpu_ifs.rendering.packing import pack, unpack

Where = tuple[str, int | None]  # A back end and its threads.


def describe(name: str, threads: int | None) -> tuple[str, str, DeviceProfile]:
    with closing(open_backend(name, threads or 1)) as backend:
        return backend.name, backend.device, backend.profile


def held(job: Job) -> Job:
    return job


def sums(where: Where, job: Job, region: Region, start: Fraction, stop: Fraction) -> bytes:
    with _exposure(where, job, region) as exposure:
        exposure.walk(start, stop, lambda samples: None)
        return b"".join(pack({}, sums=exposure.film.read()))


def tile(
    where: Where, job: Job, region: Region, wanted: Wanted, gathered: bytes | None = None
) -> bytes:
    """Develops the sums that other tasks gathered, or else walks the whole region itself."""
    with _exposure(where, job, region) as exposure:
        if gathered:
            exposure.film.write(unpack(gathered)[1]["sums"])
        else:
            exposure.walk(Fraction(0), Fraction(len(job.passes)), lambda samples: None)
        levels, density, plotted = exposure.develop(wanted)
        return b"".join(pack({"plotted": plotted}, levels=levels, density=density))


@contextmanager
def _exposure(where: Where, job: Job, region: Region) -> Iterator[Exposure]:
    # Dask runs a task on each of a worker's threads, so by default a task takes just one.
    with closing(open_backend(where[0], where[1] or 1)) as backend:
        if backend.profile.lanes != job.profile.lanes:
            raise MachineError("a worker runs another release of gpu-ifs")
        with closing(Exposure(job, region, backend)) as exposure:
            yield exposure
