"""Runs shaders/cpu/affine/survey.h. It uses the baseline build, which every machine runs alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends import records
from gpu_ifs.backends.cpu.library import CPU, load_library


class Surveyor:
    """Walks an affine system's maps, which are given as words, and grows their hull."""

    def __init__(self, probabilities: Floats) -> None:
        self._library = load_library("baseline")
        self._choices, self._shift = records.alias_table(probabilities)

    def cloud(self, maps: Floats, chains: int, count: int, most_steps: int) -> tuple[Floats, int]:
        """Return points of the measure, and the steps to settle, which are 0 if it did not."""
        cloud = np.empty((3, count))
        return cloud, self._library.walk_cloud(self._record(maps), chains, most_steps, cloud, count)

    def grow(
        self,
        maps: Floats,
        corners: Floats,
        directions: Floats,
        sources: NDArray[np.intp],
        rounds: int,
        tolerance: float,
    ) -> float:
        """Move the corners outwards, and return how far the last round moved them."""
        arrays = directions, sources.astype(np.uint32), corners
        return float(
            self._library.grow_hull(self._record(maps), *arrays, len(corners.T), rounds, tolerance)
        )

    def _record(self, maps: Floats) -> Any:
        tables = {"maps": maps.T.copy(), "choices": self._choices}
        return CPU.record("SurveyMaps", **tables, count=maps.shape[1], shift=self._shift)
