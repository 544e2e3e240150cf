"""The open file: reading it, stepping through its entries, and reloading it when it changes."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.files import expanded, is_same_file
from gpu_ifs.formats.sources import READABLE, presets
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer import recent
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.state.file_dialog import FileDialog
from gpu_ifs.viewer.state.notifications import Choice, Dialog, Notifications
from gpu_ifs.viewer.state.source import Origin, Source, box_of, fault_of, source_of
from gpu_ifs.viewer.state.view_state import Content, ViewState

WATCH_SECONDS = 0.2

Callback = Callable[[], None]
Result = TypeVar("Result")


class Document:
    """The open file, and whether the scene in the window differs from it.

    `pack` is the file whose entries are being browsed. It is the open one, unless an entry has
    since been saved elsewhere. `saved` is the content that counts as unmodified.

    Files are read in a thread, and `poll` applies the result. No edit is discarded unasked.
    """

    def __init__(self, source: Source, state: ViewState, notifications: Notifications) -> None:
        self._state, self._notifications = state, notifications
        self._reading: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._watched_at, self._stepped_to = 0.0, source.index
        self.pack = source
        # The session sets these. The first saves, and then calls its argument.
        self.save_then: Callable[[Callback], None] = lambda then: None
        self.on_pack_opened: Callback = lambda: None
        self.attach(source, state.content)

    @property
    def is_modified(self) -> bool:
        return self._state.content != self.saved

    @property
    def is_shown(self) -> bool:
        """Whether the window has this file's scene, and not a random, mutated or pasted one."""
        return self._state.vantage is self.saved.vantage

    @property
    def unsaved(self) -> Scene | None:
        """The scene if it has unsaved edits, or else None."""
        return self._state.scene() if self.is_modified else None

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    def open(self, location: str) -> None:
        """Open a file, a preset or notation."""
        self._open(replace(self.source.origin, location=expanded(location), text=None), self._enter)

    def paste(self, text: str) -> None:
        """Show the scene in some text as an edit, or if it holds several, open them as a pack."""

        def take(source: Source) -> None:
            if len(source.entries) > 1:
                self._enter(source)
            else:
                self.adopt(source.scene)

        if not text.strip():
            raise InputError("the clipboard holds no text")
        self._open(replace(self.source.origin, location="the clipboard", text=text), take)

    def adopt(self, scene: Scene) -> None:
        """Show a scene from no file, as one step of undo. Say so if that sets edits aside."""
        state, home = self._state, self._state.vantage.home
        if self.is_modified and (state.system, state.tone) != (home.system, home.tone):
            self._notifications.show(f"Ctrl+Z brings back your unsaved edits of {state.name}")
        state.adopt(scene, box_of(scene))

    def open_entry(self, index: int) -> None:
        """Open an entry of the pack. If it cannot be drawn, offer to open it anyway."""
        pack = self.pack
        self._read_or_force(
            lambda: pack.entry(index), lambda: pack.forced_entry(index), self._switch
        )

    def step(self, by: int) -> None:
        """Open the next entry that can be drawn, or if there is only one entry, the next preset."""

        def arrive(found: tuple[Source, list[str]]) -> None:
            for fault in found[1]:
                self._notifications.show_error(f"passed over {fault}", "warning")
            self._switch(found[0])

        if len(self.pack.entries) > 1:
            self._stepped_to = index = self._stepped_to if self._reading else self.pack.index
            self._read(partial(self.pack.next_entry, index, by), arrive)
            self._stepped_to += by  # A second press counts, even before the first is answered.
            return
        names, name = presets(), self.source.location.lower()
        self.open(names[(names.index(name) + by) % len(names) if name in names else 0])

    def show_open_dialog(self) -> None:
        text = "Open a file, or type a preset's name. You can also drop a file on the window."
        start = os.path.join(self.source.path.parent, "") if self.source.path else ""  # noqa: PTH118
        self._notifications.dialog = FileDialog(text, "Open", self.open, READABLE, start)

    def attach(self, source: Source, saved: Content) -> None:
        """Make `source` the open file."""
        self.source, self.saved = source, saved
        self._stamp_tried = self._stamp_seen = source.stamp
        if len(self.pack.entries) == 1 or self._is_in_pack(source):
            self.pack = source
        self._stepped_to = self.pack.index
        if self._reading and self._reading[1] == self._reload:
            self._reading = None
        if source.path:
            recent.remember(source.path)

    def confirm_discard(self, then: Callback) -> None:
        """Call `then`, but first offer to save any unsaved edits."""
        if not self.is_modified:
            then()
            return
        choices = [Choice("Save", "s", lambda: self.save_then(then)), Choice("Discard", "d", then)]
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

    def _is_in_pack(self, source: Source) -> bool:
        if source.path and self.pack.path:
            return is_same_file(source.path, self.pack.path)
        return source.origin == self.pack.origin

    def _read(self, read: Callable[[], Result], on_read: Callable[[Result], None]) -> None:
        self._notifications.clear_errors()
        self._reading = run_in_thread(read), on_read

    def _open(self, origin: Origin, take: Callable[[Source], None]) -> None:
        def force() -> Source:
            lenient = source_of(replace(origin, ignore_unsupported=True))
            return replace(lenient, origin=origin, entries=origin.entries(), is_forced=True)

        self._read_or_force(partial(source_of, origin), force, take)

    def _read_or_force(
        self,
        read: Callable[[], Source],
        force: Callable[[], Source],
        take: Callable[[Source], None],
    ) -> None:
        """Take what `read` returns. If that fails but `force` does not, offer to take that."""

        def attempt() -> tuple[Source, str]:
            try:
                return read(), ""
            except InputError as fault:
                try:
                    return force(), fault_of(fault)
                except InputError:
                    raise fault from None

        def arrive(found: tuple[Source, str]) -> None:
            source, fault = found
            if fault:
                choice = Choice("Open anyway", "enter", partial(take, source))
                self._notifications.dialog = Dialog(f"{fault}.", [choice])
            else:
                take(source)

        self._read(attempt, arrive)

    def _enter(self, source: Source) -> None:
        """Switch to another file, whose entries take the place of the pack's."""
        self._switch(source, is_new_pack=True)

    def _switch(self, source: Source, is_new_pack: bool = False) -> None:
        def switch() -> None:
            self._state.load(source.scene, source.box)
            self.pack = source
            self.attach(source, self._state.content)
            if is_new_pack and len(source.entries) > 1:
                self.on_pack_opened()

        self.confirm_discard(switch)

    def _watch(self) -> None:
        """Reread the file if it has changed.

        It may be half written, so its stamp must first be the same on two checks in a row.
        """
        self._watched_at, source = time.monotonic(), self.source
        if source.path is None:
            return
        before, self._stamp_seen = self._stamp_seen, source.origin.stamp()
        if before == self._stamp_seen != self._stamp_tried:
            self._stamp_tried = before
            self._read(source.reread, self._reload)

    def _reload(self, source: Source) -> None:
        """Show the file's new version. The view and the tone stay, unless the file changed them."""
        state, old, new = self._state, self.source.scene, source.scene

        def reload() -> None:
            state.history.end_gesture()
            keeps_tone = new.tone == old.tone and self.is_shown
            tone = state.tone if keeps_tone else new.tone
            state.history.change(Content(new.system, tone, state.vantage))
            # The command line may have set another camera, which must stay.
            if new.camera == old.camera and self.is_shown:
                state.set_home(replace(new, camera=state.home_camera), source.box)
            else:
                state.set_home(new, source.box)
                state.reset_view()
            saved_tone = self.saved.tone if keeps_tone else new.tone
            self.attach(source, Content(new.system, saved_tone, state.vantage))
            self._notifications.show(f"reloaded {source.location}")

        if new == old:  # Only another entry or a comment has changed.
            self.attach(source, self.saved)
        elif state.system == self.saved.system and (new.tone == old.tone or not self.is_modified):
            reload()
        else:
            text = f"{source.location} has changed on disk, and you have unsaved edits. "
            text += "If you reload it, Ctrl+Z brings your edits back."
            self._notifications.dialog = Dialog(text, [Choice("Reload", "r", reload)])
