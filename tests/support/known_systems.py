"""Systems as rows of a b c d e f [p], and a check that a scene has them."""

import math

import numpy as np
import pytest

from gpu_ifs import System
from support.closed_forms import FERN

__all__ = ["BUSH", "DRAGON", "FERN", "KOCH", "assert_rows"]

_S = math.sqrt(3) / 6
KOCH = [
    (1 / 3, 0, 0, 1 / 3, 0, 0),
    (1 / 6, -_S, _S, 1 / 6, 1 / 3, 0),
    (1 / 6, _S, -_S, 1 / 6, 1 / 2, _S),
    (1 / 3, 0, 0, 1 / 3, 2 / 3, 0),
]
DRAGON = [(0.5, -0.5, 0.5, 0.5, 0, 0), (-0.5, -0.5, 0.5, -0.5, 1, 0)]
BUSH = [
    (0.04, 0, 0, 0.45, 0, 0),
    (0.42, -0.3, 0.3, 0.42, 0, 0.25),
    (0.4, 0.32, -0.32, 0.4, 0, 0.3),
    (0.5, -0.1, 0.1, 0.5, 0, 0.45),
    (0.3, 0.2, -0.2, 0.3, 0.05, 0.55),
    (0.25, -0.35, 0.35, 0.25, 0, 0.12),
    (0.2, 0.3, -0.3, 0.2, 0, 0.1),
]


def assert_rows(scene, rows):
    """Check the maps and the probabilities. Rows with none must get the default ones."""
    expected = System.from_table(rows)
    assert type(scene.system) is System
    found, wanted = (
        np.array(
            [(*m.coefficients, p) for m, p in zip(s.maps, s.probabilities, strict=True)], float
        )
        for s in (scene.system, expected)
    )
    assert found == pytest.approx(wanted, abs=1e-12)
