"""What the window shows: the scene as edited, the camera, and the editor's selection."""

from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Generic, TypeVar

from gpu_ifs.animation.loops import looped
from gpu_ifs.integrators.affine.survey3d import attractor_3d
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import MAX_ZOOM_DIGITS, Box, Camera, Frame, Size, fitted_frame
from gpu_ifs.model.polygon import Polygon, polygon_of
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, direction_of, is_affine, rotation_of, seen_from
from gpu_ifs.model.tone import Tone
from gpu_ifs.viewer.state import handles, navigation
from gpu_ifs.viewer.state.edits import with_polygon
from gpu_ifs.viewer.state.handles import Outline
from gpu_ifs.viewer.state.source import home_box

Value = TypeVar("Value")

_MAX_STEPS = 1000

_ZOOM_DIGITS = (-4, MAX_ZOOM_DIGITS - 10)
_MAX_OUTLINES = 100  # With more maps than this, only the selected one is drawn.
_UNIT_SQUARE = Fraction(0), Fraction(0), Fraction(1), Fraction(1)

# These are cached, because each frame needs them many times.
_fitted, _polygon_of = lru_cache(maxsize=4)(fitted_frame), lru_cache(maxsize=1)(polygon_of)


class History(Generic[Value]):
    """An undo stack of immutable values. `present` is the current one."""

    def __init__(self, present: Value) -> None:
        self.present = present
        self._past: deque[Value] = deque(maxlen=_MAX_STEPS)
        self._future: list[Value] = []
        self._gesture: object = None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def change(self, value: Value, gesture: object = None) -> None:
        """Make `value` the present one.

        Consecutive changes with the same `gesture`, such as those of one drag, are one undo step.
        """
        if value == self.present:
            return
        if gesture is None or gesture != self._gesture:
            self._past.append(self.present)
        self.present, self._gesture = value, gesture
        self._future.clear()

    def end_gesture(self, gesture: object = None) -> None:
        """End the gesture under way, or if `gesture` is given, end only that one.

        A gesture that ends where it began leaves no undo step.
        """
        if gesture not in (None, self._gesture):
            return
        if self._gesture is not None and self._past[-1] == self.present:
            self._past.pop()
        self._gesture = None

    def undo(self) -> None:
        self.end_gesture()
        if self._past:
            self._future.append(self.present)
            self.present = self._past.pop()

    def redo(self) -> None:
        if self._future:
            self._past.append(self.present)
            self.present = self._future.pop()


@dataclass(frozen=True)
class Content:
    """The part of a scene that is edited: undo covers it, and a change to it needs saving.

    The camera is no part of it, so moving the view is not an edit.
    """

    system: System
    tone: Tone


