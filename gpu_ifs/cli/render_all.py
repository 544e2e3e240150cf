"""`gpu-ifs render --all`: draw every entry of a file into a folder, on one open device."""

import os
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.output import print_json, say
from gpu_ifs.cli.reports import entry_label, picture_facts, render_summary, warnings_about
from gpu_ifs.errors import InputError, quoted
from gpu_ifs.files import make_folder, safe_stem
from gpu_ifs.formats.entry import Entry
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import checked_fraction
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.run import check_context, open_executors, quickened, run
from gpu_ifs.rendering.settings import RenderSettings, render_settings

_FORMATS = ("png", "tif", "jpg", "exr", "npy")
_SUFFIXES = {f".{name}" for name in (*_FORMATS, "tiff", "jpeg")}


class Folder:
    """Gives each entry a file of its own, even on a system that ignores case and accents' forms."""

    def __init__(self, path: str | None, picture_format: str | None, *inputs: str | None) -> None:
        if not path:
            raise InputError("--all needs a folder for its pictures; name one with -o")
        self.path, self._inputs = Path(path), inputs
        self.suffix = "." + (picture_format or "png").lower().removeprefix(".")
        self._taken: set[str] = set()
        if self.suffix not in _SUFFIXES:
            raise InputError(
                f"--format is one of {', '.join(_FORMATS)}, not {quoted(picture_format)}"
            )
        if self.path.suffix.lower() in _SUFFIXES and not self._exists():
            raise InputError(f"with --all, -o names a folder, not {path}; see also --format")

    def __contains__(self, path: object) -> bool:
        """Return whether one of the entries has this path."""
        return isinstance(path, Path) and _folded(path.stem) in self._taken

    def create(self, spec: ImageSpec) -> None:
        """Make the folder, and raise any error that every picture in it would."""
        make_folder(self.path)
        if not self._exists():
            raise InputError(f"cannot write into {self.path}: it is not a folder")
        check_output(self.path / f"NAME{self.suffix}", spec)

    def stems_for(self, names: Sequence[str]) -> list[str]:
        """Return a stem for each name. One that repeats gets a number, which no other name has."""
        stems = [
            safe_stem(unicodedata.normalize("NFC", name)) or f"entry-{number}"
            for number, name in enumerate(names, 1)
        ]
        self._taken.update(map(_folded, stems))
        counts: Counter[str] = Counter()
        for at, stem in enumerate(stems):
            counts[key := _folded(stem)] += 1
            if counts[key] > 1:
                while f"{key}-{counts[key]}" in self._taken:
                    counts[key] += 1
                stems[at] = f"{stem}-{counts[key]}"
                self._taken.add(_folded(stems[at]))
        return stems

    def output_for(self, stem: str) -> str:
        """Return the stem's path, or another if a file that must be kept is there."""
        usual = str(self.path / f"{stem}{self.suffix}")
        output = common.default_output(usual, *self._inputs, taken=self, remedy="delete it first")
        self._taken.add(_folded(Path(output).stem))
        return output

    def _exists(self) -> bool:
        return os.path.isdir(self.path)  # noqa: PTH112 - Path raises for a very long name.


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKC", stem).upper().casefold()


def render_all(
    found: Sequence[Entry],
    folder: Folder,
    changes: Mapping[str, str],
    options: dict[str, Any],
    context: RenderContext,
    as_json: bool,
) -> None:
    """Draw each entry, and report it. Raise InputError at the end if any could not be drawn."""
    trial, results = _checked_options(options, context), []
    with ExitStack() as stack:
        local = None
        if context.scheduler is None:
            local = open_executors(context.backend, context, keeps_film=True)
            stack.callback(local.close)
        folder.create(trial.image_spec)
        stems = folder.stems_for([entry.name for entry in found])
        for number, (entry, stem) in enumerate(zip(found, stems, strict=True), 1):
            label = entry_label(number, entry.name)
            try:
                with warnings_about(label):
                    settings = render_settings(entry.build().with_settings(changes), **options)
                    output = folder.output_for(stem)
                    settings = quickened(settings, context)
                    picture = run(settings, replace(context, output=output), local)
            except InputError as error:
                say(f"error: {label}: {error}")
                results.append({"name": entry.name, "error": str(error)})
                continue
            except KeyboardInterrupt:
                say(f"stopped at {label} of {len(found)}; earlier pictures are in {folder.path}")
                raise
            results.append({"name": entry.name} | picture_facts(picture, output))
            if context.progress and not as_json:
                summary = render_summary(output, picture, settings.integrator.unit)
                click.echo(f"{number}/{len(found)} {summary}")
    if as_json:
        print_json(results)
    if failed := sum("error" in each for each in results):
        raise InputError(f"{failed} of {len(found)} entries could not be drawn")


def _checked_options(options: dict[str, Any], context: RenderContext) -> RenderSettings:
    """Try the options on a plain scene, so that a wrong one is not reported for every entry."""
    for name in ("yaw", "pitch"):
        if options[name] is not None:
            checked_fraction(options[name], name)
    plain = Scene(System([AffineMap(0.5, 0, 0, 0.5)]))
    settings = render_settings(plain, **options | {"yaw": None, "pitch": None})
    check_context(settings, context)
    return settings
