"""The settings that turn a histogram into pixels. shaders/tone holds the arithmetic."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.imaging.curves import curve_tables
from gpu_ifs.imaging.filters import Estimator, estimator, flam3_taps
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Flam3Look, Tone

# Coverage is 1 - (1 + _GAIN * density) ** -(_CONTRAST * brightness), where typical density is 1.
_GAIN = 5.0
_CONTRAST = 0.42
_CONTRAST_ON_LIGHT = 0.75  # Thin light looks rich, but thin ink looks washed out.
_TOE = 0.002
_FILTER_SIGMA = 0.36  # Pixels. It is a Gaussian, as gamma turns a negative lobe into a dark halo.
_MAX_GAIN = 1e15  # Any count of hits times this still fits a float32.

# flam3's coverage is this * brightness * ln(1 + density), where density is mass per unit area.
_FLAM3_CONTRAST = 268 / 256


@dataclass(frozen=True)
class ToneMap:
    """The native look: log density with a soft shoulder, exposed for the typical density."""

    tone: Tone
    supersample: int
    hit_density: float = 1.0  # The density that one sample gives its cell. See `log_unit_density`.
    opacity_scale: float = 1.0
    hit_weight: int = 1  # What an opaque sample adds to its cell's hits.
    samples_per_cell: float = 1.0  # On average, counting those that miss.
    film: Region | None = None  # The film's pixels, within a picture of `picture_size`.
    picture_size: tuple[int, int] = (1, 1)

    is_flam3: ClassVar[bool] = False
    # Density estimation needs more buffers, and makes the picture depend on the sample count.
    may_estimate_density: ClassVar[bool] = False

    def log_unit_density(self, log_typical_density: float, log_frame_area: float) -> float:
        """Return the logarithm of the density, in mass per frame, that this look takes as 1."""
        return log_typical_density

    @property
    def gain(self) -> float:
        """The factor on a cell's hits, inside the logarithm."""
        return min(_GAIN * (self.hit_density / self.hit_weight), _MAX_GAIN)

    @property
    def contrast(self) -> float:
        """The factor on the logarithm."""
        return (
            _CONTRAST_ON_LIGHT if self.tone.has_light_background else _CONTRAST
        ) * self.tone.brightness

    @property
    def toe(self) -> float:
        """The coverage below which gamma gives way to a straight line."""
        return _TOE

    @property
    def highlight_power(self) -> float:
        return 0.0

    @property
    def look(self) -> Flam3Look:
        return self.tone.flam3 or Flam3Look()

    @property
    def glow(self) -> float:
        """The coverage that is added to a lit cell, times one more than its hits."""
        return self.look.glow / self.samples_per_cell

    @property
    def corner(self) -> tuple[int, int]:
        """The column and the row of the film's first pixel in the picture."""
        return (self.film.left, self.film.top) if self.film else (0, 0)

    def table(self) -> Floats:
        """Return the filter's taps, followed by the curves' tables if there are any."""
        curves = curve_tables(self.look.curves).ravel() if self.look.curves else np.empty(0)
        return np.concatenate([self.taps(), curves])

    @property
    def estimator(self) -> Estimator | None:
        return None

    @cached_property
    def margin(self) -> int:
        """How many cells the pixel filter reaches past a pixel's edge."""
        return (len(self.taps()) - self.supersample) // 2

    @property
    def border(self) -> int:
        """How many pixels of histogram must lie around the picture, to be read but not shown.

        The native look needs none, as it repeats the cells at the edge.
        """
        return 0

    @cached_property
    def reach(self) -> int:
        """How many cells past its own edge can change a pixel."""
        return max(self.margin, self.border * self.supersample)

    @property
    def overlap(self) -> int:
        """How many pixels of its neighbours a region needs, to join them without a seam."""
        return 1

    def taps(self) -> Floats:
        """Return the pixel filter's weights along one axis: one for each cell, margins included."""
        count = self.supersample + self.supersample // 2 * 2
        distances = (np.arange(count) - (count - 1) / 2) / self.supersample
        weights = np.exp(-0.5 * (distances / _FILTER_SIGMA) ** 2)
        return np.asarray(weights / weights.sum())

    def cells_under(self, pixels: Region) -> Region:
        """Return the cells that these pixels depend on. Some may lie past the histogram's edge."""
        first = self.border * self.supersample
        return pixels.scaled(self.supersample).padded(self.reach).moved(first, first)

    def pixels_in(self, columns: int, rows: int) -> tuple[int, int]:
        """Return the width and height of the picture that a histogram of this size gives."""
        width, height = (side // self.supersample - 2 * self.border for side in (columns, rows))
        return width, height


class Flam3ToneMap(ToneMap):
    """flam3's look: a bare logarithm of density in the flame's units, then density estimation."""

    is_flam3 = may_estimate_density = True

    def log_unit_density(self, log_typical_density: float, log_frame_area: float) -> float:
        return log_frame_area

    @property
    def gain(self) -> float:
        return min(self.hit_density / self.hit_weight / self.look.contrast, _MAX_GAIN)

    @property
    def contrast(self) -> float:
        return _FLAM3_CONTRAST * self.tone.brightness * self.look.contrast

    @property
    def toe(self) -> float:
        return max(self.look.gamma_threshold, 1e-30)

    @property
    def highlight_power(self) -> float:
        return self.look.highlight_power

    @property
    def estimator(self) -> Estimator | None:
        radii = self.look.estimator_radius, self.look.estimator_minimum
        return estimator(*radii, self.look.estimator_curve, self.supersample)

    @property
    def border(self) -> int:
        """flam3 spreads light in from beyond the frame, as far as its filters reach."""
        blur = self.estimator.max_radius + self.estimator.count_radius if self.estimator else 0
        return -(-(self.margin + blur) // self.supersample)

    @property
    def overlap(self) -> int:
        return self.border

    def taps(self) -> Floats:
        return flam3_taps(self.look.filter_shape, self.look.filter, self.supersample)


def tone_map_for(tone: Tone, supersample: int) -> ToneMap:
    """Return the tone map of the tone's look, with its exposure still to be set."""
    return (Flam3ToneMap if tone.flam3 else ToneMap)(tone, supersample)


def as_flam3(tone: Tone, typical_density: float) -> Tone:
    """Return the flam3 look that is as sharp as a native one, and as bright at typical density."""
    coverage = 1 - (1 + _GAIN) ** -ToneMap(tone, 1).contrast
    brightness = coverage / (_FLAM3_CONTRAST * math.log1p(typical_density))
    look = Flam3Look(_TOE, highlight_power=0, filter=2 * _FILTER_SIGMA, estimator_radius=0)
    return replace(tone, brightness=float(f"{brightness:.4g}"), flam3=look)