class ViewState:
    """The scene as edited, the camera, and the editor's selection.

    The home scene is the one that was opened. It gives the name, the size, and the camera that
    `reset_view` returns to. `box` holds the attractor, and `target_box` a collage's target image.
    """

    def __init__(self, scene: Scene, box: Box, size: Size) -> None:
        self.size = size
        self._overlay: str | None = None  # This is "maps", "polygon" or None.
        self.target_box: Box | None = None
        self._direction: tuple[Fraction, Fraction] | None = None
        self.phase = 0.0  # How far the loop has been played, from 0 to 1.
        self._moved_frame: Frame | None = None
        self.load_count = 0
        self.jump_count = 0  # This counts moves after which the last picture cannot be reprojected.
        self._outline_cache: tuple[object, Outline | None, dict[int, Outline]] = None, None, {}
        self.load(scene, box)

    def load(self, scene: Scene, box: Box) -> None:
        """Start again with another scene, an empty history and that scene's camera."""
        self.history = History(Content(scene.system, scene.tone))
        # The likeliest map is seldom a flat or tiny one, whose handles would be hard to find.
        self._selected = scene.system.probabilities.index(max(scene.system.probabilities))
        self.set_home(scene, box)
        self.reset_view()

    def set_home(self, scene: Scene, box: Box) -> None:
        """Take the scene's name, size and camera, but not its content. A moved view stays."""
        self._home, self._home_box, self.box = scene, home_box(scene), handles.padded(box)
        self.load_count += 1

    @property
    def name(self) -> str:
        return self._home.name

    @property
    def home_camera(self) -> Camera:
        return self._home.camera

    @property
    def supersample(self) -> int | None:
        return self._home.supersample

    @property
    def content(self) -> Content:
        return self.history.present

    @property
    def system(self) -> System:
        return self.content.system

    @property
    def tone(self) -> Tone:
        return self.content.tone

    @property
    def is_3d(self) -> bool:
        return isinstance(self.system, System3D)

    @property
    def direction(self) -> tuple[Fraction, Fraction] | None:
        """The yaw and pitch that a 3D system or a 3D flame is seen from."""
        return direction_of(self.displayed_system)

    @property
    def displayed_system(self) -> System:
        """The system, seen from the direction that the user has orbited to if it is 3D.

        Like a camera move, an orbit is not an edit.
        """
        if self._direction and direction_of(self.system):
            return seen_from(self.system, *self._direction)
        return self.system

    @property
    def steepest_pitch(self) -> int:
        """A flame's pitch starts from straight above, so it needs twice the range."""
        return 90 if self.is_3d else 180

    def orbit(self, yaw: float, pitch: float) -> None:
        """Look at a 3D system from these angles, in degrees.

        The attractor's middle stays where it is in the window.
        """
        before, frame = self.displayed_system, self.frame
        steepest = Fraction(self.steepest_pitch)
        tilt = min(max(round(Fraction(pitch), 2), -steepest), steepest)
        self._direction = navigation.wrapped_angle(round(Fraction(yaw), 2)), tilt
        after = self.displayed_system
        if not (isinstance(before, System3D) and isinstance(after, System3D)):
            self.move_camera(frame)  # A flame turns about its camera's own pivot.
            return
        middle = attractor_3d(after).middle
        shifts = ((rotation_of(after) - rotation_of(before)) @ middle)[:2].tolist()
        precision = frame.span / 10**6
        x, y = (
            navigation.rounded(at + Fraction(by), precision)
            for at, by in zip(frame.center, shifts, strict=True)
        )
        self.move_camera(replace(frame, center=(x, y)))

    @property
    def is_editing(self) -> bool:
        """Whether the editor shows the maps. It and the polygon are never shown together."""
        return self._overlay == "maps" and not self.is_3d

    @is_editing.setter
    def is_editing(self, is_on: bool) -> None:
        self._overlay = "maps" if is_on else None

    @property
    def shows_polygon(self) -> bool:
        return self._overlay == "polygon" and not self.is_3d

    @shows_polygon.setter
    def shows_polygon(self, is_on: bool) -> None:
        self._overlay = "polygon" if is_on else None

    @property
    def polygon(self) -> Polygon | None:
        """The polygon game that the maps form, or None if they form none or it is hidden."""
        return _polygon_of(self.system) if self.shows_polygon else None

    def set_polygon(self, polygon: Polygon, gesture: object = None) -> None:
        is_game = self.polygon is not None
        self.set_system(
            with_polygon(self.system, polygon) if is_game else polygon.system(), gesture
        )

    @property
    def handle_box(self) -> Box:
        """The box whose image under each map is drawn as that map's parallelogram.

        A flame uses the unit square, because its extent says nothing about its affine parts.
        """
        return (self.target_box or self.box) if is_affine(self.system) else _UNIT_SQUARE

    @property
    def selected(self) -> int:
        return min(self._selected, len(self.system.maps) - 1)

    def select(self, index: int) -> None:
        self._selected = index % len(self.system.maps)

    def set_system(self, system: System, gesture: object = None) -> None:
        self.history.change(replace(self.content, system=system), gesture)

    def set_tone(self, tone: Tone, gesture: object = None) -> None:
        self.history.change(replace(self.content, tone=tone), gesture)

    @property
    def frame(self) -> Frame:
        """The rectangle in view. Until the user moves it, it is the one that `render` would use."""
        if self._moved_frame is None:
            return _fitted(self._home.camera, self.size, self._home_box)
        return replace(self._moved_frame, aspect=Fraction(*self.size))

    def move_camera(self, frame: Frame) -> None:
        """Show `frame`, unless that would take the zoom further beyond its limits."""
        (least, most), now, then = _ZOOM_DIGITS, self.zoom_digits, self._zoom_digits(frame)
        if min(least, now) <= then <= max(most, now):
            self._moved_frame = frame

    def reset_view(self) -> None:
        self._direction, self.phase = None, 0.0
        self.jump(None)

    def jump(self, frame: Frame | None) -> None:
        """Show `frame`, or the home view if None, without reprojecting the last picture."""
        self._moved_frame = frame
        self.jump_count += 1

    def fitted(self, panel_width: float) -> Frame:
        """Return the frame that fits the target, or else the attractor, beside the panel."""
        return navigation.fitted(self.frame, self.size, self.target_box or self.box, panel_width)

    @property
    def is_default_view(self) -> bool:
        """Whether neither the user nor the scene has set the camera."""
        return self._moved_frame is None and self._home.camera == Camera()

    @property
    def zoom_digits(self) -> float:
        """The magnification as a power of ten, where 0 shows the whole attractor."""
        return self._zoom_digits(self.frame)

    def _zoom_digits(self, frame: Frame) -> float:
        whole = _fitted(Camera(rotate=self._home.camera.rotate), self.size, self._home_box)
        return navigation.log10(whole.span / frame.span)

    def scene(self) -> Scene:
        """Return the scene as it is edited and framed, for saving.

        A size from its file is kept, because it may be meant for a print.
        """
        size, camera = self._home.size or self.size, self.frame.camera()
        return replace(
            self._home,
            system=self.displayed_system,
            camera=camera,
            tone=self.tone,
            size=size,
            origin="",
        )

    def shown_scene(self) -> Scene:
        """Return the same at the loop's present phase, for a picture. Saving leaves that out."""
        return replace(self.scene(), system=looped(self.displayed_system, self.phase))

    def view(self) -> AffineMap:
        """Return the map from the world to window pixels."""
        return navigation.to_pixels(self.frame, self.size)

    def outlines(self) -> tuple[Outline | None, dict[int, Outline]]:
        """Return the parallelogram of the box, and those of the maps by index."""
        maps, view = self.system.maps, self.view()
        drawn = range(len(maps)) if len(maps) <= _MAX_OUTLINES else [self.selected]
        if (key := (maps, view, self.handle_box, drawn)) != self._outline_cache[0]:
            square = handles.from_unit_square(self.handle_box)
            found = {index: handles.outline(view @ maps[index] @ square) for index in drawn}
            visible = {index: each for index, each in found.items() if each}
            self._outline_cache = key, handles.outline(view @ square), visible
        return self._outline_cache[1:]
