"""Plays the scene's loop in the window, by the clock. Like a move of the camera, it is no edit."""

import time

from gpu_ifs.animation.loops import LOOP_SECONDS, has_a_loop
from gpu_ifs.errors import InputError
from gpu_ifs.viewer.state.view_state import ViewState

_SLOWER = 2  # A window is looked at for longer than a video is.


class Playback:
    """Moves the view's phase on while it plays. A 3D system is orbited instead."""

    def __init__(self, state: ViewState) -> None:
        self._state = state
        self._advanced_at: float | None = None
        self._load_count = state.load_count

    @property
    def is_playing(self) -> bool:
        return self._advanced_at is not None

    def toggle(self) -> None:
        state = self._state
        if self.is_playing:
            self._advanced_at = None
            return
        if not has_a_loop(state.system):
            raise InputError("nothing moves, as none of the maps turns in a loop")
        state.is_editing = False  # The handles would not be where the maps are.
        self._advanced_at, self._load_count = time.monotonic(), state.load_count

    def advance(self) -> None:
        """Catch up with the clock. Editing the maps, or opening another scene, ends the loop."""
        state = self._state
        if state.is_editing or state.shows_polygon:
            self._advanced_at, state.phase = None, 0.0
        if self._advanced_at is None or self._load_count != state.load_count:
            self._advanced_at = None
            return
        now = time.monotonic()
        turns, self._advanced_at = (now - self._advanced_at) / (LOOP_SECONDS * _SLOWER), now
        if state.is_3d and (direction := state.direction):
            state.orbit(float(direction[0]) + 360 * turns, float(direction[1]))
        else:
            state.phase = (state.phase + turns) % 1
