"""Loads a scene from a source, and writes a scene to a file.

A source is a preset's name, a file's path, "-" for standard input, or maps typed in notation.
`registry.py` lists the formats of files.
"""

import os
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from gpu_ifs.errors import InputError, located, quoted, shortened, suggestion
from gpu_ifs.files import StrPath, atomic_write, check_writable, expanded
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.registry import Format, format_of, identified, suffixes_where
from gpu_ifs.formats.scene import embedded
from gpu_ifs.formats.text import MAX_FILE_BYTES, STANDARD_INPUT, check_size, decode, name_of, opened
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, is_affine

READABLE = suffixes_where(lambda each: each.read)
DIALECT_NAMES = ("auto", "flam3", "apophysis", "fractorium", "jwildfire")

_PRESETS = Path(__file__).parent.parent / "presets"


def load(
    source: StrPath,
    entry: str | int | None = None,
    *,
    ignore_unsupported: bool = False,
    dialect: str = "auto",
) -> Scene:
    """Return the Scene that a preset, a file or typed maps describe.

    Args:
        source: A preset's name, such as "fern"; maps in notation, such as "x/3; x/3 + 2/3"; a
            file's path; or "-" for standard input. A file may hold a scene, flames, Fractint's
            entries, a table or formulas, or be a picture from gpu-ifs, flam3 or Fractorium. A path
            may start with `~`. `presets()` lists the presets.
        entry: Which of a file's entries to open: its name, or its position from 1, as
            `entries(source)` lists them. None opens the first that holds maps.
        ignore_unsupported: A flame that uses a feature which gpu-ifs lacks, such as an unknown
            variation or a 3D camera, is refused. True opens it without that, with a warning.
        dialect: Whose meaning a flame has: "flam3", "apophysis", "fractorium" or "jwildfire".
            "auto" takes the program that wrote it.

    Raises:
        InputError: The source or the entry does not exist, or has a fault.
    """
    found = read_entries(source, ignore_unsupported, dialect)
    with located(name_of(source)):
        chosen = pick(found, entry)
    return chosen.build()


def entries(source: StrPath) -> list[str]:
    """Return the names of a source's entries, in the file's order.

    A .flame, .ifs or .par file may have many, and any other source has one. Names may repeat, so
    open each by its position from 1: `load(source, 1)` is the first. An entry that is empty or has
    a fault is listed too, and only `load` refuses it.

    Args:
        source: A file's path, a preset's name, or maps in notation, as for `load`.

    Raises:
        InputError: The source does not exist, or the file as a whole cannot be read.
    """
    return [entry.name for entry in read_entries(source)]


def presets() -> list[str]:
    """Return the names of the built-in scenes, in alphabetical order. `load(name)` opens one."""
    return list(_preset_names())


def read_entries(
    source: StrPath, ignore_unsupported: bool = False, dialect: str = "auto"
) -> list[Entry]:
    """Return a source's entries, of which there is at least one."""
    name = _checked_source(source)
    if dialect not in DIALECT_NAMES:
        raise InputError(f"the dialect must be {either(DIALECT_NAMES)}, not {quoted(dialect)}")
    if source == STANDARD_INPUT:
        return _read_file(name, name_of(name), ignore_unsupported, dialect)
    if is_preset(name):
        return _read_file(
            _PRESETS / f"{name.lower()}.toml", name.lower(), ignore_unsupported, dialect
        )
    if is_notation_source(name):
        from gpu_ifs.formats.notation import systems

        return systems.read(name, "")
    if not _exists(name):
        raise InputError(_not_found_message(Path(name)))
    return _read_file(Path(expanded(name)), name, ignore_unsupported, dialect)


def is_preset(source: str) -> bool:
    return source.lower() in _preset_names()


def is_notation_source(source: str) -> bool:
    """Return whether the source is itself a system, typed in notation."""
    if source == STANDARD_INPUT or is_preset(source) or _exists(source) or format_of(source):
        return False
    from gpu_ifs.formats.notation import systems  # Its patterns take a while to compile.

    return bool(systems.match(source))


def needs_flam3_look(path: StrPath) -> bool:
    """Return whether a scene needs a size, a fixed frame and flam3's look to be written here."""
    file_format = format_of(path)
    return file_format is not None and file_format.needs_flam3_look


