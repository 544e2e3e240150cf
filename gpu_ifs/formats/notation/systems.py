"""Reads systems in notation, such as `S(1/2) R(60) T(1, 0)`, `x/3 + 2/3` or `polygon(5)`."""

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
from gpu_ifs.formats.notation.arithmetic import AXES, WORDS, Linear, Parser, Value, constant
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.limits import MAX_MAPS, MapCounter, check_map_count, counted
from gpu_ifs.model.numbers import checked_int, looks_numeric
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, system_of

_ROTATION_AXES = {"R": (0, 1), "RZ": (0, 1), "RX": (1, 2), "RY": (2, 0)}
_STEPS = ("S", "F", "T", "P", *_ROTATION_AXES)
_MAP_START = re.compile(
    r"\s*(?:(?:[SRFTP]|R[XYZ]|polygon)\s*[(\[]|[-+\d\s./*(\[]*[xyz](?![\w.]))", re.IGNORECASE
)
_WORD = re.compile(r"""[^\s,|&()\[\]"']+""")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_IDENTITY = AffineMap3D.from_plane(AffineMap(1, 0, 0, 1))
_MAX_STEPS, _MAX_CHARACTERS = 100, 2**23
_SAMPLE_STATEMENTS, _SAMPLE_CHARACTERS = 200, 2**16


@dataclass(frozen=True)
class _Maps:
    """The maps that one statement or step gives, held in 3D, and the probability of each."""

    maps: list[AffineMap3D]
    is_3d: bool = False
    weight: Fraction | None = None


def is_notation(text: str) -> bool:
    """Return whether the text is notation rather than a table.

    A table's title or header may look like a map too, but rows of bare numbers follow it.
    """
    statements = [
        statement[:_SAMPLE_CHARACTERS]
        for _, statement in islice(_statements(text), _SAMPLE_STATEMENTS)
    ]
    if "{" in text or not statements:
        return False
    others = [statement for statement in statements if not _looks_like_table_row(statement)]
    rows, maps = len(statements) - len(others), sum(map(_looks_like_map, others))
    if not _looks_like_map(statements[0]):
        # If the rest is notation, say yes, so that the first line is reported as the fault.
        return maps > len(statements) / 2 and not rows
    return rows < maps or _is_readable(text)


def _looks_like_map(statement: str) -> bool:
    words = set(re.findall("[a-z]+", statement.lower()))
    is_formula = words & set(AXES) and words <= WORDS and re.search(r"\d", statement)
    return bool(is_formula or (_MAP_START.match(statement) and re.search(r"[(\[/*]", statement)))


def _looks_like_table_row(statement: str) -> bool:
    is_labelled = _looks_like_map(statement)  # As in "T(1) 0.5 0 0 0.5 1 0".
    words = _WORD.findall(statement.rpartition(")")[2] if is_labelled else statement)
    return sum(map(looks_numeric, words)) > max(len(words) / 2, 5 * is_labelled)


def _is_readable(text: str) -> bool:
    """Return whether the text parses. It may do so with bare numbers, which are constant maps."""
    try:
        return bool(read_system(text))
    except InputError:
        return False


def read(text: str, path: str) -> list[Entry]:
    """Return the text's one entry. `path` is empty if the text was typed as a source."""
    system = read_system(text, path)
    scene = Scene(system, Path(path).stem or "system", origin=path)
    return [Entry(scene.name, len(system.maps), lambda: scene)]


def read_system(text: str, path: str = "") -> System:
    """Return the system that the text describes. Messages give `path` and a line, if it is set."""
    statements = list(islice(_statements(text), MAX_MAPS + 1))
    with located(path):
        check_map_count(len(statements))
        check_count(
            sum(len(statement) for _, statement in statements),
            _MAX_CHARACTERS,
            "characters of notation",
        )
    found: list[_Maps] = []
    counter = MapCounter()
    for line, statement in statements:
        with located(f"{path}, line {line}" if path else f"in {quoted(statement)}"):
            parser = Parser(statement, _STEPS)
            if parser.peek().lower() == "polygon":
                if len(statements) > 1:
                    raise InputError("a polygon is a whole system, and takes no other maps")
                return _polygon(parser)
            found.append(_maps(parser))
            for each in found[-1].maps:
                counter.add(each)
    with located(path):
        maps = [each for statement in found for each in statement.maps]
        weights = [
            statement.weight
            for statement in found
            for _ in statement.maps
            if statement.weight is not None
        ]
        if 0 < len(weights) < len(maps):
            raise InputError("give a probability P(...) to every map or to none")
        if any(statement.is_3d for statement in found):
            return system_of(maps, weights or "determinant")
        return System([each.flat for each in maps], weights or _default_weights(maps))


