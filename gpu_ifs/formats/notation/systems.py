"""Systems as people write them down: `S(1/2) R(60) T(1, 0)`, `x/3 + 2/3` or `polygon(5)`."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import Any

from gpu_ifs.errors import InputError, check_count, located, quoted
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.notation.arithmetic import AXES, WORDS, Linear, Reader, Value, constant
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.limits import MAX_MAPS, MapCounter, check_map_count, counted
from gpu_ifs.model.numbers import looks_numeric, whole
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, system_of

_TURNS = {"R": (0, 1), "RZ": (0, 1), "RX": (1, 2), "RY": (2, 0)}
_STEPS = ("S", "F", "T", "P", *_TURNS)
_OPENING = re.compile(
    r"\s*(?:(?:[SRFTP]|R[XYZ]|polygon)\s*[(\[]|[-+\d\s./*(\[]*[xyz](?![\w.]))", re.IGNORECASE
)
_WORD = re.compile(r"""[^\s,|&()\[\]"']+""")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_IDENTITY = AffineMap3D.from_plane(AffineMap(1, 0, 0, 1))
_MOST_STEPS, _MOST_CHARACTERS = 100, 2**23
_PARTS_TO_JUDGE_BY, _LONGEST_SAMPLE = 200, 2**16


@dataclass(frozen=True)
class _Maps:
    """What one part of the text gives."""

    maps: list[AffineMap3D]
    is_3d: bool = False
    weight: Fraction | None = None


def is_notation(text: str) -> bool:
    """A table's title or header may look like a map too, but rows of bare numbers follow it."""
    parts = [part[:_LONGEST_SAMPLE] for _, part in islice(_parts(text), _PARTS_TO_JUDGE_BY)]
    if "{" in text or not parts:
        return False
    others = [part for part in parts if not _is_row(part)]
    rows, maps = len(parts) - len(others), sum(map(_is_map, others))
    if not _is_map(parts[0]):
        return maps > len(parts) / 2 and not rows  # So that the fault is found in the first line.
    return rows < maps or _is_readable(text)


def _is_map(part: str) -> bool:
    words = set(re.findall("[a-z]+", part.lower()))
    is_formula = words & set(AXES) and words <= WORDS and re.search(r"\d", part)
    return bool(is_formula or (_OPENING.match(part) and re.search(r"[(\[/*]", part)))


def _is_row(part: str) -> bool:
    is_labelled = _is_map(part)  # As in "T(1) 0.5 0 0 0.5 1 0".
    words = _WORD.findall(part.rpartition(")")[2] if is_labelled else part)
    return sum(map(looks_numeric, words)) > max(len(words) / 2, 5 * is_labelled)


def _is_readable(text: str) -> bool:
    """A bare number is also a map: a constant one."""
    try:
        return bool(read_system(text))
    except InputError:
        return False


def read(text: str, path: str) -> list[Entry]:
    """With no path, the text was typed as a source."""
    system = read_system(text, path)
    scene = Scene(system, Path(path).stem or "system", origin=path)
    return [Entry(scene.name, len(system.maps), lambda: scene)]


def read_system(text: str, path: str = "") -> System:
    parts = list(islice(_parts(text), MAX_MAPS + 1))
    with located(path):
        check_map_count(len(parts))
        check_count(sum(len(part) for _, part in parts), _MOST_CHARACTERS, "characters of notation")
    found: list[_Maps] = []
    tally = MapCounter()
    for line, part in parts:
        with located(f"{path}, line {line}" if path else f"in {quoted(part)}"):
            reader = Reader(part, _STEPS)
            if reader.peek().lower() == "polygon":
                if len(parts) > 1:
                    raise InputError("a polygon is a whole system, and takes no other maps")
                return _polygon(reader)
            found.append(_maps(reader))
            for each in found[-1].maps:
                tally.add(each)
    with located(path):
        maps = [each for part in found for each in part.maps]
        weights = [part.weight for part in found for _ in part.maps if part.weight is not None]
        if 0 < len(weights) < len(maps):
            raise InputError("give a probability P(...) to every map or to none")
        if any(part.is_3d for part in found):
            return system_of(maps, weights or "determinant")
        return System([each.flat for each in maps], weights or _rule(maps))


def _rule(maps: list[AffineMap3D]) -> str | list[Fraction]:
    """On a line, pieces are weighed by their length and not by their area."""
    flats = [each.flat for each in maps]
    is_on_line = all(m.b == m.c == m.f == 0 and m.a == m.d != 0 for m in flats)
    return [abs(each.a) for each in flats] if is_on_line and flats else "determinant"


def _parts(text: str) -> Iterator[tuple[int, str]]:
    """A semicolon ends a map, and so does the end of a line outside brackets."""
    pending: list[str] = []
    depth = 0
    for line, content in enumerate(text.split("\n"), 1):
        pending.append(content := _narrowed(content).partition("#")[0])
        depth += sum(map(content.count, "([")) - sum(map(content.count, ")]"))
        if depth <= 0:
            parts = " ".join(pending).split(";")
            yield from ((line, part.strip()) for part in parts if part.strip())
            pending, depth = [], 0
    if pending:
        yield text.count("\n") + 2 - len(pending), " ".join(pending).strip()


