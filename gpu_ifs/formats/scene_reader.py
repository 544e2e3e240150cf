"""Reads the project's own scene format, a TOML file. docs/formats.md describes it."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.looks import adjusted_tone
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Camera, picture_size
from gpu_ifs.model.numbers import bounded, exact, exact_pair, whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, check_magnitude, default_color_speed, default_colors
from gpu_ifs.model.tone import Tone

VERSION = 1

# What a word processor or a web page makes of spaces, minus signs and quotes.
_PASTED = str.maketrans("\u00a0\u202f\u2212\u201c\u201d", '  -""')
_TOP_KEYS = ("version", "name", "size", "probabilities", "camera", "tone", "map")
_CAMERA_KEYS = ("center", "span", "zoom", "rotate")
_TONE_KEYS = ("palette", "gamma", "brightness", "vibrancy", "background", "transparent")
_MAP_FORMS = (("matrix", "offset"), ("scale", "rotate", "offset"), ("from", "to"))
_MAP_EXTRAS = ("probability", "color", "color_speed")


class _Table:
    """A TOML table that knows where it and its keys stand in the file."""

    def __init__(self, values: dict[str, Any], path: str, lines: list[tuple[int, str]]) -> None:
        self.values, self.path, self.lines = values, path, lines

    @contextmanager
    def at(self, key: str | None = None) -> Iterator[Any]:
        """Gives the key's value, and puts its line in front of any InputError."""
        try:
            yield self.values.get(key or "")
        except InputError as error:
            pattern = re.compile(rf"""[\s\["']*{re.escape(key or "")}["']?\s*[=.\]]""")
            found = [line for line, text in self.lines if key and pattern.match(text)]
            line = (found or [self.lines[0][0]])[0]
            raise InputError(f"{self.path}, line {line}: {error}") from None

    def allow_only(self, known: Collection[str]) -> None:
        for key in self.values:
            if key not in known:
                with self.at(key):
                    hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
                    raise InputError(f"unknown key {quoted(key)}{hint}")

    def children(self, key: str, many: bool) -> list["_Table"]:
        with self.at(key) as value:
            tables = [] if value is None else value if many else [value]
            if not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
                raise InputError(f"write this as {f'[[{key}]]' if many else f'[{key}]'}")
        heading = re.compile(rf"""\s*\[+\s*["']?{key}["']?\s*\]""")
        starts = [place for place, (_, text) in enumerate(self.lines) if heading.match(text)]
        if len(starts) != len(tables):  # Written inline.
            return [_Table(table, self.path, self.lines) for table in tables]
        ends = [*starts[1:], len(self.lines)]
        return [
            _Table(table, self.path, self.lines[start:end])
            for table, start, end in zip(tables, starts, ends, strict=False)
        ]


def read(text: str, path: str) -> list[Entry]:
    scene = _scene(_Table(_parse(text, path), path, list(enumerate(text.split("\n"), 1))))
    return [Entry(scene.name, len(scene.system.maps), lambda: scene)]


def _parse(text: str, path: str) -> dict[str, Any]:
    try:
        # Floats stay text, so that they are read exactly.
        return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except RecursionError:
        raise InputError(f"{path}: the brackets nest too deeply") from None
    except ValueError as error:
        if (plain := text.translate(_PASTED)) != text:
            return _parse(plain, path)
        cause, _, place = str(error).partition(" (at ")
        lines = text.rstrip("\n").split("\n")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines)
        content = lines[min(line, len(lines)) - 1]
        hint = ""
        if re.search(r"[=\[,]\s*(-?[\d.]+\s*/|-?\.\d)", content):
            hint = '; put a number such as "1/3" or ".5" in quotes'
        raise InputError(f"{path}, line {line}: not valid TOML: {cause}{hint}") from None


def _scene(top: _Table) -> Scene:
    with top.at("version") as version:
        if version is not None and whole(version, "version", 1, 10**9) > VERSION:
            raise InputError(f"the scene has version {version}, so it needs a newer gpu-ifs")
    top.allow_only(_TOP_KEYS)
    with top.at("name") as name:
        if not isinstance(name, str | None):
            raise InputError("the name must be in quotes")
    with top.at("size") as value:
        size = None if value is None else picture_size(value)

    camera, tone = Camera(), Tone()
    for table in top.children("camera", many=False):
        table.allow_only(_CAMERA_KEYS)
        for key in _CAMERA_KEYS:
            with table.at(key) as value:
                camera = camera.adjusted(**{key: value})
    for table in top.children("tone", many=False):
        table.allow_only(_TONE_KEYS)
        for key in _TONE_KEYS:
            with table.at(key) as value:
                tone = adjusted_tone(tone, **{key: value})
    name = Path(top.path).stem if name is None else name
    return Scene(_system(top), name, camera=camera, tone=tone, size=size, origin=top.path)


def _system(top: _Table) -> System:
    tables = top.children("map", many=True)
    if not tables:
        raise InputError(f"{top.path}: the scene has no [[map]]")
    weighted = any("probability" in table.values for table in tables)
    maps, weights, colors, speeds = [], [], [], []
    for table, default_color in zip(tables, default_colors(len(tables)), strict=True):
        maps.append(_affine(table))
        with table.at("probability") as weight:
            if weighted and weight is None:
                raise InputError("this map has no probability; give one to every map or to none")
            if weighted:
                weights.append(exact(weight))
                if weights[-1] < 0:
                    raise InputError("the probability is negative")
        with table.at("color") as color:
            colors.append(default_color if color is None else bounded(color, "color", 0, 1))
        with table.at("color_speed") as speed:
            speed = default_color_speed(maps[-1]) if speed is None else speed
            speeds.append(bounded(speed, "color_speed", 0, 1))
    with top.at("probabilities") as rule:
        if rule is not None and (weighted or not isinstance(rule, str)):
            raise InputError('give either "equal" or "determinant" here, or each map a probability')
        return System(maps, weights or rule or "determinant", colors=colors, color_speeds=speeds)


def _affine(table: _Table) -> AffineMap:
    values = table.values
    table.allow_only(dict.fromkeys(key for keys in (*_MAP_FORMS, _MAP_EXTRAS) for key in keys))
    given = set(values) - set(_MAP_EXTRAS)
    with table.at():
        if given <= {"offset"} or not any(given <= set(form) for form in _MAP_FORMS):
            raise InputError("a map needs exactly one of: matrix; scale and rotate; from and to")
    with table.at("offset") as value:
        offset = (0, 0) if value is None else exact_pair(value, "offset")
    with table.at(min(given - {"offset"}, key=list(values).index)):
        if "matrix" in given:
            rows = values["matrix"]
            if not isinstance(rows, list) or len(rows) != 2:
                raise InputError("the matrix must be [[a, b], [c, d]]")
            (a, b), (c, d) = (exact_pair(row, "each row of the matrix") for row in rows)
            affine = AffineMap(a, b, c, d, *offset)
        elif given & {"from", "to"}:
            affine = AffineMap.from_points(values.get("from", ()), values.get("to", ()))
        else:
            scale, rotate = values.get("scale", 1), values.get("rotate", 0)
            affine = AffineMap.from_scale_rotation(scale, rotate, offset)
        check_magnitude(affine)
    return affine
