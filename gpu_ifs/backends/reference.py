"""The `numpy` back end: a plain float64 chaos game to check the others against.

It shares no walker, generator or tone curve with them, and takes no cover.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends.base import Developed, Key, Report, Setup, Steps, Sums, UnavailableError
from gpu_ifs.backends.reference_tone import develop
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import NEVER, Escape
from gpu_ifs.plan.work import Items, Shape

_LANES = 4096


class NumpyBackend:
    name = "numpy"
    device = f"NumPy {np.__version__} (float64, 1 thread)"
    shape = Shape(
        _LANES,
        (256, 1024),
        _LANES,
        piece_cells=0,
        fine_cells=0,
        tile_cells=0,
        region_cells=2**27,
        host_bytes=40,
    )

    def prepare(self, system: System) -> None:
        if isinstance(system, Flame):
            raise _no_flames()

    def canvas(self, setup: Setup) -> "NumpyCanvas":
        return NumpyCanvas(setup)

    def escape(self, view: Escape, cells: Region) -> Steps:
        a, b, c, d, e, f = map(float, view.to_plane.coefficients)
        down, across = np.mgrid[cells.slices()] - np.reshape(view.middle[::-1], (2, 1, 1))
        z = (complex(a, c) * across + complex(b, d) * down + complex(e, f)).ravel()
        added, first = (z, 1) if view.c is None else (np.full_like(z, view.c), 0)
        steps, left = np.full(len(z), NEVER, np.float32), np.arange(len(z))
        for taken in range(first, first + view.iterations + 1):
            if (far := abs(z) >= 256).any():
                steps[left[far]] = taken - np.log2(np.log2(abs(z[far])))
                left, z, added = left[~far], z[~far], added[~far]
            z = z * z + added
        return steps.reshape(cells.height, cells.width)

    def close(self) -> None:
        pass


class NumpyCanvas:
    def __init__(self, setup: Setup) -> None:
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        if setup.survey.flame:
            raise _no_flames()
        self._maps, self._depth = setup.survey.maps, setup.survey.depth
        self._thresholds = np.cumsum(setup.survey.probabilities)[:-1]
        self._palette = np.pad(setup.palette.table(), [(0, 0), (0, 1)], constant_values=1)
        self._pool = setup.survey.starts.take(range(setup.pool_size), axis=1, mode="wrap")
        self._histogram = np.zeros((setup.height, setup.width, 4), np.uint64)

    def _step(self, walkers: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
        x, y, color = walkers[:3]
        chosen = np.searchsorted(self._thresholds, rng.random(len(x)), side="right")
        a, b, c, d, e, f, color_scale, color_offset = self._maps.take(chosen, axis=1)
        moved = [a * x + b * y + e, c * x + d * y + f, color_scale * color + color_offset]
        if self._depth is None:
            return np.array(moved)
        z, (xz, yz, zx, zy, zz, offset) = walkers[3], self._depth[:6].take(chosen, axis=1)
        new_z = zx * x + zy * y + zz * z + offset
        return np.array([moved[0] + xz * z, moved[1] + yz * z, moved[2], new_z])

    def advance(self, key: Key, steps: int) -> None:
        rng = np.random.default_rng(key)
        for _ in range(steps):
            self._pool = self._step(self._pool, rng)

    def plot(self, items: Items, report: Report) -> None:
        sums, width = self._histogram.reshape(-1), self._histogram.shape[1]
        for item in items:
            rng = np.random.default_rng(item["key"])
            a, b, c, d, e, f, color_scale, color_offset = item["word"]
            left, top, right, bottom = item["clip"]
            walkers = self._pool[:, item["first_walker"] :][:, :_LANES]
            for remaining in range(item["samples"], 0, -_LANES):
                walkers = self._step(walkers[:, :remaining], rng)
                x, y, color = walkers[:3]
                u, v = a * x + b * y + e, c * x + d * y + f
                inside = (u >= left) & (u < right) & (v >= top) & (v < bottom)
                cell = v[inside].astype(np.int64) * width + u[inside].astype(np.int64)
                cell = (cell + item["origin"]) % 2**32
                shade = (color_scale * color[inside] + color_offset).astype(np.int64)
                hit = self._palette.take(shade, axis=0, mode="clip").astype(np.uint64)
                np.add.at(sums, (4 * cell[:, None] + np.arange(4)).ravel(), hit.ravel())
            report(int(item["samples"]))

    def develop(self, curve: Curve) -> Developed:
        side, (columns, rows) = curve.supersample, curve.pixels_in(*self._histogram.shape[1::-1])
        first = curve.inset * side
        hits = self._histogram[first : first + rows * side, first : first + columns * side, 3]
        hits = hits.reshape(rows, side, columns, side).sum(axis=(1, 3))
        return Developed(develop(self._histogram, curve), hits)

    def display(self, curve: Curve, out: Bytes) -> None:
        out[...] = np.rint(develop(self._histogram, curve) / 257)

    def read(self) -> Sums:
        return self._histogram

    def write(self, sums: Sums) -> None:
        self._histogram[...] = sums

    def close(self) -> None:
        del self._histogram


def _no_flames() -> UnavailableError:
    return UnavailableError("numpy", "it draws no flames", "use cpu, gl or cuda")
