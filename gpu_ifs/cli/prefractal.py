"""`gpu-ifs prefractal`."""

import re
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.errors import InputError, located, printable, quoted
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.sources import load
from gpu_ifs.geometry.attractor import affine_system
from gpu_ifs.geometry.figures import figure_setting, stages_figure
from gpu_ifs.geometry.prefractals import STARTS, last_stage, vertices_of
from gpu_ifs.geometry.sets import read_mask
from gpu_ifs.imaging.figure_files import write_figure
from gpu_ifs.model.system import seen_from

_MOST_STAGES = 64
_USUAL_LAST, _USUAL_PIECES = 4, 5000


@click.command("prefractal")
@common.source_argument
@click.option("-o", "--output", metavar="FILE", help="A .png, .svg, .tif, .jpg or .exr.")
@common.entry_option
@click.option(
    "--stages", "--stage", metavar="K", help="One, or a strip such as 0-4 or 1,3,6.  [default: 0-4]"
)
@click.option(
    "--start",
    metavar="SHAPE",
    default="hull",
    help=f"{', '.join(STARTS)}; points, as '0,0 1,0 0,1'; or an image.  [default: hull]",
)
@common.figure_options
def prefractal_command(
    source: str, output: str | None, entry: str | None, stages: str | None, start: str, **look: Any
) -> None:
    """Draw the stages by which a shape becomes the attractor."""
    scene = load(source, entry)
    system = seen_from(affine_system(scene, "a prefractal"), look.pop("yaw"), look.pop("pitch"))
    is_image = Path(start).suffix.lower() in silhouette.SUFFIXES
    shape = read_mask(start) if is_image else vertices_of(system, start)
    last = min(_USUAL_LAST, max(last_stage(len(system.maps), _USUAL_PIECES), 1))
    numbers = _numbers(stages or f"0-{last}")
    output = output or f"{common.stem_of(source)}-stages.png"
    common.check_is_not(output, source, start)
    with located(scene.origin):
        figure = stages_figure(system, numbers, shape, figure_setting(scene, **look))
    write_figure(figure, output)
    listed = ("stage " if len(numbers) == 1 else "stages ") + ", ".join(map(str, numbers))
    click.echo(f"{printable(output)}: {figure.size[0]}x{figure.size[1]}, {listed}")


def _numbers(text: str) -> list[int]:
    found: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,4})\s*(?:(?:-|\.\.|:)\s*(\d{1,4})\s*)?", part)
        if not ends or int(ends[2] or ends[1]) < int(ends[1]):
            raise InputError(f"write the stages as 3, 0-4 or 1,3,6, not {quoted(text)}")
        found += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    if len(found) > _MOST_STAGES:
        raise InputError(f"a strip can have {_MOST_STAGES} stages, not {len(found)}")
    return found