def _default_weights(maps: list[AffineMap3D]) -> str | list[Fraction]:
    """Return the weights for maps with no P(...): by area, or on a line by length."""
    flats = [each.flat for each in maps]
    is_on_line = all(m.b == m.c == m.f == 0 and m.a == m.d != 0 for m in flats)
    return [abs(each.a) for each in flats] if is_on_line and flats else "determinant"


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield each statement's line number and text, without comments.

    A semicolon ends a statement, and so does the end of a line outside brackets.
    """
    pending: list[str] = []
    depth = 0
    for line, content in enumerate(text.split("\n"), 1):
        pending.append(content := _from_full_width(content).partition("#")[0])
        depth += sum(map(content.count, "([")) - sum(map(content.count, ")]"))
        if depth <= 0:
            statements = " ".join(pending).split(";")
            yield from ((line, statement.strip()) for statement in statements if statement.strip())
            pending, depth = [], 0
    if pending:
        yield text.count("\n") + 2 - len(pending), " ".join(pending).strip()


def _from_full_width(text: str) -> str:
    """Return the text with ASCII for the full-width characters that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _maps(parser: Parser) -> _Maps:
    """Parse one statement: an optional formula, and then steps that apply from left to right."""
    found = _Maps([_IDENTITY])
    if parser.peek().upper() not in _STEPS:
        if parser.peek(1) == "(" and len(parser.peek()) == 1 and parser.peek().isupper():
            raise parser.unexpected(f"one of {', '.join(_STEPS)}")
        found = _formula(parser.value())
        if parser.accept(":"):
            found = replace(found, weight=constant(parser.value()))
    steps: list[_Maps] = [found]
    while (name := parser.peek().upper()) in _STEPS:
        check_count(len(steps), _MAX_STEPS, "steps in a map")
        parser.take()
        are_points = name == "T" and parser.has_bracketed_arguments()
        values, named = parser.arguments()
        if are_points:
            values = [each if isinstance(each, tuple) else (each,) for each in values]
        if named:
            raise InputError(f"{name} takes no argument named {quoted(next(iter(named)))}")
        if name != "P":
            steps.append(_step(name, values))
        elif found.weight is None:
            found = replace(found, weight=_numbers(name, values, 1)[0])
        else:
            raise InputError("the probability is given twice")
    parser.expect("")
    check_map_count(math.prod(len(step.maps) for step in steps))
    return _Maps(_composed(steps), any(step.is_3d for step in steps), found.weight)


def _composed(steps: list[_Maps]) -> list[AffineMap3D]:
    """Return every composition of one map from each step.

    Consecutive steps of one map are composed first, so that they are applied to many maps only
    once.
    """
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
    """Return the maps of one step: S scales, R rotates, F reflects and T translates."""
    if name == "T":
        points = values if any(isinstance(each, tuple) for each in values) else [tuple(values)]
        offsets = [_numbers(name, each, 1, 2, 3) for each in points]
        translations: list[list[Any]] = [
            [1, 0, 0, 0, 1, 0, 0, 0, 1, *each, 0, 0][:12] for each in offsets
        ]
        return _Maps(list(map(AffineMap3D.from_numbers, translations)), max(map(len, offsets)) == 3)
    if name == "S":
        scales = _numbers(name, values, 1, 2, 3)
        x, y, z = scales * 3 if len(scales) == 1 else [*scales, 1][:3]
        return _Maps(
            [AffineMap3D.from_numbers([x, 0, 0, 0, y, 0, 0, 0, z, 0, 0, 0])], len(scales) > 2
        )
    if name == "F":  # F reflects in the line at this angle.
        degrees = 2 * sum(_numbers(name, values, 0, 1))
        return _Maps([AffineMap3D.from_plane(AffineMap.from_scale_rotation((1, -1), degrees))])
    rotation = AffineMap.from_scale_rotation(rotate=_numbers(name, values, 1)[0])
    return _Maps([AffineMap3D.from_plane(rotation, *_ROTATION_AXES[name])], name != "R")


def _formula(value: Value) -> _Maps:
    """Return the map that one, two or three expressions in x, y and z describe."""
    given = value if isinstance(value, tuple) else (value,)
    rows = [each.terms for each in given if isinstance(each, Linear)]
    if len(rows) != len(given) or len(rows) > 3 or any(any(row[len(rows) : 3]) for row in rows):
        raise InputError("write a map as x/3 + 1, as (x/2, y/2), or as (x/2, y/2, z/2)")
    # Along the axes that the formula leaves out, the map scales as it does along x.
    rest = [tuple(rows[0][0] * (i == j) for j in range(4)) for i in range(len(rows), 3)]
    return _Maps([AffineMap3D((*rows, *rest))], len(rows) == 3)


def _numbers(name: str, values: Value | list[Value], *counts: int) -> list[Fraction]:
    """Return the values as numbers. Their count must be one of `counts`."""
    given = [values] if isinstance(values, Linear) else values
    if len(given) not in counts:
        wanted = " or ".join(map(str, counts)) + (" number" if counts[-1] == 1 else " numbers")
        raise InputError(f"{name} takes {wanted}, not {len(given)}")
    return list(map(constant, given))


def _polygon(parser: Parser) -> System:
    """Parse `polygon(...)`: a count of sides or the vertices, and perhaps a ratio or a step."""
    parser.take()
    values, named = parser.arguments()
    parser.expect("")
    if values[1:] and isinstance(values[-1], Linear):
        if "ratio" in named:
            raise InputError("the ratio is given twice")
        named["ratio"] = values.pop()
    if unknown := set(named) - {"ratio", "step"}:
        raise InputError(f"a polygon takes a ratio or a step, not {quoted(min(unknown))}")
    ratio, step = (constant(named[key]) if key in named else None for key in ("ratio", "step"))
    if len(values) == 1 and isinstance(values[0], Linear):
        count = checked_int(constant(values[0]), "the number of sides", 2, MAX_MAPS)
        vertices, usual = regular_vertices(count), kissing_ratio(count)
    else:
        vertices = tuple((x, y) for x, y in (_numbers("a vertex", each, 2) for each in values))
        usual = Fraction(1, 2)
    return Polygon(vertices, ratio if named else usual, step).system()
