"""A benchmark's walking rates, against resolution and against walker count."""

from collections.abc import Mapping, Sequence

from gpu_ifs.bench.sweep import Result
from gpu_ifs.errors import printable
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.plots import plotted
from gpu_ifs.model.numbers import abbreviated


def plot_results(title: str, results: Mapping[str, Sequence[Result]], path: StrPath) -> None:
    """Draw the plot. `results` has a list for each back end's label, with the main result first."""
    right = {label: [each for each in found if not each.fault] for label, found in results.items()}
    sizes = sorted({each.size for found in right.values() for each in found}, key=_pixels)
    width, height = next(iter(results.values()))[0].size
    with plotted(path, (10, 5)) as figure:
        by_size, by_walkers = figure.subplots(1, 2, sharey=True)
        for index, (label, found) in enumerate(right.items()):
            free = [
                (sizes.index(each.size), each.walking_rate) for each in found if not each.walkers
            ]
            held = [(each.walkers, each.walking_rate) for each in found if each.walkers]
            for axes, points in ((by_size, sorted(free)), (by_walkers, sorted(held))):
                across, up = [x for x, _ in points], [y for _, y in points]
                axes.plot(across, up, "o-", color=f"C{index}", label=printable(label))
        by_size.set(yscale="log", xlabel="pixels", ylabel="samples a second, walking")
        by_size.set_xticks(range(len(sizes)), [f"{across}x{up}" for across, up in sizes])
        by_size.yaxis.set_major_formatter(lambda rate, _: abbreviated(rate))
        if any(each.walkers for found in right.values() for each in found):
            by_walkers.set_xscale("log", base=2)  # With no points, a log axis would raise.
        by_walkers.set_xlabel(f"walkers at a time, at {width}x{height}")
        figure.suptitle(printable(title), parse_math=False)
        legend = figure.legend(handles=by_size.lines, loc="outside lower left", frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _pixels(size: tuple[int, int]) -> int:
    return size[0] * size[1]
