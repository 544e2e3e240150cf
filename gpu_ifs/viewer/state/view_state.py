"""What the window shows: the scene as edited, the camera, and the editor's selection."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

from gpu_ifs.animation.loops import looped
from gpu_ifs.integrators.affine.survey3d import attractor_3d
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import MAX_ZOOM_DIGITS, Box, Camera, Frame, Size, fitted_frame
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.polygon import Polygon, polygon_of
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, direction_of, is_affine, rotation_of, seen_from
from gpu_ifs.model.tone import Tone
from gpu_ifs.viewer.state import edits, handles, navigation, polygon_edits
from gpu_ifs.viewer.state.handles import Outline
from gpu_ifs.viewer.state.history import History
from gpu_ifs.viewer.state.source import home_box

_ZOOM_DIGITS = (-4, MAX_ZOOM_DIGITS - 10)
_MAX_OUTLINES = 100  # With more maps than this, only the selected one is drawn.
# It is centred, so that a flame's map turns and flips about the image of the origin.
_UNIT_SQUARE = Fraction(-1, 2), Fraction(-1, 2), Fraction(1, 2), Fraction(1, 2)

# These are cached, because each frame needs them many times.
_fitted, _polygon_of = lru_cache(maxsize=4)(fitted_frame), lru_cache(maxsize=1)(polygon_of)
_without = lru_cache(maxsize=1)(edits.with_hidden)


@dataclass(eq=False)
class Vantage:
    """How one scene is looked at. Changing this is no edit.

    `home` is the scene as it came. It gives the name, the size, and the camera that `reset_view`
    returns to. That camera is fitted to `home_box`, and `box` follows the attractor through edits.
    """

    home: Scene
    home_box: Box
    box: Box
    selected: int
    moved_frame: Frame | None = None
    direction: tuple[Fraction, Fraction] | None = None


@dataclass(frozen=True)
class Content:
    """The part of a scene that is edited: undo covers it, and a change to it needs saving.

    Edits share one vantage, so undo leaves the view alone. A random, mutated or pasted scene brings
    its own, and undoing that step goes back to the earlier view too.
    """

    system: System
    tone: Tone
    vantage: Vantage = field(compare=False)


def _content_of(scene: Scene, box: Box) -> Content:
    # The likeliest map is seldom a flat or tiny one, whose handles would be hard to find.
    likeliest = scene.system.probabilities.index(max(scene.system.probabilities))
    vantage = Vantage(scene, home_box(scene), handles.padded(box), likeliest)
    return Content(scene.system, scene.tone, vantage)


class ViewState:
    """The scene as edited, the camera, and the editor's selection.

    Maps are numbered from 0, and a flame's final xforms follow its other maps. `target_box` holds a
    collage's target image.
    """

    def __init__(self, scene: Scene, box: Box, size: Size) -> None:
        self.size = size
        self._overlay: str | None = None  # This is "maps", "polygon" or None.
        self.target_box: Box | None = None
        self.hidden: frozenset[int] = frozenset()
        self.phase = 0.0  # How far the loop has been played, from 0 to 1.
        self.load_count = 0
        self.jump_count = 0  # This counts moves after which the last picture cannot be reprojected.
        self._outline_cache: tuple[object, Outline | None, dict[int, Outline]] = None, None, {}
        self.load(scene, box)

    def load(self, scene: Scene, box: Box) -> None:
        """Start again with another scene, an empty history and that scene's camera."""
        self.history = History(_content_of(scene, box))
        self._arrive()

    def adopt(self, scene: Scene, box: Box) -> None:
        """Show another scene with its own camera, as one step of undo."""
        self.history.end_gesture()
        self.history.change(_content_of(scene, box))
        self.set_home(scene, box)  # The history takes no step if only the camera differs.
        self.reset_view()
        self._arrive()

    def undo(self) -> None:
        self._travel(self.history.undo)

    def redo(self) -> None:
        self._travel(self.history.redo)

    def _travel(self, step: Callable[[], None]) -> None:
        before = self.content
        step()
        if self.vantage is not before.vantage:
            self._arrive()
        elif edits.map_count(self.system) != edits.map_count(before.system):
            self.hidden = frozenset()

    def _arrive(self) -> None:
        """Drop what belonged to the last scene."""
        self.hidden = frozenset()
        self.is_solo = self.edits_post = False
        self.phase = 0.0
        self.load_count += 1
        self.jump_count += 1

    def set_home(self, scene: Scene, box: Box) -> None:
        """Take the scene's name, size and camera, but not its content. A moved view stays."""
        vantage = self.vantage
        vantage.home, vantage.home_box, vantage.box = scene, home_box(scene), handles.padded(box)
        self.load_count += 1

    def rename(self, name: str) -> None:
        self.vantage.home = replace(self.vantage.home, name=name)

    @property
    def vantage(self) -> Vantage:
        return self.content.vantage

    @property
    def box(self) -> Box:
        return self.vantage.box

    @property
    def name(self) -> str:
        return self.vantage.home.name

    @property
    def home_camera(self) -> Camera:
        return self.vantage.home.camera

    @property
    def supersample(self) -> int | None:
        return self.vantage.home.supersample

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
        if self.vantage.direction and direction_of(self.system):
            return seen_from(self.system, *self.vantage.direction)
        return self.system

    @property
    def drawn_system(self) -> System:
        """The same at the loop's present phase, and without the maps that are hidden."""
        hidden, count = self.hidden, len(self.system.maps)
        if self.is_solo and self.selected < count:
            others = frozenset(range(count)) - {self.selected}
            hidden = others | {index for index in hidden if index >= count}
        system = looped(self.displayed_system, self.phase)
        return _without(system, hidden) if hidden else system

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
        self.vantage.direction = navigation.wrapped_angle(round(Fraction(yaw), 2)), tilt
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
            polygon_edits.with_polygon(self.system, polygon) if is_game else polygon.system(),
            gesture,
        )

    @property
    def handle_box(self) -> Box:
        """The box whose image under each map is drawn as that map's parallelogram.

        A flame uses a unit square, because its extent says nothing about its affine parts.
        """
        if self.target_box and is_affine(self.system):
            return self.target_box
        return _UNIT_SQUARE if isinstance(self.system, Flame) or self.edits_post else self.box

    @property
    def selected(self) -> int:
        return min(self.vantage.selected, edits.map_count(self.system) - 1)

    def select(self, index: int) -> None:
        self.vantage.selected = index % edits.map_count(self.system)

    @property
    def handled_part(self) -> edits.Part:
        """The part of a map that the handles change."""
        return "post" if self.edits_post else "affine"

    def set_system(self, system: System, gesture: object = None) -> None:
        self.history.change(replace(self.content, system=system), gesture)

    def set_tone(self, tone: Tone, gesture: object = None) -> None:
        self.history.change(replace(self.content, tone=tone), gesture)

    @property
    def frame(self) -> Frame:
        """The rectangle in view. Until the user moves it, it is the one that `render` would use."""
        if self.vantage.moved_frame is None:
            return _fitted(self.vantage.home.camera, self.size, self.vantage.home_box)
        return replace(self.vantage.moved_frame, aspect=Fraction(*self.size))

    def move_camera(self, frame: Frame) -> None:
        """Show `frame`, unless that would take the zoom further beyond its limits."""
        (least, most), now, then = _ZOOM_DIGITS, self.zoom_digits, self._zoom_digits(frame)
        if min(least, now) <= then <= max(most, now):
            self.vantage.moved_frame = frame

    def reset_view(self) -> None:
        self.vantage.direction, self.phase = None, 0.0
        self.jump(None)

    def jump(self, frame: Frame | None) -> None:
        """Show `frame`, or the home view if None, without reprojecting the last picture."""
        self.vantage.moved_frame = frame
        self.jump_count += 1

    def fitted(self, panel_width: float) -> Frame:
        """Return the frame that fits the target, or else the attractor, beside the panel."""
        return navigation.fitted(self.frame, self.size, self.target_box or self.box, panel_width)

    @property
    def is_default_view(self) -> bool:
        """Whether neither the user nor the scene has set the camera."""
        return self.vantage.moved_frame is None and self.vantage.home.camera == Camera()

    @property
    def zoom_digits(self) -> float:
        """The magnification as a power of ten, where 0 shows the whole attractor."""
        return self._zoom_digits(self.frame)

    def _zoom_digits(self, frame: Frame) -> float:
        whole = _fitted(
            Camera(rotate=self.vantage.home.camera.rotate), self.size, self.vantage.home_box
        )
        return navigation.log10(whole.span / frame.span)

    def scene(self) -> Scene:
        """Return the scene as it is edited and framed, for saving.

        A size from its file is kept, because it may be meant for a print.
        """
        size, camera = self.vantage.home.size or self.size, self.frame.camera()
        return replace(
            self.vantage.home,
            system=self.displayed_system,
            camera=camera,
            tone=self.tone,
            size=size,
            origin="",
        )

    def shown_scene(self) -> Scene:
        """Return the same as it is drawn, for a picture. Saving leaves out the loop and hiding."""
        return replace(self.scene(), system=self.drawn_system)

    def view(self) -> AffineMap:
        """Return the map from the world to window pixels."""
        return navigation.to_pixels(self.frame, self.size)

    def outlines(self) -> tuple[Outline | None, dict[int, Outline]]:
        """Return the parallelogram of the box, and those of the maps by index."""
        system, view, part = self.system, self.view(), self.handled_part
        count = edits.map_count(system)
        drawn = [self.selected] if count > _MAX_OUTLINES or self.edits_post else range(count)
        if (key := (system, part, view, self.handle_box, drawn)) != self._outline_cache[0]:
            square = handles.from_unit_square(self.handle_box)
            found = {
                index: handles.outline(view @ edits.part_of(system, index, part) @ square)
                for index in drawn
            }
            visible = {index: each for index, each in found.items() if each}
            self._outline_cache = key, handles.outline(view @ square), visible
        return self._outline_cache[1:]
