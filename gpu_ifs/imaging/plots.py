"""Gives Matplotlib plots their common style, and writes their files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, atomic_write, check_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot(path: StrPath) -> None:
    """Raise InputError unless a plot can be written to the path."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {path}: a plot's file ends in .png, .svg or .pdf")
    check_writable(path)


@contextmanager
def plot_file(path: StrPath, inches: tuple[float, float]) -> Iterator["Figure"]:
    """Yield a figure to draw on, and save it to the path when the block ends."""
    from matplotlib.figure import Figure

    check_plot(path)
    figure = Figure(figsize=inches, dpi=130, layout="constrained")
    yield figure
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
    with atomic_write(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower())
