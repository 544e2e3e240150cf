"""A dialog in which a file is chosen, by browsing or by typing."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from gpu_ifs.files import StrPath, expanded
from gpu_ifs.formats.sources import is_preset
from gpu_ifs.viewer.paths import typed_path
from gpu_ifs.viewer.recent import recent_files
from gpu_ifs.viewer.state.notifications import Choice, Dialog

FILE = "File"
PARENT = ".." + os.sep
_USUAL_FOLDERS = ("Desktop", "Documents", "Downloads", "Pictures")


class FileDialog(Dialog):
    """A file browser. Its field holds a name in `folder`, or a path from there.

    In the listing, a folder's name ends with a separator. Choosing a folder enters it.
    """

    def __init__(
        self,
        text: str,
        verb: str,
        act: Callable[[str], None],
        suffixes: Sequence[str],
        start: str = "",
        new_suffix: str = "",
    ) -> None:
        """`act` gets the path. Files with other suffixes are not listed, but can be typed.

        `start` is the path that is offered first. With a `new_suffix` the file is to be written,
        and a name that has no suffix gets that one.
        """
        folder, name = os.path.split(start)
        super().__init__(text, [Choice(verb, "enter", self._choose)], {FILE: name})
        self._act, self._suffixes, self._new_suffix = act, tuple(suffixes), new_suffix
        self.folder = folder
        self.recent = [each for each in recent_files() if self._is_wanted(each.name)]
        self.places = _places()
        self.revision = 0  # This counts the changes to the field that were not typed.
        self._offered = name  # A name that was not typed does not narrow the listing.
        self._listings: dict[str, list[str]] = {}

    @property
    def shown_folder(self) -> str:
        """The folder that is listed: `folder`, and then any folders typed in the field."""
        return _joined(self.folder, os.path.split(self._typed)[0])

    def listing(self) -> list[str]:
        """Return the folders and then the files, of those whose names hold the typed text."""
        folder, typed = self.shown_folder, os.path.split(self._typed)[1]
        if folder not in self._listings:
            self._listings[folder] = self._list(folder)
        wanted = "" if self.fields[FILE] == self._offered else typed.casefold()
        names = (name for name in self._listings[folder] if wanted in name.casefold())
        return [name for name in names if name == PARENT or name[0] != "." or wanted[:1] == "."]

    def pick(self, name: str) -> None:
        """Enter a folder of the listing, or put a file's name in the field."""
        self.go_to(_joined(self.shown_folder, name))

    def go_to(self, path: str) -> None:
        """Show a folder, or show a file in its folder. A name to save under is kept."""
        if _is_folder(path):
            name = os.path.split(self._typed)[1]
            is_kept = self._new_suffix and not _is_folder(_joined(self.shown_folder, name))
            self.folder, name = path, name if is_kept else ""
        else:
            self.folder, name = os.path.split(path)
        self.fields[FILE] = self._offered = name
        self.error, self.revision = "", self.revision + 1

    def intercept(self) -> bool:
        """Enter the folder that was typed, if it is one."""
        path = _joined(self.folder, self._typed)
        is_folder = bool(self._typed) and _is_folder(path) and not is_preset(self._typed)
        if is_folder:
            self.go_to(path)
        return is_folder

    @property
    def _typed(self) -> str:
        return expanded(self.fields[FILE].strip().strip("\"'"))

    def _choose(self) -> None:
        typed = typed_path(self.fields[FILE])
        path = _joined(self.folder, typed)
        if self._new_suffix:
            self._act(path if Path(path).suffix[1:2].isalpha() else path + self._new_suffix)
        elif os.path.lexists(path):
            self._act(os.path.join(os.curdir, path) if is_preset(path) else path)  # noqa: PTH118
        else:  # It may be a preset, notation, or a file in the current folder.
            self._act(typed)

    def _is_wanted(self, name: str) -> bool:
        return name.lower().endswith(self._suffixes)

    def _list(self, folder: str) -> list[str]:
        names = []
        try:
            with os.scandir(folder or os.curdir) as found:
                for each in found:
                    with suppress(OSError):
                        names.append(each.name + os.sep * each.is_dir())
        except PermissionError:
            self.error = f"cannot list {folder}: permission denied"
        except (OSError, ValueError):  # The folder's name is only half typed.
            return []
        shown = [name for name in names if name.endswith(os.sep) or self._is_wanted(name)]
        return [PARENT, *sorted(shown, key=lambda name: (name[-1] != os.sep, name.casefold()))]


def _joined(folder: str, name: str) -> str:
    """Return the path of `name` from `folder`. That of the current folder is ""."""
    path = os.path.normpath(Path(folder, name))
    return "" if path == os.curdir else path


def _is_folder(path: StrPath) -> bool:
    return os.path.isdir(path or os.curdir)  # noqa: PTH112 - Path's raises for a very long name.


def _places() -> dict[str, str]:
    """Return the folders that are a click away, by label."""
    home = Path(expanded("~"))
    places = {"Current folder": "", "Home": str(home)}
    places |= {name: str(home / name) for name in _USUAL_FOLDERS if _is_folder(home / name)}
    if sys.platform == "win32":
        # Only the letters are asked for, as an empty or distant drive may be slow to answer.
        present = ctypes.windll.kernel32.GetLogicalDrives()
        roots = (f"{chr(ord('A') + bit)}:{os.sep}" for bit in range(26) if present >> bit & 1)
        places |= {root: root for root in roots}
    return places
