"""Paths of the viewer's files: free names, typed paths, completions, and the recovery file."""

import os
import tempfile
from collections.abc import Container
from functools import lru_cache
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.files import expanded, first_free, safe_stem
from gpu_ifs.formats.sources import READABLE
from gpu_ifs.formats.text import STANDARD_INPUT
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import save

_MAX_COMPLETIONS = 24


def free_path(name: str, suffix: str, folder: Path = Path(), taken: Container[Path] = ()) -> Path:
    """Return a path in `folder` that neither exists nor is `taken`, numbered if necessary.

    `name` may come from a file, so it is stripped of anything that could lead to another folder.
    """
    return first_free(folder / f"{safe_stem(name) or 'scene'}{suffix}", taken)


def typed_path(text: str, default_suffix: str = "") -> str:
    """Return the path that was typed, with `~` expanded and a suffix added if it has none.

    Quotes are removed, because file managers put them around a copied path.
    """
    path = expanded(text.strip().strip("\"'"))
    if path in ("", STANDARD_INPUT) or "\0" in path:
        raise InputError("type the name of a file")
    has_suffix = Path(path).suffix or os.path.isdir(path)  # noqa: PTH112 - Path's may raise.
    return path if has_suffix else path + default_suffix


@lru_cache(maxsize=1)
def completions(text: str, cache_key: object) -> str:
    """Return a line that names the folder in `text` and the files there that complete it.

    The folder is read again only when `text` or `cache_key` changes.
    """
    folder, start = os.path.split(expanded(text.strip()))
    try:
        with os.scandir(folder or ".") as listing:
            names = [each.name + os.sep * each.is_dir() for each in listing]
    except (OSError, ValueError):
        return ""
    openable = (name for name in names if name.lower().endswith((os.sep, *READABLE)))
    matches = sorted(name for name in openable if name.startswith(start) and name[0] != ".")
    more = ["..."] * (len(matches) > _MAX_COMPLETIONS)
    return f"In {Path(folder).absolute()}:   " + "   ".join(matches[:_MAX_COMPLETIONS] + more)


def save_recovery_file(scene: Scene) -> str:
    """Save edits that the user could not be asked about, and return a message that says where.

    The file goes in the current folder, or failing that in the temporary folder.
    """
    for folder in (Path(), Path(tempfile.gettempdir())):
        path = free_path(f"{scene.name[:30]}-unsaved", ".toml", folder)
        try:
            save(scene, path)
        except (InputError, MachineError) as error:
            failure = error
        else:
            return f"the unsaved edits are in {path}"
    return f"error: the unsaved edits are lost: {failure}"
