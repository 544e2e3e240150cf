"""Reads a scene, and remembers where it came from, so that a change on disk can be noticed."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from gpu_ifs.errors import InputError, located, message_lines, quoted, warn
from gpu_ifs.files import expanded
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.entry import Entry, pick
from gpu_ifs.formats.sources import (
    entries_in,
    is_notation_source,
    is_preset,
    read_entries,
    text_in,
)
from gpu_ifs.formats.text import STANDARD_INPUT, name_of
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.model.camera import DEFAULT_SIZE, Box, check_zoom
from gpu_ifs.model.scene import Scene

Stamp = tuple[int, int, int] | None
Changes = Mapping[str, object] | None

_MAX_TRIES = 50
_BOX_OF_NOTHING = Fraction(-1), Fraction(-1), Fraction(1), Fraction(1)


@dataclass(frozen=True)
class Origin:
    """Where entries come from, and how they are read. Another process can read them from it."""

    location: str  # This is a preset's name, a path, notation, or what `text` is called.
    ignore_unsupported: bool = False
    dialect: str = "auto"
    text: str | None = None  # This came from the clipboard or from standard input.

    @property
    def path(self) -> Path | None:
        """The file's path, or None if it is no file."""
        name = self.location
        is_file = self.text is None and not is_preset(name) and not is_notation_source(name)
        return Path(name) if is_file else None

    def stamp(self) -> Stamp:
        return stamp_of(self.location) if self.text is None else None

    def entries(self) -> list[Entry]:
        options = self.ignore_unsupported, self.dialect
        if self.text is None:
            return read_entries(self.location, *options)
        return entries_in(self.text, None, self.location, *options)


@dataclass(frozen=True)
class Source:
    """One entry of a file, a preset or some text, as it was read.

    `stamp` identifies the version of the file, `entries[index]` is the entry that `scene` was built
    from, and `box` holds its attractor.
    """

    origin: Origin
    stamp: Stamp
    entries: Sequence[Entry]
    index: int
    scene: Scene
    box: Box
    changes: Changes = None  # The command line's settings. They outlast a reload.
    is_forced: bool = False  # Whether it was opened although it cannot be drawn as it is.

    @property
    def location(self) -> str:
        return self.origin.location

    @property
    def path(self) -> Path | None:
        return self.origin.path

    def entry(self, index: int) -> "Source":
        """Return the Source of another entry of the same file."""
        return _build_source(self.origin, self.stamp, self.entries, index)

    def next_entry(self, index: int, by: int) -> tuple["Source", list[str]]:
        """Return the first entry that opens, going on from `index`, and the faults passed over."""
        faults: list[str] = []
        for step in range(1, len(self.entries)):
            try:
                return self.entry((index + step * by) % len(self.entries)), faults
            except InputError as error:
                faults.append(fault_of(error))
        return self.entry(index), faults

    def forced_entry(self, index: int) -> "Source":
        """Return an entry without what gpu-ifs lacks, and even if it has no attractor."""
        lenient = replace(self.origin, ignore_unsupported=True).entries()
        scene = lenient[nearest_named(lenient, self.entries[index].name, index)].build()
        return replace(
            self, index=index, scene=scene, box=box_of(scene), changes=None, is_forced=True
        )

    def reread(self) -> "Source":
        """Read the file again, and return the entry of the same name, wherever it has moved."""
        stamp, entries = self.origin.stamp(), self.origin.entries()
        index = nearest_named(entries, self.entries[self.index].name, self.index)
        if self.is_forced:
            return replace(self, stamp=stamp, entries=entries).forced_entry(index)
        return _build_source(self.origin, stamp, entries, index, self.changes)


def read_source(
    location: str,
    entry: str | None = None,
    ignore_unsupported: bool = False,
    dialect: str = "auto",
    changes: Changes = None,
) -> Source:
    """Read a preset, a file, standard input or notation."""
    origin = Origin(expanded(location), ignore_unsupported, dialect)
    if location == STANDARD_INPUT:
        with located(name_of(location)):
            origin = replace(origin, location=name_of(location), text=text_in(location))
    return source_of(origin, entry, changes)


def source_of(origin: Origin, entry: str | None = None, changes: Changes = None) -> Source:
    """If no `entry` is named and the first does not open, warn and return the next that does."""
    # The stamp comes first, so that a write during the reading shows as a change.
    stamp, entries = origin.stamp(), origin.entries()
    with located(origin.location):
        chosen = pick(entries, entry)
    index = next(index for index, each in enumerate(entries) if each is chosen)
    try:
        return _build_source(origin, stamp, entries, index, changes)
    except InputError as error:
        if entry is not None or changes:
            raise
        # The other entries are chosen in the window, so the window must open with one of them.
        for other in range(index + 1, min(index + _MAX_TRIES, len(entries))):
            with suppress(InputError):
                source = _build_source(origin, stamp, entries, other)
                warn(f"{error}; opening {quoted(entries[other].name)} instead")
                return source
        raise


def nearest_named(entries: Sequence[Entry], name: str, index: int) -> int:
    """Return the place of the entry with this name that is nearest to `index`, or else of any."""
    named = [place for place, entry in enumerate(entries) if entry.name == name]
    return min(named or range(len(entries)), key=lambda place: abs(place - index))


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


def fault_of(error: Exception) -> str:
    """Return why an entry cannot be drawn, without the advice that is for the command line."""
    return message_lines(str(error))[0].partition("; pass --")[0]


def box_of(scene: Scene) -> Box:
    """Return the box that holds the attractor, or any box if there is no attractor."""
    with suppress(InputError):
        return survey_of(scene.system).visible_box()
    return _BOX_OF_NOTHING


def home_box(scene: Scene) -> Box:
    """Return the box that the scene's camera is fitted to."""
    with suppress(InputError):
        return survey_of(scene.system).box_to_fit(scene.camera)
    return _BOX_OF_NOTHING


def _build_source(
    origin: Origin, stamp: Stamp, entries: Sequence[Entry], index: int, changes: Changes = None
) -> Source:
    """Build one entry's scene, and check it.

    A system with no attractor is refused here, before it can replace the scene in the window.
    """
    scene = entries[index].build().with_settings(changes or {})
    with located(scene.origin):
        check_view(scene)
    return Source(origin, stamp, entries, index, scene, box_of(scene), changes)
