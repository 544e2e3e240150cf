"""The palettes that can be chosen: the scene's own, the built-in ones, files', and `cmap`'s."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from gpu_ifs.errors import InputError
from gpu_ifs.formats.settings import read_palette
from gpu_ifs.model.tone import PALETTES, Palette
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.view_state import ViewState

PALETTE_SUFFIXES = (".map", ".gpl", ".gradient", ".ugr")
OWN = "the scene's own"


@dataclass(frozen=True)
class Swatch:
    """A named palette, which is not read until it is looked at."""

    name: str
    build: Callable[[], Palette]

    @cached_property
    def palette(self) -> Palette | None:
        """The palette, or None if it has a fault."""
        with suppress(InputError):
            return self.build()
        return None


def _swatch(name: str, palette: Palette) -> Swatch:
    return Swatch(name, lambda: palette)


_BUILT_IN = [_swatch(name, palette) for name, palette in PALETTES.items()]


class PaletteLibrary:
    """The swatches to choose from. Files and `cmap` are read in threads."""

    def __init__(
        self, state: ViewState, notifications: Notifications, opened: Callable[[], Palette]
    ) -> None:
        """`opened` returns the palette of the open file, whatever has replaced it since."""
        self._state, self._notifications, self._opened = state, notifications, opened
        self._from_files: list[Swatch] = []
        self._color_maps: Future[list[Swatch]] | None = None
        self._reading: Future[list[Swatch]] | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._reading or (self._color_maps and not self._color_maps.done()))

    def swatches(self) -> list[Swatch]:
        """Return them all. Those of `cmap` join a moment after the first call."""
        self._color_maps = self._color_maps or run_in_thread(_color_maps)
        color_maps = self._color_maps.result() if self._color_maps.done() else []
        return [*self._own(), *self._from_files, *_BUILT_IN, *color_maps]

    def choose(self, swatch: Swatch, gesture: object = None) -> None:
        palette = swatch.palette or swatch.build()
        self._state.set_tone(replace(self._state.tone, palette=palette), gesture)

    def step(self, by: int) -> None:
        """Choose the palette `by` places on, among all but `cmap`'s."""
        own = [each for each in self._own() if each.palette not in PALETTES.values()]
        cycle = [*own, *self._from_files, *_BUILT_IN]
        cycle = list({each.palette: each for each in cycle if each.palette}.values())
        palettes, now = [each.palette for each in cycle], self._state.tone.palette
        self.choose(cycle[(palettes.index(now) + by) % len(cycle) if now in palettes else 0])

    def read(self, path: str) -> None:
        """Add a file's palettes to the swatches, and choose its first."""
        self._reading = run_in_thread(partial(_read_swatches, path))

    def poll(self) -> None:
        if self._reading and self._reading.done():
            reading, self._reading = self._reading, None
            with self._notifications.showing_errors():
                new = reading.result()
                names = {each.name for each in new}
                self._from_files = new + [it for it in self._from_files if it.name not in names]
                if len(new) > 1:
                    self._notifications.show(f"added {len(new)} palettes to the swatches")
                self.choose(next((each for each in new if each.palette), new[0]))

    def _own(self) -> list[Swatch]:
        home, opened = self._state.vantage.home.tone.palette, self._opened()
        if home == opened:
            return [_swatch(OWN, home)]
        return [_swatch(OWN, home), _swatch("the file's own", opened)]


def _read_swatches(path: str) -> list[Swatch]:
    from gpu_ifs.formats.palette_files import palettes_in

    found = palettes_in(path)
    listed = [each for each in found if not each.is_remark] or found
    stem = Path(path).stem
    return [
        Swatch(f"{stem}: {each.name or number}" if len(listed) > 1 else stem, each.build)
        for number, each in enumerate(listed, 1)
    ]


def _color_maps() -> list[Swatch]:
    import cmap

    catalog = cmap.Catalog()
    names = catalog.unique_keys(prefer_short_names=True, normalized_names=True)
    return [
        Swatch(name, partial(read_palette, name)) for name in sorted(set(names) - set(PALETTES))
    ]
