"""The options that several commands share, and the checks of the files that they name.

Every path has `type=expanded`, because a shell leaves the `~` in `--output=~/a.png` as it is.
"""

import os
from collections.abc import Container
from functools import reduce
from pathlib import Path

import click

from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.cli.help import Decorator, Heading, option
from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import expanded, first_free, is_same_file
from gpu_ifs.formats.sources import DIALECT_NAMES, is_notation_source
from gpu_ifs.formats.text import name_of
from gpu_ifs.imaging.png_file import is_own_png
from gpu_ifs.model.tone import PALETTES


def path_option(
    heading: Heading, *names: str, metavar: str = "FILE", **settings: object
) -> Decorator:
    """Declare an option that names a file."""
    return option(heading, *names, metavar=metavar, type=expanded, **settings)


def output_option(text: str, required: bool = False) -> Decorator:
    return path_option("Output", "-o", "--output", help=text, required=required)


def picture_option(npy_holds: str, default: str) -> Decorator:
    return output_option(
        f"The picture to write: .png, .tif, .jpg or .exr. A .npy file gets {npy_holds}.  "
        f"[default: {default}]"
    )


def size_option(default: str) -> Decorator:
    text = f"Width and height in pixels.  [default: {default}]"
    return option("Output", "--size", metavar="WxH", help=text)


def combined(*options: Decorator) -> Decorator:
    return lambda command: reduce(lambda inner, outer: outer(inner), reversed(options), command)


source_argument = click.argument("source", type=expanded)
optional_source_argument = click.argument("source", type=expanded, default="fern")
entry_option = option(
    "Source",
    "--entry",
    metavar="NAME|N",
    help="The system to use, if the file holds several: its name, or its number from 1.",
)
unsupported_option = option(
    "Source",
    "--ignore-unsupported",
    is_flag=True,
    help="Open a flame even if it has features that gpu-ifs cannot draw, such as an unknown "
    "variation or a 3D camera. They are left out.",
)
dialect_option = option(
    "Source",
    "--dialect",
    metavar="NAME",
    default="auto",
    help=f"Whose meaning a flame has: {', '.join(DIALECT_NAMES)}.  "
    "[default: auto, the program that wrote it]",
)
set_option = option(
    "Source",
    "--set",
    "changes",
    metavar="PATH=VALUE",
    multiple=True,
    callback=lambda context, parameter, texts: _parsed_settings(texts),
    help="Change one setting, by its keys in a .toml scene, such as map.2.probability=0.3. "
    "It may be repeated.",
)

quiet_option = option(
    "Output", "-q", "--quiet", is_flag=True, help="Show no progress bar and no summary."
)
json_option = option(
    "Output", "--json", "as_json", is_flag=True, help="Print the result as one JSON value."
)

samples_option = option(
    "Quality", "--samples", metavar="N", help="Total samples, such as 2e9, instead of --spp."
)
supersample_option = option(
    "Quality",
    "--supersample",
    metavar="N",
    help="Smooth edges with N x N cells in each pixel, from 1 (off) to 8.  "
    "[default: the file's, or 2]",
)

_frame_options = combined(
    option(
        "View",
        "--center",
        metavar="X,Y",
        help="The point in the middle of the picture, with y up. Every digit is kept, and "
        "fractions such as 1/3 work.",
    ),
    option("View", "--span", metavar="H", help="The height of the view, in the system's units."),
    option("View", "--zoom", metavar="Z", help="Magnify Z times about the centre."),
    option("View", "--rotate", metavar="DEGREES", help="Turn the picture anticlockwise."),
)
direction_options = combined(
    option(
        "View",
        "--yaw",
        metavar="DEGREES",
        help="Look at a 3D system from the right, or spin a 3D flame.",
    ),
    option("View", "--pitch", metavar="DEGREES", help="Look at a 3D system from above."),
)

