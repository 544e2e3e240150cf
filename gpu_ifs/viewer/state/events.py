"""Input, as plain data. Places are in the framebuffer's pixels, from the top left."""

from dataclasses import dataclass
from enum import IntEnum

from gpu_ifs.viewer.state.navigation import Pixel


class Button(IntEnum):
    LEFT = 0
    RIGHT = 1
    MIDDLE = 2


@dataclass(frozen=True)
class Move:
    to: Pixel


@dataclass(frozen=True)
class Click:
    button: Button
    is_down: bool


@dataclass(frozen=True)
class Wheel:
    notches: float


@dataclass(frozen=True)
class Key:
    name: str  # A letter as the keyboard's layout has it, or a word such as "escape" or "shift".
    is_down: bool = True
    is_repeat: bool = False


@dataclass(frozen=True)
class Text:
    character: str


@dataclass(frozen=True)
class Drop:
    paths: tuple[str, ...]


@dataclass(frozen=True)
class Close:
    pass


@dataclass(frozen=True)
class Redraw:
    """The window needs drawing again."""


Event = Move | Click | Wheel | Key | Text | Drop | Close | Redraw
