"""`gpu-ifs distance`: measure the Hausdorff distance."""

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.files import expanded
from gpu_ifs.geometry.distance import farthest, in_one_space, points_of
from gpu_ifs.geometry.sets import read_set


@command(
    "distance",
    examples="""
    gpu-ifs distance cantor interval
    gpu-ifs distance koch "x/2; x/2 + 1/2" --json
    """,
)
@click.argument("first", type=expanded)
@click.argument("second", type=expanded)
@common.set_option
@common.json_option
def distance_command(first: str, second: str, changes: dict[str, str], as_json: bool) -> None:
    """Measure the Hausdorff distance between two sets.

    FIRST and SECOND are each an image, a table or .npy file of points, or a system as for `render`.
    An image counts as 1 unit high. The two directed distances are printed too. --set changes FIRST.
    """
    one, other = in_one_space(points_of(read_set(first, None, changes)), points_of(second))
    there, back = farthest(one, other), farthest(other, one)
    if as_json:
        print_json({"distance": max(there, back), "directed": [there, back]})
        return
    rows = {"distance": max(there, back), "first to second": there, "second to first": back}
    print_table([(name, f"{value:.6g}") for name, value in rows.items()], "<<")
