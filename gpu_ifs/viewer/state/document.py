"""The open file: reading it, reloading it when it changes, and saving it."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.sources import needs_flam3_look, presets
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import save
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.paths import completions, free_path, typed_path
from gpu_ifs.viewer.state.notifications import Choice, Dialog, Notifications
from gpu_ifs.viewer.state.source import Source, check_view, read_source, stamp_of
from gpu_ifs.viewer.state.view_state import Content, ViewState

WATCH_SECONDS = 0.2

Callback = Callable[[], None]


class Document:
    """The open file, and whether the scene in the window differs from it.

    Files are read in a thread, and `poll` applies the result. No edit is discarded, and no other
    program's file replaced, without a dialog.
    """

    def __init__(self, source: Source, state: ViewState, notifications: Notifications) -> None:
        self._state, self._notifications = state, notifications
        self._reading: tuple[Future[Source], Callable[[Source], None]] | None = None
        self._watched_at = 0.0
        self._attach(source, state.content)

    @property
    def is_modified(self) -> bool:
        return self._state.content != self._saved

    @property
    def unsaved(self) -> Scene | None:
        """The scene if it has unsaved edits, or else None."""
        return self._state.scene() if self.is_modified else None

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    def open(self, location: str) -> None:
        options = self.source.options
        self._read(lambda: read_source(location, None, *options), self._switch)

    def open_entry(self, index: int) -> None:
        source, self._browsed_index = self.source, index
        self._read(lambda: source.entry(index), self._switch)

    def step(self, by: int) -> None:
        """Open the entry `by` places on, or if there is only one entry, the preset.

        Steps count from the last entry tried, so that one which does not open can be passed.
        """
        if len(self.source.entries) > 1:
            self.open_entry((self._browsed_index + by) % len(self.source.entries))
            return
        names, name = presets(), self.source.location.lower()
        self.open(names[(names.index(name) + by) % len(names) if name in names else 0])

    def show_open_dialog(self) -> None:
        fields = {"File": ""}
        choice = Choice("Open", "enter", lambda: self.open(typed_path(fields["File"])))
        text = "Open a file or a preset. You can also drop a file on the window."
        self._notifications.dialog = Dialog(
            text, [choice], fields, lambda: completions(fields["File"], choice)
        )

    def save(self, then: Callback | None = None) -> None:
        """Save the scene, and call `then` if that succeeds.

        This asks for a name, unless the window wrote the file and nothing has changed it since.
        """
        location = self.source.location
        if self._was_written_here and stamp_of(location) == self.source.stamp:
            self._write(location, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callback | None = None) -> None:
        def write() -> None:
            typed = typed_path(fields["File"], ".toml")
            count = len(self.source.entries) if self._is_source(typed) else 1
            self._notifications.confirm_overwrite(typed, lambda: self._write(typed, then), count)

        path = self.source.path
        if not path or path.suffix.lower() != ".toml":
            path = free_path(self._state.name, ".toml")
        fields = {"File": str(path)}
        text = "Save the scene. A .toml file keeps everything. A .flame file is for other flame "
        text += "programs. An .ifs or .csv file keeps only the maps."
        self._notifications.dialog = Dialog(text, [Choice("Save", "enter", write)], fields)

    def confirm_discard(self, then: Callback) -> None:
        """Call `then`, but first offer to save any unsaved edits."""
        if not self.is_modified:
            then()
            return
        choices = [Choice("Save", "s", lambda: self.save(then)), Choice("Discard", "d", then)]
        self._notifications.dialog = Dialog(f"{self._state.name} has unsaved edits.", choices)

    def poll(self) -> None:
        """Apply a read that has finished, or check the file for changes.

        Both wait while a dialog is open, because its question is about the current scene.
        """
        if self._notifications.dialog:
            return
        if self._reading and self._reading[0].done():
            (future, on_read), self._reading = self._reading, None
            try:
                on_read(future.result())
            except (InputError, MachineError, OSError) as error:
                self._notifications.show_error(str(error))
        elif not self._reading and time.monotonic() >= self._watched_at + WATCH_SECONDS:
            self._watch()

    def _is_source(self, location: str) -> bool:
        return bool(self.source.path) and stamp_of(location) == stamp_of(self.source.location)

    def _read(self, read: Callable[[], Source], on_read: Callable[[Source], None]) -> None:
        self._notifications.clear_errors()
        self._reading = run_in_thread(read), on_read

    def _attach(self, source: Source, saved: Content, was_written_here: bool = False) -> None:
        """Make `source` the open file. `saved` is the content that counts as unmodified."""
        self.source, self._saved, self._was_written_here = source, saved, was_written_here
        self._browsed_index = source.index
        self._stamp_tried = self._stamp_seen = source.stamp

    def _switch(self, source: Source) -> None:
        def switch() -> None:
            self._state.load(source.scene, source.box)
            self._attach(source, self._state.content)

        self.confirm_discard(switch)

    def _watch(self) -> None:
        """Reread the file if it has changed.

        It may be half written, so its stamp must first be the same on two checks in a row.
        """
        self._watched_at, source = time.monotonic(), self.source
        if source.path is None:
            return
        before, self._stamp_seen = self._stamp_seen, stamp_of(source.location)
        if before == self._stamp_seen != self._stamp_tried:
            self._stamp_tried = before
            self._read(source.reread, self._reload)

    def _reload(self, source: Source) -> None:
        """Show the file's new version. The view and the tone stay, unless the file changed them."""
        state, old, new = self._state, self.source.scene, source.scene

        def reload() -> None:
            state.history.end_gesture()
            keeps_tone = new.tone == old.tone
            state.history.change(Content(new.system, state.tone if keeps_tone else new.tone))
            # The command line may have set another camera, which must stay.
            if new.camera == old.camera:
                state.set_home(replace(new, camera=state.home_camera), source.box)
            else:
                state.set_home(new, source.box)
                state.reset_view()
            self._attach(source, Content(new.system, self._saved.tone if keeps_tone else new.tone))
            self._notifications.show(f"reloaded {source.location}")

        if new == old:  # Only another entry or a comment has changed.
            self._attach(source, self._saved)
        elif state.system == self._saved.system and (new.tone == old.tone or not self.is_modified):
            reload()
        else:
            text = f"{source.location} has changed on disk, and you have unsaved edits. "
            text += "If you reload it, Ctrl+Z brings your edits back."
            self._notifications.dialog = Dialog(text, [Choice("Reload", "r", reload)])

    def _write(self, location: str, then: Callback | None) -> None:
        """Write the file, but ask first if it could not be opened again."""
        try:
            check_view(self._state.scene())
        except InputError as error:
            text = f"The saved file would not open again: {error}."
            choice = Choice("Save anyway", "y", lambda: self._write_anyway(location, then))
            self._notifications.dialog = Dialog(text, [choice])
        else:
            self._write_anyway(location, then)

    def _write_anyway(self, location: str, then: Callback | None) -> None:
        """Write the file. It becomes the open file only if its format holds the whole scene."""
        scene = self._state.scene()
        save(scene, location)
        holds_whole_scene = needs_flam3_look(location) and scene.tone.flam3
        if Path(location).suffix.lower() != ".toml" and not holds_whole_scene:
            self._notifications.show_and_log(f"wrote the maps to {location}")
            if self._is_source(location):
                self._stamp_tried = stamp_of(location)
            self._saved = replace(self._saved, system=scene.system)
            if then:
                self.confirm_discard(then)
            return
        if self._reading and self._reading[1] == self._reload:
            self._reading = None
        entry = Entry(scene.name, len(scene.system.maps), lambda: scene)
        box, options = self._state.box, self.source.options
        source = Source(location, stamp_of(location), [entry], 0, scene, box, options)
        self._attach(source, self._state.content, was_written_here=True)
        self._notifications.show_and_log(f"saved {location}")
        if then:
            then()
