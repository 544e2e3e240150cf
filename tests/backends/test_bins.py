"""Sorting a flame's samples into bins changes no sum."""

import numpy as np
import pytest

from gpu_ifs import load, render
from gpu_ifs.backends.cpu import flame, histograms


@pytest.mark.parametrize("shares_a_sheet", [False, True])
@pytest.mark.parametrize("changes", [{}, {"flam3.palette_mode": "linear", "map.1.opacity": 0.5}])
def test_bins_give_the_very_same_picture(monkeypatch, changes, shares_a_sheet):
    scene = load("bloom").with_settings(changes)
    job = {"size": (64, 48), "samples": 6_000_000, "zoom": 2, "backend": "cpu", "threads": 2}
    direct, counts, real_bins = render(scene, bits=16, **job), [], flame._bins

    def counted_bins(*given):
        counts.append((bins := real_bins(*given)).count)
        return bins

    monkeypatch.setattr(flame, "_MIN_CELLS_FOR_BINS", 0)
    monkeypatch.setattr(flame, "_bins", counted_bins)
    if shares_a_sheet:
        one = property(lambda histogram: 1, lambda histogram, value: None)
        monkeypatch.setattr(histograms.PackedHistogram, "most_sheets", one, raising=False)
    binned = render(scene, bits=16, **job)
    assert len(counts) >= 2 and counts[-1] > 1
    assert np.array_equal(binned.pixels, direct.pixels)
    assert np.array_equal(binned.density, direct.density)
