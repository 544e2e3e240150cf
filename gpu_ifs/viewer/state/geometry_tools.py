"""The viewer's geometry tools: the collage, prefractal stages, and addresses."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gpu_ifs.arrays import Bytes, Floats
from gpu_ifs.errors import InputError
from gpu_ifs.files import expanded
from gpu_ifs.formats.silhouette import SUFFIXES, Mask
from gpu_ifs.geometry import figures
from gpu_ifs.geometry.addresses import nearest_address, written
from gpu_ifs.geometry.attractor import affine_system, attractor_of
from gpu_ifs.geometry.distance import collage_bound
from gpu_ifs.geometry.prefractals import STARTS, last_stage, stage_of, vertices_of
from gpu_ifs.geometry.sets import of_mask, read_mask
from gpu_ifs.imaging.figures import Figure, rasterised
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.system import System, System3D, is_affine
from gpu_ifs.model.tone import Color, Tone
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.state.file_dialog import FileDialog
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.view_state import ViewState

Result = TypeVar("Result")

_MAX_PIECES, _LAST_STAGE = 2**14, 60
_TARGET_SIDE = 256  # The collage is measured on at most this many pixels a side.
_TEXTURE_SIDE = 1024
_MAX_COPIES = 32
_ADDRESS_REACH = 6  # The pointer has an address within this many pixels of the attractor.
_LONGEST_ADDRESS = 24
_STAGE_BACKGROUND_ALPHA = 205  # This is out of 255, so the attractor shows faintly behind a stage.


class Layer(NamedTuple):
    """An RGBA image that is drawn over the picture and under the widgets."""

    pixels: Bytes
    to_world: AffineMap  # This maps the image's unit square to the world.


class _BackgroundResult(Generic[Result]):
    """The result of a function, computed in a thread again whenever its arguments change.

    The last result stays available meanwhile.
    """

    def __init__(self, function: Callable[..., Result]) -> None:
        self._function = function
        self._arguments: tuple[Hashable, ...] | None = None
        self._running: Future[Result] | None = None
        self.result: Result | None = None
        self.error = ""

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def update(self, arguments: tuple[Hashable, ...] | None) -> None:
        """Collect a finished result, and start again if `arguments` differ. None clears it."""
        if self._running and self._running.done():
            try:
                self.result, self.error = self._running.result(), ""
            except InputError as error:
                self.result, self.error = None, str(error)
            self._running = None
        if arguments is None:
            self.result, self.error, self._arguments, self._running = None, "", None, None
        elif arguments != self._arguments and not self._running:
            self._arguments = arguments
            self._running = run_in_thread(lambda: self._function(*arguments))


@dataclass(frozen=True, eq=False)
class Target:
    """The image that a collage should match: its mask, and a sample of its points."""

    location: str
    mask: Mask
    points: Floats


def read_target(location: str) -> Target:
    """Read an image as a Target, with its points thinned to a grid of _TARGET_SIDE a side."""
    mask = read_mask(expanded(location))
    step = -(-max(mask.shape) // _TARGET_SIDE)
    points = of_mask(mask).points
    _, first = np.unique((points * len(mask) // step) @ [1, 2**20], return_index=True)
    return Target(location, mask, points[first])


class GeometryTools:
    """Which geometry tools are on, and their latest results."""

    def __init__(self, state: ViewState, notifications: Notifications) -> None:
        self._state, self._notifications = state, notifications
        self.target: Target | None = None
        self.stage: int | None = None
        self.start = STARTS[0]
        self.shows_address = False
        self.collage, self.stage_layer = (
            _BackgroundResult(_collage),
            _BackgroundResult(_stage_layer),
        )
        self.address = _BackgroundResult(_address)

    @property
    def is_busy(self) -> bool:
        return any(each.is_busy for each in (self.collage, self.stage_layer, self.address))

    @property
    def last_stage(self) -> int:
        return min(last_stage(len(self._state.system.maps), _MAX_PIECES), _LAST_STAGE)

    def poll(self, pointer: Pixel) -> None:
        state, system = self._state, self._state.displayed_system
        self.collage.update((system, self.target) if self.target else None)
        if self.stage is not None:
            self.stage = min(self.stage, self.last_stage)
        view = state.view()
        drawn = system, self.stage, self.start, view, state.size, state.tone
        self.stage_layer.update(None if self.stage is None else drawn)
        self.address.update((system, view, pointer) if self.shows_address else None)

    def appearance(self) -> object:
        """Return a value that changes whenever there is something new to draw."""
        results = self.collage.result, self.address.result, id(self.stage_layer.result)
        return *results, self.collage.error, self.address.error, self.stage_layer.error

    def layers(self, color_of: Callable[[int], Color]) -> list[Layer]:
        """Return the images to draw: the stage, the target, and each map's copy of the target."""
        layers = [self.stage_layer.result] if self.stage_layer.result else []
        if self.target:
            system, place = self._state.system, figures.image_to_world(self.target.mask)
            layers.append(Layer(_tinted(self.target, figures.TARGET_GREY), place))
            if self._state.is_editing and is_affine(system):
                copies = enumerate(system.maps[:_MAX_COPIES])
                layers += [
                    Layer(_tinted(self.target, color_of(at)), each @ place) for at, each in copies
                ]
        return layers

    def set_target(self, target: Target | None, panel_width: float = 0) -> None:
        """Show the target in the editor and fit the view to it, or remove it if None."""
        state, self.target = self._state, target
        state.target_box = None
        if target:
            height, width = target.mask.shape
            state.target_box = Fraction(0), Fraction(0), Fraction(width, height), Fraction(1)
            state.is_editing = True
            state.jump(state.fitted(panel_width))

    def show_target_dialog(self, panel_width: float) -> None:
        def show(path: str) -> None:
            self.set_target(read_target(path), panel_width)

        text = "Show a target image under the maps, 1 unit high. "
        text += "You can also drop an image on the window."
        start = self.target.location if self.target else ""
        self._notifications.dialog = FileDialog(text, "Show", show, SUFFIXES, start)

    def step_stage(self, by: int) -> None:
        """Go forward or back `by` stages. Going back from stage 0 turns the stages off."""
        affine_system(self._state.system, "a prefractal")
        stage = (-1 if self.stage is None else self.stage) + by
        self.stage = min(stage, self.last_stage) if stage >= 0 else None

    def toggle_stages(self) -> None:
        self.step_stage(2 if self.stage is None else -1 - self.stage)

    def toggle_address(self) -> None:
        self.shows_address = not self.shows_address


