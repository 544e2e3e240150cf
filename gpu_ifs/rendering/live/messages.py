"""What a window and its live renderer say to each other."""

from dataclasses import dataclass
from typing import Protocol

from gpu_ifs.arrays import Bytes
from gpu_ifs.model.camera import Box, Frame, Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Color


@dataclass(frozen=True)
class ViewRequest:
    """What the window would show. Its camera has a centre and a span."""

    serial: int
    scene: Scene
    size: Size

    def shares_histogram_with(self, other: "ViewRequest") -> bool:
        """Whether one histogram serves both."""
        return self._walk() == other._walk()

    def _walk(self) -> tuple[object, ...]:
        scene, tone = self.scene, self.scene.tone
        return self.size, scene.camera, scene.system, scene.supersample, tone.colors(), tone.flam3


@dataclass(frozen=True)
class LiveFrame:
    """A picture is ready: the pixels of `region`, in a grid that fills `frame`."""

    serial: int
    frame: Frame
    grid: Size
    region: Region
    background: Color  # Of all the rest.
    is_blank: bool
    samples: int  # In this picture.
    progress: float | None  # None in a draft, and 1 once the renderer is idle.
    samples_per_second: float
    samples_ever: int


@dataclass(frozen=True)
class Bounds:
    serial: int
    box: Box


@dataclass(frozen=True)
class Refusal:
    """There will be no picture of this wish, as when its system diverges."""

    serial: int
    reason: str


Update = LiveFrame | Bounds | Refusal


class FrameSink(Protocol):
    def newest_request(self, wait: float | None) -> ViewRequest | None:
        """None if none has come since the last call, after waiting so many seconds or for ever."""

    def pixel_buffer(self, width: int, height: int) -> Bytes:
        """Room for the next shot's pixels, once the last one's have been taken."""

    def send(self, update: Update) -> None: ...
