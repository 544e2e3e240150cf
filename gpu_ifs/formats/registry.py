"""The table of the file formats that hold scenes.

To add a format, write a module in this package with `read(text, path) -> list[Entry]` and, if it
can be written, `write(scene) -> str`. Then add a line to FORMATS.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from gpu_ifs.files import StrPath
from gpu_ifs.formats import text
from gpu_ifs.formats.entry import Entry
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
        holds_3d: Whether a 3D system may be written to it.
        holds_flames: Whether a flame that is more than affine maps may be written to it.
        needs_flam3_look: Whether `write` must be given a size, a fixed frame and flam3's tone
            settings. `save` then works them out for a scene that leaves them open.
        may_be_unsupported: Whether a file may use features that gpu-ifs lacks. `read` then takes
            a third argument, `ignore_unsupported`.
        read_text: Returns the text that `read` takes. A binary format supplies its own.
    """

    suffixes: tuple[str, ...]
    read: Callable[..., list[Entry]]
    write: Callable[[Scene], str] | None = None
    holds_3d: bool = False
    holds_flames: bool = False
    needs_flam3_look: bool = False
    may_be_unsupported: bool = False
    read_text: Callable[[Path], str] = text.read_text


def _lazy(name: str) -> Callable[..., Any]:
    """Return this package's "module.function", imported on its first call to keep start-up fast."""
    module, _, function = name.rpartition(".")

    def call(*arguments: object) -> Any:
        return getattr(import_module(f"gpu_ifs.formats.{module}"), function)(*arguments)

    return call


FORMATS = (
    Format(
        (".toml",),
        _lazy("scene.reader.read"),
        _lazy("scene.writer.write"),
        holds_3d=True,
        holds_flames=True,
    ),
    Format(
        (".flame", ".flam3"),
        _lazy("flame.reader.read"),
        _lazy("flame.writer.write"),
        holds_flames=True,
        needs_flam3_look=True,
        may_be_unsupported=True,
    ),
    Format((".ifs",), _lazy("fractint.read"), _lazy("fractint.write"), holds_3d=True),
    Format((".csv",), _lazy("table.maps.read"), _lazy("table.maps.write_csv")),
    Format((".tsv",), _lazy("table.maps.read"), _lazy("table.maps.write_tsv")),
    Format((".txt",), _lazy("txt.read"), _lazy("table.maps.write_aligned")),
    Format(embedded.SUFFIXES, _lazy("scene.reader.read"), read_text=embedded.read_text),
)


def format_of(path: StrPath) -> Format | None:
    """Return the format that the path's suffix names, or None if there is none."""
    suffix = Path(path).suffix.lower()
    return next((each for each in FORMATS if suffix in each.suffixes), None)


def suffixes_where(condition: Callable[[Format], object]) -> tuple[str, ...]:
    """Return the suffixes of the formats that meet the condition, in the table's order."""
    return tuple(suffix for each in FORMATS if condition(each) for suffix in each.suffixes)
