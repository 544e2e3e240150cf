"""Small renders that together reach every kernel. Outside checks record what they compile and run.

Each stop takes a back end's name and a number of threads, and returns arrays that one seed fixes.
"""

import re
from contextlib import closing
from dataclasses import replace
from unittest import mock

import numpy as np

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import AffineMap, Scene, System, escape, load, render
from gpu_ifs.backends.gpu.workspace import FlameTuning
from gpu_ifs.bench.tuning import candidates
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import devices
from gpu_ifs.shader_files import SHADERS
from support.driving import developed, planned, sampled_whole, sums_of
from support.flames import TRIO, flame, xform

UNBOUNDED = Scene(System.from_table([(0.4, 0, 0, 0.4, 0, 0, 1), (0.9, -0.7, 0.7, 0.9, 1, 0, 1)]))

# It has few pieces, and each piece is a block that a sanitizer must run.
_DIAGONAL = System.from_table([(0.5, 0, 0, 0.5, 0, 0, 1), (0.5, 0, 0, 0.5, 1, 1, 2)])
_FLAME_FRAME = {"size": "40 36", "scale": 12, "supersample": 2, "estimator_radius": 3}
_FINAL = xform("finalxform", linear=1, coefs="0.9 0 0 0.9 0 0")
_FLAME = scene_of(flame(TRIO + _FINAL, **_FLAME_FRAME))


def _rendered(scene, backend, threads, **options):
    picture = render(scene, backend=backend, threads=threads, bits=16, **options)
    return [picture.density, picture.pixels]


def tiles(*device):
    return _rendered(_DIAGONAL, *device, size=(40, 40), samples=270_000)


def one_point(*device):
    """Every sample lands in one cell, so every narrow sum wraps."""
    return _rendered(System([AffineMap(0.5, 0, 0, 0.5, 1, 2)]), *device, size=(3, 3), samples=3e5)


def solid(*device):
    return _rendered(load("tetrahedron"), *device, size=(24, 70), samples=200_000)


def unbounded(*device):
    return _rendered(UNBOUNDED, *device, size=(24, 24), samples=400_000)


def blurred_flame(*device):
    return _rendered(_FLAME, *device, samples=200_000)


def crowded_flame(*device):
    """So few cells take so many samples that their sums wrap."""
    scene = scene_of(flame(TRIO + _FINAL, size="2 2", scale=0.5, estimator_radius=0))
    return _rendered(scene, *device, samples=400_000)


def resumed_films(backend, threads):
    """Write a histogram, add to it, read it back, and make a frame for the window of it."""
    arrays = []
    with closing(devices.open_backend(backend, threads)) as device:
        for scene in (load("fern"), _FLAME):
            plan = planned(scene, (20, 70), 50_000, device.profile)
            with sampled_whole(plan, device) as first:
                stored = first.film.read() * 1001  # Some sums are then too large for a sheet.
            with sampled_whole(plan, device, stored) as second:
                frame = np.empty((70, 20, 4), np.uint8)
                second.film.display(plan.tone_map(), frame)
                arrays += [second.film.read().copy(), frame]
    return arrays


def about_to_carry(plan):
    """Return sums that a thousand samples carry through every level of a packed histogram."""
    cells = plan.cells_of(Region(0, 0, *plan.settings.size))
    # Any nearer, and a sum's spill would put the cell in a GPU's hash table from the start.
    return np.full((cells.height, cells.width, 4), 2**32 - 2**17, np.uint64)


def nearly_full(backend, threads):
    arrays = []
    with closing(devices.open_backend(backend, threads)) as device:
        for scene in (Scene(_DIAGONAL), _FLAME):
            plan = planned(scene, (4, 4), 150_000, device.profile)
            arrays.append(sums_of(plan, device, about_to_carry(plan)))
    return arrays


def in_strips(backend, threads):
    """A GPU has so little scratch memory that it fills one strip while the host reads another."""
    with closing(devices.open_backend(backend)) as device:
        device.gpu.scratch_cells = 64
        plan = planned(Scene(_DIAGONAL), (20, 20), 20_000, device.profile)
        with sampled_whole(plan, device) as whole:
            return [*developed(whole), whole.film.read()]


def tuned_flames(backend, threads):
    """Run each variant of a GPU's flame kernel that `bench` times, on lives that often retry."""
    far = xform(weight=0.2, linear=1, coefs="1 0 0 1 1e11 0")
    scene, arrays = scene_of(flame(TRIO + far + _FINAL, **_FLAME_FRAME)), []
    with closing(devices.open_backend(backend)) as device:
        plan = planned(scene, (4, 4), 4000, replace(device.profile, resident_threads=0))
        for tuning in filter(FlameTuning.macros, candidates(device.workspace.tuning)):
            with device.tuned(tuning):
                sums = sums_of(plan, device)
            if not tuning.map_for_each_warp:  # Its samples depend on where launches end.
                arrays.append(sums)
    return arrays


def escape_time(backend, threads):
    picture = escape(size=(24, 20), iterations=30, backend=backend, threads=threads)
    return [picture.density, picture.pixels]


STOPS = tiles, one_point, solid, unbounded, blurred_flame, crowded_flame
STOPS += resumed_films, nearly_full, escape_time
GPU_STOPS = *STOPS, in_strips, tuned_flames


def take(backend, threads=None, stops=GPU_STOPS):
    """Return each stop's arrays, by its name."""
    return {stop.__name__: stop(backend, threads) for stop in stops}


def skip_self_tests():
    """Let every device pass untested, for the rest of this process."""
    mock.patch.object(devices, "find_fault", return_value=None).start()


def differences(found, wanted):
    """Return the names of the stops at which two tours differ in any bit."""
    return [
        name
        for name, arrays in wanted.items()
        if not all(np.array_equal(*pair) for pair in zip(found[name], arrays, strict=True))
    ]


def files_missed(sources, *folders):
    """Return the files in these folders of shaders/ whose text is in none of the sources.

    The variations are left out, as a kernel holds only those that its flame uses.
    """
    files = [file for folder in folders for file in sorted((SHADERS / folder).rglob("*.*"))]
    files = [
        it for it in files if not re.search(r"variations/|(core|catalogue|view)\.h", it.as_posix())
    ]
    assert files

    def is_in(file, source):
        return all(part in source for part in re.split('#include ".*', file.read_text()))

    return [file.name for file in files if not any(is_in(file, source) for source in sources)]


def planted(source, pattern, fault):
    """Return the source with a fault in place of each match of a pattern, which must match."""
    spoiled, count = re.subn(pattern, fault, source)
    assert count, f"nothing matches {pattern}"
    return spoiled
