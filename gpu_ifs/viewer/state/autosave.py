"""Writes unsaved edits aside as they are made, and offers those that an earlier run left."""

import os
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from gpu_ifs.errors import InputError, MachineError, warn
from gpu_ifs.files import make_folder, remove
from gpu_ifs.formats.sources import load, write_scene
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.paths import state_folder
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.source import box_of
from gpu_ifs.viewer.state.view_state import ViewState

PAUSE_SECONDS = 0.2  # The least time between two writes, as in a drag.
_PAUSE_FACTOR = 5  # A huge system is slow to write, so its pauses are this many times as long.


class Leftover(NamedTuple):
    """The unsaved edits of a viewer that is no longer running."""

    path: Path
    scene: Scene
    written_at: float


class Autosave:
    """Keeps a file of this window's unsaved edits, for as long as it has any.

    The file is named after the window's process, so other windows can tell when it is left over.
    """

    def __init__(self, document: Document, state: ViewState, notifications: Notifications) -> None:
        self._document, self._state, self._notifications = document, state, notifications
        self._path = state_folder() / "unsaved" / f"{_name_of(os.getpid())}.toml"
        self._written: object = None
        self._writing: Future[None] | None = None
        self._next_at, self._has_failed = 0.0, False
        self._finding: Future[list[Leftover]] | None = None
        self._leftovers: list[Leftover] = []

    @property
    def offer(self) -> Leftover | None:
        """The latest edits of an earlier run that have not been restored or declined."""
        return self._leftovers[0] if self._leftovers else None

    @property
    def is_busy(self) -> bool:
        return bool(self._finding or self._writing) or self._version() != self._written

    def find_leftovers(self) -> None:
        self._finding = run_in_thread(self._read_leftovers)

    def restore(self) -> None:
        """Show the offered edits, as one step of undo. Their file becomes this window's."""
        if offer := self.offer:
            self._state.adopt(offer.scene, box_of(offer.scene))
            self._finish_writing()
            with suppress(OSError):  # Another window may have taken it.
                self._leftovers.pop(0).path.replace(self._path)
            self._written = offer

    def discard(self) -> None:
        if self._leftovers:
            with suppress(OSError):
                remove(self._leftovers.pop(0).path)

    def postpone(self) -> None:
        self._leftovers.clear()

    def poll(self) -> None:
        if self._finding and self._finding.done():
            self._leftovers, self._finding = self._finding.result(), None
        if self._writing and self._writing.done():
            self._finish_writing()
        version = self._version()
        if version != self._written and not self._writing and time.monotonic() >= self._next_at:
            scene, self._written = self._document.unsaved, version
            self._writing = run_in_thread(lambda: self._write(scene))

    def close(self, keeps_edits: bool) -> None:
        """Leave the latest edits for the next run, or leave nothing."""
        self._finish_writing()
        with suppress(InputError, MachineError, OSError):
            self._write(self._document.unsaved if keeps_edits else None)

    def _version(self) -> object:
        state = self._state
        return (state.content, state.frame, state.direction) if self._document.is_modified else None

    def _write(self, scene: Scene | None) -> None:
        started = time.monotonic()
        if scene:
            make_folder(self._path.parent)
            write_scene(scene, self._path)
        elif os.path.lexists(self._path):
            remove(self._path)
        now = time.monotonic()
        self._next_at = now + max(PAUSE_SECONDS, _PAUSE_FACTOR * (now - started))

    def _finish_writing(self) -> None:
        if self._writing:
            wait([self._writing])
            error, self._writing = self._writing.exception(), None
            if error and not self._has_failed:
                self._notifications.show_error(f"edits cannot be kept aside: {error}", "warning")
            self._has_failed = error is not None

    def _read_leftovers(self) -> list[Leftover]:
        found = []
        with suppress(OSError):
            for path in self._path.parent.glob("*.toml"):
                pid = path.stem.partition("-")[0]
                if not (pid.isdecimal() and _name_of(int(pid)) == path.stem):
                    try:
                        found.append(Leftover(path, load(path), path.stat().st_mtime))
                    except InputError as error:
                        warn(f"some unsaved edits cannot be restored: {error}")
        return sorted(found, key=lambda each: -each.written_at)


def _name_of(pid: int) -> str | None:
    """Return a name that no later process with the same number has, or None if it has ended."""
    with suppress(psutil.Error, OverflowError):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return f"{pid}-{process.create_time():.0f}"
    return None
