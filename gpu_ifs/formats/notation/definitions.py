"""Reads the names that a text defines: constants, and letters that have a value for each map."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.formats.notation.algebra import Value, is_matrix
from gpu_ifs.formats.notation.clauses import Clause
from gpu_ifs.formats.notation.headings import is_probability, standard_names
from gpu_ifs.formats.notation.parser import Parser, refuse_letters

_DIGITS = "0123456789"


@dataclass(frozen=True)
class Definition:
    """A name's value, and the remark after it.

    Prose defines many things that no map needs, so a fault is kept until the value is used.
    """

    clause: Clause
    result: Value | InputError
    remark: str = ""

    def value(self, path: str) -> Value:
        with located(self.clause.where(path)):
            if isinstance(self.result, InputError):
                raise self.result
        return self.result

    def each(self) -> list["Definition"]:
        """Return a definition for each value of a list."""
        values = self.result if isinstance(self.result, tuple) else (self.result,)
        return [replace(self, result=value) for value in values]


class Definitions:
    """The names that clauses define.

    `constants` have one value. `columns` have one for each map: their name is defined again and
    again, or is numbered as in a1 and a2, or is given a list.
    """

    def __init__(self, clauses: Sequence[Clause], path: str) -> None:
        self.path = path
        self._used: set[str] = set()
        self.all = list(defined(clauses))
        lists = [each.clause.name for each in self.all if isinstance(each.result, tuple)]
        has_matrix = any(_is_matrix(each) for each in self.all)
        has_lists = not has_matrix and (
            len({name.rstrip(_DIGITS) for name in lists}) >= 4
            or len({*standard_names(lists)} - {""}) >= 4
        )
        if has_lists and (twice := [name for name, count in Counter(lists).items() if count > 1]):
            with located(path):
                raise InputError(
                    f"{quoted(twice[0])} is given two lists; keep one system in a file"
                )
        listed = [one for each in self.all for one in (each.each() if has_lists else [each])]

        counts = Counter(each.clause.name for each in listed)
        self.columns: dict[str, list[Definition]] = defaultdict(list)
        for each in listed:
            name = each.clause.name
            self.columns[name if counts[name] > 1 else name.rstrip(_DIGITS)].append(each)
        self.columns = dict(self.columns)

        results: dict[str, set[Value | InputError]] = defaultdict(set)
        for each in listed:
            results[each.clause.name].add(each.result)
        self.constants = {
            name: value
            for name, (value, *others) in results.items()
            if not others and not isinstance(value, InputError)
        }

    def chances(self) -> list[Definition]:
        """Return the probabilities. Ask last, as a formula may take p for a coefficient."""
        named = (each for each in self.all if is_probability(each.clause.name))
        given = (
            each for each in named if re.search(r"\d", each.clause.body) and not _is_point(each)
        )
        return [each for each in given if each.clause.name.rstrip(_DIGITS) not in self._used]

    def matrices_and_offsets(self) -> tuple[list[str], list[str]]:
        """Return the names of the columns that hold matrices, and of those that hold points."""
        names = [name for name, found in self.columns.items() if isinstance(found[0].result, tuple)]
        matrices = [name for name in names if _is_matrix(self.columns[name][0])]
        return matrices, [
            name for name in names if name not in matrices and not is_probability(name)
        ]

    def rows(self, names: Iterable[str]) -> Iterator[tuple[Clause, list[Value]]]:
        """Yield the values of these columns for each map, with the clause that gives the first."""
        columns = {name: self.columns[name] for name in names}
        most = max(columns, key=lambda name: len(columns[name]))
        for name, column in columns.items():
            if len(column) < len(columns[most]):
                raise InputError(
                    f"{column[-1].clause.where(self.path)}: {quoted(most)} has "
                    f"{len(columns[most])} values, but {quoted(name)} has {len(column)}"
                )
        self._used.update(columns)
        for row in zip(*columns.values(), strict=True):
            yield row[0].clause, [each.value(self.path) for each in row]


def _is_point(definition: Definition) -> bool:
    """Return whether a P is a point, as in "start with P = (0, 0)", and not a probability."""
    return (
        definition.clause.is_in_sentence
        and definition.clause.name[0] == "P"
        and len(definition.each()) == 2
    )


def _is_matrix(definition: Definition) -> bool:
    return not isinstance(definition.result, InputError) and is_matrix(definition.result)


def defined(clauses: Sequence[Clause]) -> Iterator[Definition]:
    """Yield each clause's definition. It may use the names that come before it."""
    names: dict[str, Value] = {}
    for clause in clauses:
        body = re.sub(" ?%", "/100", clause.body) if is_probability(clause.name) else clause.body
        parser = Parser(body, names)
        try:
            value = parser.values()
            refuse_letters(parser.letters)
            if re.match(r"[\s,]*+\.?\d", parser.rest()):
                raise parser.unexpected("one number")
        except InputError as error:
            names.pop(clause.name, None)
            yield Definition(clause, error)
        else:
            names[clause.name] = value
            yield Definition(clause, value, parser.rest())
