"""Input events, as plain data. Positions are in framebuffer pixels, from the top left."""

from dataclasses import dataclass
from enum import IntEnum

from gpu_ifs.viewer.state.navigation import Pixel


class Button(IntEnum):
    """A mouse button, numbered as in glfw and Dear ImGui."""

    LEFT = 0
    RIGHT = 1
    MIDDLE = 2


@dataclass(frozen=True)
class Move:
    """The pointer has moved."""

    to: Pixel


@dataclass(frozen=True)
class Click:
    """A mouse button has been pressed or released."""

    button: Button
    is_down: bool


@dataclass(frozen=True)
class Wheel:
    """The wheel has turned. Positive notches are away from the user."""

    notches: float


@dataclass(frozen=True)
class Key:
    """A key has been pressed, repeated or released."""

    name: str  # A letter as the keyboard's layout has it, or a word such as "escape" or "shift".
    is_down: bool = True
    is_repeat: bool = False


@dataclass(frozen=True)
class Text:
    """A character has been typed."""

    character: str


@dataclass(frozen=True)
class Drop:
    """Files have been dropped on the window."""

    paths: tuple[str, ...]


@dataclass(frozen=True)
class Close:
    """The user has asked to close the window."""


@dataclass(frozen=True)
class Redraw:
    """The window has been uncovered, resized or rescaled, and must be drawn again."""


Event = Move | Click | Wheel | Key | Text | Drop | Close | Redraw
