"""The numpy back end: a plain chaos game in float64.

It shares no walker, generator or tone map with the other back ends, and uses no cover.
"""

from dataclasses import replace

import numpy as np

from gpu_ifs.arrays import Bytes, Floats
from gpu_ifs.backends.base import (
    DeviceProfile,
    EscapeSteps,
    FilmSpec,
    Histogram,
    Key,
    Report,
    ToneMapped,
    kernel_for,
)
from gpu_ifs.backends.records import (
    CLIP_FIELDS,
    WORD_FIELDS,
    AffineTables,
    Ancestry,
    EscapeView,
    Tables,
    WorkItems,
)
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.imaging.escape_colors import NEVER
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region

_LANES = 4096


def open_backend(threads: int | None = None) -> "NumpyBackend":
    return NumpyBackend()


class NumpyBackend:
    """The reference, on one thread."""

    name = "numpy"
    device = f"NumPy {np.__version__} (float64, 1 thread)"
    profile = DeviceProfile(
        lanes=_LANES,
        steps_range=(256, 1024),
        max_pool_size=_LANES,
        max_region_cells=2**27,
        host_cell_bytes=40,
    )

    def compile(self, tables: Tables) -> None:
        kernel_for(tables, KERNELS, self.name)

    def film(self, spec: FilmSpec) -> "NumpyFilm":
        return NumpyFilm(spec)

    def escape(self, view: EscapeView, cells: Region) -> EscapeSteps:
        a, b, c, d, e, f = map(float, view.to_plane.coefficients)
        down, across = np.mgrid[cells.slices()] - np.reshape(view.center[::-1], (2, 1, 1))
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


class AffineKernel:
    """Runs an affine system's walkers, in 2D or 3D."""

    def __init__(self, spec: FilmSpec) -> None:
        tables = spec.tables
        assert isinstance(tables, AffineTables)
        self._maps = tables.maps
        self._thresholds = np.cumsum(tables.probabilities)[:-1]
        self._palette = np.pad(spec.palette.table(), [(0, 0), (0, 1)], constant_values=1)
        self._pool = tables.starts.take(range(tables.pool_size), axis=1, mode="wrap")

    def _step(self, walkers: Floats, rng: np.random.Generator) -> Floats:
        x, y, color = walkers[:3]
        chosen = np.searchsorted(self._thresholds, rng.random(len(x)), side="right")
        a, b, c, d, e, f, color_scale, color_offset = self._maps[0].take(chosen, axis=1)
        moved = [a * x + b * y + e, c * x + d * y + f, color_scale * color + color_offset]
        if len(walkers) == 3:
            return np.array(moved)
        z, (xz, yz, zx, zy, zz, offset) = walkers[3], self._maps[1, :6].take(chosen, axis=1)
        new_z = zx * x + zy * y + zz * z + offset
        return np.array([moved[0] + xz * z, moved[1] + yz * z, moved[2], new_z])

    def advance(self, key: Key, steps: int) -> None:
        rng = np.random.default_rng(key)
        for _ in range(steps):
            self._pool = self._step(self._pool, rng)

    def plot(self, items: WorkItems, histogram: Histogram, report: Report) -> None:
        sums, width = histogram.reshape(-1), histogram.shape[1]
        for item in items:
            rng = np.random.default_rng([item["key0"], item["key1"]])
            a, b, c, d, e, f, color_scale, color_offset = (item[name] for name in WORD_FIELDS)
            left, top, right, bottom = (item[name] for name in CLIP_FIELDS)
            walkers = self._pool[:, item["first_walker"] :][:, :_LANES]
            for remaining in range(item["samples"], 0, -_LANES):
                walkers = self._step(walkers[:, :remaining], rng)
                x, y, color = walkers[:3]
                u, v = a * x + b * y + e, c * x + d * y + f
                if item["jitter"]:
                    u, v = (u, v) + item["jitter"] * (rng.random((2, len(u))) - 0.5)
                inside = (u >= left) & (u < right) & (v >= top) & (v < bottom)
                cell = v[inside].astype(np.int64) * width + u[inside].astype(np.int64)
                cell = (cell + item["origin"]) % 2**32
                shade = (color_scale * color[inside] + color_offset).astype(np.int64)
                hit = self._palette.take(shade, axis=0, mode="clip").astype(np.uint64)
                np.add.at(sums, (4 * cell[:, None] + np.arange(4)).ravel(), hit.ravel())
            report(int(item["samples"]))


KERNELS: dict[type, type[AffineKernel]] = {AffineTables: AffineKernel}


class NumpyFilm:
    """A histogram in a NumPy array."""

    def __init__(self, spec: FilmSpec) -> None:
        self.restart(spec)

    def restart(self, spec: FilmSpec) -> None:
        self._spec, self._histogram = spec, np.zeros((spec.height, spec.width, 4), np.uint64)
        self.load(spec.tables)

    def load(self, tables: Tables) -> None:
        kind = kernel_for(tables, KERNELS, NumpyBackend.name)
        self._kernel = kind(replace(self._spec, tables=tables))

    def advance(self, key: Key, steps: int) -> None:
        self._kernel.advance(key, steps)

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None = None) -> None:
        self._kernel.plot(items, self._histogram, report)

    def queued_seconds(self) -> float:
        return 0.0

    def wait(self) -> None:
        pass

    def tone_map(self, tone_map: ToneMap, window: Region, keeps_hits: bool = True) -> ToneMapped:
        side, border = tone_map.supersample, tone_map.border
        hits = self._histogram[*window.moved(border, border).scaled(side).slices(), 3]
        hits = hits.reshape(window.height, side, window.width, side).sum(axis=(1, 3))
        pixels = tone_mapped(self._histogram, tone_map)[window.slices()]
        return ToneMapped(pixels, hits if keeps_hits else None, int(hits.sum()))

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        out[...] = np.rint(tone_mapped(self._histogram, tone_map) / 257)

    def read(self) -> Histogram:
        return self._histogram

    def write(self, histogram: Histogram) -> None:
        self._histogram[...] = histogram

    def close(self) -> None:
        del self._histogram
