"""How commands print, and the parts of reports that several commands share."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from gpu_ifs.errors import printable

if TYPE_CHECKING:
    from gpu_ifs.rendering.picture import Picture

_MAX_COLUMN_WIDTH = 100  # One long name must not pad every row.


def say(message: str) -> None:
    """Print one line on standard error."""
    with suppress(OSError):  # Writing a warning to a closed pipe must not end the work.
        click.echo(f"gpu-ifs: {printable(message)}", err=True)


def print_json(value: object) -> None:
    import json

    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]], alignment: str) -> None:
    """Print rows in columns. `alignment` has "<" (left) or ">" (right) for each column."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), _MAX_COLUMN_WIDTH) for column in zip(*cells, strict=True)]
    for row in cells:
        columns = zip(row, alignment, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in columns).rstrip())


def render_facts(picture: "Picture") -> dict[str, Any]:
    """Return the JSON keys that describe a finished render."""
    keys = ("backend", "device", "samples", "plotted", "seconds")
    return {key: getattr(picture, key) for key in keys} | {"size": list(picture.size)}


def moran_rows(dimension: float | None, pieces: str) -> list[tuple[str, str]]:
    """Return table rows for a similarity dimension, and for the verdict of `separation`."""
    text = "none: not every map is a contracting similarity"
    if dimension is not None:
        text = f"{dimension:.6f}"
        if pieces not in ("disconnected", "touching"):
            text += ", an upper bound on the attractor's dimension"
    meaning = {"overlapping": "the maps overlap", "touching": "they meet, but do not overlap"}
    return [
        ("similarity dimension", text),
        ("pieces", ": ".join(filter(None, (pieces, meaning.get(pieces))))),
    ]


def collage_rows(
    collage_error: float, contractivity: float, bound: float | None, distance: float
) -> list[tuple[str, str]]:
    """Return table rows for the attributes of a Collage."""
    return [
        ("collage error", f"{collage_error:.6g}"),
        ("contractivity", f"{contractivity:.6g}"),
        ("bound", "none: not every map contracts" if bound is None else f"{bound:.6g}"),
        ("distance", f"{distance:.6g}"),
    ]
