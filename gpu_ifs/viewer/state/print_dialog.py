"""The print dialog's fields, and the render and the crop that they describe."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import InputError
from gpu_ifs.formats.settings import DEFAULT_DPI, size_and_dpi
from gpu_ifs.model.camera import MAX_SIDE, Size, picture_size
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.rendering.live.renderer import Quality
from gpu_ifs.rendering.settings import DEFAULT_SPP, RenderSettings, render_settings
from gpu_ifs.viewer.paths import free_path, typed_path
from gpu_ifs.viewer.state import navigation
from gpu_ifs.viewer.state.notifications import Choice, Dialog
from gpu_ifs.viewer.state.view_state import ViewState

_FILE, _WIDTH, _HEIGHT, _PAPER = "File", "Width in pixels", "Height in pixels", "Paper"
_DPI, _SPP, _BITS, _TRANSPARENT = "DPI", "Samples per pixel", "Bits", "Transparent background"
_DEFAULT_SCALE = 3  # A print starts out this many times as wide as the window.
_PAPERS = ("A4", "A3", "A2", "A1", "letter", "tabloid")
_SUGGESTIONS = {
    _PAPER: [
        *(name + turn for name in _PAPERS for turn in ("", "-landscape")),
        *("30x30cm", "50x70cm", "70x50cm", "24x36in", "36x24in"),
    ],
    _DPI: ["150", "300", "600"],
    _SPP: ["30", "100", "300", "1000", "3000"],
    _BITS: ["8", "16"],
}


class PrintDialog(Dialog):
    """Asks for a print's file, size and quality. The view can be moved while it is open.

    The print is the largest rectangle of its shape in the middle of the window. A paper size fixes
    the width and the height. Otherwise, the height follows the window's shape until one is typed.
    """

    def __init__(
        self,
        state: ViewState,
        quality: Quality,
        render: Callable[["PrintDialog"], None],
        last: "PrintDialog | None",
    ) -> None:
        """The fields start as they were in `last`, apart from the file."""
        self._state, self._quality = state, quality
        self._has_own_height: bool = last._has_own_height if last else False
        fields = {_FILE: "", _WIDTH: str(_DEFAULT_SCALE * state.size[0]), _HEIGHT: "", _PAPER: ""}
        fields |= {_DPI: str(DEFAULT_DPI), _SPP: str(DEFAULT_SPP), _BITS: "8"}
        fields |= last.fields if last else {}
        if (own := state.vantage.home.size) and not last:  # The scene's file gives its shape.
            scale = _DEFAULT_SCALE * min(map(Fraction, state.size, own))
            sides = own if scale < 1 else (round(side * scale) for side in own)
            fields |= zip((_WIDTH, _HEIGHT), map(str, sides), strict=True)
            self._has_own_height = True
        fields[_FILE] = str(free_path(f"{state.name[:30]}-print", ".png"))
        super().__init__(
            "Render the frame to a .png, .tif, .jpg or .exr file. Drag and zoom to compose it.",
            [Choice("Render", "enter", lambda: render(self))],
            fields,
            self._describe,
            suggestions=_SUGGESTIONS,
            switches=dict(last.switches) if last else {_TRANSPARENT: state.tone.transparent},
            on_edit=self._follow,
        )
        self._follow(_FILE)

    def path(self) -> str:
        return typed_path(self.fields[_FILE], ".png")

    def crop(self) -> tuple[Fraction, Fraction]:
        """Return the print's width and height in the window's pixels."""
        width, height = self._size()
        scale = min(map(Fraction, self._state.size, (width, height)))
        return width * scale, height * scale

    def fit(self) -> None:
        """Move the view so that the attractor fills the print."""
        state = self._state
        frame = navigation.fitted(
            replace(state.frame, aspect=Fraction(*self._size())), self._size(), state.box, 0
        )
        state.jump(replace(frame, span=frame.span * state.size[1] / self.crop()[1]))

    def settings(self) -> RenderSettings:
        state, fields = self._state, self.fields
        frame = replace(state.frame, span=state.frame.span * self.crop()[1] / state.size[1])
        return render_settings(
            replace(state.shown_scene(), camera=frame.camera()),
            size=self._size(),
            spp=fields[_SPP],
            supersample=self._quality.supersample,
            seed=self._quality.seed,
            bits=fields[_BITS].strip(),
            dpi=fields[_DPI],
            transparent=self.switches[_TRANSPARENT],
        )

    def _size(self) -> Size:
        fields, (across, down) = self.fields, self._state.size
        if paper := fields[_PAPER].strip():
            return picture_size(size_and_dpi(None, paper, fields[_DPI])[0])
        width = checked_int(fields[_WIDTH], "the width", 1, MAX_SIDE)
        if not self._has_own_height:
            return picture_size((width, max(1, round(width * down / across))))
        return picture_size((width, checked_int(fields[_HEIGHT], "the height", 1, MAX_SIDE)))

    def _follow(self, edited: str) -> None:
        """Bring the other fields into line with the one that was edited."""
        fields = self.fields
        if edited in (_WIDTH, _HEIGHT):
            fields[_PAPER] = ""
        if edited in (_HEIGHT, _PAPER):
            self._has_own_height = bool(fields[edited].strip())
        with suppress(InputError):
            sides = zip((_WIDTH, _HEIGHT), map(str, self._size()), strict=True)
            fields.update((label, text) for label, text in sides if label != edited)

    def _describe(self) -> str:
        settings = self.settings()
        (width, height), dpi = settings.size, settings.dpi or DEFAULT_DPI
        inches = f"{width / dpi:.1f} x {height / dpi:.1f} in"
        centimetres = f"{2.54 * width / dpi:.1f} x {2.54 * height / dpi:.1f} cm"
        return f"{width} x {height} pixels; {inches}; {centimetres}"
