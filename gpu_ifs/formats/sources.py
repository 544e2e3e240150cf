"""From a preset's name or a file to a scene, and from a scene to a file."""

import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from gpu_ifs.errors import InputError, located, quoted, shortened, suggestion
from gpu_ifs.files import StrPath, check_writable, whole_file
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.notation import systems as notation
from gpu_ifs.formats.scene import embedded
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene import writer as scene_writer
from gpu_ifs.formats.text import check_size, read_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D

_PRESETS = Path(__file__).parent.parent / "presets"
_FLAME_SUFFIXES = (".flame", ".flam3")


def _read_pasted(text: str, path: str) -> list[Entry]:
    from gpu_ifs.formats import fractint
    from gpu_ifs.formats.table import maps as table

    if notation.is_notation(text):
        return notation.read(text, path)
    return fractint.read(text, path) if fractint.is_fractint(text) else table.read(text, path)


def _late(module: str, function: str, **settings: object) -> Callable[..., Any]:
    """A format's function, which is imported only if it is called."""

    def call(*arguments: object) -> Any:
        return getattr(import_module(f"gpu_ifs.formats.{module}"), function)(*arguments, **settings)

    return call


_read_flames = _late("flame.reader", "read")
_READERS: dict[str, Callable[[str, str], list[Entry]]] = {
    ".toml": scene_reader.read,
    **dict.fromkeys(_FLAME_SUFFIXES, _read_flames),
    ".ifs": _late("fractint", "read"),
    **dict.fromkeys((".csv", ".tsv"), _late("table.maps", "read")),
    ".txt": _read_pasted,
    **dict.fromkeys(embedded.SUFFIXES, scene_reader.read),
}
READABLE = tuple(_READERS)
_WRITERS: dict[str, Callable[[Scene], str]] = {
    ".toml": scene_writer.write,
    **dict.fromkeys(_FLAME_SUFFIXES, _late("flame.writer", "write")),
    ".ifs": _late("fractint", "write"),
    ".csv": _late("table.maps", "write", separator=","),
    ".tsv": _late("table.maps", "write", separator="\t"),
    ".txt": _late("table.maps", "write", separator=None),
}


def load(
    source: StrPath, entry: str | int | None = None, *, ignore_unsupported: bool = False
) -> Scene:
    """The scene of a preset, a file, or maps in notation. `entry` is a name, or a number from 1.

    A flame that uses a variation or a 3D camera that gpu-ifs lacks is refused, unless
    `ignore_unsupported` asks for it without them.
    """
    found = read_entries(source, ignore_unsupported)
    with located(os.fspath(source)):
        chosen = pick(found, entry)
    return chosen.build()


def is_flame_file(path: StrPath) -> bool:
    return Path(path).suffix.lower() in _FLAME_SUFFIXES


def check_scene_output(path: StrPath) -> None:
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: a scene's file ends in {', '.join(_WRITERS)}")
    check_writable(path)


def write_scene(scene: Scene, path: StrPath) -> None:
    check_scene_output(path)
    suffix = Path(path).suffix.lower()
    with located(f"cannot write {path}"):
        if isinstance(scene.system, System3D) and suffix not in (".toml", ".ifs"):
            raise InputError("only a .toml or .ifs file holds a 3D system")
        data = _WRITERS[suffix](scene).encode(errors="replace")
        check_size(len(data))  # It could not be read back.
    with whole_file(path) as stream:
        stream.write(data)


@cache
def preset_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _PRESETS.glob("*.toml")))


def is_preset(source: str) -> bool:
    return source.lower() in preset_names()


def is_typed(source: str) -> bool:
    """Whether the source is itself a system, in notation."""
    is_file = os.path.exists(source) or Path(source).suffix.lower() in _READERS  # noqa: PTH110
    return not is_file and notation.is_notation(source)


def read_entries(source: StrPath, ignore_unsupported: bool = False) -> list[Entry]:
    name, path = os.fspath(source), Path(source)
    if is_preset(name):
        return scene_reader.read(read_text(_PRESETS / f"{name.lower()}.toml"), name.lower())
    if is_typed(name):
        return notation.read(name, "")
    if not os.path.exists(name):  # noqa: PTH110 - Path.exists raises for a name that is too long.
        raise InputError(_not_found(path))
    with located(name):
        suffix = path.suffix.lower()
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if suffix not in _READERS:
            raise InputError(f"unknown kind of file; gpu-ifs reads {', '.join(_READERS)}")
        text = embedded.read_text(path) if suffix in embedded.SUFFIXES else read_text(path)
    if is_flame_file(path):
        return list(_read_flames(text, name, ignore_unsupported))
    return _READERS[suffix](text, name)


def _not_found(path: Path) -> str:
    if path.suffix or path.name != str(path):
        try:
            beside = [
                each.name for each in path.parent.iterdir() if each.suffix.lower() in _READERS
            ]
        except (OSError, ValueError):
            beside = []
        return f"{shortened(str(path), 500)}: no such file{suggestion(path.name, beside)}"
    hint = suggestion(path.name, preset_names()) or "; `gpu-ifs list` shows the presets"
    return f"no preset or file is named {quoted(path)}{hint}"
