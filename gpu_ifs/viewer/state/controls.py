"""The table of keyboard commands, and the routing of input events.

The help overlay is drawn from the same table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from gpu_ifs.viewer.state.events import Click, Close, Drop, Event, Key, Move, Text, Wheel
from gpu_ifs.viewer.state.session import Session

Act = Callable[[Session], None]

_MODIFIERS = ("ctrl", "alt", "shift")
_WHILE_TYPING = ("ctrl+s", "ctrl+shift+s", "ctrl+o", "ctrl+p", "ctrl+q")


@dataclass(frozen=True)
class Command:
    label: str
    meaning: str
    acts: dict[str, Act]  # By chord. The mouse's rows have none.
    repeats: bool = False  # While the key is held.
    needs_editor: bool = False  # A stray key must not reshape a map that is not shown.


def _on(chords: str, act: Act) -> dict[str, Act]:
    return dict.fromkeys(chords.split(), act)


_ARROWS: dict[str, Act] = {
    "left": lambda s: s.pan(-1, 0),
    "right": lambda s: s.pan(1, 0),
    "up": lambda s: s.pan(0, -1),
    "down": lambda s: s.pan(0, 1),
}

COMMANDS = {
    "Look": [
        Command("Drag, arrows", "pan", _ARROWS, True),
        Command(
            "Wheel, + -",
            "zoom",
            _on("+ =", lambda s: s.zoom(1)) | _on("-", lambda s: s.zoom(-1)),
            True,
        ),
        Command(
            "Right drag, [ ]",
            "rotate; in 3D, the drag orbits",
            {"[": lambda s: s.turn(1), "]": lambda s: s.turn(-1)},
            True,
        ),
        Command("R, Home", "reset the view", _on("r home", lambda s: s.state.go_home())),
        Command("Z", "fit the attractor", _on("z", Session.fit)),
        Command("P", "next palette", _on("p", Session.next_palette)),
        Command("F, F11", "full screen", _on("f f11", Session.toggle_full_screen)),
        Command("Tab", "panel", _on("tab", Session.toggle_panel)),
        Command("H, F1", "this help", _on("h f1 ?", Session.toggle_help)),
        Command(
            "Q, Escape",
            "close",
            _on("q ctrl+q ctrl+w", Session.close) | _on("escape", Session.escape),
        ),
    ],
    "Files": [
        Command("Drop, Ctrl+O", "open", _on("ctrl+o", lambda s: s.document.ask_to_open())),
        Command(
            "Page Up, Down",
            "entries or presets",
            {"page_up": lambda s: s.document.step(-1), "page_down": lambda s: s.document.step(1)},
            True,
        ),
        Command("Ctrl+S", "save", _on("ctrl+s", lambda s: s.document.save())),
        Command("Ctrl+Shift+S", "save as", _on("ctrl+shift+s", lambda s: s.document.save_as())),
        Command("S, F12", "screenshot", _on("s f12", Session.take_screenshot)),
        Command("Ctrl+P", "print render", _on("ctrl+p", lambda s: s.printer.ask())),
    ],
    "Edit": [
        Command("E", "show the maps", _on("e", Session.toggle_editor)),
        Command("Drag a map", "move it", {}),
        Command("Drag a corner", "scale it", {}),
        Command("Drag a side", "stretch or shear it", {}),
        Command("Drag the knob", "turn it", {}),
        Command("Shift", "constrain a drag", {}),
        Command(
            "Comma, period",
            "select a map",
            {",": lambda s: s.select_next(-1), ".": lambda s: s.select_next(1)},
            True,
        ),
        Command("A", "add a map", _on("a", Session.add_map), needs_editor=True),
        Command("C", "copy it", _on("c", Session.copy_map), needs_editor=True),
        Command(
            "X, Y",
            "flip it",
            {"x": lambda s: s.flip_map(False), "y": lambda s: s.flip_map(True)},
            needs_editor=True,
        ),
        Command(
            "Delete", "delete it", _on("delete backspace", Session.delete_map), needs_editor=True
        ),
        Command("B", "balance probabilities", _on("b", Session.balance), needs_editor=True),
        Command("Ctrl+Z", "undo", _on("ctrl+z", lambda s: s.state.history.undo()), True),
        Command(
            "Ctrl+Y", "redo", _on("ctrl+y ctrl+shift+z", lambda s: s.state.history.redo()), True
        ),
    ],
    "Geometry": [
        Command(
            "T",
            "a target for a collage",
            _on("t", lambda s: s.geometry.ask_for_target(s.panel_width)),
        ),
        Command(
            "J, K",
            "prefractal stages",
            {"j": lambda s: s.geometry.step_stage(-1), "k": lambda s: s.geometry.step_stage(1)},
            True,
        ),
        Command("G", "polygon game", _on("g", Session.toggle_polygon)),
        Command("W", "address at the pointer", _on("w", lambda s: s.geometry.toggle_address())),
    ],
}

_BY_CHORD = {chord: each for group in COMMANDS.values() for each in group for chord in each.acts}


def run_command(session: Session, chord: str, is_repeat: bool = False) -> None:
    command = _BY_CHORD.get(chord)
    if command is None or (is_repeat and not command.repeats):
        return
    if command.needs_editor and not session.state.is_editing:
        session.notifications.say("press E to show the maps first")
        return
    session.pointer.let_go()
    command.acts[chord](session)


class Widgets(Protocol):
    @property
    def has_mouse(self) -> bool: ...

    @property
    def has_keyboard(self) -> bool: ...

    def feed(self, event: Event) -> None: ...


class Controls:
    def __init__(self, session: Session, widgets: Widgets) -> None:
        self._session, self._widgets = session, widgets
        self._held: set[str] = set()
        self._is_typing = False  # Whether the last key, and so its text, was for the widgets.

    def handle(self, event: Event) -> None:
        session = self._session
        with session.notifications.reported():
            if isinstance(event, Key):
                self._key(event)
            elif isinstance(event, Text):
                self._text(event)
            elif isinstance(event, Move | Click | Wheel):
                self._mouse(event)
            elif isinstance(event, Drop):
                self._drop(event.paths)
            elif isinstance(event, Close):
                session.pointer.let_go()
                session.close()

    def _mouse(self, event: Move | Click | Wheel) -> None:
        pointer = self._session.pointer
        is_ours = not self._widgets.has_mouse and not self._session.notifications.dialog
        self._widgets.feed(event)
        if isinstance(event, Move):
            pointer.move(event.to, "shift" in self._held)
        elif isinstance(event, Click) and not event.is_down:
            pointer.release(event.button)
        elif isinstance(event, Click) and is_ours:
            pointer.press(event.button)
        elif isinstance(event, Wheel) and is_ours:
            pointer.wheel(event.notches)

    def _key(self, key: Key) -> None:
        notifications = self._session.notifications
        if key.name in _MODIFIERS:
            (self._held.add if key.is_down else self._held.discard)(key.name)
        if key.name in _MODIFIERS or not key.is_down:
            self._widgets.feed(key)
            return
        chord = "+".join([*(name for name in _MODIFIERS if name in self._held), key.name])
        self._is_typing = False
        if dialog := notifications.dialog:
            choice = next((each for each in dialog.choices if each.key == chord), None)
            if choice or chord == "escape":
                if not key.is_repeat:
                    notifications.answer(choice)
                return
        if dialog or (self._widgets.has_keyboard and chord not in _WHILE_TYPING):
            self._is_typing = True
            self._widgets.feed(key)
        else:
            run_command(self._session, chord, key.is_repeat)

    def _text(self, text: Text) -> None:
        """Signs are known by their text, as each layout has them on other keys."""
        if self._is_typing or (self._widgets.has_keyboard and not text.character.isascii()):
            self._widgets.feed(text)
        elif not text.character.isalpha() and not self._session.notifications.dialog:
            run_command(self._session, text.character)

    def _drop(self, paths: tuple[str, ...]) -> None:
        session = self._session
        session.notifications.answer(None)
        session.drop(paths[0])
        if len(paths) > 1:
            session.notifications.say(f"opening the first of {len(paths)} files")
