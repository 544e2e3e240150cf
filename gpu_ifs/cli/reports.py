"""What `render` and `list` say about each picture and each entry."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gpu_ifs.cli.output import render_facts
from gpu_ifs.errors import printable, quoted
from gpu_ifs.formats.entry import Entry
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.model.scene import Scene

if TYPE_CHECKING:
    from gpu_ifs.rendering.picture import Picture


def picture_facts(picture: "Picture", output: str) -> dict[str, Any]:
    """Return `render`'s JSON keys."""
    return render_facts(picture) | {"walks": picture.walks, "output": output}


def render_summary(output: str, picture: "Picture", unit: str) -> str:
    width, height = picture.size
    return (
        f"{printable(output)}: {width}x{height}, {abbreviated(picture.samples)} {unit} "
        f"in {picture.seconds:.2f} s on {picture.backend}"
    )


def entry_label(number: int, name: str) -> str:
    return f"#{number} {quoted(name)}"


def quietly_built(entry: Entry) -> Scene:
    """Return the entry's scene, without the warnings that would bury a listing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return entry.build()


@contextmanager
def warnings_about(label: str) -> Iterator[None]:
    """Put a label in front of each warning from the block, as many name no entry."""
    with warnings.catch_warnings():
        show = warnings.showwarning
        warnings.showwarning = lambda message, *rest, **more: show(
            f"{label}: {message}", *rest, **more
        )
        yield
