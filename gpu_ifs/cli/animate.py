"""`gpu-ifs animate`: render a loop, a morph or a dive into a video or numbered pictures."""

import warnings
from collections.abc import Sequence
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json
from gpu_ifs.cli.render import render_options, saying_how_to_resume
from gpu_ifs.errors import InputError, located, printable, warn
from gpu_ifs.files import expanded
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.scene.paths import parsed_settings
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.formats.text import name_of
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.context import MemoryLimit


@command(
    "animate",
    examples="""
    gpu-ifs animate bloom --loop -o bloom.mp4
    gpu-ifs animate spiral --zoom-to 1e100 --duration 60 -o dive.webm
    gpu-ifs animate dragon levy twindragon --size 480x360 -o morph.gif
    gpu-ifs animate fern --vary map.2.rotate=-6:6 -o frames/%04d.png
    """,
)
@click.argument("sources", type=expanded, nargs=-1, required=True, metavar="SOURCE...")
@common.output_option(
    "An .mp4, .webm or .gif file, or numbered pictures such as frames/%04d.png, counted from 0.",
    required=True,
)
@option(
    "Source",
    "--entry",
    "entries",
    metavar="NAME|N",
    multiple=True,
    help="The system to use, if a file holds several. Repeat it to morph between them.",
)
@option("Source", "--all", "takes_all", is_flag=True, help="Morph through every entry of a file.")
@common.set_option
@common.unsupported_option
@common.dialect_option
@option(
    "Motion",
    "--loop",
    is_flag=True,
    help="End where it began. Each map turns once, a 3D system turns around, or a dive repeats.",
)
@option(
    "Motion",
    "--zoom-to",
    metavar="Z",
    help="Dive on --center, from --zoom to this zoom. With no --center, a point is picked.",
)
@option(
    "Motion",
    "--vary",
    metavar="PATH=A:B",
    multiple=True,
    help="Move one setting from A to B, and with --loop back again. Paths are as for --set. "
    "It may be repeated.",
)
@option("Motion", "--frames", metavar="N", help="How many frames to make.")
@option(
    "Motion",
    "--duration",
    metavar="SECONDS",
    help="The length, instead of --frames.  [default: 5 for a loop or a stage of a morph]",
)
@option("Motion", "--fps", metavar="N", help="Frames a second.  [default: 30]")
@option(
    "Motion",
    "--shutter",
    metavar="S",
    help="Motion blur, as a share of a frame's time. 0 turns it off.  "
    "[default: a flame's own, or 1; none in a dive or an affine system]",
)
@common.size_option("the first file's, or 1920x1080")
@render_options
@common.quiet_option
@common.json_option
def animate_command(
    sources: tuple[str, ...],
    entries: tuple[str, ...],
    takes_all: bool,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    quiet: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Render a loop, a morph or a dive.

    Each SOURCE is a preset, a file or maps as text, as for `render`. Several make a morph, from the
    first to the last. Flames with a `time` are keyframes, as for flam3-animate. One source with no
    other motion loops. Options of quality are for each frame.
    """
    from gpu_ifs.animation.api import make_animation

    if takes_all and entries:
        raise InputError("give only one of --entry and --all")
    options["vary"] = parsed_settings(options["vary"], "PATH=A:B")
    has_motion = options["loop"] or options["vary"] or options["zoom_to"] is not None
    # A pipe can be read only once.
    read = {it: read_entries(it, ignore_unsupported, dialect) for it in dict.fromkeys(sources)}
    may_be_keyframes = len(sources) == 1 and not entries and not has_motion
    scenes = []
    for source, entry in _entries_of_each(sources, entries):
        found = read[source]
        if takes_all or (may_be_keyframes and _has_keyframes(found)):
            scenes += _all_scenes(found)
        else:
            with located(name_of(source)):
                chosen = pick(found, entry if found[1:] or not sources[1:] else None)
            scenes.append(chosen.build())
    scenes = [each.with_settings(changes) for each in scenes]
    common.refuse_to_overwrite(options["output"], *sources)

    memory = MemoryLimit.of_process(options["memory"])
    with saying_how_to_resume(options["checkpoint"]):
        made = make_animation(scenes, options | {"memory": memory, "progress": not quiet})
    if as_json:
        keys = "frames", "seconds", "output", "fps", "backend"
        print_json({key: getattr(made, key) for key in keys} | {"size": list(made.size)})
    elif not quiet:
        click.echo(
            f"{printable(options['output'])}: {made.frames} frame{'s' * (made.frames > 1)} of "
            f"{made.size[0]}x{made.size[1]} in {made.seconds:.1f} s on {made.backend}"
        )


def _entries_of_each(
    sources: Sequence[str], entries: Sequence[str]
) -> list[tuple[str, str | None]]:
    """Pair sources with entries: one for each, all from one source, or one for all."""
    if len(sources) == 1 and entries:
        return [(sources[0], entry) for entry in entries]
    if len(entries) == len(sources):
        return list(zip(sources, entries, strict=True))
    if entries[1:]:
        raise InputError("give --entry once, or once for each source")
    return [(source, entries[0] if entries else None) for source in sources]


def _all_scenes(entries: list[Entry]) -> list[Scene]:
    """Return the scenes that can be drawn, and warn of the others."""
    scenes, faults = [], []
    for entry in [each for each in entries if not each.is_remark] or entries[:1]:
        try:
            scene = entry.build()
            with located(scene.origin):
                survey_of(scene.system)
            scenes.append(scene)
        except InputError as error:
            faults.append(error)
    if not scenes:
        raise faults[0]
    for fault in faults:
        warn(f"{fault}; leaving that entry out")
    return scenes


def _has_keyframes(entries: list[Entry]) -> bool:
    from gpu_ifs.animation.settings import are_keyframes

    with warnings.catch_warnings(action="ignore"):
        try:
            return len(entries) > 1 and are_keyframes([each.build() for each in entries[:2]])
        except InputError:
            return False
