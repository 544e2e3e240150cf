"""What the window shows: the scene as edited, the camera, and the editor's selection."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Camera, Frame, Size, fitted_frame
from gpu_ifs.model.polygon import Polygon, polygon_of
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, is_affine, rotation_of, seen_from
from gpu_ifs.model.tone import Tone
from gpu_ifs.plan.descent import MOST_DIGITS
from gpu_ifs.plan.space import solid
from gpu_ifs.viewer.state import handles, navigation
from gpu_ifs.viewer.state.edits import played
from gpu_ifs.viewer.state.handles import Outline
from gpu_ifs.viewer.state.history import History
from gpu_ifs.viewer.state.source import home_box

_ZOOM_DIGITS = (-4, MOST_DIGITS - 10)
_MOST_OUTLINES = 100  # Of more maps than this, only the selected one is drawn.
_UNIT_SQUARE = Fraction(0), Fraction(0), Fraction(1), Fraction(1)

# Asked for many times in each frame.
_fitted, _polygon_of = lru_cache(maxsize=4)(fitted_frame), lru_cache(maxsize=1)(polygon_of)


@dataclass(frozen=True)
class Content:
    """What undo covers, and what would be lost unsaved. Looking around is not work."""

    system: System
    tone: Tone


class ViewState:
    def __init__(self, scene: Scene, box: Box, size: Size) -> None:
        self.size = size
        self._shows: str | None = None  # The editor's "maps", or the "polygon".
        self.target_box: Box | None = None
        self._direction: tuple[Fraction, Fraction] | None = None
        self._moved: Frame | None = None
        self.adoptions = 0
        self.jumps = 0  # Counts moves so large that the last picture is no guide to the next.
        self._outlined: tuple[object, Outline | None, dict[int, Outline]] = None, None, {}
        self.begin(scene, box)

    def begin(self, scene: Scene, box: Box) -> None:
        self.history = History(Content(scene.system, scene.tone))
        # The likeliest map is seldom a flat or tiny one, whose handles would be hard to find.
        self._selected = scene.system.probabilities.index(max(scene.system.probabilities))
        self.adopt(scene, box)
        self.go_home()

    def adopt(self, scene: Scene, box: Box) -> None:
        """Takes the scene's name, size and home, but not its work. A view that was moved stays."""
        self._home, self._home_box, self.box = scene, home_box(scene), handles.padded(box)
        self.adoptions += 1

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
    def work(self) -> Content:
        return self.history.present

    @property
    def system(self) -> System:
        return self.work.system

    @property
    def tone(self) -> Tone:
        return self.work.tone

    @property
    def displayed_system(self) -> System:
        """From the direction that the view has been turned to, which like the frame is not work."""
        is_turned = self._direction and isinstance(self.system, System3D)
        return seen_from(self.system, *self._direction or ()) if is_turned else self.system

    def orbit(self, yaw: float, pitch: float) -> None:
        """The middle of the attractor stays where it is in the window."""
        before, frame = self.displayed_system, self.frame
        tilt = min(max(round(Fraction(pitch), 2), Fraction(-90)), Fraction(90))
        self._direction = navigation.wrapped(round(Fraction(yaw), 2)), tilt
        after, middle = self.displayed_system, solid(self.system).middle
        assert isinstance(before, System3D) and isinstance(after, System3D)
        shifts = ((rotation_of(after) - rotation_of(before)) @ middle)[:2].tolist()
        grain = frame.span / 10**6
        x, y = (
            navigation.rounded(at + Fraction(by), grain)
            for at, by in zip(frame.center, shifts, strict=True)
        )
        self.look(replace(frame, center=(x, y)))

    @property
    def is_editing(self) -> bool:
        return self._shows == "maps" and not isinstance(self.system, System3D)

    @is_editing.setter
    def is_editing(self, is_on: bool) -> None:
        self._shows = "maps" if is_on else None

    @property
    def shows_polygon(self) -> bool:
        return self._shows == "polygon" and not isinstance(self.system, System3D)

    @shows_polygon.setter
    def shows_polygon(self, is_on: bool) -> None:
        self._shows = "polygon" if is_on else None

    @property
    def polygon(self) -> Polygon | None:
        return _polygon_of(self.system) if self.shows_polygon else None

    def set_polygon(self, polygon: Polygon, gesture: object = None) -> None:
        is_game = self.polygon is not None
        self.edit(played(self.system, polygon) if is_game else polygon.system(), gesture)

    @property
    def handle_box(self) -> Box:
        """What each map is shown acting on. A flame's extent says nothing of its affine parts."""
        return (self.target_box or self.box) if is_affine(self.system) else _UNIT_SQUARE

    @property
    def selected(self) -> int:
        return min(self._selected, len(self.system.maps) - 1)

    def select(self, index: int) -> None:
        self._selected = index % len(self.system.maps)

    def edit(self, system: System, gesture: object = None) -> None:
        self.history.change(replace(self.work, system=system), gesture)

    def retone(self, tone: Tone, gesture: object = None) -> None:
        self.history.change(replace(self.work, tone=tone), gesture)

    @property
    def frame(self) -> Frame:
        """Until the view is moved, it is fitted to the window as `render` would fit it."""
        if self._moved is None:
            return _fitted(self._home.camera, self.size, self._home_box)
        return replace(self._moved, aspect=Fraction(*self.size))

    def look(self, frame: Frame) -> None:
        """A move that would take the zoom further past its limits is not made."""
        (least, most), now, then = _ZOOM_DIGITS, self.zoom_digits, self._zoom_digits(frame)
        if min(least, now) <= then <= max(most, now):
            self._moved = frame

    def go_home(self) -> None:
        self._direction = None
        self.jump(None)

    def jump(self, frame: Frame | None) -> None:
        self._moved = frame
        self.jumps += 1

    def fitted(self, hidden_left: float) -> Frame:
        return navigation.fitted(self.frame, self.size, self.target_box or self.box, hidden_left)

    @property
    def is_fitted(self) -> bool:
        """Whether nobody has chosen the view."""
        return self._moved is None and self._home.camera == Camera()

    @property
    def zoom_digits(self) -> float:
        """The logarithm of the magnification, from the view that holds the whole attractor."""
        return self._zoom_digits(self.frame)

    def _zoom_digits(self, frame: Frame) -> float:
        whole = _fitted(Camera(rotate=self._home.camera.rotate), self.size, self._home_box)
        return navigation.log10(whole.span / frame.span)

    def scene(self) -> Scene:
        """As it is seen. It keeps a size that its file gave it, which may be that of a print."""
        size, camera = self._home.size or self.size, self.frame.camera()
        return replace(
            self._home,
            system=self.displayed_system,
            camera=camera,
            tone=self.tone,
            size=size,
            origin="",
        )

    def view(self) -> AffineMap:
        return navigation.to_pixels(self.frame, self.size)

    def outlines(self) -> tuple[Outline | None, dict[int, Outline]]:
        """Of the box, and of the maps by their index."""
        maps, view = self.system.maps, self.view()
        drawn = range(len(maps)) if len(maps) <= _MOST_OUTLINES else [self.selected]
        if (key := (maps, view, self.handle_box, drawn)) != self._outlined[0]:
            square = handles.from_unit_square(self.handle_box)
            found = {index: handles.outline(view @ maps[index] @ square) for index in drawn}
            visible = {index: each for index, each in found.items() if each}
            self._outlined = key, handles.outline(view @ square), visible
        return self._outlined[1:]
