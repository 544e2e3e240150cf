"""`gpu-ifs view`: explore and edit a system in a window."""

from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.messages import say_with_log
from gpu_ifs.cli.output import print_json
from gpu_ifs.model.camera import DEFAULT_SIZE, checked_supersample, picture_size
from gpu_ifs.model.numbers import abbreviated, checked_int
from gpu_ifs.rendering.devices import checked_backend, checked_device_for, checked_threads
from gpu_ifs.rendering.settings import LIVE_SPP, MAX_SAMPLES, adjusted_scene, checked_seed


@command(
    "view",
    examples="""
    gpu-ifs view
    gpu-ifs view bloom --size 1600x900
    gpu-ifs view "polygon(5)" --palette ember
    """,
)
@common.optional_source_argument
@common.entry_option
@common.set_option
@common.unsupported_option
@common.dialect_option
@common.size_option("the file's, or 1280x720")
@option(
    "Quality",
    "--spp",
    metavar="N",
    help=f"Stop refining the picture at N samples per pixel.  [default: {LIVE_SPP}]",
)
@common.samples_option
@option(
    "Quality",
    "--time",
    metavar="SECONDS",
    help="Refine the picture for this long after each change, instead of --spp.",
)
@common.look_options
@common.direction_options
@common.path_option(
    "Source",
    "--target",
    metavar="IMAGE",
    help="Show this image under the maps, and how well their copies of it cover it.",
)
@common.device_options
@option("Output", "--frames", metavar="N", help="Draw N frames, print the frame rate, and close.")
@common.json_option
def view_command(
    source: str,
    entry: str | None,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    frames: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Explore and edit a fractal in a window.

    SOURCE is a preset (the fern by default) or a file, as for `render`. In the window, drag to pan,
    scroll to zoom, and press N for a random flame, E to edit the maps, or H for all the keys.
    """
    from gpu_ifs.rendering.live.renderer import Quality
    from gpu_ifs.viewer import run
    from gpu_ifs.viewer.render_process import RendererOptions
    from gpu_ifs.viewer.state.geometry_tools import read_target
    from gpu_ifs.viewer.state.source import check_view, read_source

    take = options.pop
    frame_count = None if frames is None else checked_int(frames, "frames", 1, 10**9)
    size = None if (text := take("size")) is None else picture_size(text)
    budget = take("spp"), take("samples"), take("time")
    if frame_count and budget == (None, None, None):
        budget = None, MAX_SAMPLES, None
    quality = Quality(*budget, checked_supersample(take("supersample")), checked_seed(take("seed")))
    quality.budget(size or DEFAULT_SIZE)  # This refuses a bad budget before any window opens.
    backend = checked_backend(take("backend"))
    device = checked_device_for(backend, take("device"))
    renderer_options = RendererOptions(backend, checked_threads(take("threads")), quality, device)

    loaded = read_source(source, entry, ignore_unsupported, dialect, changes)
    target = None if (image := take("target")) is None else read_target(image)
    scene = adjusted_scene(loaded.scene, **options)
    check_view(scene)
    with run.open_app(loaded, scene, size, renderer_options, say_with_log) as app:
        if not frame_count:
            app.session.autosave.find_leftovers()
            if len(loaded.entries) > 1 and not (entry or changes or target):
                app.session.discovery.show_entries()
        if target:
            app.step()  # The target is fitted beside the panel, which must be laid out first.
            app.session.geometry.set_target(target, app.session.panel_width)
        stats = run.run(app, frame_count)

    if as_json:
        print_json(stats)
    elif frame_count:
        (width, height), rate = stats["size"], abbreviated(stats["samples_per_second"])
        # A rate of samples needs a second picture, which a few frames may not wait for.
        samples = f"and {rate} samples " if stats["samples"] else ""
        click.echo(
            f"{stats['frames']} frames of {width}x{height} at {stats['fps']:.1f} frames "
            f"{samples}a second, on {stats['backend']}"
        )
