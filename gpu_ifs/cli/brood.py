"""What `random` and `mutate` share: their options, and writing a series of scenes."""

import re
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from gpu_ifs.cli import common
from gpu_ifs.cli.help import option
from gpu_ifs.cli.output import print_json
from gpu_ifs.errors import InputError, located, printable
from gpu_ifs.files import atomic_write, check_writable, make_folder
from gpu_ifs.formats.registry import format_of, suffixes_where
from gpu_ifs.formats.sources import either, needs_flam3_look, scene_text
from gpu_ifs.model.camera import DEFAULT_SIZE, Size, checked_supersample, picture_size, positive
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.api import Renderer
from gpu_ifs.rendering.context import ProgressBar
from gpu_ifs.rendering.devices import checked_backend, checked_threads
from gpu_ifs.rendering.saving import for_flam3, save
from gpu_ifs.rendering.settings import DEFAULT_SPP, adjusted_scene

_MAX_COUNT = 5000  # A pack of this many is still small enough to be read back.
_MAX_THUMBNAIL_SIDE = 2048
_PICTURES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".exr", ".npy")
_NUMBER = re.compile(r"%(\d{0,2})d")

brood_options = common.combined(
    common.output_option(
        "The file to write: a scene or a picture. Several go in a .flame or .ifs pack, on a "
        "contact sheet, or in numbered files such as new/%03d.toml.",
        required=True,
    ),
    option("Output", "--count", metavar="N", default="1", help="How many to make.  [default: 1]"),
    option(
        "Output",
        "--seed",
        metavar="N",
        help="The same seed gives the same series.  [default: a new one, which is reported]",
    ),
    common.size_option("the file's, or 1920x1080; for each picture of a contact sheet, 192x144"),
    option(
        "Quality",
        "--spp",
        metavar="N",
        help="Samples per pixel, except on a contact sheet.  "
        f"[default: the file's, or {DEFAULT_SPP}]",
    ),
    common.look_options,
    common.backend_option,
    common.device_option,
    common.threads_option,
    common.quiet_option,
    common.json_option,
)


class Brood:
    """The scenes that one command makes. All that can be checked is, before the first is made."""

    def __init__(self, options: dict[str, Any], *sources: str) -> None:
        self._started, self._options = time.perf_counter(), dict(options)
        take = self._options.pop
        self._output, self._quiet, self._as_json = take("output"), take("quiet"), take("as_json")
        self._count = checked_int(take("count"), "count", 1, _MAX_COUNT)
        self._device = {
            "backend": checked_backend(take("backend")),
            "device": take("device"),
            "threads": checked_threads(take("threads")),
        }
        size, spp = take("size"), take("spp")
        self.size: Size | None = None if size is None else picture_size(size)
        self._spp = None if spp is None else positive(spp, "spp")
        self._supersample = checked_supersample(take("supersample"))
        self._suffix = Path(self._output).suffix.lower()
        self._paths = _paths(self._output, self._count)
        self._is_joined = len(self._paths) < self._count
        self.is_sheet = self._is_joined and self._suffix in _PICTURES
        for path in self._paths:
            common.refuse_to_overwrite(path, *sources, *filter(None, [options["palette"]]))
        self._check_output()

    def _check_output(self) -> None:
        writable, file_format = suffixes_where(lambda each: each.write), format_of(self._output)
        with located(f"cannot write {self._output}"):
            if self._suffix not in writable + _PICTURES:
                raise InputError(f"the name must end in {either(writable + _PICTURES)}")
            if self._is_joined and not (self.is_sheet or (file_format and file_format.packing)):
                packs = either(suffixes_where(lambda each: each.packing and each.write))
                raise InputError(
                    f"it holds one scene; write {self._count} to a {packs} file, "
                    f"or to numbered files such as %03d{self._suffix}"
                )
        if self._paths != [self._output]:
            make_folder(Path(self._output).parent)
        check_writable(self._paths[0])
        if self.is_sheet:
            from gpu_ifs.imaging.contact_sheet import THUMBNAIL_SIZE, check_contact_sheet

            self.size = self.size or THUMBNAIL_SIZE
            if max(self.size) > _MAX_THUMBNAIL_SIDE:
                raise InputError(f"on a contact sheet, --size is at most {_MAX_THUMBNAIL_SIDE}")
            check_contact_sheet(self._output, self._count, self.size)

    def write(self, series: Iterator[Scene], seed: int) -> None:
        """Write the first scenes of a series, and report them."""
        names: list[str] = []

        def scenes(bar: ProgressBar) -> Iterator[Scene]:
            for scene in islice(series, self._count):
                names.append(scene.name)
                yield self._adjusted(scene)
                bar.show(len(names) / self._count)

        with closing(ProgressBar(not self._quiet)) as bar:
            if self._suffix in _PICTURES:
                self._draw(scenes(bar))
            elif self._is_joined:
                self._pack(scenes(bar))
            else:
                for scene, path in zip(scenes(bar), self._paths, strict=True):
                    save(scene, path)
        self._report(names, seed)

    def _adjusted(self, scene: Scene) -> Scene:
        return replace(
            adjusted_scene(scene, **self._options),
            size=scene.size if self.is_sheet else self.size or scene.size,
            spp=self._spp or scene.spp,
            supersample=self._supersample or scene.supersample,
        )

    def _draw(self, scenes: Iterator[Scene]) -> None:
        from gpu_ifs.imaging.contact_sheet import Cell, write_contact_sheet
        from gpu_ifs.rendering.thumbnails import thumbnail

        # A wrong option shows in the first scene, so that is made before the device is opened.
        scenes, size = chain([next(scenes)], scenes), self.size or DEFAULT_SIZE
        with Renderer(**self._device) as renderer:
            if self.is_sheet:
                cells = (Cell(it.name, thumbnail(renderer, it, size)) for it in scenes)
                write_contact_sheet(self._output, cells, self._count, size)
                return
            for scene, path in zip(scenes, self._paths, strict=True):
                renderer.render(scene, output=path, progress=self._count == 1 and not self._quiet)

    def _pack(self, scenes: Iterator[Scene]) -> None:
        from gpu_ifs.formats.packs import pack_text

        ready = map(for_flam3, scenes) if needs_flam3_look(self._output) else scenes
        first, file_format = next(ready), format_of(self._output)
        assert file_format
        # All are of one kind, so the first shows whether the format can hold them.
        with located(f"cannot write {self._output}"), warnings.catch_warnings(action="ignore"):
            scene_text(first, file_format)
        text = pack_text([first, *ready], self._suffix)
        with atomic_write(self._output) as stream:
            stream.write(text.encode(errors="replace"))

    def _report(self, names: Sequence[str], seed: int) -> None:
        seconds = time.perf_counter() - self._started
        if self._as_json:
            facts = {"seed": seed, "count": len(names), "names": names, "seconds": seconds}
            print_json(facts | {"output": self._output})
        elif not self._quiet:
            made = f"{len(names)} scenes" if names[1:] else names[0]
            click.echo(printable(f"{self._output}: {made} from seed {seed}, in {seconds:.2f} s"))


def _paths(output: str, count: int) -> list[str]:
    """Return the output alone, or if its name has a place for a number, a path for each scene."""
    path = Path(output)
    before, *rest = _NUMBER.split(path.name)
    if not rest:
        return [output]
    if rest[2:]:
        raise InputError(f"cannot write {output}: its name may have only one place for a number")
    digits, after = int(rest[0] or 0), rest[1]
    return [
        str(path.with_name(before + str(number).zfill(digits) + after))
        for number in range(1, count + 1)
    ]