_color_options = combined(
    option(
        "Colour",
        "--palette",
        metavar="NAME|FILE",
        help=f"One of {', '.join(PALETTES)}; a colour map such as viridis; a list of colours "
        'such as "navy,#ffcc00"; or a .map, .gpl, .gradient or .ugr file, a flame or an image.',
    ),
    option(
        "Colour",
        "--palette-entry",
        metavar="NAME|N",
        help="The palette to use, if its file holds several: its name, or its number from 1.",
    ),
    option(
        "Colour",
        "--background",
        metavar="COLOUR",
        help="A colour's name, or #rrggbb.  [default: the file's, or black]",
    ),
    option(
        "Colour",
        "--transparent/--no-transparent",
        default=None,
        help="Make the background transparent, or opaque.",
    ),
)
look_options = combined(
    _frame_options,
    _color_options,
    option(
        "Colour",
        "--gamma",
        metavar="G",
        help="A higher value brightens the faint parts.  [default: the file's, or 2.2]",
    ),
    option(
        "Colour",
        "--brightness",
        metavar="B",
        help="A higher value brightens everything. Flames usually have about 4.  "
        "[default: the file's, or 1]",
    ),
    option(
        "Colour",
        "--vibrancy",
        metavar="V",
        help="From 0 for pale colours to 1 for full colours.  [default: the file's, or 1]",
    ),
    supersample_option,
)
figure_options = combined(
    size_option("chosen to suit the shape"), _frame_options, direction_options, _color_options
)
print_options = combined(
    option(
        "Print",
        "--bits",
        metavar="8|16",
        default="8",
        help="Bits for each colour channel of a PNG or TIFF.  [default: 8]",
    ),
    option(
        "Print",
        "--print-size",
        metavar="SIZE",
        help="The size on paper, such as 24x36in, 50x70cm, A2 or A2-landscape.",
    ),
    option(
        "Print", "--dpi", metavar="N", help="Pixels per inch.  [default with --print-size: 300]"
    ),
)

backend_option = option(
    "Device",
    "--backend",
    metavar="NAME",
    default="auto",
    help=f"What to render with: auto, {', '.join(BACKENDS)}. See `gpu-ifs devices`.  "
    "[default: auto]",
)
device_option = option(
    "Device",
    "--device",
    metavar="N|NAME",
    help="Which GPU to use: its number in `gpu-ifs devices`, or part of its name.  "
    "[default: a discrete one]",
)
threads_option = option(
    "Device",
    "--threads",
    metavar="N",
    help="How many threads the cpu back end uses.  [default: all cores]",
)
seed_option = option(
    "Quality",
    "--seed",
    metavar="N",
    help="The random seed. The same seed and back end give the same picture.  [default: 0]",
)
device_options = combined(backend_option, device_option, threads_option, seed_option)


def _parsed_settings(texts: tuple[str, ...]) -> dict[str, str]:
    if not texts:
        return {}
    from gpu_ifs.formats.scene.paths import parsed_settings

    return parsed_settings(texts)


def stem_of(source: str) -> str:
    """Return the word with which a default output's name begins."""
    return "system" if is_notation_source(source) else Path(name_of(source)).stem


def default_output(
    name: str, *inputs: str | None, taken: Container[Path] = (), remedy: str = "name it with -o"
) -> str:
    """Return the name, or the next free one if it would replace what gpu-ifs cannot make again."""
    is_input = any(is_same_file(name, each) for each in inputs if each and "\0" not in each)
    if not os.path.lexists(name) or (is_own_png(name) and not is_input):
        return name
    other = str(first_free(Path(name), taken))
    warn(f"{name} exists, so writing {other} instead; to replace it, {remedy}")
    return other


def refuse_to_overwrite(output: str, *inputs: str) -> None:
    """Raise an InputError if `output` is the same file as one of `inputs`."""
    if any(is_same_file(output, each) for each in inputs):
        raise InputError(f"cannot write {output}: it is the source, which would be lost")
