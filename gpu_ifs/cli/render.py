"""`gpu-ifs render`: draw a system into a picture file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json, say
from gpu_ifs.cli.reports import picture_facts, render_summary
from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, safe_stem
from gpu_ifs.formats.sources import load, read_entries
from gpu_ifs.rendering.context import MemoryLimit, RenderContext
from gpu_ifs.rendering.devices import checked_threads
from gpu_ifs.rendering.run import quickened, run
from gpu_ifs.rendering.settings import DEFAULT_SPP, render_settings

# Flame editors save the low quality of their own preview. A file with less than this gets a hint.
_PREVIEW_SPP = 20

# `animate` takes these too.
render_options = common.combined(
    option(
        "Quality",
        "--spp",
        metavar="N",
        help=f"Samples per pixel. More give less noise.  [default: the file's, or {DEFAULT_SPP}]",
    ),
    common.samples_option,
    option("Quality", "--time", metavar="SECONDS", help="Sample for this long, instead of --spp."),
    common.look_options,
    common.direction_options,
    option(
        "Quality",
        "--method",
        metavar="NAME",
        default="chaos",
        help="chaos plays the chaos game. deterministic has no noise, but needs a 2D affine "
        "system.  [default: chaos]",
    ),
    option(
        "Colour",
        "--color-by-address",
        metavar="N",
        help="Colour each point by the first N symbols of its address. 1 gives a colour to "
        "each map.",
    ),
    common.print_options,
    option(
        "Device",
        "--memory",
        metavar="AMOUNT",
        help="The most memory that the whole process may use, such as 512M or 4G.",
    ),
    common.path_option(
        "Output",
        "--checkpoint",
        help="Save progress in this file. The same command resumes from it.",
    ),
    option(
        "Device",
        "--scheduler",
        metavar="ADDRESS",
        help="Render on the Dask cluster at this address.",
    ),
    common.device_options,
)


@contextmanager
def saying_how_to_resume(checkpoint: StrPath | None) -> Iterator[None]:
    """Name the checkpoint if Ctrl-C ends the block, and there is one to resume from."""
    try:
        yield
    except KeyboardInterrupt:
        if checkpoint is not None and Path(checkpoint).exists():
            say(f"the same command will resume from {checkpoint}")
        raise


# Values stay text here. `render_settings` checks them, for this command and for Python alike.
@command(
    "render",
    examples="""
    gpu-ifs render fern
    gpu-ifs render dragon --size 3840x2160 --palette ember -o dragon.jpg
    gpu-ifs render sierpinski --center 1/2,0 --zoom 1e6 -o zoomed.png
    gpu-ifs render "polygon(5)" --background white -o pentagon.png
    # Draw every entry of a file.
    gpu-ifs convert fern -o plants.toml
    gpu-ifs render plants.toml --all -o pictures
    """,
)
@common.source_argument
@common.picture_option("the density as an array", "a PNG named after SOURCE, in this folder")
@option(
    "Output",
    "--format",
    "picture_format",
    metavar="NAME",
    help="With --all, the kind of picture: png, tif, jpg, exr or npy.  [default: png]",
)
@common.entry_option
@option(
    "Source",
    "--all",
    "takes_all",
    is_flag=True,
    help="Draw every entry of the file into the folder that -o names, each under its own name.",
)
@common.set_option
@common.unsupported_option
@common.dialect_option
@common.size_option("the file's, or 1920x1080")
@render_options
@common.quiet_option
@common.json_option
def render_command(
    source: str,
    output: str | None,
    picture_format: str | None,
    entry: str | None,
    takes_all: bool,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    quiet: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Render a picture.

    SOURCE is one of these:

    \b
      a preset        fern, dragon, ... (`gpu-ifs list` shows them all)
      a file          flames, a scene, Fractint's .ifs or .par, a table or formulas
      a picture       one that gpu-ifs, flam3 or Fractorium wrote
      -               any of those files, on standard input
      maps as text    "x/3; x/3 + 2/3", "S(1/2) T((0,0), (1,0), (0,1))" or "polygon(5)"
    """
    context = _context(options, quiet)
    if takes_all:
        from gpu_ifs.cli.render_all import Folder, render_all

        if entry is not None or context.checkpoint is not None:
            other = "--checkpoint" if entry is None else "--entry"
            raise InputError(f"{other} is for one picture, so it cannot go with --all")
        folder = Folder(output, picture_format, source, options["palette"])
        found = read_entries(source, ignore_unsupported, dialect)
        render_all(found, folder, changes, options, context, as_json)
        return
    if picture_format is not None:
        raise InputError("--format goes with --all; for one picture, the name after -o sets it")

    scene = load(
        source, entry, ignore_unsupported=ignore_unsupported, dialect=dialect
    ).with_settings(changes)
    output = output or common.default_output(_usual_name(source, entry), source, options["palette"])
    settings = quickened(render_settings(scene, **options), context)
    with saying_how_to_resume(context.checkpoint):
        picture = run(settings, replace(context, output=output))

    if as_json:
        print_json(picture_facts(picture, output))
    elif not quiet:
        click.echo(render_summary(output, picture, settings.integrator.unit))
        has_no_budget_option = all(options[name] is None for name in ("spp", "samples", "time"))
        if has_no_budget_option and scene.spp and scene.spp < _PREVIEW_SPP:
            click.echo(f"the file asks for preview quality; --spp {DEFAULT_SPP} has less noise")


def _context(options: dict[str, Any], quiet: bool) -> RenderContext:
    """Take the options that do not change the picture out of `options`."""
    take = options.pop
    return RenderContext(
        memory=MemoryLimit.of_process(take("memory")),
        backend=take("backend"),
        device=take("device"),
        threads=checked_threads(take("threads")),
        scheduler=take("scheduler"),
        checkpoint=take("checkpoint"),
        progress=not quiet,
    )


def _usual_name(source: str, entry: str | None) -> str:
    label = safe_stem(entry or "")
    if Path(source).suffix.lower() == ".png":  # The output must not replace the source.
        label = label or "render"
    return common.stem_of(source) + (f"-{label}.png" if label else ".png")
