"""Options and ways of printing that several commands share."""

import json
from collections.abc import Sequence
from typing import Any

import click

from gpu_ifs.rendering.picture import Picture

source_argument = click.argument("source")
entry_option = click.option(
    "--entry", metavar="NAME|N", help="Which of a file's entries: a name, or a number from 1."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON value on standard output."
)
threads_option = click.option(
    "--threads", metavar="N", help="Threads of the cpu back end.  [default: all cores]"
)


def printable(text: str) -> str:
    """A name from a user's file must not reach the terminal as control codes."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]], alignment: str) -> None:
    """`alignment` has a "<" or a ">" for each column."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        columns = zip(row, alignment, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in columns).rstrip())


def render_facts(picture: Picture) -> dict[str, Any]:
    keys = ("backend", "device", "samples", "plotted", "seconds")
    return {key: getattr(picture, key) for key in keys} | {"size": list(picture.size)}


def abbreviated(count: float) -> str:
    """Three digits and an SI prefix: 207M."""
    for prefix in ("", "k", "M", "G", "T"):
        if count < 999.5:
            return f"{count:.3g}{prefix}"
        count /= 1000
    return f"{count:.3g}P"
