"""What the mouse does on the picture."""

import math

from gpu_ifs.model.camera import Frame
from gpu_ifs.model.system import System3D
from gpu_ifs.viewer.state import edits, handles, navigation
from gpu_ifs.viewer.state.events import Button
from gpu_ifs.viewer.state.handles import Drag, Handle
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.view_state import ViewState

NOTCH = 1.25  # Of zoom.
_MOST_NOTCHES = 200
_JITTER = 3  # Pixels that a click which only selects may move.
_VERTEX_REACH = 12
_DEGREES_A_PIXEL = 0.4


class Pointer:
    def __init__(self, state: ViewState) -> None:
        self._state = state
        self.at: Pixel = (state.size[0] / 2, state.size[1] / 2)
        self.scale = 1.0  # Of the screen's pixels.
        self.hidden_left = 0  # Pixels behind the panel.
        self.drag: Drag | None = None
        self._vertex: int | None = None  # Of a polygon, that is held.
        self._direction = 0.0, 0.0  # Of a 3D system, when the button went down.
        self._button: Button | None = None
        self._has_moved = False
        self._anchor: tuple[Pixel, Frame]

    def handle(self) -> tuple[int, Handle] | None:
        """The one that is held, or that a press would take."""
        if self.drag:
            return self.drag.index, self.drag.handle
        if not self._state.is_editing or self._button is not None:
            return None
        # One that surrounds the window cannot be seen, and a drag in it is meant as a pan.
        width, height = self._state.size
        corners = [(x, y) for x in (self.hidden_left, width) for y in (0, height)]
        drawn = self._state.outlines()[1].items()
        outlines = {index: each for index, each in drawn if not all(map(each.holds, corners))}
        return handles.handle_at(outlines, self._state.selected, self.at, self.scale)

    def vertex(self) -> int | None:
        """The one that is held, or that a press would take."""
        if self._button is not None:
            return self._vertex
        places = edits.places(self._state.polygon, self._state.view())
        gap, index = min(
            ((math.dist(each, self.at), at) for at, each in enumerate(places)),
            default=(math.inf, 0),
        )
        return index if gap <= _VERTEX_REACH * self.scale else None

    @property
    def is_holding(self) -> bool:
        return self.drag is not None or self._vertex is not None

    def press(self, button: Button) -> None:
        if self._button is not None:
            return
        state = self._state
        self._vertex = self.vertex() if button == Button.LEFT else None
        if isinstance(seen := state.displayed_system, System3D):
            self._direction = float(seen.yaw), float(seen.pitch)
        if button == Button.LEFT and (found := self.handle()):
            state.select(found[0])
            held = state.system.maps[found[0]]
            self.drag = Drag(*found, held, state.handle_box, state.view(), self.at)
        self._button, self._anchor, self._has_moved = button, (self.at, state.frame), False

    def move(self, to: Pixel, constrained: bool = False) -> None:
        self.at, state = to, self._state
        if self._button is None:
            return
        start, frame = self._anchor
        if self.drag:
            self._has_moved |= math.dist(start, to) > _JITTER * self.scale
            if self._has_moved:
                affine = self.drag.dragged_to(to, constrained)
                state.edit(edits.with_map(state.system, self.drag.index, affine), "drag")
        elif self._vertex is not None and (polygon := state.polygon):
            self._has_moved |= math.dist(start, to) > _JITTER * self.scale
            if self._has_moved:
                moved = edits.with_vertex(polygon, self._vertex, state.view(), to)
                state.set_polygon(moved, "drag")
        elif self._button == Button.RIGHT and isinstance(state.system, System3D):
            (yaw, pitch), rate = self._direction, _DEGREES_A_PIXEL / self.scale
            yaw, pitch = yaw - rate * (to[0] - start[0]), pitch + rate * (to[1] - start[1])
            step = navigation.STEP_DEGREES if constrained else 0.01
            state.orbit(step * round(yaw / step), step * round(pitch / step))
        elif self._button == Button.RIGHT:
            middle = state.size[0] / 2, state.size[1] / 2
            degrees = navigation.angle_between(middle, start, to)
            state.look(navigation.turned(frame, degrees, to_steps=constrained))
        else:
            state.look(navigation.panned(frame, state.size, (to[0] - start[0], to[1] - start[1])))

    def release(self, button: Button) -> None:
        if button == self._button:
            self.let_go()

    def let_go(self) -> None:
        if self.is_holding:
            self._state.history.end_gesture()
        self._button = self.drag = self._vertex = None

    def wheel(self, notches: float) -> None:
        if self.is_holding:
            return
        factor = NOTCH ** min(max(notches, -_MOST_NOTCHES), _MOST_NOTCHES)
        self._state.look(navigation.zoomed(self._state.frame, self._state.size, self.at, factor))
        self._anchor = self.at, self._state.frame
