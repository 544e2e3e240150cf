"""Sorts clauses into formulas, definitions and prose, and works out a formula's map."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from gpu_ifs.errors import InputError
from gpu_ifs.formats.notation.algebra import Complex, Linear, Value, X, Y, Z, constant, parts
from gpu_ifs.formats.notation.clauses import Clause
from gpu_ifs.formats.notation.headings import is_probability
from gpu_ifs.formats.notation.parser import AXES, BUILT_IN, CONNECTIVES, Parser
from gpu_ifs.formats.notation.steps import STEPS, UNMOVED, Maps, after_steps
from gpu_ifs.model.affine import AffineMap3D

# The point after a step may be called x', x1, x_next, xnew and so on.
_TARGET = re.compile(
    r"(?i)(?:(?:new|next|te?mp)_?)?[xyz](?:_?(?:new|next|now|te?mp|prime|[npt])|\d+)?'*"
)
_STEP_START = re.compile(r"(?i)(?:[SRFTP]|R[XYZ]|polygon)\s*+[(\[]")
_FORMULA_START = re.compile(r"(?i)[-+\d\s./*(\[]*+[xyz](?![\w.])")
_AXIS_WORD = re.compile(r"(?i)i?[xyz]")
# These say what the point is called, and are no map: "z = x + iy", "v = (x, y)", "x = x_new".
_DECLARATION = re.compile(r"\W*+x *+(?:\+ *+(?:i[ *]*+y|y[ *]*+i)|[,; ] *+y)(?![\w']| *+[-+*/])")
_REMARK = re.compile(r"""\s*+(?:$|[.;:()\]}=|"\w]|- |,(?!\d))""")
_SHAPES = "write a map as x/3 + 1, as (x/2, y/2), or as (x/2, y/2, z/2)"


@dataclass(frozen=True)
class Reading:
    """What a formula gives.

    `letters` are its unknown names. If it has any, `maps` mean nothing. `remarks` are the texts
    that follow its expressions.
    """

    maps: Maps
    letters: list[str]
    has_number: bool
    remarks: list[str]


@dataclass
class Formula:
    """One map: a single clause, or an equation for each of the `axes`."""

    clauses: list[Clause]
    axes: str = ""

    @property
    def first(self) -> Clause:
        return self.clauses[0]

    @property
    def is_numbered(self) -> bool:
        """Whether it is one particular map, such as f2."""
        return not self.axes and self.first.name[-1:].isdigit()

    @property
    def style(self) -> str:
        """What the maps of one text have in common: "f1" for f2, or the names of equations."""
        if self.axes:
            return " ".join(sorted(each.name.rstrip("0123456789") for each in self.clauses))
        return (
            re.sub(r"\d+", "1", self.first.name)
            if self.is_numbered
            else "f" * bool(self.first.name)
        )

    def is_general(self, reading: Reading) -> bool:
        """Return whether its unknown letters only show what form the maps have, as in Ax + b."""
        is_call = re.match(r"\w++ *+\(", self.first.body)
        is_symbolic = not reading.has_number and (len(reading.letters) > 1 or is_call)
        return not self.first.is_bare and bool(is_symbolic or len(reading.letters) >= 4)

    def check_remarks(self, reading: Reading) -> None:
        """Raise InputError if what follows an expression is rather the rest of a faulty one."""
        for remark in reading.remarks:
            if self.first.is_bare:
                is_remark = not (words := remark.strip(" .,")) or CONNECTIVES.match(words)
            else:
                is_remark = _REMARK.match(remark)
            if not is_remark:
                raise Parser(remark, {}).unexpected("the end of the map")

    def read(self, names: Mapping[str, Value]) -> Reading:
        if len(self.clauses) == 1:
            return _read_whole(self.first, names)
        if "".join(sorted(self.axes)) not in ("xy", "xyz"):
            raise InputError("a map needs an equation for x, and one for y")
        in_order = (self.clauses[self.axes.index(axis)] for axis in sorted(self.axes))
        parsers = [Parser(each.body, names) for each in in_order]
        return _reading(_maps_of(tuple(each.value() for each in parsers)), parsers)


@dataclass
class Sorted:
    """A text's clauses, by what they say. Probabilities are among the definitions."""

    formulas: list[Formula] = field(default_factory=list)
    definitions: list[Clause] = field(default_factory=list)
    prose: list[Clause] = field(default_factory=list)


def sort_clauses(clauses: Iterable[Clause]) -> Sorted:
    given = _with_x_and_y([each for each in clauses if not _is_declaration(each)])
    has_equations = not all(each.is_bare for each in given)
    moving = {each for each in given if not each.is_bare and _has_variable(each)}
    # "u = 0" is an equation if "v = y/2" is, as a name and its twin are targets together.
    twins = str.maketrans("xyuv", "yxvu")
    targets = {each.name.lower().translate(table) for each in moving for table in ({}, twins)}

    found = Sorted()
    for clause in given:
        axis = _axis_of(clause, targets)
        last = found.formulas[-1] if found.formulas else Formula([])
        is_next = last.axes and axis not in last.axes and not _is_aside(last.first, clause)
        if axis and is_next:
            last.clauses.append(clause)
            last.axes += axis
        elif clause.is_bare and not is_bare_map(clause.body, has_equations):
            found.prose.append(clause)
        elif is_probability(clause.name) and clause not in moving:
            found.definitions.append(clause)
        elif axis or clause.is_bare or clause.parameters or clause in moving:
            found.formulas.append(Formula([clause], axis))
        else:
            found.definitions.append(clause)
    return found


