"""The panel's section for the view, and for a flame's 3D camera."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.model.flame import Flame
from gpu_ifs.model.flame_view import FlameCamera
from gpu_ifs.viewer.state import edits, navigation
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.state.view_state import ViewState
from gpu_ifs.viewer.ui.number_fields import DEGREES, FREE, GESTURE, NumberFields, Scale
from gpu_ifs.viewer.ui.widgets import buttons

_LENS = {
    "bank": ("Bank", DEGREES, "The tilt about the flame's y axis, in degrees."),
    "perspective": ("Perspective", Scale(0, 1), "One over the camera's distance."),
    "height": ("Height", FREE, "The z of the point that the camera turns about."),
    "depth_of_field": ("Depth of field", Scale(0, 0.5), "How much all that is out of focus blurs."),
}
_ORBIT_TIP = "A right drag on the picture also changes this."


def lay_out_camera(session: Session, numbers: NumberFields) -> None:
    state = session.state
    buttons(
        session,
        {
            "Reset": state.reset_view,
            "Full screen": session.toggle_full_screen,
            "Play loop": session.playback.toggle,
        },
        lit=["Play loop"] if session.playback.is_playing else [],
    )
    numbers.lay_out("Rotate", state.frame.rotate, DEGREES, partial(_rotate, state))
    camera = state.system.camera if isinstance(state.system, Flame) else None
    if not state.is_3d and imgui.checkbox("3D camera", camera is not None)[0]:
        with session.notifications.showing_errors():
            state.set_system(edits.with_camera(state.system, None if camera else FlameCamera()))
    if direction := state.direction:
        yaw, pitch = map(float, direction)
        numbers.lay_out("Yaw", yaw, DEGREES, lambda to: _turn(state, float(to), pitch), _ORBIT_TIP)
        numbers.lay_out(
            "Pitch", pitch, DEGREES, lambda to: _turn(state, yaw, float(to)), _ORBIT_TIP
        )
    if camera:
        for name, (label, scale, tip) in _LENS.items():
            numbers.lay_out(label, getattr(camera, name), scale, partial(_set, state, name), tip)
        *across, depth = camera.focus
        numbers.lay_out(
            "Focus",
            depth,
            FREE,
            lambda to: _set(state, "focus", (*across, to)),
            "The depth that is sharp.",
        )


def _rotate(state: ViewState, degrees: Fraction) -> None:
    state.move_camera(replace(state.frame, rotate=navigation.wrapped_angle(degrees)))


def _turn(state: ViewState, yaw: float, pitch: float) -> None:
    """Orbit. A flame's angles are part of the work, so setting them here is an edit."""
    state.orbit(yaw, pitch)
    if isinstance(state.system, Flame):
        state.set_system(state.displayed_system, GESTURE)
        state.vantage.direction = None


def _set(state: ViewState, name: str, value: object) -> None:
    if isinstance(flame := state.system, Flame) and flame.camera:
        camera = replace(flame.camera, **{name: value})  # type: ignore[arg-type]
        state.set_system(edits.with_camera(flame, camera), GESTURE)
