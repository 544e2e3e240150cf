"""The log-log plot behind a set's dimensions."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.plots import plotted

NAMES = {0: "box", 1: "information", 2: "correlation"}


def name_of(order: float) -> str:
    return NAMES.get(order, f"order {order:.12g}")  # type: ignore[call-overload]


def plot(
    slopes: Mapping[float, float],
    errors: Mapping[float, float],
    sides: Floats,
    entropies: Floats,
    is_used: NDArray[np.bool_],
    path: StrPath,
) -> None:
    with plotted(path, (7, 4.8)) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log")
        ends = np.array([sides[is_used].min(), sides[is_used].max()])
        for index, (order, slope) in enumerate(slopes.items()):
            values = entropies[:, index]
            color, counts = f"C{index}", np.exp(values)
            axes.plot(1 / sides[is_used], counts[is_used], "o", color=color, markersize=4)
            axes.plot(1 / sides[~is_used], counts[~is_used], "o", color=color, ms=3, alpha=0.25)
            level = np.mean(values[is_used] + slope * np.log(sides[is_used]))
            label = f"{name_of(order)}: {slope:.3f} \u00b1 {errors[order]:.3f}"
            axes.plot(1 / ends, np.exp(level) / ends**slope, color=color, lw=1.2, label=label)
        axes.set(xlabel="1 / side of a box", ylabel="effective number of boxes")
        axes.legend(title=None if is_used.all() else "pale points are not used", frameon=False)