def _narrowed(text: str) -> str:
    """East Asian keyboards type brackets, commas and digits at full width."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _maps(reader: Reader) -> _Maps:
    """Steps apply from left to right."""
    found = _Maps([_IDENTITY])
    if reader.peek().upper() not in _STEPS:
        if reader.peek(1) == "(" and len(reader.peek()) == 1 and reader.peek().isupper():
            raise reader.unexpected(f"one of {', '.join(_STEPS)}")
        found = _formula(reader.value())
        if reader.skips(":"):
            found = replace(found, weight=constant(reader.value()))
    steps: list[_Maps] = [found]
    while (name := reader.peek().upper()) in _STEPS:
        check_count(len(steps), _MOST_STEPS, "steps in a map")
        reader.take()
        are_points = name == "T" and reader.opens_each_argument()
        values, named = reader.arguments()
        if are_points:
            values = [each if isinstance(each, tuple) else (each,) for each in values]
        if named:
            raise InputError(f"{name} takes no {quoted(next(iter(named)))}")
        if name != "P":
            steps.append(_step(name, values))
        elif found.weight is None:
            found = replace(found, weight=_numbers(name, values, 1)[0])
        else:
            raise InputError("the probability is given twice")
    reader.expect("")
    check_map_count(math.prod(len(step.maps) for step in steps))
    return _Maps(_composed(steps), any(step.is_3d for step in steps), found.weight)


def _composed(steps: list[_Maps]) -> list[AffineMap3D]:
    """A run of single steps is joined first, so that it is applied to many maps only once."""
    stages: list[list[AffineMap3D]] = []
    for step in steps:
        if stages and len(stages[-1]) == len(step.maps) == 1:
            stages[-1] = _products(stages[-1], step.maps)
        else:
            stages.append(step.maps)
    return reduce(_products, stages)


def _products(inners: list[AffineMap3D], outers: list[AffineMap3D]) -> list[AffineMap3D]:
    return list(counted(outer @ inner for inner in inners for outer in outers))


def _step(name: str, values: list[Value]) -> _Maps:
    if name == "T":
        points = values if any(isinstance(each, tuple) for each in values) else [tuple(values)]
        offsets = [_numbers(name, each, 1, 2, 3) for each in points]
        moves: list[list[Any]] = [[1, 0, 0, 0, 1, 0, 0, 0, 1, *each, 0, 0][:12] for each in offsets]
        return _Maps(list(map(AffineMap3D.from_numbers, moves)), max(map(len, offsets)) == 3)
    if name == "S":
        scales = _numbers(name, values, 1, 2, 3)
        x, y, z = scales * 3 if len(scales) == 1 else [*scales, 1][:3]
        return _Maps(
            [AffineMap3D.from_numbers([x, 0, 0, 0, y, 0, 0, 0, z, 0, 0, 0])], len(scales) > 2
        )
    if name == "F":  # In the line at this angle.
        degrees = 2 * sum(_numbers(name, values, 0, 1))
        return _Maps([AffineMap3D.from_plane(AffineMap.from_scale_rotation((1, -1), degrees))])
    turn = AffineMap.from_scale_rotation(rotate=_numbers(name, values, 1)[0])
    return _Maps([AffineMap3D.from_plane(turn, *_TURNS[name])], name != "R")


def _formula(value: Value) -> _Maps:
    given = value if isinstance(value, tuple) else (value,)
    rows = [each.terms for each in given if isinstance(each, Linear)]
    if len(rows) != len(given) or len(rows) > 3 or any(any(row[len(rows) : 3]) for row in rows):
        raise InputError("write a map as x/3 + 1, as (x/2, y/2), or as (x/2, y/2, z/2)")
    # Off its line or plane, a map shrinks as it does along x.
    rest = [tuple(rows[0][0] * (i == j) for j in range(4)) for i in range(len(rows), 3)]
    return _Maps([AffineMap3D((*rows, *rest))], len(rows) == 3)


def _numbers(name: str, values: Value | list[Value], *counts: int) -> list[Fraction]:
    given = [values] if isinstance(values, Linear) else values
    if len(given) not in counts:
        wanted = " or ".join(map(str, counts)) + (" number" if counts[-1] == 1 else " numbers")
        raise InputError(f"{name} takes {wanted}, not {len(given)}")
    return list(map(constant, given))


def _polygon(reader: Reader) -> System:
    reader.take()
    values, named = reader.arguments()
    reader.expect("")
    if values[1:] and isinstance(values[-1], Linear):
        if "ratio" in named:
            raise InputError("the ratio is given twice")
        named["ratio"] = values.pop()
    if strange := set(named) - {"ratio", "step"}:
        raise InputError(f"a polygon takes a ratio or a step, not {quoted(min(strange))}")
    ratio, step = (constant(named[key]) if key in named else None for key in ("ratio", "step"))
    if len(values) == 1 and isinstance(values[0], Linear):
        count = whole(constant(values[0]), "the number of sides", 2, MAX_MAPS)
        vertices, usual = regular_vertices(count), kissing_ratio(count)
    else:
        vertices = tuple((x, y) for x, y in (_numbers("a vertex", each, 2) for each in values))
        usual = Fraction(1, 2)
    return Polygon(vertices, ratio if named else usual, step).system()
