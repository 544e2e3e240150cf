"""`gpu-ifs prefractal`: draw the stages of an attractor's construction."""

import re
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.errors import InputError, located, printable, quoted
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.sources import load
from gpu_ifs.geometry.attractor import affine_system
from gpu_ifs.geometry.figures import figure_style, stages_figure
from gpu_ifs.geometry.prefractals import STARTS, last_stage, vertices_of
from gpu_ifs.geometry.sets import read_mask
from gpu_ifs.imaging.figures import write_figure
from gpu_ifs.model.system import seen_from

_MAX_STAGES = 64
# By default the stages run from 0 to 4, or to the last that has at most this many pieces.
_DEFAULT_LAST_STAGE, _DEFAULT_MAX_PIECES = 4, 5000


@command(
    "prefractal",
    examples="""
    gpu-ifs prefractal sierpinski --stages 0-4 -o stages.png
    gpu-ifs prefractal koch --stage 3 --start segment -o koch.svg
    """,
)
@common.source_argument
@common.output_option(
    "The picture to write: .png, .svg, .tif, .jpg or .exr.  [default: SOURCE-stages.png]"
)
@common.entry_option
@common.set_option
@option(
    "Source",
    "--stages",
    "--stage",
    metavar="K",
    help="One stage such as 3, or several such as 0-4 or 1,3,6.  [default: 0-4]",
)
@common.path_option(
    "Source",
    "--start",
    metavar="SHAPE",
    default="hull",
    help=f"The shape at stage 0: one of {', '.join(STARTS)}; "
    'points such as "0,0 1,0 0,1"; or an image file.  [default: hull]',
)
@common.figure_options
def prefractal_command(
    source: str,
    output: str | None,
    entry: str | None,
    changes: dict[str, str],
    stages: str | None,
    start: str,
    **look: Any,
) -> None:
    """Draw the stages by which a shape becomes the attractor.

    SOURCE is a preset, a file or maps as text, as for `render`. Stage 0 is the starting shape. Each
    later stage has one copy of the stage before it for each map.
    """
    scene = load(source, entry).with_settings(changes)
    system = seen_from(affine_system(scene, "a prefractal"), look.pop("yaw"), look.pop("pitch"))
    is_image = Path(start).suffix.lower() in silhouette.SUFFIXES
    shape = read_mask(start) if is_image else vertices_of(system, start)
    last = min(_DEFAULT_LAST_STAGE, max(last_stage(len(system.maps), _DEFAULT_MAX_PIECES), 1))
    numbers = _parse_stages(stages or f"0-{last}")
    usual_name = f"{common.stem_of(source)}-stages.png"
    output = output or common.default_output(usual_name, source, start, look["palette"])
    common.refuse_to_overwrite(output, source, start)
    with located(scene.origin):
        figure = stages_figure(system, numbers, shape, figure_style(scene, **look))
    write_figure(figure, output)
    listed = ("stage " if len(numbers) == 1 else "stages ") + ", ".join(map(str, numbers))
    click.echo(f"{printable(output)}: {figure.size[0]}x{figure.size[1]}, {listed}")


def _parse_stages(text: str) -> list[int]:
    """Return the stages that text such as "3", "0-4" or "1,3,6" names."""
    found: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,4})\s*(?:(?:-|\.\.|:)\s*(\d{1,4})\s*)?", part)
        if not ends or int(ends[2] or ends[1]) < int(ends[1]):
            raise InputError(f"write the stages as 3, 0-4 or 1,3,6, not {quoted(text)}")
        found += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    if len(found) > _MAX_STAGES:
        raise InputError(f"one picture can show at most {_MAX_STAGES} stages, not {len(found)}")
    return found
