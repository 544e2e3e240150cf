"""The deterministic algorithm: the cover's pieces are split until they are tiny, and laid down.

It has no noise and no seed, and shares its plan and its tone with the chaos game.
"""

from typing import Self

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import Film, Report
from gpu_ifs.backends.records import WORK_ITEM, WorkItems
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.affine.survey import BoundedSurvey
from gpu_ifs.integrators.base import Sampler, Target
from gpu_ifs.integrators.cover.integrator import CoverIntegrator
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.words import norms, word_of
from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.affine import IDENTITY
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System, System3D, is_affine, moran_root

WHOLE_MASS = 2**53  # In hits. 255 times as much still fits a histogram's sums.
_WIDTHS = 2.0 ** np.arange(-4, -0.9, 0.5)  # To split down to: from a 16th of a cell to a half.
_MIN_HITS, _MIN_PIECES = 16, 2**23
_SAMPLES_PER_PIECE = 8  # Laying a piece takes about as long as this many samples.


class DeterministicIntegrator(CoverIntegrator):
    """Lays down the whole measure in one pass. It counts pieces where others count samples."""

    unit = "pieces"
    required_backend = "cpu"
    is_divisible = False
    survey: BoundedSurvey

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self:
        if isinstance(system, Flame) and is_affine(system):
            colors, speeds = (np.clip(each, 0, 1) for each in (system.colors, system.color_speeds))
            system = System(system.maps, system.probabilities, colors=colors, color_speeds=speeds)
        fault = {Flame: "is a flame", System3D: "is 3D"}.get(type(system))
        if not fault and (integrator := super().create(system, effort)):
            return integrator
        raise InputError(
            "the deterministic method needs a bounded affine system in the plane, "
            f"and this {fault or 'has no bound'}"
        )

    def passes(self, samples: int) -> tuple[int, ...]:
        return (WHOLE_MASS,)

    def moment_count(self, samples: int) -> int:
        return 1

    def samples_taken(self, samples_per_pass: tuple[int, ...], plotted: int) -> int:
        return plotted

    def sampler(self, target: Target, cover: Cover, cells: Region) -> Sampler:
        return _PieceSampler(self.survey, target, cover, cells)


class _PieceSampler(Sampler):
    """Lays a region's pieces on a CPU film, as one work item."""

    def __init__(self, survey: BoundedSurvey, target: Target, cover: Cover, cells: Region) -> None:
        super().__init__(target, cover, cells)
        self.tables = survey.tables(target.pool_size)
        self._survey, self._pieces = survey, 0

    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        return np.zeros(1, WORK_ITEM)

    def plot(self, film: Film, items: WorkItems, report: Report) -> None:
        from gpu_ifs.backends.cpu.backend import CpuFilm
        from gpu_ifs.backends.cpu.deterministic import Roots, Tree, lay_pieces

        survey, cover = self._survey, self.cover
        samples, reported = self.target.samples * cover.work_fraction(self.cells), 0

        def show(share_done: float) -> None:
            nonlocal reported
            report((done := int(samples * share_done)) - reported)
            reported = done

        low, high = survey.hull.boxes(word_of(IDENTITY), padded=False).reshape(2, 2)
        mean, covariance = _moments(survey)
        max_width, heavy_mass, min_mass = _split_limits(survey, cover, self.target.samples)
        tree = Tree(
            maps=survey.maps,
            probabilities=survey.probabilities,
            points=survey.cloud[:2],
            center=(low + high) / 2,
            half_size=(high - low) / 2,
            mean=mean,
            mean_color=survey.cloud[2].mean(),
            covariance=covariance,
            max_width=max_width,
            heavy_mass=heavy_mass,
            min_mass=min_mass,
        )
        roots = Roots(cover.words, cover.shares * WHOLE_MASS, cover.windows)
        assert isinstance(film, CpuFilm)
        self._pieces += lay_pieces(film, self.cells, tree, roots, self.target.palette, show)

    def plotted(self, samples_on_film: int) -> int:
        return self._pieces


def _moments(survey: BoundedSurvey) -> tuple[Floats, Floats]:
    """Return the invariant measure's mean (x, y) and covariance (xx, xy, yy)."""
    # The moments M of (x, y, 1) solve M = sum of p H M H', over the homogeneous matrices H.
    a, b, c, d, e, f = survey.maps[:6]
    matrices = np.array([[a, b, e], [c, d, f], [0 * a, 0 * a, 0 * a + 1]])
    step = np.einsum("n,ikn,jln->ijkl", survey.probabilities, matrices, matrices).reshape(9, 9)
    xx, xy, x, _, yy, y = np.linalg.lstsq(np.eye(8) - step[:8, :8], step[:8, 8])[0][:6]
    return np.array([x, y]), np.array([xx - x * x, xy - x * y, yy - y * y])


def _split_limits(survey: BoundedSurvey, cover: Cover, samples: int) -> tuple[float, float, float]:
    """Return the Tree's max_width, heavy_mass and min_mass that take as long as these samples.

    A limit on the width alone would not do, as overlapping pieces multiply too fast.
    """
    affordable, ratios = max(samples / _SAMPLES_PER_PIECE, _MIN_PIECES), norms(survey.maps)
    chances = survey.probabilities
    entropy = float(-(chances * np.log(chances)).sum())  # Long runs of one map cost the most.
    heavy = max(len(chances) / (affordable * max(entropy, 1e-3)) * WHOLE_MASS, _MIN_HITS)
    if ratios.max() < 1:
        power, widths = moran_root(ratios.tolist()), 2 * norms(cover.words)
        for width in _WIDTHS:
            depths = np.log(np.maximum(widths / width, 1))
            room = affordable * (2 if width == _WIDTHS[-1] else 1 / 2)
            if np.exp(np.minimum(power * depths, 99)).sum() < room:
                return width, heavy, _MIN_HITS
    return _WIDTHS[-1], heavy, heavy
