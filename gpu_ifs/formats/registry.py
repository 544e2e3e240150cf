"""The table of the file formats that hold scenes, and how a text's format is told.

To add a format, write a module in this package with `read(text, path) -> list[Entry]` and, if it
can be written, `write(scene) -> str`. Then add a line to FORMATS.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from gpu_ifs.files import StrPath
from gpu_ifs.formats.entry import Entry, Match
from gpu_ifs.formats.packing import Packing
from gpu_ifs.formats.scene import embedded
from gpu_ifs.model.scene import Scene


@dataclass(frozen=True)
class Format:
    """One kind of file: how it is read and written, and what it can hold.

    Args:
        suffixes: The endings of its files' names, in lower case and with the dot.
        read: Takes a file's text and its path, and returns at least one Entry. It raises
            InputError for a fault, with the path and the line in front of the message.
        write: Returns a scene as a file's text. None if the format is only read.
        match: Says how much a text looks like this format. With None, only the suffix tells.
        holds_3d: Whether a 3D system may be written to it.
        holds_flames: Whether a flame that is more than affine maps may be written to it.
        needs_flam3_look: Whether `write` must be given a size, a fixed frame and flam3's tone
            settings. `save` then works them out for a scene that leaves them open.
        may_be_unsupported: Whether a file may use features that gpu-ifs lacks. `read` then takes
            two more arguments, `ignore_unsupported` and `dialect`.
        packing: Returns what `packs.py` must know, if a file holds several entries and is written.
    """

    suffixes: tuple[str, ...]
    read: Callable[..., list[Entry]]
    write: Callable[[Scene], str] | None = None
    match: Callable[[str], Match] | None = None
    holds_3d: bool = False
    holds_flames: bool = False
    needs_flam3_look: bool = False
    may_be_unsupported: bool = False
    packing: Callable[[], Packing] | None = None


def _lazy(name: str) -> Callable[..., Any]:
    """Return this package's "module.function", imported on its first call to keep start-up fast."""
    module, _, function = name.rpartition(".")

    def call(*arguments: object) -> Any:
        return getattr(import_module(f"gpu_ifs.formats.{module}"), function)(*arguments)

    return call


def _of(
    module: str, *suffixes: str, write: str = "", packing: str = "", **abilities: bool
) -> Format:
    """Return the Format of a module that has `read` and `match`."""
    read, match = _lazy(f"{module}.read"), _lazy(f"{module}.match")
    writer, packer = (_lazy(name) if name else None for name in (write, packing))
    return Format(suffixes, read, writer, match, packing=packer, **abilities)


SCENE = _of("scene.reader", ".toml", write="scene.writer.write", holds_3d=True, holds_flames=True)
FLAME = _of(
    "flame.reader",
    ".flame",
    ".flam3",
    write="flame.writer.write",
    packing="flame.packing.FlamePacking",
    holds_flames=True,
    needs_flam3_look=True,
    may_be_unsupported=True,
)
TABLES = (
    _of("table.maps", ".csv", write="table.maps.write_csv"),
    _of("table.maps", ".tsv", write="table.maps.write_tsv"),
    _of("table.maps", ".txt", write="table.maps.write_aligned"),
)
# A text is matched against its suffix's format, and then against these in order.
FORMATS = (
    SCENE,
    FLAME,
    _of("foreign"),
    _of("par", ".par"),
    _of(
        "fractint",
        ".ifs",
        write="fractint.write",
        packing="fractint_packing.FractintPacking",
        holds_3d=True,
    ),
    _of("notation.systems"),
    *TABLES,
    Format(embedded.SUFFIXES, embedded.refuse_text, match=lambda text: Match.NO),
)


def identified(text: str, path: StrPath) -> tuple[Format | None, str]:
    """Return a file's format, if any fits, and its text without what a mail or a web page added."""
    named = format_of(path)
    if named and not named.match:
        return named, text
    if SCENE.match and SCENE.match(text) == Match.SURE:
        return SCENE, text
    from gpu_ifs.formats.wrapping import unwrapped

    text = unwrapped(text)
    table = named if named in TABLES else TABLES[0]  # They share one `match`, so one is enough.
    candidates = (each for each in FORMATS if each is table or each not in TABLES)
    possible = []
    for each in sorted(candidates, key=lambda each: each is not named):
        if (found := each.match(text) if each.match else Match.NO) == Match.SURE:
            return each, text
        if found and (each is named or each is table):  # Rows of numbers need no suffix.
            possible.append(each)
    return next(iter(possible), named), text


def format_of(path: StrPath) -> Format | None:
    """Return the format that the path's suffix names, or None if there is none."""
    suffix = Path(path).suffix.lower()
    return next((each for each in FORMATS if suffix in each.suffixes), None)


def suffixes_where(condition: Callable[[Format], object]) -> tuple[str, ...]:
    """Return the suffixes of the formats that meet the condition, in the table's order."""
    return tuple(suffix for each in FORMATS if condition(each) for suffix in each.suffixes)
