"""A scene as it was read, with where it came from and whether that has changed since."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gpu_ifs.errors import InputError, located, quoted, warn
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.scene import embedded
from gpu_ifs.formats.sources import is_preset, is_typed, read_entries
from gpu_ifs.model.camera import DEFAULT_SIZE, Box
from gpu_ifs.model.scene import Scene
from gpu_ifs.plan.bounds import visible_box
from gpu_ifs.plan.descent import check_zoom
from gpu_ifs.plan.frame import box_to_fit, frame
from gpu_ifs.rendering.scouting import scout

Stamp = tuple[int, int, int] | None

_MOST_TRIES = 50


@dataclass(frozen=True)
class Source:
    location: str  # A preset's name or a path.
    stamp: Stamp
    entries: Sequence[Entry]
    index: int
    scene: Scene
    box: Box
    ignores_unsupported: bool = False

    @property
    def path(self) -> Path | None:
        return None if is_preset(self.location) or is_typed(self.location) else Path(self.location)

    def entry(self, index: int) -> "Source":
        return _built(self.location, self.stamp, self.entries, index, self.ignores_unsupported)

    def reread(self) -> "Source":
        """The entry of the same name, wherever it has moved to; or if it was renamed, its place."""
        stamp = stamp_of(self.location)
        found = read_entries(self.location, self.ignores_unsupported)
        name = self.entries[self.index].name
        named = [index for index, entry in enumerate(found) if entry.name == name]
        index = min(named or range(len(found)), key=lambda index: abs(index - self.index))
        return _built(self.location, stamp, found, index, self.ignores_unsupported)


def read_source(
    location: str, entry: str | None = None, ignore_unsupported: bool = False
) -> Source:
    # The stamp comes first, so that a write during the reading shows as a change.
    stamp, found = stamp_of(location), read_entries(location, ignore_unsupported)
    with located(location):
        chosen = pick(found, entry)
    index = next(index for index, each in enumerate(found) if each is chosen)
    try:
        return _built(location, stamp, found, index, ignore_unsupported)
    except InputError as error:
        # The window's list is the way to a library's other entries, so one of them must open it.
        for other in range(index + 1, min(index + _MOST_TRIES, len(found)) if entry is None else 0):
            with suppress(InputError):
                source = _built(location, stamp, found, other, ignore_unsupported)
                warn(f"{error}; opening {quoted(found[other].name)} instead")
                return source
        raise


def is_plain_image(location: str) -> bool:
    suffix = Path(location).suffix.lower()
    if suffix in embedded.SUFFIXES:
        with suppress(InputError):
            return not embedded.read_text(Path(location))
    return suffix in silhouette.SUFFIXES


def stamp_of(location: str) -> Stamp:
    try:
        facts = os.stat(location)  # noqa: PTH116 - A Path would turn "./fern" into the preset.
    except (OSError, ValueError):
        return None
    return facts.st_mtime_ns, facts.st_size, facts.st_ino


def check_view(scene: Scene) -> None:
    surveyed = scout(scene.system)
    check_zoom(frame(scene.camera, DEFAULT_SIZE, surveyed).to_frames() @ surveyed.to_world)


def home_box(scene: Scene) -> Box:
    return box_to_fit(scene.camera, scout(scene.system))


def _built(
    location: str, stamp: Stamp, found: Sequence[Entry], index: int, ignores_unsupported: bool
) -> Source:
    """Surveying refuses a system with no attractor, while there is still another to keep."""
    scene = found[index].build()
    with located(scene.origin):
        check_view(scene)
        box = visible_box(scout(scene.system))
    return Source(location, stamp, found, index, scene, box, ignores_unsupported)
