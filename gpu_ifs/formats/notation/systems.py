"""Reads a whole system from notation: `S(1/2) T(1, 0)`, `x/3 + 2/3`, or a textbook's equations."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.entry import Entry, Match
from gpu_ifs.formats.notation.assignments import Placed, maps_by_formula, maps_by_name
from gpu_ifs.formats.notation.chances import chance_after, mentioned_chances, stated_chances
from gpu_ifs.formats.notation.clauses import COMMENT, MATHEMATICS, Clause, clauses_of
from gpu_ifs.formats.notation.definitions import Definitions
from gpu_ifs.formats.notation.formulas import Formula, Reading, is_bare_map, sort_clauses
from gpu_ifs.formats.notation.headings import is_probability, standard_names
from gpu_ifs.formats.notation.parser import BUILT_IN, Parser, refuse_letters
from gpu_ifs.formats.notation.steps import Maps, polygon
from gpu_ifs.model.affine import AffineMap3D
from gpu_ifs.model.limits import MAX_MAPS, MapCounter, check_map_count
from gpu_ifs.model.numbers import looks_numeric
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, system_of

_WORD = re.compile(r"""[^\s,;|&()\[\]{}"']+""")
_MAX_CHARACTERS, _MAX_CLAUSES = 2**23, 10 * MAX_MAPS
_SAMPLE_CLAUSES, _SAMPLE_CHARACTERS = 200, 2**16
# Arithmetic with numbers, or a pair with x, y or z in it.
_MAY_BE_A_MAP = re.compile(rf"{MATHEMATICS.pattern}|\( *+-?[xyz] *+,", MATHEMATICS.flags)
_STARTING_POINT = re.compile("[xyz]0?")


def match(text: str) -> Match:
    """Tell notation from a table. That may have formulas too, but it has rows of bare numbers."""
    sample = COMMENT.sub("", text).lstrip()[:_SAMPLE_CHARACTERS]
    clauses = list(islice(clauses_of(sample), _SAMPLE_CLAUSES))
    bare = (each for each in clauses if each.is_bare and _is_row(each.body))
    rows = {each for each in bare if "=" not in each.statement or _count_numbers(each.body) > 2}
    found = sort_clauses(each for each in clauses if each not in rows)
    numeric = [each for each in found.definitions if re.search(r"\d", each.body)]
    names = [each.name for each in numeric]
    named = {*standard_names([*names, *(name.rstrip("0123456789") for name in names)])} - {""}
    letters = {name for name in names if name.isalpha()} if found.formulas else ()
    if not rows and max(len(letters), len(named)) >= 6:
        return Match.SURE
    arrays = (each.body for each in numeric if not is_probability(each.name))
    if any(_count_numbers(row) >= 6 for each in arrays for row in re.split(r"[\]);}]", each)):
        return Match.NO  # A table may be written as an array: "M = [...]".
    if not rows:
        has_matrices = any(re.match(r"[(\[{](?:\s*+[(\[{]|.*;)", each.body) for each in numeric)
        is_assigned = len(named) >= 4 or (has_matrices and len(numeric) >= 2)
        return Match.SURE if found.formulas or is_assigned else Match.NO
    explicit = sum(bool(re.search(r"\b\d", each.first.body)) for each in found.formulas)
    return Match.SURE if explicit > len(rows) or (explicit and _is_readable(text)) else Match.NO


def _count_numbers(text: str) -> int:
    return sum(map(looks_numeric, _WORD.findall(text)))


def _is_row(text: str) -> bool:
    is_labelled = is_bare_map(text)  # As in "T(1) 0.5 0 0 0.5 1 0".
    text = text.rpartition(")")[2] if is_labelled else text
    return _count_numbers(text) > max(len(_WORD.findall(text)) / 2, 5 * is_labelled)


def _is_readable(text: str) -> bool:
    """Return whether the text parses. It may do so with bare numbers, which are constant maps."""
    with suppress(InputError):
        return "=" not in COMMENT.sub("", text) and bool(read_system(text))
    return False