def _collage(system: System, target: Target) -> tuple[float, float, float | None]:
    """Return the collage error, the contractivity, and the bound if there is one."""
    return collage_bound(affine_system(system, "a collage"), target.points)


def _stage_layer(
    system: System, stage: int, start: str, view: AffineMap, size: Size, tone: Tone
) -> Layer:
    words = figures.seen(system, stage_of(affine_system(system, "a prefractal"), stage))
    shapes = figures.pieces(words, vertices_of(system, start), view, tone)
    figure = Figure(size, replace(tone, transparent=True), [((0, 0, *size), shapes)])
    pixels = rasterised(figure, 2 if size[0] * size[1] < 2**21 else 1).astype(np.uint16)
    alpha, background = (
        pixels[..., 3:],
        np.array([*tone.background, _STAGE_BACKGROUND_ALPHA], np.uint16),
    )
    composited = (np.maximum(pixels, [0, 0, 0, 255]) * alpha + background * (255 - alpha)) // 255
    return Layer(composited.astype(np.uint8), view.inverse() @ AffineMap(size[0], 0, 0, size[1]))


def _address(system: System, view: AffineMap, pointer: Pixel) -> str:
    """Return the address of the point at the pointer, or "" if the attractor is not near."""
    if isinstance(system, System3D):
        raise InputError("addresses are shown only for 2D systems")
    attractor, to_world = attractor_of(system, "an address"), view.inverse()
    pixel, place = to_world.contractivity, np.array(to_world(pointer), float)
    tolerance = max(pixel / 2, 1e-13 * attractor.radius)
    symbols, distance = nearest_address(attractor, place, _LONGEST_ADDRESS, tolerance)
    is_near = distance <= max(_ADDRESS_REACH * pixel, 4 * tolerance)
    return written(symbols, len(system.maps)) + "..." if is_near else ""


@lru_cache(maxsize=10)
def _tinted(target: Target, color: Color) -> Bytes:
    """Return the target's shape as translucent RGBA pixels of one colour."""
    from PIL import Image

    step = -(-max(target.mask.shape) // _TEXTURE_SIDE)
    alpha = np.asarray(Image.fromarray(target.mask).convert("L").reduce(step)) * 0.4
    return np.dstack([np.full((*alpha.shape, 3), color), alpha]).astype(np.uint8)
