"""`gpu-ifs collage`."""

from dataclasses import asdict
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.cli.reports import collage_rows
from gpu_ifs.formats.sources import load
from gpu_ifs.geometry.attractor import affine_system
from gpu_ifs.geometry.distance import collage, points_of
from gpu_ifs.geometry.figures import collage_figure, figure_setting
from gpu_ifs.geometry.prefractals import vertices_of
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.imaging.figure_files import write_figure
from gpu_ifs.model.system import System3D, seen_from

_MOST_DOTS = 2**14


@click.command("collage")
@common.source_argument
@click.option("--target", metavar="IMAGE", required=True, help="An image, 1 unit high; or points.")
@click.option("-o", "--output", metavar="FILE", help="Draw the collage over the target.")
@common.entry_option
@common.figure_options
@common.json_option
def collage_command(
    source: str, target: str, output: str | None, entry: str | None, as_json: bool, **look: Any
) -> None:
    """Measure how well a system's copies of a target cover it."""
    scene, shape = load(source, entry), read_set(target)
    system = seen_from(affine_system(scene, "a collage"), look.pop("yaw"), look.pop("pitch"))
    setting, found = figure_setting(scene, **look), collage(scene, shape)
    if output is not None:
        common.check_is_not(output, source, target)
        mask = (
            shape.mask if isinstance(shape, PointSet) and not isinstance(system, System3D) else None
        )
        if mask is None:
            points = points_of(shape, _MOST_DOTS)
            dots = vertices_of(system, points[:: len(points) // _MOST_DOTS + 1])
        write_figure(collage_figure(system, dots if mask is None else mask, setting), output)
    if as_json:
        print_json(asdict(found))
    else:
        print_table(collage_rows(**asdict(found)), "<<")
