"""The table of keyboard commands, and the routing of input events.

The help overlay is drawn from the same table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from gpu_ifs.viewer.state.events import Click, Close, Drop, Event, Key, Move, Text, Wheel
from gpu_ifs.viewer.state.session import Session

Action = Callable[[Session], None]

_MODIFIERS = ("ctrl", "alt", "shift")
_WHILE_TYPING = ("ctrl+s", "ctrl+shift+s", "ctrl+o", "ctrl+p", "ctrl+q")


@dataclass(frozen=True)
class Command:
    """One row of the help, with the actions of its keys."""

    label: str
    description: str
    actions: dict[str, Action]  # The keys are chords. A row about the mouse has none.
    repeats: bool = False  # If true, it runs again while the key is held.
    keeps_grid: bool = False  # Any other command closes a grid, so that its effect can be seen.


def _bind(chords: str, action: Action) -> dict[str, Action]:
    """Return a table that gives `action` to each of the space-separated chords."""
    return dict.fromkeys(chords.split(), action)


_ARROWS: dict[str, Action] = {
    "left": lambda s: s.pan(-1, 0),
    "right": lambda s: s.pan(1, 0),
    "up": lambda s: s.pan(0, -1),
    "down": lambda s: s.pan(0, 1),
}

COMMANDS = {
    "Look": [
        Command("Drag, arrows", "pan", _ARROWS, True, keeps_grid=True),
        Command(
            "Wheel, + -",
            "zoom",
            _bind("+ =", lambda s: s.zoom(1)) | _bind("-", lambda s: s.zoom(-1)),
            True,
        ),
        Command(
            "Right drag, [ ]",
            "rotate; in 3D, the drag orbits",
            {"[": lambda s: s.rotate(1), "]": lambda s: s.rotate(-1)},
            True,
        ),
        Command("R, Home", "reset the view", _bind("r home", lambda s: s.state.reset_view())),
        Command("Z", "fit the attractor", _bind("z", Session.fit)),
        Command(
            "P, Shift+P",
            "next or previous palette",
            {"p": lambda s: s.palettes.step(1), "shift+p": lambda s: s.palettes.step(-1)},
        ),
        Command("Space", "play or pause the loop", {" ": lambda s: s.playback.toggle()}),
        Command(
            "F, F11", "full screen", _bind("f f11", Session.toggle_full_screen), keeps_grid=True
        ),
        Command(
            "Tab", "show or hide the panel", _bind("tab", Session.toggle_panel), keeps_grid=True
        ),
        Command(
            "H, F1", "show or hide this help", _bind("h f1 ?", Session.toggle_help), keeps_grid=True
        ),
        Command(
            "Q, Escape",
            "close; Escape dismisses first",
            _bind("q ctrl+q ctrl+w", Session.close) | _bind("escape", Session.escape),
            keeps_grid=True,
        ),
    ],
    "Discover": [
        Command("N", "a random flame", _bind("n", lambda s: s.discovery.randomize())),
        Command(
            "M",
            "a grid of mutants",
            _bind("m", lambda s: s.discovery.show_mutants()),
            keeps_grid=True,
        ),
        Command(
            "L",
            "a grid of entries or presets",
            _bind("l", lambda s: s.discovery.toggle_entries()),
            keeps_grid=True,
        ),
        Command(
            "Enter",
            "take the grid's marked picture",
            _bind("enter", Session.enter),
            keeps_grid=True,
        ),
        Command(
            "Page Up, Down",
            "previous or next scene",
            {"page_up": lambda s: s.document.step(-1), "page_down": lambda s: s.document.step(1)},
            True,
        ),
        Command("Ctrl+N", "a plain flame to build on", _bind("ctrl+n", Session.new_flame)),
    ],
    "Files": [
        Command(
            "Drop, Ctrl+O",
            "open a file",
            _bind("ctrl+o", lambda s: s.document.show_open_dialog()),
            keeps_grid=True,
        ),
        Command("Ctrl+S", "save", _bind("ctrl+s", lambda s: s.saver.save())),
        Command("Ctrl+Shift+S", "save as", _bind("ctrl+shift+s", lambda s: s.saver.save_as())),
        Command(
            "Ctrl+C, V", "copy or paste a flame", {"ctrl+c": Session.copy, "ctrl+v": Session.paste}
        ),
        Command("S, F12", "take a screenshot", _bind("s f12", Session.take_screenshot)),
        Command("Ctrl+P", "render a print", _bind("ctrl+p", Session.show_print_dialog)),
    ],
    "Edit": [
        Command("E", "show or hide the maps", _bind("e", lambda s: s.maps.toggle())),
        Command("Drag a map", "move it", {}),
        Command("Drag a corner", "scale it", {}),
        Command("Drag a side", "stretch or shear it", {}),
        Command("Drag the knob", "rotate it", {}),
        Command("Shift", "constrain a drag", {}),
        Command(
            "Comma, period",
            "select a map",
            {",": lambda s: s.maps.select_next(-1), ".": lambda s: s.maps.select_next(1)},
            True,
        ),
        Command("A", "add a map", _bind("a", lambda s: s.maps.add())),
        Command(
            "Shift+F", "the final transform", _bind("shift+f", lambda s: s.maps.select_final())
        ),
        Command("C", "copy the selected map", _bind("c", lambda s: s.maps.copy())),
        Command(
            "X, Y",
            "flip the selected map",
            {"x": lambda s: s.maps.flip(False), "y": lambda s: s.maps.flip(True)},
        ),
        Command(
            "Delete",
            "delete the selected map",
            _bind("delete backspace", lambda s: s.maps.delete()),
        ),
        Command(
            "V, Shift+V",
            "add or swap a variation",
            {
                "v": lambda s: s.maps.choose_variation(),
                "shift+v": lambda s: s.maps.swap_first_variation(),
            },
        ),
        Command("O", "handles of the post transform", _bind("o", lambda s: s.maps.toggle_post())),
        Command(
            "I, D",
            "solo or hide the selected map",
            {"i": lambda s: s.maps.toggle_solo(), "d": lambda s: s.maps.toggle_hidden()},
        ),
        Command("B", "balance probabilities", _bind("b", lambda s: s.maps.balance())),
        Command("Ctrl+Z", "undo", _bind("ctrl+z", lambda s: s.state.undo()), True, keeps_grid=True),
        Command(
            "Ctrl+Y",
            "redo",
            _bind("ctrl+y ctrl+shift+z", lambda s: s.state.redo()),
            True,
            keeps_grid=True,
        ),
    ],
    "Geometry": [
        Command(
            "T",
            "choose a collage target",
            _bind("t", lambda s: s.geometry.show_target_dialog(s.panel_width)),
        ),
        Command(
            "J, K",
            "previous or next stage",
            {"j": lambda s: s.geometry.step_stage(-1), "k": lambda s: s.geometry.step_stage(1)},
            True,
        ),
        Command("G", "polygon game", _bind("g", lambda s: s.maps.toggle_polygon())),
        Command("W", "address at the pointer", _bind("w", lambda s: s.geometry.toggle_address())),
    ],
}

_BY_CHORD = {chord: each for group in COMMANDS.values() for each in group for chord in each.actions}


def run_command(session: Session, chord: str, is_repeat: bool = False) -> None:
    """Run the command that is bound to a chord such as "ctrl+s", if there is one."""
    command = _BY_CHORD.get(chord)
    if command is None or (is_repeat and not command.repeats):
        return
    if not command.keeps_grid:
        session.discovery.close_grid()
    session.pointer.end_drag()
    command.actions[chord](session)


class WidgetInput(Protocol):
    """What Controls needs from the widgets: whether they want input, and a way to give it."""

    @property
    def has_mouse(self) -> bool: ...

    @property
    def has_keyboard(self) -> bool: ...

    def feed(self, event: Event) -> None: ...


class Controls:
    """Routes each input event to the widgets, the open dialog, the pointer or a command."""

    def __init__(self, session: Session, widgets: WidgetInput) -> None:
        self._session, self._widgets = session, widgets
        self._held: set[str] = set()
        self._is_typing = False  # If the last key went to the widgets, so does its text.
        self._is_repeat = False  # If the last key is being held, so is its text.

    def handle(self, event: Event) -> None:
        session = self._session
        with session.notifications.showing_errors():
            if isinstance(event, Key):
                self._key(event)
            elif isinstance(event, Text):
                self._text(event)
            elif isinstance(event, Move | Click | Wheel):
                self._mouse(event)
            elif isinstance(event, Drop):
                self._drop(event.paths)
            elif isinstance(event, Close):
                session.pointer.end_drag()
                session.close()

    def _mouse(self, event: Move | Click | Wheel) -> None:
        session, pointer = self._session, self._session.pointer
        is_modal = session.notifications.dialog and not session.print_dialog
        is_on_picture = not (self._widgets.has_mouse or is_modal or session.discovery.grid)
        self._widgets.feed(event)
        if isinstance(event, Move):
            pointer.move(event.to, "shift" in self._held)
        elif isinstance(event, Click) and not event.is_down:
            pointer.release(event.button)
        elif isinstance(event, Click) and is_on_picture:
            pointer.press(event.button)
        elif isinstance(event, Wheel) and is_on_picture:
            pointer.wheel(event.notches)

    def _key(self, key: Key) -> None:
        notifications = self._session.notifications
        if key.name in _MODIFIERS:
            (self._held.add if key.is_down else self._held.discard)(key.name)
        if key.name in _MODIFIERS or not key.is_down:
            self._widgets.feed(key)
            return
        chord = "+".join([*(name for name in _MODIFIERS if name in self._held), key.name])
        self._is_typing, self._is_repeat = False, key.is_repeat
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
        """Handle a typed character.

        Punctuation runs its command from here, because its key differs between keyboard layouts.
        """
        if self._is_typing or (self._widgets.has_keyboard and not text.character.isascii()):
            self._widgets.feed(text)
        elif not text.character.isalpha() and not self._session.notifications.dialog:
            run_command(self._session, text.character, self._is_repeat)

    def _drop(self, paths: tuple[str, ...]) -> None:
        session = self._session
        session.notifications.answer(None)
        session.drop(paths[0])
        if len(paths) > 1:
            session.notifications.show(f"opening the first of {len(paths)} files")
