"""Paths of the viewer's files: free names, typed paths, and where it keeps its own."""

import os
import sys
import tempfile
from collections.abc import Container
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.files import expanded, first_free, safe_stem
from gpu_ifs.formats.text import STANDARD_INPUT
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import save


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


def state_folder() -> Path:
    """Return the folder for what the viewer remembers from one run to the next."""
    usual = {
        "win32": os.environ.get("LOCALAPPDATA"),
        "darwin": "~/Library/Application Support",
    }.get(sys.platform) or "~/.local/state"
    return Path(os.environ.get("XDG_STATE_HOME") or expanded(usual)) / "gpu-ifs"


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
