"""Reads a scene, and remembers where it came from, so that a change on disk can be noticed."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gpu_ifs.errors import InputError, located, quoted, warn
from gpu_ifs.files import expanded
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.sources import is_notation_source, is_preset, read_entries, text_in
from gpu_ifs.formats.text import STANDARD_INPUT, name_of
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.model.camera import DEFAULT_SIZE, Box, check_zoom
from gpu_ifs.model.scene import Scene

Stamp = tuple[int, int, int] | None
FlameOptions = tuple[bool, str]  # Whether to ignore what is unsupported, and the dialect.
Changes = Mapping[str, object] | None

_MAX_TRIES = 50


@dataclass(frozen=True)
class Source:
    """One entry of a file, a preset or typed notation, as it was read.

    `stamp` identifies the version of the file, `entries[index]` is the entry that `scene` was built
    from, and `box` holds its attractor.
    """

    location: str  # This is a preset's name, a path, or notation.
    stamp: Stamp
    entries: Sequence[Entry]
    index: int
    scene: Scene
    box: Box
    options: FlameOptions = (False, "auto")
    changes: Changes = None  # The command line's settings. They outlast a reload.

    @property
    def path(self) -> Path | None:
        """The file's path, or None for a preset, notation or standard input."""
        name = self.location
        is_file = name != STANDARD_INPUT and not is_preset(name) and not is_notation_source(name)
        return Path(name) if is_file else None

    def entry(self, index: int) -> "Source":
        """Return the Source of another entry of the same file."""
        return _build_source(self.location, self.stamp, self.entries, index, self.options)

    def reread(self) -> "Source":
        """Read the file again, and return the entry of the same name, wherever it has moved.

        If no entry has that name, return the one nearest to the old position.
        """
        stamp = stamp_of(self.location)
        entries = read_entries(self.location, *self.options)
        name = self.entries[self.index].name
        named = [index for index, entry in enumerate(entries) if entry.name == name]
        index = min(named or range(len(entries)), key=lambda index: abs(index - self.index))
        return _build_source(self.location, stamp, entries, index, self.options, self.changes)


def read_source(
    location: str,
    entry: str | None = None,
    ignore_unsupported: bool = False,
    dialect: str = "auto",
    changes: Changes = None,
) -> Source:
    """Read a preset, a file or notation.

    If no `entry` is named and the first does not open, warn and return the next that does.
    """
    location, options = expanded(location), (ignore_unsupported, dialect)
    # The stamp comes first, so that a write during the reading shows as a change.
    stamp, entries = stamp_of(location), read_entries(location, *options)
    with located(name_of(location)):
        chosen = pick(entries, entry)
    index = next(index for index, each in enumerate(entries) if each is chosen)
    try:
        return _build_source(location, stamp, entries, index, options, changes)
    except InputError as error:
        if entry is not None or changes:
            raise
        # The other entries are chosen in the window, so the window must open with one of them.
        for other in range(index + 1, min(index + _MAX_TRIES, len(entries))):
            with suppress(InputError):
                source = _build_source(location, stamp, entries, other, options)
                warn(f"{error}; opening {quoted(entries[other].name)} instead")
                return source
        raise


def is_plain_image(location: str) -> bool:
    """Return whether the file is an image that holds no scene."""
    try:
        return not text_in(location)
    except InputError:
        return Path(location).suffix.lower() in silhouette.SUFFIXES


def stamp_of(location: str) -> Stamp:
    """Return a value that changes when the file does, or None if there is no such file."""
    try:
        status = os.stat(location)  # noqa: PTH116 - A Path would turn "./fern" into the preset.
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def check_view(scene: Scene) -> None:
    """Raise InputError if the scene has no attractor, or is zoomed too far to render."""
    survey = survey_of(scene.system)
    check_zoom(survey.frame(scene.camera, DEFAULT_SIZE).to_frames() @ survey.to_world)


def home_box(scene: Scene) -> Box:
    """Return the box that the scene's camera is fitted to."""
    return survey_of(scene.system).box_to_fit(scene.camera)


def _build_source(
    location: str,
    stamp: Stamp,
    entries: Sequence[Entry],
    index: int,
    options: FlameOptions,
    changes: Changes = None,
) -> Source:
    """Build one entry's scene, and check it.

    A system with no attractor is refused here, before it can replace the scene in the window.
    """
    scene = entries[index].build().with_settings(changes or {})
    with located(scene.origin):
        check_view(scene)
        box = survey_of(scene.system).visible_box()
    return Source(location, stamp, entries, index, scene, box, options, changes)