def is_bare_map(text: str, among_equations: bool = False) -> bool:
    """Return whether text with no head is meant as a map. It need not be a correct one."""
    words = set(re.findall("[a-z]+", text.lower()))
    has_axis = any(map(_AXIS_WORD.fullmatch, words))
    if _STEP_START.match(text):  # Among equations, "T(1)" may be a heading.
        return not among_equations or text[0] in "SsPp" or text.count("(") > 1
    long_words = {word for word in words if len(word) > 1 + (word[-1] in AXES)} - BUILT_IN
    if has_axis and not long_words and re.search(r"\d", text):
        return True
    return bool(_FORMULA_START.match(text) and re.search(r"[(\[/*]", text))


def _is_aside(first: Clause, second: Clause) -> bool:
    """Return whether two equations are no pair, as in "y = mx + b" and a later "x' = ..."."""
    styles = {re.sub("[xyzuv]", "", each.name.lower()) for each in (first, second)}
    return len(styles) > 1 and first.statement != second.statement


def _is_declaration(clause: Clause) -> bool:
    if clause.parameters or not re.fullmatch("[A-Za-z]", clause.name):
        return False
    body = clause.body.rstrip(". ")
    is_copy = _TARGET.fullmatch(body) and clause.name in body != clause.name
    return bool(is_copy or (clause.name not in "xy" and _DECLARATION.match(clause.body)))


def _with_x_and_y(clauses: list[Clause]) -> list[Clause]:
    """Return the clauses with x and y, if they call the coordinates x1 and x2."""
    bodies = " ".join(each.body for each in clauses if not each.is_bare)
    heads = " ".join(each.name for each in clauses)
    if "x1" not in bodies or "x2" not in bodies or re.search(r"y(?:\d|_|'|\b)", bodies + heads):
        return clauses

    def renamed(text: str) -> str:
        return re.sub(r"x([123])(?!\d)", lambda found: "xyz"[int(found[1]) - 1], text)

    return [replace(each, name=renamed(each.name), body=renamed(each.body)) for each in clauses]


def _has_variable(clause: Clause) -> bool:
    if not re.search("[xyzXYZ]", clause.body):
        return False
    parser = Parser(clause.body, {})
    with suppress(InputError):
        parser.value()
    return bool(parser.variables_used)


def _axis_of(clause: Clause, targets: set[str]) -> str:
    """Return the axis that the clause is an equation for, or "" if it is no such equation."""
    name = clause.name.lower()
    if clause.parameters or not (name in targets or _TARGET.fullmatch(name)):
        return ""
    axes = re.findall("[xyz]", name.replace("next", "")) or re.findall(r"^[uv](?![a-z])", name)
    return axes[-1].translate(str.maketrans("uv", "xy")) if axes else ""


def _read_whole(clause: Clause, names: Mapping[str, Value]) -> Reading:
    """Read one clause as a map. A lone variable may be a number, or else a whole point."""
    errors = []
    for variables in _meanings(clause.parameters):
        has_steps = clause.is_bare or not re.search("[xyz]", clause.body)
        parser = Parser(clause.body, names, variables, STEPS if has_steps else ())
        try:
            maps = _parse_map(parser, clause, has_steps, is_point=variables["x"] is not X)
        except InputError as error:
            errors.append(error)
        else:
            return _reading(maps, [parser])
    raise errors[0]


def _meanings(parameters: Sequence[str]) -> Iterator[Mapping[str, Value]]:
    own = [name for name in parameters if not _TARGET.fullmatch(name)]
    if sorted(parameters) == sorted(AXES)[: len(parameters)]:  # f(y, x) swaps them.
        own = list(parameters)
    yield {**AXES, **dict(zip(own, AXES.values(), strict=False))}
    if len(parameters) < 2:
        for point in (Complex(X, Y), (X, Y, Z)):
            yield {**AXES, **dict.fromkeys(("x", "z", *own), point)}


def _parse_map(parser: Parser, clause: Clause, has_steps: bool, is_point: bool) -> Maps:
    if has_steps and _STEP_START.match(clause.body):
        return after_steps(UNMOVED, parser)
    if clause.is_bare and parser.peek(1) == "(" and re.fullmatch("[A-W]", parser.peek()):
        raise parser.unexpected(f"one of {', '.join(STEPS)}")
    value, used = parser.value(), parser.variables_used
    is_lone = len(used) == 1 and "y" not in used
    if (is_point and not is_lone) or (isinstance(value, Complex) and is_lone and not is_point):
        raise InputError(_SHAPES)
    if len(clause.parameters) > 1 and len(parts(value)) != len(clause.parameters):
        wanted, count = len(clause.parameters), len(parts(value))
        raise InputError(f"a map of {wanted} coordinates must give {wanted}, not {count}")
    maps = _maps_of(value)
    if clause.is_bare and parser.accept(":"):
        maps = replace(maps, weight=constant(parser.value()))
    return after_steps(maps, parser) if clause.is_bare else maps


def _maps_of(value: Value) -> Maps:
    """Return the map that one, two or three expressions in x, y and z describe."""
    rows = [each.terms for each in parts(value) if isinstance(each, Linear)]
    is_point = len(rows) == len(parts(value)) <= 3
    if not is_point or any(any(row[len(rows) : 3]) for row in rows):
        raise InputError(_SHAPES)
    # Along the axes that the formula leaves out, the map scales as it does along x.
    rest = [tuple(rows[0][0] * (i == j) for j in range(4)) for i in range(len(rows), 3)]
    return Maps([AffineMap3D((*rows, *rest))], len(rows) == 3)


def _reading(maps: Maps, parsers: Sequence[Parser]) -> Reading:
    letters = list(dict.fromkeys(name for each in parsers for name in each.letters))
    has_number = any(each.has_number for each in parsers)
    return Reading(maps, letters, has_number, [each.rest() for each in parsers])
