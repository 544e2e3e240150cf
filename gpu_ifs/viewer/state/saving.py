"""Saves the window's scene, as a file of its own or as one entry of a pack."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.files import is_same_file
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.packs import can_hold_entries, save_entry
from gpu_ifs.formats.registry import FLAME, identified, suffixes_where
from gpu_ifs.formats.sources import needs_flam3_look, read_entries, scene_text, text_in
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.saving import for_flam3, save
from gpu_ifs.viewer.paths import free_path
from gpu_ifs.viewer.state.document import Callback, Document
from gpu_ifs.viewer.state.file_dialog import FileDialog
from gpu_ifs.viewer.state.losses import lost_in_xml
from gpu_ifs.viewer.state.notifications import Choice, Dialog, Notifications
from gpu_ifs.viewer.state.source import Source, Stamp, check_view, nearest_named, stamp_of
from gpu_ifs.viewer.state.view_state import ViewState

_NAME = "Name"
_WHOLE, _MAPS, _PART = "the scene", "the maps", "part of the scene"  # What a file holds.


class Saver:
    """The Save commands. No file and no entry is replaced unasked, but for the one last saved."""

    def __init__(self, document: Document, state: ViewState, notifications: Notifications) -> None:
        self._document, self._state, self._notifications = document, state, notifications
        # The file's stamp and the entry's index after the last save, and how to repeat it.
        self._last: tuple[Stamp, int, Callable[[Callback | None], None]] | None = None

    def save(self, then: Callback | None = None) -> None:
        """Save the scene, and call `then` if that succeeds.

        This asks for a name, unless the window has saved this scene and the file is as it left it.
        """
        source = self._document.source
        if (
            self._last
            and self._document.is_shown
            and self._last[:2] == (source.origin.stamp(), source.index)
        ):
            self._checked(partial(self._last[2], then))
        else:
            self.save_as(then)

    def save_as(self, then: Callback | None = None) -> None:
        def write(path: str) -> None:
            if (name := dialog.fields[_NAME]) != self._state.name:
                self._state.rename(name.strip() or self._state.name)
            self._checked(partial(self._ask_and_write, path, then))

        text = "Save the scene. A .toml file keeps everything. A .flame file is for other flame "
        text += "programs, and can be a pack of many. Other formats keep only the maps."
        suffixes = suffixes_where(lambda each: each.write)
        dialog = FileDialog(text, "Save", write, suffixes, str(self._usual_path()), ".toml")
        dialog.fields[_NAME] = self._state.name
        self._notifications.dialog = dialog

    def flame_xml(self) -> str:
        """Return the scene as the XML of one flame."""
        if lost := lost_in_xml(scene := self._state.scene()):
            self._notifications.show_error(f"the XML loses or changes {', '.join(lost)}", "warning")
        return scene_text(for_flam3(scene), FLAME)

    def _usual_path(self) -> Path:
        """Return the open file if the scene can go there whole, or else a new file's name."""
        path = self._document.source.path
        if path and needs_flam3_look(path) and self._state.tone.flam3:
            return path
        if path and path.suffix.lower() == ".toml":
            return (
                path
                if self._document.is_shown
                else free_path(self._state.name, ".toml", path.parent)
            )
        return free_path(self._state.name, ".toml")

    def _checked(self, write: Callback) -> None:
        """Call `write`, but ask first if the scene could not be opened again."""
        try:
            check_view(self._state.scene())
        except InputError as error:
            text = f"The saved file would not open again: {error}."
            self._notifications.dialog = Dialog(text, [Choice("Save anyway", "y", write)])
        else:
            write()

    def _ask_and_write(self, path: str, then: Callback | None) -> None:
        entries: list[Entry] = []
        with suppress(InputError):
            entries = read_entries(Path(path)) if stamp_of(path) and Path(path).is_file() else []
        if not (entries and can_hold_entries(path)):
            write = partial(self._write_file, path, then)
            self._notifications.confirm_overwrite(path, write, len(entries))
            return
        count = f"{len(entries)} entries" if len(entries) > 1 else "one entry"
        text = f"{path} holds {count}. Only the one that you add or replace is changed. "
        text += "A replaced one loses its notes and its history."
        choices = [Choice("Add an entry", "a", partial(self._write_entry, path, None, then))]
        if (index := self._replaceable(path, entries)) is not None:
            replace_it = partial(self._replace_entry, path, stamp_of(path), index, then)
            label = f"Replace {quoted(entries[index].name, 24)}"
            choices.append(Choice(label, "r", replace_it))
            if self._document.source.is_forced:
                text += " The scene was opened without what gpu-ifs lacks, and is saved so."
        self._notifications.dialog = Dialog(text, choices)

    def _replaceable(self, path: str, entries: list[Entry]) -> int | None:
        """Return the entry that the scene came from, or else its namesake, or the only one."""
        source, name, near = self._document.source, self._state.name, 0
        if self._document.is_shown and source.path and is_same_file(source.path, path):
            name, near = source.entries[source.index].name, source.index
        index = nearest_named(entries, name, near)
        return index if entries[index].name == name or len(entries) == 1 else None

    def _replace_entry(self, path: str, stamp: Stamp, index: int, then: Callback | None) -> None:
        if stamp_of(path) == stamp:
            self._write_entry(path, index, then)
        else:  # The entries may have moved while the question was open.
            self._ask_and_write(path, then)

    def _write_entry(self, path: str, index: int | None, then: Callback | None) -> None:
        scene, is_flame = self._state.scene(), identified(text_in(path), path)[0] is FLAME

        def write(kept: str) -> None:
            at = save_entry(for_flam3(scene) if is_flame else scene, Path(path), index)
            self._written(scene, path, at, kept, then, partial(self._write_entry, path, at))

        if is_flame:
            self._write_xml(scene, write)
        else:
            write(_MAPS)

    def _write_file(self, path: str, then: Callback | None) -> None:
        scene = self._state.scene()

        def write(kept: str) -> None:
            save(scene, path)
            self._written(scene, path, 0, kept, then, partial(self._write_file, path))

        if needs_flam3_look(path):
            self._write_xml(scene, write)
        else:
            write(_WHOLE if Path(path).suffix.lower() == ".toml" else _MAPS)

    def _write_xml(self, scene: Scene, write: Callable[[str], None]) -> None:
        """Call `write` with how much of the scene the XML holds. Ask first if it loses a part."""
        if not (lost := lost_in_xml(scene)):
            write(_WHOLE if scene.tone.flam3 else _MAPS)
            return

        text = f"A .flame file would lose or change these: {', '.join(lost)}. "
        text += "A .toml file keeps everything."
        self._notifications.dialog = Dialog(
            text, [Choice("Save anyway", "y", partial(write, _PART))]
        )

    def _written(
        self,
        scene: Scene,
        path: str,
        index: int,
        kept: str,
        then: Callback | None,
        again: Callable[[Callback | None], None],
    ) -> None:
        """Report a save. The file becomes the open one if it holds the whole scene."""
        document, source = self._document, self._read_back(scene, path, index)
        where = f"{path}, entry {index + 1}" if len(source.entries) > 1 else path
        if kept == _WHOLE:
            document.attach(source, self._state.content)
            self._last = source.stamp, index, again
            self._notifications.show_and_log(f"saved {where}")
        else:
            is_open = document.source.path and is_same_file(document.source.path, path)
            system = self._state.system if kept == _MAPS else document.saved.system
            saved = replace(document.saved, system=system)
            document.attach(source if is_open else document.source, saved)
            self._notifications.show_and_log(f"wrote {kept} to {where}")
        if then:
            document.confirm_discard(then)

    def _read_back(self, scene: Scene, path: str, index: int) -> Source:
        """Return the saved entry as it reads now, so that a later change to it can be told."""
        origin = replace(self._document.source.origin, location=path, text=None)
        stamp, entries = origin.stamp(), [Entry(scene.name, len(scene.system.maps), lambda: scene)]
        with suppress(InputError):
            entries = origin.entries()
            scene = entries[index].build()
        return Source(origin, stamp, entries, min(index, len(entries) - 1), scene, self._state.box)