def check_scene_output(path: StrPath) -> None:
    """Raise InputError unless a scene can be written to the path."""
    if Path(path).suffix.lower() not in (writable := suffixes_where(lambda each: each.write)):
        raise InputError(f"cannot write {path}: a scene's file ends in {either(writable)}")
    check_writable(path)


def write_scene(scene: Scene, path: StrPath) -> None:
    """Write the scene in the format that the path's suffix names."""
    check_scene_output(path)
    file_format = format_of(path)
    assert file_format
    with located(f"cannot write {path}"):
        data = scene_text(scene, file_format).encode(errors="replace")
        check_size(len(data))  # A larger file could not be read back.
    with atomic_write(path) as stream:
        stream.write(data)


def scene_text(scene: Scene, file_format: Format) -> str:
    """Return the scene in a format that can be written. Raise InputError if it does not fit."""
    assert file_format.write
    _check_holds(file_format, scene.system)
    return file_format.write(scene)


@cache
def _preset_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _PRESETS.glob("*.toml")))


def _checked_source(source: object) -> str:
    name = os.fspath(source) if isinstance(source, os.PathLike) else source
    if isinstance(name, str) and name:
        return name
    given = repr(name) if name is None or isinstance(name, str) else type(source).__name__
    raise InputError(
        f"a source must be a preset's name, a file's path or maps in notation, not {given}"
    )


def _exists(name: str) -> bool:
    return os.path.exists(expanded(name))  # noqa: PTH110 - Path raises for a very long name.


def _read_file(path: StrPath, name: str, ignore_unsupported: bool, dialect: str) -> list[Entry]:
    """Return the entries of the file at `path`, which messages call `name`."""
    with located(name):
        if not (text := text_in(path)):
            raise InputError(
                "the image holds no scene: gpu-ifs, flam3 or Fractorium did not write it, "
                "or an editor dropped its metadata"
            )
    return entries_in(text, path, name, ignore_unsupported, dialect)


def entries_in(
    text: str, path: StrPath | None, name: str, ignore_unsupported: bool, dialect: str
) -> list[Entry]:
    """Return the entries in the text of a file, or with no path, in text that was pasted."""
    with located(name):
        file_format, text = identified(text, path or "")
        if file_format is None and path is None:
            raise InputError("its text is not a flame's XML, a scene or a list of maps")
        if file_format is None:
            raise InputError(f"unknown kind of file; gpu-ifs reads {', '.join(READABLE)}")
    if file_format.may_be_unsupported:
        return file_format.read(text, name, ignore_unsupported, dialect)
    return file_format.read(text, name)


def text_in(path: StrPath) -> str:
    """Return a file's text. A picture gives the scene or the flame that it holds, or else ""."""
    with opened(path) as stream:
        is_damaged = Path(path).suffix.lower() in embedded.SUFFIXES and b"\0" in stream.read(256)
        stream.seek(0)
        if is_damaged or embedded.picture_kind(stream):
            return embedded.read_text(stream)
        return decode(stream.read(MAX_FILE_BYTES + 1))


def _not_found_message(path: Path) -> str:
    if path.suffix or path.name != str(path):
        try:
            siblings = [each.name for each in Path(expanded(path)).parent.iterdir()]
        except (OSError, ValueError):
            siblings = []
        hint = suggestion(path.name, filter(format_of, siblings))
        return f"{shortened(str(path), 500)}: no such file{hint}"
    hint = suggestion(path.name, presets()) or "; `gpu-ifs list` shows the presets"
    return f"no preset or file is named {quoted(path)}{hint}"


def _check_holds(file_format: Format, system: System) -> None:
    def files_where(condition: Callable[[Format], bool]) -> str:
        return f"a {either(suffixes_where(condition))} file"

    if isinstance(system, System3D) and not file_format.holds_3d:
        raise InputError(f"only {files_where(lambda each: each.holds_3d)} holds a 3D system")
    if not is_affine(system) and not file_format.holds_flames:
        others = files_where(lambda each: each.holds_flames)
        raise InputError(f"this format holds affine maps alone; save a flame as {others}")


def either(words: Sequence[str]) -> str:
    """Return the words as "a, b or c"."""
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
