"""The list of files that the viewer has opened or saved, which lasts from one run to the next."""

import json
from contextlib import suppress
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.files import atomic_write, make_folder
from gpu_ifs.viewer.paths import state_folder

_KEPT = 12


def recent_files() -> list[Path]:
    """Return those that still exist, the latest first."""
    with suppress(OSError, ValueError, TypeError):
        return list(filter(Path.is_file, map(Path, json.loads(_list_file().read_bytes()))))
    return []


def remember(path: Path) -> None:
    """Put a file at the head of the list. If that cannot be written, nothing of value is lost."""
    with suppress(InputError, MachineError, OSError):
        known = recent_files()
        paths = list(dict.fromkeys([path.resolve(), *known]))[:_KEPT]
        if paths != known:
            make_folder(state_folder())
            with atomic_write(_list_file()) as stream:
                stream.write(json.dumps(list(map(str, paths)), indent=1).encode())


def _list_file() -> Path:
    return state_folder() / "recent.json"
