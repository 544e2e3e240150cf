"""What a window and its live renderer say to each other."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

from gpu_ifs.arrays import Bytes
from gpu_ifs.model.camera import Box, Frame, Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Color, Flam3Look

# These settings of flam3's look play no part in sampling, or in the size of the histogram.
_ONLY_TONE_MAPPED: dict[str, Any] = {
    name: getattr(Flam3Look, name)
    for name in ("gamma_threshold", "highlight_power", "contrast", "saturation", "curves")
}


@dataclass(frozen=True)
class ViewRequest:
    """What the window wants to show. The scene's camera has a centre and a span."""

    serial: int
    scene: Scene
    size: Size

    def shares_histogram_with(self, other: "ViewRequest") -> bool:
        """Return whether the two differ only in what tone mapping can change."""
        return self._sampling() == other._sampling()

    def _sampling(self) -> tuple[object, ...]:
        scene, tone = self.scene, self.scene.tone
        return (
            self.size,
            scene.camera,
            scene.system,
            scene.supersample,
            tone.plot_palette(),
            tone.flam3 and replace(tone.flam3, **_ONLY_TONE_MAPPED),
        )


@dataclass(frozen=True)
class LiveFrame:
    """A picture is ready in the sink's buffer: the pixels of `region`, in a grid over `frame`."""

    serial: int  # That of the request which it answers.
    frame: Frame
    grid: Size
    region: Region
    background: Color  # The colour of the rest of the grid.
    is_blank: bool
    samples: int  # The samples in this picture.
    progress: float | None  # It is None in a draft, and 1 once the renderer is idle.
    samples_per_second: float
    samples_ever: int


@dataclass(frozen=True)
class Bounds:
    """The box to frame a request's system by, from its full survey."""

    serial: int
    box: Box


@dataclass(frozen=True)
class Refusal:
    """There will be no picture for this request, as when its system diverges."""

    serial: int
    reason: str


Update = LiveFrame | Bounds | Refusal


class FrameSink(Protocol):
    """The window, as the renderer sees it."""

    def newest_request(self, wait: float | None) -> ViewRequest | None:
        """Return the newest request since the last call. Wait so many seconds, or None for ever."""

    def pixel_buffer(self, width: int, height: int) -> Bytes:
        """Return room for the next frame's pixels, once the last frame's have been taken."""

    def send(self, update: Update) -> None: ...
