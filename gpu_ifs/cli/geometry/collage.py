"""`gpu-ifs collage`: apply the collage theorem to a system and a target."""

from dataclasses import asdict
from typing import Any

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command
from gpu_ifs.cli.output import collage_rows, print_json, print_table
from gpu_ifs.formats.sources import load
from gpu_ifs.geometry.attractor import affine_system
from gpu_ifs.geometry.distance import collage, points_of
from gpu_ifs.geometry.figures import Start, collage_figure, figure_style
from gpu_ifs.geometry.prefractals import vertices_of
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.imaging.figures import write_figure
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, seen_from

_MAX_DOTS = 2**14  # A target with more points is thinned before it is drawn.


@command(
    "collage",
    examples="""
    # Make a target, and compare a system with it.
    gpu-ifs render leaf --size 256x256 -o leaf.png
    gpu-ifs collage sierpinski --target leaf.png -o collage.png
    """,
)
@common.source_argument
@common.path_option(
    "Source",
    "--target",
    metavar="IMAGE",
    required=True,
    help="The shape to cover: an image, which counts as 1 unit high, or a file of points.",
)
@common.output_option("Draw the copies over the target, in a .png, .svg, .tif, .jpg or .exr file.")
@common.entry_option
@common.set_option
@common.figure_options
@common.json_option
def collage_command(
    source: str,
    target: str,
    output: str | None,
    entry: str | None,
    changes: dict[str, str],
    as_json: bool,
    **look: Any,
) -> None:
    """Measure how well a system's copies of a target cover it.

    SOURCE is a preset, a file or maps as text, as for `render`. Each of its maps makes one copy of
    the target. The collage error is the Hausdorff distance between the target and those copies.
    From it, the collage theorem gives a bound on the distance between the target and the attractor.
    That distance is measured too.
    """
    scene, shape = load(source, entry).with_settings(changes), read_set(target)
    system = seen_from(affine_system(scene, "a collage"), look.pop("yaw"), look.pop("pitch"))
    style, found = figure_style(scene, **look), collage(scene, shape)
    if output is not None:
        common.refuse_to_overwrite(output, source, target)
        write_figure(collage_figure(system, _drawable(system, shape), style), output)
    if as_json:
        print_json(asdict(found))
    else:
        print_table(collage_rows(**asdict(found)), "<<")


def _drawable(system: System, target: PointSet | Scene) -> Start:
    """Return an image's mask if the system is 2D, and otherwise some of the target's points."""
    if (
        isinstance(target, PointSet)
        and target.mask is not None
        and not isinstance(system, System3D)
    ):
        return target.mask
    points = points_of(target, _MAX_DOTS)
    return vertices_of(system, points[:: len(points) // _MAX_DOTS + 1])
