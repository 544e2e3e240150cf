"""The panel's settings for the tone."""

from dataclasses import replace
from functools import partial

from slimgui import imgui

from gpu_ifs.formats.settings import adjusted_look, adjusted_tone
from gpu_ifs.model.tone import FILTER_SHAPES, Flam3Look, Tone
from gpu_ifs.rendering.saving import in_flam3s_look
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.number_fields import GESTURE, SHARE, NumberFields, Scale
from gpu_ifs.viewer.ui.search_list import SearchList
from gpu_ifs.viewer.ui.widgets import buttons, color_field, fold

# Each setting has a label, a scale and a tooltip.
_LIGHT = {
    "gamma_threshold": ("Threshold", Scale(0, 0.2), "Gamma eases off below this, to calm noise."),
    "highlight_power": ("Highlights", Scale(-1, 3), "From 0 up, bright parts keep their hue."),
    "contrast": ("Contrast", Scale(0.2, 5, is_logarithmic=True), ""),
    "saturation": ("Saturation", Scale(0, 2), ""),
    "color_gain": ("Colour gain", Scale(0, 3), "A factor on the palette's colours."),
}
_BLUR = {
    "filter": ("Filter", Scale(0, 2), "The radius that smooths edges, in pixels."),
    "estimator_radius": ("Widest blur", Scale(0, 15), "Density estimation blurs by up to this."),
    "estimator_minimum": ("Least blur", Scale(0, 3), "It blurs the densest parts by this."),
    "estimator_curve": ("Blur curve", Scale(0.1, 1), "How fast the blur falls as density rises."),
}


class TonePanel:
    """Brightness, which is always shown, and the section with the rest of the tone."""

    def __init__(self, session: Session, numbers: NumberFields) -> None:
        self._session, self._state, self._numbers = session, session.state, numbers
        self._shapes: SearchList[str] = SearchList("Filter shape")

    def lay_out_brightness(self) -> None:
        scale = Scale(0.1, 200 if self._state.tone.flam3 else 10, is_logarithmic=True)
        self._number("brightness", scale, "Drag a number to change it, or click it to type.")

    def lay_out(self) -> None:
        state, look = self._state, self._state.tone.flam3
        self._number("gamma", Scale(0.5, 8, is_logarithmic=True), "More brings out faint parts.")
        self._number("vibrancy", Scale(0, 2) if look else SHARE, "Less gives paler colours.")
        if color := color_field("Background", state.tone.background):
            state.set_tone(state.tone.on(color), GESTURE)
        if imgui.checkbox("flam3's look", look is not None)[0]:
            with self._session.notifications.showing_errors():
                self._switch_look()
        imgui.set_item_tooltip("Expose as flame programs do. If off, the exposure is automatic.")
        if look:
            self._look(look)

    def _look(self, look: Flam3Look) -> None:
        self._look_numbers(look, _LIGHT)
        if imgui.checkbox("Smooth palette", look.palette_mode == "linear")[0]:
            self._set_look("palette_mode", "step" if look.palette_mode == "linear" else "linear")
        if look.curves:
            plain = replace(self._state.tone, flam3=replace(look, curves=()))
            buttons(self._session, {"Remove the curves": partial(self._state.set_tone, plain)})
        if fold("Filters"):
            self._look_numbers(look, _BLUR)
            shape = look.filter_shape
            if chosen := self._shapes.combo(shape, FILTER_SHAPES, FILTER_SHAPES.index(shape)):
                self._set_look("filter_shape", chosen)

    def _look_numbers(self, look: Flam3Look, rows: dict[str, tuple[str, Scale, str]]) -> None:
        for name, (label, scale, tip) in rows.items():
            apply = partial(self._set_look, name)
            self._numbers.lay_out(label, getattr(look, name), scale, apply, tip)

    def _number(self, name: str, scale: Scale, tip: str) -> None:
        state = self._state

        def apply(value: object) -> None:
            state.set_tone(adjusted_tone(state.tone, **{name: value}), GESTURE)

        self._numbers.lay_out(name.title(), getattr(state.tone, name), scale, apply, tip)

    def _set_look(self, name: str, value: object) -> None:
        if look := (tone := self._state.tone).flam3:
            self._state.set_tone(replace(tone, flam3=adjusted_look(look, name, value)), GESTURE)

    def _switch_look(self) -> None:
        state, tone = self._state, self._state.tone
        if tone.flam3:
            plain = Tone(tone.palette, background=tone.background, transparent=tone.transparent)
            state.set_tone(plain)
        else:
            state.set_tone(in_flam3s_look(state.scene(), state.size))
