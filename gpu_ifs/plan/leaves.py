"""Where the deterministic algorithm stops splitting pieces, and the shape that it gives them."""

import numpy as np

from gpu_ifs.backends.cpu.deterministic import Tree
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.system import moran_root
from gpu_ifs.plan.cover import Cover
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.words import norms, word_of

WHOLE_MASS = 2**53  # In hits. 255 times as much still fits a histogram's sums.
_GRAINS = 2.0 ** np.arange(-4, -0.9, 0.5)  # From a 16th of a cell to a half.
_LEAST_HITS, _FEWEST_PIECES = 16, 2**23
_SAMPLES_FOR_A_PIECE = 8  # They take about as long.


def tree_of(survey: Survey, cover: Cover, samples: int) -> Tree:
    assert survey.hull
    low, high = survey.hull.boxes(word_of(AffineMap(1, 0, 0, 1)), padded=False).reshape(2, 2)
    # The moments M of (x, y, 1) solve M = sum of p H M H', over the homogeneous matrices H.
    a, b, c, d, e, f = survey.maps[:6]
    matrices = np.array([[a, b, e], [c, d, f], [0 * a, 0 * a, 0 * a + 1]])
    step = np.einsum("n,ikn,jln->ijkl", survey.probabilities, matrices, matrices).reshape(9, 9)
    xx, xy, x, _, yy, y = np.linalg.lstsq(np.eye(8) - step[:8, :8], step[:8, 8])[0][:6]
    return Tree(
        survey.maps,
        survey.probabilities,
        survey.cloud[:2],
        (low + high) / 2,
        (high - low) / 2,
        np.array([x, y]),
        survey.cloud[2].mean(),
        np.array([xx - x * x, xy - x * y, yy - y * y]),
        *finest(survey, cover, samples),
    )


def finest(survey: Survey, cover: Cover, samples: int) -> tuple[float, float, float]:
    """The Tree's grain in cells, and its heavy and least masses in hits.

    The budget of samples sets them. Overlapping pieces multiply too fast for the width alone.
    """
    affordable, ratios = max(samples / _SAMPLES_FOR_A_PIECE, _FEWEST_PIECES), norms(survey.maps)
    chances = survey.probabilities
    entropy = float(-(chances * np.log(chances)).sum())  # Long runs of one map cost the most.
    heavy = max(len(chances) / (affordable * max(entropy, 1e-3)) * WHOLE_MASS, _LEAST_HITS)
    if ratios.max() < 1:
        power, widths = moran_root(ratios.tolist()), 2 * norms(cover.words)
        for grain in _GRAINS:
            depths = np.log(np.maximum(widths / grain, 1))
            room = affordable * (2 if grain == _GRAINS[-1] else 1 / 2)
            if np.exp(np.minimum(power * depths, 99)).sum() < room:
                return grain, heavy, _LEAST_HITS
    return _GRAINS[-1], heavy, heavy
