"""How a row of numbers makes a map: as a formula in the file says, or else in the usual way."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice

from gpu_ifs.errors import InputError, warn
from gpu_ifs.formats.notation.algebra import Linear, Value, constant, degrees
from gpu_ifs.formats.notation.clauses import COMMENT, Clause, clauses_of
from gpu_ifs.formats.notation.formulas import Formula, sort_clauses
from gpu_ifs.formats.notation.headings import (
    ANGLES,
    COEFFICIENTS,
    ROTATION_FORM,
    key_of,
    standard_names,
)
from gpu_ifs.formats.notation.parser import Parser
from gpu_ifs.formats.notation.spelling import plain
from gpu_ifs.model.affine import AffineMap

USUAL = "x' = ax + by + e, y' = cx + dy + f"

# What a program or Markdown adds to a letter: "map.a", "A(K)", "*a*".
_DECORATION = re.compile(r"\b[A-Za-z]\w{0,20}+\.(?=[A-Za-z]\b)|(?<=[A-Za-z])[(\[][A-Za-z][)\]]|\*")
_SUM = re.compile(
    r"(?i)\b([a-w]) *+x\w{0,5}+ *+([-+]) *+([a-w]) *+y\w{0,5}+ *+\+ *+([a-w]|t[xy])\b"
)
# [a b; c d] with [e; f] after it, or [a b e; c d f].
_MATRIX_ROW = r"([a-f])[, ]++([a-f])(?:[, ]++([a-f]))?"
_MATRIX = re.compile(
    rf"[\[(] *+{_MATRIX_ROW} *+(?:;|[\])],? *+[\[(])\s*+{_MATRIX_ROW} *+[\]);]"
    r"(?:.{0,80}?[\[(] *+([a-f])[,; ]++([a-f]) *+[\])])?"
)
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
        # A similarity has one scale and one angle, for both axes.
        values = {"s": values["r"], "phi": values["theta"], **values}
        r, s, theta, phi, e, f = (constant(values[name]) for name in ROTATION_FORM)
        return AffineMap.from_scale_rotation((r, s), (theta, phi), (e, f))


def stated_in(text: str, path: str) -> list[Stated]:
    """Return the formulas with letters for coefficients, from anywhere in the text."""
    if text.isascii() and not re.search(r"[xyXY]|[\[{(] *+[a-f]", text):
        return []
    text = _ROW_OF_NUMBERS.sub("", text)[:_MAX_CHARACTERS]
    text = re.sub(r"(?m)^[ \t]*+[;%]++", "", COMMENT.sub(r"; \1", text))
    clauses = (each for each in clauses_of(text) if not each.is_bare)
    clauses = (each for each in clauses if re.search("[A-Za-z]", each.body))
    formulas = sort_clauses(islice(clauses, _MAX_CLAUSES)).formulas
    found, faults = _stated(formulas, path)
    if not any(each.order for each in found):
        found += _stated(_formulas_in_words(plain(text)), path)[0]
    if faults and not found:
        warn(faults[0])
    return found


def _formulas_in_words(text: str) -> list[Formula]:
    """Return what sums such as "ax + by + c", or matrices of letters, say outside any equation."""
    text = _DECORATION.sub("", text)
    sums = []
    for found in islice(_SUM.finditer(text), 8):
        body = "{} x {} {} y + {}".format(*found.groups()).lower()
        sums.append(Clause(text.count("\n", 0, found.start()) + 1, found[0], body, "x'"))
    for found in () if sums else islice(_MATRIX.finditer(text), 1):
        a, b, e, c, d, f, *offsets = found.groups()
        line, (e, f) = text.count("\n", 0, found.start()) + 1, (e, f) if e else offsets
        rows = (f"{a} x + {b} y + {e}", f"{c} x + {d} y + {f}") if e and f else ()
        sums = [Clause(line, found[0], row, "x'") for row in rows]
    return [Formula([*pair], "xy") for pair in zip(sums[::2], sums[1::2], strict=False)]


def _stated(formulas: Sequence[Formula], path: str) -> tuple[list[Stated], list[str]]:
    """Return the formulas that have letters, and a message for each such that cannot be read."""
    found, faults = [], []
    for formula in formulas:
        try:
            formula = _completed(formula)
            if len(letters := formula.read({}).letters) >= 3:
                found.append(Stated(formula, tuple(letters)))
        except InputError as error:
            body = " ".join(each.body for each in formula.clauses)
            if len(set(re.findall(r"\b([a-f])[xy]?\b", body))) > 3:
                faults.append(f"{formula.first.where(path)}: passing over this formula ({error})")
    return found, faults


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
    form: Sequence[str] = (
        ROTATION_FORM if "theta" in names and not {*COEFFICIENTS} <= {*names} else COEFFICIENTS
    )
    needed = {at for at, name in enumerate(names) if name in form}
    fitting = []
    for each in stated:
        # A formula reads phi as the golden ratio, unless a column has that name.
        columns = {"phi": keys.index("phi")} if "phi" in keys else {}
        for letter, name in zip(each.letters, standard_names(each.letters), strict=True):
            if key_of(letter) in keys:
                columns[letter] = keys.index(key_of(letter))
            elif name in ("e", "f") and name in names:  # The header has other names for these.
                columns[letter] = names.index(name)
        if {*each.letters} <= {*columns} and needed <= {*columns.values()}:
            fitting.append(Lettering(columns, each))
    if fitting:
        return _agreed(fitting)
    if form == ROTATION_FORM and "phi" not in names and names.count("r") + names.count("s") == 1:
        form, names = ("r", "theta", "e", "f"), ["r" if name == "s" else name for name in names]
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
        # Longer names have no one order: a1 a2 b1 b2 c1 c2, or a1 b1 c1 a2 b2 c2?
        has_order = (
            all(len(name) == 1 for name in letters) or len({name[0] for name in letters}) == 1
        )
        is_usual = each.order == [(1, name) for name in letters]
        if (
            each.order
            and len(letters) == 6
            and (has_order or is_usual or letters[4:] == ["tx", "ty"])
        ):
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
