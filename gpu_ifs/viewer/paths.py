"""Paths of the viewer's files: free names, typed paths, completions, and the recovery file."""

import os
import tempfile
from collections.abc import Container
from functools import lru_cache
from itertools import chain, count
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.file_names import safe_stem
from gpu_ifs.formats.sources import READABLE
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import save

_MOST_COMPLETIONS = 24


def free_path(name: str, suffix: str, folder: Path = Path(), taken: Container[Path] = ()) -> Path:
    """A scene's name comes from a file, so it must not be able to point to another folder."""
    stem = safe_stem(name) or "scene"
    numbers = chain([""], (f"-{number}" for number in count(2)))
    paths = (folder / f"{stem}{number}{suffix}" for number in numbers)
    return next(path for path in paths if not os.path.lexists(path) and path not in taken)


def typed_path(text: str, default_suffix: str = "") -> str:
    """File managers copy a path with quotes around it."""
    path = os.path.expanduser(text.strip().strip("\"'"))  # noqa: PTH111 - Path's may raise.
    if not path or "\0" in path:
        raise InputError("type the name of a file")
    has_suffix = Path(path).suffix or os.path.isdir(path)  # noqa: PTH112 - Path's may raise.
    return path if has_suffix else path + default_suffix


@lru_cache(maxsize=1)
def completions(text: str, asked: object) -> str:
    """The folder that the text points into, and what in it may be meant. Once for each `asked`."""
    folder, start = os.path.split(os.path.expanduser(text.strip()))  # noqa: PTH111
    try:
        with os.scandir(folder or ".") as found:
            names = [each.name + os.sep * each.is_dir() for each in found]
    except (OSError, ValueError):
        return ""
    openable = (name for name in names if name.lower().endswith((os.sep, *READABLE)))
    meant = sorted(name for name in openable if name.startswith(start) and name[0] != ".")
    more = ["..."] * (len(meant) > _MOST_COMPLETIONS)
    return f"In {Path(folder).absolute()}:   " + "   ".join(meant[:_MOST_COMPLETIONS] + more)


def rescue(scene: Scene) -> str:
    """Gives what to tell the user."""
    for folder in (Path(), Path(tempfile.gettempdir())):
        path = free_path(f"{scene.name[:30]}-unsaved", ".toml", folder)
        try:
            save(scene, path)
        except (InputError, MachineError) as error:
            fault = error
        else:
            return f"the unsaved edits are in {path}"
    return f"error: the unsaved edits are lost: {fault}"
