"""`gpu-ifs dimension`: estimate fractal dimensions."""

from typing import Any

from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import moran_rows, print_json, print_table
from gpu_ifs.errors import located
from gpu_ifs.formats import text
from gpu_ifs.geometry.dimension.api import checked_orders, dimension, name_of
from gpu_ifs.geometry.separation import separation
from gpu_ifs.geometry.sets import read_set
from gpu_ifs.imaging.plots import check_plot
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import is_affine


@command(
    "dimension",
    examples="""
    gpu-ifs dimension koch
    gpu-ifs dimension cantor-uneven --order -1,5 --plot scaling.png
    """,
)
@common.source_argument
@common.entry_option
@common.set_option
@option(
    "Output",
    "--order",
    "orders",
    metavar="Q",
    multiple=True,
    help="Also estimate the Renyi dimensions of these orders, such as 5 or -1,0.5.",
)
@common.path_option(
    "Output", "--plot", "-o", help="Write the log-log plot to a .png, .svg or .pdf file."
)
@common.json_option
def dimension_command(
    source: str,
    entry: str | None,
    changes: dict[str, str],
    orders: tuple[str, ...],
    plot: str | None,
    as_json: bool,
) -> None:
    """Estimate the box, information and correlation dimensions.

    SOURCE is an image, a table or .npy file of points, or a system as for `render`.
    """
    wanted = checked_orders(each for text in orders for each in text.split(","))
    if plot is not None:
        common.refuse_to_overwrite(plot, source)
        check_plot(plot)
    shape = read_set(source, entry, changes)
    with located("" if isinstance(shape, Scene) else text.name_of(source)):
        found = dimension(shape, wanted)
    facts: dict[str, Any] = {
        "box": found.box,
        "information": found.information,
        "correlation": found.correlation,
        "renyi": {f"{order:.12g}": value for order, value in found.renyi.items()},
        "errors": {f"{order:.12g}": value for order, value in found.errors.items()},
        "scales": found.scales,
    }
    rows = [
        (name_of(q), f"{value:.3f} +- {found.errors[q]:.3f}") for q, value in found.renyi.items()
    ]
    rows.append(("boxes", "from {:.3g} to {:.3g} wide".format(*found.scales)))
    if isinstance(shape, Scene) and is_affine(shape.system):
        moran_root, verdict = shape.system.similarity_dimension, separation(shape)
        facts |= {"similarity_dimension": moran_root, "pieces": verdict}
        rows += moran_rows(moran_root, verdict)
    if plot is not None:
        found.plot(plot)
    if as_json:
        print_json(facts)
    else:
        print_table(rows, "<<")