def read(text: str, path: str) -> list[Entry]:
    """Return the text's one entry. `path` is empty if the text was typed as a source."""
    system = read_system(text, path)
    scene = Scene(system, Path(path).stem or "system", origin=path)
    return [Entry(scene.name, len(system.maps), lambda: scene)]


def read_system(text: str, path: str = "") -> System:
    """Return the system that the text describes. Messages give `path` and a line, if it is set."""
    uncommented = COMMENT.sub("", text)
    with located(path):
        check_count(len(uncommented.strip()), _MAX_CHARACTERS, "characters of notation")
        clauses = list(islice(clauses_of(uncommented), _MAX_CLAUSES + 1))
        check_count(len(clauses), _MAX_CLAUSES, "formulas and lines of prose")
    for clause in clauses:
        if re.match(r"(?i)polygon\s*+[(\[]", clause.body):
            with located(clause.where(path)):
                if len(clauses) > 1:
                    raise InputError("a polygon is a whole system, and takes no other maps")
                return polygon(Parser(clause.body, {}))
    return _Reader(text, clauses, path).system()


class _Reader:
    """Gathers a text's maps, and then their probabilities."""

    def __init__(self, text: str, clauses: Sequence[Clause], path: str) -> None:
        self._text, self._path = text, path
        self._has_equations = not all(each.is_bare for each in clauses)
        self._sorted = sort_clauses(clauses)
        self._defined = Definitions(self._sorted.definitions, path)
        self._remarks: list[tuple[Clause, str]] = []  # Each follows a formula.

    def system(self) -> System:
        found, counter = [], MapCounter()
        for clause, each in self._maps():
            with located(clause.where(self._path)):
                found += [(clause, each, counter.add(affine)) for affine in each.maps]
        self._check_prose()
        maps = [affine for _, _, affine in found]
        weights = [each.weight for _, each, _ in found if each.weight is not None]
        with located(self._path):
            if not maps:
                raise InputError("no maps found; one looks like: f(x, y) = (x/2 + 1, y/2)")
            if weights and self._defined.chances():
                raise InputError("the probabilities are given twice")
            if 0 < len(weights) < len(maps):
                raise InputError("give a probability P(...) to every map or to none")
        if self._has_equations and not weights:
            weights = self._chances([re.sub(r"\D", "", clause.name) for clause, _, _ in found])
        with located(self._path):
            if any(each.is_3d for _, each, _ in found):
                return system_of(maps, weights or "determinant")
            return System([each.flat for each in maps], weights or _default_weights(maps))

    def _maps(self) -> Iterator[Placed]:
        formulas, defined = self._sorted.formulas, self._defined
        # Among bare maps, every line but a title is read as one, since "2/3" is a constant map.
        if not self._has_equations:
            others = (each for each in self._sorted.prose if not (self._path and _is_title(each)))
            formulas = [*formulas, *(Formula([each]) for each in others)]
            formulas.sort(key=lambda each: each.first.place)
        with located(self._path):
            check_map_count(len(formulas))
        has_y, has_maps = any("y" in each.axes for each in formulas), False
        numbered: dict[str, Maps] = {}
        repeated: list[Placed] = []
        for formula in self._without_asides(formulas):
            first, where = formula.first, formula.first.where(self._path)
            with located(where):
                if has_y and len(formula.axes) == 1:
                    raise InputError("a map needs an equation for x, and one for y")
                reading = formula.read(defined.constants)
                has_columns = {*reading.letters} <= {*defined.columns}
                if formula.is_numbered or not (has_columns or formula.is_general(reading)):
                    refuse_letters(reading.letters)
                if not reading.letters:
                    formula.check_remarks(reading)
                if first.name in numbered and numbered[first.name].maps != reading.maps.maps:
                    raise InputError(f"{first.name} is given twice; keep one system in a file")
            if first.name in numbered:
                continue
            if _is_starting_point(formula, reading):
                if not first.name:  # An arrow to a constant may well be meant as a map.
                    warn(
                        f"{first.where(self._path)}: taking this as a starting point; "
                        "write a constant map as f(x, y) = (1, 0)"
                    )
                continue
            if not reading.letters:
                self._remarks += zip(formula.clauses, reading.remarks, strict=True)
                numbered |= {first.name: reading.maps} if formula.is_numbered else {}
                has_maps = True
                yield first, reading.maps
            elif has_columns:  # The same form may be stated twice.
                again = maps_by_formula(formula, reading.letters, defined)
                if repeated and [each for _, each in again] != [each for _, each in repeated]:
                    raise InputError(f"{where}: {quoted(reading.letters[0])} has several values")
                repeated = again
        yield from repeated or maps_by_name(defined, self._text, has_maps)

    def _without_asides(self, formulas: Sequence[Formula]) -> Iterator[Formula]:
        """Leave out a formula that is in a sentence, and is not written as the maps are."""
        listed = Counter(each.style for each in formulas if not each.first.is_in_sentence)
        for formula in formulas:
            first = formula.first
            if first.is_in_sentence and listed.total() > 1 and not listed[formula.style]:
                if any(_MAY_BE_A_MAP.search(each.body) for each in formula.clauses):
                    warn(
                        f"{first.where(self._path)}: taking this formula as a remark, not as a map"
                    )
            else:
                yield formula

    def _prose(self) -> list[tuple[Clause, str]]:
        """Return the text that is no formula. What follows a second = only restates one."""
        remarks = [each for each in self._remarks if not each[1].lstrip().startswith("=")]
        return [
            *remarks,
            *((each, each.body) for each in self._sorted.prose if self._has_equations),
        ]

    def _check_prose(self) -> None:
        """Refuse prose that may hold a map, as passing over that would lose it."""
        for clause, text in self._prose():
            if MATHEMATICS.search(text) or (_is_row(text) and _count_numbers(text) >= 6):
                where = clause.where(self._path)
                raise InputError(f"{where}: cannot read {quoted(text.strip(' ,'))}")

    def _chances(self, labels: list[str]) -> list[Fraction]:
        after = filter(None, (chance_after(*each) for each in self._remarks))
        if stated := self._defined.chances() or list(after):
            return stated_chances(stated, labels, self._path)
        prose = [(clause.line, text) for clause, text in self._prose()]
        prose += [(each.clause.line, each.remark) for each in self._defined.all]
        comments = enumerate(map(COMMENT.search, self._text.split("\n")), 1)
        prose += [(line, each[1]) for line, each in comments if each]
        prose.sort(key=lambda each: each[0])
        texts = (text for _, text in prose if not MATHEMATICS.search(text))
        return mentioned_chances("\n".join(texts), len(labels), self._path)


def _is_title(clause: Clause) -> bool:
    words = set(re.findall(r"[^\W\d_]{3,}", clause.body.lower()))
    return (
        bool(words - BUILT_IN)
        and not re.search(rf"{MATHEMATICS.pattern}|\w\( *+-?\.?\d", clause.body)
        and not _is_row(clause.body)
    )


def _is_starting_point(formula: Formula, reading: Reading) -> bool:
    moves = (any(row[:3]) for each in reading.maps.maps for row in each.rows)
    first = formula.first
    is_point = _STARTING_POINT.fullmatch(first.name or "".join(first.parameters[:1]))
    return bool(is_point) and not any(moves)


def _default_weights(maps: list[AffineMap3D]) -> str | list[Fraction]:
    """Return the weights for maps with no P(...): by area, or on a line by length."""
    flats = [each.flat for each in maps]
    is_on_line = all(m.b == m.c == m.f == 0 and m.a == m.d != 0 for m in flats)
    return [abs(each.a) for each in flats] if is_on_line and flats else "determinant"
