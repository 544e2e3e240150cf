"""What the mouse does on the picture."""

import math

from gpu_ifs.model.camera import Frame
from gpu_ifs.model.flame import Flame
from gpu_ifs.viewer.state import edits, handles, navigation, polygon_edits
from gpu_ifs.viewer.state.events import Button
from gpu_ifs.viewer.state.handles import Drag, Handle
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.view_state import ViewState

ZOOM_PER_NOTCH = 1.25
_MAX_NOTCHES = 200
_DRAG_THRESHOLD = 3  # A click that moves no more pixels than this only selects.
_VERTEX_PICK_RADIUS = 12
_ORBIT_DEGREES_PER_PIXEL = 0.4


class Pointer:
    """The mouse over the picture. It pans, zooms, rotates, orbits, and drags handles."""

    def __init__(self, state: ViewState) -> None:
        self._state = state
        self.at: Pixel = (state.size[0] / 2, state.size[1] / 2)
        self.scale = 1.0  # This is the display's scale, such as 2 on a dense screen.
        self.panel_width = 0  # The panel hides this many pixels on the left.
        self.only_moves_view = False  # The handles are put away while a print is composed.
        self.drag: Drag | None = None
        self._vertex: int | None = None  # This is the polygon's vertex that is held.
        self._direction = 0.0, 0.0  # These are the yaw and pitch when the button went down.
        self._button: Button | None = None
        self._has_moved = False
        self._anchor: tuple[Pixel, Frame]  # The pointer and the frame when the drag began.

    def handle(self) -> tuple[int, Handle] | None:
        """Return (map index, handle) for the handle that is held, or that a press would take."""
        if self.drag:
            return self.drag.index, self.drag.handle
        if not self._state.is_editing or self._button is not None or self.only_moves_view:
            return None
        # A parallelogram that surrounds the window cannot be seen, so a drag inside it pans.
        width, height = self._state.size
        corners = [(x, y) for x in (self.panel_width, width) for y in (0, height)]
        drawn = self._state.outlines()[1].items()
        outlines = {index: each for index, each in drawn if not all(map(each.contains, corners))}
        is_flame = isinstance(self._state.system, Flame)
        return handles.handle_at(outlines, self._state.selected, self.at, self.scale, is_flame)

    def vertex(self) -> int | None:
        """Return the index of the polygon's vertex that is held, or that a press would take."""
        if self._button is not None or self.only_moves_view:
            return self._vertex
        places = polygon_edits.vertex_pixels(self._state.polygon, self._state.view())
        gap, index = min(
            ((math.dist(each, self.at), at) for at, each in enumerate(places)),
            default=(math.inf, 0),
        )
        return index if gap <= _VERTEX_PICK_RADIUS * self.scale else None

    @property
    def is_dragging_handle(self) -> bool:
        return self.drag is not None or self._vertex is not None

    def press(self, button: Button) -> None:
        if self._button is not None:
            return
        state = self._state
        self._vertex = self.vertex() if button == Button.LEFT else None
        if direction := state.direction:
            self._direction = float(direction[0]), float(direction[1])
        if button == Button.LEFT and (found := self.handle()):
            state.select(found[0])
            held = edits.part_of(state.system, found[0], state.handled_part)
            self.drag = Drag(*found, held, state.handle_box, state.view(), self.at)
        self._button, self._anchor, self._has_moved = button, (self.at, state.frame), False

    def move(self, to: Pixel, constrained: bool = False) -> None:
        self.at, state = to, self._state
        if self._button is None:
            return
        start, frame = self._anchor
        if self.drag:
            self._has_moved |= math.dist(start, to) > _DRAG_THRESHOLD * self.scale
            if self._has_moved:
                affine = self.drag.dragged_to(to, constrained)
                edited = edits.with_map(state.system, self.drag.index, affine, state.handled_part)
                state.set_system(edited, "drag")
        elif self._vertex is not None and (polygon := state.polygon):
            self._has_moved |= math.dist(start, to) > _DRAG_THRESHOLD * self.scale
            if self._has_moved:
                moved = polygon_edits.with_vertex(polygon, self._vertex, state.view(), to)
                state.set_polygon(moved, "drag")
        elif self._button == Button.RIGHT and state.direction:
            (yaw, pitch), rate = self._direction, _ORBIT_DEGREES_PER_PIXEL / self.scale
            rate *= 1 if state.is_3d else -1  # A flame's angles turn the flame, and not the viewer.
            yaw, pitch = yaw - rate * (to[0] - start[0]), pitch + rate * (to[1] - start[1])
            step = navigation.STEP_DEGREES if constrained else 0.01
            state.orbit(step * round(yaw / step), step * round(pitch / step))
        elif self._button == Button.RIGHT:
            middle = state.size[0] / 2, state.size[1] / 2
            degrees = navigation.angle_between(middle, start, to)
            state.move_camera(navigation.rotated(frame, degrees, to_steps=constrained))
        else:
            state.move_camera(
                navigation.panned(frame, state.size, (to[0] - start[0], to[1] - start[1]))
            )

    def release(self, button: Button) -> None:
        if button == self._button:
            self.end_drag()

    def end_drag(self) -> None:
        if self.is_dragging_handle:
            self._state.history.end_gesture()
        self._button = self.drag = self._vertex = None

    def wheel(self, notches: float) -> None:
        if self.is_dragging_handle:
            return
        factor = ZOOM_PER_NOTCH ** min(max(notches, -_MAX_NOTCHES), _MAX_NOTCHES)
        self._state.move_camera(
            navigation.zoomed(self._state.frame, self._state.size, self.at, factor)
        )
        self._anchor = self.at, self._state.frame
