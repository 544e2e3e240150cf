"""An affine system on the CPU's library: its tables, its palette and its pool of walkers."""

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends import records
from gpu_ifs.backends.base import Setup
from gpu_ifs.backends.cpu_library import (
    SHORTEST_ROW,
    AffineJob,
    Maps,
    TableRows,
    Walkers,
    table_rows,
)
from gpu_ifs.model.tone import PALETTE_SIZE

_PAIRED_MAPS = 4  # As in shaders/cpu/maps.h.


class CpuAffine:
    """It holds the arrays that `job` points into."""

    def __init__(self, setup: Setup) -> None:
        survey, count = setup.survey, len(setup.survey.probabilities)
        alias_table, shift = records.alias_table(_chances(survey.probabilities))
        map_records, depth_start = records.map_words(survey)
        self._arrays = (
            choices := table_rows(alias_table.T),
            table_rows(map_records.reshape(-1, count, 8)[:, :SHORTEST_ROW].swapaxes(1, 2)),
            table_rows(map_records.ravel()),
            records.pool_words(survey, setup.pool_size),
            np.pad(records.palette_words(setup.palette), (0, PALETTE_SIZE), "edge"),
        )
        first_choice, *forms, pool, palette = (array.ctypes.data for array in self._arrays)
        maps = Maps(TableRows(first_choice, len(choices[0]), shift), *forms, count, depth_start > 0)
        self.job = AffineJob(Walkers(maps, pool, setup.pool_size), palette)


def _chances(probabilities: Floats) -> Floats:
    """Of each choice, which for a few maps is of a pair of them."""
    if len(probabilities) > _PAIRED_MAPS:
        return probabilities
    padded = np.pad(probabilities, (0, _PAIRED_MAPS - len(probabilities)))
    return np.outer(padded, padded).ravel()
