"""How a row of numbers makes a map: as a formula in the file says, or else in the usual way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice

from gpu_ifs.errors import InputError, warn
from gpu_ifs.formats.notation.algebra import Linear, Value, constant, degrees
from gpu_ifs.formats.notation.clauses import COMMENT, clauses_of
from gpu_ifs.formats.notation.formulas import Formula, sort_clauses
from gpu_ifs.formats.notation.headings import (
    ANGLES,
    COEFFICIENTS,
    ROTATION_FORM,
    key_of,
    standard_names,
)
from gpu_ifs.formats.notation.parser import Parser
from gpu_ifs.model.affine import AffineMap

USUAL = "x' = ax + by + e, y' = cx + dy + f"

_SIGNS = re.compile(r"=|->|[\u2190\u2192\u21a6]|mapsto|\\to\b|arrow")
_ROW_OF_NUMBERS = re.compile(r"(?m)^[^A-Za-z=\n\d]*+\d[^A-Za-z=\n]*+$")
_MAX_CHARACTERS, _MAX_CLAUSES = 2**20, 1000


@dataclass(frozen=True)
class Stated:
    """A formula whose coefficients are letters, such as x' = ax + by + c, y' = dx + ey + f."""

    formula: Formula
    letters: tuple[str, ...]

    def map_of(self, values: Mapping[str, Value]) -> AffineMap:
        if self.order:
            return AffineMap(*(sign * constant(values[name]) for sign, name in self.order))
        return self._worked_out(values)

    @cached_property
    def order(self) -> list[tuple[int, str]] | None:
        """The sign and letter of each of a b c d e f, if the formula only puts them in order."""
        marks = {Fraction(1, 101 + 100**at): name for at, name in enumerate(self.letters[:7])}
        with suppress(InputError, KeyError):
            found = self._worked_out({name: Linear.of(mark) for mark, name in marks.items()})
            return [(1 if each > 0 else -1, marks[abs(each)]) for each in found.coefficients]
        return None

    def _worked_out(self, values: Mapping[str, Value]) -> AffineMap:
        if (maps := self.formula.read(values).maps).is_3d:
            raise InputError("this is a 3D system, which goes in a .ifs or .toml file")
        return maps.maps[0].flat


@dataclass(frozen=True)
class Lettering:
    """The column of each of a map's letters, and the formula that uses them, if one is stated."""

    columns: dict[str, int]
    stated: Stated | None = None

    def map_of(self, values: Mapping[str, Value], in_radians: bool = False) -> AffineMap:
        angles = {
            name: Linear.of(degrees(value, in_radians))
            for name, value in values.items()
            if name in ANGLES
        }
        values = {**values, **angles}
        if self.stated:
            return self.stated.map_of(values)
        if "theta" not in values:
            return AffineMap(*(constant(values[name]) for name in COEFFICIENTS))
        r, s, theta, phi, e, f = (constant(values[name]) for name in ROTATION_FORM)
        return AffineMap.from_scale_rotation((r, s), (theta, phi), (e, f))


def stated_in(text: str, path: str) -> list[Stated]:
    """Return the formulas with letters for coefficients, from anywhere in the text."""
    if not _SIGNS.search(text):
        return []
    text = _ROW_OF_NUMBERS.sub("", text)[:_MAX_CHARACTERS]
    text = re.sub(r"(?m)^[ \t]*+[;*%]++", "", COMMENT.sub(r"; \1", text))
    clauses = (each for each in clauses_of(text) if not each.is_bare)
    clauses = (each for each in clauses if re.search("[A-Za-z]", each.body))
    return list(_stated(sort_clauses(islice(clauses, _MAX_CLAUSES)).formulas, path))


def _stated(formulas: Sequence[Formula], path: str) -> Iterator[Stated]:
    has_warned = False
    for formula in formulas:
        try:
            formula = _completed(formula)
            if len(letters := formula.read({}).letters) >= 3:
                yield Stated(formula, tuple(letters))
        except InputError as error:
            body = " ".join(each.body for each in formula.clauses)
            if len(set(re.findall(r"\b([a-f])[xy]?\b", body))) > 3 and not has_warned:
                has_warned = True
                warn(f"{formula.first.where(path)}: passing over this formula ({error})")


def _completed(formula: Formula) -> Formula:
    """Return the formula. If it has only x', then y' gets the rest of the letters from a to f."""
    if formula.axes != "x":
        return formula
    (parser := Parser(formula.first.body, {})).value()
    if len(parser.letters) != 3 or len(rest := sorted({*COEFFICIENTS} - {*parser.letters})) != 3:
        return formula
    return Formula(
        [formula.first, replace(formula.first, body="{}x + {}y + {}".format(*rest))], "xy"
    )


def headed_lettering(
    headings: Sequence[str], stated: Sequence[Stated], lack: str = "the header has no column"
) -> Lettering:
    """Return the lettering of columns with these headings. `lack` reports any that are missing."""
    keys, names = list(map(key_of, headings)), standard_names(headings)
    form = ROTATION_FORM if "theta" in names else COEFFICIENTS
    needed = {at for at, name in enumerate(names) if name in form}
    fitting = []
    for each in stated:
        columns = {"phi": keys.index("phi")} if "phi" in keys else {}  # Else, the golden ratio.
        for letter, name in zip(each.letters, standard_names(each.letters), strict=True):
            if key_of(letter) in keys:
                columns[letter] = keys.index(key_of(letter))
            elif name in ("e", "f") and name in names:  # The header has other names for these.
                columns[letter] = names.index(name)
        if {*each.letters} <= {*columns} and needed <= {*columns.values()}:
            fitting.append(Lettering(columns, each))
    if fitting:
        return _agreed(fitting)
    if missing := [name for name in form if name not in names]:
        raise InputError(f"{lack} {', '.join(missing)}")
    if repeated := [name for name in form if names.count(name) > 1]:
        raise InputError(f"there are two columns for {repeated[0]}")
    return Lettering({name: names.index(name) for name in form})


def unheaded_lettering(columns: Sequence[int], stated: Sequence[Stated], path: str) -> Lettering:
    """Return the lettering of six columns with no headings. They are in alphabetical order."""
    fitting, unclear = [], []
    for each in (each for each in stated if len(each.letters) >= 5):
        letters = sorted(each.letters, key=str.lower)
        # a1 a2 b1 b2 c1 c2 would be in order, but so would a1 b1 c1 a2 b2 c2.
        stems = {name.rstrip("0123456789") for name in letters if name[-1].isdigit()}
        if each.order and len(letters) == 6 and len(stems) < 3:
            fitting.append(Lettering(dict(zip(letters, columns, strict=True)), each))
        else:
            unclear.append(each)
    if unclear and not fitting:
        warn(
            f"{unclear[0].formula.first.where(path)}: with no header, the columns cannot be "
            f"matched to this formula's letters; reading them as a b c d e f in {USUAL}"
        )
    return _agreed(fitting) if fitting else Lettering(dict(zip(COEFFICIENTS, columns, strict=True)))


def _agreed(letterings: Sequence[Lettering]) -> Lettering:
    """Return the first lettering, unless another would make other maps of the same rows."""

    def sample(lettering: Lettering) -> AffineMap:
        marks = {name: Linear.of(Fraction(1, 2 + at)) for name, at in lettering.columns.items()}
        return lettering.map_of(marks)

    first = letterings[0]
    for other in letterings[1:]:
        if first.stated and other.stated and sample(first) != sample(other):
            lines = f"{first.stated.formula.first.line} and {other.stated.formula.first.line}"
            raise InputError(f"the formulas on lines {lines} use the letters in different ways")
    return first
