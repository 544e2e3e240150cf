"""`gpu-ifs escape`: draw the Mandelbrot set or a Julia set by escape time."""

from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json, render_facts
from gpu_ifs.errors import InputError, printable
from gpu_ifs.rendering.escape import DEFAULT_ITERATIONS, escape


@command(
    "escape",
    examples="""
    gpu-ifs escape mandelbrot --center -0.7436,0.1318 --zoom 500
    gpu-ifs escape julia --c -0.8,0.156 --palette ember
    """,
)
@click.argument("kind", type=click.Choice(["mandelbrot", "julia"], case_sensitive=False))
@option("Source", "--c", metavar="RE,IM", help="The constant c of a Julia set, such as -0.8,0.156.")
@common.picture_option("each pixel's number of steps", "mandelbrot.png or julia.png")
@option(
    "Quality",
    "--iterations",
    metavar="N",
    help="A point that has not escaped after N steps counts as in the set.  "
    f"[default: {DEFAULT_ITERATIONS}]",
)
@common.size_option("1920x1080")
@common.look_options
@common.print_options
@common.backend_option
@common.device_option
@common.threads_option
@common.quiet_option
@common.json_option
def escape_command(
    kind: str, c: str | None, output: str | None, quiet: bool, as_json: bool, **options: Any
) -> None:
    """Draw the Mandelbrot set, or a filled Julia set of z^2 + c."""
    if kind == "julia" and c is None:
        raise InputError("julia needs --c, such as --c -0.8,0.156")
    if kind == "mandelbrot" and c is not None:
        raise InputError("mandelbrot takes no --c; use `escape julia` to draw the Julia set of c")
    output = output or common.default_output(f"{kind}.png", options["palette"])
    picture = escape(c, output=output, progress=not quiet, **options)
    if as_json:
        print_json(render_facts(picture) | {"output": output})
    elif not quiet:
        size = "x".join(map(str, picture.size))
        click.echo(f"{printable(output)}: {size} in {picture.seconds:.2f} s on {picture.backend}")
